//! Lists every state of a toy, with time in whole steps or from region to region.

use super::toys::{MAX_BOUND, MAX_DATA, MAX_RESET, Test, Toy, ToyEdge, Update};
use crate::numbering::Numbering;
use crate::timed::{Direction, LocationKind};

/// One unit of time. It leaves room for three fractions, and for a point between any two.
const UNIT: i32 = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    locations: Vec<usize>,
    data: i32,
    clocks: Vec<i32>,
}

type Team<'t> = Vec<(usize, &'t ToyEdge)>;

pub(super) struct Oracle<'t> {
    toy: &'t Toy,
    states: Numbering<State>,
    later: Vec<Option<usize>>,
    /// The target of each move, or `None` for a fault.
    moves: Vec<Vec<Option<usize>>>,
}

impl<'t> Oracle<'t> {
    /// `None` if there are more states than `most`.
    pub(super) fn new(toy: &'t Toy, is_discrete: bool, most: usize) -> Option<Self> {
        let initial = State { locations: vec![0; toy.processes.len()], data: 0, clocks: vec![0; toy.clocks] };
        let mut oracle =
            Self { toy, states: Numbering::starting_with([initial]), later: Vec::new(), moves: Vec::new() };
        while let Some(state) = oracle.states.get(oracle.moves.len()).cloned() {
            let (later, targets) = (oracle.after_delay(&state, is_discrete), oracle.targets(&state));
            let mut number = |state: Option<State>| Some(oracle.states.number(normalised(state?)) as usize);
            oracle.later.push(number(later));
            oracle.moves.push(targets.into_iter().map(number).collect());
            if oracle.states.len() > most {
                return None;
            }
        }
        Some(oracle)
    }

    fn kinds(&self, state: &State) -> Vec<LocationKind> {
        self.toy.processes.iter().zip(&state.locations).map(|(process, &at)| process.locations[at].0).collect()
    }

    fn exists(&self, state: &State) -> bool {
        self.toy
            .processes
            .iter()
            .zip(&state.locations)
            .all(|(process, &at)| holds(&process.locations[at].1, state, false))
    }

    fn after_delay(&self, state: &State, is_discrete: bool) -> Option<State> {
        let is_urgent =
            |team: &Team<'_>| team[0].1.port.is_some_and(|(channel, _)| self.toy.channels[channel].is_urgent);
        if self.kinds(state).iter().any(|&kind| kind != LocationKind::Ordinary)
            || self.teams(state).iter().any(is_urgent)
        {
            return None;
        }
        let fractions = || state.clocks.iter().map(|clock| clock % UNIT);
        let delay = match fractions().min() {
            _ if is_discrete => UNIT,
            Some(0) => 1,
            _ => UNIT - fractions().max()?,
        };
        let later = State { clocks: state.clocks.iter().map(|clock| clock + delay).collect(), ..state.clone() };
        self.exists(&later).then_some(later)
    }

    /// The sets of edges whose guards are true and whose channels match.
    fn teams(&self, state: &State) -> Vec<Team<'t>> {
        let processes = 0..self.toy.processes.len();
        let ready = |process: usize| {
            let edges = self.toy.processes[process].edges.iter();
            edges
                .filter(move |edge| edge.source == state.locations[process] && holds(&edge.guard, state, false))
                .map(move |edge| (process, edge))
        };
        let mut teams = Vec::new();
        for first in processes.clone().flat_map(ready) {
            let channel = match first.1.port {
                Some((channel, Direction::Send)) => channel,
                Some(_) => continue,
                None => {
                    teams.push(vec![first]);
                    continue;
                }
            };
            let listeners =
                |process| ready(process).filter(|(_, edge)| edge.port == Some((channel, Direction::Receive))).collect();
            let others: Vec<Team<'t>> =
                processes.clone().filter(|&process| process != first.0).map(listeners).collect();
            if !self.toy.channels[channel].is_broadcast {
                teams.extend(others.concat().into_iter().map(|second| vec![first, second]));
                continue;
            }
            let mut partial = vec![vec![first]];
            for choices in others.iter().filter(|choices| !choices.is_empty()) {
                partial = partial
                    .iter()
                    .flat_map(|team| choices.iter().map(|&choice| [&team[..], &[choice]].concat()))
                    .collect();
            }
            teams.extend(partial);
        }
        teams
    }

    fn targets(&self, state: &State) -> Vec<Option<State>> {
        let kinds = self.kinds(state);
        let mut ranked = Vec::new();
        for team in self.teams(state) {
            let leaves_committed = team.iter().any(|&(process, _)| kinds[process] == LocationKind::Committed);
            let target = fired(&team, state.clone());
            if leaves_committed == kinds.contains(&LocationKind::Committed)
                && target.as_ref().is_none_or(|target| self.exists(target))
            {
                let of_channel = team[0].1.port.map_or(0, |(channel, _)| self.toy.channels[channel].priorities[0]);
                let of_processes = team.iter().map(|&(process, _)| self.toy.processes[process].priority).max();
                ranked.push(((of_channel, of_processes), target));
            }
        }
        let best = ranked.iter().map(|(priority, _)| *priority).max();
        ranked.into_iter().filter(|(priority, _)| Some(*priority) == best).map(|(_, target)| target).collect()
    }

    pub(super) fn has_fault(&self) -> bool {
        self.moves.iter().flatten().any(Option::is_none)
    }

    /// For each state, of which the first is the initial one.
    pub(super) fn truth(&self, test: &Test) -> Vec<bool> {
        let stuck = self.moves.iter().map(Vec::is_empty).collect();
        let deadlocks = greatest_subset(stuck, |state, set| self.later[state].is_none_or(|later| set[later]));
        self.states.iter().zip(deadlocks).map(|(state, is_deadlock)| holds(test, state, is_deadlock)).collect()
    }

    /// The states with a maximal path on which `test` is never true.
    pub(super) fn avoiding(&self, test: &Test) -> Vec<bool> {
        greatest_subset(self.truth(test).iter().map(|truth| !truth).collect(), |state, set| {
            let is_end = self.later[state].is_none() && self.moves[state].is_empty();
            is_end || self.moves[state].iter().chain([&self.later[state]]).flatten().any(|&next| set[next])
        })
    }
}

fn greatest_subset(mut set: Vec<bool>, stays: impl Fn(usize, &[bool]) -> bool) -> Vec<bool> {
    loop {
        let before = set.clone();
        (0..set.len()).rev().for_each(|state| set[state] = set[state] && stays(state, &set));
        if set == before {
            return set;
        }
    }
}

fn fired(team: &Team<'_>, mut state: State) -> Option<State> {
    for &(process, edge) in team {
        state.locations[process] = edge.target;
        for &update in &edge.updates {
            match update {
                Update::Reset(clock, value) => state.clocks[clock] = value * UNIT,
                Update::ResetToParity(clock) => state.clocks[clock] = state.data % 2 * UNIT,
                Update::Set(value) => state.data = value,
                Update::Increment if state.data == MAX_DATA => return None,
                Update::Increment => state.data += 1,
            }
        }
    }
    Some(state)
}

fn holds(test: &Test, state: &State, is_deadlock: bool) -> bool {
    match test {
        Test::Clock { clock, minus, op, bound, adds_data } => {
            let value = state.clocks[*clock] - minus.map_or(0, |minus| state.clocks[minus]);
            op.apply(value, (bound + if *adds_data { state.data } else { 0 }) * UNIT) == Some(1)
        }
        Test::Data(value) => state.data == *value,
        Test::At(process, location) => state.locations[*process] == *location,
        Test::Deadlock => is_deadlock,
        Test::Not(test) => !holds(test, state, is_deadlock),
        Test::All(tests) => tests.iter().all(|test| holds(test, state, is_deadlock)),
        Test::Any(tests) => tests.iter().any(|test| holds(test, state, is_deadlock)),
    }
}

/// Spaces the fractions evenly, and shrinks the gaps between clocks that no test can measure.
fn normalised(mut state: State) -> State {
    let mut fractions: Vec<i32> = state.clocks.iter().map(|clock| clock % UNIT).chain([0]).collect();
    fractions.sort_unstable();
    fractions.dedup();
    for clock in &mut state.clocks {
        *clock = *clock / UNIT * UNIT + 2 * fractions.partition_point(|&other| other < *clock % UNIT) as i32;
    }
    for position in 0..state.clocks.len() {
        let own = state.clocks[position];
        let below = state.clocks.iter().copied().filter(|&other| other < own).max().unwrap_or(0);
        let excess = ((own - below - 1) / UNIT - MAX_BOUND - MAX_RESET).max(0) * UNIT;
        state.clocks.iter_mut().filter(|other| **other >= own).for_each(|other| *other -= excess);
    }
    state
}
