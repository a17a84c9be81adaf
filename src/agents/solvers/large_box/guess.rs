//! A point with about the right active set, for less than a factorisation costs.

use super::rows::{add_row, row_times};
use super::within_box;
use crate::model::agent::Agent;

const MOST_SWEEPS: usize = 40;
/// It ends after this many sweeps in a row have left the active set as it was.
const QUIET_SWEEPS: usize = 2;

pub fn by_coordinate_descent(agent: &Agent, net: &[f64], mut point: Vec<f64>) -> Vec<f64> {
    for (index, value) in point.iter_mut().enumerate() {
        *value = within_box(agent, index, *value);
    }
    let mut gradient: Vec<f64> =
        (0..net.len()).map(|index| row_times(&agent.hessian, index, &point) - net[index]).collect();
    let mut quiet = 0;
    for _ in 0..MOST_SWEEPS {
        quiet += 1;
        for (index, value) in point.iter_mut().enumerate() {
            let new = within_box(agent, index, *value - gradient[index] / agent.hessian[[index, index]]);
            let old = std::mem::replace(value, new);
            if new != old {
                add_row(&mut gradient, new - old, &agent.hessian, index);
                if [old, new].iter().any(|&end| end == agent.lower[index] || end == agent.upper[index]) {
                    quiet = 0;
                }
            }
        }
        if quiet == QUIET_SWEEPS {
            break;
        }
    }
    point
}
