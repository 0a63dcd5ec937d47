//! Partial-order reduction with stubborn sets (Valmari, 1991), over the guards of commands.
//!
//! The model is analysed once: `actions` splits each command into `conditions` and `effects`,
//! `relations` derives conflicts and necessary enabling sets from those, and `proviso` marks a
//! command on every cycle. In each state `stubborn` then chooses what to run. The choice depends
//! on the state alone, so any search can run the `system` on any number of threads or ranks.

mod actions;
mod conditions;
mod effects;
mod memo;
mod proviso;
mod relations;
mod stubborn;
mod stuttering;
mod system;
#[cfg(test)]
pub(crate) mod tests;
mod values;

use fixedbitset::FixedBitSet;

use self::actions::Actions;
use self::relations::Relations;
use self::stubborn::Rules;
pub(crate) use self::stuttering::ignores_stuttering;
pub(crate) use self::system::ReducedSystem;
use crate::budget::Budget;
use crate::model::{Display, Expr, Model, Place, Range, Statement, Variable};
use crate::packed::{PackedModel, Predicate};
use crate::report::Property;

/// What a reduction keeps, besides every deadlock and whether a fault can be reached.
#[derive(Clone, Copy)]
pub(crate) enum Preserved<'a> {
    /// Whether each of these safety properties holds in the system alone.
    Safety(&'a [&'a Property]),
    /// What the guards of the observer see of each run, up to stuttering.
    Runs,
}

pub(crate) struct Reduction {
    /// The model with one more variable, in which each command leaves its number.
    tagged: Model,
    /// The caller's, then those of the rules.
    predicates: Vec<Predicate>,
    rules: Rules,
}

impl Reduction {
    /// `None` if the model must be searched whole. `predicates` are those that the searches will name.
    pub(crate) fn new(
        packed: &PackedModel<'_>,
        mut predicates: Vec<Predicate>,
        preserved: Preserved<'_>,
        budget: &Budget<'_>,
    ) -> Option<Self> {
        let model = packed.interpreter.model;
        let ([stage], []) = (&model.stages[..], &model.procedures[..]) else { return None };
        let mut actions = Actions::new(packed, stage, budget)?;
        let commands = stage.commands.len();
        let (visible, needs_proviso) = match preserved {
            Preserved::Safety(properties) => {
                properties.iter().try_for_each(|property| add_goals(&mut actions, property))?;
                // No deadlock is missed by putting a step off for ever, but a goal or a fault can be.
                (FixedBitSet::new(), actions.all.len() > commands || actions.all.iter().any(|action| action.may_fault))
            }
            Preserved::Runs => (visible_commands(&mut actions, model)?, true),
        };

        let tested = stage.commands.iter().flat_map(|command| &command.at);
        let locations = tested.map(|&(variable, _)| packed.interpreter.first_cell(variable)).collect();
        let relations = Relations::new(&actions, locations, &mut predicates, budget)?;
        let mut sticky = FixedBitSet::with_capacity(actions.all.len());
        if needs_proviso {
            // A command with many conflicts is seldom in a small set, so little is lost if it is sticky.
            let mut candidates: Vec<usize> = (0..commands).filter(|&command| !visible.contains(command)).collect();
            candidates.sort_by_cached_key(|&command| relations.conflicts[command].count_ones(..));
            sticky = proviso::sticky(&actions, &candidates, budget)?;
        }
        if sticky.count_ones(..commands) == commands {
            return None;
        }
        let rules = Rules { relations, sticky, shuns_sticky: matches!(preserved, Preserved::Runs) };
        Some(Self { tagged: tagged(model), predicates, rules })
    }
}

fn add_goals(actions: &mut Actions<'_>, property: &Property) -> Option<()> {
    match property {
        Property::DeadlockFree | Property::FaultFree | Property::Invariant(_) => {}
        // The nearest state where it is true or faults decides, and a reduction changes distances.
        Property::Reachable(condition) => _ = faultless(actions, condition)?,
        _ => return None,
    }
    crate::check::predicate_of(property).iter().try_for_each(|goal| actions.add_goal(goal))
}

/// The commands that can change the truth of a guard of the observer.
fn visible_commands(actions: &mut Actions<'_>, model: &Model) -> Option<FixedBitSet> {
    let mut observed = std::collections::BTreeSet::new();
    for guard in model.observer.as_ref()?.stage.commands.iter().flat_map(|command| &command.guards) {
        observed.insert(faultless(actions, guard)?);
    }
    let mut visible = FixedBitSet::with_capacity(actions.all.len());
    for condition in observed {
        visible.union_with(&actions.changers(condition, true));
        visible.union_with(&actions.changers(condition, false));
    }
    Some(visible)
}

fn faultless(actions: &mut Actions<'_>, condition: &Expr) -> Option<usize> {
    actions.condition(condition).filter(|&number| !actions.conditions[number].may_fault)
}

fn tagged(model: &Model) -> Model {
    let mut tagged = model.clone();
    let tags = Range::new(0, model.stages[0].commands.len() as i32);
    let tag = Place::scalar(tagged.add_variable(Variable::scalar("", tags, 0).shown_as(Display::Hidden)));
    for (number, command) in (1..).zip(&mut tagged.stages[0].commands) {
        command.effect.push(Statement::Assign(tag.clone(), Expr::Constant(number)));
    }
    tagged
}
