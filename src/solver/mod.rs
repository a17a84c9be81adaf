//! One run, one step at a time.

pub mod advice;
pub mod agents;
mod anchor;
mod average;
pub mod coding;
pub mod ledger;
pub mod message;
pub mod method;
pub mod parameter;
pub mod plan;
pub mod record;
mod referee;
pub mod rules;
pub mod run;
pub mod server;
pub mod start;
mod tally;
#[cfg(test)]
mod tests;
pub mod venue;
pub mod wire;
