//! VML, the modelling language of VERDS.

mod definitions;
mod expressions;
mod format;
mod grammar;
mod kind;
#[cfg(test)]
mod tests;

pub use definitions::substitute;
pub use format::format;
pub use kind::VmlKind;

use crate::parser::{Parse, Parser};

pub type Node<'a> = crate::Node<'a, VmlKind>;

/// The words of a `DEFINE` section are not replaced here; see [`substitute`].
pub fn parse(text: &str) -> Parse<VmlKind> {
    let mut parser = Parser::new(text);
    grammar::file(&mut parser);
    parser.finish(VmlKind::File)
}

/// Parses a text that is one expression, such as an invariant.
pub fn parse_expression(text: &str) -> Parse<VmlKind> {
    let mut parser = Parser::new(text);
    parser.whole_expression(|_| Some(()));
    parser.finish(VmlKind::File)
}
