//! Whether an agent has left its corner ȳ.

use std::sync::Arc;

use crate::base::vector::largest_magnitude;
use crate::model::agent::Agent;
use crate::model::primal::Primal;

/// At a corner of a box, a bound is met to the last bit. Elsewhere the last bits depend on the way there.
/// A linear cost may have other answers that are just as good, and then its agent keeps the corner.
pub fn is_kept(agent: &Agent, prices: &[f64], answer: &[f64], corner: &[f64]) -> bool {
    if agent.is_box_corner(corner) {
        return answer == corner;
    }
    if agent.has_linear_cost() {
        let mut loss = 0.0;
        let mut size = 0.0;
        for (index, slope) in agent.linear.iter().enumerate() {
            loss += (slope - prices[index]) * (corner[index] - answer[index]);
            size += (slope.abs() + prices[index].abs()) * (corner[index].abs() + answer[index].abs());
        }
        return loss <= 16.0 * f64::EPSILON * size;
    }
    let noise = 1e-11 * largest_magnitude(corner.iter().copied()) + 1e-14;
    answer.iter().zip(corner).all(|(value, corner)| (value - corner).abs() <= noise)
}

/// The corners that answers meet only to within rounding, each with its agent and its cost.
#[derive(Debug, Clone, Default)]
pub struct InexactCorners(Arc<[(usize, Vec<f64>, f64)]>);

impl InexactCorners {
    pub fn of(primal: &Primal, corner: &[f64]) -> Self {
        let inexact =
            primal.parts().enumerate().filter(|(_, (agent, span))| !agent.is_box_corner(&corner[span.clone()]));
        Self(
            inexact
                .map(|(index, (agent, span))| (index, corner[span.clone()].to_vec(), agent.value(&corner[span])))
                .collect(),
        )
    }

    /// Makes an answer that keeps its corner the corner itself, so that a flag is a plain comparison.
    #[inline]
    pub fn snap(&self, primal: &Primal, prices: &[f64], answers: &mut [f64], values: &mut [f64]) {
        for (index, corner, cost) in self.0.iter() {
            let span = primal.span(*index);
            if is_kept(&primal.agents[*index], &prices[span.clone()], &answers[span.clone()], corner) {
                answers[span].copy_from_slice(corner);
                values[*index] = *cost;
            }
        }
    }
}
