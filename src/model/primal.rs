//! The problem as it is stated: minimise Σ fᵢ(yᵢ) over the agents' own sets, subject to Ay = b.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::agent::{Agent, narrow};
use super::least_squares::Pooled;
use super::names::{Names, given};
use super::rows::coupling::Coupling;
use super::sense::Sense;
use crate::base::text::quoted;
use crate::formula::interval::Interval;

#[derive(Debug, Clone)]
pub struct Primal {
    pub agents: Vec<Agent>,
    pub coupling: Coupling,
    /// Where each agent's variables start in y, and then N.
    pub offsets: Vec<usize>,
    pub names: Arc<Names>,
    pub sense: Sense,
    /// Where the costs are the squared errors of one table, by which an answer is then judged.
    pub least_squares: Option<Arc<Pooled>>,
}

impl Primal {
    pub fn new(agents: Vec<Agent>, coupling: Coupling) -> Self {
        let mut offsets = vec![0];
        for agent in &agents {
            offsets.push(offsets[offsets.len() - 1] + agent.size());
        }
        Self { agents, coupling, offsets, names: Arc::default(), sense: Sense::Minimize, least_squares: None }
    }

    pub fn named(self, names: Names) -> Self {
        Self { names: Arc::new(names), ..self }
    }

    pub fn describe_agent(&self, index: usize) -> String {
        format!("agent {}", given(&self.names.agents, index).map_or_else(|| (index + 1).to_string(), quoted))
    }

    pub fn describe_variable(&self, index: usize) -> String {
        quoted(&self.names.variable(&self.coupling, index))
    }

    /// All agents must have the same size.
    pub fn consensus(agents: Vec<Agent>) -> Self {
        let coupling = Coupling::Chain { agents: agents.len(), variables: agents.first().map_or(0, Agent::size) };
        Self::new(agents, coupling)
    }

    /// N
    pub fn variable_count(&self) -> usize {
        self.offsets[self.agents.len()]
    }

    /// About the multiply-adds that one answer of every agent takes.
    pub fn work(&self) -> usize {
        self.agents.iter().map(Agent::work).sum()
    }

    pub fn span(&self, agent: usize) -> Range<usize> {
        self.offsets[agent]..self.offsets[agent + 1]
    }

    /// Each agent with the place of its variables in y.
    pub fn parts(&self) -> impl Iterator<Item = (&Agent, Range<usize>)> {
        self.agents.iter().enumerate().map(|(index, agent)| (agent, self.span(index)))
    }

    pub fn lower(&self) -> Vec<f64> {
        self.end_to_end(|agent| &agent.lower)
    }

    pub fn upper(&self) -> Vec<f64> {
        self.end_to_end(|agent| &agent.upper)
    }

    fn end_to_end(&self, part: impl Fn(&Agent) -> &ndarray::Array1<f64>) -> Vec<f64> {
        let mut whole = Vec::with_capacity(self.variable_count());
        for agent in &self.agents {
            for &value in part(agent).iter() {
                whole.push(value);
            }
        }
        whole
    }

    pub fn value(&self, point: &[f64]) -> f64 {
        self.parts().map(|(agent, span)| agent.value(&point[span])).sum()
    }

    /// s = Ay − b
    pub fn slope(&self, point: &[f64], multipliers: &[f64]) -> Vec<f64> {
        let mut slope = vec![0.0; self.coupling.row_count()];
        self.coupling.slope(point, multipliers, &mut slope);
        slope
    }

    /// Aᵀλ
    pub fn prices(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut prices = vec![0.0; self.variable_count()];
        self.coupling.prices(multipliers, &mut prices);
        prices
    }

    /// Aᵀλ, with 0 for each entry that is below this share of the terms that cancel in it.
    pub fn clean_prices(&self, multipliers: &[f64], noise: f64) -> Vec<f64> {
        let mut prices = self.prices(multipliers);
        let Coupling::General { rows } = &self.coupling else { return prices };
        let mut sizes = vec![0.0; prices.len()];
        for (row, multiplier) in rows.iter().zip(multipliers) {
            for entry in &row.entries {
                sizes[entry.column] += (entry.value * multiplier).abs();
            }
        }
        for (price, size) in prices.iter_mut().zip(sizes) {
            if price.abs() <= noise * size {
                *price = 0.0;
            }
        }
        prices
    }

    /// The part of the cost that no answer changes. A cost that is kept about its centre has none to speak of.
    pub fn constant(&self) -> f64 {
        self.agents.iter().filter(|agent| agent.centre.is_none()).map(|agent| agent.constant).sum()
    }

    /// Whether each variable stands in a row.
    pub fn priced_variables(&self) -> Vec<bool> {
        let mut is_priced = vec![matches!(self.coupling, Coupling::Chain { .. }); self.variable_count()];
        for entry in self.coupling.general_rows().iter().flat_map(|row| &row.entries) {
            is_priced[entry.column] = true;
        }
        is_priced
    }

    /// The places in y of the variables that must be whole numbers.
    pub fn integers(&self) -> impl Iterator<Item = usize> {
        self.parts().flat_map(|(agent, span)| agent.integers().iter().map(move |index| span.start + index))
    }

    /// The agents' centres, if any has one. Agents that must agree share the first.
    pub fn far_origin(&self) -> Option<Vec<f64>> {
        let first = self.agents.iter().find_map(|agent| agent.centre.as_ref())?;
        Some(match self.coupling {
            Coupling::Chain { .. } => first.point.to_vec().repeat(self.agents.len()),
            Coupling::General { .. } => {
                let centres = self.agents.iter().flat_map(|agent| match &agent.centre {
                    Some(centre) => centre.point.to_vec(),
                    None => vec![0.0; agent.size()],
                });
                centres.collect()
            }
        })
    }

    /// The same problem, whose variables are the distances from an origin that [`Self::far_origin`] gave.
    pub fn about(&self, origin: &[f64]) -> Self {
        let coupling = match &self.coupling {
            Coupling::Chain { .. } => self.coupling.clone(),
            Coupling::General { rows } => Coupling::general(rows.iter().map(|row| row.about(origin)).collect()),
        };
        let moved = self.with_agents(|agent, span| agent.about(&origin[span]));
        Self { coupling, names: Arc::clone(&self.names), ..moved }
    }

    /// The agents' boxes, narrowed by their own rows and by the priced ones.
    pub fn implied_ranges(&self) -> Vec<Interval> {
        let mut ranges: Vec<Interval> = self.agents.iter().flat_map(Agent::implied_ranges).collect();
        narrow(&mut ranges, &self.coupling.to_rows());
        ranges
    }

    /// With each open bound replaced by the same end of its range.
    pub fn closed_by(&self, ranges: &[Interval]) -> Self {
        let mut closed = self.clone();
        for (agent, start) in closed.agents.iter_mut().zip(&self.offsets) {
            for (index, range) in ranges[*start..][..agent.size()].iter().enumerate() {
                if agent.lower[index].is_infinite() {
                    agent.lower[index] = range.low;
                }
                if agent.upper[index].is_infinite() {
                    agent.upper[index] = range.high;
                }
            }
        }
        closed
    }

    pub fn starting_point(&self) -> Vec<f64> {
        self.agents.iter().flat_map(Agent::starting_point).collect()
    }

    /// The same problem with other agents of the same sizes.
    pub fn with_agents(&self, change: impl Fn(&Agent, Range<usize>) -> Agent + Sync) -> Self {
        let agents = self.agents.par_iter().enumerate().with_min_len(500);
        Self::new(agents.map(|(index, agent)| change(agent, self.span(index))).collect(), self.coupling.clone())
    }
}
