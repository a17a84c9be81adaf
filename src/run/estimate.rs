//! The estimated gap: a run's own test of its answer against its best bound, as a solver would make it.

use super::problem::Problem;
use crate::base::number::short;
use crate::base::tolerance::{CONTRADICTION, GAP_ROUNDING, MOST_SCALE, NEARLY_MET, SOLUTION_SLACK, SUM_ROUNDING};
use crate::model::rows::coupling::{Coupling, unit_of};
use crate::model::sense::Sense;

/// However little of a cost can change, its scale is at least this share of its size.
const LEAST_SCALE: f64 = 1e-7;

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
    /// A gap of at most this says nothing but that it is rounded.
    rounding: f64,
}

/// What the first round says of the size of the costs.
#[derive(Debug, Clone, Copy)]
pub struct Sizes {
    /// The least that a gap is a share of.
    pub floor: f64,
    pub first_bound: f64,
    /// What one safe step promises.
    pub first_gain: f64,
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
    /// What changes hands at these prices, which no constant in the cost is part of.
    payments: f64,
}

impl Violations {
    /// A violation is charged at the price that one safe step would give it, so that it counts even while λ is 0.
    fn add(&mut self, miss: f64, share: f64, multiplier: f64, step: f64) {
        self.cost += miss.abs() * (multiplier.abs() + step * miss.abs());
        self.largest = self.largest.max(share);
    }

    fn of(problem: &Problem, answers: &[f64], multipliers: &[f64]) -> Self {
        let mut all = Self::default();
        let unit = unit_of(answers);
        let step = problem.priors.step;
        match &problem.outline.coupling {
            Coupling::General { rows } => {
                for (row, &multiplier) in rows.iter().zip(multipliers) {
                    let load = row.dot(answers);
                    all.payments += (multiplier * load).abs();
                    let miss = load - row.target(load, 0.0);
                    if miss != 0.0 {
                        all.add(miss, row.violation(answers, unit), multiplier, step);
                    }
                }
            }
            Coupling::Chain { variables, .. } => {
                for ((answer, next), &multiplier) in answers.iter().zip(&answers[*variables..]).zip(multipliers) {
                    all.add(
                        answer - next,
                        (answer - next).abs() / (answer.abs() + next.abs()).max(unit),
                        multiplier,
                        step,
                    );
                }
            }
        }
        all
    }
}

impl Estimate {
    /// `cost` is that of [`Problem::answer`], .
    pub fn new(problem: &Problem, answers: &[f64], cost: f64, bound: &Bound, sizes: Sizes) -> Self {
        let violations = if problem.has_feasible_answers() {
            Violations::default()
        } else {
            Violations::of(problem, answers, &bound.multipliers)
        };
        let size = cost.abs().min(bound.value.abs());
        let size = if size.is_finite() { size } else { 0.0 };
        // Only a program's constant is not known. There the payments and the climb of g show what part can change.
        let changing = match problem.constant {
            Some(constant) => (cost - constant).abs() + sizes.first_gain,
            None => 10.0 * (violations.payments + (bound.value - sizes.first_bound).abs() + sizes.first_gain),
        };
        let scale = size.min((MOST_SCALE * changing).max(LEAST_SCALE * size)).max(sizes.floor);
        let of_printing = problem.printing_error() * 0.5 * (size + violations.payments);
        let rounding = (GAP_ROUNDING * scale).max(SUM_ROUNDING * size).max(of_printing);
        let total = cost + violations.cost - bound.value;
        // An answer gets no credit for being cheaper than the bound by its violations. If it is cheaper still, the bound is wrong.
        let gap = if total < -(CONTRADICTION * scale).max(2.0 * rounding) { total } else { total.max(violations.cost) };
        // A cost is infinite outside its domain, and a record holds only finite numbers.
        Self {
            cost,
            gap: if total.is_finite() { gap } else { f64::MAX },
            violation: violations.largest,
            scale,
            rounding,
        }
    }

    /// By how much a bound may pass the cost of a solution with neither being wrong.
    pub fn slack(&self) -> f64 {
        SOLUTION_SLACK * self.scale + 4.0 * self.rounding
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
        self.rounding
    }

    pub fn nearly_meets_the_rows(&self) -> bool {
        self.violation <= NEARLY_MET
    }
}

/// The last check of every bound: none may pass the cost of a solution. Both are those of a minimum.
pub fn contradiction(bound: f64, feasible: f64, slack: f64, sense: Sense) -> Option<String> {
    (bound > feasible + slack).then(|| {
        format!(
            "its bound of {} has passed the solution of {}, so one of the two is wrong; they may leave out different costs",
            short(sense.apply(bound), 8),
            short(sense.apply(feasible), 8)
        )
    })
}
