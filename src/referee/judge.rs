//! The referee once it has solved the problem: it measures an answer's error, and says what it can confirm.

use std::sync::Arc;

use super::integer::{self, Integers};
use super::optimum::solution::Optimum;
use super::{answer, optimum};
use crate::agents::dual::Dual;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::tolerance::REFEREE_MEETS;
use crate::model::agreement::Agreement;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;

#[derive(Debug, Clone)]
pub struct Referee {
    primal: Arc<Primal>,
    agreement: Option<Arc<Agreement>>,
    pub optimum: Arc<Optimum>,
    pub dual_kind: DualKind,
    /// With these, the optimum is the Lagrangian bound d*.
    pub integers: Option<Arc<Integers>>,
}

impl Referee {
    /// An [`Error::Input`](crate::Error::Input) is a checked proof that there is no optimum.
    pub fn solve(
        primal: &Arc<Primal>,
        agreement: Option<Arc<Agreement>>,
        dual_kind: DualKind,
        budget: &Budget,
    ) -> Result<Self> {
        let (optimum, integers) = if primal.integers().next().is_some() {
            let (optimum, integers) = integer::find(primal, budget)?;
            (optimum, Some(Arc::new(integers)))
        } else {
            (optimum::find(primal, agreement.as_deref(), dual_kind, budget)?, None)
        };
        Ok(Self { primal: Arc::clone(primal), agreement, optimum: Arc::new(optimum), dual_kind, integers })
    }

    pub fn answer_error(&self, answers: &[f64]) -> f64 {
        answer::error(&self.primal, self.agreement.as_deref(), &self.optimum, answers)
    }

    /// Whether p* is known as closely as a run claims to have come. A g that is that close to it confirms it too.
    pub fn confirms(&self, gap: f64, tolerance: f64, accuracy: f64) -> bool {
        let optimum = &self.optimum;
        let is_relative = self.dual_kind == DualKind::Unbounded;
        let doubt =
            if is_relative || optimum.violation > REFEREE_MEETS { optimum.doubt } else { optimum.doubt.min(gap.abs()) };
        let allowed = [if is_relative { tolerance * optimum.scale() } else { tolerance }, accuracy * optimum.scale()];
        !optimum.is_lost_in_rounding()
            && allowed.into_iter().filter(|own| *own > 0.0).all(|own| doubt <= own.max(optimum.rounding()))
    }

    /// Whether λ is within this share of the best. Where the gap is only the answer's error, y can be exact while λ is
    /// still far off. `closed_dual` keeps the agents warm between calls.
    pub fn accepts_prices(&self, closed_dual: &mut Option<Box<Dual>>, multipliers: &[f64], share: f64) -> bool {
        if self.dual_kind != DualKind::Unbounded {
            return true;
        }
        let optimum = &self.optimum;
        let dual = closed_dual.get_or_insert_with(|| Box::new(Dual::closed_round(&self.primal, &optimum.point)));
        optimum.value - dual.at(multipliers) <= share * optimum.scale() + optimum.doubt + optimum.rounding()
    }
}
