//! DVE, the modelling language of DiVinE.

pub mod ast;
mod expressions;
mod format;
mod grammar;
mod kind;
mod later;
#[cfg(test)]
mod tests;
mod transitions;

pub use format::format;
pub use kind::DveKind;

use crate::parser::{Parse, Parser};

pub fn parse(text: &str) -> Parse<DveKind> {
    let mut parser = Parser::new(text);
    grammar::file(&mut parser);
    parser.finish(DveKind::File)
}

/// Parses a text that is one expression, such as an invariant.
pub fn parse_expression(text: &str) -> Parse<DveKind> {
    let mut parser = Parser::new(text);
    parser.whole_expression(expressions::refuse_assignment);
    parser.finish(DveKind::File)
}
