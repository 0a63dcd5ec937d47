//! What a process or a prefix offers, and what a search found there.

use statelens_checker::Survey;
use statelens_checker::model::Origin;
use statelens_checker::terms::{Offered, Seen, Term, TermId};
use text_size::TextSize;

use super::world::World;
use crate::database::Document;
use crate::diagnostic::counted;
use crate::ide::{code_block, code_span, listed};

const MOST_ACTIONS: usize = 12;
const MOST_VARIABLES: usize = 20;

pub(super) fn paragraphs(document: Document<'_>, offset: TextSize, survey: Option<&Survey>) -> Vec<String> {
    let world = super::world(document);
    let named = document.symbols().references_at(offset).first().map(|reference| reference.symbol);
    if let Some(body) = world.bodies.iter().find(|body| Some(body.symbol) == named) {
        let first = first_prefixes(world, body.root());
        let mut parts = vec![offers(document, "It offers", &first)];
        let found =
            survey.map(|survey| (survey, Vec::from_iter(first.iter().filter_map(|&origin| offered(survey, origin)))));
        parts
            .extend(found.iter().filter(|_| !first.is_empty()).map(|(survey, found)| reach(survey, !found.is_empty())));
        let mut held = Vec::from_iter(found.iter().flat_map(|(_, found)| found).flat_map(|found| &found.held));
        held.sort_by_key(|seen| (&seen.variable, std::cmp::Reverse(seen.count)));
        held.dedup_by_key(|seen| &seen.variable);
        parts.extend(values("Values there", &held));
        return parts;
    }

    let prefix = world.terms.iter().zip(&world.places).find_map(|(term, place)| match *term {
        Term::Prefix { origin, next, .. } if place.range.contains_inclusive(offset) => Some((origin, next)),
        _ => None,
    });
    let Some((origin, next)) = prefix else { return Vec::new() };
    let mut parts = vec![offers(document, "After this prefix, the thread offers", &first_prefixes(world, next))];
    if let Some(survey) = survey {
        let found = offered(survey, origin);
        let waits = found.is_some() && survey.fired.binary_search(&origin).is_err();
        parts.push(
            reach(survey, found.is_some()) + if waits { " It waits here in all of them, and never fires." } else { "" },
        );
        parts.extend(found.and_then(|found| values("Values there", &Vec::from_iter(&found.held))));
        parts.extend(found.and_then(|found| values("It receives", &Vec::from_iter(&found.received))));
    }
    parts
}

/// Through both branches of each `if`.
fn first_prefixes(world: &World, start: TermId) -> Vec<Origin> {
    let reached = world.onward(start, |term| !matches!(term, Term::Prefix { .. }));
    reached
        .into_iter()
        .filter_map(|id| if let Term::Prefix { origin, .. } = world.terms[id] { Some(origin) } else { None })
        .collect()
}

fn offers(document: Document<'_>, lead: &str, origins: &[Origin]) -> String {
    let titles = origins.iter().map(|&origin| document.outline().site(origin).title.clone().unwrap_or_default());
    match origins {
        [] => format!("{lead} nothing."),
        _ => format!("{lead}:\n{}", code_block(document, &listed(titles, MOST_ACTIONS, "\n"))),
    }
}

fn offered(survey: &Survey, origin: Origin) -> Option<&Offered> {
    survey.offered.binary_search_by_key(&origin, |offered| offered.origin).ok().map(|at| &survey.offered[at])
}

fn reach(survey: &Survey, is_reached: bool) -> String {
    let states = counted(survey.states, "system state");
    match (is_reached, survey.complete) {
        (true, true) => format!("**Reached**, in a search of all {states}."),
        (true, false) => {
            format!("**Reached** in the first {states}. The search stopped there, so these values are partial.")
        }
        (false, true) => format!("**Unreachable**: no thread is here in any of the {states}."),
        (false, false) => {
            format!("**Not seen** in the first {states}. The search stopped there, so it may still be reachable.")
        }
    }
}

fn values(lead: &str, variables: &[&Seen]) -> Option<String> {
    let row = |seen: &&Seen| {
        let mut shown = Vec::from_iter(seen.values.iter().map(ToString::to_string));
        if seen.count > shown.len() {
            shown.insert(shown.len() - 1, format!("... {} more ...", seen.count - shown.len()));
        }
        code_span(&format!("{} = {}", seen.variable, shown.join(" | ")))
    };
    (!variables.is_empty()).then(|| format!("{lead}: {}", listed(variables.iter().map(row), MOST_VARIABLES, ", ")))
}
