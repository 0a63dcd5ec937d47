//! Types, and the declarations of types and variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use statelens_checker::model::Range;
use statelens_checker::timed::Role;

use super::reader::Reader;
use super::tree::{self, Kind, Node};
use super::types::{Declared, Field, Record, Type};
use super::values::{DOUBLES, Value};
use super::world::Meaning;
use crate::diagnostic::grouped;
use crate::symbols::{SymbolId, SymbolKind};

const MOST_CELLS: u64 = 1 << 20;
const MOST_LEVELS: u32 = 32;

/// One name of a declaration.
pub(super) struct Declarator<'t> {
    pub(super) node: Node<'t>,
    pub(super) symbol: SymbolId,
    pub(super) declared: Option<Declared>,
}

impl Reader<'_> {
    /// `owner` becomes the parent of the fields of a record that is written here.
    pub(super) fn type_(&mut self, node: Node<'_>, owner: Option<SymbolId>) -> Option<Declared> {
        let has = |kind| node.token(kind).is_some();
        let base = node.tokens().last().map(|token| token.kind());
        let mut declared: Declared = match (node.child(Kind::Name), base) {
            (Some(name), _) => self.named_type(name)?,
            (_, Some(Kind::Struct)) => self.record(node.child(Kind::Fields)?, owner)?.into(),
            (_, Some(Kind::Scalar)) => {
                Type::Scalar(node.range().start(), self.length(node.child(Kind::Bounds)?)?).into()
            }
            (_, Some(Kind::Int)) if let Some(bounds) = node.child(Kind::Bounds) => self.bounded(bounds)?.into(),
            // The old syntax gives a constant no type.
            (_, Some(Kind::Int | Kind::Const)) => Type::INT.into(),
            (_, Some(Kind::Bool)) => Type::Bool.into(),
            (_, Some(Kind::Clock)) if !has(Kind::Word) => Type::Clock.into(),
            (_, Some(Kind::Clock | Kind::Double)) => Type::Double.into(),
            (_, Some(Kind::Chan)) => Type::Channel { is_urgent: false, is_broadcast: false }.into(),
            (_, Some(Kind::Void)) => Type::Void.into(),
            _ => return None,
        };
        declared.is_const |= has(Kind::Const);
        declared.is_meta |= has(Kind::Meta);
        if let Type::Channel { is_urgent, is_broadcast } = &mut declared.ty {
            *is_urgent |= has(Kind::Urgent);
            *is_broadcast |= has(Kind::Broadcast);
        } else if has(Kind::Urgent) || has(Kind::Broadcast) {
            return self.fail("wrong-type", node.range(), "only a channel can be `urgent` or `broadcast`");
        }
        if (has(Kind::Const) || has(Kind::Meta))
            && declared.ty.has(&|ty| matches!(ty, Type::Clock | Type::Channel { .. }))
        {
            return self.fail("wrong-type", node.range(), "a clock or a channel cannot be `const` or `meta`");
        }
        Some(declared)
    }

    fn named_type(&mut self, name: Node<'_>) -> Option<Declared> {
        match self.look_up(name, SymbolKind::Type)? {
            Meaning::Type(declared) => Some(declared),
            Meaning::Unknown => None,
            _ => self.fail("wrong-kind", name.range(), format!("`{}` is no type", tree::word(name))),
        }
    }

    fn bounded(&mut self, bounds: Node<'_>) -> Option<Type> {
        let ends = Vec::from_iter(tree::operands(bounds).map(|end| self.constant(end, &Type::INT)));
        let [Some(min), Some(max)] = ends[..] else { return None };
        if min > max {
            return self.fail("empty-range", bounds.range(), format!("the range {min}..{max} is empty"));
        }
        Some(Type::Int(Some(Range::new(min, max))))
    }

    /// The number in these brackets.
    fn length(&mut self, brackets: Node<'_>) -> Option<i32> {
        match self.constant(tree::operands(brackets).next()?, &Type::INT)? {
            length @ 1.. => Some(length),
            length => self.fail("array-size", brackets.range(), format!("a size must be at least 1, not {length}")),
        }
    }

    fn index_type(&mut self, size: Node<'_>) -> Option<Type> {
        let is_type = |name: &Node<'_>| match self.find(&tree::word(*name)) {
            Some(entry) => matches!(entry.meaning, Meaning::Type(_)),
            None => tree::word(*name).ends_with("_t"),
        };
        let ty = match (size.child(Kind::Type), size.child(Kind::Name).filter(is_type)) {
            (Some(node), _) => self.type_(node, None)?.ty,
            (_, Some(name)) => self.named_type(name)?.ty,
            _ => Type::Int(Some(Range::new(0, self.length(size)? - 1))),
        };
        if !ty.is_domain() {
            let message = "give a number, a bounded integer type or a scalar set as the size";
            return self.fail("array-size", size.range(), message);
        }
        Some(ty)
    }

    /// `base` with the dimensions of a declarator or a parameter.
    pub(super) fn with_sizes(&mut self, base: Option<&Declared>, node: Node<'_>) -> Option<Declared> {
        let indices = Vec::from_iter(tree::items_of(node, Kind::Size).map(|size| self.index_type(size)));
        let mut declared = base?.clone();
        if matches!(declared.ty, Type::Void) {
            return self.fail("wrong-type", node.range(), "only the result of a function can be `void`");
        }
        for index in indices.into_iter().rev() {
            declared.ty = Type::array(declared.ty, index?);
        }
        self.within_limits(&declared.ty, node)?;
        Some(declared).filter(|_| !self.parse.touches_damage(node.range()))
    }

    fn within_limits(&mut self, ty: &Type, node: Node<'_>) -> Option<()> {
        if ty.depth() > MOST_LEVELS {
            let message = format!("this type is past the nesting limit of {MOST_LEVELS} arrays and records");
            return self.fail("too-deep", node.range(), message);
        }
        if ty.cells() > MOST_CELLS {
            let message = format!("this is past the limit of {} values in one variable", grouped(MOST_CELLS));
            return self.fail("too-large", node.range(), message + "; make it smaller");
        }
        // Walking a record costs as much as it has fields, however few lines declare it.
        self.spend(if let Type::Record(record) = ty.innermost() { record.cells / 16 } else { 0 }, node.range())
    }

    fn record(&mut self, node: Node<'_>, owner: Option<SymbolId>) -> Option<Type> {
        let mut record = Record { fields: Vec::new(), positions: FxHashMap::default(), owner, cells: 0, depth: 0 };
        let (mut is_whole, mut seen) = (!self.parse.touches_damage(node.range()), FxHashMap::default());
        for declaration in tree::items_of(node, Kind::Variables) {
            for Declarator { symbol, declared, .. } in self.declarators(declaration, SymbolKind::Field) {
                let entry = self.findings.symbol(symbol);
                (entry.parent, entry.is_bound) = (owner, owner.is_none());
                let (name, range) = (entry.name.clone(), entry.name_range);
                if let Some(first) = seen.insert(name.clone(), range) {
                    self.duplicate(&name, range, first);
                }
                let Some(Declared { ty, .. }) = declared else {
                    is_whole = false;
                    continue;
                };
                let offset = record.cells as u32;
                (record.cells, record.depth) = (record.cells + ty.cells(), record.depth.max(ty.depth() + 1));
                record.positions.entry(name.clone()).or_insert(record.fields.len());
                record.fields.push(Field { name, symbol, ty, offset });
            }
        }
        if is_whole && record.fields.is_empty() {
            return self.fail("wrong-type", node.range(), "a record needs at least one field");
        }
        let ty = Type::Record(Arc::new(record));
        self.within_limits(&ty, node).filter(|()| is_whole).map(|()| ty)
    }

    /// Makes the symbols of a declaration, but declares none.
    pub(super) fn declarators<'t>(&mut self, declaration: Node<'t>, kind: SymbolKind) -> Vec<Declarator<'t>> {
        let (mut all, type_node) = (Vec::new(), declaration.child(Kind::Type));
        for node in tree::items_of(declaration, Kind::Declarator) {
            let Some(name) = node.child(Kind::Name) else { continue };
            let symbol = self.new_symbol(name, kind, node.range());
            self.findings.symbol(symbol).declaration = declaration.range();
            all.push(Declarator { node, symbol, declared: None });
        }
        let base = type_node.and_then(|node| self.type_(node, all.first().map(|first| first.symbol)));
        for declarator in &mut all {
            declarator.declared = self.with_sizes(base.as_ref(), declarator.node);
            self.describe(declarator.symbol, type_node, declarator.declared.as_ref(), "");
        }
        all
    }

    /// Fills in what the editor shows of a symbol. `mark` stands right before its name.
    pub(super) fn describe(
        &mut self,
        id: SymbolId,
        written: Option<Node<'_>>,
        declared: Option<&Declared>,
        mark: &str,
    ) {
        let symbol = self.findings.symbol(id);
        let Some(declared) = declared else {
            symbol.signature = format!("{} {mark}{}", written.map(tree::one_line).unwrap_or_default(), symbol.name);
            return;
        };
        let prefix =
            [(symbol.kind == SymbolKind::Type, "typedef "), (declared.is_const, "const "), (declared.is_meta, "meta ")];
        let prefix = String::from_iter(prefix.into_iter().filter_map(|(is_set, word)| is_set.then_some(word)));
        let (base, dimensions) = (declared.ty.innermost(), declared.ty.dimensions());
        symbol.signature = format!("{prefix}{base} {mark}{}{dimensions}", symbol.name);
        match base {
            Type::Record(record) => symbol.members_in = record.owner,
            Type::Channel { .. } if symbol.kind == SymbolKind::Variable => symbol.kind = SymbolKind::Channel,
            _ => {}
        }
        if declared.is_const && symbol.kind == SymbolKind::Variable {
            symbol.kind = SymbolKind::Constant;
        }
    }

    pub(super) fn type_definition(&mut self, node: Node<'_>) {
        for Declarator { symbol, declared, .. } in self.declarators(node, SymbolKind::Type) {
            self.declare(symbol, declared.map_or(Meaning::Unknown, Meaning::Type));
        }
    }

    /// Those of the model or of a process. `given` has the value of each `-D`.
    pub(super) fn variables(&mut self, node: Node<'_>, given: &crate::Defines) {
        self.each_declarator(node, |this, Declarator { node, symbol, declared }| {
            let initial = node.child(Kind::Initializer).and_then(|initializer| initializer.children().next());
            let Some(declared) = declared else { return this.visit(initial) };
            let define = given.get(&this.findings.symbol(symbol).name);
            match (define.filter(|_| declared.is_const && declared.ty.is_integer()), initial) {
                (Some(text), _) => this.visit(initial).or_else(|| this.defined(symbol, &declared, text)),
                (None, None) if declared.is_const => {
                    this.fail("missing-value", node.range(), "a constant needs a value; give it with `=`")
                }
                (None, _) => this.variable(symbol, &declared, initial),
            }
        });
    }

    /// Declares each name in turn, so that its size and value can use those before it.
    pub(super) fn each_declarator<'t>(
        &mut self,
        declaration: Node<'t>,
        mut meaning: impl FnMut(&mut Self, Declarator<'t>) -> Option<Meaning>,
    ) {
        let (type_node, mut base) = (declaration.child(Kind::Type), None);
        for node in tree::items_of(declaration, Kind::Declarator) {
            let Some(name) = node.child(Kind::Name) else { continue };
            let symbol = self.new_symbol(name, SymbolKind::Variable, node.range());
            self.findings.symbol(symbol).declaration = declaration.range();
            let base = base.get_or_insert_with(|| type_node.and_then(|node| self.type_(node, Some(symbol))));
            let declared = self.with_sizes(base.as_ref(), node);
            self.describe(symbol, type_node, declared.as_ref(), "");
            let meaning = meaning(self, Declarator { node, symbol, declared });
            self.declare(symbol, meaning.unwrap_or(Meaning::Unknown));
        }
    }

    fn defined(&mut self, symbol: SymbolId, declared: &Declared, text: &str) -> Option<Meaning> {
        let (bounds @ Range { min, max }, entry) = (declared.stored().range(), self.findings.symbol(symbol));
        let value = text.parse().ok().or(text.parse::<bool>().ok().map(i32::from));
        let Some(value) = value.filter(|&value| bounds.contains(value)) else {
            let (name, range) = (entry.name.clone(), entry.name_range);
            let message = format!("`-D {name}={text}` does not fit this; give a number in {min}..{max}");
            return self.fail("bad-define", range, message);
        };
        self.with_values(symbol, declared, &[value])
    }

    /// A variable or a constant outside every function, with its initial value.
    pub(super) fn variable(
        &mut self,
        symbol: SymbolId,
        declared: &Declared,
        initial: Option<Node<'_>>,
    ) -> Option<Meaning> {
        let range = self.findings.symbol(symbol).name_range;
        if declared.is_const && matches!(declared.ty, Type::Double) {
            return Some(Meaning::Double(match self.fixed(initial?)? {
                Value::Double(known) => known,
                other => {
                    let expr = self.integer_of(other, initial?.range())?;
                    Some(self.evaluate(&expr, range)?.into())
                }
            }));
        }
        let values = if declared.ty.has(&|leaf| matches!(leaf, Type::Double | Type::Text)) {
            self.visit::<()>(initial);
            self.unsupported::<()>(range, if matches!(declared.ty, Type::Text) { "strings" } else { DOUBLES });
            Vec::new()
        } else {
            self.initial_values(&declared.stored(), initial, range)?
        };
        self.with_values(symbol, declared, &values)
    }

    pub(super) fn with_values(&mut self, symbol: SymbolId, declared: &Declared, values: &[i32]) -> Option<Meaning> {
        if let (true, &[value]) = (declared.is_const && declared.ty.is_number(), values) {
            let shown = if matches!(declared.ty, Type::Bool) { (value != 0).to_string() } else { value.to_string() };
            self.findings.symbol(symbol).signature += &format!(" = {shown}");
            return Some(Meaning::Constant(value, declared.ty.clone()));
        }
        // A `meta` variable is kept in the state, which is exact and only costs states.
        let role = if declared.is_const { Role::Constant } else { Role::State };
        self.allocate(symbol, declared, role, values).map(|(_, located)| Meaning::Variable(located))
    }
}
