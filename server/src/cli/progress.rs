//! The progress line of a check.

use std::io::IsTerminal;

use indicatif::ProgressBar;
use statelens_checker::Monitor;

use crate::worker::{Pace, watched};

/// Runs `search` with a progress line on standard error, if that is a terminal.
pub(super) fn shown<T>(search: impl FnOnce(&Monitor) -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return search(&Monitor::default());
    }
    let line = ProgressBar::new_spinner();
    let outcome = watched(search, |pace: Pace| line.set_message(pace.to_string()));
    line.finish_and_clear();
    outcome
}
