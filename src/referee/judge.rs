//! The referee of one run: it measures the gap and the answer's error, and says whether they are small enough.

use std::sync::Arc;

use super::answer;
use super::optimum::check::MET;
use super::optimum::solution::Optimum;
use crate::agents::dual::Dual;
use crate::model::agreement::Agreement;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;

#[derive(Debug, Clone)]
pub struct Referee {
    primal: Arc<Primal>,
    agreement: Option<Arc<Agreement>>,
    pub optimum: Arc<Optimum>,
    dual_kind: DualKind,
    /// Made when the prices are first looked at.
    closed_dual: Option<Box<Dual>>,
}

impl Referee {
    pub fn new(primal: &Arc<Primal>, agreement: Option<Arc<Agreement>>, optimum: Optimum, dual_kind: DualKind) -> Self {
        Self { primal: Arc::clone(primal), agreement, optimum: Arc::new(optimum), dual_kind, closed_dual: None }
    }

    /// p* − g. Where there is no g to speak of, it is the answer's error.
    #[inline]
    pub fn gap(&self, dual_value: f64, answers: &[f64]) -> f64 {
        if self.dual_kind == DualKind::Unbounded { self.answer_error(answers) } else { self.optimum.value - dual_value }
    }

    pub fn answer_error(&self, answers: &[f64]) -> f64 {
        answer::error(&self.primal, self.agreement.as_deref(), &self.optimum, answers)
    }

    /// With integers a run can find only the bound, so its error is its gap, as a share of d*.
    pub fn bound_error(&self, gap: f64) -> f64 {
        gap.abs() / self.optimum.scale()
    }

    /// Whether p* is known as closely as a run claims to have come. A g that is that close to it confirms it too.
    pub fn confirms(&self, gap: f64, tolerance: f64, accuracy: f64) -> bool {
        let optimum = &self.optimum;
        let is_relative = self.dual_kind == DualKind::Unbounded;
        let doubt = if is_relative || optimum.violation > MET { optimum.doubt } else { optimum.doubt.min(gap.abs()) };
        let allowed = [if is_relative { tolerance * optimum.scale() } else { tolerance }, accuracy * optimum.scale()];
        allowed.into_iter().filter(|own| *own > 0.0).all(|own| doubt <= own.max(optimum.rounding()))
    }

    /// Whether λ is within this share of the best. Where the gap is only the answer's error, y can be exact while λ is
    /// still far off.
    pub fn accepts_prices(&mut self, multipliers: &[f64], share: f64) -> bool {
        if self.dual_kind != DualKind::Unbounded {
            return true;
        }
        let optimum = &self.optimum;
        let dual = self.closed_dual.get_or_insert_with(|| Box::new(Dual::closed_round(&self.primal, &optimum.point)));
        optimum.value - dual.at(multipliers) <= share * optimum.scale() + optimum.doubt + optimum.rounding()
    }
}
