//! The declarations of processes, their states, and the system that they make.

use statelens_checker::model::{Display, Range, Variable};
use statelens_syntax::dve::DveKind;
use statelens_syntax::dve::ast::{self, Item};
use text_size::TextRange;

use super::declarations::{Collector, Meaning, Names, Process};
use super::names::Context;
use super::templates::Binding;
use crate::diagnostic::Diagnostic;
use crate::outline::AutomatonState;
use crate::symbols::{Access, Reference, Symbol, SymbolId, SymbolKind};

impl Collector<'_> {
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

    pub(super) fn system(&mut self, lines: &[ast::SystemLine<'_>]) {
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
