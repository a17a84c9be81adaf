//! A formula in one variable: where it is defined, and whether its second derivative is ever negative.
//!
//! The variable is number 0. Both questions are settled by halving intervals until their ranges decide.

use std::collections::VecDeque;

use super::atoms::Atom;
use super::atoms::powers::Powers;
use super::expression::{Expression, Term};
use super::interval::Interval;
use crate::base::limits::MAGNITUDE;
use crate::base::number::{halfway, round_to_digits};

const MOST_INTERVALS: usize = 4_000;
/// A longer formula's second derivative is too large to bound.
const MOST_NUMBERS: usize = 150;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Bending {
    NeverDown,
    /// It curves down or is not defined here, as far as can be seen.
    DownNear(f64),
    Unsettled,
}

/// An argument at whose 0 a function ends or has a pole.
struct Guarded {
    range: Interval,
    needs_positive: bool,
}

fn guarded(expression: &Expression, range: Interval) -> Vec<Guarded> {
    let mut guarded = Vec::new();
    for term in expression.all_terms() {
        for (index, argument) in term.arguments.iter().enumerate() {
            let needs_positive = term.atom.function().needs_positive(index);
            if needs_positive || matches!(&term.atom, Atom::Powers(Powers(exponents)) if exponents[index] < 0.0) {
                guarded.push(Guarded { range: argument.range(&[range]), needs_positive });
            }
        }
    }
    guarded
}

/// The part of the range in which it is defined, taken to be one piece. `None` if none is found.
pub fn domain(expression: &Expression, range: Interval) -> Option<Interval> {
    let mut waiting = VecDeque::from([range]);
    let mut inside = None;
    for _ in 0..MOST_INTERVALS {
        let Some(part) = waiting.pop_front() else { break };
        let middle = 0f64.clamp(part.low, part.high);
        inside = [middle, part.middle()].into_iter().find(|x| expression.value(&[*x]).is_finite());
        if inside.is_some() {
            break;
        }
        if !guarded(expression, part).iter().any(|argument| argument.needs_positive && argument.range.high < 0.0) {
            waiting.extend([Interval { high: part.middle(), ..part }, Interval { low: part.middle(), ..part }]);
        }
    }
    let inside = inside?;
    if guarded(expression, range).iter().all(|argument| !argument.needs_positive || argument.range.low >= 0.0) {
        return Some(range);
    }
    Some(Interval { low: edge(expression, inside, range.low), high: edge(expression, inside, range.high) })
}

fn is_defined(expression: &Expression, x: f64) -> bool {
    !expression.value(&[x]).is_nan()
}

/// The last point at which it is defined, on the way from a point inside its domain to an end of the range.
fn edge(expression: &Expression, inside: f64, end: f64) -> f64 {
    let mut good = inside;
    let mut bad = end.clamp(-MAGNITUDE, MAGNITUDE);
    if is_defined(expression, bad)
        || guarded(expression, Interval::point(bad)).iter().all(|argument| argument.range.high >= 0.0)
    {
        return end;
    }
    while let Some(middle) = halfway(good, bad) {
        if is_defined(expression, middle) { good = middle } else { bad = middle }
    }
    // The rounding that is forgiven at an edge would otherwise show in its last digit.
    let rounded = round_to_digits(good, 15);
    let edge = if is_defined(expression, rounded) { rounded } else { good };
    edge + 0.0
}

/// `None` if it has a kink.
fn derivative(expression: &Expression) -> Option<Expression> {
    let mut parts = vec![Expression::number(expression.slopes.first().map_or(0.0, |entry| entry.value))];
    for term in &expression.terms {
        let whole = Expression::from(Term { weight: 1.0, ..term.clone() });
        for (index, argument) in term.arguments.iter().enumerate() {
            let inner = argument.clone();
            let outer = match &term.atom {
                Atom::Exp => whole.clone(),
                Atom::Log => Expression::product([inner.raised(-1.0)]),
                Atom::LogSumExp => Expression::call(Atom::Exp, vec![inner.plus(whole.clone().times(-1.0))]),
                Atom::Norm => Expression::product([inner.raised(1.0), whole.clone().raised(-1.0)]),
                Atom::Powers(Powers(exponents)) => {
                    let mut factors = term.factors()?;
                    factors[index].exponent -= 1.0;
                    Expression::product(factors).times(exponents[index])
                }
                Atom::RelativeEntropy => {
                    let ratio = Expression::product([
                        term.arguments[0].clone().raised(1.0),
                        term.arguments[1].clone().raised(-1.0),
                    ]);
                    if index == 0 {
                        Expression::call(Atom::Log, vec![ratio]).plus(Expression::number(1.0))
                    } else {
                        ratio.times(-1.0)
                    }
                }
                Atom::Abs | Atom::Max | Atom::Huber => return None,
            };
            parts.push(Expression::product([outer.raised(1.0), derivative(argument)?.raised(1.0)]).times(term.weight));
        }
    }
    let sum = Expression::sum(parts);
    if sum.number_count() <= 20 * MOST_NUMBERS { Some(sum) } else { None }
}

pub fn bending(expression: &Expression, range: Interval) -> Bending {
    if expression.number_count() > MOST_NUMBERS {
        return Bending::Unsettled;
    }
    let Some(second) = derivative(expression).as_ref().and_then(derivative) else { return Bending::Unsettled };
    let third = derivative(&second);
    let mut waiting = VecDeque::from([range]);
    for _ in 0..MOST_INTERVALS {
        let Some(part) = waiting.pop_front() else { return Bending::NeverDown };
        let middle = part.middle();
        let is_regular = guarded(expression, part).iter().all(|argument| !argument.range.contains(0.0));
        let here = second.value(&[middle]);
        let noise = 1e-12 * second.magnitude(&[middle]);
        // The mean value form is the tighter one on a short interval.
        let offsets = part.plus(Interval::point(-middle));
        if is_regular
            && (second.range(&[part]).low >= 0.0
                || third.as_ref().is_some_and(|third| here + third.range(&[part]).times(offsets).low >= -noise))
        {
            continue;
        } else if here < -noise {
            return Bending::DownNear(middle);
        } else if part.high - part.low > 1e-12 * middle.abs().max(1e-3) {
            waiting.extend([Interval { high: middle, ..part }, Interval { low: middle, ..part }]);
        } else if part.low > range.low && part.high < range.high {
            return Bending::DownNear(middle);
        }
    }
    Bending::Unsettled
}
