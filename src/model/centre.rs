//! A quadratic cost about a point near its own minimum. Multiplied out, (x − c)² loses its digits when c is large.

use ndarray::{Array1, ArrayView1};

use super::agent::Agent;
use crate::base::hessian::Hessian;
use crate::base::vector::largest_magnitude;
use crate::formula::expression::Expression;
use crate::formula::quadratic::Quadratic;

/// A cost is kept about its centre once multiplying out would lose about this factor of its precision.
const LOSS: f64 = 1e6;
/// Along a flat direction, this share of the largest curvature picks the minimum that is nearest to the start.
const RIDGE: f64 = 1e-12;

/// The quadratic part of a cost is value + gradient·d + ½dᵀHd, for d = y − point.
#[derive(Debug, Clone, PartialEq)]
pub struct Centre {
    pub point: Array1<f64>,
    pub gradient: Array1<f64>,
    pub value: f64,
}

impl Centre {
    /// `None` if the agent, which has this cost multiplied out, loses little by that.
    pub fn of(cost: &Expression, agent: &Agent) -> Option<Self> {
        if agent.has_linear_cost() || agent.constant == 0.0 {
            return None;
        }
        let ridge = RIDGE * largest_magnitude(agent.hessian.diag().iter().copied());
        let factor = agent.hessian.factor(|_| ridge)?;
        let mut point = agent.starting_point();
        for _ in 0..2 {
            let mut step = agent.quadratic_gradient(&point).to_vec();
            factor.solve(&mut step);
            for (index, value) in point.iter_mut().enumerate() {
                let reach = if agent.hessian[[index, index]] > 0.0 { step[index] } else { 0.0 };
                *value = (*value - reach).clamp(agent.lower[index], agent.upper[index]);
            }
        }
        let (Quadratic { linear, constant, .. }, _) = Quadratic::split(&cost.about(&point), agent.size());
        // This is about the size of the cost within one unit of its centre.
        let mut curved = 0.0;
        for (index, curvature) in agent.hessian.diag().iter().enumerate() {
            curved += 0.5 * curvature * agent.span(index, 0.0).min(1.0).powi(2);
        }
        if agent.constant.abs() > LOSS * (constant.abs() + curved) {
            Some(Self { point: point.into(), gradient: linear, value: constant })
        } else {
            None
        }
    }

    /// The constant, the linear and the quadratic term.
    pub fn terms(&self, hessian: &Hessian, point: &[f64]) -> [f64; 3] {
        let change = &ArrayView1::from(point) - &self.point;
        [self.value, self.gradient.dot(&change), 0.5 * hessian.quadratic_form(&change.to_vec())]
    }

    pub fn gradient_at(&self, hessian: &Hessian, point: &[f64]) -> Array1<f64> {
        hessian.dot((&ArrayView1::from(point) - &self.point).view()) + &self.gradient
    }

    /// With ½ Σ stiffnessⱼ yⱼ² added.
    pub fn stiffened(&self, stiffness: &[f64]) -> Self {
        let pull = &ArrayView1::from(stiffness) * &self.point;
        Self {
            point: self.point.clone(),
            value: self.value + 0.5 * pull.dot(&self.point),
            gradient: pull + &self.gradient,
        }
    }
}
