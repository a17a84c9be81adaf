//! The priced rows, which are all that the server knows of the model.

pub mod coupling;
pub mod dual_kind;
pub mod gram;
pub mod metric;
