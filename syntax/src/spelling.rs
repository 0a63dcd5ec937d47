//! Guesses at what the user meant to type.

/// The candidate that `word` is most likely a slip for, if any is close.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 64;
    // Many slips among many names must not cost their product.
    const MOST_COMPARED: usize = 5_000;
    if word.len() > LONGEST_COMPARED {
        return None;
    }
    let tolerance = word.len() / 3;
    let similar = (candidates.into_iter().take(MOST_COMPARED))
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= tolerance);
    let mut best: Option<(usize, &str)> = None;
    for candidate in similar {
        let most = best.map_or(tolerance, |(distance, _)| distance);
        let distance = match candidate.eq_ignore_ascii_case(word) {
            true => 0,
            false if least_distance(word, candidate) > most => continue,
            false => strsim::osa_distance(word, candidate),
        };
        if distance <= most && best.is_none_or(|best| (distance, candidate) < best) {
            best = Some((distance, candidate));
        }
    }
    best.map(|(_, candidate)| candidate)
}

/// A quick lower bound: each letter that the other word lacks takes an edit.
fn least_distance(word: &str, other: &str) -> usize {
    let mut spare = [0_u8; 128];
    other.bytes().filter(u8::is_ascii).for_each(|letter| spare[usize::from(letter)] += 1);
    let is_lacking = |letter: &u8| {
        let count = &mut spare[usize::from(*letter)];
        std::mem::replace(count, count.saturating_sub(1)) == 0
    };
    word.bytes().filter(u8::is_ascii).filter(is_lacking).count()
}
