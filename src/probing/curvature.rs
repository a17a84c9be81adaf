//! The dual's largest curvature, L = λmax(A H⁻¹ Aᵀ), by Lanczos iteration.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array1, Array2};
use rayon::prelude::*;

use super::trial_prices::{self, Trials};
use crate::agents::solvers::large_box::LARGE;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::factor::Factor;
use crate::base::four::{Four, vectorised};
use crate::base::hessian::Hessian;
use crate::base::pass::pass;
use crate::base::seeded::Seeded;
use crate::base::vector::{dot, scale, with_size};
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::dual_kind::DualKind;
use crate::model::rows::metric::Metric;

/// A quartic's dual is infinitely curved at one point, so its steps are a tenth of what the mean curvature allows.
const QUARTIC_CAUTION: f64 = 10.0;

/// Another cost may be flatter on the way than where it was measured.
const SMOOTH_CAUTION: f64 = 3.0;

/// The share of its own curvature that stands in for a variable's in a flat direction.
const STAND_IN: f64 = 1e-3;

/// How far the stand-in for 1/L may lie from the step that a line search has found.
const MOST_BELOW_TRIED: f64 = 100.0;
const MOST_ABOVE_TRIED: f64 = 10.0;
const CHECK_EVERY: usize = 8;

/// Past this many rows, L is found to about 1e-5 at worst, which keeps the set-up in step with the problem's size.
const MANY_ROWS: usize = 20_000;

/// A long chain is measured in stretches of about this many numbers, which stay in the processor's cache.
const STRETCH_NUMBERS: usize = 50_000;

/// Identical agents are the worst case: a stretch of m falls short of the whole chain's L by (π/2m)².
const SHORTEST_STRETCH: usize = 500;
const OVERLAP: usize = 40;

/// In multiply-adds.
const WORTH_A_THREAD: usize = 200_000;

#[derive(Debug, Clone, Copy)]
pub struct DualCurvature {
    /// L, or `None` if an agent is not strongly convex.
    pub lipschitz: Option<f64>,
    /// 1/L, or what stands in for it.
    pub step: f64,
    /// The same in the metric (AAᵀ)⁻¹, to about a percent.
    pub preconditioned_step: f64,
}

enum InverseHessian {
    Dense(Array2<f64>),
    /// For a large agent, inverting would cost more than all the solves together.
    Factored(Factor),
    Diagonal(Array1<f64>),
    Scalar(f64),
}

struct Effort {
    tolerance: f64,
    iterations: usize,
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
        let inverses: Vec<InverseHessian> = curvatures.iter().map(|own| InverseHessian::Scalar(1.0 / own)).collect();
        let coupling = Coupling::Chain { agents: inverses.len(), variables: 1 };
        let metric = Metric::Chain { variables: 1 };
        let largest = Largest::of(
            &inverses,
            &coupling,
            &metric,
            &Effort { tolerance: 1e-14, iterations: 3_000 },
            &Budget::unlimited(),
        )?;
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
        let own = |index: usize| {
            inverse_hessian(&primal.agents[index], point.map(|point| &point[primal.span(index)]), flattest)
        };
        let inverses = |agents: Range<usize>| agents.into_par_iter().map(own).collect::<Vec<InverseHessian>>();
        let agents = primal.agents.len();
        let is_long = primal.coupling.row_count() > MANY_ROWS;
        let precise = Effort { tolerance: 1e-14, iterations: if is_long { 300 } else { 3_000 } };
        let largest = match primal.coupling {
            Coupling::Chain { variables, .. } if is_long && agents > SHORTEST_STRETCH => {
                let length = (STRETCH_NUMBERS / (variables * (variables + 8))).max(SHORTEST_STRETCH);
                let stretch = |first: usize| {
                    budget.reached("finding L", first as u64, agents as u64)?;
                    let own = first.min(agents.saturating_sub(length))..agents.min(first + length);
                    let coupling = Coupling::Chain { agents: own.len(), variables };
                    Largest::of(&inverses(own), &coupling, metric, &precise, &Budget::unlimited())
                };
                let firsts = (0..agents - OVERLAP).into_par_iter().step_by(length - OVERLAP);
                firsts.map(stretch).try_reduce(Largest::default, |one, other| Ok(one.max(other)))?
            }
            _ => Largest::of(&inverses(0..agents), &primal.coupling, metric, &precise, budget)?,
        };

        Ok(Self {
            lipschitz: point.is_none().then_some(largest.plain),
            step: 1.0 / largest.plain,
            preconditioned_step: 1.0 / largest.preconditioned,
        })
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

        let mut project = |vector: &[f64], image: &mut [f64]| {
            coupling.apply(vector, &mut product);
            metric.apply(&mut product);
            coupling.prices(&product, image);
        };
        let rough = Effort { tolerance: 5e-3, iterations: 40 };
        let preconditioned = largest_eigenvalue(variables, &rough, budget, |vector, image| {
            project(vector, &mut prices);
            respond(inverses, work, &prices, &mut answers);
            project(&answers, image);
        })?;
        Ok(Self { plain, preconditioned })
    }
}

/// The geometric mean of the curvatures that are not 0.
fn usual_curvature(primal: &Primal) -> f64 {
    let logs: Vec<f64> =
        primal.agents.iter().flat_map(Agent::apparent_curvatures).filter(|own| *own > 0.0).map(libm::log).collect();
    libm::exp(logs.iter().sum::<f64>() / logs.len().max(1) as f64)
}

/// On a smooth dual, whether the quadratic part alone bounds the cost's curvature from below. A convex term only adds to it.
fn is_curved_by_its_quadratic(agent: &Agent) -> bool {
    agent.nonlinear.is_none() || agent.has_cones() && agent.hessian.is_positive_definite()
}

/// Whether its cost is a quadratic, but for kinks.
fn has_one_hessian(agent: &Agent) -> bool {
    agent.nonlinear.is_none()
        || agent.formula().is_some_and(|own| own.all_terms().all(|term| term.atom.is_polyhedral()))
}

/// H⁻¹: how far the agent's answer moves for a change of price. Where that is infinite, something milder stands in.
/// With no point, H is that of the quadratic part.
fn inverse_hessian(agent: &Agent, point: Option<&[f64]>, flattest: f64) -> InverseHessian {
    let hessian = point.map_or(Cow::Borrowed(&agent.hessian), |point| agent.hessian_at(point));
    let is_quadratic = has_one_hessian(agent) || point.is_none();
    if !is_quadratic && flattest == 0.0 && agent.formula().is_some() && agent.curvatures().iter().all(|own| *own == 0.0)
    {
        return InverseHessian::Diagonal(
            QUARTIC_CAUTION / agent.apparent_curvatures().mapv(|own| if own > 0.0 { own } else { 1.0 }),
        );
    }
    let hessian = if is_quadratic { hessian } else { Cow::Owned(Hessian::Dense(&*hessian.dense() / SMOOTH_CAUTION)) };
    let is_linear = agent.has_linear_cost();
    let is_firm = is_quadratic && (flattest == 0.0 || !is_linear && agent.hessian.is_positive_definite());
    if is_firm && agent.size() == 1 {
        return InverseHessian::Scalar(1.0 / hessian[[0, 0]]);
    }
    let mut added = Array1::zeros(agent.size());
    if !is_firm {
        let curvatures = agent.curvatures();
        let apparent = agent.apparent_curvatures();
        let fallback = if flattest > 0.0 { flattest } else { 1.0 };
        added = Array1::from_shape_fn(agent.size(), |index| match curvatures[index] {
            // Where a cost is far flatter at this point than at the start, this point is what counts.
            own if own > 0.0 && hessian[[index, index]] > 0.0 => STAND_IN * own.min(1e3 * hessian[[index, index]]),
            own if own > 0.0 => STAND_IN * own,
            _ => apparent[index].max(fallback),
        });
    }
    if is_linear && !is_firm {
        return InverseHessian::Diagonal(added.recip());
    }
    if let Hessian::Diagonal(diagonal) = &*hessian {
        return InverseHessian::Diagonal((diagonal + added).recip());
    }
    match hessian.factor(|index| added[index]) {
        Some(Factor::Dense(factor)) if agent.size() < LARGE => InverseHessian::Dense(factor.inverse()),
        Some(factor) => InverseHessian::Factored(factor),
        None => InverseHessian::Diagonal((&hessian.diag().abs() + &added).recip()),
    }
}

impl InverseHessian {
    fn size(&self) -> usize {
        match self {
            Self::Dense(inverse) => inverse.nrows(),
            Self::Factored(factor) => factor.size(),
            Self::Diagonal(inverse) => inverse.len(),
            Self::Scalar(_) => 1,
        }
    }

    /// The multiply-adds of one product.
    fn work(&self) -> usize {
        match self {
            Self::Dense(inverse) => inverse.len(),
            Self::Factored(factor) => factor.work(),
            Self::Diagonal(_) | Self::Scalar(_) => self.size(),
        }
    }

    #[inline(always)]
    fn respond<const N: usize>(&self, prices: &[f64], answers: &mut [f64]) {
        let size = if N > 0 { N } else { prices.len() };
        let prices = &prices[..size];
        let answers = &mut answers[..size];
        match self {
            Self::Factored(factor) => {
                answers.copy_from_slice(prices);
                factor.solve(answers);
            }
            Self::Dense(inverse) => {
                for (answer, row) in answers.iter_mut().zip(inverse.as_slice().unwrap_or_default().chunks_exact(size)) {
                    *answer = dot(row, prices);
                }
            }
            Self::Scalar(inverse) => {
                for answer in answers {
                    *answer = inverse * prices[0];
                }
            }
            Self::Diagonal(inverse) => {
                for ((answer, inverse), price) in answers.iter_mut().zip(inverse).zip(prices) {
                    *answer = inverse * price;
                }
            }
        }
    }
}

fn respond(inverses: &[InverseHessian], work: usize, prices: &[f64], answers: &mut [f64]) {
    if inverses.len() > 1 && work > 2 * WORTH_A_THREAD {
        let (first, second) = inverses.split_at(inverses.len() / 2);
        let cut = first.iter().map(InverseHessian::size).sum();
        let prices = prices.split_at(cut);
        let answers = answers.split_at_mut(cut);
        rayon::join(
            || respond(first, work / 2, prices.0, answers.0),
            || respond(second, work / 2, prices.1, answers.1),
        );
        return;
    }
    vectorised(
        #[inline(always)]
        || {
            let mut start = 0;
            for inverse_hessian in inverses {
                let span = start..start + inverse_hessian.size();
                start = span.end;
                with_size!(span.len(), N => inverse_hessian.respond::<N>(&prices[span.clone()], &mut answers[span]));
            }
        },
    );
}

/// A long one is not drawn from normals, which would cost more than the search.
fn first_direction(size: usize) -> Vec<f64> {
    let mut random = Seeded::new(0, 0);
    if size <= MANY_ROWS {
        return random.direction(size);
    }
    let mut direction: Vec<f64> = (0..size).map(|_| random.between(-1.0, 1.0)).collect();
    let length = dot(&direction, &direction).sqrt();
    scale(&mut direction, 1.0 / length);
    direction
}

/// Losing orthogonality only repeats converged eigenvalues, so no basis is kept.
fn largest_eigenvalue(
    size: usize,
    effort: &Effort,
    budget: &Budget,
    mut apply: impl FnMut(&[f64], &mut [f64]),
) -> Result<f64> {
    let mut current = first_direction(size);
    let (mut previous, mut image) = (vec![0.0; size], vec![0.0; size]);
    let mut diagonal = Vec::new();
    let mut beside = vec![0.0];
    let mut estimate = 0.0;
    for iteration in 1..=effort.iterations {
        budget.reached("finding L", iteration as u64, effort.iterations as u64)?;
        apply(&current, &mut image);
        let back = beside[iteration - 1];
        let [rayleigh] = pass(&mut image, [&previous, &current], move |image, [previous, current]| {
            *image = *image - Four::all(back) * previous;
            [current * *image]
        });
        let [squared] = pass(&mut image, [&current], move |image, [current]| {
            *image = *image - Four::all(rayleigh) * current;
            [*image * *image]
        });
        diagonal.push(rayleigh);
        let remainder = squared.sqrt();
        if remainder <= 1e-10 * diagonal[0].abs() {
            break;
        }
        if iteration % CHECK_EVERY == 0 {
            let before = std::mem::replace(&mut estimate, tridiagonal_top(&diagonal, &beside));
            if estimate - before <= effort.tolerance * estimate {
                break;
            }
        }
        beside.push(remainder);
        scale(&mut image, 1.0 / remainder);
        std::mem::swap(&mut previous, &mut current);
        std::mem::swap(&mut current, &mut image);
    }
    Ok(tridiagonal_top(&diagonal, &beside))
}

/// Bisects for the smallest shift at which shift·I − T is positive definite. `beside[i]` joins rows i − 1 and i.
fn tridiagonal_top(diagonal: &[f64], beside: &[f64]) -> f64 {
    let is_above = |shift: f64| {
        let mut pivot = 1.0;
        diagonal.iter().zip(beside).all(|(diagonal, beside)| {
            pivot = shift - diagonal - beside * (beside / pivot);
            pivot > 0.0
        })
    };
    let mut low = diagonal.iter().copied().fold(0.0, f64::max);
    let mut high = low + 2.0 * beside.iter().copied().fold(0.0, f64::max);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if is_above(middle) { high = middle } else { low = middle }
    }
    low
}

#[cfg(test)]
mod tests {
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
        let effort = Effort { tolerance: 1e-14, iterations: 3_000 };
        let whole = Largest::of(&all, &primal.coupling, &Metric::Chain { variables: 4 }, &effort, &Budget::unlimited())
            .unwrap();
        assert!((by_stretches(&primal, 4) / whole.plain - 1.0).abs() < 1e-11);

        // With H = I, L is that of a path's Laplacian, which is all but 4.
        let same = Agent::quadratic(Array2::eye(10), Array1::zeros(10), 0.0, 1.0);
        assert!((by_stretches(&Primal::consensus(vec![same; 2_100]), 10) / 4.0 - 1.0).abs() < 3e-5);
    }
}
