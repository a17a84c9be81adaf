//! Quadratic consensus is one small box-constrained problem, whatever the number of agents.

use ndarray::{Array1, Array2};

use super::solution::Candidate;
use crate::agents::solvers;
use crate::base::cholesky::{Cholesky, is_positive_definite};
use crate::base::error::{Error, Result};
use crate::base::hessian::LONG;
use crate::model::agent::Agent;
use crate::model::agreement::Agreement;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;

/// A singular sum is pulled towards its last answer by this share of its curvature, again and again.
const PULL: f64 = 1e-10;
const PULLS: usize = 20;

/// `None` if a cost is not quadratic, or the sum is flat along a variable, or singular on an open box.
pub fn solve(primal: &Primal, shared: &Agreement, dual_kind: DualKind) -> Result<Option<Candidate>> {
    let Some(total) = &shared.total else { return Ok(None) };
    let agreed = if total.hessian.is_dense() || total.size() < LONG {
        minimise_dense(&total.hessian.dense(), &total.linear, shared, dual_kind)?
    } else if dual_kind == DualKind::Smooth && !total.hessian.fills_in() {
        let on_the_shared_box = Agent { lower: shared.lower.clone(), upper: shared.upper.clone(), ..total.clone() };
        Some(solvers::minimiser(&on_the_shared_box).into())
    } else {
        None
    };
    let Some(agreed) = agreed else { return Ok(None) };
    let total_gradient = total.hessian.dot(agreed.view()) + &total.linear;
    let point = agreed.to_vec().repeat(primal.agents.len());
    Ok(Some(Candidate { multipliers: multipliers(primal, &point, &total_gradient), point }))
}

fn minimise_dense(
    hessian: &Array2<f64>,
    linear: &Array1<f64>,
    shared: &Agreement,
    dual_kind: DualKind,
) -> Result<Option<Array1<f64>>> {
    let variables = linear.len();
    let is_closed = shared.lower.iter().chain(&shared.upper).all(|bound| bound.is_finite());
    // Under a smooth dual every Hessian is positive definite, and so is their sum.
    let agreed = if dual_kind == DualKind::Smooth || is_positive_definite(hessian) {
        minimise(hessian, linear, shared)?
    } else if is_closed && hessian.diag().iter().all(|&curvature| curvature > 0.0) {
        let pulls = PULL * &hessian.diag();
        let stiff = hessian + &Array2::from_diag(&pulls);
        (0..PULLS).try_fold(Array1::zeros(variables), |last, _| minimise(&stiff, &(linear - &pulls * &last), shared))?
    } else {
        return Ok(None);
    };
    Ok(Some(agreed))
}

/// Block principal pivoting (Júdice and Pires), which falls back on single pivots when it stops gaining.
fn minimise(hessian: &Array2<f64>, linear: &Array1<f64>, shared: &Agreement) -> Result<Array1<f64>> {
    const PATIENCE: usize = 10;
    let size = linear.len();
    let mut held: Vec<Option<f64>> = vec![None; size];
    let (mut fewest, mut idle) = (usize::MAX, 0);
    for _ in 0..1_000 + 100 * size {
        let point = minimise_free(hessian, linear, &held)?;
        let gradient = hessian.dot(&point) + linear;
        let rounding = (hessian.abs().dot(&point.abs()) + linear.abs()) * 1e-13;
        let wrong = |&index: &usize| match held[index] {
            None => point[index] < shared.lower[index] || point[index] > shared.upper[index],
            Some(bound) if gradient[index] > rounding[index] => bound > shared.lower[index],
            Some(bound) => gradient[index] < -rounding[index] && bound < shared.upper[index],
        };
        let mut changes: Vec<usize> = (0..size).filter(wrong).collect();
        if changes.is_empty() {
            return Ok(point);
        }
        (fewest, idle) = if changes.len() < fewest { (changes.len(), 0) } else { (fewest, idle + 1) };
        if idle > PATIENCE {
            changes.truncate(1);
        }
        for index in changes {
            held[index] = held[index].is_none().then(|| point[index].clamp(shared.lower[index], shared.upper[index]));
        }
    }
    Err(ill_conditioned())
}

fn minimise_free(hessian: &Array2<f64>, linear: &Array1<f64>, held: &[Option<f64>]) -> Result<Array1<f64>> {
    let free: Vec<usize> = (0..held.len()).filter(|&index| held[index].is_none()).collect();
    let mut point: Array1<f64> = held.iter().map(|bound| bound.unwrap_or(0.0)).collect();
    let factor = Cholesky::new(free.len(), |row, column| hessian[[free[column], free[row]]]);
    let factor = factor.ok_or_else(ill_conditioned)?;
    // The second pass is iterative refinement.
    for _ in 0..2 {
        let gradient = hessian.dot(&point) + linear;
        let mut correction: Vec<f64> = free.iter().map(|&index| gradient[index]).collect();
        factor.solve(&mut correction);
        for (&index, correction) in free.iter().zip(correction) {
            point[index] -= correction;
        }
    }
    Ok(point)
}

fn ill_conditioned() -> Error {
    Error::Failure("the sum of the objectives is too ill-conditioned to find its optimum".into())
}

/// Each agent's price is its gradient, less an equal share of what the bound holds back; λ* sums them along the chain.
fn multipliers(primal: &Primal, point: &[f64], total_gradient: &Array1<f64>) -> Vec<f64> {
    let variables = total_gradient.len();
    let is_holding = |agent: usize, variable: usize| {
        let agent = &primal.agents[agent];
        point[variable] == if total_gradient[variable] > 0.0 { agent.lower[variable] } else { agent.upper[variable] }
    };
    let holders: Vec<usize> = (0..variables)
        .map(|variable| (0..primal.agents.len()).filter(|&agent| is_holding(agent, variable)).count())
        .collect();
    let mut running = vec![0.0; variables];
    let mut multipliers = Vec::with_capacity(primal.coupling.row_count());
    for (index, (agent, span)) in primal.parts().enumerate().take(primal.agents.len() - 1) {
        for (variable, gradient) in agent.gradient(&point[span]).iter().enumerate() {
            let share = total_gradient[variable] / holders[variable] as f64;
            running[variable] += gradient - if is_holding(index, variable) { share } else { 0.0 };
        }
        multipliers.extend_from_slice(&running);
    }
    multipliers
}
