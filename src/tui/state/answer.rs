//! What jobs send back.

use std::path::PathBuf;
use std::time::Duration;

use super::preview::Preview;
use crate::diagnosis::remedy::Remedies;
use crate::lab::facts::Fact;
use crate::lab::geometry::Picture;
use crate::lab::geometry::profile::Profile;
use crate::lab::live::detail::Selection;
use crate::lab::live::shown::ShownRun;
use crate::lab::recipe::Loaded;
use crate::lab::scene::Scene;
use crate::lab::tune::Tuning;
use crate::report::quiz::Quiz;
use crate::run::problem::Problem;
use crate::run::snapshot::Snapshot;
use std::sync::Arc;

pub type Jobs = crate::tui::jobs::Jobs<Answer>;

pub enum Answer {
    Opened(Box<Scene>),
    /// A lesson's step.
    Taught(Box<Scene>, Option<Quiz>),
    Shown(Shown),
    /// The k of the next event.
    Found(u64),
    Rebuilt(Box<Loaded>),
    Reloaded(Box<Loaded>),
    Previewed(Box<Preview>),
    Pictured(Box<Picture>),
    Cell(usize, Box<Snapshot>),
    Tuned(Box<Tuning>),
    /// The mean bits of the two runs that are compared.
    Typical([Option<f64>; 2]),
    Remedied(Remedies),
    Learned(Box<Fact>),
    Written(PathBuf),
    Done,
}

/// The runs as the worker last showed them.
pub struct Shown {
    /// The problem as it was then. The referee may have arrived since.
    pub problem: Arc<Problem>,
    pub position: u64,
    pub runs: Vec<ShownRun>,
    pub labels: Vec<String>,
    pub profile: Option<Profile>,
    pub selection: Selection,
    pub took: Duration,
}
