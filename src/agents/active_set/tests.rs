//! The active set against Clarabel, on degenerate and singular problems.

use std::sync::Arc;

use ndarray::{Array1, Array2};

use super::{ActiveSet, NoMinimum};
use crate::agents::solvers::cone;
use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::base::vector::{dot, norm};
use crate::model::agent::{Agent, Constraints};
use crate::model::rows::coupling::SparseRow;

/// Small whole numbers make many rows meet at one point.
fn random_agent(random: &mut Seeded, size: usize) -> Agent {
    let mut whole = |low: f64, high: f64| random.between(low, high + 1.0).floor();
    let root = Array2::from_shape_simple_fn((size, whole(0.0, 2.0) as usize * size / 2), || whole(-2.0, 2.0));
    let inside: Vec<f64> = (0..size).map(|_| whole(0.0, 2.0)).collect();
    let mut rows = Vec::new();
    for _ in 0..whole(1.0, 2.0 * size as f64) as usize {
        let unit = 10f64.powf(whole(-4.0, 4.0));
        let row = SparseRow::from_dense(
            &(0..size).map(|_| unit * whole(-2.0, 2.0) * whole(0.0, 1.0)).collect::<Vec<_>>(),
            0.0,
        );
        let load = row.dot(&inside);
        rows.push(SparseRow {
            lower: if whole(0.0, 5.0) == 0.0 { load } else { f64::NEG_INFINITY },
            upper: load + unit * whole(0.0, 1.0),
            ..row
        });
    }
    let constraints = Some(Arc::new(Constraints { rows, ..Constraints::default() }));
    Agent {
        hessian: root.dot(&root.t()).into(),
        constraints,
        ..Agent::on_box(Array1::zeros(size), Array1::from_elem(size, 3.0))
    }
}

#[test]
fn a_warm_minimum_is_feasible_and_as_low_as_clarabels() {
    for seed in 0..150 {
        let mut random = Seeded::new(seed, 0);
        let agent = random_agent(&mut random, [2, 3, 6, 12, 25][seed as usize % 5]);
        let mut point = agent.upper.to_vec();
        let mut active_set = ActiveSet::new([&agent.lower.to_vec(), &point], agent.rows(), &point);
        active_set.set_hessian(&agent.hessian, &[]);
        for round in 0..8 {
            let prices: Vec<f64> =
                point.iter().map(|_| (random.between(-9.0, 9.0) * [1.0, 1e6, 0.2][round % 3]).round()).collect();
            active_set.minimise(&prices.iter().map(|price| -price).collect::<Vec<_>>(), &Budget::unlimited()).unwrap();
            active_set.point(&mut point);
            let theirs = cone::minimiser(&agent, &prices, &point, &Budget::unlimited()).unwrap();
            let excess = agent.value(&point) - dot(&prices, &point) - (agent.value(&theirs) - dot(&prices, &theirs));
            assert!(
                agent.violation(&point) < 1e-10 && excess <= 1e-7 * (1.0 + norm(&prices)),
                "seed {seed}, round {round}: {excess}"
            );
        }
    }
}

#[test]
fn it_says_when_there_is_no_minimum() {
    let row = |lower, upper| SparseRow { lower, upper, ..SparseRow::from_dense(&[1.0, -1.0], 0.0) };
    let outcome = |rows: &[SparseRow]| {
        ActiveSet::new([&[0.0; 2], &[f64::INFINITY; 2]], rows, &[0.0; 2]).minimise(&[-1.0, 0.5], &Budget::unlimited())
    };
    assert_eq!(outcome(&[row(0.0, 1.0)]), Err(NoMinimum::Unbounded));
    assert_eq!(outcome(&[row(0.0, 1.0), row(2.0, 3.0)]), Err(NoMinimum::Infeasible));
}
