//! A few variables under very many `abs` and `max` terms: Kelley's cutting planes, which end at the exact minimum.

use super::cone;
use super::solver::{Solved, Solver};
use crate::agents::active_set::ActiveSet;
use crate::base::budget::Budget;
use crate::base::sparse::{product, term};
use crate::model::agent::Agent;
use crate::model::epigraph::Epigraph;
use crate::model::rows::coupling::SparseRow;

/// The number of planes that it takes grows quickly with the variables.
const MOST_VARIABLES: usize = 8;
const MOST_PLANES: usize = 400;
/// The planes have met the formula once they lie within this share of its terms.
const ROUNDING: f64 = 1e-14;

#[derive(Debug, Clone)]
struct CuttingPlanes {
    last: Vec<f64>,
}

pub fn for_agent(agent: &Agent, _near: &[f64]) -> Option<Box<dyn Solver>> {
    if agent.size() > MOST_VARIABLES || !agent.convex_rows().is_empty() || agent.formula().is_none() {
        return None;
    }
    let epigraph = Epigraph::of(agent);
    if !epigraph.is_large() || !epigraph.is_polyhedral() {
        return None;
    }
    Some(Box::new(CuttingPlanes { last: agent.starting_point() }))
}

/// The last variable is the height of the planes.
fn with_height(variables: &[f64], height: f64) -> Vec<f64> {
    [variables, &[height]].concat()
}

/// `None` if the planes leave the cost unbounded, or do not close in.
fn minimiser(agent: &Agent, prices: &[f64], near: &[f64], budget: &Budget) -> Option<Vec<f64>> {
    let formula = agent.formula()?;
    let size = agent.size();
    let lower = with_height(&agent.lower.to_vec(), f64::NEG_INFINITY);
    let upper = with_height(&agent.upper.to_vec(), f64::INFINITY);
    let slopes = with_height(&Vec::from_iter(agent.linear.iter().zip(prices).map(|(slope, price)| slope - price)), 1.0);
    let mut rows = agent.rows().to_vec();
    let mut height = formula.value(near);
    let mut point = with_height(near, height);
    let noise = ROUNDING * formula.magnitude(near);
    for _ in 0..MOST_PLANES {
        let mut entries = formula.gradient(&point[..size]);
        let end = product(&entries, &point) - height;
        entries.push(term(size, -1.0));
        let is_known = rows.iter().any(|row| row.entries == entries);
        rows.push(SparseRow { entries, lower: f64::NEG_INFINITY, upper: end });
        let mut active_set = ActiveSet::new([&lower, &upper], &rows, &point);
        active_set.set_hessian(&agent.hessian, &[]);
        active_set.minimise(&slopes, budget).ok()?;
        active_set.point(&mut point);
        height = formula.value(&point[..size]);
        if is_known || height - point[size] <= noise {
            return Some(point[..size].into());
        }
    }
    None
}

impl Solver for CuttingPlanes {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        self.last = match minimiser(agent, prices, &self.last, budget) {
            Some(point) => point,
            None => cone::minimiser(agent, prices, &self.last, budget)?,
        };
        answer.copy_from_slice(&self.last);
        Ok(agent.value(answer))
    }
}
