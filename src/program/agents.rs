//! One run's agents, whose answers come from the program.

use std::sync::Arc;
use std::time::Instant;

use super::consistency::{Round, Sample};
use super::oracle::{Occasion, Program, prices_of};
use crate::agents::receiver::Receiver;
use crate::base::budget::Budget;
use crate::messages::exchange::{Reply, Request};
use crate::messages::setup::Setup;
use crate::messages::transport::{Agents, Calls, Failure};
use crate::messages::uplink::Uplink;

#[derive(Clone)]
pub struct ProgramAgents {
    program: Arc<Program>,
    setup: Arc<Setup>,
    budget: Budget,
    receiver: Receiver,
    uplink: Uplink,
    sample: Sample,
    calls: Calls,
    failure: Option<Failure>,
}

/// Whether two usages are the same but for rounding.
pub fn is_same_usage(one: &[f64], other: &[f64]) -> bool {
    one.iter().zip(other).all(|(one, other)| (one - other).abs() <= 1e-12 * one.abs())
}

impl ProgramAgents {
    pub fn new(program: &Arc<Program>, setup: &Arc<Setup>, budget: &Budget) -> Self {
        Self {
            budget: budget.quiet(),
            program: Arc::clone(program),
            setup: Arc::clone(setup),
            receiver: Receiver::default(),
            uplink: Uplink::default(),
            sample: Sample::default(),
            calls: Calls::default(),
            failure: None,
        }
    }

    fn answer(&mut self, prices: Vec<f64>, reply: &mut Reply) -> Result<(), Failure> {
        let began = Instant::now();
        let answers = self.program.answer(&prices, Occasion::Round(self.calls.count), &self.budget);
        self.calls.waited += began.elapsed().as_secs_f64();
        let answers = answers?;
        self.calls.seconds += answers.seconds;
        self.program.spell_out(&answers, &mut reply.answers);
        reply.values = answers.each.iter().map(|answer| answer.cost).collect();
        let shortfalls = answers.each.iter().filter_map(|answer| Some(answer.priced(&prices) - answer.bound?));
        reply.inexactness = shortfalls.map(|shortfall| shortfall.max(0.0)).sum();
        reply.feasible = answers.feasible;
        if self.setup.ray.is_some() {
            self.keep_corners(&mut reply.answers);
        }
        reply.all_at_corner = reply.answers == self.setup.corner;
        self.sample.check(Round { number: self.calls.count, prices: prices.into(), answers }, &self.program.header);
        self.calls.count += 1;
        Ok(())
    }

    /// A flag goes by the usage alone. An agent that has its corner's usage could as well have its corner's values.
    fn keep_corners(&self, point: &mut [f64]) {
        for ends in self.setup.offsets.windows(2) {
            let (own, corner) = (&mut point[ends[0]..ends[1]], &self.setup.corner[ends[0]..ends[1]]);
            if is_same_usage(&own[..self.program.header.row_count()], corner) {
                own.copy_from_slice(corner);
            }
        }
    }
}

impl Agents for ProgramAgents {
    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply) {
        match request {
            Request::Start { .. } => self.uplink = Uplink::default(),
            Request::Speak(encoding) => {
                self.uplink = Uplink::new(*encoding, &self.setup.offsets, None);
                self.receiver.listen_for(encoding.format);
            }
            _ => {}
        }
        if let Some(prices) = self.receiver.multipliers(request, &self.setup).map(prices_of)
            && let Err(failure) = self.answer(prices, reply)
        {
            self.failure.get_or_insert(failure);
            *reply = Reply::placeholder(&self.setup);
        }
        self.uplink.speak(reply);
    }

    fn can_fail(&self) -> bool {
        true
    }

    fn failure(&self) -> Option<Failure> {
        self.failure
    }

    fn calls(&self) -> Option<Calls> {
        Some(self.calls)
    }

    fn doubt(&self) -> Option<Arc<str>> {
        self.sample.doubt.clone()
    }
}
