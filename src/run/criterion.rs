//! What a problem's runs are measured by. The choice is made here once, with its label and its stopping test.

use super::estimate::Estimate;
use super::record::{Record, Settings};
use crate::model::least_squares::LEAST_RMSE;
use crate::model::rows::dual_kind::DualKind;
use crate::model::sense::Sense;
use crate::referee::judge::Referee;

/// Without a referee: the rounding of a gap, for each agent of a standardised table.
const TABLE_ROUNDING: f64 = 64.0 * f64::EPSILON + 1e-12;

#[derive(Debug, Clone)]
pub enum Criterion {
    /// The gap to p*.
    Optimum(Referee),
    /// With integers, the gap to d*.
    LagrangianBound(Referee),
    /// Where g is −∞ for most λ, the answer's error.
    AnswerError(Referee),
    /// For a table that stays with its hosts, the cost of the agents' mean less g.
    #[cfg_attr(not(feature = "network"), allow(dead_code))]
    Certified,
    /// With no optimum to compare with, the run's own [`Estimate`].
    Estimated { absence: Absence, has_a_bound: bool },
}

/// Why a problem has no referee.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Absence {
    Awaited,
    Declined,
    StoodDown(String),
    /// The costs are inside the user's program.
    NoCosts,
}

/// A run at one record, as far as a criterion reads it.
#[derive(Clone, Copy)]
pub struct Candidate<'a> {
    /// g at this λ.
    pub dual_value: f64,
    pub answers: &'a [f64],
    /// It is worked out only for the criteria that have no referee.
    pub estimate: Estimate,
    pub agents: usize,
}

/// What a plot of one quantity says of itself.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plotted {
    pub title: &'static str,
    pub formula: &'static str,
    /// If the curves are g itself, and no gap: the sense in which it climbs.
    pub bound: Option<Sense>,
}

/// The root mean square error that this total cost of a regression stands for.
fn rmse(cost: f64, agents: usize) -> f64 {
    (cost.max(0.0) / agents as f64).sqrt()
}

impl Criterion {
    pub fn with_referee(referee: Referee) -> Self {
        if referee.integers.is_some() {
            Self::LagrangianBound(referee)
        } else if referee.dual_kind == DualKind::Unbounded {
            Self::AnswerError(referee)
        } else {
            Self::Optimum(referee)
        }
    }

    pub fn without_referee(absence: Absence, dual_kind: DualKind) -> Self {
        Self::Estimated { absence, has_a_bound: dual_kind != DualKind::Unbounded }
    }

    pub fn referee(&self) -> Option<&Referee> {
        match self {
            Self::Optimum(referee) | Self::LagrangianBound(referee) | Self::AnswerError(referee) => Some(referee),
            Self::Certified | Self::Estimated { .. } => None,
        }
    }

    pub fn absence(&self) -> Option<&Absence> {
        if let Self::Estimated { absence, .. } = self { Some(absence) } else { None }
    }

    pub fn is_estimated(&self) -> bool {
        self.absence().is_some()
    }

    pub fn awaits_the_referee(&self) -> bool {
        self.absence() == Some(&Absence::Awaited)
    }

    /// Whether g is finite, and so bounds the optimum.
    pub fn has_a_bound(&self) -> bool {
        !matches!(self, Self::AnswerError(_) | Self::Estimated { has_a_bound: false, .. })
    }

    /// Whether the main plot shows g, and runs that have not converged are ranked by it.
    pub fn goes_by_the_bound(&self) -> bool {
        self.is_estimated() && self.has_a_bound()
    }

    /// The number that `--tol` applies to.
    #[inline]
    pub fn gap(&self, candidate: Candidate<'_>) -> f64 {
        match self {
            Self::Optimum(referee) | Self::LagrangianBound(referee) => referee.optimum.value - candidate.dual_value,
            Self::AnswerError(referee) => referee.answer_error(candidate.answers),
            Self::Certified => candidate.estimate.cost - candidate.dual_value,
            Self::Estimated { .. } => candidate.estimate.gap,
        }
    }

    /// The number that `--accuracy` applies to.
    pub fn error(&self, candidate: Candidate<'_>) -> f64 {
        match self {
            Self::Optimum(referee) | Self::AnswerError(referee) => referee.answer_error(candidate.answers),
            // With integers a run can find only the bound.
            Self::LagrangianBound(referee) => self.gap(candidate).abs() / referee.optimum.scale(),
            // This is the most that the certified gap leaves room for.
            Self::Certified => {
                let least = rmse(candidate.dual_value, candidate.agents);
                (rmse(candidate.estimate.cost, candidate.agents) - least).abs() / least.max(LEAST_RMSE)
            }
            Self::Estimated { .. } => candidate.estimate.error(),
        }
    }

    /// A gap of at most this says nothing but that it is rounded.
    #[inline]
    pub fn rounding(&self, candidate: Candidate<'_>) -> f64 {
        match self {
            Self::Optimum(referee) | Self::LagrangianBound(referee) | Self::AnswerError(referee) => {
                referee.optimum.rounding()
            }
            Self::Certified => TABLE_ROUNDING * candidate.agents as f64,
            Self::Estimated { .. } => candidate.estimate.rounding(),
        }
    }

    /// The stopping test. The answer's error takes more work than the gap, so it is looked at last.
    #[inline]
    pub fn is_met(&self, gap: f64, candidate: Candidate<'_>, settings: &Settings) -> bool {
        let Settings { tolerance, accuracy, .. } = *settings;
        settings.has_a_goal()
            && (tolerance == 0.0 || self.is_closed(gap, tolerance, candidate))
            && (accuracy == 0.0 || self.error(candidate) <= accuracy)
    }

    /// An estimated gap counts only for an answer that nearly meets the rows.
    #[inline]
    fn is_closed(&self, gap: f64, tolerance: f64, candidate: Candidate<'_>) -> bool {
        gap <= tolerance.max(self.rounding(candidate))
            && (!self.is_estimated() || candidate.estimate.nearly_meets_the_rows())
    }

    /// The height of a record on the main plot.
    pub fn height(&self, record: &Record, sense: Sense) -> f64 {
        if self.goes_by_the_bound() { sense.apply(record.dual_value) } else { record.gap }
    }

    /// What the main plot shows.
    pub fn plotted(&self, sense: Sense) -> Plotted {
        let (title, formula) = match self {
            Self::Optimum(_) => ("Dual gap", sense.pick("p* − g(λ)", "g(λ) − p*")),
            Self::LagrangianBound(_) => ("Dual gap", sense.pick("d* − g(λ)", "g(λ) − d*")),
            Self::AnswerError(_) => ("Answer's error", "as a share"),
            Self::Certified => ("Dual gap", "certified, f(ŷ) − g(λ),"),
            Self::Estimated { has_a_bound: true, absence: Absence::Awaited } => (
                sense.pick("Lower bound, until the referee comes", "Upper bound, until the referee comes"),
                "best g(λ)",
            ),
            Self::Estimated { has_a_bound: true, .. } => (sense.pick("Lower bound", "Upper bound"), "best g(λ)"),
            Self::Estimated { has_a_bound: false, .. } => ("Estimated gap", "with no optimum known,"),
        };
        Plotted { title, formula, bound: self.goes_by_the_bound().then_some(sense) }
    }

    /// What a sentence calls [`Criterion::gap`].
    pub fn gap_name(&self) -> &'static str {
        if self.is_estimated() { "estimated gap" } else { "gap" }
    }

    /// The symbol of what the rules can reach.
    pub fn symbol(&self) -> &'static str {
        if matches!(self, Self::LagrangianBound(_)) { "d*" } else { "p*" }
    }

    /// Why nothing that needs the optimum can be done, if it cannot.
    pub fn lack_of_optimum(&self) -> Option<&'static str> {
        match self {
            Self::Optimum(_) | Self::LagrangianBound(_) | Self::AnswerError(_) => None,
            Self::Certified => Some("it needs the optimum, which nobody knows while the hosts keep their rows"),
            Self::Estimated { absence: Absence::Awaited, .. } => Some("it waits for the referee to find the optimum"),
            Self::Estimated { .. } => Some("it needs the optimum, and there is no referee to find that"),
        }
    }
}
