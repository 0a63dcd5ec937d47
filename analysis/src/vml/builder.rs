//! The pass over a whole model: its system, and an instance of a module for each process.

use rustc_hash::{FxHashMap, FxHashSet};
use statelens_checker::model::{Expr, Fairness, ProcessId};
use statelens_syntax::Parse;
use statelens_syntax::vml::{Node, VmlKind};
use text_size::TextRange;

use super::names::Resolver;
use super::tree::{entries, expressions, first_token, of_kind, word};
use super::world::{Findings, Meaning, Scope, Spec, World};
use crate::ctl::shortened;
use crate::diagnostic::Diagnostic;
use crate::outline::Automaton;
use crate::symbols::{Access, Reference, Symbol, SymbolId, SymbolKind};

pub(super) struct Builder<'t> {
    pub(super) parse: &'t Parse<VmlKind>,
    pub(super) world: World,
    pub(super) findings: Findings,
    /// The modules and procedures, each with its symbol and whether it was instantiated.
    pub(super) units: Vec<(Node<'t>, SymbolId, bool)>,
    /// The procedures being instantiated, outermost first.
    pub(super) calling: Vec<usize>,
    pub(super) specialised: FxHashMap<(usize, Vec<Meaning>, Option<usize>), usize>,
    bound_uses: Vec<[TextRange; 2]>,
    pub(super) instances: usize,
    pub(super) instance_bytes: usize,
}

pub(super) fn build(parse: &Parse<VmlKind>) -> World {
    let (world, findings, units, calling, specialised, bound_uses, instances, instance_bytes) = Default::default();
    let mut builder =
        Builder { parse, world, findings, units, calling, specialised, bound_uses, instances, instance_bytes };
    for unit in parse.root().children() {
        builder.misplaced_sections(unit);
        [VmlKind::Var, VmlKind::Assumption]
            .into_iter()
            .flat_map(|keyword| entries(unit, keyword))
            .for_each(|entry| builder.enumerations_in(entry));
        builder.unit(unit);
    }
    parse.root().child(VmlKind::System).into_iter().for_each(|system| builder.system(system));
    super::automata::describe(&mut builder.world);
    builder.uninstantiated();
    builder.bound_variables();
    World { findings: builder.findings, ..builder.world }
}

impl<'t> Builder<'t> {
    pub(super) fn resolver<'a, 'n>(&'a mut self, scope: &'a Scope) -> Resolver<'a, 'n> {
        Resolver::new(&self.world, &mut self.findings, scope)
    }

    /// Keeps the uses of `for` variables that `work` meets.
    pub(super) fn resolve<T>(&mut self, scope: &Scope, work: impl FnOnce(&mut Resolver<'_, 't>) -> T) -> T {
        let mut resolver = Resolver::new(&self.world, &mut self.findings, scope);
        let result = work(&mut resolver);
        self.bound_uses.append(&mut resolver.bound_uses);
        result
    }

    pub(super) fn conditions(&mut self, unit: Node<'t>, keyword: VmlKind, scope: &Scope) -> Vec<Expr> {
        expressions(unit, keyword)
            .filter_map(|condition| self.resolve(scope, |resolver| resolver.condition(condition)))
            .collect()
    }

    fn misplaced_sections(&mut self, unit: Node<'_>) {
        let has = |keyword| of_kind(unit, VmlKind::Section).any(|section| first_token(section) == keyword);
        let has_processes = has(VmlKind::Proc);
        for keyword in of_kind(unit, VmlKind::Section).filter_map(|section| section.tokens().next()) {
            let home = match (unit.kind(), keyword.kind()) {
                (VmlKind::System, VmlKind::Trans) if has_processes => "a module, since this system has `PROC`",
                (VmlKind::Module | VmlKind::Procedure, VmlKind::Proc) => "the system, before the first module",
                (VmlKind::System | VmlKind::Module, VmlKind::Assumption | VmlKind::Guarantee) => "a procedure",
                (VmlKind::Procedure, VmlKind::Fairness | VmlKind::Spec) => "the system or a module",
                _ => continue,
            };
            self.findings.fail::<()>(
                "out-of-place",
                keyword.range(),
                format!("`{}` belongs in {home}; move it there", keyword.text()),
            );
        }
        if unit.kind() == VmlKind::System
            && !has(VmlKind::Trans)
            && entries(unit, VmlKind::Proc).next().is_none()
            && self.parse.errors.is_empty()
        {
            let start = unit.tokens().next().map(|token| token.range()).unwrap_or_default();
            self.findings.fail::<()>(
                "missing-clause",
                start,
                "the system has no process; add `TRANS`, or a process under `PROC`",
            );
        }
    }

    fn system(&mut self, system: Node<'t>) {
        self.world.outline.anchor = system.tokens().next().map(|token| token.range()).unwrap_or_default();
        let mut scope = Scope::default();
        entries(system, VmlKind::Var).for_each(|declaration| _ = self.variable(declaration, &mut scope, None));
        let modules =
            Vec::from_iter(entries(system, VmlKind::Proc).flat_map(|instance| self.processes(instance)).flatten());
        if entries(system, VmlKind::Proc).next().is_none() {
            let name = system.child(VmlKind::Name).map_or("main", word);
            let symbol = Symbol {
                signature: format!("VVM {name}"),
                ..Symbol::new(name, SymbolKind::Process, self.world.outline.anchor)
            };
            let symbol = self.world.add_symbol(Symbol { home: crate::Home::Nowhere, ..symbol }, Meaning::Unknown);
            scope.process = Some(0);
            self.add_process(symbol, scope.clone());
        }
        self.world.state = (0..self.world.variables.len() as u32).map(statelens_checker::model::VariableId).collect();
        self.behaviour(system, &scope);
        for (process, module) in modules.into_iter().enumerate() {
            self.behaviour(module, &self.world.scopes[process].clone());
        }
    }

    pub(super) fn add_process(&mut self, symbol: SymbolId, scope: Scope) {
        self.world.outline.automata.push(Automaton {
            name: self.world.symbol(symbol).name.clone(),
            symbol,
            control: None,
            states: Vec::new(),
            is_observer: false,
        });
        self.world.scopes.push(scope);
    }

    fn behaviour(&mut self, unit: Node<'t>, scope: &Scope) {
        let conditions = self.conditions(unit, VmlKind::Init, scope);
        self.world.initially.extend(conditions);
        let rules = self.rules(unit, scope);
        self.world.rules.extend(rules);
        for syntax in expressions(unit, VmlKind::Fairness) {
            let condition = self.resolve(scope, |resolver| {
                resolver.allows_running = scope.process.is_some() || scope.has_pid;
                resolver.condition(syntax)
            });
            self.world.fairness.extend(condition.map(|condition| Fairness {
                process: scope.process.map(|process| ProcessId(process as u32)),
                condition,
            }));
        }
        for formula in expressions(unit, VmlKind::Spec) {
            let tree = self.resolve(scope, |resolver| resolver.formula(formula));
            self.world.specs.push(Spec {
                range: formula.range(),
                process: scope.process.filter(|_| scope.has_pid),
                tree,
            });
        }
    }

    /// They are analysed for their names alone, and nothing of them stays in the model.
    fn uninstantiated(&mut self) {
        let world = &self.world;
        let kept = (
            world.variables.len(),
            world.initially.len(),
            world.rules.len(),
            world.procedures.len(),
            world.fairness.len(),
            world.specs.len(),
            world.outline.sites.len(),
        );
        let called = FxHashSet::from_iter(self.findings.references.iter().map(|reference| reference.symbol));
        for unit in 0..self.units.len() {
            let (node, symbol, is_used) = self.units[unit];
            let Symbol { name, name_range, .. } = self.world.symbol(symbol).clone();
            if !called.contains(&symbol) {
                self.findings.diagnostics.push(
                    Diagnostic::warning(
                        "unused",
                        name_range,
                        format!("`{name}` is never used, so it is not checked; remove it"),
                    )
                    .unnecessary(),
                );
            }
            if !is_used && node.kind() == VmlKind::Module {
                let scope = self.instantiate(unit, None, &name, Scope { has_pid: true, ..Scope::default() });
                self.behaviour(node, &scope);
            } else if !is_used {
                self.specialise(unit, None, None);
            }
        }
        let world = &mut self.world;
        world.variables[kept.0..].iter_mut().for_each(|variable| {
            *variable = statelens_checker::model::Variable::scalar("", statelens_checker::model::Range::new(0, 0), 0)
        });
        world.initially.truncate(kept.1);
        world.rules.truncate(kept.2);
        world.procedures.truncate(kept.3);
        world.fairness.truncate(kept.4);
        world.specs.truncate(kept.5);
        // In a broken file there may be commands, and no process for them to belong to.
        world.outline.sites.truncate(if world.scopes.is_empty() { 0 } else { kept.6 });
    }

    /// One symbol for the variable of each `for`.
    fn bound_variables(&mut self) {
        let (mut symbols, mut binders) = (FxHashMap::default(), FxHashMap::default());
        let mut pending = Vec::from_iter((!self.bound_uses.is_empty()).then(|| self.parse.root()));
        while let Some(node) = pending.pop() {
            let name = (node.kind() == VmlKind::Binder).then(|| node.child(VmlKind::Name)).flatten();
            binders.extend(name.map(|name| (name.range(), (word(name), node))));
            pending.extend(node.children());
        }
        for [declaration, range] in std::mem::take(&mut self.bound_uses) {
            let symbol = *symbols.entry(declaration).or_insert_with(|| {
                let binder = binders.get(&declaration).map(|(name, binder)| (*name, shortened(&binder.to_string())));
                let (name, signature) = binder.unwrap_or_default();
                self.world.add_symbol(
                    Symbol { signature, is_bound: true, ..Symbol::new(name, SymbolKind::Constant, declaration) },
                    Meaning::Unknown,
                )
            });
            self.findings.references.extend((range != declaration).then_some(Reference {
                range,
                symbol,
                access: Access::Read,
            }));
        }
    }
}
