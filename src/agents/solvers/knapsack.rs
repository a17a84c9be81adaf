//! Whole numbers with a linear cost under one row: the knapsack problem, by lists of the packings that no other beats
//! (Nemhauser and Ullmann, 1969). The weights need not be whole.

use crate::agents::active_set::NoMinimum;
use crate::base::progress::{Interrupt, Unfinished};
use crate::base::vector::{dot, sum_pairs};
use crate::model::agent::Agent;

const MOST_PACKINGS: usize = 20_000_000;

#[derive(Debug, Clone)]
pub struct Knapsack {
    /// Each variable at the end that loads the row least.
    lightest: Vec<f64>,
    capacity: f64,
    items: Vec<Item>,
    /// The packings of all solves so far.
    pub work: u64,
}

/// A change of one variable. A range of whole numbers is made up of changes of 1, 2, 4 and so on.
#[derive(Debug, Clone, Copy)]
struct Item {
    variable: usize,
    change: f64,
    weight: f64,
}

#[derive(Clone, Copy)]
struct Packing {
    weight: f64,
    gain: f64,
    /// Its place in the list of all choices.
    last_choice: Option<u32>,
}

struct Choice {
    item: u32,
    before: Option<u32>,
}

impl Knapsack {
    /// `None` unless all its variables are whole and bounded, and it has at most one row, with one end.
    pub fn of(agent: &Agent) -> Option<Self> {
        let mut weights = vec![0.0; agent.size()];
        let limit = match agent.rows() {
            [] => 0.0,
            [row] if row.lower.is_infinite() != row.upper.is_infinite() => {
                let sign = if row.lower.is_infinite() { 1.0 } else { -1.0 };
                row.add_to(&mut weights, sign);
                sign * row.demand()
            }
            _ => return None,
        };
        let ranges = agent.implied_ranges();
        let bounds: Vec<[f64; 2]> =
            ranges.iter().map(|range| [(range.low - 1e-6).ceil() + 0.0, (range.high + 1e-6).floor()]).collect();
        if agent.integers().len() < agent.size() || !bounds.as_flattened().iter().all(|bound| bound.abs() < 1e9) {
            return None;
        }
        let lightest: Vec<f64> = bounds
            .iter()
            .zip(&weights)
            .map(|([lower, upper], weight)| if *weight < 0.0 { *upper } else { *lower })
            .collect();
        let mut items = Vec::new();
        for (variable, (&[lower, upper], &weight)) in bounds.iter().zip(&weights).enumerate() {
            let (mut left, mut amount) = (upper - lower, 1.0f64);
            while left > 0.0 {
                let change = if weight < 0.0 { -amount.min(left) } else { amount.min(left) };
                items.push(Item { variable, change, weight: weight * change });
                (left, amount) = (left - amount, 2.0 * amount);
            }
        }
        // 0.1 + 0.2 must fit into 0.3.
        let rounding = 1e-12 * (limit.abs() + sum_pairs(&weights, &lightest, |weight, value| (weight * value).abs()));
        Some(Self { capacity: limit - dot(&weights, &lightest) + rounding, lightest, items, work: 0 })
    }

    pub fn minimise(
        &mut self,
        costs: &[f64],
        answer: &mut [f64],
        interrupt: &Interrupt,
    ) -> std::result::Result<(), NoMinimum> {
        if self.capacity < 0.0 {
            return Err(NoMinimum::Infeasible);
        }
        let gain = |item: &Item| -costs[item.variable] * item.change;
        let mut items: Vec<Item> =
            self.items.iter().copied().filter(|item| gain(item) > 0.0 && item.weight <= self.capacity).collect();
        items.sort_by(|a, b| (gain(b) / b.weight).total_cmp(&(gain(a) / a.weight)));
        let gains: Vec<f64> = items.iter().map(gain).collect();
        let bound = RelaxedBound::new(&items, &gains);

        let mut best = Packing { weight: 0.0, gain: 0.0, last_choice: None };
        let (mut packings, mut merged, mut choices) = (vec![best], Vec::<Packing>::new(), Vec::new());
        // Taking each item that fits, in this order, gains this much, so no packing that cannot reach it is kept.
        let greedy = items
            .iter()
            .zip(&gains)
            .fold((0.0, 0.0), |(weight, sum), (item, gain)| {
                if weight + item.weight <= self.capacity { (weight + item.weight, sum + gain) } else { (weight, sum) }
            })
            .1;
        for (index, item) in items.iter().enumerate() {
            let fitting = packings.partition_point(|packing| packing.weight + item.weight <= self.capacity);
            let (mut without, mut with, mut record) = (0, 0, -1.0);
            while without < packings.len() || with < fitting {
                let takes = with < fitting
                    && packings.get(without).is_none_or(|plain| packings[with].weight + item.weight < plain.weight);
                let mut packing = packings[if takes { with } else { without }];
                if takes {
                    (packing.weight, packing.gain, with) =
                        (packing.weight + item.weight, packing.gain + gains[index], with + 1);
                } else {
                    without += 1;
                }
                if packing.gain <= record {
                    continue;
                }
                record = packing.gain;
                if packing.gain + bound.from(index + 1, self.capacity - packing.weight)
                    < (1.0 - 1e-12) * greedy.max(best.gain)
                {
                    continue;
                }
                if takes {
                    choices.push(Choice { item: index as u32, before: packing.last_choice });
                    packing.last_choice = Some(choices.len() as u32 - 1);
                }
                if packing.gain > best.gain {
                    best = packing;
                }
                merged.push(packing);
            }
            self.work += 1 + packings.len() as u64;
            packings = std::mem::take(&mut merged);
            if choices.len() > MOST_PACKINGS {
                return Err(NoMinimum::Unfinished(Unfinished::WorkLimit));
            }
            if packings.len() > 10_000
                && let Some(ending) = interrupt.ending()
            {
                return Err(NoMinimum::Unfinished(Unfinished::Ended(ending)));
            }
        }
        answer.copy_from_slice(&self.lightest);
        for choice in std::iter::successors(best.last_choice.map(|last| &choices[last as usize]), |choice| {
            choice.before.map(|before| &choices[before as usize])
        }) {
            let item = items[choice.item as usize];
            answer[item.variable] += item.change;
        }
        Ok(())
    }
}

/// What the items could still gain if they could be cut (Dantzig, 1957). It holds their running sums.
struct RelaxedBound {
    weights: Vec<f64>,
    gains: Vec<f64>,
}

impl RelaxedBound {
    fn new(items: &[Item], gains: &[f64]) -> Self {
        let mut bound = Self { weights: vec![0.0], gains: vec![0.0] };
        for (index, (item, gain)) in items.iter().zip(gains).enumerate() {
            bound.weights.push(bound.weights[index] + item.weight);
            bound.gains.push(bound.gains[index] + gain);
        }
        bound
    }

    fn from(&self, first: usize, room: f64) -> f64 {
        let end = self.weights[first] + room;
        let whole = self.weights.partition_point(|sum| *sum <= end).max(first + 1) - 1;
        let cut = self.weights.get(whole + 1).map_or(0.0, |next| {
            (self.gains[whole + 1] - self.gains[whole]) * (end - self.weights[whole]) / (next - self.weights[whole])
        });
        self.gains[whole] - self.gains[first] + cut
    }
}
