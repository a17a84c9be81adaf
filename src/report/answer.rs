//! What a run has found: the model of a regression, or else λ and y.

use super::table::Table;
use crate::base::number::{exact, short};
use crate::base::text::printable;
use crate::lab::outcome::Standing;
use crate::problem::Problem;
use crate::problem::answer::USUAL_ACCURACY;
use crate::problem::coupling::Coupling;
use crate::problem::regression::{Departure, Model, Regression};
use crate::solver::record::Settings;

const MOST_NUMBERS: usize = 12;

pub fn text(problem: &Problem, settings: Settings, Standing { outcome, multipliers, answers }: &Standing) -> String {
    let source =
        format!("from {}{}", outcome.plan.name(), if outcome.converged() { "" } else { ", which has not converged" });
    let answer = problem.answer(answers);
    let mut text = match (&problem.regression, &problem.primal.coupling) {
        (Some(regression), _) => models(&regression.model(&answer), &regression.pooled_model(), &source),
        (None, Coupling::Chain { .. }) => format!("The agents' mean answer, {source}:\ny = {}\n", numbers(&answer)),
        (None, Coupling::General { .. }) => {
            format!("The answer, {source}:\ny = {}\nλ = {}\n", numbers(&answer), numbers(multipliers))
        }
    };
    if outcome.converged() && settings.accuracy == 0.0 && outcome.answer_error > USUAL_ACCURACY {
        let percent = short(100.0 * outcome.answer_error, 2);
        text += &format!(
            "The gap is closed, but this answer is still {percent}% off; give --accuracy {USUAL_ACCURACY} to run on until it is right.\n"
        );
    } else if let Some(regression) = &problem.regression {
        text += &departure(problem, regression, &answer, outcome.answer_error).unwrap_or_default();
    }
    text
}

fn numbers(values: &[f64]) -> String {
    let shown: Vec<String> = values.iter().take(MOST_NUMBERS).map(|value| short(*value, 4)).collect();
    shown.join("  ") + if values.len() > MOST_NUMBERS { "  ... (JSON has them all)" } else { "" }
}

fn models(model: &Model, pooled: &Model, source: &str) -> String {
    let mut table = Table::new(["coefficient", "pooled fit", "column"]);
    table.push([short(model.intercept, 6), short(pooled.intercept, 6), "(intercept)".into()]);
    for (own, pooled) in model.coefficients.iter().zip(&pooled.coefficients) {
        table.push([short(own.value, 6), short(pooled.value, 6), own.column.clone()]);
    }
    let both =
        |name: &str, own: f64, pooled: f64| format!("{name}: {} (pooled fit {})\n", short(own, 6), short(pooled, 6));
    let tested = model.test_rmse.zip(pooled.test_rmse).map(|(own, pooled)| both("Test RMSE", own, pooled));
    let trained = both("RMSE", model.rmse, pooled.rmse);
    format!("Model of {}, {source}:\n{}{trained}{}", printable(&model.target), table.text(), tested.unwrap_or_default())
}

fn departure(problem: &Problem, regression: &Regression, weights: &[f64], error: f64) -> Option<String> {
    let optimum = &problem.optimum.point[..weights.len()];
    let why = match regression.departure(weights, optimum, problem.primal.agents[0].upper[0])? {
        Departure::NotConverged => {
            let tighter = (error * 1e-3).clamp(1e-12, 1e-6).log10().floor();
            format!("the run has not converged that far; give -m zero+lbfgs --accuracy 1e{tighter}")
        }
        Departure::Ridge(ridge) => format!("the ridge of {} pulls on it; give a smaller --ridge", exact(ridge)),
        Departure::Box(bound) => format!("the box holds it back; give --bound {}", exact(bound)),
        Departure::UnevenShares => {
            "uneven shares of the rows weigh the same; give a number of --agents that divides the rows".into()
        }
        Departure::Collinear => "collinear columns let many models fit as well; leave one out with --ignore".into(),
    };
    Some(format!("The model differs from the pooled fit by more than 1%, since {why}.\n"))
}
