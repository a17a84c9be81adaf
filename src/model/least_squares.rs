//! Plain least squares on all the training rows at once: what a user would get without any agents.

use ndarray::{Array1, Array2};

use super::agent::quadratic_form;
use crate::base::cholesky::{Cholesky, is_positive_definite};
use crate::base::vector::{add_scaled, dot, set_along};

/// The least RMSE that an error is measured against, in standard deviations of the target.
pub const LEAST_RMSE: f64 = 1e-3;
/// Where columns are collinear, solves with this on the diagonal lead to the shortest of the best fits.
const SHIFT: f64 = 1e-9;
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
    pub fn fit(gram: Array2<f64>, misfit_at: impl Fn(&[f64]) -> Misfit) -> Self {
        let shift = if is_positive_definite(&gram) { 0.0 } else { SHIFT };
        let factor = Cholesky::of(&(&gram + Array2::from_diag(&Array1::from_elem(gram.nrows(), shift))));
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
