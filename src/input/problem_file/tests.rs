//! Typed costs: how they are read, and what is made of them.

use ndarray::Array1;

use super::cost;
use crate::formula::parser::{Parser, parse};
use crate::formula::scope::{Data, Scope, Variables};
use crate::formula::syntax::Mistake;
use crate::model::agent::Agent;

fn on(text: &str, lower: f64, upper: f64) -> Result<(Agent, Option<String>), Mistake> {
    let (data, names) = (Data::new(), ["x".into(), "y".into()]);
    let expression = Scope::new(&data, &Variables::new(&names)).expression(&parse(text, Parser::sum)?)?;
    cost::agent(
        expression,
        &names,
        Default::default(),
        Agent::on_box(Array1::from_elem(2, lower), Array1::from_elem(2, upper)),
    )
}

#[test]
fn operators_bind_as_on_paper() {
    for (text, value) in
        [("2^3^2 + x", 514.0), ("10 - -x^2", 14.0), ("12/2/3*y", 6.0), ("2^-1*x - 1 - 1", -1.0), ("2^x", 4.0)]
    {
        assert!((on(text, 1.0, 4.0).unwrap().0.value(&[2.0, 3.0]) - value).abs() < 1e-12, "{text}");
    }
}

#[test]
fn a_quadratic_is_recognised() {
    let (agent, _) = on("(x - 2*y)^2/2 + 3*(y + 1)", -1.0, 1.0).unwrap();
    assert_eq!((agent.hessian, agent.nonlinear), (ndarray::array![[1.0, -2.0], [-2.0, 4.0]].into(), None));
    assert_eq!((agent.linear.to_vec(), agent.constant), (vec![0.0, 3.0], 3.0));
}

#[test]
fn derivatives_match_differences() {
    let (agent, _) = on(
        "x^2/y + log(exp(x) + exp(2*y)) - sqrt(x*y) + x*log(x/y) + abs(y)^3 + norm(x, y) + huber(x - y, 1)",
        0.5,
        3.0,
    )
    .unwrap();
    let (point, step) = ([1.3, 2.1], 1e-5);
    for index in 0..2 {
        let [before, after] =
            [-step, step].map(|shift| [0, 1].map(|own| point[own] + if own == index { shift } else { 0.0 }));
        assert!(
            ((agent.value(&after) - agent.value(&before)) / (2.0 * step) - agent.gradient(&point)[index]).abs() < 1e-7
        );
        let column = (agent.gradient(&after) - agent.gradient(&before)) / (2.0 * step);
        assert!((column - agent.hessian_at(&point).dense().column(index)).iter().all(|error| error.abs() < 1e-7));
    }
}

#[test]
fn what_people_write_on_paper_has_its_cones() {
    #[rustfmt::skip]
let costs = [
"x*log(x)", "x*log(x/y)", "x*log(x) - x*log(y)", "-x*log(1 + y/x)", "log(1 + exp(x))", "log(exp(x) + 2*exp(y))", "sqrt(x^2 + y^2 + 1)",
"sqrt(x^2 + x*y + y^2)", "x^2/y", "x/(2 - x)", "1/(x*y)", "-x^0.3*y^0.7", "-sqrt(x*y)", "x*(1 + (x/3)^4)", "x^x", "-log(x*y)",
"exp(x^2 - x*y + y^2)", "-sqrt(x*(2 - x))", "(abs(x) + abs(y - 1))^2", "-1/(x - 2)", "-(x - 2)^3", "x^2/(1 + x)^0.5", "(x/2)*log(x/2)", "exp(x)*exp(y)",
];
    for text in costs {
        assert!(on(text, 0.0, 2.0).is_ok_and(|(agent, assumed)| agent.has_cones() && assumed.is_none()), "{text}");
    }
}

#[test]
fn a_term_that_no_rule_covers_is_settled_by_its_second_derivative() {
    for text in ["x*exp(x)", "x^2 + exp(-x^2)", "x^4 - 2*x^3 + 2*x^2", "exp(x) - x^2/3"] {
        assert!(on(text, 0.0, 30.0).is_ok_and(|(agent, assumed)| !agent.has_cones() && assumed.is_none()), "{text}");
    }
}

#[test]
fn a_cost_that_is_not_convex_is_refused_with_a_chord() {
    for text in [
        "x^3",
        "x*y",
        "x^2 - abs(x - 0.3)",
        "x^4 - 0.001*x^2",
        "1/(x - 0.123)^2",
        "-sqrt(x^2 - 0.01)",
        "min(x, y)",
        "x^2*y^2",
    ] {
        assert!(
            on(text, -1.0, 2.0).is_err_and(|mistake| mistake.cause.contains("not convex: halfway from (")),
            "{text}"
        );
    }
}

#[test]
fn a_mistake_has_its_place() {
    let deep = format!("{}x{}", "(".repeat(60), ")".repeat(60));
    for (text, offset) in [
        ("x + z", 4),
        ("2x", 1),
        ("log(x", 5),
        ("x + 1/0", 4),
        ("sin(x)", 0),
        ("x +", 3),
        ("1 + huber(x)", 4),
        (&deep, 50),
    ] {
        assert_eq!(on(text, 1.0, 2.0).unwrap_err().offset, Some(offset), "{text}");
    }
}
