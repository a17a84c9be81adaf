//! Agents whose variables are all whole, with a linear cost and no own row: each variable goes to its cheaper end.

use std::sync::Arc;

use crate::model::primal::Primal;

/// All their numbers lie in flat lists, so that a round is one pass.
#[derive(Debug, Clone)]
pub struct Ends {
    costs: Arc<[f64]>,
    lower: Arc<[f64]>,
    upper: Arc<[f64]>,
    constants: Arc<[f64]>,
}

impl Ends {
    /// `None` unless every agent is a single such variable with both its bounds.
    pub fn of(primal: &Primal) -> Option<Self> {
        let agents = || primal.agents.iter();
        let are_single =
            agents().all(|own| own.size() == 1 && own.integers() == [0] && own.rows().is_empty() && !own.is_open(0));
        are_single.then(|| Self {
            costs: agents().map(|own| own.linear[0]).collect(),
            lower: primal.lower().into(),
            upper: primal.upper().into(),
            constants: agents().map(|own| own.constant).collect(),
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
