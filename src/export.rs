//! The files that a scene can be written as: the lab plays it, and a report writes it.

use std::io::Write;
use std::path::Path;

use crate::base::budget::Watcher;
use crate::base::error::{Result, require};
use crate::lab::outcome::Finished;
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

/// Plays the scene's runs into a trace, and returns them.
pub fn write_trace(out: impl Write, scene: &Scene, watcher: &dyn Watcher) -> Result<Vec<Finished>> {
    let mut trace = Trace::begin(out, scene)?;
    let runs = Finished::all_visiting(scene, watcher, |place, run| trace.add(place, run))?;
    trace.finish()?;
    Ok(runs)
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

    pub fn write(self, scene: &Scene, path: &Path, watcher: &dyn Watcher) -> Result<()> {
        let problem = &scene.loaded.problem;
        let with_solutions = || -> Result<Vec<Finished>> {
            let mut runs = Finished::all(scene, watcher)?;
            Finished::search_for_solutions(&mut runs, problem, watcher);
            Ok(runs)
        };
        let text = match self {
            Self::Trace => return file::write_whole(path, |out| write_trace(out, scene, watcher).map(drop)),
            Self::Scene => scene.to_text(path.parent().unwrap_or(Path::new("")))?,
            Self::Summary => runs::render(scene, &with_solutions()?, Format::Json)?,
            Self::Prices => handover::prices(problem, &Finished::all(scene, watcher)?)?,
            Self::Solution => handover::solution(problem, &with_solutions()?)?,
            Self::Figure | Self::View => figure::render(&[Panel::of_runs(scene, &Finished::all(scene, watcher)?)]),
        };
        file::write_text(path, &text)
    }
}
