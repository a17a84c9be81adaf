//! Seeded problems of every kind.

use std::sync::Arc;

use ndarray::{Array1, Array2};

use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::run::problem::Problem;

pub struct Sample {
    pub problem: Arc<Problem>,
    /// What the objectives were multiplied by, from 1e-4 to 1e4.
    pub scale: f64,
}

pub fn agent(random: &mut Seeded, size: usize, scale: f64, reach: f64) -> Agent {
    let root = Array2::from_shape_simple_fn((size, size), || random.between(-1.0, 1.0));
    let hessian = scale * (root.dot(&root.t()) + random.between(0.1, 1.0) * Array2::eye(size));
    let mut vector = |low: f64, high: f64| Array1::from_shape_simple_fn(size, || random.between(low, high));
    let (linear, lower, upper) = (scale * vector(-2.0, 2.0), reach * vector(-1.0, -0.5), reach * vector(0.5, 1.0));
    Agent { hessian: hessian.into(), linear, ..Agent::on_box(lower, upper) }
}

/// Even seeds are consensus. Seeds 2 and 3 of every four have boxes that hold the optimum back.
pub fn sample(seed: u64) -> Sample {
    let mut random = Seeded::new(seed, 0);
    let scale = 10f64.powf(random.between(-4.0, 4.0));
    let reach = if seed % 4 < 2 { 8.0 } else { 0.3 };
    let mut count = |low: usize, high: usize| random.between(low as f64, high as f64 + 1.0) as usize;
    let is_consensus = seed.is_multiple_of(2);
    let sizes: Vec<usize> =
        if is_consensus { vec![count(1, 6); count(2, 7)] } else { (0..count(1, 5)).map(|_| count(1, 5)).collect() };
    let row_count = count(1, sizes.iter().sum::<usize>().min(5));
    let agents: Vec<Agent> = sizes.iter().map(|&size| agent(&mut random, size, scale, reach)).collect();
    let primal = if is_consensus {
        Primal::consensus(agents)
    } else {
        let inside: Vec<f64> = (0..sizes.iter().sum()).map(|_| random.between(-0.1, 0.1)).collect();
        let mut rows: Vec<SparseRow> = (0..row_count).map(|index| row(&mut random, &inside, index)).collect();
        if seed.is_multiple_of(5) {
            rows.push(rows[0].clone());
        }
        Primal::new(agents, Coupling::general(rows))
    };
    Sample { problem: Arc::new(Problem::new(primal, None, &Budget::unlimited()).unwrap()), scale }
}

/// A sparse row that `inside` meets.
fn row(random: &mut Seeded, inside: &[f64], index: usize) -> SparseRow {
    let entry = |column: usize| match random.between(-1.0, 1.0) {
        draw if column == index => 1.5 + draw,
        draw if draw.abs() < 0.25 => 0.0,
        draw => draw,
    };
    let row = SparseRow::from_dense(&(0..inside.len()).map(entry).collect::<Vec<_>>(), 0.0);
    SparseRow::equal(row.entries.clone(), row.dot(inside))
}

impl Problem {
    /// A problem with its referee and its ray.
    pub(crate) fn new(primal: Primal, corner: Option<Vec<f64>>, budget: &Budget) -> Result<Self, crate::Error> {
        let mut problem = Self::at_once(primal, corner, budget)?;
        let referee = problem.find_optimum(budget).unwrap()?;
        if problem.awaits_its_ray() {
            let (found, _) = problem.find_ray(budget)?;
            problem = problem.with_ray(found);
        }
        Ok(problem.with_referee(referee))
    }
}
