//! An agent as part of a cone programme, whose unknowns are the scaled changes from a point.

use std::ops::Range;

use ndarray::ArrayView1;

use super::agent::Agent;
use super::rows::coupling::SparseRow;
use crate::base::conic::{Placed, Programme};
use crate::base::hessian::Hessian;
use crate::base::sparse::{Affine, Entry, nonzeros, product, term};
use crate::formula::expression::Expression;

/// Variable j is centreⱼ + unitsⱼ × the programme's unknown in columnsⱼ.
pub struct Frame {
    pub columns: Vec<usize>,
    pub centre: Vec<f64>,
    pub units: Vec<f64>,
}

impl Frame {
    /// Adds the unknowns.
    pub fn new(programme: &mut Programme, centre: &[f64], units: &[f64]) -> Self {
        Self {
            columns: centre.iter().map(|_| programme.variable(0.0)).collect(),
            centre: centre.to_vec(),
            units: units.to_vec(),
        }
    }

    /// For these variables alone.
    pub fn part(&self, span: Range<usize>) -> Self {
        Self {
            columns: self.columns[span.clone()].into(),
            centre: self.centre[span.clone()].into(),
            units: self.units[span].into(),
        }
    }

    /// The change of entries·y.
    pub fn change(&self, entries: &[Entry]) -> Affine {
        let entries =
            entries.iter().map(|entry| term(self.columns[entry.column], entry.value * self.units[entry.column]));
        Affine { entries: entries.collect(), constant: 0.0 }
    }

    pub fn point(&self, unknowns: &[f64]) -> Vec<f64> {
        (0..self.centre.len())
            .map(|index| self.centre[index] + unknowns[self.columns[index]] * self.units[index])
            .collect()
    }

    /// What bounds the formula: from above if it is convex, and from below if concave.
    pub fn bound(&self, programme: &mut Programme, formula: &Expression) -> Affine {
        let mut bound = self.change(&formula.slopes).shifted(formula.constant + product(&formula.slopes, &self.centre));
        for term in &formula.terms {
            let arguments: Vec<Affine> =
                term.arguments.iter().map(|argument| self.bound(programme, argument)).collect();
            bound = bound
                .plus(term.weight, &term.atom.function().cone(programme, &arguments, &term.arguments_at(&self.centre)));
        }
        bound
    }

    /// Returns where each of the row's ends was put.
    pub fn add_row(&self, programme: &mut Programme, row: &SparseRow) -> Vec<Placed> {
        let change = self.change(&row.entries);
        let load = row.dot(&self.centre);
        let unit = change.unit();
        if row.is_equality() {
            programme.equal(&change.times(1.0 / unit).entries, (row.upper - load) / unit);
            return vec![programme.last_row(unit)];
        }
        let mut ends = Vec::new();
        for (end, unit) in [(row.upper, unit), (row.lower, -unit)] {
            if let Some(placed) = programme.at_most_far(&change.times(1.0 / unit).entries, (end - load) / unit) {
                ends.push(Placed { divisor: placed.divisor * unit, ..placed });
            }
        }
        ends
    }

    /// Returns where the ends of each of `rows` were put.
    pub fn add_set(
        &self,
        programme: &mut Programme,
        [lower, upper]: [&[f64]; 2],
        rows: &[SparseRow],
    ) -> Vec<Vec<Placed>> {
        for (index, (&lower, &upper)) in lower.iter().zip(upper).enumerate() {
            self.add_row(programme, &SparseRow { entries: vec![term(index, 1.0)], lower, upper });
        }
        rows.iter().map(|row| self.add_row(programme, row)).collect()
    }

    /// Adds gradient·d + ½dᵀHd to the cost, for the change d.
    pub fn add_quadratic(&self, programme: &mut Programme, gradient: &[f64], hessian: &Hessian) {
        programme.add_cost(&self.change(&nonzeros(gradient)));
        for (row, column, entry) in hessian.entries().filter(|(row, column, _)| row <= column) {
            programme.curvature(self.columns[row], self.columns[column], entry * self.units[row] * self.units[column]);
        }
    }

    /// Adds the set, and the cost less prices·y, exactly. The agent must have cones.
    /// Returns where the ends of each of its linear rows were put.
    pub fn add_agent(&self, programme: &mut Programme, agent: &Agent, prices: &[f64]) -> Vec<Vec<Placed>> {
        let gradient = (agent.quadratic_gradient(&self.centre) - ArrayView1::from(prices)).to_vec();
        if agent.has_linear_cost() {
            programme.add_cost(&self.change(&nonzeros(&gradient)));
        } else {
            self.add_quadratic(programme, &gradient, &agent.hessian);
        }
        let ends_of_rows = self.add_set(programme, [&agent.lower.to_vec(), &agent.upper.to_vec()], agent.rows());
        if let Some(formula) = agent.formula() {
            let bound = self.bound(programme, formula);
            programme.add_cost(&bound);
        }
        for row in agent.convex_rows() {
            let bound = self.bound(programme, row);
            programme.at_most_zero(&bound);
        }
        ends_of_rows
    }
}
