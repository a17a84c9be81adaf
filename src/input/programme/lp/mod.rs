//! CPLEX's LP format, as modelling tools and solvers write it.

mod headings;
mod sections;
mod tokens;

use super::model::Model;
use crate::base::error::{Result, require};

pub fn read(text: &str) -> Result<Model<'_>> {
    let read = tokens::of(text).and_then(|tokens| sections::read(text, &tokens));
    require!(
        read.is_ok() || !is_of_lp_solve(text),
        "this is lp_solve's own LP format, and fgor reads CPLEX's; convert it with `lp_solve -parse FILE -wfmps FILE.mps`"
    );
    read
}

/// There the objective begins with `max:` or `min:`, and each statement ends with a semicolon.
fn is_of_lp_solve(text: &str) -> bool {
    let is_an_objective = |line: &str| {
        let opening = line.split_once(':').map_or("", |(opening, _)| opening).trim().to_lowercase();
        ["max", "min", "maximise", "minimise", "maximize", "minimize"].contains(&opening.as_str())
    };
    text.contains(';') && text.lines().any(is_an_objective)
}
