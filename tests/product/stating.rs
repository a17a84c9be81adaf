//! Problems typed as on a lecture's slides: names, formulas, inequalities, linear costs and open bounds.

use serde_json::Value;

use crate::folder::Folder;
use crate::{assert_near, assert_says};

fn agent(variables: &str, cost: &str, lower: &str, upper: &str) -> String {
    format!("[[agent]]\nvariables = {variables}\ncost = '{cost}'\nlower = {lower}\nupper = {upper}\n")
}

fn with(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("mine.toml", text);
    folder
}

fn optimum(text: &str) -> Value {
    with(text).json("run mine.toml --max-iter 1")["problem"]["optimum"].take()
}

#[test]
fn rate_control_has_its_rates_its_prices_and_a_ray() {
    let folder = Folder::new();
    let ours = folder.json("run rate-control -m fgor+adgd --tol 1e-13");
    assert_near(&ours["problem"]["optimum"], 2.2493405785, 1e-10);
    assert_near(&ours["problem"]["ray_entry"], 100.0 / 0.98, 1e-10);
    assert_eq!(ours["runs"][0]["fgor_iterations"], 21);
    assert_near(&ours["runs"][0]["lambda"][1], -4.0 / 3.0, 1e-5);
    assert_eq!(ours["problem"]["names"]["rows"][0], "link 1");
    assert_says(
        &folder.output("run rate-control --tol 1e-14"),
        &["0.25  x         long flow", "0.75  a", "1.33333     1  ≤ 1    link 2"],
    );
}

#[test]
fn the_course_presets_have_their_published_optima() {
    let folder = Folder::new();
    for (preset, expected, tolerance) in
        [("network-flow", 2.4764815, 1e-7), ("grid-5", 17_479.90, 0.005), ("wine-logistic", 6.0 * 0.507010698, 1e-8)]
    {
        assert_near(&folder.json(&format!("run {preset} --max-iter 1"))["problem"]["optimum"], expected, tolerance);
    }
    assert_says(
        &folder.output("run wine-logistic -m zero+lbfgs"),
        &["quality>=6", "Accuracy: 0.7", "Test accuracy: 0.7"],
    );
}

#[test]
fn every_rule_solves_rate_control_or_says_that_it_has_not() {
    let folder = Folder::new();
    for rule in folder.json("list")["rules"].as_array().unwrap() {
        let ours = folder.json(&format!("run rate-control -m zero+{0} -m sphere+{0} --accuracy 1e-4", rule["name"]));
        // Its rows are inequalities, and the textbook's block ADMM takes only equalities.
        if rule["name"] == "block-admm" {
            assert_eq!(ours["runs"][0]["status"], "cannot-run");
            continue;
        }
        assert_eq!(ours["runs"][0]["status"], "converged", "{}", rule["name"]);
        for run in ours["runs"].as_array().unwrap() {
            assert!(run["gap"].as_f64().unwrap() > -1e-12 && run["status"] != "diverged", "{run}");
        }
    }
}

#[test]
fn kinks_roots_and_open_bounds_have_their_optima() {
    let pair = |first: &str, second: &str, lower: &str, upper: &str, row: &str| {
        format!(
            "{}{}[constraints]\nrow = '{row}'",
            agent("'x'", first, lower, upper),
            agent("'y'", second, lower, upper)
        )
    };
    for (text, expected) in [
        (pair("abs(x - 1)", "2*abs(y + 1)", "-5", "5", "x + y = 3"), 3.0),
        (pair("-sqrt(x)", "-2*sqrt(y)", "0", "9", "x + y <= 5"), -5.0),
        (pair("exp(x)", "exp(y)", "-inf", "inf", "x + y >= 2"), 2.0 * std::f64::consts::E),
        (pair("x^2", "y^2", "-inf", "inf", "1 <= x - y <= 3"), 0.5),
        (pair("x", "3*y", "0", "inf", "x + 2*y >= 4"), 4.0),
        (pair("-log(x)", "-log(y)", "0.001", "inf", "x + y <= 2"), 0.0),
        (
            agent("['x', 'y']", "(x - 2)^2 + (y + 0.2)^2 + abs(x) + abs(y)", "-5", "5")
                + "[constraints]\nrow = 'x <= 1'",
            2.04,
        ),
    ] {
        assert_near(&optimum(&text), expected, 1e-8);
    }
}

#[test]
fn a_problem_with_no_optimum_is_refused() {
    for (cost, row, words) in
        [("-x", "x >= 2", "unbounded"), ("-log(x)", "x >= 2", "unbounded"), ("x", "x <= 0", "infeasible")]
    {
        with(&format!("{}[constraints]\nrow = '{row}'", agent("'x'", cost, "1", "inf")))
            .refuses("run mine.toml", &[words]);
    }
}

#[test]
fn a_mistake_in_a_formula_is_pointed_at() {
    let folder = with(&format!("{}[constraints]\nrow = 'x <= 1'", agent("'x'", "x^2 + logg(x)", "1", "2")));
    folder.refuses("run mine.toml", &["line 3", "character 7", "nearest is `log`", "| x^2 + logg(x)\n      |       ^"]);
    let folder = with(&format!("{}[constraints]\nrow = 'x <= x*x'", agent("'x'", "x^2", "1", "2")));
    folder.refuses("run mine.toml", &["line 7", "character 6", "not linear"]);
}

#[test]
fn a_matrix_takes_two_ends() {
    let text = "bound = 5\n[[agent]]\nquadratic = [[1, 0], [0, 1]]\n[coupling]\nmatrix = [[1, 1], [1, -1]]\nlower = [2, -inf]\nupper = [4, -1]";
    assert_near(&optimum(text), 2.5, 1e-10);
}

#[test]
fn sites_are_agents_and_every_row_weighs_the_same() {
    let folder = Folder::new();
    let row = |index: usize| {
        let site = if index.is_multiple_of(3) { "big".into() } else { format!("s{}", index % 20) };
        let (x, noise) = ((index * 7 % 23) as f64, (index * index % 11) as f64);
        format!("{site},{x},{},{}\n", 2.0 * x + noise, if x + noise > 15.0 { "yes" } else { "no" })
    };
    folder.write("sites.csv", format!("site,x,y,sold\n{}", (0..200).map(row).collect::<String>()));
    let ours = folder.json("run sites.csv --by site --target y --ignore sold -m zero+lbfgs --tol 1e-13");
    assert_eq!((&ours["problem"]["agents"], &ours["problem"]["names"]["agents"][0]), (&21.into(), &"big".into()));
    let pooled = ours["problem"]["pooled_model"]["coefficients"]["x"].as_f64().unwrap();
    assert_near(&ours["runs"][0]["model"]["coefficients"]["x"], pooled, 1e-5);
    let ours = folder.json("run sites.csv --target sold --ignore site,y --model logistic -m zero+lbfgs");
    assert_eq!(ours["runs"][0]["model"]["target"], "sold=yes");
    assert!(ours["runs"][0]["model"]["accuracy"].as_f64() > Some(0.8));
    folder.refuses("run sites.csv --target sold", &["--model logistic"]);
    folder.refuses("run sites.csv --target y --model logistic", &["more than two values", "--at-least"]);
}

#[test]
fn a_consensus_of_different_names_says_that_they_are_one() {
    let notes = |second: &str| {
        with(&(agent("['x']", "x^2", "0", "5") + &agent(&format!("['{second}']"), &format!("{second}^2"), "1", "5")))
            .run("run mine.toml", 0)
            .err
    };
    assert_says(&notes("y"), &["without [constraints]", "`y` is taken to be `x`"]);
    assert!(!notes("x").contains("taken to be"));
}
