//! The whole set-up beside one Clarabel solve of the same problem, measured in the same run.
//!
//! `cargo bench --bench referee` takes problems of its own, and any files that are named after `--`.

use std::error::Error;
use std::fmt::Write;
use std::time::Instant;

const ROUNDS: usize = 3;

/// Flows that each cross three of the links, with these costs in turn.
fn network(flows: usize, costs: &[&str]) -> Result<String, std::fmt::Error> {
    let (mut text, links) = (String::new(), flows / 10);
    let mut crossing = vec![Vec::new(); links];
    for flow in 0..flows {
        let cost = costs[flow % costs.len()].replace('#', &format!("x{flow}"));
        writeln!(text, "[[agent]]\nvariables = 'x{flow}'\ncost = '{}*({cost})'\nlower = 0\nupper = 9", 1 + flow % 7)?;
        for hop in [0, 1 + flow % 3, 5 + flow % 11] {
            crossing[(flow + hop) % links].push(format!("x{flow}"));
        }
    }
    text += "[constraints]\n";
    for (link, flows) in crossing.iter().enumerate() {
        writeln!(text, "link{link} = '{} <= {}'", flows.join(" + "), 10 + link % 20)?;
    }
    Ok(text)
}

fn least_seconds<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let mut timed = || {
        let began = Instant::now();
        let result = work();
        (began.elapsed().as_secs_f64(), result)
    };
    let first = timed();
    (1..ROUNDS).map(|_| timed()).fold(first, |best, own| if own.0 < best.0 { own } else { best })
}

fn main() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let mut files = Vec::new();
    for (name, costs) in [
        ("logs", &["-log(#)"][..]),
        ("kinks", &["abs(# - 1) + max(# - 2, 0)", "(# - 2)^2"]),
        ("mixed", &["#*log(#)", "-sqrt(#)", "1/#", "huber(# - 3, 1)"]),
    ] {
        files.push(folder.path().join(format!("{name}.toml")));
        std::fs::write(folder.path().join(format!("{name}.toml")), network(10_000, costs)?)?;
    }
    files.extend(std::env::args().skip(1).filter(|word| !word.starts_with('-')).map(Into::into));
    println!(
        "the least of {ROUNDS} rounds; the set-up includes reading the file\n\n  set-up  Clarabel  ratio  problem"
    );
    for file in files {
        let (ours, problem) = least_seconds(|| fgor::load(&file));
        let problem = problem?;
        let (theirs, cost) = least_seconds(|| fgor::benchmarks::solve_by_clarabel(&problem));
        let agrees = cost.is_some_and(|cost| (cost - problem.optimum()).abs() <= 1e-5 * (1.0 + cost.abs()));
        let (name, remark) =
            (file.file_name().unwrap_or_default().display(), if agrees { "" } else { " (Clarabel alone is off)" });
        println!("{ours:6.3} s  {theirs:6.3} s  {:4.1}x  {name}{remark}", ours / theirs);
    }
    Ok(())
}
