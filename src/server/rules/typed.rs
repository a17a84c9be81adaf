//! `step(FORMULA)`: a stepsize that the user has typed.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::polyak::POLYAK;
use crate::base::domain::Domain;
use crate::base::text::quoted;
use crate::base::vector::assign;
use crate::formula::arithmetic::Arithmetic;
use crate::formula::parser::{Parser, parse};
use crate::formula::syntax::Mistake;
use crate::server::bad_link;
use crate::server::parameter::{Parameter, Usual, Value, Values};
use crate::server::priors::Priors;
use crate::server::rule::{Build, Group, Needs, Observation, Rule, RuleInfo, SHARED, safe_step};
use crate::server::start::{BETA, SEED, WALK};

pub const LONGEST: usize = 300;

/// What "your own" begins as.
const EXAMPLE: &str = "a/(L*sqrt(k))";

/// What a formula may read, in the order of its inputs. Its parameters follow.
const NAMES: [&str; 10] = ["k", "s", "L", "last", "dl", "ds", "dlds", "g", "g_best", "p_star"];
const STEP_NUMBER: usize = 0;
const SLOPE: usize = 1;
const LIPSCHITZ: usize = 2;
const LAST: usize = 3;
const CHANGES: Range<usize> = 4..7;
const DUAL_VALUE: usize = 7;
const BEST_DUAL_VALUE: usize = 8;
const OPTIMUM: usize = 9;

pub const NAMES_IN_WORDS: &str = "k counts the steps, s is ‖s‖, last is the last γ; dl, ds, dlds are ‖Δλ‖, ‖Δs‖, Δλ·Δs; also L, g, g_best, p_star. Any other name is a parameter.";

/// The built-in rules that are a formula, as one would type them.
const BUILT_IN: [(&str, &str); 6] = [
    ("const", "gamma"),
    ("harmonic", "gamma/k"),
    ("sqrt", "gamma/sqrt(k)"),
    ("geometric", "gamma*q^(k-1)"),
    ("step-decay", "gamma*factor^floor((k-1)/stage)"),
    ("polyak", "(p_star - g)/s^2"),
];

#[derive(Debug)]
pub struct StepFormula {
    text: String,
    arithmetic: Arithmetic,
    reads_changes: bool,
    reads_dual_value: bool,
}

/// The text from which this rule could be typed, if there is one.
pub fn formula_of(rule: &'static RuleInfo) -> Option<&'static str> {
    match &rule.build {
        Build::Typed(formula) => Some(&formula.text),
        _ => BUILT_IN.iter().find(|(name, _)| *name == rule.name).map(|(_, formula)| *formula),
    }
}

pub fn example() -> Option<&'static RuleInfo> {
    rule(EXAMPLE).ok()
}

/// Each formula is kept for as long as the program runs, so that it is a rule like those that are built in.
pub fn rule(text: &str) -> Result<&'static RuleInfo, Mistake> {
    static KNOWN: Mutex<BTreeMap<String, &'static RuleInfo>> = Mutex::new(BTreeMap::new());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    let tidy = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if let Some(rule) = known.get(&tidy) {
        return Ok(rule);
    }
    let rule = Box::leak(Box::new(describe(text, &tidy)?));
    known.insert(tidy, rule);
    Ok(rule)
}

/// The names that a formula may read: those of [`NAMES`], and then its own parameters.
struct Inputs {
    names: Vec<String>,
    is_read: [bool; NAMES.len()],
}

impl Inputs {
    /// A name that is new becomes a parameter.
    fn place_of(&mut self, name: &str) -> Result<usize, String> {
        let mut taken = [&BETA, &WALK, &SEED].into_iter().chain(SHARED).chain(bad_link::PARAMETERS);
        if taken.any(|other| other.name.eq_ignore_ascii_case(name)) {
            return Err(format!("a method has a parameter {} already; take another name", quoted(name)));
        }
        let Some(place) = self.names.iter().position(|known| known == name) else {
            self.names.push(name.to_owned());
            return Ok(self.names.len() - 1);
        };
        if place < NAMES.len() {
            self.is_read[place] = true;
        }
        Ok(place)
    }
}

fn parameter(name: String) -> Parameter {
    Parameter {
        name: name.leak(),
        meaning: "a number in the formula",
        range: Domain::ScaleOrZero,
        default_text: "1",
        default: Usual::Fixed(Value::Real(1.0)),
    }
}

fn describe(text: &str, tidy: &str) -> Result<RuleInfo, Mistake> {
    if text.len() > LONGEST {
        return Err(Mistake::whole(format!("it is past the limit of {LONGEST} bytes for a step")));
    }
    let mut inputs = Inputs { names: NAMES.map(String::from).into(), is_read: [false; NAMES.len()] };
    let arithmetic = Arithmetic::of(&parse(text, Parser::sum)?, &mut |name| inputs.place_of(name))?;
    let Inputs { mut names, is_read } = inputs;
    let reads_changes = is_read[CHANGES].contains(&true);
    let reads_dual_value = is_read[DUAL_VALUE] || is_read[BEST_DUAL_VALUE];
    Ok(RuleInfo {
        name: format!("step({tidy})").leak(),
        gist: "Type a formula for the step",
        formula: format!("γ = {tidy}").leak(),
        summary: if is_read[OPTIMUM] {
            POLYAK.summary
        } else {
            "Type a formula for the step, and watch its curve as you type."
        },
        source: "your own",
        group: Group::Typed,
        is_schedule: true,
        needs: if is_read[OPTIMUM] {
            Needs::Optimum
        } else if reads_dual_value {
            Needs::DualValue
        } else {
            Needs::Slope
        },
        parameters: Vec::from_iter(names.drain(NAMES.len()..).map(parameter)).leak(),
        shared: SHARED,
        stable_below: None,
        needs_every_message: None,
        build: Build::Typed(StepFormula { text: tidy.into(), arithmetic, reads_changes, reads_dual_value }),
    })
}

#[derive(Clone)]
struct Typed {
    formula: &'static StepFormula,
    inputs: Vec<f64>,
    /// What was seen at the last step, if the formula reads changes.
    multipliers: Vec<f64>,
    slope: Vec<f64>,
    direction: Vec<f64>,
}

impl StepFormula {
    pub fn build(
        &'static self,
        parameters: &[Parameter],
        values: &Values,
        priors: &Priors,
        optimum: f64,
    ) -> Box<dyn Rule> {
        let mut inputs = vec![f64::NAN; NAMES.len()];
        inputs[LAST] = safe_step(priors, values);
        inputs[LIPSCHITZ] = 1.0 / inputs[LAST];
        inputs[OPTIMUM] = optimum;
        inputs.extend(parameters.iter().map(|parameter| values.of(parameter)));
        Box::new(Typed { formula: self, inputs, multipliers: Vec::new(), slope: Vec::new(), direction: Vec::new() })
    }
}

impl Typed {
    /// In a preconditioned run they are measured in its metric, in which the last step had the length γ‖s‖.
    fn measure_changes(&mut self, seen: &Observation<'_>) {
        if !self.slope.is_empty() {
            let mut moved = 0.0;
            let mut turned = 0.0;
            let mut product = 0.0;
            for index in 0..seen.slope.len() {
                let step = seen.multipliers[index] - self.multipliers[index];
                let change = seen.slope[index] - self.slope[index];
                moved +=
                    if seen.metric.is_some() { -self.inputs[LAST] * step * self.slope[index] } else { step * step };
                turned += change * (seen.direction[index] - self.direction[index]);
                product += step * change;
            }
            self.inputs[CHANGES].copy_from_slice(&[moved.abs().sqrt(), turned.abs().sqrt(), product]);
        }
        assign(&mut self.multipliers, seen.multipliers);
        assign(&mut self.slope, seen.slope);
        assign(&mut self.direction, seen.direction);
    }
}

impl Rule for Typed {
    fn propose(&mut self, seen: &Observation<'_>, next: &mut [f64]) -> f64 {
        if self.formula.reads_changes {
            self.measure_changes(seen);
        }
        let inputs = &mut self.inputs;
        inputs[STEP_NUMBER] = seen.step_number as f64;
        inputs[SLOPE] = seen.slope_norm;
        if let Some(dual_value) = seen.dual_value {
            (inputs[DUAL_VALUE], inputs[BEST_DUAL_VALUE]) = (dual_value, inputs[BEST_DUAL_VALUE].max(dual_value));
        }
        let step = self.formula.arithmetic.value(inputs);
        if step.is_finite() {
            inputs[LAST] = step;
        }
        seen.descend(inputs[LAST], next)
    }

    fn needs_dual_value(&self) -> bool {
        self.formula.reads_dual_value
    }
}
