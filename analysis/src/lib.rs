//! What a model's text means: names, diagnostics, editor features, and lowering for the checker.
//!
//! This crate is internal to statelens, and its interface changes without notice.
#![doc(hidden)]

pub mod checks;
mod ctl;
mod database;
mod diagnostic;
mod dve;
mod edits;
mod frontend;
pub mod ide;
mod inputs;
mod language;
mod lines;
mod loaded;
mod ltl;
mod macros;
mod outline;
mod pasted;
mod rccs;
pub mod runs;
mod symbols;
#[cfg(test)]
mod testing;
mod uppaal;
mod vml;

pub use database::{Document, FileId, MAX_FILE_BYTES, Workspace};
pub use diagnostic::{Diagnostic, Fix, Severity, TextEdit, counted};
pub use inputs::{Defines, Inputs};
pub use language::Language;
pub use lines::{ColumnUnit, LineColumn, LineIndex};
pub use outline::{Automaton, AutomatonState, Message, Outline, Site, SiteKind};
pub use statelens_syntax::Lookalike;
pub use symbols::{Access, Home, Reference, Symbol, SymbolId, SymbolKind, SymbolTable};
pub use text_size::{TextRange, TextSize};
