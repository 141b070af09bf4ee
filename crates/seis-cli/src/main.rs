//! The `seis` program.

fn main() {}
