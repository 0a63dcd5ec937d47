mod diagnostics;
mod later;
mod semantics;
