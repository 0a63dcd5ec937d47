//! Speed and memory of the explicit search.

fn main() {}
