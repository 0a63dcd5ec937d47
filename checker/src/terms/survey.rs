//! What the searches saw at each prefix.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::datum::Datum;
use super::machine::Machine;
use super::program::Name;
use crate::model::Origin;
use crate::survey::Survey;
use crate::trace::Value;

const MOST_VALUES: usize = 8;

/// A prefix that a thread came to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Offered {
    pub origin: Origin,
    /// The variables that the thread could still read there.
    pub held: Vec<Seen>,
    /// What it assigned, if it is an input.
    pub received: Vec<Seen>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seen {
    pub variable: String,
    /// How many different values it had.
    pub count: usize,
    /// The least of them, and then the greatest.
    pub values: Vec<Value>,
}

type Tally<'a> = BTreeMap<Name, BTreeSet<&'a Datum>>;

/// `states` is an error if the search did not finish.
pub(super) fn survey<'a>(machine: &'a Machine<'_>, states: Result<u64, u64>) -> Survey {
    let add = |tally: &mut Tally<'a>, values: &'a [(Name, Datum)]| {
        values.iter().for_each(|(name, value)| _ = tally.entry(*name).or_default().insert(value));
    };
    let (mut tallies, mut fired) = (BTreeMap::<Origin, [Tally<'a>; 2]>::new(), BTreeSet::new());
    for opening in &machine.offers {
        add(&mut tallies.entry(opening.origin).or_default()[0], &opening.offer.prefix.values);
    }
    for (&(offer, _), effect) in &machine.effects {
        let origin = machine.offers[offer as usize].origin;
        fired.insert(origin);
        effect.iter().for_each(|effect| add(&mut tallies.entry(origin).or_default()[1], &effect.assigned));
    }

    let seen = |(name, values): (Name, BTreeSet<&Datum>)| {
        let greatest = values.last().filter(|_| values.len() >= MOST_VALUES);
        let shown = values.iter().take(MOST_VALUES - 1).chain(greatest).map(|value| value.shown());
        Seen { variable: machine.rules.program.name(name).to_owned(), count: values.len(), values: shown.collect() }
    };
    let offered = tallies.into_iter().map(|(origin, both)| {
        let [held, received] = both.map(|tally| tally.into_iter().map(seen).collect());
        Offered { origin, held, received }
    });
    Survey {
        complete: states.is_ok(),
        states: states.unwrap_or_else(|seen| seen),
        columns: Vec::new(),
        sightings: Vec::new(),
        fired: fired.into_iter().collect(),
        offered: offered.collect(),
    }
}
