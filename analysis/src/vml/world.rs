//! What a VML model means once its modules and procedures are instantiated.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use statelens_checker::model::{Command, Expr, Fairness, Range, Variable, VariableId};
use text_size::TextRange;

use crate::ctl::Tree;
use crate::diagnostic::Diagnostic;
use crate::outline::Outline;
use crate::symbols::{Reference, Symbol, SymbolId};

pub(super) type Names = FxHashMap<String, SymbolId>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Type {
    Number,
    Condition,
    /// By position in `World::enumerations`.
    Enumeration(usize),
}

/// Each scalar of a record or an array is a variable of the checker, with a cell for each
/// combination of the indices around it.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Scalar(VariableId, Type),
    Array {
        first: i32,
        length: u32,
        element: Arc<Shape>,
    },
    /// The fields, and the position of each name among them.
    Record(Vec<(SymbolId, Arc<Shape>)>, BTreeMap<String, usize>),
}

impl Shape {
    pub(super) fn variables(&self) -> Vec<VariableId> {
        match self {
            Shape::Scalar(variable, _) => vec![*variable],
            Shape::Array { element, .. } => element.variables(),
            Shape::Record(fields, _) => fields.iter().flat_map(|(_, field)| field.variables()).collect(),
        }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Meaning {
    /// Also a parameter that is passed by reference.
    Variable(Arc<Shape>),
    Constant(i32, Type),
    Process(usize),
    /// A module or a procedure, by position among them in the file.
    Unit(usize),
    /// Its declaration has an error, or it is a parameter of something that is never instantiated.
    Unknown,
}

/// Where an expression stands.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) locals: Names,
    /// The process that runs it.
    pub(super) process: Option<usize>,
    pub(super) has_pid: bool,
}

/// A command, with its call apart, since options decide what stands for that.
#[derive(Clone)]
pub(super) struct Rule {
    pub(super) command: Command,
    pub(super) call: Option<CallSite>,
    pub(super) returns: bool,
}

#[derive(Clone, Copy)]
pub(super) struct CallSite {
    pub(super) procedure: usize,
    pub(super) origin: statelens_checker::model::Origin,
}

/// A procedure with the arguments of one call.
#[derive(Default)]
pub(super) struct Specialised {
    pub(super) name: String,
    /// As `twice(n, r)`.
    pub(super) label: String,
    pub(super) locals: Vec<VariableId>,
    pub(super) initially: Vec<Expr>,
    pub(super) rules: Vec<Rule>,
    pub(super) contract: Option<Contract>,
}

#[derive(Default)]
pub(super) struct Contract {
    pub(super) quantified: Vec<VariableId>,
    pub(super) assumptions: Vec<Expr>,
    pub(super) guarantees: Vec<(statelens_checker::model::Origin, Expr)>,
    /// Each variable of a `P(x)`, with the one that keeps its value at the call.
    pub(super) earlier: Vec<(VariableId, VariableId)>,
}

pub(super) struct Spec {
    pub(super) range: TextRange,
    /// For one in a module, the instance.
    pub(super) process: Option<usize>,
    pub(super) tree: Option<Tree>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) references: Vec<Reference>,
    /// The operations of the whole text that come from writing something out.
    pub(super) repeated: usize,
}

impl Findings {
    /// Reports an error. Always `None`.
    pub(super) fn fail<T>(&mut self, code: &'static str, range: TextRange, message: impl Into<String>) -> Option<T> {
        self.diagnostics.push(Diagnostic::error(code, range, message));
        None
    }
}

/// Parts with errors are left out, so this is whole only for a file that has none.
#[derive(Default)]
pub(super) struct World {
    pub(super) symbols: Vec<Symbol>,
    /// By symbol.
    pub(super) meanings: Vec<Meaning>,
    pub(super) globals: Names,
    /// Modules and procedures have names of their own.
    pub(super) units: Names,
    pub(super) enumerations: Vec<Vec<SymbolId>>,
    pub(super) variables: Vec<Variable>,
    /// Those of all variables.
    pub(super) cells: u64,
    /// The variables of the state. The others belong to procedures.
    pub(super) state: Vec<VariableId>,
    /// By process.
    pub(super) scopes: Vec<Scope>,
    pub(super) initially: Vec<Expr>,
    pub(super) rules: Vec<Rule>,
    /// Each after those that it calls.
    pub(super) procedures: Vec<Specialised>,
    pub(super) fairness: Vec<Fairness>,
    pub(super) specs: Vec<Spec>,
    pub(super) outline: Outline,
    pub(super) findings: Findings,
}

impl World {
    pub(super) fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    pub(super) fn meaning(&self, id: SymbolId) -> &Meaning {
        &self.meanings[id.index()]
    }

    pub(super) fn add_symbol(&mut self, symbol: Symbol, meaning: Meaning) -> SymbolId {
        self.symbols.push(symbol);
        self.meanings.push(meaning);
        SymbolId(self.symbols.len() as u32 - 1)
    }

    pub(super) fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.cells += variable.cells() as u64;
        self.variables.push(variable);
        VariableId(self.variables.len() as u32 - 1)
    }

    pub(super) fn range_of(&self, variable: VariableId) -> Range {
        self.variables[variable.index()].range
    }

    pub(super) fn value_names(&self, enumeration: usize) -> Vec<String> {
        self.enumerations[enumeration].iter().map(|&value| self.symbol(value).name.clone()).collect()
    }

    pub(super) fn describe(&self, ty: Type) -> String {
        match ty {
            Type::Number => "a number".to_owned(),
            Type::Condition => "a condition".to_owned(),
            Type::Enumeration(enumeration) => {
                // More than a shortened text has room for.
                let names = self.enumerations[enumeration].iter().take(50).map(|&value| &*self.symbol(value).name);
                format!("one of {{{}}}", crate::ctl::shortened(&Vec::from_iter(names).join(", ")))
            }
        }
    }
}
