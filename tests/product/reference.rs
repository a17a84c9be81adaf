//! Agreement with an independent NumPy implementation, and with the published optima.

use serde_json::Value;

use crate::assert_near;
use crate::folder::{Folder, rows};

fn expected(folder: &Folder, name: &str) -> Value {
    serde_json::from_str::<Value>(&folder.read("expected.json")).unwrap()[name].take()
}

#[test]
fn every_method_gives_the_reference_totals() {
    let folder = Folder::copy_of("reference");
    for name in ["interior", "boundary"] {
        let expected = expected(&folder, name);
        for run in expected["runs"].as_array().unwrap() {
            let ours = folder.json(&format!("run {name}.toml --max-iter 1000 -m {}", run["method"]));
            for field in ["status", "iterations", "fgor_iterations", "bits"] {
                assert_eq!(ours["runs"][0][field], run[field], "{name}, {}, {field}", run["method"]);
            }
            for field in ["optimum", "lipschitz", "ray_entry"] {
                assert_near(&ours["problem"][field], expected[field].as_f64().unwrap(), 1e-10);
            }
        }
    }
}

#[test]
fn every_trace_agrees_with_the_reference() {
    let folder = Folder::copy_of("reference");
    for name in ["interior", "boundary"] {
        for expected in rows(&folder.read(&format!("{name}.csv"))).chunk_by(|a, b| a["method"] == b["method"]) {
            let method = &expected[0]["method"];
            let ours = rows(&folder.output(&format!("run {name}.toml --max-iter 1000 -m {method} --trace -")));
            assert!(ours.len() >= expected.len(), "{name}, {method}");
            for (ours, expected) in ours.iter().zip(expected) {
                for column in ["k", "phase", "flags", "bits"] {
                    assert_eq!(ours[column], expected[column], "{name}, {column} of {expected:?}");
                }
                for column in ["step", "dual_value", "gap"] {
                    assert_near(&ours[column].parse().unwrap(), expected[column].parse().unwrap(), 1e-8);
                }
            }
        }
    }
}

#[test]
fn the_coupled_problem_reaches_its_optimum() {
    let folder = Folder::copy_of("reference");
    let (expected, ours) = (expected(&folder, "coupled"), folder.json("run coupled.toml -m fgor+adgd --tol 1e-10"));
    assert_near(&ours["runs"][0]["dual_value"], expected["optimum"].as_f64().unwrap(), 1e-9);
    assert_near(&ours["problem"]["lipschitz"], expected["lipschitz"].as_f64().unwrap(), 1e-8);
}

/// Checks p*, L and α*, and that the paper's method converges on its defaults.
#[track_caller]
pub fn assert_regression(folder: &Folder, preset: &str, [optimum, lipschitz, entry]: [f64; 3]) {
    let ours = folder.json(&format!("run {preset} -m fgor+adgd"));
    assert_near(&ours["problem"]["optimum"], optimum, 1e-9);
    assert_near(&ours["problem"]["lipschitz"], lipschitz, 1e-6);
    assert_near(&ours["problem"]["ray_entry"], entry, 1e-6);
    assert_eq!(ours["runs"][0]["status"], "converged");
}

/// The geometric mean of the bits of `fgor+adgd` over those of `zero+lbfgs`.
pub fn saving_of_lbfgs(folder: &Folder, presets: &[&str]) -> f64 {
    let ratio = |preset: &&str| {
        let runs = &folder.json(&format!("run {preset} -m fgor+adgd -m zero+lbfgs"))["runs"];
        assert_eq!(runs[1]["status"], "converged");
        runs[0]["bits"].as_f64().unwrap() / runs[1]["bits"].as_f64().unwrap()
    };
    presets.iter().map(ratio).product::<f64>().powf(1.0 / presets.len() as f64)
}

#[test]
fn the_wine_presets_have_their_optima() {
    let folder = Folder::new();
    assert_regression(&folder, "wine-interior", [3.7349897701, 38.323734, 4.062820]);
    assert_regression(&folder, "wine-boundary", [3.8017287832, 38.323734, 5.002309]);
}

#[test]
fn lbfgs_needs_a_tenth_of_the_bits_on_the_wine() {
    assert!(saving_of_lbfgs(&Folder::new(), &["wine-interior", "wine-boundary"]) >= 10.0);
}

#[test]
fn lbfgs_is_not_slowed_by_a_long_chain() {
    for agents in [64, 1000] {
        let ours = Folder::new().json(&format!("run chain-64 --agents {agents} -m zero+lbfgs --max-iter 40"));
        assert_eq!(ours["runs"][0]["status"], "converged");
    }
}
