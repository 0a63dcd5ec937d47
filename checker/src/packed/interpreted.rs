//! Steps between packed states, on the interpreter.

use std::ops::ControlFlow;

use super::PackedModel;
use crate::budget::Stop;
use crate::interpreter::{Fault, Move};
use crate::model::Scope;
use crate::system::{Expansion, MAX_SUCCESSOR_WORDS, StateList};

impl PackedModel<'_> {
    #[cold]
    pub(super) fn interpret(
        &self,
        scope: Scope,
        state: &[u64],
        fired: &mut [u8],
        targets: &mut StateList,
    ) -> Result<Expansion, Stop> {
        let mut expansion = Expansion::default();
        let mut keep = |step: Move<'_, '_>| self.keep(&step, &mut expansion, fired, targets);
        self.interpreter
            .for_each_move(scope, &self.layout.unpack(state), &mut keep)
            .break_value()
            .map_or(Ok(expansion), Err)
    }

    /// Runs some commands of a stage on `base`, where `source` lets them.
    pub(crate) fn interpret_commands(
        &self,
        stage: usize,
        commands: &[usize],
        (source, base): (&[u64], &[u64]),
        fired: &mut [u8],
        targets: &mut StateList,
    ) -> Result<Expansion, Stop> {
        let Self { interpreter, layout, .. } = self;
        let (mut expansion, mut unpacked) = (Expansion::default(), None);
        let Some(stage) = interpreter.model.all_stages().nth(stage) else { return Ok(expansion) };
        for command in commands.iter().map(|&position| &stage.commands[position]) {
            if command.at.iter().all(|&(id, value)| layout.read(source, interpreter.first_cell(id)) == value) {
                let (source, base) = unpacked.get_or_insert_with(|| (layout.unpack(source), layout.unpack(base)));
                let mut keep = |step: Move<'_, '_>| self.keep(&step, &mut expansion, fired, targets);
                interpreter
                    .for_each_result(stage, command, (source, base), &mut keep)
                    .break_value()
                    .map_or(Ok(()), Err)?;
            }
        }
        Ok(expansion)
    }

    fn keep(
        &self,
        step: &Move<'_, '_>,
        expansion: &mut Expansion,
        fired: &mut [u8],
        targets: &mut StateList,
    ) -> ControlFlow<Stop> {
        for origin in step.commands.iter().flat_map(|command| &command.origins) {
            fired[origin.0 as usize] = 1;
        }
        match step.target {
            Ok(target) => {
                self.layout.pack(target, targets.room_for(1));
                targets.keep(1);
                expansion.targets += 1;
            }
            Err(Fault::Unfinished(stop)) => return ControlFlow::Break(stop),
            Err(_) => expansion.faults += 1,
        }
        let steps = expansion.targets as usize + expansion.faults as usize;
        match self.budget.poll() {
            Err(stop) => ControlFlow::Break(stop),
            Ok(()) if steps * self.layout.width > MAX_SUCCESSOR_WORDS => ControlFlow::Break(Stop::Branching),
            Ok(()) => ControlFlow::Continue(()),
        }
    }
}
