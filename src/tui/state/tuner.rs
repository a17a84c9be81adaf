//! A search of the focused run's parameters, with its trials as they come.

use super::answer::{Answer, Jobs};
use crate::base::error::Result;
use crate::lab::ranking::Ranking;
use crate::lab::scene::Scene;
use crate::lab::tune::{Search, Trial};
use crate::lab::viewpoint::TuningScope;
use crate::tui::jobs::Lane;

const LEADERS: usize = 8;

pub struct Tuner {
    pub search: Search,
    pub scope: TuningScope,
    /// Each trial's score, the method as it was given first.
    pub scores: Vec<Option<f64>>,
    /// The best first.
    pub leaders: Vec<Trial>,
}

impl Tuner {
    pub fn start(scene: &Scene, scope: TuningScope, jobs: &mut Jobs) -> Result<Self> {
        let method = scene.focused_method();
        let of_start = if scope == TuningScope::Rule { method.start.parameters() } else { &[] };
        let held: Vec<String> = of_start.iter().map(|parameter| parameter.name.into()).collect();
        let ranking = Ranking::new(&scene.loaded.problem, scene.viewpoint.measure, None);
        let search = Search::new(&scene.loaded.problem, method, scene.settings, ranking, &held)?;
        let own = search.clone();
        jobs.start(Lane::Tune, move |reporter| {
            own.run(1, &reporter.budget, |trials| reporter.share(Answer::Trials(trials.to_vec())));
            Ok(Answer::Done)
        });
        Ok(Self { search, scope, scores: Vec::new(), leaders: Vec::new() })
    }

    /// Its bound, or else what it cost to converge.
    pub fn score(&self, trial: &Trial) -> Option<f64> {
        if self.search.ranking.by_bound {
            Some(trial.bound).filter(|bound| bound.is_finite())
        } else {
            trial.cost.map(|cost| cost as f64)
        }
    }

    pub fn take(&mut self, trials: Vec<Trial>) {
        for trial in trials {
            let score = self.score(&trial);
            self.scores.push(score);
            self.leaders.extend(score.map(|_| trial));
        }
        self.leaders.sort_by(Trial::rank);
        self.leaders.dedup_by(|later, earlier| {
            later.cost == earlier.cost && (later.cost.is_some() || later.bound == earlier.bound)
        });
        self.leaders.truncate(LEADERS);
    }
}
