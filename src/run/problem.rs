//! A problem as the runs see it: what everyone may know, the source of its answers, and what it is measured by.
//!
//! It never changes, and it owns no thread. Whoever has found the optimum or the ray makes a new problem that knows it.

use std::borrow::Cow;
use std::sync::Arc;

use super::criterion::{Absence, Criterion};
use super::source::Source;
use crate::agents::dual::Dual;
use crate::agents::local::LocalAgents;
use crate::agents::team::Team;
use crate::agents::{dual_kind, own_set};
use crate::base::budget::Budget;
use crate::base::error::{Result, require};
use crate::base::limits::DENSE_VARIABLES;
use crate::base::tolerance::REFEREE_MEETS;
use crate::messages::setup::Setup;
use crate::messages::transport::{Agents, Unreachable};
use crate::model::agent::Agent;
use crate::model::agreement::Agreement;
use crate::model::outline::Outline;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;
use crate::model::rows::metric::Metric;
use crate::probing::corner;
use crate::probing::curvature::DualCurvature;
use crate::probing::ray::{self, Found, NoRay};
use crate::program;
use crate::program::agents::ProgramAgents;
use crate::program::oracle::Program;
use crate::program::setup::Opening;
use crate::program::shape::Shape;
use crate::referee::integer::{self, Integers};
use crate::referee::judge::Referee;
use crate::referee::optimum::solution::Optimum;
use crate::server::method::Method;
use crate::server::priors::{Given, Priors, Yardstick};
use crate::server::rules::block_admm::BLOCK_ADMM;
use crate::server::rules::multipliers::MULTIPLIERS;

/// The most variables and rows that the method of multipliers solves as one dense problem.
const MOST_JOINED: usize = 2_000;

/// Agents on their own sets, tied by Ay = b, with the optimum p*, the constant L and the FGOR ray worked out.
///
/// Get one from [`load`](crate::load) or [`parse`](crate::parse).
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) outline: Arc<Outline>,
    pub(crate) setup: Arc<Setup>,
    pub(crate) priors: Arc<Priors>,
    pub(crate) criterion: Criterion,
    /// Why the set-up has no ray.
    pub(crate) no_ray: Option<NoRay>,
    /// The part of the cost that no answer changes, where that is known.
    pub(crate) constant: Option<f64>,
    /// Whether g is made of flat pieces, as far as is known.
    pub(crate) has_ridges: bool,
    /// The significant digits of a program's numbers, if it is seen to round them.
    pub(crate) printed_digits: Option<usize>,
    source: Source,
    lipschitz: Option<f64>,
    agreement: Option<Arc<Agreement>>,
    /// Whether [`Problem::answer`] always meets every row, as the mean of a consensus on boxes does.
    has_feasible_answers: bool,
}

impl Problem {
    /// Does only what the first round needs. The referee is not called yet.
    pub(crate) fn at_once(primal: Primal, corner: Option<Vec<f64>>, budget: &Budget) -> Result<Self> {
        budget.reached("setting the agents up", 0, 1)?;
        let primal = Arc::new(integer::prepare(primal)?);
        own_set::refuse_too_dense(&primal)?;
        own_set::refuse_empty(&primal)?;
        Self::with_costs(primal, corner, budget)
    }

    pub(crate) fn with_costs(primal: Arc<Primal>, corner: Option<Vec<f64>>, budget: &Budget) -> Result<Self> {
        let dual_kind = dual_kind::of(&primal);
        let agreement = Agreement::of(&primal)?;
        budget.reached("factoring the priced rows", 0, 1)?;
        let metric = Metric::new(&primal.coupling, primal.variable_count())?;
        let curvature = DualCurvature::new(&primal, &metric, dual_kind, budget)?;
        budget.reached("finding the corner and the ray", 0, 1)?;
        let found = if ray::is_dear_to_find(&primal) {
            (corner::find(&primal), Err(NoRay::NotSought))
        } else {
            ray::with_corner(&primal, corner.clone(), dual_kind, budget)?
        };
        let outline = Outline::of(&primal);
        let is_on_boxes = primal.agents.iter().all(|agent| agent.constraints.is_none());
        let constant = Some(primal.constant());
        let source = Source::Costs { primal, corner };
        let criterion = Criterion::without_referee(Absence::Awaited, dual_kind);
        let problem =
            Self { constant, ..Self::of_source(source, outline, found, dual_kind, metric, curvature, criterion) };
        Ok(match agreement {
            Some(agreement) => problem.in_consensus(agreement, is_on_boxes),
            None => problem,
        })
    }

    pub(crate) fn of_program(mut program: Program, notes: &mut Vec<String>, budget: &Budget) -> Self {
        let Opening { outline, first, shape, note } = program::setup::open(&mut program, budget);
        let Shape { step, is_smooth, printed_digits } = shape;
        notes.extend(note);
        notes.extend(
            printed_digits.map(|digits| {
                format!("the program prints only {digits} digits, so its bound is no more exact than that")
            }),
        );
        // Each row has a 1 for each agent, and no two rows share a variable.
        let agents = outline.agent_count() as f64;
        let metric = Metric::Diagonal(vec![agents; outline.coupling.row_count()]);
        let curvature = DualCurvature { lipschitz: None, step, preconditioned_step: step * agents };
        let source = Source::Program(Arc::new(program));
        let found = (first, Err(NoRay::NotSought));
        let criterion = Criterion::without_referee(Absence::NoCosts, DualKind::Nonsmooth);
        let problem = Self::of_source(source, outline, found, DualKind::Nonsmooth, metric, curvature, criterion);
        Self { has_ridges: !is_smooth, printed_digits, ..problem }
    }

    pub(crate) fn of_source(
        source: Source,
        outline: Outline,
        (corner, ray): Found,
        dual_kind: DualKind,
        metric: Metric,
        DualCurvature { lipschitz, step, preconditioned_step }: DualCurvature,
        criterion: Criterion,
    ) -> Self {
        let no_ray = ray.as_ref().err().cloned();
        let setup = Arc::new(Setup {
            binaries: outline.binaries.as_ref().map(|counts| counts.iter().sum()),
            columns: outline.has_integers().then(|| outline.coupling.to_columns(outline.variable_count()).into()),
            unsent: (0..outline.agent_count()).map(|agent| outline.span(agent).len() - outline.sent_count(agent)).sum(),
            ..Setup::new(outline.coupling.clone(), outline.offsets.clone(), corner, ray.ok(), dual_kind)
        });
        let priors = Priors {
            setup: Arc::clone(&setup),
            metric,
            step,
            preconditioned_step,
            sense: outline.sense,
            given: Given::default(),
        };
        Self {
            outline: Arc::new(outline),
            setup,
            priors: Arc::new(priors),
            criterion,
            no_ray,
            constant: None,
            has_ridges: dual_kind != DualKind::Smooth,
            printed_digits: None,
            source,
            lipschitz,
            agreement: None,
            has_feasible_answers: false,
        }
    }

    pub(crate) fn in_consensus(self, agreement: Agreement, is_on_boxes: bool) -> Self {
        Self { agreement: Some(Arc::new(agreement)), has_feasible_answers: is_on_boxes, ..self }
    }

    pub(crate) fn without_referee(self, absence: Absence) -> Self {
        Self { criterion: Criterion::without_referee(absence, self.setup.dual_kind), ..self }
    }

    /// The same problem with prices to start from, and the cost of a solution to aim at.
    pub(crate) fn given(self, prices: Option<Vec<f64>>, cost: Option<f64>) -> Self {
        let signs = self.outline.row_prices(&vec![1.0; self.multiplier_count()]);
        let given = Given { prices: prices.map(Into::into), signs, cost };
        Self { priors: Arc::new(Priors { given, ..Priors::clone(&self.priors) }), ..self }
    }

    /// `None` unless the referee is awaited. An [`Error::Input`](crate::Error::Input) is a proof that there is no optimum.
    pub(crate) fn find_optimum(&self, budget: &Budget) -> Option<Result<Referee>> {
        if !self.criterion.awaits_the_referee() {
            return None;
        }
        let primal = Arc::clone(self.primal()?);
        let agreement = self.agreement.clone();
        let dual_kind = self.setup.dual_kind;
        Some(budget.wait_for(Some("finding the optimum (--no-referee skips it)"), move |budget| {
            Referee::solve(&primal, agreement, dual_kind, &budget.quiet())
        }))
    }

    pub(crate) fn awaits_its_ray(&self) -> bool {
        self.no_ray == Some(NoRay::NotSought)
    }

    /// The search that the set-up has put off, with the calls to a program that it took.
    pub(crate) fn find_ray(&self, budget: &Budget) -> Result<(Found, usize)> {
        let found = match self.source.clone() {
            Source::Costs { primal, corner } => {
                let dual_kind = self.setup.dual_kind;
                (
                    budget.wait_for(Some("finding the ray"), move |budget| {
                        ray::with_corner(&primal, corner, dual_kind, budget)
                    })?,
                    0,
                )
            }
            Source::Program(program) => {
                program::ray::find(&program, &self.outline, &self.setup.corner, self.priors.step, budget)
            }
            Source::Hosts => ((self.setup.corner.clone(), Err(NoRay::Unsettled)), 0),
        };
        budget.reached("finding the ray", 1, 1).map(|()| found)
    }

    pub(crate) fn with_ray(self, (corner, ray): Found) -> Self {
        let no_ray = ray.as_ref().err().cloned();
        let setup = Arc::new(Setup { corner, ray: ray.ok(), ..Setup::clone(&self.setup) });
        let priors = Arc::new(Priors { setup: Arc::clone(&setup), ..Priors::clone(&self.priors) });
        Self { no_ray, setup, priors, ..self }
    }

    pub(crate) fn with_referee(self, referee: Referee) -> Self {
        Self { criterion: Criterion::with_referee(referee), ..self }
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        if let Source::Program(program) = &self.source { Some(program) } else { None }
    }

    /// m
    pub fn agent_count(&self) -> usize {
        self.outline.agent_count()
    }

    /// p, the number of rows of A.
    pub fn multiplier_count(&self) -> usize {
        self.outline.coupling.row_count()
    }

    /// p*, or with integers the Lagrangian bound d*. A maximum is negated. It is NaN if the referee has stood down.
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

    pub(crate) fn known_optimum(&self) -> Option<&Optimum> {
        self.criterion.referee().map(|referee| &*referee.optimum)
    }

    /// What the referee has found beside d*.
    pub(crate) fn integers(&self) -> Option<&Arc<Integers>> {
        self.criterion.referee()?.integers.as_ref()
    }

    /// The agents' costs and own sets, if they are in this process.
    pub(crate) fn primal(&self) -> Option<&Arc<Primal>> {
        if let Source::Costs { primal, .. } = &self.source { Some(primal) } else { None }
    }

    pub(crate) fn agent(&self, index: usize) -> Option<&Agent> {
        self.primal().map(|primal| &primal.agents[index])
    }

    /// Whether a run can be played with no host.
    pub(crate) fn answers_here(&self) -> bool {
        !matches!(self.source, Source::Hosts)
    }

    /// For work that takes many runs.
    pub(crate) fn require_answers_here(&self) -> Result<()> {
        require!(
            self.answers_here(),
            "That takes thousands of solves on this machine, and the rows stay with the hosts."
        );
        Ok(())
    }

    /// The agents of a new run. A long round is given up when the budget says so.
    pub(crate) fn agents(&self, budget: &Budget) -> Box<dyn Agents> {
        match &self.source {
            Source::Costs { primal, .. } => Box::new(LocalAgents::new(primal, 0, &self.setup).until(budget.clone())),
            Source::Program(program) => Box::new(ProgramAgents::new(program, &self.setup, budget)),
            Source::Hosts => Box::new(Unreachable(Arc::clone(&self.setup))),
        }
    }

    /// What a method is told of the optimum. Only one that asks for it is told anything.
    pub(crate) fn yardstick_for(&self, method: &Method) -> Option<Yardstick<'_>> {
        if !method.needs_the_optimum() {
            return None;
        }
        let optimum = self.known_optimum()?;
        Some(Yardstick { value: optimum.value, multipliers: &optimum.multipliers })
    }

    /// Why a method cannot take a step, if it cannot.
    pub(crate) fn obstacle(&self, method: &Method) -> Option<&'static str> {
        let of_the_ray = (self.awaits_its_ray() && method.start.needs_the_ray()).then_some("it waits for the ray");
        let of_the_optimum = if method.needs_the_optimum() { self.criterion.lack_of_optimum() } else { None };
        self.lasting_obstacle(method).or(of_the_optimum).or(of_the_ray)
    }

    fn lasting_obstacle(&self, method: &Method) -> Option<&'static str> {
        if self.program().is_some() && method.rule.needs.has_a_square() {
            return Some(
                "it adds a square to each cost, and a program answers only prices; use bundle or cutting-plane",
            );
        }
        if *method.rule == MULTIPLIERS
            && let Some(primal) = self.primal()
        {
            if primal.variable_count() + primal.coupling.row_count() > MOST_JOINED {
                return Some("it solves all the agents as one, and they are too large for that; use parallel-admm");
            } else if primal.agents.iter().any(|agent| agent.nonlinear.is_some() && agent.formula().is_none()) {
                return Some("it cannot join the losses of a classifier into one cost; use parallel-admm");
            }
        }
        let mut sizes = self.outline.offsets.windows(2).map(|ends| ends[1] - ends[0]);
        if *method.rule == BLOCK_ADMM && sizes.any(|size| size > DENSE_VARIABLES) {
            return Some("its square makes an agent's cost dense, and one is too large for that; use parallel-admm");
        }
        method.obstacle(&self.priors)
    }

    /// Whether a method cannot run yet, but will once the referee or the ray has arrived.
    pub(crate) fn keeps_waiting(&self, method: &Method) -> bool {
        let can_run_later = !method.needs_the_optimum()
            || self.criterion.awaits_the_referee()
            || self.criterion.lack_of_optimum().is_none();
        self.obstacle(method).is_some() && self.lasting_obstacle(method).is_none() && can_run_later
    }

    /// Whether g is made of flat pieces that stepsize rules cannot settle on.
    pub(crate) fn suits_the_bundle(&self) -> bool {
        let has_own_rows = self.primal().is_some_and(|all| all.agents.iter().any(|agent| agent.constraints.is_some()));
        self.outline.has_integers() || has_own_rows && self.setup.dual_kind == DualKind::Nonsmooth
    }

    /// g, to be evaluated anywhere.
    pub(crate) fn dual(&self) -> Option<Dual> {
        let primal = self.primal()?;
        let Setup { dual_kind, corner, ray, .. } = &*self.setup;
        Some(Dual::of_team(primal, Team::at_corner(primal, *dual_kind, corner, ray.is_some()), corner))
    }

    /// The cost of ŷ, if the costs are in this process.
    pub(crate) fn cost(&self, answers: &[f64]) -> Option<f64> {
        let primal = self.primal()?;
        let answer = self.answer(answers);
        Some(match &self.agreement {
            Some(_) => primal.agents.iter().map(|agent| agent.value(&answer)).sum(),
            None => primal.value(&answer),
        })
    }

    /// ŷ: in consensus the agents' mean, and otherwise their y as it is.
    pub(crate) fn answer<'a>(&self, answers: &'a [f64]) -> Cow<'a, [f64]> {
        self.agreement.as_ref().map_or(answers.into(), |agreement| agreement.answer(answers).into())
    }

    /// The most by which a program's printing changes a number, as a share of it.
    pub(crate) fn printing_error(&self) -> f64 {
        self.printed_digits.map_or(0.0, program::digits::error_of)
    }

    pub(crate) fn is_priced(&self, variable: usize) -> bool {
        self.primal().is_none_or(|primal| primal.priced_variables()[variable])
    }

    /// Whether the ŷ that these answers stand for meets every priced row.
    pub(crate) fn is_feasible(&self, answers: &[f64]) -> bool {
        let rows = self.outline.coupling.general_rows();
        self.has_feasible_answers || !rows.is_empty() && rows.iter().all(|row| row.is_met(answers, &[], REFEREE_MEETS))
    }

    pub(crate) fn has_feasible_answers(&self) -> bool {
        self.has_feasible_answers
    }
}
