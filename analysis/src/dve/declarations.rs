//! The first pass: everything that has a name, with its type, size and initial value.

use rustc_hash::FxHashMap;
use statelens_checker::model::{Display, Expr, Range, Variable, VariableId};
use statelens_syntax::Parse;
use statelens_syntax::dve::DveKind;
use statelens_syntax::dve::ast::{self, Item, Type, Values};
use text_size::TextRange;

use super::findings::Findings;
use super::names::{Context, Resolver};
use super::templates::{Binding, Template};
use crate::diagnostic::{Diagnostic, counted};
use crate::inputs::Defines;
use crate::outline::AutomatonState;
use crate::symbols::{Access, Reference, Symbol, SymbolId, SymbolKind};

pub(super) type Names = FxHashMap<String, SymbolId>;

/// What a symbol stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// Also a constant array, which is a variable that nothing writes.
    Variable(VariableId),
    Constant(i32),
    Channel(usize),
    Process(usize),
    State(usize),
    /// A named expression.
    Expression(usize),
    /// Its declaration has an error, so its uses get none.
    Unknown,
}

pub(super) struct Channel {
    pub(super) symbol: SymbolId,
    /// With its process, if it is local to one.
    pub(super) full_name: String,
    /// `None` if it is untyped.
    pub(super) fields: Option<Vec<Type>>,
    /// 0 for a rendezvous.
    pub(super) capacity: u32,
}

pub(super) struct Process {
    pub(super) symbol: SymbolId,
    /// Among the definitions in the tree.
    definition: usize,
    pub(super) is_instance: bool,
    pub(super) control: VariableId,
    pub(super) locals: Names,
    pub(super) state_names: Names,
    pub(super) states: Vec<AutomatonState>,
}

#[derive(Default)]
pub(super) struct Declarations {
    pub(super) symbols: Vec<Symbol>,
    /// By symbol.
    pub(super) meanings: Vec<Meaning>,
    pub(super) globals: Names,
    pub(super) variables: Vec<Variable>,
    pub(super) channels: Vec<Channel>,
    /// One for each plain definition in the tree, named or not, and for each instance.
    pub(super) processes: Vec<Process>,
    /// `None` for one that has an error, or is not yet resolved.
    pub(super) expressions: Vec<Option<Expr>>,
    /// The names of the constants that `-D` may set.
    pub(super) inputs: Vec<String>,
    pub(super) property: Option<usize>,
    pub(super) is_synchronous: bool,
    pub(super) findings: Findings,
}

pub(super) fn range_of(ty: Type) -> Range {
    match ty {
        Type::Byte => Range::new(0, 255),
        Type::Int => Range::new(-32768, 32767),
    }
}

fn name_of(ty: Type) -> &'static str {
    match ty {
        Type::Byte => "byte",
        Type::Int => "int",
    }
}

impl Declarations {
    pub(super) fn collect(parse: &Parse<DveKind>, defines: &Defines) -> Self {
        let (known, findings, templates) = Default::default();
        let mut collector = Collector { known, findings, parse, defines, templates, instances: 0, instance_bytes: 0 };
        let (mut systems, mut expressions, mut positions) = (Vec::new(), Vec::new(), 0..);
        for item in ast::File(parse.root()).items() {
            match item {
                Item::Variables(declaration) => collector.variables(declaration, None),
                Item::Channels(declaration) => collector.channels(declaration, None),
                Item::Process(definition) => match positions.next().unwrap_or_default() {
                    position if definition.parameters().is_some() => collector.template(definition, position),
                    position => _ = collector.process(definition, position, Binding::default()),
                },
                Item::Instance(instance) => _ = collector.instance(instance),
                Item::Loop(repetition) => _ = collector.repetition(repetition),
                Item::Expression(definition) => expressions.push(definition),
                Item::Formula(_) => {}
                Item::System(line) => systems.push(line),
            }
        }
        collector.unused_templates();
        collector.expressions(&expressions);
        collector.system(&systems);
        Self { findings: collector.findings, ..collector.known }
    }

    /// The definition of each process.
    pub(super) fn definitions<'a>(
        &'a self,
        parse: &'a Parse<DveKind>,
    ) -> impl Iterator<Item = ast::ProcessDefinition<'a>> {
        let written = Vec::from_iter(ast::File(parse.root()).processes());
        self.processes.iter().map(move |process| written[process.definition])
    }

    /// The prefix of the full name of a local.
    fn owner(&self, process: Option<usize>) -> String {
        process.map(|process| format!("{}.", self.process_name(process))).unwrap_or_default()
    }

    pub(super) fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.index()]
    }

    pub(super) fn meaning(&self, id: SymbolId) -> Meaning {
        self.meanings[id.index()]
    }

    /// The state of a process and its locals.
    pub(super) fn variables_of(&self, process: usize) -> impl Iterator<Item = VariableId> {
        let Process { control, locals, .. } = &self.processes[process];
        std::iter::once(*control).chain(locals.values().filter_map(|&local| self.symbol(local).variable))
    }

    pub(super) fn process_name(&self, process: usize) -> &str {
        &self.symbol(self.processes[process].symbol).name
    }
}

pub(super) struct Collector<'a> {
    pub(super) known: Declarations,
    pub(super) findings: Findings,
    pub(super) parse: &'a Parse<DveKind>,
    defines: &'a Defines,
    pub(super) templates: Vec<Template<'a>>,
    pub(super) instances: usize,
    /// The text that the instances stand for.
    pub(super) instance_bytes: usize,
}

impl Collector<'_> {
    pub(super) fn resolver(&mut self, process: Option<usize>, context: Context) -> Resolver<'_> {
        Resolver::new(&self.known, &mut self.findings, process, context)
    }

    fn symbol(
        &self,
        name: ast::Name<'_>,
        kind: SymbolKind,
        range: TextRange,
        declaration: TextRange,
        process: Option<usize>,
    ) -> Symbol {
        let parent = process.map(|process| self.known.processes[process].symbol);
        Symbol { range, declaration, parent, ..Symbol::new(name.text(), kind, name.range()) }
    }

    /// Adds a symbol to its scope. If the name is taken there, the first declaration keeps it.
    fn declare(&mut self, symbol: Symbol, meaning: Meaning, process: Option<usize>) -> SymbolId {
        let id = SymbolId(self.known.symbols.len() as u32);
        let scope = match process {
            Some(process) if symbol.kind == SymbolKind::State => &mut self.known.processes[process].state_names,
            Some(process) => &mut self.known.processes[process].locals,
            None => &mut self.known.globals,
        };
        let first = if symbol.name.is_empty() { id } else { *scope.entry(symbol.name.clone()).or_insert(id) };
        if first != id {
            let first = self.known.symbol(first);
            let message =
                format!("`{}` is already the name of a {}; rename one of them", symbol.name, first.kind.noun());
            self.findings.report(
                Diagnostic::error("duplicate-name", symbol.name_range, message)
                    .with_related(first.name_range, "first declared here"),
            );
        }
        self.known.symbols.push(symbol);
        self.known.meanings.push(meaning);
        id
    }

    fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.known.variables.push(variable);
        VariableId(self.known.variables.len() as u32 - 1)
    }

    fn variables(&mut self, declaration: ast::VariableDeclaration<'_>, process: Option<usize>) {
        let (ty, is_const) = (declaration.ty().unwrap_or(Type::Int), declaration.is_const());
        // The word just before it may be a misspelt `const`.
        let start = declaration.range().start();
        let follows_damage =
            self.parse.touches_damage(TextRange::new(start.checked_sub(2.into()).unwrap_or(start), start));
        for declarator in declaration.declarators() {
            let Some(name) = declarator.name() else { continue };
            let length = declarator.has_size().then(|| self.size(declarator, process, 1));
            let mut initial = self.initial_values(declarator, ty, length, process);
            if declaration.is_input() {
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

    /// They may look into any process, so they come after all. None may use another.
    fn expressions(&mut self, definitions: &[ast::ExpressionDefinition<'_>]) {
        let named = Vec::from_iter(definitions.iter().filter_map(|definition| Some((definition, definition.name()?))));
        for (position, &(definition, name)) in named.iter().enumerate() {
            let symbol = self.symbol(name, SymbolKind::Proposition, definition.range(), definition.range(), None);
            self.declare(Symbol { signature: definition.0.to_string(), ..symbol }, Meaning::Expression(position), None);
        }
        let bodies =
            named.iter().map(|(definition, _)| self.resolver(None, Context::Question).expr(definition.body()?));
        self.known.expressions = Vec::from_iter(bodies);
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

    fn channels(&mut self, declaration: ast::ChannelDeclaration<'_>, process: Option<usize>) {
        let fields = declaration.types();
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

    pub(super) fn process(
        &mut self,
        definition: ast::ProcessDefinition<'_>,
        position: usize,
        binding: Binding<'_>,
    ) -> SymbolId {
        let (index, range) = (self.known.processes.len(), definition.range());
        let name = &format!("{}{}", definition.name().map_or("", ast::Name::text), binding.keys);
        let control = self.add_variable(Variable::scalar(name, Range::new(0, 0), 0));
        let name_range = definition.name().map_or(TextRange::empty(range.start()), ast::Name::range);
        let (signature, variable) = (format!("process {name}"), Some(control));
        let symbol = Symbol {
            range,
            declaration: range,
            signature,
            variable,
            ..Symbol::new(name, SymbolKind::Process, name_range)
        };
        let symbol = self.declare(symbol, Meaning::Process(index), None);
        self.known.processes.push(Process {
            symbol,
            definition: position,
            is_instance: definition.parameters().is_some(),
            control,
            locals: Names::default(),
            state_names: Names::default(),
            states: Vec::new(),
        });
        for (name, value) in binding.values {
            let parameter = self.symbol(name, SymbolKind::Constant, name.range(), name.range(), Some(index));
            let signature = format!("{}{} = {value}", self.known.owner(Some(index)), name.text());
            let id = self.declare(Symbol { signature, ..parameter }, Meaning::Constant(value), Some(index));
            // A key serves to name the instance, so no parameter counts as unused.
            self.findings.references.push(Reference { range: name.range(), symbol: id, access: Access::Declare });
        }
        for item in definition.items() {
            match item {
                Item::Variables(declaration) => self.variables(declaration, Some(index)),
                Item::Channels(declaration) => self.channels(declaration, Some(index)),
                _ => {}
            }
        }
        if definition.is_property() && self.known.property.replace(index).is_some() {
            self.findings.report(Diagnostic::error(
                "duplicate-clause",
                name_range,
                "a model has one property process; remove one of them",
            ));
        }
        self.states(definition, index);
        self.clause_counts(definition, index);

        let states = &self.known.processes[index].states;
        let variable = &mut self.known.variables[control.index()];
        variable.range.max = states.len() as i32 - 1;
        variable.initial = vec![states.iter().position(|state| state.is_initial).unwrap_or(0) as i32];
        variable.display = Display::Names(states.iter().map(|state| state.name.clone()).collect());
        symbol
    }

    fn states(&mut self, definition: ast::ProcessDefinition<'_>, process: usize) {
        for clause in definition.clauses(DveKind::StateClause) {
            for name in clause.children().filter_map(ast::Name::cast) {
                let mut symbol = self.symbol(name, SymbolKind::State, name.range(), clause.range(), Some(process));
                symbol.signature = format!("state {}.{}", self.known.process_name(process), name.text());
                let symbol =
                    self.declare(symbol, Meaning::State(self.known.processes[process].states.len()), Some(process));
                let state = AutomatonState {
                    name: name.text().to_owned(),
                    symbol,
                    is_initial: false,
                    is_committed: false,
                    is_accepting: false,
                };
                self.known.processes[process].states.push(state);
            }
        }
        for kind in [DveKind::InitClause, DveKind::CommitClause, DveKind::AcceptClause] {
            for name in definition.states_in(kind) {
                let Some(state) = self.resolver(Some(process), Context::Behaviour).state(process, name) else {
                    continue;
                };
                let state = &mut self.known.processes[process].states[state];
                state.is_initial |= kind == DveKind::InitClause;
                state.is_committed |= kind == DveKind::CommitClause;
                state.is_accepting |= kind == DveKind::AcceptClause;
            }
        }
    }

    fn clause_counts(&mut self, definition: ast::ProcessDefinition<'_>, process: usize) {
        if self.parse.touches_damage(definition.range()) {
            return;
        }
        let Symbol { name, name_range, .. } = self.known.symbol(self.known.processes[process].symbol);
        let required = [
            (DveKind::StateClause, "has no states; list them, as in `state a, b;`"),
            (DveKind::InitClause, "has no initial state; name it after the states, as in `init a;`"),
        ];
        if let Some((_, problem)) = required.iter().find(|(kind, _)| definition.clauses(*kind).next().is_none()) {
            self.findings.report(Diagnostic::error("missing-clause", *name_range, format!("`{name}` {problem}")));
        }
        for extra in definition.clauses(DveKind::InitClause).skip(1) {
            self.findings.report(Diagnostic::error(
                "duplicate-clause",
                extra.range(),
                "a process has one initial state; remove this `init`",
            ));
        }
    }

    fn system(&mut self, lines: &[ast::SystemLine<'_>]) {
        let Some((line, extras)) = lines.split_first() else { return };
        for extra in extras {
            self.findings.report(Diagnostic::error(
                "duplicate-clause",
                extra.range(),
                "a model has one `system` line; remove this one",
            ));
        }
        self.known.is_synchronous = line.is_synchronous();
        let named =
            line.property().and_then(|name| self.resolver(None, Context::Behaviour).process(ast::Expr::Name(name)));
        if named.zip(self.known.property).is_some_and(|(named, marked)| named != marked) {
            self.findings.report(Diagnostic::error(
                "duplicate-clause",
                line.range(),
                "the model already has a `property process`; remove one of them",
            ));
        }
        self.known.property = self.known.property.or(named);
        if self.known.processes.len() <= usize::from(self.known.property.is_some())
            && self.parse.errors.is_empty()
            && self.findings.is_free_of_errors()
        {
            let message = "the system has no process; add one, as in `process P { state a; init a; }`";
            self.findings.report(Diagnostic::error("missing-clause", line.range(), message));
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
