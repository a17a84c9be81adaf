//! One random start may be lucky or unlucky, so a saving that rests on one is worked out over many seeds too.

use std::sync::Arc;

use super::answer::{Answer, Jobs};
use super::dashboard::Dashboard;
use crate::lab::live::shown::ShownRun;
use crate::lab::saving::{self, SEEDS};
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Settings, Status};
use crate::tui::jobs::Lane;

/// Nobody has asked for these runs, so they may take only a few seconds' multiply-adds.
const MOST_WORK: u64 = 2_000_000_000;

pub struct Typical {
    problem: Arc<Problem>,
    settings: Settings,
    plans: [Plan; 2],
    /// Each plan's mean bits to converge.
    pub bits: [Option<f64>; 2],
}

impl Dashboard {
    /// The focused run and the first of the others, in the table's order.
    pub fn compared_runs(&self) -> Option<[&ShownRun; 2]> {
        let runs = &self.shown.as_ref()?.runs;
        Some([runs.first()?, runs.get(self.scene.viewpoint.focus.max(1))?])
    }

    fn plans_to_repeat(&self) -> Option<[Plan; 2]> {
        let runs = self.compared_runs()?;
        let problem = &self.scene.loaded.problem;
        let rounds = SEEDS * (runs[0].record.iteration + runs[1].record.iteration);
        let is_worth_it = runs.iter().all(|run| run.status == Some(Status::Converged))
            && runs.iter().any(|run| saving::is_random(&run.plan))
            && self.scene.settings.accuracy == 0.0
            && problem.primal().is_some()
            && rounds.saturating_mul(problem.outline.work as u64) <= MOST_WORK;
        is_worth_it.then(|| runs.map(|run| run.plan.clone()))
    }

    pub(super) fn ask_what_is_typical(&mut self, jobs: &mut Jobs) {
        let Some(plans) = self.plans_to_repeat() else {
            self.typical = None;
            return jobs.cancel(Lane::Seeds);
        };
        let (loaded, settings) = (&self.scene.loaded, self.scene.settings);
        if let Some(asked) = &self.typical
            && Arc::ptr_eq(&asked.problem, &loaded.problem)
            && asked.settings == settings
            && asked.plans == plans
        {
            return;
        }
        self.typical =
            Some(Typical { problem: Arc::clone(&loaded.problem), settings, plans: plans.clone(), bits: [None; 2] });
        let loaded = loaded.clone();
        jobs.start(Lane::Seeds, move |reporter| {
            let [first, second] =
                plans.map(|plan| saving::mean_bits(&loaded, &plan, settings, &reporter.budget.quiet()));
            Ok(Answer::Typical([first?, second?]))
        });
    }
}
