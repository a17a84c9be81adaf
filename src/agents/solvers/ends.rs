//! Agents whose variables are all whole, with a linear cost and no own row: each variable goes to its cheaper end.

use std::sync::Arc;

use crate::model::agent::Agent;
use crate::model::primal::Primal;

/// All their numbers lie in flat lists, so that a round is one pass.
#[derive(Debug, Clone)]
pub struct Ends {
    costs: Arc<[f64]>,
    lower: Arc<[f64]>,
    upper: Arc<[f64]>,
    constants: Arc<[f64]>,
}

fn is_one_bounded_integer(agent: &Agent) -> bool {
    agent.size() == 1 && agent.integers() == [0] && agent.rows().is_empty() && !agent.is_open(0)
}

impl Ends {
    /// `None` unless every agent is a single such variable with both its bounds.
    pub fn of(primal: &Primal) -> Option<Self> {
        if !primal.agents.iter().all(is_one_bounded_integer) {
            return None;
        }
        Some(Self {
            costs: primal.agents.iter().map(|agent| agent.linear[0]).collect(),
            lower: primal.lower().into(),
            upper: primal.upper().into(),
            constants: primal.agents.iter().map(|agent| agent.constant).collect(),
        })
    }

    pub fn respond(&self, prices: &[f64], answers: &mut [f64], values: &mut [f64]) {
        let ends = self.lower.iter().zip(&*self.upper);
        for (answer, ((price, cost), (&lower, &upper))) in
            answers.iter_mut().zip(prices.iter().zip(&*self.costs).zip(ends))
        {
            *answer = if price > cost { upper } else { lower };
        }
        for (value, ((answer, cost), constant)) in
            values.iter_mut().zip(answers.iter().zip(&*self.costs).zip(&*self.constants))
        {
            *value = cost * answer + constant;
        }
    }
}
