//! Calls of functions.

use statelens_checker::timed::{Argument, Expr, Place, Root};
use text_size::TextRange;

use super::builtins::{self, Builtin};
use super::reader::Reader;
use super::tree::{self, Kind, Node};
use super::types::Type;
use super::values::{DOUBLES, Value, as_constant, assign, negative};
use super::world::{Callable, Formal, Located, Meaning, Storage};
use crate::diagnostic::counted;
use crate::symbols::SymbolKind;

pub(super) const EXTERNAL: &str = "external functions";

/// The place, once the expression has run.
fn after(first: Expr, place: Place) -> Place {
    Place { root: Root::After(Box::new((first, place))), offset: 0, subscripts: Vec::new() }
}

impl Reader<'_> {
    pub(super) fn call(&mut self, node: Node<'_>) -> Option<Value> {
        let (callee, list) = (node.children().next()?, node.child(Kind::Arguments)?);
        let name = tree::word(callee);
        let meaning = match callee.kind() {
            Kind::Name if let Some(builtin) = builtins::function(&name).filter(|_| self.find(&name).is_none()) => {
                return self.builtin(builtin, node, list);
            }
            Kind::Name if self.is_question() => self.look_up(callee, SymbolKind::Process),
            Kind::Name => self.look_up(callee, SymbolKind::Function),
            _ => self.method(callee),
        };
        match meaning {
            Some(Meaning::Function(function)) => return self.invoke(&function, node, list),
            Some(Meaning::Template(_)) if self.is_question() => return self.process(callee, Some(list)),
            Some(Meaning::Unfinished) => {
                self.fail::<()>("recursion", callee.range(), "a function cannot call itself; use a loop");
            }
            Some(Meaning::Unknown) | None => {}
            Some(_) => {
                self.fail::<()>("wrong-kind", callee.range(), format!("`{}` is no function", tree::one_line(callee)));
            }
        }
        tree::operands(list).for_each(|argument| _ = self.value(argument));
        None
    }

    /// The `P.f` of a query.
    fn method(&mut self, callee: Node<'_>) -> Option<Meaning> {
        if callee.kind() != Kind::Member {
            return self.fail("wrong-kind", callee.range(), "this is no function; is an operator missing after it?");
        }
        let mut parts = callee.children();
        match self.value_as(parts.next()?, SymbolKind::Process)? {
            Value::Process(process) => self.local_of(process, parts.next()?),
            _ => self.fail("wrong-kind", callee.range(), "a record has no functions"),
        }
    }

    fn builtin(&mut self, builtin: Builtin, node: Node<'_>, list: Node<'_>) -> Option<Value> {
        if builtin == Builtin::Dynamic {
            return self.unsupported(node.range(), "dynamic templates");
        }
        if builtin != Builtin::Abs {
            tree::operands(list).for_each(|argument| _ = self.value(argument));
            return if builtin == Builtin::ToDouble {
                Some(Value::Double(None))
            } else {
                self.unsupported(node.range(), DOUBLES)
            };
        }
        self.require_arguments(node, list, 1)?;
        let operand = self.integer(tree::operands(list).next()?)?;
        let sides = match as_constant(&operand) {
            Some(known) => return Some(Value::integer(Expr::Constant(known.wrapping_abs()))),
            None if self.is_question() => {
                // It has no effects, so it may be evaluated twice.
                self.spend(u64::from(u32::from(list.range().len())) << self.depth_of_abs(list), node.range())?;
                (operand.clone(), negative(operand))
            }
            None => {
                let kept = self.temporary(&Type::Int(Some(super::types::WIDE)), node.range())?;
                (assign(kept.clone(), operand), negative(Expr::Read(kept)))
            }
        };
        Some(Value::integer(Expr::Max(Box::new(sides))))
    }

    /// Each `abs` inside another doubles its size.
    fn depth_of_abs(&self, list: Node<'_>) -> usize {
        tree::code_tokens(list).filter(|token| token.text() == "abs").count().min(30)
    }

    pub(super) fn require_arguments(&mut self, call: Node<'_>, list: Node<'_>, wanted: usize) -> Option<()> {
        let given = tree::operands(list).count();
        if given == wanted {
            return Some(());
        }
        tree::operands(list).for_each(|argument| _ = self.value(argument));
        self.wrong_count(call.range(), wanted, given)
    }

    pub(super) fn wrong_count<T>(&mut self, range: TextRange, wanted: usize, given: usize) -> Option<T> {
        let message = format!("this takes {}, but it is given {given}", counted(wanted as u64, "argument"));
        self.fail("wrong-arguments", range, message)
    }

    fn invoke(&mut self, function: &Callable, node: Node<'_>, list: Node<'_>) -> Option<Value> {
        let range = node.range();
        self.require_arguments(node, list, function.parameters.len())?;
        let mut writes = Storage { is_state: function.writes.is_state, parameters: 0 };
        let mut arguments = Vec::new();
        for (position, (formal, argument)) in function.parameters.iter().zip(tree::operands(list)).enumerate() {
            let value = self.value(argument);
            let is_written = function.writes.parameters & Storage::of_parameter(position).parameters != 0;
            if let Some(Value::Place(located)) = value.as_ref().filter(|_| is_written) {
                self.note_write(located);
                writes = writes.union(located.storage);
            }
            let value = value.filter(|_| function.index.is_some());
            arguments.push(value.and_then(|value| self.argument(formal, value, argument.range())));
        }
        self.effects.read(function.reads);
        self.effects.writes = self.effects.writes.union(writes);
        if writes != Storage::default() && !self.may_write() {
            let message = format!("this call changes a variable, which {} cannot do", self.context.noun());
            return self.fail("side-effect", range, message + "; move it to an update");
        }
        let index = function.index.or_else(|| self.unsupported(range, EXTERNAL))?;
        let call = Expr::Call(index, arguments.into_iter().collect::<Option<_>>()?);
        let ty = function.result.clone();
        let Some(result) = function.result_place.clone() else {
            return Some(if matches!(ty, Type::Double) { Value::Double(None) } else { Value::Computed(call, ty) });
        };
        // Another call of the same function must not overwrite it.
        let kept = self.temporary(&ty, range)?;
        let copy = Expr::Copy(Box::new((kept.clone(), result)), ty.cells() as u32);
        let (place, storage) = (after(Expr::Sequence(vec![call, copy]), kept), Storage::default());
        Some(Value::Place(Located {
            place,
            ty,
            is_const: true,
            storage,
            variable: None,
            symbol: None,
            reference: None,
        }))
    }

    fn argument(&mut self, formal: &Formal, value: Value, range: TextRange) -> Option<Argument> {
        let ty = &formal.declared.stored();
        let is_variable = matches!(&value, Value::Place(located) if located.ty.matches(ty));
        if ty.has(&|leaf| matches!(leaf, Type::Double | Type::Text)) {
            self.unsupported(range, DOUBLES)
        } else if formal.is_reference && (is_variable || !formal.declared.is_const || !ty.is_number()) {
            self.referred(formal, value, range).map(|located| Argument::Reference(located.place))
        } else if formal.is_reference {
            let (expr, kept) = (self.fitting(value, ty, range)?, self.temporary(ty, range)?);
            Some(Argument::Reference(after(assign(kept.clone(), expr), kept)))
        } else if ty.is_compound() {
            self.cells(value, ty, range).map(|place| Argument::Cells(place, ty.cells() as u32))
        } else {
            self.fitting(value, ty, range).map(Argument::Value)
        }
    }

    /// What is given for a reference parameter.
    pub(super) fn referred(&mut self, formal: &Formal, value: Value, range: TextRange) -> Option<Located> {
        let wanted = &formal.declared.ty;
        match value {
            Value::Place(Located { ty, .. }) if !ty.matches(wanted) => {
                self.fail("wrong-type", range, format!("expected a reference to `{wanted}`, but this is `{ty}`"))
            }
            Value::Place(located) if formal.declared.is_const || !located.is_const => Some(located),
            _ => self.fail("not-assignable", range, "this is passed by reference, so it must be a variable"),
        }
    }
}
