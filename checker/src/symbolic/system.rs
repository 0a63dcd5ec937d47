//! A model as diagrams: its initial states and its steps, reachable or not.

use std::collections::BTreeMap;

use super::diagrams::{Amount, Bdd, Diagrams, Level};
use super::encode::{Encoder, Run};
use super::parts::{self, MAX_JOINED_NODES, Part};
use crate::budget::Stop;
use crate::interpreter::Valuation;
use crate::model::ProcessId;
use crate::report::Counts;

pub(super) struct System<'a> {
    pub(super) dd: &'a Diagrams<'a>,
    pub(super) encoder: &'a Encoder<'a>,
    pub(super) initial: Bdd,
    pub(super) steps: Vec<Step<'a>>,
    /// All the steps that do not fault.
    pub(super) parts: Vec<Part>,
    /// In a single stage, the processes that take part in each of `parts`.
    pub(super) movers: Vec<&'a [ProcessId]>,
    /// The same steps joined across processes, which suits one step at a time.
    pub(super) coarse_parts: Vec<Part>,
    /// The states where no step faults, as a conjunction.
    safe: Vec<Bdd>,
    /// The states where there is no step, as a conjunction.
    stuck: Vec<Bdd>,
}

pub(super) struct Step<'a> {
    pub(super) run: Run<'a>,
    choice_levels: Vec<Level>,
    pub(super) part: Part,
}

impl<'a> System<'a> {
    pub(super) fn new(encoder: &'a Encoder<'a>, initial: Bdd) -> Result<Self, Stop> {
        let dd = encoder.dd;
        let (mut steps, mut safe, mut stuck) = (Vec::new(), Vec::new(), Vec::new());
        let mut by_movers: BTreeMap<&[ProcessId], Vec<Part>> = BTreeMap::new();
        for run in encoder.steps()? {
            let (part, choice_levels) = (encoder.part(&run, &dd.constant(true))?, encoder.choice_levels(&run));
            let movers = run.taken.first().map_or(&[][..], |(command, _)| &command.processes);
            by_movers.entry(movers).or_default().push(part.clone());
            let choices = dd.variables(choice_levels.iter().copied())?;
            let cannot_fault = dd.exists(&choices, &run.faulted)?.not();
            add_factor(dd, &mut stuck, dd.and_not(&cannot_fault, &dd.exists(&choices, &run.alive)?)?)?;
            add_factor(dd, &mut safe, cannot_fault)?;
            steps.push(Step { run, choice_levels, part });
        }
        let (mut parts, mut movers) = (Vec::new(), Vec::new());
        for (processes, own) in by_movers {
            parts.extend(parts::join(dd, own)?);
            movers.resize(parts.len(), processes);
        }
        let coarse_parts = parts::join(dd, parts.clone())?;
        Ok(Self { dd, encoder, initial, steps, parts, movers, coarse_parts, safe, stuck })
    }

    pub(super) fn deadlocks(&self, among: &Bdd) -> Result<Bdd, Stop> {
        self.stuck.iter().try_fold(among.clone(), |rest, factor| self.dd.and(&rest, factor))
    }

    /// The states with a step that faults.
    pub(super) fn faulty(&self, among: &Bdd) -> Result<Bdd, Stop> {
        self.dd.and_not(among, &self.safe.iter().try_fold(among.clone(), |rest, factor| self.dd.and(&rest, factor))?)
    }

    pub(super) fn size(&self, states: &Bdd) -> Result<Amount, Stop> {
        self.dd.count(states, &self.encoder.layout.state_levels)
    }

    pub(super) fn counts(&self, states: &Bdd) -> Result<Counts, Stop> {
        let (mut transitions, mut faults) = (Amount::default(), Amount::default());
        for step in &self.steps {
            let mut levels = [&self.encoder.layout.state_levels[..], &step.choice_levels].concat();
            levels.sort();
            transitions = transitions + self.dd.count(&self.dd.and(states, &step.run.alive)?, &levels)?;
            faults = faults + self.dd.count(&self.dd.and(states, &step.run.faulted)?, &levels)?;
        }
        let deadlocks = self.size(&self.deadlocks(states)?)?.exact;
        Ok(Counts { states: self.size(states)?.exact, transitions: transitions.exact, deadlocks, faults: faults.exact })
    }

    pub(super) fn single(&self, state: &[i32]) -> Result<Bdd, Stop> {
        let layout = self.encoder.layout;
        self.dd.assignment(layout.state_levels.iter().map(|&level| (level, layout.bit_at(level, state))))
    }

    pub(super) fn contains(&self, set: &Bdd, state: &[i32]) -> bool {
        set.is_true_of(|level| self.encoder.layout.bit_at(level, state))
    }

    pub(super) fn any(&self, set: &Bdd) -> Option<Valuation> {
        set.least_solution().map(|ones| self.encoder.layout.decode(&ones))
    }
}

/// A whole conjunction can be large outside the reachable states, so it is kept in small factors.
fn add_factor(dd: &Diagrams<'_>, factors: &mut Vec<Bdd>, factor: Bdd) -> Result<(), Stop> {
    match factors.last_mut() {
        Some(last) if last.nodes() + factor.nodes() <= MAX_JOINED_NODES => *last = dd.and(last, &factor)?,
        _ => factors.push(factor),
    }
    Ok(())
}
