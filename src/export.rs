//! The files that a scene can be written as: the lab plays it, and a report writes it.

use std::path::Path;

use crate::base::budget::Budget;
use crate::base::error::{Result, require};
use crate::lab::finished::Finished;
use crate::lab::scene::Scene;
use crate::report::figure::{self, Panel};
use crate::report::trace::Trace;
use crate::report::{Format, file, handover, runs};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Export {
    Scene,
    Trace,
    Summary,
    Figure,
    Prices,
    Solution,
    /// Only the dashboard has a view. Elsewhere the figure stands for it.
    View,
}

/// Endings that promise a picture, a page or a document.
const OTHER_KINDS: &[&str] = &[
    "apng", "avif", "bmp", "doc", "docx", "emf", "eps", "gif", "heic", "heif", "htm", "html", "ico", "jpeg", "jpg",
    "jxl", "mov", "mp4", "odp", "odt", "pdf", "pgf", "png", "ppt", "pptx", "ps", "svgz", "tex", "tif", "tiff", "tikz",
    "webm", "webp", "wmf", "xhtml", "xlsx",
];

/// Refuses a name that promises another kind of file than the one with this ending.
pub fn check_ending(path: &Path, kind: &str, ending: &str) -> Result<()> {
    let own = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_other =
        !ending[1..].starts_with(&own) && (OTHER_KINDS.contains(&own.as_str()) || own == "svg" && ending == ".html");
    require!(
        !is_other && path != "-",
        "this writes {kind}, so name a file that ends in {ending}, not {}",
        path.display()
    );
    Ok(())
}

impl Export {
    pub const ALL: [Self; 7] =
        [Self::Scene, Self::Trace, Self::Summary, Self::Figure, Self::View, Self::Prices, Self::Solution];

    pub fn name(self) -> &'static str {
        match self {
            Self::Scene => "scene",
            Self::Trace => "CSV",
            Self::Summary => "JSON",
            Self::Figure => "SVG",
            Self::View => "view",
            Self::Prices => "prices",
            Self::Solution => "solution",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Scene => "The problem, the runs and the position. `fgor FILE` reopens it as it is.",
            Self::Trace => "Every iteration of every run so far, at full precision.",
            Self::Summary => "Each run's result so far, with its λ and its solution.",
            Self::Figure => "The main plot's curves so far, as a figure for a slide.",
            Self::View => "The view that is showing, as it is, as an SVG picture for a slide.",
            Self::Prices => "The prices of the best bound so far, which --prices reads.",
            Self::Solution => "The best solution so far, as lines of a name and a value.",
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Scene => ".fgor",
            Self::Trace => "-trace.csv",
            Self::Summary => ".json",
            Self::Figure => ".svg",
            Self::View => "-view.svg",
            Self::Prices => "-prices.csv",
            Self::Solution => ".sol",
        }
    }

    pub fn check_name(self, path: &Path) -> Result<()> {
        let name = if self == Self::View { "SVG" } else { self.name() };
        check_ending(path, name, self.suffix().trim_start_matches(|letter| letter != '.'))
    }

    /// Writes what the runs have found. If none has an answer, the file is left as it is.
    pub fn write(self, scene: &Scene, runs: &[Finished], path: &Path) -> Result<()> {
        let snapshots = || runs.iter().map(|run| &run.snapshot);
        let text = match self {
            Self::Scene => scene.to_text(path.parent().unwrap_or(Path::new(""))),
            Self::Summary => runs::render(scene, runs, Format::Json),
            Self::Prices => handover::prices(&scene.loaded.problem, snapshots()),
            Self::Solution => handover::solution(&scene.loaded, snapshots()).map(|file| file.text),
            _ if snapshots().all(|run| run.answer.is_none()) => Err(handover::no_answer()),
            _ => Ok(figure::render(&[Panel::of_runs(scene, runs)])),
        };
        file::write_text(path, &text.map_err(|error| error.at(format!("{} was not written", path.display())))?)
    }

    /// For the dashboard. A trace and a figure replay rounds that have been shown, so they make no new call.
    pub fn write_shown(self, mut scene: Scene, mut runs: Vec<Finished>, path: &Path, budget: &Budget) -> Result<()> {
        match self {
            Self::Trace => {
                return file::write_whole(path, |out| {
                    let mut trace = Trace::begin(out, &scene)?;
                    Finished::all(&scene, budget, |place, run| trace.add(place, run))?;
                    trace.finish()
                });
            }
            Self::Figure => runs = Finished::all(&scene, budget, |_, _| Ok(()))?,
            Self::Summary | Self::Solution => Finished::search_for_solutions(&mut runs, &mut scene.loaded, budget),
            Self::Scene | Self::Prices | Self::View => {}
        }
        self.write(&scene, &runs, path)
    }
}
