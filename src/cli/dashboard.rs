//! `fgor` and `fgor PROBLEM`

use std::io::IsTerminal;
use std::sync::Arc;

use super::arguments::{Choices, Cli};
use super::console::Console;
use super::run;
use crate::base::error::{Result, bad_input, require};
use crate::lab::lesson::Lesson;
use crate::report::{Format, catalogue, runs};
use crate::tui::{self, Farewell, Launch, Opener, Theme};

pub fn execute(Cli { problem, choices, outputs, screen, .. }: Cli, console: &Console) -> Result<()> {
    choices.plans()?;
    if let (None, Some(flag)) = (&problem, choices.overrides.flags().first()) {
        return Err(bad_input!("--{} needs a PROBLEM to apply to; `fgor list` names the presets", flag.name));
    }
    if !std::io::stdout().is_terminal() || std::env::var_os("TERM").is_some_and(|term| term == "dumb") {
        return match problem {
            Some(problem) => run::execute(&problem, &choices, &outputs, console),
            None => console.print(&catalogue::render(outputs.format)?, outputs.format),
        };
    }
    require!(choices.limits.time_limit.is_none(), "--time-limit is for `fgor run`; in the dashboard, space pauses");
    run::claim(&outputs, console)?;
    let overrides = choices.overrides.clone();
    let quantity = outputs.quantity;
    let lesson = problem.as_deref().map(Lesson::find).transpose()?.flatten();
    require!(lesson.is_none() || choices == Choices::default(), "a lesson brings its own problems, methods and limits");
    let opener: Opener = Arc::new(move |problem, overrides, watcher| {
        let mut scene = Choices { overrides: overrides.clone(), ..choices.clone() }.open(problem, watcher)?;
        scene.viewpoint.quantity = quantity.unwrap_or(scene.viewpoint.quantity);
        Ok(scene)
    });
    let launch = Launch { problem, lesson, overrides, opener, paused: screen.paused, uses_mouse: !screen.no_mouse };
    let Some(Farewell { scene, runs: standings }) =
        tui::run(launch, Theme::new(screen.theme, console.ascii), screen.fps)?
    else {
        return Ok(());
    };

    console.note(&scene.loaded.notes);
    if outputs.format != Format::Text || outputs.trace.is_some() || outputs.plot.is_some() {
        return run::report(&scene, &outputs, None, console);
    }
    console.print(&runs::text(&scene, &standings), Format::Text)?;
    console.print_exactly(&format!("\nTo repeat these runs:\n{}\n", runs::command(&scene, &standings)))
}
