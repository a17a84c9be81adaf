//! How wrong an answer is.

use super::optimum::solution::Optimum;
use crate::formula::expression::Expression;
use crate::model::agent::Agent;
use crate::model::agreement::Agreement;
use crate::model::primal::Primal;
use crate::model::rows::coupling::unit_of;

/// An answer's error above this is worth a warning, and the user's own problems run until theirs is below it.
pub const USUAL_ACCURACY: f64 = 0.01;

/// For a table, how far the RMSE is from the optimum's. Otherwise the worst of the cost and the rows.
pub fn error(primal: &Primal, agreement: Option<&Agreement>, optimum: &Optimum, answers: &[f64]) -> f64 {
    let of_cost = |cost: f64| (cost - optimum.value).abs() / optimum.scale();
    let Some(agreement) = agreement else {
        let unit = unit_of(&optimum.point);
        let violations = primal.coupling.general_rows().iter().map(|row| row.violation(answers, unit));
        return violations.fold(of_cost(primal.value(answers)), f64::max);
    };
    let answer = agreement.answer(answers);
    match (&primal.least_squares, &agreement.total) {
        (Some(pooled), _) => pooled.error(&answer, &optimum.point[..answer.len()]),
        (None, Some(total)) => of_cost(total.value(&answer)),
        (None, None) => {
            // The mean of points of different sets need lie in none of them.
            let unit = unit_of(&optimum.point);
            let linear = primal.agents.iter().flat_map(Agent::rows).map(|row| row.violation(&answer, unit));
            let excess = |row: &Expression| row.value(&answer).max(0.0) / row.magnitude(&answer).max(unit);
            let convex = primal.agents.iter().flat_map(Agent::convex_rows).map(excess);
            linear.chain(convex).fold(of_cost(primal.agents.iter().map(|agent| agent.value(&answer)).sum()), f64::max)
        }
    }
}
