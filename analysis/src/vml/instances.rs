//! Instances of modules and procedures, and their arguments.

use statelens_syntax::vml::{Node, VmlKind};

use super::builder::Builder;
use super::names::{Resolver, Target};
use super::tree::{entries, parts, word};
use super::world::{Meaning, Scope, Shape};
use crate::ctl::shortened;
use crate::diagnostic::counted;
use crate::symbols::{Access, Reference, Symbol, SymbolKind};

/// The most instances of modules and procedures, and the most text that they may stand for.
const MAX_INSTANCES: usize = 10_000;
const MAX_INSTANCE_BYTES: usize = 16 << 20;

impl<'t> Builder<'t> {
    pub(super) fn unit(&mut self, unit: Node<'t>) {
        let Some(name) = unit.child(VmlKind::Name).filter(|_| unit.kind() != VmlKind::System) else { return };
        let parameters = unit.child(VmlKind::Parameters).map(|list| list.to_string()).unwrap_or_default();
        let signature = shortened(&format!("{} {name}{parameters}", word(unit)));
        let symbol = Symbol {
            range: unit.range(),
            declaration: unit.range(),
            signature,
            ..Symbol::new(word(name), SymbolKind::Module, name.range())
        };
        let mut names = std::mem::take(&mut self.world.units);
        let symbol =
            self.declare(Some(&mut names), symbol.with_parameters(['(', ')']), Meaning::Unit(self.units.len()));
        self.world.units = names;
        self.units.push((unit, symbol, false));
    }

    /// Declares the processes of one entry of `PROC`, and gives the module of each.
    pub(super) fn processes(&mut self, instance: Node<'t>) -> Option<Vec<Node<'t>>> {
        let (name, call, globals) = (instance.child(VmlKind::Name)?, instance.child(VmlKind::Call), Scope::default());
        let rounds = match instance.child(VmlKind::Binder) {
            Some(binder) => self.resolve(&globals, |resolver| resolver.binding(binder)).map(|(variable, values)| {
                Vec::from_iter(values.into_iter().map(|(suffix, value)| (suffix, Some((variable, value)))))
            })?,
            None => vec![(String::new(), None)],
        };
        let mut modules = Vec::new();
        for (suffix, bound) in rounds {
            let (full, process) = (format!("{name}{suffix}"), self.world.scopes.len());
            let signature = format!("{full}: {}", shortened(&call.map(|call| call.to_string()).unwrap_or_default()));
            let symbol = Symbol {
                range: instance.range(),
                declaration: instance.range(),
                signature,
                ..Symbol::new(&full, SymbolKind::Process, name.range())
            };
            let symbol = self.declare(None, symbol, Meaning::Unknown);
            let Some(call) = call else { continue };
            let arguments = self.resolve(&globals, |resolver| {
                resolver.bound.extend(bound);
                resolver.arguments(call)
            });
            let Some(unit) = self.callee(call, VmlKind::Module) else { continue };
            self.admit(call, unit)?;
            let scope = self.instantiate(
                unit,
                Some((call, arguments)),
                &full,
                Scope { process: Some(process), has_pid: true, ..Scope::default() },
            );
            (self.world.meanings[symbol.index()], self.world.symbols[symbol.index()].members_in) =
                (Meaning::Process(process), Some(self.units[unit].1));
            self.add_process(symbol, scope);
            modules.push(self.units[unit].0);
        }
        Some(modules)
    }

    pub(super) fn callee(&mut self, call: Node<'t>, wanted: VmlKind) -> Option<usize> {
        let (name, noun) = (call.child(VmlKind::Name)?, if wanted == VmlKind::Module { "module" } else { "procedure" });
        let Some(&symbol) = self.world.units.get(word(name)) else {
            let globals = Scope::default();
            return Resolver::new(&self.world, &mut self.findings, &globals).undeclared(
                name,
                format!("there is no {noun} `{name}`"),
                self.world.units.keys(),
            );
        };
        self.findings.references.push(Reference { range: name.range(), symbol, access: Access::Read });
        match *self.world.meaning(symbol) {
            Meaning::Unit(unit) if self.units[unit].0.kind() == wanted => Some(unit),
            _ => self.findings.fail("wrong-kind", name.range(), format!("`{name}` is not a {noun}; name one here")),
        }
    }

    pub(super) fn admit(&mut self, call: Node<'_>, unit: usize) -> Option<()> {
        let is_within =
            |builder: &Self| builder.instances <= MAX_INSTANCES && builder.instance_bytes <= MAX_INSTANCE_BYTES;
        let was_within = is_within(self);
        (self.instances, self.instance_bytes) =
            (self.instances + 1, self.instance_bytes + usize::from(self.units[unit].0.range().len()));
        let message = || {
            format!(
                "this is past the limit of {MAX_INSTANCES} instances, or {} MiB of them; make fewer",
                MAX_INSTANCE_BYTES >> 20
            )
        };
        is_within(self)
            .then_some(())
            .or_else(|| was_within.then(|| self.findings.fail("too-large", call.range(), message()))?)
    }

    /// Declares the parameters and the variables of one instance.
    pub(super) fn instantiate(
        &mut self,
        unit: usize,
        call: Option<(Node<'t>, Vec<Meaning>)>,
        prefix: &str,
        mut scope: Scope,
    ) -> Scope {
        let (node, parent, _) = self.units[unit];
        self.units[unit].2 = true;
        let parameters = node.child(VmlKind::Parameters).map(parts).unwrap_or_default();
        let is_sound = |node: Node<'_>| !self.parse.touches_damage(node.range());
        let mut call =
            call.filter(|(call, _)| is_sound(*call) && node.child(VmlKind::Parameters).is_some_and(is_sound));
        if let Some((call, arguments)) = call.take_if(|(_, arguments)| arguments.len() != parameters.len()) {
            let message = format!(
                "`{}` takes {}, but this has {}; make them agree",
                self.world.symbol(parent).name,
                counted(parameters.len() as u64, "argument"),
                arguments.len()
            );
            self.findings.fail::<()>("wrong-arguments", call.range(), message);
        }
        let call = call.map(|(call, arguments)| (parts(call), arguments));
        for (position, parameter) in parameters.into_iter().enumerate() {
            let name = parameter.child(VmlKind::Name).unwrap_or(parameter);
            let (mut meaning, mut signature) = (Meaning::Unknown, parameter.to_string());
            if let Some((argument, given)) =
                call.as_ref().map(|(written, arguments)| (written[position + 1], &arguments[position]))
            {
                let is_array = matches!(given, Meaning::Variable(shape) if matches!(**shape, Shape::Array { .. }));
                if is_array == (parameter.kind() == VmlKind::Indexed) {
                    meaning = given.clone();
                } else if *given != Meaning::Unknown {
                    let problem = if is_array {
                        format!("takes no array; declare it as `{name}[]`")
                    } else {
                        "takes an array; pass one, as in `x[]`".to_owned()
                    };
                    self.findings.fail::<()>(
                        "wrong-arguments",
                        argument.range(),
                        format!("the parameter `{parameter}` {problem}"),
                    );
                }
                signature = format!(
                    "{prefix}.{parameter} = {}",
                    if let Meaning::Constant(value, super::world::Type::Number) = given {
                        value.to_string()
                    } else {
                        argument.to_string()
                    }
                );
            }
            let kind =
                if matches!(meaning, Meaning::Constant(..)) { SymbolKind::Constant } else { SymbolKind::Variable };
            self.declare(
                Some(&mut scope.locals),
                Symbol { signature, parent: Some(parent), ..Symbol::new(word(name), kind, name.range()) },
                meaning,
            );
        }
        entries(node, VmlKind::Var)
            .for_each(|declaration| _ = self.variable(declaration, &mut scope, Some((parent, prefix))));
        scope
    }
}

impl<'t> Resolver<'_, 't> {
    /// A variable is passed by reference, and a number by value.
    pub(super) fn arguments(&mut self, call: Node<'t>) -> Vec<Meaning> {
        let mut meaning = |argument: Node<'t>| {
            let whole = Some(parts(argument))
                .filter(|inner| argument.kind() == VmlKind::Indexed && inner.len() == 1)
                .map_or(argument, |inner| inner[0]);
            match self.target(whole, Access::Read)? {
                Target::Variable(shape, _) if whole.kind() == VmlKind::Name => Some(Meaning::Variable(shape)),
                Target::Value(value) if let Some(constant) = value.expr.as_constant() => {
                    Some(Meaning::Constant(constant, value.ty))
                }
                _ => self.findings.fail(
                    "wrong-arguments",
                    argument.range(),
                    "an argument is a whole variable or a constant; pass the array and the index apart",
                ),
            }
        };
        parts(call).into_iter().skip(1).map(|argument| meaning(argument).unwrap_or(Meaning::Unknown)).collect()
    }
}
