//! Saved traces, in the Informal Trace Format. Our steps are in each `#meta`.
//!
//! Some readers take only strings for the fields that a tool adds to a `#meta`, so our lists are
//! JSON inside a string.
//!
//! Every version of this format must stay readable. docs/traces.md describes it.

mod read;
mod write;

use std::path::Path;

use statelens_analysis::runs::SavedRun;

pub(crate) use self::read::parse;
pub(crate) use self::write::Itf;

const FORMAT_VERSION: u64 = 1;
const MAX_TRACE_BYTES: usize = 1 << 30;

pub(crate) fn load(path: &Path) -> Result<SavedRun, String> {
    let bytes = crate::source::read_bytes(path, MAX_TRACE_BYTES)?;
    let text = crate::encoding::decode(&bytes).map_err(str::to_owned);
    text.and_then(|text| parse(&text)).map_err(|problem| format!("cannot read the trace {}: {problem}", path.display()))
}
