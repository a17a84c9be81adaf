//! The agents' answers as they reach the server.

use crate::base::vector::assign;
use crate::problem::coupling::Coupling;
use crate::solver::message::Reply;
use crate::solver::tally::Tally;
use crate::solver::wire::Wire;

/// A reply on its way, with its exact tally. Over a wire that loses nothing the server need not add it up again.
#[derive(Clone, Copy)]
pub struct Delivery<'a> {
    pub reply: &'a Reply,
    pub tally: &'a Tally,
}

#[derive(Debug, Clone, Default)]
pub struct Inbox {
    pub wire: Wire,
    answers: Vec<f64>,
    values: Vec<f64>,
    tally: Tally,
}

impl Inbox {
    pub fn new(wire: Wire) -> Self {
        Self { wire, ..Self::default() }
    }

    /// What the server can work out from the numbers that reach it.
    #[inline]
    pub fn tally<'a>(&'a mut self, delivery: Delivery<'a>, coupling: &Coupling, multipliers: &[f64]) -> &'a Tally {
        if self.wire == Wire::F64 {
            return delivery.tally;
        }
        assign(&mut self.answers, &delivery.reply.answers);
        assign(&mut self.values, &delivery.reply.values);
        self.wire.round_all(&mut self.answers);
        self.wire.round_all(&mut self.values);
        self.tally.add_up(coupling, multipliers, &self.answers, &self.values);
        &self.tally
    }
}
