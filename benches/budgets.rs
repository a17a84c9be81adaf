//! The real binary against its budgets of time, memory and output. It reads `/proc`, so it runs on Linux only.

#![cfg(test)]

#[allow(dead_code, reason = "shared with the tests, which use all of it")]
#[path = "../tests/product/folder.rs"]
mod folder;
#[allow(dead_code, reason = "shared with the tests, which use all of it")]
#[path = "../tests/product/pty.rs"]
mod pty;

use std::fmt::Write;
use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use folder::Folder;
use pty::{LEFT, Terminal};

/// Enough presses from the slowest speed, since a walk on the ray starts slowly.
const TO_UNLIMITED_SPEED: &str = "+++++++++";
/// The key `b` goes through them in this order.
const HORIZONTAL_AXES: [&str; 3] = ["bits", "seconds", "iterations"];

fn main() {
    let folder = Folder::new();
    let listed = folder.json("list");
    let names = listed["presets"].as_array().unwrap().iter().map(|preset| preset["name"].as_str().unwrap());
    let presets: Vec<&str> = names.filter(|name| !name.starts_with("estate")).collect();
    first_frames_and_edits(&folder, &presets);
    keys_under_load(&folder);
    output(&folder);
    a_long_run(&folder);
    commands(&folder);
}

fn report(what: &str, measured: String) {
    println!("{what:66} {measured}");
}

fn timed(work: impl FnOnce()) -> Duration {
    let began = Instant::now();
    work();
    began.elapsed()
}

fn peak_megabytes(pid: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// The processor time of all its threads.
fn busy(terminal: &Terminal) -> Duration {
    let threads = std::fs::read_dir(format!("/proc/{}/task", terminal.pid())).unwrap().flatten();
    let spent = threads.map(|thread| std::fs::read_to_string(thread.path().join("schedstat")).unwrap());
    spent.map(|line| Duration::from_nanos(line.split(' ').next().unwrap().parse().unwrap())).sum()
}

/// The Braille characters on the screen, in which curves are drawn.
fn dots(terminal: &Terminal) -> String {
    terminal.text().chars().filter(|symbol| ('\u{2801}'..='\u{28ff}').contains(symbol)).collect()
}

fn first_frames_and_edits(folder: &Folder, presets: &[&str]) {
    let (mut frames, mut answers, mut edits) = (Vec::new(), Vec::new(), Vec::new());
    for preset in presets {
        let began = Instant::now();
        let mut terminal = Terminal::open(folder, &format!("{preset} --paused"));
        terminal.see("against ");
        frames.push((began.elapsed(), preset));
        terminal.press("e").see("now  ").settle();
        for _ in 0..3 {
            let (plot, pressed) = (dots(&terminal), Instant::now());
            terminal.press(LEFT);
            let (mut written, mut first_change, mut last_change) = (0, None, Duration::ZERO);
            while pressed.elapsed() < last_change + Duration::from_millis(400) {
                let length = terminal.bytes().len();
                if std::mem::replace(&mut written, length) != length {
                    last_change = pressed.elapsed();
                    if first_change.is_none() && dots(&terminal) != plot {
                        first_change = Some(last_change);
                    }
                }
                sleep(Duration::from_millis(1));
            }
            edits.push((last_change, preset));
            answers.extend(first_change.map(|time| (time, preset)));
        }
    }
    for (what, times) in [
        ("first frame, on the slowest preset", frames),
        ("a nudge in the editor, until the new curve begins, at worst", answers),
        ("  and until all of it is drawn", edits),
    ] {
        let (time, preset) = times.into_iter().max().unwrap();
        report(what, format!("{time:.0?} ({preset})"));
    }
}

fn keys_under_load(folder: &Folder) {
    let mut terminal = Terminal::open(folder, "quad-4x10 --agents 10000 --tol 0");
    terminal.see("Dual gap").press(TO_UNLIMITED_SPEED).see("unlimited");
    let answer = |measure: &str| {
        sleep(Duration::from_millis(73));
        timed(|| _ = terminal.press("b").see(&format!("against {measure}")))
    };
    let slowest = HORIZONTAL_AXES.repeat(27).into_iter().map(answer).max().unwrap();
    report("a key, at unlimited speed with 10,000 agents, at worst of 81", format!("{slowest:.0?}"));
}

fn output(folder: &Folder) {
    let span = Duration::from_secs(10);
    for view in ["1", "2", "3"] {
        let mut terminal = Terminal::open(folder, "wine-interior --paused");
        let before = terminal.see("Dual gap").resize(120, 36).press(view).settle().bytes().len();
        terminal.press(" ");
        sleep(span);
        let rate = (terminal.bytes().len() - before) as f64 / span.as_secs_f64();
        report(&format!("output of view {view} at 120×36 and the default speed"), format!("{:.1} kB/s", rate / 1e3));
        let (written, spent) = (terminal.press(" ").settle().bytes().len(), busy(&terminal));
        sleep(span / 5);
        report(
            "  and paused for 2 s",
            format!("{} bytes, {:?} of CPU", terminal.bytes().len() - written, busy(&terminal) - spent),
        );
    }
}

fn a_long_run(folder: &Folder) {
    let cost_of_a_frame = |terminal: &mut Terminal| {
        let before = busy(terminal.settle());
        for measure in HORIZONTAL_AXES.repeat(27) {
            terminal.press("b").see(&format!("against {measure}"));
        }
        busy(terminal) - before
    };
    let ended = |iterations: u64| {
        let mut terminal = Terminal::open(folder, &format!("quad-4x10 --tol 0 --max-iter {iterations}"));
        terminal.see("Dual gap").press(TO_UNLIMITED_SPEED).see("finished");
        terminal
    };
    let (early, mut long) = ([100, 10_000].map(|k| cost_of_a_frame(&mut ended(k))), ended(10_000_000));
    let late = cost_of_a_frame(&mut long);
    let [first, second] = early.map(|early| late.div_duration_f64(early));
    let peak = peak_megabytes(long.pid().as_raw_pid() as u32).unwrap();
    report(
        "10,000,000 iterations of two runs",
        format!("{peak:.0} MB; a frame costs {first:.2}× one at k = 100, {second:.2}× one at 10,000"),
    );
}

fn commands(folder: &Folder) {
    let mut table = (0..20).map(|column| format!("c{column}")).collect::<Vec<_>>().join(",");
    for cell in 0..20_000_000u64 {
        let value = xxhash_rust::xxh3::xxh3_64(&cell.to_le_bytes()) as f64 / u64::MAX as f64;
        write!(table, "{}{:.6}", if cell % 20 == 0 { '\n' } else { ',' }, 1000.0 * value).unwrap();
    }
    folder.write("million.csv", table);
    let scaled =
        [1_000, 10_000, 100_000].map(|agents| format!("run quad-4x10 -m fgor+adgd --max-iter 200 --agents {agents}"));
    let others = [
        "run quad-4x10 -m zero+lbfgs --agents 2 --variables 2000",
        "run million.csv --max-iter 0",
        "tune wine-logistic",
        "sweep quad-4x10 --vary gamma=0.01..10 --vary walk=0.01..10 --max-iter 1000 --tol 0",
        "paper",
    ];
    for arguments in scaled.iter().map(String::as_str).chain(others) {
        let (began, mut peak) = (Instant::now(), 0.0);
        let mut child = folder.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() {
            peak = peak_megabytes(child.id()).unwrap_or(peak);
            sleep(Duration::from_millis(2));
        }
        assert!(child.wait().unwrap().success());
        report(arguments, format!("{:.2?}, {peak:.0} MB", began.elapsed()));
    }
}
