//! The best prices and the best solution, as files that `fgor` and other tools read back.

use std::collections::HashSet;

use super::table::Table;
use crate::base::error::{Error, Result};
use crate::base::number::exact;
use crate::base::text::printable;
use crate::lab::outcome::Finished;
use crate::run::problem::Problem;

pub fn prices(problem: &Problem, runs: &[Finished]) -> Result<String> {
    let mut table = Table::new(["row", "price"]);
    for (row, price) in Finished::best_prices(runs).iter().enumerate() {
        table.push([problem.outline.names.row(row), exact(*price)]);
    }
    table.csv()
}

/// With integers it is the best that was found. Otherwise it is the answer with the least error.
pub fn solution(problem: &Problem, runs: &[Finished]) -> Result<String> {
    let outline = &problem.outline;
    let (point, objective) = if outline.has_integers() {
        let best = problem
            .best_solution()
            .ok_or_else(|| Error::Failure("no solution in whole numbers has been found, so none is written".into()))?;
        (best.point.clone(), outline.sense.apply(best.cost))
    } else {
        let standings = runs.iter().map(|run| &run.standing);
        let best = standings.min_by(|a, b| a.outcome.answer_error.total_cmp(&b.outcome.answer_error));
        best.map(|own| (problem.answer(&own.answers).into_owned(), own.outcome.objective)).unwrap_or_default()
    };
    let (mut text, mut written) = (format!("# Objective value = {}\n", exact(objective)), HashSet::new());
    for index in
        (0..outline.agent_count()).flat_map(|agent| outline.shown_span(agent)).filter(|index| *index < point.len())
    {
        let name = outline.variable_name(index);
        // A shared variable has a copy in each of its agents, and a program's agents all number their values alike.
        let name =
            if outline.holds_usages { format!("{} {name}", outline.names.agent(outline.owner(index))) } else { name };
        if written.insert(name.clone()) {
            text += &format!("{} {}\n", printable(&name), exact(point[index]));
        }
    }
    Ok(text)
}
