//! The numbers that a parameter or an option may take: how they are parsed, spelled and nudged.

use super::error::{Error, Result, bad_input};
use super::number::{exact, round_to_digits};
use super::text::quoted;

/// The largest whole number that an f64 holds exactly, with all below it.
pub const LARGEST_COUNT: u64 = 1 << 53;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Domain {
    /// A positive size, which moves on a log scale.
    Scale,
    /// A size that may also be 0.
    ScaleOrZero,
    /// A size, or `auto`, which is held as 0.
    ScaleOrAuto,
    /// A number of either sign, or `auto`, which is held as ∞.
    LevelOrAuto,
    /// Strictly between 0 and 2.
    Relaxation,
    /// Strictly between 0 and 1.
    Fraction,
    /// In [0, 1).
    Chance,
    /// In (0, 1].
    Decay,
    Count {
        least: u64,
        most: u64,
    },
    Switch,
}

impl Domain {
    pub fn describe(self) -> String {
        match self {
            Self::Scale => "a number from 1e-100 to 1e100".into(),
            Self::ScaleOrZero => "a number from 0 to 1e100".into(),
            Self::ScaleOrAuto => "auto, or a number from 1e-100 to 1e100".into(),
            Self::LevelOrAuto => "auto, or a number".into(),
            Self::Relaxation => "a number above 0 and below 2".into(),
            Self::Fraction => "a number above 0 and below 1".into(),
            Self::Chance => "a number from 0 to below 1".into(),
            Self::Decay => "a number above 0 and at most 1".into(),
            Self::Count { least, most: LARGEST_COUNT } => format!("a whole number from {least} up"),
            Self::Count { least, most } => format!("a whole number from {least} to {most}"),
            Self::Switch => "true or false".into(),
        }
    }

    pub fn contains(self, value: f64) -> bool {
        match self {
            Self::Scale => (1e-100..=1e100).contains(&value),
            Self::ScaleOrZero => (0.0..=1e100).contains(&value),
            Self::ScaleOrAuto => value == 0.0 || Self::Scale.contains(value),
            Self::LevelOrAuto => value == f64::INFINITY || value.abs() <= 1e100,
            Self::Relaxation => value > 0.0 && value < 2.0,
            Self::Fraction => value > 0.0 && value < 1.0,
            Self::Chance => (0.0..1.0).contains(&value),
            Self::Decay => value > 0.0 && value <= 1.0,
            Self::Count { least, most } => value.fract() == 0.0 && (least as f64..=most as f64).contains(&value),
            Self::Switch => value == 0.0 || value == 1.0,
        }
    }

    pub fn parse(self, name: &str, text: &str) -> Result<f64> {
        let text = text.trim();
        let refusal = || self.refusal(name, text);
        let value = match (self, text.to_lowercase().as_str()) {
            (Self::ScaleOrAuto, "auto") => 0.0,
            (Self::LevelOrAuto, "auto") => f64::INFINITY,
            (Self::ScaleOrAuto, _) if text.parse() == Ok(0.0) => return Err(refusal()),
            (Self::Switch, "true") => 1.0,
            (Self::Switch, "false") => 0.0,
            (Self::Switch, _) => return Err(refusal()),
            // 2^53 + 1 would round into range.
            (Self::Count { most, .. }, _) if text.parse::<u64>().is_ok_and(|count| count > most) => {
                return Err(refusal());
            }
            _ => text.parse().map_err(|_| refusal())?,
        };
        if self.contains(value) { Ok(value + 0.0) } else { Err(refusal()) }
    }

    pub fn check(self, name: &str, value: f64) -> Result<f64> {
        if self.contains(value) { Ok(value) } else { Err(self.refusal(name, &exact(value))) }
    }

    fn refusal(self, name: &str, text: &str) -> Error {
        let is_huge = matches!(self, Self::Count { most: LARGEST_COUNT, .. })
            && text.parse().is_ok_and(|value: f64| value >= LARGEST_COUNT as f64);
        bad_input!(
            "{name} must be {}, not {}",
            if is_huge { "at most 2^53".into() } else { self.describe() },
            quoted(text)
        )
    }

    pub fn spell(self, value: f64) -> String {
        match self {
            Self::Switch => (value != 0.0).to_string(),
            Self::ScaleOrAuto if value == 0.0 => "auto".into(),
            Self::LevelOrAuto if value.is_infinite() => "auto".into(),
            _ => exact(value),
        }
    }

    /// The value `notches` steps away, or the same one at the end of the range.
    /// Ten notches are a decade of a scale, or of the odds of a fraction.
    pub fn nudge(self, value: f64, notches: i32) -> f64 {
        let factor = 10f64.powf(f64::from(notches) / 10.0);
        let nudged = match self {
            Self::ScaleOrZero if value == 0.0 && notches > 0 => 1e-12,
            Self::ScaleOrAuto if value == 0.0 => 1.0,
            Self::LevelOrAuto => round_to_digits(value + 1e-3 * value.abs().max(1.0) * f64::from(notches), 6),
            Self::Chance => ((20.0 * value).round() + f64::from(notches)).max(0.0) / 20.0,
            Self::Relaxation => round_to_digits(value + 0.05 * f64::from(notches), 3),
            Self::Scale | Self::ScaleOrZero | Self::ScaleOrAuto => round_to_digits(value * factor, 3),
            Self::Fraction | Self::Decay => {
                let odds = factor * value / (1.0 - value).max(1e-6);
                let rest = round_to_digits(1.0 / (1.0 + odds), 2);
                if rest < 0.5 { round_to_digits(1.0 - rest, 12) } else { round_to_digits(odds / (1.0 + odds), 2) }
            }
            Self::Count { least, most } => (value + f64::from(notches)).clamp(least as f64, most as f64),
            Self::Switch => 1.0 - value,
        };
        if self.contains(nudged) { nudged } else { value }
    }
}
