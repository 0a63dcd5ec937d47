//! Steps through a network for the simulator, the debugger and replays.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use num_traits::{ToPrimitive, Zero};
use rustc_hash::FxBuildHasher;

use super::rational::{decode, encode, parse, show};
use super::{Delays, Point, Rational, Scene, Time, simplest_delay};
use crate::kinds::{self, OTHER_KIND};
use crate::model::{Display, ModelError, VariableId};
use crate::report::{Outcome, Property};
use crate::simulator::{State, Stepper, Successor};
use crate::timed::aim::Aim;
use crate::timed::discrete::{Kind, Layout, Machine, Move};
use crate::timed::halt::{Evaluated, Halt, catch_fault};
use crate::timed::validate::Validator;
use crate::timed::{Condition, Expr, Network};
use crate::trace::{Column, Value};

/// The name of the last column. No variable can have it.
const ELAPSED: &str = "(time)";
/// Where nothing bounds a random delay, it is at most this much longer than it has to be.
const MOST_IDLE: u32 = 10;

pub(in crate::timed) struct Runner<'n> {
    pub(in crate::timed) layout: Layout<'n>,
    pub(in crate::timed) validator: Validator<'n>,
    columns: Vec<Column>,
    /// The address behind each column but the last.
    shown: Vec<usize>,
    /// Its constants tell which states count as the same.
    aim: Aim,
    seed: Option<u64>,
}

pub(crate) fn stepper<'n>(network: &'n Network, property: &Property) -> Result<Box<dyn Stepper + 'n>, ModelError> {
    let mut runner = Runner::new(network)?;
    runner.aim = Aim::of(property, &runner.validator)?;
    Ok(Box::new(runner))
}

impl<'n> Runner<'n> {
    pub(in crate::timed) fn new(network: &'n Network) -> Result<Self, ModelError> {
        let (validator, layout) = (Validator::new(network)?, Layout::new(network));
        let stay = Machine::new(&layout).stay().map_err(|halt| match halt {
            Halt::Refusal(error) => error,
            other => ModelError::Unsupported(other.describe()),
        })?;
        if !Point::initial(&layout).allowed_delays(&stay).contains(&Rational::zero()) {
            return Err(ModelError::NoInitialState);
        }
        let is_shown = |&address: &usize| {
            let varies = matches!(layout.cells[address].kind, Kind::State(_) | Kind::Location(_) | Kind::Clock(_));
            varies && *layout.display(address) != Display::Hidden
        };
        let shown: Vec<usize> = (0..layout.cells.len()).filter(is_shown).collect();
        let mut columns: Vec<Column> = shown.iter().map(|&address| layout.column(address)).collect();
        columns.push(Column::new(VariableId(network.variables.len() as u32), ELAPSED.to_owned(), None, None));
        Ok(Self { layout, validator, columns, shown, aim: Aim::Nothing, seed: None })
    }

    pub(super) fn point(&self, state: &State) -> Point<Rational> {
        let (cells, mut words) = state.0.split_at(self.layout.state.len());
        let clocks = (0..self.layout.dimension).map(|_| decode(&mut words)).collect();
        Point { state: cells.to_vec(), clocks, time: decode(&mut words) }
    }

    /// The step that waits for `delay`, and then takes a move if there is one.
    pub(super) fn step(&self, scene: &Scene<'_, Rational>, delay: &Rational, taken: Option<&Move>) -> Successor {
        let origins = taken.map(|taken| self.layout.origins(&taken.parts)).unwrap_or_default();
        let target = match taken.map(|taken| taken.effect.as_ref()).transpose() {
            Ok(effect) => Ok(state_of(scene.point.after(&scene.stay, delay, effect))),
            Err(fault) => Err(fault.clone()),
        };
        Successor { delay: Some(show(delay)), ..Successor::new(origins, target) }
    }

    fn value_at(&self, address: usize, point: &Point<Rational>) -> Value {
        match (self.layout.cells[address].kind, self.layout.display(address)) {
            (Kind::Clock(clock), _) => show(&point.clocks[clock]),
            (Kind::State(at) | Kind::Location(at), Display::Names(names)) => {
                Value::Name(names[point.state[at] as usize].clone())
            }
            (Kind::State(at) | Kind::Location(at), _) => Value::Number(point.state[at].into()),
            _ => Value::Empty,
        }
    }

    fn watch(&self, machine: &mut Machine<'_>, condition: &Condition, point: &Point<Rational>) -> Evaluated<Value> {
        machine.load(&point.state);
        if let Condition::Data(expr) = condition {
            if let Expr::Read(place) = expr
                && let Kind::Clock(clock) = self.layout.cells[machine.address(place)?].kind
            {
                return Ok(show(&point.clocks[clock]));
            }
            return Ok(Value::Number(machine.evaluate(expr)?.into()));
        }
        let formula = machine.formula(condition)?;
        Ok(Value::Number(Scene::new(machine, point)?.when(&formula).contains(&Rational::zero()).into()))
    }
}

fn state_of(point: Point<Rational>) -> State {
    let mut words = point.state;
    point.clocks.iter().chain([&point.time]).for_each(|time| encode(time, &mut words));
    State(words)
}

/// The simplest delay, or a whole number more.
fn random_delay(delays: &Delays<Rational>, now: &Rational, random: &mut fastrand::Rng) -> Option<Rational> {
    let first = simplest_delay(delays, now)?;
    let room = delays.end().map_or(MOST_IDLE, |end| (&end.instant - &first).floor().to_u32().unwrap_or(u32::MAX));
    let later = &first + Rational::whole(random.u32(0..=room).into());
    Some(if delays.contains(&later) { later } else { first })
}

impl Stepper for Runner<'_> {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn initial(&self) -> State {
        state_of(Point::initial(&self.layout))
    }

    fn values(&self, state: &State) -> Vec<Value> {
        let point = self.point(state);
        self.shown.iter().map(|&address| self.value_at(address, &point)).chain([show(&point.time)]).collect()
    }

    fn for_each_successor(
        &self,
        state: &State,
        wanted: &[Option<Value>],
        visit: &mut dyn FnMut(Successor) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let point = self.point(state);
        let scene = match Scene::new(&mut Machine::new(&self.layout), &point) {
            Ok(scene) => scene,
            Err(halt) => return visit(Successor::new(Vec::new(), Err(halt.describe()))),
        };
        let wanted = wanted.get(self.shown.len()).and_then(|time| Some(parse(time.as_ref()?)? - &point.time));
        let mut random = self.seed.map(|seed| fastrand::Rng::with_seed(FxBuildHasher.hash_one((seed, state))));
        for (candidate, delays) in &scene.moves {
            let delay = match (&wanted, &mut random) {
                // A step that faults has no target, so its time is not saved.
                (Some(delay), _) if candidate.effect.is_ok() => delays.contains(delay).then(|| delay.clone()),
                (_, Some(random)) => random_delay(delays, &point.time, random),
                (_, None) => simplest_delay(delays, &point.time),
            };
            if let Some(delay) = delay {
                visit(self.step(&scene, &delay, Some(candidate)))?;
            }
        }
        match wanted.filter(|delay| !delay.is_zero() && scene.allowed.contains(delay)) {
            Some(delay) => visit(self.step(&scene, &delay, None)),
            None => ControlFlow::Continue(()),
        }
    }

    fn evaluate(&self, condition: &kinds::Condition, state: &State) -> Result<Value, String> {
        let kinds::Condition::Timed(condition) = condition else { return Err(OTHER_KIND.to_owned()) };
        self.validator.question(condition).map_err(|error| error.to_string())?;
        let value = self.watch(&mut Machine::new(&self.layout), condition, &self.point(state));
        catch_fault(value).map_err(|halt| halt.describe())?
    }

    fn judge(&self, property: &Property, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        self.proved_by(&Aim::of(property, &self.validator).ok()?, run, cycle_start)
    }

    fn start_randomly(&mut self, seed: u64) {
        self.seed = Some(seed);
    }

    fn closes(&self, run: &[Successor], cycle_start: usize) -> bool {
        self.ending(&self.aim, &self.points(run), run, cycle_start).is_some()
    }
}
