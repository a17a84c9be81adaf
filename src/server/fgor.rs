//! Algorithm 1 of Abeynanda, Weeraddana and Fischione (arXiv:2405.08933), under its own line numbers.
//!
//! The paper's (14) is λ ← λ − γs. Between two calls of [`Walk::choose`], the agents answer the new λ.
//!
//! The paper's rows are equalities, so its walk always meets a flag of 1 at the ray's end. A row with one side stops
//! its price at 0, where every flag may still be 0. So here the walk also ends when it has come to rest, or has gone
//! twice as far as the ray is long.

use super::ledger::Round;
use super::update::Move;
use crate::messages::iterate::Iterate;
use crate::messages::setup::{Ray, Setup};

/// Past the ray's end, a step that was sized for the ray may be far too short, and the rule does better.
const MOST_RAY_LENGTHS: f64 = 2.0;

/// The walk along the ray.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Walk {
    /// The constant γ.
    pub step: f64,
    /// How much further it may go on rows with one side, as a sum of steps.
    distance_left: f64,
}

/// Lines 1 to 3: on the ray of the corner ȳ, which trial prices have found, λ⁽⁰⁾ = s̄/β and k = 0.
pub fn start(ray: &Ray, beta: f64) -> Vec<f64> {
    ray.point(1.0 / beta)
}

impl Walk {
    pub fn new(ray: &Ray, beta: f64, step: f64) -> Self {
        Self { step, distance_left: MOST_RAY_LENGTHS * (1.0 / beta - ray.entry) }
    }

    /// Lines 4 to 8, at one k. `None` hands over to the stepsize rule, which performs lines 10 to 13.
    #[inline]
    pub fn choose(self, setup: &Setup, here: &Iterate, next: &mut [f64]) -> Option<Move> {
        // 4, 7. Unless every agent answers with its corner, which by Remark 4 takes one flag from each, λ has exited.
        if !here.reply.all_at_corner {
            return None;
        }
        // 5, 6. Perform (14) with the constant γ. The gradient is known from the corner, so no y is sent.
        next.copy_from_slice(&here.multipliers);
        setup.walk(self.step, next);
        if setup.has_inequalities && (self.distance_left <= 0.0 || next == here.multipliers) {
            return None;
        }
        Some(Move::new(Round::WALK, self.step))
    }

    pub fn advance(&mut self) {
        self.distance_left -= self.step;
    }
}
