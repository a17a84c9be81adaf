//! `--no-referee`, and a referee that stands down.

use serde_json::Value;

use crate::assert_near;
use crate::folder::{Folder, assert_says, rows};

#[test]
fn with_no_referee_a_run_has_a_bound_and_an_estimate_but_no_gap() {
    let folder = Folder::new();
    let ours = folder.json("run dispatch-30 --no-referee -m fgor+adgd -m sphere+adgd");
    let run = &ours["runs"][0];
    assert!([&ours["problem"]["optimum"], &run["gap"], &run["answer_error"]].iter().all(|value| value.is_null()));
    assert_eq!((&run["status"], &ours["runs"][1]["status"]), (&"converged".into(), &"cannot-run".into()));
    assert_near(&run["estimated_gap"], 0.0, 1e-5);
    assert_near(&run["bound"], 767.6021, 1e-4);
    let trace = rows(&folder.output("run dispatch-30 --no-referee -m zero+adgd --trace -"));
    assert!(trace[0]["gap"].is_empty() && trace[0]["estimated_gap"].parse::<f64>().unwrap() > 0.0);
    assert!(folder.json("run dispatch-30")["runs"][0]["estimated_gap"].is_number());
}

#[test]
fn a_referee_that_is_out_of_time_stands_down_with_a_note() {
    let ours = Folder::new().json("run assignment -m zero+bundle --time-limit 0");
    assert_says(&ours["notes"].to_string(), &["the referee has stood down", "within the time limit"]);
}

#[test]
fn a_bound_that_climbs_without_end_gets_a_note() {
    let folder = Folder::new();
    folder.write("short.toml", "bound = 1\n[[agent]]\nvariables = ['x']\ncost = 'x^2'\n[constraints]\nneed = 'x >= 2'");
    folder.refuses("run short.toml", &["infeasible"]);
    let printed = folder.run("run short.toml --no-referee -m zero+adgd", 0);
    assert_says(&(printed.out + &printed.err), &["diverged", "may be infeasible"]);
}

#[test]
fn sweeps_and_tuning_go_by_the_best_bound() {
    let (folder, options) = (Folder::new(), "assignment -m zero+sqrt:gamma=0.3 --max-iter 30");
    for how in ["--no-referee", "--for bound"] {
        let runs = &folder.json(&format!("tune {options} {how}"))["runs"];
        assert!(runs[0]["bound"].as_f64() > runs[1]["bound"].as_f64(), "{how}");
        let sweep = format!("sweep {options} {how} --vary gamma=0.1..100");
        let points = folder.json(&sweep)["runs"].as_array().unwrap().clone();
        let bound = |run: &&Value| run["bound"].as_f64().unwrap();
        let best = points.iter().max_by(|a, b| bound(a).total_cmp(&bound(b))).unwrap();
        assert_says(&folder.output(&sweep), &[&format!("Best bound: {}\n", best["method"].as_str().unwrap())]);
    }
}
