//! The agents' part in the textbook's methods with a square: each adds a quadratic to the costs, and minimises.
//!
//! The augmented Lagrangian is f(y) − λ·(Ay − s) + (ρ/2)‖Ay − s‖², where s is within the rows' limits. Minimising over
//! s too gives the usual max(0, ·) form on a row with one side.

use std::sync::Arc;

use ndarray::s;

use super::solvers::LocalSolver;
use crate::base::budget::{Budget, Unfinished};
use crate::base::hessian::Hessian;
use crate::base::sparse::{Entry, term};
use crate::base::tolerance::RUNAWAY;
use crate::formula::expression::Expression;
use crate::messages::exchange::{Order, Request};
use crate::model::agent::{Agent, Constraints, Nonlinear};
use crate::model::primal::Primal;
use crate::model::rows::coupling::SparseRow;

/// What the solvers have been built for.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Form {
    Together { rho: f64 },
    InTurn { rho: f64 },
    Apart { rho: f64 },
}

/// Agents with the square in their costs, which stay warm between rounds.
#[derive(Debug, Clone)]
pub struct Augmented {
    form: Form,
    rows: Arc<[SparseRow]>,
    agents: Arc<[Agent]>,
    solvers: Vec<LocalSolver>,
}

/// Writes the answers to an [`Request::Augmented`] or an [`Request::Approach`] over the last ones.
pub fn answer(
    kept: &mut Option<Box<Augmented>>,
    primal: &Primal,
    request: &Request<'_>,
    answers: &mut [f64],
    budget: &Budget,
) -> Result<(), Unfinished> {
    let (form, numbers) = match request {
        Request::Augmented { multipliers, rho, order: Order::Together } => (Form::Together { rho: *rho }, multipliers),
        Request::Augmented { multipliers, rho, order: Order::InTurn { is_first } } => {
            if *is_first {
                answers.fill(0.0);
            }
            (Form::InTurn { rho: *rho }, multipliers)
        }
        Request::Approach { point, rho } => (Form::Apart { rho: *rho }, point),
        _ => return Ok(()),
    };
    kept.take_if(|kept| kept.form != form);
    let augmented = kept.get_or_insert_with(|| Box::new(Augmented::new(primal, form)));
    match form {
        Form::Together { rho } => augmented.together(primal, numbers, rho, answers, budget),
        Form::InTurn { rho } => augmented.in_turn(primal, numbers, rho, answers, budget),
        Form::Apart { rho } => augmented.apart(primal, numbers, rho, answers, budget),
    }
}

/// Adds ρ·aaᵀ for each of these rows a.
fn add_squares(hessian: &mut Hessian, rows: impl Iterator<Item = Vec<Entry>>, rho: f64) {
    for row in rows {
        for one in &row {
            for other in &row {
                hessian.add(one.column, other.column, rho * one.value * other.value);
            }
        }
    }
}

/// All the agents as one, with a slack for each row that is no equality, and with the square in its cost.
fn joined(primal: &Primal, rows: &[SparseRow], rho: f64) -> Agent {
    let (mut lower, mut upper) = (primal.lower(), primal.upper());
    let mut squared = Vec::new();
    for row in rows {
        squared.push(row.entries.clone());
        if let Some(entries) = squared.last_mut().filter(|_| !row.is_equality()) {
            entries.push(term(lower.len(), -1.0));
            lower.push(row.lower);
            upper.push(row.upper);
        }
    }
    let mut whole = Agent::on_box(lower.into(), upper.into());
    let mut constraints = Constraints::default();
    let mut formulas = Vec::new();
    let mut hessian = Hessian::zero(whole.size());
    for (agent, span) in primal.parts() {
        let moved = |variable: usize| span.start + variable;
        for (row, column, entry) in agent.hessian.entries() {
            hessian.add(moved(row), moved(column), entry);
        }
        whole.linear.slice_mut(s![span.clone()]).assign(&agent.linear);
        formulas.extend(agent.formula().map(|formula| formula.renumbered(&moved)));
        constraints.convex.extend(agent.convex_rows().iter().map(|row| row.renumbered(&moved)));
        for row in agent.rows() {
            let entries = row.entries.iter().map(|entry| term(moved(entry.column), entry.value)).collect();
            constraints.rows.push(SparseRow { entries, ..*row });
        }
    }
    add_squares(&mut hessian, squared.into_iter(), rho);
    let has_cones = primal.agents.iter().all(Agent::has_cones);
    whole.hessian = hessian.finished();
    whole.nonlinear =
        (!formulas.is_empty()).then(|| Arc::new(Nonlinear::Formula { formula: Expression::sum(formulas), has_cones }));
    whole.constraints = (constraints != Constraints::default()).then(|| Arc::new(constraints));
    whole
}

/// The agent with its own part of the square, (ρ/2)‖Aᵢy‖², in its cost.
fn with_its_square(agent: &Agent, span: std::ops::Range<usize>, rows: &[SparseRow], rho: f64) -> Agent {
    let within = |row: &SparseRow| {
        let entries = row.entries.iter().filter(|entry| span.contains(&entry.column));
        entries.map(|entry| term(entry.column - span.start, entry.value)).collect()
    };
    let mut hessian = agent.hessian.clone();
    add_squares(&mut hessian, rows.iter().map(within), rho);
    Agent { hessian: hessian.finished(), centre: None, ..agent.clone() }
}

impl Augmented {
    fn new(primal: &Primal, form: Form) -> Self {
        let rows = primal.coupling.to_rows();
        let agents: Vec<Agent> = match form {
            Form::Together { rho } => vec![joined(primal, &rows, rho)],
            Form::InTurn { rho } => {
                primal.parts().map(|(agent, span)| with_its_square(agent, span, &rows, rho)).collect()
            }
            Form::Apart { rho } => {
                primal.agents.iter().map(|agent| agent.stiffened(&vec![rho; agent.size()])).collect()
            }
        };
        let solvers = agents.iter().map(|agent| LocalSolver::new(agent, &agent.starting_point())).collect();
        Self { form, rows: rows.into(), agents: agents.into(), solvers }
    }

    /// `first` is the place of its first variable in y.
    fn solve(
        &mut self,
        agent: usize,
        prices: &[f64],
        answer: &mut [f64],
        first: usize,
        budget: &Budget,
    ) -> Result<(), Unfinished> {
        self.solvers[agent].solve(&self.agents[agent], prices, answer, budget)?;
        match answer.iter().position(|value| value.abs() >= RUNAWAY * RUNAWAY) {
            Some(far) => Err(Unfinished::Unbounded { variable: first + far, rises: answer[far] > 0.0 }),
            None => Ok(()),
        }
    }

    fn together(
        &mut self,
        primal: &Primal,
        multipliers: &[f64],
        rho: f64,
        answers: &mut [f64],
        budget: &Budget,
    ) -> Result<(), Unfinished> {
        let mut prices = vec![0.0; primal.variable_count()];
        for (row, multiplier) in self.rows.iter().zip(multipliers) {
            if row.is_equality() {
                row.add_to(&mut prices, multiplier + rho * row.upper);
            } else {
                row.add_to(&mut prices, *multiplier);
                prices.push(-multiplier);
            }
        }
        let mut point = vec![0.0; prices.len()];
        let solved = self.solve(0, &prices, &mut point, 0, budget);
        answers.copy_from_slice(&point[..answers.len()]);
        solved.map_err(|cause| match cause {
            Unfinished::Unbounded { variable, .. } if variable >= answers.len() => Unfinished::WorkLimit,
            cause => cause,
        })
    }

    fn in_turn(
        &mut self,
        primal: &Primal,
        multipliers: &[f64],
        rho: f64,
        answers: &mut [f64],
        budget: &Budget,
    ) -> Result<(), Unfinished> {
        for agent in 0..primal.agents.len() {
            let span = primal.span(agent);
            // With its own answer at 0, what is left of Ay − b is the others' doing.
            answers[span.clone()].fill(0.0);
            let of_the_others =
                |(row, multiplier): (&SparseRow, &f64)| multiplier - rho * (row.dot(answers) - row.upper);
            let prices = primal.prices(&Vec::from_iter(self.rows.iter().zip(multipliers).map(of_the_others)));
            self.solve(agent, &prices[span.clone()], &mut answers[span.clone()], span.start, budget)?;
        }
        Ok(())
    }

    fn apart(
        &mut self,
        primal: &Primal,
        point: &[f64],
        rho: f64,
        answers: &mut [f64],
        budget: &Budget,
    ) -> Result<(), Unfinished> {
        for agent in 0..primal.agents.len() {
            let span = primal.span(agent);
            let prices: Vec<f64> = point[span.clone()].iter().map(|coordinate| rho * coordinate).collect();
            self.solve(agent, &prices, &mut answers[span.clone()], span.start, budget)?;
        }
        Ok(())
    }
}
