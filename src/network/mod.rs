//! Agents in other processes and on other machines, over zenoh.
//!
//! A host asks the server for its orders with a query, and the next query carries its answer. Zenoh sends a reply only to
//! whoever asked, so no host sees another's share or speaks in its name.

mod agents;
mod check;
pub mod federation;
pub mod host;
pub mod hub;
pub mod invitation;
mod link;
mod protocol;
mod roster;
pub mod spawn;
#[cfg(test)]
mod tests;
