//! Which of some runs is the best.

use super::outcome::Outcome;
use crate::run::problem::Problem;
use crate::run::record::Measure;

/// What `--for` asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Aim {
    /// The fewest iterations to converge
    Iterations,
    /// The fewest bits to converge
    Bits,
    /// The best bound after --max-iter rounds
    Bound,
}

/// A run that converges has as good a bound as any, so those always come first, the cheapest of them leading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ranking {
    pub measure: Measure,
    /// Whether the runs that do not converge follow by their best bound. Otherwise they do not count.
    pub by_bound: bool,
}

impl Ranking {
    /// With no optimum to compare with, runs are ranked by their bounds whatever is asked for.
    pub fn new(problem: &Problem, measure: Measure, aim: Option<Aim>) -> Self {
        let criterion = &problem.criterion;
        let by_bound = criterion.goes_by_the_bound() || aim == Some(Aim::Bound) && criterion.has_a_bound();
        let measure = match aim {
            Some(Aim::Iterations) => Measure::Iterations,
            Some(Aim::Bits) => Measure::Bits,
            Some(Aim::Bound) | None => measure,
        };
        Self { measure, by_bound }
    }

    /// The place of the best run.
    pub fn best(self, outcomes: &[Option<Outcome>]) -> Option<usize> {
        let done = || outcomes.iter().enumerate().filter_map(|(index, outcome)| Some((index, outcome.as_ref()?)));
        let cost =
            |outcome: &Outcome| (self.measure.of(outcome.record.iteration, outcome.record.bits), outcome.record.bits);
        let cheapest = done().filter(|(_, outcome)| outcome.converged()).min_by_key(|(_, outcome)| cost(outcome));
        let bounded = done().filter(|(_, outcome)| self.by_bound && outcome.has_a_bound());
        let highest = bounded.min_by(|(_, a), (_, b)| b.best_dual_value.total_cmp(&a.best_dual_value));
        cheapest.or(highest).map(|(index, _)| index)
    }
}
