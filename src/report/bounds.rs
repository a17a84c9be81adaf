//! With integers: both bounds, and the best solution.

use super::answer::{MOST_LINES, rest_in_json};
use super::table::Table;
use crate::base::number::short;
use crate::lab::recipe::Loaded;
use crate::run::snapshot::Snapshot;

/// What a run knows with no referee.
pub fn of_run(run: &Snapshot) -> String {
    let Some(value) = run.believed_bound() else { return String::new() };
    let bound = format!("No solution is better than the bound of {}.", short(value, 10));
    let Some(cost) = run.feasible else { return bound + "\n" };
    let share = 100.0 * (cost - value).abs() / cost.abs();
    let within = if share.is_finite() {
        format!(", which is at most {}% of its own value from the best", short(share, 3))
    } else {
        String::new()
    };
    format!("{bound} The best solution found has {}{within}.\n", short(cost, 10))
}

pub fn text(Loaded { problem, incumbent, .. }: &Loaded, run: &Snapshot) -> String {
    let Some(integers) = problem.integers() else { return of_run(run) };
    let (outline, bound) = (&problem.outline, problem.optimum());
    let own = |cost: f64| short(outline.sense.apply(cost), 8);
    let bounds = format!(
        "The LP bound is {}, and the Lagrangian bound d* is {}. A run has converged when it finds d*, whatever its residual.\n",
        own(integers.lp_bound),
        own(bound)
    );
    let is_proved = incumbent.is_proved;
    let Some(best) = &incumbent.solution else {
        return bounds
            + match (incumbent.is_searched, is_proved) {
                (false, _) => "The search for a solution in whole numbers has not ended yet.\n",
                (true, true) => "There is no solution in whole numbers.\n",
                (true, false) => "The search found no solution in whole numbers within its limit of work.\n",
            };
    };
    let (point, cost) = (&best.point, &best.cost);
    let gap = Some(cost - bound).filter(|gap| *gap > 1e-9 * bound.abs()).unwrap_or(0.0);
    let verdict = if is_proved {
        "is proved best, so the duality gap is"
    } else {
        "is not proved best, so the duality gap is at most"
    };
    let nonzero: Vec<usize> = (0..point.len()).filter(|&index| point[index] != 0.0).collect();
    let mut table = Table::new(["value", "variable", "agent"]);
    for &index in nonzero.iter().take(MOST_LINES) {
        table.push([short(point[index], 6), outline.variable_name(index), outline.names.agent(outline.owner(index))]);
    }
    format!(
        "{bounds}The best solution found, {}, {verdict} {}. Its variables that are not 0:\n{}{}",
        own(*cost),
        short(gap, 6),
        table.text(),
        rest_in_json(nonzero.len())
    )
}
