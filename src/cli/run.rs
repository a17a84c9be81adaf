//! `fgor run`

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use super::arguments::{Choices, Instances, Network, Outputs};
use super::console::Console;
use super::hosting::Hosting;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input};
use crate::base::text::quoted;
use crate::diagnosis::{advice, remedy};
use crate::export::Export;
use crate::lab::family::Instance;
use crate::lab::finished::Finished;
use crate::lab::scene::Scene;
use crate::lab::working::{Sample, Working};
use crate::program::oracle::Program;
use crate::report::trace::Trace;
use crate::report::working::Stream;
use crate::report::{Format, file, handover, notes, runs};
use crate::run::Run;
use crate::run::record::Status;
use crate::server::start::Start;

impl Outputs {
    fn prints_the_trace(&self) -> bool {
        self.trace.as_deref() == Some(Path::new("-"))
    }

    /// The working as CSV takes the summary's place, and can be far larger than memory.
    fn streams_the_working(&self) -> bool {
        self.working && self.format == Format::Csv && !self.prints_the_trace()
    }

    /// Has the plots show what was asked for.
    pub fn aim(&self, scene: &mut Scene) -> Result<()> {
        let labels = self.names.labels_for(scene.entries.len())?;
        for (entry, label) in scene.entries.iter_mut().zip(labels) {
            entry.label = Some(label.clone());
        }
        let viewpoint = &mut scene.viewpoint;
        viewpoint.title = self.names.title.clone().or(viewpoint.title.take());
        viewpoint.log_x |= self.log_x;
        viewpoint.quantity = self.quantity.unwrap_or(viewpoint.quantity);
        viewpoint.measure = self.against.unwrap_or(viewpoint.measure);
        Ok(())
    }

    /// Whether more is asked for than the dashboard prints when it ends.
    pub fn wants_a_report(&self) -> bool {
        !self.files().is_empty() || self.working || self.why || self.format != Format::Text
    }

    /// Each file to write, with its flag.
    fn files(&self) -> Vec<(&'static str, &Path)> {
        let named = [
            ("--trace", &self.trace),
            ("--plot", &self.plot),
            ("--write-prices", &self.write_prices),
            ("--write-solution", &self.write_solution),
        ];
        named.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?))).collect()
    }
}

pub fn execute(
    problem: Option<&Path>,
    choices: &Choices,
    outputs: &Outputs,
    network: &Network,
    console: &Console,
) -> Result<()> {
    choices.check_against(network)?;
    claim(outputs, console)?;
    let mut scene = choices.open(&Instances::one(problem), console)?;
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
        let mut warnings = advice::warnings(&scene.loaded.problem, &plan.first);
        warnings.extend(scene.transport.as_ref().and(plan.first.obstacle_with_hosts()).map(String::from));
        for warning in warnings.iter() {
            console.say("note", &format!("{}: {warning}", plan.name()));
        }
    }
    report(scene, outputs, choices.limits.time_limit, console)
}

/// Asks about the files before any work is done for them.
pub fn claim(outputs: &Outputs, console: &Console) -> Result<()> {
    let named = outputs.files();
    for (place, (flag, path)) in named.iter().enumerate() {
        if let Some((earlier, _)) = named[..place].iter().find(|(_, other)| file::is_same(path, other)) {
            return Err(bad_input!("{earlier} and {flag} name the same file"));
        }
    }
    for path in [&outputs.write_prices, &outputs.write_solution].into_iter().flatten() {
        console.claim(path, outputs.force)?;
    }
    outputs.plot.as_deref().map(|path| claim_figure(path, outputs.force, console)).transpose()?;
    let trace = if outputs.prints_the_trace() { None } else { outputs.trace.as_deref() };
    trace.map_or(Ok(()), |path| console.claim(path, outputs.force))
}

pub fn claim_figure(path: &Path, force: bool, console: &Console) -> Result<()> {
    Export::Figure.check_name(path).map_err(|error| error.at("--plot"))?;
    console.claim(path, force)
}

pub fn report(scene: &Scene, outputs: &Outputs, time_limit: Option<Duration>, console: &Console) -> Result<()> {
    let budget = console.catch_signals()?;
    write(scene, outputs, &budget.within(time_limit), time_limit, console, |scene, runs| {
        let causes = if outputs.format == Format::Text { notes::on_the_causes(runs) } else { String::new() };
        Ok(runs::render(scene, runs, outputs.format)? + &causes)
    })?;
    console.check_interruption()
}

/// The runs are played once, for the trace, the working, the figure and the summary alike. Also returns what became of
/// the trace, since a file that cannot be written must not cost the summary.
fn play(scene: &Scene, outputs: &Outputs, budget: &Budget, console: &Console) -> Result<(Vec<Finished>, Result<()>)> {
    let outline = &scene.loaded.problem.outline;
    let mut workings: Vec<Vec<Working>> = vec![Vec::new(); scene.entries.len()];
    let mut stream = outputs.streams_the_working().then(|| Stream::begin(std::io::stdout(), scene)).transpose()?;
    let budget = &if stream.is_some() { budget.quiet() } else { budget.clone() };
    let mut keep_the_working = |place: usize, run: &Run| {
        if let Some(stream) = &mut stream {
            // The table has no status, so it would show these answers as the method's own.
            if run.status() == Some(Status::CannotRun) && run.record().iteration == 0 {
                return Ok(());
            }
            let printed = stream.add(place, &Sample::of(run).working(outline));
            // A reader that has gone must not cost the files.
            return if outputs.files().is_empty() { printed } else { Ok(()) };
        } else if outputs.working {
            workings[place].push(Sample::of(run).working(outline));
            Working::check_memory(workings[place].len(), outline)?;
        }
        Ok(())
    };
    let mut runs = Vec::new();
    let mut trace_into = |out: &mut dyn Write, budget: &Budget| {
        let mut trace = Trace::begin(out, scene)?;
        runs = Finished::all(scene, budget, |place, run| trace.add(place, run).and(keep_the_working(place, run)))?;
        trace.finish()
    };
    let mut traced = Ok(());
    match &outputs.trace {
        Some(_) if outputs.prints_the_trace() => {
            console.clear();
            traced = trace_into(&mut std::io::stdout().lock(), &budget.quiet());
        }
        Some(path) => traced = file::write_whole(path, |out| trace_into(out, budget)),
        None => runs = Finished::all(scene, budget, keep_the_working)?,
    }
    if runs.is_empty() {
        traced.clone()?;
    }
    let traced = traced.and(stream.map_or(Ok(()), Stream::finish));
    for (run, working) in runs.iter_mut().zip(workings) {
        run.working = working;
    }
    Ok((runs, traced))
}

/// The search for solutions and the remedies each get `time_limit` afresh.
pub fn write(
    scene: &Scene,
    outputs: &Outputs,
    budget: &Budget,
    time_limit: Option<Duration>,
    console: &Console,
    summary: impl FnOnce(&Scene, &[Finished]) -> Result<String>,
) -> Result<()> {
    for (flag, path) in outputs.files() {
        file::refuse_an_input(path, &scene.inputs()).map_err(|error| error.at(flag))?;
    }
    let mut scene = scene.clone();
    outputs.aim(&mut scene)?;
    let (mut runs, mut written) = play(&scene, outputs, budget, console)?;
    if !outputs.prints_the_trace() && outputs.format != Format::Csv || outputs.write_solution.is_some() {
        Finished::search_for_solutions(&mut runs, &mut scene.loaded, &console.budget().within(time_limit));
    }
    let scene = &scene;
    console.note(&notes::of_runs(&scene.loaded.problem, runs.iter().map(|run| &run.snapshot)));
    // The files come first, since after a hang-up nothing can be printed.
    let files = [
        (Export::Figure, &outputs.plot),
        (Export::Prices, &outputs.write_prices),
        (Export::Solution, &outputs.write_solution),
    ];
    for (export, path) in files {
        if let Some(path) = path {
            written = written.and(export.write(scene, &runs, path));
        }
    }
    if let Some(path) = &outputs.write_solution
        && let Ok(file) = handover::solution(&scene.loaded, runs.iter().map(|run| &run.snapshot))
        && let Some(shortfall) = file.shortfall
    {
        console.say("note", &format!("the point in {} is not feasible: {shortfall}", path.display()));
    }
    if outputs.why && scene.loaded.problem.answers_here() {
        let budget = console.budget().within(time_limit);
        for run in &mut runs {
            if let Some(cause) = run.cause {
                let slow = run.snapshot.plan.method_at(u64::MAX);
                run.remedies = remedy::find(&scene.loaded.problem, slow, cause, scene.settings, &budget)?;
            }
        }
    }
    if let Some(program) = scene.loaded.problem.program() {
        program.finish();
        for run in runs.iter_mut().filter(|_| program.has_sent_an_extra_reply()) {
            run.snapshot.cast_doubt("the program sent an extra reply, so some answers may be those to other prices");
        }
    }
    if !outputs.prints_the_trace() && !outputs.streams_the_working() {
        console.print(&summary(scene, &runs)?, outputs.format)?;
    }
    if runs.iter().any(|run| run.snapshot.status == Status::HostLost) {
        let hosts = scene.transport.iter().flat_map(|transport| transport.roll());
        let lost: Vec<String> =
            hosts.filter_map(|host| Some(format!("host {} {}", host.name, host.trouble?))).collect();
        return Err(Error::Failure(format!(
            "{}, and none came in its place that could take the runs further; they are reported as far as they got",
            lost.join(", ")
        )));
    }
    if let (Err(unwritten), Err(_)) = (&written, check_the_program(scene)) {
        console.say("note", &unwritten.to_string());
    }
    check_the_program(scene).and(written)
}

/// For the exit status, once the results are out.
pub fn check_the_program(scene: &Scene) -> Result<()> {
    for Instance { name, loaded } in scene.instances() {
        if let Some(message) = loaded.problem.program().and_then(Program::failure) {
            let failure = Error::Failure(message.into());
            return Err(if scene.family.is_empty() {
                failure
            } else {
                failure.at(format!("instance {}", quoted(&name)))
            });
        }
    }
    Ok(())
}
