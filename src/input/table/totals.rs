//! Rows that sum or average the rows above them. They are found by their arithmetic, so any label or none will do.

use super::numbers::{Column, Dataset};

/// In fewer rows than this, small whole numbers add up by chance.
const LEAST_ROWS: usize = 5;
/// A spreadsheet adds the numbers before it rounds them for show.
const ROUNDING: f64 = 1e-3;
/// How near to the mean an average is, in standard deviations.
const NEAR_THE_MEAN: f64 = 0.01;

#[derive(Clone, Copy, Default)]
struct Tally {
    count: usize,
    sum: f64,
    largest: f64,
}

impl Tally {
    fn with(self, value: f64) -> Self {
        if value.is_nan() {
            return self;
        }
        Self { count: self.count + 1, sum: self.sum + value, largest: self.largest.max(value.abs()) }
    }

    fn adds_up_to(self, value: f64) -> bool {
        self.count >= LEAST_ROWS && value.abs() > self.largest && (value - self.sum).abs() <= ROUNDING * value.abs()
    }
}

/// In order: subtotals, a grand total, and an average below all the data.
pub fn rows(dataset: &Dataset) -> Vec<usize> {
    let is_amount = |column: &&Column| column.values.iter().any(|value| ![0.0, 1.0].contains(value) && !value.is_nan());
    let amounts: Vec<&Column> = dataset.features.iter().filter(is_amount).collect();
    let (mut found, mut block, mut all) = (Vec::new(), Tally::default(), Tally::default());
    for (row, &value) in dataset.target.values.iter().enumerate() {
        let given = || amounts.iter().filter(|column| !column.values[row].is_nan());
        let is_sum_from = |first: usize| {
            let adds_up = |column: &&&Column| {
                data(column, first..row, &found).fold(Tally::default(), Tally::with).adds_up_to(column.values[row])
            };
            given().count() > 0 && 2 * given().filter(adds_up).count() >= given().count()
        };
        let is_average = || {
            let is_mean = |column: &&Column| is_mean_of(data(column, 0..row, &found).collect(), column.values[row]);
            is_mean(&&dataset.target) && given().count() > 0 && given().all(is_mean)
        };
        if block.adds_up_to(value) && is_sum_from(found.last().map_or(0, |last| last + 1))
            || all.adds_up_to(value) && is_sum_from(0)
            || row + 2 >= dataset.target.values.len() && all.count >= 2 * LEAST_ROWS && is_average()
        {
            found.push(row);
            block = Tally::default();
        } else {
            (block, all) = (block.with(value), all.with(value));
        }
    }
    found
}

fn data<'a>(column: &'a Column, rows: std::ops::Range<usize>, totals: &'a [usize]) -> impl Iterator<Item = f64> + 'a {
    rows.filter(|row| totals.binary_search(row).is_err()).map(|row| column.values[row]).filter(|value| !value.is_nan())
}

fn is_mean_of(values: Vec<f64>, value: f64) -> bool {
    let values = ndarray::Array1::from(values);
    values.mean().is_some_and(|mean| (value - mean).abs() <= NEAR_THE_MEAN * values.std(0.0))
}
