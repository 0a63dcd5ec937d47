//! The macros of a file and their uses, for navigation, hover and completion.

use rustc_hash::{FxHashMap, FxHashSet};

use super::builtins::Builtin;
use crate::TextRange;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacroKind {
    /// From `define` or `pushdef`.
    Defined,
    /// From `default`.
    Parameter,
    LoopVariable,
    /// From `stack`, `queue` or a channel macro.
    Derived,
    /// From the `DEFINE` section of VML.
    Word,
}

/// One for each name and place of definition, however often that is reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Macro {
    pub name: String,
    pub kind: MacroKind,
    pub name_range: TextRange,
    /// The whole call that defines it.
    pub range: TextRange,
    /// The first body. A parameter has the value in force, and a loop variable its bounds, as `0 to 3`.
    pub body: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    /// An index into [`Expansion::macros`](super::Expansion::macros).
    Macro(usize),
    /// An index into [`Options::defines`](super::Options::defines), for a name that has no `default`.
    Define(usize),
    Builtin(&'static Builtin),
}

/// A name in the user's file, as it was first expanded or tested.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    pub name_range: TextRange,
    /// The call with its arguments.
    pub range: TextRange,
    pub callee: Callee,
    /// The start of the full expansion, on one line.
    pub sample: String,
}

#[derive(Default)]
pub(super) struct Index {
    pub macros: Vec<Macro>,
    pub uses: Vec<Use>,
    pub used_defines: FxHashSet<usize>,
    macro_numbers: FxHashMap<(String, TextRange), usize>,
    used_names: FxHashSet<TextRange>,
}

impl Index {
    pub(super) fn add_macro(&mut self, defined: Macro) -> Callee {
        let key = (defined.name.clone(), defined.name_range);
        Callee::Macro(*self.macro_numbers.entry(key).or_insert_with(|| {
            self.macros.push(defined);
            self.macros.len() - 1
        }))
    }

    pub(super) fn mark_used(&mut self, callee: Callee) {
        if let Callee::Define(number) = callee {
            self.used_defines.insert(number);
        }
    }

    /// Gives the number of the use if it is a new one, which still lacks its sample.
    pub(super) fn add_use(
        &mut self,
        name_range: Option<TextRange>,
        range: Option<TextRange>,
        callee: Callee,
    ) -> Option<usize> {
        self.mark_used(callee);
        let name_range = name_range.filter(|&name_range| self.used_names.insert(name_range))?;
        let range = range.filter(|range| range.contains_range(name_range)).unwrap_or(name_range);
        self.uses.push(Use { name_range, range, callee, sample: String::new() });
        Some(self.uses.len() - 1)
    }
}
