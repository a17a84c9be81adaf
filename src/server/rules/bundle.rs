//! The proximal bundle method (Kiwiel, 1990): the next λ maximises a cutting-plane model of g, less ‖λ − λ̂‖²/2t.
//!
//! Every answer adds cuts to the model. The centre λ̂ moves to the new λ only if g has gained a share of what the model
//! promised, which is a *serious* step. Any other is a *null* step, and only improves the model.

use std::sync::Arc;

use crate::base::vector::sum_pairs;
use crate::messages::exchange::Request;
use crate::messages::iterate::Iterate;
use crate::model::rows::coupling::SparseRow;
use crate::server::average::Average;
use crate::server::cuts::{Cuts, Proposal};
use crate::server::ledger::RoundKind;
use crate::server::link::Link;
use crate::server::parameter::{Parameter, Usual, Values};
use crate::server::rule::{Build, GAMMA, Group, Needs, PRECONDITION, RuleInfo, SHARED_PRECONDITIONED, steps};
use crate::server::update::{Handover, Messages, Move, Update};

pub const BUNDLE: RuleInfo = RuleInfo {
    name: "bundle",
    gist: "Build a model of g from past answers",
    formula: "λ = argmax model(λ) − ‖λ − centre‖²/2t",
    summary: "Keeps every answer as a cut on g. Needs no tuning, and mixes the answers into a true one on linear costs.",
    source: "Kiwiel, 1990",
    group: Group::RealWork,
    is_schedule: false,
    needs: Needs::DualValue,
    parameters: &[FIRST_STEP],
    shared: SHARED_PRECONDITIONED,
    stable_below: None,
    needs_every_message: Some("a cut holds only with the λ at which it was made"),
    build: Build::Update(|values, handover| Box::new(Bundle::new(values, &handover))),
};
const FIRST_STEP: Parameter = Parameter {
    name: "t",
    meaning: "the first t, which then doubles and halves by itself",
    default_text: "3/L",
    default: Usual::Derived(|priors, values| steps(3.0, priors, values)),
    ..GAMMA
};

/// The centre λ̂ moves when g gains this share of what the model promised, and t doubles at the second.
const SERIOUS: f64 = 0.1;
const VERY_GOOD: f64 = 0.5;

/// t halves after this many steps in a row that have lost ground.
const FAILURES_TO_HALVE: u32 = 5;

/// A step that promises and loses this many times the costs themselves shows that t is far too long.
const FAR_OFF: f64 = 1e3;
/// A change of g below this share of it is rounding.
const UNSEEN_GAIN: f64 = 1e-13;
/// Where t promises nothing, it is tried this many times longer and shorter.
const LONGER: f64 = 1e3;
const SHORTER: f64 = 1e-3;
/// The model is solved in units of the gain that is expected. That is at least this share of a plain step's gain,
/// and this share of g.
const LEAST_OF_A_PLAIN_STEP: f64 = 1e-4;
const LEAST_OF_G: f64 = 1e-9;

#[derive(Clone)]
struct Bundle {
    link: Link,
    cuts: Cuts,
    /// Each row's own factor on t.
    metric: Arc<[f64]>,
    /// t
    step: f64,
    centre: Option<Centre>,
    /// What the model expected the last step to gain.
    promise: f64,
    failures: u32,
    /// The largest total cost that the agents have answered with.
    cost_size: f64,
    mixture: Average,
}

/// λ̂, with g there as it was heard.
#[derive(Clone)]
struct Centre {
    iterate: Box<Iterate>,
    dual_value: f64,
}

/// A row's factor on t. Preconditioning makes a long row's price move less.
fn row_factor(row: &SparseRow, is_preconditioned: bool) -> f64 {
    let length = row.squared_length();
    if is_preconditioned && length > 0.0 { length.recip() } else { 1.0 }
}

impl Bundle {
    fn new(values: &Values, handover: &Handover) -> Self {
        let cuts = Cuts::new(&handover.priors.setup);
        let metric = cuts.rows().iter().map(|row| row_factor(row, values.is_on(&PRECONDITION))).collect();
        Self {
            link: Link::new(handover, true),
            cuts,
            metric,
            step: values.of(&FIRST_STEP),
            centre: None,
            promise: 0.0,
            failures: 0,
            cost_size: 0.0,
            mixture: handover.answer.clone(),
        }
    }

    /// The next λ. Where the cuts seem to promise nothing, t may only be far off, so others are tried.
    fn propose(&mut self, centre: &[f64], best: f64, reach: f64) -> Option<Vec<f64>> {
        let first = self.step;
        let rounding = 4.0 * f64::EPSILON * best.abs();
        // The t at which a plain step would promise as much as the costs are.
        let natural = self.cost_size / reach;
        let natural = if natural.is_normal() { natural } else { first };
        let mut first_mixture = None;
        for step in [first, LONGER * first, SHORTER * first, natural, LEAST_OF_A_PLAIN_STEP * natural] {
            let steps: Vec<f64> = self.metric.iter().map(|factor| step * factor).collect();
            let usual = if self.promise > 0.0 && step == first {
                self.promise.max(LEAST_OF_A_PLAIN_STEP * step * reach)
            } else {
                step * reach
            };
            let unit = usual.max(LEAST_OF_G * best.abs()).max(f64::MIN_POSITIVE.sqrt());
            let Some(Proposal { multipliers, height }) = self.cuts.maximise(centre, &steps, best, unit) else {
                continue;
            };
            if height - best > rounding {
                self.step = step;
                self.promise = height - best;
                self.mixture = self.cuts.mixture(step);
                return Some(multipliers);
            }
            first_mixture.get_or_insert_with(|| self.cuts.mixture(step));
        }
        self.promise = 0.0;
        self.mixture = first_mixture.unwrap_or_else(|| self.mixture.clone());
        None
    }

    /// Moves the centre here if that has gained enough, and says whether it has.
    fn judge(&mut self, here: &Iterate, dual_value: f64) -> bool {
        let gain = self.centre.as_ref().map_or(f64::INFINITY, |centre| dual_value - centre.dual_value);
        if gain > 0.0 && gain >= SERIOUS * self.promise {
            if gain.is_finite() && gain >= VERY_GOOD * self.promise {
                self.step *= 2.0;
            }
            self.centre = Some(Centre { iterate: Box::new(here.clone()), dual_value });
            self.failures = 0;
            return true;
        }
        if gain < -FAR_OFF * self.cost_size && self.promise > FAR_OFF * self.cost_size {
            self.step /= 10.0;
        } else if gain.abs() <= UNSEEN_GAIN * dual_value.abs() && self.promise <= UNSEEN_GAIN * dual_value.abs() {
            // So short a step is lost in the rounding of g.
            self.step *= 10.0;
        }
        self.failures += u32::from(gain < -self.promise);
        if self.failures >= FAILURES_TO_HALVE {
            self.step *= 0.5;
            self.failures = 0;
        }
        false
    }
}

impl Update for Bundle {
    fn prompt(&mut self, here: &Iterate) -> Option<Request<'static>> {
        self.link.prompt(here)
    }

    fn choose(&mut self, here: &Iterate, next: &mut [f64]) -> Move {
        if let Some(repricing) = self.link.reprice(here, next) {
            return repricing;
        }
        let heard = self.link.hear(here);
        // The cuts hold the answers' own costs, so g is judged by those too.
        let dual_value = heard.dual_value + heard.reply.inexactness;
        let is_readable = dual_value.is_finite() && heard.residual.is_finite();
        let reach = sum_pairs(&heard.slope, &self.metric, |slope, factor| slope * factor * slope);
        if is_readable {
            self.cuts.add(&heard.reply);
            self.cost_size = self.cost_size.max(heard.reply.values.iter().map(|cost| cost.abs()).sum());
        }
        // The same λ again would only give the same cuts.
        let is_repeat = self.centre.as_ref().is_some_and(|centre| centre.iterate.multipliers == here.multipliers)
            && self.promise == 0.0;
        let is_serious = is_readable && (is_repeat || self.judge(here, dual_value));
        let mut deed = if is_serious {
            "added its cuts, and moved the centre here"
        } else {
            "added its cuts, and kept the centre, since g gained too little"
        };
        next.copy_from_slice(&here.multipliers);
        if is_readable
            && !is_repeat
            && let Some(centre) = &self.centre
        {
            let best = centre.dual_value;
            let centre = centre.iterate.multipliers.clone();
            let proposed = self.propose(&centre, best, reach);
            if proposed.is_none() {
                deed = "found that its cuts promise no more";
            }
            next.copy_from_slice(proposed.as_ref().unwrap_or(&centre));
        }
        Move {
            round: self.link.send(RoundKind::Update(deed), next),
            step: if is_readable { self.step } else { f64::NAN },
            is_trial: !is_serious && self.centre.is_some(),
        }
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
        Some(&self.mixture)
    }

    fn keeps_cuts(&self) -> bool {
        true
    }

    fn kept(&self) -> Option<&Iterate> {
        self.centre.as_ref().map(|centre| &*centre.iterate)
    }
}
