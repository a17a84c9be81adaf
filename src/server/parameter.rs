//! A parameter of a start or a rule: its name, range and default stand here once, for every user of them.

use std::collections::BTreeMap;

use super::priors::Priors;
use crate::base::domain::Domain;
use crate::base::error::{Result, require};
use crate::base::number::{exact, round_to_digits};

/// A default or a nudge stays between these, so that its square is still a number.
const SMALLEST_SCALE: f64 = 1e-100;
const LARGEST_SCALE: f64 = 1e100;

#[derive(Debug, Clone, Copy)]
pub struct Parameter {
    pub name: &'static str,
    pub meaning: &'static str,
    pub range: Domain,
    /// The default, in words.
    pub default_text: &'static str,
    pub default: Usual,
}

/// A parameter's default.
#[derive(Debug, Clone, Copy)]
pub enum Usual {
    Fixed(Value),
    /// From the problem, and the parameters that are already known.
    Derived(fn(&Priors, &Values) -> Value),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Value {
    Real(f64),
    Count(u64),
    Switch(bool),
    /// Left to the method.
    Auto,
    /// So many times the default, on whichever problem the method is run.
    Multiple(f64),
}

/// Parameter values by name.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Values(pub BTreeMap<&'static str, Value>);

impl PartialEq for Parameter {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Parameter {
    pub fn default_value(&self, priors: &Priors, known: &Values) -> Value {
        match self.default {
            Usual::Fixed(value) => value,
            Usual::Derived(derive) => match derive(priors, known) {
                Value::Real(value) if !self.range.contains(value) => {
                    Value::Real(value.clamp(SMALLEST_SCALE, LARGEST_SCALE))
                }
                value => value,
            },
        }
    }
}

impl Parameter {
    /// Whether its default depends on the problem, so that only a multiple of it suits another problem too.
    pub fn has_units(&self) -> bool {
        matches!(self.default, Usual::Derived(_)) && self.range == Domain::Scale
    }

    /// A number, `auto`, or a multiple such as `1.86x`.
    pub fn parse(&self, text: &str) -> Result<Value> {
        let Some(multiple) = text.trim().strip_suffix(['x', 'X', '×']) else {
            return Ok(Value::at(self.range.parse(self.name, text)?, self.range));
        };
        let multiple = Domain::Scale.parse(&format!("a multiple of {}", self.name), multiple)?;
        if let Usual::Fixed(usual) = self.default {
            let has_a_size = usual.number().is_normal() && self.range != Domain::Switch;
            require!(has_a_size, "{} has no default to take a multiple of, so give its value", self.name);
            self.range.check(self.name, self.times(usual, multiple))?;
        }
        Ok(Value::Multiple(multiple))
    }

    fn times(&self, usual: Value, multiple: f64) -> f64 {
        let product = multiple * usual.number();
        match usual {
            Value::Count(_) => product.round(),
            _ if multiple == 1.0 => product,
            _ => round_to_digits(product, 12),
        }
    }

    pub fn multiple_of_default(&self, multiple: f64, priors: &Priors, known: &Values) -> Value {
        let product = self.times(self.default_value(priors, known), multiple);
        match self.range {
            Domain::Count { least, most } => Value::Count((product as u64).clamp(least, most)),
            _ => Value::Real(product.clamp(SMALLEST_SCALE, LARGEST_SCALE)),
        }
    }

    pub fn spell(&self, value: Value) -> String {
        if let Value::Multiple(multiple) = value {
            format!("{}x", exact(multiple))
        } else {
            self.range.spell(value.number())
        }
    }
}

impl Value {
    /// The value at this place on the range's number line, along which sweeps, tuning and nudges move.
    pub fn at(place: f64, range: Domain) -> Self {
        match range {
            Domain::Count { .. } => Self::Count(place as u64),
            Domain::Switch => Self::Switch(place != 0.0),
            Domain::ScaleOrAuto if place == 0.0 => Self::Auto,
            _ => Self::Real(place),
        }
    }

    pub fn number(self) -> f64 {
        match self {
            Self::Real(value) | Self::Multiple(value) => value,
            Self::Count(count) => count as f64,
            Self::Switch(is_on) => f64::from(is_on),
            Self::Auto => 0.0,
        }
    }
}

impl Values {
    pub fn get(&self, parameter: &Parameter) -> Option<Value> {
        self.0.get(parameter.name).copied()
    }

    /// For a method whose defaults have been filled in.
    pub fn of(&self, parameter: &Parameter) -> f64 {
        self.get(parameter).map_or(0.0, Value::number)
    }

    pub fn real(&self, parameter: &Parameter) -> Option<f64> {
        if let Some(Value::Real(value)) = self.get(parameter) { Some(value) } else { None }
    }

    pub fn count(&self, parameter: &Parameter) -> u64 {
        if let Some(Value::Count(count)) = self.get(parameter) { count } else { 0 }
    }

    pub fn is_on(&self, switch: &Parameter) -> bool {
        self.get(switch) == Some(Value::Switch(true))
    }
}
