//! Finds the header, and where the data starts below a title.

use super::cell::Cell;
use super::row::{Form, Row, Skipped, usual_width};
use crate::base::error::{Result, bad_input, require};
use crate::base::text::quoted;
use crate::input::options::Delimiter;

pub struct Layout {
    /// Empty where a column has none.
    pub names: Vec<String>,
    pub has_header: bool,
    pub first_row: u64,
    /// A row of text with fewer cells than this has lost some.
    pub least_cells: usize,
    /// The columns that hold numbers or dates.
    pub valued: Vec<usize>,
    pub notes: Vec<String>,
}

/// What the lower rows of the sample, which are surely data, look like.
struct Shape {
    width: usize,
    least_cells: usize,
    /// The columns that hold numbers or dates.
    valued: Vec<usize>,
    is_spaced: bool,
}

impl Shape {
    fn new(sample: &[Row], form: Form) -> Result<Self> {
        let lower = &sample[(sample.len() / 2).max(1).min(sample.len())..];
        require!(!lower.is_empty(), "expected a table with at least two rows of numbers");
        let width =
            if form == Form::Sheet { lower.iter().map(Row::len).max().unwrap_or(0) } else { usual_width(lower) };
        let count = |index: usize, test: fn(Cell) -> bool| lower.iter().filter(|row| test(row.cell(index))).count();
        let is_valued = |&index: &usize| count(index, Cell::is_value) >= count(index, |cell| cell == Cell::Word).max(1);
        let valued: Vec<usize> = (0..width).filter(is_valued).collect();
        require!(width >= 2, "found only one column; if there are more, --delimiter says what separates them");
        require!(!valued.is_empty(), "no column holds numbers; if the cells were split wrongly, set --delimiter");
        let least_cells = valued[valued.len() - 1] + 1;
        Ok(Self { width, least_cells, valued, is_spaced: form == Form::Text(Delimiter::Whitespace) })
    }

    fn count(&self, row: &Row, test: impl Fn(Cell) -> bool) -> usize {
        self.valued.iter().filter(|&&index| test(row.cell(index))).count()
    }

    fn words(&self, row: &Row) -> usize {
        self.count(row, |cell| cell == Cell::Word)
    }

    fn is_data(&self, row: &Row) -> bool {
        self.words(row) == 0 && 2 * self.count(row, Cell::is_value) > self.valued.len()
    }

    /// Whether the row has a cell for most columns, as a title has not.
    fn spans(&self, row: &Row) -> bool {
        if self.is_spaced {
            return (self.width - 1..=self.width).contains(&(row.len() - usize::from(row.text(0) == "#")));
        }
        2 * row.filled().count() > self.valued.len() && row.filled().count() >= 2
    }
}

impl Layout {
    pub fn find(sample: &[Row], form: Form, given: Option<u64>) -> Result<Self> {
        let shape = Shape::new(sample, form)?;
        let mut notes = Vec::new();
        let header = match given {
            Some(0) => None,
            Some(number) => {
                let found = sample.iter().position(|row| row.number == number);
                Some(found.ok_or_else(|| bad_input!("--header says row {number}, which is empty"))?)
            }
            None => find_header(sample, &shape, &mut notes)?,
        };
        // What stands between the header and the first number is units or remarks.
        let below = header.map_or(0, |header| header + 1);
        let is_start = |row: &Row| {
            shape.words(row) == 0 && header.is_some() || shape.spans(row) && shape.count(row, Cell::is_value) > 0
        };
        let first = (below..sample.len()).find(|&index| is_start(&sample[index]));
        let first = first.ok_or_else(|| bad_input!("there is no row of numbers below the header"))?;
        let mut above = Skipped::default();
        for index in (0..first).filter(|&index| Some(index) != header) {
            above.add(&sample[index]);
        }
        notes.extend(
            above
                .note("skipped text above the data in")
                .map(|note| note + "; --header ROW says where the table starts"),
        );
        let names = header.map_or_else(
            || vec![String::new(); shape.width],
            |header| names(&sample[header], &sample[first..], &shape, form),
        );
        if let (Some(header), Form::Text(delimiter)) = (header, form) {
            notes.extend(surplus_of_names(&names, &sample[header], &sample[first..], delimiter)?);
        }
        Ok(Self {
            names,
            has_header: header.is_some(),
            first_row: sample[first].number,
            least_cells: shape.least_cells,
            valued: shape.valued,
            notes,
        })
    }
}

fn find_header(sample: &[Row], shape: &Shape, notes: &mut Vec<String>) -> Result<Option<usize>> {
    let is_run = |pair: &[Row]| pair.iter().all(|row| shape.is_data(row) && shape.spans(row));
    let data = sample.windows(2).position(is_run).unwrap_or(sample.len());
    let above = || (0..data).filter(|&index| shape.spans(&sample[index]));
    let is_wordy = |&index: &usize| shape.words(&sample[index]) > shape.count(&sample[index], Cell::is_value);
    let is_units = |row: &Row| row.filled().all(|index| row.text(index).starts_with(['(', '[']));
    let rank = |&index: &usize| (!is_units(&sample[index]), sample[index].filled().count());
    if let Some(header) = above().filter(is_wordy).max_by_key(rank) {
        return Ok(Some(header));
    }
    if let Some(row) = above().map(|index| &sample[index]).find(|row| shape.words(row) > 0) {
        let word =
            row.filled().find(|&index| shape.valued.contains(&index) && row.cell(index) == Cell::Word).unwrap_or(0);
        return Err(bad_input!(
            "row {0} has numbers and also {1} in column {2}, so it could be the header or data; give --header {0}, or mend the cell",
            row.number,
            quoted(row.text(word)),
            word + 1
        ));
    }
    let numbers_the_columns = |row: &Row| {
        row.filled().count() >= 3 && row.filled().enumerate().all(|(count, index)| row.text(index) == count.to_string())
    };
    let header = Some(data).filter(|&data| sample.get(data).is_some_and(numbers_the_columns));
    notes.push(match header {
        Some(_) => "took the row 0, 1, 2, ... for the header; --header 0 keeps it as data".into(),
        None => "found no header, so the columns go by their numbers; --header ROW names one".into(),
    });
    Ok(header)
}

fn names(header: &Row, data: &[Row], shape: &Shape, form: Form) -> Vec<String> {
    let mut names: Vec<String> =
        (0..header.len()).map(|index| header.text(index).split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    // NumPy writes its header as a comment.
    match names.first().map(|first| first.strip_prefix('#')) {
        Some(Some("")) if shape.is_spaced && names.len() > shape.width => drop(names.remove(0)),
        Some(Some(rest)) if rest.starts_with(' ') && !rest.starts_with(" of ") => names[0] = rest.trim().to_owned(),
        _ => {}
    }
    // R gives its row names no header cell.
    let counts_rows = data.iter().take(2).filter_map(|row| row.text(0).parse::<u64>().ok()).collect::<Vec<_>>();
    let has_row_names = matches!(counts_rows[..], [0, 1] | [1, 2]) && shape.least_cells == shape.width;
    if form == Form::Sheet {
        names.resize(names.len().max(shape.width), String::new());
    } else if names.len() + 1 == shape.width && has_row_names {
        names.insert(0, String::new());
    }
    names
}

/// Where a header is longer than every row, nothing says which of its names is the odd one.
fn surplus_of_names(names: &[String], header: &Row, data: &[Row], delimiter: Delimiter) -> Result<Option<String>> {
    let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let cells = usual_width(data);
    if named <= cells || data.iter().any(|row| row.len() == named && row.cell(0) != Cell::Word) {
        return Ok(None);
    }
    let mismatch = format!("the header in row {} has {named} names, and the rows have {cells} cells", header.number);
    require!(
        delimiter != Delimiter::Whitespace && !names[0].ends_with(':'),
        "{mismatch}; mend the header, or give --header 0 and name the columns by number"
    );
    Ok(Some(format!("{mismatch}, so the names were matched from the left; --header 0 goes by number instead")))
}
