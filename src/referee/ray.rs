//! The ray along which every agent answers with its corner, so that the dual's gradient is fixed.

use std::ops::Range;

use super::corner;
use super::entry::{Line, side};
use crate::base::conic::{Finding, Programme};
use crate::base::progress::Interrupt;
use crate::base::sparse::{Entry, term};
use crate::base::vector::largest_magnitude;
use crate::messages::setup::Ray;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// A cost this steep is as good as infinitely so.
const STEEP: f64 = 1e30;

/// Why a corner has no ray.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NoRay {
    #[error("the corner ȳ already meets Ay = b, so the gradient there is 0")]
    FeasibleCorner,
    #[error("η = Aᵀs̄ points into the box at variable {} of the corner ȳ, so problem (26) is infeasible", .variable + 1)]
    PointsInward { variable: usize },
    #[error("variable {} is in no row of A, so no price can hold it at a bound", .variable + 1)]
    Uncoupled { variable: usize },
    #[error("no λ holds every variable at the corner ȳ, so problem (24) is infeasible")]
    Unreachable,
    #[error("a corner needs finite bounds, and this problem has an open one")]
    OpenBound,
    #[error("a cost is infinitely steep at the corner ȳ, so no price holds it there")]
    Steep,
}

/// A variable of a box stays at its corner while side·(price − gradient) ≥ 0.
#[derive(Clone, Copy)]
struct Condition {
    variable: usize,
    side: f64,
    gradient: f64,
}

pub fn find(primal: &Primal, corner: &[f64]) -> Result<Ray, NoRay> {
    let boxes = || primal.parts().filter(|(agent, _)| agent.constraints.is_none());
    let is_inside = |(agent, span): (&Agent, Range<usize>)| {
        corner[span].iter().enumerate().any(|(index, &end)| end != agent.lower[index] && end != agent.upper[index])
    };
    let is_steep = |(agent, span): (&Agent, Range<usize>)| {
        agent.formula().is_some()
            && !(agent.value(&corner[span.clone()]).is_finite()
                && agent.gradient(&corner[span]).iter().all(|slope| slope.abs() < STEEP))
    };
    if boxes().any(is_inside) {
        return Err(NoRay::OpenBound);
    } else if primal.parts().any(is_steep) {
        return Err(NoRay::Steep);
    }
    let is_open = |(agent, _): (&Agent, Range<usize>)| (0..agent.size()).any(|index| agent.is_open(index));
    from_corner(primal, corner).map_err(|cause| if boxes().any(is_open) { NoRay::OpenBound } else { cause })
}

fn from_corner(primal: &Primal, corner: &[f64]) -> Result<Ray, NoRay> {
    let slope = primal.coupling.ray_slope(corner);
    let outward = corner::outward(primal, &slope);
    if outward.iter().all(|&push| push == 0.0) {
        return Err(NoRay::FeasibleCorner);
    }
    for (agent, span) in primal.parts().filter(|(agent, _)| agent.constraints.is_none()) {
        let points_in = |&own: &usize| {
            agent.lower[own] < agent.upper[own]
                && side(agent, &corner[span.clone()], own) * outward[span.start + own] < 0.0
        };
        if let Some(own) = (0..agent.size()).find(points_in) {
            return Err(NoRay::PointsInward { variable: span.start + own });
        }
    }
    let through = |origin: Vec<f64>| {
        let prices = primal.prices(&origin);
        let mut entry = f64::NEG_INFINITY;
        for (agent, span) in primal.parts() {
            if entry < f64::INFINITY {
                entry = Line {
                    agent,
                    corner: &corner[span.clone()],
                    prices: &prices[span.clone()],
                    outward: &outward[span],
                }
                .entry(entry);
            }
        }
        // Past α = 0 an inequality's multiplier would change its sign.
        let least = if primal.coupling.has_inequalities() { 0.0 } else { f64::NEG_INFINITY };
        entry.is_finite().then(|| Ray { origin, slope: slope.clone(), entry: entry.max(least) + 0.0 })
    };
    match through(vec![0.0; slope.len()]) {
        Some(line) => Ok(line),
        None => {
            through(origin_off_the_line(primal, &idle_conditions(primal, corner, &outward))?).ok_or(NoRay::Unreachable)
        }
    }
}

/// Those of the variables that the ray does not push.
fn idle_conditions(primal: &Primal, corner: &[f64], outward: &[f64]) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for (agent, span) in primal.parts().filter(|(agent, _)| agent.constraints.is_none()) {
        let (own, gradient) = (&corner[span.clone()], agent.gradient(&corner[span.clone()]));
        let idle = (0..agent.size())
            .filter(|&index| outward[span.start + index] == 0.0 && agent.lower[index] < agent.upper[index]);
        conditions.extend(idle.map(|index| Condition {
            variable: span.start + index,
            side: side(agent, own, index),
            gradient: gradient[index],
        }));
    }
    conditions
}

/// Problem (24): the shortest λ that holds the variables with ηⱼ = 0, with a margin against rounding.
fn origin_off_the_line(primal: &Primal, idle: &[Condition]) -> Result<Vec<f64>, NoRay> {
    let rows = primal.coupling.to_rows();
    let mut columns: Vec<Vec<Entry>> = vec![Vec::new(); primal.variable_count()];
    for (index, row) in rows.iter().enumerate() {
        for entry in &row.entries {
            columns[entry.column].push(term(index, entry.value));
        }
    }
    let is_lost =
        |condition: &&Condition| columns[condition.variable].is_empty() && condition.side * condition.gradient > 0.0;
    if let Some(lost) = idle.iter().find(is_lost) {
        return Err(NoRay::Uncoupled { variable: lost.variable });
    }
    let price_unit = Some(largest_magnitude(idle.iter().map(|condition| condition.gradient)))
        .filter(|unit| *unit > 0.0)
        .ok_or(NoRay::Unreachable)?;
    let matrix_unit = largest_magnitude(columns.iter().flatten().map(|entry| entry.value));
    for margin in [1e-2, 1e-5, 1e-8] {
        let mut programme = Programme::default();
        for row in &rows {
            let multiplier = programme.variable(0.0);
            programme.curvature(multiplier, multiplier, 1.0);
            if !row.is_equality() {
                programme.equal(&[term(multiplier, 1.0)], 0.0);
            }
        }
        for Condition { variable, side, gradient } in
            idle.iter().filter(|condition| !columns[condition.variable].is_empty())
        {
            let price: Vec<Entry> =
                columns[*variable].iter().map(|entry| term(entry.column, -side * entry.value / matrix_unit)).collect();
            programme.at_most(&price, -side * gradient / price_unit - margin);
        }
        if let Finding::Solved(solution) = programme.solve(1e-11, &Interrupt::default())
            && solution.is_accurate
        {
            let multiplier = |(value, row): (&f64, &SparseRow)| {
                if row.is_equality() { value * price_unit / matrix_unit } else { 0.0 }
            };
            return Ok(solution.point.iter().zip(&rows).map(multiplier).collect());
        }
    }
    Err(NoRay::Unreachable)
}
