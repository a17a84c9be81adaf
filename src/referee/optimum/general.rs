//! Any coupling and any cost: Clarabel solves the whole cone programme, and Newton steps polish what it finds.

use std::sync::Arc;

use super::check::{Checker, proves_infeasible, proves_unbounded};
use super::solution::{Candidate, Optimum};
use super::step::{self, Form, Step};
use super::units::{Guess, Units};
use crate::agents::solvers::newton::inside_the_domain;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::tolerance::REFEREE_MEETS;
use crate::base::vector::{dot, largest_magnitude, set_along};
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;
use crate::model::rows::dual_kind::DualKind;

/// A doubt below this share of the terms of p* ends the search.
const SETTLED: f64 = 1e-12;

/// Above this share, the cone programme is solved again in the units of what it found.
const ROUGH: f64 = 1e-6;
const MOST_RESCALINGS: usize = 3;

/// Newton's method gains only a factor of 2/3 a step on y⁴, and a box may be 1e30 wide.
const MOST_STEPS: u64 = 300;

/// Wider units are tried in turn when a step gains nothing.
const ZOOMS: [f64; 3] = [1.0, 1e4, 1e8];

/// A point that violates a row by more than this share is no answer at all.
const UNMET: f64 = 1e-5;

/// With more numbers than this a solve takes a noticeable time, so an optimum that is trusted is polished only once.
const LARGE: usize = 3_000;

/// It is not polished at all if its doubt is below this share of p*.
const FINE: f64 = 1e-11;

struct Search<'a> {
    primal: &'a Primal,
    rows: Vec<SparseRow>,
    checker: Checker<'a>,
    budget: &'a Budget,
    is_large: bool,
}

pub fn solve(primal: &Arc<Primal>, dual_kind: DualKind, budget: &Budget) -> Result<Optimum> {
    let rows = primal.coupling.to_rows();
    let start = Candidate {
        point: primal.agents.iter().flat_map(inside_the_domain).collect(),
        multipliers: vec![0.0; rows.len()],
    };
    let numbers =
        rows.iter().map(|row| row.entries.len()).chain(primal.agents.iter().map(Agent::number_count)).sum::<usize>();
    let checker = Checker::new(primal, dual_kind, budget.clone());
    let mut search = Search { primal, rows, checker, budget, is_large: numbers > LARGE };
    let mut best: Option<Optimum> = None;
    // Whoever states a large problem has mostly scaled it for a solver already.
    let guesses = if search.is_large {
        [Guess::AsStated, Guess::Reach, Guess::Rows]
    } else {
        [Guess::Reach, Guess::Rows, Guess::AsStated]
    };
    for guess in guesses {
        let units = Units::guessed(guess, primal, &search.rows, &start.point);
        match search.step(&start, &units, Form::Cones)? {
            Step::To(first) => {
                let found = search.refine(first)?;
                if dual_kind == DualKind::Unbounded || !found.is_trusted() {
                    // A cost such as −log y leads outwards, and never settles.
                    let travelled: Vec<f64> =
                        found.point.iter().zip(&start.point).map(|(to, from)| to - from).collect();
                    search.refuse_if_unbounded(&found.point, &travelled)?;
                }
                if best.as_ref().is_none_or(|best| is_better(&found, best)) {
                    best = Some(found);
                }
            }
            Step::Infeasible(weights) => {
                // An interior point leaves a trace of weight on rows that play no part, which an open bound would make infinite.
                let largest = largest_magnitude(weights.iter().copied());
                let above = |share: f64| {
                    Vec::from_iter(weights.iter().map(|&own| if own.abs() > share * largest { own } else { 0.0 }))
                };
                require!(
                    ![0.0, 1e-9, 1e-5].into_iter().any(|share| proves_infeasible(primal, &search.rows, &above(share))),
                    "the problem is infeasible: no point within the agents' own sets meets every row"
                );
            }
            Step::Unbounded(direction) => search.refuse_if_unbounded(&start.point, &direction)?,
            Step::Lost => {}
        }
        if best.as_ref().is_some_and(|best| best.violation <= REFEREE_MEETS && best.is_trusted()) {
            break;
        }
    }
    // A cost that falls without end can hide from the solver that no point meets the rows.
    let has_a_cost = primal.agents.iter().any(|agent| *agent != agent.without_cost());
    if has_a_cost
        && best.as_ref().is_none_or(|best| best.violation > UNMET)
        && let Err(proof @ Error::Input(_)) = search.find_any_point()
    {
        return Err(proof);
    }
    best.filter(|best| best.violation <= UNMET && best.value.is_finite()).ok_or_else(|| {
        Error::Failure(
            "the central solver found neither a point that meets every row nor a proof that there is none; \
             the rows may miss each other by a hair, or allow no point at which every cost is defined"
                .into(),
        )
    })
}

fn is_better(found: &Optimum, best: &Optimum) -> bool {
    if found.value.is_finite() != best.value.is_finite() {
        found.value.is_finite()
    } else if found.violation.max(best.violation) > REFEREE_MEETS {
        found.violation < best.violation
    } else {
        found.doubt < best.doubt
    }
}

impl Search<'_> {
    fn step(&self, centre: &Candidate, units: &Units, form: Form) -> Result<Step> {
        let step = step::from(centre, self.primal, &self.rows, units, form, self.budget);
        if self.budget.has_ended() { Err(Error::Cancelled) } else { Ok(step) }
    }

    fn find_any_point(&self) -> Result<Optimum> {
        let costless = Arc::new(self.primal.with_agents(|agent, _| agent.without_cost()));
        solve(&costless, DualKind::Unbounded, self.budget)
    }

    /// A direction proves nothing until some point meets the rows.
    fn refuse_if_unbounded(&self, from: &[f64], direction: &[f64]) -> Result<()> {
        let Some(variable) = proves_unbounded(self.primal, &self.rows, from, direction) else { return Ok(()) };
        if self.find_any_point()?.violation > REFEREE_MEETS {
            return Ok(());
        }
        Err(bad_input!(
            "the problem is unbounded: from any point that meets the rows, the objective improves without end as {} {}; give it a bound",
            self.primal.describe_variable(variable),
            if direction[variable] > 0.0 { "rises" } else { "falls" }
        ))
    }

    fn refine(&mut self, first: Candidate) -> Result<Optimum> {
        let agents = &self.primal.agents;
        let is_quadratic = agents.iter().all(|agent| agent.nonlinear.is_none() && agent.convex_rows().is_empty());
        let has_cones = agents.iter().all(Agent::has_cones);
        let mut best = self.checker.examine(first);
        for _ in (0..MOST_RESCALINGS).filter(|_| !is_quadratic && has_cones) {
            if best.doubt <= ROUGH * best.magnitude && best.doubt.is_finite() {
                break;
            }
            let Step::To(next) = self.step(&best.candidate(), &Units::sized(&best.point, self.primal), Form::Cones)?
            else {
                break;
            };
            let found = self.checker.examine(next);
            if !is_better(&found, &best) && found.value >= best.value {
                break;
            }
            best = found;
        }
        // The model of a quadratic is exact, so a step that gains nothing will not be followed by one that does.
        let patience = if is_quadratic { ZOOMS.len() } else { 4 * ZOOMS.len() };
        let (mut current, mut idle) = (best.clone(), 0);
        for steps in 0..MOST_STEPS {
            let is_fine = steps > 0 || best.doubt <= FINE * best.value.abs();
            let is_enough = self.is_large && has_cones && is_fine && best.is_trusted();
            if idle >= patience
                || (best.violation <= REFEREE_MEETS
                    && (is_enough || best.doubt <= (SETTLED * best.magnitude).max(1e-30))
                    && best.doubt.is_finite())
            {
                break;
            }
            self.budget.reached("finding p*", steps, MOST_STEPS)?;
            let units = Units::round(&current, self.primal, ZOOMS[idle % ZOOMS.len()]);
            let Step::To(mut next) = self.step(&current.candidate(), &units, Form::Model)? else {
                idle += 1;
                continue;
            };
            if !is_quadratic && (current.violation <= UNMET || !self.primal.value(&next.point).is_finite()) {
                shorten(&mut next, &current.point, self.primal);
            }
            let found = self.checker.examine(next);
            let has_fallen = !is_quadratic && current.value - found.value > 1e-3 * found.magnitude;
            let has_gained = found.doubt < 0.9 * best.doubt
                || (best.violation > REFEREE_MEETS && found.violation < 0.5 * best.violation);
            idle = if (has_gained && (!is_quadratic || is_better(&found, &best))) || has_fallen { 0 } else { idle + 1 };
            if is_better(&found, &best) {
                best = found.clone();
            }
            current = if is_quadratic || !found.value.is_finite() { best.clone() } else { found };
        }
        Ok(best)
    }
}

/// Halves the step for as long as that lowers the Lagrangian by more than rounding.
fn shorten(next: &mut Candidate, from: &[f64], primal: &Primal) {
    let lagrangian = |point: &[f64]| {
        let has_slopes = primal
            .parts()
            .filter(|(agent, _)| agent.formula().is_some())
            .all(|(agent, span)| agent.gradient(&point[span]).iter().all(|slope| slope.is_finite()));
        if has_slopes {
            primal.value(point) - dot(&next.multipliers, &primal.slope(point, &next.multipliers))
        } else {
            f64::INFINITY
        }
    };
    let mut height = lagrangian(&next.point);
    let change: Vec<f64> = next.point.iter().zip(from).map(|(to, from)| to - from).collect();
    let mut shorter = from.to_vec();
    for halvings in 0..200 {
        set_along(&mut shorter, from, if halvings == 0 { 0.999 } else { 0.5f64.powi(halvings) }, &change);
        let there = lagrangian(&shorter);
        if height.is_finite() && there >= height - 1e-13 * height.abs() {
            return;
        }
        height = there;
        next.point.copy_from_slice(&shorter);
    }
}
