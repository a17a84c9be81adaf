//! A run that is called converged has the right answer.

use std::path::Path;

use serde_json::Value;

use crate::folder::{Folder, Row, rows};
use crate::{assert_near, assert_says};

fn folder() -> Folder {
    Folder::copy_of("faults/answers")
}

fn by_lbfgs(file: &str) -> Value {
    folder().json(&format!("run {file} -m zero+lbfgs"))
}

#[test]
fn an_outlier_does_not_pass_for_convergence() {
    let run = &by_lbfgs("outlier-converged.csv")["runs"][0];
    assert_eq!(run["status"], "converged");
    assert_near(&run["model"]["rmse"], 7.668, 0.077);
    let run = &folder().json("run outlier-converged.csv -m zero+lbfgs --accuracy 1e-9")["runs"][0];
    assert_near(&run["model"]["coefficients"]["spend"], -5.678e-5, 1e-8);
}

#[test]
fn a_dispatch_that_is_short_of_its_demand_is_not_converged() {
    let ours = folder().json("run near-linear-dispatch.toml");
    for run in ours["runs"].as_array().unwrap().iter().filter(|run| run["status"] == "converged") {
        assert_near(&run["solution"][0][0], 100.0, 1.5);
        assert_near(&run["solution"][1][0], 50.0, 1.5);
    }
    let on_the_gap = folder().output("run near-linear-dispatch.toml --tol 1e-5 -m fgor+adgd");
    assert_says(&on_the_gap, &["converged", "50% off", "--accuracy 0.01"]);
}

#[test]
fn a_gap_that_is_only_rounding_is_closed() {
    let run = &by_lbfgs("large-costs.toml")["runs"][0];
    assert!(run["status"] == "converged" && run["iterations"].as_u64() < Some(20), "{run}");
    for (agent, output) in [349.632, 900.0, 250.368].into_iter().enumerate() {
        assert_near(&run["solution"][agent][0], output, 5e-4);
    }
}

#[test]
fn a_wild_trial_is_neither_the_end_nor_the_answer() {
    let run = &by_lbfgs("lbfgs-diverged.csv")["runs"][0];
    assert_eq!(run["status"], "converged");
    let run = &folder().json("run lbfgs-diverged.csv -m zero+lbfgs --tol 0 --max-iter 2000")["runs"][0];
    assert_near(&run["model"]["intercept"], -128.20, 5e-3);
    assert_near(&run["model"]["coefficients"]["c0"], 1.16652, 5e-6);
}

#[test]
fn wide_boxes_and_mixed_units_have_their_optima() {
    assert_near(&by_lbfgs("wide-quartic.toml")["problem"]["optimum"], -6.0, 1e-10);
    let mixed = by_lbfgs("mixed-units.toml");
    assert_near(&mixed["problem"]["optimum"], 1e12 + 1.0, 0.1);
    // The first price is the difference of two numbers near 2e12, which are rounded to 2.4e-4.
    assert_near(&mixed["runs"][0]["solution"][0][0], 1.0, 2.5e-4);
    assert_near(&mixed["runs"][0]["solution"][0][1], 1e6, 1.0);
}

#[test]
fn the_pooled_fit_stands_beside_the_model_with_the_cause_of_a_difference() {
    let pooled = &by_lbfgs("auto-ridge.csv")["problem"]["pooled_model"];
    assert_near(&pooled["intercept"], 1.0, 1e-8);
    for column in ["x", "x2", "x3"] {
        assert_near(&pooled["coefficients"][column], 1.0, 1e-8);
    }
    assert_says(&folder().output("run auto-ridge.csv -m zero+lbfgs"), &["pooled fit", "the ridge of 0.001", "--ridge"]);
    assert_near(&by_lbfgs("uneven-rows.csv")["problem"]["pooled_model"]["coefficients"]["x"], -0.05, 1e-12);
    assert_says(&folder().output("run uneven-rows.csv -m zero+lbfgs --tol 1e-12"), &["uneven shares", "--agents"]);
    assert_says(&folder().output("run wine-boundary -m zero+lbfgs"), &["the box", "--bound"]);
    assert_says(&folder().output("run wine-interior --max-iter 3"), &["not converged that far"]);
}

#[test]
fn each_way_of_asking_sets_its_own_tests() {
    let folder = folder();
    folder.write("exact.toml", "accuracy = 1e-6\n[random]");
    for (arguments, tolerance, accuracy) in [
        ("quad-4x3", 1e-5, 0.0),
        ("quad-4x3 --accuracy 1e-3", 0.0, 1e-3),
        ("uneven-rows.csv", 1e-5, 0.01),
        ("uneven-rows.csv --tol 1e-3", 1e-3, 0.0),
        ("uneven-rows.csv --accuracy 0", 1e-5, 0.0),
        ("uneven-rows.csv --tol 1e-3 --accuracy 0.1", 1e-3, 0.1),
        ("exact.toml", 0.0, 1e-6),
        ("exact.toml --accuracy 0", 1e-5, 0.0),
    ] {
        let settings = &folder.json(&format!("run {arguments} --max-iter 1"))["settings"];
        assert_eq!([&settings["tolerance"], &settings["accuracy"]], [tolerance, accuracy], "{arguments}");
    }
}

#[test]
#[ignore = "needs the public tables in FGOR_DATA_DIR"]
fn no_rule_calls_a_wrong_model_of_a_public_table_converged() {
    let (folder, (tables, optima)) = (Folder::new(), Folder::public("tables"));
    let rules = folder.json("list")["rules"].take();
    // The methods that are exactly as taught are meant for small problems, and take minutes on these tables.
    let taught = ["multipliers", "block-admm", "parallel-admm", "cutting-plane"];
    let names = rules.as_array().unwrap().iter().map(|rule| rule["name"].as_str().unwrap());
    let methods: String = names.filter(|name| !taught.contains(name)).map(|name| format!(" -m zero+{name}")).collect();
    for row in optima {
        let table = format!("run '{}' --target '{}'", tables.join(&row["file"]).display(), row["target"]);
        let ours = folder.json(&format!("{table} --max-iter 1500 {methods}"));
        let pooled: f64 = row["pooled_rmse"].parse().unwrap();
        assert_near(&ours["problem"]["pooled_model"]["rmse"], pooled, 1e-7 * pooled + 1e-9);
        assert_ne!(
            folder.json(&format!("{table} -m zero+lbfgs --tol 1e-14"))["runs"][0]["status"],
            "diverged",
            "{table}"
        );
        let exact = &folder.json(&format!("{table} -m zero+lbfgs --accuracy 1e-7"))["runs"][0];
        let has_ridge = ours["notes"].to_string().contains("added a ridge");
        let best = if has_ridge {
            exact["model"]["rmse"].as_f64().unwrap()
        } else {
            row["rmse_with_ridge_0"].parse().unwrap()
        };
        for run in ours["runs"].as_array().unwrap().iter().filter(|run| run["status"] == "converged") {
            assert_near(&run["model"]["rmse"], best, 0.01001 * best.max(least_rmse(&tables, &row)));
        }
    }
}

/// What an exact fit's error is measured against: 0.001 of the target's standard deviation.
pub fn least_rmse(tables: &Path, optimum: &Row) -> f64 {
    let table = rows(&std::fs::read_to_string(tables.join(&optimum["file"])).unwrap());
    let values: Vec<f64> = table.iter().filter_map(|row| row[&optimum["target"]].parse().ok()).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    1e-3 * (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn prices_that_lag_behind_the_answer_are_named() {
    let printed = |goals: &str| folder().output(&format!("run grid-5 -m zero+admm {goals}"));
    assert_says(&printed("--accuracy 1e-8"), &["converged", "the prices have not settled; give --tol"]);
    assert!(!printed("--accuracy 1e-8 --tol 1e-5").contains("not settled"));
}
