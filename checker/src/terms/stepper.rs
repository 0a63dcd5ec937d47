//! A program one step at a time, and how its configurations are shown.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::datum::{Datum, Failure, look_up};
use super::machine::{Configuration, Deed, Machine, Move};
use super::privates::Member;
use super::program::{Action, Name, Program, Term, TermId};
use super::rules::{PUBLIC, Port, Trouble};
use crate::kinds::{Condition, OTHER_KIND};
use crate::model::{ModelError, VariableId};
use crate::report::{Outcome, Property};
use crate::simulator::{State, Stepper, Successor, plain_trace};
use crate::trace::{Column, Trace, Value};

const MOST_MESSAGES: usize = 8;
const MOST_THREADS: usize = 12;

pub(crate) fn stepper<'p>(program: &'p Program, _: &Property) -> Result<Box<dyn Stepper + 'p>, ModelError> {
    program.validate_closed()?;
    Ok(Box::new(Steps::new(program)))
}

/// What a column shows.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Subject {
    Threads(VariableId),
    Variable(Name),
    Channel(Name),
}

pub(super) struct Steps<'p> {
    program: &'p Program,
    machine: Mutex<Machine<'p>>,
    columns: Vec<Column>,
    subjects: Vec<Subject>,
    /// The column of the definition that each term stands in.
    owners: FxHashMap<TermId, VariableId>,
}

pub(super) fn configuration(state: &State) -> Configuration {
    let part = |position: usize| state.0[position] as u32;
    Configuration { threads: [0, 1, 2].map(part), channels: part(3), store: part(4) }
}

fn state(Configuration { threads, channels, store }: Configuration) -> State {
    State(threads.into_iter().chain([channels, store]).map(|part| part as i32).collect())
}

pub(super) fn successor(taken: &Move) -> Successor {
    let target = taken.target.as_ref().map(|&target| state(target)).map_err(|trouble| match &**trouble {
        Trouble::Fault { message, .. } | Trouble::Limit(message) => message.clone(),
    });
    Successor::new(vec![taken.origin], target)
}

fn joined(items: impl Iterator<Item = impl ToString>, separator: &str) -> String {
    Vec::from_iter(items.map(|item| item.to_string())).join(separator)
}

impl<'p> Steps<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        let (mut named, mut owners) = (Vec::new(), FxHashMap::default());
        let variable = |name: Name| (Subject::Variable(name), program.name(name).to_owned());
        let channel = |name: Name| (Subject::Channel(name), format!("~{}", program.name(name)));
        named.extend(program.initial.iter().map(|&(_, name, _)| variable(name)));
        for (id, owner) in program.reachable() {
            let term = &program.terms[id];
            owners.insert(id, owner.column);
            if matches!(term, Term::Prefix { .. } | Term::Choice(_)) {
                named.push((Subject::Threads(owner.column), owner.name.clone()));
            }
            named.extend(term.targets().iter().flatten().map(|&name| variable(name)));
            named.extend(term.channel().map(channel));
            if let Term::Relabel { pairs, .. } = term {
                named.extend(pairs.iter().map(|&(new, _)| channel(new)));
            }
        }
        named.sort();
        named.dedup();

        let (mut columns, mut taken) = (Vec::new(), FxHashSet::default());
        for (position, (subject, mut name)) in (0..).zip(named.iter().cloned()) {
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            let id = if let Subject::Threads(id) = subject { id } else { VariableId(u32::MAX - position) };
            columns.push(Column::new(id, name, None, None));
        }
        let subjects = named.into_iter().map(|(subject, _)| subject).collect();
        Self { program, machine: Mutex::new(Machine::new(program)), columns, subjects, owners }
    }

    pub(super) fn machine(&self) -> MutexGuard<'_, Machine<'p>> {
        self.machine.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` after a fault.
    pub(super) fn state_after(&self, run: &[Successor]) -> Option<State> {
        run.last().map_or_else(|| Some(self.initial()), |last| last.target.clone().ok())
    }

    fn moves(&self, state: &State) -> Result<Vec<Move>, String> {
        let mut moves = Vec::new();
        self.machine().moves(configuration(state), None, &mut moves).map(|()| moves)
    }

    pub(super) fn moves_after(&self, run: &[Successor]) -> Result<Vec<Move>, String> {
        self.state_after(run).map_or(Ok(Vec::new()), |state| self.moves(&state))
    }

    /// The move behind each step, as far as there is one.
    pub(super) fn retraced(&self, run: &[Successor]) -> impl Iterator<Item = Move> {
        (0..run.len()).map_while(|index| {
            self.moves_after(&run[..index]).ok()?.into_iter().find(|taken| successor(taken) == run[index])
        })
    }

    /// As `ask ++ ~tell {seats = 1}`.
    fn describe(&self, machine: &mut Machine<'_>, member: &Member) -> String {
        let name = |name: &Name| self.program.name(*name);
        let offers = machine.offers_of(member.shape).unwrap_or_default();
        let actions = offers.take(MOST_THREADS).map(|offer| {
            match machine.rules.term(&machine.offers[offer as usize].offer.prefix) {
                Term::Prefix { action: Action::Output(channel, _), .. } => format!("~{}", name(channel)),
                Term::Prefix { action: Action::Input(channel, _), .. } => name(channel).to_owned(),
                Term::Prefix { action: Action::Display(_), .. } => "~display".to_owned(),
                Term::Prefix { action: Action::Quit, .. } => "quit".to_owned(),
                _ => "accept".to_owned(),
            }
        });
        let mut text = joined(actions, " ++ ");
        let values = &machine.thread(member).values;
        if !values.is_empty() {
            text +=
                &format!(" {{{}}}", joined(values.iter().map(|(of, value)| format!("{} = {value}", name(of))), ", "));
        }
        if member.count > 1 { format!("{} × {text}", member.count) } else { text }
    }

    /// As `[1, 2]`, with the newest message last.
    fn contents(machine: &Machine<'_>, port: Port, stack: u32) -> String {
        let (depth, messages) = machine.stack(stack);
        let message = |fields: &[Datum]| match fields {
            [only] => only.to_string(),
            _ => format!("({})", joined(fields.iter(), ", ")),
        };
        let mut shown = Vec::from_iter(messages.take(MOST_MESSAGES).map(message));
        shown.extend((depth as usize > shown.len()).then(|| format!("{} older", depth as usize - shown.len())));
        format!("{}[{}]", if port.copy == PUBLIC { "" } else { "private " }, joined(shown.iter().rev(), ", "))
    }
}

impl Stepper for Steps<'_> {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn initial(&self) -> State {
        state(self.machine().initial(None))
    }

    fn values(&self, state: &State) -> Vec<Value> {
        let (mut machine, here) = (self.machine(), configuration(state));
        let mut parts: FxHashMap<Subject, Vec<String>> = FxHashMap::default();
        for member in machine.members(here) {
            let subject = Subject::Threads(self.owners[&machine.thread(&member).term]);
            parts.entry(subject).or_default().push(self.describe(&mut machine, &member));
        }
        for (port, stack) in machine.channels(here) {
            parts.entry(Subject::Channel(port.name)).or_default().push(Self::contents(&machine, port, stack));
        }
        let store = machine.store(here.store);
        let value = |subject: &Subject| match (subject, parts.remove(subject)) {
            (Subject::Variable(name), _) => look_up(&store, *name).map_or(Value::Empty, Datum::shown),
            (_, None) => Value::Empty,
            (_, Some(mut parts)) => {
                // The numbers of threads depend on the order in which a search met them.
                parts.sort();
                if parts.len() > MOST_THREADS {
                    parts[MOST_THREADS] = format!("{} more", parts.len() - MOST_THREADS);
                    parts.truncate(MOST_THREADS + 1);
                }
                Value::Name(parts.join(" || "))
            }
        };
        self.subjects.iter().map(value).collect()
    }

    fn for_each_successor(
        &self,
        state: &State,
        _wanted: &[Option<Value>],
        visit: &mut dyn FnMut(Successor) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self.moves(state) {
            Ok(mut moves) => {
                moves.sort_by_key(|taken| taken.origin);
                moves.iter().map(successor).try_for_each(visit)
            }
            Err(limit) => visit(Successor::new(Vec::new(), Err(limit))),
        }
    }

    fn evaluate(&self, condition: &Condition, state: &State) -> Result<Value, String> {
        let Condition::Terms(watch) = condition else { return Err(OTHER_KIND.to_owned()) };
        let (mut machine, here) = (self.machine(), configuration(state));
        let (store, mut results) = (machine.store(here.store), Vec::new());
        for member in machine.members(here) {
            for offer in machine.offers_of(member.shape).unwrap_or_default() {
                let prefix = &machine.offers[offer as usize].offer.prefix;
                if Some(self.owners[&prefix.term]) == watch.definition {
                    results.push(watch.expr.value(&prefix.values));
                }
            }
        }
        // Of several threads, a breakpoint means the one that makes it true.
        results.retain(|result| !matches!(result, Err(Failure::Unset(_))));
        results.sort_by_key(|result| !result.as_ref().is_ok_and(Datum::is_true));
        let result = results.into_iter().next().unwrap_or_else(|| watch.expr.value(&store));
        result.map(|value| value.shown()).map_err(|failure| self.program.describe(failure))
    }

    fn judge(&self, property: &Property, run: &[Successor], cycle_start: Option<usize>) -> Option<Outcome> {
        self.proved_by(property, run, cycle_start)
    }

    fn has_ended(&self, state: &State) -> bool {
        self.machine().has_ended(configuration(state))
    }

    fn trace(&self, run: &[Successor]) -> Trace {
        let mut trace = plain_trace(self, run);
        // For each channel, the steps that sent its messages.
        let mut senders: FxHashMap<Port, Vec<usize>> = FxHashMap::default();
        for (index, taken) in self.retraced(run).enumerate() {
            match taken.deed {
                Deed::Output(port) => senders.entry(port).or_default().push(index),
                Deed::Input(Some(port)) => trace.steps[index].sent_in = senders.get_mut(&port).and_then(Vec::pop),
                _ => {}
            }
            let renumbered = |(port, steps): (Port, Vec<usize>)| match taken.renumbering.get(port.copy as usize) {
                _ if port.copy == PUBLIC => Some((port, steps)),
                Some(&PUBLIC) | None => None,
                Some(&copy) => Some((Port { copy, ..port }, steps)),
            };
            senders = senders.into_iter().filter_map(renumbered).collect();
        }
        trace
    }
}
