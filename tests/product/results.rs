//! No result is lost, to a signal, a time limit or an unusual file.

use std::fs::File;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::assert_says;
use crate::folder::{Folder, PROGRAM, rows};

/// The first run converges, and the second would take for ever.
const ENDLESS: &str = "run quad-4x3 -m zero+adgd -m zero+const:gamma=1e-12 -m zero+bb --max-iter 1000000000000";

fn names(folder: &Folder) -> Vec<std::fs::DirEntry> {
    folder.path("").read_dir().unwrap().flatten().collect()
}

/// Whoever runs the tests may ignore a signal, so `env` says which ones the product starts with.
fn start(folder: &Folder, signals: &str, arguments: &str) -> Child {
    let mut command = Command::new("env");
    command.arg(signals).arg(PROGRAM).args(shlex::split(arguments).unwrap());
    command.current_dir(folder.path("")).envs(folder.environment());
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap()
}

fn signal_once(child: &mut Child, signal: Signal, is_due: impl Fn() -> bool) {
    while !is_due() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(2));
    }
    kill_process(Pid::from_child(child), signal).unwrap();
}

fn has_traced(folder: &Folder, bytes: u64) -> bool {
    names(folder).iter().any(|draft| draft.metadata().unwrap().len() > bytes)
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_prints_every_run_and_keeps_the_files() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let folder = Folder::new();
        let mut child =
            start(&folder, "--default-signal", &format!("{ENDLESS} --trace t.csv --write-prices p.csv --format csv"));
        signal_once(&mut child, signal, || has_traced(&folder, 100_000));
        let ended = child.wait_with_output().unwrap();
        let runs = rows(&String::from_utf8(ended.stdout).unwrap());
        let statuses: Vec<&str> = runs.iter().map(|run| run["status"].as_str()).collect();
        assert_eq!((ended.status.code(), statuses), (Some(1), vec!["converged", "stopped", "stopped"]));
        let records: usize = runs.iter().map(|run| run["iterations"].parse::<usize>().unwrap() + 1).sum();
        assert_eq!((rows(&folder.read("t.csv")).len(), rows(&folder.read("p.csv")).len()), (records, 9));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_signal_ends_a_sweep_and_a_search_with_what_they_have() {
    for (command, result) in [("sweep --vary gamma=0.1..1", "\"stopped\""), ("tune", "\"runs\"")] {
        for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
            let folder = Folder::copy_of("programs");
            let arguments =
                format!("{command} --program 'sh agents.sh hang 60' -m zero+sqrt --tol 0 --max-iter 20 --format json");
            let mut child = start(&folder, "--default-signal", &arguments);
            signal_once(&mut child, signal, || folder.path("child").exists());
            let ended = child.wait_with_output().unwrap();
            assert_eq!(ended.status.code(), Some(1), "{command}");
            assert_says(&String::from_utf8(ended.stdout).unwrap(), &[result]);
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_hang_up_stays_ignored_and_quitting_leaves_no_temporary_file() {
    let folder = Folder::new();
    let mut child = start(&folder, "--ignore-signal=HUP", &format!("{ENDLESS} --trace t.csv"));
    signal_once(&mut child, Signal::HUP, || has_traced(&folder, 100_000));
    signal_once(&mut child, Signal::TERM, || has_traced(&folder, 3_000_000));
    assert_eq!(child.wait().unwrap().code(), Some(1));

    let folder = Folder::new();
    let mut child = start(&folder, "--default-signal", &format!("{ENDLESS} --trace t.csv"));
    signal_once(&mut child, Signal::QUIT, || has_traced(&folder, 100_000));
    assert_eq!(child.wait().unwrap().code(), None);
    assert!(names(&folder).iter().all(|file| !file.file_name().to_string_lossy().starts_with(".fgor")));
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
