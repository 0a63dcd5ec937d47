//! Checks in a child process, so that cancelling is immediate, memory returns to the system, and a
//! crash costs one check. Both directions carry one JSON value to a line.

mod child;
mod handle;
mod pace;

use serde::{Deserialize, Serialize};
use statelens_analysis::Inputs;
use statelens_analysis::checks::CheckReport;

pub(crate) use child::serve;
pub(crate) use handle::Worker;
pub(crate) use pace::{Pace, watched};

#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    pub(crate) inputs: Inputs,
    pub(crate) flags: String,
    /// The flags that count where neither `flags` nor the model says otherwise.
    pub(crate) defaults: String,
    pub(crate) survey: bool,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum News {
    Progress(Pace),
    /// The last news of a job.
    Ended(Result<CheckReport, String>),
}
