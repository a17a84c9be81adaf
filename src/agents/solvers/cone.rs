//! Any cost that the composition rules prove convex: the cone programme of its tree, by Clarabel.

use crate::base::conic::{Finding, Programme};
use crate::base::progress::{Interrupt, Unfinished};
use crate::base::vector::largest_magnitude;
use crate::model::agent::Agent;
use crate::model::cones::Frame;

/// It is scaled for an answer of about the size of `near`, and then once more for the answer that it finds.
pub fn minimiser(
    agent: &Agent,
    prices: &[f64],
    near: &[f64],
    interrupt: &Interrupt,
) -> std::result::Result<Vec<f64>, Unfinished> {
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
        let Finding::Solved(solution) = programme.solve(1e-12, interrupt) else { break };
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
    Err(interrupt.ending().map_or(Unfinished::WorkLimit, Unfinished::Ended))
}
