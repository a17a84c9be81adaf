//! From a typed cost to an agent whose convexity is settled.

use std::sync::Arc;

use crate::base::limits::{self, DENSE_VARIABLES, FACTOR_ENTRIES, MAGNITUDE};
use crate::base::number::short;
use crate::base::text::quoted;
use crate::base::tolerance::MULTIPLIED_OUT;
use crate::formula::convexity::{Convexity, settle};
use crate::formula::expression::Expression;
use crate::formula::quadratic::Quadratic;
use crate::formula::recognise::recognise;
use crate::formula::syntax::Mistake;
use crate::formula::univariate;
use crate::model::agent::{Agent, Nonlinear};
use crate::model::centre::Centre;
use crate::model::sense::Sense;

/// The agent with this cost on its box, which shrinks to where the cost is defined.
/// If its convexity is only assumed, the term in doubt comes with it.
pub fn agent(
    cost: Expression,
    names: &[String],
    sense: Sense,
    mut agent: Agent,
) -> Result<(Agent, Option<String>), Mistake> {
    let ranges = agent.implied_ranges();
    let cost = recognise(cost.times(sense.apply(1.0)), &ranges);
    if names.len() > DENSE_VARIABLES {
        require_sparse_and_convex(&cost, names.len(), sense)?;
    }
    let mut domain = ranges.clone();
    for term in cost.terms.iter().filter(|term| term.as_quadratic().is_none()) {
        let [variable] = term.variables()[..] else { continue };
        let own = Expression::from(term.clone());
        domain[variable] = univariate::domain(&own.renumbered(&|_| 0), domain[variable])
            .ok_or_else(|| Mistake::whole(format!("{} is defined nowhere in its box", quoted(&own.spelled(names)))))?;
    }
    let convexity = settle(&cost, &ranges, &domain, &|point| agent.violation(point) == 0.0);
    if let Convexity::Disproved([from, to]) = &convexity {
        let (shape, side) =
            if sense == Sense::Maximize { ("concave, as a gain must be", "below") } else { ("convex", "above") };
        return Err(Mistake::whole(format!(
            "it is not {shape}: halfway from {} to {} it lies {side} their chord",
            spelled(names, from, to),
            spelled(names, to, from)
        )));
    }
    for (variable, (own, stated)) in domain.iter().zip(&ranges).enumerate() {
        if own.low > stated.low {
            agent.lower[variable] = own.low;
        }
        if own.high < stated.high {
            agent.upper[variable] = own.high;
        }
    }
    let (Quadratic { hessian, linear, constant }, terms) = Quadratic::split(&cost, names.len());
    let is_in_range = |number: f64| number.abs() <= 2.0 * MAGNITUDE;
    let entries = hessian.entries().map(|(_, _, entry)| entry);
    if !entries.chain(linear.iter().copied()).chain([constant]).all(is_in_range) {
        return Err(Mistake::whole("multiplied out, it has a number past the limit of 1e30"));
    }
    let formula = Expression { terms, ..Expression::default() };
    let nonlinear = (!formula.is_affine())
        .then(|| Arc::new(Nonlinear::Formula { formula, has_cones: convexity == Convexity::Composed }));
    let assumed = if let Convexity::Assumed(term) = convexity { Some(term.spelled(names)) } else { None };
    let agent = Agent { hessian, linear, constant, nonlinear, ..agent };
    Ok((Agent { centre: Centre::of(&cost, &agent).map(Arc::new), ..agent }, assumed))
}

/// Any other cost would need a dense matrix, to be solved or to be searched for a chord.
fn require_sparse_and_convex(cost: &Expression, size: usize, sense: Sense) -> Result<(), Mistake> {
    let refusal = |cause| Mistake::whole(limits::too_dense(size, cause));
    let products = Quadratic::product_count(cost).ok_or_else(|| refusal("its cost is not quadratic"))?;
    if products > FACTOR_ENTRIES {
        return Err(refusal("its cost multiplies so many pairs of them"));
    }
    let (Quadratic { hessian, .. }, _) = Quadratic::split(cost, size);
    if hessian.fills_in() {
        return Err(refusal("its Hessian has no sparse factor"));
    }
    if !hessian.is_positive_semidefinite(MULTIPLIED_OUT) {
        let shape = if sense == Sense::Maximize { "concave, as a gain must be" } else { "convex" };
        return Err(Mistake::whole(format!("it is not {shape}")));
    }
    Ok(())
}

/// The coordinates in which it differs from the other point come first.
fn spelled(names: &[String], point: &[f64], other: &[f64]) -> String {
    let mut order: Vec<usize> = (0..point.len()).collect();
    order.sort_by_key(|&index| point[index] == other[index]);
    let parts: Vec<String> =
        order.iter().take(8).map(|&index| format!("{} = {}", names[index], short(point[index], 6))).collect();
    format!("({})", parts.join(", "))
}
