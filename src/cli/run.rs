//! `fgor run`

use std::path::Path;
use std::time::Duration;

use super::arguments::{Choices, Network, Outputs};
use super::console::Console;
use super::hosting::Hosting;
use super::timekeeper::Timekeeper;
use crate::base::budget::Watcher;
use crate::base::error::{Error, Result, bad_input};
use crate::diagnosis::advice;
use crate::export::{Export, write_trace};
use crate::lab::batch::WithoutProgress;
use crate::lab::outcome::Finished;
use crate::lab::scene::Scene;
use crate::program::oracle::Program;
use crate::report::figure::{self, Panel};
use crate::report::{Format, file, handover, notes, runs};
use crate::run::record::Status;
use crate::server::start::Start;

const STANDARD_OUTPUT: &str = "-";

pub fn execute(
    problem: Option<&Path>,
    choices: &Choices,
    outputs: &Outputs,
    network: &Network,
    console: &Console,
) -> Result<()> {
    choices.check_against(network)?;
    claim(outputs, console)?;
    let mut scene = choices.open(problem, console)?;
    let _hosting = network.is_wanted().then(|| Hosting::share(&mut scene, network, false, console)).transpose()?;
    advise_and_report(&scene, choices, outputs, console)
}

pub fn advise_and_report(scene: &Scene, choices: &Choices, outputs: &Outputs, console: &Console) -> Result<()> {
    console.note(&notes::of(&scene.loaded));
    if scene.loaded.recipe.overrides.prices.is_some()
        && scene.plans().iter().all(|plan| plan.first.start != Start::Given)
    {
        console.say("note", "no run starts from --prices; that takes the start `given`, as in -m given+const");
    }
    for plan in scene.plans() {
        let warnings = advice::warnings(&scene.loaded.problem, &plan.first);
        for warning in warnings.iter() {
            console.say("note", &format!("{}: {warning}", plan.name()));
        }
    }
    report(scene, outputs, choices.limits.time_limit, console)
}

/// Asks about the files before any work is done for them.
pub fn claim(outputs: &Outputs, console: &Console) -> Result<()> {
    let named = [
        ("--trace", &outputs.trace),
        ("--plot", &outputs.plot),
        ("--write-prices", &outputs.write_prices),
        ("--write-solution", &outputs.write_solution),
    ];
    let named: Vec<(&str, &Path)> = named.iter().filter_map(|(flag, path)| Some((*flag, path.as_deref()?))).collect();
    for (place, (flag, path)) in named.iter().enumerate() {
        if let Some((earlier, _)) = named[..place].iter().find(|(_, other)| file::is_same(path, other)) {
            return Err(bad_input!("{earlier} and {flag} name the same file"));
        }
    }
    for path in [&outputs.write_prices, &outputs.write_solution].into_iter().flatten() {
        console.claim(path, outputs.force)?;
    }
    outputs.plot.as_deref().map(|path| claim_figure(path, outputs.force, console)).transpose()?;
    let trace = outputs.trace.as_deref().filter(|path| path.as_os_str() != STANDARD_OUTPUT);
    trace.map_or(Ok(()), |path| console.claim(path, outputs.force))
}

pub fn claim_figure(path: &Path, force: bool, console: &Console) -> Result<()> {
    Export::Figure.check_name(path).map_err(|error| error.at("--plot"))?;
    console.claim(path, force)
}

pub fn report(scene: &Scene, outputs: &Outputs, time_limit: Option<Duration>, console: &Console) -> Result<()> {
    let timekeeper = Timekeeper::start(console, time_limit)?;
    write(scene, outputs, &timekeeper, &timekeeper, console)?;
    timekeeper.finish()
}

/// The runs are played once, for the trace, the figure and the summary alike.
pub fn write(
    scene: &Scene,
    outputs: &Outputs,
    watcher: &dyn Watcher,
    timekeeper: &Timekeeper<'_>,
    console: &Console,
) -> Result<()> {
    let mut scene = scene.clone();
    scene.viewpoint.quantity = outputs.quantity.unwrap_or(scene.viewpoint.quantity);
    scene.keeps_the_working = outputs.working;
    let scene = &scene;
    let prints_trace = outputs.trace.as_deref().is_some_and(|path| path.as_os_str() == STANDARD_OUTPUT);
    let mut runs = match outputs.trace.as_deref() {
        Some(_) if prints_trace => {
            console.clear();
            write_trace(std::io::stdout().lock(), scene, &WithoutProgress(watcher))?
        }
        Some(path) => file::write_whole(path, |out| write_trace(out, scene, watcher))?,
        None => Finished::all(scene, watcher)?,
    };
    // A figure that cannot be written must not cost the summary.
    let plotted = match &outputs.plot {
        Some(path) => file::write_text(path, &figure::render(&[Panel::of_runs(scene, &runs)])),
        None => Ok(()),
    };
    console.note(&notes::of_runs(&scene.loaded.problem, runs.iter().map(|run| &run.standing.outcome)));
    if !prints_trace && outputs.format != Format::Csv || outputs.write_solution.is_some() {
        Finished::search_for_solutions(&mut runs, &scene.loaded.problem, &timekeeper.afresh());
    }
    if outputs.why {
        let timekeeper = timekeeper.afresh();
        runs.iter_mut().try_for_each(|run| run.find_remedy(scene, &timekeeper))?;
    }
    if !prints_trace {
        let causes =
            if outputs.format == Format::Text { notes::on_the_causes(&runs, outputs.why) } else { String::new() };
        console.print(&(runs::render(scene, &runs, outputs.format)? + &causes), outputs.format)?;
    }
    if let Some(path) = &outputs.write_prices {
        file::write_text(path, &handover::prices(&scene.loaded.problem, &runs)?)?;
    }
    if let Some(path) = &outputs.write_solution {
        file::write_text(path, &handover::solution(&scene.loaded.problem, &runs)?)?;
    }
    if runs.iter().any(|run| run.standing.outcome.status == Status::HostLost) {
        let hosts = scene.transport.iter().flat_map(|transport| transport.roll());
        let lost: Vec<String> =
            hosts.filter_map(|host| Some(format!("host {} {}", host.name, host.trouble?))).collect();
        return Err(Error::Failure(format!(
            "{}, and none came in its place that could take the runs further; they are reported as far as they got",
            lost.join(", ")
        )));
    }
    check_the_program(scene)?;
    plotted
}

/// For the exit status, once the results are out.
pub fn check_the_program(scene: &Scene) -> Result<()> {
    let failure = scene.loaded.problem.program().and_then(Program::failure);
    failure.map_or(Ok(()), |message| Err(Error::Failure(message.into())))
}
