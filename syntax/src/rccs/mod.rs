//! RCCS.
