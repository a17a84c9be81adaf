//! The dual function, for whoever holds the whole problem.

use std::sync::Arc;

use super::team::Team;
use crate::base::budget::Budget;
use crate::base::vector::{dot, sum};
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;

#[derive(Debug, Clone)]
pub struct Dual {
    primal: Arc<Primal>,
    team: Team,
    prices: Vec<f64>,
    values: Vec<f64>,
    /// y(λ) at the last λ.
    pub answers: Vec<f64>,
    /// s at the last λ.
    pub slope: Vec<f64>,
    pub budget: Budget,
}

impl Dual {
    /// The agents start warm from `first`.
    pub fn new(primal: &Arc<Primal>, dual_kind: DualKind, first: &[f64]) -> Self {
        Self::of_team(primal, Team::new(primal, dual_kind, first), first)
    }

    pub fn of_team(primal: &Arc<Primal>, team: Team, first: &[f64]) -> Self {
        Self {
            primal: Arc::clone(primal),
            team,
            prices: vec![0.0; first.len()],
            values: vec![0.0; primal.agents.len()],
            answers: first.to_vec(),
            budget: Budget::unlimited(),
            slope: vec![0.0; primal.coupling.row_count()],
        }
    }

    /// With open bounds closed round the point, so that g is finite. Round y* that keeps p* and every λ*, by convexity.
    pub fn closed_round(primal: &Primal, point: &[f64]) -> Self {
        let closed = primal.with_agents(|agent, span| {
            let mut agent = agent.clone();
            for (index, value) in point[span].iter().enumerate() {
                let reach = reach(*value);
                if agent.lower[index].is_infinite() {
                    agent.lower[index] = value - reach;
                }
                if agent.upper[index].is_infinite() {
                    agent.upper[index] = value + reach;
                }
            }
            agent
        });
        Self::new(&Arc::new(closed), DualKind::Nonsmooth, point)
    }

    /// g(λ) = Σ fᵢ(yᵢ) − λ·s, or NaN if an agent finds no answer.
    pub fn at(&mut self, multipliers: &[f64]) -> f64 {
        self.primal.coupling.prices(multipliers, &mut self.prices);
        if self.team.respond(&self.prices, &mut self.answers, &mut self.values, &self.budget).is_err() {
            return f64::NAN;
        }
        self.primal.coupling.slope(&self.answers, multipliers, &mut self.slope);
        sum(&self.values) - dot(multipliers, &self.slope) - self.team.inexactness()
    }
}

/// How far from a value its open bounds are closed.
fn reach(value: f64) -> f64 {
    1.0 + value.abs()
}

/// The dual of a problem whose open bounds are closed round a point.
#[derive(Debug, Clone)]
pub struct ClosedDual {
    centre: Vec<f64>,
    pub dual: Dual,
}

impl ClosedDual {
    pub fn new(primal: &Primal, centre: &[f64]) -> Self {
        Self { centre: centre.to_vec(), dual: Dual::closed_round(primal, centre) }
    }

    /// Whether this point is still well within the closed bounds.
    pub fn is_round(&self, point: &[f64]) -> bool {
        point.iter().zip(&self.centre).all(|(value, &centre)| (value - centre).abs() <= 0.25 * reach(centre))
    }
}
