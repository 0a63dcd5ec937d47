//! Exchanges that also carry each rank's reason to stop, so that all ranks stop at the same one.

use std::cell::Cell;
use std::time::Duration;

use super::Communicator;
use crate::budget::Stop;

pub(crate) struct Team<'a> {
    link: &'a dyn Communicator,
    is_broken: Cell<bool>,
}

impl<'a> Team<'a> {
    pub(super) fn new(link: &'a dyn Communicator) -> Self {
        Self { link, is_broken: Cell::new(false) }
    }

    pub(super) fn rank(&self) -> usize {
        self.link.rank()
    }

    pub(super) fn size(&self) -> usize {
        self.link.size()
    }

    /// Fails on every rank if the `status` of any is an error, with that of the lowest.
    pub(super) fn exchange(
        &self,
        status: Result<(), Stop>,
        mut outgoing: Vec<Vec<u64>>,
    ) -> Result<Vec<Vec<u64>>, Stop> {
        outgoing.iter_mut().for_each(|message| message.extend(encode(status)));
        let incoming = if self.is_broken.get() { None } else { self.link.exchange(outgoing).ok() };
        // A rank that has left sends empty messages.
        let Some(mut incoming) = incoming.filter(|incoming| incoming.iter().all(|message| message.len() >= 2)) else {
            self.is_broken.set(true);
            return Err(Stop::RankLost);
        };
        incoming.iter_mut().try_for_each(|message| decode(take_last(message)))?;
        Ok(incoming)
    }

    /// The `words` of each rank.
    pub(super) fn gather(&self, status: Result<(), Stop>, words: &[u64]) -> Result<Vec<Vec<u64>>, Stop> {
        self.exchange(status, vec![words.to_vec(); self.size()])
    }

    pub(crate) fn agree(&self, status: Result<(), Stop>) -> Result<(), Stop> {
        self.gather(status, &[]).map(|_| ())
    }

    pub(crate) fn sum(&self, status: Result<(), Stop>, number: u64) -> Result<u64, Stop> {
        Ok(self.gather(status, &[number])?.iter().flatten().sum())
    }
}

/// Removes the words that the sender appended last.
pub(super) fn take_last<const N: usize>(message: &mut Vec<u64>) -> [u64; N] {
    let mut words = [0; N];
    words.iter_mut().rev().for_each(|word| *word = message.pop().unwrap_or_default());
    words
}

/// Every status that a search can have, with `number` wherever one has a number.
fn statuses(number: u64) -> [Result<(), Stop>; 11] {
    [
        Ok(()),
        Err(Stop::States(number)),
        Err(Stop::Memory(number)),
        Err(Stop::Time(Duration::from_nanos(number))),
        Err(Stop::Call(number as usize)),
        Err(Stop::Cancelled),
        Err(Stop::OutOfMemory),
        Err(Stop::Branching),
        Err(Stop::Choices),
        Err(Stop::Start),
        Err(Stop::RankLost),
    ]
}

fn encode(status: Result<(), Stop>) -> [u64; 2] {
    let number = match status {
        Err(Stop::States(limit) | Stop::Memory(limit)) => limit,
        Err(Stop::Time(limit)) => limit.as_nanos() as u64,
        Err(Stop::Call(limit)) => limit as u64,
        _ => 0,
    };
    [statuses(number).iter().position(|&known| known == status).map_or(u64::MAX, |kind| kind as u64), number]
}

fn decode([kind, number]: [u64; 2]) -> Result<(), Stop> {
    statuses(number).get(kind as usize).copied().unwrap_or(Err(Stop::Cancelled))
}
