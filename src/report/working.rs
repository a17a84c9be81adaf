//! The table of rounds that `--working` prints, and that the Agents view shows.

use std::io::Write;

use super::table::{Table, inert};
use super::trace::failed;
use crate::base::error::Result;
use crate::base::number::{exact, short};
use crate::lab::finished::Finished;
use crate::lab::scene::Scene;
use crate::lab::working::Working;
use crate::model::outline::Outline;
use crate::run::plan::Plan;
use crate::server::rule::RuleInfo;
use crate::server::rules::cutting_plane::CUTTING_PLANE;
use crate::server::rules::parallel_admm::PARALLEL_ADMM;

/// Which rows and agents have their columns in the table.
#[derive(Clone)]
pub struct Columns {
    pub rows: Vec<usize>,
    pub agents: Vec<usize>,
    pub extras: Extras,
}

/// The columns that only some methods have.
#[derive(Clone, Copy)]
pub struct Extras {
    pub z_and_u: bool,
    pub model: bool,
    pub weights: bool,
}

impl Extras {
    pub fn of<'a>(plans: impl IntoIterator<Item = &'a Plan>) -> Self {
        let rules: Vec<&RuleInfo> = plans.into_iter().flat_map(Plan::methods).map(|method| method.rule).collect();
        let has_cuts = rules.contains(&&CUTTING_PLANE);
        Self { z_and_u: rules.contains(&&PARALLEL_ADMM), model: has_cuts, weights: has_cuts }
    }
}

/// Such as `k0: 0.25, k3: 0.75`, for the rounds whose answers are in the mixture.
pub fn weights(round: &Working, spell: impl Fn(f64) -> String) -> String {
    let mixed = round.weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0);
    Vec::from_iter(mixed.map(|(k, weight)| format!("k{k}: {}", spell(*weight)))).join(", ")
}

impl Columns {
    pub fn all(outline: &Outline, extras: Extras) -> Self {
        Self { rows: (0..outline.coupling.row_count()).collect(), agents: (0..outline.agent_count()).collect(), extras }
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
        let variables: Vec<String> = self.agents.iter().flat_map(of_agent).collect();
        let mut titles: Vec<String> = ["k".to_owned()].into_iter().chain(of_rows("price")).collect();
        for symbol in ["z", "u"].into_iter().filter(|_| self.extras.z_and_u) {
            titles.extend(variables.iter().map(|variable| format!("{symbol}({variable})")));
        }
        titles.extend(variables.into_iter().chain(["bound".into()]).chain(of_rows("excess")).chain(["step".into()]));
        titles.extend(self.extras.model.then(|| "model".into()));
        titles.extend(self.extras.weights.then(|| "weights".into()));
        titles
    }

    pub fn cells(&self, round: &Working, spell: impl Fn(f64) -> String) -> Vec<String> {
        let prices = self.rows.iter().map(|&row| round.prices[row]);
        let answers = self.agents.iter().flat_map(|&agent| round.answers[agent].iter().copied());
        let excess = self.rows.iter().map(|&row| round.excess[row]);
        let mut numbers: Vec<f64> = prices.collect();
        for values in [&round.z, &round.u].into_iter().filter(|_| self.extras.z_and_u) {
            for &agent in &self.agents {
                numbers
                    .extend(values.get(agent).cloned().unwrap_or_else(|| vec![f64::NAN; round.answers[agent].len()]));
            }
        }
        numbers.extend(answers.chain([round.bound]).chain(excess).chain([round.step]));
        numbers.extend(self.extras.model.then(|| round.model.unwrap_or(f64::NAN)));
        let weights = self.extras.weights.then(|| weights(round, &spell));
        [round.k.to_string()].into_iter().chain(numbers.into_iter().map(&spell)).chain(weights).collect()
    }
}

pub fn text(outline: &Outline, runs: &[Finished]) -> String {
    let of_run = |run: &Finished| {
        let columns = Columns::all(outline, Extras::of([&run.snapshot.plan]));
        let mut table = Table::new(columns.titles(outline));
        for round in &run.working {
            table.push(columns.cells(round, |value| short(value, 6)));
        }
        format!("\nThe working of {}:\n{}", run.snapshot.plan, table.text())
    };
    runs.iter().map(of_run).collect()
}

/// The working as CSV, written as it comes.
pub struct Stream<W: Write> {
    writer: csv::Writer<W>,
    columns: Columns,
    methods: Vec<String>,
}

impl<W: Write> Stream<W> {
    pub fn begin(out: W, scene: &Scene) -> Result<Self> {
        let (problem, plans) = (&scene.loaded.problem, scene.plans());
        let columns = Columns::all(&problem.outline, Extras::of(&plans));
        let mut writer = csv::Writer::from_writer(out);
        let titles = ["method".to_owned()].into_iter().chain(columns.titles(&problem.outline));
        writer.write_record(titles.map(|title| inert(&title))).map_err(failed)?;
        Ok(Self {
            writer,
            columns,
            methods: plans.iter().map(|plan| plan.resolved(&problem.priors).to_string()).collect(),
        })
    }

    /// The round of the scene's run at this place.
    pub fn add(&mut self, place: usize, round: &Working) -> Result<()> {
        let cells = self.columns.cells(round, |value| if value.is_nan() { String::new() } else { exact(value) });
        self.writer.write_record([&self.methods[place]].into_iter().chain(&cells)).map_err(failed)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.writer.flush()?)
    }
}
