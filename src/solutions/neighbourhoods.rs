//! Fixes the integers on which the mixture is whole, and solves the rest with a limit on the nodes.
//! Where that gives no solution, it fixes fewer. This is RENS (Berthold, 2014), and then RINS (Danna and others, 2005).

use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::base::vector::dot;
use crate::formula::interval::Interval;
use crate::model::linear::LinearProgramme;

/// A value this close to a whole number counts as one.
const NEARLY_WHOLE: f64 = 0.01;

/// One search may take this many nodes, divided by its free variables.
const NODES_TIMES_VARIABLES: usize = 400_000;

/// With more entries than this, a mixture that misses a row by the second share is not worth a search.
const LARGE: usize = 10_000;
const ROUGH: f64 = 0.005;

/// With at most this many free variables, a search is quick whatever the mixture.
const FEW_FREE: usize = 200;

/// Which of the whole values stay fixed.
#[derive(Clone, Copy)]
enum Fixing {
    All,
    /// This share of those that are not 0, chosen at random. In a row that says "choose one", they fix the others too.
    Chosen(f64),
}

const WIDENING: [Fixing; 6] = [
    Fixing::All,
    Fixing::Chosen(1.0),
    Fixing::Chosen(0.9),
    Fixing::Chosen(0.7),
    Fixing::Chosen(0.4),
    Fixing::Chosen(0.0),
];

pub fn improve(
    whole: &LinearProgramme,
    mixture: &[f64],
    mut best: Option<Vec<f64>>,
    is_best: impl Fn(&[f64]) -> bool,
    budget: &Budget,
) -> Option<Vec<f64>> {
    let is_whole = |index: usize| (mixture[index] - mixture[index].round()).abs() <= NEARLY_WHOLE;
    let is_rough = whole.rows.iter().any(|row| row.violation(mixture, 1.0) > ROUGH);
    if best.is_some() && whole.entry_count() > LARGE && is_rough {
        return best;
    }
    let mut random = Seeded::new(0, 0);
    let mut has_found_one = false;
    let mut last_ranges = Vec::new();
    for fixing in WIDENING {
        if best.as_deref().is_some_and(&is_best) || budget.has_ended() {
            break;
        }
        let mut part = whole.clone();
        let known = if has_found_one { best.as_deref() } else { None };
        for &index in whole.integers.iter().filter(|&&index| is_whole(index)) {
            let value = mixture[index].round() + 0.0;
            let is_fixed = match fixing {
                Fixing::All => true,
                Fixing::Chosen(share) => value != 0.0 && random.between(0.0, 1.0) < share,
            };
            if is_fixed && known.is_none_or(|known| known[index] == value) {
                part.ranges[index] = Interval::point(value);
            }
        }
        // Where few values are whole, several of the fixings are the same.
        if part.ranges == last_ranges {
            continue;
        }
        last_ranges.clone_from(&part.ranges);
        let free = part.ranges.iter().filter(|range| range.low < range.high).count();
        let is_too_large = free > LARGE / 2 && best.is_some() || free > 2 * LARGE && is_rough;
        // A rough mixture that fixes few integers points nowhere, so a known solution is better polished.
        let fixes_too_few = is_rough && best.is_some() && 2 * free > whole.ranges.len() && free > FEW_FREE;
        if is_too_large || fixes_too_few {
            break;
        }
        let searched = part.search(known, (NODES_TIMES_VARIABLES / (free + 100)).max(200) as u64, budget);
        let Some(point) = searched.point else {
            // A wider search would reach its limit too, which is worth trying only for a first solution.
            if !searched.is_complete && best.is_some() {
                break;
            }
            continue;
        };
        if best.as_ref().is_none_or(|best| dot(&whole.costs, &point) < dot(&whole.costs, best)) {
            best = Some(point);
        }
        // A wider search would reach its limit too.
        if !searched.is_complete {
            break;
        }
        has_found_one = true;
    }
    best
}

/// Frees a random share of the solution's choices, again and again. The share shrinks where that is too hard to solve.
pub fn polish(
    whole: &LinearProgramme,
    mut best: Vec<f64>,
    is_good: impl Fn(&[f64]) -> bool,
    budget: &Budget,
) -> Vec<f64> {
    const MOST_IDLE_TRIES: u32 = 12;
    const MOST_TRIES: usize = 60;
    const FEW_NODES: u64 = 200;
    let mut random = Seeded::new(0, 1);
    let mut share = 0.2f64;
    let mut idle = 0;
    for _ in 0..MOST_TRIES {
        if whole.entry_count() > LARGE || idle >= MOST_IDLE_TRIES || is_good(&best) || budget.has_ended() {
            break;
        }
        let mut part = whole.clone();
        for &index in whole.integers.iter().filter(|&&index| best[index] != 0.0 && random.between(0.0, 1.0) >= share) {
            part.ranges[index] = Interval::point(best[index]);
        }
        let searched = part.search(Some(&best), FEW_NODES, budget);
        share = if searched.is_complete { (1.3 * share).min(1.0) } else { share / 1.3 };
        idle += 1;
        if let Some(point) = searched.point.filter(|point| dot(&whole.costs, point) < dot(&whole.costs, &best)) {
            best = point;
            idle = 0;
        }
    }
    best
}
