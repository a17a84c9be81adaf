//! The lines of an MPS file, cut into their fields.

use std::ops::Range;

const FIXED_FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
const FIXED_GAPS: [usize; 10] = [3, 12, 13, 22, 23, 36, 37, 38, 47, 48];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Free,
    Fixed,
}

pub struct Line<'a> {
    pub offset: usize,
    /// Whether it starts in the first column, as a section's name does.
    pub is_flush: bool,
    pub fields: Vec<&'a str>,
}

/// Without comments and blank lines.
pub fn of(text: &str, form: Form) -> impl Iterator<Item = Line<'_>> {
    let mut next = 0;
    text.split_inclusive('\n').filter_map(move |whole| {
        let offset = next;
        next += whole.len();
        let line = whole.trim_start_matches('\u{feff}').trim_end();
        if line.is_empty() || line.starts_with('*') || line.trim_start().starts_with("* ") {
            return None;
        }
        let is_flush = !line.starts_with(char::is_whitespace);
        let fields = if is_flush || form == Form::Free {
            line.split_whitespace().collect()
        } else {
            let field = |span: Range<usize>| line.get(span.start..span.end.min(line.len())).map(str::trim);
            FIXED_FIELDS.into_iter().filter_map(field).filter(|field| !field.is_empty()).collect()
        };
        Some(Line { offset, is_flush, fields })
    })
}

pub fn fits_the_fixed_form(text: &str) -> bool {
    let fits = |line: &str| FIXED_GAPS.iter().all(|&gap| line.as_bytes().get(gap).is_none_or(|byte| *byte == b' '));
    text.lines().filter(|line| line.starts_with(' ')).all(fits)
}
