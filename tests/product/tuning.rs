//! Families of instances, a setting that holds on the next one, and a table for a paper.

use serde_json::{Value, json};

use crate::folder::{Folder, rows};
use crate::pty::Terminal;
use crate::{assert_near, assert_says};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn a_multiple_follows_the_default_of_each_problem() {
    let folder = Folder::new();
    for seed in [1, 2] {
        let summary = folder.json(&format!("run quad-4x3 --seed {seed} -m zero+const:gamma=1.5x@3+sqrt:gamma=0.5x"));
        let step = |piece: &str| json!(piece.rsplit('=').next().unwrap().parse::<f64>().unwrap());
        let (first, second) = summary["runs"][0]["method"].as_str().unwrap().split_once('@').unwrap();
        let safe_step = number(&summary["problem"]["safe_step"]);
        assert_near(&step(first), 1.5 * safe_step, 1e-9);
        assert_near(&step(second), 0.5 * 8.0 * safe_step, 1e-3);
    }
    folder.refuses("run quad-4x3 -m zero+admm:rho=2x", &["rho has no default"]);
    folder.refuses("run quad-4x3 -m zero+geometric:q=2x", &["q must be"]);
}

#[test]
fn a_setting_for_a_family_holds_on_seeds_that_the_tuner_never_saw() {
    let folder = Folder::new();
    let tuning = folder.json("tune quad-4x3 --over seed=1..12 -m zero+const --calls 100000")["tuning"].take();
    assert_eq!([&tuning["fitted"]["instances"], &tuning["held_out"]["instances"]], [9, 3]);
    let method = tuning["method"].as_str().unwrap();
    let table = folder.json(&format!("compare quad-4x3 --over seed=101..120 -m {method} -m zero+const"));
    assert!(method.ends_with('x') && table["methods"][0]["converged"] == 20);
    assert!(1.0 / number(&table["methods"][1]["ratio"]) <= 0.65, "{method}");
}

#[test]
fn on_one_instance_the_recommendation_is_never_worse_and_says_what_it_is_fitted_to() {
    let folder = Folder::new();
    for method in ["zero+geometric", "zero+admm", "fgor+adgd"] {
        let summary = folder.json(&format!("tune quad-4x10 -m {method} --calls 20000"));
        let [tuned, given] = [0, 1].map(|run| &summary["runs"][run]);
        assert!(tuned["status"] == "converged" && number(&tuned["iterations"]) <= number(&given["iterations"]));
        let is_walk_changed = tuned["fgor_iterations"] != given["fgor_iterations"];
        assert_eq!(summary["notes"].to_string().contains("keeps the walk as it is"), is_walk_changed, "{method}");
    }
    let printed = folder.output("tune quad-4x10 -m zero+const --calls 20000");
    assert!(printed.starts_with("-m ") && printed.lines().count() < 12);
    assert_says(&printed, &["this instance alone", "3 other seeds"]);
}

#[test]
fn several_rules_compete() {
    let tuning =
        Folder::new().json("tune quad-4x10 --over seed=1..4 -m zero+const -m zero+lbfgs --calls 20000")["tuning"]
            .take();
    assert_says(tuning["method"].as_str().unwrap(), &["lbfgs"]);
}

#[test]
fn the_calls_are_never_exceeded_and_any_number_of_jobs_finds_the_same() {
    let tune = |options: &str| {
        let folder = Folder::copy_of("programs");
        let family =
            "--program 'python3 plants.py {demand} 0' --over demand=700,800,900,1000 -m zero+sqrt --max-iter 10";
        let printed = folder.command(&format!("tune {family} {options} --format json")).output().unwrap();
        (folder.read("calls").lines().count(), serde_json::from_slice::<Value>(&printed.stdout).ok())
    };
    for calls in [3, 45, 70, 400] {
        assert!(tune(&format!("--calls {calls}")).0 <= calls);
    }
    let [one, three] = [1, 3].map(|jobs| tune(&format!("--calls 400 --jobs {jobs}")).1.unwrap()["tuning"].take());
    assert!(one == three && number(&one["trials"]) > 5.0);
}

#[test]
fn bad_input_is_named_before_any_call_is_spent() {
    let folder = Folder::copy_of("programs");
    folder.refuses("tune quad-4x3 --over sead=1..3", &["`sead`", "seed"]);
    folder.refuses("run power-plants --set demnad=3", &["`demnad`", "demand"]);
    folder.refuses("compare quad-4x3 --over seed=5..1", &["seed=5..1", "empty"]);
    folder.refuses("tune quad-4x3 gone.lp", &["gone.lp"]);
    folder.refuses("tune --program 'python3 plants.py 850 0' --over demand=1,2", &["{demand}"]);
    assert_says(&folder.run("tune --program 'python3 plants.py {} 0' 850 many", 1).err, &["instance `many`"]);
    assert!(!folder.path("calls").exists());
}

#[test]
fn a_name_reaches_the_program_as_one_word() {
    let folder = Folder::copy_of("programs");
    folder.write("note.sh", "printf '%s|' \"$@\" >> words; exec python3 plants.py 850 0");
    folder.output("compare --program 'sh note.sh {}' \"it's a {} \\\"b\\\"\" '$c d' --max-iter 1");
    assert_eq!(folder.read("words"), "it's a {} \"b\"|$c d|");
}

#[test]
fn an_entry_of_the_data_is_set_for_any_command_and_a_scene_keeps_it() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "[data]\nneed = 1\n[[agent]]\nvariables = ['x']\ncost = 'x^2'\n[constraints]\nrow = 'x = need'",
    );
    assert_near(&folder.json("run a.toml --set need=3")["problem"]["optimum"], 9.0, 1e-9);
    folder.refuses("run a.toml --set need=3,5", &["need=3,5", "one number"]);
    Terminal::open(&folder, "a.toml --set need=4").see("finished").press("w\r\r").see("Wrote a.fgor").press("q").end();
    assert_near(&folder.json("run a.fgor")["problem"]["optimum"], 16.0, 1e-9);
}

#[test]
fn the_table_is_that_of_the_single_runs() {
    let folder = Folder::new();
    let methods = "-m zero+const -m zero+adgd -m zero+const:gamma=9x";
    let rounds = |seed: u32, run: usize| {
        number(&folder.json(&format!("run quad-4x3 --seed {seed} {methods}"))["runs"][run]["iterations"])
    };
    let ratio = (1..=3).map(|seed| rounds(seed, 0) / rounds(seed, 1)).product::<f64>().cbrt();
    let command = format!("compare quad-4x3 --over seed=1..3 {methods}");
    let table = folder.json(&format!("{command} --plot profile.svg"));
    assert_near(&table["methods"][0]["ratio"], ratio, 1e-9);
    assert_eq!([&table["methods"][2]["converged"], &table["methods"][2]["ratio"]], [&json!(0), &Value::Null]);
    assert_eq!(
        (table["instances"][2].as_str(), rows(&folder.output(&format!("{command} --format csv"))).len()),
        (Some("seed=3"), 9)
    );
    assert_eq!(folder.read("profile.svg").matches("<polyline").count(), 3);
}

#[test]
fn the_dashboard_goes_through_a_family() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, "quad-4x3 --over seed=1..4 -m zero+const --max-iter 500");
    terminal
        .see("seed=1")
        .press("N")
        .see("Instance 2 of 4: seed=2")
        .press("4")
        .see("median iterations of 4")
        .press("t")
        .see("tried on");
}
