//! ADMM's point v, towards which each agent is pulled. The server and the agents each keep it, and move it alike.

use std::ops::Range;
use std::sync::Arc;

use super::coding::quarter_power;
use super::exchange::{AdmmStart, AdmmUpdate};
use crate::base::vector::mean_of_parts;
use crate::model::rows::coupling::Coupling;

/// For some consecutive agents, or for all.
#[derive(Debug, Clone)]
pub struct ProximalCentre {
    /// v
    pub point: Vec<f64>,
    pub rho: f64,
    /// Each variable's own factor on ρ.
    pub weights: Arc<[f64]>,
    pub relaxation: f64,
    pub guide: AdmmUpdate,
    span: Range<usize>,
    prices: Vec<f64>,
}

impl ProximalCentre {
    /// v = y + Aᵀλ/ρ, to which an agent that has just answered λ with y gives the same answer.
    pub fn new(
        opening: &AdmmStart,
        coupling: &Coupling,
        span: Range<usize>,
        total: usize,
        multipliers: &[f64],
        answers: &[f64],
    ) -> Self {
        let weight = |index: usize| opening.weights.get(index).map_or(1.0, |&quarters| quarter_power(quarters.into()));
        let weights: Arc<[f64]> = span.clone().map(weight).collect();
        let mut prices = vec![0.0; total];
        coupling.prices(multipliers, &mut prices);
        let coordinate = |own: usize| answers[own] + prices[span.start + own] / (opening.rho * weights[own]);
        let point = (0..span.len()).map(coordinate).collect();
        Self { point, rho: opening.rho, weights, relaxation: opening.relaxation, guide: opening.guide, span, prices }
    }

    /// Where a coded guide starts from. Of v, agents read only their own part, so they need know no other.
    pub fn first_guide(&self, opening: &AdmmStart, coupling: &Coupling, multipliers: &[f64]) -> Vec<f64> {
        match (self.guide, coupling) {
            (AdmmUpdate::Mean, Coupling::Chain { variables, .. }) if opening.centre.is_empty() => vec![0.0; *variables],
            (AdmmUpdate::Mean, _) => opening.centre.clone(),
            (AdmmUpdate::Prices, _) => multipliers.to_vec(),
            (AdmmUpdate::Point, _) => {
                let mut whole = vec![0.0; self.prices.len()];
                whole[self.span.clone()].copy_from_slice(&self.point);
                whole
            }
        }
    }

    pub fn stiffness(&self) -> Vec<f64> {
        self.weights.iter().map(|weight| self.rho * weight).collect()
    }

    /// v ← v + a·(z − y), for the y that the server has heard.
    pub fn follow(&mut self, guide: &[f64], heard: &[f64], coupling: &Coupling) {
        match self.guide {
            AdmmUpdate::Point => self.point.copy_from_slice(&guide[self.span.clone()]),
            AdmmUpdate::Mean => {
                for (own, heard) in self.point.chunks_exact_mut(guide.len()).zip(heard.chunks_exact(guide.len())) {
                    for index in 0..guide.len() {
                        own[index] += self.relaxation * (guide[index] - heard[index]);
                    }
                }
            }
            AdmmUpdate::Prices => {
                coupling.prices(guide, &mut self.prices);
                for (index, own) in self.point.iter_mut().enumerate() {
                    let shift = self.prices[self.span.start + index] / (self.rho * self.weights[index]);
                    *own += self.relaxation * (heard[index] - *own + shift);
                }
            }
        }
    }

    /// Keeps the price ρ(v − y) as it is. A guide that is v itself has had that done to it.
    pub fn rescale(&mut self, quarters: i8, heard: &[f64]) {
        let factor = quarter_power(quarters.into());
        self.rho *= factor;
        if self.guide != AdmmUpdate::Point {
            keep_prices(&mut self.point, heard, factor);
        }
    }

    /// z in consensus: the mean of 2y − v.
    pub fn mean_reflection(&self, heard: &[f64], variables: usize) -> Vec<f64> {
        let (answers, points) = (mean_of_parts(heard, variables), mean_of_parts(&self.point, variables));
        answers.iter().zip(points).map(|(answer, point)| 2.0 * answer - point).collect()
    }
}

/// For a ρ that is multiplied by `factor`.
pub fn keep_prices(point: &mut [f64], answers: &[f64], factor: f64) {
    for (own, answer) in point.iter_mut().zip(answers) {
        *own = answer + (*own - answer) / factor;
    }
}
