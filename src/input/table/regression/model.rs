//! Standardised weights as a model in the data's own units, and how it stands to the pooled fit.

use super::{Regression, Standardised};
use crate::base::vector::largest_magnitude;
use crate::input::options::ModelKind;
use crate::model::least_squares::LEAST_RMSE;

/// A model that is off the pooled fit by more than this share is worth a word.
const NOTICEABLE: f64 = 0.01;

#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub target: String,
    pub intercept: f64,
    pub coefficients: Vec<Coefficient>,
    pub trained: Score,
    pub tested: Option<Score>,
}

/// How well a model fits some rows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Score {
    Rmse(f64),
    /// The share of the rows that it gets right.
    Accuracy(f64),
}

impl Score {
    pub fn rmse(self) -> Option<f64> {
        if let Self::Rmse(value) = self { Some(value) } else { None }
    }

    pub fn accuracy(self) -> Option<f64> {
        if let Self::Accuracy(value) = self { Some(value) } else { None }
    }

    pub fn value(self) -> f64 {
        match self {
            Self::Rmse(value) | Self::Accuracy(value) => value,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Coefficient {
    pub column: String,
    pub value: f64,
}

/// Why a run's model is not the pooled fit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Departure {
    NotConverged,
    Ridge(f64),
    /// With the bound that would hold the pooled fit.
    Box(f64),
    UnevenShares,
    /// Many models fit the rows equally well.
    Collinear,
}

impl Regression {
    pub fn model(&self, weights: &[f64]) -> Model {
        let (deviation, standardised) = (self.target.deviation, self.coefficients(weights));
        let coefficient = |(feature, weight): (&Standardised, &f64)| Coefficient {
            column: self.data.features[feature.column].name.clone(),
            value: weight * deviation / feature.moments.deviation,
        };
        let coefficients: Vec<Coefficient> = self.features.iter().zip(&standardised).map(coefficient).collect();
        let at_the_means = self.target.mean + standardised[self.features.len()] * deviation;
        let terms = self.features.iter().zip(&coefficients).map(|(feature, slope)| slope.value * feature.moments.mean);
        let held_out = self.train_rows..self.data.target.values.len();
        Model {
            target: self.data.target.name.clone(),
            intercept: at_the_means - terms.sum::<f64>(),
            coefficients,
            trained: match self.kind {
                _ if self.train_rows == 0 => Score::Rmse(f64::NAN),
                ModelKind::Linear => Score::Rmse(deviation * self.pooled.rmse(weights)),
                ModelKind::Logistic => Score::Accuracy(self.accuracy(weights, 0..self.train_rows)),
            },
            tested: (!held_out.is_empty()).then(|| match self.kind {
                ModelKind::Linear => Score::Rmse(deviation * self.misfit(weights, held_out).mean_square.sqrt()),
                ModelKind::Logistic => Score::Accuracy(self.accuracy(weights, held_out)),
            }),
        }
    }

    /// `None` where the rows are not here to be pooled.
    pub fn pooled_model(&self) -> Option<Model> {
        (self.train_rows > 0).then(|| self.model(&self.pooled.weights))
    }

    /// Where the rows stay with the agents, their mean cost at these weights is all that is known.
    pub fn model_at_cost(&self, weights: &[f64], mean_cost: f64) -> Model {
        if self.train_rows > 0 {
            return self.model(weights);
        }
        let mean_square = (mean_cost - self.ridge * crate::base::vector::dot(weights, weights)).max(0.0);
        Model { trained: Score::Rmse(self.target.deviation * mean_square.sqrt()), ..self.model(weights) }
    }

    /// The larger of the differences in RMSE and in the standardised coefficients, each as a share.
    fn distance(&self, weights: &[f64], other: &[f64]) -> f64 {
        let apart = largest_magnitude(weights.iter().zip(other).map(|(own, other)| own - other));
        let in_rmse = if self.is_least_squares() { self.pooled.error(weights, other) } else { 0.0 };
        in_rmse.max(apart / largest_magnitude(other.iter().copied()).max(LEAST_RMSE))
    }

    /// `None` if the weights are within 1% of the pooled fit. `optimum` is what the agents would agree on in the end.
    pub fn departure(&self, weights: &[f64], optimum: &[f64], bound: f64) -> Option<Departure> {
        let pooled = &self.pooled.weights;
        if self.distance(weights, pooled) <= NOTICEABLE {
            return None;
        }
        let needed = largest_magnitude(pooled.iter().copied());
        Some(if self.distance(weights, optimum) > self.distance(optimum, pooled) {
            Departure::NotConverged
        } else if optimum.iter().any(|weight| weight.abs() >= bound) && needed > bound {
            Departure::Box(needed.log2().ceil().exp2())
        } else if self.ridge > 0.0 {
            Departure::Ridge(self.ridge)
        } else if self.has_uneven_shares {
            Departure::UnevenShares
        } else {
            Departure::Collinear
        })
    }
}
