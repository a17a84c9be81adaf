//! Any other cost or set: Newton steps on the active set, with each curved row replaced by its tangent.
//!
//! From the last answer this takes a few steps, and ends at the last bit. Where it does not settle, the cone programme
//! finds a better place to start from.

use std::collections::VecDeque;
use std::sync::Arc;

use ndarray::{Array2, ArrayView1};

use super::cone;
use super::solver::{Solved, Solver};
use crate::agents::active_set::ActiveSet;
use crate::base::budget::{Budget, Unfinished};
use crate::base::cholesky::Cholesky;
use crate::base::hessian::Hessian;
use crate::base::seeded::Seeded;
use crate::base::sparse::{magnitude, product};
use crate::base::tolerance::{EXACT_ROW, REFEREE_MEETS, RUNAWAY};
use crate::base::vector::{add_scaled, dot, largest_magnitude, sum_pairs};
use crate::formula::expression::Expression;
use crate::model::agent::Agent;
use crate::model::epigraph::{Derivatives, Epigraph};
use crate::model::rows::coupling::SparseRow;

const MOST_STEPS: usize = 60;
const MANY_VARIABLES: usize = 32;

/// Where there is no cone programme to fall back on.
const MOST_STEPS_ALONE: usize = 1_000;

/// A step that promises less than this share of the cost's terms is the last.
const SETTLED: f64 = 1e-14;

/// But not while the slope that is left could gain this share, as it can beside a pole.
const STEEP: f64 = 1e-6;

/// A cost's terms count as at least this share of their size at the start, so that a cost of 0 has a scale.
const LEAST_TERMS: f64 = 1e-12;
/// A norm below this share of the point's size has no tangent. Below the second, Newton's step is tiny in any case.
const AT_AN_APEX: f64 = 1e-12;
const BESIDE_AN_APEX: f64 = 1e-5;
/// This share of a slope, over the variable's reach, is added to its curvature. It keeps a flat direction's step finite.
const DAMPING: f64 = 1e-9;
/// A step must gain this share of its promise (Armijo, 1966).
const SUFFICIENT: f64 = 1e-4;
/// A point that misses a linear row by this share of its terms takes any step that mends it.
const MISSED_ROW: f64 = 1e-10;
/// A target that misses a curved row by this share of its terms is cut off. The second holds after a short step.
const CUT_OFF: f64 = 1e-3;
const CUT_OFF_IF_SHORT: f64 = 1e-13;

#[derive(Debug, Clone)]
struct Newton {
    epigraph: Arc<Epigraph>,
    point: Vec<f64>,
    /// The cost there, which is kept since it may be a sum over many rows of data.
    cost: f64,
    /// The least size that the cost's terms are taken to have.
    least_terms: f64,
    /// Each curved row's multiplier.
    weights: Vec<f64>,
    /// Earlier tangents, each with its row. They hold everywhere, and they meet where a norm has no tangent.
    cuts: VecDeque<(usize, SparseRow)>,
    /// Kept from step to step if no row is curved.
    active_set: Option<ActiveSet>,
}

/// The minimum of the cost's quadratic model.
struct Proposal {
    target: Vec<f64>,
    /// What the cost should fall by, to first order.
    promise: f64,
    /// What the slope that is left at the present point could gain within the box.
    steepness: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Progress {
    Settled,
    /// No step gains anything.
    Stuck,
    OutOfSteps,
}

pub fn for_agent(agent: &Agent, near: &[f64]) -> Box<dyn Solver> {
    let epigraph = Arc::new(Epigraph::of(agent));
    let point = if agent.formula().is_some() { agent.starting_point() } else { near.to_vec() };
    Box::new(Newton {
        weights: vec![0.0; epigraph.curved.len()],
        epigraph,
        cost: agent.value(&point),
        least_terms: LEAST_TERMS * agent.magnitude(&agent.starting_point()).min(1.0),
        point,
        cuts: VecDeque::new(),
        active_set: None,
    })
}

impl Solver for Newton {
    fn solve(&mut self, agent: &Agent, prices: &[f64], answer: &mut [f64], budget: &Budget) -> Solved {
        if !self.cost.is_finite() {
            self.move_to(agent, inside_the_domain(agent));
        }
        let outcome =
            self.iterate(agent, prices, if agent.has_cones() { MOST_STEPS } else { MOST_STEPS_ALONE }, budget)?;
        if (outcome != Progress::Settled || self.is_beside_an_apex(agent)) && agent.has_cones() {
            let near = if self.point.iter().all(|value| value.abs() < RUNAWAY) {
                self.point.clone()
            } else {
                agent.starting_point()
            };
            let before = self.point.clone();
            let of_the_cones = cone::minimiser(agent, prices, &near, budget)?;
            self.move_to(agent, of_the_cones.clone());
            if self.iterate(agent, prices, MOST_STEPS / 3, budget)? != Progress::Settled {
                let candidates = [of_the_cones, before, self.point.clone()].into_iter();
                let lowest = candidates.min_by(|a, b| height(agent, prices, a).total_cmp(&height(agent, prices, b)));
                self.move_to(agent, lowest.unwrap_or_default());
            }
        } else if outcome == Progress::OutOfSteps {
            return Err(Unfinished::WorkLimit);
        }
        answer.copy_from_slice(&self.point);
        if self.cost.is_finite() { Ok(self.cost) } else { Err(Unfinished::WorkLimit) }
    }
}

/// The cost less prices·y, or +∞ outside the agent's set.
fn height(agent: &Agent, prices: &[f64], point: &[f64]) -> f64 {
    if agent.violation(point) <= REFEREE_MEETS { agent.value(point) - dot(prices, point) } else { f64::INFINITY }
}

/// By how much the point misses the agent's curved rows in all. It is +∞ where one is not defined.
fn total_excess(agent: &Agent, point: &[f64]) -> f64 {
    let values = agent.convex_rows().iter().map(|row| row.value(point));
    values.map(|value| if value.is_nan() { f64::INFINITY } else { value.max(0.0) }).sum()
}

/// A point at which the cost is finite, if a short search finds one.
pub fn inside_the_domain(agent: &Agent) -> Vec<f64> {
    const ATTEMPTS: usize = 300;
    let start = agent.starting_point();
    let mut random = Seeded::new(0, 0);
    let mut point = start.clone();
    for attempt in 0..ATTEMPTS {
        let reach = if attempt == 0 { 0.0 } else { libm::pow(10.0, random.between(-1.0, 4.0)) };
        for (index, value) in point.iter_mut().enumerate() {
            let low = (start[index] - reach).max(agent.lower[index]);
            let high = (start[index] + reach).min(agent.upper[index]);
            *value = random.between(low, high);
        }
        if agent.value(&point).is_finite() {
            return point;
        }
    }
    start
}

/// The tangent of formula ≤ 0 at this point.
pub fn tangent(formula: &Expression, point: &[f64]) -> Option<SparseRow> {
    let entries = formula.gradient(point);
    let upper = product(&entries, point) - formula.value(point);
    (upper.is_finite() && !entries.is_empty()).then_some(SparseRow { entries, lower: f64::NEG_INFINITY, upper })
}

impl Newton {
    fn move_to(&mut self, agent: &Agent, point: Vec<f64>) {
        self.cost = agent.value(&point);
        self.point = point;
    }

    /// A norm curves so sharply there that Newton's step is tiny, whether or not the minimum is near.
    fn is_beside_an_apex(&self, agent: &Agent) -> bool {
        if self.epigraph.curved.iter().all(|row| row.norm.is_none()) {
            return false;
        }
        let here = self.epigraph.complete(&self.point);
        let size = largest_magnitude(here.iter().copied()).max(agent.span(0, 0.0).min(1.0));
        self.epigraph.curved.iter().filter_map(|row| row.norm).any(|height| here[height] <= BESIDE_AN_APEX * size)
    }

    fn iterate(
        &mut self,
        agent: &Agent,
        prices: &[f64],
        most_steps: usize,
        budget: &Budget,
    ) -> Result<Progress, Unfinished> {
        let size = agent.size();
        let mut has_moved_in = false;
        let mut last_promise = f64::INFINITY;
        for step in 1..=most_steps {
            if step > 3
                && let Some(ending) = budget.ending()
            {
                return Err(Unfinished::Ended(ending));
            }
            let here = self.epigraph.complete(&self.point);
            let Some(Proposal { target, promise, steepness }) = self.propose(agent, prices, &here, budget) else {
                // On the edge of the domain there is no slope, so it moves in.
                let inside = inside_the_domain(agent);
                if has_moved_in || self.point == inside {
                    return Ok(Progress::Stuck);
                }
                let nearer =
                    self.point.iter().zip(inside).map(|(edge, inside)| edge + 0.01 * (inside - edge)).collect();
                self.move_to(agent, nearer);
                has_moved_in = true;
                continue;
            };
            let terms = agent.magnitude_given(&self.point, || self.cost)
                + sum_pairs(prices, &self.point, |price, value| (price * value).abs());
            let noise = SETTLED * (terms + self.least_terms);
            let is_inside = agent.violation(&self.point) <= EXACT_ROW;
            if promise.abs() <= noise && is_inside && steepness <= STEEP / SETTLED * noise {
                let last = &target[..size];
                let cost = agent.value(&target[..size]);
                if agent.violation(last) <= EXACT_ROW
                    && cost - dot(prices, last) <= self.cost - dot(prices, &self.point) + 10.0 * noise
                {
                    self.point.copy_from_slice(last);
                    self.cost = cost;
                }
                return Ok(Progress::Settled);
            }
            let is_closing_in = promise.abs() < 0.25 * last_promise;
            last_promise = promise.abs().min(last_promise);
            let length = self.search(agent, prices, &target[..size], promise, noise, is_closing_in);
            let has_new_cuts = self.cut_off(&target, length < 1.0);
            if length == 0.0 && !has_new_cuts {
                return Ok(Progress::Stuck);
            }
        }
        Ok(Progress::OutOfSteps)
    }

    fn propose(&mut self, agent: &Agent, prices: &[f64], here: &[f64], budget: &Budget) -> Option<Proposal> {
        let epigraph = Arc::clone(&self.epigraph);
        let mut derivatives = Derivatives::at(agent, &epigraph, here);
        let mut tangents: Vec<(usize, SparseRow)> = self.cuts.iter().cloned().collect();
        let least_norm = AT_AN_APEX * largest_magnitude(here.iter().copied()).max(agent.span(0, 0.0).min(1.0));
        for (index, row) in epigraph
            .curved
            .iter()
            .enumerate()
            .filter(|(_, row)| row.norm.is_none_or(|height| here[height] > least_norm))
        {
            tangents.extend(tangent(&row.formula, here).map(|tangent| (index, tangent)));
            if self.weights[index] > 0.0 {
                row.formula.add_hessian(here, self.weights[index], &mut derivatives.hessian);
            }
        }
        if !derivatives.are_finite() {
            return None;
        }
        let Derivatives { mut gradient, mut hessian } = derivatives;
        add_scaled(&mut gradient, -1.0, prices);
        for index in 0..agent.size() {
            let reach = agent.span(index, here[index]).min(1e6 * (1.0 + here[index].abs())).max(f64::MIN_POSITIVE);
            hessian[[index, index]] =
                hessian[[index, index]].max(0.0) + DAMPING * (gradient[index].abs() + prices[index].abs()) / reach;
        }
        let target = match self.free_minimum(agent, here, &gradient, &hessian) {
            Some(target) => target,
            None => self.constrained_minimum(here, &gradient, &hessian, &tangents, budget)?,
        };
        let step = &ArrayView1::from(&target) - &ArrayView1::from(here);
        let left = hessian.dot(&step);
        let mut steepness = 0.0;
        for index in 0..agent.size() {
            let room =
                if left[index] > 0.0 { agent.upper[index] - here[index] } else { here[index] - agent.lower[index] };
            steepness += left[index].abs() * room.min(1.0 + here[index].abs());
        }
        Some(Proposal { promise: -step.dot(&ArrayView1::from(&gradient)), steepness, target })
    }

    /// With many variables, one factorisation is far cheaper than freeing them one by one. `None` if a bound or a row matters.
    fn free_minimum(&self, agent: &Agent, here: &[f64], gradient: &[f64], hessian: &Array2<f64>) -> Option<Vec<f64>> {
        if agent.size() < MANY_VARIABLES
            || agent.constraints.is_some()
            || !self.epigraph.rows.is_empty()
            || here.len() > agent.size()
        {
            return None;
        }
        let mut step = gradient.to_vec();
        Cholesky::of(hessian)?.solve(&mut step);
        let target: Vec<f64> = here.iter().zip(step).map(|(value, step)| value - step).collect();
        let is_inside =
            (0..target.len()).all(|index| (agent.lower[index]..=agent.upper[index]).contains(&target[index]));
        is_inside.then_some(target)
    }

    fn constrained_minimum(
        &mut self,
        here: &[f64],
        gradient: &[f64],
        hessian: &Array2<f64>,
        tangents: &[(usize, SparseRow)],
        budget: &Budget,
    ) -> Option<Vec<f64>> {
        let epigraph = Arc::clone(&self.epigraph);
        let mut active_set = self.active_set.take().unwrap_or_else(|| {
            let mut rows = epigraph.rows.clone();
            rows.extend(tangents.iter().map(|(_, tangent)| tangent.clone()));
            ActiveSet::new([&epigraph.lower, &epigraph.upper], &rows, here)
        });
        active_set.set_hessian(&Hessian::Dense(hessian.clone()), here);
        active_set.minimise(gradient, budget).ok()?;
        let mut target = here.to_vec();
        active_set.point(&mut target);
        if epigraph.curved.is_empty() {
            self.active_set = Some(active_set);
        } else {
            self.weights.fill(0.0);
            for ((index, _), multiplier) in tangents.iter().zip(&active_set.row_multipliers()[epigraph.rows.len()..]) {
                self.weights[*index] += (-multiplier).max(0.0);
            }
        }
        Some(target)
    }

    /// Moves towards the target for as long as that gains a share of the promise, and returns how far it got.
    fn search(
        &mut self,
        agent: &Agent,
        prices: &[f64],
        target: &[f64],
        promise: f64,
        noise: f64,
        is_closing_in: bool,
    ) -> f64 {
        let from = self.point.clone();
        // A point that misses a linear row is no match for one that meets them all.
        let misses_a_row = agent.rows().iter().any(|row| row.miss(&from) > MISSED_ROW * magnitude(&row.entries, &from));
        // The merit of a point is its cost less prices·y, with a penalty for the curved rows that it misses.
        let penalty = 2.0 * self.weights.iter().sum::<f64>();
        let penalty_here = penalty * total_excess(agent, &from);
        let height = self.cost - dot(prices, &from) + penalty_here;
        let promise = promise + penalty_here;
        // Along a curved row a good step can rise a little, and the next one makes that up (Maratos, 1978).
        let allowance = if is_closing_in && !self.epigraph.curved.is_empty() { 4.0 * promise.abs() } else { 0.0 };
        let lengths = [1.0, 0.99].into_iter().chain((1..60).map(|halvings| 0.5f64.powi(halvings)));
        for length in lengths {
            let point: Vec<f64> = if length == 1.0 {
                target.to_vec()
            } else {
                from.iter().zip(target).map(|(from, to)| from + length * (to - from)).collect()
            };
            let allowed = height - SUFFICIENT * length * promise + noise + if length == 1.0 { allowance } else { 0.0 };
            let cost = agent.value(&point);
            let there = cost - dot(prices, &point) + penalty * total_excess(agent, &point);
            if point == from || (length < 1.0 && length * promise.abs() < noise && height.is_finite()) {
                break;
            } else if there.is_finite()
                && (there <= allowed || misses_a_row || !height.is_finite())
                && (agent.formula().is_none() || agent.gradient(&point).iter().all(|slope| slope.is_finite()))
            {
                self.point = point;
                self.cost = cost;
                return length;
            }
        }
        0.0
    }

    /// Adds the tangents that part the target from the curved rows that it misses. Returns whether there were any.
    fn cut_off(&mut self, target: &[f64], has_fallen_short: bool) -> bool {
        let mut has_new_cuts = false;
        for (index, row) in self.epigraph.curved.iter().enumerate() {
            let excess = row.formula.value(target);
            let size = row.formula.magnitude(target);
            let is_wanted = excess > size * if has_fallen_short { CUT_OFF_IF_SHORT } else { CUT_OFF };
            if is_wanted && let Some(tangent) = tangent(&row.formula, target) {
                if self.cuts.len() >= 2 * self.epigraph.size() + 4 {
                    self.cuts.pop_front();
                }
                self.cuts.push_back((index, tangent));
                has_new_cuts = true;
            }
        }
        has_new_cuts
    }
}
