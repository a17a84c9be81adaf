//! The summary of some runs on one problem.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use super::table::Table;
use super::tuning::TuningFields;
use super::{Format, JSON_FORMAT, answer, json, labels, notes, working};
use crate::base::error::Result;
use crate::base::number::{exact, grouped, scientific, short};
use crate::base::text::{printable, shell_word};
use crate::input::matpower::grid::Flow;
use crate::input::table::regression::model::{Model, Score};
use crate::lab::finished::Finished;
use crate::lab::recipe::Loaded;
use crate::lab::scene::Scene;
use crate::lab::working::Working;
use crate::messages::transport::HostState;
use crate::model::sense::Sense;
use crate::run::problem::Problem;
use crate::run::record::{Settings, Status};
use crate::run::snapshot::{Merit, Snapshot, best};

/// The titles of [`text_cells`].
pub fn text_columns(problem: &Problem) -> [&'static str; 7] {
    if problem.criterion.is_estimated() {
        ["status", "k", "k0", "bits", "bound", "estimated_gap", "residual"]
    } else {
        ["status", "k", "k0", "bits", "gap", "residual", "answer_error"]
    }
}

#[derive(Serialize)]
pub struct Summary<'a, T> {
    format: u32,
    problem: ProblemFields<'a>,
    settings: Settings,
    notes: Vec<String>,
    runs: Vec<T>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    hosts: Vec<HostFields>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tuning: Option<TuningFields>,
}

#[derive(Serialize)]
pub struct ProblemFields<'a> {
    name: Cow<'a, str>,
    title: Cow<'a, str>,
    agents: usize,
    variables: usize,
    multipliers: usize,
    optimum: f64,
    sense: Sense,
    /// The optimum, in the user's own sign.
    objective: Option<f64>,
    #[serde(flatten)]
    integers: Option<IntegerFields>,
    optimum_doubt: Option<f64>,
    lipschitz: Option<f64>,
    /// 1/L, or what stands in for it.
    safe_step: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    lipschitz_note: Option<String>,
    ray_entry: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pooled_model: Option<ModelFields>,
    names: NameFields<'a>,
}

/// In the user's own sign.
#[derive(Serialize)]
struct IntegerFields {
    lp_bound: Option<f64>,
    lagrangian_bound: f64,
    best_solution: Option<Vec<Vec<f64>>>,
    is_proved: bool,
}

impl IntegerFields {
    fn of(Loaded { problem, incumbent, .. }: &Loaded) -> Option<Self> {
        let (outline, integers) = (&problem.outline, problem.integers());
        outline.has_integers().then(|| Self {
            lp_bound: integers.map(|integers| outline.sense.apply(integers.lp_bound)),
            lagrangian_bound: outline.sense.apply(problem.optimum()),
            best_solution: incumbent
                .solution
                .as_ref()
                .map(|solution| outline.parts(&solution.point).map(Vec::from).collect()),
            is_proved: incumbent.is_proved,
        })
    }
}

/// A list is empty where nothing in it has a name.
#[derive(Serialize)]
struct NameFields<'a> {
    agents: Vec<Cow<'a, str>>,
    variables: Vec<Cow<'a, str>>,
    rows: Vec<Cow<'a, str>>,
}

fn printable_names(names: &[String]) -> Vec<Cow<'_, str>> {
    if names.iter().all(String::is_empty) { Vec::new() } else { names.iter().map(|name| printable(name)).collect() }
}

#[derive(Serialize)]
pub struct Scalars {
    method: String,
    pub status: &'static str,
    iterations: u64,
    fgor_iterations: u64,
    bits: u64,
    dual_value: Option<f64>,
    gap: Option<f64>,
    estimated_gap: Option<f64>,
    residual: Option<f64>,
    answer_error: Option<f64>,
    objective: Option<f64>,
    bound: Option<f64>,
    feasible: Option<f64>,
    seconds: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    calls: Option<u64>,
    #[serde(flatten)]
    tested: TestFields,
    #[serde(flatten)]
    traffic: Option<TrafficFields>,
}

#[derive(Serialize)]
struct TrafficFields {
    wire_bytes: u64,
    audit_bytes: u64,
    round_seconds: f64,
}

#[derive(Serialize)]
struct HostFields {
    name: String,
    agents: usize,
    trouble: Option<String>,
    lag_seconds: f64,
}

#[derive(Serialize)]
struct TestFields {
    #[serde(skip_serializing_if = "Option::is_none")]
    test_rmse: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    test_accuracy: Option<f64>,
}

impl From<Option<Score>> for TestFields {
    fn from(score: Option<Score>) -> Self {
        Self { test_rmse: score.and_then(Score::rmse), test_accuracy: score.and_then(Score::accuracy) }
    }
}

#[derive(Serialize)]
struct DiagnosisFields {
    cause: &'static str,
    text: &'static str,
    remedy: Option<String>,
    remedy_iterations: Option<u64>,
}

impl DiagnosisFields {
    fn of(Finished { cause, remedies, .. }: &Finished) -> Option<Self> {
        cause.map(|cause| Self {
            cause: cause.name(),
            text: cause.text(),
            remedy: remedies.found().map(|remedy| remedy.method.to_string()),
            remedy_iterations: remedies.found().map(|remedy| remedy.iterations),
        })
    }
}

#[derive(Serialize)]
struct RunFields<'a> {
    #[serde(flatten)]
    scalars: Scalars,
    lambda: &'a [f64],
    prices: &'a [f64],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    working: &'a [Working],
    /// A run that has converged has none, and one with no clear cause has `null`.
    #[serde(skip_serializing_if = "Option::is_none")]
    diagnosis: Option<Option<DiagnosisFields>>,
    solution: Option<Vec<&'a [f64]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<ModelFields>,
    #[serde(flatten)]
    market: Option<MarketFields>,
}

impl<'a> RunFields<'a> {
    fn of(loaded: &Loaded, finished: &'a Finished) -> Self {
        let (run, outline) = (&finished.snapshot, &loaded.problem.outline);
        let by_agent =
            |values: &'a [f64]| (0..outline.agent_count()).map(|agent| &values[outline.shown_span(agent)]).collect();
        Self {
            working: &finished.working,
            diagnosis: (!run.converged()).then(|| DiagnosisFields::of(finished)),
            scalars: Scalars::of(loaded, run),
            lambda: &run.multipliers,
            prices: &run.prices,
            market: MarketFields::of(loaded, run),
            solution: run.answer.as_ref().map(|answer| by_agent(&answer.values)),
            model: loaded.model(run).map(Into::into),
        }
    }
}

#[derive(Serialize)]
struct MarketFields {
    bus_prices: Vec<BusFields>,
    full_lines: Vec<LineFields>,
}

#[derive(Serialize)]
struct BusFields {
    bus: String,
    price: f64,
}

#[derive(Serialize)]
struct LineFields {
    line: String,
    flow: f64,
    rating: f64,
}

impl MarketFields {
    fn of(loaded: &Loaded, run: &Snapshot) -> Option<Self> {
        let (grid, outline) = (loaded.grid.as_ref()?, &loaded.problem.outline);
        let buses = grid
            .buses
            .iter()
            .zip(grid.bus_prices(&run.multipliers))
            .map(|(bus, price)| BusFields { bus: bus.name.clone(), price });
        let line = |Flow { row, flow, rating }| LineFields { line: outline.names.row(row), flow, rating };
        Some(Self {
            bus_prices: buses.collect(),
            full_lines: grid
                .full_lines(outline.coupling.general_rows(), &run.answer.as_ref()?.values)
                .into_iter()
                .map(line)
                .collect(),
        })
    }
}

#[derive(Serialize)]
struct ModelFields {
    target: String,
    intercept: f64,
    #[serde(serialize_with = "by_column")]
    coefficients: Model,
    #[serde(skip_serializing_if = "Option::is_none")]
    rmse: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    accuracy: Option<f64>,
    #[serde(flatten)]
    tested: TestFields,
}

impl From<Model> for ModelFields {
    fn from(model: Model) -> Self {
        Self {
            target: printable(&model.target).into(),
            intercept: model.intercept,
            rmse: model.trained.rmse(),
            accuracy: model.trained.accuracy(),
            tested: model.tested.into(),
            coefficients: model,
        }
    }
}

fn by_column<S: Serializer>(model: &Model, serializer: S) -> Result<S::Ok, S::Error> {
    serializer
        .collect_map(model.coefficients.iter().map(|coefficient| (printable(&coefficient.column), coefficient.value)))
}

impl<'a, T> Summary<'a, T> {
    /// `findings` are the notes on what the runs have shown.
    pub fn new(Scene { loaded, settings, transport, .. }: &'a Scene, runs: Vec<T>, findings: &[String]) -> Self {
        let host = |host: HostState| HostFields {
            name: host.name,
            agents: host.agents,
            trouble: host.trouble,
            lag_seconds: host.lag.as_secs_f64(),
        };
        let hosts = transport.iter().flat_map(|transport| transport.roll()).map(host).collect();
        let notes = notes::of(loaded).iter().chain(findings).map(|note| printable(note).into_owned()).collect();
        Self {
            format: JSON_FORMAT,
            problem: loaded.into(),
            settings: settings.limited(),
            notes,
            runs,
            hosts,
            tuning: None,
        }
    }
}

impl<'a> From<&'a Loaded> for ProblemFields<'a> {
    fn from(loaded: &'a Loaded) -> Self {
        let Loaded { recipe, problem, heading, regression, incumbent, .. } = loaded;
        Self {
            name: printable(&recipe.name),
            title: printable(&heading.title),
            agents: problem.agent_count(),
            variables: problem.outline.variable_count(),
            multipliers: problem.multiplier_count(),
            optimum: problem.optimum(),
            sense: problem.outline.sense,
            objective: if problem.outline.has_integers() {
                incumbent.solution.as_ref().map(|solution| solution.cost)
            } else {
                Some(problem.optimum())
            }
            .map(|cost| problem.outline.sense.apply(cost)),
            integers: IntegerFields::of(loaded),
            optimum_doubt: problem.known_optimum().map(|optimum| optimum.doubt),
            lipschitz: problem.lipschitz(),
            safe_step: problem.priors.step,
            lipschitz_note: notes::on_the_step(problem),
            ray_entry: problem.ray_entry(),
            names: NameFields {
                agents: printable_names(&problem.outline.names.agents),
                variables: printable_names(&problem.outline.names.variables),
                rows: printable_names(&problem.outline.names.rows),
            },
            pooled_model: regression.as_ref().and_then(|regression| regression.pooled_model().map(Into::into)),
        }
    }
}

impl Scalars {
    pub fn of(loaded: &Loaded, run: &Snapshot) -> Self {
        let Snapshot { plan, record, status, traffic, .. } = run;
        let answer = run.answer.as_ref();
        let refereed = if run.is_estimated { None } else { answer };
        Self {
            method: plan.to_string(),
            status: status.name(),
            iterations: record.iteration,
            fgor_iterations: record.fgor_iterations,
            bits: record.bits,
            dual_value: run.answered().map(|record| record.dual_value),
            gap: refereed.map(|_| record.gap),
            estimated_gap: answer.map(|answer| answer.estimated_gap),
            residual: run.answered().map(|record| record.residual),
            answer_error: refereed.map(|answer| answer.error),
            objective: answer.map(|answer| answer.objective),
            bound: run.bound,
            feasible: run.feasible,
            seconds: record.seconds.0,
            calls: run.calls,
            tested: loaded.model(run).and_then(|model| model.tested).into(),
            traffic: traffic.map(|own| TrafficFields {
                wire_bytes: own.wire_bytes,
                audit_bytes: own.audit_bytes,
                round_seconds: own.round_time(record.iteration).as_secs_f64(),
            }),
        }
    }
}

pub fn render(scene: &Scene, finished: &[Finished], format: Format) -> Result<String> {
    let problem = &scene.loaded.problem;
    let runs: Vec<&Snapshot> = finished.iter().map(|run| &run.snapshot).collect();
    let has_working = finished.iter().any(|run| !run.working.is_empty());
    match format {
        Format::Text if has_working => Ok(text(scene, &runs) + &working::text(&problem.outline, finished)),
        Format::Csv => csv(&scene.loaded, &runs),
        Format::Text => Ok(text(scene, &runs)),
        Format::Json => as_json(scene, finished, None),
    }
}

pub fn as_json(scene: &Scene, finished: &[Finished], tuning: Option<TuningFields>) -> Result<String> {
    let fields = finished.iter().map(|run| RunFields::of(&scene.loaded, run)).collect();
    let findings = notes::of_runs(&scene.loaded.problem, finished.iter().map(|run| &run.snapshot));
    json(&Summary { tuning, ..Summary::new(scene, fields, &findings) })
}

/// Only the lines of the runs.
pub fn table(loaded: &Loaded, runs: &[&Snapshot]) -> String {
    let on_the_wire = runs.iter().find_map(|run| run.traffic).map(|_| ["wire_bytes", "round_ms"]);
    let mut table = Table::new(
        text_columns(&loaded.problem).into_iter().chain(on_the_wire.into_iter().flatten()).chain(["method"]),
    );
    for outcome in runs {
        let traffic = outcome.traffic.map(|traffic| {
            [grouped(traffic.wire_bytes), short(1e3 * traffic.round_time(outcome.record.iteration).as_secs_f64(), 2)]
        });
        table.push(
            text_cells(outcome).into_iter().chain(traffic.into_iter().flatten()).chain([outcome.plan.to_string()]),
        );
    }
    table.text()
}

pub fn heading(loaded: &Loaded) -> String {
    let problem = &loaded.problem;
    if problem.program().is_some() {
        return format!("{}: {}\n\n", printable(loaded.title()), labels::shape(problem));
    }
    let [optimum, lipschitz, entry] = labels::constants(problem);
    format!(
        "{}: {}\n{} = {optimum}   L = {lipschitz}   α* = {entry}\n\n",
        printable(&loaded.recipe.name),
        labels::shape(problem),
        problem.criterion.symbol()
    )
}

/// The table, and the best of the answers.
pub fn text(Scene { loaded, settings, .. }: &Scene, runs: &[&Snapshot]) -> String {
    let by_bound = loaded.problem.criterion.goes_by_the_bound();
    let best = best(runs.iter().copied(), Merit::Answer);
    let choice = match runs.len() {
        1 => "",
        _ if by_bound => "What follows is from the run with the best bound.\n",
        _ => "What follows is from the run with the least answer_error.\n",
    };
    let answer = best.map(|(_, best)| format!("{choice}\n{}", answer::text(loaded, *settings, best)));
    heading(loaded) + &table(loaded, runs) + &answer.unwrap_or_default()
}

pub fn text_cells(outcome: &Snapshot) -> [String; 7] {
    let Snapshot { record, status, .. } = outcome;
    let [first, second, third] = match outcome.answer_error() {
        None => ["-"; 3].map(String::from),
        Some(_) if outcome.is_estimated => {
            let bound = outcome.bound.map_or("-".into(), |bound| short(bound, 10));
            [bound, scientific(record.gap), scientific(record.residual)]
        }
        Some(error) => [record.gap, record.residual, error].map(scientific),
    };
    let [iterations, walked, bits] = [record.iteration, record.fgor_iterations, record.bits].map(grouped);
    [status.name().into(), iterations, walked, bits, first, second, third]
}

pub fn csv(loaded: &Loaded, outcomes: &[&Snapshot]) -> Result<String> {
    let columns = ["method", "status", "iterations", "fgor_iterations", "bits", "dual_value", "gap", "residual"];
    let tested = outcomes.iter().find_map(|outcome| loaded.model(outcome)?.tested).map(|score| match score {
        Score::Rmse(_) => "test_rmse",
        Score::Accuracy(_) => "test_accuracy",
    });
    let is_estimated = outcomes.iter().any(|outcome| outcome.is_estimated);
    let of_estimates = ["bound", "estimated_gap"].into_iter().filter(|_| is_estimated);
    let mut table = Table::new(columns.into_iter().chain(tested).chain(["answer_error"]).chain(of_estimates));
    for run in outcomes.iter().map(|outcome| Scalars::of(loaded, outcome)) {
        let counts = [run.iterations, run.fgor_iterations, run.bits].map(|count| count.to_string());
        let reals = [run.dual_value, run.gap, run.residual]
            .into_iter()
            .chain(tested.map(|_| run.tested.test_rmse.or(run.tested.test_accuracy)))
            .chain([run.answer_error])
            .chain([run.bound, run.estimated_gap].into_iter().filter(|_| is_estimated))
            .map(|value| value.map_or(String::new(), exact));
        table.push([run.method, run.status.into()].into_iter().chain(counts).chain(reals));
    }
    table.csv()
}

/// The command line that gives these runs again.
pub fn command(scene: &Scene, runs: &[&Snapshot]) -> String {
    let outcomes = || runs.iter();
    let (recipe, settings, usual) = (&scene.loaded.recipe, scene.settings, scene.loaded.heading.settings());
    let argument = if recipe.argument.starts_with('-') && recipe.argument.len() > 1 {
        format!("./{}", recipe.argument)
    } else {
        recipe.argument.clone()
    };
    let mut words = vec!["fgor".to_owned(), "run".into()];
    words.extend(recipe.program.clone().map_or(vec![argument], |command| vec!["--program".into(), command]));
    let mut add = |flag: &str, value: String| {
        words.extend(if value.starts_with('-') { vec![format!("{flag}={value}")] } else { vec![flag.into(), value] });
    };
    for flag in recipe.overrides.flags().into_iter().filter(|flag| flag.name != "data" || flag.value != recipe.argument)
    {
        add(&format!("--{}", flag.name), flag.value);
    }
    // A scene brings settings of its own, which a default would not undo.
    if settings.tolerance != usual.tolerance || settings.accuracy != usual.accuracy || scene.is_saved {
        add("--tol", exact(settings.tolerance));
        if settings.accuracy > 0.0 {
            add("--accuracy", exact(settings.accuracy));
        }
    }
    if settings.wire != usual.wire {
        add("--wire", settings.wire.to_string());
    }
    let furthest = outcomes().map(|outcome| outcome.record.iteration).max().unwrap_or(0);
    if furthest > Settings::ITERATION_LIMIT
        || outcomes()
            .any(|outcome| matches!(outcome.status, Status::IterationLimit | Status::Stopped | Status::TimeLimit))
    {
        add("--max-iter", furthest.to_string());
    }
    if let Some(prices) = &recipe.overrides.prices {
        add("--prices", prices.clone());
    }
    if let Some(path) = &recipe.overrides.solution {
        add("--solution", path.display().to_string());
    }
    if let Some(jobs) = recipe.overrides.jobs {
        add("--jobs", jobs.to_string());
    }
    if let Some(path) = &recipe.overrides.journal {
        add("--journal", path.display().to_string());
    }
    for outcome in outcomes() {
        add("-m", outcome.plan.to_string());
    }
    words.extend(recipe.overrides.no_referee.then(|| "--no-referee".into()));
    words.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" ")
}
