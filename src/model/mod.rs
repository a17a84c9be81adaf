//! What is stated: each agent's cost and own set, the priced rows, and their names.

pub mod agent;
pub mod dual_kind;
pub mod names;
pub mod primal;
pub mod rows;
pub mod shared_box;
pub mod smooth;
