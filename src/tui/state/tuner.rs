//! A search for the focused run's best setting, as it stands.

use super::answer::{Answer, Jobs};
use crate::base::error::Result;
use crate::lab::ranking::Ranking;
use crate::lab::scene::Scene;
use crate::lab::tune::{Search, Tuning};
use crate::lab::viewpoint::TuningScope;
use crate::tui::jobs::Lane;

pub struct Tuner {
    pub search: Search,
    pub scope: TuningScope,
    /// `None` until the given method has been run.
    pub tuning: Option<Tuning>,
}

impl Tuner {
    pub fn start(scene: &Scene, scope: TuningScope, jobs: &mut Jobs) -> Result<Self> {
        let method = scene.focused_method();
        let of_start = if scope == TuningScope::Rule { method.start.parameters() } else { &[] };
        let held: Vec<String> = of_start.iter().map(|parameter| parameter.name.into()).collect();
        let ranking = Ranking::new(&scene.loaded.problem, scene.viewpoint.measure, None);
        let search = Search::new(scene, std::slice::from_ref(method), ranking, &held)?;
        let running = search.clone();
        jobs.start(Lane::Tune, move |reporter| {
            let found = running.run(&reporter.budget, |tuning| reporter.share(Answer::Tuned(Box::new(tuning))));
            Ok(found.map_or(Answer::Done, |tuning| Answer::Tuned(Box::new(tuning))))
        });
        Ok(Self { search, scope, tuning: None })
    }
}
