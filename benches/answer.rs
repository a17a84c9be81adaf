//! The time to an answer, beside Clarabel and OSQP on the whole problem.
//!
//! `cargo bench --bench answer --features osqp`. Every time includes the solver's own set-up. One measure of error,
//! written here, judges all three, and the other two are given the loosest tolerance that meets it.

use std::error::Error;
use std::fmt::Write;
use std::sync::Arc;
use std::time::Instant;

use clarabel::algebra::{BlockConcatenate, CscMatrix};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use fgor::{Problem, Run, Settings};
use ndarray::ArrayView1;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const ACCURACY: f64 = 1e-6;
const METHODS: [&str; 2] = ["zero+admm", "zero+lbfgs"];
/// How often OSQP looks whether it is done: its default, and more often. Either can be the faster.
const OSQP_INTERVALS: [u32; 2] = [25, 5];
const MOST_ROUNDS: u64 = 500;
const REPEATS: usize = 3;
const BOUND: f64 = 0.3;
const CAPACITY: f64 = 100.0;

#[derive(Clone, Copy)]
enum Rows {
    Consensus,
    Demand(f64),
}

struct Case {
    name: String,
    problem: Arc<Problem>,
    rows: Rows,
    lower: f64,
    upper: f64,
}

/// Minimise ½yᵀPy + q·y, with the first rows of Ay equal to `rhs`. The others are y itself.
struct Whole {
    hessian: CscMatrix<f64>,
    linear: Vec<f64>,
    rows: CscMatrix<f64>,
    rhs: Vec<f64>,
}

fn main() -> Result<()> {
    println!("Seconds to an error of {ACCURACY:e}; the median of {REPEATS}\n");
    for case in [consensus(16, 100)?, consensus(10_000, 10)?, dispatch(100_000)?] {
        println!("{}", case.name);
        let whole = case.whole()?;
        let mut ours = f64::INFINITY;
        for method in METHODS {
            ours = ours.min(case.time_ours(method)?);
        }
        let clarabel = case.time_theirs("Clarabel", |tolerance| by_clarabel(&case, &whole, tolerance))?;
        let mut osqp = f64::INFINITY;
        for interval in OSQP_INTERVALS {
            let solve = |tolerance| by_osqp(&case, &whole, tolerance, interval);
            osqp = osqp.min(case.time_theirs(&format!("OSQP/{interval}"), solve)?);
        }
        println!("  the faster of theirs over the faster of ours: {:.1}x\n", clarabel.min(osqp) / ours);
    }
    Ok(())
}

fn consensus(agents: usize, variables: usize) -> Result<Case> {
    let problem = fgor::parse(&format!("bound = {BOUND}\n[random]\nagents = {agents}\nvariables = {variables}"))?;
    Ok(Case {
        name: format!("Consensus, {agents} x {variables}"),
        problem,
        rows: Rows::Consensus,
        lower: -BOUND,
        upper: BOUND,
    })
}

fn dispatch(plants: usize) -> Result<Case> {
    let (mut text, demand) = (String::new(), 0.6 * CAPACITY * plants as f64);
    for plant in 0..plants {
        let spread = |step: f64| (plant as f64 * step).fract();
        let (quadratic, linear) = (0.005 + 0.1 * spread(0.754_877_666), 10.0 + 30.0 * spread(0.569_840_291));
        writeln!(text, "[[agent]]\nquadratic = {quadratic}\nlinear = {linear}\nlower = 0\nupper = {CAPACITY}")?;
    }
    write!(text, "[coupling]\nmatrix = [{:?}]\nrhs = {demand}", vec![1; plants])?;
    let problem = fgor::parse(&text)?;
    Ok(Case {
        name: format!("Dispatch, {plants} plants"),
        problem,
        rows: Rows::Demand(demand),
        lower: 0.0,
        upper: CAPACITY,
    })
}

fn median_seconds(mut work: impl FnMut() -> Result<Vec<f64>>) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..REPEATS {
        let began = Instant::now();
        work()?;
        times.push(began.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    Ok(times[REPEATS / 2])
}

impl Case {
    fn parts(&self) -> impl Iterator<Item = (ndarray::ArrayView2<'_, f64>, ArrayView1<'_, f64>)> {
        (0..self.problem.agent_count()).filter_map(|agent| fgor::benchmarks::quadratic_part(&self.problem, agent))
    }

    /// The worse of the cost's distance from p* and the demand's shortfall, each as a share. A consensus answers with
    /// its mean, and every answer is first put into its box.
    fn error(&self, answers: &[f64]) -> f64 {
        let (agents, size) = (self.problem.agent_count(), answers.len() / self.problem.agent_count());
        let mut point: Vec<f64> = answers.iter().map(|value| value.clamp(self.lower, self.upper)).collect();
        let shortfall = match self.rows {
            Rows::Demand(demand) => (point.iter().sum::<f64>() / demand - 1.0).abs(),
            Rows::Consensus => {
                let mean = |index: usize| point[index..].iter().step_by(size).sum::<f64>() / agents as f64;
                point = (0..size).map(mean).collect::<Vec<_>>().repeat(agents);
                0.0
            }
        };
        let mut cost = 0.0;
        for ((hessian, linear), own) in self.parts().zip(point.chunks(size).map(ArrayView1::from)) {
            cost += 0.5 * hessian.dot(&own).dot(&own) + linear.dot(&own);
        }
        shortfall.max((cost / self.problem.optimum() - 1.0).abs())
    }

    fn time_ours(&self, name: &str) -> Result<f64> {
        let (method, mut settings) = (name.parse()?, Settings::default());
        settings.tolerance = 0.0;
        settings.accuracy = ACCURACY;
        settings.max_iterations = Some(MOST_ROUNDS);
        // As with `--no-referee`, the run decides by itself when to stop.
        let mut rounds = 0;
        let mut solve = || {
            let problem = fgor::benchmarks::without_referee(&self.problem).ok_or("the problem cannot be set up")?;
            let mut run = Run::new(&problem, &method, settings);
            while run.step().is_none() {}
            rounds = run.record().iteration;
            Ok(run.solution().flatten().copied().collect::<Vec<_>>())
        };
        let (error, seconds) = (self.error(&solve()?), median_seconds(solve)?);
        println!("  {name:10} {seconds:8.4}  error {error:.0e} in {rounds} rounds");
        Ok(if error <= ACCURACY { seconds } else { f64::INFINITY })
    }

    /// At the loosest tolerance that meets the accuracy.
    fn time_theirs(&self, name: &str, solve: impl Fn(f64) -> Result<Vec<f64>>) -> Result<f64> {
        for tolerance in (1..=10).map(|digits| 0.1f64.powi(digits)) {
            let error = self.error(&solve(tolerance)?);
            if error <= ACCURACY {
                let seconds = median_seconds(|| solve(tolerance))?;
                println!("  {name:10} {seconds:8.4}  error {error:.0e} at its tolerance {tolerance:.0e}");
                return Ok(seconds);
            }
        }
        println!("  {name:10} does not get there");
        Ok(f64::INFINITY)
    }

    fn whole(&self) -> Result<Whole> {
        let (mut hessian, mut linear) = (Triplets::default(), Vec::new());
        for (own, costs) in self.parts() {
            for ((row, column), &value) in own.indexed_iter().filter(|((row, column), _)| row <= column) {
                hessian.push(linear.len() + row, linear.len() + column, value);
            }
            linear.extend(costs);
        }
        let (count, mut rows) = (linear.len(), Triplets::default());
        let rhs = match self.rows {
            Rows::Demand(demand) => {
                for column in 0..count {
                    rows.push(0, column, 1.0);
                }
                vec![demand]
            }
            Rows::Consensus => {
                let size = count / self.problem.agent_count();
                for row in 0..count - size {
                    rows.push(row, row, 1.0);
                    rows.push(row, row + size, -1.0);
                }
                vec![0.0; count - size]
            }
        };
        let rows = CscMatrix::vcat(&rows.into_matrix(rhs.len(), count), &CscMatrix::identity(count))?;
        Ok(Whole { hessian: hessian.into_matrix(count, count), linear, rows, rhs })
    }
}

#[derive(Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    fn into_matrix(self, height: usize, width: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(height, width, self.rows, self.columns, self.values)
    }
}

fn by_clarabel(case: &Case, whole: &Whole, tolerance: f64) -> Result<Vec<f64>> {
    let count = whole.linear.len();
    let mut below = CscMatrix::identity(count);
    below.nzval.fill(-1.0);
    let rows = CscMatrix::vcat(&whole.rows, &below)?;
    let rhs = [whole.rhs.clone(), vec![case.upper; count], vec![-case.lower; count]].concat();
    let cones = [SupportedConeT::ZeroConeT(whole.rhs.len()), SupportedConeT::NonnegativeConeT(2 * count)];
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: tolerance,
        tol_gap_rel: tolerance,
        tol_feas: tolerance,
        ..DefaultSettings::default()
    };
    let mut solver = DefaultSolver::new(&whole.hessian, &whole.linear, &rows, &rhs, &cones, settings)?;
    solver.solve();
    Ok(solver.solution.x)
}

fn by_osqp(case: &Case, whole: &Whole, tolerance: f64, interval: u32) -> Result<Vec<f64>> {
    fn borrowed(matrix: &CscMatrix<f64>) -> osqp::CscMatrix<'_> {
        let (indptr, indices, data) = ((&matrix.colptr).into(), (&matrix.rowval).into(), (&matrix.nzval).into());
        osqp::CscMatrix { nrows: matrix.m, ncols: matrix.n, indptr, indices, data }
    }
    let [lower, upper] =
        [case.lower, case.upper].map(|end| [whole.rhs.clone(), vec![end; whole.linear.len()]].concat());
    let settings = osqp::Settings::default().verbose(false).eps_abs(tolerance).eps_rel(tolerance);
    let settings = settings.check_termination(Some(interval));
    let mut solver =
        osqp::Problem::new(borrowed(&whole.hessian), &whole.linear, borrowed(&whole.rows), &lower, &upper, &settings)?;
    Ok(match solver.solve() {
        osqp::Status::Solved(found)
        | osqp::Status::SolvedInaccurate(found)
        | osqp::Status::MaxIterationsReached(found) => found.x().to_vec(),
        _ => return Err("OSQP found no answer".into()),
    })
}
