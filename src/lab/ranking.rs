//! What `--for` asks of the best run.

use crate::run::problem::Problem;
use crate::run::record::Measure;
use crate::run::snapshot::{Merit, Snapshot, best};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Aim {
    /// The fewest iterations to converge
    Iterations,
    /// The fewest bits to converge
    Bits,
    /// The least time to converge
    Seconds,
    /// The best bound after --max-iter rounds
    Bound,
}

/// A run that converges has as good a bound as any, so those always come first, the cheapest of them leading.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ranking {
    pub measure: Measure,
    /// Whether the runs that do not converge follow by their best bound. Otherwise they do not count.
    pub by_bound: bool,
    /// What `--for` has asked for in so many words, where a family is scored by one or the other.
    pub insists_on_bounds: bool,
    pub insists_on_costs: bool,
}

impl Ranking {
    /// With no optimum to compare with, runs are ranked by their bounds whatever is asked for.
    pub fn new(problem: &Problem, measure: Measure, aim: Option<Aim>) -> Self {
        let criterion = &problem.criterion;
        let by_bound = criterion.goes_by_the_bound() || aim == Some(Aim::Bound) && criterion.has_a_bound();
        let measure = match aim {
            Some(Aim::Iterations) => Measure::Iterations,
            Some(Aim::Bits) => Measure::Bits,
            Some(Aim::Seconds) => Measure::Seconds,
            Some(Aim::Bound) | None => measure,
        };
        let insists_on_bounds = by_bound && aim == Some(Aim::Bound);
        Self { measure, by_bound, insists_on_bounds, insists_on_costs: aim.is_some_and(|aim| aim != Aim::Bound) }
    }

    /// The place of the best among the cells that are done.
    pub fn winner(self, cells: &[Option<Snapshot>]) -> Option<usize> {
        let (place, _) = best(cells.iter().flatten(), Merit::Cost { measure: self.measure, or_bound: self.by_bound })?;
        (0..cells.len()).filter(|cell| cells[*cell].is_some()).nth(place)
    }
}
