//! The user's own program as the agents. It gets prices on its standard input, and answers on its standard output.

pub mod agents;
mod consistency;
mod log;
mod memory;
pub mod oracle;
pub mod process;
mod protocol;
pub mod ray;
pub mod setup;
