//! Looks at short windows of a run's rounds, ever further apart, and keeps the cause that they agree on.

use super::cause::{self, Cause};
use super::proofs::{self, Earlier};
use crate::base::vector::{assign, dot, squared_distance};
use crate::run::Run;
use crate::run::record::{Phase, Status};
use crate::server::method::Method;

const WINDOW: u32 = 16;

/// A window starts after the last by this share of the rounds so far, so a long run is hardly slowed.
const SPACING: u64 = 8;

/// A cause is told, or dropped, only once this many windows in a row have agreed.
const AGREEMENT: u32 = 3;

/// Means over some rounds in a row.
#[derive(Debug, Clone, Copy, Default)]
pub struct Window {
    /// The rule's own rounds up to its end.
    pub age: u64,
    /// Of the angle between one residual and the next.
    pub cosine: f64,
    /// The share of the rounds in which g fell.
    pub falls: f64,
    pub residual: f64,
    pub step: f64,
    pub longest_step: f64,
    /// How far the answers moved in a round.
    pub movement: f64,
    /// The best g up to its end.
    pub bound: f64,
    /// Whether λ was in the FGOR region at its end.
    pub in_region: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Symptoms {
    /// All is forgotten when this changes.
    method: Option<Method>,
    age: u64,
    first_step: f64,
    first_bound: f64,
    windows: Vec<Window>,
    /// The sums of the window that is open, and how many rounds it has.
    sums: Window,
    count: u32,
    last_slope: Vec<f64>,
    last_answers: Vec<f64>,
    last_dual_value: f64,
    /// Where the run stood when the latest window opened. It is kept only where no referee vouches for the problem.
    earlier: Earlier,
    /// What the latest windows say, and how many of them.
    suspected: (Option<Cause>, u32),
    told: Option<Cause>,
}

impl Symptoms {
    #[inline]
    pub fn observe(&mut self, run: &Run) {
        if run.record().phase == Phase::Rule {
            self.age += 1;
            if self.age >= self.windows.last().map_or(0, |last| last.age + last.age / SPACING) {
                self.add(run);
            }
        }
    }

    fn add(&mut self, run: &Run) {
        if self.method.as_ref() != Some(run.method()) {
            *self = Self {
                method: Some(run.method().clone()),
                first_step: run.record().step,
                first_bound: run.record().dual_value,
                ..Self::default()
            };
        }
        if self.count == 0 && run.problem().criterion.is_estimated() && run.status().is_none() {
            assign(&mut self.earlier.multipliers, run.multipliers());
            assign(&mut self.earlier.answers, run.latest_answers());
        }
        let (record, slope, answers, sums) = (run.record(), run.slope(), run.latest_answers(), &mut self.sums);
        if self.count > 0 {
            let lengths = record.residual * dot(&self.last_slope, &self.last_slope).sqrt();
            sums.cosine += if lengths > 0.0 { dot(slope, &self.last_slope) / lengths } else { 0.0 };
            sums.falls += f64::from(record.dual_value < self.last_dual_value - 1e-13 * self.last_dual_value.abs());
            sums.residual += record.residual;
            sums.step += record.step;
            sums.longest_step = sums.longest_step.max(record.step);
            sums.movement += squared_distance(answers, &self.last_answers).sqrt();
        }
        assign(&mut self.last_slope, slope);
        assign(&mut self.last_answers, answers);
        (self.last_dual_value, self.count) = (record.dual_value, self.count + 1);
        if self.count > WINDOW {
            self.close_the_window(run);
        }
    }

    fn close_the_window(&mut self, run: &Run) {
        let sums = std::mem::take(&mut self.sums);
        let [cosine, falls, residual, step, movement] =
            [sums.cosine, sums.falls, sums.residual, sums.step, sums.movement].map(|sum| sum / f64::from(WINDOW));
        let (age, bound, in_region) = (self.age, run.bound(), run.record().in_region);
        self.windows.push(Window { age, cosine, falls, residual, step, movement, bound, in_region, ..sums });
        self.count = 0;
        let cause = self.latest_cause(run, false);
        self.suspected = (cause, if cause == self.suspected.0 { self.suspected.1 + 1 } else { 1 });
        // One cause gives way to another only after twice as long, so that the line on the screen stands still.
        if self.suspected.1 >= if self.told.is_some() { 2 * AGREEMENT } else { AGREEMENT } {
            self.told = cause;
        }
    }

    fn latest_cause(&self, run: &Run, has_ended: bool) -> Option<Cause> {
        let now = self.windows.last()?;
        let before = self
            .windows
            .iter()
            .rfind(|window| 2 * window.age <= now.age + u64::from(WINDOW) && window.age < now.age)?;
        let evidence = cause::Evidence {
            problem: run.problem(),
            method: run.method(),
            first_step: self.first_step,
            first_bound: self.first_bound,
            is_known_feasible: run.problem().criterion.referee().is_some()
                || run.problem().has_feasible_answers()
                || run.feasible().is_some(),
            before,
            now,
        };
        if !has_ended && !evidence.is_slow() {
            return None;
        }
        // A check of the drift can take as long as many rounds, so it is made only while g or the answers run on.
        let runs_on = now.bound - before.bound > 0.1 * (now.bound - self.first_bound) || now.cosine > 0.99;
        let is_suspect = !evidence.is_known_feasible && (runs_on || !run.problem().criterion.has_a_bound());
        let proved = if is_suspect { proofs::of_the_drift(run, &self.earlier) } else { None };
        proved.or_else(|| proofs::of_the_target(run)).or_else(|| evidence.cause())
    }

    /// `None` unless the run is slow or has failed, and the cause is clear.
    pub fn cause(&self, run: &Run) -> Option<Cause> {
        match run.status() {
            None => self.told,
            Some(Status::Diverged) if !run.seems_endless() => cause::of_divergence(run.problem(), run.method()),
            Some(Status::Diverged) => proofs::of_the_drift(run, &self.earlier),
            Some(Status::UnboundedAgent) => proofs::of_a_runaway(run),
            Some(_) if run.doubt().is_some() => None,
            Some(Status::IterationLimit | Status::Stalled | Status::TimeLimit | Status::Stopped) => {
                self.latest_cause(run, true).or_else(|| proofs::of_the_target(run)).or(self.told)
            }
            Some(_) => None,
        }
    }
}
