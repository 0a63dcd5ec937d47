//! Lists the steps out of a state.

use std::ops::ControlFlow;

use super::call::Journal;
use super::effects::{Halt, Rest, Run};
use super::{Fault, Interpreter};
use crate::model::{Command, Origin, Scope, Stage};

/// One step out of a state.
pub(crate) struct Move<'a, 'm> {
    /// In the order that they ran, up to a fault.
    pub(crate) commands: &'a [&'m Command],
    pub(crate) target: Result<&'a [i32], Fault>,
    /// Empty unless the step comes from [`Interpreter::for_each_detailed_move`].
    pub(crate) journal: &'a Journal<'m>,
}

/// The commands of a stage that a state lets run, each with the fault of its guard, if it has one.
type Choices<'m> = Vec<(&'m Command, Result<(), Fault>)>;

type Visit<'v, 'm> = dyn FnMut(Move<'_, 'm>) -> Result<(), Halt> + 'v;

impl<'m> Interpreter<'m> {
    /// Calls `visit` on every step out of `source`, until it breaks.
    pub(crate) fn for_each_move<B>(
        &self,
        scope: Scope,
        source: &[i32],
        visit: &mut impl FnMut(Move<'_, 'm>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        until_break(visit, |visit| Run::new(self).moves(scope, source, visit))
    }

    /// As `for_each_move`, with what happens inside calls. A `guide` is the target that the caller is
    /// after: then a `Choose` tries one value, which is quick and finds nearly every step to it.
    pub(crate) fn for_each_detailed_move<B>(
        &self,
        scope: Scope,
        source: &[i32],
        guide: Option<&[i32]>,
        visit: &mut impl FnMut(Move<'_, 'm>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut run = Run { guide, journal: Journal::recording(), ..Run::new(self) };
        until_break(visit, |visit| run.moves(scope, source, visit))
    }

    /// Calls `visit` on each result of running one command on `base`, if `source` lets it run.
    pub(crate) fn for_each_result<B>(
        &self,
        stage: &Stage,
        command: &'m Command,
        (source, base): (&[i32], &[i32]),
        visit: &mut impl FnMut(Move<'_, 'm>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let choices = self.choices(stage, std::slice::from_ref(command), source);
        until_break(visit, |visit| Run::new(self).combine(&[choices], base, &mut Vec::new(), visit))
    }

    pub(crate) fn is_deadlock(&self, scope: Scope, state: &[i32]) -> bool {
        self.for_each_move(scope, state, &mut |_| ControlFlow::Break(())).is_continue()
    }

    /// The commands of a step but for the observer's.
    pub(crate) fn system_commands<'a>(&self, scope: Scope, step: &Move<'a, 'm>) -> &'a [&'m Command] {
        &step.commands[usize::from(scope == Scope::Product && self.model.observer.is_some())..]
    }

    /// Those of the system's commands, then the observer's.
    pub(crate) fn origins(&self, scope: Scope, step: &Move<'_, 'm>) -> Vec<Origin> {
        let system = self.system_commands(scope, step);
        let observer = &step.commands[..step.commands.len() - system.len()];
        system.iter().chain(observer).flat_map(|command| command.origins.iter().copied()).collect()
    }

    fn choices(&self, stage: &Stage, commands: &'m [Command], source: &[i32]) -> Choices<'m> {
        let restricted = self.any_holds(&stage.priority, source);
        let allowed = commands.iter().filter(|command| command.prioritised || !restricted);
        allowed.filter_map(|command| Some((command, self.admits(command, source)?))).collect()
    }

    /// `None` if the command is not in place or a guard is false, and otherwise the fault of a guard.
    pub(super) fn admits(&self, command: &Command, source: &[i32]) -> Option<Result<(), Fault>> {
        if !command.at.iter().all(|&test| self.holds(test, source)) {
            return None;
        }
        let mut guards = command.guards.iter().map(|guard| self.evaluate(guard, source, &[]));
        match guards.find(|value| matches!(value, Ok(0) | Err(_))) {
            None => Some(Ok(())),
            Some(value) => value.err().map(Err),
        }
    }
}

fn until_break<'m, B>(
    visit: &mut impl FnMut(Move<'_, 'm>) -> ControlFlow<B>,
    list: impl FnOnce(&mut Visit<'_, 'm>) -> Result<(), Halt>,
) -> ControlFlow<B> {
    let mut flow = ControlFlow::Continue(());
    let _ = list(&mut |step| {
        flow = visit(step);
        if flow.is_break() { Err(Halt::Enough) } else { Ok(()) }
    });
    flow
}

impl<'m> Run<'_, 'm> {
    fn moves(&mut self, scope: Scope, source: &[i32], visit: &mut Visit<'_, 'm>) -> Result<(), Halt> {
        let interpreter = self.interpreter;
        let choices = |stage: &'m Stage| interpreter.choices(stage, &stage.commands, source);
        let observer = interpreter.model.observer.as_ref().filter(|_| scope == Scope::Product);
        let mut stages: Vec<_> = interpreter.model.stages.iter().map(choices).collect();
        if stages.iter().any(Vec::is_empty) {
            stages.clear();
        }
        let Some(observer) = observer else {
            return if stages.is_empty() { Ok(()) } else { self.combine(&stages, source, &mut Vec::new(), visit) };
        };
        stages.insert(0, choices(&observer.stage));
        let mut system_moved = false;
        self.combine(&stages, source, &mut Vec::new(), &mut |step| {
            system_moved |= step.commands.len() > 1;
            visit(step)
        })?;
        if system_moved || stages.len() == 1 {
            return Ok(());
        }
        // Every step of the system was dropped. The observer's faults have been listed already.
        self.journal.latest = None;
        self.combine(&stages[..1], source, &mut Vec::new(), &mut |step| step.target.map_or(Ok(()), |_| visit(step)))
    }

    fn combine(
        &mut self,
        stages: &[Choices<'m>],
        so_far: &[i32],
        taken: &mut Vec<&'m Command>,
        visit: &mut Visit<'_, 'm>,
    ) -> Result<(), Halt> {
        let Some((choices, later)) = stages.split_first() else {
            return visit(Move { commands: taken, target: Ok(so_far), journal: &self.journal });
        };
        let (history, inner_states) = (self.journal.latest, self.inner_states);
        for &(command, guard) in choices {
            (self.journal.latest, self.inner_states) = (history, inner_states);
            taken.push(command);
            let mut go_on = |run: &mut Self, result: Result<&[i32], Fault>| match result {
                Ok(state) => run.combine(later, state, taken, visit),
                Err(fault) => visit(Move { commands: taken, target: Err(fault), journal: &run.journal }),
            };
            let end = match guard {
                Ok(()) => self.execute(Rest { effect: &command.effect, temporaries: &[] }, so_far, &mut go_on),
                Err(fault) => go_on(self, Err(fault)),
            };
            match end {
                Err(Halt::Limit(stop)) => {
                    (self.journal.latest, self.choices) = (history, 0);
                    go_on(self, Err(Fault::Unfinished(stop)))?;
                }
                end => end?,
            }
            taken.pop();
        }
        Ok(())
    }
}
