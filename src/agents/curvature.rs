//! What an agent tells the server of its cost, so that ρ can be chosen.

use crate::messages::coding::nearest_quarters;
use crate::messages::exchange::NO_CURVATURE;
use crate::model::agent::Agent;

/// As a share of the mean curvature.
const FLOOR: f64 = 0.03;
/// With a relaxed step, a ρ a little above the curvature is the fastest.
const STIFFER: f64 = 1.5;

fn coded(curvature: f64) -> i16 {
    if curvature.is_normal() && curvature > 0.0 { nearest_quarters(curvature) as i16 } else { NO_CURVATURE }
}

pub fn of_each_variable(agent: &Agent) -> impl Iterator<Item = i16> {
    agent.apparent_curvatures().into_iter().map(coded)
}

/// Between the arithmetic and the harmonic mean of the Hessian's eigenvalues, which two traces give.
pub fn of_agent(agent: &Agent) -> i16 {
    let size = agent.size();
    let curvatures = agent.apparent_curvatures();
    let mean = curvatures.sum() / size as f64;
    let mut hessian = agent.hessian_at(&agent.starting_point()).into_owned();
    // A flat direction is no reason to let go of the others.
    hessian.diag_mut().assign(&(curvatures + FLOOR * mean));
    let harmonic = hessian.trace_of_inverse().map_or(mean, |trace| size as f64 / trace);
    coded(STIFFER * (mean * harmonic).sqrt())
}
