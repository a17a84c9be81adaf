//! How wrong an answer is.

use super::optimum::solution::Optimum;
use crate::model::agreement::Agreement;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// An answer's error above this is worth a warning, and the user's own problems run until theirs is below it.
pub const USUAL_ACCURACY: f64 = 0.01;

/// For a table, how far the RMSE is from the optimum's. Otherwise the worst of the cost and the rows.
pub fn error(primal: &Primal, agreement: Option<&Agreement>, optimum: &Optimum, answers: &[f64]) -> f64 {
    let of_cost = |cost: f64| (cost - optimum.value).abs() / optimum.scale();
    let Some(agreement) = agreement else {
        let violations = primal.coupling.general_rows().iter().map(|row| violation(row, answers));
        return violations.fold(of_cost(primal.value(answers)), f64::max);
    };
    let answer = agreement.answer(answers);
    match (&primal.least_squares, &agreement.total) {
        (Some(pooled), _) => pooled.error(&answer, &optimum.point[..answer.len()]),
        (None, Some(total)) => of_cost(total.value(&answer)),
        (None, None) => of_cost(primal.agents.iter().map(|agent| agent.value(&answer)).sum()),
    }
}

fn violation(row: &SparseRow, point: &[f64]) -> f64 {
    let terms: f64 = row.entries.iter().map(|entry| (entry.value * point[entry.column]).abs()).sum();
    let load = row.dot(point);
    let target = row.target(load, 0.0);
    (load - target).abs() / terms.max(target.abs()).max(1.0)
}
