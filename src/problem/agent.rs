//! One agent's objective and box.

use ndarray::{Array1, Array2, ArrayView1, CowArray, Ix2};

use crate::base::vector::dot;

/// The curved part of an objective.
#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    /// ½ yᵀHy
    Quadratic { hessian: Array2<f64> },
    /// ½ yᵀHy + |kink·y|
    Kinked { hessian: Array2<f64>, kink: Array1<f64> },
    /// Σ weightⱼ yⱼ⁴
    Quartic { weights: Array1<f64> },
}

/// fᵢ(y) = shape(y) + linear·y + constant, on lower ≤ y ≤ upper.
#[derive(Debug, Clone, PartialEq)]
pub struct Agent {
    pub shape: Shape,
    pub linear: Array1<f64>,
    pub constant: f64,
    pub lower: Array1<f64>,
    pub upper: Array1<f64>,
}

/// The subgradients at a point: `centre + t·spread` for |t| ≤ 1. Off a kink there is no spread.
pub struct Subgradients<'a> {
    pub centre: Array1<f64>,
    pub spread: Option<&'a Array1<f64>>,
}

impl Agent {
    /// An agent on the box |y| ≤ bound.
    pub fn quadratic(hessian: Array2<f64>, linear: Array1<f64>, constant: f64, bound: f64) -> Self {
        let upper = Array1::from_elem(linear.len(), bound);
        Self { shape: Shape::Quadratic { hessian }, linear, constant, lower: -&upper, upper }
    }

    pub fn size(&self) -> usize {
        self.linear.len()
    }

    pub fn hessian(&self) -> Option<&Array2<f64>> {
        match &self.shape {
            Shape::Quadratic { hessian } | Shape::Kinked { hessian, .. } => Some(hessian),
            Shape::Quartic { .. } => None,
        }
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        let y = ArrayView1::from(point);
        let curved = match &self.shape {
            Shape::Quadratic { hessian } => 0.5 * quadratic_form(hessian, point),
            Shape::Kinked { hessian, kink } => 0.5 * quadratic_form(hessian, point) + kink.dot(&y).abs(),
            Shape::Quartic { weights } => weights.dot(&y.powi(4)),
        };
        curved + self.linear.dot(&y) + self.constant
    }

    /// The total size of the terms that [`Agent::value`] adds up, which is what its rounding goes by.
    pub fn magnitude(&self, point: &[f64]) -> f64 {
        let y = ArrayView1::from(point);
        let linear = self.linear.dot(&y);
        let curved = self.value(point) - linear - self.constant;
        curved.abs() + self.linear.abs().dot(&y.abs()) + self.constant.abs()
    }

    /// The gradient of all but a kink.
    pub fn gradient(&self, point: &[f64]) -> Array1<f64> {
        match &self.shape {
            Shape::Kinked { hessian, .. } => hessian.dot(&ArrayView1::from(point)) + &self.linear,
            _ => self.subgradients(point).centre,
        }
    }

    pub fn hessian_at(&self, point: &[f64]) -> CowArray<'_, f64, Ix2> {
        match &self.shape {
            Shape::Quadratic { hessian } | Shape::Kinked { hessian, .. } => hessian.into(),
            Shape::Quartic { weights } => Array2::from_diag(&(12.0 * weights * ArrayView1::from(point).pow2())).into(),
        }
    }

    pub fn subgradients(&self, point: &[f64]) -> Subgradients<'_> {
        let y = ArrayView1::from(point);
        let (curved, spread) = match &self.shape {
            Shape::Quadratic { hessian } => (hessian.dot(&y), None),
            Shape::Quartic { weights } => (4.0 * weights * y.powi(3), None),
            Shape::Kinked { hessian, kink } => {
                let side = kink.dot(&y);
                let rounding = 4.0 * f64::EPSILON * kink.abs().dot(&y.abs());
                if side.abs() <= rounding {
                    (hessian.dot(&y), Some(kink))
                } else {
                    (hessian.dot(&y) + side.signum() * kink, None)
                }
            }
        };
        Subgradients { centre: curved + &self.linear, spread }
    }

    /// The curvature along each variable. A quartic has none at 0, so it gives its mean over the box.
    pub fn curvatures(&self) -> Array1<f64> {
        match &self.shape {
            Shape::Quadratic { hessian } | Shape::Kinked { hessian, .. } => hessian.diag().to_owned(),
            Shape::Quartic { weights } => {
                let spread = self.upper.pow2() + &self.upper * &self.lower + self.lower.pow2();
                4.0 * weights * spread.mapv(|spread| if spread > 0.0 { spread } else { 1.0 })
            }
        }
    }
}

/// yᵀMy
pub fn quadratic_form(matrix: &Array2<f64>, point: &[f64]) -> f64 {
    match matrix.as_slice_memory_order() {
        Some(entries) => entries.chunks_exact(point.len()).zip(point).map(|(row, value)| value * dot(row, point)).sum(),
        None => matrix.dot(&ArrayView1::from(point)).dot(&ArrayView1::from(point)),
    }
}
