//! The reduction against the whole state graph, on seeded models.

mod analysis;
mod corners;
pub(crate) mod models;
mod stuttering;
mod verdicts;
