//! The best prices and the best solution, as files that `fgor` and other tools read back.

use std::collections::HashSet;

use super::table::Table;
use crate::base::error::{Error, Result};
use crate::base::number::exact;
use crate::base::text::printable;
use crate::lab::recipe::Loaded;
use crate::run::problem::Problem;
use crate::run::snapshot::{Merit, Snapshot, best};

pub fn no_answer() -> Error {
    Error::Failure("no run has an answer".into())
}

pub fn prices<'a>(problem: &Problem, runs: impl Iterator<Item = &'a Snapshot>) -> Result<String> {
    let (_, run) = best(runs, Merit::Bound).ok_or_else(no_answer)?;
    let mut table = Table::new(["row", "price"]);
    for (row, price) in run.prices.iter().enumerate() {
        table.push([problem.outline.names.row(row), exact(*price)]);
    }
    table.csv()
}

/// With integers it is the best that was found. Otherwise it is the answer with the least error.
pub fn solution<'a>(loaded: &'a Loaded, runs: impl Iterator<Item = &'a Snapshot>) -> Result<String> {
    let outline = &loaded.problem.outline;
    let (point, objective) = if outline.has_integers() {
        let found = loaded.incumbent.solution.as_ref();
        let found = found.ok_or_else(|| Error::Failure("no solution in whole numbers has been found".into()))?;
        (&found.point, outline.sense.apply(found.cost))
    } else {
        let answer = best(runs, Merit::Answer).and_then(|(_, run)| run.answer.as_ref()).ok_or_else(no_answer)?;
        (&answer.agreed, answer.objective)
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
