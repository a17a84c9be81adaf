//! H⁻¹ for each agent: how far its answer moves for a change of price.

use std::borrow::Cow;

use ndarray::{Array1, Array2};

use crate::agents::solvers::large_box::LARGE;
use crate::base::factor::Factor;
use crate::base::four::vectorised;
use crate::base::hessian::Hessian;
use crate::base::vector::{dot, with_size};
use crate::model::agent::Agent;

/// A quartic's dual is infinitely curved at one point, so its steps are a tenth of what the mean curvature allows.
const QUARTIC_CAUTION: f64 = 10.0;

/// Another cost may be flatter on the way than where it was measured.
const SMOOTH_CAUTION: f64 = 3.0;

/// The share of its own curvature that stands in for a variable's in a flat direction.
const STAND_IN: f64 = 1e-3;

/// In multiply-adds.
const WORTH_A_THREAD: usize = 200_000;

pub enum InverseHessian {
    Dense(Array2<f64>),
    /// For a large agent, inverting would cost more than all the solves together.
    /// The box keeps the other forms small, since there may be a million of them.
    Factored(Box<Factor>),
    Diagonal(Array1<f64>),
    Scalar(f64),
}

/// Whether its cost is a quadratic, but for kinks.
pub fn has_one_hessian(agent: &Agent) -> bool {
    agent.nonlinear.is_none()
        || agent.formula().is_some_and(|formula| formula.all_terms().all(|term| term.atom.is_polyhedral()))
}

/// H⁻¹: how far the agent's answer moves for a change of price. Where that is infinite, something milder stands in.
/// With no point, H is that of the quadratic part.
pub fn inverse_hessian(agent: &Agent, point: Option<&[f64]>, flattest: f64) -> InverseHessian {
    let hessian = point.map_or(Cow::Borrowed(&agent.hessian), |point| agent.hessian_at(point));
    let is_quadratic = has_one_hessian(agent) || point.is_none();
    let may_be_a_quartic = !is_quadratic && flattest == 0.0 && agent.formula().is_some();
    if may_be_a_quartic && agent.curvatures().iter().all(|curvature| *curvature == 0.0) {
        let curvatures = agent.apparent_curvatures().mapv(|curvature| if curvature > 0.0 { curvature } else { 1.0 });
        return InverseHessian::Diagonal(QUARTIC_CAUTION / curvatures);
    }
    let hessian = if is_quadratic { hessian } else { Cow::Owned(Hessian::Dense(&*hessian.dense() / SMOOTH_CAUTION)) };
    let is_linear = agent.has_linear_cost();
    let is_firm = is_quadratic && (flattest == 0.0 || !is_linear && agent.hessian.is_positive_definite());
    if is_firm && agent.size() == 1 {
        return InverseHessian::Scalar(1.0 / hessian[[0, 0]]);
    }
    let added = if is_firm { Array1::zeros(agent.size()) } else { stand_ins(agent, &hessian, flattest) };
    if is_linear && !is_firm {
        return InverseHessian::Diagonal(added.recip());
    }
    if let Hessian::Diagonal(diagonal) = &*hessian {
        return InverseHessian::Diagonal((diagonal + added).recip());
    }
    match hessian.factor(|index| added[index]) {
        Some(Factor::Dense(factor)) if agent.size() < LARGE => InverseHessian::Dense(factor.inverse()),
        Some(factor) => InverseHessian::Factored(Box::new(factor)),
        None => InverseHessian::Diagonal((&hessian.diag().abs() + &added).recip()),
    }
}

/// What is added to each variable's curvature, for a cost that may be flat in some direction.
fn stand_ins(agent: &Agent, hessian: &Hessian, flattest: f64) -> Array1<f64> {
    let at_the_start = agent.curvatures();
    let apparent = agent.apparent_curvatures();
    let fallback = if flattest > 0.0 { flattest } else { 1.0 };
    Array1::from_shape_fn(agent.size(), |index| {
        let here = hessian[[index, index]];
        if at_the_start[index] > 0.0 && here > 0.0 {
            // Where a cost is far flatter at this point than at the start, this point is what counts.
            STAND_IN * at_the_start[index].min(1e3 * here)
        } else if at_the_start[index] > 0.0 {
            STAND_IN * at_the_start[index]
        } else {
            apparent[index].max(fallback)
        }
    })
}

impl InverseHessian {
    pub fn size(&self) -> usize {
        match self {
            Self::Dense(inverse) => inverse.nrows(),
            Self::Factored(factor) => factor.size(),
            Self::Diagonal(inverse) => inverse.len(),
            Self::Scalar(_) => 1,
        }
    }

    /// The multiply-adds of one product.
    pub fn work(&self) -> usize {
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

/// answers ← H⁻¹·prices, for all the agents. `work` is the sum of theirs.
pub fn respond(inverses: &[InverseHessian], work: usize, prices: &[f64], answers: &mut [f64]) {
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
