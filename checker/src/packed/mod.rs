//! A model as a transition system over packed states, run by the interpreter at first and by
//! native code once the search proves large.

mod interpreted;
pub(crate) mod interval;
pub(crate) mod layout;
mod placement;
mod ranges;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use self::layout::Layout;
use crate::budget::{Budget, Stop};
use crate::interpreter::Interpreter;
use crate::model::{Expr, Model, Scope};
use crate::native::{self, NativeModel};
use crate::options::Engine;
use crate::system::{Expansion, StateList, TransitionSystem};

/// Native code lists steps in another order. A search this small never changes to it, so its trace
/// does not depend on how busy the machine is.
const STEPS_BEFORE_COMPILING: u32 = 4_000;

/// Matches a state in which any of the expressions is true or faults.
pub(crate) type Predicate = Vec<Expr>;

pub(crate) struct PackedModel<'m> {
    pub(crate) interpreter: Interpreter<'m>,
    pub(crate) layout: Layout,
    predicates: Vec<Predicate>,
    budget: Budget<'m>,
    /// How many origins a workspace must be able to mark.
    origin_count: usize,
    /// When to compile, if ever.
    compile_at: Option<Instant>,
    /// How many more steps to interpret first, in any case.
    steps_to_wait: AtomicU32,
    compiling: AtomicBool,
    native: OnceLock<NativeModel>,
}

impl<'m> PackedModel<'m> {
    pub(crate) fn new(model: &'m Model, predicates: Vec<Predicate>, engine: Engine, budget: &Budget<'m>) -> Self {
        let interpreter = Interpreter::within(model, budget);
        let layout = Layout::new(model, &ranges::infer(&interpreter, budget));
        let patience = match engine {
            Engine::Tiered | Engine::Explicit | Engine::Symbolic => Some(native::estimated_compile_time(model) / 4),
            Engine::Native => Some(Duration::ZERO),
            Engine::Interpreter => None,
        };
        let origins = model.all_commands().flat_map(|command| &command.origins);
        Self {
            interpreter,
            layout,
            predicates,
            budget: budget.clone(),
            origin_count: origins.map(|origin| origin.0 as usize + 1).max().unwrap_or(0),
            compile_at: patience.map(|patience| Instant::now() + patience),
            steps_to_wait: AtomicU32::new(if engine == Engine::Native { 0 } else { STEPS_BEFORE_COMPILING }),
            compiling: AtomicBool::new(false),
            native: OnceLock::new(),
        }
    }

    pub(crate) fn scoped(&self, scope: Scope) -> PackedSystem<'_, 'm> {
        PackedSystem { model: self, scope }
    }

    #[cfg(test)]
    pub(crate) fn is_compiled(&self) -> bool {
        self.native.get().is_some()
    }

    /// One thread compiles while the others go on interpreting. If the machine has no code
    /// generator, all of them go on.
    #[cold]
    fn compile_if_due(&self) -> Option<&NativeModel> {
        if self.steps_to_wait.load(Relaxed) > 0
            || Instant::now() < self.compile_at?
            || self.compiling.swap(true, Relaxed)
        {
            return None;
        }
        let native = NativeModel::compile(
            self.interpreter.model,
            &self.layout,
            &self.predicates,
            self.origin_count,
            &self.budget,
        )?;
        Some(self.native.get_or_init(|| native))
    }
}

pub(crate) struct PackedSystem<'a, 'm> {
    model: &'a PackedModel<'m>,
    scope: Scope,
}

pub(crate) struct Workspace {
    /// Not 0 for each origin that took part in a step.
    pub(crate) fired: Vec<u8>,
    scratch: native::Scratch,
}

impl AsRef<Workspace> for Workspace {
    fn as_ref(&self) -> &Workspace {
        self
    }
}

impl TransitionSystem for PackedSystem<'_, '_> {
    type Workspace = Workspace;

    const KEEPS_STEPS: bool = false;

    fn width(&self) -> usize {
        self.model.layout.width
    }

    fn workspace(&self) -> Workspace {
        // Threads write these flags all the time, so keep the next allocation off their cache lines.
        let mut fired = Vec::with_capacity(self.model.origin_count + 128);
        fired.resize(self.model.origin_count, 0);
        Workspace { fired, scratch: native::Scratch::new(self.width(), self.model.origin_count) }
    }

    fn initial_states(&self, visit: &mut dyn FnMut(&StateList) -> Result<(), Stop>) -> Result<(), Stop> {
        const BATCH: usize = 256;
        let (mut solutions, mut batch) = (self.model.interpreter.initial_states(), StateList::new(self.width()));
        while let Some(state) = solutions.next()? {
            if batch.len() == BATCH {
                visit(&batch)?;
                batch.clear();
            }
            self.model.layout.pack(state, batch.room_for(1));
            batch.keep(1);
        }
        visit(&batch)
    }

    #[inline(always)]
    fn expand(&self, state: &[u64], workspace: &mut Workspace, targets: &mut StateList) -> Result<Expansion, Stop> {
        match self.model.native.get().or_else(|| self.model.compile_if_due()) {
            Some(native) => {
                native.expand(self.model, self.scope, state, &mut workspace.fired, &mut workspace.scratch, targets)
            }
            None => self.model.interpret(self.scope, state, &mut workspace.fired, targets).inspect(|expansion| {
                let less = |left: u32| (left > 0).then(|| left.saturating_sub(expansion.targets.max(1)));
                _ = self.model.steps_to_wait.fetch_update(Relaxed, Relaxed, less);
            }),
        }
    }

    fn matches(&self, predicate: usize, state: &[u64]) -> bool {
        let PackedModel { interpreter, layout, predicates, native, .. } = self.model;
        if let Some(native) = native.get() {
            return native.matches(predicate, state);
        }
        let valuation = layout.unpack(state);
        predicates[predicate].iter().any(|expr| interpreter.evaluate(expr, &valuation, &[]) != Ok(0))
    }

    fn is_accepting(&self, state: &[u64]) -> bool {
        let PackedModel { interpreter, layout, .. } = self.model;
        let mut tests = interpreter.model.observer.iter().flat_map(|observer| &observer.accepting);
        tests.any(|&(variable, value)| layout.read(state, interpreter.first_cell(variable)) == value)
    }
}
