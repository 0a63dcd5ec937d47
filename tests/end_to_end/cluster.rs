//! `check` as one of several ranks.
