//! The server's end of the link, for a method that sends λ and hears the agents' answers to it.

use std::sync::Arc;

use super::ledger::{Round, RoundKind};
use super::update::{Answered, Handover, Messages, Move};
use crate::base::number::counted;
use crate::base::vector::assign;
use crate::messages::exchange::{Broadcast, Encoding, Request};
use crate::messages::iterate::Iterate;
use crate::messages::setup::Setup;
use crate::messages::uplink::Uplink;

const REPRICING: &str = "The server sent λ whole, so that {rule} starts from the agents' answers to it.";

#[derive(Debug, Clone)]
pub struct Link {
    setup: Arc<Setup>,
    encoding: Encoding,
    state: State,
    uplink: Uplink,
    broadcast: Broadcast,
    /// The iterate as it is heard, where that is not exactly.
    heard: Iterate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum State {
    /// The agents' last answers are not to this λ, or they have not kept it, so it is sent again.
    Repricing,
    /// They have yet to be told what to say.
    Silent,
    Open,
}

impl Link {
    /// `with_values` has each agent send its cost too, from which the server gets g.
    pub fn new(Handover { priors, format, answered, .. }: &Handover, with_values: bool) -> Self {
        let is_stale = *answered == Answered::Otherwise || (*answered == Answered::Prices && format.bits.is_some());
        Self {
            setup: Arc::clone(&priors.setup),
            encoding: Encoding { answers: true, values: with_values, curvatures: false, format: *format },
            state: if is_stale { State::Repricing } else { State::Silent },
            uplink: Uplink::default(),
            broadcast: Broadcast::default(),
            heard: Iterate::default(),
        }
    }

    #[inline]
    pub fn prompt(&mut self, here: &Iterate) -> Option<Request<'static>> {
        if self.state != State::Silent {
            return None;
        }
        self.state = State::Open;
        self.uplink = Uplink::new(self.encoding, &self.setup.offsets, None);
        self.broadcast = Broadcast::new(self.encoding.format, &here.multipliers);
        Some(Request::Speak(self.encoding))
    }

    /// The round that must come before the method's first, if there is one.
    #[inline]
    pub fn reprice(&self, here: &Iterate, next: &mut [f64]) -> Option<Move> {
        if self.state != State::Repricing {
            return None;
        }
        let wire = self.encoding.format.wire;
        next.copy_from_slice(&here.multipliers);
        wire.round_all(next);
        Some(Move::new(
            Round { broadcast: next.len() as u64 * wire.bits(), ..Round::silent(RoundKind::SetUp(REPRICING)) },
            0.0,
        ))
    }

    /// The iterate as it arrives. Call it once a round.
    #[inline]
    pub fn hear<'a>(&'a mut self, here: &'a Iterate) -> &'a Iterate {
        if self.uplink.loses_nothing() {
            return here;
        }
        self.uplink.listen(&here.reply);
        assign(&mut self.heard.multipliers, &here.multipliers);
        assign(&mut self.heard.reply.answers, self.uplink.heard(&here.reply));
        self.heard.reply.values = self.uplink.heard_values(&here.reply);
        self.heard.reply.inexactness = here.reply.inexactness;
        self.heard.add_up(&self.setup);
        &self.heard
    }

    /// Turns λ into what the agents will make of it, and prices the round.
    #[inline]
    pub fn send(&mut self, kind: RoundKind, next: &mut [f64]) -> Round {
        self.broadcast.prepare(next);
        Round::exchange(kind, self.encoding, next.len())
    }

    #[inline]
    pub fn advance(&mut self) {
        if self.state == State::Repricing {
            self.state = State::Silent;
        }
    }

    #[inline]
    pub fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a> {
        match self.state {
            State::Open => Request::Price { multipliers: self.broadcast.send(multipliers) },
            State::Repricing | State::Silent => Request::Start { multipliers: multipliers.into() },
        }
    }

    pub fn describe(&self, is_exit: bool) -> Messages {
        let numbers = counted(self.setup.coupling.row_count(), "number");
        match self.state {
            State::Repricing => Messages::new("nothing", format!("λ again, {numbers}")),
            State::Silent | State::Open => Messages::exchange(self.encoding, is_exit, &format!("the new λ, {numbers}")),
        }
    }
}
