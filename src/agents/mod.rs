//! How agents answer a price. They know their own part of the model, and what the server broadcasts.

pub mod active_set;
mod augmented;
pub mod corner;
pub mod curvature;
pub mod dual;
pub mod dual_kind;
pub mod local;
pub mod own_set;
pub mod receiver;
pub mod solvers;
pub mod team;
