//! A consensus problem as a server knows it that holds no cost, and has no referee.

use ndarray::Array1;
use serde::{Deserialize, Serialize};

use crate::base::cholesky::Cholesky;
use crate::base::error::Result;
use crate::messages::setup::Ray;
use crate::model::agent::Agent;
use crate::model::agreement::Agreement;
use crate::model::names::Names;
use crate::model::outline::Outline;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::dual_kind::DualKind;
use crate::model::rows::metric::Metric;
use crate::probing::curvature::DualCurvature;
use crate::run::criterion::Criterion;
use crate::run::problem::Problem;
use crate::run::source::Source;

/// Stands in for the curvature of an agent that has a flat direction.
const FLATTEST: f64 = 1e-3;

/// The little that the default steps and the ray need to know of an agent's cost.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct CostSummary {
    /// At most its least curvature. `None` if it has a flat direction.
    curvature: Option<f64>,
    /// The least price, on all variables at once, that holds it at its corner.
    holding_price: f64,
}

/// Lemma 1: odd agents at their upper bounds, even agents at their lower.
fn side(place: usize) -> f64 {
    if place.is_multiple_of(2) { 1.0 } else { -1.0 }
}

impl CostSummary {
    pub fn of(agent: &Agent, place: usize) -> Self {
        let corner = side(place) * &agent.upper;
        let factor = if agent.hessian.is_positive_definite() { Cholesky::of(&agent.hessian.dense()) } else { None };
        Self {
            curvature: factor.map(|factor| 1.0 / factor.inverse().diag().sum()),
            holding_price: (side(place) * agent.gradient(&corner.to_vec()))
                .fold(f64::NEG_INFINITY, |most, own| most.max(*own)),
        }
    }

    pub fn is_sound(&self) -> bool {
        self.holding_price.abs() <= 1e40 && self.curvature.is_none_or(|curvature| (1e-30..=1e40).contains(&curvature))
    }
}

/// A consensus on the box |y| ≤ bound, with the ray and the safe steps that the summaries give.
pub fn problem(summaries: &[CostSummary], names: Names, bound: f64) -> Result<Problem> {
    let (agents, variables) = (summaries.len(), names.variables.len());
    let offsets = (0..=agents).map(|place| place * variables).collect();
    let outline = Outline::without_costs(Coupling::Chain { agents, variables }, offsets, names, bound);
    let corner: Vec<f64> = (0..agents * variables).map(|index| side(index / variables) * bound).collect();
    let slope = outline.coupling.ray_slope(&corner);
    let outward = outline.prices(&slope);
    let own_entry = |place: usize| summaries[place].holding_price / outward[place * variables].abs();
    let entry = (0..agents).map(own_entry).fold(f64::NEG_INFINITY, f64::max);
    let ray = Ray { origin: vec![0.0; slope.len()], slope, entry };
    let curvatures: Vec<f64> = summaries.iter().map(|summary| summary.curvature.unwrap_or(FLATTEST)).collect();
    let is_smooth = summaries.iter().all(|summary| summary.curvature.is_some());
    let problem = Problem::of_source(
        Source::Hosts,
        outline,
        (corner, Ok(ray)),
        if is_smooth { DualKind::Smooth } else { DualKind::Nonsmooth },
        Metric::Chain { variables },
        DualCurvature::of_chain(&curvatures)?,
        Criterion::Certified,
    );
    let upper = Array1::from_elem(variables, bound);
    Ok(problem.in_consensus(Agreement { lower: -&upper, upper, total: None }, true))
}
