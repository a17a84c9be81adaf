//! Any cost that the composition rules prove convex: the cone programme of its tree, by Clarabel.

use super::solver::{Solved, Solver};
use crate::base::budget::{Budget, Unfinished};
use crate::base::conic::{Finding, Programme};
use crate::base::vector::largest_magnitude;
use crate::model::agent::Agent;
use crate::model::cones::Frame;
use crate::model::epigraph::Epigraph;

/// For an agent with so many kinks, rows, or variables in a curved row that a dense active set would be slow.
#[derive(Debug, Clone)]
struct Cone {
    last: Vec<f64>,
}

pub fn for_agent(agent: &Agent, _near: &[f64]) -> Option<Box<dyn Solver>> {
    let is_curved = agent.formula().is_some() || !agent.convex_rows().is_empty();
    let is_large = agent.has_many_sparse_rows() || is_curved && Epigraph::of(agent).is_large();
    (agent.has_cones() && is_large).then(|| Box::new(Cone { last: agent.starting_point() }) as Box<dyn Solver>)
}

impl Solver for Cone {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        self.last = minimiser(agent, prices, &self.last, budget)?;
        answer.copy_from_slice(&self.last);
        Ok(agent.value(answer))
    }
}

/// It is scaled for an answer of about the size of `near`, and then once more for the answer that it finds.
pub fn minimiser(agent: &Agent, prices: &[f64], near: &[f64], budget: &Budget) -> Result<Vec<f64>, Unfinished> {
    const ATTEMPTS: usize = 3;
    let mut centre = near.to_vec();
    for attempt in (0..ATTEMPTS).filter(|_| agent.has_cones()) {
        let largest =
            Some(largest_magnitude(centre.iter().copied())).filter(|largest| largest.is_normal()).unwrap_or(1.0);
        let unit = |index: usize| {
            Some(centre[index].abs().max(0.01 * largest).min(agent.upper[index] - agent.lower[index]))
                .filter(|unit| *unit > 0.0)
                .unwrap_or(1.0)
        };
        let units: Vec<f64> = (0..centre.len())
            .map(|index| if attempt == 0 { unit(index).max(agent.span(index, 0.0).min(1.0)) } else { unit(index) })
            .collect();
        let mut programme = Programme::default();
        let frame = Frame::new(&mut programme, &centre, &units);
        frame.add_agent(&mut programme, agent, prices);
        programme.divide_cost(programme.largest_cost());
        let Finding::Solved(solution) = programme.solve(1e-12, budget) else { break };
        centre = frame
            .point(&solution.point)
            .iter()
            .enumerate()
            .map(|(index, value)| value.clamp(agent.lower[index], agent.upper[index]))
            .collect();
        if solution.is_accurate && agent.value(&centre).is_finite() && agent.violation(&centre) <= 1e-7 {
            return Ok(centre);
        }
    }
    Err(budget.ending().map_or(Unfinished::WorkLimit, Unfinished::Ended))
}
