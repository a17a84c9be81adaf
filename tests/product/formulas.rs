//! Every convex formula gets the right answer, and a status that is true.

use rayon::prelude::*;
use serde_json::Value;

use crate::folder::Folder;
use crate::{assert_near, assert_says};

fn pair(cost: &str, lower: f64, upper: f64, row: &str) -> Folder {
    let folder = Folder::new();
    folder.write("a.toml", format!("[[agent]]\nvariables = ['x', 'y']\ncost = '{cost}'\nlower = {lower}\nupper = {upper}\n[constraints]\nrow = '{row}'"));
    folder
}

#[test]
fn each_hard_formula_has_its_optimum_and_its_answer() {
    let folder = Folder::copy_of("faults/formulas");
    for (file, optimum, first) in [
        ("dice", -1.613_581_1, None),
        ("rates-from-zero", 0.954_771_25, Some(0.422_65)),
        ("root-at-bound", 0.878_493, Some(1.056_04)),
        ("half-circle", 3.877_761, Some(0.970_95)),
        ("median", 22.0, Some(4.0)),
        ("least-deviations", 9.569_385, None),
        ("two-breaks", 5_690.0, Some(70.0)),
        ("abs-inside", 2.0, None),
        ("softplus", 1.192_140, None),
        ("log-sum-exp", 1.130_647, None),
        ("tiny-costs", 4.105_261e-8, Some(4.9965e7)),
    ] {
        let ours = folder.json(&format!("run {file}.toml -m zero+admm"));
        assert_near(&ours["problem"]["optimum"], optimum, 1e-6 * f64::abs(optimum));
        assert_eq!(ours["runs"][0]["status"], "converged", "{file}");
        assert!(!ours["notes"].to_string().contains("assumed"), "{file}");
        if let Some(first) = first {
            assert_near(&ours["runs"][0]["solution"][0][0], first, 1e-3 * first);
        }
    }
    folder.refuses("run hidden-well.toml", &["not convex", "halfway from (x = 2", "chord"]);
}

#[test]
fn random_formulas_have_the_optima_of_two_other_solvers() {
    let problems: Vec<Value> = serde_json::from_str(include_str!("../reference/formulas.json")).unwrap();
    let converges = |problem: &Value| {
        let (folder, optimum) = (Folder::new(), problem["optimum"].as_f64().unwrap());
        folder.write("a.toml", problem["file"].as_str().unwrap());
        let ours = folder.json("run a.toml --max-iter 1000");
        assert_near(&ours["problem"]["optimum"], optimum, 1e-5 * optimum.abs());
        ours["runs"].as_array().unwrap().last().unwrap()["status"] == "converged"
    };
    assert!(problems.par_iter().filter(|problem| converges(problem)).count() >= 67);
}

#[test]
fn the_new_functions_have_their_values() {
    for (cost, optimum) in [
        ("max(x, 2*y, 1)", 2.0),
        ("-min(x, y)", -1.5),
        ("norm(x, y - 1)", 2f64.sqrt()),
        ("huber(x + y, 1)", 5.0),
        ("-log2(x*y)", -2.25f64.log2()),
        ("-log10(x)", -3f64.log10()),
    ] {
        assert_near(
            &pair(cost, 0.0, 9.0, "x + y = 3").json("run a.toml -m zero+admm")["problem"]["optimum"],
            optimum,
            1e-9,
        );
    }
}

#[test]
fn a_cost_ends_where_its_domain_does() {
    assert_near(
        &pair("-sqrt(x - 1) + y", -5.0, 5.0, "x - y <= 5").json("run a.toml")["problem"]["optimum"],
        -4.25,
        1e-9,
    );
    pair("-log(-x) + y", 1.0, 5.0, "x + y = 3").refuses("run a.toml", &["`-log(-x)` is defined nowhere"]);
}

#[test]
fn convexity_that_is_only_assumed_is_said_to_be() {
    let printed = pair("exp(x)*exp(y)*(x + y)", 0.0, 2.0, "x + y = 1").run("run a.toml -m zero+admm", 0);
    assert_says(&printed.err, &["no rule proves `exp(x)*exp(y)*(x + y)` convex", "assumed"]);
    assert_says(&printed.out, &["p* = 2.718281828", "converged"]);
}

#[test]
fn a_missing_lipschitz_constant_is_no_note() {
    let ours = Folder::new().json("run rate-control");
    assert_eq!(ours["notes"], serde_json::json!([]));
    assert_says(ours["problem"]["lipschitz_note"].as_str().unwrap(), &["no finite L is known"]);
}

#[test]
#[ignore = "needs the Netlib programmes in FGOR_DATA_DIR"]
fn netlib_programmes_have_the_optima_of_highs() {
    let (folder, (programmes, optima)) = (Folder::new(), Folder::public("netlib"));
    for row in optima {
        let ours = folder.json(&format!("run '{}' --max-iter 1", programmes.join(&row["file"]).display()));
        let optimum: f64 = row["optimum"].parse().unwrap();
        assert_near(&ours["problem"]["optimum"], optimum, 1e-6 * optimum.abs());
    }
}
