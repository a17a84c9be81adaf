//! A function sampled on a grid.

use super::plane::Spot;
use crate::base::budget::Budget;
use crate::base::error::Result;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Window {
    pub low: Spot,
    pub high: Spot,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sample {
    pub height: f64,
    /// In the FGOR region for the dual, and in V for the conjugate.
    pub inside: bool,
    /// Where the function is made of flat pieces: a number that tells this one from its neighbours.
    pub piece: u64,
}

#[derive(Debug, Clone)]
pub struct Field {
    pub window: Window,
    columns: usize,
    rows: usize,
    samples: Vec<Sample>,
}

impl Window {
    /// Holds the spots with `margin` of its size to spare, and is never much thinner one way than the other.
    pub fn round(spots: &[Spot], margin: f64) -> Self {
        let ends = |of: fn(&Spot) -> f64| {
            spots
                .iter()
                .map(of)
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
        };
        let ((left, right), (bottom, top)) = (ends(|spot| spot.x), ends(|spot| spot.y));
        let size = Some((right - left).max(top - bottom)).filter(|size| *size > 0.0).unwrap_or(1.0);
        let reach = |span: f64| 0.5 * span.max(0.5 * size) + margin * size;
        let (middle, wide, tall) =
            (Spot { x: 0.5 * (left + right), y: 0.5 * (bottom + top) }, reach(right - left), reach(top - bottom));
        Self {
            low: Spot { x: middle.x - wide, y: middle.y - tall },
            high: Spot { x: middle.x + wide, y: middle.y + tall },
        }
    }
}

impl Field {
    /// One row lies on y = 0. Rows go back and forth, so that each solve starts warm from its neighbour's.
    pub fn sample(
        window: Window,
        columns: usize,
        rows: usize,
        budget: &Budget,
        mut at: impl FnMut(Spot) -> Sample,
    ) -> Result<Self> {
        let mut field = Self {
            window,
            columns,
            rows,
            samples: vec![Sample { height: 0.0, inside: false, piece: 0 }; columns * rows],
        };
        for turn in 0..columns * rows {
            budget.reached("sampling the dual", turn as u64, (columns * rows) as u64)?;
            let (row, column) = (turn / columns, turn % columns);
            let index = row * columns + if row % 2 == 0 { column } else { columns - 1 - column };
            field.samples[index] = at(field.spot(index));
        }
        Ok(field)
    }

    fn spot(&self, index: usize) -> Spot {
        let Window { low, high } = self.window;
        let x = low.x + (high.x - low.x) * (index % self.columns) as f64 / (self.columns - 1) as f64;
        Spot {
            x,
            y: if self.rows > 1 {
                low.y + (high.y - low.y) * (index / self.columns) as f64 / (self.rows - 1) as f64
            } else {
                0.0
            },
        }
    }

    pub fn samples(&self) -> impl Iterator<Item = (Spot, Sample)> {
        self.samples.iter().enumerate().map(|(index, sample)| (self.spot(index), *sample))
    }

    pub fn heights(&self) -> std::ops::RangeInclusive<f64> {
        let heights = || self.samples.iter().map(|sample| sample.height);
        heights().fold(f64::INFINITY, f64::min)..=heights().fold(f64::NEG_INFINITY, f64::max)
    }

    /// Bilinear between the four samples round the spot.
    pub fn at(&self, spot: Spot) -> Sample {
        let Window { low, high } = self.window;
        let place = |share: f64, count: usize| {
            let place = share.clamp(0.0, 1.0) * (count - 1) as f64;
            let before = place as usize;
            [(before, 1.0 - place.fract()), ((before + 1).min(count - 1), place.fract())]
        };
        let (mut height, mut inside, mut piece, mut nearest) = (0.0, 0.0, 0, 0.0);
        for (row, row_weight) in place((spot.y - low.y) / (high.y - low.y), self.rows) {
            for (column, weight) in place((spot.x - low.x) / (high.x - low.x), self.columns) {
                let sample = self.samples[row * self.columns + column];
                height += row_weight * weight * sample.height;
                inside += row_weight * weight * f64::from(sample.inside);
                if row_weight * weight > nearest {
                    (piece, nearest) = (sample.piece, row_weight * weight);
                }
            }
        }
        Sample { height, inside: inside > 0.5, piece }
    }
}
