//! A run's gaps and bits in bounded memory, with every spike kept.

use crate::solver::record::{Phase, Record};

const MOST_BUCKETS: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    pub iteration: u64,
    pub bits: u64,
    pub gap: f64,
    pub is_trial: bool,
}

impl From<&Record> for Point {
    fn from(record: &Record) -> Self {
        Self { iteration: record.iteration, bits: record.bits, gap: record.gap, is_trial: record.is_trial }
    }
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
        if other.low.gap < self.low.gap {
            self.low = other.low;
        }
        if other.high.gap > self.high.gap {
            self.high = other.high;
        }
    }
}

impl Curve {
    /// Takes the records in order, from k = 0.
    pub fn push(&mut self, record: &Record) {
        let point = Point::from(record);
        self.first.get_or_insert(point);
        self.last = Some(point);
        if record.phase == Phase::Rule && record.fgor_iterations == record.iteration && record.iteration > 0 {
            self.exit = Some(point);
        }
        if (point.iteration >> self.level) as usize == MOST_BUCKETS {
            let merge = |[mut first, second]: [Bucket; 2]| {
                first.absorb(second);
                first
            };
            self.buckets = self.buckets.as_chunks().0.iter().copied().map(merge).collect();
            self.level += 1;
        }
        let bucket = Bucket { low: point, high: point };
        match self.buckets.get_mut((point.iteration >> self.level) as usize) {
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
            curve.push(&Record { iteration, gap, ..Record::BLANK });
        }
        let points = curve.points();
        assert!(points.len() <= 2 * MOST_BUCKETS + 3);
        let unusual: Vec<u64> = points.iter().filter(|point| point.gap != 1.0).map(|point| point.iteration).collect();
        assert_eq!(unusual, [123_457, 123_458]);
        assert_eq!(points.last().unwrap().iteration, 299_999);
    }
}
