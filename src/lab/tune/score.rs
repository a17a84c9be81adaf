//! What one run on one instance is worth.

use crate::run::Run;
use crate::run::record::{Measure, Status};

/// The logarithm of a cost that is worse than any slowness.
const FAILURE: f64 = 1e3;
/// The true optimum lies beyond the best bound that is known. Adding this share of the given method's gap to every
/// gap allows for that, and keeps the leader's from being 0.
const UNSEEN: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The least cost to converge.
    Converge(Measure),
    /// The best bound within the limit on rounds.
    Bound,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Outcome {
    pub has_converged: bool,
    /// What it has spent, whether or not it has converged.
    pub cost: f64,
    pub rounds: u64,
    /// The steps that it took along the ray.
    pub walk: u64,
    /// Its best g, as that of a minimum. It is −∞ if nothing can be believed of it.
    pub bound: f64,
    /// How far it was from its goal at the end.
    pub distance: f64,
    /// Whether the budget ended it.
    pub is_cut_short: bool,
}

/// What the runs on one instance are held against.
#[derive(Debug, Clone, Copy)]
pub struct Yardstick {
    pub given: Outcome,
    /// The best bound that is known.
    pub top: f64,
}

impl Outcome {
    pub fn of(run: &Run, measure: Measure, by_the_gap: bool, is_cut_short: bool) -> Self {
        let record = run.record();
        let is_believed = run.has_answered()
            && run.status() != Some(Status::CannotRun)
            && run.doubt().is_none()
            && !run.seems_endless();
        let distance = if by_the_gap { record.gap.abs() } else { run.answer_error() };
        Self {
            has_converged: run.status() == Some(Status::Converged),
            cost: measure.cost(record),
            rounds: record.iteration,
            walk: record.fgor_iterations,
            bound: if is_believed { run.known_bound().unwrap_or(f64::NEG_INFINITY) } else { f64::NEG_INFINITY },
            distance: if is_believed { distance } else { f64::MAX },
            is_cut_short,
        }
    }
}

impl Yardstick {
    fn gap(&self, outcome: &Outcome) -> f64 {
        let given = if self.given.bound.is_finite() { self.top - self.given.bound } else { self.top.abs() };
        let unseen = (UNSEEN * given).max(1e-9 * self.top.abs()).max(f64::MIN_POSITIVE);
        // Of the runs that have closed their gap, the quickest is the best.
        let haste = if outcome.has_converged { (outcome.cost / self.given.cost).min(1.0) } else { 1.0 };
        (self.top - outcome.bound).max(0.0) + haste * unseen
    }

    /// A run that skips the walk is no longer the method that was asked for.
    pub fn has_failed(&self, outcome: &Outcome, goal: Goal) -> bool {
        let skips_the_walk = self.given.walk > 1 && outcome.walk == 1;
        let has_no_result = if goal == Goal::Bound { !outcome.bound.is_finite() } else { !outcome.has_converged };
        has_no_result || skips_the_walk
    }

    /// The logarithm of its cost. Among failures, the nearest miss is the best.
    pub fn loss(&self, outcome: &Outcome, goal: Goal) -> f64 {
        if self.has_failed(outcome, goal) {
            FAILURE + libm::log(outcome.distance.clamp(1e-100, 1e100))
        } else {
            libm::log(self.cost(outcome, goal))
        }
    }

    fn cost(&self, outcome: &Outcome, goal: Goal) -> f64 {
        if goal == Goal::Bound { self.gap(outcome) } else { outcome.cost }
    }

    /// Its cost over the given method's. One that has not converged counts with what it has spent.
    pub fn ratio(&self, outcome: &Outcome, goal: Goal) -> f64 {
        (self.cost(outcome, goal) / self.cost(&self.given, goal)).clamp(1e-99, 1e99)
    }
}
