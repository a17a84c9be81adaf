//! Whole numbers with a linear cost under one row: the knapsack problem.
//!
//! Many items with small whole weights take Bellman's recursion over the capacity, whose work does not depend on the
//! prices. The others take an expanding core (Pisinger, 1997), whose work does not depend on the size of the weights.

use crate::agents::active_set::NoMinimum;
use crate::base::budget::{Budget, Unfinished};
use crate::base::tolerance::{EXACT_ROW, SOLVERS_MEET};
use crate::base::vector::{dot, sum_pairs};
use crate::model::agent::Agent;

/// Past this many packings, branch and bound takes over.
const MOST_PACKINGS: usize = 2_000_000;
/// With fewer items than this that gain anything, the lists stay short.
const MANY_ITEMS: usize = 32;
/// The recursion keeps a byte for each item and each unit of capacity.
const MOST_CELLS: f64 = 1e8;
/// With more units of capacity than this, the lists are shorter than the recursion's table.
const MOST_ROOM: f64 = 10_000.0;
/// A list may hold a packing for each value of a variable, so a wider range is left to branch and bound.
pub const WIDEST_RANGE: f64 = 1_000.0;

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

/// An item that a packing treats otherwise than the greedy one does.
struct Choice {
    item: u32,
    before: Option<u32>,
}

impl Item {
    /// How much taking it lowers the cost.
    fn gain(&self, costs: &[f64]) -> f64 {
        -costs[self.variable] * self.change
    }
}

impl Knapsack {
    /// `None` unless all its variables are whole and narrowly bounded, and it has at most one row, with one end.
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
        let bounds: Vec<[f64; 2]> = ranges
            .iter()
            .map(|range| [(range.low - SOLVERS_MEET).ceil() + 0.0, (range.high + SOLVERS_MEET).floor()])
            .collect();
        if agent.integers().len() < agent.size() || !bounds.as_flattened().iter().all(|bound| bound.abs() < 1e9) {
            return None;
        }
        if bounds.iter().zip(&weights).any(|([lower, upper], weight)| *weight != 0.0 && upper - lower > WIDEST_RANGE) {
            return None;
        }
        let lightest: Vec<f64> = bounds
            .iter()
            .zip(&weights)
            .map(|([lower, upper], weight)| if *weight < 0.0 { *upper } else { *lower })
            .collect();
        let mut items = Vec::new();
        for (variable, (&[lower, upper], &weight)) in bounds.iter().zip(&weights).enumerate() {
            let mut left = upper - lower;
            let mut amount = 1.0f64;
            while left > 0.0 {
                let change = if weight < 0.0 { -amount.min(left) } else { amount.min(left) };
                items.push(Item { variable, change, weight: weight * change });
                left -= amount;
                amount *= 2.0;
            }
        }
        // 0.1 + 0.2 must fit into 0.3.
        let rounding =
            EXACT_ROW * (limit.abs() + sum_pairs(&weights, &lightest, |weight, value| (weight * value).abs()));
        Some(Self { capacity: limit - dot(&weights, &lightest) + rounding, lightest, items })
    }

    pub fn minimise(&mut self, costs: &[f64], answer: &mut [f64], budget: &Budget) -> Result<(), NoMinimum> {
        if self.capacity < 0.0 {
            return Err(NoMinimum::Infeasible);
        }
        let mut items = self.items.to_vec();
        items.retain(|item| item.gain(costs) > 0.0 && item.weight <= self.capacity);
        items.sort_by(|a, b| (b.gain(costs) / b.weight).total_cmp(&(a.gain(costs) / a.weight)));
        let gains: Vec<f64> = items.iter().map(|item| item.gain(costs)).collect();
        let bound = RelaxedBound::new(&items, &gains);

        let has_many_whole_weights = items.len() >= MANY_ITEMS && items.iter().all(|item| item.weight.fract() == 0.0);
        let small_core = has_many_whole_weights
            .then(|| Core::of(&items, &gains, &bound, self.capacity.floor()))
            .filter(|core| core.room <= MOST_ROOM && core.undecided.len() as f64 * core.room <= MOST_CELLS);
        let taken = match small_core {
            Some(core) => core.best_packing(&items, &gains),
            None => by_expanding_core(&items, &gains, &bound, self.capacity, budget)?,
        };
        answer.copy_from_slice(&self.lightest);
        for index in taken {
            answer[items[index].variable] += items[index].change;
        }
        Ok(())
    }
}

/// The places of the best items. It starts from the greedy packing, and reconsiders one item after another, outward
/// from the first that did not fit. The items must be in order of their gain for a unit of weight.
fn by_expanding_core(
    items: &[Item],
    gains: &[f64],
    bound: &RelaxedBound,
    capacity: f64,
    budget: &Budget,
) -> Result<Vec<usize>, NoMinimum> {
    let first_left_out = bound.first_left_out(capacity);
    let rates: Vec<f64> = items.iter().zip(gains).map(|(item, gain)| gain / item.weight).collect();
    let mut best =
        Packing { weight: bound.weights[first_left_out], gain: bound.gains[first_left_out], last_choice: None };
    let mut packings = vec![best];
    let mut merged = Vec::new();
    let mut choices = Vec::new();
    let mut core = first_left_out..first_left_out;

    while !packings.is_empty() && core.len() < items.len() {
        let adds = core.end < items.len() && (core.len() % 2 == 0 || core.start == 0);
        let (index, sign) = if adds { (core.end, 1.0) } else { (core.start - 1, -1.0) };
        core = core.start.min(index)..core.end.max(index + 1);
        let weight = sign * items[index].weight;
        let gain = sign * gains[index];

        // Spare room can gain at most the next item's rate, and an overload must lose at least the last one's.
        let rate_of_adding = if core.end < items.len() { rates[core.end] } else { 0.0 };
        let rate_of_removing = if core.start > 0 { rates[core.start - 1] } else { f64::INFINITY };

        // This merges the list with its changed copy by weight, and drops each packing that a lighter one beats.
        let mut kept = 0;
        let mut changed = 0;
        let mut record = f64::NEG_INFINITY;
        while kept < packings.len() || changed < packings.len() {
            let is_changed = changed < packings.len()
                && packings.get(kept).is_none_or(|plain| packings[changed].weight + weight < plain.weight);
            let mut packing = if is_changed {
                changed += 1;
                let before = packings[changed - 1];
                Packing { weight: before.weight + weight, gain: before.gain + gain, ..before }
            } else {
                kept += 1;
                packings[kept - 1]
            };
            if packing.gain <= record {
                continue;
            }
            record = packing.gain;

            let spare = capacity - packing.weight;
            let is_best = spare >= 0.0 && packing.gain > best.gain;
            let at_most = packing.gain + spare * if spare >= 0.0 { rate_of_adding } else { rate_of_removing };
            if !is_best && at_most <= best.gain {
                continue;
            }
            if is_changed {
                choices.push(Choice { item: index as u32, before: packing.last_choice });
                packing.last_choice = Some(choices.len() as u32 - 1);
            }
            if is_best {
                best = packing;
            }
            merged.push(packing);
        }
        std::mem::swap(&mut packings, &mut merged);
        merged.clear();

        if choices.len() > MOST_PACKINGS {
            return Err(NoMinimum::Unfinished(Unfinished::WorkLimit));
        }
        if packings.len() > 10_000
            && let Some(ending) = budget.ending()
        {
            return Err(NoMinimum::Unfinished(Unfinished::Ended(ending)));
        }
    }

    let mut is_taken: Vec<bool> = (0..items.len()).map(|index| index < first_left_out).collect();
    let mut next = best.last_choice;
    while let Some(place) = next {
        let choice = &choices[place as usize];
        is_taken[choice.item as usize] ^= true;
        next = choice.before;
    }
    Ok((0..items.len()).filter(|&index| is_taken[index]).collect())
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
        let first_left_out = bound.first_left_out(capacity);
        let rate = items.get(first_left_out).map_or(0.0, |item| gains[first_left_out] / item.weight);
        let doubt = (1.0 + EXACT_ROW) * bound.at(capacity) - greedy_gain(items, gains, capacity);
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

    fn first_left_out(&self, capacity: f64) -> usize {
        self.weights.partition_point(|sum| *sum <= capacity) - 1
    }

    fn at(&self, capacity: f64) -> f64 {
        let whole = self.first_left_out(capacity);
        let Some(next) = self.weights.get(whole + 1) else { return self.gains[whole] };
        let share = (capacity - self.weights[whole]) / (next - self.weights[whole]);
        self.gains[whole] + share * (self.gains[whole + 1] - self.gains[whole])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seeded::Seeded;

    #[test]
    fn the_expanding_core_finds_what_trying_every_packing_finds() {
        const COUNT: usize = 10;
        for seed in 0..200 {
            let mut random = Seeded::new(seed, 0);
            let mut pairs: Vec<[f64; 2]> = (0..COUNT)
                .map(|_| {
                    let weight = random.between(1.0, 1e6);
                    [weight, weight + random.between(0.0, 1e5)]
                })
                .collect();
            pairs.sort_by(|one, other| (other[1] / other[0]).total_cmp(&(one[1] / one[0])));
            let items: Vec<Item> =
                pairs.iter().map(|pair| Item { variable: 0, change: 1.0, weight: pair[0] }).collect();
            let gains: Vec<f64> = pairs.iter().map(|pair| pair[1]).collect();
            let capacity = random.between(0.0, 7e6);
            let total = |taken: &[usize], part: usize| taken.iter().map(|&index| pairs[index][part]).sum::<f64>();

            let most = (0..1 << COUNT)
                .map(|set| Vec::from_iter((0..COUNT).filter(|index| set >> index & 1 == 1)))
                .filter(|taken| total(taken, 0) <= capacity)
                .map(|taken| total(&taken, 1))
                .fold(0.0, f64::max);
            let bound = RelaxedBound::new(&items, &gains);
            let taken = by_expanding_core(&items, &gains, &bound, capacity, &Budget::unlimited()).unwrap();
            assert!(total(&taken, 0) <= capacity);
            assert_eq!(total(&taken, 1), most, "seed {seed}");
        }
    }
}
