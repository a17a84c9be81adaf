//! The conjugate f*(ν) = max ν·y − f(y) of a problem with two variables, and the set V of (3).

use super::field::{Field, Sample, Window};
use super::landscape::Segment;
use super::plane::Spot;
use crate::agents::solvers::LocalSolver;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::formula::atoms::Atom;
use crate::formula::atoms::powers::Powers;
use crate::formula::expression::Term;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::run::problem::Problem;

const SIDE: usize = 161;

#[derive(Debug, Clone)]
pub struct Conjugate {
    /// f*, and whether ν is in V.
    pub field: Field,
    /// Rays that leave V, along which ∇f* is fixed.
    pub rays: Vec<Segment>,
    /// R(Aᵀ), if it is a line.
    pub range: Option<Segment>,
}

/// Evaluates f* and V at any price.
pub struct Oracle<'a> {
    primal: &'a Primal,
    boxed: Vec<LocalSolver>,
    /// ν is in V just if the box changes nothing, so the same agents are also solved in a wider one.
    roomy: Vec<(Agent, LocalSolver)>,
}

impl<'a> Oracle<'a> {
    pub fn new(primal: &'a Primal) -> Self {
        let solver = |agent: &Agent| LocalSolver::new(agent, &agent.upper.to_vec());
        let widen = |agent: &Agent| {
            let room = &agent.upper - &agent.lower + 1.0;
            let wide = Agent { lower: &agent.lower - &room, upper: &agent.upper + &room, ..agent.clone() };
            let solver = solver(&wide);
            (wide, solver)
        };
        Self {
            primal,
            boxed: primal.agents.iter().map(solver).collect(),
            roomy: primal.agents.iter().map(widen).collect(),
        }
    }

    pub fn at(&mut self, spot: Spot) -> Sample {
        let (prices, mut answer) = ([spot.x, spot.y], [0.0; 2]);
        let mut sample = Sample { height: 0.0, inside: true, piece: 0 };
        for (((agent, span), boxed), (wide, roomy)) in self.primal.parts().zip(&mut self.boxed).zip(&mut self.roomy) {
            let (prices, answer) = (&prices[span.clone()], &mut answer[span]);
            let value = boxed.solve(agent, prices, answer, &Budget::unlimited()).unwrap_or(f64::NAN);
            sample.height += crate::base::vector::dot(prices, answer) - value;
            sample.inside &= roomy.solve(wide, prices, answer, &Budget::unlimited()).is_ok();
            sample.inside &= answer
                .iter()
                .zip(&agent.lower)
                .zip(&agent.upper)
                .all(|((y, lower), upper)| (*lower..=*upper).contains(y));
        }
        sample
    }
}

impl Conjugate {
    /// `None` unless the problem has exactly two variables.
    pub fn new(problem: &Problem, budget: &Budget) -> Result<Option<Self>> {
        let Some(primal) = problem.primal() else { return Ok(None) };
        // The picture needs a closed box, and costs that are defined beyond it.
        let is_drawable = |agent: &Agent| {
            let is_whole = |term: &Term| {
                term.atom.is_polyhedral() || matches!(&term.atom, Atom::Powers(Powers(own)) if own[..] == [4.0])
            };
            let is_defined_beyond =
                agent.nonlinear.is_none() || agent.formula().is_some_and(|formula| formula.all_terms().all(is_whole));
            is_defined_beyond && agent.constraints.is_none() && !(0..agent.size()).any(|index| agent.is_open(index))
        };
        if primal.variable_count() != 2 || !primal.agents.iter().all(is_drawable) {
            return Ok(None);
        }
        let (lower, upper) = (primal.lower(), primal.upper());
        // The box's corners and the middles of its sides, each with its outward normal.
        let normals = [-1.0, 0.0, 1.0]
            .into_iter()
            .flat_map(|x| [-1.0, 0.0, 1.0].map(|y| Spot { x, y }))
            .filter(|normal| *normal != Spot::default());
        let gradient = |normal: Spot| {
            let along = |index: usize, side: f64| 0.5 * ((1.0 - side) * lower[index] + (1.0 + side) * upper[index]);
            let point = [along(0, normal.x), along(1, normal.y)];
            let parts: Vec<f64> = primal.parts().flat_map(|(agent, span)| agent.gradient(&point[span])).collect();
            Spot { x: parts[0], y: parts[1] }
        };
        let window = Window::round(&normals.clone().map(gradient).collect::<Vec<_>>(), 0.6);
        let far = (window.high.x - window.low.x) + (window.high.y - window.low.y) + window.low.x.hypot(window.low.y);
        let onward = |from: Spot, direction: Spot, reach: f64| Spot {
            x: from.x + reach * direction.x,
            y: from.y + reach * direction.y,
        };
        let rays = normals
            .map(|normal| Segment { from: gradient(normal), to: onward(gradient(normal), normal, far) })
            .collect();
        let range = (problem.multiplier_count() == 1).then(|| {
            let row = primal.prices(&[1.0]);
            let (direction, reach) = (Spot { x: row[0], y: row[1] }, far / row[0].hypot(row[1]));
            Segment { from: onward(Spot::default(), direction, -reach), to: onward(Spot::default(), direction, reach) }
        });
        let mut oracle = Oracle::new(primal);
        Ok(Some(Self { field: Field::sample(window, SIDE, SIDE, budget, |spot| oracle.at(spot))?, rays, range }))
    }
}
