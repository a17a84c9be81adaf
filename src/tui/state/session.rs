//! The work that goes on behind one problem: its referee, its ray, its solutions and its agents' rounds.
//!
//! A session lasts as long as its problem is on the screen. Then all of that work is stopped.

use std::sync::Arc;

use super::answer::{Answer, Jobs};
use crate::base::budget::{Budget, Owner};
use crate::lab::compare;
use crate::lab::facts::{self, Fact};
use crate::lab::scene::Scene;
use crate::lab::viewpoint::View;
use crate::model::outline::Outline;
use crate::run::record::Status;
use crate::run::snapshot::Snapshot;
use crate::tui::jobs::Lane;

const LANES: [Lane; 3] = [Lane::Referee, Lane::Ray, Lane::Search];

pub struct Session {
    /// All that is learned of one problem shares this.
    outline: Arc<Outline>,
    owner: Owner,
    /// The lanes whose job has failed, and would only fail again.
    pub failed: Vec<Lane>,
    /// The k of the last mixture near which a solution was looked for.
    searched_at: u64,
}

impl Session {
    pub fn begin(scene: &Scene, jobs: &mut Jobs) -> Self {
        for lane in LANES {
            jobs.cancel(lane);
        }
        Self {
            outline: Arc::clone(&scene.loaded.problem.outline),
            owner: Owner::default(),
            failed: Vec::new(),
            searched_at: 0,
        }
    }

    pub fn is_of(&self, scene: &Scene) -> bool {
        Arc::ptr_eq(&self.outline, &scene.loaded.problem.outline)
    }

    pub fn budget(&self) -> Budget {
        self.owner.budget()
    }

    /// Starts a job for each fact that is wanted and not yet known.
    pub fn ask(&mut self, scene: &Scene, focused: Option<&Snapshot>, jobs: &mut Jobs) {
        let [for_referee, for_ray, for_search] = LANES.map(|lane| !jobs.is_busy(lane) && !self.failed.contains(&lane));
        let (problem, incumbent) = (&scene.loaded.problem, &scene.loaded.incumbent);
        let learned = |fact| Answer::Learned(Box::new(fact));
        if for_referee && problem.criterion.awaits_the_referee() {
            let problem = Arc::clone(problem);
            jobs.start(Lane::Referee, move |reporter| facts::optimum(&problem, &reporter.budget).map(learned));
        }
        if for_ray && (scene.needs_the_ray() || scene.viewpoint.view == View::Compare && compare::awaits_the_ray(scene))
        {
            let problem = Arc::clone(problem);
            jobs.start(Lane::Ray, move |reporter| Ok(learned(facts::ray(&problem, &reporter.budget))));
        }
        if !for_search || !problem.outline.has_integers() || incumbent.is_proved {
            return;
        }
        let problem = Arc::clone(problem);
        if problem.integers().is_some() && !incumbent.is_searched {
            jobs.start(Lane::Search, move |reporter| Ok(learned(facts::best_solution(&problem, &reporter.budget))));
        } else if let Some(run) = focused.filter(|run| self.is_search_due(run)).cloned() {
            self.searched_at = run.record.iteration;
            jobs.start(Lane::Search, move |reporter| {
                Ok(learned(
                    facts::solution_near(&run, &problem, &reporter.budget).map_or(Fact::Nothing, Fact::Solution),
                ))
            });
        }
    }

    /// Each time that the run has gone twice as far, and at its end.
    fn is_search_due(&self, run: &Snapshot) -> bool {
        let iteration = run.record.iteration;
        iteration >= 2 * self.searched_at + 10 || run.status != Status::Stopped && iteration != self.searched_at
    }
}
