//! RCCS, the process calculus of NHK#, and its temporal formulas.

mod format;
mod formula;
mod grammar;
mod kind;
#[cfg(test)]
mod tests;

pub use format::format;
pub use kind::{RccsKind, unquote};

use crate::parser::{Parse, Parser};

pub type Node<'a> = crate::Node<'a, RccsKind>;

pub fn parse(text: &str) -> Parse<RccsKind> {
    let mut parser = Parser::new(text);
    grammar::file(&mut parser);
    parser.finish(RccsKind::File)
}

/// Parses a text that is one formula. A condition is a formula without temporal operators.
pub fn parse_formula(text: &str) -> Parse<RccsKind> {
    let mut parser = Parser::new(text);
    formula::whole(&mut parser);
    parser.finish(RccsKind::File)
}
