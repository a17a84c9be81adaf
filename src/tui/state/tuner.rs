//! A search of the focused run's parameters, with its trials as they come.

use super::answer::{Answer, Jobs};
use crate::lab::tune::{Search, Trial};
use crate::tui::jobs::Lane;

const LEADERS: usize = 8;

pub struct Tuner {
    pub search: Search,
    /// Each trial's cost, the method as it was given first.
    pub costs: Vec<Option<u64>>,
    /// The best first.
    pub leaders: Vec<Trial>,
}

impl Tuner {
    pub fn start(search: Search, jobs: &mut Jobs) -> Self {
        let own = search.clone();
        jobs.start(Lane::Tune, move |reporter| {
            own.run(1, reporter, |trials| reporter.share(Answer::Trials(trials.to_vec())));
            Ok(Answer::Done)
        });
        Self { search, costs: Vec::new(), leaders: Vec::new() }
    }

    pub fn take(&mut self, trials: Vec<Trial>) {
        self.costs.extend(trials.iter().map(|trial| trial.cost));
        self.leaders.extend(trials.into_iter().filter(|trial| trial.cost.is_some()));
        self.leaders.sort_by(Trial::rank);
        self.leaders.dedup_by_key(|trial| trial.cost);
        self.leaders.truncate(LEADERS);
    }
}
