//! The paper's five rules whose step depends on j alone.

use crate::base::domain::{Domain, LARGEST_COUNT};
use crate::server::parameter::{Parameter, Usual, Value};
use crate::server::rule::{Build, GAMMA, Group, Needs, Observation, Rule, RuleInfo, SHARED, safe_step, steps};

pub const CONST: RuleInfo = RuleInfo {
    name: "const",
    gist: "The same step every round",
    formula: "γⱼ = γ",
    summary: "The same step every round. Safe below 2/L, and slow.",
    source: "the paper, section VI",
    group: Group::Paper,
    is_schedule: true,
    needs: Needs::Slope,
    parameters: &[Parameter {
        meaning: "the step",
        default: Usual::Derived(|priors, values| Value::Real(safe_step(priors, values))),
        ..GAMMA
    }],
    shared: SHARED,
    stable_below: Some(2.0),
    needs_every_message: None,
    build: Build::Ascent(|values, _| {
        let gamma = values.of(&GAMMA);
        schedule(move |_| gamma)
    }),
};

pub const HARMONIC: RuleInfo = RuleInfo {
    name: "harmonic",
    gist: "A step that shrinks fast",
    formula: "γⱼ = γ/j",
    summary: "Converges from any γ in theory, but its steps soon become too short.",
    parameters: &[Parameter {
        default_text: "20/L",
        default: Usual::Derived(|priors, values| steps(20.0, priors, values)),
        ..GAMMA
    }],
    stable_below: None,
    build: Build::Ascent(|values, _| {
        let gamma = values.of(&GAMMA);
        schedule(move |number| gamma / number as f64)
    }),
    ..CONST
};

pub const SQRT: RuleInfo = RuleInfo {
    name: "sqrt",
    gist: "A step that shrinks slowly",
    formula: "γⱼ = γ/√j",
    summary: "A gentler decay than harmonic, and as forgiving of a large γ.",
    parameters: &[Parameter {
        default_text: "8/L",
        default: Usual::Derived(|priors, values| steps(8.0, priors, values)),
        ..GAMMA
    }],
    stable_below: None,
    build: Build::Ascent(|values, _| {
        let gamma = values.of(&GAMMA);
        schedule(move |number| gamma / (number as f64).sqrt())
    }),
    ..CONST
};

pub const GEOMETRIC: RuleInfo = RuleInfo {
    name: "geometric",
    gist: "A step that shrinks by a fixed ratio",
    formula: "γⱼ = γ·q^(j−1)",
    summary: "Shrinks by a fixed ratio. Its steps have a finite sum, so it can stop short of λ*.",
    parameters: &[NEARLY_THE_LIMIT, RATIO],
    build: Build::Ascent(|values, _| {
        let gamma = values.of(&GAMMA);
        let ratio = values.of(&RATIO);
        schedule(move |number| gamma * libm::pow(ratio, (number - 1) as f64))
    }),
    ..CONST
};

pub const STEP_DECAY: RuleInfo = RuleInfo {
    name: "step-decay",
    gist: "A step that is cut now and then",
    formula: "γⱼ = γ·factor^⌊(j−1)/stage⌋",
    summary: "Constant within a stage, and cut at the end of each.",
    parameters: &[NEARLY_THE_LIMIT, FACTOR, STAGE],
    build: Build::Ascent(|values, _| {
        let gamma = values.of(&GAMMA);
        let factor = values.of(&FACTOR);
        let stage = values.count(&STAGE);
        schedule(move |number| gamma * libm::pow(factor, ((number - 1) / stage) as f64))
    }),
    ..CONST
};

const NEARLY_THE_LIMIT: Parameter =
    Parameter { default_text: "1.9/L", default: Usual::Derived(|priors, values| steps(1.9, priors, values)), ..GAMMA };

const RATIO: Parameter = Parameter {
    name: "q",
    meaning: "each step over the one before",
    range: Domain::Decay,
    default_text: "0.9998",
    default: Usual::Fixed(Value::Real(0.9998)),
};

const FACTOR: Parameter = Parameter {
    name: "factor",
    meaning: "each stage's step over the one before",
    range: Domain::Decay,
    default_text: "0.95",
    default: Usual::Fixed(Value::Real(0.95)),
};

const STAGE: Parameter = Parameter {
    name: "stage",
    meaning: "the steps in a stage",
    range: Domain::Count { least: 1, most: LARGEST_COUNT },
    default_text: "200",
    default: Usual::Fixed(Value::Count(200)),
};

#[derive(Clone)]
struct Schedule<F>(F);

fn schedule(step: impl Fn(u64) -> f64 + Clone + Send + Sync + 'static) -> Box<dyn Rule> {
    Box::new(Schedule(step))
}

impl<F: Fn(u64) -> f64 + Clone + Send + Sync> Rule for Schedule<F> {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        seen.descend(self.0(seen.step_number), next)
    }
}
