//! Questions about an agent's own set, whatever its cost.

use rayon::prelude::*;

use super::active_set::{ActiveSet, NoMinimum};
use super::solvers::integer::IntegerSolver;
use crate::agents::solvers::cone;
use crate::base::conic::{Finding, Programme};
use crate::base::error::{Result, bad_input};
use crate::base::progress::Interrupt;
use crate::base::vector::{dot, norm};
use crate::model::agent::Agent;
use crate::model::cones::Frame;
use crate::model::primal::Primal;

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
        return IntegerSolver::new(agent).minimise(&zeros, &mut zeros.clone(), &Interrupt::default())
            == Err(NoMinimum::Infeasible);
    }

    if agent.convex_rows().is_empty() {
        let mut active_set = ActiveSet::new([&agent.lower.to_vec(), &agent.upper.to_vec()], agent.rows(), &start);
        return active_set.minimise(&zeros, &Interrupt::default()) == Err(NoMinimum::Infeasible);
    }
    let mut programme = Programme::default();
    Frame::new(&mut programme, &start, &vec![1.0; start.len()]).add_agent(
        &mut programme,
        &agent.without_cost(),
        &zeros,
    );
    matches!(programme.solve(1e-9, &Interrupt::default()), Finding::Infeasible(_))
}

/// The largest direction·y in its set. `None` if there is none, or it cannot be found.
pub fn support(agent: &Agent, direction: &[f64]) -> Option<f64> {
    /// A solver that has got this far out is on its way to infinity.
    const ENDLESS: f64 = 1e9;
    let bare = agent.without_cost();
    let point = if bare.convex_rows().is_empty() {
        let mut point = bare.starting_point();
        let mut active_set = ActiveSet::new([&bare.lower.to_vec(), &bare.upper.to_vec()], bare.rows(), &point);
        active_set.minimise(&Vec::from_iter(direction.iter().map(|own| -own)), &Interrupt::default()).ok()?;
        active_set.point(&mut point);
        point
    } else {
        cone::minimiser(&bare, direction, &bare.starting_point(), &Interrupt::default())
            .ok()
            .filter(|point| norm(point) < ENDLESS)?
    };
    Some(dot(direction, &point))
}

/// Whether its constraints hold this variable in on both sides.
pub fn bounds_variable(agent: &Agent, variable: usize) -> bool {
    let along = |side: f64| Vec::from_iter((0..agent.size()).map(|index| if index == variable { side } else { 0.0 }));
    agent.constraints.is_some() && [1.0, -1.0].into_iter().all(|side| support(agent, &along(side)).is_some())
}
