//! What can be read off a run at each iteration, to be plotted.

use serde::{Deserialize, Serialize};

use super::curve::{Point, best_so_far};
use crate::model::sense::Sense;
use crate::run::Run;
use crate::run::criterion::Plotted;
use crate::run::problem::Problem;
use crate::run::record::Settings;

/// More lines than there are colours cannot be told apart.
const MOST_LINES: usize = 8;

/// What the main plot shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Quantity {
    // With no optimum to compare with, the bound takes its place.
    #[default]
    Gap,
    Residual,
    Error,
    Step,
    BestGap,
    Bounds,
    Residuals,
    Prices,
    Answers,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Observable {
    /// A quantity's only line. For those with several, it is the first.
    Of(Quantity),
    /// The multiplier of this row, and the same as the user sees it.
    Multiplier(usize),
    Price(usize),
    /// The variable at this place in y.
    Answer(usize),
    Feasible,
    DualResidual,
}

/// One of a quantity's lines.
pub struct Strand {
    pub observable: Observable,
    /// Empty if it is the only one.
    pub name: String,
}

impl Quantity {
    pub fn next(self) -> Self {
        let all = <Self as clap::ValueEnum>::value_variants();
        all[(self as usize + 1) % all.len()]
    }

    /// What a large screen shows below it.
    pub fn below(self) -> Self {
        if matches!(self, Self::Gap | Self::Residual | Self::Error) { self.next() } else { Self::Gap }
    }

    pub fn has_several_lines(self) -> bool {
        matches!(self, Self::Bounds | Self::Residuals | Self::Prices | Self::Answers)
    }

    /// Whether its values have either sign, and so no place on a log scale.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::Bounds | Self::Prices | Self::Answers)
    }

    pub fn strands(self, problem: &Problem) -> Vec<Strand> {
        let outline = &problem.outline;
        let strand = |observable, name: &str| Strand { observable, name: name.into() };
        match self {
            Self::Bounds => vec![strand(Observable::Of(self), "bound"), strand(Observable::Feasible, "feasible")],
            Self::Residuals => vec![strand(Observable::Of(self), "primal"), strand(Observable::DualResidual, "dual")],
            Self::Prices => (0..problem.multiplier_count().min(MOST_LINES))
                .map(|row| strand(Observable::Price(row), &outline.names.row(row)))
                .collect(),
            Self::Answers => {
                let are_alike = outline.holds_usages || outline.coupling.general_rows().is_empty();
                let of_variable = |index: usize| {
                    let owner = if are_alike {
                        format!(" of {}", outline.names.agent(outline.owner(index)))
                    } else {
                        String::new()
                    };
                    strand(Observable::Answer(index), &(outline.variable_name(index) + &owner))
                };
                (0..outline.agent_count())
                    .flat_map(|agent| outline.shown_span(agent))
                    .take(MOST_LINES)
                    .map(of_variable)
                    .collect()
            }
            _ => vec![strand(Observable::Of(self), "")],
        }
    }

    /// What a plot of it says on this problem.
    pub fn plotted(self, problem: &Problem) -> Plotted {
        let (criterion, sense) = (&problem.criterion, problem.outline.sense);
        let some_of = |count: usize| if count > MOST_LINES { "(the first 8)" } else { "" };
        let (title, formula) = match self {
            Self::BestGap if problem.known_optimum().is_some() && criterion.has_a_bound() => {
                ("Best gap", "(of the best g so far)")
            }
            Self::Gap | Self::BestGap => return criterion.plotted(sense),
            Self::Residual => ("Residual", "‖Ay − b‖"),
            Self::Error if criterion.is_estimated() => ("Estimated error", "as a share"),
            Self::Error => ("Answer's error", "as a share"),
            Self::Step => ("Step", "γ, or ADMM's ρ,"),
            Self::Bounds => ("Bounds", "(best g, and best feasible objective)"),
            Self::Residuals => ("Residuals", "(primal and dual)"),
            Self::Prices => ("Prices", some_of(problem.multiplier_count())),
            Self::Answers => ("Answers", some_of(problem.outline.variable_count())),
        };
        Plotted { title, formula, bound: None }
    }

    /// The value at which a run stops, or 0.
    pub fn goal(self, settings: Settings) -> f64 {
        match self {
            Self::Gap | Self::BestGap => settings.tolerance,
            Self::Error => settings.accuracy,
            _ => 0.0,
        }
    }
}

impl Observable {
    /// NaN where the run has no such value.
    pub fn of(self, run: &Run) -> f64 {
        let (problem, bound) = (run.problem(), run.known_bound());
        let in_its_sense = |cost: Option<f64>| cost.map_or(f64::NAN, |cost| problem.outline.sense.apply(cost));
        match self {
            Self::Of(Quantity::Gap) => run.height(),
            Self::Of(Quantity::BestGap) => problem
                .known_optimum()
                .zip(bound)
                .map_or_else(|| run.height(), |(optimum, bound)| optimum.value - bound),
            Self::Of(Quantity::Residual) => run.record().residual,
            Self::Of(Quantity::Error) => run.answer_error(),
            Self::Of(Quantity::Step) => run.record().step,
            Self::Of(Quantity::Bounds) => in_its_sense(bound),
            Self::Of(Quantity::Residuals) => run.residuals().map_or(run.record().residual, |[primal, _]| primal),
            Self::Of(Quantity::Prices) => Self::Price(0).of(run),
            Self::Of(Quantity::Answers) => Self::Answer(0).of(run),
            Self::Multiplier(row) => run.multipliers()[row],
            Self::Price(row) => problem.outline.price(row, run.multipliers()[row]),
            Self::Answer(index) => run.latest_answers()[index],
            Self::Feasible => in_its_sense(run.feasible_now()),
            Self::DualResidual => run.residuals().map_or(f64::NAN, |[_, dual]| dual),
        }
    }

    /// A solution, once it is known, stays the best until a better one comes.
    pub fn as_drawn(self, points: Vec<Point>, sense: Sense) -> Vec<Point> {
        if self != Self::Feasible {
            return points;
        }
        let mut best = best_so_far(&points, if sense == Sense::Minimize { Sense::Maximize } else { Sense::Minimize });
        best.retain(|point| point.value.is_finite());
        best
    }
}
