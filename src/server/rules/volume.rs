//! The volume algorithm (Barahona and Anbil, 2000): it steps from its best point along a running mean of the residuals.
//! The same mean of the answers is its solution.

use std::sync::Arc;

use crate::base::domain::Domain;
use crate::base::vector::{dot, set_along};
use crate::messages::exchange::Request;
use crate::messages::iterate::Iterate;
use crate::model::rows::coupling::Coupling;
use crate::server::average::Average;
use crate::server::ledger::RoundKind;
use crate::server::link::Link;
use crate::server::parameter::{Parameter, Usual, Value, Values};
use crate::server::priors::Priors;
use crate::server::rule::{BITS, Build, GAMMA, Group, Needs, PRECONDITION, RuleInfo};
use crate::server::update::{Handover, Messages, Move, Update};

pub const VOLUME: RuleInfo = RuleInfo {
    name: "volume",
    gist: "Step along the mean of past slopes",
    formula: "λ = best λ − γⱼ·v, γⱼ = min(δ/‖v‖², c·γⱼ₋₁), v a mean of s",
    summary: "Steps from its best point along a running mean of the residuals. The same mean of the answers is a solution.",
    source: "Barahona and Anbil, 2000",
    group: Group::RealWork,
    is_schedule: false,
    needs: Needs::DualValue,
    parameters: &[FIRST_STEP, ALPHA],
    shared: &[PRECONDITION, BITS],
    stable_below: None,
    needs_every_message: Some("it compares g at the points that it asked for"),
    build: Build::Update(|values, handover| Box::new(Volume::new(values, &handover))),
};

const FIRST_STEP: Parameter = Parameter { meaning: "the first step, which sets the first δ", ..GAMMA };

const ALPHA: Parameter = Parameter {
    name: "alpha",
    meaning: "the most weight that a new answer gets in the mean",
    range: Domain::Fraction,
    default_text: "0.1",
    default: Usual::Fixed(Value::Real(0.1)),
};

/// δ grows by the first factor after a gain that the new residual agrees with, and by the second after half of δ is gained.
const GROWTH: f64 = 1.1;
const FAST_GROWTH: f64 = 2.0;
/// δ shrinks by this factor after this many rounds with no gain.
const SHRINKAGE: f64 = 0.66;
const PATIENCE: u32 = 10;
/// After a gain, a step is at most this many times the one before.
const MOST_LENGTHENING: f64 = 4.0;
/// A ‖v‖² below this is too near underflow to divide by.
const VANISHED: f64 = 1e-300;

#[derive(Clone)]
struct Volume {
    link: Link,
    priors: Arc<Priors>,
    is_preconditioned: bool,
    first_step: f64,
    last_step: f64,
    alpha: f64,
    /// δ: what a step would gain if v were the gradient.
    margin: f64,
    /// The best λ so far, and g there.
    centre: Vec<f64>,
    best: f64,
    mean: Average,
    idle_rounds: u32,
}

impl Volume {
    fn new(values: &Values, handover: &Handover) -> Self {
        Self {
            link: Link::new(handover, true),
            priors: Arc::clone(&handover.priors),
            is_preconditioned: values.is_on(&PRECONDITION),
            last_step: f64::INFINITY,
            first_step: values.of(&FIRST_STEP),
            alpha: values.of(&ALPHA),
            margin: 0.0,
            centre: Vec::new(),
            best: f64::NEG_INFINITY,
            mean: Average::default(),
            idle_rounds: 0,
        }
    }
}

/// s for these answers. The multipliers say which end of a row counts.
fn residual(coupling: &Coupling, answers: &[f64], multipliers: &[f64]) -> Vec<f64> {
    let mut slope = vec![0.0; multipliers.len()];
    coupling.slope(answers, multipliers, &mut slope);
    slope
}

/// The weight of the new residual that makes the mean shortest, from a tenth of `most` up to `most`.
fn best_share(new: &[f64], mean: &[f64], most: f64) -> f64 {
    let across = dot(new, mean);
    let mean_squared = dot(mean, mean);
    let share = (mean_squared - across) / (dot(new, new) - 2.0 * across + mean_squared);
    if share > 0.0 { share.clamp(0.1 * most, most) } else { most }
}

impl Update for Volume {
    fn prompt(&mut self, here: &Iterate) -> Option<Request<'static>> {
        self.link.prompt(here)
    }

    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        if let Some(repricing) = self.link.reprice(here, next) {
            return repricing;
        }
        let heard = self.link.hear(here);
        let coupling = &self.priors.setup.coupling;
        let gain = heard.dual_value - self.best;
        if gain > 0.0 || self.centre.is_empty() {
            self.centre = heard.multipliers.clone();
            self.best = heard.dual_value;
        }
        let new = residual(coupling, &heard.reply.answers, &self.centre);
        let before = self.mean.mean().map(|mean| residual(coupling, mean.answers, &self.centre));
        let agrees = before.as_ref().is_none_or(|before| dot(&new, before) >= 0.0);
        // While g still rises as fast as was hoped, the older answers are far behind.
        let is_fast = gain >= 0.5 * self.margin && agrees;
        let share = match &before {
            None => 1.0,
            Some(_) if is_fast => 0.5,
            Some(before) => best_share(&new, before, self.alpha),
        };
        self.mean.blend(&heard.reply, share);
        let slope = self.mean.mean().map_or(new, |mean| residual(coupling, mean.answers, &self.centre));
        let mut direction = slope.clone();
        if self.is_preconditioned {
            self.priors.metric.apply(&mut direction);
        }
        let squared = dot(&slope, &direction);

        self.idle_rounds = if gain > 0.0 { 0 } else { self.idle_rounds + 1 };
        if before.is_none() || self.margin == 0.0 {
            self.margin = self.first_step * squared;
        } else if gain > 0.0 && agrees {
            self.margin *= if is_fast { FAST_GROWTH } else { GROWTH };
        } else if self.idle_rounds >= PATIENCE {
            self.margin = SHRINKAGE * self.margin.min(self.last_step * squared);
            self.idle_rounds = 0;
        }
        let is_readable = heard.dual_value.is_finite() && squared.is_finite();
        // The mean can pass close to 0 by chance, and must not fling λ away then.
        let longest = self.last_step * if gain > 0.0 { MOST_LENGTHENING } else { GROWTH };
        let step = if squared > VANISHED { (self.margin / squared).min(longest) } else { 0.0 };
        self.last_step = if step > 0.0 { step } else { self.last_step };
        set_along(next, &self.centre, -step, &direction);
        coupling.confine_step(&self.centre, &slope, next);
        Move::new(self.link.send(RoundKind::Step, next), if is_readable { step } else { f64::NAN })
    }

    fn advance(&mut self, here: &Iterate, next: &[f64], _: &Move) -> bool {
        self.link.advance();
        here.multipliers != next
    }

    fn request<'a>(&'a self, multipliers: &'a [f64]) -> Request<'a> {
        self.link.request(multipliers)
    }

    fn describe(&self, is_exit: bool) -> Messages {
        self.link.describe(is_exit)
    }

    fn answer(&self) -> Option<&Average> {
        Some(&self.mean)
    }
}
