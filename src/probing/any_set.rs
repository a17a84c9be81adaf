//! The corner ȳ of sets that are no boxes: what the agents answer to α·s̄ as α grows.

use rayon::prelude::*;

use super::corner;
use super::entry::Line;
use super::ray::{self, Found, NoRay};
use crate::agents::corner::is_kept;
use crate::agents::solvers::LocalSolver;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::seeded::Seeded;
use crate::base::text::quoted;
use crate::base::vector::norm;
use crate::messages::setup::Ray;
use crate::model::agent::Agent;
use crate::model::primal::Primal;

const MOST_ROUNDS: usize = 40;
const RANDOM_STARTS: u64 = 4;

/// Past this many variables, only the first direction is tried.
const MANY_VARIABLES: usize = 5_000;

/// `guess` is a corner of the agents' boxes, which gives the first direction to try.
pub fn find(primal: &Primal, guess: Vec<f64>, budget: &Budget) -> Result<Found> {
    let first = primal.coupling.ray_slope(&guess);
    let random = (0..RANDOM_STARTS).map(|stream| Seeded::new(0, stream).direction(first.len()));
    let directions =
        [first.clone(), first.iter().map(|entry| -entry).collect()].into_iter().chain(random).map(|mut direction| {
            primal.coupling.confine(&mut direction);
            direction
        });
    let mut first_failure = None;
    for direction in directions.filter(|direction| norm(direction) > 0.0).take(if guess.len() > MANY_VARIABLES {
        1
    } else {
        usize::MAX
    }) {
        budget.reached("finding the ray", 0, 1)?;
        let mut corner = guess.clone();
        match climb(primal, direction, &mut corner, budget) {
            Ok(ray) => return Ok((corner, Ok(ray))),
            Err(cause) => _ = first_failure.get_or_insert((corner, Err(cause))),
        }
    }
    Ok(first_failure.unwrap_or((guess, Err(NoRay::FeasibleCorner))))
}

/// Repeats s̄ ← Aȳ − b until it stands still. Each round raises ‖s̄‖.
fn climb(primal: &Primal, mut slope: Vec<f64>, corner: &mut Vec<f64>, budget: &Budget) -> Result<Ray, NoRay> {
    let mut cause = NoRay::Unsettled;
    for round in (0..MOST_ROUNDS).take_while(|_| !budget.has_ended()) {
        let outward = corner::outward(primal, &slope);
        let answer = |index: usize| {
            let agent = &primal.agents[index];
            let span = primal.span(index);
            far_answer(agent, &outward[span.clone()], (round > 0).then(|| &corner[span])).ok_or(index)
        };
        let answers: Vec<_> = (0..primal.agents.len()).into_par_iter().map(answer).collect();
        let answers: Vec<Vec<f64>> = answers
            .into_iter()
            .collect::<Result<_, _>>()
            .map_err(|index| NoRay::NeverRests { agent: primal.describe_agent(index) })?;
        let stands_still = std::mem::replace(corner, answers.concat()) == *corner && round > 0;
        slope = primal.coupling.ray_slope(corner);
        if norm(&slope) <= 1e-9 * norm(corner) {
            return Err(NoRay::FeasibleCorner);
        }
        let overloaded = overloaded_row(primal, corner, &slope)
            .map(|row| NoRay::LeavesTheLine { row: quoted(&primal.names.row(row)) });
        match overloaded {
            Some(overload) if stands_still || round >= 2 && corner.len() > MANY_VARIABLES => return Err(overload),
            None if stands_still => {
                return ray::through(primal, corner, vec![0.0; slope.len()]).ok_or(NoRay::Unsettled);
            }
            other => cause = other.unwrap_or(NoRay::Unsettled),
        }
    }
    Err(cause)
}

/// A row that the corner breaks, on the side that the ray does not price.
fn overloaded_row(primal: &Primal, corner: &[f64], slope: &[f64]) -> Option<usize> {
    let actual = primal.slope(corner, slope);
    let noise = 1e-9 * norm(slope);
    (0..slope.len()).find(|&row| (actual[row] - slope[row]).abs() > noise)
}

/// The answer at which a hundred times the price changes nothing. It is `known`, if that is as good.
fn far_answer(agent: &Agent, outward: &[f64], known: Option<&[f64]>) -> Option<Vec<f64>> {
    let start = known.map_or_else(|| agent.starting_point(), <[f64]>::to_vec);
    let usual = Line { agent, corner: &start, prices: &[], outward }.usual_alpha();
    let mut solver = LocalSolver::new(agent, &start);
    let mut last: Option<Vec<f64>> = None;
    for multiple in [1e1, 1e3, 1e5, 1e7] {
        let prices: Vec<f64> = outward.iter().map(|push| multiple * usual * push).collect();
        let answer = solver.answer(agent, &prices)?;
        let is_kept = |corner: &&[f64]| is_kept(agent, &prices, &answer, corner);
        if let Some(resting) = last.as_deref().filter(is_kept) {
            return Some(known.filter(is_kept).unwrap_or(resting).to_vec());
        }
        last = Some(answer);
    }
    None
}
