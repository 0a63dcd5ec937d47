//! Templates, their instantiations, the `system` line and priorities.

use statelens_checker::model::Range;
use statelens_checker::timed::{Expr, Role, Root};
use text_size::TextRange;

use super::functions::parameters_of;
use super::model::Builder;
use super::reader::{Context, Reader};
use super::tree::{self, Kind, Node};
use super::types::{Type, size};
use super::values::Value;
use super::world::{Formal, Meaning};
use crate::diagnostic::grouped;
use crate::symbols::{Symbol, SymbolId, SymbolKind};

const MOST_INSTANCES: u64 = 1_000;

/// Also an instantiation, which may have parameters of its own.
#[derive(Clone, Copy)]
pub(super) struct Template<'a> {
    pub(super) node: Node<'a>,
    pub(super) symbol: SymbolId,
    was_read: bool,
}

/// An argument of a template. `None` where it is unknown.
type Given = Option<Argument>;

struct Argument {
    value: Value,
    /// Whether it depends on the state.
    varies: bool,
    range: TextRange,
}

/// A process that the `system` line asks for.
pub(super) struct Wanted {
    pub(super) name: String,
    pub(super) arguments: Vec<i32>,
    pub(super) symbol: SymbolId,
    pub(super) priority: i32,
}

impl<'a> Builder<'a> {
    pub(super) fn template(&mut self, node: Node<'a>) {
        let is_template = node.kind() == Kind::Template;
        let symbol = match tree::name_of(node) {
            Some(name) => self.reader.new_symbol(name, SymbolKind::Module, node.range()),
            None => {
                if node.token(Kind::TemplateTag).is_some() && !self.reader.parse.touches_damage(node.range()) {
                    self.reader.fail::<()>("missing-clause", tree::head(node), "this template needs a `<name>`");
                    self.reader.findings.lost_names.push(node.range().start());
                }
                self.reader.findings.add_symbol(Symbol::new(
                    "",
                    SymbolKind::Module,
                    TextRange::empty(node.range().start()),
                ))
            }
        };
        self.reader.sign(symbol, if is_template { "process " } else { "" }, node);
        let entry = self.reader.findings.symbol(symbol);
        if !is_template {
            entry.signature = tree::one_line(node).trim_end_matches(';').to_owned();
            entry.parameters.clear();
        }
        // A template that is spawned was declared before.
        let name = entry.name.clone();
        let is_dynamic = self.reader.findings.unsupported.iter().any(|&(_, what)| what == "dynamic templates");
        if !is_dynamic || self.reader.find(&name).is_none() {
            self.reader.declare(symbol, Meaning::Template(self.templates.len()));
        }
        self.templates.push(Template { node, symbol, was_read: false });
    }

    pub(super) fn system(&mut self, line: Node<'a>) {
        let mut priority = 0;
        for element in line.elements() {
            priority += i32::from(element.as_token().is_some_and(|token| token.kind() == Kind::Less));
            if let Some(name) = element.into_node().filter(|node| node.kind() == Kind::Name) {
                let listed = self.listed(name, priority);
                self.reader.needed(listed);
            }
        }
    }

    fn template_named(&mut self, name: Node<'_>) -> Option<usize> {
        match self.reader.look_up(name, SymbolKind::Process)? {
            Meaning::Template(index) => Some(index),
            Meaning::Unknown => None,
            _ => self.reader.fail(
                "wrong-kind",
                name.range(),
                format!("`{}` is no template or process", tree::word(name)),
            ),
        }
    }

    /// Makes a process for each combination of the values of its parameters.
    fn listed(&mut self, name: Node<'a>, priority: i32) -> Option<()> {
        let (index, text, range) = (self.template_named(name)?, tree::word(name), name.range());
        if self.reader.world.listed.contains_key(&*text) {
            let message = format!("`{text}` is listed twice; give each process a name, as in `P1 = {text}();`");
            return self.reader.fail("duplicate-name", range, message);
        }
        let Template { node, symbol, .. } = self.templates[index];
        self.reader.findings.symbol(symbol).kind = SymbolKind::Process;
        let domains = self.domains(node, name)?;
        let first = self.reader.world.instances.len();
        let count = domains.iter().fold(1, |count: u64, ty| count.saturating_mul(size(ty.range())));
        if count.saturating_add(first as u64) > MOST_INSTANCES {
            let message =
                format!("this is past the limit of {} processes; use smaller ranges", grouped(MOST_INSTANCES));
            return self.reader.fail("too-large", range, message);
        }
        for number in 0..count {
            let arguments = combination(&domains, number);
            let given = arguments.iter().zip(&domains).map(|(&value, ty)| {
                Some(Argument { value: Value::Computed(Expr::Constant(value), ty.clone()), varies: false, range })
            });
            let given = given.collect();
            let mut wanted = Wanted { name: text.to_string(), arguments, symbol, priority };
            if !domains.is_empty() {
                wanted.name += &format!("({})", Vec::from_iter(wanted.arguments.iter().map(i32::to_string)).join(", "));
                let template = self.reader.findings.symbol(symbol).clone();
                let (name, signature) = (wanted.name.clone(), wanted.name.clone());
                wanted.symbol = self.reader.findings.add_symbol(Symbol { name, signature, is_bound: true, ..template });
            }
            self.instantiate(index, given, Some(wanted))?;
        }
        let world = self.reader.world.to_mut();
        world.listed.insert(text.into_owned(), first..world.instances.len());
        Some(())
    }

    /// The types of the parameters of a template that the `system` line names at `name`.
    fn domains(&mut self, template: Node<'a>, name: Node<'_>) -> Option<Vec<Type>> {
        self.reader.horizon = Some(template.range().start());
        let domain = |(parameter, ty): (Node<'_>, Option<Node<'_>>)| {
            let base = self.reader.type_(ty?, None);
            let ty = self.reader.with_sizes(base.as_ref(), parameter)?.ty;
            if ty.is_domain() && parameter.token(Kind::Ampersand).is_none() {
                return Some(ty);
            }
            let (text, parameter) = (tree::word(name), tree::one_line(parameter));
            let message =
                format!("`{parameter}` has no range to take values from; write `P1 = {text}(...);` and list `P1`");
            self.reader.fail("wrong-arguments", name.range(), message)
        };
        let domains = parameters_of(template).into_iter().map(domain).collect();
        self.reader.horizon = None;
        domains
    }

    /// Reads what no process uses, so that its errors are found too.
    pub(super) fn try_the_unused(&mut self) {
        self.reader.is_trial = true;
        // An instantiation comes after its template, and gives it arguments.
        for index in (0..self.templates.len()).rev() {
            if !self.templates[index].was_read {
                let network = &self.reader.world.network;
                let (variables, functions) = (network.variables.len(), network.functions.len());
                self.instantiate(index, Vec::new(), None);
                let network = &mut self.reader.world.to_mut().network;
                network.variables.truncate(variables);
                network.functions.truncate(functions);
            }
        }
    }

    fn instantiate(&mut self, mut index: usize, mut given: Vec<Given>, wanted: Option<Wanted>) -> Option<()> {
        let named = self.templates[index].symbol;
        let result = loop {
            let template @ Template { node, symbol, .. } = self.templates[index];
            self.templates[index].was_read = true;
            self.reader.spend(1 + u64::from(u32::from(node.range().len())) / 64, tree::head(node))?;
            self.reader.horizon = Some(node.range().start());
            if node.kind() == Kind::Template {
                if named != symbol {
                    self.reader.findings.symbol(named).members_in = Some(symbol);
                }
                break self.process(template, given, wanted);
            }
            match self.passed_on(node, given) {
                Some(next) => (index, given) = next,
                None => break None,
            }
        };
        self.reader.horizon = None;
        result
    }

    /// The template that an instantiation names, and the arguments for it.
    fn passed_on(&mut self, node: Node<'a>, given: Vec<Given>) -> Option<(usize, Vec<Given>)> {
        let target = self.template_named(tree::items_of(node, Kind::Name).nth(1)?);
        let (list, is_old) = (node.child(Kind::Arguments)?, self.is_old);
        let arguments = self.reader.scoped(node.range(), |reader| {
            reader.bind_parameters(node, given, is_old);
            let read = |argument: Node<'_>| {
                let (value, varies) = reader.in_context(Context::Constant, |r| r.watching(|r| r.value(argument)));
                Some(Argument { value: value?, varies, range: argument.range() })
            };
            Vec::from_iter(tree::operands(list).map(read))
        });
        let (target, template) = (target?, self.templates[target?].node);
        let (wanted, head) = (parameters_of(template).len(), tree::head(template));
        if wanted != arguments.len() {
            let is_sure = !self.reader.parse.touches_damage(template.child(Kind::Parameters).map_or(head, Node::range));
            return is_sure.then(|| self.reader.wrong_count(list.range(), wanted, arguments.len()))?;
        }
        Some((target, arguments))
    }

    fn process(&mut self, template: Template<'a>, given: Vec<Given>, wanted: Option<Wanted>) -> Option<()> {
        let name = wanted.as_ref().map(|wanted| wanted.name.clone()).unwrap_or_default();
        // Traces show a process before its variables.
        let control = self.reader.world.to_mut().network.add_location_variable(&name, vec![String::new()], 0);
        self.reader.owner = Some((template.symbol, name));
        self.reader.scopes.push(super::reader::Scope { names: Default::default(), range: template.node.range() });
        self.reader.bind_parameters(template.node, given, self.is_old);
        for item in tree::items(template.node) {
            match item.kind() {
                Kind::Variables => self.reader.variables(item, &crate::Defines::new()),
                Kind::TypeDefinition => self.reader.type_definition(item),
                Kind::Function => self.reader.function(item, false),
                Kind::Import => item.children().for_each(|function| self.reader.function(function, true)),
                Kind::Template | Kind::Instantiation | Kind::SystemLine | Kind::Priorities | Kind::Dynamic => {
                    let message = "this belongs among the global declarations; move it there";
                    self.reader.fail::<()>("out-of-place", tree::head(item), message);
                }
                _ => {}
            }
        }
        let result = self.automaton(template, wanted, control);
        self.reader.scopes.clear();
        self.reader.owner = None;
        result
    }

    pub(super) fn priorities(&mut self, line: Node<'a>) {
        let (mut level, mut default, mut ranked) = (0, None, Vec::new());
        for element in line.elements() {
            match (element.as_token(), element.as_node()) {
                (Some(token), _) if token.kind() == Kind::Less => level += 1,
                (Some(token), _) if token.text() == "default" => default = Some(level),
                (_, Some(&node)) if node.kind().is_expression() => {
                    let cells = self.reader.channel_cells(node);
                    ranked.extend(self.reader.needed(cells).map(|cells| (cells, level)));
                }
                _ => {}
            }
        }
        // Without `default`, the channels that are not listed share the lowest level.
        let (network, default) = (&mut self.reader.world.to_mut().network, default.unwrap_or(0));
        network.default_priority = default;
        for ((variable, cells), level) in ranked {
            if let (_, Role::Channel(channel)) = &mut network.variables[variable] {
                channel.priorities.resize(channel.priorities.len().max(cells.end), default);
                channel.priorities[cells].fill(level);
            }
        }
    }
}

/// The values of this number among all, where the last one changes fastest.
fn combination(domains: &[Type], mut number: u64) -> Vec<i32> {
    let mut values = vec![0; domains.len()];
    for (value, ty) in values.iter_mut().zip(domains).rev() {
        *value = ty.range().min + (number % size(ty.range())) as i32;
        number /= size(ty.range());
    }
    values
}

impl Reader<'_> {
    /// The variable of a channel or an array of them, and which of its cells they are.
    fn channel_cells(&mut self, node: Node<'_>) -> Option<(usize, std::ops::Range<usize>)> {
        let located = match self.value_as(node, SymbolKind::Channel)? {
            Value::Place(located) if matches!(located.ty.innermost(), Type::Channel { .. }) => located,
            other => return self.mismatch(node.range(), "a channel", &other),
        };
        let (Root::Variable(first), []) = (&located.place.root, &located.place.subscripts[..]) else {
            return self.fail("not-constant", node.range(), FIXED_INDEX);
        };
        self.spend(located.ty.cells() / 8, node.range())?;
        let (mut variable, mut offset) = (first.index(), located.place.offset as usize);
        while let Some(later) = offset.checked_sub(self.world.network.variables[variable].0.cells()) {
            (variable, offset) = (variable + 1, later);
        }
        Some((variable, offset..offset + located.ty.cells() as usize))
    }

    fn bind_parameters(&mut self, template: Node<'_>, given: Vec<Given>, is_old: bool) {
        let given = given.into_iter().chain(std::iter::repeat_with(|| None));
        for ((node, ty), argument) in parameters_of(template).into_iter().zip(given) {
            let Some((symbol, formal)) = self.parameter(node, ty) else { continue };
            let meaning = formal.and_then(|mut formal| {
                let is_variable = argument.as_ref().is_none_or(|argument| argument.varies);
                formal.is_reference |= is_old && is_variable && !formal.declared.is_const;
                self.require_reference(symbol, &formal)?;
                match argument {
                    Some(argument) => self.bound(symbol, &formal, argument),
                    None if formal.declared.is_const || !self.is_trial => None,
                    None => self.with_values(symbol, &formal.declared, &[]),
                }
            });
            let meaning = self.needed(meaning);
            self.declare(symbol, meaning.unwrap_or(Meaning::Unknown));
        }
    }

    fn bound(&mut self, symbol: SymbolId, formal: &Formal, argument: Argument) -> Option<Meaning> {
        let (Argument { value, varies, range }, ty) = (argument, formal.declared.stored());
        if formal.is_reference && (varies || !formal.declared.is_const) {
            let mut located = self.referred(formal, value, range)?;
            if !matches!(located.place.root, Root::Variable(_)) || !located.place.subscripts.is_empty() {
                return self.fail("not-constant", range, FIXED_INDEX);
            }
            located.is_const |= formal.declared.is_const;
            return Some(Meaning::Variable(located));
        }
        if varies {
            let message = "an argument by value must be constant; to share a variable, give the parameter a `&`";
            return self.fail("not-constant", range, message);
        }
        if !ty.is_data() {
            return match value {
                Value::Double(known) if formal.declared.is_const => Some(Meaning::Double(known)),
                _ => self.unsupported(range, super::values::DOUBLES),
            };
        }
        let values = self.known_cells(value, &ty, range)?;
        for (&value, bounds @ Range { min, max }) in values.iter().zip(super::storage::ranges(&ty)) {
            if !bounds.contains(value) {
                return self.fail("value-out-of-range", range, format!("{value} is outside the range {min}..{max}"));
            }
        }
        self.with_values(symbol, &formal.declared, &values)
    }
}

const FIXED_INDEX: &str = "each index here must be a constant that is inside its array";
