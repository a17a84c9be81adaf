//! What one whole iteration costs, beside two references measured in the same run.
//!
//! `cargo bench --bench iteration`, with `--features osqp` for the second reference.

use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use fgor::{Problem, Run, Settings};
use ndarray::{Array1, Array2};

const SIZES: [[usize; 2]; 7] = [[4, 10], [16, 100], [100, 10], [1000, 10], [10_000, 10], [100_000, 10], [100_000, 1]];

/// Past this many variables in all, a run is cut short, and OSQP is left out.
const LARGE: usize = 10_000;

/// The walk costs less than the rule, so it is left out: every iteration timed is a rule's.
const METHOD: &str = "zero+adgd";
const MOST_ITERATIONS: u64 = 1000;
const MOST_LARGE_ITERATIONS: u64 = 100;
const ROUNDS: usize = 9;
const ROUND_TIME: Duration = Duration::from_millis(20);

fn main() -> Result<(), Box<dyn Error>> {
    println!("{METHOD} from k = 0 to a gap of 1e-5 or a limit on k; the median of {ROUNDS} interleaved rounds\n");
    println!("     m    n      k   held     iteration         floor  ratio       OSQP  speed-up");
    for [agents, variables] in SIZES {
        let problem = fgor::parse(&format!("bound = 0.3\n[random]\nagents = {agents}\nvariables = {variables}"))?;
        let mut settings = Settings::default();
        let is_large = agents * variables > LARGE;
        settings.max_iterations = Some(if is_large { MOST_LARGE_ITERATIONS } else { MOST_ITERATIONS });
        let start = Run::new(&problem, &METHOD.parse()?, settings);
        let (mut run, mut path) = (start.clone(), Vec::new());
        while run.status().is_none() {
            run.step();
            path.push(run.multipliers().to_vec());
        }
        let held = 100 * run.solution().flatten().filter(|value| value.abs() == 0.3).count() / (agents * variables);

        let matrices: Vec<Array2<f64>> = (0..agents)
            .filter_map(|agent| Some(fgor::benchmarks::quadratic_part(&problem, agent)?.0.to_owned()))
            .collect();
        let (mut ours, mut by_ndarray, mut by_loop) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..ROUNDS {
            ours.push(micros_each(path.len(), || time_run(start.clone())));
            by_ndarray.push(micros_each(path.len(), || time_ndarray(&matrices, path.len())));
            by_loop.push(micros_each(path.len(), || time_loop(&matrices, path.len())));
        }
        let (ours, floor) = (median(ours), median(by_ndarray).min(median(by_loop)));
        let osqp = if is_large { None } else { time_osqp(&problem, &path)? };
        let osqp = osqp.map_or("          -".into(), |osqp| format!("{osqp:8.1} µs  {:7.0}x", osqp / ours));
        println!(
            "{agents:6} {variables:4} {:6} {held:5}% {ours:10.2} µs {floor:10.2} µs {:5.2}x{osqp}",
            path.len(),
            ours / floor
        );
    }
    typed_rules()
}

/// A typed rule beside the built-in one that takes the same steps.
fn typed_rules() -> Result<(), Box<dyn Error>> {
    let problem = fgor::load("quad-4x10")?;
    let mut settings = Settings::default();
    (settings.tolerance, settings.max_iterations) = (0.0, Some(60));
    println!("\nquad-4x10, for 60 iterations");
    for (typed, built_in) in [
        ("step(a/k):a=9", "harmonic:gamma=9"),
        ("step(a/sqrt(k)):a=3", "sqrt:gamma=3"),
        ("step((p_star - g)/s^2)", "polyak"),
    ] {
        let mut ratios = Vec::new();
        let starts = [
            Run::new(&problem, &format!("zero+{typed}").parse()?, settings),
            Run::new(&problem, &format!("zero+{built_in}").parse()?, settings),
        ];
        for _ in 0..ROUNDS {
            let [own, other] = starts.each_ref().map(|start| micros_each(60, || time_run(start.clone())));
            ratios.push(own / other);
        }
        println!("{typed} takes {:.2}x the time of {built_in}", median(ratios));
    }
    Ok(())
}

fn micros_each(iterations: usize, mut timed: impl FnMut() -> Duration) -> f64 {
    let (mut total, mut repeats) = (Duration::ZERO, 0);
    while total < ROUND_TIME {
        total += timed();
        repeats += 1;
    }
    total.as_secs_f64() * 1e6 / (repeats * iterations) as f64
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn time_run(mut run: Run) -> Duration {
    let began = Instant::now();
    while black_box(&mut run).step().is_none() {}
    began.elapsed()
}

/// The floor is the faster of this and [`time_loop`].
fn time_ndarray(matrices: &[Array2<f64>], iterations: usize) -> Duration {
    let (vector, mut product) = (Array1::from_elem(matrices[0].nrows(), 0.5), Array1::zeros(matrices[0].nrows()));
    let began = Instant::now();
    for matrix in (0..iterations).flat_map(|_| matrices) {
        ndarray::linalg::general_mat_vec_mul(1.0, matrix, black_box(&vector), 0.0, &mut product);
        black_box(&product);
    }
    began.elapsed()
}

/// The matrices lie end to end, and the loop is compiled for this processor, as the solver's are.
fn time_loop(matrices: &[Array2<f64>], iterations: usize) -> Duration {
    let size = matrices[0].nrows();
    let entries: Vec<f64> = matrices.iter().flatten().copied().collect();
    let (vector, mut product) = (vec![0.5; size], vec![0.0; size]);
    let began = Instant::now();
    for_this_processor(
        #[inline(always)]
        || {
            for _ in 0..iterations {
                for matrix in entries.chunks_exact(size * size) {
                    multiply(matrix, black_box(&vector), &mut product);
                    black_box(&product);
                }
            }
        },
    );
    began.elapsed()
}

/// Without this bound, pulp would call the closure through a shim that is compiled for no processor in particular.
fn for_this_processor(work: impl FnOnce()) {
    pulp::Arch::new().dispatch(work);
}

#[inline(always)]
fn multiply(matrix: &[f64], vector: &[f64], product: &mut [f64]) {
    let (vector_blocks, vector_tail) = vector.as_chunks::<4>();
    for (out, row) in product.iter_mut().zip(matrix.chunks_exact(vector.len())) {
        let (blocks, tail) = row.as_chunks::<4>();
        let mut lanes = [0.0; 4];
        for (entries, values) in blocks.iter().zip(vector_blocks) {
            for lane in 0..4 {
                lanes[lane] += entries[lane] * values[lane];
            }
        }
        let rest: f64 = tail.iter().zip(vector_tail).map(|(entry, value)| entry * value).sum();
        *out = (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]) + rest;
    }
}

#[cfg(not(feature = "osqp"))]
fn time_osqp(_: &Arc<Problem>, _: &[Vec<f64>]) -> Result<Option<f64>, Box<dyn Error>> {
    Ok(None)
}

/// The same iterates, with each agent solved by warm-started OSQP. Its answers are checked against ours.
#[cfg(feature = "osqp")]
fn time_osqp(problem: &Arc<Problem>, path: &[Vec<f64>]) -> Result<Option<f64>, Box<dyn Error>> {
    let settings = osqp::Settings::default().verbose(false).eps_abs(1e-9).eps_rel(1e-9).warm_start(true);
    let mut agents = Vec::new();
    for (hessian, linear) in
        (0..problem.agent_count()).filter_map(|agent| fgor::benchmarks::quadratic_part(problem, agent))
    {
        let size = linear.len();
        let upper = osqp::CscMatrix::from_row_iter_dense(size, size, hessian.iter().copied()).into_upper_tri();
        let identity = osqp::CscMatrix::from_row_iter(size, size, Array2::<f64>::eye(size));
        agents.push((
            osqp::Problem::new(upper, &linear.to_vec(), identity, &vec![-0.3; size], &vec![0.3; size], &settings)?,
            linear,
        ));
    }
    let size = agents[0].1.len();
    let (mut cost, mut answers) = (vec![0.0; size], vec![0.0; size * agents.len()]);
    let began = Instant::now();
    for multipliers in path {
        let link = |index: Option<usize>| index.and_then(|index| multipliers.get(index)).copied().unwrap_or(0.0);
        for (agent, ((solver, linear), answer)) in agents.iter_mut().zip(answers.chunks_exact_mut(size)).enumerate() {
            for (variable, cost) in cost.iter_mut().enumerate() {
                let own = agent * size + variable;
                *cost = linear[variable] - link(Some(own)) + link(own.checked_sub(size));
            }
            solver.update_lin_cost(&cost);
            answer.copy_from_slice(solver.solve().x().ok_or("OSQP found no answer")?);
        }
    }
    let micros = began.elapsed().as_secs_f64() * 1e6 / path.len() as f64;
    let mut run = Run::new(problem, &METHOD.parse()?, Settings::default());
    for _ in path.iter() {
        run.step();
    }
    let agrees = run.solution().flatten().zip(&answers).all(|(ours, theirs)| (ours - theirs).abs() < 1e-6);
    if agrees { Ok(Some(micros)) } else { Err("OSQP's answers differ from ours".into()) }
}
