//! A power network under the DC approximation, where each line's flow is linear in what the buses put in.

use std::sync::Arc;

use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::{Mat, MatMut};

use crate::base::error::{Result, require};
use crate::base::limits;
use crate::base::sparse::Entry;
use crate::formula::interval::Interval;
use crate::model::agent::Agent;
use crate::model::names::Names;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};

/// A smaller effect of a generator on a line is rounding.
const NO_EFFECT: f64 = 1e-11;

#[derive(Debug, Clone)]
pub struct Bus {
    pub name: String,
    pub demand: f64,
    pub is_reference: bool,
}

#[derive(Debug, Clone)]
pub struct Line {
    pub from: usize,
    pub to: usize,
    pub susceptance: f64,
    /// A phase shift, in the units that make susceptance × angle a flow in MW.
    pub shift: f64,
    /// The flows that its rating and its limits on the angle allow.
    pub limits: Interval,
}

pub struct Generator {
    pub number: usize,
    pub bus: usize,
    pub agent: Agent,
}

#[derive(Debug, Clone)]
pub struct Grid {
    pub buses: Vec<Bus>,
    lines: Vec<Line>,
    /// Each bus's island. Each island has a row for its demand, and those rows come first.
    islands: Vec<usize>,
    /// The bus of each island that takes up whatever the others put in.
    references: Vec<usize>,
    /// The susceptance matrix, which a series capacitor can make indefinite.
    factor: Arc<PartialPivLu<f64>>,
    /// The lines with a limit, in the order of their rows.
    rated: Vec<Rated>,
}

#[derive(Debug, Clone, Copy)]
struct Rated {
    line: usize,
    /// Its flow with every generator off.
    idle_flow: f64,
}

pub struct Flow {
    pub row: usize,
    pub flow: f64,
    pub rating: f64,
}

impl Grid {
    pub fn new(buses: Vec<Bus>, lines: Vec<Line>) -> Result<Self> {
        limits::check_memory(16.0 * (buses.len() as f64).powi(2), "this grid")?;
        let (islands, references) = islands(&buses, &lines);
        let mut matrix = Mat::<f64>::zeros(buses.len(), buses.len());
        for Line { from, to, susceptance, .. } in &lines {
            for (row, column, sign) in [(from, from, 1.0), (to, to, 1.0), (from, to, -1.0), (to, from, -1.0)] {
                if !references.contains(row) && !references.contains(column) {
                    matrix[(*row, *column)] += sign * susceptance;
                }
            }
        }
        for &bus in references.iter() {
            matrix[(bus, bus)] = 1.0;
        }
        let mut grid =
            Self { buses, lines, islands, references, factor: Arc::new(matrix.partial_piv_lu()), rated: Vec::new() };
        let mut injections: Vec<f64> = grid.buses.iter().map(|bus| -bus.demand).collect();
        for line in &grid.lines {
            line.inject(line.shift, &mut injections);
        }
        let angles = grid.angles(injections);
        require!(
            angles.iter().all(|angle| angle.abs() <= limits::MAGNITUDE),
            "the lines' reactances cancel, so the flows are not determined"
        );
        let rated = grid
            .lines
            .iter()
            .enumerate()
            .filter(|(_, line)| line.limits.low.is_finite() || line.limits.high.is_finite());
        grid.rated = rated
            .map(|(index, line)| Rated { line: index, idle_flow: line.flow(&angles) - line.susceptance * line.shift })
            .collect();
        Ok(grid)
    }

    fn angles(&self, mut injections: Vec<f64>) -> Vec<f64> {
        for &bus in &self.references {
            injections[bus] = 0.0;
        }
        self.factor.solve_in_place(MatMut::from_column_major_slice_mut(&mut injections, self.buses.len(), 1));
        injections
    }

    pub fn dispatch(&self, generators: Vec<Generator>) -> Result<Primal> {
        limits::check_memory(64.0 * generators.len() as f64 * self.rated.len() as f64, "this grid")?;
        let mut names = Names::default();
        let mut rows = Vec::new();
        for (island, reference) in self.references.iter().enumerate() {
            let own = self.buses.iter().zip(&self.islands).filter(|(_, own)| **own == island);
            rows.push(SparseRow::equal(Vec::new(), own.map(|(bus, _)| bus.demand).sum()));
            let is_alone = self.references.len() == 1;
            names.rows.push(if is_alone {
                "demand".into()
            } else {
                format!("demand round bus {}", self.buses[*reference].name)
            });
        }
        names.row_constants = vec![0.0; rows.len()];
        for Rated { line, idle_flow } in &self.rated {
            names.row_constants.push(*idle_flow);
            let Line { from, to, limits, .. } = self.lines[*line];
            rows.push(SparseRow { entries: Vec::new(), lower: limits.low - idle_flow, upper: limits.high - idle_flow });
            names.rows.push(format!("line {}-{}", self.buses[from].name, self.buses[to].name));
        }
        for (column, Generator { number, bus, .. }) in generators.iter().enumerate() {
            rows[self.islands[*bus]].entries.push(Entry { column, value: 1.0 });
            let angles = self.angles((0..self.buses.len()).map(|own| f64::from(own == *bus)).collect());
            for (rated, row) in self.rated.iter().zip(&mut rows[self.references.len()..]) {
                let value = self.lines[rated.line].flow(&angles);
                row.entries.extend((value.abs() > NO_EFFECT).then_some(Entry { column, value }));
            }
            names.agents.push(format!("gen {number} at bus {}", self.buses[*bus].name));
            names.variables.push(format!("P{number}"));
        }
        let agents = generators.into_iter().map(|generator| generator.agent).collect();
        Ok(Primal::new(agents, Coupling::general(rows)).named(names))
    }

    /// The demand row's price, plus the lines' prices weighted by the bus's effect on each.
    pub fn bus_prices(&self, multipliers: &[f64]) -> Vec<f64> {
        let mut injections = vec![0.0; self.buses.len()];
        for (rated, multiplier) in self.rated.iter().zip(&multipliers[self.references.len()..]) {
            self.lines[rated.line].inject(*multiplier, &mut injections);
        }
        self.angles(injections).iter().zip(&self.islands).map(|(part, island)| multipliers[*island] + part).collect()
    }

    /// The lines within a thousandth of their rating, or past it.
    pub fn full_lines(&self, rows: &[SparseRow], outputs: &[f64]) -> Vec<Flow> {
        let flow = |(row, rated): (usize, &Rated)| {
            let (flow, Interval { low, high }) =
                (rows[row].dot(outputs) + rated.idle_flow, self.lines[rated.line].limits);
            let limit = if flow - low < high - flow { low } else { high };
            let is_full = flow <= low || flow >= high || (flow - limit).abs() <= 1e-3 * limit.abs();
            is_full.then_some(Flow { row, flow, rating: limit.abs() })
        };
        (self.references.len()..).zip(&self.rated).filter_map(flow).collect()
    }

    /// A bus that the file makes a reference, in an island that has one already.
    pub fn spare_reference(&self) -> Option<&Bus> {
        self.buses
            .iter()
            .enumerate()
            .find(|(index, bus)| bus.is_reference && !self.references.contains(index))
            .map(|(_, bus)| bus)
    }
}

impl Line {
    fn flow(&self, angles: &[f64]) -> f64 {
        self.susceptance * (angles[self.from] - angles[self.to])
    }

    fn inject(&self, amount: f64, injections: &mut [f64]) {
        injections[self.from] += self.susceptance * amount;
        injections[self.to] -= self.susceptance * amount;
    }
}

/// Each bus's island, and each island's reference: the one that the file names, or else its first bus.
fn islands(buses: &[Bus], lines: &[Line]) -> (Vec<usize>, Vec<usize>) {
    let mut neighbours = vec![Vec::new(); buses.len()];
    for line in lines {
        neighbours[line.from].push(line.to);
        neighbours[line.to].push(line.from);
    }
    let (mut islands, mut references) = (vec![None; buses.len()], Vec::new());
    for first in (0..buses.len()).filter(|&bus| buses[bus].is_reference).chain(0..buses.len()) {
        if islands[first].is_some() {
            continue;
        }
        let mut waiting = vec![first];
        while let Some(bus) = waiting.pop() {
            if islands[bus].replace(references.len()).is_none() {
                waiting.extend(&neighbours[bus]);
            }
        }
        references.push(first);
    }
    (islands.into_iter().flatten().collect(), references)
}
