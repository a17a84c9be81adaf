//! Short names for runs and problems.

use crate::base::domain::Domain;
use crate::base::number::{counted, short};
use crate::lab::scene::Entry;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::model::sense::Sense;
use crate::run::plan::{Plan, Switch};
use crate::run::problem::Problem;
use crate::server::bad_link::{DELAY, LOSS};
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rule::BITS;

/// What the user calls each run, or else its method.
pub fn of_entries(entries: &[Entry], problem: &Problem) -> Vec<String> {
    let methods = runs(entries.iter().map(|entry| &entry.plan), problem);
    entries.iter().zip(methods).map(|(entry, method)| entry.label.clone().unwrap_or(method)).collect()
}

/// `START+RULE`, with only those parameters that tell runs of the same name apart.
pub fn runs<'a>(plans: impl IntoIterator<Item = &'a Plan>, problem: &Problem) -> Vec<String> {
    let plans: Vec<Plan> = plans.into_iter().map(|plan| plan.resolved(&problem.priors)).collect();
    let all: Vec<&Method> = plans.iter().flat_map(Plan::methods).collect();
    let label = |plan: &Plan| {
        let mut label = plan.first.name() + &settings(&plan.first, None, &all, problem);
        if let Some(prices) = plan.first.prices.as_deref().filter(|prices| prices.len() <= 3) {
            label += &format!(" from {}", Vec::from_iter(prices.iter().map(|price| short(*price, 4))).join(", "));
        }
        for Switch { at, method } in &plan.switches {
            let before = plan.method_at(at - 1);
            label += &format!("@{at}+{}{}", method.rule.name, settings(method, Some(before), &all, problem));
        }
        label
    };
    plans.iter().map(label).collect()
}

/// `:name=value,…`, less what the method before it in the same run has said.
fn settings(own: &Method, before: Option<&Method>, all: &[&Method], problem: &Problem) -> String {
    let differs = |parameter: &&Parameter| {
        let is_other = |other: &Method| other.values.get(parameter) != own.values.get(parameter);
        if !before.is_none_or(is_other) {
            false
        } else if [LOSS, DELAY].contains(parameter) {
            [own].into_iter().chain(before).any(|method| method.values.of(parameter) > 0.0)
        } else {
            (**parameter == BITS && own.values.count(&BITS) > 0)
                || all.iter().any(|other| other.start == own.start && other.rule == own.rule && is_other(other))
        }
    };
    let spell = |parameter: &Parameter| match parameter.range {
        Domain::Scale | Domain::ScaleOrZero => format!("{}={}", parameter.name, short(own.values.of(parameter), 4)),
        range => format!("{}={}", parameter.name, range.spell(own.values.of(parameter))),
    };
    let said = own.parameters().filter(differs).filter(|parameter| is_worth_saying(parameter, own, problem));
    let settings: Vec<String> = said.map(spell).collect();
    if settings.is_empty() { String::new() } else { format!(":{}", settings.join(",")) }
}

/// Hides the parameters that `bits` implies.
fn is_worth_saying(parameter: &Parameter, method: &Method, problem: &Problem) -> bool {
    let unset = method.without(parameter);
    let usual = |bits: f64| unset.with(&BITS, bits).resolved(&problem.priors).values.get(parameter);
    usual(0.0) == usual(1.0) || unset.resolved(&problem.priors) != *method
}

/// ≤ 1, or = 2, or 0 to 3
pub fn limit(row: &SparseRow) -> String {
    let [lower, upper] = [row.lower, row.upper].map(|end| short(end, 6));
    match (row.lower.is_finite(), row.upper.is_finite()) {
        _ if row.is_equality() => format!("= {upper}"),
        (true, true) if lower == format!("-{upper}") => format!("± {upper}"),
        (true, true) => format!("in {lower}..{upper}"),
        (true, false) => format!("≥ {lower}"),
        (false, true) => format!("≤ {upper}"),
        (false, false) => "none".into(),
    }
}

/// p*, L and α*
pub fn constants(problem: &Problem) -> [String; 3] {
    let or_none = |value: Option<f64>| value.map_or("none".into(), |value| short(value, 8));
    [
        problem.known_optimum().map_or("unknown".into(), |best| short(problem.outline.sense.apply(best.value), 11)),
        or_none(problem.lipschitz()),
        if problem.awaits_its_ray() { "unknown".into() } else { or_none(problem.ray_entry()) },
    ]
}

/// 6 agents × 12 variables · |y| ≤ 1
pub fn shape(problem: &Problem) -> String {
    let agents = counted(problem.agent_count(), "agent");
    let size = match &problem.outline.coupling {
        Coupling::Chain { variables, .. } => format!("{agents} × {}", counted(*variables, "variable")),
        Coupling::General { rows } if problem.outline.holds_usages => {
            format!("{agents}, {}", counted(rows.len(), "price"))
        }
        Coupling::General { rows } => {
            format!(
                "{agents}, {}, {}",
                counted(problem.outline.variable_count(), "variable"),
                counted(rows.len(), "price")
            )
        }
    };
    let size = if problem.outline.sense == Sense::Maximize { size + " · maximised" } else { size };
    problem.outline.common_bound().map_or(size.clone(), |bound| format!("{size} · |y| ≤ {}", short(bound, 4)))
}
