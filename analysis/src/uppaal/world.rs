//! What the names of a model mean, and the network that it lowers to.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use statelens_checker::timed::{Network, Place};
use text_size::TextRange;

use super::types::{Declared, Type};
use crate::symbols::SymbolId;

#[derive(Clone, Default)]
pub(super) struct World {
    pub(super) network: Network,
    pub(super) globals: Names,
    /// In the order of the network's processes.
    pub(super) instances: Vec<Instance>,
    /// The instances that each name of the `system` line stands for.
    pub(super) listed: FxHashMap<String, std::ops::Range<usize>>,
    /// Whether an invariant gives a clock another rate than 1.
    pub(super) has_rates: bool,
}

pub(super) type Names = FxHashMap<String, Entry>;

#[derive(Clone)]
pub(super) struct Entry {
    pub(super) symbol: SymbolId,
    /// That of its name.
    pub(super) range: TextRange,
    pub(super) meaning: Meaning,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Constant(i32, Type),
    Double(Option<f64>),
    Variable(Located),
    Type(Declared),
    Function(Arc<Callable>),
    /// A function, inside its own body.
    Unfinished,
    /// A template or an instantiation, by its position among all of them.
    Template(usize),
    /// Its declaration has an error, or depends on an argument that is not given.
    Unknown,
}

/// The cells that an expression stands for.
#[derive(Clone)]
pub(super) struct Located {
    pub(super) place: Place,
    pub(super) ty: Type,
    pub(super) is_const: bool,
    pub(super) storage: Storage,
    /// The oldest variable that it is in, unless that is constant.
    pub(super) variable: Option<u32>,
    /// The variable at its root, past every parameter of a template.
    pub(super) symbol: Option<SymbolId>,
    /// The position of the use of its name among all references.
    pub(super) reference: Option<usize>,
}

/// Whose cells a store changes, besides locals.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Storage {
    pub(super) is_state: bool,
    /// A bit for each reference parameter of the function.
    pub(super) parameters: u64,
}

impl Storage {
    pub(super) fn of_parameter(position: usize) -> Self {
        // The last bit stands for all that are left.
        Self { is_state: false, parameters: 1 << position.min(63) }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self { is_state: self.is_state || other.is_state, parameters: self.parameters | other.parameters }
    }
}

pub(super) struct Callable {
    /// Among the network's functions. `None` for an external one.
    pub(super) index: Option<usize>,
    pub(super) parameters: Vec<Formal>,
    pub(super) result: Type,
    /// Where it leaves an array or a record.
    pub(super) result_place: Option<Place>,
    pub(super) writes: Storage,
    /// The oldest variable outside itself that it reads.
    pub(super) reads: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Formal {
    pub(super) declared: Declared,
    pub(super) is_reference: bool,
}

#[derive(Clone)]
pub(super) struct Instance {
    /// As `P(1)`.
    pub(super) name: String,
    /// Those in its name.
    pub(super) arguments: Vec<i32>,
    pub(super) locals: Names,
    pub(super) locations: FxHashMap<String, (SymbolId, u32)>,
}
