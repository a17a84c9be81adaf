//! Runs a few methods that suit a cause, and offers one only if it has really done better.

use std::sync::Arc;

use super::cause::Cause;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::number::{counted, round_to_digits, short};
use crate::run::drive::{drive, unobserved};
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Settings, Status};
use crate::server::bad_link::Faults;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rule::{GAMMA, RuleInfo, safe_step};
use crate::server::rules::admm::{ADMM, RHO};
use crate::server::rules::schedules::{CONST, SQRT};
use crate::server::rules::{adgd::ADGD, bundle::BUNDLE, lbfgs::LBFGS, level::LEVEL};

/// On a program, all the candidates together take at most this many calls, and one of them the second.
pub const MOST_CALLS: u64 = 3_000;
const MOST_CALLS_EACH: u64 = 300;

#[derive(Debug, Clone, PartialEq)]
pub struct Remedy {
    /// With every default filled in.
    pub method: Method,
    pub iterations: u64,
    pub text: String,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Remedies {
    NotTried,
    Pointless,
    Found(Remedy),
    NoneConverges,
    OutOfTime,
}

impl Remedies {
    pub fn found(&self) -> Option<&Remedy> {
        if let Self::Found(remedy) = self { Some(remedy) } else { None }
    }

    pub fn text(&self) -> &str {
        match self {
            Self::Pointless => "No other method would help, so check the model.",
            Self::NotTried => "--why tries remedies.",
            Self::Found(remedy) => &remedy.text,
            Self::NoneConverges => "None of the remedies that were tried converges within the limits.",
            Self::OutOfTime => "The time for remedies ran out before one had converged.",
        }
    }
}

/// The same rule with another value of this parameter.
struct Retuning {
    parameter: &'static Parameter,
    symbol: &'static str,
    values: Vec<f64>,
}

fn retuning(problem: &Problem, method: &Method, cause: Cause) -> Option<Retuning> {
    let (parameter, symbol, usual, factors): (_, _, _, &[f64]) = match cause {
        Cause::RhoTooSmall => (&RHO, "ρ", method.values.real(&RHO)?, &[1e2, 1e3, 1e1, 1e4, 1e6]),
        Cause::RhoTooLarge => (&RHO, "ρ", method.values.real(&RHO)?, &[1e-2, 1e-3, 1e-1, 1e-4, 1e-6]),
        Cause::BadLink => (&GAMMA, "γ", safe_step(&problem.priors, &method.values), &[0.1, 0.2, 0.4, 0.03, 0.01]),
        Cause::TooLong | Cause::TooShort | Cause::DiedOut => {
            (&GAMMA, "γ", safe_step(&problem.priors, &method.values), &[1.0, 4.0, 0.25, 16.0, 64.0])
        }
        Cause::Ridges | Cause::IllConditioned | Cause::Infeasible | Cause::Unbounded | Cause::PassedTarget => {
            return None;
        }
    };
    method.parameter(parameter.name).ok()?;
    let mut values: Vec<f64> = factors.iter().map(|factor| round_to_digits(usual * factor, 2)).collect();
    // A remedy never goes against its cause.
    let given = method.values.of(parameter);
    values.retain(|value| match cause {
        Cause::TooLong => *value < given,
        Cause::TooShort => *value > given,
        _ => true,
    });
    Some(Retuning { parameter, symbol, values })
}

/// The nearest relatives come first.
fn other_rules(cause: Cause) -> &'static [&'static RuleInfo] {
    match cause {
        Cause::DiedOut => &[&CONST, &ADGD, &LBFGS, &BUNDLE, &ADMM],
        Cause::TooLong | Cause::TooShort => &[&ADGD, &LBFGS, &BUNDLE, &ADMM],
        Cause::Ridges => &[&BUNDLE, &ADMM, &LEVEL],
        Cause::IllConditioned => &[&LBFGS, &ADMM, &BUNDLE],
        Cause::BadLink => &[&SQRT, &CONST, &ADMM],
        Cause::RhoTooSmall | Cause::RhoTooLarge => &[&ADMM, &BUNDLE],
        Cause::PassedTarget => &[&LEVEL, &BUNDLE],
        Cause::Infeasible | Cause::Unbounded => &[],
    }
}

struct Trials<'a> {
    problem: &'a Arc<Problem>,
    settings: Settings,
    budget: Budget,
}

impl Trials<'_> {
    /// The rounds in which it converges, if that is fewer than `limit`.
    fn rounds(&self, method: &Method, limit: u64) -> Result<Option<u64>> {
        let limit = if self.problem.program().is_some() { limit.min(MOST_CALLS_EACH) } else { limit };
        if self.budget.has_ended() || !self.budget.spend_a_call() {
            return Ok(None);
        }
        let plan = Plan::from(method.clone());
        let mut run = plan.begin(self.problem, self.settings, None, &self.budget);
        drive(&mut run, &plan, limit.saturating_sub(1), &self.budget, &mut unobserved)?;
        Ok((run.status() == Some(Status::Converged)).then_some(run.record().iteration))
    }
}

/// Another step is preferred to another rule. The link stays as it is, since the user cannot choose that.
pub fn find(
    problem: &Arc<Problem>,
    slow: &Method,
    cause: Cause,
    settings: Settings,
    budget: &Budget,
) -> Result<Remedies> {
    if other_rules(cause).is_empty() {
        return Ok(Remedies::Pointless);
    }
    let limited = if problem.program().is_some() { budget.with_calls(MOST_CALLS) } else { budget.clone() };
    let trials = Trials { problem, settings: settings.limited(), budget: limited };
    let slow = slow.resolved(&problem.priors);
    let remedy = |method: Method, iterations: u64, change: String| Remedy {
        method: method.resolved(&problem.priors),
        iterations,
        text: format!("With {change}, it converges in {}.", counted(iterations as usize, "round")),
    };
    let mut best: Option<Remedy> = None;
    if let Some(Retuning { parameter, symbol, values }) = retuning(problem, &slow, cause) {
        for value in values.into_iter().filter(|value| parameter.range.contains(*value)) {
            let method = slow.with(parameter, value);
            if let Some(rounds) = trials.rounds(&method, best.as_ref().map_or(u64::MAX, |best| best.iterations))? {
                best = Some(remedy(method, rounds, format!("{symbol} = {}", short(value, 2))));
            }
        }
    }
    let bears_the_link = |rule: &&&RuleInfo| Faults::of(&slow.values).is_none() || rule.needs_every_message.is_none();
    for rule in other_rules(cause).iter().filter(bears_the_link) {
        let method = slow.with_rule(rule);
        if best.is_none() && problem.obstacle(&method).is_none() {
            let change = if *rule == slow.rule {
                format!("the defaults of {}", rule.name)
            } else {
                format!("the rule {}", rule.name)
            };
            best = trials.rounds(&method, u64::MAX)?.map(|rounds| remedy(method, rounds, change));
        }
    }
    Ok(match best {
        Some(remedy) => Remedies::Found(remedy),
        None if budget.has_ended() => Remedies::OutOfTime,
        None => Remedies::NoneConverges,
    })
}
