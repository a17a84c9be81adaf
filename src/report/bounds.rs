//! With integers: both bounds, and the best solution.

use super::answer::{MOST_LINES, rest_in_json};
use super::table::Table;
use crate::base::number::short;
use crate::referee::integer::{Best, Integers, Solution};
use crate::run::problem::Problem;

pub fn text(problem: &Problem, integers: &Integers) -> String {
    let (primal, bound) = (&problem.primal, problem.optimum());
    let own = |cost: f64| short(primal.sense.apply(cost), 8);
    let bounds = format!(
        "The LP bound is {}, and the Lagrangian bound d* is {}. A run has converged when it finds d*, whatever its residual.\n",
        own(integers.lp_bound),
        own(bound)
    );
    let (Solution { point, cost }, is_proved) = match integers.best_so_far() {
        None => return bounds + "The search for a solution in whole numbers has not ended yet.\n",
        Some(Best { solution: None, is_proved: true }) => return bounds + "There is no solution in whole numbers.\n",
        Some(Best { solution: None, .. }) => {
            return bounds + "The search found no solution in whole numbers within its limit of work.\n";
        }
        Some(Best { solution: Some(solution), is_proved }) => (solution, *is_proved),
    };
    let gap = Some(cost - bound).filter(|gap| *gap > 1e-9 * bound.abs()).unwrap_or(0.0);
    let verdict = if is_proved {
        "is proved best, so the duality gap is"
    } else {
        "is not proved best, so the duality gap is at most"
    };
    let nonzero: Vec<usize> = (0..point.len()).filter(|&index| point[index] != 0.0).collect();
    let mut table = Table::new(["value", "variable", "agent"]);
    for &index in nonzero.iter().take(MOST_LINES) {
        table.push([
            short(point[index], 6),
            primal.variable_name(index),
            primal.names.agent(primal.offsets.partition_point(|start| *start <= index) - 1),
        ]);
    }
    format!(
        "{bounds}The best solution found, {}, {verdict} {}. Its variables that are not 0:\n{}{}",
        own(*cost),
        short(gap, 6),
        table.text(),
        rest_in_json(nonzero.len())
    )
}
