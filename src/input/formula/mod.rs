//! Costs and constraints that are typed as formulas.

mod convexity;
mod cost;
mod parser;

pub use cost::{constraint, cost};
pub use parser::{Mistake, Variables, check_name};
