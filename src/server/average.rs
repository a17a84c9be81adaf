//! Where g has ridges, no one answer need be near the optimum. Their mean, weighted by the steps, does get there.

use crate::base::vector::sum;
use crate::messages::exchange::Reply;

#[derive(Debug, Clone, Default)]
pub struct Average {
    mean: Vec<f64>,
    cost: f64,
    weight: f64,
}

/// A weighted mean of the agents' answers.
#[derive(Debug, Clone, Copy)]
pub struct Mixture<'a> {
    pub answers: &'a [f64],
    /// The same mean of their costs. By convexity it is at least the cost of the mean.
    pub cost: f64,
}

impl Average {
    /// For a method that has weighed the answers itself.
    pub fn new(mean: Vec<f64>, cost: f64, weight: f64) -> Self {
        Self { mean, cost, weight }
    }

    pub fn add(&mut self, reply: &Reply, step: f64) {
        if step > 0.0 {
            self.weight += step;
            self.blend(reply, step / self.weight);
        }
    }

    /// Moves this share of the way to the reply.
    pub fn blend(&mut self, reply: &Reply, share: f64) {
        self.weight = self.weight.max(f64::MIN_POSITIVE);
        self.mean.resize(reply.answers.len(), 0.0);
        for (mean, answer) in self.mean.iter_mut().zip(&reply.answers) {
            *mean += share * (answer - *mean);
        }
        self.cost += share * (sum(&reply.values) - self.cost);
    }

    pub fn mean(&self) -> Option<Mixture<'_>> {
        (self.weight > 0.0).then_some(Mixture { answers: &self.mean, cost: self.cost })
    }
}
