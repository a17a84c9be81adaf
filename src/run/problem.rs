//! A problem as the runs see it: what everyone may know, the source of its answers, and what it is measured by.
//!
//! It never changes. When the referee or the ray arrives, [`Problem::updated`] gives a new one.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::criterion::{Absence, Criterion};
use super::source::{Costs, Source};
use crate::agents::dual::Dual;
use crate::agents::local::LocalAgents;
use crate::agents::team::Team;
use crate::agents::{dual_kind, own_set};
use crate::base::budget::{Interrupt, Watcher};
use crate::base::error::{Error, Result, require};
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
use crate::referee::integer::{self, Integers};
use crate::referee::judge::Referee;
use crate::referee::optimum::solution::Optimum;
use crate::referee::summons::Summons;
use crate::server::method::Method;
use crate::server::priors::{Given, Priors, Yardstick};
use crate::server::rule::Needs;
use crate::solutions::{self, Incumbent, Solution};

/// Whoever waits for the referee looks at their watcher this often.
const LOOK: Duration = Duration::from_millis(50);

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
    source: Source,
    lipschitz: Option<f64>,
    agreement: Option<Arc<Agreement>>,
    /// Whether [`Problem::answer`] always meets every row, as the mean of a consensus on boxes does.
    has_feasible_answers: bool,
}

impl Problem {
    /// Does only what the first round needs. The referee is not called yet.
    pub(crate) fn at_once(primal: Primal, corner: Option<Vec<f64>>, watcher: &dyn Watcher) -> Result<Self> {
        watcher.reached("setting the agents up", 0, 1)?;
        let primal = Arc::new(integer::prepare(primal)?);
        own_set::refuse_empty(&primal)?;
        Self::with_costs(primal, corner, watcher)
    }

    pub(crate) fn with_costs(primal: Arc<Primal>, corner: Option<Vec<f64>>, watcher: &dyn Watcher) -> Result<Self> {
        let (dual_kind, agreement) = (dual_kind::of(&primal), Agreement::of(&primal)?);
        let metric = Metric::new(&primal.coupling, primal.variable_count())?;
        let curvature = DualCurvature::new(&primal, &metric, dual_kind, watcher)?;
        let found = if ray::is_dear_to_find(&primal) {
            (corner::find(&primal), Err(NoRay::NotSought))
        } else {
            ray::with_corner(&primal, corner.clone(), dual_kind, watcher)?
        };
        let (outline, is_on_boxes) = (Outline::of(&primal), primal.agents.iter().all(|own| own.constraints.is_none()));
        let source = Source::Costs(Arc::new(Costs {
            primal,
            summons: Summons::new(),
            incumbent: Incumbent::default(),
            corner,
            ray: OnceLock::new(),
        }));
        let criterion = Criterion::without_referee(Absence::Awaited, dual_kind);
        let problem = Self::of_source(source, outline, found, dual_kind, metric, curvature, criterion);
        Ok(match agreement {
            Some(agreement) => problem.in_consensus(agreement, is_on_boxes),
            None => problem,
        })
    }

    pub(crate) fn of_program(program: Program, watcher: &dyn Watcher) -> Result<Self> {
        let Opening { outline, first, step } = program::setup::open(&program, watcher)?;
        // Each row has a 1 for each agent, and no two rows share a variable.
        let agents = outline.agent_count() as f64;
        let metric = Metric::Diagonal(vec![agents; outline.coupling.row_count()]);
        let curvature = DualCurvature { lipschitz: None, step, preconditioned_step: step * agents };
        let (source, found) = (Source::Program(Arc::new(program)), (first, Err(NoRay::NotSought)));
        let criterion = Criterion::without_referee(Absence::NoCosts, DualKind::Nonsmooth);
        Ok(Self::of_source(source, outline, found, DualKind::Nonsmooth, metric, curvature, criterion))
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
            source,
            lipschitz,
            agreement: None,
            has_feasible_answers: false,
        }
    }

    pub(crate) fn in_consensus(self, agreement: Agreement, is_on_boxes: bool) -> Self {
        Self { agreement: Some(Arc::new(agreement)), has_feasible_answers: is_on_boxes, ..self }
    }

    /// The same problem, for which the referee will never be called.
    pub(crate) fn declining_the_referee(self) -> Self {
        Self { criterion: Criterion::without_referee(Absence::Declined, self.setup.dual_kind), ..self }
    }

    /// The same problem with prices to start from, and a solution to aim at.
    pub(crate) fn given(self, prices: Option<Vec<f64>>, solution: Option<Solution>) -> Self {
        if let (Some(costs), Some(solution)) = (self.costs(), &solution) {
            costs.incumbent.offer(solution);
        }
        let signs = self.outline.row_prices(&vec![1.0; self.multiplier_count()]);
        let given = Given { prices: prices.map(Into::into), signs, cost: solution.map(|own| own.cost) };
        Self { priors: Arc::new(Priors { given, ..Priors::clone(&self.priors) }), ..self }
    }

    /// Looks for a solution in whole numbers near a run's mixture, and returns its cost.
    pub(crate) fn search_near(&self, mixture: &[f64], bound: f64, interrupt: &Interrupt) -> Option<f64> {
        let costs = self.costs().filter(|_| self.outline.has_integers())?;
        let solution = solutions::near(&costs.primal, mixture, bound, interrupt)?;
        costs.incumbent.offer(&solution);
        Some(solution.cost)
    }

    /// The best solution that the user, a run or the referee has given so far.
    pub(crate) fn best_solution(&self) -> Option<Arc<Solution>> {
        let incumbent = &self.costs()?.incumbent;
        if let Some(found) = self.integers().and_then(|integers| integers.best_so_far()?.solution.as_ref()) {
            incumbent.offer(found);
        }
        incumbent.get()
    }

    fn costs(&self) -> Option<&Costs> {
        if let Source::Costs(costs) = &self.source { Some(costs) } else { None }
    }

    /// Calls the referee if it is awaited, and waits for it for at most this long. It then works on in the background.
    /// It is an error if the referee has proved that there is no optimum.
    pub(crate) fn await_referee(&self, patience: Option<Duration>, watcher: &dyn Watcher) -> Result<()> {
        let Some(Costs { primal, summons, .. }) = self.costs().filter(|_| self.criterion.awaits_the_referee()) else {
            return Ok(());
        };
        let (primal, agreement, dual_kind) = (Arc::clone(primal), self.agreement.clone(), self.setup.dual_kind);
        summons.start(move |interrupt| Referee::solve(&primal, agreement, dual_kind, interrupt));
        let began = Instant::now();
        let left = || patience.map_or(LOOK, |patience| patience.saturating_sub(began.elapsed()).min(LOOK));
        while summons.verdict().is_none() && !left().is_zero() {
            let waited = began.elapsed().as_millis() as u64;
            let whole = patience.map_or(waited + 5_000, |patience| patience.as_millis() as u64);
            watcher.reached("finding the optimum (--no-referee skips it)", waited, whole)?;
            summons.wait(left());
        }
        match summons.verdict() {
            Some(Err(proof @ Error::Input(_))) => Err(proof.clone()),
            _ => Ok(()),
        }
    }

    /// Has a referee that is still at work stand down.
    pub(crate) fn call_off_referee(&self, reason: String) {
        if let Some(costs) = self.costs() {
            costs.summons.call_off(reason);
        }
    }

    pub(crate) fn awaits_its_ray(&self) -> bool {
        self.no_ray == Some(NoRay::NotSought)
    }

    /// Looks for the ray, if that has been put off.
    pub(crate) fn seek_ray(&self, watcher: &dyn Watcher) -> Result<()> {
        match &self.source {
            _ if !self.awaits_its_ray() || self.later_ray().is_some() => {}
            Source::Costs(costs) => {
                let found = ray::with_corner(&costs.primal, costs.corner.clone(), self.setup.dual_kind, watcher)?;
                watcher.reached("finding the ray", 1, 1)?;
                _ = costs.ray.set(found);
            }
            Source::Program(own) => {
                _ = own.ray.set(program::ray::find(own, &self.outline, &self.setup.corner, self.priors.step, watcher)?);
            }
            Source::Hosts => {}
        }
        Ok(())
    }

    fn later_ray(&self) -> Option<&Found> {
        match &self.source {
            Source::Costs(costs) => costs.ray.get(),
            Source::Program(program) => program.ray.get().map(|search| &search.found),
            Source::Hosts => None,
        }
    }

    pub(crate) fn program(&self) -> Option<&Program> {
        if let Source::Program(program) = &self.source { Some(program) } else { None }
    }

    /// The problem with the referee and the ray that have arrived since it was made, if either has.
    pub(crate) fn updated(&self) -> Option<Self> {
        let verdict =
            self.costs().and_then(|costs| costs.summons.verdict()).filter(|_| self.criterion.awaits_the_referee());
        let found = self.later_ray().filter(|_| self.awaits_its_ray());
        let mut newer = (verdict.is_some() || found.is_some()).then(|| self.clone())?;
        match verdict {
            Some(Ok(referee)) => newer.criterion = Criterion::with_referee(referee.clone()),
            Some(Err(error)) => {
                let absence = Absence::StoodDown(error.to_string());
                newer.criterion = Criterion::without_referee(absence, self.setup.dual_kind);
            }
            None => {}
        }
        if let Some((corner, ray)) = found.cloned() {
            newer.no_ray = ray.as_ref().err().cloned();
            newer.setup = Arc::new(Setup { corner, ray: ray.ok(), ..Setup::clone(&self.setup) });
            newer.priors = Arc::new(Priors { setup: Arc::clone(&newer.setup), ..Priors::clone(&self.priors) });
        }
        Some(newer)
    }

    /// A problem with its referee and its ray.
    #[cfg(test)]
    pub(crate) fn new(primal: Primal, corner: Option<Vec<f64>>, watcher: &dyn Watcher) -> Result<Self> {
        let problem = Self::at_once(primal, corner, watcher)?;
        problem.await_referee(None, watcher)?;
        problem.seek_ray(watcher)?;
        Ok(problem.updated().unwrap_or(problem))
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
        self.costs().map(|costs| &costs.primal)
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

    /// The agents of a new run. A long round is given up when the interrupt says so.
    pub(crate) fn agents(&self, interrupt: Interrupt) -> Box<dyn Agents> {
        match &self.source {
            Source::Costs(costs) => Box::new(LocalAgents::new(&costs.primal, 0, &self.setup).until(interrupt)),
            Source::Program(program) => Box::new(ProgramAgents::new(program, &self.setup)),
            Source::Hosts => Box::new(Unreachable(Arc::clone(&self.setup))),
        }
    }

    /// What a method is told of the optimum. Only one that asks for it is told anything.
    pub(crate) fn yardstick_for(&self, method: &Method) -> Option<Yardstick<'_>> {
        let optimum = self.known_optimum().filter(|_| method.needs_the_optimum())?;
        Some(Yardstick { value: optimum.value, multipliers: &optimum.multipliers })
    }

    /// Why a method cannot take a step, if it cannot.
    pub(crate) fn obstacle(&self, method: &Method) -> Option<&'static str> {
        let of_the_ray = (self.awaits_its_ray() && method.start.needs_the_ray()).then_some("it waits for the ray");
        let of_the_optimum = self.criterion.lack_of_optimum().filter(|_| method.needs_the_optimum());
        self.lasting_obstacle(method).or(of_the_optimum).or(of_the_ray)
    }

    fn lasting_obstacle(&self, method: &Method) -> Option<&'static str> {
        let needs_more_than_prices = self.program().is_some() && method.rule.needs == Needs::Proximal;
        let of_a_program = needs_more_than_prices
            .then_some("admm adds a square to each cost, and a program answers only prices; use bundle");
        of_a_program.or(method.obstacle(&self.priors))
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
        let has_own_rows = self.primal().is_some_and(|all| all.agents.iter().any(|own| own.constraints.is_some()));
        self.outline.has_integers() || has_own_rows && self.setup.dual_kind == DualKind::Nonsmooth
    }

    /// g, to be evaluated anywhere.
    pub(crate) fn dual(&self) -> Option<Dual> {
        let (primal, Setup { dual_kind, corner, ray, .. }) = (self.primal()?, &*self.setup);
        Some(Dual::of_team(primal, Team::at_corner(primal, *dual_kind, corner, ray.is_some()), corner))
    }

    /// The cost of ŷ, if the costs are in this process.
    pub(crate) fn cost(&self, answers: &[f64]) -> Option<f64> {
        let (primal, answer) = (self.primal()?, self.answer(answers));
        Some(match &self.agreement {
            Some(_) => primal.agents.iter().map(|agent| agent.value(&answer)).sum(),
            None => primal.value(&answer),
        })
    }

    /// ŷ: in consensus the agents' mean, and otherwise their y as it is.
    pub(crate) fn answer<'a>(&self, answers: &'a [f64]) -> Cow<'a, [f64]> {
        self.agreement.as_ref().map_or(answers.into(), |agreement| agreement.answer(answers).into())
    }

    pub(crate) fn has_feasible_answers(&self) -> bool {
        self.has_feasible_answers
    }
}
