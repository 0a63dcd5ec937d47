//! What partial-order reduction saves.

fn main() {}
