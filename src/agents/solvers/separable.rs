//! A sum of terms in one variable each, on a box: for each variable, a bracketed search for the zero of the subgradient.
//!
//! Kinks and infinite slopes need no special case, since only the slope's sign moves the bracket.

use std::sync::Arc;

use super::solver::{Solved, Solver};
use crate::base::budget::{Budget, Unfinished};
use crate::base::number::halfway;
use crate::formula::evaluate::Local;
use crate::formula::expression::Expression;
use crate::formula::interval::Interval;
use crate::model::agent::Agent;

/// An open side is searched this far.
const FAR: f64 = 1e100;
/// Every other step at least halves the floating-point numbers in the bracket, so this is never reached.
const MOST_STEPS: usize = 200;

#[derive(Debug, Clone)]
struct Separable {
    /// Each variable's terms beside its quadratic.
    terms: Arc<[Expression]>,
    /// The last bracket of each, which on a kink is still right.
    last: Vec<[f64; 2]>,
}

pub fn for_agent(agent: &Agent, near: &[f64]) -> Option<Box<dyn Solver>> {
    if agent.constraints.is_some()
        || !agent.has_diagonal_hessian()
        || (agent.nonlinear.is_some() && agent.formula().is_none())
    {
        return None;
    }
    let mut terms = vec![Expression::default(); agent.size()];
    for term in agent.formula().iter().flat_map(|formula| &formula.terms) {
        let [variable] = term.variables()[..] else { return None };
        terms[variable].terms.push(term.clone());
    }
    Some(Box::new(Separable { terms: terms.into(), last: near.iter().map(|&value| [value; 2]).collect() }))
}

impl Solver for Separable {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], _: &Budget) -> Solved {
        let mut cost = agent.constant;
        for (index, (terms, last)) in self.terms.iter().zip(&mut self.last).enumerate() {
            let curvature = agent.hessian[[index, index]];
            let net = agent.linear[index] - prices[index];
            let (lower, upper) = (agent.lower[index].max(-FAR), agent.upper[index].min(FAR));
            let value = if terms.is_affine() {
                // At its own price, a linear cost is the same everywhere.
                let free = -net / curvature.abs();
                let value = if free.is_nan() { last[0] } else { free }.clamp(lower, upper);
                *last = [value; 2];
                value
            } else {
                search(|x| with_parabola(terms.along(x), curvature, net, x), [lower, upper], last)
            };
            answer[index] = value + 0.0;
            cost += terms.along(value).value + value * (0.5 * curvature * value + agent.linear[index]);
        }
        if cost.is_finite() { Ok(cost) } else { Err(Unfinished::WorkLimit) }
    }
}

/// Adds the derivatives of ½·curvature·x² + net·x. The value only says whether the terms are defined.
fn with_parabola(terms: Local, curvature: f64, net: f64, x: f64) -> Local {
    Local { value: terms.value, slope: terms.slope + (curvature * x + net), curvature: terms.curvature + curvature }
}

/// The minimiser between the bounds. The bracket that it ends on is left in `last`.
fn search(local: impl Fn(f64) -> Local, [lower, upper]: [f64; 2], last: &mut [f64; 2]) -> f64 {
    let (mut low, mut high) = (lower, upper);
    let mut untried = [lower, upper].map(Some);
    let mut next = Some(last[0].clamp(lower, upper));
    let mut second = Some(last[1].clamp(lower, upper));
    let mut last_move = f64::INFINITY;
    for step in 0..MOST_STEPS {
        let Some(x) = next else { break };
        let Local { value, slope, curvature } = local(x);
        // With no slope to go by, this is the edge of the domain or an overflow, and the way on is inwards.
        let slope = if slope.is_nan() || value.is_nan() { x - Interval { low, high }.middle() } else { slope };
        let newton = x - slope / curvature;
        let is_smooth = curvature > 0.0 && curvature.is_finite() && value.is_finite();
        if slope == 0.0 && value.is_finite() {
            (low, high) = (x, x);
            break;
        }
        if slope > 0.0 {
            high = x;
        } else {
            low = x;
        }
        untried = untried.map(|end| end.filter(|end| *end != x && (low..=high).contains(end)));
        // Beside a pole Newton's step is short too, so a short one is tested by a point just beyond it.
        let target = if newton == x { if slope > 0.0 { x.next_down() } else { x.next_up() } } else { newton };
        let is_gaining = is_smooth
            && low < target
            && target < high
            && (target - x).abs() <= 0.5 * last_move
            && step < MOST_STEPS / 2;
        next = match second.take().filter(|end| low < *end && *end < high) {
            Some(other_end) => Some(other_end),
            None if is_gaining => Some(target),
            None => {
                untried.iter_mut().find_map(Option::take).filter(|end| end.abs() < FAR).or_else(|| halfway(low, high))
            }
        };
        last_move = next.map_or(0.0, |next| (next - x).abs().max(4.0 * f64::EPSILON * x.abs()));
    }
    *last = [low, high];
    // Of two neighbours, a bound or a round kink is the one that was meant.
    let is_rounder = high.to_bits().trailing_zeros() > low.to_bits().trailing_zeros();
    let order = if low != lower && (high == upper || is_rounder) { [high, low] } else { [low, high] };
    order.into_iter().find(|x| local(*x).value.is_finite()).unwrap_or(order[0])
}
