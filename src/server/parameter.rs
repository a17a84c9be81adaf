//! A parameter of a start or a rule: its name, range and default stand here once, for every user of them.

use std::collections::BTreeMap;

use super::priors::Priors;
use crate::base::domain::Domain;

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
                Value::Real(value) if !self.range.contains(value) => Value::Real(value.clamp(1e-100, 1e100)),
                value => value,
            },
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
            Self::Real(value) => value,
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
