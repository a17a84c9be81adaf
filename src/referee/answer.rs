//! The answer ŷ that the agents' y stand for, and how wrong it is.

use std::borrow::Cow;

use crate::base::error::Result;
use crate::base::vector::mean_of_parts;
use crate::model::agent::{Agent, Shape};
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::model::shared_box::SharedBox;
use crate::run::problem::Problem;

/// An answer's error above this is worth a warning, and the user's own problems run until theirs is below it.
pub const USUAL_ACCURACY: f64 = 0.01;

/// What agents that must agree have in common.
#[derive(Debug, Clone)]
pub struct Agreement {
    shared: SharedBox,
    /// The sum of the costs, where they are all quadratic.
    total: Option<Agent>,
}

impl Agreement {
    pub fn of(primal: &Primal) -> Result<Option<Self>> {
        let Coupling::Chain { variables, .. } = primal.coupling else { return Ok(None) };
        Ok(Some(Self { shared: SharedBox::new(primal, variables)?, total: sum_of_quadratics(&primal.agents) }))
    }
}

fn sum_of_quadratics(agents: &[Agent]) -> Option<Agent> {
    let mut total = agents.first().filter(|_| agents.iter().all(Agent::is_quadratic))?.clone();
    for agent in &agents[1..] {
        let (Shape::Quadratic { hessian: sum }, Shape::Quadratic { hessian }) = (&mut total.shape, &agent.shape) else {
            return None;
        };
        *sum += hessian;
        total.linear += &agent.linear;
        total.constant += agent.constant;
    }
    Some(total)
}

impl Problem {
    /// ŷ: in consensus the agents' mean, within their common box, and otherwise their y as it is.
    pub(crate) fn answer<'a>(&self, answers: &'a [f64]) -> Cow<'a, [f64]> {
        let Some(Agreement { shared, .. }) = &self.agreement else { return answers.into() };
        let mut mean = mean_of_parts(answers, shared.lower.len());
        for (index, value) in mean.iter_mut().enumerate() {
            *value = value.clamp(shared.lower[index], shared.upper[index]);
        }
        mean.into()
    }

    /// For a table, how far the RMSE is from the optimum's. Otherwise the worst of the cost and the rows.
    pub(crate) fn answer_error(&self, answers: &[f64]) -> f64 {
        let answer = self.answer(answers);
        if let Some(regression) = self.regression.as_ref().filter(|regression| regression.is_least_squares()) {
            return regression.error(&answer, &self.optimum.point[..answer.len()]);
        }
        let cost = match &self.agreement {
            Some(Agreement { total: Some(total), .. }) => total.value(&answer),
            Some(_) => self.primal.agents.iter().map(|agent| agent.value(&answer)).sum(),
            None => self.primal.value(&answer),
        };
        let of_cost = (cost - self.optimum()).abs() / self.optimum.scale();
        match &self.primal.coupling {
            Coupling::Chain { .. } => of_cost,
            Coupling::General { rows } => rows.iter().map(|row| violation(row, &answer)).fold(of_cost, f64::max),
        }
    }
}

fn violation(row: &SparseRow, point: &[f64]) -> f64 {
    let terms: f64 = row.entries.iter().map(|entry| (entry.value * point[entry.column]).abs()).sum();
    let load = row.dot(point);
    let target = row.target(load, 0.0);
    (load - target).abs() / terms.max(target.abs()).max(1.0)
}
