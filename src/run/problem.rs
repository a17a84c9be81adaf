//! A model with all that can be known of it before a run starts, dealt out to the three parties.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use ndarray::{ArrayView1, ArrayView2};

use crate::agents::dual::Dual;
use crate::agents::team::Team;
use crate::agents::{dual_kind, own_set};
use crate::base::conic::{Finding, Programme};
use crate::base::error::{Result, bad_input};
use crate::base::progress::{Unwatched, Watcher};
use crate::messages::setup::Setup;
use crate::model::agent::Agent;
use crate::model::agreement::Agreement;
use crate::model::cones::Frame;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;
use crate::model::rows::metric::Metric;
use crate::probing::curvature::DualCurvature;
use crate::probing::ray::{self, NoRay};
use crate::referee::integer::{self, Integers};
use crate::referee::judge::Referee;
use crate::referee::optimum;
use crate::referee::optimum::solution::Optimum;
use crate::server::priors::{Incumbent, Priors, Yardstick};

/// Agents on their own sets, tied by Ay = b, with the optimum p*, the constant L and the FGOR ray worked out.
///
/// Get one from [`load`](crate::load) or [`parse`](crate::parse).
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) primal: Arc<Primal>,
    pub(crate) setup: Arc<Setup>,
    pub(crate) priors: Arc<Priors>,
    /// `None` where nobody holds the whole problem.
    pub(crate) referee: Option<Referee>,
    /// Why the set-up has no ray.
    pub(crate) no_ray: Option<NoRay>,
    /// With these, the referee's optimum is the Lagrangian bound d*.
    pub(crate) integers: Option<Arc<Integers>>,
    lipschitz: Option<f64>,
    agreement: Option<Arc<Agreement>>,
}

impl Problem {
    pub(crate) fn new(primal: Primal, corner: Option<Vec<f64>>, watcher: &dyn Watcher) -> Result<Self> {
        watcher.reached("finding p*", 0, 1)?;
        let primal = Arc::new(integer::prepare(primal)?);
        own_set::refuse_empty(&primal)?;
        let (dual_kind, agreement) = (dual_kind::of(&primal), Agreement::of(&primal)?);
        if primal.integers().next().is_some() {
            let (optimum, integers) = integer::find(&primal, watcher)?;
            return Self::around(primal, corner, dual_kind, agreement, (optimum, Some(Arc::new(integers))), watcher);
        }
        let optimum = optimum::find(&primal, agreement.as_ref(), dual_kind, watcher)?;
        Self::around(primal, corner, dual_kind, agreement, (optimum, None), watcher)
    }

    /// The same problem, set up afresh but for p*.
    pub(crate) fn set_up_again(&self) -> Result<Self> {
        let (primal, optimum) = (Arc::clone(&self.primal), self.solution()?.clone());
        let (dual_kind, agreement) = (dual_kind::of(&primal), Agreement::of(&primal)?);
        Self::around(primal, None, dual_kind, agreement, (optimum, self.integers.clone()), &Unwatched)
    }

    fn around(
        primal: Arc<Primal>,
        corner: Option<Vec<f64>>,
        dual_kind: DualKind,
        agreement: Option<Agreement>,
        (optimum, integers): (Optimum, Option<Arc<Integers>>),
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let metric = Metric::new(&primal.coupling, primal.variable_count())?;
        let DualCurvature { lipschitz, step, preconditioned_step } =
            DualCurvature::new(&primal, &metric, dual_kind, &optimum.point, watcher)?;
        let (corner, ray) = ray::with_corner(&primal, corner, dual_kind, watcher)?;
        let no_ray = ray.as_ref().err().cloned();
        let binaries = integers.as_ref().map(|_| primal.agents.iter().map(Agent::binary_count).sum());
        let setup = Arc::new(Setup {
            binaries,
            ..Setup::new(primal.coupling.clone(), primal.offsets.clone(), corner, ray.ok(), dual_kind)
        });
        let search = integers.clone().map(|integers| integers as Arc<dyn Incumbent>);
        let yardstick = Some(Yardstick {
            value: optimum.value,
            multipliers: optimum.multipliers.clone(),
            sign: primal.sense.apply(1.0),
            search,
        });
        let priors = Arc::new(Priors { setup: Arc::clone(&setup), metric, step, preconditioned_step, yardstick });
        let agreement = agreement.map(Arc::new);
        let referee = Some(Referee::new(&primal, agreement.clone(), optimum, dual_kind));
        Ok(Self { primal, setup, priors, referee, no_ray, integers, lipschitz, agreement })
    }

    /// For a model of stand-ins, whose ray and steps hold for the real agents, but whose optimum does not.
    #[cfg(feature = "network")]
    pub(crate) fn of_stand_ins(primal: Primal, dual_kind: DualKind) -> Result<Self> {
        let problem = Self::new(primal, None, &Unwatched)?;
        let setup = Arc::new(Setup { dual_kind, ..Setup::clone(&problem.setup) });
        let priors = Arc::new(Priors { setup: Arc::clone(&setup), yardstick: None, ..Priors::clone(&problem.priors) });
        Ok(Self { setup, priors, referee: None, lipschitz: None, ..problem })
    }

    /// m
    pub fn agent_count(&self) -> usize {
        self.primal.agents.len()
    }

    /// p, the number of rows of A.
    pub fn multiplier_count(&self) -> usize {
        self.primal.coupling.row_count()
    }

    /// p*, or with integers the Lagrangian bound d*. A maximum is negated.
    pub fn optimum(&self) -> f64 {
        self.known_optimum().map_or(f64::NAN, |optimum| optimum.value)
    }

    /// L, the Lipschitz constant of ∇g. `None` if an agent is not strongly convex.
    pub fn lipschitz(&self) -> Option<f64> {
        self.lipschitz
    }

    /// α*, where the ray enters the FGOR region. `None` if there is no ray.
    pub fn ray_entry(&self) -> Option<f64> {
        self.setup.ray.as_ref().map(|ray| ray.entry)
    }

    /// H and c of an agent's ½yᵀHy + c·y, for the benchmark. No promise is made about this item.
    #[doc(hidden)]
    pub fn quadratic_part(&self, agent: usize) -> Option<(ArrayView2<'_, f64>, ArrayView1<'_, f64>)> {
        let agent = self.primal.agents.get(agent).filter(|agent| agent.nonlinear.is_none())?;
        Some((agent.hessian.view(), agent.linear.view()))
    }

    /// One solve by Clarabel as it comes, with no scaling, polish or check, for the benchmark. Returns the cost that it
    /// finds. No promise is made about this item.
    #[doc(hidden)]
    pub fn solve_by_clarabel(&self) -> Option<f64> {
        let mut programme = Programme::default();
        let start = self.primal.starting_point();
        let frame = Frame::new(&mut programme, &start, &vec![1.0; start.len()]);
        for row in self.primal.coupling.to_rows() {
            frame.add_row(&mut programme, &row);
        }
        for (agent, span) in self.primal.parts() {
            frame.part(span).add_agent(&mut programme, agent, &vec![0.0; agent.size()]);
        }
        let Finding::Solved(solution) = programme.solve_as_it_comes() else { return None };
        Some(self.primal.value(&frame.point(&solution.point)))
    }

    pub(crate) fn known_optimum(&self) -> Option<&Optimum> {
        self.referee.as_ref().map(|referee| &*referee.optimum)
    }

    /// For work that needs the whole problem on this machine.
    pub(crate) fn solution(&self) -> Result<&Optimum> {
        self.known_optimum().ok_or_else(|| {
            bad_input!("That takes thousands of solves on this machine, and the rows stay with the hosts.")
        })
    }

    /// g, to be evaluated anywhere.
    pub(crate) fn dual(&self) -> Dual {
        let Setup { dual_kind, corner, ray, .. } = &*self.setup;
        Dual::of_team(&self.primal, Team::at_corner(&self.primal, *dual_kind, corner, ray.is_some()), corner)
    }

    /// The cost of ŷ, in the user's own sign.
    pub(crate) fn objective(&self, answers: &[f64]) -> f64 {
        let answer = self.answer(answers);
        let cost = if self.agreement.is_some() {
            self.primal.agents.iter().map(|agent| agent.value(&answer)).sum()
        } else {
            self.primal.value(&answer)
        };
        self.primal.sense.apply(cost)
    }

    /// Each agent's answer to these prices by a solve of Clarabel, for the benchmark. No promise is made about this item.
    #[doc(hidden)]
    pub fn answer_by_clarabel(&self, multipliers: &[f64]) -> Vec<f64> {
        let prices = self.primal.prices(multipliers);
        let answer = |(agent, span): (&Agent, Range<usize>)| {
            let (mut programme, size) = (Programme::default(), span.len());
            Frame::new(&mut programme, &vec![0.0; size], &vec![1.0; size]).add_agent(
                &mut programme,
                agent,
                &prices[span],
            );
            if let Finding::Solved(solution) = programme.solve_as_it_comes() { solution.point } else { Vec::new() }
        };
        self.primal.parts().flat_map(answer).collect()
    }

    /// ŷ: in consensus the agents' mean, and otherwise their y as it is.
    pub(crate) fn answer<'a>(&self, answers: &'a [f64]) -> Cow<'a, [f64]> {
        self.agreement.as_ref().map_or(answers.into(), |agreement| agreement.answer(answers).into())
    }
}

impl Incumbent for Integers {
    fn cost(&self) -> Option<f64> {
        self.best().solution.as_ref().map(|solution| solution.cost)
    }
}
