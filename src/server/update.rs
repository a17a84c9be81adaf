//! The one interface of every way to pick λ: stepsize rules, line searches and ADMM alike.

use std::sync::Arc;

use super::average::Average;
use super::ledger::Round;
use super::priors::Priors;
use crate::messages::exchange::{Encoding, Format, Request};
use crate::messages::iterate::Iterate;

/// A method at work. It owns its state, its requests and its answer.
pub trait Update: dyn_clone::DynClone + Send + Sync {
    /// What the agents must be told before it can choose its first step. Asked before every choice.
    fn prompt(&mut self, _here: &Iterate) -> Option<Request<'static>> {
        None
    }

    /// Writes the next λ to `next`, without going there. It may read only what its round pays for.
    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move;

    /// The chosen step is now taken. Returns whether it changes anything.
    fn advance(&mut self, here: &Iterate, next: &[f64], chosen: &Move) -> bool;

    /// What to broadcast for the step that has led to this λ.
    fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a>;

    /// The chosen round's messages in words.
    fn describe(&self, is_exit: bool) -> Messages;

    /// Its answer, where that is not simply what the agents last said.
    fn answer(&self) -> Option<&Average> {
        None
    }

    /// Whether it builds a model of g from the answers, which is then worth drawing.
    fn keeps_cuts(&self) -> bool {
        false
    }

    /// Whether its first move only has the agents answer in its own way. At the start of a run, that is round 0.
    fn opens_at_once(&self) -> bool {
        false
    }

    /// What its working shows beside the prices and the answers.
    fn state(&self) -> State {
        State::default()
    }

    /// ADMM's primal and dual residuals, after its last choice.
    fn residuals(&self) -> Option<[f64; 2]> {
        None
    }

    /// What a user should know of a run that ends here.
    fn remark(&self) -> Option<&'static str> {
        None
    }

    /// The last point that it kept, if it also tries points that it does not keep.
    fn kept(&self) -> Option<&Iterate> {
        None
    }
}

dyn_clone::clone_trait_object!(Update);

/// What a method holds in a round, beside λ.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct State {
    /// ADMM's z and u, end to end like y.
    pub consensus: Vec<f64>,
    pub scaled_prices: Vec<f64>,
    /// The maximum of the cuts' model, as that of a minimum.
    pub model: Option<f64>,
    /// The weight of each round's answers in the mixture, where that is not 0.
    pub weights: Vec<Weight>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Weight {
    /// How many rounds ago those answers were given.
    pub age: usize,
    pub share: f64,
}

/// The step that the server has chosen from the current λ.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Move {
    pub round: Round,
    /// NaN if a number has overflowed.
    pub step: f64,
    /// Whether the current λ was only tried, and is not kept.
    pub is_trial: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Messages {
    pub from_agents: String,
    pub from_server: String,
}

/// What the agents last answered.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Answered {
    /// A λ on the ray or at the start, which they hold without its having been sent.
    TheStart,
    /// The current λ.
    Prices,
    /// Anything else, which says nothing of g.
    Otherwise,
}

/// What a method takes over with.
pub struct Handover {
    pub priors: Arc<Priors>,
    pub format: Format,
    pub answered: Answered,
    /// The answer of the method before it.
    pub answer: Average,
}

impl Move {
    pub fn new(round: Round, step: f64) -> Self {
        Self { round, step, is_trial: false }
    }
}

impl Messages {
    pub fn new(from_agents: impl Into<String>, from_server: impl Into<String>) -> Self {
        Self { from_agents: from_agents.into(), from_server: from_server.into() }
    }

    /// Agents send y, and the server these numbers.
    pub fn exchange(encoding: Encoding, is_exit: bool, broadcast: &str) -> Self {
        let coded = encoding.format.bits.map_or(String::new(), |bits| format!(", as {bits}-bit changes"));
        let (flag, stop) = if is_exit { ("its flag, then ", "stop walking, then ") } else { ("", "") };
        let cost = if encoding.values { " and its cost" } else { "" };
        Self::new(format!("each sends {flag}its answer y{cost}{coded}"), format!("{stop}{broadcast}{coded}"))
    }
}
