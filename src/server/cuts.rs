//! A cutting-plane model of g, with a part for each agent. Each answer y gives the cut fᵢ(y) − (Aᵀλ)ᵢ·y ≥ gᵢ(λ).

use std::ops::Range;
use std::sync::Arc;

use super::average::Average;
use crate::base::conic::{Finding, Programme};
use crate::base::progress::Interrupt;
use crate::base::sparse::{Entry, product, term, tidy};
use crate::base::vector::{add_scaled, sum};
use crate::messages::exchange::Reply;
use crate::messages::setup::Setup;
use crate::model::rows::coupling::SparseRow;

/// More agents than this share a part with their neighbours.
const MOST_PARTS: usize = 200;

/// A cut that has had no weight for this many rounds is dropped.
const IDLE_ROUNDS: u32 = 20;

/// About how many cuts are kept in all. Past that, those of least weight are merged.
const MOST_CUTS: usize = 1_500;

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
    let terms = columns.iter().zip(answer).filter(|(_, value)| **value != 0.0);
    let mut loads: Vec<Entry> = terms
        .flat_map(|(column, value)| column.iter().map(move |entry| term(entry.column, entry.value * value)))
        .collect();
    tidy(&mut loads);
    Cut { answer: answer.into(), cost, loads: loads.into(), weight: 1.0, idle_rounds: 0 }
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
        let (rows, agents) = (setup.coupling.to_rows(), setup.agent_count());
        let mut columns = vec![Vec::new(); setup.corner.len()];
        for (index, row) in rows.iter().enumerate() {
            for entry in &row.entries {
                columns[entry.column].push(term(index, entry.value));
            }
        }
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
            let (columns, answer) = (&self.columns[span.clone()], &reply.answers[span]);
            cuts.retain(|cut| cut.idle_rounds <= IDLE_ROUNDS && *cut.answer != *answer);
            if cuts.len() >= most {
                cuts.sort_by(|a, b| b.weight.total_cmp(&a.weight));
                let (answer, cost) = mean(&cuts.split_off(most - 2));
                cuts.push(cut(columns, &answer, cost));
            }
            cuts.push(cut(columns, answer, sum(&reply.values[agents.clone()])));
        }
    }

    /// The model's value, which is at least g(λ).
    pub fn at(&self, multipliers: &[f64]) -> f64 {
        let paid: f64 =
            self.rows.iter().zip(multipliers).map(|(row, &multiplier)| multiplier * row.target(0.0, multiplier)).sum();
        paid + self.parts.iter().map(|part| lowest(&part.cuts, multipliers)).sum::<f64>()
    }

    /// The agents' past answers, by the weights of the last maximisation.
    pub fn mixture(&self, weight: f64) -> Average {
        let (answers, costs): (Vec<Vec<f64>>, Vec<f64>) = self.parts.iter().map(|part| mean(&part.cuts)).unzip();
        Average::new(answers.concat(), sum(&costs), weight)
    }

    /// The λ that maximises the model less Σ (λᵣ − centreᵣ)²/2tᵣ. `gain` is about what that will promise.
    pub fn maximise(&mut self, centre: &[f64], steps: &[f64], gain: f64) -> Option<Vec<f64>> {
        let mut programme = Programme::default();
        let units: Vec<f64> = steps.iter().map(|step| (step * gain).sqrt()).collect();
        // The unknowns are the change of λ and each part's gain, in units that bring them near 1.
        for (index, row) in self.rows.iter().enumerate() {
            let is_ranged = !row.is_equality() && row.lower.is_finite() && row.upper.is_finite();
            programme.variable(if is_ranged { 0.0 } else { -row.demand() * units[index] / gain });
            programme.curvature(index, index, 1.0);
        }
        for (index, row) in self.rows.iter().enumerate().filter(|(_, row)| !row.is_equality()) {
            let (here, unit) = (centre[index], units[index]);
            let paid = (row.lower.is_finite() && row.upper.is_finite()).then(|| programme.variable(-1.0));
            for (end, side) in [(row.lower, 1.0), (row.upper, -1.0)] {
                match paid {
                    Some(paid) => programme.at_most_far(
                        &[term(paid, 1.0), term(index, -end * unit / gain)],
                        (end - row.target(0.0, here)) * here / gain,
                    ),
                    None if end.is_infinite() => programme.at_most_far(&[term(index, side)], -side * here / unit),
                    None => None,
                };
            }
        }
        let mut places = Vec::new();
        for Part { cuts, .. } in &self.parts {
            let (rise, lowest) = (programme.variable(-1.0), lowest(cuts, centre));
            for cut in cuts {
                let loads = cut.loads.iter().map(|load| term(load.column, load.value * units[load.column] / gain));
                places.push(
                    programme.at_most_far(
                        &Vec::from_iter(loads.chain([term(rise, 1.0)])),
                        (cut.at(centre) - lowest) / gain,
                    )?,
                );
            }
        }
        let Finding::Solved(solution) = programme.solve(1e-11, &Interrupt::default()) else { return None };
        for (cut, place) in self.parts.iter_mut().flat_map(|part| &mut part.cuts).zip(places) {
            cut.weight = (solution.duals[place.row] / place.divisor).max(0.0);
            cut.idle_rounds = if cut.weight > 1e-7 { 0 } else { cut.idle_rounds + 1 };
        }
        let multiplier = |(index, row): (usize, &SparseRow)| {
            let multiplier = centre[index] + units[index] * solution.point[index];
            // An interior point stops a hair short of 0.
            if !row.is_equality() && multiplier.abs() < 1e-9 * units[index] { 0.0 } else { row.allowed(multiplier) }
        };
        Some(self.rows.iter().enumerate().map(multiplier).collect())
    }
}
