//! Which binders can have set each variable that is read. Binding is dynamic, so a variable that a
//! body does not bind itself comes from its callers, and from theirs.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use statelens_checker::terms::{Name, Term, TermId};
use statelens_syntax::nearest;
use text_size::TextRange;

use super::world::{BodyId, Command, World, reads};
use crate::diagnostic::Diagnostic;
use crate::symbols::{Access, SymbolId};

/// Suggesting names costs a pass over all names for each.
const MOST_SUGGESTIONS: usize = 100;

#[derive(Clone, Default)]
struct Sources {
    binders: BTreeSet<SymbolId>,
    /// Whether a process command leads here without any.
    may_be_unset: bool,
}

/// What each body can be entered with.
type Entries = FxHashMap<(BodyId, Name), Sources>;

pub(super) fn resolve(world: &mut World) {
    let mut uses = Vec::new();
    for (id, (term, place)) in world.terms.iter().zip(&world.places).enumerate() {
        uses.extend(
            reads(term.expressions(), &place.nodes)
                .into_iter()
                .map(|(name, range)| (id, name, range, binder(world, id, name))),
        );
    }
    let free = uses.iter().filter(|(.., bound)| bound.is_none()).map(|&(id, name, ..)| (world.places[id].body, name));
    let entries = entries(world, free.collect());

    let (mut warnings, bound_names) = (Vec::new(), bound_names(world));
    for (id, name, range, bound) in uses {
        let binders = match bound {
            Some(binder) => vec![binder],
            None => {
                let sources = &entries[&(world.places[id].body, name)];
                let is_hopeless =
                    !world.bodies[world.places[id].body].callers.is_empty() && !bound_names.contains(world.name(name));
                if (sources.may_be_unset || is_hopeless) && !world.is_partial {
                    let known = bound_names.iter().map(String::as_str).filter(|_| warnings.len() < MOST_SUGGESTIONS);
                    let near = sources.binders.is_empty().then(|| nearest(world.name(name), known)).flatten();
                    warnings.push(unset(world, &entries, (id, name, range), near));
                }
                sources.binders.iter().copied().collect()
            }
        };
        binders.iter().for_each(|&binder| world.refer(range, binder, Access::Read));
        world.reaching.insert((id, name), binders);
    }
    world.diagnostics.extend(warnings);
    resolve_initials(world);
    find_unused_parameters(world);
}

fn bound_names(world: &World) -> FxHashSet<String> {
    world.symbols.iter().filter(|symbol| symbol.is_dynamic).map(|symbol| symbol.name.clone()).collect()
}

/// The binder of `name` at a term, if its own body has one.
fn binder(world: &World, term: TermId, name: Name) -> Option<SymbolId> {
    let inputs = world.ancestors(term).flat_map(|ancestor| world.places[ancestor].binders.iter().flatten());
    let parameters = world.bodies[world.places[term].body].parameters.iter().flatten();
    inputs.chain(parameters).find(|&&(bound, _)| bound == name).map(|&(_, symbol)| symbol)
}

/// A caller that never runs says nothing about a body that does.
fn callers(world: &World, body: BodyId) -> impl Iterator<Item = TermId> {
    let counts =
        move |&call: &TermId| !world.bodies[body].is_reached || world.bodies[world.places[call].body].is_reached;
    world.bodies[body].callers.iter().copied().filter(counts)
}

fn entries(world: &World, mut pending: Vec<(BodyId, Name)>) -> Entries {
    let (mut entries, mut flows) = (Entries::default(), FxHashMap::<_, Vec<BodyId>>::default());
    while let Some((body, name)) = pending.pop() {
        if entries.contains_key(&(body, name)) {
            continue;
        }
        let mut sources = Sources::default();
        for call in callers(world, body) {
            let caller = (world.places[call].body, name);
            match binder(world, call, name) {
                Some(binder) => _ = sources.binders.insert(binder),
                None => {
                    flows.entry(caller).or_default().push(body);
                    pending.push(caller);
                }
            }
        }
        entries.insert((body, name), sources);
    }
    add_initials(world, &mut entries);

    let mut changed = Vec::from_iter(entries.keys().copied());
    while let Some((caller, name)) = changed.pop() {
        let given = entries[&(caller, name)].clone();
        for &callee in flows.get(&(caller, name)).into_iter().flatten() {
            let sources = entries.entry((callee, name)).or_default();
            let before = (sources.binders.len(), sources.may_be_unset);
            sources.binders.extend(&given.binders);
            sources.may_be_unset |= given.may_be_unset;
            changed.extend((before != (sources.binders.len(), sources.may_be_unset)).then_some((callee, name)));
        }
    }
    entries
}

/// A process command starts with the `definit`s before it.
fn add_initials(world: &World, entries: &mut Entries) {
    let (mut wanted, mut set) = (FxHashMap::<BodyId, Vec<Name>>::default(), FxHashMap::default());
    entries.keys().for_each(|&(body, name)| wanted.entry(body).or_default().push(name));
    for command in &world.script {
        match *command {
            Command::Initialise(position) => {
                _ = set.insert(world.initials[position].name, world.initials[position].symbol)
            }
            Command::Run(body) => {
                for &name in wanted.get(&body).into_iter().flatten() {
                    let sources = entries.entry((body, name)).or_default();
                    sources.binders.extend(set.get(&name));
                    sources.may_be_unset |= !set.contains_key(&name);
                }
            }
            _ => {}
        }
    }
}

fn unset(
    world: &World,
    entries: &Entries,
    (id, name, range): (TermId, Name, TextRange),
    near: Option<&str>,
) -> Diagnostic {
    let (body, text) = (world.places[id].body, world.name(name));
    let then = if matches!(world.terms[id], Term::If { .. }) {
        "a comparison with it is false"
    } else {
        "reading it is a fault"
    };
    if entries[&(body, name)].binders.is_empty() {
        let advice = near
            .map_or("make it a parameter, or give it a `definit`".to_owned(), |near| format!("did you mean `{near}`?"));
        let warning = Diagnostic::warning(
            "unset-variable",
            range,
            format!("nothing sets `{text}` on the way here, so {then}; {advice}"),
        );
        return near
            .into_iter()
            .fold(warning, |warning, near| warning.with_fix(format!("Change to `{near}`"), [(range, near)]));
    }
    let leaves_unset =
        |&call: &TermId| binder(world, call, name).is_none() && entries[&(world.places[call].body, name)].may_be_unset;
    let calls = Vec::from_iter(callers(world, body).filter(leaves_unset));
    let culprit = calls.iter().find(|&&call| world.places[call].body != body);
    let caller = match culprit.and_then(|&call| world.bodies[world.places[call].body].name) {
        Some(caller) => format!("`{}`", world.name(caller)),
        None => "a process command".to_owned(),
    };
    let message = format!(
        "`{text}` may be unset here, since {caller} can get here without it, and then {then}; pass it as a parameter"
    );
    let warning = Diagnostic::warning("maybe-unset", range, message);
    culprit.into_iter().fold(warning, |warning, &call| {
        warning.with_related(world.places[call].range, format!("this call may leave `{text}` unset"))
    })
}

fn resolve_initials(world: &mut World) {
    let mut set = FxHashMap::default();
    for command in world.script.clone() {
        let Command::Initialise(position) = command else { continue };
        let initial = &world.initials[position];
        let own = (initial.name, initial.symbol);
        for (name, range) in reads(std::slice::from_ref(&initial.value), &initial.nodes) {
            match set.get(&name) {
                Some(&binder) => world.refer(range, binder, Access::Read),
                None if world.is_partial => {}
                None => {
                    let message =
                        format!("no `definit` sets `{}` before this, so reading it is a fault", world.name(name));
                    world.diagnostics.push(Diagnostic::warning("unset-variable", range, message));
                }
            }
        }
        set.insert(own.0, own.1);
    }
}

/// The variables of inputs are spared, since a formula may read them.
fn find_unused_parameters(world: &mut World) {
    let read = FxHashSet::from_iter(world.references.iter().map(|reference| reference.symbol));
    let bodies = world.bodies.iter().filter(|body| body.is_reached && !world.is_partial);
    for &(_, id) in bodies.flat_map(|body| body.parameters.iter().flatten()).filter(|(_, id)| !read.contains(id)) {
        let symbol = &world.symbols[id.index()];
        if !symbol.name.starts_with('_') {
            let message = format!("nothing reads this `{}`; formulas see only what inputs assign", symbol.name);
            world.diagnostics.push(Diagnostic::warning("unused", symbol.name_range, message).unnecessary());
        }
    }
}
