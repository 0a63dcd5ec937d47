//! The likely meaning of names that the parser had to skip, so that navigation and renaming reach
//! into half-typed code. No diagnostic rests on a guess.

use statelens_syntax::Kind;
use statelens_syntax::dve::DveKind::*;

use super::Analysed;
use super::declarations::Meaning;
use crate::symbols::{Access, Reference};

pub(super) fn in_damaged_code(file: Analysed<'_>) -> Vec<Reference> {
    let (known, mut guesses) = (file.declarations, Vec::new());
    let Some(span) = file.parse.damaged.iter().copied().reduce(text_size::TextRange::cover) else { return guesses };
    let tokens: Vec<_> = file.parse.root().tokens_in(span).filter(|token| !token.kind().is_trivia()).collect();
    let kind_at = |position: usize| tokens.get(position).map_or(End, |token| token.kind());
    let process_named = |position: usize| match known.meaning(*known.globals.get(tokens.get(position)?.text())?) {
        Meaning::Process(process) => known.processes.get(process),
        _ => None,
    };
    for (position, token) in tokens.iter().enumerate() {
        let (name, range) = (token.text(), token.range());
        if token.kind() != Identifier || !file.parse.touches_damage(range) {
            continue;
        }
        let (before, after) = (kind_at(position.wrapping_sub(1)), kind_at(position + 1));
        let around = known.processes.iter().find(|process| known.symbol(process.symbol).range.contains_range(range));
        let state = around.and_then(|process| process.state_names.get(name));
        let visible = around.and_then(|process| process.locals.get(name)).or(known.globals.get(name));
        let symbol = match (before, process_named(position.wrapping_sub(2))) {
            (Dot, Some(owner)) => owner.state_names.get(name),
            (Arrow, Some(owner)) => owner.locals.get(name),
            _ if before == Arrow || after == Arrow => state.or(visible),
            _ => visible.or(state),
        };
        guesses.extend(symbol.map(|&symbol| Reference {
            range,
            symbol,
            access: if after == Assign { Access::Write } else { Access::Read },
        }));
    }
    guesses
}
