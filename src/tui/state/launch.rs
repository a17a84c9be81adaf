//! How the dashboard is entered, and what it leaves behind.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::input::options::Overrides;
use crate::lab::finished::Finished;
use crate::lab::lesson::Lesson;
use crate::lab::scene::Scene;

/// Opens a problem with the command line's methods and limits.
pub type Opener = Arc<dyn Fn(&Path, &Overrides, &Budget) -> Result<Scene> + Send + Sync>;

pub struct Launch {
    pub problem: Option<PathBuf>,
    /// If that is what `problem` names.
    pub lesson: Option<Lesson>,
    pub overrides: Overrides,
    pub opener: Opener,
    pub paused: bool,
    pub uses_mouse: bool,
    /// The scene that the picker offers to go on with.
    pub resumable: Option<PathBuf>,
}

impl Launch {
    /// On this problem, or else on the picker.
    pub fn new(problem: Option<PathBuf>, opener: Opener) -> Self {
        let overrides = Overrides::default();
        Self { problem, lesson: None, overrides, opener, paused: false, uses_mouse: true, resumable: None }
    }
}

/// What was on the screen at the end.
pub struct Farewell {
    pub scene: Scene,
    pub runs: Vec<Finished>,
}
