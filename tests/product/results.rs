//! No result is lost, to a signal, a time limit or an unusual file.

use std::fs::File;
use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::assert_says;
use crate::folder::{Folder, rows};

/// The first run converges, and the second would take for ever.
const ENDLESS: &str = "run quad-4x3 -m zero+adgd -m zero+const:gamma=1e-12 -m zero+bb --max-iter 1000000000000";

fn names(folder: &Folder) -> Vec<std::fs::DirEntry> {
    folder.path("").read_dir().unwrap().flatten().collect()
}

fn while_tracing(folder: &Folder, signal: Signal) -> Child {
    let mut command = folder.command(&format!("{ENDLESS} --trace t.csv --format csv"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    while !names(folder).iter().any(|draft| draft.metadata().unwrap().len() > 100_000) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    kill_process(Pid::from_child(&child), signal).unwrap();
    child
}

#[test]
fn control_c_prints_every_run_and_keeps_the_trace() {
    let folder = Folder::new();
    let ended = while_tracing(&folder, Signal::INT).wait_with_output().unwrap();
    let runs = rows(&String::from_utf8(ended.stdout).unwrap());
    let statuses: Vec<&str> = runs.iter().map(|run| run["status"].as_str()).collect();
    assert_eq!((ended.status.code(), statuses), (Some(1), vec!["converged", "stopped", "stopped"]));
    let records: usize = runs.iter().map(|run| run["iterations"].parse::<usize>().unwrap() + 1).sum();
    assert_eq!(rows(&folder.read("t.csv")).len(), records);
}

#[test]
fn a_fatal_signal_leaves_no_temporary_file() {
    for signal in [Signal::TERM, Signal::HUP] {
        let folder = Folder::new();
        assert_eq!(while_tracing(&folder, signal).wait().unwrap().code(), None);
        assert!(names(&folder).is_empty());
    }
}

#[test]
fn a_time_limit_ends_the_runs() {
    let folder = Folder::new();
    assert_eq!(folder.json(&format!("{ENDLESS} --time-limit 0.2"))["runs"][1]["status"], "time-limit");
    assert_says(&folder.output("paper --time-limit 0 --plot figures.svg"), &["time-limit"]);
    folder.refuses("run quad-4x3 --time-limit -1", &["seconds"]);
}

#[test]
fn a_trace_to_standard_output_keeps_the_summary_and_the_log() {
    let folder = Folder::new();
    folder.write("log", "earlier\n");
    for name in ["/dev/fd/1", "/dev/stdout --force"] {
        let log = File::options().append(true).open(folder.path("log")).unwrap();
        assert!(folder.command(&format!("run quad-4x3 --trace {name}")).stdout(log).status().unwrap().success());
    }
    let log = folder.read("log");
    assert!(log.starts_with("earlier\nmethod,k,"));
    assert_eq!([log.matches("method,k,").count(), log.matches("p* =").count()], [2, 2]);
}

#[test]
fn writing_follows_links() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("real.csv", folder.path("link.csv")).unwrap();
    folder.output("run quad-4x3 --trace link.csv");
    assert!(folder.path("link.csv").is_symlink() && folder.read("real.csv").contains("fgor+adgd"));
    std::fs::hard_link(folder.path("real.csv"), folder.path("twin.csv")).unwrap();
    folder.output("run quad-4x3 -m zero+bb --trace twin.csv --force");
    assert!(folder.read("real.csv").contains("zero+bb"));
    folder.refuses("run quad-4x3 --plot s.svg --trace ./s.svg", &["same file"]);
}
