//! Gives each process command the definitions and the variables that the commands before it made.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use statelens_checker::terms::{Action, Definition, Name, Program, Term};

use super::world::{BodyId, Command, World, column, message_of};
use crate::checks::{ModelOptions, Overflow};
use crate::diagnostic::Diagnostic;

type Lowered = Result<Program, Box<Diagnostic>>;

/// What the commands so far have left behind.
struct Session<'w> {
    world: &'w World,
    options: ModelOptions,
    names: Arc<[String]>,
    terms: Arc<[Term]>,
    definitions: BTreeMap<Name, BodyId>,
    initials: Vec<usize>,
    bound: BTreeSet<Name>,
}

pub(super) fn programs(world: &World, options: ModelOptions) -> impl Iterator<Item = Lowered> {
    let mut session = Session::new(world, options);
    world.effective_script().filter_map(move |command| session.obey(command).map(|body| session.program(body)))
}

pub(super) fn last_program(world: &World, options: &ModelOptions) -> Lowered {
    let refuse = |range, problem| Box::new(Diagnostic::error("unsupported", range, problem));
    let (script, mut session) = (Vec::from_iter(world.effective_script()), Session::new(world, options.clone()));
    let last = script.iter().rposition(|command| matches!(command, Command::Run(_)));
    let main = script.iter().take(last.map_or(0, |last| last + 1)).filter_map(|&command| session.obey(command)).last();
    let main = main.ok_or_else(|| {
        refuse(world.outline.anchor, "there is no process to check; end the file with one, as in `(Main)`")
    })?;
    let program = session.program(main)?;
    match program
        .reachable()
        .into_iter()
        .find(|&(id, _)| matches!(world.terms[id], Term::Prefix { action: Action::Key(_), .. }))
    {
        Some((id, _)) => {
            let advice = "`key` can read any line, so a check cannot try them all; put a choice of outputs in its place, or use `statelens run`";
            Err(refuse(world.places[id].range, advice))
        }
        None => Ok(program),
    }
}

impl<'w> Session<'w> {
    fn new(world: &'w World, options: ModelOptions) -> Self {
        let (names, terms) = (world.names.as_slice().into(), world.terms.as_slice().into());
        Self {
            world,
            options,
            names,
            terms,
            definitions: BTreeMap::new(),
            initials: Vec::new(),
            bound: BTreeSet::new(),
        }
    }

    /// Gives the body, if the command is a process.
    fn obey(&mut self, command: Command) -> Option<BodyId> {
        match command {
            Command::Run(body) => return Some(body),
            Command::Define(name, body) => _ = self.definitions.insert(name, body),
            Command::Initialise(position) => self.initials.push(position),
            Command::Bind(name) => _ = self.bound.insert(name),
            Command::Quit => {}
        }
        None
    }

    fn definition(&self, id: BodyId) -> Definition {
        let (body, name) = (&self.world.bodies[id], self.world.outline.automata[id].name.clone());
        let parameters = body.parameters.iter().flatten().map(|&(name, _)| name).collect();
        Definition { name, column: column(id), parameters, body: body.root() }
    }

    fn program(&self, main: BodyId) -> Lowered {
        let world = self.world;
        let refuse = |range, problem: String| Err(Box::new(Diagnostic::error("unsupported", range, problem)));
        let flags = [(self.options.fair, "--fair"), (self.options.overflow == Some(Overflow::Wrap), "--overflow wrap")];
        if let Some((_, flag)) = flags.into_iter().find(|&(is_set, _)| is_set) {
            return refuse(world.outline.anchor, format!("`{flag}` has no meaning for RCCS; leave it out"));
        }

        let mut program = Program::new(self.names.clone(), self.terms.clone(), self.definition(main));
        program.definitions = self.definitions.iter().map(|(&name, &body)| (name, self.definition(body))).collect();
        let initials = self.initials.iter().map(|&position| &world.initials[position]);
        program.initial = initials.map(|initial| (initial.origin, initial.name, initial.value.clone())).collect();
        (program.capacity, program.is_weak) = (self.options.channel_capacity, self.options.weak);

        for (id, _) in program.reachable() {
            let named = match &world.terms[id] {
                Term::Relabel { pairs, .. } => pairs.iter().map(|&(new, _)| new).find(|new| self.bound.contains(new)),
                other => message_of(other).map(|(channel, ..)| channel).filter(|channel| self.bound.contains(channel)),
            };
            if let Some(name) = named.map(|name| world.name(name)) {
                let advice = "statelens opens no connections; remove the `bind`, and write the other side as a process";
                return refuse(world.places[id].range, format!("`{name}` is bound to the outside, and {advice}"));
            }
        }
        Ok(program)
    }
}
