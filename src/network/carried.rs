//! One run's agents with their last reply, as a host keeps them.
//!
//! The server of a shared problem can keep them too. It then measures the run itself, and hosts send only what the method pays for.

use crate::agents::local::LocalAgents;
use crate::messages::exchange::{Encoding, Reply, Request};
use crate::messages::transport::Agents;

#[derive(Clone)]
pub struct Carried {
    pub agents: LocalAgents,
    reply: Reply,
}

impl Carried {
    pub fn new(agents: LocalAgents) -> Self {
        Self { agents, reply: Reply::default() }
    }

    pub fn answer(&mut self, request: &Request<'_>) -> Reply {
        // A measurement must leave the last answer as it is.
        let mut apart = Reply::default();
        let reply = if matches!(request, Request::Probe { .. } | Request::Appraise { .. }) {
            &mut apart
        } else {
            &mut self.reply
        };
        reply.coded_answers.clear();
        reply.coded_values.clear();
        reply.curvatures.clear();
        self.agents.ask(request, reply);
        // The protocol has no field for it, so it comes off a cost, which keeps g a true bound.
        let mut sent = reply.clone();
        if let Some(first) = sent.values.first_mut() {
            *first -= std::mem::take(&mut sent.inexactness);
        }
        sent
    }
}

/// The answers and the costs, each with whether it is sent as plain numbers.
fn parts(reply: &mut Reply, encoding: Encoding) -> [(&mut Vec<f64>, bool); 2] {
    let is_plain = encoding.format.bits.is_none();
    [(&mut reply.answers, encoding.answers && is_plain), (&mut reply.values, encoding.values && is_plain)]
}

/// Takes out all that the method does not hear.
pub fn shorten(reply: &mut Reply, encoding: Encoding) {
    for (numbers, is_sent) in parts(reply, encoding) {
        if is_sent { encoding.format.wire.round_all(numbers) } else { numbers.clear() }
    }
}

/// Puts that back from the server's own answers and costs. Whatever the host has said stands.
pub fn complete(reply: &mut Reply, encoding: Encoding, own: [&[f64]; 2]) {
    for ((numbers, is_sent), own) in parts(reply, encoding).into_iter().zip(own) {
        if !is_sent {
            numbers.extend_from_slice(own);
            continue;
        }
        for (heard, &exact) in numbers.iter_mut().zip(own) {
            if encoding.format.wire.round(exact) == *heard {
                *heard = exact;
            }
        }
    }
}
