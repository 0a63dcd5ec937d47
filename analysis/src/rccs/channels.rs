//! Whether the two ends of each channel exist, and agree.

use rustc_hash::{FxHashMap, FxHashSet};
use statelens_checker::terms::{Action, Name, Term, TermId};

use super::world::{Command, World, message_of};
use crate::database::Document;
use crate::diagnostic::{Diagnostic, counted};

/// Following a restriction costs a pass over all that it can call.
const MOST_RESTRICTIONS: usize = 200;

/// For each name, one that stands for all that relabelling may join with it.
pub(super) type Classes = Vec<Name>;

/// For inputs and for outputs, the first prefix with each length of message.
type Ends = [FxHashMap<usize, TermId>; 2];

fn classes(world: &World) -> Classes {
    let (mut joined, mut classes) = (vec![Vec::new(); world.names.len()], vec![None; world.names.len()]);
    for term in &world.terms {
        let Term::Relabel { pairs, .. } = term else { continue };
        for &(new, old) in pairs {
            joined[new as usize].push(old as usize);
            joined[old as usize].push(new as usize);
        }
    }
    for first in 0..classes.len() {
        let mut pending = vec![first];
        while let Some(name) = pending.pop() {
            if classes[name].is_none() {
                classes[name] = Some(first as Name);
                pending.extend(&joined[name]);
            }
        }
    }
    classes.into_iter().flatten().collect()
}

fn ends(world: &World, classes: &Classes, terms: impl Iterator<Item = TermId>) -> FxHashMap<Name, Ends> {
    let mut ends = FxHashMap::<Name, Ends>::default();
    for id in terms {
        if let Some((channel, is_output, length)) = message_of(&world.terms[id]) {
            ends.entry(classes[channel as usize]).or_default()[usize::from(is_output)].entry(length).or_insert(id);
        }
    }
    ends
}

/// `accept` always fires, unless the model uses it as a channel of its own.
fn settle_accept(world: &mut World, classes: &Classes) {
    let Some(&accept) = world.numbers.get("accept") else { return };
    let is_output = |term: &Term| {
        message_of(term).is_some_and(|(name, sends, _)| sends && classes[name as usize] == classes[accept as usize])
    };
    if let Some(output) = world.terms.iter().position(is_output) {
        let fact = "takes `accept` for an input that always fires; choose another name";
        return world.diagnostics.push(super::traps::not_portable(world.places[output].range, fact));
    }
    for term in &mut world.terms {
        match term {
            Term::Prefix { action, .. } if *action == Action::Input(accept, Vec::new()) => *action = Action::Accept,
            _ => {}
        }
    }
}

pub(super) fn inspect(world: &mut World, document: Document<'_>) -> Classes {
    let classes = classes(world);
    settle_accept(world, &classes);
    if world.is_partial {
        return classes;
    }
    let all = ends(world, &classes, 0..world.terms.len());
    let bound = world
        .script
        .iter()
        .filter_map(|command| if let Command::Bind(name) = *command { Some(classes[name as usize]) } else { None });
    let (mut told, mut found) = (FxHashSet::from_iter(bound), Vec::new());
    for (term, place) in world.terms.iter().zip(&world.places).rev() {
        let Some((channel, is_output, length)) = message_of(term) else { continue };
        let (class, name) = (classes[channel as usize], world.name(channel));
        let [own, others] = [is_output, !is_output].map(|side| &all[&class][usize::from(side)]);
        let verb = if is_output { "receives from" } else { "sends on" };
        match others.iter().min() {
            // In a library, the other end is in the file that loads it.
            None if world.bodies[place.body].is_reached && told.insert(class) => {
                let then = if is_output { "so these messages stay there" } else { "so this waits for ever" };
                found.push(Diagnostic::warning(
                    "one-ended-channel",
                    place.range,
                    format!("nothing {verb} `{name}`, {then}"),
                ));
            }
            // A pair that disagrees is blamed on the input.
            Some((&other, &id))
                if !others.contains_key(&length)
                    && (!is_output || others.keys().all(|length| own.contains_key(length))) =>
            {
                let (there, [here, other]) =
                    (world.places[id].range, [length, other].map(|length| counted(length as u64, "value")));
                let message = format!(
                    "this has {here}, but {} {verb} `{name}` with {other}; such an input is a fault",
                    document.line_name(there)
                );
                found.push(
                    Diagnostic::warning("channel-arity", place.range, message).with_related(there, "the other end"),
                );
            }
            _ => {}
        }
    }

    let restrictions = world.terms.iter().zip(&world.places).filter_map(|(term, place)| match term {
        Term::Restrict { channels, body } => Some((channels.iter().zip(&place.listed), *body)),
        _ => None,
    });
    for (listed, body) in restrictions.take(MOST_RESTRICTIONS) {
        let inside = ends(world, &classes, world.onward(body, |_| true).into_iter());
        for (&channel, &range) in listed.filter(|&(&channel, _)| !told.contains(&classes[channel as usize])) {
            let name = world.name(channel);
            found.extend(
                match inside.get(&classes[channel as usize]).map(|ends| ends.each_ref().map(FxHashMap::is_empty)) {
                    None => Some(
                        Diagnostic::warning("no-effect", range, format!("nothing inside uses `{name}`")).unnecessary(),
                    ),
                    Some([false, false]) => None,
                    Some([lacks_input, _]) => {
                        let verb = if lacks_input { "receives from" } else { "sends on" };
                        let message =
                            format!("this makes `{name}` private, and nothing inside {verb} it; put both ends inside");
                        Some(Diagnostic::warning("one-ended-channel", range, message))
                    }
                },
            );
        }
    }
    world.diagnostics.extend(found);
    classes
}
