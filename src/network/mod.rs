//! Agents in other processes and on other machines, over zenoh.
//!
//! A host joins with one standing query, and its orders are the replies. Zenoh sends a reply only to whoever asked, so no
//! host sees another's share. Answers are published under the host's secret token, and only the server may subscribe.

pub mod address;
pub mod agents;
pub mod carried;
mod check;
pub mod federation;
pub mod host;
pub mod hub;
pub mod invitation;
pub mod line;
mod link;
mod protocol;
pub mod remote;
mod roster;
pub mod spawn;
pub mod summary;
#[cfg(test)]
mod tests;
