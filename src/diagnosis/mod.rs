//! Why a run is slow, and what would help. It only reads what a run shows of itself, so it needs no referee.

pub mod advice;
pub mod cause;
mod proofs;
pub mod remedy;
pub mod symptoms;
