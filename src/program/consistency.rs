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

/// A round, with the least priced cost that each agent says an answer can have at its prices.
#[derive(Debug, Clone)]
struct Claim {
    round: Round,
    least: Arc<[f64]>,
}

#[derive(Debug, Clone, Default)]
pub struct Sample {
    /// The last rounds, and some whose numbers are powers of 2.
    recent: Vec<Claim>,
    earlier: Vec<Claim>,
    /// What has shown that an answer is not optimal.
    pub doubt: Option<Arc<str>>,
}

impl Claim {
    fn of(round: Round) -> Self {
        let least =
            round.answers.each.iter().map(|answer| answer.bound.unwrap_or_else(|| answer.priced(&round.prices)));
        Self { least: least.collect(), round }
    }
}

/// By how much the other answer is better than the `least` that came with the claimed one, beyond rounding.
fn advantage(claimed: &Answer, least: f64, other: &Answer, prices: &[f64]) -> Option<f64> {
    let amount = least - other.priced(prices);
    if amount <= 0.0 {
        return None;
    }
    let size = claimed.magnitude(prices) + other.magnitude(prices);
    if amount <= ROUNDING * size {
        return None;
    }
    // C's `%g` gives six digits, and numbers that happen to need fewer are no more rounded for that.
    let printed = digits::rounded_to(claimed.numbers().chain(other.numbers()));
    (amount > printed.map_or(0.0, |printed| digits::error_of(printed.max(6))) * size).then_some(amount)
}

fn contradiction(claim: &Claim, other: &Round, header: &Header) -> Option<String> {
    let Claim { round, least } = claim;
    let mut pairs = round.answers.each.iter().zip(&other.answers.each).enumerate();
    let (agent, amount) = pairs.find_map(|(agent, (claimed, better))| {
        Some((agent, advantage(claimed, least[agent], better, &round.prices)?))
    })?;
    Some(format!(
        "the answer of {} in round {} is not optimal: at those prices, its answer of round {} is better by {}. \
         So g is no bound. The prices may have the wrong sign, since an agent must {}; or its solve is inexact, \
         and it should then report a `bound`",
        header.describe_agent(agent),
        round.number,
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
        let claim = Claim::of(round);
        let kept = || self.recent.iter().rev().chain(&self.earlier);
        let beaten_by_earlier = kept().chain([&claim]).find_map(|before| contradiction(&claim, &before.round, header));
        let found = beaten_by_earlier.or_else(|| kept().find_map(|before| contradiction(before, &claim.round, header)));
        self.doubt = found.map(Arc::from);
        self.recent.push(claim);
        if self.recent.len() > KEPT {
            let oldest = self.recent.remove(0);
            if oldest.round.number == 0 || oldest.round.number.is_power_of_two() {
                self.earlier.push(oldest);
            }
        }
        if self.earlier.len() > KEPT {
            self.earlier.remove(1);
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    /// The doubt after an agent with the cost x² has answered each of these prices with `answer(price)`.
    fn doubt_about(prices: &[f64], answer: impl Fn(f64) -> f64, reports_a_bound: bool) -> Option<Arc<str>> {
        let header = serde_json::from_value(json!({"equal": [0], "agents": ["plant"]})).unwrap();
        let mut sample = Sample::default();
        for (number, &price) in (0..).zip(prices) {
            let x = answer(price);
            let bound = reports_a_bound.then_some(-price * price / 4.0);
            let each = vec![serde_json::from_value(json!({"cost": x * x, "usage": [x], "bound": bound})).unwrap()];
            let answers = Arc::new(Answers { each, ..Answers::default() });
            sample.check(Round { number, prices: [price].into(), answers }, &header);
        }
        sample.doubt
    }

    #[test]
    fn exact_answers_raise_no_doubt() {
        assert_eq!(doubt_about(&[0.0, 1.0, -3.0, 0.1, 0.1, 7.0, 1e-9], |price| -price / 2.0, false), None);
    }

    #[test]
    fn a_price_with_the_wrong_sign_is_noticed_in_the_second_round() {
        let doubt = doubt_about(&[0.0, 2.0], |price| price / 2.0, false).unwrap();
        assert!(doubt.contains("in round 1 is not optimal") && doubt.contains("round 0 is better by 3."), "{doubt}");
    }

    #[test]
    fn an_inexact_answer_is_doubted_only_if_it_reports_no_bound() {
        let prices = [1.0, 2.0, 3.0];
        assert!(doubt_about(&prices, |price| 0.5 - price / 2.0, false).is_some());
        assert_eq!(doubt_about(&prices, |price| 0.5 - price / 2.0, true), None);
    }
}
