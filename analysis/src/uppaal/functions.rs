//! Parameters, functions and their statements.

use std::sync::Arc;

use statelens_checker::model::VariableId;
use statelens_checker::timed::{Expr, Function, Place, Role, Root, Statement};
use text_size::{TextRange, TextSize};

use super::calls::EXTERNAL;
use super::declarations::Declarator;
use super::reader::{Context, Reader};
use super::storage::{Filled, default_value, ranges};
use super::tree::{self, Kind, Node};
use super::types::{Declared, Type};
use super::values::{DOUBLES, as_constant, assign};
use super::world::{Callable, Formal, Located, Meaning, Storage};
use crate::diagnostic::Diagnostic;
use crate::symbols::{SymbolId, SymbolKind};

/// The function that a statement is in.
#[derive(Clone, Copy)]
struct Frame<'f> {
    /// Its type, and the locals that hold it unless it is `void`.
    result: Option<&'f (Type, Option<Place>)>,
    is_in_loop: bool,
}

/// Each parameter with its type, which in the old syntax may be that of an earlier one.
pub(super) fn parameters_of(node: Node<'_>) -> Vec<(Node<'_>, Option<Node<'_>>)> {
    let all = tree::items_of(node, Kind::Parameters).flat_map(|list| tree::items_of(list, Kind::Parameter));
    let mut last_type = None;
    let with_type = |parameter| {
        last_type = Node::child(parameter, Kind::Type).or(last_type);
        (parameter, last_type)
    };
    all.map(with_type).collect()
}

impl Reader<'_> {
    /// Makes the symbol of a parameter, but does not declare it.
    pub(super) fn parameter(&mut self, node: Node<'_>, ty: Option<Node<'_>>) -> Option<(SymbolId, Option<Formal>)> {
        let symbol = self.new_symbol(node.child(Kind::Name)?, SymbolKind::Variable, node.range());
        let base = ty.and_then(|ty| self.type_(ty, Some(symbol)));
        let (declared, is_reference) = (self.with_sizes(base.as_ref(), node), node.token(Kind::Ampersand).is_some());
        self.describe(symbol, ty, declared.as_ref(), if is_reference { "&" } else { "" });
        Some((symbol, declared.map(|declared| Formal { declared, is_reference })))
    }

    /// Fails for a clock or a channel that is passed by value.
    pub(super) fn require_reference(&mut self, symbol: SymbolId, formal: &Formal) -> Option<()> {
        if formal.is_reference || !formal.declared.ty.has(&|ty| matches!(ty, Type::Clock | Type::Channel { .. })) {
            return Some(());
        }
        let range = self.findings.symbol(symbol).name_range;
        let error =
            Diagnostic::error("wrong-type", range, "a clock or a channel must be passed by reference, with `&`");
        self.report(error.with_fix("Insert `&`", [(TextRange::empty(range.start()), "&")]));
        None
    }

    /// Gives it the signature `lead(parameters)`, as they are written.
    pub(super) fn sign(&mut self, id: SymbolId, lead: &str, node: Node<'_>) {
        let symbol = self.findings.symbol(id);
        symbol.signature = format!("{lead}{}(", symbol.name);
        for (position, (parameter, _)) in parameters_of(node).into_iter().enumerate() {
            let text = tree::one_line(parameter);
            symbol.signature += if position > 0 { ", " } else { "" };
            symbol.parameters.push(TextRange::at(TextSize::of(&symbol.signature), TextSize::of(&text)));
            symbol.signature += &text;
        }
        symbol.signature.push(')');
    }

    /// An external one has no body.
    pub(super) fn function(&mut self, node: Node<'_>, is_external: bool) {
        let Some(name) = node.child(Kind::Name) else { return };
        let (symbol, type_node) = (self.new_symbol(name, SymbolKind::Function, node.range()), node.child(Kind::Type));
        self.sign(symbol, &(type_node.map(tree::one_line).unwrap_or_default() + " "), node);
        let result = type_node.and_then(|ty| self.type_(ty, None)).map(|declared| declared.ty);
        self.declare(symbol, Meaning::Unfinished);
        let (outer, first_own) = (std::mem::take(&mut self.effects), self.world.network.variables.len() as u32);
        let read = |this: &mut Self| this.in_context(Context::Body, |this| this.callable(node, result, is_external));
        let mut callable = self.scoped(node.range(), read);
        self.effects = outer;
        if let Some(callable) = &mut callable {
            callable.reads = callable.reads.filter(|&oldest| oldest < first_own);
        }
        self.declare(symbol, callable.map_or(Meaning::Unknown, |callable| Meaning::Function(Arc::new(callable))));
    }

    fn callable(&mut self, node: Node<'_>, result: Option<Type>, is_external: bool) -> Option<Callable> {
        let (name, mut parameters) = (node.child(Kind::Name)?, Vec::new());
        for (position, (parameter, ty)) in parameters_of(node).into_iter().enumerate() {
            let (symbol, formal) = self.parameter(parameter, ty)?;
            let local = formal.as_ref().and_then(|formal| self.parameter_local(symbol, formal, position));
            self.declare(symbol, local.clone().map_or(Meaning::Unknown, |(_, located)| Meaning::Variable(located)));
            parameters.push(formal.zip(local.map(|(variable, _)| variable)));
        }
        let result = result.and_then(|ty| match ty {
            Type::Void | Type::Double => Some((ty, None)),
            _ if ty.has(&|leaf| matches!(leaf, Type::Clock | Type::Channel { .. })) => {
                self.fail("wrong-type", name.range(), "a function cannot return a clock or a channel")
            }
            _ => {
                let cells = self.add_cells(
                    &format!("{}()", tree::word(name)),
                    &ty,
                    &Role::Local,
                    &mut std::iter::empty(),
                    name.range(),
                );
                cells.map(|first| (ty, Some(first.into())))
            }
        });
        let (block, frame) = (node.child(Kind::Block), Frame { result: result.as_ref(), is_in_loop: false });
        let body = block.and_then(|block| self.statements(block, frame));
        let (parameters, locals): (Vec<Formal>, Vec<VariableId>) = parameters.into_iter().collect::<Option<_>>()?;
        let (result, place) = result.filter(|_| !self.parse.touches_damage(node.range()))?;
        let must_return = !matches!(result, Type::Void);
        if must_return && block.is_some_and(|block| tree::code_tokens(block).all(|token| token.kind() != Kind::Return))
        {
            let message = "this function never returns its value, so every call faults; add a `return`";
            self.report(Diagnostic::warning("no-return", name.range(), message));
        }
        let index = if is_external {
            self.unsupported(name.range(), EXTERNAL)
        } else {
            let functions = &mut self.world.to_mut().network.functions;
            functions.push(Function::new(tree::word(name), locals, body?, must_return));
            Some(functions.len() - 1)
        };
        let result_place = place.filter(|_| result.is_compound());
        Some(Callable {
            index,
            parameters,
            result,
            result_place,
            writes: self.effects.writes,
            reads: self.effects.reads,
        })
    }

    fn parameter_local(&mut self, symbol: SymbolId, formal: &Formal, position: usize) -> Option<(VariableId, Located)> {
        self.require_reference(symbol, formal)?;
        if !formal.is_reference {
            return self.allocate(symbol, &formal.declared, Role::Local, &[]);
        }
        let (variable, located) = self.allocate(symbol, &Type::INT.into(), Role::Local, &[])?;
        let place = Place { root: Root::Reference(variable), offset: 0, subscripts: Vec::new() };
        // The variable that is passed has the range that counts.
        let ty = match &formal.declared.ty {
            Type::Int(_) => Type::Int(Some(super::types::WIDE)),
            other => other.clone(),
        };
        let (is_const, storage) = (formal.declared.is_const, Storage::of_parameter(position));
        Some((variable, Located { place, ty, is_const, storage, ..located }))
    }

    /// The contents of a block, in the scope that is open.
    fn statements(&mut self, block: Node<'_>, frame: Frame<'_>) -> Option<Vec<Statement>> {
        let all = Vec::from_iter(block.children().map(|child| self.statement(child, frame)));
        all.into_iter().collect::<Option<Vec<_>>>().map(|all| all.into_iter().flatten().collect())
    }

    fn statement(&mut self, node: Node<'_>, frame: Frame<'_>) -> Option<Vec<Statement>> {
        let operand = tree::operands(node).next();
        let statement = match node.kind() {
            Kind::Block => return self.scoped(node.range(), |this| this.statements(node, frame)),
            Kind::Variables => return self.locals(node),
            Kind::TypeDefinition => {
                self.type_definition(node);
                return Some(Vec::new());
            }
            Kind::IfStatement => return self.branches(&Vec::from_iter(node.children()), frame),
            Kind::WhileStatement | Kind::DoStatement | Kind::ForStatement => return self.loop_(node, frame),
            Kind::RangeStatement => self.scoped(node.range(), |this| {
                let variable = this.bind(node.child(Kind::Binding)?);
                let body = this.statement(node.children().nth(1)?, Frame { is_in_loop: true, ..frame });
                Some(Statement::Each(variable?, body?))
            })?,
            Kind::ReturnStatement => Statement::Return(self.returned(node, operand, frame)?),
            Kind::AssertStatement => Statement::Assert(self.integer(operand?)?),
            Kind::JumpStatement if !frame.is_in_loop => {
                return self.fail(
                    "out-of-place",
                    node.range(),
                    format!("`{}` is outside every loop", tree::word(node)),
                );
            }
            Kind::JumpStatement if tree::word(node) == "break" => Statement::Break,
            Kind::JumpStatement => Statement::Continue,
            Kind::ExpressionStatement if operand.is_none() => return Some(Vec::new()),
            Kind::ExpressionStatement => Statement::Evaluate(self.effect(operand?)?),
            _ => return None,
        };
        Some(vec![statement])
    }

    fn returned(&mut self, node: Node<'_>, operand: Option<Node<'_>>, frame: Frame<'_>) -> Option<Expr> {
        let Some(operand) = operand else {
            return match frame.result?.0 {
                Type::Void => Some(Expr::Constant(0)),
                _ => self.fail("wrong-type", node.range(), "this function must return a value"),
            };
        };
        let (value, range) = (self.value(operand)?, operand.range());
        match frame.result? {
            (ty, Some(place)) => self.store(place.clone(), ty, value, range),
            (Type::Double, _) => self.unsupported(range, DOUBLES),
            _ if matches!(value.ty(), Some(Type::Void)) => self.cell(value, &Type::Void, range),
            _ => self.fail("wrong-type", range, "a `void` function returns no value"),
        }
    }

    /// Has the value of the last expression.
    fn test(&mut self, sequence: Node<'_>) -> Option<Expr> {
        let nodes = Vec::from_iter(tree::operands(sequence));
        let (&last, earlier) = nodes.split_last()?;
        let mut parts = Vec::from_iter(earlier.iter().map(|&node| self.effect(node)));
        parts.push(self.integer(last));
        if earlier.is_empty() { parts.pop()? } else { parts.into_iter().collect::<Option<_>>().map(Expr::Sequence) }
    }

    pub(super) fn effects_in(&mut self, list: Node<'_>) -> Option<Vec<Expr>> {
        Vec::from_iter(tree::operands(list).map(|node| self.effect(node))).into_iter().collect()
    }

    /// `parts` has a test and a statement in turn, and perhaps one more statement for the last `else`.
    fn branches(&mut self, parts: &[Node<'_>], frame: Frame<'_>) -> Option<Vec<Statement>> {
        let (test, then, rest) = match parts {
            [] => return Some(Vec::new()),
            [last] if last.kind() == Kind::Sequence => return self.test(*last).and(None),
            [last] => return self.statement(*last, frame),
            [test, then, rest @ ..] => (self.test(*test), *then, rest),
        };
        let known = test.as_ref().and_then(as_constant).map(|test| test != 0);
        let then = self.dead_if(known == Some(false), |this| this.statement(then, frame));
        let otherwise = self.dead_if(known == Some(true), |this| this.branches(rest, frame));
        Some(vec![Statement::If(test?, then?, otherwise?)])
    }

    fn loop_(&mut self, node: Node<'_>, frame: Frame<'_>) -> Option<Vec<Statement>> {
        let is_for = node.kind() == Kind::ForStatement;
        let (mut start, mut condition, mut step) = (Some(Vec::new()), Some(Expr::Constant(1)), Some(Vec::new()));
        let mut body = None;
        for part in node.children() {
            let is_before = |token: &tree::Token<'_>| token.range().end() <= part.range().start();
            let semicolons = node.tokens().filter(is_before).filter(|token| token.kind() == Kind::Semicolon).count();
            match (part.kind(), semicolons) {
                (Kind::Sequence, 0) if is_for => start = self.effects_in(part),
                (Kind::Sequence, 2) => step = self.effects_in(part),
                (Kind::Sequence, _) => condition = self.test(part),
                _ => body = self.statement(part, Frame { is_in_loop: true, ..frame }),
            }
        }
        let tests_first = node.kind() != Kind::DoStatement;
        let repeated = Statement::Loop { condition: condition?, body: body?, step: Expr::Sequence(step?), tests_first };
        Some(start?.into_iter().map(Statement::Evaluate).chain([repeated]).collect())
    }

    /// The statements that give the locals their first values.
    fn locals(&mut self, declaration: Node<'_>) -> Option<Vec<Statement>> {
        let (mut stores, mut is_whole) = (Vec::new(), true);
        self.each_declarator(declaration, |this, Declarator { node, symbol, declared }| {
            let initial = node.child(Kind::Initializer).and_then(|initializer| initializer.children().next());
            let meaning = match declared {
                Some(declared) => this.local(symbol, &declared, initial, &mut stores),
                None => this.visit(initial),
            };
            is_whole &= meaning.is_some();
            meaning
        });
        is_whole.then(|| stores.into_iter().map(Statement::Evaluate).collect())
    }

    fn local(
        &mut self,
        symbol: SymbolId,
        declared: &Declared,
        initial: Option<Node<'_>>,
        stores: &mut Vec<Expr>,
    ) -> Option<Meaning> {
        let range = self.findings.symbol(symbol).name_range;
        if declared.ty.has(&|leaf| matches!(leaf, Type::Clock | Type::Channel { .. })) {
            return self.fail("out-of-place", range, "a function cannot declare a clock or a channel; move it outside");
        }
        let (_, located) = self.allocate(symbol, declared, Role::Local, &[])?;
        let at = |offset| Place { offset, ..located.place.clone() };
        let Some(initial) = initial else {
            self.spend(located.ty.cells(), range)?;
            let defaults = ranges(&located.ty).into_iter().map(|range| Expr::Constant(default_value(range)));
            stores.extend((0..).zip(defaults).map(|(offset, value)| assign(at(offset), value)));
            return Some(Meaning::Variable(located));
        };
        let parts = self.filled(&located.ty, 0, initial)?.into_iter().map(|Filled { offset, ty, value: node }| {
            let value = self.value(node)?;
            self.store(at(offset), &ty, value, node.range())
        });
        let own: Vec<Expr> = Vec::from_iter(parts).into_iter().collect::<Option<_>>()?;
        if let [Expr::Assign(store)] = &own[..]
            && let Some(value) = as_constant(&store.1).filter(|&value| located.ty.range().contains(value))
            && declared.is_const
            && declared.ty.is_number()
        {
            return self.with_values(symbol, declared, &[value]);
        }
        stores.extend(own);
        Some(Meaning::Variable(located))
    }
}
