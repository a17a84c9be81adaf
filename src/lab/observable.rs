//! What can be read off a run at each iteration, to be plotted.

use serde::{Deserialize, Serialize};

use crate::run::Run;
use crate::run::record::Settings;

/// What the main plot shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Quantity {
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

    pub fn title(self) -> &'static str {
        match self {
            Self::Gap => "Dual gap",
            Self::Residual => "Residual",
            Self::Error => "Answer's error",
            Self::Step => "Step",
        }
    }

    pub fn formula(self) -> &'static str {
        match self {
            Self::Gap => "p* − g(λ)",
            Self::Residual => "‖Ay − b‖",
            Self::Error => "as a share",
            Self::Step => "γ, or ADMM's ρ,",
        }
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
            Self::Gap => run.record().gap,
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
