//! GNU m4 as DVE models use it, with a map from its output back to what the user wrote.
//!
//! All text in flight knows its `contexts`: the calls and `$1` marks that brought it there.
//! The `scanner` keeps its own stacks, so no input can overflow the machine's.

mod arithmetic;
mod builtins;
mod calls;
mod contexts;
mod definitions;
mod engine;
mod index;
mod input;
mod intervals;
mod limits;
mod marks;
mod output;
mod scanner;
mod source_map;
#[cfg(test)]
mod tests;
mod text;

pub use builtins::{BUILTINS, Builtin, Family};
pub use index::{Callee, Macro, MacroKind, Use};
pub use limits::{MAX_CALL_DEPTH, MAX_CALLS, MAX_EVAL_DEPTH, MAX_EXPANSION_BYTES, MAX_WORK_BYTES};
pub use source_map::{Call, Mapped, SourceMap};

use crate::{TextRange, TextSize};
use engine::Engine;

/// Gives the text of the file that an `include` names, or the reason why it cannot.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> Result<String, String>;

#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// The names and values of `-D`. The last value for a name wins.
    pub defines: &'a [(String, String)],
    pub include: Option<ReadFile<'a>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MacroError {
    pub code: &'static str,
    pub range: TextRange,
    pub message: String,
}

/// The result of [`expand`]. Every range in it is one of the user's file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expansion<M = SourceMap> {
    pub text: String,
    /// In the order of the file, with each code once for a range.
    pub errors: Vec<MacroError>,
    /// Whether a limit or `m4exit` cut the text short, so that nothing follows from what it lacks.
    pub stopped: bool,
    pub map: M,
    /// In the order in which they were first defined.
    pub macros: Vec<Macro>,
    /// In the order of the file.
    pub uses: Vec<Use>,
    /// The `-D` names that the file never calls, tests or gives a default.
    pub unused_defines: Vec<String>,
    /// The first message of each `errprint`.
    pub printed: Vec<(TextRange, String)>,
}

/// The way back from an expansion to the user's file. [`SourceMap`] describes each method.
pub trait Map: Send + Sync {
    fn source(&self, expanded: TextRange) -> Mapped;

    fn calls(&self, expanded: TextRange, most: usize) -> Vec<Call<'_>>;

    fn expanded_offsets(&self, source: TextSize) -> Vec<TextSize>;
}

impl Map for SourceMap {
    fn source(&self, expanded: TextRange) -> Mapped {
        self.source(expanded)
    }

    fn calls(&self, expanded: TextRange, most: usize) -> Vec<Call<'_>> {
        self.calls(expanded).take(most).collect()
    }

    fn expanded_offsets(&self, source: TextSize) -> Vec<TextSize> {
        self.expanded_offsets(source)
    }
}

impl Expansion {
    pub fn boxed(self) -> Expansion<Box<dyn Map>> {
        let Self { text, errors, stopped, map, macros, uses, unused_defines, printed } = self;
        Expansion { text, errors, stopped, map: Box::new(map), macros, uses, unused_defines, printed }
    }
}

impl<M> Expansion<M> {
    /// The macros that `default` names.
    pub fn parameters(&self) -> impl Iterator<Item = &Macro> {
        self.macros.iter().filter(|defined| defined.kind == MacroKind::Parameter)
    }

    /// The use whose name touches `offset`.
    pub fn use_at(&self, offset: TextSize) -> Option<&Use> {
        let after = self.uses.partition_point(|used| used.name_range.start() <= offset);
        // A pasted name may hold the use before it, as in `T`'i`'_max`.
        self.uses[..after].iter().rev().take(2).find(|used| used.name_range.contains_inclusive(offset))
    }
}

pub fn expand(text: &str, options: &Options) -> Expansion {
    let mut engine = Engine::new(options);
    engine.run(text);
    // Only the end of the file shows that a call is never closed, and by then it has swallowed
    // everything. A second pass ends such calls with their lines.
    if let Some(mut repaired) = engine.with_calls_closed() {
        repaired.run(text);
        engine = repaired;
    }
    engine.finish(text)
}
