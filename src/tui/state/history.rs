//! The scenes that `u` goes back to.

use std::sync::Arc;

use crate::lab::scene::Scene;

const MOST_SCENES: usize = 100;
/// Each may be large.
const MOST_PROBLEMS: usize = 4;

#[derive(Default)]
pub struct History(Vec<Scene>);

fn shares_problem(first: &Scene, second: &Scene) -> bool {
    Arc::ptr_eq(&first.loaded.problem, &second.loaded.problem)
}

impl History {
    /// Keeps `before` if more has changed since than the way it is looked at.
    pub fn note(&mut self, before: Scene, now: &Scene) {
        if shares_problem(&before, now) && before.settings == now.settings && before.plans() == now.plans() {
            return;
        }
        self.0.push(before);
        while self.0.len() > MOST_SCENES || self.0.chunk_by(shares_problem).count() > MOST_PROBLEMS {
            self.0.remove(0);
        }
    }

    pub fn undo(&mut self) -> Option<Scene> {
        self.0.pop()
    }
}
