//! The table of rounds that `--working` prints, and that the Agents view shows.

use super::table::Table;
use crate::base::error::Result;
use crate::base::number::{exact, short};
use crate::lab::finished::Finished;
use crate::lab::working::Working;
use crate::model::outline::Outline;

/// Which rows and agents have their columns in the table.
pub struct Columns {
    pub rows: Vec<usize>,
    pub agents: Vec<usize>,
}

impl Columns {
    pub fn all(outline: &Outline) -> Self {
        Self { rows: (0..outline.coupling.row_count()).collect(), agents: (0..outline.agent_count()).collect() }
    }

    pub fn titles(&self, outline: &Outline) -> Vec<String> {
        let of_rows = |what: &'static str| {
            let is_alone = outline.coupling.row_count() == 1;
            self.rows
                .iter()
                .map(move |&row| if is_alone { what.into() } else { format!("{what} {}", outline.names.row(row)) })
        };
        let are_alike = outline.holds_usages || outline.coupling.general_rows().is_empty();
        let of_agent = |&agent: &usize| {
            let owner = if are_alike { format!(" of {}", outline.names.agent(agent)) } else { String::new() };
            outline.shown_span(agent).map(move |index| outline.variable_name(index) + &owner)
        };
        let first = ["k".to_owned()].into_iter().chain(of_rows("price")).chain(self.agents.iter().flat_map(of_agent));
        first.chain(["bound".into()]).chain(of_rows("excess")).chain(["step".into()]).collect()
    }

    pub fn cells(&self, round: &Working, spell: impl Fn(f64) -> String) -> Vec<String> {
        let prices = self.rows.iter().map(|&row| round.prices[row]);
        let answers = self.agents.iter().flat_map(|&agent| round.answers[agent].iter().copied());
        let excess = self.rows.iter().map(|&row| round.excess[row]);
        let numbers = prices.chain(answers).chain([round.bound]).chain(excess).chain([round.step]);
        [round.k.to_string()].into_iter().chain(numbers.map(spell)).collect()
    }
}

pub fn text(outline: &Outline, runs: &[Finished]) -> String {
    let columns = Columns::all(outline);
    let of_run = |run: &Finished| {
        let mut table = Table::new(columns.titles(outline));
        for round in &run.working {
            table.push(columns.cells(round, |value| short(value, 6)));
        }
        format!("\nThe working of {}:\n{}", run.snapshot.plan, table.text())
    };
    runs.iter().map(of_run).collect()
}

pub fn csv(outline: &Outline, runs: &[Finished]) -> Result<String> {
    let columns = Columns::all(outline);
    let mut table = Table::new(["method".to_owned()].into_iter().chain(columns.titles(outline)));
    for run in runs {
        for round in &run.working {
            table.push(
                [run.snapshot.plan.to_string()]
                    .into_iter()
                    .chain(columns.cells(round, |value| if value.is_nan() { String::new() } else { exact(value) })),
            );
        }
    }
    table.csv()
}
