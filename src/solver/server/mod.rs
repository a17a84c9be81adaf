//! The server. It knows the coupling and what it has received, and runs a start and a rule.

mod ascent;
mod inbox;

use std::sync::Arc;

pub use ascent::Ascent;
pub use inbox::Delivery;
use inbox::Inbox;

use super::ledger::Round;
use super::message::Request;
use super::wire::Wire;
use crate::base::vector::{dot, set_along};
use crate::problem::brief::Brief;

/// What the server does before the rule takes over for good.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stage {
    Walking { step: f64 },
    Jumping { from: f64 },
    Rule,
}

/// The step that the server has chosen from the current λ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Move {
    pub round: Round,
    pub step: f64,
}

#[derive(Clone)]
pub struct Server {
    brief: Arc<Brief>,
    stage: Stage,
    ascent: Ascent,
    inbox: Inbox,
    pub multipliers: Vec<f64>,
    next: Vec<f64>,
    pub chosen: Move,
    /// The rounds in a row that have left λ where it was.
    pub still_rounds: u32,
}

impl Server {
    pub fn new(brief: &Arc<Brief>, multipliers: Vec<f64>, stage: Stage, ascent: Ascent, wire: Wire) -> Self {
        Self {
            brief: Arc::clone(brief),
            stage,
            ascent,
            inbox: Inbox::new(wire),
            next: multipliers.clone(),
            multipliers,
            chosen: Move { round: Round::Walk, step: 0.0 },
            still_rounds: 0,
        }
    }

    /// Carries on from this λ with another rule and, while the walk lasts, another `walk`.
    pub fn hand_over(&mut self, ascent: Ascent, walk: Option<f64>) {
        if let (Stage::Walking { step }, Some(walk)) = (&mut self.stage, walk) {
            *step = walk;
        }
        self.ascent = ascent;
        self.still_rounds = 0;
    }

    /// Chooses the step from the current λ, without taking it.
    #[inline]
    pub fn choose(&mut self, delivery: Delivery<'_>) {
        self.chosen = match (self.stage, &self.brief.ray) {
            (Stage::Walking { step }, Some(ray)) if delivery.reply.all_at_corner => {
                set_along(&mut self.next, &self.multipliers, -step, &ray.slope);
                Move { round: Round::Walk, step }
            }
            (Stage::Jumping { from }, Some(ray)) => {
                let entry = self.received_entry();
                set_along(&mut self.next, &ray.origin, entry, &ray.slope);
                Move { round: Round::Jump, step: from - entry }
            }
            (stage, _) => {
                let tally = self.inbox.tally(delivery, &self.brief.coupling, &self.multipliers);
                let step = self.ascent.propose(&self.brief, &self.multipliers, tally, &mut self.next);
                self.inbox.wire.round_all(&mut self.next);
                Move { round: Round::Rule { exit: stage != Stage::Rule, values: self.ascent.needs_values }, step }
            }
        };
    }

    /// Whether a line search has kept the current λ. `None` if none is at work.
    #[inline]
    pub fn has_kept(&self) -> Option<bool> {
        if self.ascent.needs_values && matches!(self.chosen.round, Round::Rule { .. }) {
            self.ascent.has_kept()
        } else {
            None
        }
    }

    /// Rounding keeps order, so the largest of the agents' rounded α* is the rounded largest.
    fn received_entry(&self) -> f64 {
        self.inbox.wire.round(self.brief.ray.as_ref().map_or(0.0, |ray| ray.entry))
    }

    /// A finite ‖λ‖² keeps g finite too, so a run that cannot go on ends on its last good record.
    #[inline]
    pub fn can_go_on(&self) -> bool {
        self.chosen.step.is_finite() && dot(&self.next, &self.next).is_finite()
    }

    /// Takes the chosen step, and returns what to broadcast.
    #[inline]
    pub fn advance(&mut self) -> Request<'_> {
        self.still_rounds = if self.next == self.multipliers { self.still_rounds.saturating_add(1) } else { 0 };
        std::mem::swap(&mut self.multipliers, &mut self.next);
        if self.chosen.round != Round::Walk {
            self.stage = Stage::Rule;
        }
        match self.chosen.round {
            Round::Walk => Request::Walk { step: self.chosen.step },
            Round::Jump => Request::Jump { entry: self.received_entry() },
            Round::Rule { .. } => Request::Price { multipliers: (&self.multipliers).into() },
        }
    }
}
