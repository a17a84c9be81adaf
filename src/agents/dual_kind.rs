//! Finds what kind of dual the agents give.

use rayon::prelude::*;

use super::own_set;
use crate::base::number::short;
use crate::formula::atoms::Atom;
use crate::formula::expression::{Expression, Term};
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;

/// A slope that grows this much between 1e3 and 1e9 is taken to outgrow every price.
const OUTGROWING: f64 = 100.0;

pub fn of(primal: &Primal) -> DualKind {
    let is_priced = primal.priced_variables();
    let agents = primal.agents.par_iter().enumerate();
    agents.map(|(index, agent)| of_agent(agent, &is_priced[primal.span(index)])).max().unwrap_or(DualKind::Smooth)
}

/// Where g is −∞ for most λ and the rows imply bounds that mend this: the problem with those, and a note that says so.
pub fn with_implied_bounds(primal: &Primal) -> Option<(Primal, String)> {
    if primal.integers().next().is_some() || of(primal) != DualKind::Unbounded {
        return None;
    }
    let closed = Some(primal.closed_by(&primal.implied_ranges())).filter(|closed| of(closed) != DualKind::Unbounded)?;
    let [lower, upper] = [[primal.lower(), closed.lower()], [primal.upper(), closed.upper()]];
    let example = [(upper, "≤"), (lower, "≥")].into_iter().find_map(|([open, closed], relation)| {
        let index = (0..open.len()).find(|&index| open[index] != closed[index])?;
        Some(format!("{} {relation} {}", primal.names.variable(&primal.coupling, index), short(closed[index], 6)))
    })?;
    Some((
        closed,
        format!(
            "closed the open bounds with those that the rows imply, such as {example}, so that every agent has an answer at every price"
        ),
    ))
}

fn of_agent(agent: &Agent, is_priced: &[bool]) -> DualKind {
    if !agent.has_linear_cost() && agent.hessian.is_positive_definite() {
        DualKind::Smooth
    } else if !has_finite_answers(agent, is_priced) {
        DualKind::Unbounded
    } else if is_strictly_convex(agent) {
        DualKind::Smooth
    } else {
        DualKind::Nonsmooth
    }
}

/// A term that is made of pieces may be straight on some of them, so only the others count.
fn is_strictly_convex(agent: &Agent) -> bool {
    let analytic = match agent.formula() {
        Some(formula) => agent.clone().with_terms(Expression {
            terms: formula.terms.iter().filter(|term| !term.has_pieces()).cloned().collect(),
            ..Expression::default()
        }),
        None if agent.nonlinear.is_some() => agent.clone(),
        None => return false,
    };
    let start = agent.starting_point();
    // A cost such as y⁴ is flat at one point, and strictly convex all the same.
    let mut beside = start.clone();
    for (index, value) in beside.iter_mut().enumerate() {
        let reach = agent.span(index, *value).min(1.0 + value.abs());
        *value = (*value + reach / (7.3 + index as f64)).min(agent.upper[index]);
    }
    [start, beside].iter().any(|point| analytic.hessian_at(point).is_positive_definite())
}

fn is_positive_definite_on(agent: &Agent, variables: &[usize]) -> bool {
    variables.is_empty() || agent.hessian.among(variables).is_positive_definite()
}

/// A convex polynomial whose Hessian is positive definite anywhere outgrows every price (Jeyakumar, Pham and Li, 2014).
fn is_a_polynomial(terms: &[Term]) -> bool {
    let is_a_monomial = |term: &Term| match &term.atom {
        Atom::Powers(powers) => powers.0.iter().all(|exponent| *exponent >= 0.0 && exponent.fract() == 0.0),
        _ => false,
    };
    terms.iter().all(|term| is_a_monomial(term) && term.arguments.iter().all(|inner| is_a_polynomial(&inner.terms)))
}

/// A variable that has no price cannot run off by itself, or the problem would have no optimum.
fn has_finite_answers(agent: &Agent, is_priced: &[bool]) -> bool {
    let ranges = agent.implied_ranges();
    let open: Vec<usize> =
        (0..agent.size()).filter(|&index| (ranges[index].high - ranges[index].low).is_infinite()).collect();
    if is_positive_definite_on(agent, &open)
        || open.iter().all(|&index| !is_priced[index] || own_set::bounds_variable(agent, index))
    {
        return true;
    }
    let terms = agent.formula().map_or(&[][..], |formula| &formula.terms);
    if is_a_polynomial(terms) && is_strictly_convex(agent) {
        return true;
    }
    let outgrows_every_price = |&index: &usize| {
        let alone = Expression {
            terms: terms.iter().filter(|term| term.variables() == [index]).cloned().collect(),
            ..Expression::default()
        };
        let is_steep = |bound: f64| {
            let [near, far] = [1e3, 1e9].map(|distance| {
                bound.signum() * alone.along(distance * bound.signum()).slope + agent.hessian[[index, index]] * distance
            });
            bound.is_finite() || (near > 0.0 && far >= OUTGROWING * near)
        };
        agent.hessian.stands_alone(index) && is_steep(ranges[index].low) && is_steep(ranges[index].high)
    };
    open.iter().all(outgrows_every_price)
}
