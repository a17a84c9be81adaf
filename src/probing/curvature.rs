//! The dual's largest curvature, L = λmax(A H⁻¹ Aᵀ), by Lanczos iteration.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::inverse_hessian::{InverseHessian, has_one_hessian, inverse_hessian, respond};
use super::lanczos::{Effort, MANY_ROWS, largest_eigenvalue};
use super::trial_prices::{self, Trials};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::limits::DENSE_VARIABLES;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::dual_kind::DualKind;
use crate::model::rows::metric::Metric;

/// How far the stand-in for 1/L may lie from the step that a line search has found.
const MOST_BELOW_TRIED: f64 = 100.0;
const MOST_ABOVE_TRIED: f64 = 10.0;

/// A long chain is measured in stretches of about this many numbers, which stay in the processor's cache.
const STRETCH_NUMBERS: usize = 50_000;

/// Identical agents are the worst case: a stretch of m falls short of the whole chain's L by (π/2m)².
const SHORTEST_STRETCH: usize = 500;
const OVERLAP: usize = 40;

/// L is found to the last digits, or with fewer iterations for a large problem. The preconditioned step needs only two digits.
const PRECISE: Effort = Effort { tolerance: 1e-14, iterations: 3_000 };
const FOR_A_LARGE_PROBLEM: Effort = Effort { iterations: 300, ..PRECISE };
const ROUGH: Effort = Effort { tolerance: 5e-3, iterations: 40 };

#[derive(Debug, Clone, Copy)]
pub struct DualCurvature {
    /// L, or `None` if an agent is not strongly convex.
    pub lipschitz: Option<f64>,
    /// 1/L, or what stands in for it.
    pub step: f64,
    /// The same in the metric (AAᵀ)⁻¹, to about a percent.
    pub preconditioned_step: f64,
}

impl DualCurvature {
    /// A cost that is not quadratic is measured at the agents' answers to some trial prices.
    pub fn new(primal: &Arc<Primal>, metric: &Metric, dual_kind: DualKind, budget: &Budget) -> Result<Self> {
        let is_known = dual_kind == DualKind::Smooth && primal.agents.iter().all(is_curved_by_its_quadratic);
        if is_known {
            return Self::at(primal, metric, dual_kind, None, budget);
        } else if primal.agents.iter().all(has_one_hessian) {
            return Self::at(primal, metric, dual_kind, Some(&primal.starting_point()), budget);
        }
        let Trials { answers, step } = trial_prices::climb(primal, dual_kind, budget)?;
        let curvature = Self::at(primal, metric, dual_kind, Some(&answers), budget)?;
        // At a kink or a flat spot the Hessian says little, so the steps that were tried keep the stand-in sensible.
        let Some(tried) = step else { return Ok(curvature) };
        let step = curvature.step.max(tried / MOST_BELOW_TRIED).min(tried * MOST_ABOVE_TRIED);
        Ok(Self { step, preconditioned_step: curvature.preconditioned_step * (step / curvature.step), ..curvature })
    }

    /// The safe steps of a consensus whose agents have at least these curvatures.
    #[cfg_attr(not(feature = "network"), allow(dead_code))]
    pub fn of_chain(curvatures: &[f64]) -> Result<Self> {
        let inverses: Vec<InverseHessian> =
            curvatures.iter().map(|curvature| InverseHessian::Scalar(1.0 / curvature)).collect();
        let coupling = Coupling::Chain { agents: inverses.len(), variables: 1 };
        let metric = Metric::Chain { variables: 1 };
        let largest = Largest::of(&inverses, &coupling, &metric, &PRECISE, &Budget::unlimited())?;
        Ok(Self { lipschitz: None, step: 1.0 / largest.plain, preconditioned_step: 1.0 / largest.preconditioned })
    }

    /// With no point, it is measured on the quadratic parts, and so is the true L.
    fn at(
        primal: &Primal,
        metric: &Metric,
        dual_kind: DualKind,
        point: Option<&[f64]>,
        budget: &Budget,
    ) -> Result<Self> {
        let flattest = if dual_kind == DualKind::Smooth { 0.0 } else { usual_curvature(primal) };
        let costs = Costs { primal, point, flattest };
        let agents = primal.agents.len();
        let is_long = primal.coupling.row_count() > MANY_ROWS;
        let largest = match primal.coupling {
            Coupling::Chain { variables, .. } if is_long && agents > SHORTEST_STRETCH => {
                costs.largest_by_stretches(variables, metric, budget)?
            }
            _ => {
                let has_a_large_agent = primal.agents.iter().any(|agent| agent.size() > DENSE_VARIABLES);
                let effort = if is_long || has_a_large_agent { FOR_A_LARGE_PROBLEM } else { PRECISE };
                Largest::of(&costs.inverses(0..agents), &primal.coupling, metric, &effort, budget)?
            }
        };
        Ok(Self {
            lipschitz: point.is_none().then_some(largest.plain),
            step: 1.0 / largest.plain,
            preconditioned_step: 1.0 / largest.preconditioned,
        })
    }
}

/// The agents' costs, where their curvature is measured.
struct Costs<'a> {
    primal: &'a Primal,
    point: Option<&'a [f64]>,
    /// The curvature that stands in for a flat direction's, or 0 if there is none.
    flattest: f64,
}

impl Costs<'_> {
    fn inverses(&self, agents: Range<usize>) -> Vec<InverseHessian> {
        let inverses = agents.into_par_iter().map(|index| {
            let point = self.point.map(|point| &point[self.primal.span(index)]);
            inverse_hessian(&self.primal.agents[index], point, self.flattest)
        });
        inverses.collect()
    }

    /// For a long consensus: the largest over stretches of the chain that overlap.
    fn largest_by_stretches(&self, variables: usize, metric: &Metric, budget: &Budget) -> Result<Largest> {
        let agents = self.primal.agents.len();
        let length = (STRETCH_NUMBERS / (variables * (variables + 8))).max(SHORTEST_STRETCH);
        let firsts = (0..agents - OVERLAP).into_par_iter().step_by(length - OVERLAP);
        let of_stretches = firsts.map(|first| {
            budget.reached("finding L", first as u64, agents as u64)?;
            let stretch = first.min(agents.saturating_sub(length))..agents.min(first + length);
            let coupling = Coupling::Chain { agents: stretch.len(), variables };
            Largest::of(&self.inverses(stretch), &coupling, metric, &FOR_A_LARGE_PROBLEM, &Budget::unlimited())
        });
        of_stretches.try_reduce(Largest::default, |one, other| Ok(one.max(other)))
    }
}

/// The dual's largest curvature in each metric.
#[derive(Default)]
struct Largest {
    plain: f64,
    preconditioned: f64,
}

impl Largest {
    fn max(self, other: Self) -> Self {
        Self { plain: self.plain.max(other.plain), preconditioned: self.preconditioned.max(other.preconditioned) }
    }

    fn of(
        inverses: &[InverseHessian],
        coupling: &Coupling,
        metric: &Metric,
        precise: &Effort,
        budget: &Budget,
    ) -> Result<Self> {
        let work = inverses.iter().map(InverseHessian::work).sum();
        let rows = coupling.row_count();
        let variables = inverses.iter().map(InverseHessian::size).sum();
        let (mut prices, mut answers, mut product) = (vec![0.0; variables], vec![0.0; variables], vec![0.0; rows]);

        let plain = largest_eigenvalue(rows, precise, budget, |vector, image| {
            coupling.prices(vector, &mut prices);
            respond(inverses, work, &prices, &mut answers);
            coupling.apply(&answers, image);
        })?;

        let preconditioned = largest_eigenvalue(variables, &ROUGH, budget, |vector, image| {
            project(coupling, metric, vector, &mut product, &mut prices);
            respond(inverses, work, &prices, &mut answers);
            project(coupling, metric, &answers, &mut product, image);
        })?;
        Ok(Self { plain, preconditioned })
    }
}

/// image ← Aᵀ(AAᵀ)⁻¹A·vector, by way of `product`, which has an entry for each row.
fn project(coupling: &Coupling, metric: &Metric, vector: &[f64], product: &mut [f64], image: &mut [f64]) {
    coupling.apply(vector, product);
    metric.apply(product);
    coupling.prices(product, image);
}

/// The geometric mean of the curvatures that are not 0.
fn usual_curvature(primal: &Primal) -> f64 {
    let logs: Vec<f64> = primal
        .agents
        .iter()
        .flat_map(Agent::apparent_curvatures)
        .filter(|curvature| *curvature > 0.0)
        .map(libm::log)
        .collect();
    libm::exp(logs.iter().sum::<f64>() / logs.len().max(1) as f64)
}

/// On a smooth dual, whether the quadratic part alone bounds the cost's curvature from below. A convex term only adds to it.
fn is_curved_by_its_quadratic(agent: &Agent) -> bool {
    agent.nonlinear.is_none() || agent.has_cones() && agent.hessian.is_positive_definite()
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2};

    use super::*;
    use crate::input::random::RandomConsensus;

    fn by_stretches(primal: &Primal, variables: usize) -> f64 {
        1.0 / DualCurvature::at(primal, &Metric::Chain { variables }, DualKind::Smooth, None, &Budget::unlimited())
            .unwrap()
            .step
    }

    #[test]
    fn stretches_of_a_long_chain_find_its_largest_curvature() {
        let primal =
            RandomConsensus { agents: 5_100, variables: 4, seed: 1, conditioning: 10.0, bound: 2.0 }.generate();
        let all: Vec<InverseHessian> = primal.agents.iter().map(|agent| inverse_hessian(agent, None, 0.0)).collect();
        let whole =
            Largest::of(&all, &primal.coupling, &Metric::Chain { variables: 4 }, &PRECISE, &Budget::unlimited())
                .unwrap();
        assert!((by_stretches(&primal, 4) / whole.plain - 1.0).abs() < 1e-11);

        // With H = I, L is that of a path's Laplacian, which is all but 4.
        let same = Agent::quadratic(Array2::eye(10), Array1::zeros(10), 0.0, 1.0);
        assert!((by_stretches(&Primal::consensus(vec![same; 2_100]), 10) / 4.0 - 1.0).abs() < 3e-5);
    }
}
