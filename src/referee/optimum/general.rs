//! Any coupling and any cost: Newton's method, with Clarabel for each step, until the checks are passed.

use std::sync::Arc;

use super::check::{Checker, MET, proves_infeasible, proves_unbounded};
use super::solution::{Candidate, Optimum};
use super::step::{self, Step};
use super::units::{Guess, Units};
use crate::base::error::{Result, bad_input, require};
use crate::base::progress::Watcher;
use crate::base::vector::{dot, set_along};
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;
use crate::model::rows::dual_kind::DualKind;
use crate::referee::corner::finite_ends;

/// A doubt below this share of the terms of p* ends the search.
const SETTLED: f64 = 1e-12;
/// Newton's method gains only a factor of 2/3 a step on y⁴, and a box may be 1e30 wide.
const MOST_STEPS: u64 = 300;
/// Wider units are tried in turn when a step gains nothing.
const ZOOMS: [f64; 3] = [1.0, 1e4, 1e8];
/// A point that violates a row by more than this share is no answer at all.
const UNMET: f64 = 1e-5;

pub fn solve(primal: &Arc<Primal>, dual_kind: DualKind, watcher: &dyn Watcher) -> Result<Optimum> {
    let rows = primal.coupling.to_rows();
    let start = Candidate { point: primal.starting_point(), multipliers: vec![0.0; rows.len()] };
    let mut checker = Checker::new(primal, dual_kind, &finite_ends(primal)[1]);
    let mut best: Option<Optimum> = None;
    for guess in [Guess::Reach, Guess::Rows, Guess::AsStated] {
        match step::from(&start, primal, &rows, &Units::guessed(guess, primal, &rows, &start.point))? {
            Step::To(first) => {
                let found = refine(checker.examine(first), primal, &rows, &mut checker, watcher)?;
                if dual_kind == DualKind::Unbounded {
                    // Newton's method chases a cost such as −log y outwards, and never settles.
                    let travelled: Vec<f64> =
                        found.point.iter().zip(&start.point).map(|(to, from)| to - from).collect();
                    refuse_if_unbounded(primal, &rows, &found.point, &travelled)?;
                }
                if best.as_ref().is_none_or(|best| is_better(&found, best)) {
                    best = Some(found);
                }
            }
            Step::Infeasible(weights) => {
                require!(
                    !proves_infeasible(primal, &rows, &weights),
                    "the problem is infeasible: no point within the agents' bounds meets every row"
                );
            }
            Step::Unbounded(direction) => refuse_if_unbounded(primal, &rows, &start.point, &direction)?,
            Step::Lost => {}
        }
        if best.as_ref().is_some_and(|best| best.violation <= MET && best.is_trusted()) {
            break;
        }
    }
    best.filter(|best| best.violation <= UNMET && best.value.is_finite()).ok_or_else(|| {
        bad_input!(
            "the central solver found neither a point that meets every row nor a proof that there is none; \
             the rows may miss each other by a hair, or their numbers may differ too much in size"
        )
    })
}

fn refuse_if_unbounded(primal: &Primal, rows: &[SparseRow], from: &[f64], direction: &[f64]) -> Result<()> {
    let Some(variable) = proves_unbounded(primal, rows, from, direction) else { return Ok(()) };
    Err(bad_input!(
        "the problem is unbounded: from any point that meets the rows, the cost falls without end as {} {}; give it a bound",
        primal.describe_variable(variable),
        if direction[variable] > 0.0 { "rises" } else { "falls" }
    ))
}

fn is_better(found: &Optimum, best: &Optimum) -> bool {
    if found.violation.max(best.violation) > MET { found.violation < best.violation } else { found.doubt < best.doubt }
}

fn is_settled(optimum: &Optimum) -> bool {
    optimum.violation <= MET && optimum.doubt <= (SETTLED * optimum.magnitude).max(1e-30)
}

fn refine(
    first: Optimum,
    primal: &Primal,
    rows: &[SparseRow],
    checker: &mut Checker<'_>,
    watcher: &dyn Watcher,
) -> Result<Optimum> {
    let is_quadratic = primal.agents.iter().all(|agent| agent.hessian().is_some());
    // The model of a quadratic is exact, so a step that gains nothing will not be followed by one that does.
    let patience = if is_quadratic { ZOOMS.len() } else { 4 * ZOOMS.len() };
    let (mut best, mut current) = (first.clone(), first);
    let mut idle = 0;
    for steps in 0..MOST_STEPS {
        if is_settled(&best) || idle >= patience {
            break;
        }
        watcher.reached("finding p*", steps, MOST_STEPS)?;
        let units = Units::round(&current, primal, ZOOMS[idle % ZOOMS.len()]);
        let centre = Candidate { point: current.point.clone(), multipliers: current.multipliers.clone() };
        let Step::To(mut next) = step::from(&centre, primal, rows, &units)? else {
            idle += 1;
            continue;
        };
        if !is_quadratic && current.violation <= UNMET {
            shorten(&mut next, &centre.point, primal);
        }
        let found = checker.examine(next);
        let has_fallen = !is_quadratic && current.value - found.value > 1e-3 * found.magnitude;
        let has_gained =
            found.doubt < 0.9 * best.doubt || (best.violation > MET && found.violation < 0.5 * best.violation);
        idle = if has_gained || has_fallen { 0 } else { idle + 1 };
        if is_better(&found, &best) {
            best = found.clone();
        }
        current = if is_quadratic || !found.value.is_finite() { best.clone() } else { found };
    }
    Ok(best)
}

/// Halves the step for as long as that lowers the Lagrangian by more than rounding.
fn shorten(next: &mut Candidate, from: &[f64], primal: &Primal) {
    let lagrangian =
        |point: &[f64]| primal.value(point) - dot(&next.multipliers, &primal.slope(point, &next.multipliers));
    let mut height = lagrangian(&next.point);
    let change: Vec<f64> = next.point.iter().zip(from).map(|(to, from)| to - from).collect();
    let mut shorter = from.to_vec();
    for halvings in 1..200 {
        set_along(&mut shorter, from, 0.5f64.powi(halvings), &change);
        let there = lagrangian(&shorter);
        if height.is_finite() && there >= height - 1e-13 * height.abs() {
            return;
        }
        height = there;
        next.point.copy_from_slice(&shorter);
    }
}
