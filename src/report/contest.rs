//! Several methods on several instances: a paper's table, and the performance profile.

use serde::Serialize;

use super::axis::Axis;
use super::chart::{Chart, Line};
use super::runs::Scalars;
use super::table::Table;
use super::{Format, JSON_FORMAT, json};
use crate::base::error::Result;
use crate::base::number::{counted, duration, exact, grouped, scientific, short};
use crate::base::text::printable;
use crate::lab::contest::{Contest, LEAST_GAP};
use crate::lab::geometry::plane::Spot;
use crate::run::record::{Measure, Settings};

#[derive(Serialize)]
struct ContestFields {
    format: u32,
    settings: Settings,
    /// What `median` and `ratio` are of.
    cost: &'static str,
    notes: Vec<String>,
    instances: Vec<String>,
    methods: Vec<MethodFields>,
}

#[derive(Serialize)]
struct MethodFields {
    method: String,
    converged: usize,
    median: Option<f64>,
    ratio: Option<f64>,
    runs: Vec<RunFields>,
}

#[derive(Serialize)]
struct RunFields {
    instance: String,
    #[serde(flatten)]
    scalars: Scalars,
    cost: Option<f64>,
}

fn cost_name(contest: &Contest) -> &'static str {
    contest.measure.map_or("gap", Measure::name)
}

pub fn render(
    contest: &Contest,
    labels: &[String],
    settings: Settings,
    notes: &[String],
    format: Format,
) -> Result<String> {
    match format {
        Format::Text => Ok(text(contest, labels)),
        Format::Csv => csv(contest),
        Format::Json => {
            let method = |(plan, standing): (usize, crate::lab::contest::Standing)| MethodFields {
                method: contest.plans[plan].to_string(),
                converged: standing.converged,
                median: standing.median,
                ratio: standing.ratio,
                runs: (0..contest.instances.len()).filter_map(|instance| run_fields(contest, plan, instance)).collect(),
            };
            json(&ContestFields {
                format: JSON_FORMAT,
                settings: settings.limited(),
                cost: cost_name(contest),
                notes: notes.iter().map(|note| printable(note).into()).collect(),
                instances: contest.instances.iter().map(|instance| printable(&instance.name).into()).collect(),
                methods: contest.standings().into_iter().enumerate().map(method).collect(),
            })
        }
    }
}

fn run_fields(contest: &Contest, plan: usize, place: usize) -> Option<RunFields> {
    let instance = &contest.instances[place];
    let scalars = Scalars::of(&instance.loaded, contest.runs[plan][place].as_ref()?);
    Some(RunFields { instance: printable(&instance.name).into(), scalars, cost: contest.cost(plan, place) })
}

fn text(contest: &Contest, labels: &[String]) -> String {
    let spell = |cost: Option<f64>| match (cost, contest.measure) {
        (None, _) => "-".into(),
        (Some(cost), None) => scientific(cost),
        (Some(cost), Some(Measure::Seconds)) => duration(cost),
        (Some(cost), _) => grouped(cost as u64) + if cost.fract() == 0.0 { "" } else { ".5" },
    };
    let count = contest.instances.len();
    let mut table = Table::new(["method", "converged", "median", "least", "most", "ratio"]);
    for (label, standing) in labels.iter().zip(contest.standings()) {
        let costs = [standing.median, standing.least, standing.most].map(spell);
        let ratio = standing.ratio.map_or("-".into(), |ratio| format!("{ratio:.2}"));
        table.push(
            [label.clone(), format!("{} of {count}", standing.converged)].into_iter().chain(costs).chain([ratio]),
        );
    }
    let cost = match contest.measure {
        Some(measure) => format!("The {} to converge", measure.name()),
        None => format!("The gap to the best bound known, as a share of it and at least {}", short(LEAST_GAP, 1)),
    };
    format!(
        "{cost}, on {}\n\n{}\nThe ratio is the geometric mean over the best method's, on the instances where both have a result.\n",
        counted(count, "instance"),
        table.text()
    )
}

fn csv(contest: &Contest) -> Result<String> {
    let mut table = Table::new(["method", "instance", "status", "iterations", "bits", "seconds", "bound", "cost"]);
    for (plan, runs) in contest.runs.iter().enumerate() {
        for (instance, run) in runs.iter().enumerate() {
            let Some(run) = run else { continue };
            let names =
                [contest.plans[plan].to_string(), contest.instances[instance].name.clone(), run.status.name().into()];
            let counts = [run.record.iteration, run.record.bits].map(|count| count.to_string());
            let reals = [Some(run.record.seconds.0), run.bound, contest.cost(plan, instance)];
            table.push(names.into_iter().chain(counts).chain(reals.map(|real| real.map_or(String::new(), exact))));
        }
    }
    table.csv()
}

/// Dolan and Moré's (2002): the share of the instances on which a method is within a factor τ of the best.
pub fn profile(contest: &Contest, labels: &[String]) -> Chart {
    let ratios: Vec<Vec<f64>> = (0..contest.plans.len()).map(|plan| contest.performance_ratios(plan)).collect();
    let furthest = 1.15 * ratios.iter().flatten().copied().fold(1.5, f64::max);
    let share = |count: usize| count as f64 / contest.instances.len() as f64;
    let line = |(place, (label, ratios)): (usize, (&String, &Vec<f64>))| {
        let mut points = vec![Spot { x: 1.0, y: share(ratios.partition_point(|ratio| *ratio <= 1.0)) }];
        for (before, &ratio) in ratios.iter().enumerate().filter(|(_, ratio)| **ratio > 1.0) {
            points.extend([before, before + 1].map(|count| Spot { x: ratio, y: share(count) }));
        }
        points.push(Spot { x: furthest, y: share(ratios.len()) });
        Line::new(label.clone(), place, points)
    };
    Chart {
        title: "Performance profile".into(),
        subtitle: format!("{} on {}", cost_name(contest), counted(contest.instances.len(), "instance")),
        lines: labels.iter().zip(&ratios).enumerate().map(line).collect(),
        ..Chart::new(
            Axis::log(1.0, furthest),
            "τ, a multiple of the best method's cost",
            Axis::linear(0.0, 1.02),
            "share of the instances within τ",
        )
    }
}
