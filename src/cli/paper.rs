//! `fgor paper`

use super::arguments::PaperArguments;
use super::console::Console;
use super::run::claim_figure;
use crate::base::error::Result;
use crate::lab::paper::Paper;
use crate::report::axis::Axis;
use crate::report::{self, figure, file};
use crate::run::record::Settings;

pub fn execute(arguments: &PaperArguments, console: &Console) -> Result<()> {
    let PaperArguments { data, format, plot, force, limits } = arguments;
    plot.as_deref().map(|path| claim_figure(path, *force, console)).transpose()?;
    let budget = console.catch_signals()?.within(limits.time_limit);
    let paper = Paper::run(data.as_deref(), limits.over(Settings::default())?, &budget)?;
    console.note(&paper.notes);
    if let Some(path) = plot {
        let mut panels = Vec::new();
        for experiment in &paper.experiments {
            let curves = experiment.curves(paper.settings, |most| Axis::counting(most).high as u64)?;
            panels.push(report::paper::panel(experiment, &curves, paper.settings));
        }
        file::write_text(path, &figure::render(&panels))?;
    }
    console.print(&report::paper::render(&paper, *format)?, *format)?;
    console.check_interruption()
}
