//! The second pass: transitions and assertions.

use rustc_hash::FxHashSet;
use statelens_checker::model::{Expr, Origin, Place, VariableId, Weight};
use statelens_syntax::dve::{DveKind, ast};
use statelens_syntax::{Kind, Parse};
use text_size::TextRange;

use super::declarations::Declarations;
use super::findings::Findings;
use super::names::{Context, Resolver};
use crate::diagnostic::{Diagnostic, counted};
use crate::ide::Hint;
use crate::outline::{Automaton, AutomatonState, Message, NamedValue, Outline, Site, SiteKind};
use crate::symbols::Access;

pub(super) struct Edge {
    pub(super) origin: Origin,
    pub(super) process: usize,
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) guard: Option<Expr>,
    pub(super) sync: Option<Sync>,
    pub(super) effect: Vec<(Place, Expr)>,
    pub(super) weight: Option<Weight>,
}

pub(super) struct Sync {
    pub(super) channel: usize,
    pub(super) range: TextRange,
    pub(super) transfer: Transfer,
}

pub(super) enum Transfer {
    Send(Vec<Expr>),
    Receive(Vec<Place>),
}

/// The edges that use a channel.
#[derive(Clone, Default)]
pub(super) struct Ends<'a> {
    pub(super) senders: Vec<&'a Edge>,
    pub(super) receivers: Vec<&'a Edge>,
}

pub(super) struct Assertion {
    pub(super) origin: Origin,
    pub(super) process: usize,
    pub(super) state: usize,
    pub(super) condition: Expr,
}

/// Parts with errors are left out, so this is whole only for a file that has none.
#[derive(Default)]
pub(super) struct Behaviour {
    pub(super) edges: Vec<Edge>,
    pub(super) assertions: Vec<Assertion>,
    pub(super) outline: Outline,
    /// The processes with a transition whose ends are not known.
    pub(super) incomplete: Vec<usize>,
    /// For each channel, how many values it carries and the place that says so.
    pub(super) arities: Vec<Option<(usize, TextRange)>>,
    pub(super) findings: Findings,
}

impl Behaviour {
    pub(super) fn resolve(parse: &Parse<DveKind>, known: &Declarations) -> Self {
        let (mut behaviour, mut findings) = (Self::default(), Findings::default());
        let declared = |channel: &super::declarations::Channel| {
            Some((channel.fields.as_ref()?.len(), known.symbol(channel.symbol).name_range))
        };
        behaviour.arities = known.channels.iter().map(declared).collect();
        let mut words = parse.root().tokens_in(parse.root().range()).filter(|token| !token.kind().is_trivia());
        behaviour.outline.anchor = words.next().map(ast::Token::range).unwrap_or_default();

        for (index, (process, definition)) in known.processes.iter().zip(known.definitions(parse)).enumerate() {
            behaviour.outline.automata.push(Automaton {
                name: known.process_name(index).to_owned(),
                symbol: process.symbol,
                control: Some(process.control),
                states: process.states.clone(),
                is_observer: known.property == Some(index),
            });
            let holder = known.process_name(index);
            let named = |(value, state): (i32, &AutomatonState)| NamedValue {
                symbol: state.symbol,
                variable: process.control,
                value,
                holder: holder.to_owned(),
                is_only_here: true,
            };
            // A search of the system does not see the states of its observer.
            behaviour
                .outline
                .values
                .extend((0..).zip(&process.states).map(named).filter(|_| known.property != Some(index)));
            let resolver = Resolver::new(known, &mut findings, Some(index), Context::Behaviour);
            let own = (known.property == Some(index)).then(|| known.variables_of(index).collect());
            Body { resolver, parse, process: index, own, out: &mut behaviour }.resolve(definition);
        }
        Self { findings, ..behaviour }
    }

    /// By channel.
    pub(super) fn ends(&self, channels: usize) -> Vec<Ends<'_>> {
        let mut ends = vec![Ends::default(); channels];
        for edge in &self.edges {
            match &edge.sync {
                Some(Sync { channel, transfer: Transfer::Send(_), .. }) => ends[*channel].senders.push(edge),
                Some(Sync { channel, transfer: Transfer::Receive(_), .. }) => ends[*channel].receivers.push(edge),
                None => {}
            }
        }
        ends
    }
}

/// The pass over one process.
struct Body<'a> {
    resolver: Resolver<'a>,
    parse: &'a Parse<DveKind>,
    process: usize,
    /// For a property process, what it may assign.
    own: Option<FxHashSet<VariableId>>,
    out: &'a mut Behaviour,
}

impl Body<'_> {
    fn resolve(&mut self, definition: ast::ProcessDefinition<'_>) {
        for assertion in definition.assertions() {
            let state = assertion.state().and_then(|name| self.resolver.state(self.process, name));
            let condition = assertion.condition().and_then(|condition| self.resolver.expr(condition));
            if let (Some(state), Some(condition)) = (state, condition) {
                let origin = self.add_site(assertion.range(), SiteKind::Assertion { state });
                self.out.assertions.push(Assertion { origin, process: self.process, state, condition });
            }
        }

        let is_damaged = self.parse.touches_damage(definition.range());
        let (mut from, mut is_complete) = (None, !is_damaged);
        for (position, transition) in definition.transitions().enumerate() {
            match transition.source() {
                Some(name) => from = self.resolver.state(self.process, name),
                None if position == 0 && !is_damaged => {
                    let message = "the first transition must name its source state, as in `a -> b { }`";
                    from = self.resolver.findings.fail("missing-source", transition.range(), message);
                }
                None => {
                    let label = from.map(|from| self.resolver.known.processes[self.process].states[from].name.clone());
                    self.resolver.findings.hints.extend(label.map(|label| Hint {
                        offset: transition.range().start(),
                        label,
                        tooltip: None,
                        leads: true,
                    }));
                }
            }
            is_complete &= self.transition(transition, from).is_some();
        }
        if !is_complete {
            self.out.incomplete.push(self.process);
        }
    }

    fn add_site(&mut self, range: TextRange, kind: SiteKind) -> Origin {
        self.out.outline.sites.push(Site { range, automaton: self.process, kind, expansion: None, title: None });
        Origin(self.out.outline.sites.len() as u32 - 1)
    }

    fn transition(&mut self, transition: ast::Transition<'_>, from: Option<usize>) -> Option<()> {
        let to = transition.target().and_then(|name| self.resolver.state(self.process, name));
        let guard = transition.guard().and_then(|guard| self.guard(guard, transition));
        // What follows a false guard never runs.
        self.resolver.is_skipped = guard == Some(Expr::Constant(0));
        let sync = transition.sync().and_then(|clause| self.sync(clause));
        let effect = transition.assignments().filter_map(|assignment| self.assignment(assignment)).collect();
        self.resolver.is_skipped = false;
        let weight = self.resolver.weight(transition);

        let (from, to) = (from?, to?);
        let message = sync.as_ref().filter(|_| !self.resolver.known.is_synchronous).map(|sync| {
            let channel = &self.resolver.known.channels[sync.channel];
            Message {
                channel: channel.symbol,
                is_receive: matches!(sync.transfer, Transfer::Receive(_)),
                is_buffered: channel.capacity > 0,
            }
        });
        let origin = self.add_site(transition.range(), SiteKind::Transition { from, to, message });
        self.out.edges.push(Edge { origin, process: self.process, from, to, guard, sync, effect, weight });
        Some(())
    }

    fn guard(&mut self, syntax: ast::Expr<'_>, transition: ast::Transition<'_>) -> Option<Expr> {
        let guard = self.resolver.expr(syntax)?;
        let warning = |message| Diagnostic::warning("constant-guard", syntax.range(), message);
        // In a template, a parameter may be what makes it constant.
        match guard.as_constant().filter(|_| !self.resolver.known.processes[self.process].is_instance) {
            Some(0) => self
                .resolver
                .findings
                .report(warning("this guard is always false, so the transition never fires; mend or remove it")),
            Some(_) => {
                let clause = transition.0.child(DveKind::GuardClause)?.range();
                self.resolver.findings.report(
                    warning("this guard is always true; leave it out").with_fix("Remove the guard", [(clause, "")]),
                );
            }
            None => {}
        }
        Some(guard)
    }

    fn assignment(&mut self, assignment: ast::Assignment<'_>) -> Option<(Place, Expr)> {
        let place = assignment
            .target()
            .and_then(|target| self.resolver.target(target, "not-assignable", "the left side of `=`"));
        let syntax = assignment.value()?;
        let (value, place) = (self.resolver.expr(syntax)?, place?);
        let known = self.resolver.known;
        let variable = &known.variables[place.variable.index()];
        if let Some(constant) = value.as_constant().filter(|&constant| !variable.range.contains(constant)) {
            let (name, range) = (&variable.name, variable.range);
            let message = format!(
                "{constant} does not fit in `{name}`, so this step faults; use a value in {}..{}",
                range.min, range.max
            );
            self.resolver.certain_fault("value-out-of-range", syntax.range(), message);
        }
        if self.own.as_ref().is_some_and(|own| !own.contains(&place.variable)) {
            let message = format!(
                "a property process should only watch, but this changes `{}`; use a local variable",
                variable.name
            );
            self.resolver.findings.report(Diagnostic::warning("property-writes", assignment.range(), message));
        }
        Some((place, value))
    }

    fn sync(&mut self, clause: ast::SyncClause<'_>) -> Option<Sync> {
        let name = clause.channel()?;
        let channel = self.resolver.channel(name, if clause.is_receive() { Access::Receive } else { Access::Send });
        let items = clause.values().map(ast::Values::items).unwrap_or_default();
        let transfer = if clause.is_receive() {
            let places: Vec<_> =
                items.iter().map(|&item| self.resolver.target(item, "bad-receive", "what receives a value")).collect();
            places.into_iter().collect::<Option<_>>().map(Transfer::Receive)
        } else {
            let values: Vec<_> = items.iter().map(|&item| self.resolver.expr(item)).collect();
            values.into_iter().collect::<Option<_>>().map(Transfer::Send)
        };

        let (channel, transfer, range) = (channel?, transfer?, clause.range());
        let known = self.resolver.known;
        if known.property == Some(self.process) {
            return self.resolver.findings.fail(
                "sync-in-property",
                range,
                "a property process cannot use channels; remove this `sync`",
            );
        }
        if known.is_synchronous {
            let message = "`sync` has no effect under `system sync`; remove it, or use `system async`";
            self.resolver.findings.report(Diagnostic::warning("no-effect", range, message).unnecessary());
        }
        if !self.parse.touches_damage(range) {
            self.check_arity(
                channel,
                name.range().cover(clause.values().map_or(name.range(), ast::Values::range)),
                items.len(),
            )?;
        }
        if let (Transfer::Send(values), Some(fields)) = (&transfer, &known.channels[channel].fields) {
            for ((value, &ty), item) in values.iter().zip(fields).zip(&items) {
                if let (Some(sent), Some(cast)) = (
                    value.as_constant(),
                    super::lower::cast(value.clone(), super::declarations::range_of(ty)).as_constant(),
                ) && sent != cast
                {
                    let message =
                        format!("{sent} does not fit the channel's type, so {cast} is sent; use a value that fits");
                    self.resolver.certain_fault("value-out-of-range", item.range(), message);
                }
            }
        }
        Some(Sync { channel, range, transfer })
    }

    fn check_arity(&mut self, channel: usize, range: TextRange, count: usize) -> Option<()> {
        let (arity, source) = *self.out.arities[channel].get_or_insert((count, range));
        if arity == count {
            return Some(());
        }
        let channel = &self.resolver.known.channels[channel];
        let name = &self.resolver.known.symbol(channel.symbol).name;
        let message =
            format!("`{name}` carries {}, but this has {count}; make them agree", counted(arity as u64, "value"));
        let note = if channel.fields.is_some() { "declared here" } else { "its first use decides" };
        self.resolver.findings.report(Diagnostic::error("channel-arity", range, message).with_related(source, note));
        None
    }
}
