//! Enumerations and variables.

use std::sync::Arc;

use statelens_checker::model::{Display, MAX_CELLS, Range, Variable};
use statelens_syntax::vml::{Node, VmlKind};

use super::builder::Builder;
use super::tree::{first_token, of_kind, parts, word};
use super::world::{Meaning, Names, Scope, Shape, Type};
use crate::ctl::shortened;
use crate::diagnostic::Diagnostic;
use crate::symbols::{Access, Reference, Symbol, SymbolId, SymbolKind};

/// The name of a variable, with the indices of the arrays that it is in.
#[derive(Clone, Default)]
struct Path {
    name: String,
    /// Each with the length of `name` where its index goes.
    dimensions: Vec<(usize, Range)>,
}

impl Path {
    fn cells(&self) -> u64 {
        self.dimensions
            .iter()
            .fold(1, |cells, (_, range)| cells.saturating_mul((i64::from(range.max) - i64::from(range.min) + 1) as u64))
    }

    /// As `a[1].f[0]`, in the order of the cells.
    fn cell_names(&self) -> Vec<String> {
        let (mut names, mut copied) = (vec![String::new()], 0);
        for &(at, range) in &self.dimensions {
            let between = &self.name[std::mem::replace(&mut copied, at)..at];
            names = names
                .iter()
                .flat_map(|name| (range.min..=range.max).map(move |index| format!("{name}{between}[{index}]")))
                .collect();
        }
        names.into_iter().map(|name| name + &self.name[copied..]).collect()
    }
}

impl Builder<'_> {
    /// Their values are global, wherever the enumerations stand.
    pub(super) fn enumerations_in(&mut self, declaration: Node<'_>) {
        for part in parts(declaration) {
            match part.kind() {
                VmlKind::Enumeration if !self.parse.touches_damage(declaration.range()) => self.enumeration(part),
                VmlKind::RecordType => part.children().for_each(|field| self.enumerations_in(field)),
                _ => {}
            }
        }
    }

    fn enumeration(&mut self, node: Node<'_>) {
        let names = parts(node);
        let known = Vec::from_iter(names.iter().map(|&name| self.world.globals.get(word(name)).copied()));
        if let Some(&first) = known.iter().flatten().next() {
            let Meaning::Constant(_, Type::Enumeration(other)) = *self.world.meaning(first) else { return };
            let mut own = Vec::from_iter(known.iter().copied());
            own.sort();
            if own.into_iter().ne(self.world.enumerations[other].iter().copied().map(Some)) {
                let first = self.world.symbol(first);
                let message =
                    format!("`{}` is also in another enumeration; two must be the same, or share no value", first.name);
                self.findings.diagnostics.push(
                    Diagnostic::error("overlapping-enumerations", node.range(), message)
                        .with_related(first.declaration, "the other"),
                );
            }
            for (name, symbol) in names.into_iter().zip(known) {
                match symbol {
                    Some(symbol) => {
                        self.findings.references.push(Reference { range: name.range(), symbol, access: Access::Read })
                    }
                    None => {
                        _ = self.declare(
                            None,
                            Symbol::new(word(name), SymbolKind::State, name.range()),
                            Meaning::Unknown,
                        )
                    }
                }
            }
            return;
        }
        let (ty, all) = (Type::Enumeration(self.world.enumerations.len()), shortened(&node.to_string()));
        let value = |(number, name): (i32, Node<'_>)| {
            let symbol = Symbol {
                signature: format!("{} in {all}", word(name)),
                declaration: node.range(),
                ..Symbol::new(word(name), SymbolKind::State, name.range())
            };
            self.declare(None, symbol, Meaning::Constant(number, ty))
        };
        let values = (0..).zip(names).map(value).collect();
        self.world.enumerations.push(values);
    }

    /// Adds a symbol to `names`, or else to the globals. If the name is taken, the first keeps it.
    pub(super) fn declare(&mut self, names: Option<&mut Names>, symbol: Symbol, meaning: Meaning) -> SymbolId {
        let (name, range, is_local) = (symbol.name.clone(), symbol.name_range, names.is_some());
        let id = self.world.add_symbol(symbol, meaning);
        let first = *names.unwrap_or(&mut self.world.globals).entry(name.clone()).or_insert(id);
        let hidden = self
            .world
            .globals
            .get(&name)
            .copied()
            .filter(|&global| is_local && self.world.symbol(global).kind == SymbolKind::State);
        if let Some(first) = Some(first).filter(|&first| first != id).or(hidden).map(|first| self.world.symbol(first)) {
            let noun = if first.kind == SymbolKind::State { "value" } else { first.kind.noun() };
            let error = Diagnostic::error(
                "duplicate-name",
                range,
                format!("`{name}` is already the name of a {noun}; rename one of them"),
            );
            self.findings.diagnostics.push(error.with_related(first.name_range, "declared here"));
        }
        id
    }

    /// `owner` is the unit and the prefix of its locals' names. `None` for globals.
    pub(super) fn variable(
        &mut self,
        declaration: Node<'_>,
        scope: &mut Scope,
        owner: Option<(SymbolId, &str)>,
    ) -> Option<Arc<Shape>> {
        let prefix =
            Path { name: owner.map(|(_, prefix)| format!("{prefix}.")).unwrap_or_default(), dimensions: Vec::new() };
        let name = declaration.child(VmlKind::Name)?;
        let symbol = self.symbol_of(declaration, name, &prefix, owner.map(|(unit, _)| unit));
        let id = self.declare(owner.map(|_| &mut scope.locals), symbol, Meaning::Unknown);
        self.complete(id, declaration, scope, &prefix)
    }

    fn symbol_of(&self, declaration: Node<'_>, name: Node<'_>, prefix: &Path, parent: Option<SymbolId>) -> Symbol {
        let signature = format!("{}{}", prefix.name, shortened(declaration.to_string().trim_end_matches(';')));
        Symbol {
            range: declaration.range(),
            declaration: declaration.range(),
            parent,
            signature,
            ..Symbol::new(word(name), SymbolKind::Variable, name.range())
        }
    }

    /// Gives a declared variable or field its shape.
    fn complete(&mut self, id: SymbolId, declaration: Node<'_>, scope: &Scope, prefix: &Path) -> Option<Arc<Shape>> {
        let mut path = Path { name: prefix.name.clone() + &self.world.symbol(id).name, ..prefix.clone() };
        for dimension in of_kind(declaration, VmlKind::Dimension) {
            let range = self.resolver(scope).interval(*parts(dimension).first()?)?;
            path.dimensions.push((path.name.len(), range));
        }
        if path.cells() > i32::MAX as u64 {
            return self.findings.fail(
                "too-large",
                declaration.range(),
                format!("an array can have at most {} elements", i32::MAX),
            );
        }
        let ty = parts(declaration).into_iter().skip(1).find(|part| part.kind() != VmlKind::Dimension)?;
        let mut shape = Arc::new(if ty.kind() == VmlKind::RecordType {
            self.record(id, ty, scope, &path)?
        } else {
            self.scalar(id, ty, scope, &path)?
        });
        for &(_, Range { min, max }) in path.dimensions[prefix.dimensions.len()..].iter().rev() {
            shape = Arc::new(Shape::Array { first: min, length: max.abs_diff(min) + 1, element: shape });
        }
        self.world.meanings[id.index()] = Meaning::Variable(shape.clone());
        Some(shape)
    }

    fn record(&mut self, id: SymbolId, node: Node<'_>, scope: &Scope, path: &Path) -> Option<Shape> {
        let (prefix, mut names) = (Path { name: format!("{}.", path.name), ..path.clone() }, Names::default());
        let field = |declaration: Node<'_>| {
            let symbol = self.symbol_of(declaration, declaration.child(VmlKind::Name)?, &prefix, Some(id));
            let field = self.declare(Some(&mut names), symbol, Meaning::Unknown);
            Some((field, self.complete(field, declaration, scope, &prefix)?))
        };
        let fields = Vec::from_iter(of_kind(node, VmlKind::Declaration).map(field));
        let fields = fields.into_iter().collect::<Option<Vec<_>>>()?;
        let named =
            fields.iter().enumerate().rev().map(|(at, &(field, _))| (self.world.symbol(field).name.clone(), at));
        let positions = named.collect();
        Some(Shape::Record(fields, positions))
    }

    fn scalar(&mut self, id: SymbolId, node: Node<'_>, scope: &Scope, path: &Path) -> Option<Shape> {
        let (range, ty, display) = match (node.kind(), first_token(node)) {
            (VmlKind::NamedType, VmlKind::Int) => (Range::new(i32::MIN, i32::MAX), Type::Number, Display::Number),
            (VmlKind::NamedType, _) => (Range::new(0, 255), Type::Number, Display::Number),
            (VmlKind::Enumeration, _) => {
                let mut meanings = parts(node)
                    .into_iter()
                    .map(|name| self.world.globals.get(word(name)).map(|&value| self.world.meaning(value)));
                let Some(&Meaning::Constant(_, ty @ Type::Enumeration(enumeration))) = meanings.next()? else {
                    return None;
                };
                if meanings.any(|meaning| !matches!(meaning, Some(&Meaning::Constant(_, other)) if other == ty)) {
                    return None;
                }
                let names = self.world.value_names(enumeration);
                (Range::new(0, names.len() as i32 - 1), ty, Display::Names(names))
            }
            _ => (self.resolver(scope).interval(node)?, Type::Number, Display::Number),
        };
        // A model far past the limit is refused before it is checked, and needs no names or values.
        let is_checkable = path.cells() <= MAX_CELLS as u64 && self.world.cells <= 4 * MAX_CELLS as u64;
        let cells = path.cells() as usize;
        let initial = if is_checkable { vec![0.clamp(range.min, range.max); cells] } else { Vec::new() };
        let mut variable = Variable::array(&path.name, range, cells as u32, initial).shown_as(display);
        if path.dimensions.is_empty() {
            variable.length = None;
        } else if is_checkable {
            variable.cell_names = path.cell_names();
        }
        let variable = self.world.add_variable(variable);
        self.world.symbols[id.index()].variable = Some(variable);
        Some(Shape::Scalar(variable, ty))
    }
}
