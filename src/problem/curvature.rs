//! The dual's largest curvature, L = λmax(A H⁻¹ Aᵀ), by Lanczos iteration.

use ndarray::{Array1, Array2, CowArray};
use rayon::prelude::*;

use super::agent::{Agent, Shape};
use super::cholesky::{Cholesky, is_positive_definite};
use super::metric::Metric;
use super::primal::Primal;
use super::terrain::Terrain;
use crate::base::error::Result;
use crate::base::progress::Watcher;
use crate::base::seeded::Seeded;
use crate::base::vector::{add_scaled, dot, norm, scale};

/// A quartic's dual is infinitely curved at one point, so its steps are a tenth of what the mean curvature allows.
const QUARTIC_CAUTION: f64 = 10.0;
/// Another cost may be flatter on the way than at the optimum.
const SMOOTH_CAUTION: f64 = 3.0;
/// The share of its own curvature that stands in for a variable's in a flat direction.
const STAND_IN: f64 = 1e-3;
const CHECK_EVERY: usize = 8;

#[derive(Debug, Clone, Copy)]
pub struct Curvature {
    /// L, or `None` if an agent is not strongly convex.
    pub lipschitz: Option<f64>,
    /// 1/L, or what stands in for it.
    pub step: f64,
    /// The same in the metric (AAᵀ)⁻¹, to about a percent.
    pub preconditioned_step: f64,
}

enum Compliance {
    Dense(Array2<f64>),
    Diagonal(Array1<f64>),
}

struct Effort {
    tolerance: f64,
    iterations: usize,
}

impl Curvature {
    /// A cost that is not quadratic is measured at `optimum`.
    pub fn new(
        primal: &Primal,
        metric: &Metric,
        terrain: Terrain,
        optimum: &[f64],
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let flattest = if terrain == Terrain::Smooth { 0.0 } else { usual_curvature(primal) };
        let own = |(index, agent): (usize, &Agent)| compliance(agent, &optimum[primal.span(index)], flattest);
        let compliances: Vec<Compliance> = primal.agents.par_iter().enumerate().map(own).collect();
        let (coupling, rows, variables) = (&primal.coupling, primal.coupling.row_count(), primal.variable_count());
        let (mut prices, mut answers, mut product) = (vec![0.0; variables], vec![0.0; variables], vec![0.0; rows]);

        // Identical agents on a long chain converge slowly; the cap keeps set-up linear in m, at an error near 1e-5.
        let precise = Effort { tolerance: 1e-14, iterations: if rows > 20_000 { 300 } else { 3_000 } };
        let plain = largest_eigenvalue(rows, &precise, watcher, |vector, image| {
            coupling.prices(vector, &mut prices);
            respond(&compliances, &primal.offsets, &prices, &mut answers);
            coupling.apply(&answers, image);
        })?;

        let mut project = |vector: &[f64], image: &mut [f64]| {
            coupling.apply(vector, &mut product);
            metric.apply(&mut product);
            coupling.prices(&product, image);
        };
        let rough = Effort { tolerance: 5e-3, iterations: 40 };
        let preconditioned = largest_eigenvalue(variables, &rough, watcher, |vector, image| {
            project(vector, &mut prices);
            respond(&compliances, &primal.offsets, &prices, &mut answers);
            project(&answers, image);
        })?;

        let finite = terrain == Terrain::Smooth && primal.agents.iter().all(|agent| agent.hessian().is_some());
        Ok(Self { lipschitz: finite.then_some(plain), step: 1.0 / plain, preconditioned_step: 1.0 / preconditioned })
    }
}

/// The geometric mean of the curvatures that are not 0.
fn usual_curvature(primal: &Primal) -> f64 {
    let logs: Vec<f64> =
        primal.agents.iter().flat_map(Agent::apparent_curvatures).filter(|own| *own > 0.0).map(libm::log).collect();
    libm::exp(logs.iter().sum::<f64>() / logs.len().max(1) as f64)
}

/// H⁻¹: how far the agent's answer moves for a change of price. Where that is infinite, something milder stands in.
fn compliance(agent: &Agent, optimum: &[f64], flattest: f64) -> Compliance {
    let hessian = match &agent.shape {
        Shape::Quartic { .. } => return Compliance::Diagonal(QUARTIC_CAUTION / agent.curvatures()),
        Shape::Quadratic { hessian } => CowArray::from(hessian),
        Shape::Smooth { .. } => (&agent.hessian_at(optimum) / SMOOTH_CAUTION).into(),
    };
    let is_firm = agent.hessian().is_some_and(|hessian| flattest == 0.0 || is_positive_definite(hessian));
    let mut added = Array1::zeros(agent.size());
    if !is_firm {
        let (curvatures, apparent) = (agent.curvatures(), agent.apparent_curvatures());
        let fallback = if flattest > 0.0 { flattest } else { 1.0 };
        added = Array1::from_shape_fn(agent.size(), |index| match curvatures[index] {
            own if own > 0.0 => STAND_IN * own,
            _ => apparent[index].max(fallback),
        });
    }
    let entry = |row: usize, column: usize| hessian[[column, row]] + if row == column { added[row] } else { 0.0 };
    match Cholesky::new(agent.size(), entry) {
        Some(factor) => Compliance::Dense(factor.inverse()),
        None => Compliance::Diagonal(1.0 / (&hessian.diag().abs() + &added)),
    }
}

fn respond(compliances: &[Compliance], offsets: &[usize], prices: &[f64], answers: &mut [f64]) {
    for (compliance, span) in compliances.iter().zip(offsets.windows(2)) {
        let (prices, answers) = (&prices[span[0]..span[1]], answers[span[0]..span[1]].iter_mut());
        match compliance {
            Compliance::Dense(inverse) => {
                let rows = inverse.as_slice().unwrap_or_default().chunks_exact(prices.len());
                answers.zip(rows).for_each(|(answer, row)| *answer = dot(row, prices));
            }
            Compliance::Diagonal(inverse) => {
                answers.zip(inverse).zip(prices).for_each(|((answer, inverse), price)| *answer = inverse * price);
            }
        }
    }
}

/// Losing orthogonality only repeats converged eigenvalues, so no basis is kept.
fn largest_eigenvalue(
    size: usize,
    effort: &Effort,
    watcher: &dyn Watcher,
    mut apply: impl FnMut(&[f64], &mut [f64]),
) -> Result<f64> {
    let mut current = Seeded::new(0, 0).direction(size);
    let (mut previous, mut image) = (vec![0.0; size], vec![0.0; size]);
    let (mut diagonal, mut beside) = (Vec::new(), vec![0.0]);
    let mut estimate = 0.0;
    for iteration in 1..=effort.iterations {
        watcher.reached("finding L", iteration as u64, effort.iterations as u64)?;
        apply(&current, &mut image);
        add_scaled(&mut image, -beside[iteration - 1], &previous);
        let rayleigh = dot(&current, &image);
        add_scaled(&mut image, -rayleigh, &current);
        diagonal.push(rayleigh);
        let remainder = norm(&image);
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
