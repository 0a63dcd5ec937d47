//! Fits the variables of a state into words.

/// A variable to place. One of up to a word must lie within a word, and so must each cell of a
/// longer one, whose size is a power of two.
pub(super) struct Item {
    /// Among the variables of the model.
    pub(super) position: usize,
    pub(super) bits: usize,
    /// The bits of one cell.
    pub(super) cell: usize,
}

/// The first bit of each item, and the words that all take.
pub(super) fn place(items: &[Item]) -> (Vec<usize>, usize) {
    // Neighbours in the source tend to change together. Kept together, they make states compress
    // far better, which is worth a few words of a long state.
    let (ordered, tight) = (in_order(items), tightly(items));
    if ordered.1 <= tight.1 + tight.1 / 8 { ordered } else { tight }
}

fn in_order(items: &[Item]) -> (Vec<usize>, usize) {
    let (mut offsets, mut end) = (Vec::new(), 0_usize);
    for item in items {
        let offset = match item.bits {
            65.. => end.next_multiple_of(item.cell),
            bits if end % 64 + bits > 64 => end.next_multiple_of(64),
            _ => end,
        };
        offsets.push(offset);
        end = offset + item.bits;
    }
    (offsets, end.div_ceil(64))
}

/// Largest first, each in the fullest word that still has room.
fn tightly(items: &[Item]) -> (Vec<usize>, usize) {
    let mut order: Vec<usize> = (0..items.len()).collect();
    order.sort_by_key(|&at| std::cmp::Reverse(items[at].bits));
    let mut words_with_free_bits: Vec<Vec<usize>> = vec![Vec::new(); 64];
    let (mut offsets, mut width) = (vec![0; items.len()], 0);
    for at in order {
        let bits = items[at].bits;
        let reused = (bits..64).find_map(|free| Some(words_with_free_bits[free].pop()? * 64 + 64 - free));
        offsets[at] = reused.unwrap_or(width * 64);
        let end = offsets[at] + bits;
        width = width.max(end.div_ceil(64));
        if !end.is_multiple_of(64) {
            words_with_free_bits[64 - end % 64].push(end / 64);
        }
    }
    (offsets, width)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_variables_share_a_bit_and_no_cell_crosses_a_word() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut item = |position| {
                let (cell, cells) = (rng.usize(1..=32), [1, 1, 3, 20][rng.usize(..4)]);
                let cell = if cell * cells > 64 { cell.next_power_of_two() } else { cell };
                Item { position, bits: cell * cells, cell }
            };
            let items: Vec<Item> = (0..12).map(&mut item).collect();
            for (offsets, width) in [in_order(&items), tightly(&items)] {
                let mut is_taken = vec![false; width * 64];
                for (item, offset) in items.iter().zip(offsets) {
                    let whole = if item.bits <= 64 { item.bits } else { item.cell };
                    assert!((offset..offset + item.bits).step_by(whole).all(|start| start % 64 + whole <= 64));
                    assert!((offset..offset + item.bits).all(|bit| !std::mem::replace(&mut is_taken[bit], true)));
                }
            }
        }
    }
}
