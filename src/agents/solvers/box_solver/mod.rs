//! The exact, warm-started minimiser of ½yᵀHy + c·y − price·y over a box.
//!
//! The solver keeps a *tableau*: H after a principal pivot on every free variable. It maps the free variables' net
//! prices and the held variables' bounds to the free variables' values and the held variables' gradients. While the
//! active set stands, a solve is one product with the free columns and a range check. A change of the set is one
//! rank-one update. A held variable's price is only compared, never mixed in, so its size costs no accuracy.

pub mod bank;

use crate::base::four::vectorised;
use crate::base::hessian::Hessian;
use crate::base::vector::{add_scaled, dot, with_size};
use crate::model::agent::Agent;

/// Passes over the variables before Murty's least-index rule, which is slower but cannot cycle, takes over.
const GREEDY_PASSES: usize = 24;

/// A fresh product that still disagrees after this many repairs differs only by rounding.
const REPAIRS: usize = 4;

/// The rounding, in units of ε, that updates may gather before the tableau is rebuilt from H.
const WEAR_ALLOWANCE: f64 = 2_000.0;
const VECTORS: usize = 12;

#[derive(Debug, Clone)]
pub struct BoxSolver {
    size: usize,
    /// The vectors of [`Parts`], then the tableau by columns.
    store: Box<[f64]>,
    /// The free variables, in order.
    free: Vec<u32>,
    constant: f64,
    wear: f64,
    wear_limit: f64,
}

/// The store, cut up. With a constant size, every loop over these unrolls and vectorises.
struct Parts<'a> {
    /// A free variable's value, or a held variable's gradient less its price.
    output: &'a mut [f64],
    /// price − c
    net: &'a mut [f64],
    linear: &'a mut [f64],
    /// The held variables' share of the product.
    offset: &'a mut [f64],
    /// 1 for a held variable and 0 for a free one.
    held: &'a mut [f64],
    /// A held variable's bound, and 0 for a free one.
    pinned: &'a mut [f64],
    /// The range in which each output says that the active set is right.
    floor: &'a mut [f64],
    ceiling: &'a mut [f64],
    lower: &'a mut [f64],
    upper: &'a mut [f64],
    diagonal: &'a mut [f64],
    pivot_column: &'a mut [f64],
    tableau: &'a mut [f64],
}

impl BoxSolver {
    /// Starts with the variables held that `near` has at a bound, and the others free.
    pub fn new(agent: &Agent, hessian: &Hessian, near: &[f64]) -> Self {
        let mut solver = Self { constant: agent.constant, ..Self::blank(agent.size()) };
        let mut parts = Parts::of::<0>(&mut solver.store, solver.size);
        for index in 0..near.len() {
            parts.linear[index] = agent.linear[index];
            parts.lower[index] = agent.lower[index];
            parts.upper[index] = agent.upper[index];
            parts.diagonal[index] = hessian[[index, index]];
        }
        parts.hold_as(near);
        solver.list_free::<0>();
        solver.rebuild(hessian);
        solver
    }

    fn blank(size: usize) -> Self {
        let store = vec![0.0; (VECTORS + size) * size].into();
        Self { size, store, free: Vec::with_capacity(size), constant: 0.0, wear: 0.0, wear_limit: 0.0 }
    }

    #[inline(always)]
    fn list_free<const N: usize>(&mut self) {
        let held = Parts::of::<N>(&mut self.store, self.size).held;
        // With no branch, since which variables are held cannot be predicted.
        self.free.resize(held.len(), 0);
        let mut count = 0;
        for (index, &held) in held.iter().enumerate() {
            self.free[count] = index as u32;
            count += usize::from(held == 0.0);
        }
        self.free.truncate(count);
    }

    /// Writes the minimiser to `answer` and returns the objective there, without the price.
    #[inline(always)]
    pub fn solve(&mut self, hessian: &Hessian, prices: &[f64], answer: &mut [f64]) -> f64 {
        with_size!(self.size, N => self.solve_sized::<N>(hessian, prices, answer))
    }

    #[inline(always)]
    fn solve_sized<const N: usize>(&mut self, hessian: &Hessian, prices: &[f64], answer: &mut [f64]) -> f64 {
        let mut parts = Parts::of::<N>(&mut self.store, self.size);
        let size = parts.net.len();
        for ((net, price), c) in parts.net.iter_mut().zip(&prices[..size]).zip(&*parts.linear) {
            *net = price - c;
        }
        if parts.evaluate::<N>(&self.free) {
            return parts.answer(answer) + self.constant;
        }
        self.change_active_set::<N>(hessian);
        Parts::of::<N>(&mut self.store, self.size).answer(answer) + self.constant
    }

    #[inline(never)]
    fn change_active_set<const N: usize>(&mut self, hessian: &Hessian) {
        vectorised(
            #[inline(always)]
            || {
                for _ in 0..REPAIRS {
                    let mut parts = Parts::of::<N>(&mut self.store, self.size);
                    self.wear += parts.repair();
                    parts.refresh_offset();
                    self.list_free::<N>();
                    if self.wear > self.wear_limit || self.wear.is_nan() {
                        self.rebuild(hessian);
                    }
                    if Parts::of::<N>(&mut self.store, self.size).evaluate::<N>(&self.free) {
                        return;
                    }
                }
                let parts = Parts::of::<N>(&mut self.store, self.size);
                for (index, output) in parts.output.iter_mut().enumerate() {
                    *output = output.max(parts.floor[index]).min(parts.ceiling[index]);
                }
            },
        );
    }

    #[cold]
    fn rebuild(&mut self, hessian: &Hessian) {
        self.wear = with_size!(self.size, N => self.pivot_afresh::<N>(hessian));
        self.wear_limit = 4.0 * self.wear + WEAR_ALLOWANCE + 8.0 * self.size as f64;
        Parts::of::<0>(&mut self.store, self.size).refresh_offset();
    }

    /// Returns the wear.
    fn pivot_afresh<const N: usize>(&mut self, hessian: &Hessian) -> f64 {
        let hessian = &*hessian.dense();
        match hessian.as_slice() {
            Some(entries) => Parts::of::<N>(&mut self.store, self.size).tableau.copy_from_slice(entries),
            None => {
                for (entry, value) in Parts::of::<N>(&mut self.store, self.size).tableau.iter_mut().zip(hessian) {
                    *entry = *value;
                }
            }
        }
        vectorised(
            #[inline(always)]
            || {
                let mut parts = Parts::of::<N>(&mut self.store, self.size);
                let mut wear = 0.0;
                for &index in &self.free {
                    wear += parts.diagonal[index as usize] / parts.pivot(index as usize);
                }
                wear
            },
        )
    }
}

impl<'a> Parts<'a> {
    #[inline(always)]
    fn of<const N: usize>(store: &'a mut [f64], size: usize) -> Self {
        let size = if N > 0 { N } else { size };
        let mut rest = &mut store[..(VECTORS + size) * size];
        let mut next = || {
            let (vector, after) = std::mem::take(&mut rest).split_at_mut(size);
            rest = after;
            vector
        };
        // A bank relies on this order.
        Self {
            lower: next(),
            upper: next(),
            diagonal: next(),
            output: next(),
            net: next(),
            pivot_column: next(),
            linear: next(),
            offset: next(),
            held: next(),
            pinned: next(),
            floor: next(),
            ceiling: next(),
            tableau: rest,
        }
    }

    /// Computes the outputs afresh, and says whether they meet the KKT conditions.
    #[inline(always)]
    fn evaluate<const N: usize>(&mut self, free: &[u32]) -> bool {
        self.output.copy_from_slice(self.offset);
        add_columns::<N>(self.output, self.tableau, self.net, free);
        let mut fits = true;
        for index in 0..self.output.len() {
            let output = self.output[index] - self.held[index] * self.net[index];
            self.output[index] = output;
            fits &= (output >= self.floor[index]) & (output <= self.ceiling[index]);
        }
        fits
    }

    /// Hy is the net price plus the held variables' outputs, so the objective needs no second product.
    #[inline(always)]
    fn answer(&mut self, answer: &mut [f64]) -> f64 {
        let answer = &mut answer[..self.output.len()];
        for (index, answer) in answer.iter_mut().enumerate() {
            let gradient = self.held[index] * self.output[index];
            *answer = (self.output[index] - gradient) + self.pinned[index];
            self.pivot_column[index] = 0.5 * (gradient + self.net[index]) + self.linear[index];
        }
        dot(answer, self.pivot_column)
    }

    #[inline(always)]
    fn refresh_offset(&mut self) {
        let size = self.offset.len();
        self.offset.fill(0.0);
        for (column, &bound) in self.tableau.chunks_exact(size).zip(&*self.pinned).filter(|(_, bound)| **bound != 0.0) {
            add_scaled(self.offset, bound, column);
        }
    }

    /// Pivots until every output is in its range, and returns the wear.
    #[inline(always)]
    fn repair(&mut self) -> f64 {
        let size = self.output.len();
        let mut wear = 0.0;
        for pass in 0..GREEDY_PASSES + 1_000 * size {
            let greedy = pass < GREEDY_PASSES;
            let mut clean = true;
            for index in 0..size {
                if self.output[index] < self.floor[index] || self.output[index] > self.ceiling[index] {
                    wear += self.mend(index, greedy);
                    clean = false;
                    if !greedy {
                        break;
                    }
                }
            }
            if clean {
                break;
            }
        }
        wear
    }

    /// Holds a free variable that has left the box, or releases a held one that pulls inward.
    /// Returns how much cancellation the pivot caused.
    #[inline(always)]
    fn mend(&mut self, index: usize, may_cross: bool) -> f64 {
        let size = self.output.len();
        let column = &self.tableau[index * size..][..size];
        let output = self.output[index];
        let lower = self.lower[index];
        let upper = self.upper[index];
        if self.held[index] == 0.0 {
            let bound = if output < lower { lower } else { upper };
            let gradient = (bound - output) / column[index];
            add_scaled(self.output, gradient, column);
            self.output[index] = gradient;
            self.mark_held(index, bound);
            return (self.pivot(index) * self.diagonal[index]).abs();
        }
        let shift = -output / column[index];
        if may_cross && shift.abs() >= upper - lower {
            // It would cross the whole box, so the other bound holds it and the tableau stands.
            let bound = if shift > 0.0 { upper } else { lower };
            add_scaled(self.output, bound - self.pinned[index], column);
            self.mark_held(index, bound);
            return 0.0;
        }
        add_scaled(self.output, shift, column);
        self.output[index] = self.pinned[index] + shift;
        self.mark_free(index);
        (self.diagonal[index] / self.pivot(index)).abs()
    }

    /// Holds the variables that this point has at a bound, and frees the others. The tableau must then be rebuilt.
    fn hold_as(&mut self, point: &[f64]) {
        for (index, &value) in point.iter().enumerate() {
            if value >= self.upper[index] {
                self.mark_held(index, self.upper[index]);
            } else if value <= self.lower[index] {
                self.mark_held(index, self.lower[index]);
            } else {
                self.mark_free(index);
            }
        }
    }

    #[inline(always)]
    fn mark_free(&mut self, index: usize) {
        self.held[index] = 0.0;
        self.pinned[index] = 0.0;
        self.floor[index] = self.lower[index];
        self.ceiling[index] = self.upper[index];
    }

    #[inline(always)]
    fn mark_held(&mut self, index: usize, bound: f64) {
        self.held[index] = 1.0;
        self.pinned[index] = bound;
        self.floor[index] = if bound == self.upper[index] { f64::NEG_INFINITY } else { 0.0 };
        self.ceiling[index] = if bound == self.lower[index] { f64::INFINITY } else { 0.0 };
    }

    /// Exchanges a variable's input and output, and returns the pivot. Doing it twice undoes it.
    #[inline(always)]
    fn pivot(&mut self, index: usize) -> f64 {
        let size = self.output.len();
        let column = &mut self.tableau[index * size..][..size];
        let pivot = column[index];
        let inverse = 1.0 / pivot;
        for (scaled, entry) in self.pivot_column.iter_mut().zip(&*column) {
            *scaled = entry * inverse;
        }
        for column in self.tableau.chunks_exact_mut(size) {
            let entry = column[index];
            add_scaled(column, -entry, self.pivot_column);
            column[index] = -entry * inverse;
        }
        let column = &mut self.tableau[index * size..][..size];
        column.copy_from_slice(self.pivot_column);
        column[index] = inverse;
        pivot
    }
}

/// sum += Σ weights[j]·column j over the chosen columns, in their order.
#[inline(always)]
fn add_columns<const N: usize>(sum: &mut [f64], matrix: &[f64], weights: &[f64], chosen: &[u32]) {
    let size = sum.len();
    let column = |index: u32| &matrix[index as usize * size..][..size];
    if N > 0 {
        let mut registers = [0.0; N];
        registers.copy_from_slice(sum);
        for &index in chosen {
            add_scaled(&mut registers, weights[index as usize], column(index));
        }
        sum.copy_from_slice(&registers);
        return;
    }
    let (groups, rest) = chosen.as_chunks::<4>();
    for group in groups {
        let columns = group.map(column);
        let weights = group.map(|index| weights[index as usize]);
        for row in 0..size {
            sum[row] = (0..4).fold(sum[row], |sum, which| sum + weights[which] * columns[which][row]);
        }
    }
    for &index in rest {
        add_scaled(sum, weights[index as usize], column(index));
    }
}
