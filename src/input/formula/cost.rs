//! Sorts a formula's terms by kind, so that each gets the most exact solver that there is for it.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array1;

use super::convexity;
use super::parser::{Mistake, Parser, Relation, Variables, times};
use crate::base::limits::MAGNITUDE;
use crate::base::sparse::Entry;
use crate::model::agent::{Agent, Kink, Shape};
use crate::model::rows::coupling::SparseRow;
use crate::model::smooth::Smooth;
use crate::model::smooth::formula::{Expression, Formula, Function};

/// A term's Hessian is dense, and is worked out at each of its operations.
const MOST_IN_A_TERM: usize = 100;

/// factor × expression
struct Weighted {
    factor: f64,
    expression: Expression,
}

#[derive(Default)]
struct Affine {
    slopes: BTreeMap<usize, f64>,
    constant: f64,
}

pub struct Constraint {
    pub row: SparseRow,
    /// What stood beside the variables between two ends.
    pub constant: f64,
}

fn whole(cause: impl Into<String>) -> Mistake {
    Mistake { offset: None, cause: cause.into() }
}

/// Opens the brackets round sums.
fn split(factor: f64, expression: Expression, terms: &mut Vec<Weighted>) {
    match expression {
        Expression::Sum(parts) => {
            for part in parts {
                split(factor, part, terms);
            }
        }
        Expression::Product(parts) => match &parts[..] {
            [Expression::Number(own), only] => split(factor * own, only.clone(), terms),
            _ => terms.push(Weighted { factor, expression: Expression::Product(parts) }),
        },
        expression => terms.push(Weighted { factor, expression }),
    }
}

fn terms_of(expression: Expression) -> Vec<Weighted> {
    let mut terms = Vec::new();
    split(1.0, expression, &mut terms);
    terms
}

fn affine(expression: Expression) -> Option<Affine> {
    let mut sum = Affine::default();
    for Weighted { factor, expression } in terms_of(expression) {
        match expression {
            Expression::Number(value) => sum.constant += factor * value,
            Expression::Variable(variable) => *sum.slopes.entry(variable).or_default() += factor,
            _ => return None,
        }
    }
    Some(sum)
}

fn kink(term: &Weighted, size: usize) -> Option<Kink> {
    let Expression::Apply(Function::Abs, inside) = &term.expression else { return None };
    let Affine { slopes, constant } = affine(*inside.clone()).filter(|_| term.factor > 0.0)?;
    let normal = Array1::from_shape_fn(size, |index| term.factor * slopes.get(&index).copied().unwrap_or(0.0));
    Some(Kink { normal, offset: term.factor * constant })
}

/// The agent with this cost on this box.
pub fn cost(text: &str, names: &[String], lower: Array1<f64>, upper: Array1<f64>) -> Result<Agent, Mistake> {
    let variables = Variables::new(names);
    let mut parser = Parser::new(text, &variables)?;
    let expression = parser.sum()?;
    parser.finish()?;
    let (mut kinks, mut smooth) = (Vec::new(), Vec::new());
    for term in terms_of(expression) {
        match kink(&term, names.len()) {
            Some(kink) => kinks.push(kink),
            None => smooth.push(times(term.factor, term.expression)),
        }
    }
    let is_quadratic = smooth.iter().all(|term| term.degree().is_some_and(|degree| degree <= 2.0));
    let formula = Formula::of(smooth);
    if formula.terms.iter().any(|term| term.variable_count() > MOST_IN_A_TERM) {
        return Err(whole(format!("one of its terms is past the limit of {MOST_IN_A_TERM} variables")));
    }
    let zeros = vec![0.0; names.len()];
    let agent = if is_quadratic {
        let (hessian, linear, constant) = (formula.hessian(&zeros), formula.gradient(&zeros), formula.value(&zeros));
        let numbers = hessian.iter().chain(&linear).chain([&constant]);
        if !numbers.chain(kinks.iter().flat_map(|kink| &kink.normal)).all(|number| number.abs() <= 2.0 * MAGNITUDE) {
            return Err(whole("multiplied out, it has a number past the limit of 1e30"));
        }
        Agent { shape: Shape::Quadratic { hessian }, kinks, linear, constant, lower, upper }
    } else {
        let shape = Shape::Smooth { cost: Smooth::Formula(Arc::new(formula)), stiffness: zeros.clone().into() };
        Agent { shape, kinks, linear: zeros.into(), constant: 0.0, lower, upper }
    };
    convexity::check(&agent, names).map_err(whole)?;
    Ok(agent)
}

/// `LEFT <= RIGHT`, likewise with `>=` or `=`, or `NUMBER <= MIDDLE <= NUMBER`.
pub fn constraint(text: &str, variables: &Variables<'_>) -> Result<Constraint, Mistake> {
    let mut parser = Parser::new(text, variables)?;
    let side = |parser: &mut Parser<'_>| {
        parser.rest();
        let offset = Some(parser.offset);
        affine(parser.sum()?).ok_or(Mistake { offset, cause: "this side is not linear in the variables".into() })
    };
    let (left, relation, right) = (side(&mut parser)?, parser.relation()?, side(&mut parser)?);
    let mut row = compare(&left, relation, &right);
    let mut constant = 0.0;
    if !parser.rest().is_empty() {
        let offset = Some(parser.offset);
        let (second, last) = (parser.relation()?, side(&mut parser)?);
        parser.finish()?;
        if second != relation || relation == Relation::Equal || !left.slopes.is_empty() || !last.slopes.is_empty() {
            return Err(Mistake { offset, cause: "a row with two ends reads like 0 <= x + y <= 3".into() });
        }
        let other = compare(&right, relation, &last);
        constant = right.constant;
        row = SparseRow { lower: row.lower.max(other.lower), upper: row.upper.min(other.upper), ..other };
    }
    if row.entries.is_empty() {
        return Err(whole("it has no variable left in it"));
    } else if row.lower > row.upper {
        return Err(whole("its two ends are crossed"));
    } else if !row.entries.iter().all(|entry| (1.0 / MAGNITUDE..=MAGNITUDE).contains(&entry.value.abs())) {
        return Err(whole("expected each coefficient to be from 1e-30 to 1e30 in size"));
    }
    Ok(Constraint { row, constant })
}

/// The variables go to the left, unless there are none there.
fn compare(left: &Affine, relation: Relation, right: &Affine) -> SparseRow {
    if left.slopes.is_empty() && !right.slopes.is_empty() {
        let mirrored = match relation {
            Relation::AtMost => Relation::AtLeast,
            Relation::AtLeast => Relation::AtMost,
            Relation::Equal => Relation::Equal,
        };
        return compare(right, mirrored, left);
    }
    let mut slopes = left.slopes.clone();
    for (&variable, slope) in &right.slopes {
        *slopes.entry(variable).or_default() -= slope;
    }
    let entries = slopes.into_iter().filter(|(_, value)| *value != 0.0).map(|(column, value)| Entry { column, value });
    let row = SparseRow::equal(entries.collect(), right.constant - left.constant);
    match relation {
        Relation::AtMost => SparseRow { lower: f64::NEG_INFINITY, ..row },
        Relation::AtLeast => SparseRow { upper: f64::INFINITY, ..row },
        Relation::Equal => row,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn on(text: &str, lower: f64, upper: f64) -> Result<Agent, Mistake> {
        cost(text, &["x".into(), "y".into()], Array1::from_elem(2, lower), Array1::from_elem(2, upper))
    }

    #[test]
    fn operators_bind_as_on_paper() {
        for (text, value) in
            [("2^3^2 + x", 514.0), ("10 - -x^2", 14.0), ("12/2/3*y", 6.0), ("2^-1*x - 1 - 1", -1.0), ("2^x", 4.0)]
        {
            assert!((on(text, 1.0, 4.0).unwrap().value(&[2.0, 3.0]) - value).abs() < 1e-12, "{text}");
        }
    }

    #[test]
    fn a_quadratic_is_recognised() {
        let agent = on("(x - 2*y)^2/2 + 3*(y + 1)", -1.0, 1.0).unwrap();
        assert_eq!(agent.hessian().unwrap(), ndarray::array![[1.0, -2.0], [-2.0, 4.0]]);
        assert_eq!((agent.linear.to_vec(), agent.constant), (vec![0.0, 3.0], 3.0));
    }

    #[test]
    fn derivatives_match_differences() {
        let agent = on("x^2/y + log(exp(x) + exp(2*y)) - sqrt(x*y) + x*log(x) + abs(y)^3", 0.5, 3.0).unwrap();
        let (point, step) = ([1.3, 2.1], 1e-5);
        for index in 0..2 {
            let [before, after] =
                [-step, step].map(|shift| [0, 1].map(|own| point[own] + if own == index { shift } else { 0.0 }));
            assert!(
                ((agent.value(&after) - agent.value(&before)) / (2.0 * step) - agent.gradient(&point)[index]).abs()
                    < 1e-7
            );
            let column = (agent.gradient(&after) - agent.gradient(&before)) / (2.0 * step);
            assert!((column - agent.hessian_at(&point).column(index)).iter().all(|error| error.abs() < 1e-7));
        }
    }

    #[test]
    fn a_cost_that_is_not_convex_or_not_defined_is_refused_with_a_point() {
        for (text, words) in [
            ("x^3", "not convex"),
            ("x*y", "not convex"),
            ("x^2 - abs(x - 0.3)", "not convex"),
            ("x^4 - 0.001*x^2", "not convex"),
            ("1/(x - 0.123)^2", "x = 0.123"),
            ("-log(x + 1)", "not defined at x = -1"),
        ] {
            let cause = on(text, -1.0, 2.0).unwrap_err().cause;
            assert!(cause.contains(words), "{text}: {cause}");
        }
    }

    #[test]
    fn a_mistake_has_its_place() {
        let deep = format!("{}x{}", "(".repeat(60), ")".repeat(60));
        for (text, offset) in
            [("x + z", 4), ("2x", 1), ("log(x", 5), ("x + 1/0", 4), ("sin(x)", 0), ("x +", 3), (&deep, 50)]
        {
            assert_eq!(on(text, 1.0, 2.0).unwrap_err().offset, Some(offset), "{text}");
        }
    }
}
