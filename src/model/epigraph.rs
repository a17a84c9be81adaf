//! An agent's problem with no kink left in it: each `abs`, `max` and `norm` is a further variable, which rows hold above it.

use ndarray::{Array2, s};

use super::agent::Agent;
use super::rows::coupling::SparseRow;
use crate::base::sparse::magnitude;
use crate::base::vector::largest_magnitude;
use crate::formula::atoms::Atom;
use crate::formula::atoms::function::{Curvature, Trend};
use crate::formula::expression::{Expression, Term};
use crate::formula::interval::Interval;

#[derive(Debug, Clone, Default)]
pub struct Epigraph {
    /// Of the agent's own variables, and then of the further ones.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// What stands for the agent's formula.
    pub formula: Expression,
    /// The agent's own come first.
    pub rows: Vec<SparseRow>,
    pub curved: Vec<CurvedRow>,
    /// Each further variable's value, in terms of the agent's own.
    definitions: Vec<Expression>,
    ranges: Vec<Interval>,
}

/// A convex formula that must be at most 0.
#[derive(Debug, Clone)]
pub struct CurvedRow {
    pub formula: Expression,
    /// If it reads norm(…) − t: that t. Such a row has no gradient where t is 0.
    pub norm: Option<usize>,
}

impl Epigraph {
    pub fn of(agent: &Agent) -> Self {
        let (lower, upper) = (agent.lower.to_vec(), agent.upper.to_vec());
        let mut epigraph =
            Self { lower, upper, rows: agent.rows().to_vec(), ranges: agent.implied_ranges(), ..Self::default() };
        epigraph.formula = agent.formula().map(|formula| epigraph.lift(formula, 1.0)).unwrap_or_default();
        for row in agent.convex_rows() {
            let lifted = epigraph.lift(row, 1.0);
            epigraph.at_most_zero(lifted);
        }
        epigraph
    }

    pub fn size(&self) -> usize {
        self.lower.len()
    }

    /// Whether a sparse interior point method would beat a dense active set, which costs the cube of the size.
    pub fn is_large(&self) -> bool {
        const KINKS: usize = 100;
        const UNDER_A_CURVED_ROW: usize = 40;
        let further = self.definitions.len();
        further > KINKS.max(2 * (self.size() - further))
            || (!self.curved.is_empty() && self.size() > UNDER_A_CURVED_ROW)
    }

    /// Whether all that is left is linear.
    pub fn is_polyhedral(&self) -> bool {
        self.formula.is_affine() && self.curved.is_empty()
    }

    /// The agent's point, with each further variable at its least.
    pub fn complete(&self, point: &[f64]) -> Vec<f64> {
        point.iter().copied().chain(self.definitions.iter().map(|definition| definition.value(point))).collect()
    }

    /// How far each further variable moves when the agent's own move by their units.
    pub fn units(&self, point: &[f64], units: &[f64]) -> Vec<f64> {
        let reach = |definition: &Expression| {
            let arguments = definition.terms.iter().flat_map(|term| &term.arguments);
            let size = largest_magnitude(arguments.map(|argument| magnitude(&argument.gradient(point), units)));
            if size.is_normal() { size } else { 1.0 }
        };
        units.iter().copied().chain(self.definitions.iter().map(reach)).collect()
    }

    /// `side` is 1 where the formula may be overstated, −1 where understated, and 0 where neither.
    fn lift(&mut self, formula: &Expression, side: f64) -> Expression {
        let terms: Vec<Expression> =
            formula.terms.iter().map(|term| self.lift_term(term, side * term.weight.signum())).collect();
        Expression::sum([formula.affine_part()].into_iter().chain(terms))
    }

    fn lift_term(&mut self, term: &Term, side: f64) -> Expression {
        let bare = Term { weight: 1.0, ..term.clone() };
        let function = term.atom.function();
        let ranges = term.argument_ranges(&self.ranges);
        let side_of = |index: usize| match function.trend(&ranges, index) {
            Trend::Rising => side,
            Trend::Falling => -side,
            Trend::Unknown => 0.0,
        };
        let mut arguments: Vec<Expression> =
            term.arguments.iter().enumerate().map(|(index, argument)| self.lift(argument, side_of(index))).collect();
        let has_kink = term.atom.is_polyhedral() || (term.atom == Atom::Norm && function.range(&ranges).low == 0.0);
        if !(has_kink && side > 0.0 && bare.shape(&self.ranges).curvature == Curvature::Convex) {
            for (index, argument) in arguments.iter().enumerate() {
                if function.needs_positive(index) && argument.is_affine() && ranges[index].low < 0.0 {
                    self.at_most_zero(argument.clone().times(-1.0));
                }
            }
            return Term { arguments, ..term.clone() }.into();
        }
        let height = self.variable(bare.into());
        let minus_height = Expression::variable(height).times(-1.0);
        if term.atom == Atom::Norm {
            let formula = Expression::call(Atom::Norm, arguments).plus(minus_height);
            self.curved.push(CurvedRow { formula, norm: Some(height) });
            return Expression::variable(height).times(term.weight);
        }
        if term.atom == Atom::Abs {
            let sides = [(1.0, Trend::Falling), (-1.0, Trend::Rising)]
                .into_iter()
                .filter(|(_, never)| function.trend(&ranges, 0) != *never);
            arguments = sides.map(|(sign, _)| arguments[0].clone().times(sign)).collect();
        }
        for argument in arguments.into_iter().filter(|argument| argument.as_number().is_none()) {
            self.at_most_zero(argument.plus(minus_height.clone()));
        }
        Expression::variable(height).times(term.weight)
    }

    fn variable(&mut self, definition: Expression) -> usize {
        // A far bound says nothing that the rows do not, and would only spoil their scale.
        let least = match &definition.terms[..] {
            [Term { atom: Atom::Max, arguments, .. }] => {
                arguments.iter().filter_map(Expression::as_number).fold(f64::NEG_INFINITY, f64::max)
            }
            _ => 0.0,
        };
        self.lower.push(least);
        self.upper.push(f64::INFINITY);
        self.definitions.push(definition);
        self.size() - 1
    }

    fn at_most_zero(&mut self, formula: Expression) {
        if formula.is_affine() {
            self.rows.push(SparseRow { entries: formula.slopes, lower: f64::NEG_INFINITY, upper: -formula.constant });
        } else {
            self.curved.push(CurvedRow { formula, norm: None });
        }
    }
}

/// A cost's gradient and Hessian at one point of its epigraph.
pub struct Derivatives {
    pub gradient: Vec<f64>,
    pub hessian: Array2<f64>,
}

impl Derivatives {
    pub fn at(agent: &Agent, epigraph: &Epigraph, point: &[f64]) -> Self {
        let size = agent.size();
        let variables = &point[..agent.size()];
        if agent.formula().is_none() && point.len() == size {
            return Self {
                gradient: agent.gradient(variables).to_vec(),
                hessian: agent.hessian_at(variables).dense().into_owned(),
            };
        }
        let mut gradient = (agent.hessian.dot(variables.into()) + &agent.linear).to_vec();
        gradient.resize(point.len(), 0.0);
        epigraph.formula.add_gradient(point, 1.0, &mut |index, slope| gradient[index] += slope);
        let mut hessian = Array2::zeros((point.len(), point.len()));
        hessian.slice_mut(s![..size, ..size]).assign(&agent.hessian.dense());
        epigraph.formula.add_hessian(point, 1.0, &mut hessian);
        Self { gradient, hessian }
    }

    pub fn are_finite(&self) -> bool {
        self.gradient.iter().chain(&self.hessian).all(|number| number.abs() < 1e150)
    }
}
