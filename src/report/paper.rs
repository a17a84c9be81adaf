//! The paper's experiments as tables and figures, with Table I beside them.

use serde::Serialize;

use super::figure::{Panel, Series};
use super::runs::{ProblemFields, Scalars};
use super::table::Table;
use super::{Format, JSON_FORMAT, json, labels};
use crate::base::error::Result;
use crate::base::number::{exact, grouped, short};
use crate::lab::finished::Finished;
use crate::lab::observable::Quantity;
use crate::lab::paper::{Duel, Experiment, Paper, SEEDS, Spread, Trial};
use crate::lab::scene::Measure;
use crate::run::record::Settings;
use crate::server::start::Start;

const DUELS: [[Start; 2]; 6] = [
    [Start::Fgor, Start::Sphere],
    [Start::Ray, Start::Sphere],
    [Start::Fgor, Start::Ray],
    [Start::Fgor, Start::Zero],
    [Start::Zero, Start::Sphere],
    [Start::Jump, Start::Fgor],
];

#[derive(Serialize)]
struct PaperFields<'a> {
    format: u32,
    settings: Settings,
    notes: &'a [String],
    experiments: Vec<ExperimentFields<'a>>,
    comparisons: Vec<DuelFields>,
}

#[derive(Serialize)]
struct ExperimentFields<'a> {
    figure: u8,
    problem: ProblemFields<'a>,
    results: Vec<TrialFields>,
}

#[derive(Serialize)]
struct TrialFields {
    method: String,
    from_paper: bool,
    converged: usize,
    iterations: Spread,
    fgor_iterations: u64,
    bits: Spread,
    published: Option<PublishedFields>,
    runs: Vec<Scalars>,
}

#[derive(Serialize, Clone, Copy)]
struct PublishedFields {
    /// `None` if it had not finished at k = 1000.
    iterations: Option<u64>,
    fgor_iterations: u64,
    bits: u64,
}

#[derive(Serialize)]
struct DuelFields {
    first: &'static str,
    second: &'static str,
    #[serde(flatten)]
    duel: Duel,
}

impl TrialFields {
    fn new(experiment: &Experiment, trial: &Trial, settings: Settings) -> Self {
        Self {
            method: trial.method.name(),
            from_paper: trial.is_from_paper(),
            converged: trial.converged(),
            iterations: trial.spread(|run| run.record.iteration),
            fgor_iterations: trial.spread(|run| run.record.fgor_iterations).most as u64,
            bits: trial.spread(|run| run.record.bits),
            published: trial.published.map(|row| PublishedFields {
                iterations: row.iterations,
                fgor_iterations: row.walked.unwrap_or(0),
                bits: row.flag_bits + row.reals * settings.wire.bits(),
            }),
            runs: trial.runs.iter().map(|run| Scalars::of(&experiment.loaded, run)).collect(),
        }
    }

    fn text_cells(&self) -> Vec<String> {
        let whole = |value: f64| grouped(value.round() as u64);
        let beyond = if self.converged < self.runs.len() { "> " } else { "" };
        let (least, most) = (whole(self.iterations.least), whole(self.iterations.most));
        let remark = match (self.runs.len(), self.converged) {
            (1, 1) => String::new(),
            (1, _) => self.runs[0].status.into(),
            (all, converged) if all == converged => format!("k* from {least} to {most}"),
            (all, 0) => format!("none of {all} converged"),
            (all, converged) => format!("only {converged} of {all} converged"),
        };
        let published = self.published.map_or(String::new(), |row| match row.iterations {
            Some(iterations) => format!("k* {iterations}, k0 {}, b* {}", row.fgor_iterations, grouped(row.bits)),
            None => format!("k* > 1,000, b* > {}", grouped(row.bits)),
        });
        let (iterations, bits) =
            (format!("{beyond}{}", whole(self.iterations.mean)), format!("{beyond}{}", whole(self.bits.mean)));
        vec![self.method.clone(), iterations, self.fgor_iterations.to_string(), bits, remark, published]
    }
}

pub fn render(paper: &Paper, format: Format) -> Result<String> {
    let duels = DUELS.map(|[first, second]| DuelFields {
        first: first.name(),
        second: second.name(),
        duel: paper.duel(first, second),
    });
    match format {
        Format::Text => Ok(text(paper, &duels)),
        Format::Csv => csv(paper),
        Format::Json => {
            let experiments = paper.experiments.iter().map(|experiment| ExperimentFields {
                figure: experiment.figure,
                problem: (&experiment.loaded).into(),
                results: results(paper, experiment).collect(),
            });
            let (settings, notes) = (paper.settings, &paper.notes);
            json(&PaperFields {
                format: JSON_FORMAT,
                settings,
                notes,
                experiments: experiments.collect(),
                comparisons: duels.into(),
            })
        }
    }
}

fn results(paper: &Paper, experiment: &Experiment) -> impl Iterator<Item = TrialFields> {
    experiment.trials.iter().map(|trial| TrialFields::new(experiment, trial, paper.settings))
}

fn text(paper: &Paper, duels: &[DuelFields]) -> String {
    let mut text = format!(
        "Runs stop at a gap of {}, and a number costs b = {} bits. Each rule has the same parameters from every\n\
         start, and sphere is the mean of seeds 1 to {SEEDS}. The paper gives neither its matrices nor its stepsizes,\n\
         so compare the order of its figures with ours, not their digits.\n",
        exact(paper.settings.tolerance),
        paper.settings.wire.bits()
    );
    for experiment in &paper.experiments {
        let has_published = experiment.trials.iter().any(|trial| trial.published.is_some());
        let mut table =
            Table::new(["method", "k*", "k0", "b*", ""].into_iter().chain(has_published.then_some("Table I")));
        for result in results(paper, experiment).filter(|result| result.from_paper) {
            table.push(result.text_cells());
        }
        text += &format!(
            "\nFigure {}: {} ({})\n{}",
            experiment.figure,
            experiment.name(),
            labels::shape(&experiment.loaded.problem),
            table.text()
        );
    }
    text += "\nNot from the paper\n";
    for experiment in &paper.experiments {
        let mut table = Table::new(["method", "k*", "k0", "b*", ""]);
        for result in results(paper, experiment).filter(|result| !result.from_paper) {
            table.push(result.text_cells());
        }
        text += &format!("\n{}\n{}", experiment.name(), table.text());
    }
    let mut table = Table::new(["start", "against", "fewer bits in", "bits", "iterations"]);
    for DuelFields { first, second, duel } in duels.iter().filter(|fields| fields.duel.pairs > 0) {
        let [bits, iterations] = [duel.bits_ratio, duel.iterations_ratio].map(|ratio| format!("{}x", short(ratio, 2)));
        table.push([
            first.to_string(),
            second.to_string(),
            format!("{} of {}", duel.wins, duel.pairs),
            bits,
            iterations,
        ]);
    }
    format!(
        "{text}\nOver the problems and the paper's rules where both starts converge, as geometric means\n{}",
        table.text()
    )
}

fn csv(paper: &Paper) -> Result<String> {
    let header = "figure,problem,method,from_paper,runs,converged,iterations,iterations_least,iterations_most,\
                  fgor_iterations,bits,published_iterations,published_fgor_iterations,published_bits";
    let mut table = Table::new(header.split(','));
    for experiment in &paper.experiments {
        for result in results(paper, experiment) {
            let TrialFields { iterations, published, .. } = result;
            let names =
                [experiment.figure.to_string(), experiment.name(), result.method, result.from_paper.to_string()];
            let counts =
                [result.runs.len() as f64, result.converged as f64, iterations.mean, iterations.least, iterations.most];
            let ours = counts.into_iter().chain([result.fgor_iterations as f64, result.bits.mean]).map(exact);
            let finished = published.filter(|row| row.iterations.is_some());
            let theirs = [
                finished.and_then(|row| row.iterations),
                finished.map(|row| row.fgor_iterations),
                finished.map(|row| row.bits),
            ];
            table.push(
                names
                    .into_iter()
                    .chain(ours)
                    .chain(theirs.map(|count| count.map_or(String::new(), |count| count.to_string()))),
            );
        }
    }
    table.csv()
}

/// One figure's panel, from its [curves](Experiment::curves).
pub fn panel(experiment: &Experiment, curves: &[Finished], settings: Settings) -> Panel {
    let problem = &experiment.loaded.problem;
    let series = |(index, run): (usize, &Finished)| {
        Series::new(run.snapshot.plan.name(), run, Measure::Iterations, index / 2, index % 2)
    };
    Panel {
        title: format!("Figure {}: {}", experiment.figure, experiment.name()),
        subtitle: format!("{} · sphere is the median of {SEEDS} seeds", labels::shape(problem)),
        series: curves.iter().enumerate().map(series).collect(),
        tolerance: settings.tolerance,
        measure: Measure::Iterations,
        plotted: Quantity::Gap.plotted(problem),
        statement_bits: problem.outline.statement_bits,
        is_signed: false,
        log_x: false,
        solution: None,
    }
}
