//! The agents' own sets, where each has two variables.

use super::field::Window;
use super::plane::Spot;
use crate::agents::solvers::LocalSolver;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::vector::largest_magnitude;
use crate::model::agent::Agent;
use crate::run::problem::Problem;

/// As many as have colours of their own.
const MOST_AGENTS: usize = 8;
const POINTS: usize = 120;

pub struct Outlines {
    pub window: Window,
    /// For each of the first agents, a closed line round its set.
    pub lines: Vec<Vec<Spot>>,
}

impl Outlines {
    /// `None` unless every agent has two variables, and some have constraints.
    pub fn new(problem: &Problem, budget: &Budget) -> Result<Option<Self>> {
        let Some((primal, optimum)) = problem.primal().zip(problem.known_optimum()) else { return Ok(None) };
        let agents = &primal.agents;
        if agents.iter().any(|agent| agent.size() != 2) || agents.iter().all(|agent| agent.constraints.is_none()) {
            return Ok(None);
        }

        let reach = 3.0 * (1.0 + largest_magnitude(optimum.point.iter().copied()));
        let mut lines = Vec::new();
        for agent in agents.iter().take(MOST_AGENTS) {
            budget.reached("tracing the sets", lines.len() as u64, MOST_AGENTS as u64)?;
            lines.push(outline(agent, reach));
        }
        let spots: Vec<Spot> = lines.concat();
        let ends = |of: fn(&Spot) -> f64| {
            let (low, high) = spots
                .iter()
                .map(of)
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), own| (low.min(own), high.max(own)));
            let margin = if high > low { 0.06 * (high - low) } else { 1.0 };
            [low - margin, high + margin]
        };
        let ([left, right], [bottom, top]) = (ends(|spot| spot.x), ends(|spot| spot.y));
        let window = Window { low: Spot { x: left, y: bottom }, high: Spot { x: right, y: top } };
        Ok((!spots.is_empty()).then_some(Self { window, lines }))
    }
}

/// What the agent would answer, with no cost, to a price that turns once round. An open side ends at `reach`.
fn outline(agent: &Agent, reach: f64) -> Vec<Spot> {
    let mut bare = agent.without_cost();
    bare.lower.mapv_inplace(|end| if end.is_finite() { end } else { -reach });
    bare.upper.mapv_inplace(|end| if end.is_finite() { end } else { reach });
    let widths: Vec<f64> = bare.implied_ranges().iter().map(|range| (range.high - range.low).max(1e-9)).collect();
    let mut solver = LocalSolver::new(&bare, &bare.starting_point());
    let point = |turn: usize| {
        let angle = std::f64::consts::TAU * (turn as f64 + 0.3) / POINTS as f64;
        let answer = solver.answer(&bare, &[angle.cos() / widths[0], angle.sin() / widths[1]])?;
        Some(Spot { x: answer[0], y: answer[1] })
    };
    (0..=POINTS).filter_map(point).collect()
}
