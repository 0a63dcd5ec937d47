//! Models with far too many states to list.

use crate::ctl::{Formula, Quantifier};
use crate::model::BinaryOp::*;
use crate::model::*;

pub(super) const INT: Range = Range::new(i32::MIN, i32::MAX);
pub(super) const WAITING: i32 = 1;
pub(super) const CRITICAL: i32 = 2;

pub(super) fn read(place: &Place) -> Expr {
    Expr::Read(place.clone())
}

pub(super) fn with(place: &Place, op: BinaryOp, value: i32) -> Expr {
    Expr::binary(op, read(place), Expr::Constant(value))
}

pub(super) fn set(place: &Place, value: i32) -> Statement {
    Statement::Assign(place.clone(), Expr::Constant(value))
}

pub(super) fn command(process: u32, guards: Vec<Expr>, effect: Vec<Statement>) -> Command {
    Command {
        origins: vec![Origin(process)],
        processes: vec![ProcessId(process)],
        guards,
        effect,
        ..Command::default()
    }
}

pub(super) fn scalar(model: &mut Model, range: Range) -> Place {
    let name = format!("v{}", model.variables.len());
    Place::scalar(model.add_variable(Variable::scalar(name, range, 0.clamp(range.min, range.max))))
}

fn array(model: &mut Model, length: u32, max: i32, initial: Vec<i32>) -> Vec<Place> {
    let variable = model.add_variable(Variable::array("a", Range::new(0, max), length, initial));
    (0..length).map(|cell| Place { variable, index: Index::Fixed(cell) }).collect()
}

pub(super) fn always(formula: Formula) -> Formula {
    Formula::Always(Quantifier::All, Box::new(formula))
}

pub(super) fn eventually(quantifier: Quantifier, condition: Expr) -> Formula {
    Formula::Eventually(quantifier, Box::new(Formula::Atom(condition)))
}

/// Bits that each flip by themselves.
pub(super) fn switches(count: u32) -> (Model, Vec<Place>) {
    let mut model = Model::default();
    let bits = array(&mut model, count, 1, Vec::new());
    let flip = |(process, bit): (u32, &Place)| {
        command(process, Vec::new(), vec![Statement::Assign(bit.clone(), with(bit, BitXor, 1))])
    };
    model.stages.push(Stage::new((0..).zip(&bits).map(flip).collect()));
    (model, bits)
}

/// Sets `z` to the product of two free integers, which has no small diagram.
pub(super) fn multiplier() -> Model {
    let mut model = Model::default();
    let [x, y, z] = [(); 3].map(|()| scalar(&mut model, INT));
    model.start.free = vec![x.variable, y.variable];
    let product = Statement::Assign(z, Expr::binary(Multiply, read(&x), read(&y)));
    model.stages.push(Stage::new(vec![command(0, Vec::new(), vec![product])]));
    model
}

/// Processes that work through four local values, wait, and enter a critical section.
pub(super) struct Protocol {
    pub(super) model: Model,
    pub(super) phases: Vec<Place>,
}

impl Protocol {
    /// The tokens are one array, declared apart from the processes that use them.
    pub(super) fn token_ring(count: u32) -> Self {
        let mut model = Model::default();
        let tokens = array(&mut model, count, 1, vec![1]);
        Self::new(model, count, |process, phase| {
            let (own, next) = (&tokens[process as usize], &tokens[(process as usize + 1) % tokens.len()]);
            let (holds, pass) = (with(own, Equal, 1), [set(own, 0), set(next, 1)]);
            vec![
                command(process, vec![with(phase, Equal, 0), holds.clone()], pass.to_vec()),
                command(process, vec![with(phase, Equal, WAITING), holds], vec![set(phase, CRITICAL)]),
                command(process, vec![with(phase, Equal, CRITICAL)], [&pass[..], &[set(phase, 0)]].concat()),
            ]
        })
    }

    pub(super) fn test_and_set(count: u32) -> Self {
        let mut model = Model::default();
        let lock = scalar(&mut model, Range::new(0, 1));
        Self::new(model, count, |process, phase| {
            let may_enter = vec![with(phase, Equal, WAITING), with(&lock, Equal, 0)];
            vec![
                command(process, may_enter, vec![set(&lock, 1), set(phase, CRITICAL)]),
                command(process, vec![with(phase, Equal, CRITICAL)], vec![set(&lock, 0), set(phase, 0)]),
            ]
        })
    }

    fn new(mut model: Model, count: u32, entry_and_exit: impl Fn(u32, &Place) -> Vec<Command>) -> Self {
        let (mut commands, mut phases) = (Vec::new(), Vec::new());
        for (process, work) in (0..).zip(array(&mut model, count, 3, Vec::new())) {
            let phase = scalar(&mut model, Range::new(0, CRITICAL));
            let names = ["idle", "waiting", "critical"].map(String::from).to_vec();
            model.variables[phase.variable.index()].display = Display::Names(names);
            let (idle, more) = (with(&phase, Equal, 0), Statement::Assign(work.clone(), with(&work, Add, 1)));
            commands.push(command(process, vec![idle.clone(), with(&work, Less, 3)], vec![more]));
            commands.push(command(
                process,
                vec![idle, with(&work, Equal, 3)],
                vec![set(&work, 0), set(&phase, WAITING)],
            ));
            commands.extend(entry_and_exit(process, &phase));
            phases.push(phase);
        }
        model.stages.push(Stage::new(commands));
        Self { model, phases }
    }

    pub(super) fn exclusion(&self) -> Formula {
        let inside = self.phases.iter().map(|phase| with(phase, Equal, CRITICAL));
        let count = inside.fold(Expr::Constant(0), |sum, one| Expr::binary(Add, sum, one));
        always(Formula::Atom(Expr::binary(LessOrEqual, count, Expr::Constant(1))))
    }

    /// Whenever the first process waits, it can enter, or it must.
    pub(super) fn response(&self, quantifier: Quantifier) -> Formula {
        let is_content = Formula::Atom(with(&self.phases[0], NotEqual, WAITING));
        let enters = eventually(quantifier, with(&self.phases[0], Equal, CRITICAL));
        always(Formula::Or(Box::new(is_content), Box::new(enters)))
    }

    pub(super) fn can_always_enter(&self) -> Formula {
        always(eventually(Quantifier::Some, with(&self.phases[0], Equal, CRITICAL)))
    }
}
