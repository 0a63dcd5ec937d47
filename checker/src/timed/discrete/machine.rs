//! Evaluates expressions in a memory whose changes can be undone.

use super::{Kind, Layout};
use crate::model::{BinaryOp, VariableId};
use crate::timed::formula::Reset;
use crate::timed::halt::{Evaluated, Halt, fault, malformed};
use crate::timed::{Expr, Place, Quantifier, Root};

/// How many loop rounds, calls and selections the moves of one state may take together.
const MAX_WORK: u64 = 10_000_000;

pub(in crate::timed) struct Machine<'a> {
    pub(in crate::timed) layout: &'a Layout<'a>,
    pub(super) memory: Vec<i32>,
    /// The cells of the state that were stored in, each with the value before.
    pub(super) trail: Vec<(usize, i32)>,
    pub(super) resets: Vec<Reset>,
    pub(super) is_updating: bool,
    /// The parameters of the calls that are being prepared: address, value and whether it is a reference.
    pub(super) arguments: Vec<(usize, i32, bool)>,
    work: u64,
    pub(in crate::timed) max_work: u64,
}

impl<'a> Machine<'a> {
    pub(in crate::timed) fn new(layout: &'a Layout<'a>) -> Self {
        let memory = layout.memory.clone();
        Self {
            layout,
            memory,
            trail: Vec::new(),
            resets: Vec::new(),
            is_updating: false,
            arguments: Vec::new(),
            work: 0,
            max_work: MAX_WORK,
        }
    }

    /// Everything else is about the state that was loaded last.
    pub(in crate::timed) fn load(&mut self, state: &[i32]) {
        for (&address, &value) in self.layout.state.iter().zip(state) {
            self.memory[address] = value;
        }
        self.trail.clear();
        self.resets.clear();
        self.arguments.clear();
        (self.is_updating, self.work) = (false, 0);
    }

    pub(super) fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.work += work;
        if self.work > self.max_work {
            let reason = format!("an evaluation takes more than {} steps; a loop may never end", self.max_work);
            return Err(Halt::Limit(reason));
        }
        Ok(())
    }

    pub(super) fn bind(&mut self, local: VariableId, value: i32) {
        self.memory[self.layout.address(local)] = value;
    }

    pub(super) fn values_of(&self, local: VariableId) -> std::ops::RangeInclusive<i32> {
        let range = self.layout.variable(local).range;
        range.min..=range.max
    }

    pub(in crate::timed) fn address(&mut self, place: &Place) -> Evaluated<usize> {
        let root = match &place.root {
            Root::Variable(id) => self.layout.address(*id),
            Root::Reference(id) => self.memory[self.layout.address(*id)] as u32 as usize,
            Root::Conditional(parts) => {
                let is_first = self.evaluate(&parts.0)? != 0;
                self.address(if is_first { &parts.1 } else { &parts.2 })?
            }
            Root::After(parts) => {
                self.evaluate(&parts.0)?;
                self.address(&parts.1)?
            }
        };
        let mut address = root as u64 + u64::from(place.offset);
        for subscript in &place.subscripts {
            let index = self.evaluate(&subscript.index)?;
            let (first, length) = (i64::from(subscript.first), i64::from(subscript.length));
            if !(first..first + length).contains(&index.into()) {
                let array = self.layout.variable(self.layout.cells[self.inside(address)?].variable);
                let last = first + length - 1;
                return fault(format!("index {index} is outside `{}`, whose indices are {first}..{last}", array.name));
            }
            address = address.saturating_add((i64::from(index) - first) as u64 * u64::from(subscript.stride));
        }
        self.inside(address)
    }

    #[inline]
    fn inside(&self, address: u64) -> Evaluated<usize> {
        if address < self.memory.len() as u64 {
            Ok(address as usize)
        } else {
            malformed("a place is past the last cell")
        }
    }

    /// The addresses of a run of cells.
    pub(super) fn run_at(&mut self, address: usize, cells: u32) -> Evaluated<std::ops::Range<usize>> {
        self.spend(u64::from(cells) / 8)?;
        self.inside(address as u64 + u64::from(cells.saturating_sub(1)))?;
        Ok(address..address + cells as usize)
    }

    #[inline]
    pub(super) fn read(&self, address: usize) -> Evaluated<i32> {
        match self.layout.cells[address].kind {
            Kind::Clock(_) => {
                let clock = self.layout.column(address);
                Err(Halt::unsupported(format!("using the value of the clock `{clock}` is not supported")).into())
            }
            _ => Ok(self.memory[address]),
        }
    }

    pub(super) fn store(&mut self, address: usize, value: i32) -> Evaluated<i32> {
        let cell = self.layout.cells[address];
        match cell.kind {
            Kind::Constant | Kind::Location(_) | Kind::Channel { .. } => return malformed("a constant is assigned"),
            Kind::State(_) | Kind::Clock(_) if !self.is_updating => {
                return fault(format!("`{}` is changed outside an update", self.layout.column(address)));
            }
            Kind::Clock(_) if value < 0 => {
                return fault(format!("the clock `{}` cannot be set to {value}", self.layout.column(address)));
            }
            Kind::Clock(clock) => self.resets.push((clock, value)),
            _ if !cell.range.contains(value) => {
                let (name, range) = (self.layout.column(address), cell.range);
                return fault(format!("{value} does not fit in `{name}`, which holds {}..{}", range.min, range.max));
            }
            Kind::State(_) => self.change(address, value),
            Kind::Local => self.memory[address] = value,
        }
        Ok(value)
    }

    pub(super) fn change(&mut self, address: usize, value: i32) {
        let old = std::mem::replace(&mut self.memory[address], value);
        if old != value {
            self.trail.push((address, old));
        }
    }

    pub(in crate::timed) fn evaluate(&mut self, expr: &Expr) -> Evaluated<i32> {
        match expr {
            Expr::Constant(value) => Ok(*value),
            Expr::Read(place) => {
                let address = self.address(place)?;
                self.read(address)
            }
            Expr::Unary(op, operand) => Ok(op.apply(self.evaluate(operand)?)),
            Expr::Binary(op, sides) => {
                let left = self.evaluate(&sides.0)?;
                match op.short_circuit(left) {
                    Some(value) => Ok(value),
                    None => apply(*op, left, self.evaluate(&sides.1)?),
                }
            }
            Expr::Min(sides) => Ok(self.evaluate(&sides.0)?.min(self.evaluate(&sides.1)?)),
            Expr::Max(sides) => Ok(self.evaluate(&sides.0)?.max(self.evaluate(&sides.1)?)),
            Expr::Conditional(parts) => {
                let is_first = self.evaluate(&parts.0)? != 0;
                self.evaluate(if is_first { &parts.1 } else { &parts.2 })
            }
            Expr::Assign(operands) => {
                let (address, value) = (self.address(&operands.0)?, self.evaluate(&operands.1)?);
                self.store(address, value)
            }
            Expr::Modify { op, operands, yields_old } => {
                let (address, operand) = (self.address(&operands.0)?, self.evaluate(&operands.1)?);
                let old = self.read(address)?;
                let new = self.store(address, apply(*op, old, operand)?)?;
                Ok(if *yields_old { old } else { new })
            }
            Expr::Copy(places, cells) => {
                for (target, source) in self.pairs(places, *cells)? {
                    // Reading the target refuses a clock, which only an assignment may set.
                    self.read(target)?;
                    self.store(target, self.read(source)?)?;
                }
                Ok(0)
            }
            Expr::Same(places, cells) => {
                for (left, right) in self.pairs(places, *cells)? {
                    if self.read(left)? != self.read(right)? {
                        return Ok(0);
                    }
                }
                Ok(1)
            }
            Expr::Sequence(parts) => parts.iter().try_fold(0, |_, part| self.evaluate(part)),
            Expr::Quantified(quantifier, local, body) => self.quantify(*quantifier, *local, body),
            Expr::Call(function, arguments) => self.call(*function, arguments),
        }
    }

    fn pairs(
        &mut self,
        places: &(Place, Place),
        cells: u32,
    ) -> Evaluated<impl Iterator<Item = (usize, usize)> + use<>> {
        let (left, right) = (self.address(&places.0)?, self.address(&places.1)?);
        Ok(self.run_at(left, cells)?.zip(self.run_at(right, cells)?))
    }

    fn quantify(&mut self, quantifier: Quantifier, local: VariableId, body: &Expr) -> Evaluated<i32> {
        let mut sum = 0i32;
        for value in self.values_of(local) {
            self.spend(1)?;
            self.bind(local, value);
            match (quantifier, self.evaluate(body)?) {
                (Quantifier::Forall, 0) => return Ok(0),
                (Quantifier::Exists, 0) | (Quantifier::Forall, _) => {}
                (Quantifier::Exists, _) => return Ok(1),
                (Quantifier::Sum, term) => sum = sum.wrapping_add(term),
            }
        }
        Ok(if quantifier == Quantifier::Forall { 1 } else { sum })
    }
}

#[inline]
fn apply(op: BinaryOp, left: i32, right: i32) -> Evaluated<i32> {
    match op.apply(left, right) {
        Some(value) => Ok(value),
        None if matches!(op, BinaryOp::Divide | BinaryOp::Remainder) => fault("division by zero"),
        None => fault(format!("the shift count {right} is outside 0..31")),
    }
}
