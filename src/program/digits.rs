//! Notices a program that prints its numbers with few digits, as C's `%g` does.

/// With more digits than these, the rounding is lost in that of the solves. With fewer, the numbers are rather exact.
const ROUNDED: std::ops::RangeInclusive<usize> = 4..=11;

fn significant_digits(number: f64) -> usize {
    format!("{number:e}").bytes().take_while(|byte| *byte != b'e').filter(u8::is_ascii_digit).count()
}

/// The digits that these numbers may have been rounded to.
pub fn rounded_to(numbers: impl Iterator<Item = f64> + Clone) -> Option<usize> {
    let most = numbers.clone().map(significant_digits).max()?;
    let may_be_rounded =
        numbers.into_iter().any(|number| number.fract() != 0.0 || number.abs() >= 10f64.powi(most as i32));
    (ROUNDED.contains(&most) && may_be_rounded).then_some(most)
}

/// The most by which rounding to so many digits changes a number, as a share of it.
pub fn error_of(digits: usize) -> f64 {
    5.0 * 10f64.powi(-(digits as i32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_numbers_with_a_few_digits_count_as_rounded() {
        let digits = |numbers: &[f64]| rounded_to(numbers.iter().copied());
        assert_eq!(digits(&[1234.57, 0.25]), Some(6));
        assert_eq!(digits(&[1.23457e9]), Some(6));
        assert_eq!([digits(&[1234567.0, 2.0]), digits(&[0.5]), digits(&[1.0 / 3.0, 1234.57])], [None; 3]);
    }
}
