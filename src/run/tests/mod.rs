//! Claims about the solver, checked on seeded random problems and on the paper's examples.

mod admm;
mod agents;
mod examples;
mod formulas;
mod integers;
mod optimum;
mod problems;
mod ray;
mod referee;
mod rules;
mod sets;
mod walk;

use std::sync::Arc;

use super::Run;
use super::problem::Problem;
use super::record::Settings;

fn begin(problem: &Arc<Problem>, method: &str, tolerance: f64) -> Run {
    Run::new(problem, &method.parse().unwrap(), Settings { tolerance, ..Settings::default() })
}

fn finish(mut run: Run) -> Run {
    while run.step().is_none() {}
    run
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance:e} of {expected}");
}
