//! The declarations of variables, constants and channels.

use statelens_checker::model::{Display, Range, Variable};
use statelens_syntax::dve::ast::{self, Type, Values};
use text_size::TextRange;

use super::declarations::{Channel, Collector, Meaning, range_of};
use super::names::Context;
use crate::diagnostic::{Diagnostic, counted};
use crate::symbols::{Symbol, SymbolKind};

const MAX_FIELDS: usize = 256;

impl Collector<'_> {
    pub(super) fn variables(&mut self, declaration: ast::VariableDeclaration<'_>, process: Option<usize>) {
        let (ty, is_const) = (declaration.ty().unwrap_or(Type::Int), declaration.is_const());
        let is_input = declaration.is_input();
        // The word just before it may be a misspelt `const`.
        let start = declaration.range().start();
        let follows_damage =
            self.parse.touches_damage(TextRange::new(start.checked_sub(2.into()).unwrap_or(start), start));
        for declarator in declaration.declarators() {
            let Some(name) = declarator.name() else { continue };
            let length = declarator.has_size().then(|| self.size(declarator, process, 1));
            let mut initial = self.initial_values(declarator, ty, length, process);
            if is_input {
                self.known.inputs.push(name.text().to_owned());
                initial = self
                    .defines
                    .get(name.text())
                    .map_or(initial, |given| self.given_values(name, given, ty, length.flatten().unwrap_or(1)));
            }

            let kind = if is_const { SymbolKind::Constant } else { SymbolKind::Variable };
            let mut symbol = self.symbol(name, kind, declarator.range(), declaration.range(), process);
            let shown = initial.as_deref().filter(|values| is_const || !values.is_empty());
            symbol.signature = variable_signature(&symbol, ty, length, shown);

            let meaning = match (length, initial) {
                (Some(None), _) => Meaning::Unknown,
                _ if follows_damage || self.parse.touches_damage(declarator.range()) => Meaning::Unknown,
                (None, initial) if is_const => {
                    initial.map_or(Meaning::Unknown, |values| Meaning::Constant(values.first().copied().unwrap_or(0)))
                }
                (length, initial) => {
                    let owner = self.known.owner(process);
                    let mut variable =
                        Variable::array(owner + name.text(), range_of(ty), 1, initial.unwrap_or_default());
                    variable.length = length.flatten();
                    let id =
                        self.add_variable(variable.shown_as(if is_const { Display::Hidden } else { Display::Number }));
                    symbol.variable = Some(id);
                    Meaning::Variable(id)
                }
            };
            self.declare(symbol, meaning, process);
        }
    }

    /// What `-D` gives for an `input`: a number, or several with commas between.
    fn given_values(&mut self, name: ast::Name<'_>, given: &str, ty: Type, cells: u32) -> Option<Vec<i32>> {
        let range = range_of(ty);
        let values = given
            .trim_matches(['{', '}'])
            .split(',')
            .map(|value| value.trim().parse().ok().filter(|&value| range.contains(value)));
        values.collect::<Option<Vec<i32>>>().filter(|values| values.len() <= cells as usize).or_else(|| {
            let wanted = if cells == 1 { "a number".to_owned() } else { format!("up to {cells} numbers") };
            self.findings.fail(
                "bad-define",
                name.range(),
                format!(
                    "`-D {}={given}` does not fit this; give {wanted} in {}..{}",
                    name.text(),
                    range.min,
                    range.max
                ),
            )
        })
    }

    fn size(&mut self, declarator: ast::Declarator<'_>, process: Option<usize>, least: i32) -> Option<u32> {
        let expr = declarator.size()?;
        let size = self.resolver(process, Context::Size).constant(expr)?;
        if size < least {
            let message = format!("this size is {size}; it must be from {least} to {}", i32::MAX);
            return self.findings.fail("array-size", expr.range(), message);
        }
        Some(size as u32)
    }

    /// `length` is `None` for a scalar, and `Some(None)` for an array whose size has an error.
    fn initial_values(
        &mut self,
        declarator: ast::Declarator<'_>,
        ty: Type,
        length: Option<Option<u32>>,
        process: Option<usize>,
    ) -> Option<Vec<i32>> {
        let Some(initializer) = declarator.initializer() else { return Some(Vec::new()) };
        let items = initializer.items();
        let values: Vec<Option<i32>> = items.iter().map(|&item| self.initial_value(item, ty, process)).collect();
        let problem = match (initializer, length) {
            (Values::List(_), None) => "a scalar takes one value; remove the braces, or give the variable a size",
            (Values::One(_), Some(_)) => "an array takes a list of values; put them in braces",
            _ => "",
        };
        if !problem.is_empty() {
            return self.findings.fail("initializer-shape", initializer.range(), problem);
        }
        let cells = length.unwrap_or(Some(1))? as usize;
        if let (Some(first), Some(last)) = (items.get(cells), items.last()) {
            let surplus = counted((items.len() - cells) as u64, "value");
            let message = format!(
                "the array has {}, so this ignores {surplus}; remove the surplus or enlarge the array",
                counted(cells as u64, "element")
            );
            self.findings.report(
                Diagnostic::warning("initializer-too-long", first.range().cover(last.range()), message).unnecessary(),
            );
        }
        values.into_iter().take(cells).collect()
    }

    fn initial_value(&mut self, expr: ast::Expr<'_>, ty: Type, process: Option<usize>) -> Option<i32> {
        let value = self.resolver(process, Context::Initializer).constant(expr)?;
        let stored = if ty == Type::Byte { i32::from(value as u8) } else { i32::from(value as i16) };
        if stored != value {
            let Range { min, max } = range_of(ty);
            let message =
                format!("{value} does not fit in `{}`, so this is {stored}; use a value in {min}..{max}", name_of(ty));
            self.findings.report(Diagnostic::warning("value-out-of-range", expr.range(), message));
        }
        Some(stored)
    }

    pub(super) fn channels(&mut self, declaration: ast::ChannelDeclaration<'_>, process: Option<usize>) {
        let mut fields = declaration.types();
        if let Some(fields) = fields.as_mut().filter(|fields| fields.len() > MAX_FIELDS) {
            let message = format!("this is past the limit of {MAX_FIELDS} values in a message; send it in parts");
            self.findings.report(Diagnostic::error("too-large", declaration.range(), message));
            fields.truncate(MAX_FIELDS);
        }
        for declarator in declaration.declarators() {
            let Some(name) = declarator.name() else { continue };
            let mut capacity = if declarator.has_size() { self.size(declarator, process, 0) } else { Some(0) };
            if fields.is_none() && capacity.is_some_and(|capacity| capacity > 0) {
                let message = "a buffered channel needs the types of its messages, as in `channel {byte} c[2];`";
                capacity = self.findings.fail("untyped-buffer", declarator.range(), message);
            }
            let mut symbol = self.symbol(name, SymbolKind::Channel, declarator.range(), declaration.range(), process);
            symbol.signature = match &fields {
                Some(fields) => {
                    let types: Vec<&str> = fields.iter().copied().map(name_of).collect();
                    format!("channel {{{}}} {}[{}]", types.join(", "), name.text(), capacity.unwrap_or(0))
                }
                None => format!("channel {}", name.text()),
            };
            let symbol = symbol.with_parameters(['{', '}']);
            match capacity.filter(|_| !self.parse.touches_damage(declaration.range())) {
                Some(capacity) => {
                    let symbol = self.declare(symbol, Meaning::Channel(self.known.channels.len()), process);
                    let full_name = self.known.owner(process) + name.text();
                    self.known.channels.push(Channel { symbol, full_name, fields: fields.clone(), capacity });
                }
                None => _ = self.declare(symbol, Meaning::Unknown, process),
            }
        }
    }
}

fn variable_signature(symbol: &Symbol, ty: Type, length: Option<Option<u32>>, initial: Option<&[i32]>) -> String {
    const MOST_SHOWN: usize = 32;
    let constness = if symbol.kind == SymbolKind::Constant { "const " } else { "" };
    let size = length
        .map(|length| format!("[{}]", length.map(|length| length.to_string()).unwrap_or_default()))
        .unwrap_or_default();
    let value = match initial {
        None => String::new(),
        Some(values) if length.is_none() => format!(" = {}", values.first().unwrap_or(&0)),
        Some(values) => {
            let shown: Vec<String> = values.iter().take(MOST_SHOWN).map(i32::to_string).collect();
            format!(" = {{{}{}}}", shown.join(", "), if values.len() > MOST_SHOWN { ", ..." } else { "" })
        }
    };
    format!("{constness}{} {}{size}{value}", name_of(ty), symbol.name)
}

fn name_of(ty: Type) -> &'static str {
    match ty {
        Type::Byte => "byte",
        Type::Int => "int",
    }
}
