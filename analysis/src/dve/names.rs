//! Looks names up, and checks that each is the kind of thing that its place needs.

use statelens_checker::model::Expr;
use statelens_syntax::dve::ast;

use super::declarations::{Declarations, Meaning};
use super::findings::{Findings, Unresolved};
use super::templates::spell_keys;
use crate::diagnostic::Diagnostic;
use crate::symbols::{Access, Reference, SymbolId, SymbolKind};

/// Where an expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    /// Only constants may be read.
    Size,
    /// A variable stands for its initial value.
    Initializer,
    Behaviour,
    /// A condition that the user asks about, which may look into any process.
    Question,
}

pub(super) struct Resolver<'a> {
    pub(super) known: &'a Declarations,
    pub(super) findings: &'a mut Findings,
    pub(super) process: Option<usize>,
    pub(super) context: Context,
    /// Inside an operand that a constant cuts off. Generated models put bad indices there.
    pub(super) is_skipped: bool,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        known: &'a Declarations,
        findings: &'a mut Findings,
        process: Option<usize>,
        context: Context,
    ) -> Self {
        Self { known, findings, process, context, is_skipped: false }
    }

    /// A local or a global.
    pub(super) fn visible(&self, name: &str) -> Option<SymbolId> {
        let local = self.process.and_then(|process| self.known.processes[process].locals.get(name));
        local.or_else(|| self.known.globals.get(name)).copied()
    }

    /// Records the use of `found` if it is of the wanted kind. Otherwise reports what is wrong.
    fn accept(
        &mut self,
        name: ast::Name<'_>,
        found: Option<SymbolId>,
        wanted: SymbolKind,
        owner: Option<usize>,
        access: Access,
    ) -> Option<SymbolId> {
        let Some(id) = found else {
            let is_qualified = owner.is_some() && wanted != SymbolKind::State;
            let process = owner.or(self.process);
            self.findings.unresolved.push(Unresolved {
                name: name.text().to_owned(),
                range: name.range(),
                wanted,
                process,
                is_qualified,
            });
            return None;
        };
        self.findings.references.push(Reference { range: name.range(), symbol: id, access });
        let symbol = self.known.symbol(id);
        if symbol.kind == wanted || (symbol.kind, wanted) == (SymbolKind::Constant, SymbolKind::Variable) {
            return Some(id);
        }
        let text = name.text();
        let owner_name = symbol.parent.map_or("", |parent| &self.known.symbol(parent).name);
        let advice = match (symbol.kind, wanted) {
            (SymbolKind::Channel, SymbolKind::Variable) => format!("use it in a `sync`, as in `sync {text}!;`"),
            (SymbolKind::Process, SymbolKind::Variable) => {
                format!("write `{text}.s` to test a state, or `{text}->v` to read a variable")
            }
            (SymbolKind::State, SymbolKind::Variable) => format!("write `{owner_name}.{text}` to test for it"),
            (SymbolKind::Variable | SymbolKind::Constant, SymbolKind::State) if owner != self.process => {
                format!("write `{owner_name}->{text}` to read it")
            }
            _ => format!("name a {} here", wanted.noun()),
        };
        let message = format!("`{text}` is a {}, not a {}; {advice}", symbol.kind.noun(), wanted.noun());
        self.findings.report(
            Diagnostic::error("wrong-kind", name.range(), message).with_related(symbol.name_range, "declared here"),
        );
        None
    }

    /// A variable or constant in scope, or with `owner`, a local of that process.
    pub(super) fn variable(&mut self, name: ast::Name<'_>, owner: Option<usize>, access: Access) -> Option<SymbolId> {
        let found = match owner {
            Some(owner) => self.known.processes[owner].locals.get(name.text()).copied(),
            None => self.visible(name.text()),
        };
        let state = || self.known.processes[owner.or(self.process)?].state_names.get(name.text()).copied();
        self.accept(name, found.or_else(state), SymbolKind::Variable, owner, access)
    }

    pub(super) fn state(&mut self, process: usize, name: ast::Name<'_>) -> Option<usize> {
        let owner = &self.known.processes[process];
        let found = owner.state_names.get(name.text()).or_else(|| owner.locals.get(name.text())).copied();
        let id = self.accept(name, found, SymbolKind::State, Some(process), Access::Read)?;
        if let Meaning::State(state) = self.known.meaning(id) { Some(state) } else { None }
    }

    /// `P`, or an instance such as `P(1)`.
    pub(super) fn process(&mut self, expr: ast::Expr<'_>) -> Option<usize> {
        let (name, keys) = match expr {
            ast::Expr::Name(name) => (name, String::new()),
            ast::Expr::Call(call) => {
                let keys = Vec::from_iter(call.arguments().into_iter().map(|key| self.constant(key)));
                (call.name()?, spell_keys(keys.into_iter().collect::<Option<Vec<_>>>()?.into_iter()))
            }
            _ => return None,
        };
        let full = name.text().to_owned() + &keys;
        let found = self.known.globals.get(&full).copied().or_else(|| self.visible(&full));
        if let (None, Some(&other)) = (found, self.known.first_instances.get(name.text())) {
            let error = Diagnostic::error(
                "undeclared",
                expr.range(),
                format!("there is no process `{full}`; name an instance, such as `{}`", self.known.symbol(other).name),
            );
            self.findings.report(error);
            return None;
        }
        let id = self.accept(name, found, SymbolKind::Process, None, Access::Read)?;
        if let Meaning::Process(process) = self.known.meaning(id) { Some(process) } else { None }
    }

    /// `c`, or the `P->c` of another process.
    pub(super) fn channel(&mut self, expr: ast::Expr<'_>, access: Access) -> Option<usize> {
        let (name, owner) = match expr {
            ast::Expr::Name(name) => (name, None),
            ast::Expr::Member(member) => (member.variable()?, Some(self.process(member.process()?)?)),
            _ => return self.findings.fail("wrong-kind", expr.range(), "name a channel here, as `c` or `P->c`"),
        };
        let found = owner.map_or_else(
            || self.visible(name.text()),
            |owner| self.known.processes[owner].locals.get(name.text()).copied(),
        );
        let id = self.accept(name, found, SymbolKind::Channel, owner, access)?;
        if let Meaning::Channel(channel) = self.known.meaning(id) { Some(channel) } else { None }
    }

    /// The body of a named expression. `None` if the name is of something else.
    pub(super) fn named_expression(&mut self, name: ast::Name<'_>) -> Option<Option<Expr>> {
        let id = self.visible(name.text())?;
        let Meaning::Expression(position) = self.known.meaning(id) else { return None };
        self.findings.references.push(Reference { range: name.range(), symbol: id, access: Access::Read });
        let nested = || "one named expression cannot use another; write it out";
        Some(
            self.known
                .expressions
                .get(position)
                .cloned()
                .unwrap_or_else(|| self.findings.fail("unsupported", name.range(), nested())),
        )
    }
}
