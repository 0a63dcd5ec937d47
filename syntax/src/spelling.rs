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
