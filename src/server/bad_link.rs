//! Messages that are lost or late. The server goes on with the last that it has heard from each agent.

use std::collections::VecDeque;

use super::parameter::{Parameter, Usual, Value, Values};
use crate::base::domain::{Domain, LARGEST_COUNT};
use crate::base::vector::assign;
use crate::messages::exchange::Reply;
use crate::messages::iterate::Iterate;
use crate::messages::setup::Setup;

pub const LOSS: Parameter = Parameter {
    name: "loss",
    meaning: "the chance that an agent's message is lost",
    range: Domain::Chance,
    default_text: "0",
    default: Usual::Fixed(Value::Real(0.0)),
};
pub const DELAY: Parameter = Parameter {
    name: "delay",
    meaning: "the rounds by which every answer is late",
    range: Domain::Count { least: 0, most: 100 },
    default_text: "0",
    default: Usual::Fixed(Value::Count(0)),
};
pub const LINK_SEED: Parameter = Parameter {
    name: "link_seed",
    meaning: "picks the messages that are lost",
    range: Domain::Count { least: 0, most: LARGEST_COUNT },
    default_text: "1",
    default: Usual::Fixed(Value::Count(1)),
};
pub const PARAMETERS: &[Parameter] = &[LOSS, DELAY, LINK_SEED];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    OnTime,
    /// By this many rounds.
    Late(usize),
    Lost,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Faults {
    loss: f64,
    pub delay: usize,
    seed: u64,
}

#[derive(Debug, Clone)]
pub struct BadLink {
    pub faults: Faults,
    /// The answers that are on their way, each with the round in which it was sent.
    on_the_way: VecDeque<(u64, Reply)>,
    /// The last round that has been sent. The first always arrives, or the server would know nothing.
    latest: Option<u64>,
    first: u64,
    pub heard: Iterate,
    /// How many messages it has lost.
    pub lost: u64,
}

impl Faults {
    /// `None` on a good link.
    pub fn of(values: &Values) -> Option<Self> {
        let faults =
            Self { loss: values.of(&LOSS), delay: values.count(&DELAY) as usize, seed: values.count(&LINK_SEED) };
        (faults.loss > 0.0 || faults.delay > 0).then_some(faults)
    }
}

impl BadLink {
    pub fn new(faults: Faults, round: u64) -> Self {
        Self { faults, on_the_way: VecDeque::new(), latest: None, first: round, heard: Iterate::default(), lost: 0 }
    }

    /// It depends on nothing else, so a replay loses the same messages.
    pub fn loses(&self, round: u64, agent: usize) -> bool {
        let draw = xxhash_rust::xxh3::xxh3_64_with_seed(
            [round, agent as u64].map(u64::to_le_bytes).as_flattened(),
            self.faults.seed,
        );
        round > self.first && ((draw >> 11) as f64) < self.faults.loss * (1u64 << 53) as f64
    }

    /// Sends this round's answers, unless they have been sent, and takes in those that arrive.
    pub fn carry(&mut self, round: u64, here: &Iterate, setup: &Setup) {
        match self.latest.replace(round) {
            None => self.heard.reply = here.reply.clone(),
            Some(latest) if latest == round => return,
            Some(_) => self.on_the_way.push_back((round, here.reply.clone())),
        }
        self.lost += (0..setup.agent_count()).filter(|&agent| self.loses(round, agent)).count() as u64;
        if let Some((sent, reply)) = self.on_the_way.pop_front_if(|(sent, _)| *sent + self.faults.delay as u64 <= round)
        {
            self.heard.reply.inexactness = reply.inexactness;
            self.heard.reply.feasible = reply.feasible;
            for (agent, ends) in setup.offsets.windows(2).enumerate() {
                if !self.loses(sent, agent) {
                    self.heard.reply.answers[ends[0]..ends[1]].copy_from_slice(&reply.answers[ends[0]..ends[1]]);
                    self.heard.reply.values[agent] = reply.values[agent];
                }
            }
        }
        self.heard.reply.all_at_corner = self.heard.reply.answers == setup.corner;
        assign(&mut self.heard.multipliers, &here.multipliers);
        self.heard.add_up(setup);
    }
}
