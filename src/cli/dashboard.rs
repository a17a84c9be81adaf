//! `fgor` and `fgor PROBLEM`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::arguments::{Choices, Cli, Instances, Outputs, Screen};
use super::console::Console;
use super::hosting::Hosting;
use super::run;
use crate::base::error::{Result, bad_input, require};
use crate::input::options::Overrides;
use crate::lab::lesson::Lesson;
use crate::lab::scene::Scene;
use crate::lab::{facts, saved};
use crate::report::{Format, catalogue, notes, quiz, runs};
use crate::tui::{self, Farewell, Launch, Opener, Theme};

fn given(problem: &Path) -> Option<&Path> {
    Some(problem).filter(|path| !path.as_os_str().is_empty())
}

pub fn has_a_screen() -> bool {
    std::io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

pub fn execute(
    Cli { mut instances, resume, choices, outputs, screen, network, .. }: Cli,
    console: &Console,
) -> Result<()> {
    if resume {
        instances.problems = vec![saved::latest(choices.program.as_deref())?];
    }
    let problem = instances.problems.first().cloned();
    require!(
        !instances.is_a_family() || has_a_screen() && !network.is_wanted(),
        "a family of instances is for the dashboard on this machine, for `fgor tune` and for `fgor compare`"
    );
    require!(
        problem.is_some() || choices.program.is_some() || !instances.is_a_family(),
        "--over needs a PROBLEM to apply to"
    );
    choices.plans()?;
    choices.check_against(&network)?;
    // The dashboard opens a problem by its path, and a program's is empty.
    let problem = problem.or(choices.program.as_ref().map(|_| PathBuf::new()));
    if let (None, Some(flag)) = (&problem, choices.overrides.flags().first()) {
        return Err(bad_input!("--{} needs a PROBLEM to apply to; `fgor list` names the presets", flag.name));
    }
    require!(problem.is_some() || !network.is_wanted(), "hosts need a PROBLEM to share; `fgor list` names the presets");
    if !has_a_screen() {
        return match problem {
            Some(problem) => run::execute(given(&problem), &choices, &outputs, &network, console),
            None => console.print(&catalogue::render(outputs.format)?, outputs.format),
        };
    }
    require!(choices.limits.time_limit.is_none(), "--time-limit is for `fgor run`; in the dashboard, space pauses");
    run::claim(&outputs, console)?;
    let named = problem.as_deref().and_then(given).filter(|_| choices.program.is_none());
    let lesson = named.map(Lesson::find).transpose()?.flatten();
    let mut rest = choices.clone();
    let set = std::mem::take(&mut rest.overrides.set);
    let lesson = lesson.map(|lesson| lesson.with(&set)).transpose()?;
    lesson.as_ref().map(|lesson| quiz::check(lesson, &console.budget())).transpose()?;
    let is_bare = rest == Choices::default() && !network.is_wanted() && !instances.is_a_family();
    require!(lesson.is_none() || is_bare, "a lesson brings its own problems, methods and limits");
    if let Some(problem) = problem.as_ref().filter(|_| network.is_wanted()) {
        let mut scene = choices.open_at_once(&Instances::one(Some(problem)), &console.budget())?;
        // The hosts are told the ray once, so it cannot come later.
        if scene.loaded.problem.awaits_its_ray() {
            scene.loaded.learn(facts::ray(&scene.loaded.problem, &console.budget()));
        }
        scene.loaded.wait_briefly_for_the_referee(&console.budget())?;
        let hosting = Hosting::share(&mut scene, &network, true, console)?;
        return watch_hosted(scene, &hosting, &outputs, &screen, console);
    }
    let overrides = Overrides { keeps_a_journal: true, ..choices.overrides.clone() };
    let plots = outputs.clone();
    let first = problem.clone();
    let opener: Opener = Arc::new(move |problem, overrides, budget| {
        // A problem that is picked later has nothing to do with the program.
        let is_first = first.as_deref() == Some(problem);
        let program = if is_first { choices.program.clone() } else { None };
        let instances = if is_first { instances.clone() } else { Instances::one(Some(problem)) };
        let mut scene =
            Choices { program, overrides: overrides.clone(), ..choices.clone() }.open_at_once(&instances, budget)?;
        if !scene.family.is_empty() {
            scene = scene.completed(budget)?;
        }
        scene.loaded.wait_briefly_for_the_referee(budget)?;
        scene.follow_a_priced_row();
        plots.aim(&mut scene)?;
        Ok(scene)
    });
    let resumable = saved::latest(None).ok();
    let launch =
        Launch { problem, lesson, overrides, opener, paused: screen.paused, uses_mouse: !screen.no_mouse, resumable };
    let farewell = tui::run(launch, Theme::new(screen.theme, console.ascii), screen.fps)?;
    farewell.map_or(Ok(()), |farewell| take_leave(farewell, &outputs, console))
}

pub fn watch_hosted(
    mut scene: Scene,
    hosting: &Hosting,
    outputs: &Outputs,
    screen: &Screen,
    console: &Console,
) -> Result<()> {
    outputs.aim(&mut scene)?;
    let problem = Some(scene.loaded.recipe.argument.clone().into());
    let opener: Opener = Arc::new(move |_, _, _| Ok(scene.clone()));
    let launch = Launch { paused: screen.paused, uses_mouse: !screen.no_mouse, ..Launch::new(problem, opener) };
    console.clear();
    hosting.set_watched(true);
    let farewell = tui::run(launch, Theme::new(screen.theme, console.ascii), screen.fps)?;
    hosting.set_watched(false);
    farewell.map_or(Ok(()), |farewell| take_leave(farewell, outputs, console))
}

fn take_leave(Farewell { mut scene, runs: finished }: Farewell, outputs: &Outputs, console: &Console) -> Result<()> {
    let standings = Vec::from_iter(finished.iter().map(|run| &run.snapshot));
    console.note(&notes::of(&scene.loaded));
    console.note(&notes::of_runs(&scene.loaded.problem, standings.iter().copied()));
    let answers_here = scene.loaded.problem.answers_here();
    let has_every_host =
        scene.transport.iter().flat_map(|transport| transport.roll()).all(|host| host.trouble.is_none());
    if !has_every_host {
        // Where the problem is here too, the files can be written without them.
        scene.transport = None;
    }
    let wants_files = outputs.wants_a_report();
    if wants_files && (answers_here || has_every_host) {
        // The scene has its plots and its labels as the user has left them.
        let as_left =
            Outputs { quantity: None, against: None, log_x: false, names: Default::default(), ..outputs.clone() };
        return run::report(&scene, &as_left, None, console);
    }
    console.print(&runs::text(&scene, &standings), Format::Text)?;
    // The functions of a Python caller are gone once it has returned, so no command can repeat those runs.
    if answers_here && std::env::var_os("FGOR_RELAY").is_none() {
        console.print_exactly(&format!("\nTo repeat these runs:\n{}\n", runs::command(&scene, &standings)))?;
    }
    scene.loaded.problem.program().inspect(|program| program.finish());
    require!(!wants_files, "a host is missing, so the files could not be written");
    run::check_the_program(&scene)
}
