//! Fairness, as sets of steps from each of which a fair path takes one infinitely often.

use std::collections::BTreeSet;

use super::diagrams::{Bdd, Direction};
use super::parts::{self, Part};
use super::system::System;
use crate::budget::Stop;
use crate::model::ProcessId;

/// The steps that meet one demand of fairness.
pub(super) struct Duty {
    /// The states from which every step counts.
    pub(super) any_step_from: Bdd,
    /// Further steps, each with the states from which they count.
    pub(super) cases: Vec<(Vec<Part>, Bdd)>,
}

impl Duty {
    /// The states of `within` with one of these steps into it, if each of its states has some step.
    pub(super) fn sources(&self, system: &System<'_>, within: &Bdd) -> Result<Bdd, Stop> {
        let dd = system.dd;
        self.cases.iter().try_fold(dd.and(within, &self.any_step_from)?, |found, (parts, from)| {
            dd.or(&found, &parts::image(dd, parts, Direction::Backward, &dd.and(within, from)?, within)?)
        })
    }
}

/// Those of the model, and with `weak` one for each process. `stutter` is the step of the deadlocks.
pub(super) fn duties(system: &System<'_>, reachable: &Bdd, stutter: &Part, weak: bool) -> Result<Vec<Duty>, Stop> {
    let (dd, model) = (system.dd, system.encoder.model);
    let duty = |[mut running, idle]: [Vec<Part>; 2], when_running: Bdd, when_idle: Bdd| {
        running.push(stutter.clone());
        let mut cases =
            vec![(running, dd.and_not(&when_running, &when_idle)?), (idle, dd.and_not(&when_idle, &when_running)?)];
        cases.retain(|(_, from)| !from.is_false());
        Ok(Duty { any_step_from: dd.and(&when_running, &when_idle)?, cases })
    };

    let mut duties = Vec::new();
    for fairness in &model.fairness {
        let when = |running| Ok(system.encoder.condition(&fairness.condition, &[running])?.0);
        duties.push(match fairness.process {
            Some(process) => duty(split(system, process)?, when(1)?, when(0)?)?,
            None => Duty { any_step_from: when(0)?, cases: Vec::new() },
        });
    }
    if weak {
        let commands = model.stages.iter().flat_map(|stage| &stage.commands);
        for &process in commands.flat_map(|command| &command.processes).collect::<BTreeSet<_>>() {
            let parts = split(system, process)?;
            let enabled = parts::image(dd, &parts[0], Direction::Backward, reachable, &dd.constant(true))?;
            duties.push(duty(parts, dd.constant(true), enabled.not())?);
        }
    }
    Ok(duties)
}

/// The steps in which the process takes part, and the others.
fn split(system: &System<'_>, process: ProcessId) -> Result<[Vec<Part>; 2], Stop> {
    let (dd, mut sides) = (system.dd, [Vec::new(), Vec::new()]);
    if system.encoder.model.stages.len() == 1 {
        for (part, movers) in system.parts.iter().zip(&system.movers) {
            sides[usize::from(!movers.contains(&process))].push(part.clone());
        }
        return Ok(sides);
    }
    for step in &system.steps {
        let mut own = step.run.taken.iter().filter(|(command, _)| command.processes.contains(&process));
        let running = own.try_fold(dd.constant(false), |running, (_, taken)| dd.or(&running, taken))?;
        sides[0].push(system.encoder.part(&step.run, &running)?);
        sides[1].push(system.encoder.part(&step.run, &running.not())?);
    }
    Ok(sides)
}
