//! Numbers as people read them.

/// The shortest spelling that parses back to the same bits.
pub fn exact(value: f64) -> String {
    if value == 0.0 || (1e-4..1e16).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

pub fn round_to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// At most `digits` significant digits, with an exponent only where it is shorter to read.
pub fn short(value: f64, digits: usize) -> String {
    if value.is_nan() {
        return "–".into();
    }
    let rounded = round_to_digits(value, digits) + 0.0;
    let plain = rounded == 0.0 || (1e-3..10f64.powi(digits.max(5) as i32)).contains(&rounded.abs());
    if plain { format!("{rounded}") } else { format!("{rounded:e}") }
}

/// The same with as many of those digits as fit the width, so that an exponent is never cut off.
pub fn short_within(value: f64, digits: usize, width: usize) -> String {
    let mut spellings = (1..=digits).rev().map(|digits| short(value, digits));
    spellings.find(|text| text.chars().count() <= width).unwrap_or_else(|| short(value, 1))
}

/// Two digits and an exponent, for columns of gaps and steps.
pub fn scientific(value: f64) -> String {
    if value == 0.0 { "0".into() } else { format!("{value:.1e}") }
}

/// 12,345
pub fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// 950, 12.3k, 4.1M
pub fn compact(value: f64) -> String {
    let (number, prefix) = with_prefix(value);
    format!("{number}{prefix}")
}

/// Fewer bits than this are counted out in full.
const FEW_BITS: u64 = 10_000;

/// 8,448 bit, 110 kbit
pub fn bits(count: u64) -> String {
    if count < FEW_BITS {
        return format!("{} bit", grouped(count));
    }
    let (number, prefix) = with_prefix(count as f64);
    format!("{number} {prefix}bit")
}

/// 1 bit, 8,448 bits, 110 kbit
pub fn bits_in_words(count: u64) -> String {
    if count < FEW_BITS { counted(count as usize, "bit") } else { bits(count) }
}

/// 512 B, 12.3 kB
pub fn bytes(count: u64) -> String {
    let (number, prefix) = with_prefix(count as f64);
    format!("{number} {prefix}B")
}

/// 0.42 ms
pub fn millis(time: std::time::Duration) -> String {
    format!("{} ms", short(1e3 * time.as_secs_f64(), 2))
}

fn with_prefix(value: f64) -> (String, &'static str) {
    let rounded = round_to_digits(value, 3);
    let prefixes = [(1e15, "P"), (1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (unit, prefix) = prefixes.into_iter().find(|(unit, _)| rounded.abs() >= *unit).unwrap_or((1.0, ""));
    (short(rounded / unit, 3), prefix)
}

/// A time in the unit that suits it, such as 3.2ms or 45min.
pub fn duration(seconds: f64) -> String {
    let units = [(86_400.0, 2.0, "d"), (3_600.0, 2.0, "h"), (60.0, 2.0, "min"), (1.0, 0.995, "s"), (1e-3, 0.995, "ms")];
    let (size, _, unit) =
        units.into_iter().find(|(size, least, _)| seconds >= size * least).unwrap_or((1e-6, 0.0, "µs"));
    format!("{}{unit}", short(seconds / size, if seconds < 100.0 * size { 2 } else { 3 }))
}

/// 1 agent, 2 agents
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// The number that halves the floating-point numbers between two, so that 64 halvings part any two. `None` if none is between.
pub fn halfway(first: f64, second: f64) -> Option<f64> {
    let rank = |value: f64| i128::from(value.abs().to_bits()) * if value < 0.0 { -1 } else { 1 };
    let middle = (rank(first) + rank(second)).div_euclid(2);
    let value = f64::from_bits(middle.unsigned_abs() as u64).copysign(middle as f64);
    (value != first && value != second).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_narrow_column_loses_digits_and_keeps_the_exponent() {
        assert_eq!(short_within(-1.27e-14, 4, 7), "-1e-14");
        assert_eq!(short_within(-49.123, 4, 7), "-49.12");
    }

    #[test]
    fn exact_spellings_parse_back() {
        for value in [0.1 + 0.2, 1e-300, -5e-324, 1e16, 123_456.789, 0.0] {
            assert_eq!(exact(value).parse::<f64>().unwrap().to_bits(), value.to_bits());
        }
    }

    #[test]
    fn rounding_carries_into_the_next_prefix() {
        assert_eq!(bits(999_700), "1 Mbit");
        assert_eq!(bits(8_448), "8,448 bit");
        assert_eq!(compact(12_345.0), "12.3k");
        assert_eq!(short(-0.0, 3), "0");
    }
}
