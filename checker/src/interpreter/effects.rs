//! Runs an effect, which can end in any number of states.

use super::bounds::{Bounds, halves};
use super::call::Journal;
use super::{Fault, Interpreter};
use crate::budget::Stop;
use crate::model::{Range, Statement, VariableId};

/// The most values that the steps out of one state may try.
pub(crate) const MAX_CHOICES: u32 = 1 << 22;
/// Trying this many values costs about as much as ruling them out.
const FEW_VALUES: u64 = 32;

/// Why a run ends before it has given all its results.
pub(super) enum Halt {
    Enough,
    Limit(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Limit(stop)
    }
}

/// Takes one result of an effect.
pub(super) type Sink<'s, 'a, 'm> = dyn FnMut(&mut Run<'a, 'm>, Result<&[i32], Fault>) -> Result<(), Halt> + 's;

/// What the steps out of one state share.
pub(super) struct Run<'a, 'm> {
    pub(super) interpreter: &'a Interpreter<'m>,
    /// If there is one, a `Choose` outside the locals takes only the value that its cell has here.
    pub(super) guide: Option<&'a [i32]>,
    pub(super) journal: Journal<'m>,
    pub(super) choices: u32,
    /// The states that the open calls hold.
    pub(super) inner_states: usize,
    /// How many calls are open.
    pub(super) depth: usize,
}

/// The statements that are left, and the temporaries of the earlier ones.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a> {
    pub(super) effect: &'a [Statement],
    pub(super) temporaries: &'a [i32],
}

impl<'a, 'm> Run<'a, 'm> {
    pub(super) fn new(interpreter: &'a Interpreter<'m>) -> Self {
        Self { interpreter, guide: None, journal: Journal::default(), choices: 0, inner_states: 0, depth: 0 }
    }

    pub(super) fn execute(&mut self, rest: Rest<'_>, before: &[i32], sink: &mut Sink<'_, 'a, 'm>) -> Result<(), Halt> {
        let (mut state, mut temporaries) = (before.to_vec(), rest.temporaries.to_vec());
        for (position, statement) in rest.effect.iter().enumerate() {
            let rest = Rest { effect: &rest.effect[position + 1..], temporaries: &temporaries };
            let goes_on = match statement {
                Statement::Choose(place) => match self.interpreter.locate(place, &state, &temporaries) {
                    Ok(index) => return self.choose(place.variable, index, rest, &mut state, sink),
                    Err(fault) => Err(fault),
                },
                Statement::Call(procedure) => {
                    return self.call(*procedure, &state, &mut |run, returned| match returned {
                        Ok(state) => run.execute(rest, state, sink),
                        Err(fault) => sink(run, Err(fault)),
                    });
                }
                _ => self.interpreter.apply(statement, &mut state, &mut temporaries),
            };
            match goes_on {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(fault) => return sink(self, Err(fault)),
            }
        }
        sink(self, Ok(&state))
    }

    fn choose(
        &mut self,
        variable: VariableId,
        index: usize,
        rest: Rest<'_>,
        state: &mut [i32],
        sink: &mut Sink<'_, 'a, 'm>,
    ) -> Result<(), Halt> {
        let interpreter = self.interpreter;
        let (cell, range) = (interpreter.first_cell(variable) + index, interpreter.model.variable(variable).range);
        let guided = self.guide.filter(|_| !interpreter.is_local(variable)).map(|guide| guide[cell]);
        let mut pending =
            vec![guided.filter(|&value| range.contains(value)).map_or(range, |value| Range::new(value, value))];
        let may_drop = rest.effect.iter().any(|statement| matches!(statement, Statement::Assume(_)));
        let history = self.journal.latest;
        while let Some(values) = pending.pop() {
            if may_drop && values.size() > FEW_VALUES {
                self.count_choice()?;
                let mut bounds = Bounds::exactly(interpreter, state, rest.temporaries);
                bounds.cells[cell] = values;
                if !bounds.drops(rest.effect) {
                    pending.extend(halves(values).into_iter().rev());
                }
                continue;
            }
            for value in values.min..=values.max {
                self.count_choice()?;
                state[cell] = value;
                self.journal.latest = history;
                self.execute(rest, state, sink)?;
            }
        }
        Ok(())
    }

    pub(super) fn count_choice(&mut self) -> Result<(), Stop> {
        self.choices += 1;
        if self.choices > MAX_CHOICES { Err(Stop::Choices) } else { self.interpreter.poll_at(self.choices) }
    }
}

impl Interpreter<'_> {
    /// Runs a statement that has at most one result, and tells whether it has one.
    fn apply(&self, statement: &Statement, state: &mut [i32], temporaries: &mut Vec<i32>) -> Result<bool, Fault> {
        match statement {
            Statement::Assign(place, value) => {
                let cell = self.locate(place, state, temporaries)?;
                let value = self.evaluate(value, state, temporaries)?;
                if !self.model.variable(place.variable).range.contains(value) {
                    return Err(Fault::OutOfRange { variable: place.variable, cell, value });
                }
                state[self.first_cell(place.variable) + cell] = value;
            }
            Statement::Remember(value) => temporaries.push(self.evaluate(value, state, temporaries)?),
            Statement::ShiftDown(variable) => {
                let cells = &mut state[self.cells_of(*variable)];
                cells[0] = 0;
                cells.rotate_left(1);
            }
            Statement::Assume(condition) => return Ok(self.evaluate(condition, state, temporaries)? != 0),
            Statement::Assert(origin, condition) => {
                if self.evaluate(condition, state, temporaries)? == 0 {
                    return Err(Fault::Assertion(*origin));
                }
            }
            Statement::Choose(_) | Statement::Call(_) => unreachable!("it has several results"),
        }
        Ok(true)
    }
}
