//! The locations of a process, and the process as the checker and the editor see it.

use rustc_hash::FxHashMap;
use statelens_checker::model::{Origin, VariableId};
use statelens_checker::timed::{Condition, Expr, Location, LocationKind, Process};
use text_size::TextRange;

use super::model::Builder;
use super::reader::{Context, Reader};
use super::system::{Template, Wanted};
use super::tree::{self, Kind, Node};
use super::values::{DOUBLES, Value, as_constant};
use super::world::Instance;
use crate::diagnostic::Diagnostic;
use crate::outline::{Automaton, AutomatonState, NamedValue, Site, SiteKind};
use crate::symbols::{Symbol, SymbolId, SymbolKind};

/// The locations of one instance.
#[derive(Default)]
pub(super) struct Locations {
    pub(super) lowered: Vec<Location>,
    pub(super) symbols: Vec<SymbolId>,
    by_name: FxHashMap<String, (SymbolId, u32)>,
    /// XML refers to them by `id`.
    by_id: FxHashMap<String, (SymbolId, u32)>,
}

impl<'a> Builder<'a> {
    /// Without `wanted`, it only looks for errors. `control` is a placeholder for the variable of its location.
    pub(super) fn automaton(
        &mut self,
        template: Template<'a>,
        wanted: Option<Wanted>,
        control: VariableId,
    ) -> Option<()> {
        let (reader, items, mut locations) = (&mut self.reader, tree::items(template.node), Locations::default());
        let of_kind = |kinds: &'static [Kind]| items.iter().copied().filter(|item| kinds.contains(&item.kind()));
        of_kind(&[Kind::Location, Kind::Branchpoint]).for_each(|node| reader.location(node, &mut locations));
        for clause in of_kind(&[Kind::CommitClause, Kind::UrgentClause]) {
            for name in tree::items_of(clause, Kind::Name) {
                if let Some(at) = reader.location_at(name, &locations) {
                    reader.mark(&mut locations.lowered[at as usize], clause.kind(), name.range());
                }
            }
        }
        let initial = reader.initial(template, &Vec::from_iter(of_kind(&[Kind::InitClause])), &locations);
        let (mut edges, mut source) = (Vec::new(), None);
        let nodes = Vec::from_iter(of_kind(&[Kind::Edge]));
        for &node in &nodes {
            let edge = reader.edge(node, &locations, &mut source);
            edges.extend(reader.needed(edge).map(|edge| (node.range(), edge)));
        }
        if edges.len() == nodes.len() && !reader.parse.touches_damage(template.node.range()) {
            let pairs = Vec::from_iter(edges.iter().map(|(_, read)| (read.edge.source, read.edge.target)));
            initial.into_iter().for_each(|initial| reader.check_paths(&locations, initial, &pairs));
        }

        let (wanted, index) = (wanted?, self.outline.automata.len());
        let mut process = self.add_automaton(&wanted, &locations, initial.unwrap_or(0), control)?;
        for (range, mut read) in edges {
            read.edge.origin = Origin(self.outline.sites.len() as u32);
            let (from, to) = (read.edge.source as usize, read.edge.target as usize);
            let kind = SiteKind::Transition { from, to, message: read.message() };
            self.outline.sites.push(Site { range, automaton: index, kind, expansion: None, title: None });
            read.note_end(&mut self.ends, index);
            process.edges.push(read.edge);
        }
        (process.locations, process.priority) = (locations.lowered, wanted.priority);
        let locals = self.reader.scopes.pop().map(|scope| scope.names).unwrap_or_default();
        let Wanted { name, arguments, .. } = wanted;
        let world = self.reader.world.to_mut();
        world.network.processes.push(process);
        world.instances.push(Instance { name, arguments, locals, locations: locations.by_name });
        Some(())
    }

    fn add_automaton(
        &mut self,
        wanted: &Wanted,
        locations: &Locations,
        initial: u32,
        variable: VariableId,
    ) -> Option<Process> {
        let state = |(at, (&symbol, location)): (u32, (&SymbolId, &Location))| AutomatonState {
            name: self.reader.findings.symbol(symbol).name.clone(),
            symbol,
            is_initial: at == initial,
            is_committed: location.kind == LocationKind::Committed,
            is_accepting: false,
        };
        let states = Vec::from_iter((0..).zip(locations.symbols.iter().zip(&locations.lowered)).map(state));
        let names = Vec::from_iter(states.iter().map(|state| state.name.clone()));
        names.first()?;
        let network = &mut self.reader.world.to_mut().network;
        network.add_location_variable(&wanted.name, names, initial);
        network.variables.swap_remove(variable.index());
        for (value, (state, location)) in (0..).zip(states.iter().zip(&locations.lowered)) {
            // No process rests at a branchpoint, so no search sees one.
            if location.kind != LocationKind::Branchpoint {
                let (symbol, holder) = (state.symbol, wanted.name.clone());
                self.outline.values.push(NamedValue { symbol, variable, value, holder, is_only_here: true });
            }
        }
        let (name, symbol) = (wanted.name.clone(), wanted.symbol);
        self.outline.automata.push(Automaton { name, symbol, control: Some(variable), states, is_observer: false });
        Some(Process::new(variable))
    }
}

impl Reader<'_> {
    fn location(&mut self, node: Node<'_>, locations: &mut Locations) {
        let (name, id, at) = (tree::name_of(node), node.child(Kind::Id), locations.lowered.len() as u32);
        let mut location = Location::default();
        if node.kind() == Kind::Branchpoint {
            location.kind = LocationKind::Branchpoint;
        }
        for mark in node.children().filter(|child| matches!(child.kind(), Kind::CommitClause | Kind::UrgentClause)) {
            self.mark(&mut location, mark.kind(), mark.range());
        }
        let invariant = self.label(node, Kind::Invariant);
        let condition =
            invariant.map_or(Some(Condition::default()), |label| self.conjunction(label, Context::Invariant));
        location.invariant = self.needed(condition).unwrap_or_default();
        if let Some(label) = self.label(node, Kind::Rate) {
            let rate = self.in_context(Context::Weight, |this| this.exit_rate(label));
            location.exit_rate = self.needed(rate);
        }

        let noun = if node.kind() == Kind::Branchpoint { "branchpoint" } else { "state" };
        let bound = invariant.map(|label| format!(" {{ {} }}", tree::one_line(label))).unwrap_or_default();
        let signature = format!("{noun} {}{bound}", name.or(id).map(tree::word).unwrap_or_default());
        let mut symbols = Vec::new();
        for (written, known) in [(name, &mut locations.by_name), (id, &mut locations.by_id)] {
            let Some(written) = written else { continue };
            let (symbol, text) = (self.new_symbol(written, SymbolKind::State, node.range()), tree::word(written));
            let entry = self.findings.symbol(symbol);
            (entry.signature, entry.is_bound) = (signature.clone(), written.kind() == Kind::Id);
            let local =
                self.scopes.last().and_then(|scope| scope.names.get(&*text)).filter(|_| written.kind() != Kind::Id);
            if let Some(first) = known.get(&*text).map(|&(first, _)| first).or(local.map(|local| local.symbol)) {
                let first = self.findings.symbol(first).name_range;
                self.duplicate(&text, written.range(), first);
            }
            known.entry(text.into_owned()).or_insert((symbol, at));
            symbols.push(symbol);
        }
        if node.kind() == Kind::Location && id.is_none() && node.token(Kind::LocationTag).is_some() {
            self.fail::<()>("missing-clause", tree::head(node), "this location needs an `id`");
        }
        if let Some(&symbol) = symbols.first() {
            locations.symbols.push(symbol);
            locations.lowered.push(location);
        }
    }

    fn mark(&mut self, location: &mut Location, mark: Kind, range: TextRange) {
        let kind = if mark == Kind::CommitClause { LocationKind::Committed } else { LocationKind::Urgent };
        match location.kind {
            LocationKind::Branchpoint => _ = self.fail::<()>("wrong-kind", range, "a branchpoint takes no such mark"),
            known if known != kind && known != LocationKind::Ordinary => {
                let message = "a location is either urgent or committed; committed includes urgent";
                self.fail::<()>("duplicate-clause", range, message);
            }
            _ => location.kind = kind,
        }
    }

    /// The child of this kind, unless it is empty. It must be the only one.
    pub(super) fn label<'t>(&mut self, parent: Node<'t>, kind: Kind) -> Option<Node<'t>> {
        let mut labels = parent.children().filter(|child| child.kind() == kind && child.children().next().is_some());
        let first = labels.next()?;
        if let Some(second) = labels.next() {
            let error = Diagnostic::error("duplicate-clause", tree::head(second), "this comes twice; keep only one");
            self.report(error.with_related(tree::head(first), "the first"));
        }
        Some(first)
    }

    /// A guard or an invariant.
    pub(super) fn conjunction(&mut self, label: Node<'_>, context: Context) -> Option<Condition> {
        let parts =
            self.in_context(context, |this| Vec::from_iter(tree::operands(label).map(|part| this.condition(part))));
        let mut parts: Vec<Condition> = parts.into_iter().collect::<Option<_>>()?;
        if parts.len() == 1 { parts.pop() } else { Some(Condition::All(parts)) }
    }

    fn exit_rate(&mut self, label: Node<'_>) -> Option<(Expr, Expr)> {
        let parts = Vec::from_iter(tree::operands(label).map(|part| self.ratio(part)));
        let times = |left, right| match right {
            Expr::Constant(1) => left,
            right => super::values::binary(statelens_checker::model::BinaryOp::Multiply, left, right),
        };
        let rate = match <[_; 2]>::try_from(parts) {
            Ok([Some((above, Expr::Constant(1))), Some((below, scale))]) => (times(above, scale), below),
            Ok([Some(_), Some(_)]) => return self.unsupported(tree::code_range(label), DOUBLES),
            Ok(_) => return None,
            Err(mut one) => one.pop()??,
        };
        if matches!((as_constant(&rate.0), as_constant(&rate.1)), (Some(..0), _) | (_, Some(..=0))) {
            return self.fail("bad-weight", tree::code_range(label), "a rate cannot be negative, or divide by zero");
        }
        Some(rate)
    }

    /// An integer, or a constant double that is a decimal fraction, with its denominator.
    fn ratio(&mut self, node: Node<'_>) -> Option<(Expr, Expr)> {
        match self.value(node)? {
            Value::Double(Some(known)) if let Some((above, below)) = fraction(known) => {
                Some((Expr::Constant(above), Expr::Constant(below)))
            }
            value if value.is_double() || value.has_clocks() => self.unsupported(node.range(), DOUBLES),
            value => Some((self.integer_of(value, node.range())?, Expr::Constant(1))),
        }
    }

    /// `written` is a name or an `id`.
    pub(super) fn location_at(&mut self, written: Node<'_>, locations: &Locations) -> Option<u32> {
        let known = if written.kind() == Kind::Id { &locations.by_id } else { &locations.by_name };
        let text = tree::word(written);
        if let Some(&(symbol, at)) = known.get(&*text) {
            self.refer(written, symbol);
            return Some(at);
        }
        self.is_incomplete |= !self.is_trial;
        let similar = self.guess(&text, known.keys().map(String::as_str)).filter(|_| written.kind() == Kind::Name);
        self.undeclared(written, SymbolKind::State, true, format!("this template has no location `{text}`"), similar)
    }

    fn initial(&mut self, template: Template<'_>, clauses: &[Node<'_>], locations: &Locations) -> Option<u32> {
        let written = clauses.iter().flat_map(|clause| clause.children());
        let written = Vec::from_iter(written.filter(|child| matches!(child.kind(), Kind::Name | Kind::Id)));
        let found = Vec::from_iter(written.iter().map(|&written| self.location_at(written, locations)));
        let Symbol { name_range, .. } = *self.findings.symbol(template.symbol);
        match written[..] {
            [] if self.parse.touches_damage(template.node.range()) => None,
            [] => self.fail("missing-clause", name_range, "this template has no initial location; give it an `init`"),
            [only] if locations.lowered[found[0]? as usize].kind == LocationKind::Branchpoint => {
                self.fail("wrong-kind", only.range(), "a process cannot start at a branchpoint")
            }
            [_] => found[0],
            [_, second, ..] => {
                self.fail("duplicate-clause", second.range(), "a template has only one initial location")
            }
        }
    }

    /// `edges` has the source and the target of each.
    fn check_paths(&mut self, locations: &Locations, initial: u32, edges: &[(u32, u32)]) {
        let mut targets = vec![Vec::new(); locations.lowered.len()];
        edges.iter().for_each(|&(source, target)| targets[source as usize].push(target as usize));
        let (mut reached, mut pending) = (vec![false; targets.len()], vec![initial as usize]);
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut reached[at], true) {
                pending.extend(&targets[at]);
            }
        }
        let start = self.findings.symbol(locations.symbols[initial as usize]).name.clone();
        for (at, &symbol) in locations.symbols.iter().enumerate() {
            let Symbol { name, name_range: range, .. } = self.findings.symbol(symbol).clone();
            // No edge can name the second of two with one name.
            let is_hidden = locations.by_name.get(&name).is_some_and(|&(first, _)| first != symbol);
            if !reached[at] && !is_hidden {
                let message = format!("no edges lead from `{start}` to `{name}`; add one, or remove the location");
                self.report(Diagnostic::warning("unreachable-state", range, message).unnecessary());
            } else if locations.lowered[at].kind == LocationKind::Branchpoint && targets[at].is_empty() {
                self.fail::<()>("bad-branch", range, "no edge leaves this branchpoint; add its branches");
            }
        }
    }
}

/// A ratio that gives this very double, if a small or a decimal denominator does.
fn fraction(value: f64) -> Option<(i32, i32)> {
    let mut denominators = (1..=1_000).chain([10_000, 100_000, 1_000_000]);
    denominators.find_map(|below| {
        let above = (value * f64::from(below)).round() as i32;
        (f64::from(above) / f64::from(below) == value).then_some((above, below))
    })
}
