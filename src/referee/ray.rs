//! The ray along which every agent answers with its corner, so that the dual's gradient is fixed.

use rayon::prelude::*;

use super::corner;
use crate::base::conic::{Finding, Programme};
use crate::base::sparse::{Entry, term};
use crate::base::vector::largest_magnitude;
use crate::messages::setup::Ray;
use crate::model::agent::{Agent, Shape, Subgradients};
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// About the slope of a square root at 0, as a formula reckons it.
const STEEP: f64 = 1e11;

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
    #[error("a cost is all but infinitely steep at the corner ȳ, so no price holds it there")]
    Steep,
}

/// A variable stays at its corner while side·(price − gradient − t·spread) ≥ 0, for its agent's t in [−1, 1].
#[derive(Clone, Copy)]
struct Condition {
    variable: usize,
    side: f64,
    gradient: f64,
    spread: f64,
}

pub fn find(primal: &Primal, corner: &[f64]) -> Result<Ray, NoRay> {
    let is_open = |agent: &Agent| (0..agent.size()).any(|index| agent.is_open(index));
    let is_inside = corner
        .iter()
        .zip(primal.lower())
        .zip(primal.upper())
        .any(|((&end, lower), upper)| end != lower && end != upper);
    let is_steep = |(agent, span): (&Agent, std::ops::Range<usize>)| {
        matches!(agent.shape, Shape::Smooth { .. })
            && !agent.gradient(&corner[span]).iter().all(|slope| slope.abs() < STEEP)
    };
    if is_inside {
        return Err(NoRay::OpenBound);
    } else if primal.parts().any(is_steep) {
        return Err(NoRay::Steep);
    }
    from_corner(primal, corner)
        .map_err(|cause| if primal.agents.iter().any(is_open) { NoRay::OpenBound } else { cause })
}

fn from_corner(primal: &Primal, corner: &[f64]) -> Result<Ray, NoRay> {
    let slope = primal.coupling.ray_slope(corner);
    let outward = corner::outward(primal, &slope);
    if outward.iter().all(|&push| push == 0.0) {
        return Err(NoRay::FeasibleCorner);
    }
    let own = |index: usize| conditions(&primal.agents[index], primal.offsets[index], &corner[primal.span(index)]);
    let agents: Vec<Vec<Condition>> = (0..primal.agents.len()).into_par_iter().with_min_len(500).map(own).collect();
    if let Some(inward) = agents.iter().flatten().find(|condition| condition.side * outward[condition.variable] < 0.0) {
        return Err(NoRay::PointsInward { variable: inward.variable });
    }
    let through = |origin: Vec<f64>| {
        let prices = primal.prices(&origin);
        let entries = agents.iter().map(|conditions| agent_entry(conditions, &prices, &outward));
        let entry = entries.fold(f64::NEG_INFINITY, f64::max);
        // Past α = 0 an inequality's multiplier would change its sign.
        let least = if primal.coupling.has_inequalities() { 0.0 } else { f64::NEG_INFINITY };
        entry.is_finite().then(|| Ray { origin, slope: slope.clone(), entry: entry.max(least) + 0.0 })
    };
    match through(vec![0.0; slope.len()]) {
        Some(line) => Ok(line),
        None => through(origin_off_the_line(primal, &agents, &outward)?).ok_or(NoRay::Unreachable),
    }
}

fn conditions(agent: &Agent, first: usize, corner: &[f64]) -> Vec<Condition> {
    let Subgradients { centre, spread } = agent.subgradients(corner);
    let condition = |index: usize| Condition {
        variable: first + index,
        side: if corner[index] == agent.upper[index] { 1.0 } else { -1.0 },
        gradient: centre[index],
        spread: spread.map_or(0.0, |spread| spread[index]),
    };
    let mut conditions = Vec::with_capacity(agent.size());
    conditions.extend((0..agent.size()).filter(|&index| agent.lower[index] < agent.upper[index]).map(condition));
    conditions
}

/// How far the agent's price can move, in its weakest variable, before the agent leaves its corner.
/// Negative once it has left.
pub fn corner_margin(agent: &Agent, corner: &[f64], prices: &[f64]) -> f64 {
    let conditions = conditions(agent, 0, corner);
    let sides: Vec<f64> =
        (0..corner.len()).map(|index| if corner[index] == agent.upper[index] { 1.0 } else { -1.0 }).collect();
    -agent_entry(&conditions, prices, &sides)
}

/// One agent's own α*: the least α at which `prices + α·outward` holds it at its corner. ∞ if there is none.
fn agent_entry(conditions: &[Condition], prices: &[f64], outward: &[f64]) -> f64 {
    // Variables that the ray does not push must be held as they are, which narrows the choice of subgradient.
    let (mut low, mut high) = (-1.0f64, 1.0f64);
    for condition in conditions.iter().filter(|condition| outward[condition.variable] == 0.0) {
        let room = condition.side * (prices[condition.variable] - condition.gradient);
        match condition.side * condition.spread {
            rate if rate > 0.0 => high = high.min(room / rate),
            rate if rate < 0.0 => low = low.max(room / rate),
            _ if room < 0.0 => return f64::INFINITY,
            _ => {}
        }
    }
    if low > high {
        return f64::INFINITY;
    }
    let need = |condition: &Condition, t: f64| {
        (condition.gradient + t * condition.spread - prices[condition.variable]) / outward[condition.variable]
    };
    let pushed = || conditions.iter().filter(|condition| outward[condition.variable] != 0.0);
    let entry = |t: f64| pushed().map(|condition| need(condition, t)).fold(f64::NEG_INFINITY, f64::max);
    // On a kink the entry is convex in t: bisect on the slope of the binding variable.
    if conditions.iter().any(|condition| condition.spread != 0.0) {
        for _ in 0..64 {
            let middle = 0.5 * (low + high);
            let binding = pushed().max_by(|a, b| need(a, middle).total_cmp(&need(b, middle)));
            let rising = binding.is_some_and(|condition| condition.spread / outward[condition.variable] > 0.0);
            if rising { high = middle } else { low = middle }
        }
    }
    entry(low).min(entry(high))
}

/// Problem (24): the shortest λ that holds the variables with ηⱼ = 0, with a margin against rounding.
fn origin_off_the_line(primal: &Primal, agents: &[Vec<Condition>], outward: &[f64]) -> Result<Vec<f64>, NoRay> {
    let rows = primal.coupling.to_rows();
    let mut columns: Vec<Vec<Entry>> = vec![Vec::new(); outward.len()];
    for (index, row) in rows.iter().enumerate() {
        for entry in &row.entries {
            columns[entry.column].push(term(index, entry.value));
        }
    }
    let is_idle = |condition: &&Condition| outward[condition.variable] == 0.0;
    let idle = || agents.iter().flatten().filter(is_idle);
    let is_lost = |condition: &&Condition| {
        columns[condition.variable].is_empty() && condition.side * condition.gradient > condition.spread.abs()
    };
    if let Some(lost) = idle().find(is_lost) {
        return Err(NoRay::Uncoupled { variable: lost.variable });
    }
    let price_unit = largest_magnitude(idle().map(|condition| condition.gradient.abs() + condition.spread.abs()));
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
        for conditions in agents.iter().filter(|conditions| conditions.iter().any(|condition| is_idle(&condition))) {
            let subgradient = programme.variable(0.0);
            programme.at_most(&[term(subgradient, 1.0)], 1.0);
            programme.at_most(&[term(subgradient, -1.0)], 1.0);
            for Condition { variable, side, gradient, spread } in conditions.iter().filter(is_idle) {
                let column = &columns[*variable];
                let price = column.iter().map(|entry| term(entry.column, -side * entry.value / matrix_unit));
                let entries: Vec<Entry> = price.chain([term(subgradient, side * spread / price_unit)]).collect();
                programme
                    .at_most(&entries, -side * gradient / price_unit - if column.is_empty() { 0.0 } else { margin });
            }
        }
        if let Finding::Solved(solution) = programme.solve(1e-12, &Default::default()) {
            let multiplier = |(value, row): (&f64, &SparseRow)| {
                if row.is_equality() { value * price_unit / matrix_unit } else { 0.0 }
            };
            return Ok(solution.point.iter().zip(&rows).map(multiplier).collect());
        }
    }
    Err(NoRay::Unreachable)
}
