//! The macros that measure and cut text. They count characters, so they never split one.

use rustc_hash::FxHashMap;

use super::numbers::integer;
use crate::macros::calls::Invocation;
use crate::macros::engine::Engine;
use crate::macros::limits::Step;

/// Looking up a character costs as much as copying this many bytes.
const LOOKUP_COST: usize = 8;

/// The position in characters of a byte offset, or -1 for none.
pub(super) fn position(text: &str, offset: Option<usize>) -> String {
    offset.map_or_else(|| "-1".into(), |offset| text[..offset].chars().count().to_string())
}

pub(super) fn len(engine: &mut Engine, call: Invocation) -> Step {
    engine.give(&call, call.get(0).chars().count().to_string())
}

pub(super) fn index(engine: &mut Engine, call: Invocation) -> Step {
    engine.give(&call, position(call.get(0), call.get(0).find(call.get(1))))
}

pub(super) fn substr(engine: &mut Engine, call: Invocation) -> Step {
    let length = if call.arguments.len() < 3 { Some(i32::MAX) } else { integer(engine, &call, 2) };
    let (Some(from), Some(length)) = (integer(engine, &call, 1), length) else { return Ok(()) };
    let (Ok(from), Ok(length)) = (usize::try_from(from), usize::try_from(length)) else { return Ok(()) };
    engine.give(&call, call.get(0).chars().skip(from).take(length).collect::<String>())
}

pub(super) fn translit(engine: &mut Engine, call: Invocation) -> Step {
    let from = with_ranges_filled(engine, call.get(1))?;
    let to = with_ranges_filled(engine, call.get(2))?;
    let mut replacements = FxHashMap::default();
    for (number, character) in from.into_iter().enumerate() {
        replacements.entry(character).or_insert(to.get(number).copied());
    }
    let replaced = |character| replacements.get(&character).copied().unwrap_or(Some(character));
    engine.give(&call, call.get(0).chars().filter_map(replaced).collect::<String>())
}

fn with_ranges_filled(engine: &mut Engine, set: &str) -> Step<Vec<char>> {
    let mut filled: Vec<char> = Vec::new();
    let mut characters = set.chars().peekable();
    while let Some(character) = characters.next() {
        let before = filled.len();
        match filled.last().zip(characters.peek()).filter(|_| character == '-') {
            Some((&first, &last)) => {
                characters.next();
                filled.extend((first..=last).skip(1).chain((last..first).rev()));
            }
            None => filled.push(character),
        }
        engine.spend((filled.len() - before) * LOOKUP_COST)?;
    }
    Ok(filled)
}
