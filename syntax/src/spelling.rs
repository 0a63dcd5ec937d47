//! Guesses at what the user meant to type.

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let tolerance = word.len() / 3;
    let distance =
        |candidate: &str| if candidate.eq_ignore_ascii_case(word) { 0 } else { strsim::osa_distance(word, candidate) };
    let similar = candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= tolerance);
    let best = similar.map(|candidate| (distance(candidate), candidate)).min();
    best.filter(|&(distance, _)| distance <= tolerance).map(|(_, candidate)| candidate)
}

/// The name and the plain spelling of a character that word processors and papers put in its place.
pub(crate) fn lookalike(character: char) -> Option<(&'static str, &'static str)> {
    Some(match character {
        '\u{a0}' | '\u{202f}' => ("no-break space", " "),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("wide or narrow space", " "),
        '\u{200b}' | '\u{feff}' | '\u{ad}' => ("invisible character", ""),
        '→' | '⟶' => ("arrow", "->"),
        '≤' | '⩽' => ("less-or-equal sign", "<="),
        '≥' | '⩾' => ("greater-or-equal sign", ">="),
        '≠' => ("not-equal sign", "!="),
        '−' | '–' | '—' => ("dash", "-"),
        '×' | '∗' => ("multiplication sign", "*"),
        '∧' => ("logical and", "&&"),
        '∨' => ("logical or", "||"),
        '“' | '”' => ("curly quote", "\""),
        '‘' | '’' => ("curly quote", "'"),
        _ => return None,
    })
}
