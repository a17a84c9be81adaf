//! Questions about an agent's own set, whatever its cost.

use ndarray::Array1;
use rayon::prelude::*;

use super::active_set::{ActiveSet, NoMinimum};
use super::solvers::integer::IntegerSolver;
use super::solvers::newton::tangent;
use crate::agents::solvers::cone;
use crate::base::budget::Budget;
use crate::base::conic::{Finding, Programme};
use crate::base::error::{Result, bad_input};
use crate::base::hessian::Hessian;
use crate::base::limits;
use crate::base::tolerance::REFEREE_MEETS;
use crate::base::vector::{dot, norm};
use crate::model::agent::Agent;
use crate::model::cones::Frame;
use crate::model::primal::Primal;

/// Refuses the first agent whose rows no solver here could factor.
pub fn refuse_too_dense(primal: &Primal) -> Result<()> {
    let Some(index) = primal.agents.iter().position(Agent::rows_fill_in) else { return Ok(()) };
    let cause = limits::too_dense(primal.agents[index].size(), "its own rows have no sparse factor");
    Err(bad_input!("{} is too large: {cause}", primal.describe_agent(index)))
}

/// Refuses the first agent that has no point to answer with.
pub fn refuse_empty(primal: &Primal) -> Result<()> {
    match primal.agents.par_iter().position_first(|agent| agent.constraints.is_some() && is_empty(agent)) {
        Some(index) => Err(bad_input!(
            "the problem is infeasible: the set of {} is empty, since no point within its bounds meets all its own constraints",
            primal.describe_agent(index)
        )),
        None => Ok(()),
    }
}

fn is_empty(agent: &Agent) -> bool {
    let (start, zeros) = (agent.starting_point(), vec![0.0; agent.size()]);
    if !agent.integers().is_empty() {
        return IntegerSolver::new(agent).minimise(&zeros, &mut zeros.clone(), &Budget::unlimited())
            == Err(NoMinimum::Infeasible);
    }

    if agent.convex_rows().is_empty() && !agent.suits_sparse_factors() {
        return tangents_leave_no_point(agent);
    }
    let mut programme = Programme::default();
    Frame::new(&mut programme, &start, &vec![1.0; start.len()]).add_agent(
        &mut programme,
        &agent.without_cost(),
        &zeros,
    );
    matches!(programme.solve(REFEREE_MEETS, &Budget::unlimited()), Finding::Infeasible(_))
        // The active set confirms it, where its dense tableau fits.
        && (agent.size() > limits::DENSE_VARIABLES || tangents_leave_no_point(agent))
}

/// Kelley's cutting planes. A tangent of a convex row holds on all of the set, so if they leave no point, there is none.
fn tangents_leave_no_point(agent: &Agent) -> bool {
    const MOST_ROUNDS: usize = 200;
    let mut rows = agent.rows().to_vec();
    let mut point = agent.starting_point();
    for _ in 0..MOST_ROUNDS {
        let mut active_set = ActiveSet::new([&agent.lower.to_vec(), &agent.upper.to_vec()], &rows, &point);
        // Staying near the last point makes the tangents close in on one place.
        if !agent.convex_rows().is_empty() {
            active_set.set_hessian(&Hessian::Diagonal(Array1::ones(point.len())), &point);
        }
        if let Err(failure) = active_set.minimise(&vec![0.0; point.len()], &Budget::unlimited()) {
            return failure == NoMinimum::Infeasible;
        }
        active_set.point(&mut point);
        let known = rows.len();
        for missed in agent.convex_rows().iter().filter(|row| row.value(&point) > REFEREE_MEETS * row.magnitude(&point))
        {
            match tangent(missed, &point) {
                Some(row) => rows.push(row),
                // A convex function is least where it has no slope.
                None if missed.gradient(&point).is_empty() && missed.value(&point).is_finite() => return true,
                None => {}
            }
        }
        if rows.len() == known {
            break;
        }
    }
    false
}

/// The largest direction·y in its set. `None` if there is none, or it cannot be found.
pub fn support(agent: &Agent, direction: &[f64]) -> Option<f64> {
    /// A solver that has got this far out is on its way to infinity.
    const ENDLESS: f64 = 1e9;
    let bare = agent.without_cost();
    let point = if bare.convex_rows().is_empty() && !agent.suits_sparse_factors() {
        let mut point = bare.starting_point();
        let mut active_set = ActiveSet::new([&bare.lower.to_vec(), &bare.upper.to_vec()], bare.rows(), &point);
        active_set.minimise(&Vec::from_iter(direction.iter().map(|entry| -entry)), &Budget::unlimited()).ok()?;
        active_set.point(&mut point);
        point
    } else {
        cone::minimiser(&bare, direction, &bare.starting_point(), &Budget::unlimited())
            .ok()
            .filter(|point| norm(point) < ENDLESS)?
    };
    Some(dot(direction, &point))
}

/// Whether its constraints hold this variable in on both sides.
pub fn bounds_variable(agent: &Agent, variable: usize) -> bool {
    let mut direction = vec![0.0; agent.size()];
    agent.constraints.is_some()
        && [1.0, -1.0].into_iter().all(|side| {
            direction[variable] = side;
            support(agent, &direction).is_some()
        })
}
