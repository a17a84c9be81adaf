//! Whole curves, worked out before the user commits to them.

use std::time::{Duration, Instant};

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lab::curve::{Curve, Point};
use crate::lab::recipe::Loaded;
use crate::run::Run;
use crate::run::drive::steps_between_looks;
use crate::run::plan::Plan;
use crate::run::record::Settings;
use crate::run::snapshot::Snapshot;

pub struct Preview {
    pub loaded: Loaded,
    pub tolerance: f64,
    pub runs: Vec<WholeRun>,
}

#[derive(Clone)]
pub struct WholeRun {
    pub outcome: Snapshot,
    pub points: Vec<Point>,
    pub exit: Option<Point>,
    /// Whether the rest is still being worked out.
    pub is_growing: bool,
}

/// A slow curve is first shown after this long, and then at longer intervals.
const FIRST_LOOK: Duration = Duration::from_millis(15);
const LATER_LOOKS: Duration = Duration::from_millis(100);

impl WholeRun {
    pub fn new(loaded: &Loaded, plan: &Plan, settings: Settings, budget: &Budget) -> Result<Self> {
        Self::growing(loaded, plan, settings, budget, |_| {})
    }

    /// Shows `share` as much as there is, while it takes long.
    pub fn growing(
        loaded: &Loaded,
        plan: &Plan,
        settings: Settings,
        budget: &Budget,
        share: impl Fn(Self),
    ) -> Result<Self> {
        let (mut due, stride) = (Instant::now() + FIRST_LOOK, steps_between_looks(&loaded.problem));
        let so_far = |run: &Run, curve: &Curve, is_growing: bool| Self {
            outcome: Snapshot::of(run, plan).brief(),
            points: curve.points(),
            exit: curve.exit,
            is_growing,
        };
        let mut curve = Curve::default();
        let mut observer = |run: &Run| {
            curve.push(run.record(), run.height());
            if run.record().iteration.is_multiple_of(stride) && Instant::now() >= due {
                share(so_far(run, &curve, true));
                due = Instant::now() + LATER_LOOKS;
            }
            Ok(())
        };
        let run = plan.play(&loaded.problem, settings, None, budget, &mut observer)?;
        Ok(so_far(&run, &curve, false))
    }
}
