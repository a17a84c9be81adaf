//! The projection of 2y − v on the rows. An inequality has a slack, which the server holds and answers for.

use std::sync::Arc;

use super::balance;
use crate::messages::proximal::ProximalCentre;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::gram::Gram;

#[derive(Debug, Clone, Copy)]
pub struct Slack {
    pub row: usize,
    pub weight: f64,
    /// Its part of v.
    pub point: f64,
    /// Its part of y: the nearest load that the row allows.
    pub answer: f64,
}

#[derive(Debug, Clone)]
pub struct Projection {
    /// `None` in consensus, where the projection is a mean.
    gram: Option<Arc<Gram>>,
    pub slacks: Vec<Slack>,
}

/// One entry of 2y − v.
fn reflected(answers: &[f64], proximal: &ProximalCentre, index: usize) -> f64 {
    2.0 * answers[index] - proximal.point[index]
}

impl Projection {
    /// `None` if AAᵀ is too large to factor.
    pub fn new(coupling: &Coupling, proximal: &ProximalCentre, multipliers: &[f64], answers: &[f64]) -> Option<Self> {
        let rows = coupling.general_rows();
        let mut give = vec![0.0; rows.len()];
        let mut slacks = Vec::new();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| !row.is_equality()) {
            let weight = balance::slack_weight(row, &proximal.weights);
            let answer = row.target(row.dot(answers), multipliers[index]);
            give[index] = 1.0 / weight;
            slacks.push(Slack {
                row: index,
                weight,
                point: answer - multipliers[index] / (proximal.rho * weight),
                answer,
            });
        }
        let inverses: Vec<f64> = proximal.weights.iter().map(|weight| 1.0 / weight).collect();
        let gram =
            if rows.is_empty() { None } else { Some(Arc::new(Gram::new(rows, &inverses, |row| give[row]).ok()?)) };
        Some(Self { gram, slacks })
    }

    /// Writes the λ with z = 2y − v + Aᵀλ/ρ. In consensus it also returns z.
    pub fn find(
        &mut self,
        coupling: &Coupling,
        proximal: &ProximalCentre,
        heard: &[f64],
        multipliers: &mut [f64],
    ) -> Option<Vec<f64>> {
        let rows = match coupling {
            Coupling::General { rows } => rows,
            Coupling::Chain { variables, .. } => {
                let mean = proximal.mean_reflection(heard, *variables);
                let mut running = vec![0.0; *variables];
                for (link, link_prices) in multipliers.chunks_exact_mut(*variables).enumerate() {
                    for index in 0..*variables {
                        running[index] +=
                            proximal.rho * (mean[index] - reflected(heard, proximal, link * variables + index));
                    }
                    link_prices.copy_from_slice(&running);
                }
                return Some(mean);
            }
        };
        for (row, shortfall) in rows.iter().zip(&mut *multipliers) {
            let load: f64 =
                row.entries.iter().map(|entry| entry.value * reflected(heard, proximal, entry.column)).sum();
            *shortfall = if row.is_equality() { row.upper - load } else { -load };
        }
        for slack in &mut self.slacks {
            slack.answer = rows[slack.row].target(slack.point, 0.0);
            multipliers[slack.row] += 2.0 * slack.answer - slack.point;
        }
        if let Some(gram) = &self.gram {
            gram.solve_exactly(multipliers);
        }
        crate::base::vector::scale(multipliers, proximal.rho);
        None
    }

    /// The slacks' part of v ← v + a·(z − y).
    pub fn follow(&mut self, multipliers: &[f64], proximal: &ProximalCentre) {
        for slack in &mut self.slacks {
            slack.point += proximal.relaxation
                * (slack.answer - slack.point - multipliers[slack.row] / (proximal.rho * slack.weight));
        }
    }

    /// A row has a price only while its slack is held at that end.
    pub fn confine(&self, multipliers: &mut [f64]) {
        for slack in &self.slacks {
            if multipliers[slack.row] * (slack.answer - slack.point) <= 0.0 {
                multipliers[slack.row] = 0.0;
            }
        }
    }
}
