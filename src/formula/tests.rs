//! Each step from a text to a proof, checked against plain arithmetic.

use ndarray::Array2;

use super::arithmetic::Arithmetic;
use super::convexity::{Convexity, settle};
use super::expression::Expression;
use super::interval::Interval;
use super::parser::{Parser, parse};
use super::quadratic::Quadratic;
use super::recognise::recognise;
use super::scope::{Array, Data, Scope, Variables};
use super::syntax::Mistake;
use super::univariate::domain;
use crate::base::seeded::Seeded;

/// The variables x and y lie here, where each formula below is defined.
const RANGES: [Interval; 2] = [Interval { low: 0.5, high: 3.0 }; 2];

const CONVEX: [&str; 12] = [
    "(x - 2*y)^2 + x",
    "x^2 + x*y + y^2",
    "exp(x + y) - log(y)",
    "x*log(x)",
    "x*log(x/y)",
    "log(1 + exp(x - y))",
    "x^2/y",
    "-sqrt(x*y)",
    "x/(4 - x)",
    "sqrt(x^2 + y^2 + 1)",
    "max(x, y^2, 2) + abs(x - y)",
    "huber(x - y, 1)",
];

const NOT_CONVEX: [&str; 6] = ["x*y", "log(x)", "sqrt(x) + y^2", "min(x, y)", "x^2 + 3*x*y + y^2", "(x - 2)^3"];

/// Reads a formula of x, y and the list w = [2, 3, 5].
fn read(text: &str) -> Result<Expression, Mistake> {
    let data = Data::from([("w".into(), Array { lengths: vec![3], values: vec![2.0, 3.0, 5.0] })]);
    let variables = Variables::new(&["x".into(), "y".into()]);
    Scope::new(&data, &variables).expression(&parse(text, Parser::sum)?)
}

/// The value just as it was typed, which shares no rewriting with an `Expression`.
fn typed_value(text: &str, point: &[f64]) -> f64 {
    let syntax = parse(text, Parser::sum).unwrap();
    Arithmetic::of(&syntax, &mut |name| Ok(usize::from(name == "y"))).unwrap().value(point)
}

fn points() -> Vec<[f64; 2]> {
    let mut random = Seeded::new(1, 0);
    (0..50).map(|_| RANGES.map(|range| random.between(range.low, range.high))).collect()
}

fn convexity_of(text: &str) -> Convexity {
    settle(&recognise(read(text).unwrap(), &RANGES), &RANGES, &RANGES, &|_| true)
}

fn is_near(found: f64, expected: f64, share: f64) -> bool {
    (found - expected).abs() <= share * (1.0 + expected.abs())
}

#[test]
fn operators_and_generators_mean_what_they_do_on_paper() {
    let cases = [
        ("-3^2", -9.0),
        ("2^3^2", 512.0),
        ("2^-1", 0.5),
        ("8/4/2", 1.0),
        ("8 - 4 - 2", 2.0),
        ("2 × 3² − 1", 17.0),
        ("sum(i*w[i] for i in 1..3)", 23.0),
        ("sum(1 for i in 1..3 for j in i..3)", 6.0),
        ("sum(i for i in 3..1)", 0.0),
        ("max(w[i] for i in 1..3 if i != 3)", 3.0),
        ("sum(i for i in 1..5 if i == 1 or i > 2 and i < 5)", 8.0),
        // The first test keeps w[0] from being read.
        ("sum(i for i in 1..3 if i > 1 and w[i - 1] > 2)", 3.0),
    ];
    for (text, value) in cases {
        assert_eq!(read(text).unwrap().as_number(), Some(value), "{text}");
    }
}

#[test]
fn a_mistake_has_its_place_and_its_cause() {
    let cases = [
        ("2x", 1, "as in 2*x"),
        ("x + (y", 6, "the formula ends"),
        ("x + z", 4, "`z`"),
        ("x + w[4]", 4, "only w[1..3]"),
        ("w[1.5]", 2, "a whole number"),
        ("1 + floor(x)", 4, "only data"),
        ("huber(x)", 0, "takes 2 arguments"),
        ("x + log(0)", 4, "not defined"),
    ];
    for (text, offset, cause) in cases {
        let mistake = read(text).unwrap_err();
        assert_eq!(mistake.offset, Some(offset), "{text}");
        assert!(mistake.cause.contains(cause), "{text}: {}", mistake.cause);
    }
}

#[test]
fn rewriting_a_formula_keeps_its_value_and_its_range_holds_it() {
    for text in CONVEX.into_iter().chain(NOT_CONVEX) {
        let expression = read(text).unwrap();
        let recognised = recognise(expression.clone(), &RANGES);
        for point in points() {
            let value = typed_value(text, &point);
            assert!(is_near(expression.value(&point), value, 1e-13), "{text} at {point:?}");
            assert!(is_near(recognised.value(&point), value, 1e-13), "{text} at {point:?}");
            assert!(recognised.range(&RANGES).contains(value), "{text} at {point:?}");
        }
    }
}

fn dense_gradient(expression: &Expression, point: &[f64]) -> [f64; 2] {
    let mut gradient = [0.0; 2];
    expression.add_gradient(point, 1.0, &mut |variable, slope| gradient[variable] += slope);
    gradient
}

#[test]
fn derivatives_agree_with_central_differences() {
    const STEP: f64 = 1e-6;
    for text in CONVEX.into_iter().chain(NOT_CONVEX) {
        let expression = recognise(read(text).unwrap(), &RANGES);
        for point in points() {
            let mut hessian = Array2::zeros((2, 2));
            expression.add_hessian(&point, 1.0, &mut hessian);
            for variable in 0..2 {
                let mut below = point;
                below[variable] -= STEP;
                let mut above = point;
                above[variable] += STEP;
                let slope = (typed_value(text, &above) - typed_value(text, &below)) / (2.0 * STEP);
                assert!(is_near(dense_gradient(&expression, &point)[variable], slope, 1e-6), "{text} at {point:?}");
                for other in 0..2 {
                    let change =
                        dense_gradient(&expression, &above)[other] - dense_gradient(&expression, &below)[other];
                    assert!(is_near(hessian[[variable, other]], change / (2.0 * STEP), 1e-6), "{text} at {point:?}");
                }
            }
        }
    }
}

#[test]
fn a_quadratic_is_multiplied_out_and_other_terms_are_left() {
    let (quadratic, rest) = Quadratic::split(&read("(x - 2*y + 1)^2 + exp(x)").unwrap(), 2);
    assert_eq!(*quadratic.hessian.dense(), ndarray::array![[2.0, -4.0], [-4.0, 8.0]]);
    assert_eq!(quadratic.linear.to_vec(), [2.0, -4.0]);
    assert_eq!(quadratic.constant, 1.0);
    assert_eq!(rest, read("exp(x)").unwrap().terms);
}

#[test]
fn convex_formulas_are_proved_by_the_rules_or_by_their_second_derivative() {
    for text in CONVEX {
        assert_eq!(convexity_of(text), Convexity::Composed, "{text}");
    }
    // The second derivative is 2 − 0.25/x², which is at least 1 from x = 1/2 on.
    assert_eq!(convexity_of("x^2 + 0.25*log(x)"), Convexity::Bounded);
}

#[test]
fn a_formula_that_is_not_convex_comes_with_a_chord_below_it() {
    for text in NOT_CONVEX {
        let Convexity::Disproved([from, to]) = convexity_of(text) else { panic!("{text} is not disproved") };
        let middle = [0, 1].map(|variable| 0.5 * (from[variable] + to[variable]));
        assert!(typed_value(text, &middle) > 0.5 * (typed_value(text, &from) + typed_value(text, &to)), "{text}");
    }
}

#[test]
fn a_domain_ends_where_an_argument_reaches_zero() {
    let cases = [
        ("sqrt(x - 1) + sqrt(2 - x)", Some(Interval { low: 1.0, high: 2.0 })),
        ("-log(x + 1)", Some(Interval { low: -1.0, high: 5.0 })),
        ("exp(x)", Some(Interval { low: -5.0, high: 5.0 })),
        ("sqrt(x - 6)", None),
    ];
    for (text, expected) in cases {
        assert_eq!(domain(&read(text).unwrap(), Interval { low: -5.0, high: 5.0 }), expected, "{text}");
    }
}
