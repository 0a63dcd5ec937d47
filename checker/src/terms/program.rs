//! A process and the definitions that it calls.

use std::sync::Arc;

use super::datum::{Expr, Failure};
use crate::model::{ModelError, Origin, VariableId};

/// A position in [`Program::names`]. Variables, channels and processes do not clash.
pub type Name = u32;

/// A position in [`Program::terms`].
pub type TermId = usize;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Term {
    Nothing,
    Prefix {
        origin: Origin,
        action: Action,
        next: TermId,
    },
    Choice([TermId; 2]),
    Parallel([TermId; 2]),
    /// A comparison in the condition that reads an unset variable is false.
    If {
        origin: Origin,
        condition: Expr,
        branches: [TermId; 2],
    },
    /// The body gets the caller's variables, with its parameters on top.
    Call {
        origin: Origin,
        process: Name,
        arguments: Vec<Expr>,
    },
    Restrict {
        channels: Vec<Name>,
        body: TermId,
    },
    /// Each pair is the new name and then the old.
    Relabel {
        pairs: Vec<(Name, Name)>,
        body: TermId,
    },
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Action {
    Output(Name, Vec<Expr>),
    /// `None` drops its field of the message.
    Input(Name, Vec<Option<Name>>),
    Display(Vec<Expr>),
    /// Reads a line for each variable. It cannot be checked.
    Key(Vec<Option<Name>>),
    /// An input that needs no message.
    Accept,
    /// Ends every thread.
    Quit,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: String,
    /// The caller's name for the column of a trace that shows the threads in it.
    pub column: VariableId,
    pub parameters: Vec<Name>,
    pub body: TermId,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Program {
    pub names: Arc<[String]>,
    /// Each after its parts.
    pub terms: Arc<[Term]>,
    pub main: Definition,
    /// By the name of the process, in order.
    pub definitions: Vec<(Name, Definition)>,
    /// The first values of the variables, evaluated in order. The origin is blamed for a fault.
    pub initial: Vec<(Origin, Name, Expr)>,
    /// The most messages that a channel holds.
    pub capacity: Option<u32>,
    /// The value of a comparison in a formula that reads an unset variable, negated or not.
    pub is_weak: bool,
}

impl Term {
    pub fn parts(&self) -> &[TermId] {
        match self {
            Term::Nothing | Term::Call { .. } => &[],
            Term::Prefix { next: part, .. } | Term::Restrict { body: part, .. } | Term::Relabel { body: part, .. } => {
                std::slice::from_ref(part)
            }
            Term::Choice(parts) | Term::Parallel(parts) | Term::If { branches: parts, .. } => parts,
        }
    }

    /// Its own, without those of its parts.
    pub fn expressions(&self) -> &[Expr] {
        match self {
            Term::Prefix { action: Action::Output(_, values) | Action::Display(values), .. }
            | Term::Call { arguments: values, .. } => values,
            Term::If { condition, .. } => std::slice::from_ref(condition),
            _ => &[],
        }
    }

    pub(super) fn channel(&self) -> Option<Name> {
        match self {
            Term::Prefix { action: Action::Output(channel, _) | Action::Input(channel, _), .. } => Some(*channel),
            _ => None,
        }
    }

    pub(super) fn targets(&self) -> &[Option<Name>] {
        match self {
            Term::Prefix { action: Action::Input(_, targets) | Action::Key(targets), .. } => targets,
            _ => &[],
        }
    }
}

impl Program {
    pub fn new(names: Arc<[String]>, terms: Arc<[Term]>, main: Definition) -> Self {
        Self { names, terms, main, definitions: Vec::new(), initial: Vec::new(), capacity: None, is_weak: false }
    }

    pub(super) fn name(&self, name: Name) -> &str {
        self.names.get(name as usize).map_or("?", String::as_str)
    }

    pub(super) fn definition(&self, process: Name) -> Option<&Definition> {
        super::datum::look_up(&self.definitions, process)
    }

    pub(super) fn describe(&self, failure: Failure) -> String {
        match failure {
            Failure::Unset(name) => format!("`{}` is read while it is unset", self.name(name)),
            Failure::Fault(problem) | Failure::Limit(problem) => problem,
        }
    }

    /// The terms that `main` can come to, each with the definition that it stands in.
    pub fn reachable(&self) -> Vec<(TermId, &Definition)> {
        let (mut reached, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut pending = vec![(self.main.body, &self.main)];
        while let Some((id, owner)) = pending.pop() {
            let Some(term) = self.terms.get(id).filter(|_| seen.insert(id)) else { continue };
            reached.push((id, owner));
            pending.extend(term.parts().iter().rev().map(|&part| (part, owner)));
            if let Term::Call { process, .. } = term {
                pending.extend(self.definition(*process).map(|callee| (callee.body, callee)));
            }
        }
        reached
    }

    pub(crate) fn validate(&self) -> Result<(), ModelError> {
        let mut definitions = self.definitions.iter().map(|(_, definition)| definition).chain([&self.main]);
        if definitions.any(|definition| definition.body >= self.terms.len()) {
            return Err(ModelError::Malformed("a definition has no body"));
        }
        if !self.definitions.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(ModelError::Malformed("the definitions are out of order"));
        }
        if self.reachable().iter().any(|&(id, _)| self.terms[id].parts().iter().any(|&part| part >= id)) {
            return Err(ModelError::Malformed("a term comes before its parts"));
        }
        Ok(())
    }

    /// For a search or a simulation, which have no keyboard.
    pub(super) fn validate_closed(&self) -> Result<(), ModelError> {
        self.validate()?;
        let is_key = |term: &Term| matches!(term, Term::Prefix { action: Action::Key(_), .. });
        match self.reachable().iter().any(|&(id, _)| is_key(&self.terms[id])) {
            true => Err(ModelError::Unsupported("a process that reads the keyboard can only be run".to_owned())),
            false => Ok(()),
        }
    }
}
