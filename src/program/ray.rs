//! The corner and the ray of a program, by trial prices.

use super::agents::is_same_usage;
use super::oracle::{Occasion, Program, prices_of};
use crate::base::budget::Budget;
use crate::base::text::quoted;
use crate::base::vector::norm;
use crate::messages::setup::Ray;
use crate::model::outline::Outline;
use crate::probing::ray::{Found, NoRay};

/// How often s̄ ← Aȳ − b is repeated before the search gives up.
const MOST_TURNS: usize = 6;
/// The multiples of the safe step at which the answers may be found to rest.
const FAR: [f64; 5] = [1e2, 1e4, 1e6, 1e8, 1e10];
/// α* is found to about a thousandth.
const BISECTIONS: usize = 13;

struct Trials<'a> {
    program: &'a Program,
    outline: &'a Outline,
    budget: &'a Budget,
    step: f64,
    calls: usize,
}

/// `first` are the answers to prices of 0, and `step` stands in for 1/L. Also returns the calls that it took.
pub fn find(program: &Program, outline: &Outline, first: &[f64], step: f64, budget: &Budget) -> (Found, usize) {
    let mut trials = Trials { program, outline, budget, step, calls: 0 };
    let found = match trials.climb(first) {
        Ok((corner, ray)) => (corner, Ok(ray)),
        Err(cause) => (first.to_vec(), Err(cause)),
    };
    (found, trials.calls)
}

impl Trials<'_> {
    /// The answers to λ = α·direction.
    fn answer(&mut self, alpha: f64, direction: &[f64]) -> Result<Vec<f64>, NoRay> {
        self.calls += 1;
        self.budget.reached("finding the ray", self.calls as u64, 60).map_err(|_| NoRay::Unsettled)?;
        let prices = prices_of(&Vec::from_iter(direction.iter().map(|own| alpha * own)));
        let answers =
            self.program.paid_answer(&prices, Occasion::TrialPrices, &self.budget.quiet()).ok_or(NoRay::Unsettled)?;
        let mut point = Vec::new();
        self.program.spell_out(&answers, &mut point);
        Ok(point)
    }

    /// The first agent whose usage differs between the two.
    fn first_to_differ(&self, one: &[f64], other: &[f64]) -> Option<usize> {
        let rows = self.program.header.row_count();
        self.outline
            .parts(one)
            .zip(self.outline.parts(other))
            .position(|(one, other)| !is_same_usage(&one[..rows], other))
    }

    fn climb(&mut self, first: &[f64]) -> Result<(Vec<f64>, Ray), NoRay> {
        let (outline, coupling) = (self.outline, &self.outline.coupling);
        // High prices on the rows that the first answers leave no direction for push their usage down.
        let usual = norm(&coupling.ray_slope(first)).max(1.0);
        let mut slope = coupling.ray_slope(first);
        if coupling.has_inequalities() || norm(&slope) == 0.0 {
            slope = slope.iter().map(|own| if *own == 0.0 { -usual } else { *own }).collect();
        }
        for _ in 0..MOST_TURNS {
            let (alpha, corner) = self.far_answer(&slope)?;
            let before = std::mem::replace(&mut slope, coupling.ray_slope(&corner));
            if norm(&slope) == 0.0 {
                return Err(NoRay::FeasibleCorner);
            } else if is_same_usage(&slope, &before) {
                let mut actual = slope.clone();
                coupling.slope(&corner, &slope, &mut actual);
                if let Some(row) = (0..slope.len()).find(|&row| actual[row] != slope[row]) {
                    return Err(NoRay::LeavesTheLine { row: quoted(&outline.names.row(row)) });
                }
                let entry = self.entry(&corner, &slope, alpha)?;
                return Ok((corner, Ray { origin: vec![0.0; slope.len()], slope, entry }));
            }
        }
        Err(NoRay::Unsettled)
    }

    /// The answers at which a hundred times the prices change nothing, and the α that gives them.
    fn far_answer(&mut self, direction: &[f64]) -> Result<(f64, Vec<f64>), NoRay> {
        let (mut last, mut mover) = (self.answer(FAR[0] * self.step, direction)?, 0);
        for multiples in FAR.windows(2) {
            let further = self.answer(multiples[1] * self.step, direction)?;
            match self.first_to_differ(&last, &further) {
                Some(agent) => (last, mover) = (further, agent),
                None => return Ok((multiples[0] * self.step, last)),
            }
        }
        Err(NoRay::NeverRests { agent: self.program.header.describe_agent(mover) })
    }

    /// α*, from above. The agents are at their corner at `high`.
    fn entry(&mut self, corner: &[f64], slope: &[f64], mut high: f64) -> Result<f64, NoRay> {
        let (step, has_inequalities) = (self.step, self.outline.coupling.has_inequalities());
        let mut stays =
            |alpha: f64| self.answer(alpha, slope).map(|point| self.first_to_differ(corner, &point).is_none());
        let lower: Vec<f64> = match stays(0.0)? {
            // Past α = 0 an inequality's price would change its sign.
            true if has_inequalities => return Ok(0.0),
            true => {
                high = 0.0;
                (-1..=10).map(|power| -step * 10f64.powi(power)).collect()
            }
            false => (1..=12).map(|power| high / 10f64.powi(power)).chain([0.0]).collect(),
        };
        for mut low in lower {
            if stays(low)? {
                high = low;
                continue;
            }
            for _ in 0..BISECTIONS {
                let middle = 0.5 * (low + high);
                if stays(middle)? { high = middle } else { low = middle }
            }
            return Ok(high);
        }
        Err(NoRay::NeverLeaves)
    }
}
