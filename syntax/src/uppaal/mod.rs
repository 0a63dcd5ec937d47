//! UPPAAL.
