//! Chooses the commands to run in a state: the enabled ones of a small strong stubborn set.
//!
//! With an enabled action, the set holds all that conflict with it. With a disabled one, it holds
//! a necessary enabling set: actions of which one must run first. Whatever runs outside the set
//! then commutes with the enabled actions inside, and enables nothing inside.

use fixedbitset::FixedBitSet;

use super::relations::{Relations, Test};

/// In choosing a necessary enabling set, an enabled action weighs as much as this many disabled ones.
const ENABLED_WEIGHT: usize = 1 << 14;

/// What the choice may ask about a state, besides which commands are enabled.
#[derive(Clone, Copy)]
pub(super) enum Question {
    /// The value of one of [`Relations::locations`].
    Location(u32),
    /// 1 if this condition is met, and otherwise 0.
    Condition(u32),
}

pub(super) struct Rules {
    pub(super) relations: Relations,
    /// A reduced set needs a command that is not among these.
    pub(super) sticky: FixedBitSet,
    /// Whether it must also have none that is.
    pub(super) shuns_sticky: bool,
}

impl Rules {
    /// Some of the `enabled` commands, or `None` to run them all. It asks no question twice.
    pub(super) fn choose(&self, enabled: &[u32], ask: impl FnMut(Question) -> i32) -> Option<Vec<u32>> {
        let relations = &self.relations;
        let empty = FixedBitSet::with_capacity(relations.conflicts.len());
        let mut closure = Closure {
            relations,
            ask,
            locations: vec![None; relations.locations.len()],
            conditions: vec![None; relations.tests.len()],
            enabled: empty.clone(),
            shunned: if self.shuns_sticky { self.sticky.clone() } else { empty.clone() },
            members: empty,
            chosen: Vec::new(),
            disabled: Vec::new(),
        };
        enabled.iter().for_each(|&command| closure.note_enabled(command as usize));

        let mut best: Option<Vec<u32>> = None;
        for seed in enabled.iter().map(|&command| command as usize).filter(|&seed| !self.sticky.contains(seed)) {
            let too_many = best.as_ref().map_or(enabled.len(), Vec::len);
            if closure.close(seed, too_many).is_some() {
                best = Some(closure.chosen.iter().map(|&command| command as u32).collect());
            }
            // A set that holds this seed is hardly ever smaller than the seed's own.
            closure.shunned.insert(seed);
        }
        best
    }
}

struct Closure<'a, Ask> {
    relations: &'a Relations,
    ask: Ask,
    /// The answers so far.
    locations: Vec<Option<i32>>,
    conditions: Vec<Option<bool>>,
    enabled: FixedBitSet,
    /// A set is given up when one of these joins it and is enabled.
    shunned: FixedBitSet,
    members: FixedBitSet,
    /// The enabled members, and the disabled ones that are yet to be closed.
    chosen: Vec<usize>,
    disabled: Vec<usize>,
}

impl<'a, Ask: FnMut(Question) -> i32> Closure<'a, Ask> {
    fn note_enabled(&mut self, command: usize) {
        self.enabled.insert(command);
        for &condition in &self.relations.needs[command] {
            self.conditions[condition] = Some(true);
            if let Test::Location(location, values) = &self.relations.tests[condition]
                && let Some(only) = values.hull().filter(|hull| hull.size() == 1)
            {
                self.locations[*location] = Some(only.min);
            }
        }
    }

    /// Builds a stubborn set around `seed`, unless that takes `too_many` enabled commands.
    fn close(&mut self, seed: usize, too_many: usize) -> Option<()> {
        self.members.clear();
        self.members.insert(seed);
        self.chosen.clear();
        self.chosen.push(seed);
        self.disabled.clear();
        let mut closed = 0;
        while self.chosen.len() < too_many {
            // The enabled ones leave no choice, and what they add may serve the disabled ones.
            let required = if let Some(&action) = self.chosen.get(closed) {
                closed += 1;
                &self.relations.conflicts[action]
            } else if let Some(action) = self.disabled.pop() {
                // One that meets its conditions is a goal, or its step faults or is dropped.
                self.enabling_set(action).unwrap_or(&self.relations.conflicts[action])
            } else {
                return Some(());
            };
            for action in required.difference(&self.members) {
                match self.enabled.contains(action) {
                    true if self.shunned.contains(action) => return None,
                    true => self.chosen.push(action),
                    false => self.disabled.push(action),
                }
            }
            self.members.union_with(required);
        }
        None
    }

    /// The cheapest of the necessary enabling sets that its unmet conditions offer.
    fn enabling_set(&mut self, action: usize) -> Option<&'a FixedBitSet> {
        let relations = self.relations;
        let (mut best, mut least) = (None, usize::MAX);
        for &condition in &relations.needs[action] {
            if self.conditions[condition] == Some(true) {
                continue;
            }
            if let Test::Location(location, values) = &relations.tests[condition] {
                let value = self.location(*location);
                if values.contains(value) {
                    continue;
                }
                let leavers = relations.locations[*location].leavers(value);
                let cost = self.cost(leavers);
                if cost < least {
                    (best, least) = (Some(leavers), cost);
                }
            }
            if least == 0 {
                break;
            }
            let cost = self.cost(&relations.enablers[condition]);
            if cost < least && !self.is_met(condition) {
                (best, least) = (Some(&relations.enablers[condition]), cost);
            }
        }
        best
    }

    fn cost(&self, set: &FixedBitSet) -> usize {
        let words = set.as_slice().iter().zip(self.members.as_slice()).zip(self.enabled.as_slice());
        let news = words.map(|((set, members), enabled)| (set & !members, enabled)).filter(|&(new, _)| new != 0);
        news.map(|(new, enabled)| new.count_ones() as usize + ENABLED_WEIGHT * (new & enabled).count_ones() as usize)
            .sum()
    }

    fn location(&mut self, location: usize) -> i32 {
        *self.locations[location].get_or_insert_with(|| (self.ask)(Question::Location(location as u32)))
    }

    fn is_met(&mut self, condition: usize) -> bool {
        match &self.relations.tests[condition] {
            Test::Location(location, values) => values.contains(self.location(*location)),
            _ => *self.conditions[condition]
                .get_or_insert_with(|| (self.ask)(Question::Condition(condition as u32)) != 0),
        }
    }
}
