//! Whole curves, worked out before the user commits to them.

use std::time::{Duration, Instant};

use crate::base::budget::Watcher;
use crate::base::error::Result;
use crate::lab::curve::Point;
use crate::lab::outcome::{Finished, Outcome, Standing, steps_between_looks};
use crate::lab::recipe::Loaded;
use crate::run::plan::Plan;
use crate::run::record::Settings;

pub struct Preview {
    pub loaded: Loaded,
    pub tolerance: f64,
    pub runs: Vec<WholeRun>,
}

#[derive(Clone)]
pub struct WholeRun {
    pub outcome: Outcome,
    pub points: Vec<Point>,
    pub exit: Option<Point>,
    /// Whether the rest is still being worked out.
    pub is_growing: bool,
}

/// A slow curve is first shown after this long, and then at longer intervals.
const FIRST_LOOK: Duration = Duration::from_millis(15);
const LATER_LOOKS: Duration = Duration::from_millis(100);

impl WholeRun {
    pub fn new(loaded: &Loaded, plan: &Plan, settings: Settings, watcher: &dyn Watcher) -> Result<Self> {
        Self::growing(loaded, plan, settings, watcher, |_| {})
    }

    /// Shows `share` as much as there is, while it takes long.
    pub fn growing(
        loaded: &Loaded,
        plan: &Plan,
        settings: Settings,
        watcher: &dyn Watcher,
        share: impl Fn(Self),
    ) -> Result<Self> {
        let (mut due, stride) = (Instant::now() + FIRST_LOOK, steps_between_looks(&loaded.problem));
        let Finished { standing, curve, .. } = Finished::new(loaded, plan, settings, watcher, |run, curve| {
            if run.record().iteration.is_multiple_of(stride) && Instant::now() >= due {
                let outcome = Standing::new(loaded, plan, run.findings(), run.status()).outcome;
                share(Self { outcome, points: curve.points(), exit: curve.exit, is_growing: true });
                due = Instant::now() + LATER_LOOKS;
            }
        })?;
        Ok(Self { outcome: standing.outcome, points: curve.points(), exit: curve.exit, is_growing: false })
    }
}
