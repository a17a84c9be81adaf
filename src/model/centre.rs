//! A quadratic cost about a point near its own minimum. Multiplied out, (x − c)² loses its digits when c is large.

use ndarray::{Array1, ArrayView1};

use super::agent::Agent;
use crate::base::hessian::Hessian;
use crate::base::vector::largest_magnitude;
use crate::formula::expression::Expression;
use crate::formula::quadratic::Quadratic;

/// A cost is kept about its centre once multiplying out would lose about this factor of its precision.
const LOSS: f64 = 1e6;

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
        // Along a flat direction, the ridge picks the minimum that is nearest to the start.
        let ridge = 1e-12 * largest_magnitude(agent.hessian.diag().iter().copied());
        let factor = agent.hessian.factor(|_| ridge)?;
        let mut point = agent.starting_point();
        for _ in 0..2 {
            let mut step = agent.quadratic_gradient(&point).to_vec();
            factor.solve(&mut step);
            for (index, own) in point.iter_mut().enumerate() {
                let reach = if agent.hessian[[index, index]] > 0.0 { step[index] } else { 0.0 };
                *own = (*own - reach).clamp(agent.lower[index], agent.upper[index]);
            }
        }
        let (Quadratic { linear, constant, .. }, _) = Quadratic::split(&cost.about(&point), agent.size());
        let near = |index: usize| 0.5 * agent.hessian[[index, index]] * agent.span(index, 0.0).min(1.0).powi(2);
        let own_size = constant.abs() + (0..agent.size()).map(near).sum::<f64>();
        (agent.constant.abs() > LOSS * own_size).then(|| Self {
            point: point.into(),
            gradient: linear,
            value: constant,
        })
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
