//! Holds a program's answers against each other. If one beats another at that other's own prices, g is no bound.

use std::sync::Arc;

use super::digits;
use super::protocol::{Answer, Answers, Header};
use crate::base::number::short;
use crate::model::sense::Sense;

/// The latest rounds that are kept, and as many earlier ones.
const KEPT: usize = 4;
/// A difference below this share of the terms is rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Debug, Clone)]
pub struct Round {
    pub number: u64,
    pub prices: Arc<[f64]>,
    pub answers: Arc<Answers>,
}

#[derive(Debug, Clone, Default)]
pub struct Sample {
    /// The last rounds, and some whose numbers are powers of 2.
    recent: Vec<Round>,
    earlier: Vec<Round>,
    /// What has shown that an answer is not optimal.
    pub doubt: Option<Arc<str>>,
}

/// By how much the other answer is better than the agent claimed that any could be, beyond rounding.
fn advantage(claimed: &Answer, other: &Answer, prices: &[f64]) -> Option<f64> {
    let amount = claimed.bound.unwrap_or_else(|| claimed.priced(prices)) - other.priced(prices);
    let size = claimed.magnitude(prices) + other.magnitude(prices);
    if amount <= 0.0 || amount <= ROUNDING * size {
        return None;
    }
    // C's `%g` gives six digits, and numbers that happen to need fewer are no more rounded for that.
    let printed = digits::rounded_to(claimed.numbers().chain(other.numbers()));
    (amount > printed.map_or(0.0, |printed| digits::error_of(printed.max(6))) * size).then_some(amount)
}

fn contradiction(claim: &Round, other: &Round, header: &Header) -> Option<String> {
    let pairs = claim.answers.each.iter().zip(&other.answers.each).enumerate();
    let mut beaten = pairs.filter_map(|(agent, (own, better))| Some((agent, advantage(own, better, &claim.prices)?)));
    let (agent, amount) = beaten.next()?;
    Some(format!(
        "the answer of {} in round {} is not optimal: at those prices, its answer of round {} is better by {}. \
         So g is no bound. The prices may have the wrong sign, since an agent must {}; or its solve is inexact, \
         and it should then report a `bound`",
        header.describe_agent(agent),
        claim.number,
        other.number,
        short(amount, 4),
        match header.sense() {
            Sense::Minimize => "minimise cost + prices·usage",
            Sense::Maximize => "maximise cost − prices·usage",
        }
    ))
}

impl Sample {
    pub fn check(&mut self, round: Round, header: &Header) {
        if self.doubt.is_some() {
            return;
        }
        let kept = || self.recent.iter().rev().chain(&self.earlier);
        let beaten_by_earlier = kept().chain([&round]).find_map(|before| contradiction(&round, before, header));
        let found = beaten_by_earlier.or_else(|| kept().find_map(|before| contradiction(before, &round, header)));
        self.doubt = found.map(Arc::from);
        self.recent.push(round);
        if self.recent.len() > KEPT {
            let oldest = self.recent.remove(0);
            if oldest.number == 0 || oldest.number.is_power_of_two() {
                self.earlier.push(oldest);
            }
        }
        if self.earlier.len() > KEPT {
            self.earlier.remove(1);
        }
    }
}
