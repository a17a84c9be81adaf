//! One plan's timeline: checkpoints, and replay between them.

use std::sync::Arc;

use super::context::Context;
use super::detail::{Detail, Selection};
use super::playback::{Playback, Visit};
use super::shown::ShownRun;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lab::curve::Point;
use crate::lab::scene::Entry;
use crate::run::Run;
use crate::run::drive::steps_between_looks;
use crate::run::plan::Plan;

const CHECKPOINT_BYTES: f64 = 16e6;
/// About what a playback's curve, flags and path take.
const HISTORY_BYTES: f64 = 120e3;
const LEAST_SPACING: u64 = 16;

#[derive(Debug, Clone)]
pub struct Track {
    context: Arc<Context>,
    plan: Plan,
    current: Playback,
    /// In order of k.
    checkpoints: Vec<Arc<Playback>>,
    room: usize,
    /// The curve as far as the run has been, while it is shown at an earlier k.
    future: Option<Future>,
    detail: Option<Detail>,
}

#[derive(Debug, Clone)]
struct Future {
    reached: u64,
    points: Arc<[Point]>,
}

impl Track {
    pub(super) fn new(context: &Arc<Context>, plan: &Plan) -> Self {
        let run_bytes = context.problem.outline.run_bytes;
        let room =
            ((CHECKPOINT_BYTES / (run_bytes + HISTORY_BYTES)) as usize).clamp(if run_bytes < 1e8 { 4 } else { 0 }, 48);
        let current = Playback::new(context, plan);
        Self {
            context: Arc::clone(context),
            plan: plan.clone(),
            current,
            checkpoints: Vec::new(),
            room,
            future: None,
            detail: None,
        }
    }

    /// As it stands after the last request.
    pub fn run(&self) -> &Run {
        &self.current.run
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// A track for another plan, which keeps the past that the two share.
    pub fn branch(&self, plan: &Plan) -> Self {
        let parting = self.plan.parts_from(plan).unwrap_or(u64::MAX);
        let mut branch = Self::new(&self.context, plan);
        branch.checkpoints =
            self.checkpoints.iter().filter(|checkpoint| checkpoint.iteration() < parting).cloned().collect();
        let here = self.current.iteration();
        let switches_here = plan.switches.iter().any(|switch| switch.at == here);
        if here < parting || here == parting && switches_here {
            branch.current = self.current.clone();
            if here == parting {
                branch.current.switch_if_due(plan);
            }
        }
        branch
    }

    pub fn show(&mut self, entry: &Entry, position: u64, budget: &Budget) -> Result<ShownRun> {
        let reached = entry.reached;
        if reached > position && self.future.as_ref().is_none_or(|future| future.reached != reached) {
            self.seek(reached, budget)?;
            self.future = Some(Future { reached, points: self.current.past.curve.points().into() });
        }
        self.seek(position, budget)?;
        let future = match &self.future {
            Some(future) if reached > position => Arc::clone(&future.points),
            _ => Arc::default(),
        };
        Ok(ShownRun::new(entry, &self.current, future, Visit::of(&self.current.run, &self.context)))
    }

    /// The selection's curves up to this k.
    pub fn details(&mut self, selection: &Selection, reached: u64, budget: &Budget) -> Result<Vec<Vec<Point>>> {
        if selection.observables.is_empty() {
            self.detail = None;
            return Ok(Vec::new());
        }
        let target = reached.min(selection.last());
        let detail = self.detail.take().filter(|detail| detail.can_reach(selection, target)).unwrap_or_else(|| {
            let checkpoint = self.checkpoints.iter().rfind(|checkpoint| checkpoint.iteration() <= selection.first());
            let Context { problem, settings, transport, budget, .. } = &*self.context;
            let run = match checkpoint {
                Some(checkpoint) => checkpoint.run.clone(),
                None => self.plan.begin(problem, *settings, transport.as_ref(), budget),
            };
            Detail::new(selection, run)
        });
        self.detail.insert(detail).reach(&self.plan, target, budget)
    }

    /// The run as it stands at this k.
    pub fn run_at(&mut self, position: u64, budget: &Budget) -> Result<Run> {
        self.seek(position, budget)?;
        Ok(self.current.run.clone())
    }

    pub fn seek(&mut self, target: u64, budget: &Budget) -> Result<()> {
        let here = self.current.iteration();
        let has_passed_it = here > target;
        match self.checkpoints.iter().rfind(|checkpoint| checkpoint.iteration() <= target) {
            Some(checkpoint) if has_passed_it || here < checkpoint.iteration() => {
                self.current = Playback::clone(checkpoint);
            }
            None if has_passed_it => self.current = Playback::new(&self.context, &self.plan),
            _ => {}
        }
        let from = self.current.iteration();
        let stride = steps_between_looks(&self.context.problem);
        loop {
            let here = self.current.iteration();
            if here < target && self.current.run.status().is_none() {
                budget.reached("stepping", here - from, target - from)?;
                self.keep_checkpoint(target);
            }
            let next = target.min(here + stride.min(((target - here) / 2).max(LEAST_SPACING)));
            self.current.play_to(next, &self.context, &self.plan, &budget.quiet())?;
            if self.current.iteration() >= target || self.current.run.status().is_some() {
                return Ok(());
            }
        }
    }

    /// Checkpoints crowd towards the target and thin out away from it, so a step back is cheap wherever it is taken.
    fn keep_checkpoint(&mut self, target: u64) {
        let here = self.current.iteration();
        let place = self.checkpoints.partition_point(|checkpoint| checkpoint.iteration() <= here);
        if self.room == 0 || here - self.round_before(place) < ((target - here) / 2).max(LEAST_SPACING) {
            return;
        }
        self.checkpoints.insert(place, Arc::new(self.current.clone()));
        if self.checkpoints.len() > self.room {
            let places = 0..self.checkpoints.len();
            let spare = places.min_by(|&a, &b| self.worth(a, target).total_cmp(&self.worth(b, target)));
            self.checkpoints.remove(spare.unwrap_or(0));
        }
    }

    /// The k of the checkpoint before this place, or 0.
    fn round_before(&self, place: usize) -> u64 {
        if place == 0 { 0 } else { self.checkpoints[place - 1].iteration() }
    }

    /// The hole that dropping this checkpoint would leave, over its distance from the target.
    fn worth(&self, place: usize, target: u64) -> f64 {
        let round = self.checkpoints[place].iteration();
        let next = self.checkpoints.get(place + 1).map_or(round, |next| next.iteration());
        (next - self.round_before(place)) as f64 / (round.abs_diff(target) as f64 + 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Replayer, Request};
    use super::*;
    use crate::base::budget::Budget;
    use crate::base::seeded::Seeded;
    use crate::run::record::Settings;

    fn request(plans: &[&str], position: u64, reached: u64) -> Request {
        let entries =
            plans.iter().map(|plan| Entry { plan: plan.parse().unwrap(), reached, slot: 0, label: None }).collect();
        let settings = Settings { tolerance: 0.0, max_iterations: None, ..Settings::default() };
        Request {
            problem: crate::load("quad-4x3").unwrap(),
            settings,
            entries,
            position,
            transport: None,
            budget: Budget::unlimited(),
            selection: Selection {
                observables: vec![crate::lab::observable::Observable::Multiplier(1)],
                window: (position > 30).then(|| position / 2..=position + 9),
                only: None,
            },
        }
    }

    #[test]
    fn an_answer_does_not_depend_on_the_requests_before_it() {
        let plans =
            ["fgor+const", "fgor+const@25+adgd", "fgor+const@25+bb", "fgor+const@25+adgd@90+lbfgs", "zero+armijo"];
        let (mut replayer, mut random) = (Replayer::default(), Seeded::new(3, 0));
        let problem = crate::load("quad-4x3").unwrap();
        for _ in 0..200 {
            let mut pick = |count: usize| random.between(0.0, count as f64) as usize;
            let position = [0, 24, 25, 26, 90, pick(3000) as u64][pick(6)];
            let request = Request {
                problem: Arc::clone(&problem),
                ..request(&[plans[pick(5)], plans[pick(5)]], position, pick(2) as u64 * 400)
            };
            assert!(
                replayer.show(&request, &Budget::unlimited())
                    == Replayer::default().show(&request, &Budget::unlimited()),
                "{:?} at {position}",
                request.entries
            );
        }
    }

    #[test]
    fn checkpoints_stay_few_and_near() {
        let mut request = request(&["zero+const"], 0, 0);
        let mut replayer = Replayer::default();
        for position in (0..100_000).step_by(50).chain((60_000..60_100).rev()) {
            request.position = position;
            request.selection = Selection::default();
            replayer.show(&request, &Budget::unlimited()).unwrap();
        }
        let kept: Vec<u64> = replayer.tracks[0].checkpoints.iter().map(|checkpoint| checkpoint.iteration()).collect();
        assert!(kept.len() <= 48);
        assert!(kept.iter().any(|at| (59_900..=60_000).contains(at)), "{kept:?}");
    }
}
