//! Decides whether an observer can tell runs apart that differ only in how often states repeat.
//!
//! It cannot exactly if doubling a letter changes nothing in any lasso, whether the letter is in
//! its stem or in its cycle. Words matter only by their *profiles*, which are finitely many.

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::model::{BinaryOp, Command, Expr, Model, Observer, Place, Statement, UnaryOp, VariableId};

/// An observer past any of these is taken to see stuttering.
const MAX_STATES: usize = 16;
const MAX_ATOMS: usize = 12;
const MAX_LETTERS: usize = 64;
const MAX_PROFILES: usize = 2048;
const MAX_SETS: usize = 256;

/// A set of the observer's states.
type States = u16;

/// What a finite word does from each state.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Profile {
    targets: [States; MAX_STATES],
    /// Those that it can reach on a way that enters an accepting state.
    accepted: [States; MAX_STATES],
}

fn members(set: States) -> impl Iterator<Item = usize> {
    crate::bits::ones(set.into()).map(|state| state as usize)
}

fn image(rows: &[States; MAX_STATES], sources: States) -> States {
    members(sources).fold(0, |targets, state| targets | rows[state])
}

fn states_where(is_member: impl Fn(usize) -> bool) -> States {
    (0..MAX_STATES).filter(|&state| is_member(state)).fold(0, |set, state| set | 1 << state)
}

impl Profile {
    fn then(&self, next: &Self) -> Self {
        let accepted = |state| image(&next.targets, self.accepted[state]) | image(&next.accepted, self.targets[state]);
        Self { targets: self.targets.map(|row| image(&next.targets, row)), accepted: std::array::from_fn(accepted) }
    }

    fn sources(&self, targets: States) -> States {
        states_where(|state| self.targets[state] & targets != 0)
    }

    /// The states that accept the word repeated for ever.
    fn looping(&self) -> States {
        let mut reach: [States; MAX_STATES] = std::array::from_fn(|state| self.targets[state] | 1 << state);
        for _ in 0..MAX_STATES.ilog2() {
            reach = reach.map(|row| image(&reach, row));
        }
        let on_cycle = states_where(|state| image(&reach, self.accepted[state]) >> state & 1 != 0);
        states_where(|state| reach[state] & on_cycle != 0)
    }
}

/// Whether stuttering changes neither which runs the model's observer accepts, nor which finite
/// runs it can follow. The latter decides which faults a search meets.
pub(crate) fn ignores_stuttering(model: &Model) -> bool {
    decide(model).unwrap_or(false)
}

fn decide(model: &Model) -> Option<bool> {
    let observer = model.observer.as_ref()?;
    let control = control_of(model, observer)?;
    let letters = letters(observer, control)?;
    let initial: States = 1 << model.variable(control).initial_value(0);

    let words = closure(letters.iter().copied(), &letters, MAX_PROFILES, |word, letter| word.then(letter))?;
    let pasts = closure([initial], &letters, MAX_SETS, |&set, letter| image(&letter.targets, set))?;
    let endings = words.iter().map(Profile::looping).chain([States::MAX]);
    let futures = closure(endings, &letters, MAX_SETS, |&set, letter| letter.sources(set))?;

    let alike = |a: States, b: States| a == b || pasts.iter().all(|past| (past & a == 0) == (past & b == 0));
    Some(letters.iter().all(|once| {
        let twice = once.then(once);
        futures.iter().all(|&future| alike(once.sources(future), twice.sources(future)))
            && words.iter().all(|rest| alike(once.then(rest).looping(), twice.then(rest).looping()))
    }))
}

/// All that `seeds` become by any letters, unless that is more than `most`.
fn closure<T: Copy + Eq + Hash>(
    seeds: impl IntoIterator<Item = T>,
    letters: &[Profile],
    most: usize,
    extend: impl Fn(&T, &Profile) -> T,
) -> Option<FxHashSet<T>> {
    let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(seeds));
    while let Some(item) = pending.pop() {
        if found.insert(item) {
            pending.extend(letters.iter().map(|letter| extend(&item, letter)));
        }
        if found.len() > most {
            return None;
        }
    }
    Some(found)
}

/// The variable of an observer that is a plain automaton, which only watches the system.
fn control_of(model: &Model, observer: &Observer) -> Option<VariableId> {
    let [control] = observer.variables[..] else { return None };
    let variable = model.variable(control);
    let is_small = variable.cells() == 1 && variable.range.min >= 0 && variable.range.max < MAX_STATES as i32;
    let is_plain = observer.stage.priority.is_empty()
        && observer.accepting.iter().all(|&(tested, _)| tested == control)
        && observer.stage.commands.iter().flat_map(|edge| &edge.guards).all(|guard| !model.reads_observer(guard));
    let is_unseen = model.stages.iter().all(|stage| {
        stage.priority.iter().all(|&(tested, _)| tested != control)
            && !stage.commands.iter().any(|command| mentions(model, command, control))
    });
    let is_total = |edge| ends(edge, control).is_some_and(|ends| ends.iter().all(|&end| variable.range.contains(end)));
    let is_automaton = observer.stage.commands.iter().all(is_total) && !model.start.free.contains(&control);
    (is_small && is_plain && is_unseen && is_automaton).then_some(control)
}

fn mentions(model: &Model, command: &Command, control: VariableId) -> bool {
    let is_in_place = |place: &Place| model.reads_observer(&Expr::Read(place.clone()));
    let is_in_statement = |statement: &Statement| match statement {
        Statement::Assign(place, value) => is_in_place(place) || model.reads_observer(value),
        Statement::Choose(place) => is_in_place(place),
        Statement::Remember(value) | Statement::Assume(value) | Statement::Assert(_, value) => {
            model.reads_observer(value)
        }
        Statement::ShiftDown(variable) => *variable == control,
        Statement::Call(_) => true,
    };
    command.at.iter().any(|&(tested, _)| tested == control)
        || command.guards.iter().any(|guard| model.reads_observer(guard))
        || command.effect.iter().any(is_in_statement)
}

/// The states that an edge leads from and to, if that is all it does.
fn ends(edge: &Command, control: VariableId) -> Option<[i32; 2]> {
    match (&edge.at[..], &edge.effect[..]) {
        (&[(tested, from)], []) if tested == control => Some([from, from]),
        (&[(tested, from)], [Statement::Assign(place, Expr::Constant(to))]) => {
            (tested == control && *place == Place::scalar(control)).then_some([from, *to])
        }
        _ => None,
    }
}

/// What one state of the system can do to the observer, whichever of its atoms are true there.
fn letters(observer: &Observer, control: VariableId) -> Option<Vec<Profile>> {
    let edges = &observer.stage.commands;
    let mut atoms: Vec<&Expr> = Vec::new();
    for guard in edges.iter().flat_map(|edge| &edge.guards) {
        truth(guard, &mut |atom| {
            if atoms.len() <= MAX_ATOMS && !atoms.contains(&atom) {
                atoms.push(atom);
            }
            false
        });
    }
    let size: usize = edges.iter().flat_map(|edge| &edge.guards).map(Expr::size).sum();
    if atoms.len() > MAX_ATOMS || (size + edges.len()) << atoms.len() > 1 << 22 {
        return None;
    }
    let mut letters = FxHashSet::default();
    for valuation in 0..1_u32 << atoms.len() {
        let mut is_true =
            |atom| atoms.iter().position(|&known| known == atom).is_some_and(|at| valuation >> at & 1 != 0);
        let mut letter = Profile::default();
        for edge in edges.iter().filter(|edge| edge.guards.iter().all(|guard| truth(guard, &mut is_true))) {
            let [from, to] = ends(edge, control)?;
            letter.targets[from as usize] |= 1 << to;
            letter.accepted[from as usize] |= States::from(observer.accepting.contains(&(control, to))) << to;
        }
        letters.insert(letter);
    }
    (letters.len() <= MAX_LETTERS).then(|| letters.into_iter().collect())
}

/// Asks about every atom, even where the answer is known already.
fn truth<'a>(guard: &'a Expr, is_true: &mut impl FnMut(&'a Expr) -> bool) -> bool {
    match guard {
        Expr::Constant(value) => *value != 0,
        Expr::Unary(UnaryOp::Not, operand) => !truth(operand, is_true),
        Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Imply), sides) => {
            op.apply(truth(&sides.0, is_true).into(), truth(&sides.1, is_true).into()) == Some(1)
        }
        atom => is_true(atom),
    }
}
