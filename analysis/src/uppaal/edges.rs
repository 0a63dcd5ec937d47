//! Edges and their labels.

use statelens_checker::model::{Origin, VariableId};
use statelens_checker::timed::{Condition, Direction, Edge, Expr, LocationKind};
use text_size::TextRange;

use super::automata::Locations;
use super::clocks::tests_clocks;
use super::model::ChannelEnds;
use super::reader::{Context, Reader};
use super::tree::{self, Kind, Node};
use super::types::{Type, size};
use super::values::{DOUBLES, Value, as_constant};
use super::world::Located;
use crate::diagnostic::{Diagnostic, grouped};
use crate::outline::Message;
use crate::symbols::{Access, SymbolId, SymbolKind};

/// The most combinations of values that the selections of one edge may have.
const MOST_CHOICES: u64 = 1 << 20;

pub(super) struct ReadEdge {
    /// Its origin is not yet set.
    pub(super) edge: Edge,
    channel: Option<SymbolId>,
    is_broadcast: bool,
}

impl ReadEdge {
    pub(super) fn message(&self) -> Option<Message> {
        let is_receive = self.edge.synchronisation.as_ref()?.1 == Direction::Receive;
        Some(Message { channel: self.channel?, is_receive, is_buffered: false })
    }

    pub(super) fn note_end(&self, all: &mut ChannelEnds, process: usize) {
        let Some((_, direction)) = self.edge.synchronisation else { return };
        let ends = all.entry(self.channel).or_default();
        ends.is_broadcast |= self.is_broadcast;
        let users = if direction == Direction::Send { &mut ends.senders } else { &mut ends.receivers };
        if users.last() != Some(&process) {
            users.push(process);
        }
    }
}

impl Reader<'_> {
    /// `last_source` is that of the edge before, which the text format may leave out.
    pub(super) fn edge(
        &mut self,
        node: Node<'_>,
        locations: &Locations,
        last_source: &mut Option<Option<u32>>,
    ) -> Option<ReadEdge> {
        let mut end = |kind, noun: &str| match self.label(node, kind).and_then(|end| end.children().next()) {
            Some(written) => self.location_at(written, locations),
            None if kind == Kind::Source && node.token(Kind::Arrow).is_some() && last_source.is_some() => {
                (*last_source)?
            }
            None => self.fail("missing-clause", tree::head(node), format!("this edge needs a {noun}")),
        };
        let (source, target) = (end(Kind::Source, "source"), end(Kind::Target, "target"));
        *last_source = Some(source);
        let is_branchpoint = |at: u32| locations.lowered[at as usize].kind == LocationKind::Branchpoint;
        let mut read = self.scoped(node.range(), |this| this.labels(node, source.map(is_branchpoint)))?;
        (read.edge.source, read.edge.target) = (source?, target?);
        if is_branchpoint(source?) && is_branchpoint(target?) {
            return self.unsupported(tree::head(node), "edges from one branchpoint to another");
        }
        Some(read)
    }

    /// `is_branch` says whether it leaves a branchpoint, if that is known.
    fn labels(&mut self, node: Node<'_>, is_branch: Option<bool>) -> Option<ReadEdge> {
        let [select, guard, sync, update, weight] =
            [Kind::SelectClause, Kind::GuardClause, Kind::SyncClause, Kind::UpdateClause, Kind::WeightClause]
                .map(|kind| self.label(node, kind));
        let selections = select.map_or(Some(Vec::new()), |label| self.selections(label, node.range()));
        let condition = guard.map_or(Some(Condition::default()), |label| self.conjunction(label, Context::Guard));
        let is_dead = matches!(condition, Some(Condition::Data(Expr::Constant(0))));
        let (channel, effects, share) = self.dead_if(is_dead, |this| {
            let channel = sync.map(|label| this.in_context(Context::Synchronisation, |this| this.channel(label)));
            let effects = update.map(|label| this.in_context(Context::Update, |this| this.effects_in(label)));
            (
                channel,
                effects,
                weight.map(|label| this.in_context(Context::Weight, |this| this.weight(label, is_branch))),
            )
        });

        let clock_guard = guard.filter(|_| condition.as_ref().is_some_and(tests_clocks)).map(content);
        if is_branch == Some(true)
            && let Some(range) = clock_guard.or(sync.map(content))
        {
            let message = "a branch cannot test a clock or synchronise; move this to the edge into the branchpoint";
            return self.fail("bad-branch", range, message);
        }
        let mut read = ReadEdge { edge: Edge::new(Origin(0), 0, 0), channel: None, is_broadcast: false };
        if let Some(channel) = channel {
            let (located, direction) = channel?;
            let Type::Channel { is_urgent, is_broadcast } = located.ty else { return None };
            self.check_clock_guard(clock_guard, is_urgent, is_broadcast && direction == Direction::Receive);
            (read.channel, read.is_broadcast) = (located.symbol, is_broadcast);
            read.edge.synchronisation = Some((located.place, direction));
        }
        (read.edge.selections, read.edge.guard) = (selections?, condition?);
        read.edge.update = effects.unwrap_or(Some(Vec::new()))?;
        read.edge.weight = share.unwrap_or(Some(Expr::Constant(1)))?;
        Some(read)
    }

    fn check_clock_guard(&mut self, guard: Option<TextRange>, is_urgent: bool, receives_broadcast: bool) {
        let Some(range) = guard else { return };
        if is_urgent {
            let message = "an edge on an urgent channel cannot test a clock; test it on an edge before this one";
            self.fail::<()>("urgent-clock-guard", range, message);
        } else if receives_broadcast {
            let message = "an edge that receives a broadcast can test a clock only in UPPAAL 4.1 and later";
            self.report(Diagnostic::warning("broadcast-clock-guard", range, message));
        }
    }

    fn selections(&mut self, label: Node<'_>, edge: TextRange) -> Option<Vec<VariableId>> {
        let mut all = Vec::new();
        for binding in tree::items_of(label, Kind::Binding) {
            let name = binding.child(Kind::Name)?;
            let hidden = self.find(&tree::word(name)).map(|entry| entry.range);
            if let Some(hidden) = hidden.filter(|&hidden| !edge.contains_range(hidden)) {
                let message = format!("this selection hides the other `{}` on this edge", tree::word(name));
                let warning = Diagnostic::warning("shadowed-name", name.range(), message + "; rename one of them");
                self.report(warning.with_related(hidden, "the other"));
            }
            all.push(self.bind(binding));
            // XML may have the labels in any order.
            self.findings.scopes.last_mut().into_iter().for_each(|(_, scope)| *scope = edge);
        }
        let all: Vec<VariableId> = all.into_iter().collect::<Option<_>>()?;
        let sizes = all.iter().map(|local| size(self.world.network.variables[local.index()].0.range));
        if sizes.fold(1, u64::saturating_mul) > MOST_CHOICES {
            let message = format!("this is past the limit of {} choices on one edge", grouped(MOST_CHOICES));
            return self.fail("too-large", content(label), message + "; use smaller ranges");
        }
        Some(all)
    }

    fn channel(&mut self, label: Node<'_>) -> Option<(Located, Direction)> {
        let node = tree::operands(label).next()?;
        let located = match self.value_as(node, SymbolKind::Channel)? {
            Value::Place(located) if matches!(located.ty, Type::Channel { .. }) => located,
            other => return self.mismatch(node.range(), "a channel", &other),
        };
        let is_send = label.token(Kind::Bang).is_some();
        if let Some(reference) = located.reference {
            self.findings.references[reference].access = if is_send { Access::Send } else { Access::Receive };
        }
        Some((located, if is_send { Direction::Send } else { Direction::Receive }))
    }

    fn weight(&mut self, label: Node<'_>, is_branch: Option<bool>) -> Option<Expr> {
        let node = tree::operands(label).next()?;
        let (range, first_selection) = (node.range(), self.first_selection());
        let outer = std::mem::take(&mut self.effects);
        let value = self.value(node);
        let varies = std::mem::replace(&mut self.effects, outer).reads.is_some_and(|oldest| oldest < first_selection);
        let expr = match value? {
            value if value.is_double() || value.has_clocks() => return self.unsupported(range, DOUBLES),
            value => self.integer_of(value, range)?,
        };
        if let Some(negative @ ..0) = as_constant(&expr) {
            return self.fail("bad-weight", range, format!("a weight cannot be negative, but this is {negative}"));
        }
        if is_branch == Some(false) {
            let message = "a weight counts only on an edge out of a branchpoint; remove it";
            self.report(Diagnostic::warning("no-effect", range, message).unnecessary());
        } else if varies {
            let message = "UPPAAL's manual asks for a constant weight; this one is evaluated at each step";
            self.report(Diagnostic::warning("variable-weight", range, message));
        }
        Some(expr)
    }

    /// No variable of the state is this one, or a later one.
    fn first_selection(&self) -> u32 {
        let selections = self.scopes.last().into_iter().flat_map(|scope| scope.names.values());
        let variables = selections.filter_map(|entry| match &entry.meaning {
            super::world::Meaning::Variable(located) => located.variable,
            _ => None,
        });
        variables.min().unwrap_or(self.world.network.variables.len() as u32)
    }
}

/// What a label says, without its keyword or its tags.
fn content(label: Node<'_>) -> TextRange {
    label.children().map(Node::range).reduce(TextRange::cover).unwrap_or(label.range())
}
