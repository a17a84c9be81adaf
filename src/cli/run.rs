//! `fgor run`

use std::path::Path;

use super::arguments::{Choices, Outputs};
use super::console::Console;
use crate::base::error::{Result, require};
use crate::lab::outcome::Finished;
use crate::lab::scene::Scene;
use crate::report::export::Export;
use crate::report::{runs, trace};
use crate::solver::advice;

const STANDARD_OUTPUT: &str = "-";

pub fn execute(problem: &Path, choices: &Choices, outputs: &Outputs, console: &Console) -> Result<()> {
    claim(outputs, console)?;
    let scene = choices.open(problem, console)?;
    console.note(&scene.loaded.notes);
    for plan in scene.plans() {
        let warnings = advice::warnings(&scene.loaded.problem, &plan.first);
        warnings.iter().for_each(|warning| console.say("note", &format!("{}: {warning}", plan.name())));
    }
    report(&scene, outputs, console)
}

/// Asks about the files before any work is done for them.
pub fn claim(outputs: &Outputs, console: &Console) -> Result<()> {
    require!(outputs.plot.is_none() || outputs.plot != outputs.trace, "--trace and --plot name the same file");
    outputs.plot.as_deref().map(|path| claim_figure(path, outputs.force, console)).transpose()?;
    let trace = outputs.trace.as_deref().filter(|path| path.as_os_str() != STANDARD_OUTPUT);
    trace.map_or(Ok(()), |path| console.claim(path, outputs.force))
}

pub fn claim_figure(path: &Path, force: bool, console: &Console) -> Result<()> {
    Export::Figure.check_name(path).map_err(|error| error.at("--plot"))?;
    console.claim(path, force)
}

pub fn report(scene: &Scene, outputs: &Outputs, console: &Console) -> Result<()> {
    if outputs.trace.is_some() || outputs.plot.is_some() {
        console.catch_interrupt()?;
    }
    outputs.plot.as_deref().map(|path| Export::Figure.write(scene, path, console)).transpose()?;
    match outputs.trace.as_deref() {
        Some(path) if path.as_os_str() == STANDARD_OUTPUT => {
            console.clear();
            return trace::write(std::io::stdout().lock(), scene, &crate::lab::batch::Hushed(console));
        }
        Some(path) => Export::Trace.write(scene, path, console)?,
        None => {}
    }
    let runs = Finished::all(scene, console)?;
    console.print(&runs::render(scene, &runs, outputs.format)?, outputs.format)
}
