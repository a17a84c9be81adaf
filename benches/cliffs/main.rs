//! What a change of size costs: each kind of problem beside a larger one of its kind, as whole commands.
//!
//! `cargo bench --bench cliffs`. Memory is read from `/proc`, so that part needs Linux.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Case {
    file_name: &'static str,
    text: String,
    options: String,
}

struct Cost {
    seconds: f64,
    megabytes: f64,
}

/// Each job goes to one machine, which has a capacity. Weights are multiples of `unit`, give or take one.
fn assignment(machines: usize, jobs: usize, unit: u64, rounds: u64) -> Case {
    let mut random = rand::rngs::ChaCha8Rng::seed_from_u64(1);
    let (mut costs, mut rows, mut names) = (String::new(), String::new(), String::new());
    for machine in 0..machines {
        rows += &format!(" machine{machine}:");
        let mut total = 0;
        for job in 0..jobs {
            let size = 1 + random.next_u64() % 100;
            let weight = size * unit + random.next_u64() % 1_000 * unit / 1_000;
            costs += &format!(" + {} x{machine}_{job}\n", 101 - size + random.next_u64() % 21);
            rows += &format!(" + {weight} x{machine}_{job}\n");
            names += &format!(" x{machine}_{job}\n");
            total += weight;
        }
        rows += &format!(" <= {}\n", total * 8 / 10 / machines as u64);
    }
    for job in 0..jobs {
        let shares: String = (0..machines).map(|machine| format!(" + x{machine}_{job}")).collect();
        rows += &format!(" job{job}:{shares} = 1\n");
    }
    Case {
        file_name: "assignment.lp",
        text: format!("Minimize\n{costs}Subject To\n{rows}Binary\n{names}End\n"),
        options: format!("--link job* --no-referee -m zero+level --tol 0 --max-iter {rounds}"),
    }
}

fn wide_integers(upper: u64) -> Case {
    let text = format!(
        "maximize = true\n[[agent]]\nvariables = ['a', 'b', 'c']\ninteger = ['a', 'b', 'c']\nlower = 0\nupper = {upper}\n\
         cost = '31*a + 43*b + 52*c'\nconstraints = ['23*a + 17*b + 37*c <= {}']\n\
         [constraints]\nlink = '2*a + b + c <= {}'",
        9 * upper + 1,
        upper / 2 + 1
    );
    Case { file_name: "wide.toml", text, options: "-m zero+bundle".into() }
}

fn ramps(hours: usize) -> Case {
    let text = format!(
        "[[agent]]\nfor = 'i in 1..3'\nvariables = ['x[i,t] for t in 1..{hours}']\nlower = 0\nupper = 5\n\
         cost = 'sum(i*x[i,t]^2 + x[i,t] for t in 1..{hours})'\n\
         constraints = ['x[i,t+1] - x[i,t] <= 0.5 for t in 1..{}']\n\
         [constraints]\n'hour {{t}}' = 'sum(x[i,t] for i in 1..3) >= 4 + 2*(t - 2*floor(t/2)) for t in 1..{hours}'",
        hours - 1
    );
    Case { file_name: "ramps.toml", text, options: "--no-referee -m zero+const --max-iter 0".into() }
}

fn working(rounds: u64) -> Case {
    Case {
        file_name: "random.toml",
        text: "[random]\nagents = 4\nvariables = 3".into(),
        options: format!("-m zero+harmonic --tol 0 --max-iter {rounds} --working --format csv"),
    }
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1e3)
}

fn measure(case: &Case) -> Result<Cost> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join(case.file_name);
    std::fs::write(&path, &case.text)?;
    let began = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_fgor"));
    command.arg("run").arg(&path).args(case.options.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
    let mut child = command.spawn()?;
    let mut megabytes = 0.0;
    while child.try_wait()?.is_none() {
        megabytes = peak_megabytes(child.id()).unwrap_or(megabytes);
        std::thread::sleep(Duration::from_millis(1));
    }
    if !child.wait()?.success() {
        return Err(format!("fgor failed on {} {}", case.file_name, case.options).into());
    }
    Ok(Cost { seconds: began.elapsed().as_secs_f64(), megabytes })
}

fn compare(change: &str, smaller: &Case, larger: &Case) -> Result<()> {
    let (before, after) = (measure(smaller)?, measure(larger)?);
    println!(
        "{change}: {:.2} s and {:.0} MB, which is {:.1}x the time and {:.1}x the memory",
        after.seconds,
        after.megabytes,
        after.seconds / before.seconds,
        after.megabytes / before.megabytes
    );
    Ok(())
}

fn main() -> Result<()> {
    compare("weights 1,000 times as large", &assignment(5, 100, 1, 200), &assignment(5, 100, 1_000, 200))?;
    compare("bounds of 1,000,000 for 100,000", &wide_integers(100_000), &wide_integers(1_000_000))?;
    compare("4,000 hours of ramps for 400", &ramps(400), &ramps(4_000))?;
    compare("60 machines and 3,000 jobs for 300", &assignment(60, 300, 1, 5), &assignment(60, 3_000, 1, 5))?;
    compare("2 machines and 45,000 jobs for 4,500", &assignment(2, 4_500, 1, 5), &assignment(2, 45_000, 1, 5))?;
    compare("the working of 200,000 rounds for 20,000", &working(20_000), &working(200_000))
}
