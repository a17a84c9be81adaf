//! The ray along which every agent answers with its corner, so that the dual's gradient is fixed.

use std::ops::Range;

use super::entry::{Line, side};
use super::{any_set, corner};
use crate::agents::solvers::knapsack::WIDEST_RANGE;
use crate::base::budget::Budget;
use crate::base::conic::{Finding, Programme};
use crate::base::sparse::{Entry, term};
use crate::base::vector::largest_magnitude;
use crate::messages::setup::Ray;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;
use crate::model::rows::dual_kind::DualKind;

/// A cost this steep is as good as infinitely so.
const STEEP: f64 = 1e30;

/// Why a corner has no ray.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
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
    #[error("the answer of {agent} keeps moving as the prices grow, as it does along a curved boundary")]
    NeverRests { agent: String },
    #[error("far out the answers break {row} while its price is 0, so λ leaves the line")]
    LeavesTheLine { row: String },
    #[error("the agents' far answers keep changing the direction s̄ that they answer")]
    Unsettled,
    #[error("looking for one takes many rounds here, so that waits until a run starts from it")]
    NotSought,
    #[error("the search for one was cut short")]
    CutShort,
    #[error("no price along s̄ moves any agent off its corner")]
    NeverLeaves,
}

/// A variable of a box stays at its corner while side·(price − gradient) ≥ 0.
#[derive(Clone, Copy)]
struct Condition {
    variable: usize,
    side: f64,
    gradient: f64,
}

pub type Found = (Vec<f64>, Result<Ray, NoRay>);

/// Whether the search takes long enough to be put off until a run needs the ray. It solves every agent many times.
pub fn is_dear_to_find(primal: &Primal) -> bool {
    const MANY_INTEGERS: usize = 2_500;
    const MANY_TERMS: usize = 5_000;
    const MANY_BRANCHES: usize = 60;
    const MANY_VARIABLES_UNDER_ROWS: usize = 1_000;
    if primal.agents.iter().all(Agent::is_quadratic_on_a_box) {
        return false;
    }
    let branching = primal.agents.iter().filter(|agent| agent.rows().len() > 1);
    let integers: usize = branching.map(|agent| agent.integers().len()).sum();
    let has_integers = primal.integers().next().is_some();
    let has_many_terms =
        primal.agents.iter().filter_map(Agent::formula).any(|formula| formula.terms.len() > MANY_TERMS);
    let has_a_large_set =
        primal.agents.iter().any(|agent| !agent.rows().is_empty() && agent.size() >= MANY_VARIABLES_UNDER_ROWS);
    has_many_terms
        || has_a_large_set
        || has_integers && (primal.variable_count() > MANY_INTEGERS || integers > MANY_BRANCHES)
        || primal.agents.iter().any(has_many_branches)
}

/// Branch and bound is at its slowest on the ties that far prices give, and more so the wider the integers are.
fn has_many_branches(agent: &Agent) -> bool {
    const MANY_CHOICES: f64 = 1e9;
    let ranges = agent.integers().iter().map(|&index| agent.upper[index] - agent.lower[index]);
    let branches = match agent.rows().len() {
        0 => false,
        1 => ranges.clone().any(|range| range > WIDEST_RANGE),
        _ => true,
    };
    branches && ranges.map(|range| range + 1.0).product::<f64>() > MANY_CHOICES
}

/// The corner ȳ, unless the user has given one, and its ray.
pub fn with_corner(
    primal: &Primal,
    given: Option<Vec<f64>>,
    dual_kind: DualKind,
    budget: &Budget,
) -> crate::base::error::Result<Found> {
    let is_given = given.is_some();
    let corner = given.unwrap_or_else(|| corner::find(primal));
    if dual_kind == DualKind::Unbounded {
        return Ok((corner, Err(NoRay::OpenBound)));
    }
    if primal.agents.iter().any(|agent| agent.constraints.is_some()) {
        return any_set::find(primal, corner, budget);
    }
    let ray = on_boxes(primal, &corner);
    // A variable that has no price may rest anywhere in its box.
    if ray.is_err()
        && !is_given
        && primal.priced_variables().contains(&false)
        && let found @ (_, Ok(_)) = any_set::find(primal, corner.clone(), budget)?
    {
        return Ok(found);
    }
    Ok((corner, ray))
}

/// The ray that runs along s̄ from `origin`, if some α holds every agent at its corner.
pub fn through(primal: &Primal, corner: &[f64], origin: Vec<f64>) -> Option<Ray> {
    let slope = primal.coupling.ray_slope(corner);
    let prices = primal.prices(&origin);
    let outward = corner::outward(primal, &slope);
    let mut entry = f64::NEG_INFINITY;
    for (agent, span) in primal.parts() {
        if entry < f64::INFINITY {
            entry =
                Line { agent, corner: &corner[span.clone()], prices: &prices[span.clone()], outward: &outward[span] }
                    .entry(entry);
        }
    }
    // Past α = 0 an inequality's multiplier would change its sign.
    let least = if primal.coupling.has_inequalities() { 0.0 } else { f64::NEG_INFINITY };
    entry.is_finite().then(|| Ray { origin, slope, entry: entry.max(least) + 0.0 })
}

pub fn on_boxes(primal: &Primal, corner: &[f64]) -> Result<Ray, NoRay> {
    let is_steep = |(agent, span): (&Agent, Range<usize>)| {
        agent.formula().is_some()
            && !(agent.value(&corner[span.clone()]).is_finite()
                && agent.gradient(&corner[span]).iter().all(|slope| slope.abs() < STEEP))
    };
    if primal.parts().any(|(agent, span)| !agent.is_box_corner(&corner[span])) {
        return Err(NoRay::OpenBound);
    } else if primal.parts().any(is_steep) {
        return Err(NoRay::Steep);
    }
    let is_open = |(agent, _): (&Agent, Range<usize>)| (0..agent.size()).any(|index| agent.is_open(index));
    from_corner(primal, corner).map_err(|cause| if primal.parts().any(is_open) { NoRay::OpenBound } else { cause })
}

fn from_corner(primal: &Primal, corner: &[f64]) -> Result<Ray, NoRay> {
    let slope = primal.coupling.ray_slope(corner);
    let outward = corner::outward(primal, &slope);
    if outward.iter().all(|&push| push == 0.0) {
        return Err(NoRay::FeasibleCorner);
    }
    for (agent, span) in primal.parts() {
        let points_in = |&variable: &usize| {
            agent.lower[variable] < agent.upper[variable]
                && side(agent, &corner[span.clone()], variable) * outward[span.start + variable] < 0.0
        };
        if let Some(variable) = (0..agent.size()).find(points_in) {
            return Err(NoRay::PointsInward { variable: span.start + variable });
        }
    }
    if let Some(line) = through(primal, corner, vec![0.0; slope.len()]) {
        return Ok(line);
    }
    through(primal, corner, origin_off_the_line(primal, &idle_conditions(primal, corner, &outward))?)
        .ok_or(NoRay::Unreachable)
}

/// Those of the variables that the ray does not push.
fn idle_conditions(primal: &Primal, corner: &[f64], outward: &[f64]) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for (agent, span) in primal.parts() {
        let agent_corner = &corner[span.clone()];
        let gradient = agent.gradient(&corner[span.clone()]);
        let idle = (0..agent.size())
            .filter(|&index| outward[span.start + index] == 0.0 && agent.lower[index] < agent.upper[index]);
        conditions.extend(idle.map(|index| Condition {
            variable: span.start + index,
            side: side(agent, agent_corner, index),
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
        if let Finding::Solved(solution) = programme.solve(1e-11, &Budget::unlimited())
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
