//! One of a run's values, with its bits, in bounded memory, with every spike kept.

use crate::model::sense::Sense;
use crate::run::clock::Seconds;
use crate::run::record::{Measure, Phase, Record};

const MOST_BUCKETS: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub iteration: u64,
    pub bits: u64,
    pub seconds: Seconds,
    pub value: f64,
    pub is_trial: bool,
}

impl From<&Record> for Point {
    fn from(record: &Record) -> Self {
        Self {
            iteration: record.iteration,
            bits: record.bits,
            seconds: record.seconds,
            value: record.gap,
            is_trial: record.is_trial,
        }
    }
}

impl Point {
    pub fn along(&self, measure: Measure) -> f64 {
        measure.among(self.iteration, self.bits, self.seconds)
    }
}

/// The best value up to each point.
pub fn best_so_far(points: &[Point], sense: Sense) -> Vec<Point> {
    let mut best = f64::NEG_INFINITY;
    let keep_best = |point: &Point| {
        best = best.max(sense.apply(point.value));
        Point { value: sense.apply(best), is_trial: false, ..*point }
    };
    points.iter().map(keep_best).collect()
}

/// The extremes of 2^`level` consecutive records.
#[derive(Debug, Clone, Copy)]
struct Bucket {
    low: Point,
    high: Point,
}

#[derive(Debug, Clone, Default)]
pub struct Curve {
    buckets: Vec<Bucket>,
    level: u32,
    first: Option<Point>,
    last: Option<Point>,
    /// The record at k₀, where the rule took over from the ray.
    pub exit: Option<Point>,
}

impl Bucket {
    fn absorb(&mut self, other: Self) {
        if other.low.value < self.low.value || self.low.value.is_nan() {
            self.low = other.low;
        }
        if other.high.value > self.high.value || self.high.value.is_nan() {
            self.high = other.high;
        }
    }
}

impl Curve {
    /// Takes consecutive records, each with its value.
    pub fn push(&mut self, record: &Record, value: f64) {
        let point = Point { value, ..Point::from(record) };
        let place = point.iteration - self.first.get_or_insert(point).iteration;
        self.last = Some(point);
        if record.phase == Phase::Rule && record.fgor_iterations == record.iteration && record.iteration > 0 {
            self.exit = Some(point);
        }
        if (place >> self.level) as usize == MOST_BUCKETS {
            let merge = |[mut first, second]: [Bucket; 2]| {
                first.absorb(second);
                first
            };
            self.buckets = self.buckets.as_chunks().0.iter().copied().map(merge).collect();
            self.level += 1;
        }
        let bucket = Bucket { low: point, high: point };
        match self.buckets.get_mut((place >> self.level) as usize) {
            Some(open) => open.absorb(bucket),
            None => self.buckets.push(bucket),
        }
    }

    /// In order of k, always with the first, the last and the exit.
    pub fn points(&self) -> Vec<Point> {
        let extremes = self.buckets.iter().flat_map(|bucket| [bucket.low, bucket.high]);
        let mut points: Vec<Point> = extremes.chain(self.first).chain(self.last).chain(self.exit).collect();
        points.sort_by_key(|point| point.iteration);
        points.dedup_by_key(|point| point.iteration);
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_curve_stays_small_and_keeps_its_spikes() {
        let mut curve = Curve::default();
        for iteration in 0..300_000 {
            let gap = match iteration {
                123_457 => 1e9,
                123_458 => -1.0,
                _ => 1.0,
            };
            curve.push(&Record { iteration, gap, ..Record::BLANK }, gap);
        }
        let points = curve.points();
        assert!(points.len() <= 2 * MOST_BUCKETS + 3);
        let unusual: Vec<u64> = points.iter().filter(|point| point.value != 1.0).map(|point| point.iteration).collect();
        assert_eq!(unusual, [123_457, 123_458]);
        assert_eq!(points.last().unwrap().iteration, 299_999);
    }
}
