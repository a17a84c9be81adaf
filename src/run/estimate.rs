//! The estimated gap: a run's own test of its answer against its best bound, as a solver would make it.

use super::problem::Problem;
use crate::model::rows::coupling::{Coupling, unit_of};

/// A gap below this share of the cost is rounding.
const ROUNDING: f64 = 1e-10;
/// A gap that is negative by this share of the cost is more than rounding.
const CONTRADICTION: f64 = 1e-7;
/// A row's price may be far too low, so `--tol` also asks that no row is missed by more than this share of its terms.
const NEARLY_MET: f64 = 1e-4;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Estimate {
    /// The answer's cost.
    pub cost: f64,
    /// That cost, plus what its violations of the rows would cost, less the bound.
    pub gap: f64,
    /// The most by which it misses a row, as a share of the row's terms.
    pub violation: f64,
    /// What the gap is a share of.
    scale: f64,
}

/// A g, with the λ at which it was found.
#[derive(Debug, Clone)]
pub struct Bound {
    pub value: f64,
    pub multipliers: Vec<f64>,
}

/// What an answer's violations add up to.
#[derive(Default)]
struct Violations {
    cost: f64,
    largest: f64,
}

impl Violations {
    /// A violation is charged at the price that one safe step would give it, so that it counts even while λ is 0.
    fn add(&mut self, miss: f64, share: f64, multiplier: f64, step: f64) {
        self.cost += miss.abs() * (multiplier.abs() + step * miss.abs());
        self.largest = self.largest.max(share);
    }

    fn of(problem: &Problem, answers: &[f64], multipliers: &[f64]) -> Self {
        let (mut all, unit, step) = (Self::default(), unit_of(answers), problem.priors.step);
        match &problem.outline.coupling {
            Coupling::General { rows } => {
                for (row, &multiplier) in rows.iter().zip(multipliers) {
                    let load = row.dot(answers);
                    let miss = load - row.target(load, 0.0);
                    if miss != 0.0 {
                        all.add(miss, row.violation(answers, unit), multiplier, step);
                    }
                }
            }
            Coupling::Chain { variables, .. } => {
                for ((own, next), &multiplier) in answers.iter().zip(&answers[*variables..]).zip(multipliers) {
                    all.add(own - next, (own - next).abs() / (own.abs() + next.abs()).max(unit), multiplier, step);
                }
            }
        }
        all
    }
}

impl Estimate {
    /// `cost` is that of [`Problem::answer`], and `floor` the least that a gap is a share of.
    pub fn new(problem: &Problem, answers: &[f64], cost: f64, bound: &Bound, floor: f64) -> Self {
        let violations = if problem.has_feasible_answers() {
            Violations::default()
        } else {
            Violations::of(problem, answers, &bound.multipliers)
        };
        let size = Some(cost.abs().min(bound.value.abs())).filter(|size| size.is_finite()).unwrap_or(0.0);
        let (scale, total) = (size.max(floor), cost + violations.cost - bound.value);
        // An answer gets no credit for being cheaper than the bound by its violations. If it is cheaper still, the bound is wrong.
        let gap = if total < -CONTRADICTION * scale { total } else { total.max(violations.cost) };
        // A cost is infinite outside its domain, and a record holds only finite numbers.
        Self { cost, gap: if total.is_finite() { gap } else { f64::MAX }, violation: violations.largest, scale }
    }

    /// A known solution of this cost caps the gap. One that meets the bound closes it, whatever the answer is.
    pub fn or_solution(self, cost: f64, bound: &Bound) -> Self {
        let gap = cost - bound.value;
        if gap.abs() <= self.rounding() {
            Self { gap, violation: 0.0, ..self }
        } else if gap > 0.0 {
            Self { gap: gap.min(self.gap), ..self }
        } else {
            self
        }
    }

    /// The worse of the gap as a share of the cost, and the violations.
    pub fn error(&self) -> f64 {
        (self.gap.abs() / self.scale).min(f64::MAX).max(self.violation)
    }

    pub fn rounding(&self) -> f64 {
        ROUNDING * self.scale
    }

    pub fn nearly_meets_the_rows(&self) -> bool {
        self.violation <= NEARLY_MET
    }
}
