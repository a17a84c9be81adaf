//! Algorithm 1 of Abeynanda, Weeraddana and Fischione (arXiv:2405.08933), under its own line numbers.
//!
//! The paper's (14) is λ ← λ − γs. Between two calls of [`choose`], the agents answer the new λ.

use super::ledger::Round;
use super::update::{Move, Update};
use crate::base::vector::set_along;
use crate::messages::iterate::Iterate;
use crate::messages::setup::Ray;

/// Lines 1 to 3: on the ray of the corner ȳ, which trial prices have found, λ⁽⁰⁾ = s̄/β and k = 0.
pub fn start(ray: &Ray, beta: f64) -> Vec<f64> {
    ray.point(1.0 / beta)
}

/// Lines 4 to 11, at one k. `walk` is the constant γ, or `None` once the region has been exited.
#[inline]
pub fn choose(walk: Option<(&Ray, f64)>, rule: &mut dyn Update, here: &Iterate, next: &mut [f64]) -> Move {
    if let Some((ray, gamma)) = walk {
        // 4. If every agent answers with its corner, which by Remark 4 takes one flag from each:
        if here.reply.all_at_corner {
            // 5, 6. Perform (14) with the constant γ. The gradient is known to be s̄, so no y is sent.
            set_along(next, &here.multipliers, -gamma, &ray.slope);
            return Move::new(Round::WALK, gamma);
        }
        // 7, 8. Else the FGOR region is exited. Go on to an existing stepsize rule, for good.
        let first = rule.choose(here, next);
        return Move { round: first.round.after_exit(), ..first };
    }
    // 10 to 13. Perform (14) with that rule, until the run's stopping criterion is true.
    rule.choose(here, next)
}
