//! Dantzig and Wolfe's master programme: the cheapest mixture of the agents' answers that meets the priced rows.
//!
//! It is solved in its dual form, where each answer is a cut on g, because `microlp` can add a row and stay warm.

use std::sync::Arc;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, SolveOutcome, Variable};
use rayon::prelude::*;

use crate::agents::active_set::NoMinimum;
use crate::agents::solvers::integer::IntegerSolver;
use crate::base::budget::{Budget, Unfinished};
use crate::base::error::{Error, Result, bad_input};
use crate::base::sparse::{Entry, product};
use crate::base::tolerance::{REFEREE_MEETS, SUM_ROUNDING};
use crate::base::vector::{add_scaled, dot, largest_magnitude, sum_pairs, usual_magnitude};
use crate::formula::interval::Interval;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{SparseRow, loads};

/// Prices are first tried this far towards the best so far, which steadies them (Wentges, 1997).
const SMOOTHING: [f64; 3] = [0.8, 0.4, 0.0];

/// λ stays in a box round the best so far (Marsten and others, 1975). Its first width is this share of a usual price.
const FIRST_WIDTH: f64 = 0.01;
/// d* needs exact answers, so an agent may take this many times its usual nodes.
const PATIENCE: u64 = 8;

const MOST_BOXES: u64 = 60;
const MOST_ROUNDS: usize = 20_000;

/// One answer of one agent.
#[derive(Clone)]
struct Cut {
    agent: usize,
    answer: Vec<f64>,
    cost: f64,
    /// Aᵢy, by row.
    loads: Vec<Entry>,
}

#[derive(Clone)]
pub struct Master<'a> {
    primal: &'a Primal,
    rows: Arc<[SparseRow]>,
    columns: Arc<[Vec<Entry>]>,
    solvers: Vec<IntegerSolver>,
    cuts: Vec<Cut>,
    /// The bounds of y at this node of a search.
    pub ranges: Vec<Interval>,
    /// The λ with the best g so far, and that g.
    pub centre: Vec<f64>,
    pub bound: f64,
    /// A bound of this much ends a solve.
    pub cutoff: f64,
    /// About the multiply-adds of the last solve.
    pub work: usize,
    budget: &'a Budget,
}

pub enum Node {
    /// With a mixture that meets the rows at the cost of the bound.
    Solved(Vec<f64>),
    CutOff,
    Infeasible,
}

/// The model of g within one box.
struct Model {
    solution: Solution,
    /// Each row's multiplier is the sum of these.
    multipliers: Vec<Vec<Variable>>,
    /// Each agent's part of g.
    heights: Vec<Variable>,
}

fn lost() -> Error {
    Error::Failure("the search for d* has not settled".into())
}

fn solved(outcome: Result<SolveOutcome, microlp::Error>) -> Result<Solution> {
    outcome.ok().and_then(|outcome| outcome.into_solution().ok()).ok_or_else(lost)
}

impl Cut {
    fn terms(&self, multipliers: &[Vec<Variable>], heights: &[Variable]) -> Vec<(Variable, f64)> {
        let of_load = |load: &Entry| Vec::from_iter(multipliers[load.column].iter().map(|own| (*own, load.value)));
        self.loads.iter().flat_map(of_load).chain([(heights[self.agent], 1.0)]).collect()
    }
}

impl<'a> Master<'a> {
    /// The search for λ* begins at `multipliers`.
    pub fn new(primal: &'a Primal, multipliers: &[f64], budget: &'a Budget) -> Self {
        Self {
            primal,
            rows: primal.coupling.to_rows().into(),
            columns: primal.coupling.to_columns(primal.variable_count()).into(),
            solvers: primal.agents.iter().map(IntegerSolver::new).collect(),
            cuts: Vec::new(),
            ranges: Interval::of_box(&primal.lower(), &primal.upper()),
            centre: multipliers.into(),
            bound: f64::NEG_INFINITY,
            cutoff: f64::INFINITY,
            work: 0,
            budget,
        }
    }

    /// Narrows one variable, and drops the answers that lie outside.
    pub fn restrict(&mut self, variable: usize, range: Interval) {
        self.ranges[variable] = range;
        let owner = self.primal.offsets.partition_point(|start| *start <= variable) - 1;
        let (mut agent, span) = (self.primal.agents[owner].without_cost(), self.primal.span(owner));
        for (own, range) in self.ranges[span.clone()].iter().enumerate() {
            (agent.lower[own], agent.upper[own]) = (range.low, range.high);
        }
        self.solvers[owner] = IntegerSolver::new(&agent);
        self.cuts.retain(|cut| cut.agent != owner || range.contains(cut.answer[variable - span.start]));
    }

    pub fn solve(&mut self) -> Result<Node> {
        self.work = 0;
        match self.widen_until_met() {
            Err(Error::Input(_)) => Ok(Node::Infeasible),
            node => node,
        }
    }

    /// An [`Error::Input`] says that there is no mixture.
    fn widen_until_met(&mut self) -> Result<Node> {
        let first = self.price(self.centre.clone())?;
        self.cuts.extend(first);
        let costs: Vec<f64> = self.primal.agents.iter().flat_map(|agent| agent.linear.iter().copied()).collect();
        let usual_cost = usual_magnitude(costs.iter().copied());
        let width = |(row, multiplier): (&SparseRow, &f64)| {
            let own = usual_cost / largest_magnitude(row.entries.iter().map(|entry| entry.value));
            FIRST_WIDTH * (multiplier.abs() + if own.is_normal() { own } else { 1.0 })
        };
        let mut widths: Vec<f64> = self.rows.iter().zip(&self.centre).map(width).collect();
        for count in 0..MOST_BOXES {
            let before = self.centre.clone();
            let Some(point) = self.maximise_within(&widths)? else { return Ok(Node::CutOff) };
            // A box that holds λ back shows as a row that is missed, or as a cost above the bound.
            let size = sum_pairs(&costs, &point, |cost, value| (cost * value).abs());
            let rounding = REFEREE_MEETS * (size + usual_cost) + SUM_ROUNDING * self.primal.constant().abs();
            let is_closed = self.primal.value(&point) - self.bound <= rounding;
            if is_closed && self.rows.iter().all(|row| row.is_met(&point, &[], REFEREE_MEETS)) {
                return Ok(Node::Solved(point));
            }
            let direction = self.centre.iter().zip(&before).map(|(after, before)| after - before).collect();
            if count > 3 && self.proves_infeasible(direction)? {
                return Ok(Node::Infeasible);
            }
            widths.iter_mut().for_each(|width| *width *= 4.0);
        }
        Err(lost())
    }

    /// Adds cuts until the model is exact at its own maximum, and returns the mixture there. `None` at the cutoff.
    fn maximise_within(&mut self, widths: &[f64]) -> Result<Option<Vec<f64>>> {
        let middle = self.centre.clone();
        let mut model = self.model(&middle, widths)?;
        for _ in 0..MOST_ROUNDS {
            if self.bound >= self.cutoff {
                return Ok(None);
            }
            let value = |variable: &Variable| model.solution.var_value(*variable);
            let highest: Vec<f64> = model.multipliers.iter().map(|own| own.iter().map(value).sum()).collect();
            let heights: Vec<f64> = model.heights.iter().map(value).collect();
            let noise = 1e-11 * heights.iter().map(|height| height.abs()).sum::<f64>();
            let mut new = Vec::new();
            for smoothing in SMOOTHING {
                if new.is_empty() {
                    new = self.price(
                        highest.iter().zip(&self.centre).map(|(own, best)| own + smoothing * (best - own)).collect(),
                    )?;
                    new.retain(|cut| cut.cost - product(&cut.loads, &highest) < heights[cut.agent] - noise);
                    new.retain(|cut| !self.cuts.iter().any(|old| old.agent == cut.agent && old.answer == cut.answer));
                }
            }
            let weights = model.solution.duals().ok_or_else(lost)?;
            if new.is_empty() {
                return Ok(Some(self.mixture(weights)));
            }
            if self.cuts.len() > 3 * (self.rows.len() + heights.len()) + 200 {
                self.drop_slack_cuts(&highest, &heights);
                self.cuts.extend(new);
                model = self.model(&middle, widths)?;
                continue;
            }
            for cut in new {
                let terms = cut.terms(&model.multipliers, &model.heights);
                model.solution = solved(
                    model.solution.add_constraint(&terms[..], ComparisonOp::Le, cut.cost).map(|(outcome, _)| outcome),
                )?;
                self.cuts.push(cut);
                self.work += self.cuts.len() * self.rows.len() * (1 + self.rows.len().pow(2) / 4_000);
            }
        }
        Err(lost())
    }

    fn model(&self, middle: &[f64], widths: &[f64]) -> Result<Model> {
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let mut multipliers = Vec::new();
        for (index, row) in self.rows.iter().enumerate() {
            let (low, high) = (middle[index] - widths[index], middle[index] + widths[index]);
            // A positive multiplier prices the lower end, and a negative one the upper.
            let parts = if row.is_equality() {
                vec![(row.lower, (low, high))]
            } else {
                vec![(row.lower, (low.max(0.0), high.max(0.0))), (row.upper, (low.min(0.0), high.min(0.0)))]
            };
            let finite = parts.into_iter().filter(|(end, _)| end.is_finite());
            multipliers.push(finite.map(|(end, range)| problem.add_var(end, range)).collect());
        }
        let heights: Vec<Variable> =
            self.solvers.iter().map(|_| problem.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY))).collect();
        for cut in &self.cuts {
            problem.add_constraint(&cut.terms(&multipliers, &heights)[..], ComparisonOp::Le, cut.cost);
        }
        Ok(Model { solution: solved(problem.solve())?, multipliers, heights })
    }

    /// Keeps the two thirds that lie nearest to the model at this λ.
    fn drop_slack_cuts(&mut self, multipliers: &[f64], heights: &[f64]) {
        let slack = |cut: &Cut| cut.cost - product(&cut.loads, multipliers) - heights[cut.agent];
        self.cuts.sort_by(|a, b| slack(a).total_cmp(&slack(b)));
        let tight = self.cuts.partition_point(|cut| slack(cut) <= 1e-9 * (1.0 + cut.cost.abs()));
        self.cuts.truncate(tight.max(2 * self.cuts.len() / 3));
    }

    fn mixture(&self, weights: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; self.columns.len()];
        for (cut, weight) in self.cuts.iter().zip(weights) {
            add_scaled(&mut point[self.primal.span(cut.agent)], weight.max(0.0), &cut.answer);
        }
        point
    }

    /// Has the agents answer λ, which gives a bound.
    fn price(&mut self, mut multipliers: Vec<f64>) -> Result<Vec<Cut>> {
        self.primal.coupling.confine(&mut multipliers);
        let (answers, dual_value) = self.answers(&multipliers, 1.0)?;
        if dual_value > self.bound {
            (self.bound, self.centre) = (dual_value, multipliers);
        }
        let cut = |(agent, answer): (usize, Vec<f64>)| {
            let loads = loads(&self.columns[self.primal.span(agent)], &answer);
            Cut { agent, cost: dot(&self.primal.agents[agent].linear.to_vec(), &answer), answer, loads }
        };
        Ok(answers.into_iter().enumerate().map(cut).collect())
    }

    /// Farkas's lemma: with no costs at all, a g above 0 shows that no mixture meets the rows.
    fn proves_infeasible(&mut self, mut direction: Vec<f64>) -> Result<bool> {
        self.primal.coupling.confine(&mut direction);
        let size: f64 = self.rows.iter().zip(&direction).map(|(row, own)| (own * row.demand()).abs() + own.abs()).sum();
        Ok(self.answers(&direction, 0.0)?.1 > 1e-9 * size)
    }

    /// The answers and g, with the costs multiplied by `weight`.
    fn answers(&mut self, multipliers: &[f64], weight: f64) -> Result<(Vec<Vec<f64>>, f64)> {
        let (primal, budget) = (self.primal, self.budget.clone());
        let prices = primal.prices(multipliers);
        let answer = |(agent, solver): (usize, &mut IntegerSolver)| {
            let own = primal.agents[agent].linear.iter().zip(&prices[primal.span(agent)]);
            let net: Vec<f64> = own.map(|(cost, price)| weight * cost - price).collect();
            let mut answer = vec![0.0; net.len()];
            let bound = solver.minimise_within(PATIENCE * solver.usual_nodes(), &net, &mut answer, &budget)?;
            if bound < dot(&net, &answer) {
                Err(NoMinimum::Unfinished(Unfinished::WorkLimit))
            } else {
                Ok((answer, bound))
            }
        };
        let found: Result<Vec<_>, NoMinimum> = self.solvers.par_iter_mut().enumerate().map(answer).collect();
        if self.budget.has_ended() || budget.has_ended() {
            return Err(Error::Cancelled);
        }
        let found = found.map_err(|cause| match cause {
            NoMinimum::Infeasible => bad_input!("an agent has no answer"),
            _ => Error::Failure("an agent's search has reached its limit of nodes".into()),
        })?;
        self.work += self.solvers.iter().map(|solver| solver.work).sum::<usize>();
        let paid: f64 = self.rows.iter().zip(multipliers).map(|(row, &own)| own * row.target(0.0, own)).sum();
        let constants: f64 = primal.agents.iter().map(|agent| agent.constant).sum();
        let dual_value = paid + weight * constants + found.iter().map(|(_, bound)| bound).sum::<f64>();
        Ok((found.into_iter().map(|(answer, _)| answer).collect(), dual_value))
    }
}
