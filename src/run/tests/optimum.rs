//! The central solve, on problems that are built round an optimum chosen first.

use ndarray::{Array1, Array2};

use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::formula::expression::Expression;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};
use crate::run::problem::Problem;

struct Planted {
    primal: Primal,
    optimum: f64,
    magnitude: f64,
}

/// Each variable has a unit of its own from 1e-6 to 1e9, and a box up to a million times wider. The linear costs are
/// set so that a chosen point and chosen multipliers meet the KKT conditions.
fn planted(seed: u64) -> Planted {
    let mut random = Seeded::new(seed, 0);
    let count = 2 + seed as usize % 5;
    let cost = 10f64.powf(random.between(-6.0, 9.0));
    let common = random.between(-6.0, 9.0);
    let mut unit = |_| 10f64.powf(if seed.is_multiple_of(3) { random.between(-6.0, 9.0) } else { common });
    let units: Vec<f64> = (0..count).map(&mut unit).collect();
    let point: Vec<f64> = units.iter().map(|unit| unit * random.between(-1.0, 1.0)).collect();
    let mut rows = Vec::new();
    let mut prices = vec![0.0; count];
    for _ in 0..1 + seed as usize % (count - 1) {
        let size = 10f64.powf(random.between(-3.0, 3.0));
        let entries: Vec<f64> = units.iter().map(|unit| size * random.between(-1.0, 1.0) / unit).collect();
        let row = SparseRow::from_dense(&entries, crate::base::vector::dot(&entries, &point));
        row.add_to(&mut prices, cost * random.between(-1.0, 1.0) / size);
        rows.push(row);
    }
    let mut agents = Vec::new();
    for ((unit, value), price) in units.iter().zip(&point).zip(prices) {
        let weight = cost * random.between(0.5, 2.0);
        let bound = unit * 10f64.powf(random.between(0.0, 6.0));
        let mut agent = Agent::quadratic(Array2::zeros((1, 1)), Array1::zeros(1), 0.0, bound);
        if seed.is_multiple_of(2) {
            agent.hessian.add(0, 0, weight / unit.powi(2));
        } else {
            agent = agent
                .with_terms(Expression::product([Expression::variable(0).raised(4.0)]).times(weight / unit.powi(4)));
        }
        agent.linear[0] = price - agent.gradient(&[*value])[0];
        agents.push(agent);
    }
    let primal = Primal::new(agents, Coupling::general(rows));
    let magnitude = primal.parts().map(|(agent, span)| agent.magnitude(&point[span])).sum();
    Planted { optimum: primal.value(&point), primal, magnitude }
}

#[test]
fn the_optimum_is_found_at_every_scale() {
    for seed in 0..300 {
        let Planted { primal, optimum, magnitude } = planted(seed);
        let problem =
            Problem::new(primal, None, &Budget::unlimited()).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let found = problem.known_optimum().unwrap();
        assert!((found.value - optimum).abs() <= 1e-9 * magnitude, "seed {seed}: {optimum} but {found:?}");
        assert!(found.is_trusted(), "seed {seed}: {found:?}");
    }
}

#[test]
fn a_row_out_of_reach_is_proved_infeasible_at_every_scale() {
    for seed in 0..100 {
        let Planted { mut primal, .. } = planted(seed);
        let upper = primal.upper();
        let Coupling::General { rows } = &mut primal.coupling else { unreachable!() };
        let rows = std::sync::Arc::make_mut(rows);
        let furthest: f64 = rows[0].entries.iter().map(|entry| entry.value.abs() * upper[entry.column]).sum();
        rows[0] = SparseRow::equal(rows[0].entries.clone(), 1.01 * furthest);
        let error = Problem::new(primal, None, &Budget::unlimited()).unwrap_err().to_string();
        assert!(error.contains("is infeasible"), "seed {seed}: {error}");
    }
}
