//! No call is paid for twice: journals, resuming, copies of a program, and time as a cost.

use std::path::Path;
use std::process::Stdio;

use rustix::process::{Signal, kill_process};
use serde_json::Value;

use crate::assert_says;
use crate::folder::{Folder, rows};
use crate::pty::Terminal;

const PLANTS: &str = "--program 'python3 plants.py 850 0'";
const METHODS: &str = "-m zero+bundle -m zero+level -m fgor+adgd";

fn folder() -> Folder {
    Folder::copy_of("programs")
}

fn lines_in(folder: &Folder, name: &str) -> usize {
    std::fs::read_to_string(folder.path(name)).map_or(0, |text| text.lines().count())
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_as_the_unbroken_one_does() {
    let program = "--program 'python3 plants.py 850 0.001'";
    let unbroken = folder();
    let expected = unbroken.json(&format!("run {program} {METHODS} --max-iter 60"));
    let (folder, command) = (folder(), format!("run {program} {METHODS} --max-iter 60 --journal j"));
    let kills = 8;
    for kill in 1..=kills {
        let mut child = folder.command(&command).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while lines_in(&folder, "calls") < 11 * kill {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert_eq!(folder.json(&command), expected);
    assert!(lines_in(&folder, "calls") <= lines_in(&unbroken, "calls") + 2 * kills);
}

#[test]
fn a_journal_serves_every_command_and_keeps_the_seconds() {
    let folder = folder();
    let command = "run --program 'python3 plants.py 850 0.005' -m zero+const:gamma=0.001 --max-iter 9 --journal j";
    let seconds = || {
        let summary: Value = serde_json::from_str(&folder.output(&format!("{command} --format json"))).unwrap();
        assert_eq!(summary["runs"][0]["calls"], 10);
        summary["runs"][0]["seconds"].as_f64().unwrap()
    };
    seconds();
    let calls = lines_in(&folder, "calls");
    assert!(seconds() >= 10.0 * 4.0 * 0.005);
    folder.output(&format!("{} --vary gamma=0.001..0.002 --points 2", command.replace("run", "sweep")));
    assert!(lines_in(&folder, "calls") <= calls + 2 + 9);
    let trace = rows(&folder.output(&format!("{command} --trace - --against seconds")));
    assert!(trace[9]["seconds"].parse::<f64>().unwrap() >= 0.2 && trace[9]["feasible"].is_empty());
}

#[test]
fn a_journal_that_does_not_fit_is_refused_and_left_as_it_is() {
    let folder = folder();
    folder.output(&format!("run {PLANTS} --journal j"));
    let (journal, program) = (folder.read("j"), folder.read("plants.py"));
    folder.write("other.py", &program);
    folder.refuses("run --program 'python3 other.py 850 0' --journal j", &["another program"]);
    folder.refuses(&format!("run {PLANTS} --journal j --trace j --force"), &["is read from"]);
    folder.write("plants.py", program.replace("7.92", "7.5"));
    folder.refuses(&format!("run {PLANTS} --journal j"), &["may have changed", "agent `a`"]);
    folder.write("plants.py", program.replace("[demand]", "[demand + 1]"));
    folder.refuses(&format!("run {PLANTS} --journal j"), &["another first line"]);
    assert_eq!(folder.read("j"), journal);
    for (text, cause) in [("my thesis", "not a journal"), ("{\"kind\":\"journal\",\"format\":2}\n", "newer")] {
        folder.write("k", text);
        folder.refuses(&format!("run {PLANTS} --journal k"), &[cause]);
        assert_eq!(folder.read("k"), text);
    }
}

#[test]
fn a_journal_of_format_1_is_read() {
    let folder = folder();
    std::fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/formats/journal-1.jsonl"), folder.path("j"))
        .unwrap();
    let before = lines_in(&folder, "j");
    folder.output(&format!("run {PLANTS} -m zero+const:gamma=0.001 --max-iter 20 --journal j"));
    // Only the set-up's own trial prices may be new.
    assert!(before > 21 && lines_in(&folder, "calls") < 15);
}

#[test]
fn a_full_disk_costs_a_note() {
    let printed = folder().run(&format!("run {PLANTS} -m zero+bundle --journal /dev/full"), 0);
    assert_says(&(printed.out + &printed.err), &["converged", "could not be written further"]);
}

#[test]
fn any_number_of_copies_gives_the_same_results() {
    for program in ["python3 plants.py 850 0.001", "python3 plants.py 850 0.001 split"] {
        let [one, three] = [1, 3].map(|jobs| {
            let folder = folder();
            let summary =
                folder.json(&format!("run --program '{program}' {METHODS} --max-iter 30 --jobs {jobs} --trace t.csv"));
            assert_eq!(lines_in(&folder, "copies"), jobs);
            (summary, folder.read("t.csv"))
        });
        assert_eq!(one, three);
    }
}

#[test]
fn a_copy_that_dies_is_named_and_leaves_no_other_behind() {
    let folder = folder();
    folder.write("dies", "25");
    let printed =
        folder.run("run --program 'python3 plants.py 850 0 split' -m zero+const:gamma=1e-4 --jobs 4 --format csv", 1);
    assert_says(&printed.err, &["copy 4 of the program failed in round", "out of memory"]);
    assert!(rows(&printed.out)[0]["iterations"].parse::<u64>().unwrap() > 10);
    assert!(folder.read("copies").lines().all(|pid| !Path::new("/proc").join(pid).exists()));
}

#[test]
fn a_program_gets_time_to_save_its_results() {
    let folder = folder();
    assert_says(&folder.run("run --program 'python3 plants.py 850 0 saves' -m zero+bundle", 0).err, &["ten seconds"]);
    assert_eq!(folder.read("saved"), "yes");
}

#[test]
fn the_dashboard_comes_back_after_a_hang_up_and_calls_nothing_again() {
    let folder = folder();
    folder.refuses("--resume", &["nothing to resume"]);
    let mut first = Terminal::open(&folder, &format!("{PLANTS} -m zero+const:gamma=1e-5 --paused"));
    first.see("paused").press("g70\r").see("k 70 ");
    kill_process(first.pid(), Signal::HUP).unwrap();
    first.end();
    let calls = lines_in(&folder, "calls");
    folder.refuses("--resume", &[&format!("fgor --resume {PLANTS}")]);
    Terminal::open(&folder, &format!("--resume {PLANTS}")).see("k 70 ").press("c").see("Copied").press("q").end();
    assert_eq!(lines_in(&folder, "calls"), calls + 1);
    for file in folder.path("fgor").read_dir().unwrap().flatten() {
        assert_eq!(std::os::unix::fs::MetadataExt::mode(&file.metadata().unwrap()) & 0o077, 0);
    }
}

#[test]
fn the_picker_offers_the_last_scene_and_only_a_few_are_kept() {
    let folder = folder();
    for round in 1..=7 {
        Terminal::open(&folder, "quad-4x3 --paused")
            .see("paused")
            .press(&format!("g{round}\r"))
            .see(&format!("k {round} "))
            .press("q")
            .end();
    }
    assert_eq!(folder.path("fgor").read_dir().unwrap().count(), 5);
    Terminal::open(&folder, "").see("Resume").press("kk\r").see("k 7 ");
}

#[test]
fn a_state_folder_that_cannot_be_written_costs_a_note() {
    let folder = folder();
    folder.write("fgor", "a file in the folder's place");
    Terminal::open(&folder, PLANTS).see("no journal is kept").press(" ").see("k ").press("q").see("To repeat");
}
