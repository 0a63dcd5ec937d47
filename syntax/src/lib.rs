//! Lossless syntax trees. Any text parses, and its tree prints back as the same text.
//!
//! This crate is internal to statelens, and its interface changes without notice.
#![doc(hidden)]

pub mod dve;
mod expression;
mod layout;
mod lexing;
mod lookalike;
pub mod ltl;
pub mod macros;
mod parser;
pub mod rccs;
mod spelling;
mod tree;
pub mod uppaal;
pub mod vml;

pub use expression::MAX_DEPTH;
pub use layout::FormatStyle;
pub use lookalike::Lookalike;
pub use parser::{Parse, SyntaxError};
pub use rowan::{TextRange, TextSize};
pub use spelling::nearest;
pub use tree::{Element, Kind, Node, Token};
