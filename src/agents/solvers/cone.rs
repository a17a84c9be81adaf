//! Any cost that the composition rules prove convex: the cone programme of its tree, by Clarabel.
//!
//! An interior point method starts afresh at each price, but its factors are sparse. So it takes the agents that have
//! too many variables, rows or kinks for a dense active set.

use super::solver::{Solved, Solver};
use crate::base::budget::{Budget, Unfinished};
use crate::base::conic::{Finding, Programme};
use crate::base::vector::largest_magnitude;
use crate::model::agent::Agent;
use crate::model::cones::Frame;
use crate::model::epigraph::Epigraph;

/// What Clarabel is asked for, and the share of its terms by which its answer may then miss a row.
const TOLERANCE: f64 = 1e-12;
const MISSED_ROW: f64 = 1e-7;
/// An interior point never reaches a bound, so one within this share of its range is put on it.
const AT_A_BOUND: f64 = 1e-10;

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
        // A flag compares the answer with its corner. Other costs may be infinite on a bound.
        if agent.nonlinear.is_none() {
            snap_to_bounds(agent, answer);
        }
        Ok(agent.value(answer))
    }
}

fn snap_to_bounds(agent: &Agent, point: &mut [f64]) {
    let size = largest_magnitude(point.iter().copied()).max(1.0);
    for (index, value) in point.iter_mut().enumerate() {
        let near = AT_A_BOUND * agent.span(index, *value).min(size);
        for bound in [agent.lower[index], agent.upper[index]] {
            if (*value - bound).abs() <= near {
                *value = bound;
            }
        }
    }
}

/// It is scaled for an answer of about the size of `near`, and then once more for the answer that it finds.
pub fn minimiser(agent: &Agent, prices: &[f64], near: &[f64], budget: &Budget) -> Result<Vec<f64>, Unfinished> {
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
        frame.add_agent(&mut programme, agent, prices);
        programme.divide_cost(programme.largest_cost());
        let Finding::Solved(solution) = programme.solve(TOLERANCE, budget) else { break };
        centre = frame.point(&solution.point);
        for (index, value) in centre.iter_mut().enumerate() {
            *value = value.clamp(agent.lower[index], agent.upper[index]);
        }
        if solution.is_accurate && agent.value(&centre).is_finite() && agent.violation(&centre) <= MISSED_ROW {
            return Ok(centre);
        }
    }
    Err(budget.ending().map_or(Unfinished::WorkLimit, Unfinished::Ended))
}

/// Each variable's size at this point. It is at least a hundredth of the largest, and at most the variable's range.
fn units_at(agent: &Agent, point: &[f64]) -> Vec<f64> {
    let largest = largest_magnitude(point.iter().copied());
    let least = 0.01 * if largest.is_normal() { largest } else { 1.0 };
    let mut units = Vec::with_capacity(point.len());
    for (index, value) in point.iter().enumerate() {
        let unit = value.abs().max(least).min(agent.upper[index] - agent.lower[index]);
        units.push(if unit > 0.0 { unit } else { 1.0 });
    }
    units
}
