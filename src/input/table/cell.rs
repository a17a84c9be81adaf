//! What one cell holds.

use super::date::{self, Day};
use crate::input::options::Decimal;

const MISSING: [&str; 12] = ["", "na", "n/a", "nan", "null", "#n/a", "<na>", "nat", "n.a.", "-", "?", "."];
const CURRENCIES: [char; 6] = ['$', '€', '£', '¥', '₹', '₩'];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell {
    Missing,
    /// With the decimal mark that its spelling proves, if any.
    Number {
        value: f64,
        proves: Option<Decimal>,
    },
    /// `1,234` or `1.234`: `whole`, or a thousandth of it if `mark` is the decimal mark.
    Either {
        whole: f64,
        mark: Decimal,
    },
    Date(Day),
    /// A time with no date, in days.
    Clock(f64),
    Word,
}

impl Cell {
    /// `text` has been trimmed.
    #[inline]
    pub fn read(text: &str) -> Self {
        plain_number(text).unwrap_or_else(|| {
            if MISSING.iter().any(|missing| text.eq_ignore_ascii_case(missing)) {
                return Self::Missing;
            }
            if !text.contains(|character: char| character.is_ascii_digit()) {
                return Self::Word;
            }
            dressed_number(text)
                .or_else(|| date::read(text).map(Self::Date))
                .or_else(|| date::read_clock(text).map(Self::Clock))
                .unwrap_or(Self::Word)
        })
    }

    pub fn is_value(self) -> bool {
        !matches!(self, Self::Missing | Self::Word)
    }
}

/// Takes off padding, and quotes that the padding hid from the CSV reader.
#[inline]
pub fn trimmed(text: &str) -> &str {
    if text.as_bytes().first().is_some_and(u8::is_ascii_digit) && text.as_bytes().last().is_some_and(u8::is_ascii_digit)
    {
        return text;
    }
    let text = text.trim_matches(|character: char| {
        character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
    });
    let inside = |quote: char| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(text, str::trim)
}

#[inline]
fn plain_number(text: &str) -> Option<Cell> {
    let value: f64 = fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite())?;
    let digits = text.trim_start_matches(['-', '+']);
    Some(match digits.bytes().position(|byte| byte == b'.') {
        None => Cell::Number { value, proves: None },
        Some(point) if digits.len() == point + 4 && is_grouped(digits, &['.']) => {
            Cell::Either { whole: (value * 1000.0).round(), mark: Decimal::Point }
        }
        Some(_) => Cell::Number { value, proves: Some(Decimal::Point) },
    })
}

/// A number with a decimal comma, thousands separators, a currency, a percent sign or an accountant's brackets.
fn dressed_number(text: &str) -> Option<Cell> {
    let bracketed = text.strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let bare =
        |text| str::trim_matches(text, |character: char| character.is_whitespace() || CURRENCIES.contains(&character));
    let signed = bare(bracketed.unwrap_or(text));
    let negative = signed.strip_prefix(['-', '−', '–']);
    let unsigned = bare(negative.or(signed.strip_prefix('+')).unwrap_or(signed));
    let percent = unsigned.strip_suffix('%').map(str::trim_end);
    let sign = if bracketed.or(negative).is_some() { -1.0 } else { 1.0 };
    let read = |mark| with_mark(percent.unwrap_or(unsigned), mark, percent.is_some()).map(|value| sign * value);
    Some(match (read(Decimal::Point), read(Decimal::Comma)) {
        (Some(point), Some(comma)) if point == comma => Cell::Number { value: point, proves: None },
        (Some(point), Some(comma)) if point.abs() < comma.abs() => Cell::Either { whole: comma, mark: Decimal::Point },
        // Of these currencies only the euro is written with a decimal comma.
        (Some(value), Some(_)) if text.contains(CURRENCIES) && !text.contains('€') => {
            Cell::Number { value, proves: Some(Decimal::Point) }
        }
        (Some(point), Some(_)) => Cell::Either { whole: point, mark: Decimal::Comma },
        (Some(value), None) => Cell::Number { value, proves: Some(Decimal::Point) },
        (None, Some(value)) => Cell::Number { value, proves: Some(Decimal::Comma) },
        (None, None) => return None,
    })
}

fn with_mark(text: &str, decimal: Decimal, percent: bool) -> Option<f64> {
    let (mark, other) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let separators = [other, ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}'];
    if !is_digits(fraction) || !(is_digits(whole) || is_grouped(whole, &separators)) {
        return None;
    }
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(if percent { 2 } else { 0 })?;
    let spelled = format!("{}.{fraction}e{exponent}", whole.replace(separators, ""));
    spelled.parse().ok().filter(|value: &f64| value.is_finite())
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// 1,234,567, or the Indian 12,34,567.
fn is_grouped(text: &str, separators: &[char]) -> bool {
    let Some((front, last)) = text.rsplit_once(separators) else { return false };
    let mut groups = front.split(separators);
    let fits = |group: &str, sizes: std::ops::RangeInclusive<usize>| sizes.contains(&group.len()) && is_digits(group);
    fits(last, 3..=3)
        && groups.next().is_some_and(|first| fits(first, 1..=3) && !first.starts_with('0'))
        && groups.all(|group| fits(group, 2..=3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spelling_proves_what_it_can() {
        let (point, comma) = (Some(Decimal::Point), Some(Decimal::Comma));
        let cases = [
            ("12", 12.0, None),
            ("0.123", 0.123, point),
            ("0,123", 0.123, comma),
            ("1,234.5", 1234.5, point),
            ("1.234.567", 1_234_567.0, comma),
            ("1 234,5 €", 1234.5, comma),
            ("12,34,567", 1_234_567.0, point),
            ("($1,200.50)", -1200.5, point),
            ("−1,5E-3", -0.0015, comma),
            ("7.1%", 0.071, point),
            ("$184,345", 184_345.0, point),
        ];
        for (text, value, proves) in cases {
            assert_eq!(Cell::read(text), Cell::Number { value, proves }, "{text}");
        }
        assert_eq!(Cell::read("-1.234"), Cell::Either { whole: -1234.0, mark: Decimal::Point });
        assert_eq!(Cell::read("1,234"), Cell::Either { whole: 1234.0, mark: Decimal::Comma });
    }

    #[test]
    fn near_numbers_are_words() {
        for text in ["inf", "1e999", "1,2,3", "12abc", "1 2", "--1", "e5", "$"] {
            assert_eq!(Cell::read(text), Cell::Word, "{text}");
        }
    }
}
