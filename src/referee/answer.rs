//! How wrong an answer is.

use super::optimum::solution::Optimum;
use crate::base::sparse::magnitude;
use crate::base::vector::largest_magnitude;
use crate::formula::expression::Expression;
use crate::model::agent::Agent;
use crate::model::agreement::Agreement;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// An answer's error above this is worth a warning, and the user's own problems run until theirs is below it.
pub const USUAL_ACCURACY: f64 = 0.01;

/// For a table, how far the RMSE is from the optimum's. Otherwise the worst of the cost and the rows.
pub fn error(primal: &Primal, agreement: Option<&Agreement>, optimum: &Optimum, answers: &[f64]) -> f64 {
    let of_cost = |cost: f64| (cost - optimum.value).abs() / optimum.scale();
    let Some(agreement) = agreement else {
        let unit = unit_of(optimum);
        let violations = primal.coupling.general_rows().iter().map(|row| violation(row, answers, unit));
        return violations.fold(of_cost(primal.value(answers)), f64::max);
    };
    let answer = agreement.answer(answers);
    match (&primal.least_squares, &agreement.total) {
        (Some(pooled), _) => pooled.error(&answer, &optimum.point[..answer.len()]),
        (None, Some(total)) => of_cost(total.value(&answer)),
        (None, None) => {
            // The mean of points of different sets need lie in none of them.
            let unit = unit_of(optimum);
            let linear = primal.agents.iter().flat_map(Agent::rows).map(|row| violation(row, &answer, unit));
            let excess = |row: &Expression| row.value(&answer).max(0.0) / row.magnitude(&answer).max(unit);
            let convex = primal.agents.iter().flat_map(Agent::convex_rows).map(excess);
            linear.chain(convex).fold(of_cost(primal.agents.iter().map(|agent| agent.value(&answer)).sum()), f64::max)
        }
    }
}

fn unit_of(optimum: &Optimum) -> f64 {
    Some(largest_magnitude(optimum.point.iter().copied()).min(1.0)).filter(|size| *size > 1e-9).unwrap_or(1.0)
}

/// As a share of the row's terms. Where those vanish, it is a share of what a variable of the size `unit` would add.
fn violation(row: &SparseRow, point: &[f64], unit: f64) -> f64 {
    let load = row.dot(point);
    let target = row.target(load, 0.0);
    if load == target {
        return 0.0;
    }
    let usual = row.entries.iter().map(|entry| entry.value.abs()).sum::<f64>() / row.entries.len() as f64;
    (load - target).abs() / magnitude(&row.entries, point).max(target.abs()).max(usual * unit)
}
