//! A cutting-plane model of g, with a part for each agent. Each answer y gives the cut fᵢ(y) − (Aᵀλ)ᵢ·y ≥ gᵢ(λ).

mod exact;
mod warm;

use std::ops::Range;
use std::sync::Arc;

use super::average::Average;
use crate::base::sparse::{Entry, product};
use crate::base::vector::{add_scaled, sum};
use crate::messages::exchange::Reply;
use crate::messages::setup::Setup;
use crate::model::rows::coupling::{SparseRow, loads};

/// More agents than this share a part with their neighbours.
const MOST_PARTS: usize = 200;

/// A cut that has had no weight for this many rounds is dropped.
const IDLE_ROUNDS: u32 = 20;

/// About how many cuts are kept in all. Past that, those of least weight are merged.
const MOST_CUTS: usize = 1_500;

/// Up to this many rows, the programme is always solved exactly. Up to the second, it is where the warm search fails.
const FEW_ROWS: usize = 60;
const NOT_MANY_ROWS: usize = 500;
/// The warm search has failed unless it promises this share of g.
const LEAST_PROMISE: f64 = 1e-10;
/// A cut with less weight than this is idle.
const LEAST_WEIGHT: f64 = 1e-7;

/// The next λ, and what the model expects g to be there.
pub struct Proposal {
    pub multipliers: Vec<f64>,
    pub height: f64,
}

#[derive(Debug, Clone)]
struct Cut {
    answer: Arc<[f64]>,
    cost: f64,
    /// Aᵢy, by row.
    loads: Arc<[Entry]>,
    weight: f64,
    idle_rounds: u32,
}

#[derive(Debug, Clone)]
struct Part {
    agents: Range<usize>,
    cuts: Vec<Cut>,
}

#[derive(Debug, Clone)]
pub struct Cuts {
    setup: Arc<Setup>,
    rows: Arc<[SparseRow]>,
    /// A by columns.
    columns: Arc<[Vec<Entry>]>,
    parts: Vec<Part>,
}

impl Cut {
    fn at(&self, multipliers: &[f64]) -> f64 {
        self.cost - product(&self.loads, multipliers)
    }
}

fn lowest(cuts: &[Cut], multipliers: &[f64]) -> f64 {
    cuts.iter().map(|cut| cut.at(multipliers)).fold(f64::INFINITY, f64::min)
}

fn cut(columns: &[Vec<Entry>], answer: &[f64], cost: f64) -> Cut {
    Cut { answer: answer.into(), cost, loads: loads(columns, answer).into(), weight: 0.0, idle_rounds: 0 }
}

/// The mean of some cuts' answers and costs, by their weights.
fn mean(cuts: &[Cut]) -> (Vec<f64>, f64) {
    let total: f64 = cuts.iter().map(|cut| cut.weight).sum();
    let (mut answer, mut cost) = (vec![0.0; cuts[0].answer.len()], 0.0);
    for cut in cuts {
        let share = if total > 0.0 { cut.weight / total } else { 1.0 / cuts.len() as f64 };
        add_scaled(&mut answer, share, &cut.answer);
        cost += share * cut.cost;
    }
    (answer, cost)
}

impl Cuts {
    pub fn new(setup: &Arc<Setup>) -> Self {
        let rows = setup.coupling.to_rows();
        let agents = setup.agent_count();
        let columns = setup.coupling.to_columns(setup.corner.len());
        let count = agents.min(MOST_PARTS);
        let parts = (0..count)
            .map(|part| Part { agents: part * agents / count..(part + 1) * agents / count, cuts: Vec::new() })
            .collect();
        Self { setup: Arc::clone(setup), rows: rows.into(), columns: columns.into(), parts }
    }

    pub fn rows(&self) -> &[SparseRow] {
        &self.rows
    }

    pub fn add(&mut self, reply: &Reply) {
        let most = (MOST_CUTS / self.parts.len()).min(2 * self.rows.len() + 10);
        for Part { agents, cuts } in &mut self.parts {
            let span = self.setup.offsets[agents.start]..self.setup.offsets[agents.end];
            let columns = &self.columns[span.clone()];
            let answer = &reply.answers[span];
            let repeated = cuts.iter().find(|cut| *cut.answer == *answer).map_or(0.0, |cut| cut.weight);
            cuts.retain(|cut| cut.idle_rounds <= IDLE_ROUNDS && *cut.answer != *answer);
            if cuts.len() >= most {
                cuts.sort_by(|a, b| b.weight.total_cmp(&a.weight));
                let merged = cuts.split_off(most - 2);
                let (answer, cost) = mean(&merged);
                cuts.push(Cut { weight: merged.iter().map(|cut| cut.weight).sum(), ..cut(columns, &answer, cost) });
            }
            cuts.push(Cut { weight: repeated, ..cut(columns, answer, sum(&reply.values[agents.clone()])) });
        }
    }

    /// λ·b
    fn paid(&self, multipliers: &[f64]) -> f64 {
        self.rows.iter().zip(multipliers).map(|(row, &multiplier)| multiplier * row.target(0.0, multiplier)).sum()
    }

    /// The model's value, which is at least g(λ).
    fn at(&self, multipliers: &[f64]) -> f64 {
        self.paid(multipliers) + self.parts.iter().map(|part| lowest(&part.cuts, multipliers)).sum::<f64>()
    }

    /// Maximises the model less Σ (λᵣ − centreᵣ)²/2tᵣ. `best` is g at the centre, and `gain` about what that will promise.
    pub fn maximise(&mut self, centre: &[f64], steps: &[f64], best: f64, gain: f64) -> Option<Proposal> {
        let rows = self.rows.len();
        let warm = (rows > FEW_ROWS).then(|| self.maximise_warm(centre, steps, best));
        let proposal = match warm {
            Some(proposal)
                if rows > NOT_MANY_ROWS || self.at(&proposal.multipliers) > best + LEAST_PROMISE * best.abs() =>
            {
                proposal
            }
            _ => {
                let multipliers = self.maximise_exactly(centre, steps, gain)?;
                Proposal { height: self.at(&multipliers), multipliers }
            }
        };
        for cut in self.parts.iter_mut().flat_map(|part| &mut part.cuts) {
            cut.idle_rounds = if cut.weight > LEAST_WEIGHT { 0 } else { cut.idle_rounds + 1 };
        }
        Some(proposal)
    }

    /// The agents' past answers, by the weights of the last maximisation.
    pub fn mixture(&self, weight: f64) -> Average {
        let (answers, costs): (Vec<Vec<f64>>, Vec<f64>) = self.parts.iter().map(|part| mean(&part.cuts)).unzip();
        Average::new(answers.concat(), sum(&costs), weight)
    }
}
