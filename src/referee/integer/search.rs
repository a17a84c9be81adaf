//! The referee's search for the best solution in whole numbers. It is limited by work and not by time, so it repeats.

use super::master::{Master, Node};
use crate::base::budget::Budget;
use crate::formula::interval::Interval;
use crate::model::linear::LinearProgramme;
use crate::model::primal::Primal;
use crate::referee::optimum::solution::Optimum;
use crate::solutions::{self, Solution, least_gain};

/// About the multiply-adds that branch and price may take.
const MOST_WORK: usize = 1_000_000_000;

/// Branch and bound on the whole problem may take this many nodes, divided by its entries.
const NODES_TIMES_ENTRIES: usize = 5_000_000;

#[derive(Debug, Clone, Default)]
pub struct Best {
    pub solution: Option<Solution>,
    /// Whether the search was complete, so that there is no better solution.
    pub is_proved: bool,
}

struct Search<'a> {
    primal: &'a Primal,
    whole: LinearProgramme,
    solution: Option<Solution>,
}

pub fn run(primal: &Primal, optimum: &Optimum, budget: &Budget) -> Best {
    let (bound, budget) = (optimum.value - optimum.doubt, budget.clone());
    let solution = solutions::near(primal, &optimum.point, bound, &budget);
    let mut search = Search { primal, whole: LinearProgramme::of(primal), solution };
    let has_blocks = primal.agents.iter().any(|agent| !agent.rows().is_empty());
    let mut is_proved = search.cutoff() < bound
        || has_blocks && search.branch_and_price(Master::new(primal, &optimum.multipliers, &budget));
    if !is_proved {
        let most_nodes = NODES_TIMES_ENTRIES / (search.whole.entry_count() + 100) * if has_blocks { 1 } else { 10 };
        let known = search.solution.as_ref().map(|own| &own.point[..]);
        let searched = search.whole.search(known, most_nodes as u64, &budget);
        searched.point.into_iter().for_each(|point| search.offer(point));
        is_proved = searched.is_complete;
    }
    Best { solution: search.solution, is_proved }
}

impl Search<'_> {
    /// No solution of this cost or more is better than the one at hand.
    fn cutoff(&self) -> f64 {
        self.solution.as_ref().map_or(f64::INFINITY, |known| known.cost - least_gain(&self.whole, &known.point))
    }

    fn offer(&mut self, point: Vec<f64>) {
        let cost = self.primal.value(&point);
        if self.solution.as_ref().is_none_or(|known| cost < known.cost) {
            self.solution = Some(Solution { point, cost });
        }
    }

    /// Depth first, rounding up the largest fraction, which disturbs the others least. Returns whether it was complete.
    fn branch_and_price(&mut self, root: Master<'_>) -> bool {
        let (mut waiting, mut work, mut is_complete) = (vec![root], 0, true);
        while let Some(mut master) = waiting.pop() {
            master.cutoff = self.cutoff();
            if master.bound >= master.cutoff {
                continue;
            }
            let node = master.solve();
            work += master.work;
            let mut point = match node {
                _ if work > MOST_WORK => return false,
                Err(_) => return false,
                Ok(Node::CutOff | Node::Infeasible) => continue,
                Ok(Node::Solved(point)) => point,
            };
            let fraction = |index: usize| point[index] - point[index].floor();
            let fractional =
                self.whole.integers.iter().copied().filter(|&index| (1e-7..1.0 - 1e-7).contains(&fraction(index)));
            if let Some(index) = fractional.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b))) {
                let (range, mut above) = (master.ranges[index], master.clone());
                master.restrict(index, Interval { high: point[index].floor(), ..range });
                above.restrict(index, Interval { low: point[index].ceil(), ..range });
                waiting.extend([master, above]);
                continue;
            }
            for &index in &self.whole.integers {
                point[index] = point[index].round() + 0.0;
            }
            if self.whole.missed_row(&point).is_none() { self.offer(point) } else { is_complete = false }
        }
        is_complete
    }
}
