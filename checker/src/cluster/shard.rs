//! One rank's share of the states, and the step that takes all ranks from some states to their successors.

use super::team::{Team, take_last};
use crate::budget::{Budget, Stop};
use crate::search::crew::Crew;
use crate::store::{StateId, Store, Writer};
use crate::system::{Expansion, StateList, TransitionSystem};

pub(super) const MAX_RANKS: usize = 1 << 16;
/// A rank sends about this many words in one exchange, or this many to each rank if that is more.
const ROUND_WORDS: usize = if cfg!(test) { 1 << 6 } else { 1 << 16 };
const MESSAGE_WORDS: usize = ROUND_WORDS / 64;
/// States are inserted in batches of this many, whose cache misses overlap.
const BATCH: usize = 128;

/// Where a state is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Address {
    pub(super) rank: usize,
    pub(super) id: StateId,
}

/// The parent of an initial state.
pub(super) const NOWHERE: Address = Address { rank: 0, id: StateId::MAX };

/// For some of this rank's states, a state with a step to it.
#[derive(Default)]
pub(super) struct Parents {
    ranks: Vec<u16>,
    ids: Vec<StateId>,
}

impl Parents {
    pub(super) const BYTES_PER_STATE: u64 = 6;

    pub(super) fn set(&mut self, child: StateId, parent: Address) {
        let child = child as usize;
        if self.ids.len() <= child {
            self.ranks.resize(child + 1024, 0);
            self.ids.resize(child + 1024, 0);
        }
        (self.ranks[child], self.ids[child]) = (parent.rank as u16, parent.id);
    }
}

/// This rank's part of some states, and how many all ranks have.
pub(super) struct Frontier {
    pub(super) ids: Vec<StateId>,
    pub(super) total: u64,
}

/// A step into a state of this rank.
pub(super) struct Arrival {
    pub(super) id: StateId,
    pub(super) is_new: bool,
    pub(super) source: Address,
}

/// Every rank must make the same calls of the methods that can fail, and they fail on all or none.
pub(super) struct Shard<'a, S: TransitionSystem> {
    pub(super) system: &'a S,
    pub(super) team: &'a Team<'a>,
    pub(super) store: Store,
    budget: &'a Budget<'a>,
    /// What the algorithm keeps for each state, besides the store.
    bytes_per_state: u64,
    writer: Writer,
    workspace: S::Workspace,
    batch: StateList,
}

impl<'a, S: TransitionSystem> Shard<'a, S> {
    pub(super) fn new(
        system: &'a S,
        team: &'a Team<'a>,
        budget: &'a Budget<'a>,
        bytes_per_state: u64,
    ) -> Result<Self, Stop> {
        // A rank that ran out of time in preparing its system may pack states in another way.
        let store = budget.poll().and_then(|()| Store::new(system.width()));
        team.agree(store.as_ref().map(|_| ()).map_err(|&stop| stop))?;
        let (writer, workspace, batch) = (Writer::default(), system.workspace(), StateList::new(system.width()));
        Ok(Self { system, team, store: store?, budget, bytes_per_state, writer, workspace, batch })
    }

    pub(super) fn states(&self) -> u64 {
        self.writer.added
    }

    pub(super) fn frontier(&self, ids: Vec<StateId>) -> Result<Frontier, Stop> {
        Ok(Frontier { total: self.team.sum(self.budget.poll(), ids.len() as u64)?, ids })
    }

    /// Each rank lists all initial states, and stores its own.
    pub(super) fn start(&mut self) -> Result<Frontier, Stop> {
        let (system, mut ids) = (self.system, Vec::new());
        let status = system.initial_states(&mut |states| {
            let own = states.iter().filter(|state| owner(state, self.team.size()) == self.team.rank());
            let message: Vec<u64> = own.flat_map(|state| state.iter().copied().chain([0])).collect();
            self.receive(0, &message, &mut |arrival| ids.extend(arrival.is_new.then_some(arrival.id)))?;
            self.budget.allow_initial_states(self.states())
        });
        self.team.agree(status)?;
        self.frontier(ids)
    }

    /// Takes every step out of `frontier`. Gives the targets for which `arrive` returns true.
    pub(super) fn advance(
        &mut self,
        frontier: &Frontier,
        mut expanded: impl FnMut(StateId, &[u64], Expansion),
        mut arrive: impl FnMut(Arrival) -> bool,
    ) -> Result<Frontier, Stop> {
        let (mut pending, mut ids, mut status) = (frontier.ids.iter(), Vec::new(), Ok(()));
        loop {
            let mut outgoing = vec![Vec::new(); self.team.size()];
            status = status.and_then(|()| self.expand_some(&mut pending, &mut outgoing, &mut expanded));
            outgoing.iter_mut().for_each(|message| message.extend([pending.len() as u64, self.states()]));
            let mut incoming = self.team.exchange(status, outgoing)?;
            let (mut all_pending, mut all_states) = (0, 0);
            for [pending, states] in incoming.iter_mut().map(take_last) {
                (all_pending, all_states) = (all_pending + pending, all_states + states);
            }
            self.budget.monitor.set_states(all_states);
            self.budget.allow_states(all_states)?;

            status = incoming.iter().enumerate().try_for_each(|(rank, message)| {
                self.receive(rank, message, &mut |arrival @ Arrival { id, .. }| {
                    ids.extend(arrive(arrival).then_some(id))
                })
            });
            if all_pending == 0 {
                return Ok(Frontier { total: self.team.sum(status, ids.len() as u64)?, ids });
            }
        }
    }

    /// A message holds each target, followed by the id of its source.
    fn expand_some(
        &mut self,
        pending: &mut std::slice::Iter<'_, StateId>,
        outgoing: &mut [Vec<u64>],
        expanded: &mut impl FnMut(StateId, &[u64], Expansion),
    ) -> Result<(), Stop> {
        let mut source = vec![0; self.system.width()];
        let (mut words, enough) = (0, ROUND_WORDS.max(MESSAGE_WORDS * outgoing.len()));
        while words < enough
            && let Some(&id) = pending.next()
        {
            self.store.read(id, &mut source);
            self.batch.clear();
            expanded(id, &source, self.system.expand(&source, &mut self.workspace, &mut self.batch)?);
            for target in self.batch.iter() {
                let message = &mut outgoing[owner(target, outgoing.len())];
                message.extend(target.iter().copied().chain([u64::from(id)]));
            }
            words += 1 + self.batch.word_count() + self.batch.len();
        }
        self.budget.poll()
    }

    fn receive(&mut self, rank: usize, message: &[u64], visit: &mut impl FnMut(Arrival)) -> Result<(), Stop> {
        let width = self.system.width();
        for steps in message.chunks(BATCH * (width + 1)) {
            self.batch.clear();
            steps.chunks_exact(width + 1).for_each(|step| self.batch.push(&step[..width]));
            // After the store has grown, the states before the one that did not fit are met again.
            let mut stored = [(0, false); BATCH];
            let mut note = |position: usize, id, is_new| stored[position] = (id, is_new || stored[position].1);
            while self.store.insert_all(&self.batch, &mut self.writer, &mut note).is_err() {
                self.store.grow(self.budget, &Crew::new(Some(1)), |states| states as u64 * self.bytes_per_state)?;
            }
            for (step, (id, is_new)) in steps.chunks_exact(width + 1).zip(stored) {
                visit(Arrival { id, is_new, source: Address { rank, id: step[width] as StateId } });
            }
        }
        Ok(())
    }

    /// The states up to `last`, from the one whose parent is `before`. Every rank gets them.
    pub(super) fn path(&self, parents: &Parents, before: Address, last: Address) -> Result<StateList, Stop> {
        let (mut backwards, mut address) = (Vec::new(), last);
        while backwards.is_empty() || address != before {
            let mut words = Vec::new();
            if address.rank == self.team.rank() {
                words.resize(self.system.width(), 0);
                self.store.read(address.id, &mut words);
                words.extend([u64::from(parents.ranks[address.id as usize]), parents.ids[address.id as usize].into()]);
            }
            let mut state = self.team.gather(Ok(()), &words)?.swap_remove(address.rank);
            let [rank, id] = take_last(&mut state);
            address = Address { rank: rank as usize, id: id as StateId };
            backwards.push(state);
        }
        let mut path = StateList::new(self.system.width());
        backwards.iter().rev().for_each(|state| path.push(state));
        Ok(path)
    }
}

/// Unrelated to the store's own hash, or each rank would use only a part of its index.
#[inline]
fn owner(state: &[u64], ranks: usize) -> usize {
    let mix = |word: u64| (word ^ word >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let hash = mix(state.iter().fold(1, |hash: u64, &word| mix(hash.rotate_left(23) ^ word)));
    (((hash >> 32) * ranks as u64) >> 32) as usize
}
