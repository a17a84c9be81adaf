//! What a user should know before reading a run.

use crate::base::number::{scientific, short};
use crate::base::text::shell_word;
use crate::lab::finished::Finished;
use crate::lab::recipe::Loaded;
use crate::messages::setup::Ray;
use crate::model::rows::dual_kind::DualKind;
use crate::program::oracle::Program;
use crate::run::criterion::Absence;
use crate::run::problem::Problem;
use crate::run::snapshot::Snapshot;

/// What was decided for the user, and then what is unusual about the dual.
pub fn of(Loaded { notes, problem, .. }: &Loaded) -> Vec<String> {
    let mut notes = notes.clone();
    if let Some(Absence::StoodDown(reason)) = problem.criterion.absence() {
        notes.push(format!("the referee has stood down, so runs go by their own bound and estimated gap: {reason}"));
    }
    if let Some(optimum) = problem.known_optimum().filter(|optimum| !optimum.is_trusted()) {
        let doubt = scientific(optimum.doubt);
        notes.push(format!("p* could be confirmed only to within {doubt}, so a smaller gap means nothing"));
    }
    if problem.primal().is_none() {
        return notes;
    }
    if !problem.criterion.has_a_bound() {
        notes.push("with an open bound and a cost that does not curve enough, g is −∞ for most λ; so admm is the safe method, other rules end where an agent has no answer, and the answer's error takes the gap's place".into());
        return notes;
    }
    if let Some(cause) = problem.no_ray.as_ref().filter(|_| !problem.awaits_its_ray()) {
        notes.push(format!(
            "the model needs no change, but it has no FGOR ray to walk, so those starts begin at λ = 0 ({cause})"
        ));
    } else if problem.setup.ray.as_ref().is_some_and(Ray::is_off_the_line) {
        notes.push("the line λ = α·s̄ misses the FGOR region, so the ray is a parallel one from problem (24)".into());
    }
    let step = short(problem.priors.step, 4);
    if problem.setup.dual_kind == DualKind::Nonsmooth && !problem.outline.has_integers() {
        notes.push(format!("a cost is not strictly convex, so g has ridges; admm, bundle and the taught methods settle, but the stepsize rules chatter, answer with an average, and take {step} for 1/L"));
    }
    notes
}

/// What the runs have shown of the problem.
pub fn of_runs<'a>(problem: &Problem, outcomes: impl IntoIterator<Item = &'a Snapshot>) -> Vec<String> {
    let outcomes = Vec::from_iter(outcomes);
    let doubt =
        outcomes.iter().find_map(|outcome| Some(format!("{}: {}", outcome.plan.name(), outcome.doubt.as_ref()?)));
    let causes = if problem.program().is_some() {
        "either the program gives the prices the wrong sign, or its rows cannot be met and the problem is infeasible"
    } else {
        "the problem may be infeasible"
    };
    let climbing = outcomes.iter().find(|outcome| outcome.seems_endless);
    let climb = climbing.map(|outcome| format!("the bound of {} climbs without end, so {causes}", outcome.plan.name()));
    let inexact = outcomes.iter().find(|outcome| outcome.was_inexact && problem.program().is_none()).map(|outcome| {
        format!("in {}, an agent's search reached its limit of nodes; g then uses that search's own bound, so it is still true", outcome.plan.name())
    });
    let runaways =
        outcomes.iter().filter_map(|outcome| Some(format!("{}: {}", outcome.plan.name(), outcome.runaway.as_ref()?)));
    let remarks = outcomes.iter().filter_map(|outcome| Some(format!("{}: {}", outcome.plan.name(), outcome.remark?)));
    let runaways = runaways.chain(remarks);
    let of_the_journal = problem.program().and_then(Program::journal_trouble);
    doubt.into_iter().chain(runaways).chain(climb).chain(inexact).chain(of_the_journal).collect()
}

/// A paragraph for each run whose cause is clear.
pub fn on_the_causes(runs: &[Finished]) -> String {
    let of_run = |run: &Finished| {
        let mut remedy = run.remedies.text().to_owned();
        if let Some(found) = run.remedies.found() {
            remedy += &format!(" Try -m {}", shell_word(&found.method.to_string()));
        }
        Some(format!("\nWhy {} has not converged:\n{}\n{remedy}\n", run.snapshot.plan, run.cause?.text()))
    };
    runs.iter().filter_map(of_run).collect()
}

/// What stands in for a missing L. It changes no reading, so it is no note.
pub fn on_the_step(problem: &Problem) -> Option<String> {
    let step = short(problem.priors.step, 4);
    (problem.answers_here() && problem.lipschitz().is_none())
        .then(|| format!("no finite L is known; a step of {step} stands in for 1/L"))
}
