//! What is stated: each agent's cost and own set, the priced rows, and their names.

pub mod agent;
pub mod agreement;
pub mod centre;
pub mod cones;
pub mod copies;
mod effort;
pub mod epigraph;
pub mod least_squares;
pub mod linear;
pub mod logistic;
pub mod names;
pub mod outline;
pub mod primal;
pub mod rows;
pub mod sense;
