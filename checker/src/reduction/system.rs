//! The reduced system: it lists all steps of a state, and keeps those of the chosen commands.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Reduction;
use super::memo::Memo;
use super::relations::Test;
use super::stubborn::Question;
use crate::budget::{Budget, Stop};
use crate::model::Scope;
use crate::options::Engine;
use crate::packed::{self, PackedModel};
use crate::system::{Expansion, StateList, TransitionSystem};

pub(crate) struct ReducedSystem<'a> {
    reduction: &'a Reduction,
    tagged: PackedModel<'a>,
    scope: Scope,
    /// The cell in which a step tells its command.
    tag: usize,
    left_steps_out: AtomicBool,
}

pub(crate) struct Workspace {
    inner: packed::Workspace,
    /// For each target, 1 more than its command, or 0 if the observer moves alone.
    tags: Vec<u32>,
    enabled: Vec<u32>,
    memo: Memo,
}

impl<'a> ReducedSystem<'a> {
    pub(crate) fn new(reduction: &'a Reduction, scope: Scope, engine: Engine, budget: &Budget<'a>) -> Self {
        let tagged = PackedModel::new(&reduction.tagged, reduction.predicates.clone(), engine, budget);
        Self { reduction, tagged, scope, tag: reduction.tagged.cells() - 1, left_steps_out: AtomicBool::new(false) }
    }

    /// Until it has, a search of it is a search of the whole system.
    pub(crate) fn has_left_steps_out(&self) -> bool {
        self.left_steps_out.load(Relaxed)
    }

    /// The same states, as `original` packs them.
    pub(crate) fn restore(&self, states: &StateList, original: &PackedModel<'_>) -> StateList {
        let mut restored = StateList::new(original.layout.width);
        for state in states.iter() {
            original.layout.pack(&self.tagged.layout.unpack(state)[..self.tag], restored.room_for(1));
            restored.keep(1);
        }
        restored
    }

    #[inline]
    fn answer(&self, question: Question, state: &[u64]) -> i32 {
        let (relations, layout) = (&self.reduction.rules.relations, &self.tagged.layout);
        let read_location = |location: usize| layout.read(state, relations.locations[location].cell);
        match question {
            Question::Location(location) => read_location(location as usize),
            Question::Condition(condition) => i32::from(match &relations.tests[condition as usize] {
                Test::Location(location, values) => values.contains(read_location(*location)),
                Test::Cell(cell, values) => values.contains(layout.read(state, *cell)),
                Test::Predicate(predicate) => self.matches(*predicate, state),
            }),
        }
    }
}

impl TransitionSystem for ReducedSystem<'_> {
    type Workspace = Workspace;

    fn width(&self) -> usize {
        self.tagged.layout.width
    }

    fn workspace(&self) -> Workspace {
        let inner = self.tagged.scoped(self.scope).workspace();
        Workspace { inner, tags: Vec::new(), enabled: Vec::new(), memo: Memo::default() }
    }

    fn initial_states(&self, visit: &mut dyn FnMut(&StateList) -> Result<(), Stop>) -> Result<(), Stop> {
        self.tagged.scoped(self.scope).initial_states(visit)
    }

    fn expand(&self, state: &[u64], workspace: &mut Workspace, targets: &mut StateList) -> Result<Expansion, Stop> {
        let Workspace { inner, tags, enabled, memo } = workspace;
        let first = targets.len();
        let expansion = self.tagged.scoped(self.scope).expand(state, inner, targets)?;
        tags.clear();
        tags.extend((first..targets.len()).map(|at| self.tagged.layout.take(targets.get_mut(at), self.tag) as u32));

        // Sorted, since the interpreter and native code list the steps in different orders.
        enabled.clear();
        enabled.extend(tags.iter().filter_map(|tag| tag.checked_sub(1)));
        enabled.sort_unstable();
        enabled.dedup();
        if enabled.len() < 2 {
            return Ok(expansion);
        }
        let chosen = memo.choose(&self.reduction.rules, enabled, |question| self.answer(question, state));
        if chosen.is_empty() {
            return Ok(expansion);
        }

        let mut kept = first;
        for (position, _) in (first..).zip(&*tags).filter(|&(_, tag)| chosen.contains(&(tag - 1))) {
            for word in 0..state.len() {
                targets.get_mut(kept)[word] = targets.get(position)[word];
            }
            kept += 1;
        }
        targets.truncate(kept);
        if !self.has_left_steps_out() {
            self.left_steps_out.store(true, Relaxed);
        }
        Ok(Expansion { targets: (kept - first) as u32, ..expansion })
    }

    fn matches(&self, predicate: usize, state: &[u64]) -> bool {
        self.tagged.scoped(self.scope).matches(predicate, state)
    }

    fn is_accepting(&self, state: &[u64]) -> bool {
        self.tagged.scoped(self.scope).is_accepting(state)
    }
}
