//! Small random networks, in a form that the oracle can read without the checker's code.

use fastrand::Rng;

use super::build::{self, assign, binary, increment, is, read, set};
use crate::model::{BinaryOp, VariableId};
use crate::timed::{Channel, ClockTest, Condition, Direction, Expr, LocationKind, Network};

pub(super) const MAX_DATA: i32 = 2;
pub(super) const MAX_BOUND: i32 = 4;
pub(super) const MAX_RESET: i32 = 1;

#[derive(Clone, Debug)]
pub(super) enum Test {
    /// With `adds_data`, the one integer of the network is added to the bound.
    Clock {
        clock: usize,
        minus: Option<usize>,
        op: BinaryOp,
        bound: i32,
        adds_data: bool,
    },
    Data(i32),
    At(usize, usize),
    Deadlock,
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Update {
    Reset(usize, i32),
    ResetToParity(usize),
    Set(i32),
    Increment,
}

#[derive(Clone, Debug)]
pub(super) struct ToyEdge {
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) guard: Test,
    pub(super) port: Option<(usize, Direction)>,
    pub(super) updates: Vec<Update>,
}

#[derive(Clone, Debug)]
pub(super) struct ToyProcess {
    pub(super) locations: Vec<(LocationKind, Test)>,
    pub(super) edges: Vec<ToyEdge>,
    pub(super) priority: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Toy {
    pub(super) clocks: usize,
    pub(super) channels: Vec<Channel>,
    pub(super) processes: Vec<ToyProcess>,
}

pub(super) struct Generator {
    random: Rng,
    /// Whether no condition may be strict, even by negation. Whole delays then reach every location.
    is_closed: bool,
    has_differences: bool,
    pub(super) toy: Toy,
}

impl Generator {
    pub(super) fn new(seed: u64, is_closed: bool) -> Self {
        let mut random = Rng::with_seed(seed);
        let has_priorities = !is_closed && random.u8(..4) == 0;
        let priority = |random: &mut Rng| if has_priorities { random.i32(-1..=1) } else { 0 };
        let channels = (0..3).map(|_| Channel {
            is_urgent: random.u8(..5) == 0,
            is_broadcast: random.bool(),
            priorities: vec![priority(&mut random)],
        });
        let toy = Toy {
            channels: channels.collect(),
            clocks: 2 + usize::from(seed.is_multiple_of(4)),
            processes: Vec::new(),
        };
        let mut generator = Self { has_differences: random.u8(..3) == 0, random, is_closed, toy };
        for _ in 0..generator.random.usize(1..=3) {
            let process = ToyProcess { priority: priority(&mut generator.random), ..generator.process() };
            generator.toy.processes.push(process);
        }
        generator
    }

    fn chance(&mut self, one_in: u8) -> bool {
        self.random.u8(..one_in) == 0
    }

    fn clock_test(&mut self, closed: &[BinaryOp], open: &[BinaryOp], least: i32) -> Test {
        let ops = if self.is_closed || self.random.bool() { closed } else { open };
        let (clock, op) = (self.random.usize(..self.toy.clocks), ops[self.random.usize(..ops.len())]);
        let minus = (self.has_differences && self.chance(3)).then_some((clock + 1) % self.toy.clocks);
        let adds_data = self.chance(6);
        let least = if minus.is_some() && least == 0 { -2 } else { least };
        let bound = self.random.i32(least..=if adds_data { MAX_BOUND - MAX_DATA } else { MAX_BOUND - 1 });
        Test::Clock { clock, minus, op, bound, adds_data }
    }

    fn comparison(&mut self) -> Test {
        use BinaryOp::*;
        self.clock_test(&[LessOrEqual, GreaterOrEqual, GreaterOrEqual, Equal], &[Less, Greater, Greater, NotEqual], 0)
    }

    fn process(&mut self) -> ToyProcess {
        let size = self.random.usize(2..=4);
        let location = |_| {
            let kind = match self.random.u8(..14) {
                0 => LocationKind::Urgent,
                1 => LocationKind::Committed,
                _ => LocationKind::Ordinary,
            };
            let limit = self.random.bool().then(|| self.clock_test(&[BinaryOp::LessOrEqual], &[BinaryOp::Less], 1));
            (kind, Test::All(limit.into_iter().collect()))
        };
        let locations = (0..size).map(location).collect();
        let edges = (0..self.random.usize(size..=size + 3)).map(|number| self.edge(number % size, size));
        ToyProcess { locations, edges: edges.collect(), priority: 0 }
    }

    fn edge(&mut self, source: usize, size: usize) -> ToyEdge {
        let direction = if self.random.bool() { Direction::Send } else { Direction::Receive };
        let port = self.chance(2).then(|| (self.random.usize(..2) + usize::from(self.chance(5)), direction));
        let is_untimed = port.is_some_and(|(channel, direction)| {
            let channel = &self.toy.channels[channel];
            channel.is_urgent || self.is_closed && channel.is_broadcast && direction == Direction::Receive
        });
        let mut tests: Vec<Test> =
            (0..if is_untimed { 0 } else { self.random.u8(..=2) }).map(|_| self.comparison()).collect();
        tests.extend(self.chance(5).then(|| Test::Data(self.random.i32(0..=1))));
        let guard = if !tests.is_empty() && self.chance(8) { Test::Any(tests) } else { Test::All(tests) };
        let updates = (0..self.random.u8(..=2)).map(|_| match self.random.u8(..12) {
            0 => Update::Increment,
            1 | 2 => Update::Set(self.random.i32(0..=MAX_DATA)),
            3 => Update::Reset(self.random.usize(..self.toy.clocks), MAX_RESET),
            4 => Update::ResetToParity(self.random.usize(..self.toy.clocks)),
            _ => Update::Reset(self.random.usize(..self.toy.clocks), 0),
        });
        let updates = updates.collect();
        ToyEdge { source, target: self.random.usize(..size), guard, port, updates }
    }

    pub(super) fn formula(&mut self, depth: u8) -> Test {
        let process = self.random.usize(..self.toy.processes.len());
        match self.random.u8(if depth == 0 { 0..7 } else { 0..16 }) {
            0 => Test::Data(self.random.i32(0..=MAX_DATA)),
            1 | 2 => self.comparison(),
            3 if !self.is_closed => Test::Deadlock,
            3..7 => Test::At(process, self.random.usize(..self.toy.processes[process].locations.len())),
            7 | 8 if !self.is_closed => Test::Not(Box::new(self.formula(depth - 1))),
            7..13 => Test::All(vec![self.formula(depth - 1), self.formula(depth - 1)]),
            _ => Test::Any(vec![self.formula(depth - 1), self.formula(depth - 1)]),
        }
    }
}

const DATA: VariableId = VariableId(0);

impl Toy {
    fn variable(&self, position: usize) -> VariableId {
        VariableId(1 + position as u32)
    }

    /// Its variables are the integer, the clocks, the channels and the locations.
    pub(super) fn network(&self) -> Network {
        let mut network = Network::default();
        network.integer("data", MAX_DATA);
        (0..self.clocks).for_each(|clock| _ = network.clock(&format!("x{clock}")));
        let channels: Vec<_> = self.channels.iter().map(|channel| network.channel(channel.clone())).collect();
        for (number, process) in self.processes.iter().enumerate() {
            network.process(process.locations.len());
            network.processes[number].priority = process.priority;
            for (location, (kind, invariant)) in process.locations.iter().enumerate() {
                network.at(location).kind = *kind;
                network.at(location).invariant = self.condition(invariant);
            }
            for edge in &process.edges {
                let lowered = network.edge(edge.source as u32, edge.target as u32).when(self.condition(&edge.guard));
                lowered.synchronisation = edge.port.map(|(channel, direction)| (channels[channel].into(), direction));
                lowered.update = edge.updates.iter().map(|&update| self.update(update)).collect();
            }
        }
        network
    }

    fn update(&self, update: Update) -> Expr {
        match update {
            Update::Reset(clock, value) => set(self.variable(clock), value),
            Update::ResetToParity(clock) => {
                assign(self.variable(clock), binary(BinaryOp::Remainder, read(DATA), Expr::Constant(2)))
            }
            Update::Set(value) => set(DATA, value),
            Update::Increment => increment(DATA),
        }
    }

    pub(super) fn condition(&self, test: &Test) -> Condition {
        let each = |tests: &[Test]| tests.iter().map(|test| self.condition(test)).collect();
        match *test {
            Test::Clock { clock, minus, op, bound, adds_data } => {
                let added = if adds_data { read(DATA) } else { Expr::Constant(0) };
                let bound = binary(BinaryOp::Add, Expr::Constant(bound), added);
                let (clock, minus) = (self.variable(clock).into(), minus.map(|minus| self.variable(minus).into()));
                Condition::Clock(Box::new(ClockTest { clock, minus, op, bound }))
            }
            Test::Data(value) => is(DATA, value),
            Test::At(process, location) => {
                is(self.variable(self.clocks + self.channels.len() + process), location as i32)
            }
            Test::Deadlock => Condition::Deadlock,
            Test::Not(ref test) => build::not(self.condition(test)),
            Test::All(ref tests) => Condition::All(each(tests)),
            Test::Any(ref tests) => Condition::Any(each(tests)),
        }
    }
}
