//! Whole numbers with a linear cost under one row: the knapsack problem.
//!
//! Many items with whole weights take Bellman's recursion over the capacity, whose work does not depend on the prices.
//! The others take lists of the packings that no other beats (Nemhauser and Ullmann, 1969).

use crate::agents::active_set::NoMinimum;
use crate::base::budget::{Budget, Unfinished};
use crate::base::vector::{dot, sum_pairs};
use crate::model::agent::Agent;

const MOST_PACKINGS: usize = 20_000_000;
/// With fewer items than this that gain anything, the lists stay short.
const MANY_ITEMS: usize = 32;
/// The recursion keeps a byte for each item and each unit of capacity.
const MOST_CELLS: f64 = 1e8;

#[derive(Debug, Clone)]
pub struct Knapsack {
    /// Each variable at the end that loads the row least.
    lightest: Vec<f64>,
    capacity: f64,
    items: Vec<Item>,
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
        Some(Self { capacity: limit - dot(&weights, &lightest) + rounding, lightest, items })
    }

    pub fn minimise(&mut self, costs: &[f64], answer: &mut [f64], budget: &Budget) -> Result<(), NoMinimum> {
        if self.capacity < 0.0 {
            return Err(NoMinimum::Infeasible);
        }
        let gain = |item: &Item| -costs[item.variable] * item.change;
        let mut items: Vec<Item> =
            self.items.iter().copied().filter(|item| gain(item) > 0.0 && item.weight <= self.capacity).collect();
        items.sort_by(|a, b| (gain(b) / b.weight).total_cmp(&(gain(a) / a.weight)));
        let gains: Vec<f64> = items.iter().map(gain).collect();
        let bound = RelaxedBound::new(&items, &gains);
        answer.copy_from_slice(&self.lightest);
        if items.len() >= MANY_ITEMS && items.iter().all(|item| item.weight.fract() == 0.0) {
            let core = Core::of(&items, &gains, &bound, self.capacity.floor());
            if core.undecided.len() as f64 * core.room <= MOST_CELLS {
                for index in core.best_packing(&items, &gains) {
                    answer[items[index].variable] += items[index].change;
                }
                return Ok(());
            }
        }

        let mut best = Packing { weight: 0.0, gain: 0.0, last_choice: None };
        let (mut packings, mut merged, mut choices) = (vec![best], Vec::<Packing>::new(), Vec::new());
        // No packing is kept that cannot reach what the greedy one gains.
        let greedy = greedy_gain(&items, &gains, self.capacity);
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
            packings = std::mem::take(&mut merged);
            if choices.len() > MOST_PACKINGS {
                return Err(NoMinimum::Unfinished(Unfinished::WorkLimit));
            }
            if packings.len() > 10_000
                && let Some(ending) = budget.ending()
            {
                return Err(NoMinimum::Unfinished(Unfinished::Ended(ending)));
            }
        }
        for choice in std::iter::successors(best.last_choice.map(|last| &choices[last as usize]), |choice| {
            choice.before.map(|before| &choices[before as usize])
        }) {
            let item = items[choice.item as usize];
            answer[item.variable] += item.change;
        }
        Ok(())
    }
}

/// What it gains to take each item that fits, in order.
fn greedy_gain(items: &[Item], gains: &[f64], mut room: f64) -> f64 {
    let mut total = 0.0;
    for (item, gain) in items.iter().zip(gains) {
        if item.weight <= room {
            room -= item.weight;
            total += gain;
        }
    }
    total
}

/// The items that the relaxed bound leaves undecided (Dembo and Hammer, 1980), by their places.
struct Core {
    taken: Vec<usize>,
    undecided: Vec<usize>,
    /// The capacity that the undecided ones can use.
    room: f64,
}

impl Core {
    /// The items must be in order of their gain for a unit of weight.
    fn of(items: &[Item], gains: &[f64], bound: &RelaxedBound, capacity: f64) -> Self {
        let first_left_out = bound.weights.partition_point(|sum| *sum <= capacity) - 1;
        let rate = items.get(first_left_out).map_or(0.0, |item| gains[first_left_out] / item.weight);
        let doubt = (1.0 + 1e-12) * bound.from(0, capacity) - greedy_gain(items, gains, capacity);
        let mut core = Self { taken: Vec::new(), undecided: Vec::new(), room: capacity };
        for (index, item) in items.iter().enumerate() {
            let advantage = gains[index] - rate * item.weight;
            if advantage > doubt {
                core.taken.push(index);
                core.room -= item.weight;
            } else if advantage >= -doubt {
                core.undecided.push(index);
            }
        }
        core.room = core.room.min(core.undecided.iter().map(|&index| items[index].weight).sum());
        core
    }

    fn best_packing(mut self, items: &[Item], gains: &[f64]) -> Vec<usize> {
        let width = self.room as usize + 1;
        // `best[room]` is the most that the items so far gain within that room.
        let (mut best, mut before) = (vec![0.0; width], vec![0.0; width]);
        let mut is_taken = vec![false; self.undecided.len() * width];
        for (&index, takes) in self.undecided.iter().zip(is_taken.chunks_exact_mut(width)) {
            let weight = (items[index].weight as usize).min(width);
            before.copy_from_slice(&best);
            for ((best, takes), rest) in best[weight..].iter_mut().zip(&mut takes[weight..]).zip(&before) {
                let with = rest + gains[index];
                *takes = with > *best;
                *best = if *takes { with } else { *best };
            }
        }
        let mut room = width - 1;
        for (&index, takes) in self.undecided.iter().zip(is_taken.chunks_exact(width)).rev() {
            if takes[room] {
                self.taken.push(index);
                room -= items[index].weight as usize;
            }
        }
        self.taken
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
