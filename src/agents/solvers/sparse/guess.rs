//! A guess of the bounds and rows that hold, and the optimality conditions that test it.
//!
//! The unknowns are the variables y and then the rows' multipliers μ. With K = [H Aᵀ; A 0], the product K(y, μ) has
//! each variable's share of the Lagrangian's slope, and then each row's load.

use crate::agents::solvers::cone::Interior;
use crate::base::budget::Budget;
use crate::base::symmetric::SparseSymmetric;
use crate::base::vector::{largest_magnitude, size_or_one};
use crate::model::agent::Agent;

/// A condition is met if it is missed by at most this share of its terms.
const MET: f64 = 1e-13;
/// A term is taken to be at least this share of the largest of its kind, so that a sum of zeros has a scale.
const LEAST_TERM: f64 = 1e-2;
/// This share of its own scale is added to each pivot, so that redundant rows and flat directions still factor.
const REGULARISATION: f64 = 1e-8;
/// Each further solve takes out nearly all of what the regularisation has put in.
const MOST_SOLVES: usize = 10;
/// It gives up after this many swaps in a row that have not cut the wrong ones by a tenth.
const PATIENCE: usize = 3;

/// Where a variable or a row stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Side {
    Lower,
    Between,
    Upper,
}

#[derive(Debug, Clone)]
pub struct Guess {
    variable_count: usize,
    /// These have an entry for each variable, and then for each row.
    sides: Vec<Side>,
    unknowns: Vec<f64>,
}

impl Guess {
    /// The bounds that this point is on, and the equalities.
    pub fn at(agent: &Agent, point: &[f64]) -> Self {
        let mut guess = Self { variable_count: point.len(), sides: Vec::new(), unknowns: Vec::new() };
        for (index, &value) in point.iter().enumerate() {
            let value = if value.is_finite() { value } else { 0.0 }.clamp(agent.lower[index], agent.upper[index]);
            guess.sides.push(side_of(value, agent.lower[index], agent.upper[index]));
            guess.unknowns.push(value);
        }
        for row in agent.rows() {
            guess.sides.push(side_of(row.dot(&guess.unknowns), row.lower, row.upper));
            guess.unknowns.push(0.0);
        }
        guess
    }

    pub fn point(&self) -> &[f64] {
        &self.unknowns[..self.variable_count]
    }
}

fn side_of(value: f64, lower: f64, upper: f64) -> Side {
    if value <= lower {
        Side::Lower
    } else if value >= upper {
        Side::Upper
    } else {
        Side::Between
    }
}

/// The optimality conditions of an agent at one price.
pub struct Conditions<'a> {
    agent: &'a Agent,
    matrix: &'a SparseSymmetric,
    /// The price less the cost's linear term.
    net: Vec<f64>,
    /// How far each variable or load moves for one unit of its slope or multiplier, roughly.
    give: Vec<f64>,
    is_strictly_convex: bool,
}

/// One variable or row at a guess.
struct Standing {
    /// The variable, or the row's load.
    value: f64,
    /// It is positive where that presses upwards. For a row it is the multiplier.
    pressure: f64,
}

impl<'a> Conditions<'a> {
    pub fn new(
        agent: &'a Agent,
        matrix: &'a SparseSymmetric,
        prices: &[f64],
        near: &[f64],
        is_strictly_convex: bool,
    ) -> Self {
        let net: Vec<f64> = prices.iter().zip(&agent.linear).map(|(price, linear)| price - linear).collect();
        let flat = size_or_one(near.iter().copied()) / size_or_one(net.iter().copied());
        let mut give: Vec<f64> = agent
            .hessian
            .diag()
            .iter()
            .map(|&curvature| if curvature > 0.0 { 1.0 / curvature } else { flat })
            .collect();
        for row in agent.rows() {
            let of_the_row: f64 = row.entries.iter().map(|entry| entry.value * entry.value * give[entry.column]).sum();
            give.push(if of_the_row > 0.0 { of_the_row } else { 1.0 });
        }
        Self { agent, matrix, net, give, is_strictly_convex }
    }

    /// An interior point stops short of every end. One holds if its pressure would carry the point past it.
    pub fn guess_from(&self, interior: &Interior) -> Guess {
        let unknowns = [&interior.point[..], &interior.multipliers].concat();
        let mut sides = Vec::with_capacity(unknowns.len());
        for index in 0..unknowns.len() {
            let Standing { value, pressure } = self.standing(index, &unknowns);
            let [lower, upper] = self.ends(index);
            sides.push(side_of(value + self.give[index] * pressure, lower, upper));
        }
        Guess { variable_count: interior.point.len(), sides, unknowns }
    }

    /// The minimum, if the swaps from this guess reach it.
    pub fn settle(&self, mut guess: Guess, budget: &Budget) -> Option<Guess> {
        let mut fewest_wrong = f64::INFINITY;
        let mut idle_swaps = 0;
        while idle_swaps <= PATIENCE && !budget.has_ended() {
            let is_solved = self.solve(&mut guess)?;
            let wrong = self.swap(&mut guess) as f64;
            if wrong == 0.0 {
                return is_solved.then_some(guess);
            }
            idle_swaps = if wrong < 0.9 * fewest_wrong { 0 } else { idle_swaps + 1 };
            fewest_wrong = fewest_wrong.min(wrong);
        }
        None
    }

    /// Puts each held variable on its bound, and solves for the free ones and the multipliers of the held rows.
    /// It says whether their equations are then met, which they cannot be if the held rows contradict each other.
    fn solve(&self, guess: &mut Guess) -> Option<bool> {
        let size = self.agent.size();
        let mut solved_for = Vec::new();
        for (index, &side) in guess.sides.iter().enumerate() {
            match (index < size, side) {
                (true, Side::Between) | (false, Side::Lower | Side::Upper) => solved_for.push(index),
                (true, _) => guess.unknowns[index] = self.end(index, side),
                (false, Side::Between) => guess.unknowns[index] = 0.0,
            }
        }
        if solved_for.is_empty() {
            return Some(true);
        }
        let factor = self.matrix.among(&solved_for).indefinite_factor(|place| self.shift(solved_for[place]))?;
        for _ in 0..MOST_SOLVES {
            let mut change: Vec<f64> = solved_for.iter().map(|&index| self.shortfall(index, guess)).collect();
            if self.are_met(&solved_for, &change, &guess.unknowns) {
                return Some(true);
            }
            factor.solve(&mut change);
            for (&index, change) in solved_for.iter().zip(change) {
                guess.unknowns[index] += change;
            }
        }
        guess.unknowns.iter().all(|unknown| unknown.is_finite()).then_some(false)
    }

    /// Holds each that has passed an end, and frees each that pulls away from its own. Returns how many it has changed.
    fn swap(&self, guess: &mut Guess) -> usize {
        let least_value = LEAST_TERM * largest_magnitude(guess.point().iter().copied());
        let mut changed = 0;
        for index in 0..guess.sides.len() {
            let Standing { value, pressure } = self.standing(index, &guess.unknowns);
            let [lower, upper] = self.ends(index);
            let terms = self.terms(index, &guess.unknowns, least_value);
            // The terms are those of a slope for a variable, and those of a load for a row.
            let is_a_variable = index < self.agent.size();
            let value_noise = MET * if is_a_variable { value.abs() + least_value } else { terms };
            let pressure_noise = if is_a_variable { MET * terms } else { 0.0 };
            guess.sides[index] = match guess.sides[index] {
                Side::Between if value < lower - value_noise => Side::Lower,
                Side::Between if value > upper + value_noise => Side::Upper,
                Side::Lower if pressure > pressure_noise && lower < upper => Side::Between,
                Side::Upper if pressure < -pressure_noise && lower < upper => Side::Between,
                _ => continue,
            };
            changed += 1;
        }
        changed
    }

    fn standing(&self, index: usize, unknowns: &[f64]) -> Standing {
        let product = self.matrix.row_times(index, unknowns);
        match self.net.get(index) {
            Some(net) => Standing { value: unknowns[index], pressure: net - product },
            None => Standing { value: product, pressure: unknowns[index] },
        }
    }

    /// What is missing in the equation of a free variable, or of a held row.
    fn shortfall(&self, index: usize, guess: &Guess) -> f64 {
        let Standing { value, pressure } = self.standing(index, &guess.unknowns);
        if index < self.agent.size() { pressure } else { self.end(index, guess.sides[index]) - value }
    }

    fn are_met(&self, equations: &[usize], shortfalls: &[f64], unknowns: &[f64]) -> bool {
        let least_value = LEAST_TERM * largest_magnitude(unknowns[..self.agent.size()].iter().copied());
        let mut pairs = equations.iter().zip(shortfalls);
        pairs.all(|(&index, shortfall)| shortfall.abs() <= MET * self.terms(index, unknowns, least_value))
    }

    /// The total size of the terms of a variable's slope, or of a row's load.
    fn terms(&self, index: usize, unknowns: &[f64], least_value: f64) -> f64 {
        let floor = match self.net.get(index) {
            Some(net) => net.abs() + least_value / self.give[index],
            None => least_value * largest_magnitude(self.matrix.off_diagonal(index).iter().map(|entry| entry.value)),
        };
        self.matrix.row_magnitude(index, unknowns) + floor
    }

    /// What the regularisation adds to this entry of the diagonal.
    fn shift(&self, index: usize) -> f64 {
        if index >= self.agent.size() {
            -REGULARISATION * self.give[index]
        } else if self.is_strictly_convex {
            0.0
        } else {
            REGULARISATION / self.give[index]
        }
    }

    fn ends(&self, index: usize) -> [f64; 2] {
        match index.checked_sub(self.agent.size()) {
            None => [self.agent.lower[index], self.agent.upper[index]],
            Some(row) => [self.agent.rows()[row].lower, self.agent.rows()[row].upper],
        }
    }

    fn end(&self, index: usize, side: Side) -> f64 {
        let [lower, upper] = self.ends(index);
        if side == Side::Lower { lower } else { upper }
    }
}
