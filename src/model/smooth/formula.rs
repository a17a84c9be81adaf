//! A cost that was typed as a formula.

use ndarray::{Array1, Array2};

use super::jet::{Jet, Local, Order};

/// A root is infinitely steep at 0, so its derivatives there are taken this far in.
const NEAREST_ZERO: f64 = 1e-24;

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Expression {
    Number(f64),
    Variable(usize),
    Sum(Vec<Expression>),
    Product(Vec<Expression>),
    Apply(Function, Box<Expression>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum Function {
    Log,
    Exp,
    Abs,
    Power(f64),
}

/// A sum of terms, each of which is differentiated in its own few variables.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Formula {
    pub terms: Vec<Term>,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Term {
    expression: Expression,
    /// In order.
    variables: Vec<usize>,
}

impl Function {
    pub fn at(self, x: f64) -> f64 {
        match self {
            Self::Log => libm::log(x),
            Self::Exp => libm::exp(x),
            Self::Abs => x.abs(),
            Self::Power(exponent) => libm::pow(x, exponent),
        }
    }

    fn near(self, x: f64) -> Local {
        let value = self.at(x);
        match self {
            Self::Log => Local { value, slope: 1.0 / x, curvature: -1.0 / (x * x) },
            Self::Exp => Local { value, slope: value, curvature: value },
            Self::Abs => Local { value, slope: if x == 0.0 { 0.0 } else { x.signum() }, curvature: 0.0 },
            Self::Power(exponent) => {
                let x = if exponent > 0.0 && exponent < 2.0 && x.abs() < NEAREST_ZERO { NEAREST_ZERO } else { x };
                let curvature = exponent * (exponent - 1.0) * libm::pow(x, exponent - 2.0);
                Local { value, slope: exponent * libm::pow(x, exponent - 1.0), curvature }
            }
        }
    }
}

impl Expression {
    /// `None` if it is no polynomial.
    pub fn degree(&self) -> Option<f64> {
        match self {
            Self::Number(_) => Some(0.0),
            Self::Variable(_) => Some(1.0),
            Self::Sum(parts) => parts.iter().try_fold(0.0f64, |most, part| Some(most.max(part.degree()?))),
            Self::Product(parts) => parts.iter().map(Self::degree).sum(),
            Self::Apply(Function::Power(exponent), base) if *exponent >= 0.0 && exponent.fract() == 0.0 => {
                Some(exponent * base.degree()?)
            }
            Self::Apply(..) => None,
        }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Number(_) | Self::Variable(_) => &[],
            Self::Sum(parts) | Self::Product(parts) => parts,
            Self::Apply(_, argument) => std::slice::from_ref(argument),
        }
    }

    fn leaves(&self) -> Vec<&Self> {
        if self.parts().is_empty() { vec![self] } else { self.parts().iter().flat_map(Self::leaves).collect() }
    }

    fn jet(&self, point: &[f64], variables: &[usize], order: Order) -> Jet {
        let constant = |value: f64| Jet::constant(value, variables.len(), order);
        let parts = self.parts().iter().map(|part| part.jet(point, variables, order));
        match self {
            Self::Number(value) => constant(*value),
            Self::Variable(variable) => {
                let mut jet = constant(point[*variable]);
                if let Some(slope) = jet.gradient.get_mut(variables.partition_point(|other| other < variable)) {
                    *slope = 1.0;
                }
                jet
            }
            Self::Sum(_) => parts.fold(constant(0.0), |sum, part| sum.plus(&part)),
            Self::Product(_) => parts.reduce(|product, part| product.times(&part)).unwrap_or_else(|| constant(1.0)),
            Self::Apply(function, argument) => {
                let inner = argument.jet(point, variables, order);
                let outer = function.near(inner.value);
                inner.inside(outer)
            }
        }
    }
}

impl Term {
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }
}

impl From<Expression> for Term {
    fn from(expression: Expression) -> Self {
        let variable =
            |leaf: &Expression| if let Expression::Variable(variable) = leaf { Some(*variable) } else { None };
        let mut variables: Vec<usize> = expression.leaves().into_iter().filter_map(variable).collect();
        variables.sort_unstable();
        variables.dedup();
        Self { expression, variables }
    }
}

impl Formula {
    pub fn of(expressions: impl IntoIterator<Item = Expression>) -> Self {
        Self { terms: expressions.into_iter().map(Term::from).collect() }
    }

    fn jets<'a>(&'a self, point: &'a [f64], order: Order) -> impl Iterator<Item = (&'a [usize], Jet)> {
        self.terms.iter().map(move |term| (&term.variables[..], term.expression.jet(point, &term.variables, order)))
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.jets(point, Order::Value).fold(0.0, |sum, (_, jet)| sum + jet.value)
    }

    pub fn gradient(&self, point: &[f64]) -> Array1<f64> {
        let mut gradient = Array1::zeros(point.len());
        for (variables, jet) in self.jets(point, Order::Gradient) {
            for (&variable, slope) in variables.iter().zip(jet.gradient) {
                gradient[variable] += slope;
            }
        }
        gradient
    }

    pub fn hessian(&self, point: &[f64]) -> Array2<f64> {
        let mut hessian = Array2::zeros((point.len(), point.len()));
        for (variables, jet) in self.jets(point, Order::Hessian) {
            for (index, entry) in jet.hessian.iter().enumerate() {
                hessian[[variables[index / variables.len()], variables[index % variables.len()]]] += entry;
            }
        }
        hessian
    }

    pub fn number_count(&self) -> usize {
        self.terms.iter().map(|term| term.expression.leaves().len()).sum()
    }
}
