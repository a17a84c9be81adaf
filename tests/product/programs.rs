//! `--program`: the user's own code as the agents, when it behaves and when it does not.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::assert_near;
use crate::folder::{Folder, assert_says};

fn run(fault: &str, options: &str, status: i32) -> (Folder, Value, String) {
    let folder = Folder::copy_of("programs");
    let printed = folder.run(&format!("run --program 'sh agents.sh {fault}' {options} --format json"), status);
    assert_nothing_is_left(&folder);
    (folder, serde_json::from_str(&printed.out).unwrap(), printed.err)
}

/// A process that has been killed may take a moment to go, and may stay listed until it is reaped.
fn assert_nothing_is_left(folder: &Folder) {
    for file in ["pid", "child"].into_iter().filter(|file| folder.path(file).exists()) {
        let stat = format!("/proc/{}/stat", folder.read(file).trim());
        let is_alive = |_| {
            std::thread::sleep(std::time::Duration::from_millis(20));
            std::fs::read_to_string(&stat).is_ok_and(|stat| !stat.contains(") Z "))
        };
        assert!(!(0..200).all(is_alive), "{file} is still running");
    }
}

#[test]
fn the_default_runs_find_the_bound_and_never_ask_twice() {
    for fault in ["none", "banner", "flood"] {
        let (folder, ours, said) = run(fault, "--max-iter 60", 0);
        assert_eq!((&ours["runs"][0]["status"], said.as_str()), (&"converged".into(), ""));
        assert_says(ours["runs"][1]["method"].as_str().unwrap(), &["zero+level"]);
        assert_near(&ours["runs"][0]["bound"], 3.0, 1e-6);
        assert_near(&ours["runs"][0]["prices"][0], -4.0, 1.0 + 1e-6);
        let calls = folder.read("calls");
        assert_eq!(calls.lines().count(), BTreeSet::from_iter(calls.lines()).len());
    }
}

#[test]
fn the_walk_works_and_admm_says_why_it_cannot() {
    let (_, ours, said) = run("none", "-m fgor+bundle -m zero+admm", 0);
    assert_eq!((&ours["runs"][0]["fgor_iterations"], &ours["runs"][0]["status"]), (&21.into(), &"converged".into()));
    assert_says(&said, &["calls to the program", "answers only prices"]);
}

/// A fault in the third call first strikes the trial prices, and then, once the program has been started again, a round.
fn with_a_cost(fault: &str, options: &str, status: i32) -> (Value, String) {
    let folder = Folder::copy_of("programs");
    folder.write("agents.sh", folder.read("agents.sh").replace("3 * a, a", "1 + 3 * a, a"));
    let printed =
        folder.run(&format!("run --program 'sh agents.sh {fault}' -m zero+sqrt {options} --format json"), status);
    assert_nothing_is_left(&folder);
    (serde_json::from_str::<Value>(&printed.out).unwrap()["runs"][0].take(), printed.err)
}

#[test]
fn a_program_that_fails_keeps_its_rounds_and_is_told_why() {
    for (fault, phrases) in [
        ("crash", &["exit status: 3", "| out of memory"][..]),
        ("nan", &["agent `b`", "NaN"]),
        ("length", &["agent `b`", "2 numbers for 1 row"]),
        ("endless", &["past the limit of 64 MiB"]),
    ] {
        let (run, said) = with_a_cost(fault, "", 1);
        let rounds = run["iterations"].as_u64().unwrap();
        assert!(run["status"] == "program-failed" && rounds >= 1, "{fault}");
        assert_says(&said, &[&["started again", &format!("in round {}", rounds + 1)], phrases].concat());
    }
}

#[test]
fn the_time_limit_ends_a_program_that_hangs() {
    let (run, _) = with_a_cost("hang 12", "--tol 0 --time-limit 2", 0);
    assert!(run["status"] == "time-limit" && run["iterations"].as_u64() > Some(1));
    assert_says(&Folder::new().run("run --program 'sleep 600' --time-limit 0.1", 1).err, &["flush"]);
}

#[test]
fn a_wrong_sign_is_noticed_and_a_proved_bound_is_used() {
    let (_, ours, said) = run("flipped", "--max-iter 50", 0);
    assert_says(&said, &["wrong sign"]);
    assert!(ours["runs"].as_array().unwrap().iter().all(|run| run["status"] != "converged"));
    assert_says(&run("pinned", "--max-iter 50", 0).2, &["climbs without end", "wrong sign", "cannot be met"]);
    let (_, ours, said) = run("inexact", "--max-iter 50", 0);
    assert_eq!(said, "");
    assert_near(&ours["runs"][0]["bound"], 2.0, 1e-4);
}

#[test]
fn answers_that_contradict_each_other_are_called_not_optimal() {
    let folder = Folder::new();
    let reply = |cost| format!("read l; echo '{{\"answers\": [{{\"cost\": {cost}, \"usage\": [0]}}]}}'\n");
    folder.write("worse.sh", ["echo '{\"format\": 1, \"equal\": [1]}'\n".into(), reply(1), reply(3)].concat());
    let said = folder.run("run --program 'sh worse.sh' -m zero+const --max-iter 1", 0).err;
    assert_says(&said, &["agent 1 in round 1 is not optimal", "round 0 is better by 2", "sign", "inexact"]);
}

#[test]
fn an_escape_code_in_a_name_stays_text() {
    let printed = Folder::copy_of("programs").run("run --program 'sh agents.sh'", 0);
    assert!(printed.out.contains("job") && !printed.out.contains(['\u{1b}', '\u{7}']), "{}", printed.out);
}

#[test]
fn a_wrong_first_line_or_command_is_refused() {
    let folder = Folder::new();
    for (line, phrase) in [
        (r#"{"format": 3, "equal": [1]}"#, "newer"),
        (r#"{"format": 1}"#, "no rows"),
        (r#"{"format": 1, "equal": ["x"]}"#, "`equal` is wrong"),
        (r#"{"format": 1, "equal": [1], "names": ["a", "b"]}"#, "2 names for 1 row"),
    ] {
        folder.write("line", format!("{line}\n"));
        folder.refuses("run --program 'cat line'", &["first line", phrase]);
    }
    folder.refuses("run --program no-such-program", &["was found"]);
    folder.refuses("run quad-4x3 --program 'cat line'", &["only one"]);
}

#[test]
fn a_scene_never_starts_its_program() {
    let folder = Folder::copy_of("programs");
    folder.write("saved.fgor", include_str!("../formats/scene-4-program.fgor"));
    folder.refuses("run saved.fgor", &["fgor saved.fgor --program 'sh agents.sh'"]);
    assert!(!folder.path("pid").exists());
    let ours = folder.json("run saved.fgor --program 'sh agents.sh'");
    assert_says(ours["runs"][0]["method"].as_str().unwrap(), &["zero+volume"]);
}
