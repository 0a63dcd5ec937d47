//! Temporal formulas, and the `.ltl` files that hold them.
//!
//! An atom is only a range here. The language of the model gives it a meaning.

mod file;
mod inline;
mod parser;
#[cfg(test)]
mod tests;

pub use file::{Line, LineKind, lines};
pub use inline::Vocabulary;

use crate::{SyntaxError, TextRange};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Not,
    Next,
    Eventually,
    Always,
    /// The `A` of CTL.
    OnAllPaths,
    /// The `E` of CTL.
    OnSomePath,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Iff,
    Implies,
    Or,
    Xor,
    And,
    Until,
    WeakUntil,
    Release,
}

#[derive(Clone, Debug)]
pub enum Formula {
    Atom(TextRange),
    Unary(Unary, Box<Formula>, TextRange),
    Binary(Binary, Box<Formula>, Box<Formula>, TextRange),
}

/// An operator that binds here before one to its left, where DiVinE would take them in order.
pub struct Ambiguity {
    pub operator: TextRange,
    /// The operator with its operands.
    pub operation: TextRange,
}

pub struct ParsedFormula {
    pub formula: Result<Formula, SyntaxError>,
    /// In order, and whole even if the formula has an error.
    pub atoms: Vec<TextRange>,
    pub ambiguities: Vec<Ambiguity>,
}

/// A formula as `.ltl` files have it: each capital is an operator, and each atom is a name.
pub fn parse_with_names(text: &str) -> ParsedFormula {
    parser::parse(text, &file::tokens(text))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    Linear,
    Branching,
}

/// A formula whose atoms are expressions of the model.
pub fn parse_with_expressions(text: &str, logic: Logic, vocabulary: &dyn Vocabulary) -> ParsedFormula {
    parser::parse(text, &inline::tokens(text, logic, vocabulary))
}

impl Formula {
    pub fn range(&self) -> TextRange {
        let (Formula::Atom(range) | Formula::Unary(.., range) | Formula::Binary(.., range)) = self;
        *range
    }

    /// In a form that `parse_with_expressions` reads back the same, whatever the atoms hold.
    pub fn spell(&self, atom: &impl Fn(TextRange) -> String) -> String {
        let operand = |formula: &Formula| match formula {
            Formula::Binary(..) => format!("({})", formula.spell(atom)),
            _ => formula.spell(atom),
        };
        match self {
            Formula::Atom(range) => format!("{{{}}}", atom(*range)),
            Formula::Unary(op, inner, _) => {
                format!("{} {}", ["!", "X", "F", "G", "A", "E"][*op as usize], operand(inner))
            }
            Formula::Binary(op, left, right, _) => {
                format!(
                    "{} {} {}",
                    operand(left),
                    ["<->", "->", "||", "^", "&&", "U", "W", "R"][*op as usize],
                    operand(right)
                )
            }
        }
    }
}
