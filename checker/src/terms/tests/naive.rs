//! The rules as they are written down, with no tables and no cleverness.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::Origin;
use crate::terms::*;

/// A name, and 0 or the number of a private copy.
pub(super) type Channel = (Name, u32);
pub(super) type Values = BTreeMap<Name, i64>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Thread {
    pub(super) term: TermId,
    pub(super) values: Values,
    pub(super) meanings: BTreeMap<Name, Channel>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct World {
    pub(super) threads: Vec<Thread>,
    pub(super) stacks: BTreeMap<Channel, Vec<Vec<i64>>>,
    pub(super) store: Values,
}

/// An origin, whether it is an input, and the target unless it faults.
pub(super) type Step = (Origin, bool, Option<World>);

pub(super) struct Naive<'p> {
    pub(super) program: &'p Program,
    pub(super) last_copy: u32,
}

fn value(expr: &Expr, values: &Values) -> Option<i64> {
    match expr {
        Expr::Constant(Datum::Integer(number)) => Some(*number),
        Expr::Variable(name) => values.get(name).copied(),
        Expr::Not(operand) => Some((value(operand, values)? == 0).into()),
        Expr::Binary(Operator::Equal, sides) => Some((value(&sides.0, values)? == value(&sides.1, values)?).into()),
        Expr::Binary(Operator::Divide, sides) => value(&sides.0, values)?.checked_div(value(&sides.1, values)?),
        _ => unreachable!(),
    }
}

impl Thread {
    fn meaning(&self, name: Name) -> Channel {
        self.meanings.get(&name).copied().unwrap_or((name, 0))
    }
}

impl Naive<'_> {
    fn callee(&self, process: Name) -> &Definition {
        &self.program.definitions[process as usize].1
    }

    /// Whether `term` can read the variable before anything binds it.
    fn reads(&self, term: TermId, name: Name, seen: &mut BTreeSet<TermId>) -> bool {
        let (mut own, here) = (false, &self.program.terms[term]);
        here.expressions().iter().for_each(|expr| expr.for_each_variable(&mut |read| own |= read == name));
        let onward = match here {
            Term::Prefix { action: Action::Input(_, targets), .. } if targets.contains(&Some(name)) => vec![],
            Term::Call { process, .. } if self.callee(*process).parameters.contains(&name) => vec![],
            Term::Call { process, .. } => vec![self.callee(*process).body],
            other => other.parts().to_vec(),
        };
        own || seen.insert(term) && onward.into_iter().any(|next| self.reads(next, name, seen))
    }

    /// Whether `term` can use what this channel name means outside it.
    fn uses(&self, term: TermId, name: Name, seen: &mut BTreeSet<(TermId, Name)>) -> bool {
        seen.insert((term, name))
            && match &self.program.terms[term] {
                Term::Prefix { action: Action::Input(own, _) | Action::Output(own, _), .. } if *own == name => true,
                Term::Restrict { channels, .. } if channels.contains(&name) => false,
                Term::Relabel { pairs, body } => (0..super::random::NAMES).any(|inner| {
                    pairs.iter().find(|pair| pair.1 == inner).map_or(inner, |pair| pair.0) == name
                        && self.uses(*body, inner, seen)
                }),
                Term::Call { process, .. } => self.uses(self.callee(*process).body, name, seen),
                other => other.parts().iter().any(|&next| self.uses(next, name, seen)),
            }
    }

    /// `None` for a fault.
    fn unfold(&mut self, mut thread: Thread) -> Option<Vec<Thread>> {
        let at = |term: TermId| Thread { term, ..thread.clone() };
        match &self.program.terms[thread.term] {
            Term::Nothing => return Some(Vec::new()),
            Term::Prefix { .. } => return Some(vec![thread]),
            Term::Choice([left, right]) => {
                let is_empty = self.unfold(at(*left))?.len() + self.unfold(at(*right))?.len() == 0;
                return Some(if is_empty { Vec::new() } else { vec![thread] });
            }
            Term::Parallel([left, right]) => return Some([self.unfold(at(*left))?, self.unfold(at(*right))?].concat()),
            Term::If { condition, branches, .. } => {
                let is_comparison = matches!(condition, Expr::Binary(Operator::Equal, _));
                thread.term =
                    branches[usize::from(value(condition, &thread.values).or(is_comparison.then_some(0))? == 0)];
            }
            Term::Call { process, arguments, .. } => {
                let values: Option<Vec<i64>> =
                    arguments.iter().map(|argument| value(argument, &thread.values)).collect();
                thread.values.extend(self.callee(*process).parameters.iter().copied().zip(values?));
                thread.term = self.callee(*process).body;
            }
            Term::Restrict { channels, body } => {
                self.last_copy += 1;
                thread.meanings.insert(channels[0], (channels[0], self.last_copy));
                thread.term = *body;
            }
            Term::Relabel { pairs, body } => {
                let meant = Vec::from_iter(pairs.iter().map(|&(new, old)| (old, thread.meaning(new))));
                thread.meanings.extend(meant);
                thread.term = *body;
            }
        }
        self.unfold(thread)
    }

    pub(super) fn initial(&mut self) -> Option<World> {
        let store = Values::from_iter(self.program.initial.iter().map(|(_, name, _)| (*name, 0)));
        let first = Thread { term: self.program.main.body, values: store.clone(), meanings: BTreeMap::new() };
        Some(World { threads: self.unfold(first)?, stacks: BTreeMap::new(), store })
    }

    /// The steps of the threads from position `first` on.
    pub(super) fn steps(&mut self, world: &World, first: usize) -> Vec<Step> {
        let mut steps = Vec::new();
        for mover in first..world.threads.len() {
            let mut rest = world.clone();
            let thread = rest.threads.remove(mover);
            match &self.program.terms[thread.term] {
                Term::Prefix { origin, action, next } => {
                    let fired = self.fire(rest, Thread { term: *next, ..thread }, action);
                    steps.extend(fired.map(|target| (*origin, matches!(action, Action::Input(..)), target)));
                }
                choice => {
                    for &term in choice.parts() {
                        let mut chosen = rest.clone();
                        chosen.threads.extend(self.unfold(Thread { term, ..thread.clone() }).unwrap());
                        steps.extend(self.steps(&chosen, rest.threads.len()));
                    }
                }
            }
        }
        steps
    }

    /// `None` if it must wait, and `Some(None)` if it faults.
    fn fire(&mut self, mut world: World, mut next: Thread, action: &Action) -> Option<Option<World>> {
        let message = |exprs: &[Expr]| exprs.iter().map(|expr| value(expr, &next.values)).collect::<Option<Vec<_>>>();
        let is_sound = match action {
            Action::Display(exprs) => message(exprs).is_some(),
            Action::Output(channel, exprs) => {
                let stack = world.stacks.entry(next.meaning(*channel)).or_default();
                (stack.len() < self.program.capacity.unwrap_or(u32::MAX) as usize).then_some(())?;
                message(exprs).map(|message| stack.push(message)).is_some()
            }
            Action::Input(channel, targets) => {
                let message = world.stacks.get_mut(&next.meaning(*channel))?.pop()?;
                for (target, &value) in targets.iter().flatten().zip(&message) {
                    next.values.insert(*target, value);
                    world.store.insert(*target, value);
                }
                message.len() == targets.len()
            }
            _ => unreachable!(),
        };
        Some(
            self.unfold(next)
                .filter(|_| is_sound)
                .map(|threads| World { threads: [world.threads, threads].concat(), ..world }),
        )
    }

    /// The least of all the ways to write `world` without what nothing can use. `None` if there are too many.
    pub(super) fn canonical(&self, world: &World) -> Option<World> {
        let mut world = world.clone();
        for Thread { term, values, meanings } in &mut world.threads {
            values.retain(|&name, _| self.reads(*term, name, &mut BTreeSet::new()));
            meanings.retain(|&name, meaning| *meaning != (name, 0) && self.uses(*term, name, &mut BTreeSet::new()));
        }
        let known = world.threads.iter().flat_map(|thread| thread.meanings.values().map(|channel| channel.1));
        let copies = Vec::from_iter(BTreeSet::from_iter(known.filter(|&copy| copy != 0)));
        world.stacks.retain(|channel, stack| !stack.is_empty() && (channel.1 == 0 || copies.contains(&channel.1)));

        let renumbered = |order: Vec<u32>| {
            let number = |(name, copy): Channel| {
                (name, order.iter().position(|&known| known == copy).map_or(0, |at| at as u32 + 1))
            };
            let mut other = world.clone();
            other
                .threads
                .iter_mut()
                .flat_map(|thread| thread.meanings.values_mut())
                .for_each(|meaning| *meaning = number(*meaning));
            other.threads.sort();
            other.stacks = other.stacks.into_iter().map(|(channel, stack)| (number(channel), stack)).collect();
            other
        };
        (copies.len() <= 3).then(|| orders(&copies).into_iter().map(renumbered).min())?
    }
}

fn orders(items: &[u32]) -> Vec<Vec<u32>> {
    let Some((&first, rest)) = items.split_first() else { return vec![Vec::new()] };
    let inserted = |order: Vec<u32>| (0..=order.len()).map(move |at| [&order[..at], &[first], &order[at..]].concat());
    orders(rest).into_iter().flat_map(inserted).collect()
}
