//! One agent's cost and own set.

use std::borrow::Cow;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1};

use super::centre::Centre;
use super::logistic::LogLoss;
use super::rows::coupling::SparseRow;
use crate::base::hessian::Hessian;
use crate::base::vector::largest_magnitude;
use crate::formula::expression::Expression;
use crate::formula::interval::Interval;

/// A bound that is this near to a whole number was meant to be it.
const NEARLY_WHOLE: f64 = 1e-9;
/// Beside a point's largest entry, a variable counts as at least this share of it, and at least as the second number.
const LEAST_SHARE: f64 = 1e-4;
const LEAST_SIZE: f64 = 1e-12;
/// A start lies 1 inside a bound, and this share of a far bound more, so that rounding does not put it back.
const FAR_MARGIN: f64 = 1e-6;

/// fᵢ(y) = ½yᵀHy + linear·y + constant + nonlinear(y), on lower ≤ y ≤ upper and its own constraints.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Agent {
    pub hessian: Hessian,
    pub linear: Array1<f64>,
    pub constant: f64,
    pub nonlinear: Option<Arc<Nonlinear>>,
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
    pub constraints: Option<Arc<Constraints>>,
    /// The same quadratic, in a form that keeps its digits far from the origin. It does not travel between hosts.
    #[cfg_attr(feature = "network", serde(skip))]
    pub centre: Option<Arc<Centre>>,
}

/// The part of a cost that is not quadratic.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Nonlinear {
    /// It has cones if the composition rules prove the whole cost convex.
    Formula {
        formula: Expression,
        has_cones: bool,
    },
    Logistic(LogLoss),
}

/// What an agent must meet beside its box. None of it carries a price.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Constraints {
    pub rows: Vec<SparseRow>,
    /// Each is convex by the composition rules, and must be at most 0.
    pub convex: Vec<Expression>,
    /// The variables that must be whole numbers, in order. Their bounds are whole too.
    pub integers: Vec<usize>,
}

impl Agent {
    /// An agent on the box |y| ≤ bound.
    pub fn quadratic(hessian: Array2<f64>, linear: Array1<f64>, constant: f64, bound: f64) -> Self {
        let upper = Array1::from_elem(linear.len(), bound);
        Self { hessian: hessian.into(), linear, constant, ..Self::on_box(-&upper, upper) }
    }

    /// An agent with no cost.
    pub fn on_box(lower: Array1<f64>, upper: Array1<f64>) -> Self {
        let hessian = Hessian::zero(lower.len());
        let linear = Array1::zeros(lower.len());
        Self { hessian, linear, constant: 0.0, nonlinear: None, lower, upper, constraints: None, centre: None }
    }

    /// The same set with no cost.
    pub fn without_cost(&self) -> Self {
        Self { constraints: self.constraints.clone(), ..Self::on_box(self.lower.clone(), self.upper.clone()) }
    }

    /// A convex quadratic with nothing on its diagonal is 0, so a large agent's whole Hessian need not be read.
    pub fn has_linear_cost(&self) -> bool {
        self.nonlinear.is_none() && self.hessian.has_zero_diagonal()
    }

    /// ½yᵀHy
    fn quadratic_value(&self, point: &[f64]) -> f64 {
        if self.has_linear_cost() { 0.0 } else { 0.5 * self.hessian.quadratic_form(point) }
    }

    /// The gradient of its cost without the nonlinear part.
    pub fn quadratic_gradient(&self, point: &[f64]) -> Array1<f64> {
        if let Some(centre) = &self.centre {
            centre.gradient_at(&self.hessian, point)
        } else if self.has_linear_cost() {
            self.linear.clone()
        } else {
            self.hessian.dot(point.into()) + &self.linear
        }
    }

    /// Whether its set is a box, and this is one of its corners.
    pub fn is_box_corner(&self, point: &[f64]) -> bool {
        self.constraints.is_none()
            && point.iter().enumerate().all(|(index, &value)| value == self.lower[index] || value == self.upper[index])
    }

    /// With these convex terms added to its cost.
    pub fn with_terms(self, formula: Expression) -> Self {
        if formula.is_affine() {
            return Self { nonlinear: None, ..self };
        }
        Self { nonlinear: Some(Arc::new(Nonlinear::Formula { formula, has_cones: true })), ..self }
    }

    pub fn size(&self) -> usize {
        self.linear.len()
    }

    /// Whether its cost is quadratic, and its set a box.
    pub fn is_quadratic_on_a_box(&self) -> bool {
        self.nonlinear.is_none() && self.constraints.is_none()
    }

    pub fn formula(&self) -> Option<&Expression> {
        if let Some(Nonlinear::Formula { formula, .. }) = self.nonlinear.as_deref() { Some(formula) } else { None }
    }

    /// Whether its cost can be stated exactly as a cone programme.
    pub fn has_cones(&self) -> bool {
        matches!(self.nonlinear.as_deref(), None | Some(Nonlinear::Formula { has_cones: true, .. }))
    }

    pub fn has_diagonal_hessian(&self) -> bool {
        self.has_linear_cost() || self.hessian.is_diagonal()
    }

    pub fn rows(&self) -> &[SparseRow] {
        self.constraints.as_ref().map_or(&[], |constraints| &constraints.rows)
    }

    pub fn integers(&self) -> &[usize] {
        self.constraints.as_ref().map_or(&[], |constraints| &constraints.integers)
    }

    pub fn binary_count(&self) -> usize {
        self.integers().iter().filter(|&&index| self.lower[index] >= 0.0 && self.upper[index] <= 1.0).count()
    }

    /// Returns the first of them whose bounds hold no whole number, if there is one.
    pub fn make_integer(&mut self, variables: Vec<usize>) -> Option<usize> {
        for &index in &variables {
            self.lower[index] = (self.lower[index] - NEARLY_WHOLE).ceil() + 0.0;
            self.upper[index] = (self.upper[index] + NEARLY_WHOLE).floor();
        }
        let crossed = variables.iter().copied().find(|&index| self.lower[index] > self.upper[index]);
        if !variables.is_empty() {
            Arc::make_mut(self.constraints.get_or_insert_default()).integers = variables;
        }
        crossed
    }

    /// The same agent with no variable held to whole numbers. Its cost must be linear.
    pub fn relaxed(&self) -> Self {
        let constraints =
            Constraints { rows: self.rows().into(), convex: self.convex_rows().into(), integers: Vec::new() };
        Self {
            constraints: if self.own_row_count() > 0 { Some(Arc::new(constraints)) } else { None },
            linear: self.linear.clone(),
            constant: self.constant,
            ..Self::on_box(self.lower.clone(), self.upper.clone())
        }
    }

    pub fn convex_rows(&self) -> &[Expression] {
        self.constraints.as_ref().map_or(&[], |constraints| &constraints.convex)
    }

    /// The linear and the convex ones.
    pub fn own_row_count(&self) -> usize {
        self.rows().len() + self.convex_rows().len()
    }

    pub fn is_open(&self, variable: usize) -> bool {
        self.lower[variable].is_infinite() || self.upper[variable].is_infinite()
    }

    /// How far a variable may move: its interval, or where that is open, about its own size.
    pub fn span(&self, variable: usize, value: f64) -> f64 {
        if self.is_open(variable) { 1.0 + value.abs() } else { self.upper[variable] - self.lower[variable] }
    }

    /// Its box, narrowed by its rows.
    pub fn implied_ranges(&self) -> Vec<Interval> {
        let mut ranges = Interval::of_box(&self.lower.to_vec(), &self.upper.to_vec());
        narrow(&mut ranges, self.rows());
        ranges
    }

    /// By how much the point misses its own constraints at worst, as a share of that one's terms.
    pub fn violation(&self, point: &[f64]) -> f64 {
        self.violation_beside(point, 0.0)
    }

    /// The same, with each variable taken to be at least this large, so that an answer of all zeros has a scale.
    pub fn violation_beside(&self, point: &[f64], least: f64) -> f64 {
        let least = (LEAST_SHARE * largest_magnitude(point.iter().copied()) + LEAST_SIZE).max(least);
        let linear = self.rows().iter().map(|row| linear_violation(row, point, least));
        let convex = self.convex_rows().iter().map(|row| convex_violation(row, point, least));
        linear.chain(convex).fold(0.0, f64::max)
    }

    /// The point of the box that is nearest to 0. A formula may be very steep at a bound, so it starts inside.
    pub fn starting_point(&self) -> Vec<f64> {
        let is_curved = self.nonlinear.is_some() || !self.convex_rows().is_empty();
        let mut point = Vec::with_capacity(self.size());
        for (&lower, &upper) in self.lower.iter().zip(&self.upper) {
            let distance_from_zero = lower.max(-upper).max(0.0);
            let margin =
                if is_curved { (0.25 * (upper - lower)).min(1.0 + FAR_MARGIN * distance_from_zero) } else { 0.0 };
            point.push(0.0f64.max(lower + margin).min(upper - margin));
        }
        point
    }

    /// +∞ where it is not defined.
    pub fn value(&self, point: &[f64]) -> f64 {
        let nonlinear = match self.nonlinear.as_deref() {
            None => 0.0,
            Some(Nonlinear::Formula { formula, .. }) => formula.value(point),
            Some(Nonlinear::Logistic(loss)) => loss.value(point),
        };
        let value = match &self.centre {
            Some(centre) => nonlinear + centre.terms(&self.hessian, point).iter().sum::<f64>(),
            None => nonlinear + self.quadratic_value(point) + self.linear.dot(&ArrayView1::from(point)) + self.constant,
        };
        if value.is_nan() { f64::INFINITY } else { value }
    }

    /// The total size of the terms that [`Agent::value`] adds up, which is what its rounding goes by.
    pub fn magnitude(&self, point: &[f64]) -> f64 {
        self.magnitude_given(point, || self.value(point))
    }

    /// The same, for a caller that may have the cost at hand. That spares a pass over a classifier's rows.
    pub fn magnitude_given(&self, point: &[f64], cost: impl FnOnce() -> f64) -> f64 {
        let quadratic = self.quadratic_value(point);
        let nonlinear = match self.nonlinear.as_deref() {
            None => 0.0,
            Some(Nonlinear::Formula { formula, .. }) => formula.magnitude(point),
            Some(Nonlinear::Logistic(_)) => {
                cost() - quadratic - self.linear.dot(&ArrayView1::from(point)) - self.constant
            }
        };
        if let Some(centre) = &self.centre {
            return nonlinear + centre.terms(&self.hessian, point).iter().map(|term| term.abs()).sum::<f64>();
        }
        let linear: f64 = self.linear.iter().zip(point).map(|(slope, value)| (slope * value).abs()).sum();
        nonlinear + quadratic.abs() + linear + self.constant.abs()
    }

    /// On a kink, a subgradient.
    pub fn gradient(&self, point: &[f64]) -> Array1<f64> {
        let mut gradient = self.quadratic_gradient(point);
        match self.nonlinear.as_deref() {
            None => {}
            Some(Nonlinear::Formula { formula, .. }) => {
                formula.add_gradient(point, 1.0, &mut |index, slope| gradient[index] += slope);
            }
            Some(Nonlinear::Logistic(loss)) => gradient += &loss.gradient(point),
        }
        gradient
    }

    pub fn hessian_at(&self, point: &[f64]) -> Cow<'_, Hessian> {
        let Some(nonlinear) = self.nonlinear.as_deref() else { return Cow::Borrowed(&self.hessian) };
        let mut hessian = self.hessian.dense().into_owned();
        match nonlinear {
            Nonlinear::Logistic(loss) => hessian = loss.hessian(point) + hessian,
            Nonlinear::Formula { formula, .. } => {
                formula.add_hessian(point, 1.0, &mut hessian);
                hessian.mapv_inplace(|entry| if entry.is_finite() { entry } else { 0.0 });
            }
        }
        Cow::Owned(Hessian::Dense(hessian))
    }

    /// The curvature along each variable, at the starting point.
    pub fn curvatures(&self) -> Array1<f64> {
        self.hessian_at(&self.starting_point()).diag().to_owned()
    }

    /// Where a variable has no curvature: its mean over the box, or the one that would change its slope by its own size.
    pub fn apparent_curvatures(&self) -> Array1<f64> {
        let point = self.starting_point();
        let mut slopes = self.gradient(&point).abs();
        if self.formula().is_some() {
            for end in [self.end_of_box(&point, &self.lower, -1.0), self.end_of_box(&point, &self.upper, 1.0)] {
                for (steepest, slope) in slopes.iter_mut().zip(self.gradient(&end)) {
                    if slope.is_finite() {
                        *steepest = steepest.max(slope.abs());
                    }
                }
            }
        }
        let curvatures = self.curvatures();
        Array1::from_shape_fn(self.size(), |index| {
            let apparent = slopes[index] / self.span(index, point[index]);
            if curvatures[index] > 0.0 {
                curvatures[index]
            } else if apparent.is_finite() {
                apparent
            } else {
                0.0
            }
        })
    }

    /// These bounds, with one span from the point towards `side` in place of each that is open.
    fn end_of_box(&self, point: &[f64], bounds: &Array1<f64>, side: f64) -> Vec<f64> {
        let mut end = bounds.to_vec();
        for (index, bound) in end.iter_mut().enumerate() {
            if bound.is_infinite() {
                *bound = point[index] + side * self.span(index, point[index]);
            }
        }
        end
    }

    /// The same agent with ½ Σ stiffnessⱼ yⱼ² added to its cost.
    pub fn stiffened(&self, stiffness: &[f64]) -> Self {
        let mut agent = self.clone();
        for (index, &added) in stiffness.iter().enumerate() {
            agent.hessian.add(index, index, added);
        }
        agent.centre = self.centre.as_ref().map(|centre| Arc::new(centre.stiffened(stiffness)));
        agent
    }

    /// The same agent, whose variables are the distances from this origin. It must have no table and no integers.
    pub fn about(&self, origin: &[f64]) -> Self {
        let formula = self
            .formula()
            .map(|formula| Nonlinear::Formula { formula: formula.about(origin), has_cones: self.has_cones() });
        let constraints = self.constraints.as_ref().map(|constraints| Constraints {
            rows: constraints.rows.iter().map(|row| row.about(origin)).collect(),
            convex: constraints.convex.iter().map(|row| row.about(origin)).collect(),
            integers: Vec::new(),
        });
        Self {
            hessian: self.hessian.clone(),
            linear: self.quadratic_gradient(origin),
            constant: Self { nonlinear: None, ..self.clone() }.value(origin),
            nonlinear: formula.map(Arc::new),
            lower: &self.lower - &ArrayView1::from(origin),
            upper: &self.upper - &ArrayView1::from(origin),
            constraints: constraints.map(Arc::new),
            centre: None,
        }
    }
}

/// By how much the point misses the row, as a share of its terms. Each variable counts as `least` larger.
fn linear_violation(row: &SparseRow, point: &[f64], least: f64) -> f64 {
    let load = row.dot(point);
    let terms: f64 = row.entries.iter().map(|entry| entry.value.abs() * (point[entry.column].abs() + least)).sum();
    (load - row.target(load, 0.0)).abs() / terms.max(f64::MIN_POSITIVE)
}

/// The same for a formula that must be at most 0. It is 1 where that is not defined.
fn convex_violation(row: &Expression, point: &[f64], least: f64) -> f64 {
    let excess = row.value(point);
    if excess <= 0.0 {
        return 0.0;
    }
    if !excess.is_finite() {
        return 1.0;
    }
    let of_least: f64 = row.gradient(point).iter().map(|entry| least * entry.value.abs()).sum();
    excess / (row.magnitude(point) + of_least)
}

/// Narrows each range to what a row allows its variable while the others are at their ends.
pub fn narrow(ranges: &mut [Interval], rows: &[SparseRow]) {
    const PASSES: usize = 3;
    for row in (0..PASSES).flat_map(|_| rows) {
        let terms: Vec<Interval> =
            row.entries.iter().map(|entry| ranges[entry.column].times(Interval::point(-entry.value))).collect();
        let mut later = vec![Interval::point(0.0); terms.len()];
        for index in (1..terms.len()).rev() {
            later[index - 1] = later[index].plus(terms[index]);
        }
        let mut earlier = Interval { low: row.lower, high: row.upper };
        for (index, entry) in row.entries.iter().enumerate() {
            let allowed = earlier.plus(later[index]).map(|end| end / entry.value);
            let Interval { low, high } = ranges[entry.column];
            ranges[entry.column] = Interval { low: allowed.low.clamp(low, high), high: allowed.high.clamp(low, high) };
            earlier = earlier.plus(terms[index]);
        }
    }
}
