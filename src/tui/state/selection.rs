//! Which curves the view in sight needs, and over which iterations.

use ratatui::layout::Size;

use crate::lab::live::detail::Selection;
use crate::lab::observable::{Observable, Quantity};
use crate::lab::scene::Scene;
use crate::lab::viewpoint::View;
use crate::model::rows::coupling::Coupling;
use crate::run::problem::Problem;

const LEAST_SPAN: u64 = 8;
const ZOOM_FACTOR: u64 = 4;
/// More lines than this are one smear.
const MOST_LINES: usize = 32;

/// The main plot, and the next one too on a large screen. The bound always has the residual below it.
pub fn quantities(scene: &Scene, screen: Size) -> Vec<Quantity> {
    let main = scene.viewpoint.quantity;
    if scene.viewpoint.has_chosen_panels() {
        vec![main]
    } else if main == Quantity::Gap && scene.loaded.problem.criterion.goes_by_the_bound() && screen.height >= 24
        || screen.height >= 38 && screen.width >= 100
    {
        vec![main, main.below()]
    } else {
        vec![main]
    }
}

/// The rows of a coupled problem, or the variables of a consensus.
pub fn subject_count(problem: &Problem) -> usize {
    match &problem.outline.coupling {
        Coupling::Chain { variables, .. } => *variables,
        Coupling::General { rows } => rows.len(),
    }
}

pub fn of(scene: &Scene, screen: Size) -> Selection {
    let (viewpoint, problem) = (&scene.viewpoint, &scene.loaded.problem);
    // The window moves in hops, so that most steps only add to its curves.
    let window = viewpoint.span.map(|span| {
        let (span, hop) = (span.max(LEAST_SPAN), span.max(LEAST_SPAN) / 4);
        let first = (viewpoint.position.saturating_add(hop / 2) / hop * hop).saturating_sub(span / 2);
        first..=first.saturating_add(span)
    });
    match (viewpoint.view, &problem.outline.coupling) {
        (View::Live, _) => {
            // The whole of the main curve is always at hand, and so is the residual below a bound.
            let is_at_hand = |quantity: Quantity| {
                quantity == Quantity::Gap || quantity == Quantity::Residual && problem.criterion.goes_by_the_bound()
            };
            let is_missing = |quantity: &Quantity| !is_at_hand(*quantity) || window.is_some();
            let strands =
                quantities(scene, screen).into_iter().filter(is_missing).flat_map(|quantity| quantity.strands(problem));
            Selection { observables: strands.map(|strand| strand.observable).collect(), window, only: None }
        }
        (View::Prices, Coupling::General { .. }) => {
            Selection { observables: vec![Observable::Multiplier(viewpoint.subject)], window, only: None }
        }
        (View::Prices, Coupling::Chain { agents, variables }) => {
            let lines = MOST_LINES.min(*agents);
            let observables = (0..lines)
                .map(|line| Observable::Answer(line * (agents - 1) / (lines - 1) * variables + viewpoint.subject));
            Selection { observables: observables.collect(), window, only: Some(viewpoint.focus) }
        }
        _ => Selection::default(),
    }
}

/// The span after zooming in or out once. `None` is the whole of a run that has been as far as `furthest`.
pub fn zoomed(span: Option<u64>, by: i32, furthest: u64) -> Option<u64> {
    let whole = furthest.max(30);
    if by > 0 {
        Some((span.unwrap_or(whole) / ZOOM_FACTOR).max(LEAST_SPAN).checked_next_power_of_two()?)
    } else {
        span.map(|span| span.saturating_mul(ZOOM_FACTOR)).filter(|span| *span < whole)
    }
}
