//! Turns the body of a definition, or of a command, into terms.

use statelens_checker::terms::{Action, Expr, Name, Term, TermId};
use statelens_syntax::rccs::{Node, RccsKind};
use text_size::{TextRange, TextSize};

use super::expressions::Expressions;
use super::traps;
use super::world::{Body, BodyId, Command, Place, World};
use crate::diagnostic::Diagnostic;
use crate::symbols::{Access, Home, Symbol, SymbolId, SymbolKind};

/// Reads one command.
pub(super) struct Reader<'w> {
    pub(super) world: &'w mut World,
    /// Where its file starts.
    start: TextSize,
    home: Home,
    pub(super) is_damaged: bool,
    /// The symbol of the body that is being read.
    owner: Option<SymbolId>,
}

pub(super) fn is_nothing(name: &str) -> bool {
    name.eq_ignore_ascii_case("zero") || name.eq_ignore_ascii_case("stop")
}

fn is_process(node: &Node<'_>) -> bool {
    use RccsKind::*;
    matches!(node.kind(), Composition | Prefix | Call | Conditional | Restriction | Relabelling | Group)
}

/// On one line, without comments.
fn words(node: Node<'_>) -> String {
    let tokens =
        node.tokens_in(node.range()).filter(|token| !matches!(token.kind(), RccsKind::Whitespace | RccsKind::Comment));
    tokens.map(|token| if token.kind() == RccsKind::Comma { ", " } else { token.text() }).collect()
}

impl<'w> Reader<'w> {
    pub(super) fn new(world: &'w mut World, start: TextSize, home: Home, is_damaged: bool) -> Self {
        Self { world, start, home, is_damaged, owner: None }
    }

    pub(super) fn range(&self, node: Node<'_>) -> TextRange {
        node.range() + self.start
    }

    /// `found` has its ranges in the file.
    fn report(&mut self, found: impl IntoIterator<Item = Diagnostic>) {
        if !self.is_damaged {
            self.world.diagnostics.extend(found.into_iter().map(|diagnostic| diagnostic.shifted(self.start)));
        }
    }

    pub(super) fn warn_of_nhk(&mut self, range: TextRange, fact: &str) {
        self.report([traps::not_portable(range - self.start, fact)]);
    }

    fn symbol(&self, name: Node<'_>, kind: SymbolKind, signature: String) -> Symbol {
        Symbol { signature, home: self.home, ..Symbol::new(name.to_string(), kind, self.range(name)) }
    }

    pub(super) fn binder(&mut self, name: Node<'_>, parent: Option<SymbolId>, signature: String) -> (Name, SymbolId) {
        let symbol = Symbol { parent, is_dynamic: true, ..self.symbol(name, SymbolKind::Variable, signature) };
        (self.world.number(&symbol.name), self.world.declare(symbol))
    }

    pub(super) fn channel(&mut self, node: Node<'_>, access: Access) -> Name {
        let name = self.world.number(&node.to_string());
        if !self.world.channels.contains_key(&name) {
            let symbol = Symbol { is_implicit: true, ..self.symbol(node, SymbolKind::Channel, node.to_string()) };
            let symbol = self.world.declare(symbol);
            self.world.channels.insert(name, symbol);
        }
        self.world.refer(self.range(node), self.world.channels[&name], access);
        name
    }

    pub(super) fn expression(&mut self, node: Option<Node<'_>>, nodes: &mut Vec<TextRange>) -> Expr {
        let mut number = |name: &str, _| Expr::Variable(self.world.number(name));
        let mut reader = Expressions::new(&mut number, false);
        let expr = reader.read(node);
        let Expressions { nodes: ranges, diagnostics, .. } = reader;
        nodes.extend(ranges.into_iter().map(|range| range + self.start));
        self.report(diagnostics);
        expr
    }

    pub(super) fn definition(&mut self, node: Node<'_>) -> Option<Command> {
        let (name, list) = (node.child(RccsKind::Name)?, node.child(RccsKind::Parameters));
        let text = name.to_string();
        if is_nothing(&text) || ["load", "LOAD", "quit", "QUIT"].contains(&text.as_str()) {
            self.report([Diagnostic::error(
                "duplicate-name",
                name.range(),
                format!("`{text}` is built in; choose another name"),
            )]);
        }
        let names = Vec::from_iter(list.into_iter().flat_map(Node::children));
        let signature = format!("(define {text} ({}))", Vec::from_iter(names.iter().map(Node::to_string)).join(", "));
        let (range, symbol) = (self.range(node), self.symbol(name, SymbolKind::Process, signature[1..].to_owned()));
        let mut symbol = Symbol { range, declaration: range, ..symbol }.with_parameters(['(', ')']);
        symbol.parameters.iter_mut().for_each(|parameter| *parameter += TextSize::of('('));
        symbol.signature = signature;

        self.owner = Some(self.world.declare(symbol));
        self.report(traps::repeated(&names));
        let parameter = |name: &Node<'_>| self.binder(*name, self.owner, format!("{name} ; a parameter of {text}"));
        let parameters = Some(names.iter().map(parameter).collect());
        let is_whole = list.is_some_and(|list| list.token(RccsKind::CloseParen).is_some());
        let name = self.world.number(&text);
        Some(Command::Define(
            name,
            self.body(Some(name), parameters.filter(|_| is_whole), node.children().find(is_process)),
        ))
    }

    pub(super) fn process_command(&mut self, node: Node<'_>, process: Node<'_>) -> BodyId {
        let (range, opening) = (self.range(node), TextRange::at(self.range(node).start(), TextSize::of('(')));
        let symbol =
            Symbol { range, home: self.home, is_implicit: true, ..Symbol::new("", SymbolKind::Process, opening) };
        self.owner = Some(self.world.declare(symbol));
        self.body(None, Some(Vec::new()), Some(process))
    }

    fn body(
        &mut self,
        name: Option<Name>,
        parameters: Option<Vec<(Name, SymbolId)>>,
        root: Option<Node<'_>>,
    ) -> BodyId {
        let first = self.world.terms.len();
        self.process(root);
        let (symbol, terms) = (self.owner.unwrap_or(SymbolId(0)), first..self.world.terms.len());
        self.world.bodies.push(Body { name, symbol, parameters, terms, callers: Vec::new(), is_reached: false });
        self.world.bodies.len() - 1
    }

    fn add(&mut self, term: Term, place: Place) -> TermId {
        let id = self.world.terms.len();
        term.parts().iter().for_each(|&part| self.world.places[part].parent = Some(id));
        self.world.terms.push(term);
        self.world.places.push(Place { body: self.world.bodies.len(), is_damaged: self.is_damaged, ..place });
        id
    }

    fn site(&mut self, node: Node<'_>, title: &str) -> statelens_checker::model::Origin {
        self.world.site(self.range(node), self.world.bodies.len(), title)
    }

    fn process(&mut self, node: Option<Node<'_>>) -> TermId {
        let Some(node) = node else { return self.add(Term::Nothing, Place::default()) };
        self.report(traps::in_process(node));
        let (mut parts, mut place) =
            (node.children().filter(is_process), Place { range: self.range(node), ..Place::default() });
        let term = match node.kind() {
            RccsKind::Composition => {
                let mut left = self.process(parts.next());
                for operator in node.tokens() {
                    let sides = [left, self.process(parts.next())];
                    let term =
                        if operator.kind() == RccsKind::Beside { Term::Parallel(sides) } else { Term::Choice(sides) };
                    left = self.add(term, Place { range: place.range, ..Place::default() });
                }
                return left;
            }
            RccsKind::Prefix if let Some(head) = node.child(RccsKind::Action) => {
                place.range = self.range(head);
                let (origin, action) = (self.site(head, &words(head)), self.action(head, &mut place));
                Term::Prefix { origin, action, next: self.process(parts.next()) }
            }
            RccsKind::Conditional => {
                let written = node.child(RccsKind::Parenthesized);
                let origin =
                    self.site(written.unwrap_or(node), &format!("if {}", written.map(words).unwrap_or_default()));
                let condition = self.expression(written, &mut place.nodes);
                Term::If { origin, condition, branches: [self.process(parts.next()), self.process(parts.next())] }
            }
            RccsKind::Call if let Some(name) = node.child(RccsKind::Name) => self.call(node, name, &mut place),
            RccsKind::Restriction => {
                let body = self.process(parts.next());
                let names = Vec::from_iter(node.children().filter(|child| child.kind() == RccsKind::Name));
                place.listed = names.iter().map(|&name| self.range(name)).collect();
                Term::Restrict { channels: names.into_iter().map(|name| self.renamed_channel(name)).collect(), body }
            }
            RccsKind::Relabelling => {
                let body = self.process(parts.next());
                let pair = |renaming: Node<'_>| {
                    let mut names = renaming.children().map(|name| self.renamed_channel(name));
                    names.next().zip(names.next())
                };
                Term::Relabel {
                    pairs: node
                        .children()
                        .filter(|child| child.kind() == RccsKind::Renaming)
                        .filter_map(pair)
                        .collect(),
                    body,
                }
            }
            _ => return self.process(parts.next()),
        };
        self.add(term, place)
    }

    fn renamed_channel(&mut self, name: Node<'_>) -> Name {
        if ["key", "display"].contains(&name.to_string().as_str()) {
            self.report([Diagnostic::error(
                "wrong-kind",
                name.range(),
                format!("`{name}` is built in, and no channel"),
            )]);
        }
        self.channel(name, Access::Read)
    }

    fn arguments(&mut self, head: Node<'_>, place: &mut Place) -> Vec<Expr> {
        let list = head.child(RccsKind::Arguments).into_iter().flat_map(Node::children);
        list.map(|argument| self.expression(Some(argument), &mut place.nodes)).collect()
    }

    fn call(&mut self, node: Node<'_>, name: Node<'_>, place: &mut Place) -> Term {
        let (text, arguments) = (name.to_string(), self.arguments(node, place));
        place.range = self.range(name);
        let is_quit = ["quit", "QUIT"].contains(&text.as_str());
        if ["load", "LOAD"].contains(&text.as_str()) {
            let advice = "`load` is a command of its own, with one path in quotes: `(load (\"lib.ccs\"))`";
            self.report([Diagnostic::error("out-of-place", name.range(), advice)]);
            self.world.lacks_definitions = true;
        } else if !is_nothing(&text) && !is_quit {
            return Term::Call { origin: self.site(node, &words(node)), process: self.world.number(&text), arguments };
        } else if !arguments.is_empty() {
            self.report([Diagnostic::error("wrong-arguments", node.range(), format!("`{text}` takes no arguments"))]);
        }
        place.nodes.clear();
        if is_quit {
            let next = self.process(None);
            return Term::Prefix { origin: self.site(node, &text), action: Action::Quit, next };
        }
        Term::Nothing
    }

    fn action(&mut self, head: Node<'_>, place: &mut Place) -> Action {
        let (Some(name), is_output) = (head.child(RccsKind::Name), head.token(RccsKind::Tilde).is_some()) else {
            return Action::Accept;
        };
        let (text, range) = (name.to_string(), self.range(name));
        match (text.as_str(), is_output) {
            ("display", true) => {
                let description = "Writes its values, with nothing between them. It never waits.";
                self.world.built_in(SymbolKind::Channel, "~display(values)", description, range);
                return Action::Display(self.arguments(head, place));
            }
            ("key", false) => {
                let description = "Reads a line of standard input. A process that has it can be run, but not checked.";
                self.world.built_in(SymbolKind::Channel, "key(line)", description, range);
                return Action::Key(self.targets(head, place));
            }
            ("display" | "key", _) => {
                let right = if is_output { "key" } else { "~display" };
                let error = Diagnostic::error(
                    "wrong-kind",
                    name.range(),
                    format!("`{text}` goes only one way; write `{right}`"),
                );
                let written = TextRange::new(head.range().start(), name.range().end());
                self.report([error.with_fix(format!("Change to `{right}`"), [(written, right)])]);
                self.world.is_partial = true;
                return Action::Accept;
            }
            _ => {}
        }
        let channel = self.channel(name, if is_output { Access::Send } else { Access::Receive });
        let symbol = &mut self.world.symbols[self.world.channels[&channel].index()];
        // The variables of an input name the fields best.
        if symbol.signature == text || !is_output && symbol.signature.starts_with('~') {
            *symbol = Symbol { signature: words(head), parameters: Vec::new(), ..symbol.clone() };
            if symbol.signature.is_ascii() {
                *symbol = symbol.clone().with_parameters(['(', ')']);
            }
        }
        match is_output {
            true => Action::Output(channel, self.arguments(head, place)),
            false => Action::Input(channel, self.targets(head, place)),
        }
    }

    fn targets(&mut self, head: Node<'_>, place: &mut Place) -> Vec<Option<Name>> {
        let fields = Vec::from_iter(head.child(RccsKind::Arguments).into_iter().flat_map(Node::children));
        self.report(traps::repeated(&fields));
        let signature = crate::ctl::shortened(&words(head));
        for field in fields {
            let binder = (field.kind() == RccsKind::Name)
                .then(|| self.binder(field, self.owner, format!("{field} ; set by {signature}")));
            match binder {
                Some((name, symbol)) => self.world.stored.entry(name).or_default().push(symbol),
                None => self.report([traps::pattern(field)]),
            }
            place.binders.push(binder);
        }
        place.binders.iter().map(|binder| binder.map(|(name, _)| name)).collect()
    }
}
