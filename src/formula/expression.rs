//! A formula as a tree: a linear part, plus weighted functions of further such sums.

use std::collections::VecDeque;

use super::atoms::Atom;
use super::atoms::powers::{Powers, is_whole, power};
use super::interval::times;
use crate::base::sparse::{Entry, term, tidy};

/// Longer lists of terms or factors are not searched for those that are alike.
const MOST_COMPARED: usize = 64;

#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Expression {
    pub constant: f64,
    /// In order of their variables, and none is 0.
    pub slopes: Vec<Entry>,
    pub terms: Vec<Term>,
}

/// weight · atom(arguments)
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub struct Term {
    pub weight: f64,
    pub atom: Atom,
    pub arguments: Vec<Expression>,
}

/// base ^ exponent
#[derive(Debug, Clone, PartialEq)]
pub struct Factor {
    pub base: Expression,
    pub exponent: f64,
}

impl From<Term> for Expression {
    fn from(term: Term) -> Self {
        Self { terms: vec![term], ..Self::default() }
    }
}

impl Expression {
    pub fn number(constant: f64) -> Self {
        Self { constant, ..Self::default() }
    }

    pub fn variable(index: usize) -> Self {
        Self { slopes: vec![term(index, 1.0)], ..Self::default() }
    }

    pub fn linear(mut slopes: Vec<Entry>, constant: f64) -> Self {
        tidy(&mut slopes);
        Self { constant, slopes, terms: Vec::new() }
    }

    pub fn call(atom: Atom, arguments: Vec<Self>) -> Self {
        match arguments.iter().map(Self::as_number).collect::<Option<Vec<f64>>>() {
            Some(numbers) => Self::number(atom.function().value(&numbers)),
            None => Term { weight: 1.0, atom, arguments }.into(),
        }
    }

    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut sum = Self::default();
        for part in parts {
            sum.constant += part.constant;
            sum.slopes.extend(part.slopes);
            for term in part.terms {
                match sum.terms.iter_mut().take(MOST_COMPARED).find(|other| other.is_a_multiple_of(&term)) {
                    Some(alike) => alike.weight += term.weight,
                    None => sum.terms.push(term),
                }
            }
        }
        tidy(&mut sum.slopes);
        sum.terms.retain(|term| term.weight != 0.0);
        sum
    }

    pub fn plus(self, other: Self) -> Self {
        Self::sum([self, other])
    }

    pub fn times(mut self, factor: f64) -> Self {
        if factor == 0.0 {
            return Self::default();
        }
        self.constant = times(self.constant, factor);
        for entry in &mut self.slopes {
            entry.value *= factor;
        }
        for term in &mut self.terms {
            term.weight *= factor;
        }
        self
    }

    pub fn raised(self, exponent: f64) -> Factor {
        Factor { base: self, exponent }
    }

    /// Numbers are multiplied out, products within it are opened, and equal bases are joined.
    pub fn product(factors: impl IntoIterator<Item = Factor>) -> Self {
        let mut weight = 1.0;
        let mut joined: Vec<Factor> = Vec::new();
        let mut waiting: VecDeque<Factor> = factors.into_iter().collect();
        while let Some(Factor { mut base, exponent }) = waiting.pop_front() {
            if let Some(number) = base.as_number() {
                weight = if exponent == -1.0 { weight / number } else { weight * power(number, exponent) };
                continue;
            }
            if let Some(inner_weight) = base.lone_weight()
                && (*inner_weight > 0.0 || is_whole(exponent))
            {
                weight *= power(std::mem::replace(inner_weight, 1.0), exponent);
            }
            if let Some(inner) = base.as_term().filter(|term| term.weight == 1.0).and_then(Term::factors)
                && can_be_opened(&inner, exponent)
            {
                waiting.extend(inner.into_iter().map(|factor| factor.base.raised(factor.exponent * exponent)));
            } else if let Some(same) = joined.iter_mut().take(MOST_COMPARED).find(|other| other.base == base) {
                same.exponent += exponent;
            } else {
                joined.push(base.raised(exponent));
            }
        }
        joined.retain(|factor| factor.exponent != 0.0);
        if let [Factor { exponent: 1.0, .. }] = joined[..] {
            return joined.remove(0).base.times(weight);
        }
        let exponents = Powers(joined.iter().map(|factor| factor.exponent).collect());
        Self::call(Atom::Powers(exponents), joined.into_iter().map(|factor| factor.base).collect()).times(weight)
    }

    /// The weight of a lone variable or a lone term.
    fn lone_weight(&mut self) -> Option<&mut f64> {
        match (self.constant, &mut self.slopes[..], &mut self.terms[..]) {
            (0.0, [only], []) => Some(&mut only.value),
            (0.0, [], [only]) => Some(&mut only.weight),
            _ => None,
        }
    }

    pub fn is_affine(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn as_number(&self) -> Option<f64> {
        (self.is_affine() && self.slopes.is_empty()).then_some(self.constant)
    }

    pub fn as_term(&self) -> Option<&Term> {
        if let (0.0, [], [only]) = (self.constant, &self.slopes[..], &self.terms[..]) { Some(only) } else { None }
    }

    pub fn affine_part(&self) -> Self {
        Self { constant: self.constant, slopes: self.slopes.clone(), terms: Vec::new() }
    }

    /// Itself and every sum within it.
    pub fn parts(&self) -> Vec<&Self> {
        let mut parts = vec![self];
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            parts.extend(part.terms.iter().flat_map(|term| &term.arguments));
            next += 1;
        }
        parts
    }

    pub fn all_terms(&self) -> impl Iterator<Item = &Term> {
        self.parts().into_iter().flat_map(|part| &part.terms)
    }

    /// In order.
    pub fn variables(&self) -> Vec<usize> {
        let mut variables: Vec<usize> =
            self.parts().into_iter().flat_map(|part| &part.slopes).map(|entry| entry.column).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// How many numbers it takes to state it.
    pub fn number_count(&self) -> usize {
        self.parts()
            .into_iter()
            .map(|part| part.slopes.len() + part.terms.len() + usize::from(part.constant != 0.0))
            .sum()
    }

    /// The same formula in other variables, which keep their order.
    pub fn renumbered(&self, place: &impl Fn(usize) -> usize) -> Self {
        let slopes = self.slopes.iter().map(|entry| term(place(entry.column), entry.value)).collect();
        let terms = self.terms.iter().map(|term| term.with_arguments(|argument| argument.renumbered(place))).collect();
        Self { constant: self.constant, slopes, terms }
    }

    /// The same function, of the distance from this origin.
    pub fn about(&self, origin: &[f64]) -> Self {
        let constant = self.constant + crate::base::sparse::product(&self.slopes, origin);
        let terms = self.terms.iter().map(|term| term.with_arguments(|argument| argument.about(origin))).collect();
        Self { constant, slopes: self.slopes.clone(), terms }
    }
}

/// Whether a power of a product is the product of the powers. The root of x² is not x where x is negative.
fn can_be_opened(factors: &[Factor], exponent: f64) -> bool {
    exponent.abs() == 1.0 || (is_whole(exponent) && factors.iter().all(|factor| is_whole(factor.exponent)))
}

impl Term {
    fn is_a_multiple_of(&self, other: &Self) -> bool {
        self.atom == other.atom && self.arguments == other.arguments
    }

    fn with_arguments(&self, change: impl Fn(&Expression) -> Expression) -> Self {
        Self { weight: self.weight, atom: self.atom.clone(), arguments: self.arguments.iter().map(change).collect() }
    }

    /// `None` unless it is a product of powers.
    pub fn factors(&self) -> Option<Vec<Factor>> {
        let Atom::Powers(Powers(exponents)) = &self.atom else { return None };
        Some(self.arguments.iter().zip(exponents).map(|(base, &exponent)| base.clone().raised(exponent)).collect())
    }

    /// Whether it or a term within it is made of pieces, as `abs` is.
    pub fn has_pieces(&self) -> bool {
        self.atom.is_piecewise()
            || self.arguments.iter().flat_map(Expression::all_terms).any(|inner| inner.atom.is_piecewise())
    }

    /// The two linear factors of a square, or of a product of two.
    pub fn as_quadratic(&self) -> Option<[&Expression; 2]> {
        let Atom::Powers(Powers(exponents)) = &self.atom else { return None };
        match (&exponents[..], &self.arguments[..]) {
            ([2.0], [base]) if base.is_affine() => Some([base, base]),
            ([1.0, 1.0], [first, second]) if first.is_affine() && second.is_affine() => Some([first, second]),
            _ => None,
        }
    }

    pub fn variables(&self) -> Vec<usize> {
        Expression::from(self.clone()).variables()
    }
}
