//! Whole curves, worked out before the user commits to them.

use crate::base::error::Result;
use crate::base::progress::Watcher;
use crate::lab::curve::Point;
use crate::lab::outcome::{Finished, Outcome};
use crate::lab::recipe::Loaded;
use crate::run::plan::Plan;
use crate::run::record::Settings;

pub struct Preview {
    pub loaded: Loaded,
    pub tolerance: f64,
    pub runs: Vec<WholeRun>,
}

pub struct WholeRun {
    pub outcome: Outcome,
    pub points: Vec<Point>,
    pub exit: Option<Point>,
}

impl WholeRun {
    pub fn new(loaded: &Loaded, plan: &Plan, settings: Settings, watcher: &dyn Watcher) -> Result<Self> {
        let Finished { standing, curve } = Finished::new(loaded, plan, settings, watcher)?;
        Ok(Self { outcome: standing.outcome, points: curve.points(), exit: curve.exit })
    }
}
