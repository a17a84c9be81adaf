//! The best prices and the best solution, as files that `fgor` and other tools read back.

use std::collections::HashSet;

use super::table::Table;
use crate::base::error::{Error, Result};
use crate::base::number::{exact, short};
use crate::base::text::{printable, quoted};
use crate::base::tolerance::SOLVERS_MEET;
use crate::input::given;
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

/// The text of a solution's file.
pub struct SolutionFile {
    pub text: String,
    /// Why its point is not feasible, which the text then says too.
    pub shortfall: Option<String>,
}

/// With integers it is the best that was found. Otherwise it is the answer with the least error.
pub fn solution<'a>(loaded: &'a Loaded, runs: impl Iterator<Item = &'a Snapshot>) -> Result<SolutionFile> {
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
    let shortfall = shortfall(&loaded.problem, point, &text);
    if let Some(shortfall) = &shortfall {
        text.insert_str(0, &format!("# Not feasible: {}\n", printable(shortfall)));
    }
    Ok(SolutionFile { text, shortfall })
}

/// The file is read back as `--solution` would read it, so that one with no mark is sure to be accepted.
fn shortfall(problem: &Problem, point: &[f64], text: &str) -> Option<String> {
    if problem.has_feasible_answers() {
        return None;
    }
    if let Some(primal) = problem.primal() {
        return given::read_solution(text, primal).err().map(|error| error.to_string());
    }
    let rows = problem.outline.coupling.general_rows();
    let row = rows.iter().position(|row| !row.is_met(point, &[], SOLVERS_MEET))?;
    let name = quoted(&problem.outline.names.row(row));
    Some(format!("it does not meet {name}, but misses it by {}", short(rows[row].miss(point), 4)))
}
