//! Commands, and the procedures that they call.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use statelens_checker::model::{
    BinaryOp, Command, Display, Expr, Index, Origin, Place, ProcessId, Statement, VariableId,
};
use statelens_syntax::vml::{Node, VmlKind};

use super::builder::Builder;
use super::names::{Resolver, Target};
use super::tree::{entries, expressions, first_token, of_kind, parts};
use super::world::{CallSite, Contract, Meaning, Rule, Scope, Specialised};
use crate::ctl::shortened;
use crate::diagnostic::{Diagnostic, counted};
use crate::outline::{Site, SiteKind};
use crate::symbols::Access;

/// How deep procedures may call each other.
const MAX_CALL_DEPTH: usize = 100;

/// The conditions that `&` joins, from left to right.
pub(super) fn conjuncts(condition: &Expr) -> Vec<&Expr> {
    let (mut found, mut pending) = (Vec::new(), vec![condition]);
    while let Some(part) = pending.pop() {
        match part {
            Expr::Binary(BinaryOp::And, sides) => pending.extend([&sides.1, &sides.0]),
            other => found.push(other),
        }
    }
    found
}

/// The cell and the value of a condition `x = c`.
pub(super) fn fixing(condition: &Expr) -> Option<(&Place, i32)> {
    match condition {
        Expr::Binary(BinaryOp::Equal, sides) if let (Expr::Read(place), Expr::Constant(value)) = &**sides => {
            Some((place, *value))
        }
        _ => None,
    }
}

impl<'t> Builder<'t> {
    fn add_site(&mut self, node: Node<'_>, scope: &Scope, kind: SiteKind, title: String) -> Origin {
        let sites = &mut self.world.outline.sites;
        sites.push(Site {
            range: node.range(),
            automaton: scope.process.unwrap_or(0),
            kind,
            expansion: None,
            title: Some(title),
        });
        Origin(sites.len() as u32 - 1)
    }

    pub(super) fn rules(&mut self, unit: Node<'t>, scope: &Scope) -> Vec<Rule> {
        entries(unit, VmlKind::Trans).filter_map(|command| self.rule(command, unit, scope)).collect()
    }

    fn rule(&mut self, node: Node<'t>, unit: Node<'t>, scope: &Scope) -> Option<Rule> {
        let (returning, is_inner) = (node.token(VmlKind::Return), unit.kind() == VmlKind::Procedure);
        if let Some(token) = returning.filter(|_| !is_inner) {
            self.findings.fail::<()>("out-of-place", token.range(), "`RETURN` stands only in a procedure; remove it");
        }
        let (syntax, assignment) = (node.child(VmlKind::Call), node.child(VmlKind::Assignment));
        let does = syntax.and_then(|call| Some(format!("calls {}", call.child(VmlKind::Name)?)));
        let does = does
            .or_else(|| {
                Some(format!(
                    "sets {}",
                    shortened(assignment?.child(VmlKind::Tuple)?.to_string().trim_matches(['(', ')']))
                ))
            })
            .unwrap_or("returns".to_owned());
        let origin = match unit.child(VmlKind::Name).filter(|_| is_inner) {
            Some(procedure) => self.add_site(node, scope, SiteKind::Inner, format!("{procedure} {does}")),
            None => self.add_site(node, scope, SiteKind::Transition { from: 0, to: 0, message: None }, does),
        };

        let guard = parts(node).first().and_then(|&guard| self.resolve(scope, |resolver| resolver.condition(guard)));
        let call = syntax.map(|call| self.call(call, scope));
        let effect = self.resolve(scope, |resolver| {
            resolver.is_skipped = guard == Some(Expr::Constant(0));
            let effect = assignment.map_or(Some(Vec::new()), |assignment| resolver.assignment(assignment, origin));
            let constraint =
                node.child(VmlKind::Constraint).map(|constraint| resolver.condition(*parts(constraint).first()?));
            effect?
                .into_iter()
                .map(Some)
                .chain(constraint.map(|condition| condition.map(Statement::Assume)))
                .collect::<Option<Vec<_>>>()
        });

        let (mut command, guard) = (Command::default(), guard?);
        (command.origins, command.effect) = (vec![origin], effect?);
        command.processes.extend(scope.process.map(|process| ProcessId(process as u32)));
        for condition in conjuncts(&guard).into_iter().filter(|&condition| *condition != Expr::Constant(1)) {
            let is_scalar = |place: &Place| self.world.variables[place.variable.index()].length.is_none();
            match fixing(condition).filter(|&(place, value)| {
                command.guards.is_empty() && is_scalar(place) && self.world.range_of(place.variable).contains(value)
            }) {
                Some((place, value)) => command.at.push((place.variable, value)),
                None => command.guards.push(condition.clone()),
            }
        }
        Some(Rule { command, call: call.map_or(Some(None), |call| call.map(Some))?, returns: returning.is_some() })
    }

    fn call(&mut self, call: Node<'t>, scope: &Scope) -> Option<CallSite> {
        let arguments = self.resolve(scope, |resolver| resolver.arguments(call));
        let unit = self.callee(call, VmlKind::Procedure)?;
        let name = &self.world.symbol(self.units[unit].1).name;
        if self.calling.contains(&unit) {
            return self.findings.fail(
                "recursion",
                call.range(),
                format!("`{name}` ends up calling itself; write a loop with its own commands"),
            );
        } else if self.calling.len() >= MAX_CALL_DEPTH {
            return self.findings.fail(
                "too-deep",
                call.range(),
                format!("calls nest past the limit of {MAX_CALL_DEPTH} levels here"),
            );
        }
        let origin = self.add_site(call, scope, SiteKind::Inner, format!("the assumption of {name}"));
        let key = (unit, arguments.clone(), scope.process);
        if let Some(&procedure) = self.specialised.get(&key) {
            return Some(CallSite { procedure, origin });
        }
        self.admit(call, unit)?;
        let procedure = self.specialise(unit, Some((call, arguments)), scope.process);
        self.specialised.insert(key, procedure);
        Some(CallSite { procedure, origin })
    }

    pub(super) fn specialise(
        &mut self,
        unit: usize,
        call: Option<(Node<'t>, Vec<Meaning>)>,
        process: Option<usize>,
    ) -> usize {
        let (node, symbol, _) = self.units[unit];
        let (name, first_local) = (self.world.symbol(symbol).name.clone(), self.world.variables.len());
        let label = call.as_ref().map_or(name.clone(), |(call, _)| shortened(&call.to_string()));
        let scope = self.instantiate(unit, call, &name, Scope { process, ..Scope::default() });
        let locals = (first_local..self.world.variables.len()).map(|local| VariableId(local as u32)).collect();
        if !entries(node, VmlKind::Trans).any(|command| command.token(VmlKind::Return).is_some())
            && !self.parse.touches_damage(node.range())
        {
            let message =
                format!("`{name}` never returns, so a call to it is never a step; end a command with `& RETURN`");
            self.findings.diagnostics.push(Diagnostic::warning(
                "no-return",
                self.world.symbol(symbol).name_range,
                message,
            ));
        }
        let initially = self.conditions(node, VmlKind::Init, &scope);
        self.calling.push(unit);
        let rules = self.rules(node, &scope);
        self.calling.pop();
        let has_contract = of_kind(node, VmlKind::Section)
            .any(|section| matches!(first_token(section), VmlKind::Assumption | VmlKind::Guarantee));
        let contract = has_contract.then(|| self.contract(unit, scope, first_local));
        self.world.procedures.push(Specialised { name, label, locals, initially, rules, contract });
        self.world.procedures.len() - 1
    }

    /// A contract speaks of what the caller sees, so the procedure's own variables are out of its scope.
    fn contract(&mut self, unit: usize, mut scope: Scope, first_local: usize) -> Contract {
        let ((node, symbol, _), mut contract) = (self.units[unit], Contract::default());
        let is_local = |meaning: &Meaning| matches!(meaning, Meaning::Variable(shape) if shape.variables().iter().any(|variable| variable.index() >= first_local));
        scope.locals.retain(|_, local| !is_local(self.world.meaning(*local)));
        let name = self.world.symbol(symbol).name.clone();
        for declaration in entries(node, VmlKind::Assumption).filter(|entry| entry.kind() == VmlKind::Declaration) {
            contract.quantified.extend(
                self.variable(declaration, &mut scope, Some((symbol, &name)))
                    .iter()
                    .flat_map(|shape| shape.variables()),
            );
        }
        contract.assumptions = self.conditions(node, VmlKind::Assumption, &scope);
        let mut earlier = Vec::new();
        for syntax in expressions(node, VmlKind::Guarantee) {
            let condition = self.resolve(&scope, |resolver| {
                resolver.earlier = Some(std::mem::take(&mut earlier));
                let condition = resolver.condition(syntax);
                earlier = resolver.earlier.take().unwrap_or_default();
                condition
            });
            let origin = self.add_site(
                syntax,
                &scope,
                SiteKind::Inner,
                format!("the guarantee `{}`", shortened(&syntax.to_string())),
            );
            contract.guarantees.extend(condition.map(|condition| (origin, condition)));
        }
        for variable in earlier {
            let copy = self.world.variables[variable.index()].clone().shown_as(Display::Hidden);
            contract.earlier.push((variable, self.world.add_variable(copy)));
        }
        contract
    }
}

impl<'t> Resolver<'_, 't> {
    /// The assignments are simultaneous, so every index and value is read before the first store.
    fn assignment(&mut self, node: Node<'t>, origin: Origin) -> Option<Vec<Statement>> {
        let [targets, values] = <[_; 2]>::try_from(Vec::from_iter(of_kind(node, VmlKind::Tuple).map(parts))).ok()?;
        let places = Vec::from_iter(targets.iter().map(|&target| match self.target(target, Access::Write)? {
            Target::Variable(shape, cell) => self.place(target, &shape, cell),
            _ => self.findings.fail(
                "not-assignable",
                target.range(),
                format!("`{target}` is no variable, so it cannot be assigned; a number is passed by value"),
            ),
        }));
        if targets.len() != values.len() {
            values
                .into_iter()
                .filter(|value| value.kind() != VmlKind::AnyValue)
                .for_each(|value| _ = self.value(value));
            let message = format!(
                "this has {} but {}; make them agree",
                counted(targets.len() as u64, "variable"),
                counted(parts(of_kind(node, VmlKind::Tuple).last()?).len() as u64, "value")
            );
            return self.findings.fail("assignment-arity", node.range(), message);
        }
        let sources = Vec::from_iter(values.into_iter().zip(&places).map(|(syntax, place)| match place {
            _ if syntax.kind() == VmlKind::AnyValue => Some(None),
            None => self.value(syntax).and(None),
            Some((place, ty)) => {
                let (value, range) = (self.typed(syntax, *ty)?, self.world.range_of(place.variable));
                if value.max < range.min.into() || value.min > range.max.into() {
                    self.certain_fault(
                        "value-out-of-range",
                        syntax,
                        format!("this does not fit, so the step faults; use a value in {}..{}", range.min, range.max),
                    );
                }
                Some(Some(value.expr))
            }
        }));

        let (mut reads, mut tests, mut stores) = (Vec::new(), Vec::new(), Vec::new());
        // For each variable, the cells that are known and those that are computed.
        let mut written: FxHashMap<_, (BTreeSet<i32>, Vec<Expr>)> = FxHashMap::default();
        let mut remembered = |expr: Expr| match expr {
            Expr::Constant(_) => expr,
            _ => {
                reads.push(Statement::Remember(expr));
                Expr::Temporary(reads.len() as u32 - 1)
            }
        };
        let cell_of = |place: &Place| match &place.index {
            Index::Fixed(cell) => Expr::Constant(*cell as i32),
            Index::Computed(cell) => Expr::clone(cell),
        };
        for ((place, source), target) in places.into_iter().zip(sources).zip(targets) {
            let (place, _) = place?;
            let place = Place::element(
                place.variable,
                self.world.variables[place.variable.index()].cells() as u32,
                remembered(cell_of(&place)),
            );
            let ((known, computed), cell) = (written.entry(place.variable).or_default(), cell_of(&place));
            let mut others = computed.clone();
            match cell.as_constant() {
                Some(cell) if !known.insert(cell) => {
                    let message = format!("`{target}` is assigned twice in one step; keep one of them");
                    return self.findings.fail("assigned-twice", target.range(), message);
                }
                Some(_) => {}
                None => {
                    others.extend(known.iter().copied().map(Expr::Constant));
                    computed.push(cell.clone());
                }
            }
            self.spend(target, 3 * others.len(), true)?;
            let differs = |other| Statement::Assert(origin, Expr::binary(BinaryOp::NotEqual, other, cell.clone()));
            tests.extend(others.into_iter().map(differs));
            stores.push(source?.map_or_else(
                || Statement::Choose(place.clone()),
                |value| Statement::Assign(place.clone(), remembered(value)),
            ));
        }
        Some([reads, tests, stores].concat())
    }
}
