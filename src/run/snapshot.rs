//! What a run has found so far. Every screen and writer reads this, so none of them waits for an agent.

use std::sync::Arc;

use super::plan::Plan;
use super::record::{Measure, Record, Status};
use super::{Run, estimate};
use crate::base::text::quoted;
use crate::messages::transport::Traffic;
use crate::model::sense::Sense;

/// What is not known is `None`. Costs and bounds are in the user's own sign.
#[derive(Debug, Clone, PartialEq)]
pub struct Snapshot {
    /// With every default filled in.
    pub plan: Plan,
    /// Its g, gap and residual mean something only if there is an answer.
    pub record: Record,
    /// A run that could go on counts as stopped.
    pub status: Status,
    pub sense: Sense,
    pub multipliers: Vec<f64>,
    /// The rows' prices at its best bound.
    pub prices: Vec<f64>,
    pub answer: Option<Answer>,
    /// Its best g.
    pub bound: Option<f64>,
    /// The cost of the best feasible solution that it knows of.
    pub feasible: Option<f64>,
    /// Whether the gap and the error are only its own estimates.
    pub is_estimated: bool,
    /// Whether its bound seems to climb without end.
    pub seems_endless: bool,
    /// Whether an agent's solver has ever stopped at its limit.
    pub was_inexact: bool,
    /// What has shown that its g is no bound.
    pub doubt: Option<Arc<str>>,
    /// By how much its bound may pass the cost of a solution with neither being wrong.
    pub slack: f64,
    /// Which agent has had no best answer, and what to do about it.
    pub runaway: Option<String>,
    /// What its method has to say of where it has ended.
    pub remark: Option<&'static str>,
    pub traffic: Option<Traffic>,
    /// The replies of a program that it has used.
    pub calls: Option<u64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Answer {
    /// Every agent's variables, end to end.
    pub values: Vec<f64>,
    /// In consensus the agents' mean, and otherwise the same again.
    pub agreed: Vec<f64>,
    pub error: f64,
    pub objective: f64,
    pub estimated_gap: f64,
    /// The method's mixture of the answers, where a solution in whole numbers is to be made of it.
    pub mixture: Option<Vec<f64>>,
}

impl Snapshot {
    pub fn of(run: &Run, plan: &Plan) -> Self {
        let problem = &run.problem;
        let monitor = &run.monitor;
        let sense = problem.outline.sense;
        let has_a_bound = problem.criterion.has_a_bound();
        let mut record = run.record;
        let mut point = &run.here;
        if record.is_trial
            && let Some(kept) = run.server.kept()
        {
            point = kept;
            monitor.measure(kept, &mut record);
        }
        let answer = run.has_answered().then(|| {
            // With no referee, the answer was judged on arrival here, even if this λ is only a trial.
            let values = monitor.answers(if problem.criterion.is_estimated() { &run.here } else { point }, &run.server);
            let estimate = monitor.estimate(point, values, run.status.is_some());
            let mixture = run.server.mixture().map_or(values, |mixture| mixture.answers);
            Answer {
                values: values.to_vec(),
                agreed: problem.answer(values).into_owned(),
                error: monitor.answer_error(&record, values),
                objective: sense.apply(estimate.cost),
                estimated_gap: estimate.gap,
                mixture: problem.outline.has_integers().then(|| mixture.to_vec()),
            }
        });
        Self {
            plan: plan.resolved(&problem.priors),
            record,
            status: run.status.unwrap_or(Status::Stopped),
            sense,
            multipliers: point.multipliers.clone(),
            prices: problem.outline.row_prices(if has_a_bound {
                &monitor.best.multipliers
            } else {
                &point.multipliers
            }),
            answer,
            bound: run.known_bound().map(|bound| sense.apply(bound)),
            feasible: monitor.feasible.map(|cost| sense.apply(cost)),
            is_estimated: problem.criterion.is_estimated(),
            seems_endless: monitor.seems_endless() && run.status != Some(Status::Converged),
            was_inexact: monitor.was_inexact,
            doubt: run.doubt(),
            slack: monitor.slack(),
            runaway: runaway(run),
            remark: match run.server.update() {
                Some(update) if run.status != Some(Status::Converged) => update.remark(),
                _ => None,
            },
            traffic: run.agents.traffic(),
            calls: run.agents.calls().map(|calls| calls.count),
        }
    }

    /// Takes in the cost of a solution that was found afterwards, and checks its bound against that.
    pub fn learn_of_a_solution(&mut self, cost: f64) {
        if self.feasible.is_none_or(|known| cost < self.sense.apply(known)) {
            self.feasible = Some(self.sense.apply(cost));
        }
        let bound = self.bound.map_or(f64::NEG_INFINITY, |bound| self.sense.apply(bound));
        if let Some(contradiction) = estimate::contradiction(bound, cost, self.slack, self.sense) {
            self.cast_doubt(&contradiction);
        }
    }

    pub fn cast_doubt(&mut self, cause: &str) {
        self.doubt.get_or_insert(cause.into());
        if self.converged() {
            self.status = Status::Unconfirmed;
        }
    }

    /// Without its long vectors, for work that keeps thousands of runs. A fitted model is short, and stays.
    pub fn brief(self) -> Self {
        let answer = self.answer.map(|answer| {
            let agreed = if answer.agreed.len() < answer.values.len() { answer.agreed } else { Vec::new() };
            Answer { values: Vec::new(), mixture: None, agreed, ..answer }
        });
        Self { multipliers: Vec::new(), prices: Vec::new(), answer, ..self }
    }

    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }

    /// Its record, if the agents have answered it.
    pub fn answered(&self) -> Option<&Record> {
        self.answer.as_ref().map(|_| &self.record)
    }

    pub fn answer_error(&self) -> Option<f64> {
        self.answer.as_ref().map(|answer| answer.error)
    }

    /// Its bound, if it has run and nothing speaks against that.
    pub fn believed_bound(&self) -> Option<f64> {
        if self.status == Status::CannotRun || self.seems_endless || self.doubt.is_some() { None } else { self.bound }
    }
}

fn runaway(run: &Run) -> Option<String> {
    let (variable, rises) = run.runaway()?;
    let outline = &run.problem.outline;
    let (way, key) = if rises { ("rises", "upper") } else { ("falls", "lower") };
    let agent = quoted(&outline.names.agent(outline.owner(variable)));
    let name = quoted(&outline.variable_name(variable));
    let advice = if run.problem.is_priced(variable) {
        format!("; give it a bound with the key `{key}`, or use admm")
    } else {
        format!(", whatever the prices; so {name} is unbounded, and the problem has no optimum")
    };
    Some(format!("agent {agent} has no best answer, since it gains for ever as {name} {way}{advice}"))
}

/// What makes one run better than another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Merit {
    /// The least error. Runs that have only estimates and have not converged follow, by their bounds.
    Answer,
    /// The best bound. Where there is none, it is the best answer.
    Bound,
    /// The least cost to converge. If `or_bound`, the other runs follow by their bounds.
    Cost { measure: Measure, or_bound: bool },
}

/// The best run, with its place. A run that has no answer, or could not run, never is. Of equals it is the first.
pub fn best<'a>(runs: impl IntoIterator<Item = &'a Snapshot>, merit: Merit) -> Option<(usize, &'a Snapshot)> {
    let ranked = runs.into_iter().enumerate().filter_map(|(place, run)| Some((rank(run, merit)?, place, run)));
    let best =
        ranked.min_by(|(first, ..), (second, ..)| first.partial_cmp(second).unwrap_or(std::cmp::Ordering::Equal));
    best.map(|(_, place, run)| (place, run))
}

/// A class, a figure within it, and a figure that breaks ties. Less is better.
fn rank(run: &Snapshot, merit: Merit) -> Option<[f64; 3]> {
    if run.status == Status::CannotRun {
        return None;
    }
    let error = run.answer_error()?;
    let by_bound = run.believed_bound().map(|bound| [1.0, -run.sense.apply(bound), 0.0]);
    match merit {
        Merit::Answer if run.converged() || !run.is_estimated => Some([0.0, error, 0.0]),
        Merit::Answer | Merit::Bound => by_bound.or(Some([2.0, error, 0.0])),
        Merit::Cost { measure, .. } if run.converged() => Some([0.0, measure.of(&run.record), run.record.bits as f64]),
        Merit::Cost { or_bound: true, .. } => by_bound,
        Merit::Cost { .. } => None,
    }
}
