//! What `fgor` adds to a round of `--program`, over the program's own time.
//!
//! `cargo bench --bench program`. The program is this benchmark itself. A bare loop that only writes and reads its lines
//! gives the program's own time, and two runs of different lengths give `fgor`'s.

use std::error::Error;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const REPEATS: usize = 5;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, role, prices] = &arguments[..]
        && role == "answer"
    {
        return answer(prices.parse()?);
    }
    println!("{:>8} {:>12} {:>12} {:>14}", "prices", "bare round", "fgor adds", "for each price");
    for (prices, rounds) in [(100, 5_000), (1_000, 1_000), (10_000, 100), (100_000, 20)] {
        let bare = least(|| bare_round(prices, rounds))?;
        let ours = (least(|| whole_run(prices, 2 * rounds))? - least(|| whole_run(prices, rounds))?) / rounds as f64;
        let added = 1e6 * (ours - bare);
        println!("{prices:8} {:9.0} µs {added:9.0} µs {:11.2} µs", 1e6 * bare, added / prices as f64);
    }
    Ok(())
}

fn least(seconds: impl Fn() -> Result<f64>) -> Result<f64> {
    (0..REPEATS).try_fold(f64::INFINITY, |least, _| Ok(least.min(seconds()?)))
}

/// One agent with the cost ½‖usage‖² + 1.
fn answer(count: usize) -> Result<()> {
    let mut out = std::io::stdout().lock();
    let limits = Vec::from_iter((0..count).map(|row| 1.0 + (row as f64).sin()));
    writeln!(out, "{}", serde_json::json!({"format": 1, "equal": limits}))?;
    for line in std::io::stdin().lines() {
        let request: serde_json::Value = serde_json::from_str(&line?)?;
        let prices = request["prices"].as_array().ok_or("no prices")?;
        let usage = Vec::from_iter(prices.iter().map(|price| -price.as_f64().unwrap_or(0.0)));
        let cost = 1.0 + 0.5 * usage.iter().map(|own| own * own).sum::<f64>();
        let reply = serde_json::json!({"answers": [{"cost": cost, "usage": usage}]}).to_string() + "\n";
        out.write_all(reply.as_bytes())?;
    }
    Ok(())
}

fn bare_round(count: usize, rounds: usize) -> Result<f64> {
    let mut command = Command::new(std::env::current_exe()?);
    let mut child =
        command.args(["answer", &count.to_string()]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let (mut input, output) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
    let (mut output, mut line) = (BufReader::with_capacity(1 << 16, output), Vec::new());
    let prices = Vec::from_iter((0..count).map(|row| (1.0 + row as f64).sin()));
    let request = serde_json::json!({"prices": prices}).to_string() + "\n";
    output.read_until(b'\n', &mut line)?;
    let began = Instant::now();
    for _ in 0..rounds {
        input.write_all(request.as_bytes())?;
        line.clear();
        output.read_until(b'\n', &mut line)?;
    }
    let seconds = began.elapsed().as_secs_f64();
    drop(input);
    child.wait()?;
    Ok(seconds / rounds as f64)
}

fn whole_run(count: usize, rounds: usize) -> Result<f64> {
    let program = format!("'{}' answer {count}", std::env::current_exe()?.display());
    let options = ["-m", "zero+const:gamma=1e-4", "--tol", "0", "--format", "csv", "--max-iter", &rounds.to_string()];
    let began = Instant::now();
    let output =
        Command::new(env!("CARGO_BIN_EXE_fgor")).args(["run", "--program", &program]).args(options).output()?;
    if output.status.success() {
        Ok(began.elapsed().as_secs_f64())
    } else {
        Err(String::from_utf8(output.stderr)?.into())
    }
}
