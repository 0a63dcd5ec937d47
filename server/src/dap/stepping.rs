//! The requests that move, and what the client is told after each.

use std::path::PathBuf;

use serde_json::{Value, json};
use statelens_analysis::runs::{Outset, Runnable};
use statelens_analysis::{Document, Outline, counted};
use statelens_checker::Successor;
use statelens_checker::model::Origin;

use super::breakpoints::Breakpoints;
use super::connection::Connection;
use super::cursor::Cursor;
use super::launch::Launched;
use crate::dependencies::beside;

/// A simulation need never end, so `continue` pauses after this many steps.
const MOST_STEPS_AT_ONCE: usize = 10_000;

pub(super) struct Debuggee<'a> {
    pub(super) launched: &'a Launched,
    pub(super) runnable: &'a Runnable<'a>,
    pub(super) outline: &'a Outline,
    pub(super) cursor: Cursor<'a>,
    /// What to say at the end of the trace.
    ending: String,
    /// The assertion that fails there.
    culprit: Option<Origin>,
    pub(super) notes: Vec<String>,
}

pub(super) enum Stop {
    Entry,
    Step,
    Breakpoint(u64),
    Paused,
}

impl<'a> Debuggee<'a> {
    pub(super) fn new(launched: &'a Launched, runnable: &'a Runnable<'a>) -> Self {
        let outline = runnable.document.outline();
        let (mut trace, mut cycle_start, mut culprit) = (None, None, None);
        let (mut ending, mut notes) = ("the trace ends here".to_owned(), Vec::new());
        let resumed = launched.saved.as_ref().and_then(|saved| runnable.simulator(Outset::AsSaved(saved)));
        let saved = launched.saved.as_ref().filter(|_| resumed.is_some());
        if launched.saved.is_some() && resumed.is_none() {
            notes.push("The model has changed: the trace's first state is no longer an initial state.".to_owned());
        }
        let simulator = resumed
            .or_else(|| runnable.simulator(Outset::Seeded(launched.seed)))
            .expect("a runnable model has an initial state");
        if let Some(saved) = saved {
            let (run, blocked) = saved.follow(runnable, &simulator);
            cycle_start = saved.cycle_start.filter(|&start| blocked.is_none() && simulator.closes(&run, start));
            notes.push(format!(
                "Following a trace of {}. Step Into Targets leaves it.",
                counted(run.len() as u64, "step")
            ));
            if let Some(blocked) = &blocked {
                ending = saved.explain(blocked);
                notes.push(format!("The model has changed: {ending}."));
            } else if let Some(result) = runnable.judge(&simulator, &run, saved.cycle_start) {
                let proof = result.trace.as_ref().filter(|proof| proof.steps.len() == run.len());
                culprit = proof.and(result.culprit);
                ending = result.headline(outline);
            }
            trace = Some(run);
        } else {
            notes.push(format!("Simulating with seed {}. Step Into Targets chooses a step.", launched.seed));
        }
        Self {
            launched,
            runnable,
            outline,
            cursor: Cursor::new(simulator, trace, cycle_start, launched.seed),
            ending,
            culprit,
            notes,
        }
    }

    /// Of the model, or of a file that it loads.
    pub(super) fn path_of(&self, file: Document<'_>) -> PathBuf {
        file.loaded_name().map_or_else(|| self.launched.path.clone(), |name| beside(&self.launched.path, name))
    }

    pub(super) fn process_of(&self, origin: Origin) -> usize {
        self.outline.site(origin).automaton
    }

    pub(super) fn describe(&self, step: &Successor) -> String {
        let labels = step.origins.iter().map(|&origin| self.outline.label(self.outline.site(origin)));
        Vec::from_iter(step.delay.iter().map(|delay| format!("wait {delay}")).chain(labels)).join(", ")
    }

    /// What is about to happen, or else what went wrong here.
    pub(super) fn focus(&self) -> Vec<Origin> {
        match (self.cursor.next(), self.failing_assertion()) {
            (_, Some(assertion)) => vec![assertion],
            (Some(next), None) => next.origins.clone(),
            (None, None) => self
                .cursor
                .last()
                .filter(|last| last.target.is_err())
                .map(|last| last.origins.clone())
                .unwrap_or_default(),
        }
    }

    fn failing_assertion(&self) -> Option<Origin> {
        match self.cursor.length() {
            Some(length) => self.culprit.filter(|_| length == self.cursor.taken()),
            None => self.runnable.broken_assertion(&self.cursor.simulator, self.cursor.state()),
        }
    }

    /// Why going on from here is impossible or pointless.
    fn obstacle(&self) -> Option<String> {
        match (self.cursor.fault(), self.failing_assertion()) {
            _ if self.cursor.length() == Some(self.cursor.taken()) => Some(self.ending.clone()),
            (Some(fault), _) => Some(format!("fault: {fault}")),
            (_, Some(assertion)) => Some(format!("{} fails", self.outline.label(self.outline.site(assertion)))),
            _ if self.cursor.simulator.has_ended(self.cursor.state()) => Some("every thread has finished".to_owned()),
            _ => self.cursor.next().is_none().then(|| "deadlock: nothing can move".to_owned()),
        }
    }

    /// `None` if the request is not one that moves.
    pub(super) fn go(&mut self, command: &str, arguments: &Value, breakpoints: &Breakpoints) -> Option<Stop> {
        match (command, arguments["targetId"].as_u64()) {
            ("stepIn", Some(target)) => {
                _ = self
                    .cursor
                    .take_any(Vec::from_iter(self.cursor.enabled().into_iter().nth((target as usize).wrapping_sub(1))))
            }
            ("next" | "stepIn" | "stepOut", _) => self.step(arguments["threadId"].as_u64()),
            ("stepBack", _) => _ = self.cursor.back(),
            ("continue", _) => return Some(self.repeat(Cursor::forward, breakpoints)),
            ("reverseContinue", _) => return Some(self.repeat(Cursor::back, breakpoints)),
            ("restart", _) => return Some(self.repeat(Cursor::back, &Breakpoints::default())),
            ("pause", _) => return Some(Stop::Paused),
            _ => return None,
        }
        Some(Stop::Step)
    }

    /// In a simulation, the process that the user picked moves, if it can.
    fn step(&mut self, thread: Option<u64>) {
        let mut own = if self.cursor.is_on_trace() { Vec::new() } else { self.cursor.enabled() };
        own.retain(|step| step.origins.iter().any(|&origin| Some(self.process_of(origin) as u64 + 1) == thread));
        if !self.cursor.take_any(own) {
            self.cursor.forward();
        }
    }

    fn repeat(&mut self, once: fn(&mut Cursor<'a>) -> bool, breakpoints: &Breakpoints) -> Stop {
        let start = self.cursor.taken();
        while once(&mut self.cursor) {
            let taken = self.cursor.taken();
            if let Some(id) = breakpoints.hit(&self.cursor) {
                return Stop::Breakpoint(id);
            } else if self.cursor.length() == Some(taken) || taken > start && self.obstacle().is_some() {
                return Stop::Step;
            } else if taken >= start + MOST_STEPS_AT_ONCE && !self.cursor.is_on_trace() {
                return Stop::Paused;
            }
        }
        if self.cursor.taken() == 0 { Stop::Entry } else { Stop::Step }
    }

    pub(super) fn announce(&self, connection: &mut Connection, stop: Stop) {
        let thread = self.focus().first().map_or(0, |&origin| self.process_of(origin)) + 1;
        let reason = match stop {
            Stop::Entry => "entry",
            Stop::Step => "step",
            Stop::Breakpoint(_) => "breakpoint",
            Stop::Paused => "pause",
        };
        let mut body = json!({ "reason": reason, "threadId": thread, "allThreadsStopped": true });
        if let Stop::Breakpoint(id) = stop {
            body["hitBreakpointIds"] = json!([id]);
        }
        if let Some(obstacle) = self.obstacle() {
            connection.say(&obstacle);
            body["description"] = json!(obstacle);
        } else if matches!(stop, Stop::Paused) {
            connection.say(&format!("Paused after {}.", counted(self.cursor.taken() as u64, "step")));
        }
        connection.event("stopped", body);
        connection.event("statelens/step", json!({ "step": self.cursor.length().map(|_| self.cursor.taken()) }));
    }
}
