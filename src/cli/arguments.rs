//! The command line.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueHint};

use super::console::Console;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, require};
use crate::base::number::counted;
use crate::input::options::{Assignment, Overrides, TableOptions};
use crate::lab::family;
use crate::lab::observable::Quantity;
use crate::lab::ranking::Aim;
use crate::lab::scene::Scene;
use crate::lab::sweep::DEFAULT_POINTS;
use crate::messages::wire::Wire;
use crate::report::Format;
use crate::run::plan::Plan;
use crate::run::record::{Measure, Settings};
use crate::tui::Palette;

/// However short the time limit is, a problem gets this long to be read, so that there is something to report.
const LEAST_READING: Duration = Duration::from_secs(1);

/// `-h` fits 80×24, and `--help` has the rest.
pub const BRIEF_HELP: &str = "\
Step dual decomposition live, and see what FGOR saves

Usage: fgor [PROBLEM] [-m METHOD]...     the dashboard
       fgor COMMAND ...

A PROBLEM is a preset, a problem file, an LP or MPS file, a table or a scene.
A METHOD is START+RULE[:name=value,...]; `fgor list` names them all.

Examples:
  fgor                              pick a problem, or take the tour
  fgor houses.csv --target price    fit your own table
  fgor --program 'python3 mine.py'  your own code as the agents
  fgor run quad-4x10 -m fgor+adgd -m 'zero+step(a/k)' --format json

Commands:
  run            run to the end without the dashboard, and print a table
  sweep, tune    try a method over a grid of parameters, or search for the best
  compare        set several methods side by side on several instances
  list, show     name the presets, starts and rules, or print a preset
  export, paper  write a lesson as a web page, or run the paper's experiments
  remote, agent  fit rows that stay on other machines, or be such a host

`fgor --help` and `fgor COMMAND --help` give every option.
";

/// Step dual decomposition live, and see what FGOR saves
#[derive(Debug, Parser)]
#[command(name = "fgor", version, args_conflicts_with_subcommands = true, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub instances: Instances,
    /// Reopen what the dashboard last showed, at the same round
    #[arg(long, conflicts_with = "problems")]
    pub resume: bool,
    #[command(flatten)]
    pub choices: Choices,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub screen: Screen,
    #[command(flatten)]
    pub network: Network,
    /// Print and draw with ASCII only [default: in a locale that is not UTF-8]
    #[arg(long, global = true, help_heading = "Output")]
    pub ascii: bool,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// List the presets, starts and rules, with their parameters
    List {
        /// How to print them
        #[arg(long, default_value = "text")]
        format: Format,
    },
    /// Run to the end without the dashboard, and print a table
    Run {
        /// A preset, a problem file, a table or a scene
        #[arg(value_hint = ValueHint::FilePath, required_unless_present = "program")]
        problem: Option<PathBuf>,
        #[command(flatten)]
        choices: Choices,
        #[command(flatten)]
        outputs: Outputs,
        #[command(flatten)]
        network: Network,
    },
    /// Run one method over a grid of one or two of its parameters
    Sweep(SweepArguments),
    /// Search for a setting of a method that holds on the next instance too
    Tune(TuneArguments),
    /// Run several methods on several instances, and print a paper's table
    Compare(CompareArguments),
    /// Write a lesson or a scene as one web page that replays it, with no network
    Export(ExportArguments),
    /// Run the paper's Figures 5 to 8 and Table I afresh
    Paper(PaperArguments),
    /// Fit one model to rows that stay on other machines
    Remote(RemoteArguments),
    /// Be a host: join a server, and answer for some of its agents
    Agent(AgentArguments),
    /// Print a preset's problem file, a built-in lesson or an example program, to copy and edit
    Show {
        /// A name from `fgor list`
        preset: String,
    },
    /// Print a script that completes fgor's commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Clone, Default, Args)]
pub struct Instances {
    /// A preset, a problem file, a table, a scene or a lesson; several make a family, or each takes the place of {} in --program
    #[arg(value_name = "PROBLEM", value_hint = ValueHint::FilePath)]
    pub problems: Vec<PathBuf>,
    /// Make a family over an option or an entry of [data], as in seed=1..12 or demand=200,250
    #[arg(long, value_name = "NAME=VALUES", help_heading = "Problem")]
    pub over: Vec<Assignment>,
}

impl Instances {
    pub fn one(problem: Option<&Path>) -> Self {
        Self { problems: problem.into_iter().map(Into::into).collect(), over: Vec::new() }
    }

    pub fn is_a_family(&self) -> bool {
        self.problems.len() > 1 || !self.over.is_empty()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Args)]
pub struct Choices {
    /// Take the agents' answers from your own program, in place of a PROBLEM
    #[arg(long, value_name = "COMMAND", help_heading = "Problem")]
    pub program: Option<String>,
    /// One run, as START+RULE[:name=value,...]; repeat it to compare [default: the problem's own]
    #[arg(short, long, value_name = "METHOD", help_heading = "Runs")]
    pub method: Vec<String>,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Args)]
#[command(next_help_heading = "Runs")]
pub struct Limits {
    /// Stop at this dual gap; alone, it is the only test, and 0 never stops early [default: 1e-5]
    #[arg(long, value_name = "GAP", allow_hyphen_values = true)]
    tol: Option<f64>,
    /// Go on until the answer's error is within this; alone, it is the only test [default: 0.01, and off for presets]
    #[arg(long, value_name = "ERROR", allow_hyphen_values = true)]
    accuracy: Option<f64>,
    /// Stop at this k [default: 10000, and never in the dashboard]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    max_iter: Option<u64>,
    /// End the runs after this long, and print how far they got; the set-up gets as long again
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Round every number sent to this, and count it so [default: f64]
    #[arg(long, hide_possible_values = true, value_name = "f64|f32|f16")]
    wire: Option<Wire>,
}

#[derive(Debug, Clone, Default, PartialEq, Args)]
#[command(next_help_heading = "Output")]
pub struct Outputs {
    /// How to print the summary
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Also print every round's prices, answers, bound, excess and step; with --format csv, only those
    #[arg(long)]
    pub working: bool,
    /// For a run that has not converged, also try remedies; on a program that takes up to 3,000 calls a run
    #[arg(long)]
    pub why: bool,
    /// Write every iteration as CSV; `-` prints it in place of the summary
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Write the curves as a figure
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Write the prices of the best bound as CSV, which --prices reads
    #[arg(long, value_name = "FILE.csv")]
    pub write_prices: Option<PathBuf>,
    /// Write the best solution as lines of `name value`, which --solution, Gurobi and SCIP read
    #[arg(long, value_name = "FILE.sol")]
    pub write_solution: Option<PathBuf>,
    /// What the figure and the main plot show [default: gap]
    #[arg(long)]
    pub quantity: Option<Quantity>,
    /// What the plots' horizontal axis counts, and what runs are ranked by [default: iterations]
    #[arg(long)]
    pub against: Option<Measure>,
    /// Make the plots' horizontal axis logarithmic
    #[arg(long)]
    pub log_x: bool,
    #[command(flatten)]
    pub names: Names,
    /// Replace files without asking
    #[arg(long)]
    pub force: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Args)]
pub struct Names {
    /// What the plots call a run; repeat it in the order of -m
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub label: Vec<String>,
    /// The figure's title
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub title: Option<String>,
}

impl Names {
    pub fn labels_for(&self, runs: usize) -> Result<&[String]> {
        require!(self.label.len() <= runs, "there are {} labels for {}", self.label.len(), counted(runs, "run"));
        Ok(&self.label)
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Dashboard")]
pub struct Screen {
    /// Open without running
    #[arg(long)]
    pub paused: bool,
    /// The colours: auto, dark, light (for a projector), basic (16) or mono [default: auto, or mono if NO_COLOR is set]
    #[arg(long, hide_possible_values = true)]
    pub theme: Option<Palette>,
    /// Leave the mouse to the terminal, so that text can be selected; M does too
    #[arg(long)]
    pub no_mouse: bool,
    /// Draw at most this many frames a second, for slow links
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(1..=240))]
    pub fps: u32,
}

#[derive(Debug, Clone, Default, PartialEq, Args)]
#[command(next_help_heading = "Agents on other hosts")]
pub struct Network {
    /// Run the agents in this many processes on this machine
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub spawn: Option<u16>,
    /// Wait for this many hosts to join with `fgor agent`
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub hosts: Option<u16>,
    /// Write the invitation that hosts need to this file
    #[arg(long, value_name = "FILE")]
    pub invite: Option<PathBuf>,
    /// Where to listen; port 0 picks one [default: 127.0.0.1:0]
    #[arg(long, value_name = "ADDRESS:PORT")]
    pub listen: Option<String>,
    /// How hosts reach this machine, with a port if that is forwarded [default: --listen, or this machine's name]
    #[arg(long, value_name = "HOST[:PORT]")]
    pub advertise: Option<String>,
    /// How long to wait for a host to join [default: 60, and for ever in the dashboard]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub wait: Option<Duration>,
}

#[derive(Debug, Args)]
pub struct RemoteArguments {
    /// Run to the end and print, as `fgor run` does [default: if the output is no terminal, or not text]
    #[arg(long)]
    pub batch: bool,
    #[command(flatten)]
    pub network: Network,
    #[command(flatten)]
    pub choices: Choices,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub screen: Screen,
}

#[derive(Debug, Args)]
pub struct AgentArguments {
    /// For `fgor remote`: this host's rows, which never leave it
    #[arg(value_hint = ValueHint::FilePath)]
    pub table: Option<PathBuf>,
    /// The server's invitation; - reads it from standard input
    #[arg(long, value_name = "FILE", required_unless_present = "spawned")]
    pub invite: Option<PathBuf>,
    /// What the server calls this host [default: the table's name, or this machine's]
    #[arg(long)]
    pub name: Option<String>,
    /// How long to keep trying when the link is lost [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub wait: Option<Duration>,
    #[arg(long, hide = true)]
    pub spawned: bool,
    #[command(flatten)]
    pub options: TableOptions,
}

impl Network {
    pub fn is_wanted(&self) -> bool {
        *self != Self::default()
    }

    #[cfg(feature = "network")]
    pub fn host_count(&self) -> usize {
        usize::from(self.spawn.unwrap_or(0) + self.hosts.unwrap_or(0))
    }
}

#[derive(Debug, Args)]
pub struct SweepArguments {
    /// A preset, a problem file, a table or a scene
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "program")]
    pub problem: Option<PathBuf>,
    /// A parameter and its range, such as gamma=1e-3..10; add :log or :lin to choose the spacing
    #[arg(long, value_name = "NAME=LOW..HIGH", required = true)]
    pub vary: Vec<String>,
    /// The points along each range
    #[arg(long, default_value_t = DEFAULT_POINTS)]
    pub points: usize,
    /// What makes a point the best [default: bits, or the bound where no optimum is known]
    #[arg(long = "for")]
    pub aim: Option<Aim>,
    /// The same as --for
    #[arg(long, conflicts_with = "aim")]
    pub against: Option<Measure>,
    /// How to print the results
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Write the cost against the parameter as a figure
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// The figure's title
    #[arg(long, value_name = "TEXT")]
    pub title: Option<String>,
    /// Replace that file without asking
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub choices: Choices,
}

#[derive(Debug, Args)]
pub struct CompareArguments {
    #[command(flatten)]
    pub instances: Instances,
    /// What a run costs [default: iterations, or the gap of its bound where no optimum is known]
    #[arg(long = "for")]
    pub aim: Option<Aim>,
    /// The same as --for
    #[arg(long, conflicts_with = "aim")]
    pub against: Option<Measure>,
    /// How to print the results
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Write the performance profile as a figure
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub names: Names,
    /// Replace that file without asking
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub choices: Choices,
}

#[derive(Debug, Args)]
pub struct TuneArguments {
    #[command(flatten)]
    pub instances: Instances,
    /// The most rounds of the agents, for all that the command does [default: by how long they take]
    #[arg(long, value_name = "N", conflicts_with = "why", value_parser = clap::value_parser!(u64).range(1..))]
    pub calls: Option<u64>,
    /// What to tune for [default: iterations, or the bound where no optimum is known]
    #[arg(long = "for")]
    pub aim: Option<Aim>,
    /// A parameter to leave as it is; repeat it for more
    #[arg(long, value_name = "NAME")]
    pub hold: Vec<String>,
    /// Picks the trials
    #[arg(long, value_name = "SEED", default_value_t = 1)]
    pub search_seed: u64,
    #[command(flatten)]
    pub choices: Choices,
    #[command(flatten)]
    pub outputs: Outputs,
}

#[derive(Debug, Args)]
pub struct ExportArguments {
    /// A lesson, a scene, a preset or a problem file
    #[arg(value_hint = ValueHint::FilePath)]
    pub source: PathBuf,
    /// Change one entry of the problem's [data]
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<Assignment>,
    /// The page to write
    #[arg(long, value_name = "FILE.html")]
    pub out: PathBuf,
    /// Replace that file without asking
    #[arg(long)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub struct PaperArguments {
    /// The UCI real estate table [default: look for it, and fall back on the wine data]
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,
    /// How to print the results
    #[arg(long, default_value = "text")]
    pub format: Format,
    /// Write the figures, as panels of one file
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Replace that file without asking
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub limits: Limits,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, from 0 up")
}

impl Limits {
    pub fn over(self, base: Settings) -> Result<Settings> {
        let (tolerance, accuracy) = match (self.tol, self.accuracy) {
            (None, None) => (base.tolerance, base.accuracy),
            (Some(tolerance), accuracy) => (tolerance, accuracy.unwrap_or(0.0)),
            // Turning the only test off brings the usual one back.
            (None, Some(0.0)) if base.tolerance == 0.0 && base.accuracy > 0.0 => (Settings::default().tolerance, 0.0),
            (None, Some(0.0)) => (base.tolerance, 0.0),
            (None, Some(accuracy)) => (0.0, accuracy),
        };
        Ok(Settings {
            tolerance: Settings::TOLERANCES.check("--tol", tolerance)?,
            accuracy: Settings::TOLERANCES.check("--accuracy", accuracy)?,
            max_iterations: self.max_iter.or(base.max_iterations),
            wire: self.wire.unwrap_or(base.wire),
        })
    }
}

impl Choices {
    /// The methods, once all is checked that can be without the slow work of building the problem.
    pub fn plans(&self) -> Result<Vec<Plan>> {
        self.limits.over(Settings::default())?;
        self.method.iter().map(|method| method.parse()).collect()
    }

    pub fn check_against(&self, network: &Network) -> Result<()> {
        require!(
            self.program.is_none() || !network.is_wanted(),
            "a program answers on this machine, so it takes no hosts"
        );
        Ok(())
    }

    /// The scene with its referee. All of that gets as long as the runs do.
    pub fn open(&self, instances: &Instances, console: &Console) -> Result<Scene> {
        self.open_within(instances, &console.catch_signals()?)
    }

    pub fn open_within(&self, instances: &Instances, budget: &Budget) -> Result<Scene> {
        let limit = self.limits.time_limit;
        let (whole, reading) = (budget.within(limit), budget.within(limit.map(|limit| limit.max(LEAST_READING))));
        let (choices, instances) = (self.clone(), instances.clone());
        let open = move |budget: &Budget| choices.open_at_once(&instances, budget);
        let opened = if self.program.is_some() { open(&reading) } else { reading.wait_for(None, open) };
        match opened {
            Err(_) if budget.has_ended() => Err(Error::Failure("interrupted before the first round".into())),
            Err(Error::Cancelled) => Err(Error::Failure(
                "the time limit passed while the problem was being set up, before the first round".into(),
            )),
            opened => opened?.completed(&whole),
        }
    }

    pub fn open_at_once(&self, instances: &Instances, budget: &Budget) -> Result<Scene> {
        let plans = self.plans()?;
        let needs_no_ridge = (!plans.is_empty()).then(|| plans.iter().all(Plan::is_proximal));
        let overrides =
            Overrides { needs_no_ridge, closes_bounds: needs_no_ridge == Some(false), ..self.overrides.clone() };
        let members = family::members(&instances.problems, self.program.as_deref(), &instances.over, &overrides)?;
        self.apply(family::open(&members, budget)?)
    }

    /// The scene with these methods and limits.
    pub fn apply(&self, mut scene: Scene) -> Result<Scene> {
        let plans = self.plans()?;
        scene.settings = self.limits.over(scene.settings)?;
        Ok(if plans.is_empty() { scene } else { scene.with_plans(plans) })
    }
}
