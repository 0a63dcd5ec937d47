//! What can be asked of a program. Formulas read the store: the last value that any input gave to
//! each variable.

use super::datum::{Datum, Expr, Failure};
use super::program::{Name, Program};
use crate::ltl::Formula;
use crate::model::{self, ModelError, VariableId};

/// A formula that must be true of every trace. A trace is the first store, and then the store after
/// each input. If a run has finitely many inputs, its last store repeats for ever.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// Its atom `Expr::Temporary(n)` stands for `atoms[n]`. Any other atom is a constant.
    pub formula: Formula,
    pub atoms: Vec<Atom>,
    /// Whether a counterexample is what is wanted, so that it makes the verdict "holds".
    pub wants_witness: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Atom {
    pub expr: Expr,
    /// Whether it stands under an odd number of negations. See [`Program::is_weak`].
    pub is_negated: bool,
}

/// An expression over the variables of a thread in one definition, or else over the store.
#[derive(Clone, Debug)]
pub struct Watch {
    pub expr: Expr,
    pub definition: Option<VariableId>,
}

impl Question {
    pub fn new(formula: Formula, atoms: Vec<Atom>) -> Self {
        Self { formula, atoms, wants_witness: false }
    }

    pub(super) fn validate(&self) -> Result<(), ModelError> {
        match self.formula.atoms().into_iter().all(|atom| atom.as_constant().is_some() || self.atom(atom).is_some()) {
            true => Ok(()),
            false => Err(ModelError::Malformed("a formula has an unknown atom")),
        }
    }

    fn atom(&self, atom: &model::Expr) -> Option<&Atom> {
        let model::Expr::Temporary(position) = atom else { return None };
        self.atoms.get(*position as usize)
    }

    pub(super) fn variables(&self) -> Vec<Name> {
        let mut names = Vec::new();
        self.atoms.iter().for_each(|atom| atom.expr.for_each_variable(&mut |name| names.push(name)));
        names
    }

    /// The truth of each of [`Formula::atoms`], or why one has none.
    pub(super) fn letter(&self, program: &Program, store: &[(Name, Datum)]) -> Result<Vec<bool>, String> {
        let truth = |atom: &Atom| match atom.expr.value(store) {
            Ok(value) => Ok(value.is_true()),
            Err(Failure::Unset(_)) => Ok(program.is_weak != atom.is_negated),
            Err(failure) => Err(program.describe(failure)),
        };
        self.formula
            .atoms()
            .into_iter()
            .map(|atom| self.atom(atom).map_or(Ok(atom.as_constant() != Some(0)), truth))
            .collect()
    }
}
