//! Plain least squares on all the training rows at once: what a user would get without any agents.

use ndarray::Array2;

use crate::base::cholesky::{Cholesky, independence};
use crate::base::hessian::quadratic_form;
use crate::base::vector::{add_scaled, dot, set_along};

/// The least RMSE that an error is measured against, in standard deviations of the target.
pub const LEAST_RMSE: f64 = 1e-3;

/// Columns that are less independent than this leave the normal equations too few digits.
const INDEPENDENT: f64 = 1e-7;

/// The normal equations square the condition number. Passes over the rows themselves win the digits back.
const PASSES: usize = 4;

/// The mean squared error at some weights, and half its gradient.
#[derive(Debug, Clone, Default)]
pub struct Misfit {
    pub mean_square: f64,
    pub slope: Vec<f64>,
}

/// In standardised units.
#[derive(Debug, Clone, Default)]
pub struct Pooled {
    pub weights: Vec<f64>,
    /// XᵀX/N
    gram: Array2<f64>,
    misfit: Misfit,
}

impl Pooled {
    /// `by_rows` is the slower fit that does not square the condition number.
    pub fn fit(gram: Array2<f64>, misfit_at: impl Fn(&[f64]) -> Misfit, by_rows: impl FnOnce() -> Vec<f64>) -> Self {
        if independence(&gram) < INDEPENDENT {
            let weights = by_rows();
            return Self { misfit: misfit_at(&weights), weights, gram };
        }
        let factor = Cholesky::of(&gram);
        let mut weights = vec![0.0; gram.nrows()];
        let mut misfit = misfit_at(&weights);
        if let Some(factor) = factor {
            for _ in 0..PASSES {
                factor.solve(&mut misfit.slope);
                add_scaled(&mut weights, -1.0, &misfit.slope);
                misfit = misfit_at(&weights);
            }
        }
        Self { weights, gram, misfit }
    }

    /// The share by which the RMSE of these weights is off that of `best`.
    pub fn error(&self, weights: &[f64], best: &[f64]) -> f64 {
        let least = self.rmse(best);
        (self.rmse(weights) - least).abs() / least.max(LEAST_RMSE)
    }

    /// Worked out round the best fit, so that a small error is not the difference of large numbers.
    pub fn rmse(&self, weights: &[f64]) -> f64 {
        let mut away = weights.to_vec();
        set_along(&mut away, weights, -1.0, &self.weights);
        let rise = 2.0 * dot(&self.misfit.slope, &away) + quadratic_form(&self.gram, &away);
        (self.misfit.mean_square + rise).max(0.0).sqrt()
    }
}
