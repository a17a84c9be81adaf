//! One agent's own α*: the least α at which prices + α·outward hold it at its corner.

use crate::agents::corner;
use crate::agents::solvers::LocalSolver;
use crate::base::number::halfway;
use crate::base::vector::{largest_magnitude, set_along, size_or_one};
use crate::formula::atoms::Atom;
use crate::model::agent::Agent;

/// An agent at its corner, and the line of prices that is to hold it there.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub agent: &'a Agent,
    pub corner: &'a [f64],
    pub prices: &'a [f64],
    pub outward: &'a [f64],
}

/// Whether the gradient alone says when the agent leaves its corner.
pub fn is_smooth_on_a_box(agent: &Agent) -> bool {
    agent.constraints.is_none()
        && agent
            .formula()
            .is_none_or(|formula| !formula.all_terms().any(|term| term.atom.is_polyhedral() || term.atom == Atom::Norm))
}

/// 1 at an upper bound, and −1 at a lower.
pub fn side(agent: &Agent, corner: &[f64], variable: usize) -> f64 {
    if corner[variable] == agent.upper[variable] { 1.0 } else { -1.0 }
}

impl Line<'_> {
    /// The greater of its own α* and `least`. ∞ if no α holds it.
    pub fn entry(self, least: f64) -> f64 {
        if is_smooth_on_a_box(self.agent) && self.agent.is_box_corner(self.corner) {
            self.by_gradient().max(least)
        } else {
            self.by_its_flag(least)
        }
    }

    fn by_gradient(self) -> f64 {
        let gradient = self.agent.gradient(self.corner);
        let need = |index: usize| match gradient[index] - self.prices[index] {
            shortfall if self.outward[index] != 0.0 => shortfall / self.outward[index],
            shortfall if side(self.agent, self.corner, index) * shortfall > 0.0 => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        };
        (0..self.corner.len())
            .filter(|&index| self.agent.lower[index] < self.agent.upper[index])
            .map(need)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// About the α at which the prices are as large as the cost's own slopes.
    pub fn usual_alpha(self) -> f64 {
        let start = self.agent.gradient(&self.agent.starting_point()).into_iter();
        let slope = largest_magnitude(
            start
                .chain(self.agent.gradient(self.corner))
                .chain(self.prices.iter().copied())
                .filter(|slope| slope.is_finite()),
        );
        size_or_one([slope / largest_magnitude(self.outward.iter().copied())])
    }

    /// The flag is 0 from α* on, whatever the set, so bisection on the agent's own answers finds it.
    fn by_its_flag(self, least: f64) -> f64 {
        // These are multiples of the usual α: how far it looks, how finely, and what it takes for 0.
        const WIDEST: f64 = 1e9;
        const NARROWEST: f64 = 1e-30;
        const ROUNDED_ZERO: f64 = 1e-12;
        let at_the_corner = LocalSolver::new(self.agent, self.corner);
        let mut solver = at_the_corner.clone();
        // Sparse factors take long to find the corner's multipliers, so that solver goes on from the last trial.
        let starts_afresh = !self.agent.suits_sparse_factors();
        let mut prices = self.prices.to_vec();
        let mut stays = |alpha: f64| {
            set_along(&mut prices, self.prices, alpha, self.outward);
            if starts_afresh {
                solver = at_the_corner.clone();
            }
            solver
                .answer(self.agent, &prices)
                .is_some_and(|answer| corner::is_kept(self.agent, &prices, &answer, self.corner))
        };
        let usual = self.usual_alpha();
        if least.is_finite() && stays(least) {
            return least;
        }
        let Some(mut high) =
            (0..4).map(|round| usual * 1e3f64.powi(round)).find(|&alpha| alpha > least && stays(alpha))
        else {
            return f64::INFINITY;
        };
        let mut low = if least.is_finite() { least } else { -WIDEST * usual };
        if least.is_infinite() && stays(low) {
            return f64::NEG_INFINITY;
        }
        while high - low > NARROWEST * usual
            && let Some(middle) = halfway(low, high)
        {
            if stays(middle) { high = middle } else { low = middle }
        }
        if high.abs() <= ROUNDED_ZERO * usual { 0.0 } else { high }
    }
}

/// How far the agent's price can move, in its weakest variable, before the agent leaves its corner. It is negative
/// once it has left, and NaN where that would take too long to find.
pub fn corner_margin(agent: &Agent, corner: &[f64], prices: &[f64]) -> f64 {
    let is_quick = agent.is_box_corner(corner) && (is_smooth_on_a_box(agent) || agent.number_count() <= 40);
    let outward: Vec<f64> = (0..corner.len()).map(|index| side(agent, corner, index)).collect();
    if is_quick { -Line { agent, corner, prices, outward: &outward }.entry(f64::NEG_INFINITY) } else { f64::NAN }
}
