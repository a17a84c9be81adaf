//! What a run has found: the model of a regression, or else λ and y.

use super::table::Table;
use super::{bounds, labels};
use crate::base::number::{exact, short};
use crate::base::sparse::magnitude;
use crate::base::text::printable;
use crate::base::vector::largest_magnitude;
use crate::input::matpower::grid::{Flow, Grid};
use crate::input::table::regression::Regression;
use crate::input::table::regression::model::{Departure, Model, Score};
use crate::lab::recipe::Loaded;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::referee::answer::USUAL_ACCURACY;
use crate::run::problem::Problem;
use crate::run::record::Settings;
use crate::run::snapshot::{Answer, Snapshot};

const MOST_NUMBERS: usize = 12;
pub const MOST_LINES: usize = 30;

pub fn text(loaded: &Loaded, settings: Settings, outcome: &Snapshot) -> String {
    let Loaded { problem, regression, grid, .. } = loaded;
    let Some(Answer { values: answers, agreed: answer, error, .. }) = &outcome.answer else {
        return "The agents have not answered, so there is no result.\n".into();
    };
    let multipliers = &outcome.multipliers;
    let source =
        format!("from {}{}", outcome.plan.name(), if outcome.converged() { "" } else { ", which has not converged" });
    let names = &problem.outline.names;
    let mut text = match (loaded.model(outcome), &problem.outline.coupling) {
        (Some(model), _) => match regression.as_deref().and_then(Regression::pooled_model) {
            Some(pooled) => models(&model, &pooled, &source),
            None => model_alone(&model, &source),
        },
        (None, _) if problem.outline.has_integers() => {
            let rows = problem.outline.coupling.general_rows();
            let priced = (!rows.is_empty()).then(|| {
                format!(
                    "\nThe prices, {source}, with the loads of its mixed answers:\n{}",
                    prices(problem, rows, answers, multipliers)
                )
            });
            return bounds::text(loaded, outcome) + &priced.unwrap_or_default();
        }

        (None, Coupling::General { .. }) if let Some(grid) = grid => {
            format!(
                "The dispatch in MW, {source}:\n{}\n{}",
                variables(problem, answer),
                market(problem, grid, answer, multipliers)
            )
        }
        (None, Coupling::Chain { .. }) if is_named(&names.variables) => {
            format!("The agents' mean answer, {source}:\n{}", variables(problem, answer))
        }
        (None, Coupling::General { rows })
            if problem.outline.holds_usages
                || [&names.agents, &names.variables, &names.rows].into_iter().any(|list| is_named(list)) =>
        {
            format!(
                "The answer, {source}:\n{}\n{}",
                variables(problem, answer),
                prices(problem, rows, answer, multipliers)
            )
        }
        (None, Coupling::Chain { .. }) => format!("The agents' mean answer, {source}:\ny = {}\n", numbers(answer)),
        (None, Coupling::General { .. }) => {
            format!(
                "The answer, {source}:\ny = {}\nλ = {}\n",
                numbers(answer),
                numbers(&problem.outline.row_prices(multipliers))
            )
        }
    };
    if outcome.is_estimated {
        text = bounds::of_run(outcome) + &text;
    }
    if outcome.converged() && settings.accuracy == 0.0 && *error > USUAL_ACCURACY {
        let percent = short(100.0 * *error, 2);
        text += &format!(
            "The gap is closed, but this answer is still {percent}% off; give --accuracy {USUAL_ACCURACY} to run on until it is right.\n"
        );
    } else if has_unsettled_prices(problem, settings, outcome) {
        text += "The answer is within its accuracy, but the prices have not settled; give --tol too, to run on until they have.\n";
    } else if !problem.answers_here()
        && answer.iter().any(|weight| problem.outline.common_bound() == Some(weight.abs()))
    {
        text += "The box holds this model back; give a larger --bound.\n";
    } else if outcome.converged() && grid.is_none() && passes_a_limit(problem, answer) {
        text += "A load is a little past its limit, which the answer's error counts; a smaller --accuracy brings it closer.\n";
    } else if let Some(regression) = regression {
        text += &departure(problem, regression, answer, *error).unwrap_or_default();
    }
    text
}

/// A stop on the answer alone can come before λ has arrived.
fn has_unsettled_prices(problem: &Problem, settings: Settings, outcome: &Snapshot) -> bool {
    matches!(problem.outline.coupling, Coupling::General { .. })
        && outcome.converged()
        && settings.tolerance == 0.0
        && problem
            .known_optimum()
            .is_some_and(|optimum| outcome.record.gap > (settings.accuracy * optimum.scale()).max(optimum.rounding()))
}

/// By enough to show in the table of loads.
fn passes_a_limit(problem: &Problem, answer: &[f64]) -> bool {
    let rows = problem.outline.coupling.general_rows();
    rows.iter().any(|row| {
        let load = row.dot(answer);
        !row.is_equality() && (load - row.target(load, 0.0)).abs() > 1e-6 * magnitude(&row.entries, answer)
    })
}

fn is_named(names: &[String]) -> bool {
    names.iter().any(|name| !name.is_empty())
}

pub fn rest_in_json(count: usize) -> String {
    if count > MOST_LINES { format!("... and {} more; JSON has them all\n", count - MOST_LINES) } else { String::new() }
}

fn variables(problem: &Problem, answer: &[f64]) -> String {
    let outline = &problem.outline;
    let has_owners = is_named(&outline.names.agents) && matches!(outline.coupling, Coupling::General { .. });
    let mut table = Table::new(["value", "variable"].into_iter().chain(has_owners.then_some("agent")));
    let shown =
        || (0..outline.agent_count()).flat_map(|agent| outline.shown_span(agent)).filter(|index| *index < answer.len());
    for index in shown().take(MOST_LINES) {
        let owner = outline.owner(index);
        table.push([short(answer[index], 6), outline.variable_name(index), outline.names.agent(owner)]);
    }
    table.text() + &rest_in_json(shown().count())
}

fn market(problem: &Problem, grid: &Grid, outputs: &[f64], multipliers: &[f64]) -> String {
    let mut buses = Table::new(["price", "bus"]);
    for (price, bus) in grid.bus_prices(multipliers).into_iter().zip(&grid.buses).take(MOST_LINES) {
        buses.push([short(price, 6), bus.name.clone()]);
    }
    let full = grid.full_lines(problem.outline.coupling.general_rows(), outputs);
    let mut lines = Table::new(["price", "flow", "rating", "full line"]);
    for Flow { row, flow, rating } in full.iter().take(MOST_LINES) {
        lines.push([
            short(problem.outline.price(*row, multipliers[*row]), 6),
            short(*flow, 6),
            short(*rating, 6),
            problem.outline.names.row(*row),
        ]);
    }
    let lines = if full.is_empty() { "No line is full.\n".into() } else { lines.text() + &rest_in_json(full.len()) };
    format!("{}{}\n{lines}", buses.text(), rest_in_json(grid.buses.len()))
}

/// Of many rows, those with a price come first.
fn prices(problem: &Problem, rows: &[SparseRow], answer: &[f64], multipliers: &[f64]) -> String {
    let mut order: Vec<usize> = (0..rows.len()).collect();
    if rows.len() > MOST_LINES {
        order.sort_by_key(|&index| multipliers[index] == 0.0);
    }
    let noise = 1e-10 * largest_magnitude(answer.iter().copied());
    let mut table = Table::new(["price", "load", "limit", "row"]);
    for index in order.into_iter().take(MOST_LINES) {
        let (row, load) = &problem.outline.stated_row(index, answer);
        table.push([
            short(problem.outline.price(index, multipliers[index]), 6),
            short(
                if load.abs() < noise * largest_magnitude(rows[index].entries.iter().map(|entry| entry.value)) {
                    0.0
                } else {
                    *load
                },
                6,
            ),
            labels::limit(row),
            problem.outline.names.row(index),
        ]);
    }
    table.text() + &rest_in_json(rows.len())
}

fn numbers(values: &[f64]) -> String {
    let shown: Vec<String> = values.iter().take(MOST_NUMBERS).map(|value| short(*value, 4)).collect();
    shown.join("  ") + if values.len() > MOST_NUMBERS { "  ... (JSON has them all)" } else { "" }
}

fn model_alone(model: &Model, source: &str) -> String {
    let mut table = Table::new(["coefficient", "column"]);
    table.push([short(model.intercept, 6), "(intercept)".into()]);
    for own in &model.coefficients {
        table.push([short(own.value, 6), own.column.clone()]);
    }
    format!(
        "Model of {}, {source}:\n{}RMSE: {}\n",
        printable(&model.target),
        table.text(),
        short(model.trained.value(), 6)
    )
}

fn models(model: &Model, pooled: &Model, source: &str) -> String {
    let mut table = Table::new(["coefficient", "pooled fit", "column"]);
    table.push([short(model.intercept, 6), short(pooled.intercept, 6), "(intercept)".into()]);
    for (own, pooled) in model.coefficients.iter().zip(&pooled.coefficients) {
        table.push([short(own.value, 6), short(pooled.value, 6), own.column.clone()]);
    }
    let both = |name: &str, own: Score, pooled: Score| {
        format!("{name}: {} (pooled fit {})\n", short(own.value(), 6), short(pooled.value(), 6))
    };
    let [on_training, on_test] = match model.trained {
        Score::Rmse(_) => ["RMSE", "Test RMSE"],
        Score::Accuracy(_) => ["Accuracy", "Test accuracy"],
    };
    let tested = model.tested.zip(pooled.tested).map(|(own, pooled)| both(on_test, own, pooled));
    let trained = both(on_training, model.trained, pooled.trained);
    format!("Model of {}, {source}:\n{}{trained}{}", printable(&model.target), table.text(), tested.unwrap_or_default())
}

fn departure(problem: &Problem, regression: &Regression, weights: &[f64], error: f64) -> Option<String> {
    let optimum = &problem.known_optimum()?.point[..weights.len()];
    let why = match regression.departure(weights, optimum, problem.outline.upper[0])? {
        Departure::NotConverged => {
            let tighter = (error * 1e-3).clamp(1e-12, 1e-6).log10().floor();
            format!("the run has not converged that far; give -m zero+admm --accuracy 1e{tighter}")
        }
        Departure::Ridge(ridge) => format!("the ridge of {} pulls on it; give --ridge 0 -m zero+admm", exact(ridge)),
        Departure::Box(bound) => format!("the box holds it back; give --bound {}", exact(bound)),
        Departure::UnevenShares => {
            "uneven shares of the rows weigh the same; give a number of --agents that divides the rows".into()
        }
        Departure::Collinear => "collinear columns let many models fit as well; leave one out with --ignore".into(),
    };
    Some(format!("The model differs from the pooled fit by more than 1%, since {why}.\n"))
}
