//! The referee. It knows p*, measures a run for the screen, and says when it is done. No rule hears from it.

use std::sync::Arc;

use crate::agents::dual::Dual;
use crate::base::vector::dot;
use crate::input::table::regression::LEAST_RMSE;
use crate::model::dual_kind::DualKind;
use crate::run::problem::Problem;
use crate::run::record::{Record, Settings};

const GROWTH_TO_DIVERGE: f64 = 1e9;

#[derive(Clone)]
pub struct Referee {
    problem: Arc<Problem>,
    hopeless_gap: f64,
    /// Made when the prices are first looked at.
    closed_dual: Option<Box<Dual>>,
}

impl Referee {
    /// For a run whose first λ has this dual value.
    pub fn new(problem: &Arc<Problem>, first_dual_value: f64) -> Self {
        let corner_slope = problem.setup.coupling.ray_slope(&problem.setup.corner);
        let reach = problem.curvature.step.max(problem.ray_entry().unwrap_or(0.0).abs());
        let first_gap = problem.optimum() - first_dual_value;
        let usual_gap = first_gap.max(reach * dot(&corner_slope, &corner_slope)).max(problem.optimum().abs());
        Self { problem: Arc::clone(problem), hopeless_gap: GROWTH_TO_DIVERGE * usual_gap, closed_dual: None }
    }

    /// p* − g. Where there is no g to speak of it is the answer's error, and where p* is unknown, f(ŷ) − g.
    #[inline]
    pub fn gap(&self, dual_value: f64, ceiling: f64, answers: &[f64]) -> f64 {
        if self.problem.setup.dual_kind == DualKind::Unbounded {
            self.problem.answer_error(answers)
        } else if self.problem.has_referee() {
            self.problem.optimum() - dual_value
        } else {
            ceiling - dual_value
        }
    }

    /// With p* unknown, it is the most that the certified gap leaves room for.
    pub fn answer_error(&self, record: &Record, answers: &[f64]) -> f64 {
        if self.problem.has_referee() {
            return self.problem.answer_error(answers);
        }
        let rmse = |cost: f64| (cost.max(0.0) / self.problem.agent_count() as f64).sqrt();
        (rmse(record.dual_value + record.gap) - rmse(record.dual_value)).abs() / rmse(record.dual_value).max(LEAST_RMSE)
    }

    /// The answer's error takes more work than the gap, so it is looked at last.
    #[inline]
    pub fn is_satisfied(&self, record: &Record, answers: &[f64], settings: &Settings) -> bool {
        settings.has_a_goal()
            && (settings.tolerance == 0.0 || record.gap <= settings.tolerance.max(self.problem.optimum.rounding()))
            && (settings.accuracy == 0.0 || self.answer_error(record, answers) <= settings.accuracy)
    }

    /// Where the gap is only the answer's error, y can be exact while λ is still far off.
    pub fn accepts_prices(&mut self, multipliers: &[f64], settings: &Settings) -> bool {
        let Problem { primal, optimum, setup, .. } = &*self.problem;
        if setup.dual_kind != DualKind::Unbounded {
            return true;
        }
        let dual = self.closed_dual.get_or_insert_with(|| Box::new(Dual::closed_round(primal, &optimum.point)));
        let share = if settings.tolerance > 0.0 { settings.tolerance } else { settings.accuracy };
        let allowed = share * optimum.scale() + optimum.doubt + optimum.rounding();
        optimum.value - dual.at(multipliers) <= allowed
    }

    pub fn is_hopeless(&self, record: &Record) -> bool {
        self.problem.setup.dual_kind != DualKind::Unbounded && record.gap > self.hopeless_gap && self.hopeless_gap > 0.0
    }
}
