//! `fgor paper`

use super::arguments::PaperArguments;
use super::console::Console;
use super::run::claim_figure;
use crate::base::error::Result;
use crate::lab::paper::Paper;
use crate::report::{self, figure, file};
use crate::solver::record::Settings;

pub fn execute(arguments: &PaperArguments, console: &Console) -> Result<()> {
    let PaperArguments { data, format, plot, force, limits } = arguments;
    plot.as_deref().map(|path| claim_figure(path, *force, console)).transpose()?;
    let paper = Paper::run(data.as_deref(), limits.over(Settings::default())?, console)?;
    console.note(&paper.notes);
    if let Some(path) = plot {
        let svg = figure::render(&report::paper::panels(&paper, console)?);
        file::write_whole(path, |out| Ok(out.write_all(svg.as_bytes())?))?;
    }
    console.print(&report::paper::render(&paper, *format)?, *format)
}
