//! One run, one step at a time.

pub mod advice;
pub mod plan;
pub mod record;
pub mod run;
#[cfg(test)]
mod tests;
