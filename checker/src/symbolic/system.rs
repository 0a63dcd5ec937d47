//! A model as diagrams: its initial states and its steps, reachable or not.

use std::collections::BTreeMap;

use super::diagrams::{Amount, Bdd, Diagrams, Level};
use super::encode::{Encoder, Run};
use super::parts::{self, Part};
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
}

pub(super) struct Step<'a> {
    pub(super) run: Run<'a>,
    choice_levels: Vec<Level>,
    /// The states from which it can fault.
    faulty: Bdd,
    /// The states from which it can be taken, with a fault or without.
    possible: Bdd,
}

impl<'a> System<'a> {
    pub(super) fn new(encoder: &'a Encoder<'a>, initial: Bdd) -> Result<Self, Stop> {
        let dd = encoder.dd;
        let mut system = Self { dd, encoder, initial, steps: Vec::new(), parts: Vec::new(), movers: Vec::new() };
        let mut by_movers: BTreeMap<&[ProcessId], Vec<Part>> = BTreeMap::new();
        for run in encoder.steps()? {
            let movers = run.taken.first().map_or(&[][..], |(command, _)| &command.processes);
            by_movers.entry(movers).or_default().push(encoder.part(&run, &dd.constant(true))?);
            let choice_levels = encoder.choice_levels(&run);
            let choices = dd.variables(choice_levels.iter().copied())?;
            let faulty = dd.exists(&choices, &run.faulted)?;
            let possible = dd.or(&faulty, &dd.exists(&choices, &run.alive)?)?;
            system.steps.push(Step { run, choice_levels, faulty, possible });
        }
        for (movers, parts) in by_movers {
            system.parts.extend(parts::join(dd, parts)?);
            system.movers.resize(system.parts.len(), movers);
        }
        Ok(system)
    }

    pub(super) fn deadlocks(&self, among: &Bdd) -> Result<Bdd, Stop> {
        self.steps.iter().try_fold(among.clone(), |stuck, step| self.dd.and_not(&stuck, &step.possible))
    }

    /// The states with a step that faults.
    pub(super) fn faulty(&self, among: &Bdd) -> Result<Bdd, Stop> {
        let safe = self.steps.iter().try_fold(among.clone(), |safe, step| self.dd.and_not(&safe, &step.faulty))?;
        self.dd.and_not(among, &safe)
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
