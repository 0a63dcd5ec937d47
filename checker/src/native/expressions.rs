//! Code for expressions. A check for a fault is left out where bounds show that it cannot fail.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use cranelift_frontend::FunctionBuilder;

use super::cells::{Cell, StateRef};
use super::memo::MemoPlan;
use crate::model::{BinaryOp, Expr, Index, Model, Place, Range, UnaryOp};
use crate::packed::interval::{self, BOOLEAN, SHIFT_COUNTS, exactly};
use crate::packed::layout::Layout;

/// Both sides of `and` and `or` are evaluated when they are this small and cannot fault, since a
/// mispredicted branch costs more.
const LARGEST_EAGER: usize = 16;

pub(super) struct Emitter<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    pub(super) model: &'a Model,
    pub(super) layout: &'a Layout,
    /// The values of each variable that has no bits in the state.
    pub(super) tables: &'a [Vec<i32>],
    pub(super) memo: &'a mut Option<MemoPlan>,
}

/// A 32-bit value with bounds.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub(super) value: Value,
    pub(super) range: Range,
}

/// What an expression reads, and where it goes on a fault.
#[derive(Clone, Copy)]
pub(super) struct Environment<'a> {
    pub(super) state: StateRef,
    pub(super) temporaries: &'a [Operand],
    pub(super) fault: Block,
}

impl Emitter<'_> {
    pub(super) fn constant(&mut self, value: i32) -> Operand {
        Operand { value: self.builder.ins().iconst(types::I32, i64::from(value as u32)), range: exactly(value) }
    }

    pub(super) fn evaluate(&mut self, expr: &Expr, env: Environment<'_>) -> Operand {
        match expr {
            Expr::Constant(value) => self.constant(*value),
            Expr::Temporary(number) => env.temporaries[*number as usize],
            Expr::Read(place) => {
                let cell = self.locate(place, env);
                self.read(env.state, place.variable, cell)
            }
            Expr::Unary(op @ (UnaryOp::Negate | UnaryOp::BitNot), operand) => {
                let Operand { value, range } = self.evaluate(operand, env);
                let ins = self.builder.ins();
                let value = if *op == UnaryOp::Negate { ins.ineg(value) } else { ins.bnot(value) };
                Operand { value, range: interval::unary(*op, range) }
            }
            Expr::Binary(op, sides) if !op.is_logical() && !op.is_comparison() => {
                let left = self.evaluate(&sides.0, env);
                let right = self.evaluate(&sides.1, env);
                let value = self.arithmetic(*op, left, right, env.fault);
                Operand { value, range: interval::binary(*op, left.range, right.range) }
            }
            Expr::Unary(..) | Expr::Binary(..) => {
                let flag = self.flag(expr, env);
                Operand { value: self.builder.ins().uextend(types::I32, flag), range: BOOLEAN }
            }
        }
    }

    pub(super) fn locate(&mut self, place: &Place, env: Environment<'_>) -> Cell {
        match &place.index {
            Index::Fixed(cell) => Cell::Fixed(*cell as usize),
            Index::Computed(index) => {
                let index = self.evaluate(index, env);
                let last = self.model.variable(place.variable).cells() as i32 - 1;
                self.require_within(index, Range::new(0, last), env.fault);
                Cell::Computed(index.value)
            }
        }
    }

    pub(super) fn require_within(&mut self, operand: Operand, range: Range, fault: Block) {
        if !range.covers(operand.range) {
            let above_min = self.builder.ins().iadd_imm_s(operand.value, i64::from(range.min.wrapping_neg()));
            let span = i64::from(range.max.abs_diff(range.min));
            let inside = self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, above_min, span);
            self.continue_if(inside, fault);
        }
    }

    pub(super) fn continue_if(&mut self, condition: Value, otherwise: Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, next, &[], otherwise, &[]);
        self.builder.switch_to_block(next);
    }

    fn arithmetic(&mut self, op: BinaryOp, left: Operand, right: Operand, fault: Block) -> Value {
        match op {
            BinaryOp::Divide | BinaryOp::Remainder => return self.divide(op, left, right, fault),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => self.require_within(right, SHIFT_COUNTS, fault),
            _ => {}
        }
        let (ins, left, right) = (self.builder.ins(), left.value, right.value);
        match op {
            BinaryOp::Add => ins.iadd(left, right),
            BinaryOp::Subtract => ins.isub(left, right),
            BinaryOp::Multiply => ins.imul(left, right),
            BinaryOp::ShiftLeft => ins.ishl(left, right),
            BinaryOp::ShiftRight => ins.sshr(left, right),
            BinaryOp::BitAnd => ins.band(left, right),
            BinaryOp::BitOr => ins.bor(left, right),
            BinaryOp::BitXor => ins.bxor(left, right),
            _ => unreachable!("{op:?} is not arithmetic"),
        }
    }

    fn divide(&mut self, op: BinaryOp, left: Operand, right: Operand, fault: Block) -> Value {
        if right.range.contains(0) {
            self.continue_if(right.value, fault);
        }
        // `i32::MIN / -1` traps in 32 bits. In 64 it gives the wrapped result.
        let may_trap = left.range.contains(i32::MIN) && right.range.contains(-1);
        let [left, right] = [left.value, right.value]
            .map(|side| if may_trap { self.builder.ins().sextend(types::I64, side) } else { side });
        let ins = self.builder.ins();
        let result = if op == BinaryOp::Divide { ins.sdiv(left, right) } else { ins.srem(left, right) };
        if may_trap { self.builder.ins().ireduce(types::I32, result) } else { result }
    }

    /// An 8-bit value that is 1 if the expression is true, and otherwise 0.
    fn flag(&mut self, expr: &Expr, env: Environment<'_>) -> Value {
        match expr {
            Expr::Unary(UnaryOp::Not, operand) => {
                let flag = self.flag(operand, env);
                self.builder.ins().bxor_imm_u(flag, 1)
            }
            Expr::Binary(op, sides) if op.is_comparison() => {
                let left = self.evaluate(&sides.0, env).value;
                let right = self.evaluate(&sides.1, env).value;
                self.builder.ins().icmp(condition_code(*op), left, right)
            }
            Expr::Binary(op, sides) if op.is_logical() && is_eager(&sides.1) => {
                let mut left = self.flag(&sides.0, env);
                let right = self.flag(&sides.1, env);
                if *op == BinaryOp::Imply {
                    left = self.builder.ins().bxor_imm_u(left, 1);
                }
                if *op == BinaryOp::And {
                    self.builder.ins().band(left, right)
                } else {
                    self.builder.ins().bor(left, right)
                }
            }
            Expr::Binary(op, _) if op.is_logical() => {
                let [yes, no, join] = [(); 3].map(|()| self.builder.create_block());
                self.branch(expr, env, yes, no);
                for (block, value) in [(yes, 1), (no, 0)] {
                    self.builder.switch_to_block(block);
                    let flag = self.builder.ins().iconst(types::I8, value);
                    self.builder.ins().jump(join, &[flag.into()]);
                }
                let flag = self.builder.append_block_param(join, types::I8);
                self.builder.switch_to_block(join);
                flag
            }
            _ => {
                let value = self.evaluate(expr, env).value;
                self.builder.ins().icmp_imm_u(IntCC::NotEqual, value, 0)
            }
        }
    }

    /// Ends the current block with a jump on the truth of the expression.
    pub(super) fn branch(&mut self, expr: &Expr, env: Environment<'_>, yes: Block, no: Block) {
        match expr {
            Expr::Unary(UnaryOp::Not, operand) => self.branch(operand, env, no, yes),
            Expr::Binary(op, sides) if op.is_logical() && !is_eager(expr) => {
                let undecided = self.builder.create_block();
                match op {
                    BinaryOp::And => self.branch(&sides.0, env, undecided, no),
                    BinaryOp::Or => self.branch(&sides.0, env, yes, undecided),
                    _ => self.branch(&sides.0, env, undecided, yes),
                }
                self.builder.switch_to_block(undecided);
                self.branch(&sides.1, env, yes, no);
            }
            _ => {
                let flag = self.flag(expr, env);
                self.builder.ins().brif(flag, yes, &[], no, &[]);
            }
        }
    }
}

fn is_eager(expr: &Expr) -> bool {
    expr.size() <= LARGEST_EAGER && !expr.may_fault()
}

fn condition_code(op: BinaryOp) -> IntCC {
    match op {
        BinaryOp::Equal => IntCC::Equal,
        BinaryOp::NotEqual => IntCC::NotEqual,
        BinaryOp::Less => IntCC::SignedLessThan,
        BinaryOp::LessOrEqual => IntCC::SignedLessThanOrEqual,
        BinaryOp::Greater => IntCC::SignedGreaterThan,
        BinaryOp::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        _ => unreachable!("{op:?} is not a comparison"),
    }
}
