//! Agents with rows of their own, beside Clarabel on the same prices; and the time to a Lagrangian bound.
//!
//! `cargo bench --bench models` takes `charging` with 1,000 cars, and any LP files that are named after `--`.

use std::error::Error;
use std::time::Instant;

use fgor::{Run, Settings};

const ROUNDS: u32 = 30;

fn charging(cars: usize, hours: usize) -> String {
    let list = |count: usize, entry: &dyn Fn(usize) -> f64| format!("{:?}", (0..count).map(entry).collect::<Vec<_>>());
    let (_, model) = include_str!("../presets/charging.toml").split_once("[[agent]]").unwrap_or_default();
    format!(
        "[data]\ncars = {cars}\nhours = {hours}\ntariff = {}\nneed = {}\ncharger = {}\n[[agent]]{}",
        list(hours, &|hour| 0.23 + 0.09 * (hour as f64 * std::f64::consts::TAU / hours as f64).cos()),
        list(cars, &|car| 12.0 + (car * 7 % 25) as f64),
        list(cars, &|car| if car % 3 == 0 { 7.4 } else { 11.0 }),
        model.replace("<= 36", &format!("<= {}", 3 * cars / 2))
    )
}

fn main() -> Result<(), Box<dyn Error>> {
    let began = Instant::now();
    let problem = fgor::parse(&charging(1_000, 24))?;
    println!("charging, 1,000 cars and 24 hours: opens in {:.2} s", began.elapsed().as_secs_f64());
    let mut settings = Settings::default();
    settings.tolerance = 0.0;
    let mut run = Run::new(&problem, &"zero+const".parse()?, settings);
    let (mut ours, mut theirs) = (0.0, 0.0);
    for _ in 0..ROUNDS {
        let began = Instant::now();
        run.step();
        ours += began.elapsed().as_secs_f64() / f64::from(ROUNDS);
        let began = Instant::now();
        std::hint::black_box(fgor::benchmarks::answer_by_clarabel(&problem, run.multipliers()));
        theirs += began.elapsed().as_secs_f64() / f64::from(ROUNDS);
    }
    println!(
        "its first {ROUNDS} rounds take {:.2} ms each, and Clarabel {:.0} ms: {:.0}x",
        1e3 * ours,
        1e3 * theirs,
        theirs / ours
    );

    for file in std::env::args().skip(1).filter(|word| !word.starts_with('-')) {
        let began = Instant::now();
        let problem = fgor::load(&file)?;
        let opened = began.elapsed().as_secs_f64();
        let mut run = Run::new(&problem, &"zero+bundle".parse()?, Settings::default());
        while run.step().is_none() {}
        let (seconds, rounds) = (began.elapsed().as_secs_f64(), run.record().iteration);
        println!(
            "{file}: opens in {opened:.2} s, and zero+bundle has {:?} after {rounds} rounds and {seconds:.2} s",
            run.status()
        );
    }
    Ok(())
}
