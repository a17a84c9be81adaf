//! CPLEX's LP format, as modelling tools and solvers write it.

mod headings;
mod sections;
mod tokens;

use super::model::Model;
use crate::base::error::Result;

pub fn read(text: &str) -> Result<Model<'_>> {
    sections::read(text, &tokens::of(text)?)
}
