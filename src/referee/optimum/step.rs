//! One solve by Clarabel, round a point: of the problem's own cone programme, or of its quadratic model there.

use ndarray::{Array2, Axis};

use super::solution::Candidate;
use super::units::Units;
use crate::base::budget::Budget;
use crate::base::cholesky::{Squares, is_positive_semidefinite};
use crate::base::conic::{Finding, Placed, Programme, multiplier};
use crate::base::hessian::Hessian;
use crate::base::sparse::{Affine, nonzeros, term};
use crate::base::vector::{add_scaled, largest_magnitude};
use crate::formula::expression::Expression;
use crate::model::agent::Agent;
use crate::model::cones::Frame;
use crate::model::epigraph::{CurvedRow, Derivatives, Epigraph};
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// Keeps the model of a cost that is flat at the centre, as y⁴ is at 0, from running to the end of a wide box.
const DAMPING: f64 = 1e-6;

pub enum Step {
    To(Candidate),
    /// Weights of the rows that are said to show that no point meets them.
    Infeasible(Vec<f64>),
    /// A direction in which the cost is said to fall without end.
    Unbounded(Vec<f64>),
    Lost,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Each cost that has cones is stated exactly. That finds the optimum from anywhere, but only to some eight digits.
    Cones,
    /// Newton's method, which from there adds the other digits. Kinks stay exact.
    Model,
}

/// The unknowns are the changes from `centre`, so each solve can add digits to the one before.
pub fn from(
    centre: &Candidate,
    primal: &Primal,
    rows: &[SparseRow],
    units: &Units,
    form: Form,
    budget: &Budget,
) -> Step {
    let mut programme = Programme::default();
    let whole = Frame::new(&mut programme, &centre.point, &units.variables);
    // The known multipliers are taken out of the cost, so that only their changes are solved for.
    let is_known = |row: &SparseRow| row.is_equality() || form == Form::Model;
    let known: Vec<f64> = rows
        .iter()
        .zip(&centre.multipliers)
        .map(|(row, &multiplier)| if is_known(row) { multiplier } else { 0.0 })
        .collect();
    let prices = primal.prices(&known);
    let mut ends = Vec::new();
    for (row, &multiplier) in rows.iter().zip(&known) {
        ends.push(match units.objective {
            Some(objective) if multiplier != 0.0 && !row.is_equality() => {
                vec![add_with_slack(&mut programme, &whole, row, multiplier, objective)]
            }
            _ => whole.add_row(&mut programme, row),
        });
    }
    for (agent, span) in primal.parts() {
        let frame = whole.part(span.clone());
        let is_quadratic = agent.nonlinear.is_none() && agent.convex_rows().is_empty();
        if agent.has_cones() && (form == Form::Cones || is_quadratic || Epigraph::of(agent).is_large()) {
            frame.add_agent(&mut programme, agent, &prices[span]);
        } else if add_model(&mut programme, agent, frame, &prices[span], units.objective).is_none() {
            return Step::Lost;
        }
    }
    let objective = units.objective.unwrap_or_else(|| programme.largest_cost());
    programme.divide_cost(objective);
    match programme.solve(1e-11, budget) {
        Finding::Solved(solution) => {
            let (mut point, lower, upper) = (whole.point(&solution.point), primal.lower(), primal.upper());
            for (index, value) in point.iter_mut().enumerate() {
                *value = value.clamp(lower[index], upper[index]);
            }
            let price =
                |row: usize| rows[row].allowed(known[row] - multiplier(&ends[row], &solution.duals) * objective);
            Step::To(Candidate { point, multipliers: (0..rows.len()).map(price).collect() })
        }
        Finding::Infeasible(duals) => Step::Infeasible(ends.iter().map(|ends| multiplier(ends, &duals)).collect()),
        Finding::Unbounded(direction) => {
            Step::Unbounded(direction.iter().zip(&units.variables).map(|(change, unit)| change * unit).collect())
        }
        Finding::Nothing => Step::Lost,
    }
}

/// An inequality as an equality with a slack, which bears the known multiplier as its cost.
fn add_with_slack(
    programme: &mut Programme,
    frame: &Frame,
    row: &SparseRow,
    multiplier: f64,
    objective: f64,
) -> Placed {
    let change = frame.change(&row.entries);
    let divisor = change.unit();
    let slack = Frame::new(programme, &[row.dot(&frame.centre)], &[divisor.min(objective / multiplier.abs())]);
    slack.add_set(programme, [&[row.lower], &[row.upper]], &[]);
    let slack_change = slack.change(&[term(0, 1.0)]);
    programme.add_cost(&slack_change.times(multiplier));
    programme.equal(&change.plus(-1.0, &slack_change).times(1.0 / divisor).entries, 0.0);
    programme.last_row(divisor)
}

/// `None` if the cost has no derivatives at the centre.
fn add_model(
    programme: &mut Programme,
    agent: &Agent,
    mut frame: Frame,
    prices: &[f64],
    objective: Option<f64>,
) -> Option<()> {
    let epigraph = Epigraph::of(agent);
    frame.units = epigraph.units(&frame.centre, &frame.units);
    frame.centre = epigraph.complete(&frame.centre);
    frame.columns.extend((agent.size()..epigraph.size()).map(|_| programme.variable(0.0)));
    let (mut gradient, mut hessian) = if agent.nonlinear.is_none() && epigraph.size() == agent.size() {
        (agent.gradient(&frame.centre).to_vec(), agent.hessian.clone())
    } else {
        let Derivatives { gradient, mut hessian } =
            Some(Derivatives::at(agent, &epigraph, &frame.centre)).filter(Derivatives::are_finite)?;
        if !agent.has_cones() && !is_positive_semidefinite(&hessian, 1e-9) {
            hessian = Array2::from_diag(&hessian.abs().sum_axis(Axis(0)));
        }
        (gradient, Hessian::Dense(hessian))
    };
    add_scaled(&mut gradient, -1.0, prices);
    for (index, unit) in frame.units.iter().enumerate().take(agent.size()) {
        let least = DAMPING * objective.unwrap_or(gradient[index].abs() * unit) / (unit * unit);
        hessian.diag_mut()[index] = hessian[[index, index]].max(least);
    }
    frame.add_quadratic(programme, &gradient, &hessian);
    frame.add_set(programme, [&epigraph.lower, &epigraph.upper], &epigraph.rows);
    for CurvedRow { formula, norm } in &epigraph.curved {
        let is_near_its_tip = norm.is_some_and(|height| frame.centre[height] <= 30.0 * frame.units[height]);
        let bound =
            if is_near_its_tip { frame.bound(programme, formula) } else { model_of(formula, &frame, programme) };
        programme.at_most_zero(&bound);
    }
    Some(())
}

/// What bounds a convex formula's quadratic model from above.
fn model_of(formula: &Expression, frame: &Frame, programme: &mut Programme) -> Affine {
    let tangent = frame.change(&formula.gradient(&frame.centre)).shifted(formula.value(&frame.centre));
    let mut hessian = Array2::zeros((frame.centre.len(), frame.centre.len()));
    formula.add_hessian(&frame.centre, 0.5, &mut hessian);
    let roots: Vec<Affine> =
        Squares::of(&hessian, 1e-12).roots.iter().map(|root| frame.change(&nonzeros(root))).collect();
    let size = largest_magnitude(roots.iter().map(Affine::largest_entry));
    if !size.is_normal() {
        return tangent;
    }
    let square = programme.unknown();
    programme.squares_at_most(
        &roots.iter().map(|root| root.times(1.0 / size)).collect::<Vec<_>>(),
        &square,
        &Affine::number(1.0),
    );
    tangent.plus(size * size, &square)
}
