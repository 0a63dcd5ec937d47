//! The cells of variables, and their initial values.

use statelens_checker::model::{Display, Range, Variable, VariableId};
use statelens_checker::timed::{Channel, Expr, Place, Role};
use text_size::TextRange;

use super::reader::Reader;
use super::tree::{Kind, Node};
use super::types::{Declared, Type, size};
use super::values::Value;
use super::world::{Located, Storage};
use crate::diagnostic::{Diagnostic, counted};
use crate::symbols::SymbolId;

/// A part of a variable, and the expression that its initialiser has for it.
pub(super) struct Filled<'t> {
    pub(super) offset: u32,
    pub(super) ty: Type,
    pub(super) value: Node<'t>,
}

/// The parts of an array or a record, each with its offset.
fn parts(ty: &Type) -> Vec<(u32, Type)> {
    match ty {
        Type::Array(array) => {
            let stride = array.element.cells() as u32;
            (0..size(array.index.range()) as u32).map(|at| (at * stride, array.element.clone())).collect()
        }
        Type::Record(record) => record.fields.iter().map(|field| (field.offset, field.ty.clone())).collect(),
        _ => Vec::new(),
    }
}

/// The range of each cell.
pub(super) fn ranges(ty: &Type) -> Vec<Range> {
    match ty {
        Type::Array(array) => ranges(&array.element).repeat(size(array.index.range()) as usize),
        Type::Record(record) => record.fields.iter().flat_map(|field| ranges(&field.ty)).collect(),
        _ => vec![ty.range()],
    }
}

/// What a cell starts with where nothing is given.
pub(super) fn default_value(range: Range) -> i32 {
    if range.contains(0) { 0 } else { range.min }
}

impl Reader<'_> {
    /// `role` is that of its integers.
    pub(super) fn allocate(
        &mut self,
        id: SymbolId,
        declared: &Declared,
        role: Role,
        values: &[i32],
    ) -> Option<(VariableId, Located)> {
        let (symbol, ty) = (self.findings.symbol(id), declared.stored());
        let (mut name, range) = (symbol.name.clone(), symbol.name_range);
        if let Some((_, instance)) = &self.owner {
            name = format!("{instance}.{name}");
        }
        let first = self.add_cells(&name, &ty, &role, &mut values.iter().copied(), range)?;
        if !self.is_trial && first.index() + 1 == self.world.network.variables.len() {
            self.findings.symbol(id).variable = Some(first);
        }
        let located = Located {
            place: first.into(),
            ty,
            is_const: declared.is_const,
            storage: Storage { is_state: role != Role::Local, parameters: 0 },
            variable: (role != Role::Constant).then_some(first.0),
            symbol: Some(id),
            reference: None,
        };
        Some((first, located))
    }

    /// Each row of an array and each field of a record is a variable, which traces show by its own name.
    pub(super) fn add_cells(
        &mut self,
        name: &str,
        ty: &Type,
        role: &Role,
        values: &mut dyn Iterator<Item = i32>,
        range: TextRange,
    ) -> Option<VariableId> {
        let first = VariableId(self.world.network.variables.len() as u32);
        match ty {
            Type::Record(record) => {
                for field in &record.fields {
                    self.add_cells(&format!("{name}.{}", field.name), &field.ty, role, values, range)?;
                }
            }
            Type::Array(array) if array.element.is_compound() && !matches!(ty.innermost(), Type::Channel { .. }) => {
                for index in array.index.range().min..=array.index.range().max {
                    self.add_cells(&format!("{name}[{index}]"), &array.element, role, values, range)?;
                }
            }
            _ => {
                self.spend(4 + (name.len() as u64 + ty.cells()) / 8, range)?;
                let (variable, role) = flat_variable(name, ty, role, values);
                self.world.to_mut().network.add_variable(variable, role);
            }
        }
        Some(first)
    }

    /// Reads an initialiser only for the names in it. Always `None`.
    pub(super) fn visit<T>(&mut self, initial: Option<Node<'_>>) -> Option<T> {
        match initial? {
            list if list.kind() == Kind::List => list.children().for_each(|item| _ = self.visit::<()>(Some(item))),
            value => _ = self.value(value),
        }
        None
    }

    /// Takes the braces of an initialiser apart.
    pub(super) fn filled<'t>(&mut self, ty: &Type, offset: u32, value: Node<'t>) -> Option<Vec<Filled<'t>>> {
        if value.kind() != Kind::List {
            return Some(vec![Filled { offset, ty: ty.clone(), value }]);
        }
        let (parts, given) = (parts(ty), value.children().count());
        if parts.len() != given {
            self.visit::<()>(Some(value));
            let message = match parts.len() {
                0 => format!("this is for {}, so it takes no braces", ty.noun()),
                wanted => format!("this needs {}, but it has {given}", counted(wanted as u64, "value")),
            };
            return self.fail("initializer-shape", value.range(), message);
        }
        let inner = parts.iter().zip(value.children()).map(|((at, ty), item)| self.filled(ty, offset + at, item));
        Vec::from_iter(inner).into_iter().collect::<Option<Vec<_>>>().map(|all| all.into_iter().flatten().collect())
    }

    /// `name` is where the variable is declared.
    pub(super) fn initial_values(&mut self, ty: &Type, initial: Option<Node<'_>>, name: TextRange) -> Option<Vec<i32>> {
        self.spend(ty.cells() / 8, name)?;
        let ranges = ranges(ty);
        let Some(initial) = initial else {
            if let Some(Range { min, max }) = ranges.iter().find(|range| !range.contains(0)) {
                let message = format!("0 is outside {min}..{max}, so this starts at {min}; UPPAAL needs a value here");
                let warning = Diagnostic::warning("value-out-of-range", name, message);
                let edit = [(TextRange::empty(name.end()), format!(" = {min}"))];
                self.report(if ty.is_compound() { warning } else { warning.with_fix(format!("Start at {min}"), edit) });
            }
            return Some(ranges.into_iter().map(default_value).collect());
        };
        let (mut values, mut is_whole) = (Vec::new(), true);
        for Filled { offset, ty, value } in self.filled(ty, 0, initial)? {
            let own = self.part_values(&ty, value);
            is_whole &= own.is_some();
            for (&value_here, &bounds @ Range { min, max }) in own.iter().flatten().zip(&ranges[offset as usize..]) {
                if !bounds.contains(value_here) {
                    let message = format!("{value_here} is outside the range {min}..{max}");
                    return self.fail("value-out-of-range", value.range(), message);
                }
                values.push(value_here);
            }
        }
        is_whole.then_some(values)
    }

    fn part_values(&mut self, ty: &Type, node: Node<'_>) -> Option<Vec<i32>> {
        let (value, range) = (self.fixed(node)?, node.range());
        match ty {
            Type::Clock if matches!(value, Value::Computed(Expr::Constant(0), _)) => Some(vec![0]),
            Type::Clock => self.unsupported(range, "clocks that do not start at 0"),
            _ if !ty.is_data() => self.fail("wrong-type", range, format!("{} takes no such value", ty.noun())),
            _ => self.known_cells(value, ty, range),
        }
    }

    /// For a value that does not depend on the state.
    pub(super) fn known_cells(&mut self, value: Value, ty: &Type, range: TextRange) -> Option<Vec<i32>> {
        if ty.is_number() {
            let expr = self.cell(value, ty, range)?;
            return Some(vec![self.evaluate(&expr, range)?]);
        }
        let place = self.cells(value, ty, range)?;
        let cell = |at| {
            let expr = self.read_cell(Place { offset: place.offset + at, ..place.clone() });
            self.spend(1 + u64::from(at) / 256, range)?;
            self.evaluate(&expr, range)
        };
        (0..ty.cells() as u32).map(cell).collect()
    }
}

/// For a cell, or an array of cells of one type.
fn flat_variable(name: &str, ty: &Type, role: &Role, values: &mut dyn Iterator<Item = i32>) -> (Variable, Role) {
    let (leaf, cells) = (ty.innermost(), ty.cells() as usize);
    let initial = Vec::from_iter(values.chain(std::iter::repeat(default_value(leaf.range()))).take(cells));
    let mut variable = match ty {
        Type::Array(_) => Variable::array(name, leaf.range(), cells as u32, initial),
        _ => Variable::scalar(name, leaf.range(), initial[0]),
    };
    if let Type::Array(array) = ty
        && let Range { min, max } = array.index.range()
        && min != 0
        && !array.element.is_compound()
    {
        variable.cell_names = (min..=max).map(|index| format!("{name}[{index}]")).collect();
    }
    match *leaf {
        Type::Bool => (variable.shown_as(Display::Names(vec!["false".into(), "true".into()])), role.clone()),
        Type::Clock => (variable, Role::Clock),
        Type::Channel { is_urgent, is_broadcast } => {
            let mut channel = Channel::default();
            (channel.is_urgent, channel.is_broadcast) = (is_urgent, is_broadcast);
            (variable, Role::Channel(channel))
        }
        _ => (variable, role.clone()),
    }
}
