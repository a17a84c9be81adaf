//! The parameters of one method that a search turns, each along a line from 0 to 1.

use crate::base::domain::Domain;
use crate::base::error::Result;
use crate::base::number::round_to_digits;
use crate::run::problem::Problem;
use crate::server::method::Method;
use crate::server::parameter::{Parameter, Value};
use crate::server::rule::{DEFLECT, GAMMA};
use crate::server::start::SEED;

/// From the middle of its line to either end, a scale changes by this factor. It may go beyond.
const REACH: f64 = 100.0;
/// Below this place, a parameter that can be left to the method is.
const AUTO: f64 = 0.1;

#[derive(Debug, Clone)]
pub struct Space {
    /// As the user gave it.
    pub method: Method,
    pub parameters: Vec<&'static Parameter>,
    /// Each one's value in the middle of its line. For one with units, it is a multiple of its default.
    middles: Vec<f64>,
    /// The multiple of `gamma` that no candidate passes.
    longest_step: f64,
    /// What a parameter that is left to the method is of the size of.
    safe_step: f64,
}

fn is_a_scale(parameter: &Parameter) -> bool {
    matches!(parameter.range, Domain::Scale | Domain::ScaleOrZero | Domain::ScaleOrAuto)
}

impl Space {
    /// It turns the parameters of the start and the rule, but for the seed, a target and those that are `held`.
    /// A step past the limit of stability can suit some instances by luck, so over a family it is not tried.
    pub fn new(method: &Method, problem: &Problem, held: &[String], is_a_family: bool) -> Result<Self> {
        let priors = &problem.priors;
        let resolved = method.resolved(priors);
        let of_start = if problem.setup.ray.is_some() { method.start.parameters() } else { &[] };
        let deflection =
            method.rule.shared.iter().filter(|shared| **shared == DEFLECT && resolved.values.of(shared) > 0.0);
        let is_turned = |parameter: &&Parameter| {
            **parameter != SEED
                && parameter.range != Domain::LevelOrAuto
                && !held.iter().any(|name| name.eq_ignore_ascii_case(parameter.name))
        };
        let parameters: Vec<&Parameter> =
            of_start.iter().chain(method.rule.parameters).chain(deflection).filter(is_turned).collect();
        let default_of = |parameter: &Parameter| method.without(parameter).resolved(priors).values.of(parameter);
        let middle = |parameter: &&Parameter| match resolved.values.of(parameter) {
            value if parameter.has_units() => value / default_of(parameter),
            0.0 if parameter.range == Domain::ScaleOrZero => default_of(parameter),
            value => value,
        };
        let stable_below =
            method.rule.stable_below.filter(|_| is_a_family && !problem.has_ridges && parameters.contains(&&GAMMA));
        let longest_step = stable_below.map_or(f64::INFINITY, |limit| {
            let gamma = method.parameter(GAMMA.name).map_or(f64::NAN, default_of);
            0.99 * limit * crate::server::rule::safe_step(priors, &resolved.values) / gamma
        });
        Ok(Self {
            method: method.clone(),
            middles: parameters.iter().map(middle).collect(),
            parameters,
            longest_step,
            safe_step: priors.step,
        })
    }

    /// The method with every parameter that is turned on its default.
    pub fn with_defaults(&self) -> Method {
        self.parameters.iter().fold(self.method.clone(), |method, parameter| method.without(parameter))
    }

    pub fn confine(&self, places: &mut [f64]) {
        for (place, parameter) in places.iter_mut().zip(&self.parameters) {
            *place = if is_a_scale(parameter) { place.clamp(-10.0, 11.0) } else { place.clamp(0.0, 1.0) };
        }
    }

    pub fn method_at(&self, places: &[f64]) -> Method {
        let mut method = self.method.clone();
        for (index, (parameter, &place)) in self.parameters.iter().zip(places).enumerate() {
            let value = self.value_at(index, place);
            if parameter.has_units() {
                let longest = if **parameter == GAMMA { round_to_digits(self.longest_step.min(1e99), 3) } else { 1e99 };
                method = method.with_value(parameter, Value::Multiple(value.clamp(1e-99, longest)));
            } else if parameter.range.contains(value) {
                method = method.with(parameter, value);
            }
        }
        method
    }

    fn value_at(&self, index: usize, place: f64) -> f64 {
        let (parameter, middle) = (self.parameters[index], self.middles[index]);
        let factor = libm::pow(REACH, 2.0 * place - 1.0);
        match parameter.range {
            Domain::ScaleOrAuto if middle == 0.0 && place < AUTO => 0.0,
            Domain::ScaleOrAuto if middle == 0.0 => round_to_digits(3.0 * self.safe_step * factor, 3),
            Domain::Scale | Domain::ScaleOrZero | Domain::ScaleOrAuto => round_to_digits(middle * factor, 3),
            Domain::LevelOrAuto => middle,
            Domain::Fraction | Domain::Chance => round_to_digits(0.01 + 0.98 * place, 2),
            Domain::Relaxation => round_to_digits(0.2 + 1.79 * place, 3),
            Domain::Decay => round_to_digits(1.0 - round_to_digits(0.99 * (1.0 - place).powi(3), 3), 12),
            Domain::Count { least, most } => {
                let widest = (4.0 * middle).max(50.0).min((most - least + 1) as f64);
                (libm::pow(widest, place) - 1.0).round() + least as f64
            }
            Domain::Switch => place.round(),
        }
    }

    /// Where this method lies on each line.
    pub fn places_of(&self, method: &Method, problem: &Problem) -> Vec<f64> {
        let [given, other] = [&self.method, method].map(|method| method.resolved(&problem.priors).values);
        let place = |(index, parameter): (usize, &&Parameter)| {
            let ratio = other.of(parameter) / given.of(parameter);
            if is_a_scale(parameter) && ratio.is_normal() {
                return 0.5 + 0.5 * libm::log(ratio) / libm::log(REACH);
            }
            let distance = |place: &f64| (self.value_at(index, *place) - other.of(parameter)).abs();
            let grid = (0..=200).map(|step| f64::from(step) / 200.0);
            grid.min_by(|one, other| distance(one).total_cmp(&distance(other))).unwrap_or(0.5)
        };
        self.parameters.iter().enumerate().map(place).collect()
    }
}
