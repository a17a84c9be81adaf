//! The arguments, and a file for each command that does more than print.

mod arguments;
mod compare;
mod console;
mod dashboard;
mod export;
#[cfg_attr(not(feature = "network"), path = "no_hosting.rs")]
mod hosting;
// The tests are built once, with the network, and this lets them cover a build without it.
#[cfg(all(test, feature = "network"))]
#[allow(dead_code)]
mod no_hosting;
mod paper;
mod remote;
mod run;
mod sweep;
mod tune;

use std::process::ExitCode;

use arguments::{Cli, Command};
use clap::{CommandFactory, Parser};
use console::Console;

use crate::base::error::{Error, Result};
use crate::base::text::unknown;
use crate::input::presets::{EXAMPLE_PROGRAMS, Preset};
use crate::lab::lesson::{BUILT_IN, BuiltIn};
use crate::report::{Format, catalogue};

/// The whole program.
pub fn main() -> ExitCode {
    crate::base::allocator::return_large_blocks();
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error)
            if error.kind() == clap::error::ErrorKind::DisplayHelp
                && std::env::args_os().nth(1).is_some_and(|first| first == "-h") =>
        {
            _ = Console::new(true).print_exactly(arguments::BRIEF_HELP);
            return ExitCode::SUCCESS;
        }
        Err(error) => error.exit(),
    };
    let console = Console::new(cli.ascii);
    // A limit on the size of files is then an error like a full disk, and not the end of the process.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let status = match dispatch(cli, &console) {
        // A reader that has closed the pipe wants no more, which is no failure.
        Ok(()) | Err(Error::Closed) => ExitCode::SUCCESS,
        Err(error) => {
            console.say("error", &error.to_string());
            ExitCode::from(if matches!(error, Error::Input(_)) { 2 } else { 1 })
        }
    };
    crate::program::process::close_all(|| {
        console.interruption().store(true, std::sync::atomic::Ordering::Relaxed);
        console.say("note", "waiting up to ten seconds for the program to save its results; Ctrl-C ends it now");
    });
    status
}

fn dispatch(cli: Cli, console: &Console) -> Result<()> {
    match &cli.command {
        None => dashboard::execute(cli, console),
        Some(Command::List { format }) => console.print(&catalogue::render(*format)?, *format),
        Some(Command::Run { problem, choices, outputs, network }) => {
            run::execute(problem.as_deref(), choices, outputs, network, console)
        }
        Some(Command::Remote(arguments)) => remote::execute(arguments, console),
        Some(Command::Agent(arguments)) => hosting::serve_as_agent(arguments, console),
        Some(Command::Sweep(arguments)) => sweep::execute(arguments, console),
        Some(Command::Tune(arguments)) => tune::execute(arguments, console),
        Some(Command::Compare(arguments)) => compare::execute(arguments, console),
        Some(Command::Export(arguments)) => export::execute(arguments, console),
        Some(Command::Paper(arguments)) => paper::execute(arguments, console),
        Some(Command::Show { preset }) => {
            let text = Preset::named(preset).map(|found| found.text).or(BuiltIn::named(preset).map(|found| found.text));
            if let Some(example) = EXAMPLE_PROGRAMS.iter().find(|example| example.name.eq_ignore_ascii_case(preset)) {
                return console.print_exactly(example.text);
            }
            let examples = EXAMPLE_PROGRAMS.map(|example| example.name);
            let names = [Preset::names(), BUILT_IN.map(|lesson| lesson.name).into(), examples.into()].concat();
            console.print(text.ok_or_else(|| Error::Input(unknown("preset", preset, &names)))?, Format::Text)
        }
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "fgor", &mut script);
            console.print(&String::from_utf8_lossy(&script), Format::Text)
        }
    }
}
