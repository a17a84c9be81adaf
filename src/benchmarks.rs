//! What the benchmarks and the pictures in `assets/` need of the crate's insides. No promise is made about any item here.

use std::ops::Range;

use ndarray::{ArrayView1, ArrayView2};

use crate::Problem;
use crate::base::budget::Budget;
use crate::base::conic::{Finding, Programme};
use crate::base::error::Result;
use crate::base::hessian::Hessian;
use crate::lab::scene::Scene;
use crate::model::agent::Agent;
use crate::model::cones::Frame;
use crate::tui::headless::Headless;

/// H and c of an agent's ½yᵀHy + c·y.
pub fn quadratic_part(problem: &Problem, agent: usize) -> Option<(ArrayView2<'_, f64>, ArrayView1<'_, f64>)> {
    let agent = problem.primal()?.agents.get(agent).filter(|agent| agent.nonlinear.is_none())?;
    let Hessian::Dense(hessian) = &agent.hessian else { return None };
    Some((hessian.view(), agent.linear.view()))
}

/// The same problem set up afresh, as `--no-referee` does it.
pub fn without_referee(problem: &Problem) -> Option<std::sync::Arc<Problem>> {
    let again = Problem::with_costs(problem.primal()?.clone(), None, &Budget::unlimited()).ok()?;
    Some(again.without_referee(crate::run::criterion::Absence::Declined).into())
}

/// The cost that one solve by Clarabel finds, with no scaling, polish or check.
pub fn solve_by_clarabel(problem: &Problem) -> Option<f64> {
    let (primal, mut programme) = (problem.primal()?, Programme::default());
    let start = primal.starting_point();
    let frame = Frame::new(&mut programme, &start, &vec![1.0; start.len()]);
    for row in primal.coupling.to_rows() {
        frame.add_row(&mut programme, &row);
    }
    for (agent, span) in primal.parts() {
        frame.part(span).add_agent(&mut programme, agent, &vec![0.0; agent.size()]);
    }
    let Finding::Solved(solution) = programme.solve_as_it_comes() else { return None };
    Some(primal.value(&frame.point(&solution.point)))
}

/// Each agent's answer to these prices, by a solve of Clarabel.
pub fn answer_by_clarabel(problem: &Problem, multipliers: &[f64]) -> Vec<f64> {
    let prices = problem.outline.prices(multipliers);
    let answer = |(agent, span): (&Agent, Range<usize>)| {
        let (mut programme, size) = (Programme::default(), span.len());
        let frame = Frame::new(&mut programme, &vec![0.0; size], &vec![1.0; size]);
        frame.add_agent(&mut programme, agent, &prices[span]);
        if let Finding::Solved(solution) = programme.solve_as_it_comes() { solution.point } else { Vec::new() }
    };
    problem.primal().iter().flat_map(|primal| primal.parts()).flat_map(answer).collect()
}

/// The dashboard as an SVG picture, with a frame after each string of keys.
pub fn film(preset: &str, methods: &[&str], [width, height]: [u16; 2], keys: &[&str]) -> Result<String> {
    let mut scene = Scene::open(preset.as_ref(), &Default::default(), &Budget::unlimited())?;
    if !methods.is_empty() {
        scene = scene.with_plans(methods.iter().map(|method| method.parse()).collect::<Result<_>>()?);
    }
    Ok(Headless::showing(scene, (width, height).into()).film(keys.iter().copied()))
}
