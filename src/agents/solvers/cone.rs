//! Any cost that the composition rules prove convex: the cone programme of its tree, by Clarabel.
//!
//! An interior point method starts afresh at each price, but its factors are sparse. So it takes the agents that have
//! too many rows or kinks for a dense active set.

use super::solver::{Solved, Solver};
use crate::base::budget::{Budget, Unfinished};
use crate::base::conic::{Finding, Programme, multiplier};
use crate::base::vector::size_or_one;
use crate::model::agent::Agent;
use crate::model::cones::Frame;
use crate::model::epigraph::Epigraph;

/// What Clarabel is asked for, and the share of its terms by which its answer may then miss a row.
const TOLERANCE: f64 = 1e-12;
const MISSED_ROW: f64 = 1e-7;
/// What Clarabel has found.
pub struct Interior {
    pub point: Vec<f64>,
    /// One for each of the agent's linear rows. It is positive at a row's upper end, and negative at its lower.
    pub multipliers: Vec<f64>,
}

#[derive(Debug, Clone)]
struct Cone {
    last: Vec<f64>,
}

pub fn for_agent(agent: &Agent, _near: &[f64]) -> Option<Box<dyn Solver>> {
    let is_curved = agent.formula().is_some() || !agent.convex_rows().is_empty();
    let is_large = agent.suits_sparse_factors() || is_curved && Epigraph::of(agent).is_large();
    if !agent.has_cones() || !is_large {
        return None;
    }
    Some(Box::new(Cone { last: agent.starting_point() }))
}

impl Solver for Cone {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        self.last = minimiser(agent, prices, &self.last, budget)?;
        answer.copy_from_slice(&self.last);
        Ok(agent.value(answer))
    }
}

pub fn minimiser(agent: &Agent, prices: &[f64], near: &[f64], budget: &Budget) -> Result<Vec<f64>, Unfinished> {
    Ok(solve(agent, prices, near, budget)?.point)
}

/// It is scaled for an answer of about the size of `near`, and then once more for the answer that it finds.
pub fn solve(agent: &Agent, prices: &[f64], near: &[f64], budget: &Budget) -> Result<Interior, Unfinished> {
    const ATTEMPTS: usize = 3;
    let attempts = if agent.has_cones() { ATTEMPTS } else { 0 };
    let mut centre = near.to_vec();
    for attempt in 0..attempts {
        let mut units = units_at(agent, &centre);
        if attempt == 0 {
            // The answer may lie far from the first guess.
            for (index, unit) in units.iter_mut().enumerate() {
                *unit = unit.max(agent.span(index, 0.0).min(1.0));
            }
        }
        let mut programme = Programme::default();
        let frame = Frame::new(&mut programme, &centre, &units);
        let ends_of_rows = frame.add_agent(&mut programme, agent, prices);
        let cost_unit = programme.largest_cost();
        programme.divide_cost(cost_unit);
        let Finding::Solved(solution) = programme.solve(TOLERANCE, budget) else { break };
        centre = frame.point(&solution.point);
        for (index, value) in centre.iter_mut().enumerate() {
            *value = value.clamp(agent.lower[index], agent.upper[index]);
        }
        if solution.is_accurate && agent.value(&centre).is_finite() && agent.violation(&centre) <= MISSED_ROW {
            let multipliers = ends_of_rows.iter().map(|ends| cost_unit * multiplier(ends, &solution.duals)).collect();
            return Ok(Interior { point: centre, multipliers });
        }
    }
    Err(budget.ending().map_or(Unfinished::WorkLimit, Unfinished::Ended))
}

/// Each variable's size at this point. It is at least a hundredth of the largest, and at most the variable's range.
fn units_at(agent: &Agent, point: &[f64]) -> Vec<f64> {
    let least = 0.01 * size_or_one(point.iter().copied());
    let mut units = Vec::with_capacity(point.len());
    for (index, value) in point.iter().enumerate() {
        let unit = value.abs().max(least).min(agent.upper[index] - agent.lower[index]);
        units.push(if unit > 0.0 { unit } else { 1.0 });
    }
    units
}
