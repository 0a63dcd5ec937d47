//! The search algorithms.
//!
//! A parallel search runs in rounds. In a round its workers share the store by reference; between
//! rounds one thread owns it and can grow it.

pub(crate) mod breadth_first;
pub(crate) mod crew;
pub(crate) mod cycles;
mod detour;
pub(crate) mod lasso;

use crate::budget::Stop;
use crate::store::Full;

/// Why a worker left a round with work to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pause {
    /// The store must grow.
    Full,
    Stop(Stop),
}

impl From<Full> for Pause {
    fn from(_: Full) -> Self {
        Pause::Full
    }
}

impl From<Stop> for Pause {
    fn from(stop: Stop) -> Self {
        Pause::Stop(stop)
    }
}

/// Takes the workers' reasons. Gives a stop if any has one, and otherwise whether to grow.
fn must_grow<'a>(pauses: impl Iterator<Item = &'a mut Option<Pause>>) -> Result<bool, Stop> {
    pauses.filter_map(Option::take).try_fold(false, |_, pause| match pause {
        Pause::Full => Ok(true),
        Pause::Stop(stop) => Err(stop),
    })
}
