use fastrand::Rng;

use super::expand_with;
use crate::macros::{BUILTINS, Expansion};
use crate::{TextRange, TextSize};

const ATOMS: [&str; 24] = [
    "a", "b", "c", "x", "N", "c!", "0", "1", "2", " ", " ", "\n", "é", "→", "$1", "$2", "$@", "$#", "`'", "-", "%s",
    "// é\n", "lib.m4", "system",
];
const DAMAGE: [&str; 5] = ["`", "'", "(", ")", ","];

/// A body calls only the macros from `first` on, which keeps most recursion away.
fn text(random: &mut Rng, depth: usize, first: usize) -> String {
    let term = |random: &mut Rng| {
        let inner = |random: &mut Rng| text(random, depth - 1, first);
        let arguments = |random: &mut Rng| (0..random.usize(..6)).map(|_| inner(random)).collect::<Vec<_>>().join(",");
        let number = first + random.usize(..3);
        match if depth == 0 { 0 } else { random.usize(..30) } {
            0..12 => ATOMS[random.usize(..ATOMS.len())].into(),
            12..15 => format!("`{}'", inner(random)),
            15..18 => format!(" define(`m{number}', `{}')", text(random, depth - 1, number + 1)),
            18..23 => format!(" m{number}({})", arguments(random)),
            23..25 => format!(" myloop(i, 0, 2, `{}', {})", inner(random), inner(random)),
            25..29 => format!(" {}({})", BUILTINS[random.usize(..BUILTINS.len())].name, arguments(random)),
            _ => DAMAGE[random.usize(..DAMAGE.len())].into(),
        }
    };
    (0..random.usize(1..4)).map(|_| term(random)).collect()
}

fn check_index(source: &str, expansion: &Expansion) {
    let errors = expansion.errors.iter().map(|error| error.range);
    let macros = expansion.macros.iter().flat_map(|defined| [defined.name_range, defined.range]);
    let uses = expansion.uses.iter().flat_map(|used| [used.name_range, used.range]);
    for range in errors.chain(macros).chain(uses) {
        assert!(source.get(std::ops::Range::<usize>::from(range)).is_some(), "{source:?}");
    }
}

/// Gives the number of verbatim ranges that it met.
fn check_map(source: &str, expansion: &Expansion, random: &mut Rng) -> usize {
    let Expansion { text, map, .. } = expansion;
    let mut verbatim = 0;
    for _ in 0..40 {
        let start = text.floor_char_boundary(random.usize(..=text.len()));
        let end = text.floor_char_boundary(start + random.usize(..6).pow(2));
        let range = TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32));
        let mapped = map.source(range);
        let written = &source[mapped.range];
        assert!(map.calls(range).all(|call| !source[call.range].is_empty()), "{source:?}");
        if mapped.verbatim {
            verbatim += 1;
            assert_eq!(written, &text[range], "{source:?}");
            assert!(range.is_empty() || map.expanded_offsets(mapped.range.start()).contains(&range.start()));
        }
    }
    for (offset, byte) in source.bytes().enumerate() {
        let copies = map.expanded_offsets(TextSize::new(offset as u32));
        assert!(copies.into_iter().all(|copy| text.as_bytes()[usize::from(copy)] == byte), "{source:?}");
    }
    verbatim
}

#[test]
fn every_range_is_valid_and_verbatim_ranges_match() {
    const SEEDS: usize = 1500;
    let mut verbatim = 0;
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed as u64);
        let source: String = (0..4).map(|_| text(random, 3, 0)).collect();
        let expansion = expand_with(&source, &[("N", "2")]);
        check_index(&source, &expansion);
        verbatim += check_map(&source, &expansion, random);
    }
    assert!(verbatim > 10 * SEEDS);
}
