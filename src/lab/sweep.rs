//! One method over a grid of one or two of its parameters.

use std::fmt;

use crate::base::domain::Domain;
use crate::base::error::{Result, bad_input, require};
use crate::base::number::{grouped, round_to_digits};
use crate::base::text::quoted;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rule::{GAMMA, safe_step};

pub const DEFAULT_POINTS: usize = 25;
const MOST_RUNS: usize = 1_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Log,
    Linear,
}

/// `name=LOW..HIGH[:log|:lin]`
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Vary {
    pub parameter: &'static Parameter,
    pub low: f64,
    pub high: f64,
    pub spacing: Spacing,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Sweep {
    pub method: Method,
    pub axes: Vec<SweptAxis>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct SweptAxis {
    pub vary: Vary,
    pub values: Vec<f64>,
}

impl Vary {
    pub fn parse(text: &str, method: &Method) -> Result<Self> {
        Self::read(text, method).map_err(|error| error.at(format!("range {}", quoted(text))))
    }

    fn read(text: &str, method: &Method) -> Result<Self> {
        let malformed =
            || bad_input!("expected NAME=LOW..HIGH, with :log or :lin after it if you like, such as gamma=1e-3..10");
        let (name, rest) = text.split_once('=').ok_or_else(malformed)?;
        let parameter = method.parameter(name.trim())?;
        let (ends, spacing) = match rest.split_once(':') {
            None => (
                rest,
                if matches!(parameter.range, Domain::Scale | Domain::ScaleOrAuto)
                    || parameter.range == Domain::ScaleOrZero
                        && rest.split("..").next().and_then(|low| low.trim().parse().ok()) > Some(0.0)
                {
                    Spacing::Log
                } else {
                    Spacing::Linear
                },
            ),
            Some((ends, "log")) => (ends, Spacing::Log),
            Some((ends, "lin" | "linear")) => (ends, Spacing::Linear),
            Some(_) => return Err(malformed()),
        };
        let (low, high) = ends.split_once("..").ok_or_else(malformed)?;
        let (low, high) = (parameter.range.parse(parameter.name, low)?, parameter.range.parse(parameter.name, high)?);
        require!(low < high && high.is_finite(), "the low end must be below the high end");
        require!(spacing == Spacing::Linear || low > 0.0, "a log scale cannot start at 0");
        Ok(Self { parameter, low, high, spacing })
    }

    /// A range worth looking at, round the value that the method has now.
    pub fn around(parameter: &'static Parameter, method: &Method, problem: &Problem) -> Self {
        let value = method.resolved(&problem.priors).values.of(parameter);
        let rounded = |value: f64| round_to_digits(value, 2).clamp(1e-100, 1e100);
        let (low, high, spacing) = match parameter.range {
            Domain::ScaleOrAuto if value == 0.0 => {
                (rounded(problem.priors.step / 10.0), rounded(problem.priors.step * 1000.0), Spacing::Log)
            }
            // Past its limit a fixed step never settles, so little of the range is spent there.
            Domain::Scale
                if *parameter == GAMMA
                    && let Some(multiple) = method.rule.stable_below =>
            {
                let limit = multiple * safe_step(&problem.priors, &method.resolved(&problem.priors).values);
                (rounded(value.min(limit) / 20.0), rounded(value.max(limit) * 2.0), Spacing::Log)
            }
            Domain::LevelOrAuto => {
                let centre = if value.is_finite() {
                    value
                } else {
                    problem.known_optimum().map_or(0.0, |best| problem.outline.sense.apply(best.value))
                };
                let reach = 0.05 * centre.abs().max(1.0);
                (round_to_digits(centre - reach, 4), round_to_digits(centre + reach, 4), Spacing::Linear)
            }

            Domain::ScaleOrZero if value == 0.0 => (0.0, 1.0, Spacing::Linear),
            Domain::Relaxation => (0.2, 1.9, Spacing::Linear),
            Domain::Scale | Domain::ScaleOrZero | Domain::ScaleOrAuto => {
                (rounded(value / 30.0), rounded(value * 30.0), Spacing::Log)
            }
            Domain::Fraction => (0.02, 0.98, Spacing::Linear),
            Domain::Chance => (0.0, 0.6, Spacing::Linear),
            Domain::Decay => (round_to_digits(1.0 - 50.0 * (1.0 - value).max(1e-4), 4).max(0.04), 1.0, Spacing::Linear),
            Domain::Count { least: 0, most } => (1.0, most.min(25) as f64, Spacing::Linear),
            Domain::Count { least, most } => (least as f64, (5.0 * value).min(most as f64), Spacing::Log),
            Domain::Switch => (0.0, 1.0, Spacing::Linear),
        };
        Self { parameter, low, high, spacing }
    }

    /// Rounded to read well, but never so far that two points fall together. Whole numbers are taken once each.
    fn values(&self, points: usize) -> Vec<f64> {
        let at = |index: usize| {
            let share = index as f64 / (points - 1) as f64;
            match self.spacing {
                Spacing::Log => self.low * libm::pow(self.high / self.low, share),
                Spacing::Linear => self.low + (self.high - self.low) * share,
            }
        };
        let tidy = |index: usize| match self.parameter.range {
            Domain::Count { .. } | Domain::Switch => at(index).round(),
            _ => {
                let digits = (at(index) / (at(index) - at(index - 1))).log10().clamp(1.0, 14.0) as usize + 3;
                round_to_digits(at(index), digits)
            }
        };
        let inner = (1..points - 1).map(|index| tidy(index).clamp(self.low, self.high));
        let mut values: Vec<f64> = [self.low].into_iter().chain(inner).chain([self.high]).collect();
        values.dedup();
        values
    }
}

impl fmt::Display for Vary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parameter { name, range, .. } = self.parameter;
        let spacing = if self.spacing == Spacing::Log { "log" } else { "lin" };
        write!(formatter, "{name}={}..{}:{spacing}", range.spell(self.low), range.spell(self.high))
    }
}

impl Sweep {
    pub fn new(method: Method, varied: &[Vary], points: usize) -> Result<Self> {
        require!(matches!(varied.len(), 1 | 2), "a sweep varies one or two parameters, not {}", varied.len());
        if let [first, second] = varied {
            require!(first.parameter.name != second.parameter.name, "{} is varied twice", first.parameter.name);
        }
        require!(points >= 2, "a sweep needs at least 2 points");
        let runs = points.saturating_pow(varied.len() as u32);
        require!(
            runs <= MOST_RUNS,
            "{} runs are past the limit of {} for a sweep",
            grouped(runs as u64),
            grouped(MOST_RUNS as u64)
        );
        Ok(Self { method, axes: varied.iter().map(|&vary| SweptAxis { vary, values: vary.values(points) }).collect() })
    }

    pub fn len(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// Each axis' value at a point. The first axis moves fastest.
    pub fn values_at(&self, index: usize) -> impl Iterator<Item = (&'static Parameter, f64)> {
        self.axes.iter().scan(index, |rest, axis| {
            let value = axis.values[*rest % axis.values.len()];
            *rest /= axis.values.len();
            Some((axis.vary.parameter, value))
        })
    }

    pub fn plans(&self) -> Vec<Plan> {
        let plan = |index| {
            self.values_at(index).fold(self.method.clone(), |method, (parameter, value)| method.with(parameter, value))
        };
        (0..self.len()).map(|index| plan(index).into()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str, points: usize) -> Vec<f64> {
        Vary::parse(text, &"zero+step-decay".parse().unwrap()).unwrap().values(points)
    }

    #[test]
    fn grids_keep_their_ends_and_their_points_apart() {
        assert_eq!(values("gamma=0.01..10", 4), [0.01, 0.1, 1.0, 10.0]);
        assert_eq!(values("gamma=1..2:lin", 3), [1.0, 1.5, 2.0]);
        assert_eq!(values("stage=1..3", 25), [1.0, 2.0, 3.0]);
        assert_eq!(values("factor=0.99999..1", 25).len(), 25);
    }
}
