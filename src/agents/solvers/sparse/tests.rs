use std::sync::Arc;

use ndarray::Array1;

use super::Sparse;
use crate::agents::solvers::polyhedral;
use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::base::sparse::term;
use crate::base::vector::dot;
use crate::model::agent::{Agent, Constraints};
use crate::model::rows::coupling::SparseRow;

#[derive(Debug, Clone, Copy)]
struct Plant {
    /// The weights of Σ yₜ²/2 and of Σ (yₜ₊₁ − yₜ)²/2.
    ridge: f64,
    smoothing: f64,
    /// Whether |yₜ₊₁ − yₜ| ≤ 0.5, and Σ yₜ is fixed.
    has_rows: bool,
}

const HOURS: usize = 60;

impl Plant {
    /// On the box 0 ≤ y ≤ 5.
    fn agent(self) -> Agent {
        let mut agent =
            Agent::on_box(Array1::zeros(HOURS), Array1::from_elem(HOURS, 5.0)).stiffened(&[self.ridge; HOURS]);
        let mut rows = vec![SparseRow::from_dense(&[1.0; HOURS], 2.2 * HOURS as f64)];
        for hour in 1..HOURS {
            for (row, column) in [(hour, hour - 1), (hour - 1, hour)] {
                agent.hessian.add(row, row, self.smoothing);
                agent.hessian.add(row, column, -self.smoothing);
            }
            rows.push(SparseRow { entries: vec![term(hour - 1, -1.0), term(hour, 1.0)], lower: -0.5, upper: 0.5 });
        }
        if self.has_rows {
            agent.constraints = Some(Arc::new(Constraints { rows, ..Constraints::default() }));
        }
        agent
    }
}

#[test]
fn it_finds_what_the_dense_active_set_finds_to_the_last_digits() {
    let budget = Budget::unlimited();
    let mut random = Seeded::new(4, 0);
    for (ridge, smoothing) in [(1.0, 0.0), (1.0, 3.0), (1e-6, 1.0), (0.0, 1.0), (0.0, 0.0)] {
        for has_rows in [false, true] {
            let plant = Plant { ridge, smoothing, has_rows };
            let agent = plant.agent();
            let mut expected = agent.starting_point();
            let mut dense = polyhedral::for_agent(&agent, &expected).unwrap();
            let mut sparse = Sparse::new(&agent, &expected);
            for reach in [1.0, 1e-3, 10.0, 10.0, 1e5] {
                let prices: Vec<f64> = (0..HOURS).map(|_| random.between(-reach, reach)).collect();
                let least = dense.solve(&agent, &prices, &mut expected, &budget).unwrap() - dot(&prices, &expected);
                assert_eq!(sparse.minimise(&agent, &prices, &budget), Ok(true), "{plant:?} {reach}");
                let found = sparse.last.point();
                assert!(agent.violation(found) < 1e-11, "{plant:?} {reach}");
                let excess = agent.value(found) - dot(&prices, found) - least;
                assert!(excess.abs() < 1e-10 * (1.0 + reach), "{plant:?} {reach}: {excess}");
            }
        }
    }
}

#[test]
fn an_answer_stays_on_its_bound_until_the_very_price_that_frees_it() {
    let mut agent = Plant { ridge: 1.0, smoothing: 3.0, has_rows: true }.agent();
    Arc::make_mut(agent.constraints.as_mut().unwrap()).rows.remove(0);
    // At the upper corner, each variable's slope is 5.
    for (price, is_at_the_corner) in [(5.0 + 1e-9, true), (5.0 - 1e-9, false)] {
        let mut sparse = Sparse::new(&agent, &agent.starting_point());
        sparse.minimise(&agent, &[price; HOURS], &Budget::unlimited()).unwrap();
        assert_eq!(sparse.last.point().iter().all(|value| *value > 5.0 - 1e-12), is_at_the_corner);
    }
}
