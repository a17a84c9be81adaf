//! A model of a table whose rows are shared out among the agents.

#[cfg(feature = "network")]
pub mod apart;
mod classifier;
mod dependent;
pub mod model;
mod shares;

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array1, Array2, s};

use super::numbers::Dataset;
use crate::base::budget::Budget;
use crate::base::cholesky::{Cholesky, independence, is_positive_definite};
use crate::base::error::{Result, bad_input, require};
use crate::base::limits;
use crate::base::number::{counted, exact};
use crate::base::text::quoted;
use crate::base::vector::{dot, largest_magnitude};
use crate::input::options::ModelKind;
use crate::model::agent::Agent;
use crate::model::least_squares::{Misfit, Pooled};
use crate::model::names::Names;
use crate::model::primal::Primal;
use shares::Shares;

/// The ridge for agents that would not be strictly convex. It shrinks a standardised coefficient by about 0.1%.
const AUTOMATIC_RIDGE: f64 = 1e-3;

/// Nearer than this to collinear, L passes 1e8 and no first-order rule would get anywhere.
const NEARLY_COLLINEAR: f64 = 1e-8;
const BLOCK_ROWS: usize = 1024;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct RegressionSettings {
    pub agents: Option<usize>,
    pub train_rows: Option<usize>,
    pub ridge: Option<f64>,
    pub bound: Option<f64>,
    pub kind: ModelKind,
    /// Whether agents that are not strictly convex will do.
    pub needs_no_ridge: bool,
}

/// What turns standardised weights back into a model in the data's own units.
#[derive(Debug, Clone)]
pub struct Regression {
    data: Arc<Dataset>,
    train_rows: usize,
    features: Vec<Standardised>,
    target: Moments,
    pub kind: ModelKind,
    pooled: Pooled,
    ridge: f64,
    /// Whether some rows weigh more than others, because their agent has fewer.
    has_uneven_shares: bool,
    /// Where the variables are not the standardised coefficients: what turns them into those.
    basis: Option<Array2<f64>>,
}

#[derive(Debug, Clone, Copy)]
struct Standardised {
    column: usize,
    moments: Moments,
}

#[derive(Debug, Clone, Copy)]
struct Moments {
    mean: f64,
    deviation: f64,
}

impl Moments {
    /// `None` for a constant column.
    fn of(values: &[f64]) -> Option<Self> {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64;
        (variance > 0.0 && values.iter().any(|&value| value != values[0]))
            .then(|| Self { mean, deviation: variance.sqrt() })
    }

    fn standardise(self, value: f64) -> f64 {
        (value - self.mean) / self.deviation
    }
}

impl Regression {
    /// Builds the agents, and adds to `notes` whatever was decided for the user.
    pub fn build(
        data: Arc<Dataset>,
        settings: RegressionSettings,
        minimise: fn(&Agent) -> Vec<f64>,
        notes: &mut Vec<String>,
        budget: &Budget,
    ) -> Result<(Self, Primal)> {
        let mut regression = Self::standardise(data, settings.train_rows, notes)?;
        let rows = regression.train_rows;
        let shares = match Shares::grouped(&mut regression.data, rows)? {
            Some(shares) => shares,
            None => Shares::dealt(rows, settings.agents.unwrap_or(rows.min(4)))?,
        };
        let size = regression.features.len() + 1;
        limits::check_uniform(shares.count(), size)?;
        let mut squares = regression.squares_of(&shares, budget)?;
        regression.kind = settings.kind;
        regression.ridge = match settings.ridge {
            Some(ridge) => ridge,
            // Rows that a plane separates have no best classifier without one.
            None if settings.needs_no_ridge && settings.kind == ModelKind::Linear => 0.0,
            None => choose_ridge(&squares, &shares, notes),
        };
        if regression.is_least_squares()
            && regression.ridge == 0.0
            && settings.bound.is_none()
            && regression.change_basis(&squares)
        {
            notes.push("the columns are nearly dependent, so the agents' variables are orthogonal mixtures of them; the model is still given by column".into());
            squares = regression.squares_of(&shares, budget)?;
        }

        regression.has_uneven_shares = shares.weigh_rows_unevenly();
        let (mut agents, free_fit) = match settings.kind {
            ModelKind::Linear => regression.least_squares(squares, &shares),
            ModelKind::Logistic => regression.classifiers(&shares, minimise),
        };
        // The smallest power of two, from 1, whose box holds the fit.
        let bound = settings.bound.unwrap_or_else(|| largest_magnitude(free_fit).max(1.0).log2().ceil().exp2());
        for agent in &mut agents {
            agent.lower.fill(-bound);
            agent.upper.fill(bound);
        }
        let columns = regression.features.iter().map(|feature| regression.data.features[feature.column].name.clone());
        let names = Names {
            agents: shares.names,
            variables: columns.chain(["(intercept)".into()]).filter(|_| regression.basis.is_none()).collect(),
            ..Names::default()
        };
        let least_squares = regression.is_least_squares().then(|| Arc::new(regression.pooled.clone()));
        Ok((regression, Primal { least_squares, ..Primal::consensus(agents).named(names) }))
    }

    pub fn is_least_squares(&self) -> bool {
        self.kind == ModelKind::Linear
    }

    /// The agents, and what they would agree on without a box.
    fn least_squares(&mut self, squares: Vec<Array2<f64>>, shares: &Shares) -> (Vec<Agent>, Vec<f64>) {
        let size = self.features.len() + 1;
        let mut gram = Array2::zeros((size, size));
        for (agent, own) in squares.iter().enumerate() {
            gram.scaled_add(shares.fraction(agent), &own.slice(s![..size, ..size]));
        }
        self.pooled = Pooled::fit(gram, |weights| self.misfit(weights, 0..self.train_rows), || self.triangle().fit());
        let agent =
            |(agent, squares): (usize, Array2<f64>)| least_squares_agent(&(squares * shares.weight(agent)), self.ridge);
        let agents: Vec<Agent> = squares.into_iter().enumerate().map(agent).collect();
        let fit = free_fit(&agents, size).unwrap_or_else(|| self.pooled.weights.clone());
        (agents, fit)
    }

    fn classifiers(&mut self, shares: &Shares, minimise: fn(&Agent) -> Vec<f64>) -> (Vec<Agent>, Vec<f64>) {
        self.target = Moments { mean: 0.0, deviation: 1.0 };
        self.pooled.weights = minimise(&self.classifier(0..self.train_rows, 1.0, 0.0));
        let agents =
            (0..shares.count()).map(|agent| self.classifier(shares.rows(agent), shares.weight(agent), self.ridge));
        (
            agents.collect(),
            if self.ridge > 0.0 {
                minimise(&self.classifier(0..self.train_rows, 1.0, self.ridge))
            } else {
                self.pooled.weights.clone()
            },
        )
    }

    fn standardise(data: Arc<Dataset>, train_rows: Option<usize>, notes: &mut Vec<String>) -> Result<Self> {
        let rows = data.target.values.len();
        let train_rows = train_rows.unwrap_or(rows);
        require!(
            train_rows <= rows,
            "train_rows is {train_rows}, but the table has only {}",
            counted(rows, "usable row")
        );
        require!(train_rows >= 2, "a regression needs at least 2 training rows, and there are {train_rows}");
        let Some(target) = Moments::of(&data.target.values[..train_rows]) else {
            let name = quoted(&data.target.name);
            return Err(bad_input!(
                "the target {name} is the same in every training row; choose another with --target"
            ));
        };
        let mut features = Vec::new();
        for (column, feature) in data.features.iter().enumerate() {
            match Moments::of(&feature.values[..train_rows]) {
                Some(moments) => features.push(Standardised { column, moments }),
                None => notes.push(format!("left out {}: it is constant in the training rows", quoted(&feature.name))),
            }
        }
        require!(!features.is_empty(), "no column is left to predict {} from", quoted(&data.target.name));
        Ok(Self {
            data,
            train_rows,
            features,
            target,
            kind: ModelKind::Linear,
            pooled: Pooled::default(),
            ridge: 0.0,
            has_uneven_shares: false,
            basis: None,
        })
    }

    /// [X 1 t]ᵀ[X 1 t]/N over these rows, a block at a time so that the table is never copied whole.
    fn mean_squares(&self, rows: Range<usize>, budget: &Budget) -> Result<Array2<f64>> {
        let width = self.features.len() + 2;
        let mut sums = Array2::<f64>::zeros((width, width));
        for first in rows.clone().step_by(BLOCK_ROWS) {
            budget.reached("dealing out the rows", first as u64, self.train_rows as u64)?;
            let block = self.block(first..rows.end.min(first + BLOCK_ROWS));
            ndarray::linalg::general_mat_mul(1.0, &block, &block.t(), 1.0, &mut sums);
        }
        Ok(sums / rows.len() as f64)
    }

    /// [X 1 t]ᵀ for these rows.
    fn block(&self, rows: Range<usize>) -> Array2<f64> {
        let width = self.features.len() + 2;
        let mut block = Array2::<f64>::ones((width, rows.len()));
        let features = self.features.iter().map(|feature| (&self.data.features[feature.column], feature.moments));
        for (index, (column, moments)) in features.enumerate().chain([(width - 1, (&self.data.target, self.target))]) {
            for (cell, &value) in block.row_mut(index).into_iter().zip(&column.values[rows.start..]) {
                *cell = moments.standardise(value);
            }
        }
        if let Some(basis) = &self.basis {
            let mixed = basis.t().dot(&block.slice(s![..width - 1, ..]));
            block.slice_mut(s![..width - 1, ..]).assign(&mixed);
        }
        block
    }

    fn squares_of(&self, shares: &Shares, budget: &Budget) -> Result<Vec<Array2<f64>>> {
        (0..shares.count()).map(|agent| self.mean_squares(shares.rows(agent), budget)).collect()
    }

    fn standardised(&self, feature: &Standardised, rows: Range<usize>) -> impl Iterator<Item = f64> {
        let moments = feature.moments;
        self.data.features[feature.column].values[rows].iter().map(move |&value| moments.standardise(value))
    }

    /// Taken from the rows themselves, and not from their sums of squares.
    fn misfit(&self, weights: &[f64], rows: Range<usize>) -> Misfit {
        let weights = self.coefficients(weights);
        let intercept = weights[self.features.len()];
        let mut errors: Vec<f64> = self.data.target.values[rows.clone()]
            .iter()
            .map(|&value| intercept - self.target.standardise(value))
            .collect();
        for (feature, weight) in self.features.iter().zip(&weights) {
            for (error, value) in errors.iter_mut().zip(self.standardised(feature, rows.clone())) {
                *error += weight * value;
            }
        }
        let count = rows.len() as f64;
        let along =
            |feature| self.standardised(feature, rows.clone()).zip(&errors).map(|(value, error)| value * error).sum();
        let sums = self.features.iter().map(along).chain([errors.iter().sum::<f64>()]);
        let mut slope: Array1<f64> = sums.map(|sum| sum / count).collect();
        if let Some(basis) = &self.basis {
            slope = slope.dot(basis);
        }
        Misfit { mean_square: dot(&errors, &errors) / count, slope: slope.to_vec() }
    }
}

/// From [X 1 t]ᵀ[X 1 t], already weighted.
pub fn least_squares_agent(squares: &Array2<f64>, ridge: f64) -> Agent {
    let size = squares.nrows() - 1;
    let hessian = 2.0 * (&squares.slice(s![..size, ..size]) + ridge * Array2::eye(size));
    Agent::quadratic(hessian, -2.0 * &squares.slice(s![size, ..size]), squares[[size, size]], 1.0)
}

fn choose_ridge(squares: &[Array2<f64>], shares: &Shares, notes: &mut Vec<String>) -> f64 {
    let size = squares[0].nrows() - 1;
    let is_flat = |squares: &Array2<f64>| {
        let gram = squares.slice(s![..size, ..size]).to_owned();
        // A column that sits at its mean in all of an agent's rows is nothing but rounding noise there.
        independence(&gram) <= NEARLY_COLLINEAR || gram.diag().iter().any(|&square| square <= NEARLY_COLLINEAR)
    };
    let flat: Vec<usize> = (0..squares.len()).filter(|&agent| is_flat(&squares[agent])).collect();
    let Some(&first) = flat.first() else { return 0.0 };
    let cause = match shares.rows(first).len() {
        rows if rows < size => format!("has only {} for {size} variables", counted(rows, "row")),
        _ => "has collinear columns in its rows".into(),
    };
    let others =
        if flat.len() > 1 { format!(" (as with {})", counted(flat.len() - 1, "other agent")) } else { String::new() };
    let name = shares.names.get(first).map_or_else(|| (first + 1).to_string(), |name| quoted(name));
    notes.push(format!(
        "added a ridge of {}: agent {name} {cause}, so it is not strictly convex{others}; --ridge sets another, and admm needs none",
        exact(AUTOMATIC_RIDGE)
    ));
    AUTOMATIC_RIDGE
}

/// `None` if many fits are equally good.
fn free_fit(agents: &[Agent], size: usize) -> Option<Vec<f64>> {
    let hessian = agents.iter().fold(Array2::zeros((size, size)), |sum, agent| sum + &*agent.hessian.dense());
    let mut fit = agents.iter().fold(Array1::zeros(size), |sum, agent| sum - &agent.linear).to_vec();
    Cholesky::of(&hessian).filter(|_| is_positive_definite(&hessian))?.solve(&mut fit);
    Some(fit)
}
