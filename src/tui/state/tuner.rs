//! A search of the focused run's parameters, with its trials as they come.

use super::answer::{Answer, Jobs};
use crate::base::error::Result;
use crate::lab::scene::Scene;
use crate::lab::tune::{Search, Trial};
use crate::tui::jobs::Lane;

const LEADERS: usize = 8;

pub struct Tuner {
    pub search: Search,
    /// Whether only the rule is tuned.
    pub holds_start: bool,
    /// Each trial's cost, the method as it was given first.
    pub costs: Vec<Option<u64>>,
    /// The best first.
    pub leaders: Vec<Trial>,
}

impl Tuner {
    pub fn start(scene: &Scene, holds_start: bool, jobs: &mut Jobs) -> Result<Self> {
        let method = scene.focused_method();
        let of_start = if holds_start { method.start.parameters() } else { &[] };
        let held: Vec<String> = of_start.iter().map(|parameter| parameter.name.into()).collect();
        let search = Search::new(&scene.loaded.problem, method, scene.settings, scene.viewpoint.measure, &held)?;
        let own = search.clone();
        jobs.start(Lane::Tune, move |reporter| {
            own.run(1, reporter, |trials| reporter.share(Answer::Trials(trials.to_vec())));
            Ok(Answer::Done)
        });
        Ok(Self { search, holds_start, costs: Vec::new(), leaders: Vec::new() })
    }

    pub fn take(&mut self, trials: Vec<Trial>) {
        self.costs.extend(trials.iter().map(|trial| trial.cost));
        self.leaders.extend(trials.into_iter().filter(|trial| trial.cost.is_some()));
        self.leaders.sort_by(Trial::rank);
        self.leaders.dedup_by_key(|trial| trial.cost);
        self.leaders.truncate(LEADERS);
    }
}
