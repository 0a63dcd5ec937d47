//! Warnings that need the whole model.

use rustc_hash::{FxHashMap, FxHashSet};
use statelens_checker::model::{Expr, Index, Place, VariableId};
use statelens_syntax::dve::DveKind;

use super::Analysed;
use super::behaviour::{Edge, Transfer};
use super::findings::{Findings, doubtful_names};
use crate::diagnostic::Diagnostic;
use crate::edits::removal;
use crate::symbols::{Access, Reference, SymbolKind};

/// `extra_uses` are those in `@check` comments.
pub(super) fn run<'a>(file: Analysed<'a>, extra_uses: impl Iterator<Item = &'a Reference>) -> Findings {
    let mut usage = vec![Usage::default(); file.declarations.symbols.len()];
    for reference in
        file.declarations.findings.references.iter().chain(&file.behaviour.findings.references).chain(extra_uses)
    {
        let usage = &mut usage[reference.symbol.index()];
        usage.any = true;
        usage.sent |= reference.access == Access::Send;
        usage.received |= reference.access == Access::Receive;
    }
    let mut linter = Linter { file, usage, doubtful: doubtful_names(file.parse), findings: Findings::default() };
    linter.unused_names();
    linter.name_clashes();
    linter.unreachable_states();
    linter.ignored_marks();
    if !file.declarations.is_synchronous {
        linter.channels();
    }
    linter.findings
}

#[derive(Clone, Copy, Default)]
struct Usage {
    any: bool,
    sent: bool,
    received: bool,
}

struct Linter<'a> {
    file: Analysed<'a>,
    /// By symbol.
    usage: Vec<Usage>,
    doubtful: FxHashSet<&'a str>,
    findings: Findings,
}

impl Linter<'_> {
    fn unused_names(&mut self) {
        let symbols = &self.file.declarations.symbols;
        // The instances of a template share their declarations.
        let used: FxHashSet<_> = symbols
            .iter()
            .zip(&self.usage)
            .filter(|(_, usage)| usage.any)
            .map(|(symbol, _)| symbol.name_range)
            .collect();
        for (index, symbol) in symbols.iter().enumerate() {
            let matters = !matches!(symbol.kind, SymbolKind::Process | SymbolKind::State | SymbolKind::Proposition);
            if matters && !used.contains(&symbol.name_range) && !self.doubtful.contains(symbol.name.as_str()) {
                let siblings = [index.checked_sub(1).map(|previous| &symbols[previous]), symbols.get(index + 1)];
                let message = format!("the {} `{}` is never used; remove it", symbol.kind.noun(), symbol.name);
                let removal = (removal(self.file.text, symbol, siblings), "");
                let warning = Diagnostic::warning("unused", symbol.name_range, message).unnecessary();
                self.findings.report(warning.with_fix(format!("Remove `{}`", symbol.name), [removal]));
            }
        }
    }

    fn name_clashes(&mut self) {
        let known = self.file.declarations;
        for process in &known.processes {
            for (name, &local) in &process.locals {
                if let Some(global) = known.globals.get(name).map(|&id| known.symbol(id)) {
                    let message = format!(
                        "this hides the global {} `{name}` in this process; rename one of them",
                        global.kind.noun()
                    );
                    let warning = Diagnostic::warning("shadowed-name", known.symbol(local).name_range, message);
                    self.findings.report(warning.with_related(global.name_range, "the global"));
                }
            }
            for (name, &state) in &process.state_names {
                if let Some(other) =
                    process.locals.get(name).or_else(|| known.globals.get(name)).map(|&id| known.symbol(id))
                {
                    let message = format!(
                        "a {} is also named `{name}`, which other tools may refuse; rename one of them",
                        other.kind.noun()
                    );
                    let warning = Diagnostic::warning("state-name-clash", known.symbol(state).name_range, message);
                    self.findings.report(warning.with_related(other.name_range, "the other"));
                }
            }
        }
    }

    fn unreachable_states(&mut self) {
        let Analysed { declarations: known, behaviour, .. } = self.file;
        let mut targets: Vec<Vec<Vec<usize>>> =
            known.processes.iter().map(|process| vec![Vec::new(); process.states.len()]).collect();
        behaviour.edges.iter().for_each(|edge| targets[edge.process][edge.from].push(edge.to));
        for (index, (process, targets)) in known.processes.iter().zip(targets).enumerate() {
            let Some(initial) = process.states.iter().position(|state| state.is_initial) else { continue };
            if behaviour.incomplete.binary_search(&index).is_ok() {
                continue;
            }
            let (mut reached, mut pending) = (vec![false; process.states.len()], vec![initial]);
            while let Some(state) = pending.pop() {
                if !std::mem::replace(&mut reached[state], true) {
                    pending.extend(&targets[state]);
                }
            }
            for (state, _) in process
                .states
                .iter()
                .zip(reached)
                .filter(|(state, reached)| !reached && process.state_names[&state.name] == state.symbol)
            {
                let message = format!(
                    "no transitions lead from `{}` to `{}`; add one, or remove the state",
                    process.states[initial].name, state.name
                );
                let mut warning =
                    Diagnostic::warning("unreachable-state", known.symbol(state.symbol).name_range, message)
                        .unnecessary();
                let at = state.symbol.index();
                if !self.usage[at].any {
                    let siblings = [known.symbols.get(at - 1), known.symbols.get(at + 1)];
                    warning = warning.with_fix(
                        format!("Remove `{}`", state.name),
                        [(removal(self.file.text, &known.symbols[at], siblings), "")],
                    );
                }
                self.findings.report(warning);
            }
        }
    }

    fn ignored_marks(&mut self) {
        let known = self.file.declarations;
        // With an error about, the `system` line may not say what the user means.
        if !self.file.parse.errors.is_empty() || !known.findings.unresolved.is_empty() {
            return;
        }
        for (index, definition) in self.file.definitions().enumerate() {
            let (is_property, name) = (known.property == Some(index), known.process_name(index));
            let mut warn = |kind, message: &str| {
                for clause in definition.clauses(kind) {
                    self.findings.report(Diagnostic::warning("no-effect", clause.range(), message).unnecessary());
                }
            };
            if !is_property {
                warn(
                    DveKind::AcceptClause,
                    &format!("`accept` counts only in the property process; write `system async property {name};`"),
                );
            }
            if is_property || known.is_synchronous {
                warn(
                    DveKind::CommitClause,
                    "`commit` has no effect in a process that moves with every step; remove it",
                );
            }
            if is_property && definition.clauses(DveKind::AcceptClause).next().is_none() {
                let message = format!("`{name}` accepts nothing, so its check always holds; add an `accept` list");
                self.findings.report(Diagnostic::warning(
                    "vacuous-property",
                    known.symbol(known.processes[index].symbol).name_range,
                    message,
                ));
            }
        }
    }

    fn channels(&mut self) {
        let known = self.file.declarations;
        let has_every_edge = self.file.behaviour.findings.is_free_of_errors();
        for (channel, ends) in known.channels.iter().zip(self.file.behaviour.ends(known.channels.len())) {
            let (symbol, usage) = (known.symbol(channel.symbol), self.usage[channel.symbol.index()]);
            let (name, is_rendezvous) = (&symbol.name, channel.capacity == 0);
            let mut processes = ends.senders.iter().chain(&ends.receivers).map(|edge| edge.process);
            let lone = processes.next().filter(|&first| processes.all(|process| process == first));
            let is_whole = !ends.senders.is_empty() && !ends.receivers.is_empty() && has_every_edge;
            let problem = match (usage.sent, usage.received, lone) {
                _ if self.doubtful.contains(name.as_str()) => None,
                (true, false, _) => {
                    Some(format!("nothing receives from `{name}`, so sending on it blocks; add a `sync {name}?`"))
                }
                (false, true, _) => {
                    Some(format!("nothing sends on `{name}`, so receiving from it blocks; add a `sync {name}!`"))
                }
                (_, _, Some(process)) if is_rendezvous && is_whole => Some(format!(
                    "only `{}` uses `{name}`, and a process cannot meet itself; move one end, or give the channel a buffer",
                    known.process_name(process)
                )),
                _ => None,
            };
            if let Some(problem) = problem {
                self.findings.report(Diagnostic::warning("one-ended-channel", symbol.name_range, problem));
            }
            if is_rendezvous {
                self.effect_order(&ends.senders, &ends.receivers);
            }
        }
    }

    /// Warns of each receiver that shares a cell with some sender's effect, where either writes it.
    fn effect_order(&mut self, senders: &[&Edge], receivers: &[&Edge]) {
        // Two senders of different processes for each way to touch a variable are enough, which
        // keeps this linear in the transitions.
        let mut touched: FxHashMap<Touch, Vec<&Edge>> = FxHashMap::default();
        for sender in senders {
            for touch in touches(sender).into_iter().flat_map(|touch| [touch, Touch { cell: Cell::Any, ..touch }]) {
                let edges = touched.entry(touch).or_default();
                if edges.len() < 2 && edges.iter().all(|edge| edge.process != sender.process) {
                    edges.push(sender);
                }
            }
        }
        for receiver in receivers {
            let conflicts = touches(receiver).into_iter().flat_map(Touch::conflicts).flat_map(|other| {
                let senders = touched.get(&other).into_iter().flatten();
                senders.filter(|sender| sender.process != receiver.process).map(move |sender| (other.variable, sender))
            });
            if let (Some((variable, sender)), Some(sync)) =
                (conflicts.min_by_key(|(_, sender)| sender.origin), &receiver.sync)
            {
                let name = &self.file.declarations.variables[variable.index()].name;
                let message = format!(
                    "both sides of this rendezvous use `{name}`; the sender's effect runs first here, but last in DiVinE, so move one use to a transition of its own"
                );
                let sender = self.file.behaviour.outline.site(sender.origin).range;
                self.findings.report(
                    Diagnostic::warning("effect-order", sync.range, message).with_related(sender, "the sender"),
                );
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Touch {
    variable: VariableId,
    cell: Cell,
    writes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    Fixed(u32),
    Computed,
    /// Stands for all the others.
    Any,
}

impl Touch {
    fn conflicts(self) -> impl Iterator<Item = Self> {
        let cells = [if self.cell == Cell::Computed { Cell::Any } else { self.cell }, Cell::Computed];
        cells.into_iter().flat_map(move |cell| [true, !self.writes].map(|writes| Self { cell, writes, ..self }))
    }
}

/// What an edge reads and writes after the value is sent.
fn touches(edge: &Edge) -> Vec<Touch> {
    let touch = |place: &Place, writes| {
        let cell = if let Index::Fixed(cell) = place.index { Cell::Fixed(cell) } else { Cell::Computed };
        Touch { variable: place.variable, cell, writes }
    };
    let received = match edge.sync.as_ref().map(|sync| &sync.transfer) {
        Some(Transfer::Receive(places)) => &places[..],
        _ => &[],
    };
    let mut touches = Vec::new();
    for place in received.iter().chain(edge.effect.iter().map(|(place, _)| place)) {
        touches.push(touch(place, true));
        Expr::Read(place.clone()).for_each_read(&mut |place| touches.push(touch(place, false)));
    }
    edge.effect.iter().for_each(|(_, value)| value.for_each_read(&mut |place| touches.push(touch(place, false))));
    touches
}
