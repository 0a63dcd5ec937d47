//! A transition system that keeps its steps, each with a label that its commands give it.
//!
//! Every command stores the number of its label in an extra variable, which is read and cleared in
//! each successor. So neither engine knows of labels, and a plain search pays nothing for them.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Edge, Graph, IDLE};
use crate::budget::{Budget, Stop};
use crate::model::{Command, Display, Expr, Model, Place, Range, Scope, Statement, Variable};
use crate::numbering::Numbering;
use crate::packed::{self, PackedModel, PackedSystem};
use crate::search::breadth_first::BreadthFirst;
use crate::store::StateId;
use crate::system::{Expansion, StateList, TransitionSystem};

/// Edges are kept in blocks of up to about this many, which never move.
const BLOCK: usize = 1 << 18;
/// What the graph and an algorithm on it may need for each state.
const WORKING_BYTES: u64 = 80;

/// What an algorithm needs to know of a step.
pub(crate) trait Label: Clone + Eq + Hash + Send + Sync {
    /// That of a step in which the system does not move. Joining it changes nothing.
    fn idle() -> Self;

    fn of(command: &Command) -> Self;

    /// That of two commands that run in one step.
    fn join(&self, other: &Self) -> Self;

    fn of_step(commands: &[&Command]) -> Self {
        commands.iter().fold(Self::idle(), |label, command| label.join(&Self::of(command)))
    }
}

/// A model with one more variable for each stage, after its own.
pub(crate) struct LabelledModel<L> {
    pub(crate) model: Model,
    cells: std::ops::Range<usize>,
    /// Only [`IDLE`] has `None`.
    labels: Mutex<Numbering<Option<L>>>,
}

impl<L: Label> LabelledModel<L> {
    pub(crate) fn new(plain: &Model) -> Self {
        let (mut model, mut labels) = (plain.clone(), Numbering::starting_with([None]));
        for stage in 0..model.stages.len() {
            let label = Variable::scalar("", Range::new(0, i32::MAX), IDLE as i32).shown_as(Display::Hidden);
            let place = Place::scalar(model.add_variable(label));
            for command in &mut model.stages[stage].commands {
                let number = labels.number(Some(L::of(command)));
                command.effect.push(Statement::Assign(place.clone(), Expr::Constant(number as i32)));
            }
        }
        let first = plain.cells();
        Self { cells: first..first + model.stages.len(), model, labels: Mutex::new(labels) }
    }

    /// `packed` must be made of `self.model`.
    pub(crate) fn system<'a>(&'a self, packed: &'a PackedModel<'a>, scope: Scope) -> LabelledSystem<'a, L> {
        LabelledSystem { model: self, packed, inner: packed.scoped(scope) }
    }

    /// Every label so far, by number.
    pub(crate) fn labels(&self) -> Vec<L> {
        self.lock().iter().map(|label| label.clone().unwrap_or_else(L::idle)).collect()
    }

    fn lock(&self) -> MutexGuard<'_, Numbering<Option<L>>> {
        self.labels.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn join(&self, first: u32, second: u32) -> u32 {
        let mut labels = self.lock();
        let joined = labels[first as usize].as_ref().zip(labels[second as usize].as_ref()).map(|(a, b)| a.join(b));
        labels.number(joined)
    }
}

pub(crate) struct LabelledSystem<'a, L> {
    model: &'a LabelledModel<L>,
    packed: &'a PackedModel<'a>,
    inner: PackedSystem<'a, 'a>,
}

pub(crate) struct Workspace {
    inner: packed::Workspace,
    joins: FxHashMap<(u32, u32), u32>,
    /// The steps of the batch that is being stored.
    batch: Vec<Edge>,
    blocks: Vec<Block>,
    kept_edges: usize,
    kept_sources: usize,
}

impl AsRef<packed::Workspace> for Workspace {
    fn as_ref(&self) -> &packed::Workspace {
        &self.inner
    }
}

struct Block {
    edges: Vec<Edge>,
    /// Each with the number of its edges.
    sources: Vec<(StateId, u32)>,
}

impl<L: Label> TransitionSystem for LabelledSystem<'_, L> {
    type Workspace = Workspace;

    fn width(&self) -> usize {
        self.inner.width()
    }

    fn workspace(&self) -> Workspace {
        let inner = self.inner.workspace();
        Workspace {
            inner,
            joins: FxHashMap::default(),
            batch: Vec::new(),
            blocks: Vec::new(),
            kept_edges: 0,
            kept_sources: 0,
        }
    }

    fn initial_states(&self, visit: &mut dyn FnMut(&StateList) -> Result<(), Stop>) -> Result<(), Stop> {
        self.inner.initial_states(visit)
    }

    #[inline]
    fn expand(&self, state: &[u64], workspace: &mut Workspace, targets: &mut StateList) -> Result<Expansion, Stop> {
        let (known, layout, cells) = (targets.len(), &self.packed.layout, &self.model.cells);
        let expansion = self.inner.expand(state, &mut workspace.inner, targets)?;
        for position in known..targets.len() {
            let target = targets.get_mut(position);
            let mut label = layout.take(target, cells.start) as u32;
            for cell in cells.start + 1..cells.end {
                let next = layout.take(target, cell) as u32;
                label = *workspace.joins.entry((label, next)).or_insert_with(|| self.model.join(label, next));
            }
            workspace.batch.push(Edge { target: 0, label });
        }
        Ok(expansion)
    }

    fn matches(&self, predicate: usize, state: &[u64]) -> bool {
        self.inner.matches(predicate, state)
    }

    fn is_accepting(&self, state: &[u64]) -> bool {
        self.inner.is_accepting(state)
    }

    #[inline]
    fn target_stored(workspace: &mut Workspace, position: usize, id: StateId) {
        // No step leads to an initial state.
        if let Some(edge) = workspace.batch.get_mut(position) {
            edge.target = id;
        }
    }

    fn batch_stored(Workspace { batch, blocks, kept_edges, kept_sources, .. }: &mut Workspace, sources: &[StateId]) {
        if batch.is_empty() {
            return;
        }
        if blocks.last().is_none_or(|block| block.edges.len() + batch.len() > block.edges.capacity()) {
            let edges = Vec::with_capacity(BLOCK.min(*kept_edges).max(batch.len()));
            blocks.push(Block { edges, sources: Vec::new() });
        }
        if let Some(block) = blocks.last_mut() {
            for run in sources.chunk_by(|a, b| a == b) {
                block.sources.push((run[0], run.len() as u32));
                *kept_sources += 1;
            }
            *kept_edges += batch.len();
            block.edges.append(batch);
        }
    }

    fn kept_bytes(workspace: &Workspace) -> u64 {
        /// An entry of the cache, and the label that it may have added.
        const JOIN_BYTES: usize = 160;
        let sources = workspace.kept_sources * size_of::<(StateId, u32)>();
        (workspace.kept_edges * size_of::<Edge>() + sources + workspace.joins.len() * JOIN_BYTES) as u64
    }
}

impl<'a, L: Label> BreadthFirst<'a, LabelledSystem<'a, L>> {
    /// The steps so far.
    pub(crate) fn graph(&self, budget: &Budget<'_>) -> Result<Graph<'_>, Stop> {
        self.graph_beside(0, budget)
    }

    /// For an algorithm that needs `bytes` more than most.
    pub(crate) fn graph_beside(&self, bytes: u64, budget: &Budget<'_>) -> Result<Graph<'_>, Stop> {
        let states = self.store.reserved();
        budget.allow_memory(self.store.bytes() + self.kept_bytes() + states as u64 * WORKING_BYTES + bytes)?;
        let mut graph = Graph(vec![&[]; states]);
        for block in self.workspaces().flat_map(|workspace| &workspace.blocks) {
            let mut rest = &block.edges[..];
            for &(source, count) in &block.sources {
                (graph.0[source as usize], rest) = rest.split_at(count as usize);
            }
        }
        Ok(graph)
    }
}
