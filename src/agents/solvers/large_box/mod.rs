//! A large, strictly convex quadratic on a box, by block principal pivoting (Júdice and Pires, 1994).
//!
//! A tableau would take three times as long to build as a Cholesky factor does, and twice the memory.

mod factor;
mod guess;
mod rows;
#[cfg(test)]
mod tests;

use super::solver::{Solved, Solver};
use crate::base::budget::Budget;
use crate::base::hessian::{Hessian, LONG};
use crate::base::vector::{dot, sum_pairs};
use crate::model::agent::Agent;
use factor::Factor;
use rows::{add_row, row, row_times};

/// From this many variables on. faer fuses its multiplies where it can, so the last bits depend on the processor.
pub const LARGE: usize = LONG;

/// About as many updates as cost what a factorisation does.
const MANY_CHANGES: usize = 64;

/// Block pivots can wander. After this many in a row that leave no fewer variables wrong, one changes at a time.
const PATIENCE: usize = 3;

#[derive(Debug, Clone)]
pub struct LargeBox {
    /// The bound that holds each variable, if one does.
    held: Vec<Option<f64>>,
    /// Of the free variables.
    factor: Factor,
    /// The held variables' share of Hy.
    offset: Vec<f64>,
}

/// The minimum on the present active set.
struct Trial {
    point: Vec<f64>,
    /// Hy
    product: Vec<f64>,
}

impl Solver for LargeBox {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], _: &Budget) -> Solved {
        let net: Vec<f64> = prices.iter().zip(&agent.linear).map(|(price, linear)| price - linear).collect();
        let Trial { point, product } = self.minimise(agent, &net);
        for (index, answer) in answer.iter_mut().enumerate() {
            *answer = within_box(agent, index, point[index]);
        }
        let slopes: Vec<f64> =
            product.iter().zip(&agent.linear).map(|(curved, linear)| 0.5 * curved + linear).collect();
        Ok(dot(answer, &slopes) + agent.constant)
    }
}

impl LargeBox {
    /// Starts with the variables held that `near` has at a bound, and the others free.
    pub fn new(agent: &Agent, near: &[f64]) -> Self {
        let mut held = vec![None; near.len()];
        for (index, &value) in near.iter().enumerate() {
            if value <= agent.lower[index] || value >= agent.upper[index] {
                held[index] = Some(within_box(agent, index, value));
            }
        }
        let free = (0..held.len()).filter(|&index| held[index].is_none()).collect();
        Self { factor: Factor::new(&agent.hessian, free), offset: offset(&agent.hessian, &held), held }
    }

    /// `net` is the price less the cost's linear term.
    fn minimise(&mut self, agent: &Agent, net: &[f64]) -> Trial {
        let mut fewest = usize::MAX;
        let mut idle = 0;
        let mut has_guessed = false;
        loop {
            let trial = self.try_out(agent, net);
            let wrong: Vec<usize> = (0..net.len()).filter(|&index| self.is_wrong(agent, net, &trial, index)).collect();
            if wrong.is_empty() {
                return trial;
            }
            if wrong.len() >= MANY_CHANGES && !has_guessed {
                has_guessed = true;
                *self = Self::new(agent, &guess::by_coordinate_descent(agent, net, trial.point));
                continue;
            }
            idle = if wrong.len() < fewest { 0 } else { idle + 1 };
            fewest = fewest.min(wrong.len());
            if idle > PATIENCE {
                return self.change_one_at_a_time(agent, net, trial);
            }
            self.change(agent, &wrong, &trial.point);
        }
    }

    /// The primal active-set method. Its point stays in the box and its cost falls, so no active set comes twice.
    fn change_one_at_a_time(&mut self, agent: &Agent, net: &[f64], mut trial: Trial) -> Trial {
        let indices = 0..net.len();
        let mut point: Vec<f64> = indices.clone().map(|index| within_box(agent, index, trial.point[index])).collect();
        let mut released = None;
        for _ in 0..100 * net.len() {
            let room = |index: usize| {
                (within_box(agent, index, trial.point[index]) - point[index]) / (trial.point[index] - point[index])
            };
            let steepness = |index: usize| (trial.product[index] - net[index]).powi(2) / agent.hessian[[index, index]];
            let wrong = indices.clone().filter(|&index| self.is_wrong(agent, net, &trial, index));
            let (pulling, outside): (Vec<usize>, Vec<usize>) = wrong.partition(|&index| self.held[index].is_some());
            if let Some(blocker) = outside.into_iter().min_by(|&a, &b| room(a).total_cmp(&room(b))) {
                let share = room(blocker);
                for (index, value) in point.iter_mut().enumerate() {
                    *value = within_box(agent, index, *value + share * (trial.point[index] - *value));
                }
                self.change(agent, &[blocker], &trial.point);
                // The steepest pull has turned out to be rounding.
                if released.take() == Some(blocker) && share == 0.0 {
                    return self.try_out(agent, net);
                }
            } else if let Some(steepest) = pulling.into_iter().max_by(|&a, &b| steepness(a).total_cmp(&steepness(b))) {
                point.copy_from_slice(&trial.point);
                self.change(agent, &[steepest], &point);
                released = Some(steepest);
            } else {
                break;
            }
            trial = self.try_out(agent, net);
        }
        trial
    }

    /// A held variable's price is never mixed in, so its size costs no accuracy.
    fn try_out(&self, agent: &Agent, net: &[f64]) -> Trial {
        let free = &self.factor.variables;
        let mut values: Vec<f64> = free.iter().map(|&index| net[index] - self.offset[index]).collect();
        self.factor.solve(&mut values);
        let mut point: Vec<f64> = self.held.iter().map(|bound| bound.unwrap_or(0.0)).collect();
        for (&index, &value) in free.iter().zip(&values) {
            point[index] = value;
        }
        // The product takes the rows of the free variables or of the held ones, whichever are fewer.
        let mut product = net.to_vec();
        if 2 * free.len() < net.len() {
            product.copy_from_slice(&self.offset);
            for (&index, &value) in free.iter().zip(&values) {
                add_row(&mut product, value, &agent.hessian, index);
            }
        } else {
            for index in (0..net.len()).filter(|&index| self.held[index].is_some()) {
                product[index] = row_times(&agent.hessian, index, &point);
            }
        }
        Trial { point, product }
    }

    /// Whether a free variable has left the box, or a held one pulls inward by more than rounding.
    fn is_wrong(&self, agent: &Agent, net: &[f64], trial: &Trial, index: usize) -> bool {
        let (lower, upper) = (agent.lower[index], agent.upper[index]);
        let Some(bound) = self.held[index] else { return trial.point[index] < lower || trial.point[index] > upper };
        let gradient = trial.product[index] - net[index];
        let pulls_inward = if gradient > 0.0 { bound > lower } else { bound < upper };
        if !pulls_inward {
            return false;
        }
        let terms = sum_pairs(&row(&agent.hessian, index), &trial.point, |entry, value| (entry * value).abs());
        gradient.abs() > 16.0 * f64::EPSILON * terms
    }

    /// Holds each of these that is free, and frees each that is held.
    fn change(&mut self, agent: &Agent, variables: &[usize], point: &[f64]) {
        for &index in variables {
            self.held[index] = self.held[index].is_none().then(|| within_box(agent, index, point[index]));
        }
        if variables.len() >= MANY_CHANGES {
            let free = (0..point.len()).filter(|&index| self.held[index].is_none()).collect();
            self.factor = Factor::new(&agent.hessian, free);
        } else {
            for &index in variables {
                match self.held[index] {
                    Some(_) => self.factor.remove(index),
                    None => self.factor.insert(&agent.hessian, index),
                }
            }
        }
        self.offset = offset(&agent.hessian, &self.held);
    }
}

fn within_box(agent: &Agent, index: usize, value: f64) -> f64 {
    value.max(agent.lower[index]).min(agent.upper[index])
}

fn offset(hessian: &Hessian, held: &[Option<f64>]) -> Vec<f64> {
    let mut offset = vec![0.0; held.len()];
    for (index, bound) in held.iter().enumerate() {
        if let Some(bound) = bound.filter(|bound| *bound != 0.0) {
            add_row(&mut offset, bound, hessian, index);
        }
    }
    offset
}
