//! Linear temporal logic.
//!
//! The negation of a [`Formula`] goes through `normal_form`, `tableau`, `degeneralise` and `reduce`
//! to become an [`Automaton`], which `product` sets to watch a model. `word` gives the meaning of a
//! formula directly, to confirm what the automaton finds.

mod automaton;
pub(crate) mod decide;
mod degeneralise;
mod effort;
mod formula;
mod normal_form;
mod product;
mod reduce;
mod sets;
mod tableau;
pub(crate) mod word;

#[doc(hidden)]
pub use automaton::{Automaton, Edge, Literal, State};
#[doc(hidden)]
pub use effort::{MAX_DEPTH, MAX_EDGES, MAX_STATES, TranslationError};
pub use formula::{Binary, Formula, Unary};
