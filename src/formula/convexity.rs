//! Proves a formula convex, or shows a chord that lies below it.

use ndarray::Array2;

use super::expression::{Expression, Term};
use super::interval::Interval;
use super::quadratic::Quadratic;
use super::univariate::{Bending, bending};
use crate::base::cholesky::{Squares, is_positive_semidefinite};
use crate::base::number::round_to_digits;
use crate::base::seeded::Seeded;
use crate::base::sparse::{Entry, magnitude, term};
use crate::base::tolerance::MULTIPLIED_OUT;
use crate::base::vector::largest_magnitude;

const TRIALS: usize = 6_000;
/// A chord must be below the formula by this share of the terms' size.
const NOISE: f64 = 1e-11;

#[derive(Debug, Clone, PartialEq)]
pub enum Convexity {
    /// By the composition rules, so that every term has a cone.
    Composed,
    /// By the second derivative, where no rule covers a term.
    Bounded,
    /// Neither proved nor disproved, because of this term.
    Assumed(Expression),
    /// Halfway between these two points, the formula is above their chord.
    Disproved([Vec<f64>; 2]),
}

/// `ranges` hold the variables, and `domain` is the part of them where it is defined, as far as that is known.
/// `allows` says whether a point meets any further constraints.
pub fn settle(
    expression: &Expression,
    ranges: &[Interval],
    domain: &[Interval],
    allows: &dyn Fn(&[f64]) -> bool,
) -> Convexity {
    let (Quadratic { hessian, .. }, terms) = Quadratic::split(expression, ranges.len());
    if terms.is_empty() && !hessian.is_dense() && hessian.is_positive_semidefinite(MULTIPLIED_OUT) {
        return Convexity::Composed;
    }
    let mut hessian = hessian.dense().into_owned();
    for (index, _) in ranges.iter().enumerate().filter(|(_, range)| range.low == range.high) {
        hessian.row_mut(index).fill(0.0);
        hessian.column_mut(index).fill(0.0);
    }
    let search = Search { expression, ranges, allows };
    let is_composed = |term: &Term| term.shape(ranges).curvature.is_convex();
    let is_diagonal =
        hessian.indexed_iter().all(|((row, column), entry)| if row == column { *entry >= 0.0 } else { *entry == 0.0 });
    let downhill = if is_diagonal || is_positive_semidefinite(&hessian, MULTIPLIED_OUT) {
        None
    } else {
        Squares::of(&hessian, 1e-10).downhill
    };
    match (&downhill, terms.iter().all(is_composed)) {
        (None, true) => return Convexity::Composed,
        (Some(direction), _) if terms.is_empty() => return Convexity::Disproved(search.across(direction)),
        _ => {}
    }
    let mut doubted: Option<Expression> =
        terms.iter().find(|term| !is_composed(term) && term.variables().len() > 1).map(|term| term.clone().into());
    let mut suspects = Vec::new();
    for variable in 0..ranges.len() {
        let its_terms: Vec<&Term> = terms.iter().filter(|term| term.variables() == [variable]).collect();
        let stands_alone =
            hessian.row(variable).iter().enumerate().all(|(other, entry)| other == variable || *entry == 0.0);
        if its_terms.iter().all(|term| is_composed(term)) && !(stands_alone && hessian[[variable, variable]] < 0.0) {
            continue;
        }
        // Its smooth terms are taken together, since one may make up for another.
        let parts = its_terms
            .iter()
            .filter(|term| !term.has_pieces() || !is_composed(term))
            .map(|&term| Expression::from(term.clone()));
        let square = if stands_alone { std::mem::take(&mut hessian[[variable, variable]]) } else { 0.0 };
        let whole = Expression::sum(
            parts.chain([Expression::product([Expression::variable(variable).raised(2.0)]).times(0.5 * square)]),
        );
        let bending = if domain[variable].low == domain[variable].high {
            Bending::NeverDown
        } else {
            bending(&whole.renumbered(&|_| 0), domain[variable])
        };
        if bending != Bending::NeverDown {
            doubted = doubted
                .or(Some(its_terms.iter().find(|term| !is_composed(term)).map_or(whole, |&term| term.clone().into())));
        }
        if let Bending::DownNear(place) = bending {
            suspects.push(term(variable, place));
        }
    }
    if downhill.is_some() && !is_positive_semidefinite(&hessian, MULTIPLIED_OUT) {
        let products = expression.terms.iter().filter(|term| term.as_quadratic().is_some() && !is_composed(term));
        doubted = doubted.or(Some(Expression::sum(products.map(|term| term.clone().into()))));
    }
    if doubted.is_none() && ranges == domain {
        return Convexity::Bounded;
    }
    match search.for_a_chord(&suspects) {
        Some(chord) => Convexity::Disproved(chord),
        None => doubted.map_or(Convexity::Bounded, Convexity::Assumed),
    }
}

struct Search<'a> {
    expression: &'a Expression,
    ranges: &'a [Interval],
    allows: &'a dyn Fn(&[f64]) -> bool,
}

impl Search<'_> {
    /// The ends of a segment round this point, of at most this half-length, within the ranges.
    fn segment(&self, centre: &[f64], direction: &[f64], mut length: f64) -> [Vec<f64>; 2] {
        for ((range, middle), change) in
            self.ranges.iter().zip(centre).zip(direction).filter(|(_, change)| **change != 0.0)
        {
            length = length.min((middle - range.low).min(range.high - middle) / change.abs());
        }
        [-length, length].map(|length| {
            (0..centre.len())
                .map(|index| {
                    (centre[index] + length * direction[index]).clamp(self.ranges[index].low, self.ranges[index].high)
                })
                .collect()
        })
    }

    /// For a quadratic, which curves down along this direction everywhere.
    fn across(&self, direction: &[f64]) -> [Vec<f64>; 2] {
        let middle = |range: &Interval| {
            if (range.high - range.low).is_finite() {
                0.5 * (range.low + range.high)
            } else {
                0f64.clamp(range.low + 1.0, range.high - 1.0)
            }
        };
        self.segment(
            &self.ranges.iter().map(middle).collect::<Vec<_>>(),
            direction,
            1e6 / largest_magnitude(direction.iter().copied()),
        )
    }

    fn is_below(&self, [from, to]: &[Vec<f64>; 2]) -> bool {
        let middle: Vec<f64> = from.iter().zip(to).map(|(from, to)| 0.5 * (from + to)).collect();
        let [first, second, between] = [from, to, &middle].map(|point| self.expression.value(point));
        // Rounding in an argument is magnified by the slope.
        let size =
            |point: &Vec<f64>| self.expression.magnitude(point) + magnitude(&self.expression.gradient(point), point);
        first.is_finite()
            && second.is_finite()
            && (self.allows)(from)
            && (self.allows)(to)
            && (between.is_nan()
                || (between > 0.5 * (first + second)
                    && between - 0.5 * (first + second) > NOISE * (size(from) + size(to)) + 1e-300))
    }

    /// Tries segments of every length, round the suspects and round the places where an argument is 0.
    fn for_a_chord(&self, suspects: &[Entry]) -> Option<[Vec<f64>; 2]> {
        let size = self.ranges.len();
        let mut landmarks = vec![vec![0.0]; size];
        for part in self.expression.parts() {
            if let ([only], true) = (&part.slopes[..], part.is_affine()) {
                landmarks[only.column].push(-part.constant / only.value);
            }
        }
        let mut random = Seeded::new(0, 0);
        let trials = TRIALS.min(20_000_000 / (self.expression.number_count() + size * size));
        for trial in 0..trials {
            let reach = libm::pow(10.0, random.between(-3.0, 3.0));
            let coordinate = |(range, landmarks): (&Interval, &Vec<f64>)| {
                let near = landmarks[random.between(0.0, landmarks.len() as f64) as usize].clamp(range.low, range.high)
                    + reach * random.between(-1.0, 1.0);
                let anywhere = random.between(range.low.max(-1e6).min(range.high), range.high.min(1e6).max(range.low));
                if range.contains(near) && trial % 4 != 0 { near } else { anywhere }
            };
            let mut centre: Vec<f64> = self.ranges.iter().zip(&landmarks).map(coordinate).collect();
            let mut direction = vec![0.0; size];
            match (suspects.get(trial / 64), trial % 3) {
                (Some(suspect), _) => {
                    centre[suspect.column] = suspect.value;
                    direction[suspect.column] = 1.0;
                }
                (None, 0) => direction[trial / 3 % size] = 1.0,
                (None, 1) if size <= 30 => {
                    let mut hessian = Array2::zeros((size, size));
                    self.expression.add_hessian(&centre, 1.0, &mut hessian);
                    let Some(downhill) = Squares::of(&hessian, 1e-10).downhill else { continue };
                    direction = downhill;
                }
                (None, _) => direction = random.direction(size),
            }
            let length = (1.0 + largest_magnitude(centre.iter().copied())) * libm::pow(10.0, random.between(-4.0, 1.0));
            let chord = self.segment(&centre, &direction, length / largest_magnitude(direction.iter().copied()));
            let rounded = chord.clone().map(|end| {
                end.iter()
                    .zip(self.ranges)
                    .map(|(value, range)| round_to_digits(*value, 3).clamp(range.low, range.high))
                    .collect()
            });
            if self.is_below(&chord) {
                return Some(if self.is_below(&rounded) { rounded } else { chord });
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of a·x² + b·xy + y², on the unit box.
    fn convexity_of(a: f64, b: f64) -> Convexity {
        let [x, y] = [0, 1].map(Expression::variable);
        let cost = Expression::sum([
            Expression::product([x.clone().raised(2.0)]).times(a),
            Expression::product([x.raised(1.0), y.clone().raised(1.0)]).times(b),
            Expression::product([y.raised(2.0)]),
        ]);
        let ranges = Interval::of_box(&[-1.0; 2], &[1.0; 2]);
        settle(&cost, &ranges, &ranges, &|_| true)
    }

    #[test]
    fn a_quadratic_is_convex_just_when_its_discriminant_is_not_positive() {
        for a in [-1.0, 0.0, 1.0, 4.0] {
            for b in [-5.0, -2.0, 0.0, 1.0, 3.0, 4.0] {
                let found = convexity_of(a, b);
                if b * b <= 4.0 * a {
                    assert!(found == Convexity::Composed, "{a} {b}");
                } else {
                    assert!(matches!(found, Convexity::Disproved(_)), "{a} {b}");
                }
            }
        }
    }
}
