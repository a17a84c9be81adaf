//! The numbers of one round, as a student would write them down.

use serde::Serialize;

use crate::base::error::Result;
use crate::base::limits;
use crate::model::outline::Outline;
use crate::run::Run;
use crate::run::record::Record;
use crate::server::update::State;

/// All is in the user's own sign, and prices are as every screen shows them. What is not known is NaN, which is written
/// as `null`, a dash or an empty cell.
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
    /// For `parallel-admm`, with a row for each agent.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub z: Vec<Vec<f64>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub u: Vec<Vec<f64>>,
    /// For `cutting-plane`: the best that its cuts allow, and the weight of each round's answers so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<f64>,
}

/// What it takes to work a round out later.
#[derive(Debug, Clone, PartialEq)]
pub struct Sample {
    pub record: Record,
    pub multipliers: Vec<f64>,
    pub answers: Vec<f64>,
    /// ADMM's rounds say nothing of a g that is −∞ for most λ.
    pub has_a_bound: bool,
    pub state: State,
}

fn has_a_bound(run: &Run) -> bool {
    run.problem().criterion.has_a_bound() || !run.method().rule.needs.has_a_square()
}

impl Working {
    /// A round takes about 100 bytes a number, as numbers and then as text.
    pub fn check_memory(rounds: usize, outline: &Outline) -> Result<()> {
        let numbers = outline.variable_count() + 2 * outline.coupling.row_count();
        limits::check_memory(100.0 * rounds as f64 * numbers as f64, "the working of so many rounds")
    }
}

impl Sample {
    pub fn of(run: &Run) -> Self {
        Self {
            record: *run.record(),
            multipliers: run.multipliers().into(),
            answers: run.latest_answers().into(),
            has_a_bound: has_a_bound(run),
            state: run.state(),
        }
    }

    /// The same in memory that is there already.
    pub fn retake(&mut self, run: &Run) {
        self.record = *run.record();
        self.has_a_bound = has_a_bound(run);
        self.state = run.state();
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
        let is_answered = !self.answers.iter().any(|value| value.is_nan());
        let by_agent = |values: &[f64]| {
            if values.is_empty() { Vec::new() } else { outline.parts(values).map(Vec::from).collect() }
        };
        let mut weights = Vec::new();
        if self.state.model.is_some() {
            weights = vec![0.0; self.record.iteration as usize + 1];
            for weight in &self.state.weights {
                weights[(self.record.iteration as usize).saturating_sub(weight.age)] = weight.share;
            }
        }
        Working {
            z: by_agent(&self.state.consensus),
            u: by_agent(&self.state.scaled_prices),
            model: self.state.model.map(|model| outline.sense.apply(model)),
            weights,
            k: self.record.iteration,
            prices: outline.row_prices(&self.multipliers),
            answers: (0..outline.agent_count()).map(|agent| self.answers[outline.shown_span(agent)].into()).collect(),
            bound: if is_answered && self.has_a_bound { outline.sense.apply(self.record.dual_value) } else { f64::NAN },
            excess: slope.iter().enumerate().map(|(row, own)| outline.price(row, -own)).collect(),
            step: if is_answered { self.record.step } else { f64::NAN },
        }
    }
}
