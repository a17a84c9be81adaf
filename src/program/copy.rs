//! One running copy of the program, which matches each reply to its request.
//!
//! Replies come in order, so one line too many would give every later reply the wrong prices. A line that may only
//! quote a reply is therefore held until it is clear that no other follows, and a reply that nobody asked for is a fault.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Map, Value};

use super::log::Log;
use super::process::{Process, Silence};
use super::protocol::{Expected, Fault, Header, Message};
use crate::base::budget::Budget;
use crate::base::error::Result;

/// How long a doubtful line is held. If it only repeats the last reply, the true one may still be being worked out.
const HOLD: Duration = Duration::from_millis(150);
const HOLD_A_REPEAT: Duration = Duration::from_secs(2);
/// After this many lines were held for nothing, the program is known to print a banner before its replies.
const MOST_NEEDLESS_HOLDS: u32 = 3;

pub const EXTRA_REPLY: &str = "it sent an extra reply, so its replies no longer go with their prices; print each reply once, and send logs to standard error";

#[derive(Debug)]
pub struct Copy {
    process: Process,
    /// The id of the last request.
    requests: u64,
    last_reply: Option<Message>,
    needless_holds: u32,
}

impl Copy {
    pub fn start(command: &str, log: &Arc<Log>) -> Result<Self> {
        Ok(Self { process: Process::start(command, log)?, requests: 0, last_reply: None, needless_holds: 0 })
    }

    pub fn first_line(&mut self, budget: &Budget) -> Result<Result<Header, Fault>, Silence> {
        let stage = "waiting for the program to print and flush its first line";
        Ok(self.message(Expected::FirstLine, stage, budget)?.object.and_then(Header::read))
    }

    pub fn send(&mut self, header: &Header, prices: &[f64], agents: &Range<usize>) -> Result<(), Fault> {
        self.check_for_extra_replies()?;
        self.requests += 1;
        self.process.send(header.request(prices, self.requests, agents));
        Ok(())
    }

    /// The reply to the last request. If the budget ends first, a later call can still receive it.
    pub fn reply(&mut self, header: &Header, budget: &Budget) -> Result<&Map<String, Value>, Silence> {
        let message = self.message(Expected::Reply, "waiting for the program's answer", budget)?;
        self.process.set_busy(false);
        let reply = self.last_reply.insert(message).object.as_ref().map_err(|fault| Silence::Failed(fault.clone()))?;
        match header.id_of(reply) {
            Some(id) if id != self.requests as f64 => Err(Silence::Failed(format!(
                "its reply has the id {id}, and the request had {}; {EXTRA_REPLY}",
                self.requests
            ))),
            _ => Ok(reply),
        }
    }

    fn message(&mut self, expected: Expected, stage: &'static str, budget: &Budget) -> Result<Message, Silence> {
        let mut message = self.process.receive(stage, budget, |line| expected.read(line))?;
        while self.may_be_a_quote(&message) && self.needless_holds < MOST_NEEDLESS_HOLDS {
            let hold = Budget::unlimited().within(Some(if self.is_a_repeat(&message) { HOLD_A_REPEAT } else { HOLD }));
            let Ok(next) = self.process.receive(stage, &hold, |line| expected.read(line)) else {
                self.needless_holds += 1;
                break;
            };
            // Of a quote and a reply, the reply is the one that stands alone.
            if next.has_a_prefix && !message.has_a_prefix && next.object == message.object {
                break;
            }
            self.last_reply = None;
            message = next;
        }
        Ok(message)
    }

    fn is_a_repeat(&self, message: &Message) -> bool {
        self.last_reply
            .as_ref()
            .is_some_and(|last| last.object == message.object && last.has_a_prefix != message.has_a_prefix)
    }

    fn may_be_a_quote(&self, message: &Message) -> bool {
        message.has_a_prefix || self.is_a_repeat(message)
    }

    /// Looks through what it has printed since its last reply.
    pub fn check_for_extra_replies(&mut self) -> Result<(), Fault> {
        while let Some(line) = self.process.waiting_line() {
            let Some(message) = Expected::Reply.read(&line) else { continue };
            if !self.may_be_a_quote(&message) && message.object.is_ok() {
                return Err(EXTRA_REPLY.into());
            }
        }
        Ok(())
    }

    pub fn process(&self) -> &Process {
        &self.process
    }
}
