//! What can be read off a run at each iteration, to be plotted.

use serde::{Deserialize, Serialize};

use crate::run::Run;
use crate::run::criterion::Plotted;
use crate::run::problem::Problem;
use crate::run::record::Settings;

/// What the main plot shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Quantity {
    // With no optimum to compare with, the bound takes its place.
    #[default]
    Gap,
    Residual,
    Error,
    Step,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Observable {
    Of(Quantity),
    /// The multiplier of this row.
    Multiplier(usize),
    /// The variable at this place in y.
    Answer(usize),
}

impl Quantity {
    pub fn next(self) -> Self {
        match self {
            Self::Gap => Self::Residual,
            Self::Residual => Self::Error,
            Self::Error => Self::Step,
            Self::Step => Self::Gap,
        }
    }

    /// What a plot of it says on this problem.
    pub fn plotted(self, problem: &Problem) -> Plotted {
        let (title, formula) = match self {
            Self::Gap => return problem.criterion.plotted(problem.outline.sense),
            Self::Residual => ("Residual", "‖Ay − b‖"),
            Self::Error if problem.criterion.is_estimated() => ("Estimated error", "as a share"),
            Self::Error => ("Answer's error", "as a share"),
            Self::Step => ("Step", "γ, or ADMM's ρ,"),
        };
        Plotted { title, formula, bound: None }
    }

    /// The value at which a run stops, or 0.
    pub fn goal(self, settings: Settings) -> f64 {
        match self {
            Self::Gap => settings.tolerance,
            Self::Error => settings.accuracy,
            Self::Residual | Self::Step => 0.0,
        }
    }

    pub fn of(self, run: &Run) -> f64 {
        match self {
            Self::Gap => run.height(),
            Self::Residual => run.record().residual,
            Self::Error => run.answer_error(),
            Self::Step => run.record().step,
        }
    }
}

impl Observable {
    pub fn of(self, run: &Run) -> f64 {
        match self {
            Self::Of(quantity) => quantity.of(run),
            Self::Multiplier(row) => run.multipliers()[row],
            Self::Answer(index) => run.latest_answers()[index],
        }
    }
}
