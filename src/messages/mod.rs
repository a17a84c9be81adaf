//! What passes between the server and the agents, and what both are told beforehand.

pub mod coding;
pub mod exchange;
pub mod iterate;
pub mod proximal;
pub mod setup;
pub mod transport;
pub mod uplink;
pub mod wire;
