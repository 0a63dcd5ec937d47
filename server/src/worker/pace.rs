//! How fast a search is going.

use std::fmt;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use statelens_analysis::counted;
use statelens_checker::Monitor;

const INTERVAL: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Pace {
    states: u64,
    elapsed: Duration,
}

impl fmt::Display for Pace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} in {:.1} s", counted(self.states, "state"), self.elapsed.as_secs_f64())
    }
}

/// Runs `search`, and calls `report` from another thread for as long as it lasts.
pub(crate) fn watched<T>(search: impl FnOnce(&Monitor) -> T, report: impl Fn(Pace) + Send) -> T {
    let (monitor, start) = (&Monitor::default(), Instant::now());
    std::thread::scope(|scope| {
        let (_running, ended) = channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                report(Pace { states: monitor.progress().states, elapsed: start.elapsed() });
            }
        });
        search(monitor)
    })
}
