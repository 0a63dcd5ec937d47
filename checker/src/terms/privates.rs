//! The canonical order of threads, and the canonical numbers of private channels.
//!
//! Channels are told apart by what they hold and by who uses them. Where that leaves a tie between
//! channels that are not interchangeable, one configuration has a few forms. That costs states, but
//! never a verdict.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::rules::{PUBLIC, Port};

/// How far a difference between two channels is followed, from thread to thread.
const ROUNDS: usize = 3;

/// The new number of each private channel.
pub(super) type Renumbering = SmallVec<[u32; 12]>;
type Colours = SmallVec<[u64; 12]>;

/// Equal threads of a configuration.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Member {
    /// The thread, with its private channels numbered from 1.
    pub(super) shape: u32,
    /// The configuration's number for each of those.
    pub(super) copies: SmallVec<[u32; 4]>,
    pub(super) count: u32,
}

/// The channels that hold messages, each with its stack, in order.
pub(super) type Channels = Vec<(Port, u32)>;

/// Gives the new number of each private channel. One that no thread knows any more gets `PUBLIC`,
/// and is dropped.
pub(super) fn normalise(members: &mut Vec<Member>, channels: &mut Channels, last_copy: u32) -> Renumbering {
    merge(members);
    if last_copy == PUBLIC {
        return Renumbering::new();
    }
    // Colours only break ties between threads of one shape.
    if members.windows(2).any(|pair| pair[0].shape == pair[1].shape && !pair[0].copies.is_empty()) {
        let colours = colours(members, channels, last_copy);
        let colour = |copy: &u32| colours[*copy as usize];
        members.sort_by(|one, other| {
            let by_colours = || one.copies.iter().map(colour).cmp(other.copies.iter().map(colour));
            (one.shape, one.count).cmp(&(other.shape, other.count)).then_with(by_colours)
        });
    }

    let (mut numbers, mut used): (Renumbering, _) = (smallvec![PUBLIC; last_copy as usize + 1], 0);
    for copy in members.iter_mut().flat_map(|member| &mut member.copies) {
        if numbers[*copy as usize] == PUBLIC {
            used += 1;
            numbers[*copy as usize] = used;
        }
        *copy = numbers[*copy as usize];
    }
    members.sort_unstable();
    channels.retain(|(port, _)| port.copy == PUBLIC || numbers[port.copy as usize] != PUBLIC);
    channels.iter_mut().for_each(|(port, _)| port.copy = numbers[port.copy as usize]);
    channels.sort_unstable();
    numbers
}

fn merge(members: &mut Vec<Member>) {
    members.sort_unstable();
    members.dedup_by(|later, first| {
        let is_same = later.shape == first.shape && later.copies == first.copies;
        first.count += if is_same { later.count } else { 0 };
        is_same
    });
}

/// A hash for each private channel that does not depend on its number.
fn colours(members: &[Member], channels: &Channels, last_copy: u32) -> Colours {
    let mut colours: Colours = smallvec![0; last_copy as usize + 1];
    channels.iter().for_each(|&(port, stack)| colours[port.copy as usize] = u64::from(stack) + 1);
    for _ in 0..ROUNDS {
        let mut next = Colours::from_slice(&colours);
        for member in members {
            let own = (member.copies.iter())
                .fold(FxBuildHasher.hash_one((member.shape, member.count)), |own, &copy| {
                    FxBuildHasher.hash_one((own, colours[copy as usize]))
                });
            for (position, &copy) in member.copies.iter().enumerate() {
                next[copy as usize] = next[copy as usize].wrapping_add(FxBuildHasher.hash_one((position, own)));
            }
        }
        colours = next;
    }
    colours
}
