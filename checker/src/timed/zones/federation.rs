//! Unions of zones.

use std::ops::Deref;

use super::zone::Zone;
use crate::timed::halt::Halt;

/// Formulas can split a zone into exponentially many.
const MAX_ZONES: usize = 2048;

/// A zone that another includes is dropped as it is added.
#[derive(Clone, Debug, Default)]
pub(in crate::timed) struct Federation(Vec<Zone>);

impl Deref for Federation {
    type Target = [Zone];

    fn deref(&self) -> &[Zone] {
        &self.0
    }
}

impl IntoIterator for Federation {
    type Item = Zone;
    type IntoIter = std::vec::IntoIter<Zone>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl From<Zone> for Federation {
    fn from(zone: Zone) -> Self {
        Self(vec![zone])
    }
}

impl Federation {
    pub(super) fn add(&mut self, zones: impl IntoIterator<Item = Zone>) -> Result<(), Halt> {
        for zone in zones {
            if self.0.iter().any(|held| held.includes(&zone)) {
                continue;
            }
            self.0.retain(|held| !zone.includes(held));
            if self.0.len() == MAX_ZONES {
                return Err(Halt::Limit(format!(
                    "conditions on clocks split one state into more than {MAX_ZONES} zones"
                )));
            }
            self.0.push(zone);
        }
        Ok(())
    }

    /// The union of what `change` makes of each zone.
    pub(super) fn map<I: IntoIterator<Item = Zone>>(self, mut change: impl FnMut(Zone) -> I) -> Result<Self, Halt> {
        let mut union = Self::default();
        self.into_iter().try_for_each(|zone| union.add(change(zone)))?;
        Ok(union)
    }

    pub(super) fn filter(&mut self, keeps: impl FnMut(&mut Zone) -> bool) {
        self.0.retain_mut(keeps);
    }

    pub(super) fn intersection(self, others: &[Zone]) -> Result<Self, Halt> {
        self.map(|zone| others.iter().filter_map(move |other| zone.intersection(other)))
    }

    pub(super) fn without(mut self, others: &[Zone]) -> Result<Self, Halt> {
        self.filter(|zone| !others.iter().any(|other| other.includes(zone)));
        others.iter().try_fold(self, |rest, other| rest.map(|zone| zone.without(other)))
    }

    /// Where time leads from here without touching an obstacle. `pass` lets it run, forward or back.
    pub(super) fn sweep(self, obstacles: &[Zone], pass: impl Fn(&mut Zone)) -> Result<Self, Halt> {
        let passed = |mut zone: Zone| {
            pass(&mut zone);
            Some(zone)
        };
        let unhindered = self.clone().map(passed)?;
        let mut swept = unhindered.clone();
        for obstacle in obstacles {
            // A value is safe if the obstacle is not behind it, or if the sweep started past the obstacle.
            let shadow = Federation::from(obstacle.clone()).map(passed)?;
            let past = self.clone().intersection(&shadow)?.without(std::slice::from_ref(obstacle))?;
            let mut safe = unhindered.clone().without(&shadow)?;
            safe.add(past.map(passed)?)?;
            swept = swept.intersection(&safe)?;
        }
        Ok(swept)
    }
}
