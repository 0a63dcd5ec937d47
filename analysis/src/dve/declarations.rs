//! The first pass: everything that has a name, with its type, size and initial value.

use rustc_hash::FxHashMap;
use statelens_checker::model::{Expr, Range, Variable, VariableId};
use statelens_syntax::Parse;
use statelens_syntax::dve::DveKind;
use statelens_syntax::dve::ast::{self, Item, Type};
use text_size::TextRange;

use super::findings::Findings;
use super::names::{Context, Resolver};
use super::templates::{Binding, Template};
use crate::diagnostic::Diagnostic;
use crate::inputs::Defines;
use crate::outline::AutomatonState;
use crate::symbols::{Symbol, SymbolId, SymbolKind};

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
    pub(super) definition: usize,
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
    /// By the name of the template.
    pub(super) first_instances: Names,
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
    pub(super) fn owner(&self, process: Option<usize>) -> String {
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
    pub(super) defines: &'a Defines,
    pub(super) templates: FxHashMap<&'a str, Template<'a>>,
    pub(super) instances: usize,
    /// The text that the instances stand for.
    pub(super) instance_bytes: usize,
}

impl Collector<'_> {
    pub(super) fn resolver(&mut self, process: Option<usize>, context: Context) -> Resolver<'_> {
        Resolver::new(&self.known, &mut self.findings, process, context)
    }

    pub(super) fn symbol(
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
    pub(super) fn declare(&mut self, symbol: Symbol, meaning: Meaning, process: Option<usize>) -> SymbolId {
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

    pub(super) fn add_variable(&mut self, variable: Variable) -> VariableId {
        self.known.variables.push(variable);
        VariableId(self.known.variables.len() as u32 - 1)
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
}
