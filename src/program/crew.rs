//! The copies of the program that make one call together. It is a single copy, unless the program can split its agents.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::copy::Copy;
use super::process::Silence;
use super::protocol::{Answers, Header};
use crate::base::budget::Budget;

/// What a call is for, which a failure names.
#[derive(Debug, Clone, Copy)]
pub enum Occasion {
    Round(u64),
    TrialPrices,
}

/// A call that has been sent.
#[derive(Debug)]
pub struct Call {
    pub prices: Vec<f64>,
    pub occasion: Occasion,
    began: Instant,
    /// What the first so many copies have answered.
    answers: Answers,
    replies: usize,
}

#[derive(Debug)]
pub struct Crew {
    pub copies: Vec<Copy>,
    /// The number of its first copy among all, counted from 1.
    pub first_number: usize,
    /// If nobody has waited for its reply, the next caller receives that, so that it is not paid for twice.
    pub open: Option<Call>,
}

/// Why a copy has given no reply.
pub struct Trouble {
    pub copy: usize,
    pub silence: Silence,
}

impl Crew {
    /// Each copy always has the same agents, so its solver can stay warm.
    fn agents_of(&self, place: usize, header: &Header) -> Range<usize> {
        let end = |place: usize| place * header.agents.len() / self.copies.len();
        end(place)..end(place + 1)
    }

    pub fn send(&mut self, header: &Header, prices: &[f64], occasion: Occasion) -> Result<(), Trouble> {
        self.open = Some(Call {
            prices: prices.into(),
            occasion,
            began: Instant::now(),
            answers: Answers::default(),
            replies: 0,
        });
        for place in 0..self.copies.len() {
            let agents = self.agents_of(place, header);
            let sent = self.copies[place].send(header, prices, &agents);
            sent.map_err(|fault| Trouble { copy: self.first_number + place, silence: Silence::Failed(fault) })?;
        }
        Ok(())
    }

    /// The open call's prices and answers. `value_counts` is how many values each agent has given before.
    pub fn receive(
        &mut self,
        header: &Header,
        value_counts: Option<&[usize]>,
        budget: &Budget,
    ) -> Result<Option<(Vec<f64>, Answers)>, Trouble> {
        let Some(first) = self.open.as_ref().map(|call| call.replies) else { return Ok(None) };
        for place in first..self.copies.len() {
            let agents = self.agents_of(place, header);
            let part = self.copies[place].reply(header, budget).and_then(|reply| {
                header.answers(reply, agents.len(), agents.start, value_counts).map_err(Silence::Failed)
            });
            let part = part.map_err(|silence| Trouble { copy: self.first_number + place, silence })?;
            if let Some(call) = &mut self.open {
                call.answers.each.extend(part.each);
                call.answers.feasible = call.answers.feasible.into_iter().chain(part.feasible).reduce(f64::min);
                call.replies += 1;
            }
        }
        let last_line = self.copies.iter().map(|copy| copy.process().last_line_at()).max();
        Ok(self.open.take().map(|call| {
            let took = last_line.map_or(Duration::ZERO, |arrival| arrival.saturating_duration_since(call.began));
            (call.prices, Answers { seconds: took.as_secs_f64(), ..call.answers })
        }))
    }

    pub fn end(&self) {
        for copy in &self.copies {
            copy.process().close(Duration::ZERO);
        }
        for copy in &self.copies {
            copy.process().end();
        }
    }
}
