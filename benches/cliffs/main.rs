//! What a change of size costs: each kind of problem beside a larger one of its kind, as whole commands.
//!
//! `cargo bench --bench cliffs` needs Linux, since it reads memory from `/proc`. The row on `d201600` also needs
//! `FGOR_DATA_DIR`, with `relaxations/d201600.lp.gz` in it, and a `python3` that has `highspy`.

mod cases;

use std::error::Error;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use cases::{Case, Cost, Rows, assignment, consensus, plants, wide_integers, working};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Every command runs under this cap on its memory.
const CAP_KIB: u64 = 2 << 20;
const REPEATS: usize = 3;
const REFUSED: i32 = 2;

struct Measured {
    seconds: f64,
    megabytes: f64,
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1e3)
}

/// The fastest of a few runs, each of which must end with this status.
fn measure(case: &Case, status: i32) -> Result<Measured> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(case.file_name);
    std::fs::write(&path, &case.text)?;
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit -v {CAP_KIB} && exec \"$@\""), "sh", env!("CARGO_BIN_EXE_fgor"), "run"]);
    command.arg(&path).args(case.options.split(' ')).env("XDG_STATE_HOME", folder.path());
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let mut measured = Measured { seconds: f64::INFINITY, megabytes: 0.0 };
    for _ in 0..REPEATS {
        let began = Instant::now();
        let mut child = command.spawn()?;
        while child.try_wait()?.is_none() {
            measured.megabytes = measured.megabytes.max(peak_megabytes(child.id()).unwrap_or(0.0));
            std::thread::sleep(Duration::from_millis(1));
        }
        measured.seconds = measured.seconds.min(began.elapsed().as_secs_f64());
        let ending = child.wait()?;
        if ending.code() != Some(status) {
            return Err(format!("fgor run {} {} ended with {ending}", case.file_name, case.options).into());
        }
    }
    Ok(measured)
}

fn compare(change: &str, smaller: &Case, larger: &Case) -> Result<()> {
    let before = measure(smaller, 0)?;
    let after = measure(larger, 0)?;
    println!(
        "{change}: {:.2} s and {:.0} MB, which is {:.1}x the time and {:.1}x the memory",
        after.seconds,
        after.megabytes,
        after.seconds / before.seconds,
        after.megabytes / before.megabytes
    );
    Ok(())
}

fn costs_and_rows() -> Result<()> {
    let costs = [("linear", Cost::Linear), ("diagonal", Cost::Diagonal), ("tridiagonal", Cost::Tridiagonal)];
    let rows = [("no row", Rows::None), ("one row", Rows::Total), ("ramps", Rows::Ramps)];
    for (cost_name, cost) in costs {
        for (rows_name, rows) in rows {
            for hours in [1_000, 10_000, 100_000] {
                let change = format!("{cost_name}, {rows_name}, {hours} hours for a tenth of that");
                compare(&change, &plants(hours / 10, cost, rows, 3), &plants(hours, cost, rows, 3))?;
            }
        }
    }
    Ok(())
}

fn opening_beside_highs() -> Result<()> {
    const READ: &str = "import highspy, sys, time\nhighs = highspy.Highs()\nhighs.silent()\nbegan = time.perf_counter()\n\
                        highs.readModel(sys.argv[1])\nprint(time.perf_counter() - began)";
    let path = PathBuf::from(std::env::var_os("FGOR_DATA_DIR").ok_or("FGOR_DATA_DIR is not set")?);
    let path = path.join("relaxations/d201600.lp.gz");
    let mut reading = f64::INFINITY;
    for _ in 0..REPEATS {
        let output = Command::new("python3").args(["-c", READ]).arg(&path).output()?;
        let seconds = String::from_utf8(output.stdout)?.trim().parse().map_err(|_| "python3 has no highspy")?;
        reading = reading.min(seconds);
    }
    let options = "--link job_* --no-referee -m zero+const --max-iter 0".into();
    let seconds = measure(&Case { file_name: "d201600.lp.gz", text: std::fs::read(path)?, options }, 0)?.seconds;
    println!("d201600 opens in {seconds:.2} s, which is {:.1}x HiGHS's reading", seconds / reading);
    Ok(())
}

fn refusals() -> Result<()> {
    let cases = [
        ("1,000,001 agents", consensus(1_000_001, 1, "x[1]")),
        ("100,001 variables", consensus(2, 100_001, "x[1]")),
        ("100,000 variables with a dense cost", consensus(2, 100_000, "sum(x[t] for t in 1..n)^2")),
        ("100,000 variables with a cost that is not quadratic", consensus(2, 100_000, "sum(exp(x[t]) for t in 1..n)")),
        (
            "a factor that fills in",
            consensus(2, 100_000, "sum((x[t] + x[t + 1] + x[1 + 7*t - n*floor(7*t/n)])^2 for t in 1..n-1)"),
        ),
        ("dense agents past the memory limit", consensus(100, 3_000, "sum(x[t] for t in 1..n)^2")),
        ("linear agents past the limit on terms", consensus(1_000, 100_000, "x[1]")),
        ("100,001 jobs in an LP file", assignment(2, 100_001, 1, 0)),
    ];
    for (name, case) in cases {
        let Measured { seconds, megabytes } = measure(&case, REFUSED)?;
        println!("{name}: refused in {seconds:.2} s and {megabytes:.0} MB");
    }
    Ok(())
}

fn main() -> Result<()> {
    refusals()?;
    compare("weights 1,000 times as large", &assignment(5, 100, 1, 200), &assignment(5, 100, 1_000, 200))?;
    compare("bounds of 1,000,000 for 100,000", &wide_integers(100_000), &wide_integers(1_000_000))?;
    let ramps = [400, 4_000].map(|hours| plants(hours, Cost::Diagonal, Rows::Ramps, 0));
    compare("400 hours of ramps for 40", &plants(40, Cost::Diagonal, Rows::Ramps, 0), &ramps[0])?;
    compare("4,000 hours of ramps for 400", &ramps[0], &ramps[1])?;
    compare("60 machines and 3,000 jobs for 300", &assignment(60, 300, 1, 5), &assignment(60, 3_000, 1, 5))?;
    compare("2 machines and 4,500 jobs for 450", &assignment(2, 450, 1, 5), &assignment(2, 4_500, 1, 5))?;
    compare("2 machines and 45,000 jobs for 4,500", &assignment(2, 4_500, 1, 5), &assignment(2, 45_000, 1, 5))?;
    compare("the working of 200,000 rounds for 20,000", &working(20_000), &working(200_000))?;
    if let Err(cause) = opening_beside_highs() {
        println!("d201600 is left out: {cause}");
    }
    costs_and_rows()
}
