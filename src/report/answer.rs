//! What a run has found: the model of a regression, or else λ and y.

use super::table::Table;
use crate::base::number::short;
use crate::base::text::printable;
use crate::base::vector::mean_of_parts;
use crate::lab::outcome::Standing;
use crate::problem::Problem;
use crate::problem::coupling::Coupling;
use crate::problem::regression::Model;

const MOST_NUMBERS: usize = 12;

pub fn text(problem: &Problem, Standing { outcome, multipliers, answers }: &Standing) -> String {
    let source =
        format!("from {}{}", outcome.plan.name(), if outcome.converged() { "" } else { ", which has not converged" });
    if let Some(regression) = &problem.regression {
        return model(&regression.model(answers), &source);
    }
    match problem.primal.coupling {
        Coupling::Chain { variables, .. } => {
            format!("The agents' mean answer, {source}:\ny = {}\n", numbers(&mean_of_parts(answers, variables)))
        }
        Coupling::General { .. } => {
            format!("The answer, {source}:\ny = {}\nλ = {}\n", numbers(answers), numbers(multipliers))
        }
    }
}

fn numbers(values: &[f64]) -> String {
    let shown: Vec<String> = values.iter().take(MOST_NUMBERS).map(|value| short(*value, 4)).collect();
    shown.join("  ") + if values.len() > MOST_NUMBERS { "  ... (JSON has them all)" } else { "" }
}

fn model(model: &Model, source: &str) -> String {
    let mut table = Table::new(["coefficient", "column"]);
    table.push([short(model.intercept, 6), "(intercept)".into()]);
    for coefficient in &model.coefficients {
        table.push([short(coefficient.value, 6), coefficient.column.clone()]);
    }
    let rmse = model.test_rmse.map_or(String::new(), |rmse| format!("Test RMSE: {}\n", short(rmse, 6)));
    format!("Model of {}, {source}:\n{}{rmse}", printable(&model.target), table.text())
}
