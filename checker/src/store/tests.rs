//! The store, plain and compressed, against a hash map.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;

use super::processor::{bytes_that_are_zero_or, portable_bytes_that_are_zero_or};
use super::{Form, StateId, Store, Writer};
use crate::budget::{Budget, Stop};
use crate::search::crew::Crew;
use crate::system::StateList;
use crate::{Monitor, Options};

/// Makes states of four stretches of bits, each with one of a few values.
struct Source {
    width: usize,
    stretches: Vec<Vec<Vec<u64>>>,
}

impl Source {
    fn new(width: usize, values: usize, rng: &mut Rng) -> Self {
        Self::within(0..width, width, values, rng)
    }

    /// The other words are 0.
    fn within(words: Range<usize>, width: usize, values: usize, rng: &mut Rng) -> Self {
        let quarter = words.len() * 16;
        let mut cuts: Vec<usize> = (0..=4).map(|at| words.start * 64 + at * quarter).collect();
        cuts[1..4].iter_mut().for_each(|cut| *cut += rng.usize(..quarter / 2));
        let mut value = |bits: &[usize]| {
            let mut words = vec![0; width];
            (bits[0]..bits[1]).for_each(|bit| words[bit / 64] |= rng.u64(..2) << (bit % 64));
            words
        };
        Self { width, stretches: cuts.windows(2).map(|bits| (0..values).map(|_| value(bits)).collect()).collect() }
    }

    fn list(&self, rng: &mut Rng) -> StateList {
        let mut list = StateList::new(self.width);
        for _ in 0..rng.usize(..300) {
            let mut state = vec![0; self.width];
            for values in &self.stretches {
                state.iter_mut().zip(&values[rng.usize(..values.len())]).for_each(|(word, bits)| *word |= bits);
            }
            // A repeat within a list meets a state whose insertion is still in the pipeline.
            (0..rng.usize(1..3)).for_each(|_| list.push(&state));
        }
        list
    }
}

struct Inserter {
    writer: Writer,
    rng: Rng,
    /// Kept until all of it is in.
    list: Option<StateList>,
    seen: Vec<(Vec<u64>, StateId, bool)>,
}

impl Inserter {
    fn insert(&mut self, source: &Source, store: &Store) {
        let list = self.list.take().unwrap_or_else(|| source.list(&mut self.rng));
        let visit = |position, id, is_new| self.seen.push((list.get(position).to_vec(), id, is_new));
        if store.insert_all(&list, &mut self.writer, visit).is_err() {
            self.list = Some(list);
        }
    }
}

/// A store, and a hash map of what it must hold.
struct Trial {
    store: Store,
    ids: HashMap<Vec<u64>, StateId>,
    inserters: Vec<Inserter>,
    crew: Crew,
}

impl Trial {
    fn new(width: usize, threads: usize) -> Self {
        let inserter = |seed| {
            let writer = Writer { is_alone: threads == 1, ..Writer::default() };
            Inserter { writer, rng: Rng::with_seed(seed), list: None, seen: Vec::new() }
        };
        // Two threads insert the same states at the same time.
        let inserters = (0..threads as u64).map(|number| inserter(number / 2)).collect();
        Self { store: Store::new(width).unwrap(), ids: HashMap::new(), inserters, crew: Crew::new(Some(threads)) }
    }

    /// Inserts until the store has `wanted` states or stops, and checks all that it then holds.
    fn fill(&mut self, source: &Source, wanted: usize, max_memory: u64) -> Result<(), Stop> {
        let Self { store, ids, inserters, crew } = self;
        let (monitor, mut result) = (Monitor::default(), Ok(()));
        let budget = Budget::new(&Options { max_memory: Some(max_memory), ..Options::default() }, &monitor);
        while ids.len() < wanted && result.is_ok() {
            crew.run(inserters, |inserter| (0..4).for_each(|_| inserter.insert(source, store)));
            let seen: Vec<_> = inserters.iter_mut().flat_map(|inserter| inserter.seen.drain(..)).collect();
            for (state, id, _) in seen.iter().filter(|(.., is_new)| *is_new) {
                assert_eq!(ids.insert(state.clone(), *id), None, "a state was new twice");
                store.note(*id).store(!id, Relaxed);
            }
            seen.iter().for_each(|(state, id, _)| assert_eq!(ids[state], *id));
            if inserters.iter().any(|inserter| inserter.list.is_some()) {
                result = store.grow(&budget, crew, |_| 0);
            }
            assert!(store.bytes() <= max_memory);
        }
        self.compare(source);
        result
    }

    fn compare(&self, source: &Source) {
        let Self { store, ids, inserters, .. } = self;
        for (state, &id) in ids {
            assert_eq!(store.states(&[id]).get(0), state);
            assert_eq!((store.find(state), store.note(id).load(Relaxed)), (Some(id), !id));
        }
        for state in source.list(&mut Rng::with_seed(u64::MAX)).iter() {
            assert_eq!(store.find(state), ids.get(state).copied());
        }
        let writers = || inserters.iter().map(|inserter| &inserter.writer);
        assert_eq!(writers().map(|writer| writer.added).sum::<u64>(), ids.len() as u64);
        assert_eq!(store.ids(writers()), store.set.blocks());
        assert_eq!(store.ids(writers()).into_iter().flatten().count(), ids.len());
    }
}

fn fill(source: &Source, wanted: usize, threads: usize, max_memory: u64) -> (Form, Result<(), Stop>) {
    let mut trial = Trial::new(source.width, threads);
    let result = trial.fill(source, wanted, max_memory);
    (trial.store.form, result)
}

#[test]
fn a_plain_store_agrees_with_a_hash_map() {
    for (width, threads) in [(1, 1), (1, 4), (2, 2), (3, 1), (4, 3), (5, 1), (37, 2)] {
        let source = Source::new(width, 14, &mut Rng::with_seed(width as u64));
        let (form, result) = fill(&source, 25_000, threads, u64::MAX);
        assert!(form != Form::Compressed && result.is_ok());
    }
}

#[test]
fn a_compressed_store_takes_over_and_holds_what_a_plain_one_could_not() {
    const STATES: usize = 40_000;
    for (width, threads) in [(2, 1), (3, 1), (4, 2), (5, 4), (9, 1), (21, 3), (70, 2)] {
        let source = Source::new(width, 16, &mut Rng::with_seed(width as u64));
        let plain_bytes = STATES as u64 * (width as u64 * 8 + 4 + 5);
        assert_eq!(fill(&source, STATES, threads, plain_bytes), (Form::Compressed, Ok(())), "width {width}");
    }
}

#[test]
fn a_tree_that_no_longer_suits_the_states_gives_way_to_another() {
    for (width, threads) in [(4, 1), (6, 2), (8, 3)] {
        let (mut rng, mut trial) = (Rng::with_seed(width as u64), Trial::new(width, threads));
        let early = Source::within(0..1, width, 14, &mut rng);
        assert_eq!(trial.fill(&early, 12_000, 12_000 * (width as u64 * 8 + 4 + 5)), Ok(()));
        assert_eq!(trial.store.trees, 1);
        let late = Source::within(1..width, width, 20, &mut rng);
        assert_eq!(trial.fill(&late, 60_000, u64::MAX), Ok(()));
        assert!(trial.store.trees > 1, "width {width}");
    }
}

#[test]
fn a_store_that_runs_out_of_memory_keeps_its_states() {
    let mut forms = Vec::new();
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let (width, values, limit) = (rng.usize(1..9), [40, 4_000][seed as usize % 2], rng.u64(1_000..400_000));
        let (form, result) = fill(&Source::new(width, values, &mut rng), usize::MAX, rng.usize(1..4), limit);
        assert_eq!(result, Err(Stop::Memory(limit)), "seed {seed}");
        forms.push(form);
    }
    assert!(forms.contains(&Form::Compressed) && forms.contains(&Form::Incompressible));
}

#[test]
fn all_tags_are_compared_at_once() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20_000 {
        let tag = rng.u8(1..);
        let bytes: [u8; 16] = std::array::from_fn(|_| [0, tag, tag ^ 1, tag ^ 0x80, 1, rng.u8(..)][rng.usize(..6)]);
        let expected = (0..16).map(|at| u32::from(bytes[at] == 0 || bytes[at] == tag) << at).sum::<u32>();
        let words = [u128::from_le_bytes(bytes) as u64, (u128::from_le_bytes(bytes) >> 64) as u64];
        assert_eq!(bytes_that_are_zero_or(tag, words), expected);
        assert_eq!(portable_bytes_that_are_zero_or(tag, words), expected);
    }
}
