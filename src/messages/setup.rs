//! What the server and every agent are told before the first round. It holds no cost, and nothing of the optimum.

use crate::model::dual_kind::DualKind;
use crate::model::rows::coupling::Coupling;
use crate::model::rows::metric::Metric;
use crate::referee::ray::Ray;

#[derive(Debug)]
pub struct Setup {
    pub coupling: Coupling,
    pub metric: Metric,
    /// Where each agent's variables start in y, and then N.
    pub offsets: Vec<usize>,
    /// ȳ
    pub corner: Vec<f64>,
    pub ray: Option<Ray>,
    pub dual_kind: DualKind,
    pub has_inequalities: bool,
}

impl Setup {
    /// Each agent's bit: whether its answer has left its corner.
    pub fn flags(&self, answers: &[f64]) -> impl Iterator<Item = bool> {
        self.offsets.windows(2).map(|ends| answers[ends[0]..ends[1]] != self.corner[ends[0]..ends[1]])
    }
}
