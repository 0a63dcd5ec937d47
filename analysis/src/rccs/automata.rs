//! Each body as an automaton, whose transitions are its prefixes.

use statelens_checker::terms::{Term, TermId};

use super::world::{BodyId, World, column, message_of};
use crate::outline::{Automaton, AutomatonState, Message, SiteKind};
use crate::symbols::Home;

pub(super) fn describe(world: &mut World) {
    let (main, mut commands) = (world.main(), 0);
    for body in 0..world.bodies.len() {
        let symbol = world.bodies[body].symbol;
        commands += usize::from(world.bodies[body].name.is_none());
        let name = match world.bodies[body].name {
            Some(name) => world.name(name).to_owned(),
            None if Some(body) == main => "main".to_owned(),
            None => format!("command {commands}"),
        };
        let state = |(number, name)| AutomatonState {
            name,
            symbol,
            is_initial: number == 0,
            is_committed: false,
            is_accepting: false,
        };
        let states = transitions(world, body, &name).into_iter().enumerate().map(state).collect();
        world.outline.automata.push(Automaton {
            name,
            symbol,
            control: Some(column(body)),
            states,
            is_observer: false,
        });
    }
    for initial in &world.initials {
        world.outline.sites[initial.origin.0 as usize].automaton = main.unwrap_or(0);
    }
    let own = main.map(|main| world.symbol(world.bodies[main].symbol)).filter(|symbol| symbol.home == Home::Here);
    world.outline.anchor = own.map(|symbol| symbol.name_range).unwrap_or_default();
}

/// Sets the source and the target of each prefix, and gives the names of the states. A state is
/// named after the process that it goes on as, or else by a number.
fn transitions(world: &mut World, body: BodyId, own_name: &str) -> Vec<String> {
    let (mut states, mut numbered) = (vec![own_name.to_owned()], 0);
    let mut pending: Vec<(TermId, usize)> = vec![(world.bodies[body].root(), 0)];
    while let Some((id, from)) = pending.pop() {
        let term = &world.terms[id];
        let &Term::Prefix { origin, next, .. } = term else {
            pending.extend(term.parts().iter().rev().map(|&part| (part, from)));
            continue;
        };
        let name = match &world.terms[next] {
            Term::Call { process, .. } => Some(world.name(*process)),
            Term::Nothing => Some("ZERO"),
            _ => None,
        };
        let to = name.and_then(|name| states.iter().position(|known| known == name)).unwrap_or_else(|| {
            numbered += usize::from(name.is_none());
            states.push(name.map_or(numbered.to_string(), str::to_owned));
            states.len() - 1
        });
        let message = message_of(term).map(|(name, is_output, _)| Message {
            channel: world.channels[&name],
            is_receive: !is_output,
            is_buffered: true,
        });
        world.outline.sites[origin.0 as usize].kind = SiteKind::Transition { from, to, message };
        pending.push((next, to));
    }
    states
}
