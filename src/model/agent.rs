//! One agent's objective and box.

use ndarray::{Array1, Array2, ArrayView1, CowArray, Ix2};

use super::smooth::Smooth;
use crate::base::vector::dot;

/// The curved part of an objective.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Shape {
    /// ½ yᵀHy
    Quadratic { hessian: Array2<f64> },
    /// Σ weightⱼ yⱼ⁴
    Quartic { weights: Array1<f64> },
    /// cost(y) + ½ Σ stiffnessⱼ yⱼ²
    Smooth { cost: Smooth, stiffness: Array1<f64> },
}

/// |normal·y + offset|
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Kink {
    pub normal: Array1<f64>,
    pub offset: f64,
}

/// fᵢ(y) = shape(y) + kinks(y) + linear·y + constant, on lower ≤ y ≤ upper.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Agent {
    pub shape: Shape,
    pub kinks: Vec<Kink>,
    pub linear: Array1<f64>,
    pub constant: f64,
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
}

/// Subgradients at a point: `centre + t·spread` for |t| ≤ 1. Off a kink there is no spread.
pub struct Subgradients<'a> {
    pub centre: Array1<f64>,
    pub spread: Option<&'a Array1<f64>>,
}

impl Kink {
    /// normal·y + offset, or 0 if that is within this many roundings of it.
    pub fn side(&self, point: &[f64], roundings: f64) -> f64 {
        let y = ArrayView1::from(point);
        let side = self.normal.dot(&y) + self.offset;
        if side.abs() <= roundings * f64::EPSILON * self.normal.abs().dot(&y.abs()) { 0.0 } else { side }
    }
}

impl Agent {
    /// An agent on the box |y| ≤ bound.
    pub fn quadratic(hessian: Array2<f64>, linear: Array1<f64>, constant: f64, bound: f64) -> Self {
        let upper = Array1::from_elem(linear.len(), bound);
        Self { shape: Shape::Quadratic { hessian }, kinks: Vec::new(), linear, constant, lower: -&upper, upper }
    }

    pub fn size(&self) -> usize {
        self.linear.len()
    }

    /// H, if the cost is quadratic but for its kinks.
    pub fn hessian(&self) -> Option<&Array2<f64>> {
        match &self.shape {
            Shape::Quadratic { hessian } => Some(hessian),
            Shape::Quartic { .. } | Shape::Smooth { .. } => None,
        }
    }

    pub fn is_quadratic(&self) -> bool {
        self.hessian().is_some() && self.kinks.is_empty()
    }

    /// How many numbers state its cost, less the constant.
    pub fn number_count(&self) -> usize {
        let size = self.size();
        let curved = match &self.shape {
            Shape::Quadratic { hessian } if hessian.diag().iter().all(|entry| *entry == 0.0) => size,
            Shape::Quadratic { .. } => size * (size + 3) / 2,
            Shape::Quartic { .. } => 2 * size,
            Shape::Smooth { cost, .. } => cost.number_count(),
        };
        curved + self.kinks.len() * (size + 1)
    }

    /// About the multiply-adds that one answer takes.
    pub fn work(&self) -> usize {
        let size = self.size();
        let own = size * (size + 10) + 50;
        match &self.shape {
            Shape::Smooth { cost, .. } => 10_000 + 4 * size * (own + cost.number_count()),
            _ => own,
        }
    }

    pub fn is_open(&self, variable: usize) -> bool {
        self.lower[variable].is_infinite() || self.upper[variable].is_infinite()
    }

    /// How far a variable may move: its interval, or where that is open, about its own size.
    pub fn span(&self, variable: usize, value: f64) -> f64 {
        if self.is_open(variable) { 1.0 + value.abs() } else { self.upper[variable] - self.lower[variable] }
    }

    /// The point of the box that is nearest to 0. A formula may be very steep at a bound, so it starts inside.
    pub fn starting_point(&self) -> Vec<f64> {
        let coordinate = |(&lower, &upper): (&f64, &f64)| {
            let margin =
                if matches!(self.shape, Shape::Smooth { .. }) { (0.25 * (upper - lower)).min(1.0) } else { 0.0 };
            0.0f64.max(lower + margin).min(upper - margin)
        };
        self.lower.iter().zip(&self.upper).map(coordinate).collect()
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        let y = ArrayView1::from(point);
        let curved = match &self.shape {
            Shape::Quadratic { hessian } => 0.5 * quadratic_form(hessian, point),
            Shape::Quartic { weights } => weights.dot(&y.powi(4)),
            Shape::Smooth { cost, stiffness } => cost.value(point) + 0.5 * stiffness.dot(&y.pow2()),
        };
        let kinked = self.kinks.iter().fold(curved, |sum, kink| sum + (kink.normal.dot(&y) + kink.offset).abs());
        kinked + self.linear.dot(&y) + self.constant
    }

    /// The total size of the terms that [`Agent::value`] adds up, which is what its rounding goes by.
    pub fn magnitude(&self, point: &[f64]) -> f64 {
        let y = ArrayView1::from(point);
        let linear = self.linear.dot(&y);
        let curved = self.value(point) - linear - self.constant;
        curved.abs() + self.linear.abs().dot(&y.abs()) + self.constant.abs()
    }

    /// The gradient of all but the kinks.
    pub fn gradient(&self, point: &[f64]) -> Array1<f64> {
        self.curved_gradient(point) + &self.linear
    }

    fn curved_gradient(&self, point: &[f64]) -> Array1<f64> {
        let y = ArrayView1::from(point);
        match &self.shape {
            Shape::Quadratic { hessian } => hessian.dot(&y),
            Shape::Quartic { weights } => 4.0 * weights * y.powi(3),
            Shape::Smooth { cost, stiffness } => cost.gradient(point) + stiffness * &y,
        }
    }

    pub fn hessian_at(&self, point: &[f64]) -> CowArray<'_, f64, Ix2> {
        match &self.shape {
            Shape::Quadratic { hessian } => hessian.into(),
            Shape::Quartic { weights } => Array2::from_diag(&(12.0 * weights * ArrayView1::from(point).pow2())).into(),
            Shape::Smooth { cost, stiffness } => (cost.hessian(point) + Array2::from_diag(stiffness)).into(),
        }
    }

    /// Where several kinks meet, only the first one's spread is given.
    pub fn subgradients(&self, point: &[f64]) -> Subgradients<'_> {
        let mut curved = self.curved_gradient(point);
        let mut spread = None;
        for kink in &self.kinks {
            match kink.side(point, 4.0) {
                0.0 => spread = spread.or(Some(&kink.normal)),
                side => curved.scaled_add(side.signum(), &kink.normal),
            }
        }
        Subgradients { centre: curved + &self.linear, spread }
    }

    /// The curvature along each variable. A quartic has none at 0, so it gives its mean over the box.
    pub fn curvatures(&self) -> Array1<f64> {
        match &self.shape {
            Shape::Quartic { weights } => {
                let spread = self.upper.pow2() + &self.upper * &self.lower + self.lower.pow2();
                4.0 * weights * spread.mapv(|spread| if spread > 0.0 && spread.is_finite() { spread } else { 1.0 })
            }
            _ => self.hessian_at(&self.starting_point()).diag().to_owned(),
        }
    }

    /// For a variable with no curvature: the one that would change its slope by its own size across its box.
    pub fn apparent_curvatures(&self) -> Array1<f64> {
        let point = self.starting_point();
        let slopes = self.kinks.iter().fold(self.gradient(&point).abs(), |sum, kink| sum + kink.normal.abs());
        let own = self.curvatures();
        Array1::from_shape_fn(self.size(), |index| {
            let apparent = slopes[index] / self.span(index, point[index]);
            if own[index] > 0.0 {
                own[index]
            } else if apparent.is_finite() {
                apparent
            } else {
                0.0
            }
        })
    }

    /// The same agent with ½ Σ stiffnessⱼ yⱼ² added to its cost.
    pub fn stiffened(&self, stiffness: &[f64]) -> Self {
        let added = ArrayView1::from(stiffness);
        let mut agent = self.clone();
        match &mut agent.shape {
            Shape::Quadratic { hessian } => hessian.diag_mut().scaled_add(1.0, &added),
            Shape::Smooth { stiffness, .. } => *stiffness += &added,
            Shape::Quartic { weights } => {
                agent.shape = Shape::Smooth { cost: Smooth::Quartic(weights.clone()), stiffness: added.to_owned() };
            }
        }
        agent
    }
}

/// yᵀMy
pub fn quadratic_form(matrix: &Array2<f64>, point: &[f64]) -> f64 {
    match matrix.as_slice_memory_order() {
        Some(entries) => entries.chunks_exact(point.len()).zip(point).map(|(row, value)| value * dot(row, point)).sum(),
        None => matrix.dot(&ArrayView1::from(point)).dot(&ArrayView1::from(point)),
    }
}
