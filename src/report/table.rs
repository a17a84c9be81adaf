//! Rows of cells, lined up for reading or spelled as CSV.

use unicode_width::UnicodeWidthStr;

use crate::base::error::{Error, Result};
use crate::base::text::printable;

/// The first row is the header.
pub struct Table(Vec<Vec<String>>);

impl Table {
    pub fn new<T: ToString>(header: impl IntoIterator<Item = T>) -> Self {
        Self(vec![header.into_iter().map(|title| title.to_string()).collect()])
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = String>) {
        self.0.push(row.into_iter().collect());
    }

    /// A column of numbers is set to the right, and any other to the left.
    pub fn text(&self) -> String {
        let cell =
            |row: &'_ [String], column: usize| printable(row.get(column).map_or("", String::as_str)).into_owned();
        let is_number = |text: String| {
            text.is_empty() || text.starts_with(|first: char| first.is_ascii_digit() || "->".contains(first))
        };
        let mut lines = vec![String::new(); self.0.len()];
        for column in 0..self.0[0].len() {
            let width = self.0.iter().map(|row| cell(row, column).width()).max().unwrap_or(0);
            let to_the_right = self.0[1..].iter().all(|row| is_number(cell(row, column)));
            for (line, row) in lines.iter_mut().zip(&self.0) {
                let text = cell(row, column);
                let padding = " ".repeat(width - text.width());
                *line += &if to_the_right { format!("{padding}{text}  ") } else { format!("{text}{padding}  ") };
            }
        }
        lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    pub fn csv(&self) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in &self.0 {
            writer
                .write_record(row.iter().map(|cell| inert(cell)))
                .map_err(|error| Error::Failure(error.to_string()))?;
        }
        let bytes = writer.into_inner().map_err(|error| Error::Failure(error.to_string()))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// An apostrophe keeps a spreadsheet from running text as a formula.
pub fn inert(cell: &str) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) && cell.parse::<f64>().is_err();
    format!("{}{}", if is_formula { "'" } else { "" }, printable(cell))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_csv() {
        let mut table = Table::new(["name", "value"]);
        table.push(["=SUM(A1,A2)".into(), "-1.5".into()]);
        assert_eq!(table.csv().unwrap(), "name,value\n\"'=SUM(A1,A2)\",-1.5\n");
    }
}
