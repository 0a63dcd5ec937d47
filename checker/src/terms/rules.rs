//! What one thread can do, whatever the others are.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::datum::{Bindings, Datum, Expr, Failure, bind, look_up};
use super::program::{Name, Program, Term, TermId};
use super::usage::Usage;
use crate::model::Origin;

/// How many terms may be passed between one prefix and the next.
pub(super) const MAX_UNFOLDING: usize = 2_000_000;
pub(super) const MAX_THREADS: usize = 10_000;

/// A channel. Each restriction makes a new copy of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Port {
    pub(super) name: Name,
    pub(super) copy: u32,
}

pub(super) const PUBLIC: u32 = 0;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Thread {
    pub(super) term: TermId,
    pub(super) values: Bindings,
    /// The channels that are not the public ones of their names, in order.
    pub(super) ports: Vec<(Name, Port)>,
}

impl Thread {
    pub(super) fn port(&self, name: Name) -> Port {
        look_up(&self.ports, name).copied().unwrap_or(Port { name, copy: PUBLIC })
    }

    pub(super) fn at(&self, term: TermId) -> Self {
        Self { term, ..self.clone() }
    }
}

/// A prefix that a thread can start with, and the threads that come with it out of a choice.
#[derive(Clone)]
pub(super) struct Offer {
    pub(super) prefix: Thread,
    pub(super) siblings: Vec<Thread>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Trouble {
    Fault {
        origin: Origin,
        message: String,
    },
    /// The model may be right, but we cannot follow it.
    Limit(String),
}

/// A thread between prefixes. It remembers one earlier call, to notice if it goes round for ever.
#[derive(Clone)]
struct Unfolding {
    thread: Thread,
    calls: usize,
    earlier: Option<Arc<(TermId, Bindings)>>,
}

impl Unfolding {
    fn new(thread: Thread) -> Self {
        Self { thread, calls: 0, earlier: None }
    }

    fn at(&self, term: TermId) -> Self {
        Self { thread: self.thread.at(term), calls: self.calls, earlier: self.earlier.clone() }
    }
}

pub(super) struct Rules<'p> {
    pub(super) program: &'p Program,
    usage: Usage,
    /// The last copy of a channel that was made.
    pub(super) last_copy: u32,
    /// The `if`s that compared an unset variable.
    pub(super) unset_guards: BTreeSet<(Origin, Name)>,
    fuel: usize,
}

impl<'p> Rules<'p> {
    pub(super) fn new(program: &'p Program) -> Self {
        Self { program, usage: Usage::of(program), last_copy: PUBLIC, unset_guards: BTreeSet::new(), fuel: 0 }
    }

    pub(super) fn term(&self, thread: &Thread) -> &'p Term {
        &self.program.terms[thread.term]
    }

    fn trouble(&self, origin: Origin, failure: Failure) -> Trouble {
        match failure {
            Failure::Limit(limit) => Trouble::Limit(limit),
            fault => Trouble::Fault { origin, message: self.program.describe(fault) },
        }
    }

    pub(super) fn first_thread(&self) -> Result<Thread, Trouble> {
        let mut values = Bindings::new();
        for (origin, name, expr) in &self.program.initial {
            let value = expr.value(&values).map_err(|failure| self.trouble(*origin, failure))?;
            bind(&mut values, [(*name, value)].into_iter());
        }
        Ok(Thread { term: self.program.main.body, values, ports: Vec::new() })
    }

    pub(super) fn values(&self, origin: Origin, exprs: &[Expr], thread: &Thread) -> Result<Vec<Datum>, Trouble> {
        exprs.iter().map(|expr| expr.value(&thread.values).map_err(|failure| self.trouble(origin, failure))).collect()
    }

    /// What an input at `origin` assigns.
    pub(super) fn receive(
        &self,
        origin: Origin,
        targets: &[Option<Name>],
        message: &[Datum],
    ) -> Result<Bindings, Trouble> {
        if targets.len() != message.len() {
            let message = format!("the message has length {}, but the input takes {}", message.len(), targets.len());
            return Err(Trouble::Fault { origin, message });
        }
        let mut assigned = Bindings::new();
        bind(&mut assigned, targets.iter().zip(message).filter_map(|(name, value)| Some(((*name)?, value.clone()))));
        Ok(assigned)
    }

    /// Goes into a call, an `if`, a restriction or a relabelling. Any other term stays.
    pub(super) fn enter(&mut self, thread: &mut Thread) -> Result<(), Trouble> {
        match self.term(thread) {
            Term::If { origin, condition, branches } => {
                let value = condition.value_with(&thread.values, &mut |name| {
                    self.unset_guards.insert((*origin, name));
                    Ok(Datum::Integer(0))
                });
                let value = value.map_err(|failure| self.trouble(*origin, failure))?;
                thread.term = branches[usize::from(!value.is_true())];
            }
            Term::Call { origin, process, arguments } => {
                let callee = self.program.definition(*process).filter(|it| it.parameters.len() == arguments.len());
                let Some(callee) = callee else {
                    let message = format!("no definition of `{}` fits this call", self.program.name(*process));
                    return Err(Trouble::Fault { origin: *origin, message });
                };
                let values = self.values(*origin, arguments, thread)?;
                bind(&mut thread.values, callee.parameters.iter().copied().zip(values));
                thread.term = callee.body;
            }
            Term::Restrict { channels, body } => {
                for &name in channels {
                    let made = self.last_copy.checked_add(1);
                    self.last_copy = made.ok_or_else(|| Trouble::Limit("there are too many channels".to_owned()))?;
                    bind(&mut thread.ports, [(name, Port { name, copy: self.last_copy })].into_iter());
                }
                thread.term = *body;
            }
            Term::Relabel { pairs, body } => {
                let meant = Vec::from_iter(pairs.iter().map(|&(new, old)| (old, thread.port(new))));
                bind(&mut thread.ports, meant.into_iter());
                thread.ports.retain(|&(name, port)| port != Port { name, copy: PUBLIC });
                thread.term = *body;
            }
            Term::Nothing | Term::Prefix { .. } | Term::Choice(_) | Term::Parallel(_) => {}
        }
        Ok(())
    }

    /// The threads that `thread` stands for, each at a prefix or at a choice that offers one.
    pub(super) fn settle(&mut self, thread: Thread) -> Result<Vec<Thread>, Trouble> {
        self.fuel = MAX_UNFOLDING;
        let mut settled = Vec::new();
        for unfolded in self.unfold(Unfolding::new(thread))? {
            if !self.offers_of(unfolded.clone())?.is_empty() {
                settled.push(unfolded.thread);
            }
        }
        Ok(settled)
    }

    /// From left to right.
    pub(super) fn offers(&mut self, thread: Thread) -> Result<Vec<Offer>, Trouble> {
        self.fuel = MAX_UNFOLDING;
        self.offers_of(Unfolding::new(thread))
    }

    fn spend(&mut self, fuel: usize) -> Result<(), Trouble> {
        self.fuel = self.fuel.checked_sub(fuel).ok_or_else(endless_unfolding)?;
        Ok(())
    }

    fn unfold(&mut self, start: Unfolding) -> Result<Vec<Unfolding>, Trouble> {
        let (mut pending, mut done) = (vec![start], Vec::new());
        while let Some(mut next) = pending.pop() {
            self.spend(1)?;
            match self.term(&next.thread) {
                Term::Nothing => {}
                Term::Parallel([left, right]) => pending.extend([next.at(*right), next.at(*left)]),
                Term::Prefix { .. } | Term::Choice(_) if done.len() == MAX_THREADS => return Err(too_many_threads()),
                Term::Prefix { .. } | Term::Choice(_) => {
                    let Thread { term, values, ports } = &mut next.thread;
                    values.retain(|&(name, _)| self.usage.variables.contains(&(*term, name)));
                    ports.retain(|&(name, _)| self.usage.channels.contains(&(*term, name)));
                    done.push(next);
                }
                term => {
                    self.enter(&mut next.thread)?;
                    if let Term::Call { origin, process, .. } = term {
                        self.note_call(&mut next, *origin, *process)?;
                    }
                    pending.push(next);
                }
            }
        }
        Ok(done)
    }

    /// Brent's method: compare each call with the one whose number was the last power of two.
    fn note_call(&self, unfolding: &mut Unfolding, origin: Origin, process: Name) -> Result<(), Trouble> {
        let Thread { term, values, .. } = &unfolding.thread;
        if unfolding.earlier.as_deref().is_some_and(|earlier| (&earlier.0, &earlier.1) == (term, values)) {
            let message = format!("`{}` calls itself for ever, and reaches no prefix", self.program.name(process));
            return Err(Trouble::Fault { origin, message });
        }
        unfolding.calls += 1;
        if unfolding.calls > 1 && unfolding.calls.is_power_of_two() {
            unfolding.earlier = Some(Arc::new((*term, values.clone())));
        }
        Ok(())
    }

    fn offers_of(&mut self, start: Unfolding) -> Result<Vec<Offer>, Trouble> {
        let (mut pending, mut offers) = (vec![(start, Vec::new())], Vec::new());
        while let Some((next, siblings)) = pending.pop() {
            let threads = match self.term(&next.thread) {
                Term::Prefix { .. } => {
                    offers.push(Offer { prefix: next.thread, siblings });
                    continue;
                }
                Term::Choice([left, right]) => [self.unfold(next.at(*left))?, self.unfold(next.at(*right))?],
                _ => [self.unfold(next)?, Vec::new()],
            };
            for side in threads.iter().rev() {
                for (position, mover) in side.iter().enumerate().rev() {
                    self.spend(side.len() + siblings.len())?;
                    let others = side.iter().enumerate().filter(|&(other, _)| other != position);
                    let beside = siblings.iter().chain(others.map(|(_, other)| &other.thread));
                    pending.push((mover.clone(), beside.cloned().collect()));
                }
            }
        }
        Ok(offers)
    }
}

pub(super) fn endless_unfolding() -> Trouble {
    Trouble::Limit(format!("a thread passes more terms than the limit of {MAX_UNFOLDING} without reaching a prefix"))
}

pub(super) fn too_many_threads() -> Trouble {
    Trouble::Limit(format!("there are more threads than the limit of {MAX_THREADS}"))
}
