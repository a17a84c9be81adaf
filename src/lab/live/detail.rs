//! Curves beyond the whole gap: other values, or a stretch of the run in full. They come from a replay of their own.

use std::ops::RangeInclusive;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lab::curve::{Curve, Point};
use crate::lab::observable::Observable;
use crate::run::Run;
use crate::run::drive::drive;
use crate::run::plan::Plan;

/// What a view wants to see.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Selection {
    pub observables: Vec<Observable>,
    /// `None` for the whole run.
    pub window: Option<RangeInclusive<u64>>,
    /// The one run to look at, if not all.
    pub only: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Detail {
    observables: Vec<Observable>,
    first: u64,
    run: Run,
    curves: Vec<Curve>,
}

impl Selection {
    pub fn first(&self) -> u64 {
        self.window.as_ref().map_or(0, |window| *window.start())
    }

    pub fn last(&self) -> u64 {
        self.window.as_ref().map_or(u64::MAX, |window| *window.end())
    }
}

impl Detail {
    /// The run must not be past the window's start.
    pub fn new(selection: &Selection, run: Run) -> Self {
        let mut detail = Self {
            observables: selection.observables.clone(),
            first: selection.first(),
            run,
            curves: vec![Curve::default(); selection.observables.len()],
        };
        read(&detail.run, detail.first, &detail.observables, &mut detail.curves);
        detail
    }

    pub fn can_reach(&self, selection: &Selection, target: u64) -> bool {
        self.observables == selection.observables
            && self.first == selection.first()
            && self.run.record().iteration <= target
    }

    pub fn reach(&mut self, plan: &Plan, target: u64, budget: &Budget) -> Result<Vec<Vec<Point>>> {
        let mut observer = |run: &Run| {
            read(run, self.first, &self.observables, &mut self.curves);
            Ok(())
        };
        drive(&mut self.run, plan, target, budget, &mut observer)?;
        Ok(self.curves.iter().map(Curve::points).collect())
    }
}

fn read(run: &Run, first: u64, observables: &[Observable], curves: &mut [Curve]) {
    if run.record().iteration >= first {
        for (curve, observable) in curves.iter_mut().zip(observables) {
            curve.push(run.record(), observable.of(run));
        }
    }
}
