//! The sentence that says what just happened, and why.

use super::{Sources, communication};
use crate::base::number::{bits_in_words, counted, grouped, scientific, short};
use crate::base::vector::largest_magnitude;
use crate::diagnosis::advice;
use crate::diagnosis::remedy::MOST_CALLS;
use crate::lab::live::shown::ShownRun;
use crate::messages::wire::Wire;
use crate::model::sense::Sense;
use crate::referee::answer::USUAL_ACCURACY;
use crate::run::problem::Problem;
use crate::run::record::{Phase, Record, Settings, Status};
use crate::run::snapshot::Snapshot;
use crate::server::bad_link::{DELAY, Delivery};
use crate::server::ledger::RoundKind;
use crate::server::start::Start;
use crate::tui::state::dashboard::Dashboard;

pub fn last_step(sources: Sources<'_>) -> String {
    let run = sources.focused;
    let record = run.record;
    let rule = run.method.rule.name;
    let has_just_switched = run.switches.last().is_some_and(|switch| switch.iteration == record.iteration);
    if run.status != Some(Status::ProgramFailed)
        && let Some(doubt) = &run.snapshot.doubt
    {
        return format!("Press i: {doubt}.");
    }
    if let Some(cause) = run.cause {
        let calls = if sources.problem.program().is_some() {
            format!(", in at most {} calls", grouped(MOST_CALLS))
        } else {
            String::new()
        };
        let end = run.status.map_or(String::new(), |status| format!("It has ended as {}. ", status.name()));
        return format!("{end}{} Press f to find a remedy{calls}.", cause.text());
    }
    let is_stepping = run.status.is_none() && record.phase == Phase::Rule;
    if is_stepping
        && sources.problem.lipschitz().is_some()
        && let Some(warning) = advice::step_warning(sources.problem, &run.method)
    {
        return format!("{warning}. The {} is {}.", sources.problem.criterion.gap_name(), scientific(record.gap));
    }
    let gap_name = sources.problem.criterion.gap_name();
    let lost = run.deliveries.iter().filter(|delivery| **delivery == Delivery::Lost).count();
    match (run.status, run.previous.map(|(record, round)| (record, round.kind)), run.next_round) {
        (Some(status), ..) => ending(run, status, sources.dashboard.scene.settings, sources.problem),
        (None, None, _) => beginning(sources),
        (None, _, next) if next.kind == RoundKind::Walk && !record.in_region => {
            let left = run.flags.iter().position(|flag| *flag).unwrap_or(0);
            let fate = if run.method.values.of(&DELAY) > 0.0 { "has not arrived" } else { "was lost" };
            format!(
                "Agent {} has left its corner, but its flag {fate}. The server still takes every flag for 0, so it walks on and overshoots.",
                left + 1
            )
        }
        (None, _, next)
            if next.is_exit
                && let Some(exit) = run.history.exit.filter(|exit| *exit < record.iteration) =>
        {
            let fate = if run.method.values.of(&DELAY) > 0.0 { "late" } else { "lost" };
            let steps = counted((record.iteration - exit) as usize, "step");
            format!(
                "λ left the region at k = {}, but a {fate} flag made the walk overshoot by {steps}. Now {rule} picks the step.",
                grouped(exit)
            )
        }

        (None, _, next) if next.is_exit && record.in_region => format!(
            "The walk has passed the end of the ray with every flag still 0. From k = {}, {rule} picks the step.",
            grouped(record.iteration)
        ),
        (None, _, next) if next.is_exit => {
            let left = run.flags.iter().filter(|flag| **flag).count();
            let first = run.flags.iter().position(|flag| *flag).unwrap_or(0) + 1;
            let who = if left == 1 {
                format!("agent {first} left its limit")
            } else {
                format!("{} left their limits", counted(left, "agent"))
            };
            format!(
                "A flag of 1: {who} at k = {}, so the slope is no longer known. All agents now send whole vectors, and {rule} picks the step.",
                grouped(record.iteration)
            )
        }
        (None, _, next) if has_just_switched && !next.is_on_the_ray() => {
            format!("Here {rule} takes over, from the same λ, and counts its steps from 1.")
        }
        (None, Some((previous, RoundKind::Walk)), _) => format!(
            "Every flag is 0: each agent is still at its limit, so the server knows the slope without asking. The round cost {}, not {}.",
            bits_in_words(record.bits - previous.bits),
            grouped(communication::full_round(sources))
        ),
        (None, Some((previous, RoundKind::Jump)), _) => {
            format!(
                "Each agent sent where the ray ends for it, and λ jumped to the largest, α*, for {}. Now {rule} takes over.",
                bits_in_words(record.bits - previous.bits)
            )
        }
        (None, Some((_, RoundKind::Step)), _) if lost > 0 => format!(
            "{} lost, so the server takes the last that it heard in {} place. The {gap_name} is {}.",
            if lost == 1 { "One answer is".into() } else { format!("{lost} answers are") },
            if lost == 1 { "its" } else { "their" },
            scientific(record.gap)
        ),
        (None, Some((previous, RoundKind::Step)), _) if sources.problem.criterion.goes_by_the_bound() => {
            climbing_step(run, previous, sources.problem.outline.sense)
        }
        (None, Some((previous, RoundKind::Step)), _) => rule_step(run, previous),
        (None, Some((previous, RoundKind::SetUp(story))), _) => {
            story.replace("{rule}", rule).replace("{step}", &short(previous.step, 3))
        }
        (None, Some((previous, RoundKind::Update(deed))), _) => format!(
            "Agents sent y for {}. The server {deed}. The {gap_name} is {}.",
            bits_in_words(record.bits - previous.bits),
            scientific(record.gap)
        ),
    }
}

/// A run that has converged away from λ* looks wrong in the Prices view, unless that says why it is not.
pub fn other_prices(sources: Sources<'_>) -> Option<String> {
    let run = sources.focused;
    let best = &sources.optimum?.multipliers;
    let distance = largest_magnitude(run.multipliers.iter().zip(best).map(|(own, best)| own - best));
    let is_elsewhere = distance > 0.05 * largest_magnitude(best.iter().copied());
    let has_rows = !sources.problem.outline.coupling.general_rows().is_empty();
    (run.status == Some(Status::Converged) && has_rows && is_elsewhere).then(|| {
        format!(
            "Converged at k* = {}, at other prices than λ*. The best prices need not be unique: these leave a gap of {}.",
            grouped(run.record.iteration),
            scientific(run.record.gap)
        )
    })
}

fn beginning(sources: Sources<'_>) -> String {
    let run = sources.focused;
    let rule = sources.focused.method.rule.name;
    let cost = bits_in_words(run.next_round.bits(&sources.problem.setup));
    match (run.method.start, run.next_round.kind) {
        (_, RoundKind::Walk) => format!(
            "The prices λ start so far out that every agent sits at its limit, and says so with a flag of 0. While that lasts, a round costs {cost}."
        ),
        (_, RoundKind::Jump) => format!("λ starts on the ray. One round of {cost} will find where the ray ends."),
        (_, RoundKind::SetUp(_)) if !run.next_round.is_exit => {
            format!("{} starts from this λ. Its set-up comes first, for {cost}.", rule.to_uppercase())
        }
        _ if run.next_round.is_exit => {
            format!("This beta starts λ outside the region, so the walk has no steps and {rule} takes over at once.")
        }
        (Start::Given, _) => format!(
            "At these prices g = {}, and the rows are missed by {}. In Agents and Prices, < and > nudge a price; n lets {rule} step on.",
            short(sources.problem.outline.sense.apply(run.record.dual_value), 7),
            short(run.record.residual, 4)
        ),
        (Start::Zero, _) => {
            format!("λ starts at 0, and {rule} picks the step from the first round, for {cost} a round.")
        }
        (Start::Sphere, _) => format!(
            "λ starts at random, as far from λ* as the ray's start. Agents send whole vectors from the first round, for {cost}."
        ),
        _ if sources.problem.setup.ray.is_none() => {
            format!("This problem has no ray, so λ starts at 0 with {rule} alone.")
        }
        _ => format!("λ starts on the ray but does not walk it: {rule} picks the step, for {cost} a round."),
    }
}

fn rule_step(run: &ShownRun, previous: Record) -> String {
    let record = run.record;
    let rule = run.plan.method_at(previous.iteration).rule.name;
    let said = run.format.bits.map_or("whole vectors".into(), |bits| format!("{bits}-bit changes"));
    let change = 100.0 * (record.gap / previous.gap - 1.0);
    let effect = match () {
        () if record.is_trial => format!("That trial, with a gap of {}, is not kept.", scientific(record.gap)),
        () if previous.gap <= 0.0 || record.gap <= 0.0 => "The gap is down to rounding.".into(),
        () if record.gap == previous.gap => "The gap did not change.".into(),
        () if change > 0.0 => format!("The gap rose to {}: that step overshot.", scientific(record.gap)),
        () if previous.in_region => format!(
            "The gap fell by {}%, but in the region those vectors told the server nothing new.",
            short(-change, 2)
        ),
        () => format!("The gap fell by {}%.", short(-change, 2)),
    };
    format!(
        "Agents sent {said} for {}, and {rule}'s last step was γ = {}. {effect}",
        bits_in_words(record.bits - previous.bits),
        short(previous.step, 3)
    )
}

/// With no gap to speak of, a step is told by what it did to the bound.
fn climbing_step(run: &ShownRun, previous: Record, sense: Sense) -> String {
    let record = run.record;
    let rule = run.plan.method_at(previous.iteration).rule.name;
    let best = run.snapshot.bound;
    let best = best.map_or(record.dual_value, |bound| sense.apply(bound));
    let effect = if record.dual_value >= best {
        "the best bound so far".into()
    } else {
        format!("{} short of the best bound", short(best - record.dual_value, 3))
    };
    format!(
        "Agents answered for {}, and {rule}'s last step was γ = {}. Now g = {}, which is {effect}.",
        bits_in_words(record.bits - previous.bits),
        short(previous.step, 3),
        short(sense.apply(record.dual_value), 7)
    )
}

fn ending(run: &ShownRun, status: Status, settings: Settings, problem: &Problem) -> String {
    let error = run.snapshot.answer_error().unwrap_or(f64::NAN);
    let at = grouped(run.record.iteration);
    let gap = scientific(run.record.gap);
    let spent = bits_in_words(run.record.bits);
    let wire = run.format.wire;
    let gap = if problem.criterion.is_estimated() { format!("about {gap}") } else { gap };
    match status {
        Status::CannotRun if problem.keeps_waiting(&run.method) => {
            format!("It has not begun: {}.", problem.obstacle(&run.method).unwrap_or_default())
        }
        _ if run.snapshot.seems_endless => {
            format!("Stopped at k = {at}: the bound climbs without end. Press i for the likely causes.")
        }
        Status::Converged if problem.outline.has_integers() => format!(
            "Found the bound d* at k* = {at}, for {spent} in all. No solution in whole numbers can beat it; i shows the best one found."
        ),
        Status::Converged if settings.accuracy > 0.0 => format!(
            "Converged at k* = {at}: the answer's error of {} is within the accuracy, for {spent} in all.",
            scientific(error)
        ),
        Status::Converged if error > USUAL_ACCURACY => format!(
            "The gap closed at k* = {at}, but the answer is still {}% off. Press e and set an accuracy to run on.",
            short(100.0 * error, 2)
        ),
        Status::Stopped | Status::TimeLimit | Status::HostLost => {
            format!("Stopped at k = {at}, with a gap of {gap} after {spent}.")
        }
        Status::Converged => {
            format!("Converged at k* = {at}: the gap of {gap} is within the tolerance, for {spent} in all.")
        }
        Status::Unconfirmed if run.record.gap < 0.0 => format!(
            "Stopped at k = {at}: g has passed p* by {}, so one of the two is wrong. Press i for the notes.",
            scientific(-run.record.gap)
        ),
        Status::Unconfirmed => format!(
            "Stopped at k = {at} with a gap of {gap}. It may be there, but p* is not confirmed that closely. Press i for the notes."
        ),
        Status::ProgramFailed => {
            let message = problem.program().and_then(|program| program.failure()?.lines().next()).unwrap_or_default();
            format!("Stopped, since {}. Press i for its log.", message.trim_end_matches(". The end of its log:"))
        }
        Status::UnboundedAgent => {
            format!("Stopped at k = {at}: {}.", run.snapshot.runaway.as_deref().unwrap_or_default())
        }
        Status::WorkLimit => {
            format!("Stopped at k = {at}: an agent's solver reached its limit of work before it had found any answer.")
        }
        Status::CannotRun => {
            format!("It cannot run: {}.", problem.obstacle(&run.method).unwrap_or_default())
        }
        Status::IterationLimit => format!("Stopped at the limit of k = {at}, with a gap of {gap} after {spent}."),
        Status::Diverged if wire != Wire::F64 => {
            format!("Diverged at k = {at}: the steps are too long, or a number is too large for {wire}.")
        }
        Status::Diverged => {
            format!("Diverged at k = {at}: the steps are too long, and the gap grew to {gap}. Press e to shorten them.")
        }
        Status::Stalled if wire != Wire::F64 => {
            format!("Stalled at k = {at} with a gap of {gap}: {wire} rounds every step away. That is its error floor.")
        }
        Status::Stalled => {
            format!("Stalled at k = {at} with a gap of {gap}: the steps no longer move λ. Press r for another rule.")
        }
    }
}

/// k* = 76, k₀ = 21, 247 kbit
pub fn outcome(Snapshot { record, status, .. }: &Snapshot) -> String {
    let at = grouped(record.iteration);
    let spent = bits_in_words(record.bits);
    match status {
        Status::Converged if record.fgor_iterations == 0 => format!("k* = {at}, {spent}"),
        Status::Converged => format!("k* = {at}, k₀ = {}, {spent}", grouped(record.fgor_iterations)),
        Status::IterationLimit => format!("unfinished at k = {at}, {spent}"),
        _ => format!("{} at k = {at}, {spent}", status.name()),
    }
}

pub fn chosen_cell(dashboard: &Dashboard) -> String {
    let Some(grid) = &dashboard.studies.grid else { return String::new() };
    let result = grid.outcomes[grid.cursor].as_ref().map_or("Not run yet.".into(), |done| {
        if done.answer.is_none() {
            outcome(done)
        } else if done.is_estimated
            && let Some(bound) = done.bound
        {
            format!("{}, bound {}", outcome(done), short(bound, 8))
        } else {
            format!("{}, gap {}", outcome(done), scientific(done.record.gap))
        }
    });
    let has_switches = grid.sweep.is_some() && !dashboard.focused().plan.switches.is_empty();
    let caveat = if has_switches { " (with no switch of rule)" } else { "" };
    format!("{}\n{result}{caveat}", grid.plans[grid.cursor].resolved(&dashboard.scene.loaded.problem.priors))
}
