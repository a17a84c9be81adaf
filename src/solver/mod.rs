//! One run, one step at a time.

pub mod advice;
mod average;
pub mod ledger;
pub mod method;
pub mod parameter;
pub mod plan;
pub mod record;
pub mod rules;
pub mod run;
pub mod server;
pub mod start;
mod tally;
#[cfg(test)]
mod tests;
