//! Runs the guards and the effect of one command.

use super::word::Word;
use super::{Encoder, Store};
use crate::budget::Stop;
use crate::model::{Command, Statement, VariableId};
use crate::packed::interval::intersect;
use crate::symbolic::diagrams::{Bdd, Level};
use crate::symbolic::layout::{Cell, Copies};

/// A step under way. Its diagrams are over the source state and the choices made so far, and each
/// solution of `alive` or `faulted` is one way to take the step.
#[derive(Clone)]
pub(crate) struct Run<'a> {
    pub(crate) alive: Bdd,
    pub(crate) faulted: Bdd,
    pub(super) store: Store,
    /// The copies that hold the choices.
    pub(super) choices: Copies,
    pub(super) is_in_call: bool,
    /// The commands of the stages, each with where it is taken.
    pub(crate) taken: Vec<(&'a Command, Bdd)>,
}

impl<'a> Encoder<'a> {
    pub(super) fn begin(&self, alive: Bdd, store: Store, choices: Copies) -> Run<'a> {
        Run { alive, faulted: self.dd.constant(false), store, choices, is_in_call: false, taken: Vec::new() }
    }

    /// Where each scalar has its value.
    pub(super) fn matches(&self, tests: &[(VariableId, i32)], store: &Store) -> Result<Vec<Bdd>, Stop> {
        let scalar = |id| self.read(store, self.layout.cells.of_variable(id).start);
        tests.iter().map(|&(id, value)| scalar(id).is(self.dd, value)).collect()
    }

    /// Where the command is enabled, and where one of its guards faults.
    pub(super) fn guard(&self, command: &Command, store: &Store) -> Result<(Bdd, Bdd), Stop> {
        let dd = self.dd;
        let (mut enabled, mut faulted) = (dd.all(&self.matches(&command.at, store)?)?, dd.constant(false));
        for guard in &command.guards {
            let (holds, fault) = self.test(guard, store, &[])?;
            faulted = dd.or(&faulted, &dd.and(&enabled, &fault)?)?;
            enabled = dd.and(&enabled, &holds)?;
        }
        Ok((enabled, faulted))
    }

    /// Takes a command, given what [`Self::guard`] says of it.
    pub(super) fn take(&self, run: &mut Run<'a>, command: &Command, guard: &(Bdd, Bdd)) -> Result<(), Stop> {
        self.fail(run, &guard.1)?;
        run.alive = self.dd.and(&run.alive, &guard.0)?;
        let mut temporaries = Vec::new();
        for statement in &command.effect {
            if run.alive.is_false() {
                break;
            }
            self.execute(run, statement, &mut temporaries)?;
        }
        Ok(())
    }

    fn execute(&self, run: &mut Run<'a>, statement: &Statement, temporaries: &mut Vec<Word>) -> Result<(), Stop> {
        let dd = self.dd;
        match statement {
            Statement::Assign(place, value) => {
                let (targets, bad_index) = self.locate(place, &run.store, temporaries)?;
                let (value, fault) = self.evaluate(value, &run.store, temporaries)?;
                let misfit = value.is_outside(dd, self.model.variable(place.variable).range)?;
                [bad_index, fault, misfit].iter().try_for_each(|fault| self.fail(run, fault))?;
                targets.iter().try_for_each(|(cell, named)| self.write(run, *cell, named, &value))?;
            }
            Statement::Remember(value) => {
                let (value, fault) = self.evaluate(value, &run.store, temporaries)?;
                self.fail(run, &fault)?;
                temporaries.push(value);
            }
            Statement::ShiftDown(id) => {
                let cells = self.layout.cells.of_variable(*id);
                for cell in cells.clone() {
                    let last = cell + 1 == cells.end;
                    let value = if last { Word::constant(dd, 0) } else { self.read(&run.store, cell + 1).clone() };
                    self.write(run, cell, &dd.constant(true), &value)?;
                }
            }
            Statement::Choose(place) => {
                let (targets, bad_index) = self.locate(place, &run.store, temporaries)?;
                self.fail(run, &bad_index)?;
                for (cell, named) in targets.into_iter().filter(|&(cell, _)| self.layout.cells.width(cell) > 0) {
                    let copy = self.open_choice(run, cell)?;
                    let options = dd.select(&named, &self.is_valid(cell, copy)?, &self.is_blank(cell, copy)?)?;
                    run.alive = dd.and(&run.alive, &options)?;
                    self.write(run, cell, &named, &self.copy(cell, copy)?)?;
                }
            }
            Statement::Assume(condition) => {
                let (holds, fault) = self.test(condition, &run.store, temporaries)?;
                self.fail(run, &fault)?;
                run.alive = dd.and(&run.alive, &holds)?;
            }
            Statement::Assert(_, condition) => {
                let (holds, _) = self.test(condition, &run.store, temporaries)?;
                self.fail(run, &holds.not())?;
            }
            Statement::Call(number) => self.call(run, *number)?,
        }
        Ok(())
    }

    fn fail(&self, run: &mut Run<'a>, fault: &Bdd) -> Result<(), Stop> {
        run.faulted = self.dd.or(&run.faulted, &self.dd.and(&run.alive, fault)?)?;
        run.alive = self.dd.and_not(&run.alive, fault)?;
        Ok(())
    }

    /// A value outside the range of the cell has faulted, or comes from a state that is not reachable.
    fn write(&self, run: &mut Run<'a>, cell: Cell, named: &Bdd, value: &Word) -> Result<(), Stop> {
        let Some(range) = intersect(value.range, self.layout.cells.range(cell)) else { return Ok(()) };
        let mut value = value.narrowed(self.dd, range)?;
        if !named.not().is_false() {
            value = Word::select(self.dd, named, &value, self.read(&run.store, cell))?;
        }
        run.store.insert(cell, value);
        Ok(())
    }

    /// Takes a fresh copy of a cell. It is blank in the ways that have faulted, so that they count once.
    pub(super) fn open_choice(&self, run: &mut Run<'a>, cell: Cell) -> Result<usize, Stop> {
        let copy = run.choices.entry(cell).or_default();
        *copy += 1;
        run.faulted = self.dd.and(&run.faulted, &self.is_blank(cell, *copy)?)?;
        Ok(*copy)
    }

    fn is_blank(&self, cell: Cell, copy: usize) -> Result<Bdd, Stop> {
        self.dd.assignment(self.layout.levels(cell, copy).map(|level| (level, false)))
    }

    /// The levels of the copies that `choices` has and `earlier` has not.
    pub(super) fn levels_since(&self, earlier: &Copies, choices: &Copies) -> Vec<Level> {
        let new = |(&cell, &last): (&Cell, &usize)| {
            (earlier.get(&cell).unwrap_or(&0) + 1..=last).flat_map(move |copy| self.layout.levels(cell, copy))
        };
        choices.iter().flat_map(new).collect()
    }
}
