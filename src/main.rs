//! The `sinopia` command.

fn main() {}
