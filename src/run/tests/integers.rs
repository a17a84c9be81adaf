//! Agents with whole numbers, and the referee's search, against enumeration.

use std::sync::Arc;

use ndarray::Array1;

use super::{begin, finish};
use crate::agents::solvers::integer::IntegerSolver;
use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::base::vector::dot;
use crate::model::agent::{Agent, Constraints};
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};

/// Every point of whole numbers from 0 to 2.
fn points(size: usize) -> impl Iterator<Item = Vec<f64>> {
    (0..3usize.pow(size as u32))
        .map(move |code| (0..size).map(|place| (code / 3usize.pow(place as u32) % 3) as f64).collect())
}

fn agent(random: &mut Seeded, size: usize, rows: usize) -> Agent {
    let mut agent = Agent::on_box(Array1::zeros(size), (0..size).map(|_| random.between(1.0, 3.0).floor()).collect());
    agent.linear = (0..size).map(|_| random.between(-9.0, 9.0).round()).collect();
    let mut row = |_| {
        let weights: Vec<f64> = (0..size).map(|_| random.between(-30.0, 90.0).round() / 8.0).collect();
        let lower = if random.between(0.0, 1.0) < 0.2 { 1.0 } else { f64::NEG_INFINITY };
        SparseRow { lower, ..SparseRow::from_dense(&weights, random.between(2.0, 20.0).round()) }
    };
    agent.constraints =
        Some(Arc::new(Constraints { rows: (0..rows).map(&mut row).collect(), ..Constraints::default() }));
    agent.make_integer((0..size).collect());
    agent
}

fn allows(agent: &Agent, point: &[f64]) -> bool {
    point.iter().zip(&agent.upper).all(|(value, upper)| value <= upper) && agent.violation(point) == 0.0
}

#[test]
fn an_integer_agent_answers_as_enumeration_does() {
    for seed in 0..300 {
        let mut random = Seeded::new(seed, 0);
        let agent = agent(&mut random, 6, seed as usize % 4);
        let mut solver = IntegerSolver::new(&agent);
        for _ in 0..4 {
            let (costs, mut answer): (Vec<f64>, _) =
                ((0..6).map(|_| random.between(-5.0, 3.0)).collect(), vec![0.0; 6]);
            let least =
                points(6).filter(|point| allows(&agent, point)).map(|point| dot(&costs, &point)).reduce(f64::min);
            assert_eq!(
                solver.minimise(&costs, &mut answer, &Default::default()).is_ok(),
                least.is_some(),
                "seed {seed}"
            );
            assert!(
                least.is_none_or(|least| allows(&agent, &answer) && (dot(&costs, &answer) - least).abs() < 1e-12),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn the_bounds_are_in_order_and_the_search_finds_what_enumeration_does() {
    for seed in 0..60 {
        let mut random = Seeded::new(seed, 1);
        let agents = vec![agent(&mut random, 4, 1), agent(&mut random, 3, seed as usize % 3)];
        let rows = agent(&mut random, 7, 2).rows().to_vec();
        let primal = Primal::new(agents, Coupling::general(rows.clone()));
        let is_feasible = |point: &Vec<f64>| {
            primal.parts().all(|(agent, span)| allows(agent, &point[span]))
                && rows.iter().all(|row| row.target(row.dot(point), 0.0) == row.dot(point))
        };
        let Some(least) = points(7).filter(is_feasible).map(|point| primal.value(&point)).reduce(f64::min) else {
            continue;
        };
        let problem = Arc::new(crate::Problem::new(primal, None, &Budget::unlimited()).unwrap());
        let integers = problem.integers().unwrap();
        assert_eq!(
            (
                integers.search(&Budget::unlimited()).solution.as_ref().unwrap().cost,
                integers.search(&Budget::unlimited()).is_proved
            ),
            (least, true),
            "seed {seed}"
        );
        assert!(integers.lp_bound <= problem.optimum() + 1e-7 && problem.optimum() <= least + 1e-7, "seed {seed}");
        assert_eq!(
            finish(begin(&problem, "zero+bundle", 1e-6)).status(),
            Some(crate::Status::Converged),
            "seed {seed}"
        );
    }
}

#[test]
fn a_large_knapsack_gains_what_a_plain_recursion_does() {
    for seed in 0..40 {
        let mut random = Seeded::new(seed, 2);
        let weights: Vec<f64> = (0..150).map(|_| random.between(0.0, 60.0).round()).collect();
        let capacity = random.between(50.0, 5_000.0) as usize;
        let row = SparseRow { lower: f64::NEG_INFINITY, ..SparseRow::from_dense(&weights, capacity as f64) };
        let mut agent = Agent::on_box(Array1::zeros(150), Array1::ones(150));
        agent.constraints = Some(Arc::new(Constraints { rows: vec![row], ..Constraints::default() }));
        agent.make_integer((0..150).collect());
        let costs: Vec<f64> = weights.iter().map(|weight| random.between(-9.0, 9.0) - weight).collect();
        let mut least = vec![0.0f64; capacity + 1];
        for (&weight, cost) in weights.iter().zip(&costs) {
            for room in (weight as usize..=capacity).rev() {
                least[room] = least[room].min(least[room - weight as usize] + cost);
            }
        }
        let mut answer = vec![0.0; 150];
        IntegerSolver::new(&agent).minimise(&costs, &mut answer, &Default::default()).unwrap();
        assert!(allows(&agent, &answer) && (dot(&costs, &answer) - least[capacity]).abs() < 1e-9, "seed {seed}");
    }
}
