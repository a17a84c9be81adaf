//! Linear and quadratic programmes from other tools.

pub mod mps;
