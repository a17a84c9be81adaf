//! The wait before the first step, beside references measured in the same run.
//!
//! `cargo bench --bench setup`. Memory is read from `/proc`, so that part needs Linux.

use std::error::Error;
use std::fmt::Write;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use faer::linalg::solvers::DenseSolveCore;
use fgor::{Run, Settings};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const REPEATS: usize = 3;
const ITERATIONS: u32 = 100;

fn main() -> Result<()> {
    if let Ok(path) = std::env::var("FILE_TO_LOAD") {
        return load_and_report(&path);
    }
    println!("Set-up is all up to k = 1: the problem, p*, L, the ray and the run. The median of {REPEATS}.\n");
    for method in ["fgor+adgd", "zero+lbfgs"] {
        let text = "[random]\nagents = 2\nvariables = 2000";
        let (ours, inversion) = (median(|| Ok(set_up(text, method)?.seconds))?, median(|| invert_all(text))?);
        println!(
            "2 x 2000, {method}: {ours:.2} s, {:.1}x faer's inversion of both ({inversion:.2} s)",
            ours / inversion
        );
    }
    let text = "[random]\nagents = 100000\nvariables = 10";
    let (ours, iteration) = (median(|| Ok(set_up(text, "zero+adgd")?.seconds))?, median(|| iterate(text))?);
    println!("100000 x 10: {ours:.2} s, or {:.0} iterations of {:.1} ms\n", ours / iteration, 1e3 * iteration);

    let kinks = |count: usize| {
        format!(
            "[[agent]]\nvariables = ['u', 'v']\nlower = -5\nupper = 5\ncost = 'sum(abs(u*j/{count} + v - sqrt(j/{count})) for j in 1..{count})'\n[constraints]\nr = 'u + v <= 1'"
        )
    };
    let ball = |count: usize| {
        format!(
            "[[agent]]\nvariables = ['x[j] for j in 1..{count}']\nlower = 0\nupper = 1\ncost = '-sum(j*x[j] for j in 1..{count})'\nconstraints = ['norm(x[j] for j in 1..{count}) <= 3']\n[constraints]\nr = 'sum(x[j] for j in 1..{count}) <= 12'"
        )
    };
    for (what, few, many) in [
        ("200 and 2,000 abs terms", kinks(200), kinks(2_000)),
        ("100 and 1,000 variables under a norm", ball(100), ball(1_000)),
    ] {
        let seconds = |text: &str| median(|| Ok(set_up(text, "zero+bundle")?.seconds));
        let (few, many) = (seconds(&few)?, seconds(&many)?);
        println!("{what}: {few:.3} s and {many:.3} s, or {:.1}x", many / few);
    }

    println!("\nA problem file, read and set up\n     m     n      MB        s   s/MB  memory");
    for [agents, variables] in [[20_000, 10], [80_000, 10], [200_000, 1], [800_000, 1], [2, 1_000], [2, 2_000]] {
        print!("{agents:6} {variables:5} ");
        load_apart(&stated(agents, variables)?)?;
    }
    print!("one long row ");
    load_apart(&with_one_row(200_000))
}

/// In a process of its own, whose peak memory is then that of this file alone.
fn load_apart(text: &str) -> Result<()> {
    let file = tempfile::Builder::new().suffix(".toml").tempfile()?;
    std::fs::write(&file, text)?;
    let output = Command::new(std::env::current_exe()?).env("FILE_TO_LOAD", file.path()).output()?;
    print!("{}{}", String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    Ok(())
}

/// Plants that share one demand, whose `matrix` is one row with an entry for each.
fn with_one_row(agents: usize) -> String {
    let plant =
        |index: usize| format!("[[agent]]\nquadratic = 1.{:04}\nlinear = 0.{:04}\n", index % 9_973, index % 7_919);
    let plants: String = (0..agents).map(plant).collect();
    format!("bound = 2\n{plants}[coupling]\nmatrix = [[{}]]\nrhs = [{agents}]\n", vec!["1"; agents].join(", "))
}

fn median(mut timed: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut times: Vec<f64> = (0..REPEATS).map(|_| timed()).collect::<Result<_>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[REPEATS / 2])
}

struct SetUp {
    run: Run,
    seconds: f64,
}

fn set_up(text: &str, method: &str) -> Result<SetUp> {
    let began = Instant::now();
    let mut run = Run::new(&fgor::parse(text)?, &method.parse()?, Settings::default());
    run.step();
    Ok(SetUp { run, seconds: began.elapsed().as_secs_f64() })
}

fn iterate(text: &str) -> Result<f64> {
    let mut run = set_up(text, "zero+adgd")?.run;
    let began = Instant::now();
    for _ in 0..ITERATIONS {
        run.step();
    }
    Ok(began.elapsed().as_secs_f64() / f64::from(ITERATIONS))
}

/// By Cholesky, one after the other on one thread.
fn invert_all(text: &str) -> Result<f64> {
    let problem = fgor::parse(text)?;
    let hessians =
        (0..problem.agent_count()).filter_map(|agent| Some(fgor::benchmarks::quadratic_part(&problem, agent)?.0));
    let matrices: Vec<faer::Mat<f64>> =
        hessians.map(|own| faer::Mat::from_fn(own.nrows(), own.ncols(), |row, column| own[[column, row]])).collect();
    let began = Instant::now();
    for matrix in matrices {
        black_box(matrix.llt(faer::Side::Lower)?.inverse());
    }
    Ok(began.elapsed().as_secs_f64())
}

/// A consensus with every number spelled out, to four decimals.
fn stated(agents: usize, variables: usize) -> Result<String> {
    let scatter = |key: usize| (key.wrapping_mul(2_654_435_761) % 20_001) as f64 / 10_000.0 - 1.0;
    let list = |entry: &dyn Fn(usize) -> f64| {
        (0..variables).map(|index| format!("{:.4}", entry(index))).collect::<Vec<_>>().join(", ")
    };
    let mut text = String::from("bound = 2\n");
    for agent in 0..agents {
        text += "\n[[agent]]\nquadratic = [\n";
        for row in 0..variables {
            let diagonal = |column: usize| if row == column { 4.0 * (variables as f64).sqrt() } else { 0.0 };
            writeln!(
                text,
                "  [{}],",
                list(&|column| scatter(agent + row * row + column * column * row) + diagonal(column))
            )?;
        }
        writeln!(text, "]\nlinear = [{}]", list(&|index| scatter(agent * 31 + index)))?;
    }
    Ok(text)
}

fn load_and_report(path: &str) -> Result<()> {
    let began = Instant::now();
    fgor::load(path)?;
    let (seconds, megabytes) = (began.elapsed().as_secs_f64(), std::fs::metadata(path)?.len() as f64 / 1e6);
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no peak memory")?;
    let peak = peak.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0 / 1e6;
    println!("{megabytes:7.1} {seconds:8.2} {:6.3} {:6.1}x", seconds / megabytes, peak / megabytes);
    Ok(())
}
