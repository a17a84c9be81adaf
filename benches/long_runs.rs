//! What `--jobs` gains and what a journal costs, on a program that sleeps.
//!
//! `cargo bench --bench long_runs`. It needs Python 3.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The seconds of one `fgor run`, where each of the program's four agents sleeps for `sleep` seconds a call.
fn seconds(folder: &Path, sleep: f64, rounds: u64, options: &[&str]) -> Result<f64> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fgor"));
    command.current_dir(folder).env("XDG_STATE_HOME", folder);
    command.args(["run", "--program", &format!("python3 plants.py 850 {sleep} split")]);
    command.args(["-m", "zero+const:gamma=1e-7", "--tol", "0", "--max-iter", &rounds.to_string()]).args(options);
    let began = Instant::now();
    let output = command.output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(began.elapsed().as_secs_f64())
}

fn main() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    std::fs::write(folder.join("plants.py"), include_str!("../tests/programs/plants.py"))?;

    let alone = seconds(folder, 0.02, 50, &[])?;
    let together = seconds(folder, 0.02, 50, &["--jobs", "4"])?;
    println!("--jobs 4 takes {:.2} of the time of --jobs 1", together / alone);

    let without = seconds(folder, 0.0025, 400, &[])?;
    let with = seconds(folder, 0.0025, 400, &["--journal", "timed"])?;
    println!("with calls of 10 ms, a journal makes a run {:.3} times as long", with / without);

    seconds(folder, 0.0, 5_000, &["--journal", "short"])?;
    seconds(folder, 0.0, 50_000, &["--journal", "long"])?;
    let short = seconds(folder, 0.0, 0, &["--journal", "short"])?;
    let long = seconds(folder, 0.0, 0, &["--journal", "long"])?;
    println!("a journal of 50,000 calls opens in {long:.2} s, {:.1} times as long as one of 5,000", long / short);
    Ok(())
}
