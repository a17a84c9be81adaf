//! People write as on paper. This rewrites x·log(x), log(1 + exp(x)), x/(c − x) and the like, so that a rule covers them.

use super::atoms::Atom;
use super::atoms::function::Curvature;
use super::atoms::powers::{Powers, is_whole, power};
use super::expression::{Expression, Factor, Term};
use super::interval::Interval;
use super::quadratic::Quadratic;

/// Products are multiplied out only while that stays small.
const MOST_PARTS: usize = 24;
const DEEPEST: usize = 4;
/// A quadratic in more variables is not turned into squares.
const MOST_VARIABLES: usize = 500;

/// The same function on these ranges of its variables.
pub fn recognise(expression: Expression, ranges: &[Interval]) -> Expression {
    if expression.terms.iter().all(|term| term.as_quadratic().is_some()) {
        return expression;
    }
    Rewriter { ranges, depth: 0 }.sum(&expression)
}

/// The same, with a quadratic that has products or both signs turned into squares where it is convex or concave.
pub fn with_squares(expression: Expression, ranges: &[Interval]) -> Expression {
    let (quadratic, others): (Vec<Term>, Vec<Term>) =
        expression.terms.iter().cloned().partition(|term| term.as_quadratic().is_some());
    let is_plain = expression.slopes.is_empty()
        && Expression { terms: quadratic.clone(), ..Expression::default() }.shape(ranges).curvature
            != Curvature::Unknown;
    if quadratic.is_empty() || is_plain {
        return expression;
    }
    let part = Expression { terms: quadratic, ..expression.affine_part() };
    let variables = part.variables();
    let is_proved = part.shape(ranges).curvature != Curvature::Unknown;
    if variables.len() > if is_proved { MOST_PARTS } else { MOST_VARIABLES } {
        return expression;
    }
    let renumbered = part.renumbered(&|variable| variables.partition_point(|other| *other < variable));
    match Quadratic::split(&renumbered, variables.len()).0.as_squares() {
        Some(squares) => {
            squares.renumbered(&|index| variables[index]).plus(Expression { terms: others, ..Expression::default() })
        }
        None => expression,
    }
}

#[derive(Clone, Copy)]
struct Rewriter<'a> {
    ranges: &'a [Interval],
    /// How often products have been multiplied out on the way here.
    depth: usize,
}

fn log(argument: Expression) -> Expression {
    Expression::call(Atom::Log, vec![argument])
}

/// The α with first = α·second + a number, for two linear parts.
fn ratio(first: &Expression, second: &Expression) -> Option<f64> {
    let ratio = first.slopes.first()?.value / second.slopes.first()?.value;
    let is_parallel = first.slopes.len() == second.slopes.len()
        && first.slopes.iter().zip(&second.slopes).all(|(entry, other)| {
            entry.column == other.column
                && (entry.value - ratio * other.value).abs() <= 4.0 * f64::EPSILON * entry.value.abs()
        });
    (first.is_affine() && second.is_affine() && is_parallel).then_some(ratio)
}

impl Rewriter<'_> {
    fn sum(self, expression: &Expression) -> Expression {
        let terms = expression.terms.iter().map(|term| self.term(term).times(term.weight));
        join_entropies(Expression::sum([expression.affine_part()].into_iter().chain(terms)))
    }

    fn range(self, expression: &Expression) -> Interval {
        expression.range(self.ranges)
    }

    /// Without its weight.
    fn term(self, term: &Term) -> Expression {
        if term.as_quadratic().is_some() {
            return Term { weight: 1.0, ..term.clone() }.into();
        }
        let mut arguments: Vec<Expression> =
            term.arguments.iter().map(|argument| with_squares(self.sum(argument), self.ranges)).collect();
        match &term.atom {
            Atom::Log => self.logarithm(arguments.remove(0)),
            Atom::Abs if self.range(&arguments[0]).low >= 0.0 => arguments.remove(0),
            Atom::Abs if self.range(&arguments[0]).high <= 0.0 => arguments.remove(0).times(-1.0),
            Atom::Powers(Powers(exponents)) => self
                .product(arguments.into_iter().zip(exponents).map(|(base, &exponent)| base.raised(exponent)).collect()),
            atom => Expression::call(atom.clone(), arguments),
        }
    }

    fn logarithm(self, argument: Expression) -> Expression {
        let is_exponential = |term: &Term| term.atom == Atom::Exp && term.weight > 0.0;
        if argument.slopes.is_empty() && argument.constant >= 0.0 && argument.terms.iter().all(is_exponential) {
            let exponent = |term: &Term| term.arguments[0].clone().plus(Expression::number(libm::log(term.weight)));
            let mut exponents: Vec<Expression> = argument.terms.iter().map(exponent).collect();
            exponents.extend((argument.constant > 0.0).then(|| Expression::number(libm::log(argument.constant))));
            return if exponents.len() == 1 {
                exponents.remove(0)
            } else {
                Expression::call(Atom::LogSumExp, exponents)
            };
        }
        if let Some(term) = argument.as_term().filter(|term| term.weight > 0.0)
            && let Some(factors) =
                term.factors().filter(|factors| factors.iter().all(|factor| self.is_positive(factor)))
        {
            let logs = factors.into_iter().map(|factor| self.logarithm(factor.base).times(factor.exponent));
            return Expression::sum(logs.chain([Expression::number(libm::log(term.weight))]));
        }
        log(argument)
    }

    /// Whether the base is at least 0 wherever the factor is defined.
    fn is_positive(self, factor: &Factor) -> bool {
        !is_whole(factor.exponent) || self.range(&factor.base).low >= 0.0
    }

    fn product(self, factors: Vec<Factor>) -> Expression {
        let product = Expression::product(factors.into_iter().flat_map(|factor| self.factor(factor)));
        let Some((weight, factors)) = product.as_term().and_then(|term| Some((term.weight, term.factors()?))) else {
            return product;
        };
        let rewritten = match &factors[..] {
            _ if factors.iter().all(|factor| factor.base.as_term().is_some_and(|term| term.atom == Atom::Exp)) => {
                let exponents =
                    factors.iter().map(|factor| factor.base.terms[0].arguments[0].clone().times(factor.exponent));
                Some(Expression::call(Atom::Exp, vec![with_squares(Expression::sum(exponents), self.ranges)]))
            }
            [first, second] => self.pair(first, second).or_else(|| self.pair(second, first)),
            _ => None,
        };
        let is_quadratic = product.terms[0].as_quadratic().is_some();
        let product = if is_quadratic { product } else { self.with_positive_bases(product) };
        let is_settled = is_quadratic || product.shape(self.ranges).curvature != Curvature::Unknown;
        rewritten
            .or_else(|| if is_settled { None } else { self.multiplied_out(&factors) })
            .map_or(product, |rewritten| rewritten.times(weight))
    }

    /// The same factor, with a root of squares as a norm, and a product as its own factors.
    fn factor(self, Factor { base, exponent }: Factor) -> Vec<Factor> {
        let squares: Option<Vec<Expression>> = base
            .terms
            .iter()
            .map(|term| {
                let Atom::Powers(Powers(exponents)) = &term.atom else { return None };
                (exponents[..] == [2.0] && term.weight > 0.0)
                    .then(|| term.arguments[0].clone().times(term.weight.sqrt()))
            })
            .collect();
        if let Some(mut parts) = squares.filter(|parts| {
            !parts.is_empty() && base.slopes.is_empty() && base.constant >= 0.0 && (0.5..1.0).contains(&exponent)
        }) {
            parts.extend((base.constant > 0.0).then(|| Expression::number(base.constant.sqrt())));
            let atom = if parts.len() == 1 { Atom::Abs } else { Atom::Norm };
            return vec![self.term(&Term { weight: 1.0, atom, arguments: parts }).raised(2.0 * exponent)];
        }
        if let Some(term) = base.as_term().filter(|term| term.weight > 0.0)
            && let Some(inner) = term.factors()
            && inner.iter().all(|factor| self.range(&factor.base).low >= 0.0)
        {
            let opened = inner.into_iter().map(|factor| factor.base.raised(factor.exponent * exponent));
            return opened.chain([Expression::number(term.weight).raised(exponent)]).collect();
        }
        vec![base.raised(exponent)]
    }

    /// The rules are for bases that are at least 0, so 1/(x − 2) on the left of 2 becomes −1/(2 − x).
    fn with_positive_bases(self, mut product: Expression) -> Expression {
        if let [Term { weight, atom: Atom::Powers(Powers(exponents)), arguments }] = &mut product.terms[..] {
            for (base, &exponent) in arguments.iter_mut().zip(exponents.iter()) {
                if is_whole(exponent) && self.range(base).high <= 0.0 {
                    *base = base.clone().times(-1.0);
                    *weight *= power(-1.0, exponent);
                }
            }
        }
        product
    }

    fn pair(self, first: &Factor, second: &Factor) -> Option<Expression> {
        let x = &first.base;
        if first.exponent != 1.0 {
            return None;
        }
        if second.exponent == -1.0 {
            // x/(c − x) is −1 + c/(c − x).
            let ratio = ratio(x, &second.base)?;
            let inverse = Expression::product([second.clone()]).times(x.constant - ratio * second.base.constant);
            return Some(inverse.plus(Expression::number(ratio)));
        }
        let inside =
            &second.base.as_term().filter(|term| term.atom == Atom::Log && second.exponent == 1.0)?.arguments[0];
        // x·log(u) is a relative entropy if u is a multiple of x, or if u·x is simpler than u.
        if let Some(ratio) = ratio(inside, x).filter(|ratio| inside.constant == ratio * x.constant) {
            return Some(
                Expression::call(Atom::RelativeEntropy, vec![inside.clone(), Expression::number(1.0)])
                    .times(1.0 / ratio),
            );
        }
        let has_x_below = |term: &Term| term.factors().is_some_and(|factors| factors.contains(&x.clone().raised(-1.0)));
        if !inside.slopes.is_empty() || !inside.terms.iter().all(has_x_below) || self.range(x).low < 0.0 {
            return None;
        }
        let cleared = inside
            .terms
            .iter()
            .map(|term| Expression::product([Expression::from(term.clone()).raised(1.0), x.clone().raised(1.0)]));
        let below = Expression::sum(cleared.chain([x.clone().times(inside.constant)]));
        Some(Expression::call(Atom::RelativeEntropy, vec![x.clone(), below]).times(-1.0))
    }

    /// Opens the first factor that is a sum with a term in it, if that leaves each part with a known curvature.
    fn multiplied_out(self, factors: &[Factor]) -> Option<Expression> {
        let is_sum =
            |factor: &Factor| factor.exponent == 1.0 && !factor.base.is_affine() && factor.base.as_term().is_none();
        let place = factors.iter().position(is_sum)?;
        let sum = &factors[place].base;
        if self.depth >= DEEPEST || sum.terms.len() > MOST_PARTS {
            return None;
        }
        let parts = [sum.affine_part()].into_iter().chain(sum.terms.iter().cloned().map(Expression::from));
        let with = |part: Expression| {
            let mut factors = factors.to_vec();
            factors[place] = part.raised(1.0);
            Expression::product(factors)
        };
        let opened = Self { depth: self.depth + 1, ..self }.sum(&Expression::sum(parts.map(with)));
        let is_known =
            |term: &Term| term.as_quadratic().is_some() || term.shape(self.ranges).curvature != Curvature::Unknown;
        opened.terms.iter().all(is_known).then_some(opened)
    }
}

/// The y of log(y).
fn inside_a_log(expression: &Expression) -> Option<Expression> {
    let term = expression.as_term()?;
    if term.atom == Atom::Log { Some(term.arguments[0].clone()) } else { None }
}

/// x·log(x) − x·log(y) is x·log(x/y).
fn join_entropies(mut sum: Expression) -> Expression {
    for index in (0..sum.terms.len()).rev() {
        let cross = &sum.terms[index];
        let (Atom::Powers(Powers(exponents)), [first, second]) = (&cross.atom, &cross.arguments[..]) else { continue };
        if exponents[..] != [1.0, 1.0] {
            continue;
        }
        let (x, y) = match (inside_a_log(first), inside_a_log(second)) {
            (_, Some(y)) => (first, y),
            (Some(y), None) => (second, y),
            (None, None) => continue,
        };
        let entropy = Term {
            weight: -cross.weight,
            atom: Atom::RelativeEntropy,
            arguments: vec![x.clone(), Expression::number(1.0)],
        };
        if let Some(term) = sum.terms.iter_mut().find(|term| **term == entropy) {
            term.arguments[1] = y;
            sum.terms.remove(index);
        }
    }
    sum
}
