//! Puts commands together into the steps of the system, and turns steps into relations.

use super::word::Word;
use super::{Encoder, Run, Store};
use crate::budget::Stop;
use crate::model::Stage;
use crate::symbolic::diagrams::{Bdd, Level};
use crate::symbolic::layout::Copies;
use crate::symbolic::parts::Part;

impl<'a> Encoder<'a> {
    /// One for each command of a single stage. Several stages give one, which chooses their commands.
    pub(crate) fn steps(&self) -> Result<Vec<Run<'a>>, Stop> {
        let (dd, stages) = (self.dd, &self.model.stages);
        let guards = stages.iter().map(|stage| self.guards(stage)).collect::<Result<Vec<_>, _>>()?;
        let mut whole = self.begin(dd.constant(true), Store::new(), Copies::new());
        if let [stage] = &stages[..] {
            let alone = |(command, guard)| {
                let mut run = Run { taken: vec![(command, dd.constant(true))], ..whole.clone() };
                self.take(&mut run, command, guard).map(|()| run)
            };
            return stage.commands.iter().zip(&guards[0]).map(alone).collect();
        }

        // Not even an earlier stage faults where a later one has nothing to take.
        for guards in &guards {
            let idle = guards.iter().flat_map(|(enabled, faulted)| [enabled.not(), faulted.not()]);
            whole.alive = dd.and_not(&whole.alive, &dd.all(&idle.collect::<Vec<_>>())?)?;
        }
        for (number, guards) in guards.iter().enumerate() {
            self.take_any(&mut whole, number, guards)?;
        }
        Ok(vec![whole])
    }

    fn guards(&self, stage: &Stage) -> Result<Vec<(Bdd, Bdd)>, Stop> {
        let (dd, state) = (self.dd, Store::new());
        let unrestricted = dd.all(&self.matches(&stage.priority, &state)?.iter().map(Bdd::not).collect::<Vec<_>>())?;
        let guards = stage.commands.iter().map(|command| match self.guard(command, &state)? {
            guard if command.prioritised => Ok(guard),
            (enabled, faulted) => Ok((dd.and(&enabled, &unrestricted)?, dd.and(&faulted, &unrestricted)?)),
        });
        guards.collect()
    }

    fn take_any(&self, whole: &mut Run<'a>, stage: usize, guards: &[(Bdd, Bdd)]) -> Result<(), Stop> {
        let (dd, selector) = (self.dd, self.layout.cells.selector(stage));
        let copy = self.open_choice(whole, selector)?;
        let (selector, is_valid) = (self.copy(selector, copy)?, self.is_valid(selector, copy)?);
        let before = self.begin(dd.and(&whole.alive, &is_valid)?, whole.store.clone(), whole.choices.clone());
        whole.alive = dd.constant(false);
        for (number, (command, guard)) in self.model.stages[stage].commands.iter().zip(guards).enumerate() {
            let selected = selector.is(dd, number as i32)?;
            let mut run = Run { alive: dd.and(&before.alive, &selected)?, ..before.clone() };
            whole.taken.push((command, run.alive.clone()));
            self.take(&mut run, command, guard)?;

            self.blank_choices_of(&run.choices, whole)?;
            self.blank_choices_of(&whole.choices, &mut run)?;
            whole.alive = dd.or(&whole.alive, &run.alive)?;
            whole.faulted = dd.or(&whole.faulted, &run.faulted)?;
            for (&cell, value) in run.store.iter().filter(|&(&cell, value)| value != self.read(&before.store, cell)) {
                let merged = Word::select(dd, &selected, value, self.read(&whole.store, cell))?;
                whole.store.insert(cell, merged);
            }
        }
        Ok(())
    }

    /// Adds choices that the run does not make.
    fn blank_choices_of(&self, choices: &Copies, run: &mut Run<'a>) -> Result<(), Stop> {
        let blank =
            self.dd.assignment(self.levels_since(&run.choices, choices).into_iter().map(|level| (level, false)))?;
        run.alive = self.dd.and(&run.alive, &blank)?;
        run.faulted = self.dd.and(&run.faulted, &blank)?;
        for (&cell, &count) in choices {
            let known = run.choices.entry(cell).or_default();
            *known = count.max(*known);
        }
        Ok(())
    }

    pub(crate) fn choice_levels(&self, step: &Run<'a>) -> Vec<Level> {
        self.levels_since(&Copies::new(), &step.choices)
    }

    /// The relation of the ways to take a step that lie in `only`.
    pub(crate) fn part(&self, step: &Run<'a>, only: &Bdd) -> Result<Part, Stop> {
        self.part_since(&self.begin(self.dd.constant(true), Store::new(), Copies::new()), step, only)
    }

    /// Relates the latest copies of the cells in `start` to their values in `end`.
    pub(super) fn part_since(&self, start: &Run<'a>, end: &Run<'a>, only: &Bdd) -> Result<Part, Stop> {
        let dd = self.dd;
        let (mut relation, mut changed) = (dd.and(&end.alive, only)?, Vec::new());
        for (&cell, value) in end.store.iter().filter(|&(&cell, value)| value != self.read(&start.store, cell)) {
            let levels = || self.layout.levels(cell, *start.choices.get(&cell).unwrap_or(&0));
            relation = dd.and(&relation, &self.holds_value(levels().map(|level| level + 1), value)?)?;
            changed.extend(levels());
        }
        let choices = dd.variables(self.levels_since(&start.choices, &end.choices))?;
        Part::new(dd, dd.exists(&choices, &relation)?, changed.into_iter().collect())
    }

    /// Where the variables at `levels` are the low bits of `value`.
    pub(super) fn holds_value(&self, levels: impl Iterator<Item = Level>, value: &Word) -> Result<Bdd, Stop> {
        let dd = self.dd;
        let mut bits = levels.enumerate();
        bits.try_fold(dd.constant(true), |same, (at, level)| {
            dd.and_not(&same, &dd.xor(&dd.variable(level)?, value.bit(at))?)
        })
    }
}
