//! How agents answer a price. They know their own part of the model, and what the server broadcasts.

pub mod curvature;
pub mod dual;
pub mod local;
pub mod solvers;
pub mod team;
