//! Real processes on loopback: a shared problem, tables that stay apart, and hosts that die or freeze.

use std::io::Read;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::folder::{Folder, Printed};
use crate::pty::{LEFT, Terminal};
use crate::{assert_near, assert_says};

/// Some seconds of rounds, with a trace that shows when they are under way.
const LONG: &str = "run quad-4x10 -m zero+adgd@50+admm:bits=4 --tol 0 --max-iter 3000 --format csv";

/// A process that is ended with the test.
pub struct Running(Child);

impl Running {
    fn start(folder: &Folder, arguments: &str) -> Self {
        Self(folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }

    pub fn server(folder: &Folder, arguments: &str) -> Self {
        _ = std::fs::remove_file(folder.path("key"));
        let server = Self::start(folder, &format!("{arguments} --invite key"));
        until(|| folder.path("key").exists());
        server
    }

    pub fn host(folder: &Folder, arguments: &str) -> Self {
        Self::start(folder, &format!("agent --invite key {arguments}"))
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

    #[track_caller]
    pub fn end(&mut self, status: i32) -> Printed {
        let (mut out, mut err) = (String::new(), String::new());
        self.0.stdout.take().unwrap().read_to_string(&mut out).unwrap();
        self.0.stderr.take().unwrap().read_to_string(&mut err).unwrap();
        assert_eq!(self.0.wait().unwrap().code(), Some(status), "{err}");
        Printed { out, err }
    }

    pub fn json(&mut self) -> Value {
        serde_json::from_str(&self.end(0).out).unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[track_caller]
pub fn until(mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < Duration::from_secs(60));
        std::thread::sleep(Duration::from_millis(3));
    }
}

fn until_under_way(folder: &Folder) {
    let is_draft = |entry: &std::fs::DirEntry| entry.file_name().to_string_lossy().starts_with(".fgor");
    until(|| {
        folder
            .path("")
            .read_dir()
            .unwrap()
            .flatten()
            .filter(is_draft)
            .any(|draft| draft.metadata().is_ok_and(|own| own.len() > 20_000))
    });
}

#[test]
fn a_shared_problem_gives_the_same_trace_to_the_last_bit() {
    let folder = Folder::new();
    let list = folder.json("list");
    let mut methods = String::from(
        "-m fgor+admm@30+bb:bits=6@40+admm:bits=3@50+lbfgs -m zero+admm:memory=5,bits=8 -m fgor+step(a/k):loss=0.2,delay=1",
    );
    for (start, rule) in list["starts"].as_array().unwrap().iter().cycle().zip(list["rules"].as_array().unwrap()) {
        // The methods that are exactly as taught send whole numbers.
        if rule["parameters"].as_array().unwrap().iter().any(|parameter| parameter["name"] == "bits") {
            methods += &format!(" -m {0}+{1} -m {0}+{1}:bits=5", start["name"], rule["name"]);
        }
    }
    for problem in ["quad-4x3", "quad-4x3 --wire f32", "rate-control", "grid-5", "polygons", "assignment"] {
        let command = format!("run {problem} {methods} --max-iter 60 --trace -");
        let hosts = if problem == "polygons" { 2 } else { 3 };
        assert_eq!(folder.output(&format!("{command} --spawn {hosts}")), folder.output(&command), "{problem}");
    }
}

#[test]
fn a_run_goes_on_to_the_same_result_after_a_death_or_a_freeze() {
    let folder = Folder::new();
    let expected = folder.output(&format!("{LONG} --trace here.csv"));
    let mut server = Running::server(&folder, &format!("{LONG} --hosts 2 --trace there.csv"));
    let (dying, mut freezing) = (Running::host(&folder, "--name first"), Running::host(&folder, "--name second"));
    until_under_way(&folder);
    drop(dying);
    freezing.signal(Signal::STOP);
    std::thread::sleep(Duration::from_secs(4));
    freezing.signal(Signal::CONT);
    let mut third = Running::host(&folder, "--name third");
    let ended = server.end(0);
    assert_says(&ended.err, &["host first is gone", "host second is gone or frozen"]);
    assert!(ended.out == expected && folder.read("there.csv") == folder.read("here.csv"));
    assert_says(&freezing.end(0).err, &["joined again"]);
    third.end(0);
}

#[test]
fn a_run_that_waits_in_vain_prints_what_it_has() {
    let folder = Folder::new();
    let mut server = Running::server(&folder, &format!("{LONG} --hosts 1 --wait 5 --trace t.csv"));
    let host = Running::host(&folder, "--name only");
    until_under_way(&folder);
    drop(host);
    let Printed { out, err } = server.end(1);
    assert_says(&(out + &err), &[",host-lost,", "host only is gone"]);
    assert!(folder.read("t.csv").len() > 20_000);
}

#[test]
fn hosts_end_with_their_server() {
    let folder = Folder::new();
    let server = Running::server(&folder, &format!("{LONG} --hosts 1 --spawn 2 --trace t.csv"));
    let mut host = Running::host(&folder, "");
    until_under_way(&folder);
    let parent = |status: &str| status.contains(&format!("PPid:\t{}\n", server.0.id()));
    let processes = std::fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path().join("status"));
    let spawned: Vec<_> =
        processes.filter(|path| std::fs::read_to_string(path).is_ok_and(|status| parent(&status))).collect();
    assert_eq!(spawned.len(), 2);
    drop(server);
    assert_says(&host.end(1).err, &["the server has gone"]);
    until(|| {
        spawned.iter().all(|path| std::fs::read_to_string(path).ok().is_none_or(|status| status.contains("zombie")))
    });
}

#[test]
fn only_this_starts_invitation_lets_a_host_in() {
    let folder = Folder::new();
    let address = |text: &str| text.lines().find(|line| line.starts_with("address")).unwrap().to_owned();
    let first = Running::server(&folder, "run quad-4x3 --hosts 1");
    let stale = folder.read("key");
    assert_eq!(folder.path("key").metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert_says(&stale, &["format = 1", "address = \"127.0.0.1:"]);
    drop(first);
    assert_says(&Running::host(&folder, "").end(1).err, &["no server answers", "stale"]);
    let mut second = Running::server(&folder, "run quad-4x3 --hosts 1");
    folder.write("old", stale.replace(&address(&stale), &address(&folder.read("key"))));
    assert_says(&folder.run("agent --invite old", 1).err, &["does not accept this invitation"]);
    folder.write("new", stale.replace("format = 1", "format = 7"));
    folder.refuses("agent --invite new", &["format 7 is newer"]);
    let refused = Running::host(&folder, "old").end(1).err;
    assert!(refused.contains("join it with no table") && !refused.contains("joined"), "{refused}");
    Running::host(&folder, "").end(0);
    second.end(0);
}

#[test]
fn the_bytes_that_are_reported_are_those_that_cross() {
    let folder = Folder::new();
    let mut server = Running::server(
        &folder,
        "run quad-4x3 -m fgor+const:walk=0.01 --tol 0 --max-iter 2500 --hosts 1 --format json",
    );
    let text = folder.read("key");
    let address = text.lines().find_map(|line| line.strip_prefix("address = ")).unwrap().trim_matches('"').to_owned();
    let relay = TcpListener::bind("127.0.0.1:0").unwrap();
    folder.write("key", text.replace(&address, &relay.local_addr().unwrap().to_string()));
    let _host = Running::host(&folder, "");
    let copy = |mut from: &TcpStream, mut to: &TcpStream| {
        let (mut buffer, mut count) = ([0; 1 << 16], 0);
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            count += length;
            _ = std::io::Write::write_all(&mut to, &buffer[..length]);
        }
        _ = to.shutdown(Shutdown::Both);
        count
    };
    // The first connection only looks whether anyone is there.
    let (near, far) = (relay.incoming().nth(1).unwrap().unwrap(), TcpStream::connect(address).unwrap());
    for stream in [&near, &far] {
        stream.set_nodelay(true).unwrap();
    }
    let crossed = std::thread::scope(|scope| {
        let up = scope.spawn(|| copy(&near, &far));
        copy(&far, &near) + up.join().unwrap()
    }) as f64;
    let run = server.json()["runs"][0].take();
    let reported = run["wire_bytes"].as_f64().unwrap() + run["audit_bytes"].as_f64().unwrap();
    assert!((reported / crossed - 1.0).abs() < 0.05, "{reported} against {crossed}");
}

fn fit_apart(folder: &Folder, parts: &[&str], options: &str) -> Running {
    let server = Running::server(folder, &format!("remote --hosts {} {options}", parts.len()));
    std::thread::scope(|scope| {
        for part in parts.iter() {
            _ = scope.spawn(move || Running::host(folder, part).0.wait());
        }
    });
    server
}

fn assert_same_model(apart: &Value, pooled: &Value) {
    assert_eq!(apart["coefficients"].as_object().unwrap().len(), pooled["coefficients"].as_object().unwrap().len());
    for (column, value) in pooled["coefficients"].as_object().unwrap() {
        assert_near(&apart["coefficients"][column], value.as_f64().unwrap(), 1e-4 * value.as_f64().unwrap().abs());
    }
    assert_near(&apart["rmse"], pooled["rmse"].as_f64().unwrap(), 1e-9);
}

#[test]
fn hosts_agree_on_columns_and_categories_or_are_named() {
    let folder = Folder::new();
    let row = |index: usize| {
        let (area, side) = (30 + index * 7 % 23, ["east", "north", "west"][if index < 10 { 1 } else { index % 3 }]);
        [
            area.to_string(),
            side.into(),
            (index / 10).to_string(),
            (3 * area + 9 * side.len() + index * index % 7).to_string(),
        ]
    };
    let table = |rows: std::ops::Range<usize>, order: [usize; 4]| {
        let header = ["area", "side", "floor", "rent"].map(String::from);
        [header]
            .into_iter()
            .chain(rows.map(row))
            .map(|cells| order.map(|column| cells[column].clone()).join(",") + "\n")
            .collect::<String>()
    };
    folder.write("all.csv", table(0..40, [0, 1, 2, 3]));
    folder.write("a.csv", table(0..10, [0, 1, 2, 3]));
    folder.write("b.csv", table(10..40, [3, 2, 1, 0]));
    let ours = fit_apart(&folder, &["a.csv", "b.csv"], "--target rent --tol 1e-13 --format json").json();
    assert!(ours["problem"]["optimum"].is_null() && ours["runs"][0]["status"] == "converged");
    assert_same_model(&ours["runs"][0]["model"], &folder.json("run all.csv --max-iter 0")["problem"]["pooled_model"]);
    folder.write("b.csv", folder.read("b.csv").replace("floor", "storey"));
    assert_says(
        &fit_apart(&folder, &["a.csv", "b.csv"], "--target rent").end(2).err,
        &["host `b` has no column of numbers `floor`"],
    );
}

#[test]
#[ignore = "needs the real estate data in FGOR_DATA_DIR"]
fn the_real_estate_table_in_three_parts_gives_the_pooled_fit() {
    let folder = Folder::new();
    let text = std::fs::read_to_string(format!("{}/real-estate.csv", std::env::var("FGOR_DATA_DIR").unwrap())).unwrap();
    let lines: Vec<&str> = text.lines().collect();
    for (name, rows) in [("a.csv", 1..61), ("b.csv", 61..201), ("c.csv", 201..415), ("all.csv", 1..415)] {
        folder.write(name, [&lines[..1], &lines[rows]].concat().join("\n"));
    }
    let ours = fit_apart(
        &folder,
        &["a.csv", "b.csv", "c.csv"],
        "-m zero+admm -m fgor+adgd --tol 1e-13 --max-iter 100 --format json",
    )
    .json();
    assert_same_model(&ours["runs"][0]["model"], &folder.json("run all.csv --max-iter 0")["problem"]["pooled_model"]);
    assert_eq!(ours["runs"][1]["fgor_iterations"], 21);
}

#[test]
fn the_dashboard_steps_rewinds_switches_and_waits_for_a_host() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, "quad-4x3 --paused --hosts 1 --invite key");
    until(|| folder.path("key").exists());
    let host = Running::host(&folder, "--name laptop");
    terminal.see("● laptop").press("]").see("OUTSIDE").see("wire").press(&LEFT.repeat(2)).see("k 19");
    drop(host);
    terminal.see("Host laptop is gone").press("nnnn?").see("Help").press("?");
    let _other = Running::host(&folder, "--name other");
    terminal
        .see("● other")
        .see("k 23")
        .press("r\u{1b}[F\u{1b}[A\r")
        .see("lbfgs picks")
        .press("p")
        .see("The hosts hold");
    assert!(terminal.press("\u{1b}[F").see("finished").press("q").end().success());
}

#[test]
fn a_host_with_a_flat_direction_gives_a_true_bound() {
    let folder = Folder::copy_of("faults/hosts");
    let run =
        &fit_apart(&folder, &["north.csv", "south.csv"], "--target price --tol 1e-9 --format json").json()["runs"][0];
    assert_eq!(run["status"], "converged");
    assert_near(&run["gap"], 0.5e-9, 0.51e-9);
    assert_near(&run["dual_value"], 0.002_220_31, 1e-8);
}

#[test]
fn narrow_numbers_travel_narrow_and_nothing_is_sent_for_the_screen() {
    let run = |options: &str| {
        Folder::new().json(&format!("run quad-4x10 --variables 200 --tol 0 --max-iter 20 --spawn 1 {options}"))["runs"]
            [0]
        .take()
    };
    let [double, single, half] =
        ["f64", "f32", "f16"].map(|wire| run(&format!("-m zero+const --wire {wire}"))["wire_bytes"].as_f64().unwrap());
    assert!(single < 0.53 * double && half < 0.28 * double, "{double} {single} {half}");
    assert_eq!(run("-m zero+admm:bits=3")["audit_bytes"], 0);
}
