//! A regression whose rows stay with their hosts. They agree on columns and scales from names and sums alone.

use std::collections::BTreeMap;
use std::sync::Arc;

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{Moments, Regression, Standardised, least_squares_agent};
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input, require};
use crate::base::limits;
use crate::base::text::quoted;
use crate::input::options::ModelKind;
use crate::input::table::numbers::{Column, Dataset};
use crate::model::agent::Agent;
use crate::model::least_squares::Pooled;

/// All that a host says of its table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TableSummary {
    rows: u64,
    target: Summary,
    /// A column of text stands here as one indicator for each of its values.
    features: Vec<Summary>,
    texts: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Summary {
    name: String,
    mean: f64,
    /// The root of the mean squared distance from the mean.
    deviation: f64,
}

/// What all the hosts are told.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Standardisation {
    rows: u64,
    hosts: u64,
    target: Summary,
    features: Vec<Summary>,
    ridge: f64,
    pub bound: f64,
}

impl Summary {
    fn of(column: &Column) -> Self {
        let constant = Moments { mean: column.values[0], deviation: 0.0 };
        let Moments { mean, deviation } = Moments::of(&column.values).unwrap_or(constant);
        Self { name: column.name.clone(), mean, deviation }
    }

    fn moments(&self) -> Moments {
        Moments { mean: self.mean, deviation: self.deviation }
    }

    /// A host that lacks an indicator has 0 there in every row.
    fn pooled(name: &str, surveys: &[&TableSummary], pick: impl Fn(&TableSummary) -> Option<&Self>) -> Self {
        let rows: f64 = surveys.iter().map(|survey| survey.rows as f64).sum();
        let parts = || {
            surveys.iter().map(|survey| {
                (survey.rows as f64 / rows, pick(survey).map_or(Moments { mean: 0.0, deviation: 0.0 }, Self::moments))
            })
        };
        let first = parts().next().map_or(0.0, |(_, own)| own.mean);
        let mean = first + parts().map(|(share, own)| share * (own.mean - first)).sum::<f64>();
        let variance: f64 =
            parts().map(|(share, own)| share * (own.deviation.powi(2) + (own.mean - mean).powi(2))).sum();
        Self { name: name.into(), mean, deviation: variance.sqrt() }
    }
}

fn is_same(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}

impl TableSummary {
    pub fn of(data: &Dataset) -> Result<Self> {
        require!(!data.target.values.is_empty(), "the table has no usable row");
        let features = data.features.iter().map(Summary::of).collect();
        Ok(Self {
            rows: data.target.values.len() as u64,
            target: Summary::of(&data.target),
            features,
            texts: data.texts.clone(),
        })
    }

    pub fn is_sound(&self) -> bool {
        let is_sound =
            |own: &Summary| own.mean.abs() <= limits::MAGNITUDE && (0.0..=limits::MAGNITUDE).contains(&own.deviation);
        (1..1 << 40).contains(&self.rows)
            && self.features.len() < limits::DENSE_VARIABLES
            && self.features.iter().chain([&self.target]).all(is_sound)
    }

    fn text_of(&self, feature: &Summary) -> Option<&String> {
        self.texts.iter().find(|text| feature.name.strip_prefix(*text).is_some_and(|rest| rest.starts_with('=')))
    }

    fn columns(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let numbers = self.features.iter().filter(|feature| self.text_of(feature).is_none());
        let numbers = numbers.map(|feature| ("column of numbers", &feature.name));
        [("target", &self.target.name)]
            .into_iter()
            .chain(numbers)
            .chain(self.texts.iter().map(|text| ("column of text", text)))
    }
}

impl Standardisation {
    pub fn reach(
        names: &[String],
        surveys: &[&TableSummary],
        ridge: f64,
        bound: f64,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        for (one, other) in (1..surveys.len()).flat_map(|index| [(0, index), (index, 0)]) {
            let is_missing = |(kind, name): &(&str, &String)| {
                !surveys[other].columns().any(|(own_kind, own)| own_kind == *kind && is_same(own, name))
            };
            if let Some((kind, column)) = surveys[one].columns().find(is_missing) {
                let (column, lacking, having) = (quoted(column), quoted(&names[other]), quoted(&names[one]));
                return Err(bad_input!(
                    "host {lacking} has no {kind} {column}, which host {having} has; mend its table, or --ignore the column"
                ));
            }
        }
        let first = surveys[0];
        let mut columns: Vec<&str> =
            first.features.iter().filter(|own| first.text_of(own).is_none()).map(|own| own.name.as_str()).collect();
        for text in &first.texts {
            let own = surveys.iter().flat_map(|survey| {
                survey.features.iter().filter(|own| survey.text_of(own).is_some_and(|of| is_same(of, text)))
            });
            let values: BTreeMap<String, &str> = own.map(|own| (own.name.to_lowercase(), own.name.as_str())).collect();
            // The intercept stands for the first value.
            columns.extend(values.into_values().skip(1));
        }
        let pooled = |name: &str| {
            Summary::pooled(name, surveys, |survey| survey.features.iter().find(|own| is_same(&own.name, name)))
        };
        let (features, constant): (Vec<Summary>, Vec<Summary>) =
            columns.into_iter().map(pooled).partition(|own| own.deviation > 0.0);
        notes
            .extend(constant.iter().map(|own| format!("left out {}: it is constant on every host", quoted(&own.name))));
        let target = Summary::pooled(&first.target.name, surveys, |survey| Some(&survey.target));
        require!(target.deviation > 0.0, "the target {} is the same in every row", quoted(&target.name));
        require!(!features.is_empty(), "no column is left to predict {} from", quoted(&target.name));
        limits::check_uniform(surveys.len(), features.len() + 1)?;
        Ok(Self {
            rows: surveys.iter().map(|survey| survey.rows).sum(),
            hosts: surveys.len() as u64,
            target,
            features,
            ridge,
            bound,
        })
    }

    pub fn variable_names(&self) -> Vec<String> {
        self.features.iter().map(|own| own.name.clone()).chain(["(intercept)".into()]).collect()
    }

    /// With these values in each column, by its name.
    fn with_rows(&self, target: Vec<f64>, values: impl Fn(&str) -> Vec<f64>) -> Regression {
        let features =
            self.features.iter().map(|own| Column { name: own.name.clone(), values: values(&own.name) }).collect();
        Regression {
            train_rows: target.len(),
            data: Arc::new(Dataset {
                features,
                target: Column { name: self.target.name.clone(), values: target },
                groups: None,
                texts: Vec::new(),
            }),
            features: self
                .features
                .iter()
                .enumerate()
                .map(|(column, own)| Standardised { column, moments: own.moments() })
                .collect(),
            target: self.target.moments(),
            kind: ModelKind::Linear,
            pooled: Pooled::default(),
            ridge: self.ridge,
            has_uneven_shares: false,
            basis: None,
        }
    }

    /// The server's, which has no rows.
    pub fn regression(&self) -> Regression {
        self.with_rows(Vec::new(), |_| Vec::new())
    }

    /// A host's own agent. It weighs by its rows, so that every row weighs the same.
    pub fn agent(&self, data: &Dataset) -> Result<Agent> {
        let rows = data.target.values.len();
        let values = |name: &str| {
            data.features
                .iter()
                .find(|own| is_same(&own.name, name))
                .map_or_else(|| vec![0.0; rows], |own| own.values.clone())
        };
        let squares: Array2<f64> =
            self.with_rows(data.target.values.clone(), values).mean_squares(0..rows, &Budget::unlimited())?;
        let mut agent =
            least_squares_agent(&(squares * (self.hosts as f64 * rows as f64 / self.rows as f64)), self.ridge);
        agent.lower.fill(-self.bound);
        agent.upper.fill(self.bound);
        Ok(agent)
    }
}
