//! A state with a value for each clock, and what can happen after each delay from it.

use super::delays::Cut;
use super::{Delays, Time};
use crate::timed::discrete::{Effect, Layout, Machine, Move, Stay};
use crate::timed::formula::{Constraint, Formula};
use crate::timed::halt::Halt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::timed) struct Point<T> {
    pub(in crate::timed) state: Vec<i32>,
    /// By number, so the first is 0.
    pub(in crate::timed) clocks: Vec<T>,
    pub(in crate::timed) time: T,
}

impl<T: Time> Point<T> {
    pub(in crate::timed) fn initial(layout: &Layout<'_>) -> Self {
        Self { state: layout.initial_state(), clocks: vec![T::whole(0); layout.dimension], time: T::whole(0) }
    }

    /// After a delay, and then a move if there is one.
    pub(in crate::timed) fn after(&self, stay: &Stay, delay: &T, effect: Option<&Effect>) -> Self {
        let clocks =
            self.clocks.iter().enumerate().map(|(clock, value)| value.clone().advanced(delay, stay.rate(clock)));
        let mut next =
            Self { state: self.state.clone(), clocks: clocks.collect(), time: self.time.clone() + delay.clone() };
        if let Some(effect) = effect {
            effect.apply(&mut next.state);
            effect.resets.iter().for_each(|&(clock, value)| next.clocks[clock] = T::whole(value.into()));
        }
        next
    }

    /// The delays after which `constraint` is true.
    fn satisfying(&self, stay: &Stay, constraint: Constraint) -> Delays<T> {
        let Constraint { left, right, bound } = constraint;
        let slack = T::whole(bound.value()) + self.clocks[right].clone() - self.clocks[left].clone();
        match stay.rate(left) - stay.rate(right) {
            0 if slack > T::whole(0) || slack == T::whole(0) && !bound.is_strict() => Delays::all(),
            0 => Delays::none(),
            slope @ 1.. => Delays::until(Cut { instant: slack.over(slope), is_after: !bound.is_strict() }),
            slope => Delays::from(Cut { instant: (T::whole(0) - slack).over(-slope), is_after: bound.is_strict() }),
        }
    }

    /// Those of the delays `among` after which all the constraints are true.
    pub(in crate::timed) fn meeting(
        &self,
        stay: &Stay,
        constraints: impl IntoIterator<Item = Constraint>,
        mut among: Delays<T>,
    ) -> Delays<T> {
        for constraint in constraints {
            if among.is_empty() {
                break;
            }
            among = among.and(&self.satisfying(stay, constraint));
        }
        among
    }

    pub(in crate::timed) fn allowed_delays(&self, stay: &Stay) -> Delays<T> {
        let most = if stay.is_urgent { Delays::through(T::whole(0)) } else { Delays::all() };
        self.meeting(stay, stay.invariant.iter().copied(), most)
    }
}

pub(in crate::timed) struct Scene<'p, T> {
    pub(in crate::timed) point: &'p Point<T>,
    pub(in crate::timed) stay: Stay,
    pub(in crate::timed) allowed: Delays<T>,
    /// Each with the delays after which it is enabled, of which there are some.
    pub(in crate::timed) moves: Vec<(Move, Delays<T>)>,
}

impl<'p, T: Time> Scene<'p, T> {
    /// Leaves the point's state loaded.
    pub(in crate::timed) fn new(machine: &mut Machine<'_>, point: &'p Point<T>) -> Result<Self, Halt> {
        machine.load(&point.state);
        let stay = machine.stay()?;
        let mut scene = Self { point, allowed: point.allowed_delays(&stay), stay, moves: Vec::new() };
        let moves = machine.moves(&|guard| !scene.when(guard).is_empty(), None)?;
        let timed = moves.into_iter().filter_map(|candidate| {
            let delays = scene.when(&candidate.enabled);
            (!delays.is_empty()).then_some((candidate, delays))
        });
        scene.moves = timed.collect();
        Ok(scene)
    }

    /// The allowed delays after which `formula` is true.
    pub(in crate::timed) fn when(&self, formula: &Formula) -> Delays<T> {
        match formula {
            Formula::Atom(constraint) => self.allowed.and(&self.point.satisfying(&self.stay, *constraint)),
            Formula::Deadlock(true) => self.allowed.and(&self.moving().beyond()),
            Formula::Deadlock(false) => self.allowed.without(&self.moving().beyond()),
            Formula::All(parts) => parts.iter().fold(self.allowed.clone(), |delays, part| delays.and(&self.when(part))),
            Formula::Any(parts) => parts.iter().fold(Delays::none(), |delays, part| delays.or(&self.when(part))),
        }
    }

    fn moving(&self) -> Delays<T> {
        self.moves.iter().fold(Delays::none(), |union, (_, delays)| union.or(delays))
    }
}
