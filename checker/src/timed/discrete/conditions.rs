//! Evaluates the integers in guards, invariants and queries.

use super::{Kind, Machine};
use crate::model::{BinaryOp, ModelError};
use crate::timed::formula::{Bound, Constraint, Formula};
use crate::timed::halt::{Evaluated, Halt, catch_fault, fault, malformed};
use crate::timed::{ClockTest, Condition, Location, LocationKind, Place};

/// How time may pass in a state.
#[derive(Clone, Debug, Default)]
pub(in crate::timed) struct Stay {
    pub(in crate::timed) invariant: Vec<Constraint>,
    /// Whether it may not pass at all.
    pub(in crate::timed) is_urgent: bool,
    /// The clocks whose rate is set. None is negative.
    pub(in crate::timed) rates: Vec<(usize, i32)>,
}

impl Stay {
    pub(in crate::timed) fn rate(&self, clock: usize) -> i32 {
        let set = self.rates.iter().find(|&&(other, _)| other == clock);
        set.map_or(i32::from(clock != 0), |&(_, rate)| rate)
    }

    /// Whether time may pass for ever.
    pub(in crate::timed) fn is_endless(&self) -> bool {
        !self.is_urgent && self.invariant.iter().all(|limit| self.rate(limit.left) <= self.rate(limit.right))
    }
}

type Rates = Vec<(usize, i32)>;

impl<'a> Machine<'a> {
    pub(in crate::timed) fn formula(&mut self, condition: &Condition) -> Evaluated<Formula> {
        self.resolve(condition, &mut Vec::new())
    }

    fn resolve(&mut self, condition: &Condition, rates: &mut Rates) -> Evaluated<Formula> {
        let mut formula = Formula::from(matches!(condition, Condition::All(_) | Condition::Forall(..)));
        match condition {
            Condition::Data(expr) => return Ok(Formula::from(self.evaluate(expr)? != 0)),
            Condition::Clock(test) => return self.compare(test),
            Condition::Deadlock => return Ok(Formula::Deadlock(true)),
            Condition::Not(body) => return Ok(self.resolve(body, rates)?.negated()),
            Condition::Rate(rate) => {
                rates.push((self.clock(&rate.0)?, self.evaluate(&rate.1)?));
                return Ok(Formula::from(true));
            }
            Condition::All(parts) => {
                for part in parts {
                    formula = formula.and(self.resolve(part, rates)?);
                    if formula.is_false() {
                        break;
                    }
                }
            }
            Condition::Any(parts) => {
                for part in parts {
                    formula = formula.or(self.resolve(part, rates)?);
                    if formula.is_true() {
                        break;
                    }
                }
            }
            Condition::Forall(local, body) | Condition::Exists(local, body) => {
                let is_all = formula.is_true();
                for value in self.values_of(*local) {
                    self.spend(16)?;
                    self.bind(*local, value);
                    let part = self.resolve(body, rates)?;
                    formula = if is_all { formula.and(part) } else { formula.or(part) };
                    let is_decided = if is_all { formula.is_false() } else { formula.is_true() };
                    if is_decided {
                        break;
                    }
                }
            }
        }
        Ok(formula)
    }

    fn clock(&mut self, place: &Place) -> Evaluated<usize> {
        match self.layout.cells[self.address(place)?].kind {
            Kind::Clock(clock) => Ok(clock),
            _ => malformed("a clock test or a rate names no clock"),
        }
    }

    fn compare(&mut self, test: &ClockTest) -> Evaluated<Formula> {
        let left = self.clock(&test.clock)?;
        let right = test.minus.as_ref().map_or(Ok(0), |place| self.clock(place))?;
        let value = self.evaluate(&test.bound)?.into();
        let below = Constraint::new(left, right, Bound::below(value));
        let at_most = Constraint::new(left, right, Bound::at_most(value));
        Ok(match test.op {
            BinaryOp::Less => below.into(),
            BinaryOp::LessOrEqual => at_most.into(),
            BinaryOp::Greater => at_most.negated().into(),
            BinaryOp::GreaterOrEqual => below.negated().into(),
            BinaryOp::Equal => Formula::from(at_most).and(below.negated().into()),
            _ => Formula::from(below).or(at_most.negated().into()),
        })
    }

    /// The position of the process's location, and the location.
    pub(super) fn location(&self, process: usize) -> (usize, &'a Location) {
        let process = &self.layout.network.processes[process];
        let position = self.memory[self.layout.address(process.location)] as usize;
        (position, &process.locations[position])
    }

    /// Adds what one process's location says. False if its invariant is, whatever the clocks are.
    pub(in crate::timed) fn add_location(&mut self, process: usize, stay: &mut Stay) -> Evaluated<bool> {
        let (position, location) = self.location(process);
        stay.is_urgent |= location.kind != LocationKind::Ordinary;
        if matches!(&location.invariant, Condition::All(parts) if parts.is_empty()) {
            return Ok(true);
        }
        let invariant = self.resolve(&location.invariant, &mut stay.rates)?;
        if invariant.is_false() {
            return Ok(false);
        }
        if !invariant.flatten_into(&mut stay.invariant) {
            let name = self.layout.location_name(process, position as i32);
            let what = format!("the invariant of `{name}` is a disjunction of clock bounds, which is not supported");
            return Err(Halt::unsupported(what).into());
        }
        Ok(true)
    }

    /// `None` if an invariant is false whatever the clocks are.
    pub(super) fn try_stay(&mut self) -> Evaluated<Option<Stay>> {
        let mut stay = Stay::default();
        for process in 0..self.layout.network.processes.len() {
            if !self.add_location(process, &mut stay)? {
                return Ok(None);
            }
        }
        for &(clock, rate) in &stay.rates {
            if rate < 0 {
                return Err(Halt::unsupported("a clock with a negative rate is not supported").into());
            }
            if rate != stay.rate(clock) {
                return fault(format!("the invariants give one clock the rates {} and {rate}", stay.rate(clock)));
            }
        }
        stay.is_urgent = stay.is_urgent || self.layout.has_urgent_channels && self.can_synchronise_urgently()?;
        Ok(Some(stay))
    }

    /// Only the initial state can fail to have one, since no move leads to such a state.
    pub(in crate::timed) fn stay(&mut self) -> Result<Stay, Halt> {
        match catch_fault(self.try_stay())? {
            Ok(stay) => stay.ok_or(Halt::Refusal(ModelError::NoInitialState)),
            Err(fault) => Err(Halt::unsupported(format!("an initial invariant cannot be evaluated: {fault}"))),
        }
    }
}
