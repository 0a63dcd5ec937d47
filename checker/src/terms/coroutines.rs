//! Runs a program once, in the fixed order of its coroutines.
//!
//! A walk from the root takes the leftmost thread that can move. After an output, the other operand
//! of the outermost `||` goes first.

use std::io;

use rustc_hash::FxHashMap;

use super::datum::{Datum, bind};
use super::program::{Action, Program, Term};
use super::rules::{MAX_THREADS, MAX_UNFOLDING, Port, Rules, Thread, Trouble, endless_unfolding, too_many_threads};
use crate::model::Origin;

const MAX_MESSAGES: usize = 10_000_000;

/// The world outside a running program.
pub trait Console {
    fn write(&mut self, text: &str) -> io::Result<()>;

    /// Without its line end. `None` at the end of the input.
    fn read_line(&mut self) -> io::Result<Option<String>>;

    /// An `if` compared this variable while it was unset.
    fn warn_unset(&mut self, origin: Origin, variable: &str);
}

#[derive(Debug)]
#[non_exhaustive]
pub enum Ending {
    Finished,
    Quit,
    /// The prefixes that the threads that are left wait at.
    Stuck(Vec<Origin>),
    Fault(Origin, String),
    /// It took as many steps as it was allowed.
    Paused,
    /// A limit, or a malformed program.
    Refused(String),
    Console(io::Error),
}

impl From<Trouble> for Ending {
    fn from(trouble: Trouble) -> Self {
        match trouble {
            Trouble::Fault { origin, message } => Ending::Fault(origin, message),
            Trouble::Limit(limit) => Ending::Refused(limit),
        }
    }
}

enum Task {
    Done,
    One(Thread),
    Both(Box<[Task; 2]>),
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Unfolded,
    Input,
    Output,
}

struct Scheduler<'p, 'c> {
    rules: Rules<'p>,
    console: &'c mut dyn Console,
    channels: FxHashMap<Port, Vec<Vec<Datum>>>,
    messages: usize,
    threads: usize,
    /// The terms that were passed since the last prefix.
    unfolded: usize,
    steps_left: u64,
    has_input: bool,
}

impl Program {
    /// Takes at most `most_steps` prefixes.
    pub fn execute(&self, console: &mut dyn Console, most_steps: u64) -> Ending {
        if let Err(error) = self.validate() {
            return Ending::Refused(error.to_string());
        }
        let mut scheduler = Scheduler {
            rules: Rules::new(self),
            console,
            channels: FxHashMap::default(),
            messages: 0,
            threads: 1,
            unfolded: 0,
            steps_left: most_steps,
            has_input: true,
        };
        let ending = scheduler.run().unwrap_or_else(|ending| ending);
        for &(origin, name) in &scheduler.rules.unset_guards {
            scheduler.console.warn_unset(origin, self.name(name));
        }
        ending
    }
}

impl Scheduler<'_, '_> {
    fn run(&mut self) -> Result<Ending, Ending> {
        let (mut root, mut first) = (Task::One(self.rules.first_thread()?), 0);
        while let Some((progress, side)) = self.step(&mut root, first)? {
            first = if progress == Progress::Output { 1 - side } else { 0 };
        }
        let (mut pending, mut waiting) = (vec![root], Vec::new());
        while let Some(task) = pending.pop() {
            match task {
                Task::Done => {}
                Task::Both(sides) => pending.extend((*sides).into_iter().rev()),
                Task::One(thread) => {
                    for offer in self.rules.offers(thread)? {
                        if let Term::Prefix { origin, .. } = self.rules.term(&offer.prefix) {
                            waiting.push(*origin);
                        }
                    }
                }
            }
        }
        Ok(if waiting.is_empty() { Ending::Finished } else { Ending::Stuck(waiting) })
    }

    /// One move in `task`, and the side of it that moved. `first` is the side to try first.
    fn step(&mut self, task: &mut Task, first: usize) -> Result<Option<(Progress, usize)>, Ending> {
        loop {
            let sides = match task {
                Task::Done => return Ok(None),
                Task::Both(sides) => sides,
                Task::One(thread) => match self.rules.term(thread) {
                    Term::Parallel(parts) => {
                        self.threads += 1;
                        (self.threads <= MAX_THREADS).then_some(()).ok_or_else(too_many_threads)?;
                        *task = Task::Both(Box::new(parts.map(|part| Task::One(thread.at(part)))));
                        continue;
                    }
                    Term::If { .. } | Term::Restrict { .. } | Term::Relabel { .. } => {
                        self.rules.enter(thread)?;
                        continue;
                    }
                    _ => return Ok(self.step_thread(task)?.map(|progress| (progress, 0))),
                },
            };
            for side in [first, 1 - first] {
                let Some((progress, _)) = self.step(&mut sides[side], 0)? else { continue };
                if matches!(sides[side], Task::Done) {
                    self.threads -= 1;
                    *task = std::mem::replace(&mut sides[1 - side], Task::Done);
                }
                return Ok(Some((progress, side)));
            }
            return Ok(None);
        }
    }

    fn step_thread(&mut self, task: &mut Task) -> Result<Option<Progress>, Ending> {
        let Task::One(thread) = task else { return Ok(None) };
        match self.rules.term(thread) {
            Term::Prefix { origin, action, next } => {
                let progress = if self.is_ready(thread) { self.fire(thread, *origin, action)? } else { None };
                if progress.is_some() {
                    (thread.term, self.unfolded) = (*next, 0);
                }
                return Ok(progress);
            }
            Term::Choice(_) => return self.choose(task),
            Term::Nothing => *task = Task::Done,
            _ => self.rules.enter(thread)?,
        }
        self.unfolded += 1;
        if self.unfolded > MAX_UNFOLDING { Err(endless_unfolding().into()) } else { Ok(Some(Progress::Unfolded)) }
    }

    /// Only a prefix decides a choice, so the first one that is ready fires at once.
    fn choose(&mut self, task: &mut Task) -> Result<Option<Progress>, Ending> {
        let Task::One(thread) = task else { return Ok(None) };
        let offers = self.rules.offers(thread.clone())?;
        if offers.is_empty() {
            *task = Task::Done;
            return Ok(Some(Progress::Unfolded));
        }
        for offer in offers {
            let mut chosen = Task::One(offer.prefix);
            let Some(progress) = self.step_thread(&mut chosen)? else { continue };
            self.threads += offer.siblings.len();
            (self.threads <= MAX_THREADS).then_some(()).ok_or_else(too_many_threads)?;
            let beside = |left, sibling| Task::Both(Box::new([left, Task::One(sibling)]));
            *task = offer.siblings.into_iter().fold(chosen, beside);
            return Ok(Some(progress));
        }
        Ok(None)
    }

    fn is_ready(&self, thread: &Thread) -> bool {
        let depth = |channel| self.channels.get(&thread.port(channel)).map_or(0, Vec::len);
        match self.rules.term(thread) {
            Term::Prefix { action: Action::Input(channel, _), .. } => depth(*channel) > 0,
            Term::Prefix { action: Action::Output(channel, _), .. } => {
                self.rules.program.capacity.is_none_or(|capacity| depth(*channel) < capacity as usize)
            }
            Term::Prefix { action: Action::Key(_), .. } => self.has_input,
            _ => true,
        }
    }

    /// `None` if it wants a line, and the input has ended.
    fn fire(&mut self, thread: &mut Thread, origin: Origin, action: &Action) -> Result<Option<Progress>, Ending> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Ending::Paused)?;
        let values = self.rules.values(origin, self.rules.term(thread).expressions(), thread)?;
        let (targets, message) = match action {
            Action::Quit => return Err(Ending::Quit),
            Action::Accept => return Ok(Some(Progress::Input)),
            Action::Display(_) => {
                let plain =
                    |value: &Datum| if let Datum::Text(text) = value { text.to_string() } else { value.to_string() };
                self.console.write(&String::from_iter(values.iter().map(plain))).map_err(Ending::Console)?;
                return Ok(Some(Progress::Output));
            }
            Action::Output(_, _) if self.messages == MAX_MESSAGES => {
                return Err(Ending::Refused(format!(
                    "the channels hold more messages than the limit of {MAX_MESSAGES}"
                )));
            }
            Action::Output(channel, _) => {
                self.messages += 1;
                self.channels.entry(thread.port(*channel)).or_default().push(values);
                return Ok(Some(Progress::Output));
            }
            Action::Input(channel, targets) => (targets, self.pop(thread.port(*channel))),
            Action::Key(targets) => {
                let Some(lines) = self.read_lines(targets.len())? else { return Ok(None) };
                (targets, lines)
            }
        };
        bind(&mut thread.values, self.rules.receive(origin, targets, &message)?.into_iter());
        Ok(Some(Progress::Input))
    }

    fn pop(&mut self, port: Port) -> Vec<Datum> {
        let mut stack = self.channels.remove(&port).unwrap_or_default();
        let message = stack.pop().unwrap_or_default();
        self.messages -= 1;
        if !stack.is_empty() {
            self.channels.insert(port, stack);
        }
        message
    }

    /// With a count of 0, it still waits for one line.
    fn read_lines(&mut self, count: usize) -> Result<Option<Vec<Datum>>, Ending> {
        let mut lines = Vec::new();
        while lines.len() < count.max(1) {
            let Some(line) = self.console.read_line().map_err(Ending::Console)? else {
                self.has_input = false;
                return Ok(None);
            };
            lines.push(Datum::Text(line.into()));
        }
        lines.truncate(count);
        Ok(Some(lines))
    }
}
