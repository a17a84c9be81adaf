//! Dantzig and Wolfe's master programme: the cheapest mixture of the agents' answers that meets the priced rows.

use std::sync::Arc;

use ndarray::{Array2, ArrayView1};

use super::simplex::{Column, Simplex};
use crate::agents::active_set::NoMinimum;
use crate::agents::solvers::integer::IntegerSolver;
use crate::base::progress::{Ending, Interrupt, Unfinished, Watcher};
use crate::base::seeded::Seeded;
use crate::base::sparse::{Entry, term, tidy};
use crate::base::vector::{dot, largest_magnitude};
use crate::formula::interval::Interval;
use crate::model::agent::Agent;
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// Prices are first tried this far towards the best so far, which steadies them (Wentges, 1997).
const SMOOTHING: [f64; 3] = [0.85, 0.5, 0.0];

/// Rows are widened by about this much, since ties make the simplex method stall.
const WIDENING: f64 = 1e-7;

/// For each row.
const COLUMNS_KEPT: usize = 6;

#[derive(Debug, Clone)]
enum Meaning {
    Load,
    /// One variable of an agent that has no rows, by its place in y.
    Variable(usize),
    /// An answer of this agent, by its variables' places in y.
    Answer(usize, Arc<[Entry]>),
}

/// An agent that has rows of its own.
#[derive(Debug, Clone)]
struct Block {
    agent: usize,
    solver: IntegerSolver,
}

#[derive(Debug, Clone)]
pub struct Master {
    pub primal: Arc<Primal>,
    rows: Vec<SparseRow>,
    /// A by columns, with each row divided by its unit.
    matrix: Arc<[Vec<Entry>]>,
    row_units: Vec<f64>,
    cost_unit: f64,
    blocks: Vec<Block>,
    simplex: Simplex<Meaning>,
    /// The bounds of y at this node of the search.
    pub ranges: Vec<Interval>,
    /// The λ with the best g so far, and that g.
    pub centre: Vec<f64>,
    pub bound: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Goal {
    /// A bound of this much settles the node.
    pub cutoff: f64,
    /// The most that all its solves may have taken.
    pub work: u64,
    pub is_exact: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Node {
    Solved,
    CutOff,
    Infeasible,
}

impl Master {
    pub fn new(primal: &Arc<Primal>, multipliers: &[f64]) -> Self {
        let unit = |size: f64| if size > 0.0 { size } else { 1.0 };
        let rows = primal.coupling.to_rows();
        let row_units: Vec<f64> =
            rows.iter().map(|row| unit(largest_magnitude(row.entries.iter().map(|entry| entry.value)))).collect();
        let cost_unit = unit(largest_magnitude(primal.agents.iter().flat_map(|agent| agent.linear.iter().copied())));
        let mut matrix = vec![Vec::new(); primal.variable_count()];
        for (index, row) in rows.iter().enumerate() {
            for entry in &row.entries {
                matrix[entry.column].push(term(index, entry.value / row_units[index]));
            }
        }
        let with_rows = primal.agents.iter().enumerate().filter(|(_, agent)| !agent.rows().is_empty());
        let blocks: Vec<Block> =
            with_rows.map(|(index, agent)| Block { agent: index, solver: IntegerSolver::new(agent) }).collect();
        let mut simplex = Simplex::new(
            (0..rows.len() + blocks.len())
                .map(|row| Column::new(vec![term(row, -1.0)], 0.0, [0.0; 2], Meaning::Load))
                .collect(),
        );
        for (agent, span) in primal.parts().filter(|(agent, _)| agent.rows().is_empty()) {
            let column = |(own, index): (usize, usize)| {
                Column::new(
                    matrix[index].clone(),
                    agent.linear[own] / cost_unit,
                    [agent.lower[own], agent.upper[own]],
                    Meaning::Variable(index),
                )
            };
            simplex.columns.extend(span.enumerate().map(column));
        }
        let ranges = Interval::of_box(&primal.lower(), &primal.upper());
        Self {
            primal: Arc::clone(primal),
            rows,
            matrix: matrix.into(),
            row_units,
            cost_unit,
            blocks,
            simplex,
            ranges,
            centre: multipliers.into(),
            bound: f64::NEG_INFINITY,
        }
    }

    pub fn work(&self) -> u64 {
        self.simplex.work
    }

    /// Goes to another node, whose search for prices begins at `centre`.
    pub fn restrict(&mut self, ranges: Vec<Interval>, centre: &[f64]) {
        let primal = &self.primal;
        for block in self
            .blocks
            .iter_mut()
            .filter(|block| ranges[primal.span(block.agent)] != self.ranges[primal.span(block.agent)])
        {
            let (own, agent) = (&ranges[primal.span(block.agent)], &primal.agents[block.agent]);
            // The solver reads no cost, so the Hessian is not worth a copy.
            let (lower, upper) =
                (own.iter().map(|range| range.low).collect(), own.iter().map(|range| range.high).collect());
            block.solver = IntegerSolver::new(&Agent {
                lower,
                upper,
                hessian: Array2::zeros((0, 0)),
                linear: agent.linear.clone(),
                centre: None,
                constant: 0.0,
                nonlinear: None,
                constraints: agent.constraints.clone(),
            });
        }
        let needed: Vec<usize> = (0..primal.agents.len())
            .map(|agent| ranges[primal.span(agent)].iter().filter(|range| !range.contains(0.0)).count())
            .collect();
        for column in &mut self.simplex.columns {
            match &column.meaning {
                Meaning::Load => {}
                Meaning::Variable(index) => (column.lower, column.upper) = (ranges[*index].low, ranges[*index].high),
                Meaning::Answer(agent, point) => {
                    let has_all_needed =
                        point.iter().filter(|entry| !ranges[entry.column].contains(0.0)).count() == needed[*agent];
                    column.upper =
                        if has_all_needed && point.iter().all(|entry| ranges[entry.column].contains(entry.value)) {
                            f64::INFINITY
                        } else {
                            0.0
                        };
                }
            }
        }
        (self.ranges, self.centre, self.bound) = (ranges, centre.into(), f64::NEG_INFINITY);
    }

    /// Σ weight·answer
    pub fn mixture(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.ranges.len()];
        for column in &self.simplex.columns {
            match &column.meaning {
                Meaning::Load => {}
                Meaning::Variable(index) => point[*index] = column.value,
                Meaning::Answer(_, answer) => {
                    for entry in answer.iter() {
                        point[entry.column] += column.value * entry.value;
                    }
                }
            }
        }
        point.iter().zip(&self.ranges).map(|(value, range)| value.max(range.low).min(range.high)).collect()
    }

    pub fn solve(&mut self, goal: Goal, watcher: &dyn Watcher) -> std::result::Result<Node, Unfinished> {
        let outcome = self.generate(WIDENING, goal, watcher).and_then(|node| {
            if goal.is_exact && node == Node::Solved { self.generate(0.0, goal, watcher) } else { Ok(node) }
        });
        match outcome {
            Err(NoMinimum::Infeasible) => Ok(Node::Infeasible),
            Err(NoMinimum::Unfinished(cause)) => Err(cause),
            Err(NoMinimum::Unbounded) => Err(Unfinished::WorkLimit),
            Ok(node) => Ok(node),
        }
    }

    /// Adds the agents' answers as columns, until none would lower the cost.
    fn generate(&mut self, widening: f64, goal: Goal, watcher: &dyn Watcher) -> std::result::Result<Node, NoMinimum> {
        const MOST_ROUNDS: u64 = 100_000;
        let mut random = Seeded::new(0, 0);
        for row in 0..self.simplex.duals.len() {
            let [lower, upper] =
                self.rows.get(row).map_or([1.0; 2], |own| [own.lower, own.upper].map(|end| end / self.row_units[row]));
            let load = &mut self.simplex.columns[row];
            (load.lower, load.upper) =
                (lower - widening * random.between(1.0, 2.0), upper + widening * random.between(1.0, 2.0));
        }
        let interrupt = watcher.interrupt();
        self.price(self.centre.clone(), true, &interrupt)?;
        for round in 0..MOST_ROUNDS {
            if self.bound >= goal.cutoff {
                return Ok(Node::CutOff);
            }
            watcher
                .reached("finding d*", round.min(999), 1_000)
                .map_err(|_| NoMinimum::Unfinished(Unfinished::Ended(Ending::Stopped)))?;
            self.simplex.solve(goal.work).map_err(NoMinimum::Unfinished)?;
            self.drop_dear_columns();
            let is_feasible = self.simplex.is_feasible;
            let duals: Vec<f64> = self
                .row_units
                .iter()
                .zip(&self.simplex.duals)
                .map(|(unit, dual)| dual * self.cost_unit / unit)
                .collect();
            let mut has_new_columns = false;
            for &smoothing in if is_feasible { &SMOOTHING[..] } else { &[0.0] } {
                let multipliers =
                    duals.iter().zip(&self.centre).map(|(dual, centre)| dual + smoothing * (centre - dual));
                has_new_columns = has_new_columns || self.price(multipliers.collect(), is_feasible, &interrupt)?;
            }
            if !has_new_columns {
                return Ok(if !is_feasible {
                    Node::Infeasible
                } else if self.bound >= goal.cutoff {
                    Node::CutOff
                } else {
                    Node::Solved
                });
            }
        }
        Err(NoMinimum::Unfinished(Unfinished::WorkLimit))
    }

    fn drop_dear_columns(&mut self) {
        let most = COLUMNS_KEPT * self.simplex.duals.len();
        let dearness = |simplex: &Simplex<Meaning>, column: &Column<Meaning>| {
            matches!(column.meaning, Meaning::Answer(..)).then(|| simplex.reduced_cost(column))
        };
        let mut costs: Vec<f64> =
            self.simplex.columns.iter().filter_map(|column| dearness(&self.simplex, column)).collect();
        if self.simplex.is_feasible && costs.len() > 2 * most {
            let limit = *costs.select_nth_unstable_by(most, f64::total_cmp).1;
            self.simplex.retain(|simplex, column| {
                dearness(simplex, column).is_none_or(|own| own <= limit && column.upper > 0.0)
            });
        }
    }

    /// Has the agents answer λ, which gives a bound. Without their costs, they only try to mend the rows.
    /// Returns whether any answer is a column that the master wants.
    fn price(
        &mut self,
        mut multipliers: Vec<f64>,
        with_costs: bool,
        interrupt: &Interrupt,
    ) -> std::result::Result<bool, NoMinimum> {
        let primal = Arc::clone(&self.primal);
        primal.coupling.confine(&mut multipliers);
        let prices = primal.prices(&multipliers);
        let net: Vec<f64> = primal
            .agents
            .iter()
            .flat_map(|agent| &agent.linear)
            .zip(&prices)
            .map(|(cost, price)| if with_costs { cost - price } else { -price })
            .collect();
        let cheaper_end = |(cost, range): (&f64, &Interval)| {
            if *cost > 0.0 {
                range.low
            } else if *cost < 0.0 {
                range.high
            } else {
                0.0
            }
        };
        let mut point: Vec<f64> = net.iter().zip(&self.ranges).map(cheaper_end).collect();
        let mut has_new_columns = false;
        for (place, block) in self.blocks.iter_mut().enumerate() {
            let (span, before) = (primal.span(block.agent), block.solver.work());
            block.solver.minimise(&net[span.clone()], &mut point[span.clone()], interrupt)?;
            self.simplex.work += block.solver.work() - before + 40 * span.len() as u64;
            let answer: Vec<Entry> =
                span.clone().filter(|&index| point[index] != 0.0).map(|index| term(index, point[index])).collect();
            let mut entries = vec![term(self.rows.len() + place, 1.0)];
            entries.extend(answer.iter().flat_map(|own| {
                self.matrix[own.column].iter().map(|entry| term(entry.column, entry.value * own.value))
            }));
            tidy(&mut entries);
            let cost = primal.agents[block.agent].linear.dot(&ArrayView1::from(&point[span])) / self.cost_unit;
            let column = Column::new(entries, cost, [0.0, f64::INFINITY], Meaning::Answer(block.agent, answer.into()));
            if self.simplex.reduced_cost(&column) < 0.0 || self.bound == f64::NEG_INFINITY && with_costs {
                self.simplex.columns.push(column);
                has_new_columns = true;
            }
        }
        let paid: f64 =
            self.rows.iter().zip(&multipliers).map(|(row, &multiplier)| multiplier * row.target(0.0, multiplier)).sum();
        let dual_value = dot(&net, &point) + paid + primal.agents.iter().map(|agent| agent.constant).sum::<f64>();
        if with_costs && dual_value > self.bound {
            (self.bound, self.centre) = (dual_value, multipliers);
        }
        Ok(has_new_columns)
    }
}
