//! The bundle's programme for many rows: descent on the cuts' weights, from those of the last round.
//!
//! Each move takes weight from one cut of a part to the lowest (Platt, 1998), so it touches only their few rows.

use super::{Cut, Cuts, Proposal};
use crate::base::vector::dot;
use crate::model::rows::coupling::SparseRow;

const MOST_PASSES: usize = 100;

/// The weights are good enough once the model at λ keeps this share of what they promise.
const KEPT_SHARE: f64 = 0.8;

/// The λ that belongs to the present weights.
struct Prices<'a> {
    rows: &'a [SparseRow],
    centre: &'a [f64],
    steps: &'a [f64],
    /// Of the mixture.
    loads: Vec<f64>,
    multipliers: Vec<f64>,
    /// The loads of the cut that is taking weight, and otherwise 0.
    taker: Vec<f64>,
}

impl Prices<'_> {
    fn add(&mut self, cut: &Cut, weight: f64) {
        for load in cut.loads.iter() {
            self.loads[load.column] += weight * load.value;
            self.settle(load.column);
        }
    }

    /// A step from the centre towards the row's end, which stops at 0 between the two ends.
    #[inline]
    fn settle(&mut self, index: usize) {
        let SparseRow { lower, upper, .. } = self.rows[index];
        let towards_lower = self.centre[index] + self.steps[index] * (lower - self.loads[index]);
        let towards_upper = self.centre[index] + self.steps[index] * (upper - self.loads[index]);
        self.multipliers[index] = towards_lower.max(0.0) + towards_upper.min(0.0);
    }

    /// Returns how far the part's mixture lay above its lowest cut.
    fn improve(&mut self, cuts: &mut [Cut]) -> f64 {
        let heights: Vec<f64> = cuts.iter().map(|cut| cut.at(&self.multipliers)).collect();
        let Some(lowest) = (0..cuts.len()).min_by(|&a, &b| heights[a].total_cmp(&heights[b])) else { return 0.0 };
        let excess: f64 = cuts.iter().zip(&heights).map(|(cut, height)| cut.weight * (height - heights[lowest])).sum();
        let taker = cuts[lowest].clone();
        let mut taker_curvature = 0.0;
        for load in taker.loads.iter() {
            self.taker[load.column] = load.value;
            taker_curvature += self.steps[load.column] * load.value * load.value;
        }
        let mut givers: Vec<usize> =
            (0..cuts.len()).filter(|&cut| cuts[cut].weight > 0.0 && heights[cut] > heights[lowest]).collect();
        givers.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
        for giver in givers {
            let giver = &mut cuts[giver];
            let rise = giver.at(&self.multipliers) - taker.at(&self.multipliers);
            if rise <= 0.0 {
                break;
            }
            let mut giver_curvature = 0.0;
            for load in giver.loads.iter() {
                giver_curvature += self.steps[load.column] * load.value * (load.value - 2.0 * self.taker[load.column]);
            }
            let curvature = taker_curvature + giver_curvature;
            let moved = if curvature > 0.0 { giver.weight.min(rise / curvature) } else { giver.weight };
            giver.weight -= moved;
            self.add(giver, -moved);
            self.add(&taker, moved);
            cuts[lowest].weight += moved;
        }
        for load in taker.loads.iter() {
            self.taker[load.column] = 0.0;
        }
        excess
    }
}

impl Cuts {
    pub(super) fn maximise_warm(&mut self, centre: &[f64], steps: &[f64], best: f64) -> Proposal {
        let (rows, zeros) = (self.rows.clone(), vec![0.0; centre.len()]);
        let mut prices =
            Prices { rows: &rows, centre, steps, loads: zeros.clone(), multipliers: zeros.clone(), taker: zeros };
        for row in 0..rows.len() {
            prices.settle(row);
        }
        for part in &mut self.parts {
            let total = part.cuts.iter().map(|cut| cut.weight).sum::<f64>();
            let count = part.cuts.len() as f64;
            for cut in &mut part.cuts {
                cut.weight = if total > 0.0 { cut.weight / total } else { 1.0 / count };
                prices.add(cut, cut.weight);
            }
        }
        let mut height = best;
        for _ in 0..MOST_PASSES {
            let excess: f64 = self.parts.iter_mut().map(|part| prices.improve(&mut part.cuts)).sum();
            let costs: f64 = self.parts.iter().flat_map(|part| &part.cuts).map(|cut| cut.weight * cut.cost).sum();
            height = costs + self.paid(&prices.multipliers) - dot(&prices.loads, &prices.multipliers);
            if excess <= (1.0 - KEPT_SHARE) * (height - best) {
                break;
            }
        }
        Proposal { multipliers: prices.multipliers, height }
    }
}
