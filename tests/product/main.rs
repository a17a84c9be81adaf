//! The real binary, used as people use it. One test program, since each would link the whole product again.

#![cfg(test)]

mod admm;
mod answers;
#[cfg(unix)]
mod claims;
mod columns;
mod commands;
#[cfg(unix)]
mod dashboard;
mod diagnosis;
mod estate;
mod files;
mod folder;
mod formats;
mod formulas;
mod integers;
#[cfg(target_os = "linux")]
mod long_runs;
mod lp_files;
#[cfg(unix)]
mod manual;
mod models;
#[cfg(all(target_os = "linux", feature = "network"))]
mod network;
#[cfg(all(target_os = "linux", feature = "network"))]
mod network_links;
mod no_referee;
mod own_rule;
mod pages;
mod problem_files;
mod programmes;
#[cfg(target_os = "linux")]
mod programs;
#[cfg(unix)]
mod pty;
mod reference;
#[cfg(all(target_os = "linux", feature = "network"))]
mod relay;
mod released;
mod resavings;
#[cfg(unix)]
mod results;
mod sizes;
mod stating;
mod tables;
#[cfg(unix)]
mod teaching;
#[cfg(unix)]
mod terminals;
mod textbook;
#[cfg(target_os = "linux")]
mod time;
#[cfg(unix)]
mod tuning;
mod verdicts;
mod working;

use folder::assert_says;
use serde_json::Value;

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    let value = value.as_f64().unwrap();
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance:e} of {expected}");
}
