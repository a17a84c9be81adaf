//! What is solved, and all that can be known of it before a run starts.

use std::sync::Arc;

use ndarray::{ArrayView1, ArrayView2};

use crate::agents::dual::Dual;
use crate::base::error::Result;
use crate::base::progress::{Unwatched, Watcher};
use crate::input::matpower::grid;
use crate::input::table::regression::Regression;
use crate::messages::setup::Setup;
use crate::model::agent;
use crate::model::dual_kind::DualKind;
use crate::model::primal::Primal;
use crate::model::rows::metric::Metric;
use crate::referee::answer::Agreement;
use crate::referee::corner;
use crate::referee::curvature::Curvature;
use crate::referee::optimum::Optimum;
use crate::referee::ray::{NoRay, Ray};

/// Agents on boxes, tied by Ay = b, with the optimum p*, the constant L and the FGOR ray worked out.
///
/// Get one from [`load`](crate::load) or [`parse`](crate::parse).
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) primal: Arc<Primal>,
    pub(crate) setup: Arc<Setup>,
    pub(crate) ray: std::result::Result<Ray, NoRay>,
    pub(crate) optimum: Optimum,
    pub(crate) curvature: Curvature,

    pub(crate) regression: Option<Regression>,
    pub(crate) grid: Option<grid::Grid>,
    pub(crate) agreement: Option<Agreement>,
}

impl Problem {
    pub(crate) fn new(primal: Primal, corner: Option<Vec<f64>>, watcher: &dyn Watcher) -> Result<Self> {
        watcher.reached("finding p*", 0, 1)?;
        let primal = Arc::new(primal);
        let dual_kind = DualKind::of(&primal);
        let optimum = Optimum::find(&primal, dual_kind, watcher)?;
        Self::around(primal, corner, dual_kind, optimum, watcher)
    }

    /// The same problem, set up afresh but for the referee's part.
    pub(crate) fn set_up_again(&self) -> Result<Self> {
        Self::around(Arc::clone(&self.primal), None, DualKind::of(&self.primal), self.optimum.clone(), &Unwatched)
    }

    fn around(
        primal: Arc<Primal>,
        corner: Option<Vec<f64>>,
        dual_kind: DualKind,
        optimum: Optimum,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let metric = Metric::new(&primal.coupling, primal.variable_count())?;
        let curvature = Curvature::new(&primal, &metric, dual_kind, &optimum.point, watcher)?;
        let corner = corner.unwrap_or_else(|| corner::find(&primal));
        let ray = if dual_kind == DualKind::Unbounded { Err(NoRay::OpenBound) } else { Ray::find(&primal, &corner) };
        let setup = Setup {
            coupling: primal.coupling.clone(),
            metric,
            offsets: primal.offsets.clone(),
            corner,
            ray: ray.clone().ok(),
            dual_kind,
            has_inequalities: primal.coupling.has_inequalities(),
        };
        let agreement = Agreement::of(&primal)?;
        Ok(Self { primal, setup: Arc::new(setup), ray, optimum, curvature, regression: None, grid: None, agreement })
    }

    pub(crate) fn on_grid(self, grid: grid::Grid) -> Self {
        Self { grid: Some(grid), ..self }
    }

    pub(crate) fn fitting(self, regression: Regression) -> Self {
        Self { regression: Some(regression), ..self }
    }

    /// m
    pub fn agent_count(&self) -> usize {
        self.primal.agents.len()
    }

    /// p, the number of rows of A.
    pub fn multiplier_count(&self) -> usize {
        self.primal.coupling.row_count()
    }

    /// p*
    pub fn optimum(&self) -> f64 {
        self.optimum.value
    }

    /// L, the Lipschitz constant of ∇g. `None` if an agent is not strongly convex.
    pub fn lipschitz(&self) -> Option<f64> {
        self.curvature.lipschitz
    }

    /// α*, where the ray enters the FGOR region. `None` if there is no ray.
    pub fn ray_entry(&self) -> Option<f64> {
        self.ray.as_ref().ok().map(|ray| ray.entry)
    }

    /// H and c of an agent's ½yᵀHy + c·y, for the benchmark. No promise is made about this item.
    #[doc(hidden)]
    pub fn quadratic_part(&self, agent: usize) -> Option<(ArrayView2<'_, f64>, ArrayView1<'_, f64>)> {
        let agent = self.primal.agents.get(agent)?;
        Some((agent.hessian()?.view(), agent.linear.view()))
    }

    /// g, to be evaluated anywhere.
    pub(crate) fn dual(&self) -> Dual {
        Dual::new(&self.primal, self.setup.dual_kind, &self.setup.corner)
    }

    /// Whether anyone holds the whole problem, and so knows its optimum.
    #[inline]
    pub(crate) fn has_referee(&self) -> bool {
        !self.optimum.value.is_nan()
    }

    /// What it would cost to send every agent's cost to the server, at 32 bits a number, and so need no rounds at all.
    pub(crate) fn statement_bits(&self) -> u64 {
        32 * self.primal.agents.iter().map(agent::Agent::number_count).sum::<usize>() as u64
    }

    /// The a of |y| ≤ a, if that is every agent's box.
    pub(crate) fn common_bound(&self) -> Option<f64> {
        let bound = self.primal.agents[0].upper[0];
        let is_common = |agent: &agent::Agent| {
            agent.upper.iter().all(|&upper| upper == bound) && agent.lower.iter().all(|&lower| lower == -bound)
        };
        self.primal.agents.iter().all(is_common).then_some(bound).filter(|bound| bound.is_finite())
    }

    /// What a user should know about the dual before reading a run.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if !self.optimum.is_trusted() {
            let doubt = crate::base::number::scientific(self.optimum.doubt);
            remarks.push(format!("p* could be confirmed only to within {doubt}, so a smaller gap means nothing"));
        }
        if self.setup.dual_kind == DualKind::Unbounded {
            remarks.push("with an open bound and a cost that does not curve enough, g is −∞ for most λ; so only admm runs, and the answer's error takes the gap's place".into());
            return remarks;
        }
        match &self.ray {
            Err(cause) => remarks
                .push(format!("there is no FGOR ray: {cause}; starts on the ray begin at λ = 0 with the rule alone")),
            Ok(ray) if ray.is_off_the_line() => {
                remarks.push(
                    "the line λ = α·s̄ misses the FGOR region, so the ray is a parallel one from problem (24)".into(),
                );
            }
            Ok(_) => {}
        }
        let step = crate::base::number::short(self.curvature.step, 4);
        if self.setup.dual_kind == DualKind::Nonsmooth {
            remarks.push(format!("a cost is not strictly convex, so g has ridges; admm settles, but the other rules chatter, answer with an average, and take {step} for 1/L"));
        } else if self.lipschitz().is_none() {
            remarks.push(format!(
                "no finite L is known for a cost that is not quadratic; a step of {step} stands in for 1/L"
            ));
        }
        remarks
    }
}
