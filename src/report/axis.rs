//! Axes with round ticks, for the terminal and for figures alike.

use std::ops::RangeInclusive;

use crate::base::number::{compact, grouped, round_to_digits, short};
use crate::lab::curve::Point;
use crate::model::sense::Sense;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    style: Style,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Style {
    Linear,
    /// Linear, and free to widen so that its ticks fall on whole rows.
    Values,
    /// Whole numbers, labelled 20k and 1.5M.
    Counting,
    /// Whole numbers of either sign, labelled in full.
    Indices,
    Log,
    /// A log axis of whole decades, free to grow upwards so that its ticks fall on whole rows.
    Decades,
    /// The same, but its foot also holds everything below it, zero and less included.
    Floored,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Tick {
    pub value: f64,
    pub label: String,
}

fn decade(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().unwrap_or(1.0)
}

/// The least of these multiples of a power of ten that is at least `value`.
fn round_up(value: f64, multiples: &[f64]) -> f64 {
    let unit = decade(value.log10().floor() as i32);
    multiples
        .iter()
        .map(|multiple| multiple * unit)
        .find(|round| *round >= value * (1.0 - 1e-12))
        .unwrap_or(10.0 * unit)
}

fn extremes(mut values: impl Iterator<Item = f64>) -> Option<RangeInclusive<f64>> {
    let first = values.next()?;
    Some(values.fold(first..=first, |range, value| range.start().min(value)..=range.end().max(value)))
}

impl Axis {
    pub fn linear(low: f64, high: f64) -> Self {
        let spare = if high > low { 0.0 } else { low.abs().max(1.0) / 2.0 };
        Self { low: low - spare, high: high + spare, style: Style::Linear }
    }

    /// From the least of the finite values to the greatest.
    pub fn holding(values: impl Iterator<Item = f64>) -> Self {
        extremes(values.filter(|value| value.is_finite()))
            .map_or(Self::linear(0.0, 1.0), |range| Self::linear(*range.start(), *range.end()))
    }

    pub fn log(low: f64, high: f64) -> Self {
        let spare = if high > low { 1.0 } else { 2.0 };
        Self { low: low / spare, high: high * spare, style: Style::Log }
    }

    /// From 0 to a round number. It grows in a few leaps a decade, so that it stands still between them.
    pub fn counting(most: f64) -> Self {
        Self { low: 0.0, high: round_up(most.max(1.0), &[1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0]), style: Style::Counting }
    }

    /// Whole decades round the values that are above 0.
    pub fn log_holding(values: impl Iterator<Item = f64>) -> Self {
        let seen = extremes(values.filter(|value| value.is_normal() && *value > 0.0)).unwrap_or(1.0..=1.0);
        let low = seen.start().log10().floor() as i32;
        Self::log(decade(low), decade((seen.end().log10().ceil() as i32).max(low + 1)))
    }

    /// Round all the values, with a margin.
    pub fn around(values: impl Iterator<Item = f64>) -> Self {
        let Self { low, high, .. } = Self::holding(values);
        Self::linear(low - 0.04 * (high - low), high + 0.04 * (high - low))
    }

    /// From 0 to a round time.
    pub fn for_seconds(most: f64) -> Self {
        Self::linear(0.0, round_up(most.max(1e-6), &[1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0]))
    }

    /// For runs that have spent this many bits each: a log scale where they differ tenfold.
    pub fn for_bits(spent: &[u64], least_end: u64) -> Self {
        let most = spent.iter().copied().fold(least_end, u64::max) as f64;
        match spent.iter().copied().filter(|bits| *bits > 0).min().map(|least| least as f64) {
            Some(least) if most >= 10.0 * least && spent.iter().any(|&bits| bits as f64 >= 10.0 * least) => {
                Self::log(decade((least.log10().floor() as i32 - 1).max(0)), decade(most.log10().ceil() as i32))
            }
            _ => Self::counting(most),
        }
    }

    /// Whole numbers between these ends.
    pub fn window(low: u64, high: u64) -> Self {
        Self { style: Style::Counting, ..Self::linear(low as f64, high as f64) }
    }

    /// Half a unit beyond each of these indices, so that each has a bar of the same width.
    pub fn indices(first: i64, count: usize) -> Self {
        Self { low: first as f64 - 0.5, high: first as f64 + count as f64 - 0.5, style: Style::Indices }
    }

    /// A log scale has no place for 0, so what is below the axis sits at its foot.
    pub fn within(&self, value: f64) -> f64 {
        if self.style == Style::Log { value.max(self.low) } else { value }
    }

    /// Whole decades, from above the largest gap to below the tolerance.
    pub fn for_gaps(gaps: impl Iterator<Item = f64>, tolerance: f64) -> Self {
        let (least, most) = gaps
            .filter(|gap| *gap > 0.0)
            .fold((f64::INFINITY, 0.0f64), |(least, most), gap| (least.min(gap), most.max(gap)));
        let top = if most.max(tolerance) > 0.0 { most.max(tolerance).log10().ceil().clamp(-250.0, 300.0) } else { 0.0 };
        let wanted =
            if tolerance > 0.0 { tolerance.log10().floor() - 1.0 } else { 4.0 * (least.log10() / 4.0).floor() - 1.0 };
        Self {
            low: decade(wanted.clamp(top - 40.0, top - 3.0) as i32),
            high: decade(top as i32),
            style: Style::Floored,
        }
    }

    /// Fits the gaps that have been seen. It doubles its depth when they fall out of it, so that it seldom moves.
    pub fn for_gaps_so_far(gaps: impl Iterator<Item = f64> + Clone, tolerance: f64) -> Self {
        let whole = Self::for_gaps(gaps.clone(), tolerance);
        let Some(seen) = extremes(gaps.filter(|gap| gap.is_finite())) else { return whole };
        if *seen.start() <= tolerance || *seen.end() > whole.high {
            return whole;
        }
        let top = round_up(*seen.end(), &[1.0, 2.0, 3.0, 5.0, 10.0]);
        if *seen.start() >= top / 10.0 {
            return Self::log(top / 10.0, top);
        }
        let exponent = whole.high.log10().round() as i32;
        match [2, 4, 8].map(|depth| decade(exponent - depth)).into_iter().find(|low| low <= seen.start()) {
            Some(low) if low > tolerance => Self { low, style: Style::Decades, ..whole },
            _ => whole,
        }
    }

    pub fn is_logarithmic(&self) -> bool {
        matches!(self.style, Style::Log | Style::Decades | Style::Floored)
    }

    /// The whole decades that hold the values, but no more than twenty.
    pub fn round_values(values: impl Iterator<Item = f64>) -> Self {
        let positive = values.filter(|value| value.is_normal() && *value > 0.0);
        let (least, most) =
            positive.fold((f64::INFINITY, 0.0f64), |(least, most), value| (least.min(value), most.max(value)));
        let top = if most > 0.0 { most.log10().ceil().clamp(-250.0, 300.0) } else { 0.0 };
        Self {
            low: decade(least.log10().floor().clamp(top - 20.0, top - 1.0) as i32),
            high: decade(top as i32),
            style: Style::Floored,
        }
    }

    /// For each run's best bound so far. It holds the last three quarters of the last run, so that the first rounds do
    /// not flatten the rest. A solution's cost is in sight if that leaves the curve a quarter of the height.
    pub fn for_bounds(bests: &[Vec<Point>], sense: Sense, solution: Option<f64>) -> Self {
        let height = |point: &Point| sense.apply(point.value);
        let top = bests.iter().filter_map(|best| best.last()).map(height).fold(f64::NEG_INFINITY, f64::max);
        let followed = bests.last().map_or(&[][..], Vec::as_slice);
        let (Some(first), Some(last)) = (followed.first(), followed.last()) else { return Self::linear(0.0, 1.0) };
        let since = first.iteration + (last.iteration - first.iteration) / 4;
        // A bound that has stood still since then is shown with its last rise.
        let earlier = followed.iter().rfind(|point| point.iteration <= since && height(point) < top);
        let foot = earlier.map_or(height(first), height);
        let span = (top - foot).max(1e-6 * top.abs());
        let head = solution
            .map(|cost| sense.apply(cost))
            .filter(|cost| *cost <= top + 3.0 * span)
            .map_or(top, |cost| cost.max(top));
        let margin = 0.08 * (head - top + span);
        let [from, to] = [top - span - margin, head + margin].map(|end| sense.apply(end));
        Self::linear(from.min(to), from.max(to))
    }

    /// For a plot of curves, whose ends need not be exact.
    pub fn free_to_widen(self) -> Self {
        if self.style == Style::Linear { Self { style: Style::Values, ..self } } else { self }
    }

    /// The least widening at which round values lie a whole number of rows apart.
    fn widened(self, spaces: usize) -> Option<(Self, Vec<Tick>)> {
        let least_row = (self.high - self.low) / spaces as f64;
        let fits = |rows_apart: usize, multiples: &[f64]| {
            let first = round_up(least_row * rows_apart as f64, multiples);
            std::iter::successors(Some(first), |step| Some(round_up(1.01 * step, multiples)))
                .take(multiples.len())
                .find_map(|step| {
                    let row = step / rows_apart as f64;
                    let low = (self.low / row + 1e-9).floor() * row;
                    let high = low + row * spaces as f64;
                    (high >= self.high - 1e-9 * row).then_some((Self { low, high, ..self }, step))
                })
        };
        let tightest = |multiples: &[f64]| {
            let fitting = (2..=(spaces / 2).clamp(2, 7)).filter_map(|rows_apart| fits(rows_apart, multiples));
            fitting.min_by(|(a, _), (b, _)| (a.high - a.low).total_cmp(&(b.high - b.low)))
        };
        // Less usual steps serve where the usual ones would waste much of the height.
        let usual = tightest(&[1.0, 2.0, 2.5, 5.0, 10.0])
            .filter(|(axis, _)| axis.high - axis.low <= 1.3 * (self.high - self.low));
        let (axis, step) = usual.or_else(|| tightest(&[1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0]))?;
        Some((axis, axis.every(step, spaces)))
    }

    /// 0 at the low end and 1 at the high end.
    pub fn share(&self, value: f64) -> f64 {
        match self.style {
            Style::Linear | Style::Values | Style::Counting | Style::Indices => {
                (value - self.low) / (self.high - self.low)
            }
            Style::Log | Style::Decades => (value / self.low).ln() / (self.high / self.low).ln(),
            Style::Floored => Self { style: Style::Log, ..*self }.share(value.max(self.low)),
        }
    }

    pub fn value_at(&self, share: f64) -> f64 {
        match self.style {
            Style::Linear | Style::Values | Style::Counting | Style::Indices => {
                self.low + share * (self.high - self.low)
            }
            Style::Log | Style::Decades | Style::Floored => {
                (self.low.ln() + share * (self.high.ln() - self.low.ln())).exp()
            }
        }
    }

    /// The axis with ticks that fall on whole rows, for a plot with `spaces` rows between its first and its last.
    /// `None` if its ends are not round, or the rows are too few.
    pub fn ruled(self, spaces: usize) -> Option<(Self, Vec<Tick>)> {
        match self.style {
            Style::Counting if spaces >= 1 && self.low == 0.0 => {
                let divides = |gaps: &usize| {
                    let step = self.high / *gaps as f64;
                    spaces.is_multiple_of(*gaps) && step == round_to_digits(step, 2) && step.fract() == 0.0
                };
                let gaps = (2..=spaces / 2).rfind(divides).unwrap_or(1);
                let tick = |index| self.high * index as f64 / gaps as f64;
                Some((self, (0..=gaps).map(tick).map(|value| Tick { value, label: compact(value) }).collect()))
            }
            Style::Values if spaces >= 2 => self.widened(spaces),
            Style::Decades | Style::Floored if spaces >= 2 => {
                let needed = (self.high.log10() - self.low.log10()).round() as usize;
                let rows_for = |stride: usize| spaces * stride / needed;
                let shown = |stride: usize| (spaces * stride) as f64 / rows_for(stride) as f64;
                // Of the strides whose labels neither touch nor lie far apart, the one that adds the fewest decades.
                let densest = (1..=needed).find(|&stride| rows_for(stride) >= 2)?;
                let stride = (densest..=needed)
                    .filter(|&stride| stride == densest || rows_for(stride) <= (spaces / 4).max(4))
                    .min_by(|a, b| shown(*a).total_cmp(&shown(*b)))?;
                let taller = Self { high: 10f64.powf(self.low.log10() + shown(stride)).min(f64::MAX), ..self };
                Some((taller, taller.decades(stride)))
            }
            _ => None,
        }
    }

    /// Round values, with at most about `gaps` spaces between them.
    pub fn ticks(&self, gaps: usize) -> Vec<Tick> {
        let gaps = gaps.max(1) as f64;
        if self.is_logarithmic() && self.high / self.low >= 20.0 {
            let exponents = self.exponents();
            return self.decades((f64::from(exponents.end() - exponents.start()) / gaps).ceil().max(1.0) as usize);
        }
        if self.style == Style::Log && self.high / self.low > 9.99 {
            let multiples: &[f64] = if gaps < 3.0 { &[1.0, 3.0, 10.0] } else { &[1.0, 2.0, 5.0, 10.0] };
            let values = std::iter::successors(Some(round_up(self.low, multiples)), |last| {
                Some(round_up(1.01 * last, multiples))
            });
            let tick = |value: f64| Tick { value, label: short(value, 1) };
            return values.take_while(|value| *value <= self.high * (1.0 + 1e-9)).map(tick).collect();
        }
        let step = round_up((self.high - self.low) / gaps, &[1.0, 2.0, 5.0, 10.0]);
        let step = if matches!(self.style, Style::Counting | Style::Indices) { step.max(1.0) } else { step };
        self.every(step, gaps as usize)
    }

    fn every(&self, step: f64, most_gaps: usize) -> Vec<Tick> {
        let digits = (self.low.abs().max(self.high.abs()) / step).log10().clamp(0.0, 14.0) as usize + 3;
        let tick = |index: usize| {
            let value = ((self.low / step - 1e-9).ceil() + index as f64) * step + 0.0;
            Tick {
                value,
                label: match self.style {
                    Style::Counting if self.low == 0.0 => compact(value),
                    Style::Counting => grouped(value as u64),
                    _ => short(value, digits),
                },
            }
        };
        (0..=most_gaps).map(tick).filter(|tick| tick.value <= self.high + 1e-9 * step).collect()
    }

    fn exponents(&self) -> RangeInclusive<i32> {
        (self.low.log10() - 1e-9).ceil() as i32..=(self.high.log10() + 1e-9).floor() as i32
    }

    fn decades(&self, stride: usize) -> Vec<Tick> {
        let first = *self.exponents().start();
        let label = |exponent: i32| match self.style {
            Style::Floored => format!("{}1e{exponent}", if exponent == first { "≤" } else { "" }),
            _ if (0..=9).contains(&exponent) => compact(decade(exponent)),
            _ => short(decade(exponent), 1),
        };
        self.exponents()
            .step_by(stride)
            .map(|exponent| Tick { value: decade(exponent), label: label(exponent) })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis, gaps: usize) -> Vec<String> {
        axis.ticks(gaps).into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(Axis::counting(5_400.0), 4), ["0", "2k", "4k", "6k"]);
        assert_eq!(labels(Axis::indices(1, 3), 10), ["1", "2", "3"]);
        assert_eq!(labels(Axis::linear(-0.31, 0.31), 4), ["-0.2", "0", "0.2"]);
        assert_eq!(labels(Axis::linear(1000.1, 1000.3), 2), ["1000.1", "1000.2", "1000.3"]);
        assert_eq!(labels(Axis::for_gaps([700.0].into_iter(), 1e-5), 3), ["≤1e-6", "1e-3", "1e0", "1e3"]);
    }

    #[test]
    fn ruled_ticks_fall_on_whole_rows() {
        for spaces in 2..60 {
            for axis in (0..30).flat_map(|power| {
                let most = 3f64.powi(power);
                [
                    Axis::for_gaps([most].into_iter(), 1e-5),
                    Axis::counting(100.0 * most),
                    Axis::linear(0.37 * most, most).free_to_widen(),
                ]
            }) {
                let (ruled, ticks) = axis.ruled(spaces).unwrap();
                assert!(
                    ticks.len() >= if axis.style == Style::Values { 1 } else { 2 }
                        && ruled.share(axis.high) <= 1.0 + 1e-9,
                    "{axis:?} in {spaces}"
                );
                for row in ticks.iter().map(|tick| ruled.share(tick.value) * spaces as f64) {
                    assert!((row - row.round()).abs() < 1e-6, "{axis:?} in {spaces} has a tick at row {row}");
                }
            }
        }
    }

    #[test]
    fn the_axis_of_the_gaps_so_far_holds_them_and_moves_at_most_four_times() {
        let gaps: Vec<f64> = (0..200).map(|round| 2_500.0 * 0.9f64.powi(round)).collect();
        let mut axes = Vec::from_iter((1..gaps.len()).map(|seen| {
            let axis = Axis::for_gaps_so_far(gaps[..seen].iter().copied(), 1e-5);
            assert!(axis.low <= gaps[seen - 1] && gaps[0] <= axis.high);
            axis
        }));
        axes.dedup();
        assert_eq!([axes[0].low, axes[0].high], [300.0, 3_000.0]);
        assert!(axes.len() <= 5, "{axes:?}");
    }

    #[test]
    fn a_gap_of_zero_or_less_sits_on_the_floor() {
        let axis = Axis::for_gaps([5.0, 0.0, -1e-16].into_iter(), 0.0);
        assert_eq!([axis.share(0.0), axis.share(-1e-16), axis.share(10.0)], [0.0, 0.0, 1.0]);
    }
}
