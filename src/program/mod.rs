//! The user's own program as the agents. It gets prices on its standard input, and answers on its standard output.

pub mod agents;
mod consistency;
mod copy;
mod crew;
pub mod digits;
pub mod journal;
mod log;
mod memory;
pub mod oracle;
pub mod process;
mod protocol;
pub mod ray;
pub mod setup;
pub mod shape;
