//! Finds an accepting cycle across ranks with OWCTY (Černá and Pelánek, 2003), which needs no
//! depth-first order.
//!
//! It removes, in turn, the states that no accepting state leads to and those that no step leads to.
//! Some are left in the end exactly if there is an accepting cycle.

use rustc_hash::FxHashMap;

use super::levels::{self, Levels};
use super::shard::{Address, Arrival, NOWHERE, Parents, Shard};
use super::team::Team;
use crate::acceptance::{Search, Witness};
use crate::bits::Bits;
use crate::budget::{Budget, Stop};
use crate::search::breadth_first::Goal;
use crate::search::lasso::Lasso;
use crate::store::StateId;
use crate::system::{StateList, TransitionSystem};

/// It also looks among the states so far when there are this many, and each time that they have grown
/// by the factor. So a cycle near the start is found without listing everything.
const FIRST_LOOK: u64 = if cfg!(test) { 1 << 4 } else { 1 << 12 };
const GROWTH_BETWEEN_LOOKS: u64 = 16;
/// A count of steps, and a place in a frontier.
const BYTES_PER_STATE: u64 = levels::BYTES_PER_STATE + 12;

pub(crate) fn search_cycles(
    system: &impl TransitionSystem,
    team: &Team<'_>,
    budget: &Budget<'_>,
) -> Result<Search, Stop> {
    let mut levels = Levels::new(Shard::new(system, team, budget, BYTES_PER_STATE)?, vec![Goal::Fault]);
    let found = look_while_exploring(&mut levels, budget);
    let found = found.map(|lasso| lasso.map(|lasso| Witness { lasso, movers: Vec::new() }));
    Ok(match levels.found() {
        Ok(mut faults) => Search { found, counts: levels.counts, path_to_fault: faults.pop().map(|fault| fault.path) },
        Err(stop) => Search { found: Err(stop), counts: levels.counts, path_to_fault: None },
    })
}

fn look_while_exploring(
    levels: &mut Levels<'_, impl TransitionSystem>,
    budget: &Budget<'_>,
) -> Result<Option<Lasso<StateList>>, Stop> {
    let mut next_look = FIRST_LOOK;
    while !levels.is_complete() {
        levels.step(budget)?;
        if levels.is_complete() || levels.counts.states >= next_look {
            next_look = levels.counts.states.saturating_mul(GROWTH_BETWEEN_LOOKS);
            let mut region = Region::new(&mut levels.shard, levels.expanded.clone());
            if region.shrink()? {
                let (accepting, cycle) = region.find_cycle()?;
                return Ok(Some(join(&levels.shard.path(&levels.parents, NOWHERE, accepting)?, &cycle)));
            }
        }
    }
    Ok(None)
}

/// The states that may be on an accepting cycle.
struct Region<'s, 'a, S: TransitionSystem> {
    shard: &'s mut Shard<'a, S>,
    members: Bits,
    accepting: Bits,
    /// Every id is below this.
    capacity: usize,
}

impl<'s, 'a, S: TransitionSystem> Region<'s, 'a, S> {
    /// The targets of all `members` must be stored.
    fn new(shard: &'s mut Shard<'a, S>, mut members: Bits) -> Self {
        let (capacity, mut state) = (shard.store.capacity(), vec![0; shard.system.width()]);
        members.cover(capacity);
        let accepting = members.iter().filter(|&id| {
            shard.store.read(id, &mut state);
            shard.system.is_accepting(&state)
        });
        Self { accepting: Bits::of(capacity, accepting), shard, members, capacity }
    }

    fn accepting_members(&self) -> Bits {
        self.members.combine(&self.accepting, |members, accepting| members & accepting)
    }

    /// Tells whether any state is left.
    fn shrink(&mut self) -> Result<bool, Stop> {
        let mut size = None;
        loop {
            let (mut reached, mut steps_into) = (self.accepting_members(), vec![0_u64; self.capacity]);
            flood(self.shard, reached.iter().collect(), &self.members, |Arrival { id, .. }| {
                steps_into[id as usize] += 1;
                let is_first = !reached.get(id);
                reached.set(id, true);
                is_first
            })?;

            let sources = reached.iter().filter(|&id| steps_into[id as usize] == 0).collect();
            flood(self.shard, sources, &reached, |Arrival { id, .. }| {
                steps_into[id as usize] -= 1;
                steps_into[id as usize] == 0
            })?;
            self.members = Bits::of(self.capacity, reached.iter().filter(|&id| steps_into[id as usize] > 0));

            let left = self.shard.team.sum(Ok(()), self.members.iter().count() as u64)?;
            if left == 0 || size.replace(left) == Some(left) {
                return Ok(left > 0);
            }
        }
    }

    /// An accepting state, and a shortest cycle from one of its targets back to it.
    ///
    /// After `shrink`, a component that no other leads to has an accepting cycle. A state on no cycle
    /// leads to no such component, so all that it leads to can go.
    fn find_cycle(self) -> Result<(Address, StateList), Stop> {
        let (team, mut parents) = (self.shard.team, Parents::default());
        let (mut tried, candidates) = (Bits::of(self.capacity, []), self.accepting_members());
        let mut candidates = candidates.iter().peekable();
        loop {
            while candidates.next_if(|&id| tried.get(id)).is_some() {}
            // Ids grow with the distance from the start, at about the same pace on every rank.
            let offers = team.gather(Ok(()), &Vec::from_iter(candidates.peek().map(|&id| u64::from(id))))?;
            let least = offers.iter().enumerate().filter_map(|(rank, offer)| Some((*offer.first()?, rank))).min();
            let (id, rank) = least.expect("the region holds an accepting cycle");
            let start = Address { rank, id: id as StateId };

            let own_start = (rank == team.rank()).then_some(start.id);
            let (mut frontier, mut is_closed) = (self.shard.frontier(Vec::from_iter(own_start))?, false);
            while frontier.total > 0 {
                let arrive = |Arrival { id, source, .. }| {
                    let is_first = self.members.get(id) && !tried.get(id);
                    if is_first {
                        tried.set(id, true);
                        parents.set(id, source);
                        is_closed |= own_start == Some(id);
                    }
                    is_first
                };
                frontier = self.shard.advance(&frontier, |_, _, _| {}, arrive)?;
                if team.sum(Ok(()), is_closed.into())? > 0 {
                    return Ok((start, self.shard.path(&parents, start, start)?));
                }
            }
            own_start.inspect(|&id| tried.set(id, true));
        }
    }
}

/// Follows the steps that end `within` some states, from `seeds` and from where `arrive` returns true.
fn flood(
    shard: &mut Shard<'_, impl TransitionSystem>,
    seeds: Vec<StateId>,
    within: &Bits,
    mut arrive: impl FnMut(Arrival) -> bool,
) -> Result<(), Stop> {
    let mut frontier = shard.frontier(seeds)?;
    while frontier.total > 0 {
        frontier = shard.advance(&frontier, |_, _, _| {}, |arrival| within.get(arrival.id) && arrive(arrival))?;
    }
    Ok(())
}

/// Follows `stem` until it meets `cycle`, then goes round once. Both end in the same state.
fn join(stem: &StateList, cycle: &StateList) -> Lasso<StateList> {
    let positions: FxHashMap<&[u64], usize> = cycle.iter().zip(0..).collect();
    let mut meetings = stem.iter().enumerate().filter_map(|(step, state)| Some((step, *positions.get(state)?)));
    let (cycle_start, entry) = meetings.next().unwrap_or((stem.len() - 1, cycle.len() - 1));
    let mut path = stem.clone();
    path.truncate(cycle_start + 1);
    (1..=cycle.len()).for_each(|step| path.push(cycle.get((entry + step) % cycle.len())));
    Lasso { path, cycle_start }
}
