//! The numbers of one round, as a student would write them down.

use serde::Serialize;

use crate::model::outline::Outline;
use crate::run::Run;
use crate::run::record::Record;

/// All is in the user's own sign, and prices are as every screen shows them.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Working {
    pub k: u64,
    pub prices: Vec<f64>,
    /// A row for each agent.
    pub answers: Vec<Vec<f64>>,
    /// g
    pub bound: f64,
    /// A plain step is price + step·excess, stopped at 0 on a row with one side.
    pub excess: Vec<f64>,
    pub step: f64,
}

/// What it takes to work a round out later.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub record: Record,
    pub multipliers: Vec<f64>,
    pub answers: Vec<f64>,
}

impl Sample {
    pub fn of(run: &Run) -> Self {
        Self { record: *run.record(), multipliers: run.multipliers().into(), answers: run.latest_answers().into() }
    }

    /// The same in memory that is there already.
    pub fn retake(&mut self, run: &Run) {
        self.record = *run.record();
        self.multipliers.copy_from_slice(run.multipliers());
        self.answers.copy_from_slice(run.latest_answers());
    }

    pub fn working(&self, outline: &Outline) -> Working {
        let mut slope = vec![0.0; self.multipliers.len()];
        outline.coupling.slope(&self.answers, &self.multipliers, &mut slope);
        // The server's s hides the room that is left in a row with no price, and a pencil does not.
        for (own, row) in slope.iter_mut().zip(outline.coupling.general_rows()) {
            if row.lower.is_infinite() != row.upper.is_infinite() {
                *own = row.dot(&self.answers) - row.demand();
            }
        }
        Working {
            k: self.record.iteration,
            prices: outline.row_prices(&self.multipliers),
            answers: (0..outline.agent_count()).map(|agent| self.answers[outline.shown_span(agent)].into()).collect(),
            bound: outline.sense.apply(self.record.dual_value),
            excess: slope.iter().enumerate().map(|(row, own)| outline.price(row, -own)).collect(),
            step: self.record.step,
        }
    }
}
