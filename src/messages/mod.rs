//! What passes between the server and the agents, and what both are told beforehand.

pub mod coding;
pub mod exchange;
pub mod iterate;
#[cfg(feature = "network")]
pub mod narrow;
pub mod proximal;
pub mod setup;
pub mod transport;
pub mod uplink;
pub mod wire;
