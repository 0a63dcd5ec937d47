mod diagnostics;
mod semantics;
