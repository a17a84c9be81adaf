//! Finds a corner ȳ of the box at which problem (26) is feasible.

use crate::base::vector::{dot, norm};
use crate::model::primal::Primal;
use crate::model::rows::coupling::Coupling;

const MOST_ROUNDS: usize = 10_000;

pub fn find(primal: &Primal) -> Vec<f64> {
    let [lower, upper] = finite_ends(primal);
    if let Coupling::Chain { variables, .. } = primal.coupling {
        // Lemma 1: odd agents at their upper bounds, even agents at their lower.
        let pick = |index: usize| if (index / variables).is_multiple_of(2) { upper[index] } else { lower[index] };
        let alternating: Vec<f64> = (0..lower.len()).map(pick).collect();
        if outward(primal, &primal.coupling.ray_slope(&alternating)).iter().all(|&push| push != 0.0) {
            return alternating;
        }
        return climb(primal, alternating, &lower, &upper);
    }
    let from_above = climb(primal, upper.clone(), &lower, &upper);
    if !primal.coupling.has_inequalities() {
        return from_above;
    }
    // A corner that breaks every inequality has s̄ = 0, and the climb cannot leave it.
    let from_below = climb(primal, lower.clone(), &lower, &upper);
    let height = |corner: &[f64]| norm(&primal.coupling.ray_slope(corner));
    if height(&from_below) > height(&from_above) { from_below } else { from_above }
}

/// The bounds, with the other end, or else 0, in place of an open one.
pub fn finite_ends(primal: &Primal) -> [Vec<f64>; 2] {
    let (lower, upper) = (primal.lower(), primal.upper());
    let finite = |(bound, other): (&f64, &f64)| [*bound, *other].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
    [lower.iter().zip(&upper).map(finite).collect(), upper.iter().zip(&lower).map(finite).collect()]
}

/// η = Aᵀs̄, with what is only rounding noise set to 0.
pub fn outward(primal: &Primal, slope: &[f64]) -> Vec<f64> {
    primal.clean_prices(slope, 1e-12)
}

/// Moves to the corner that maximises η·y, which raises ‖Aȳ − b‖ until η lies in the normal cone.
///
/// Flipping a coupled variable with ηⱼ = 0 raises it too, so the climb ends with η strictly inside the cone, and the
/// line (27) meets the region.
fn climb(primal: &Primal, mut corner: Vec<f64>, lower: &[f64], upper: &[f64]) -> Vec<f64> {
    let mut coupled = vec![false; corner.len()];
    for entry in primal.coupling.to_rows().iter().flat_map(|row| &row.entries) {
        coupled[entry.column] = true;
    }
    prefer_own_side(primal, &mut corner, &coupled);
    let mut height = f64::NEG_INFINITY;
    for _ in 0..MOST_ROUNDS {
        let slope = primal.coupling.ray_slope(&corner);
        if std::mem::replace(&mut height, dot(&slope, &slope)) >= height {
            break;
        }
        let outward = outward(primal, &slope);
        let mut moved = false;
        for (index, &push) in outward.iter().enumerate().filter(|(_, push)| **push != 0.0) {
            let best = if push > 0.0 { upper[index] } else { lower[index] };
            moved |= std::mem::replace(&mut corner[index], best) != best;
        }
        if !moved {
            let idle = |&index: &usize| outward[index] == 0.0 && coupled[index] && lower[index] < upper[index];
            let Some(index) = (0..corner.len()).find(idle) else { break };
            corner[index] = if corner[index] == upper[index] { lower[index] } else { upper[index] };
        }
    }
    corner
}

/// A variable that no row prices can rest only at the bound that its own objective pushes it to.
fn prefer_own_side(primal: &Primal, corner: &mut [f64], coupled: &[bool]) {
    for (agent, span) in primal.parts().filter(|(_, span)| coupled[span.clone()].contains(&false)) {
        let gradient = agent.gradient(&corner[span.clone()]);
        for (variable, index) in span.enumerate().filter(|(_, index)| !coupled[*index]) {
            let preferred = if gradient[variable] > 0.0 { agent.lower[variable] } else { agent.upper[variable] };
            if preferred.is_finite() {
                corner[index] = preferred;
            }
        }
    }
}
