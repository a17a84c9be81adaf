//! Nothing is made up, time limits hold, and the dashboard never waits.

use serde_json::{Value, json};

use crate::folder::{Folder, rows};
use crate::pty::Terminal;
use crate::{assert_near, assert_says};

fn folder() -> Folder {
    Folder::copy_of("faults/time")
}

#[test]
fn remedies_that_run_out_of_time_cost_nothing_else() {
    let printed = folder().output("run quad-4x10 --agents 3000 -m zero+const:gamma=1e-7 --why --time-limit 1");
    assert_says(&printed, &["gamma=1e-7", "The step is too short", "The time for remedies ran out"]);
}

#[test]
fn a_ray_that_no_run_uses_is_not_sought() {
    let summary = folder().json("run slow-ray.lp --link link* --no-referee -m zero+level --max-iter 1");
    assert_eq!((&summary["problem"]["ray_entry"], &summary["runs"][0]["iterations"]), (&Value::Null, &json!(1)));
}

#[test]
fn a_set_up_that_never_ends_is_given_up_at_the_time_limit() {
    assert_says(&folder().run("run --program 'sleep 600' --time-limit 0.1", 1).err, &["the time limit passed"]);
}

#[test]
fn the_prices_are_those_of_a_run_that_has_an_answer() {
    let folder = folder();
    folder.output("run failed-run.toml -m zero+const:gamma=5 -m zero+admm --write-prices p.csv");
    assert_near(&json!(rows(&folder.read("p.csv"))[0]["price"].parse::<f64>().unwrap()), 3.0, 1e-4);
}

#[test]
fn what_is_not_known_is_null() {
    let summary = folder().json("run no-answer.toml --prices 5 -m given+const --working");
    let run = &summary["runs"][0];
    for field in ["dual_value", "gap", "estimated_gap", "residual", "objective", "bound", "solution"] {
        assert_eq!(run.get(field), Some(&Value::Null), "{field}");
    }
    let round = &run["working"][0];
    assert_eq!(
        [&round["answers"], &round["bound"], &round["excess"]],
        [&json!([[null], [7.5]]), &Value::Null, &json!([null])]
    );
}

#[test]
fn a_program_that_never_answers_leaves_every_file_alone() {
    let folder = folder();
    let files = [("write-prices", "good.csv"), ("write-solution", "good.sol"), ("trace", "t.csv"), ("plot", "p.svg")];
    for (flag, name) in files {
        folder.write(name, "good");
        let printed = folder.run(&format!("run --program 'python3 crashes-at-once.py' --{flag} {name} --force"), 1);
        assert_says(&printed.err, &["ZeroDivisionError", "no run has an answer"]);
        assert_eq!(folder.read(name), "good");
    }
}

#[test]
fn an_input_is_never_written_over() {
    let folder = folder();
    let before = folder.read("failed-run.toml");
    for flag in ["write-prices", "write-solution", "trace"] {
        folder.refuses(&format!("run failed-run.toml --{flag} ./failed-run.toml --force"), &[flag, "is read from"]);
    }
    folder.refuses("run --program 'python3 smooth.py' --trace smooth.py --force", &["is read from"]);
    assert_eq!(folder.read("failed-run.toml"), before);
}

#[test]
fn a_scene_that_waits_for_its_ray_reopens_at_its_round() {
    let folder = folder();
    let mut first = Terminal::open(&folder, "--program 'python3 smooth.py' -m fgor+adgd --tol 0 --paused");
    first.see("INSIDE").press("g40\r").see("k 40 ").press("w\r\r").see("Wrote program.fgor").press("q").end();
    Terminal::open(&folder, "program.fgor --program 'python3 smooth.py'").see("k 40 ").see("OUTSIDE");
}

#[test]
fn the_dashboard_writes_the_rounds_so_far_while_a_program_hangs() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, "--program 'python3 hangs-midway.py' -m zero+const:gamma=0.1");
    terminal.see("running").settle().press("wj\r\r").see("Wrote program-trace.csv");
    terminal.press("wjj\r\r").see("Wrote program.json");
    let summary: Value = serde_json::from_str(&folder.read("program.json")).unwrap();
    assert_eq!(summary["runs"][0]["iterations"], rows(&folder.read("program-trace.csv")).len() - 1);
}

#[test]
fn leaving_a_problem_stops_its_referee() {
    let folder = folder();
    let mut terminal = Terminal::open(&folder, "slow-ray.lp --link link* -m zero+level --paused");
    terminal.see("until the referee comes").press("p/quad-4x3\r").see("Dual gap");
    // A referee that is still at work has a thread of its own.
    let tasks = format!("/proc/{}/task", terminal.pid().as_raw_pid());
    let has_a_referee = || {
        let mut threads = std::fs::read_dir(&tasks).unwrap().flatten();
        threads.any(|thread| {
            std::fs::read_to_string(thread.path().join("comm")).is_ok_and(|name| name.starts_with("waited"))
        })
    };
    terminal.wait_until("the referee's end", |_| !has_a_referee());
}
