//! Many agents that answer their prices at once, on all cores.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::corner::InexactCorners;
use super::solvers::LocalSolver;
use super::solvers::box_solver::bank::Bank;
use super::solvers::ends::Ends;
use crate::base::budget::{Budget, Unfinished};
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;

/// A share of the agents with less work than this, in multiply-adds, does not repay a hand-over between threads.
const WORTH_A_THREAD: usize = 400_000;

#[derive(Debug, Clone)]
pub struct Team {
    primal: Arc<Primal>,
    solvers: Solvers,
    corners: InexactCorners,
}

#[derive(Debug, Clone)]
enum Solvers {
    Abreast(Bank),
    Ends(Ends),
    Each { solvers: Vec<LocalSolver>, work_per_agent: usize },
}

impl Team {
    /// Every solver starts warm from `first`. A smooth dual spares testing each agent for a flat direction.
    pub fn new(primal: &Arc<Primal>, dual_kind: DualKind, first: &[f64]) -> Self {
        let is_smooth = dual_kind == DualKind::Smooth;
        let each = || {
            let work_per_agent = primal.work() / primal.agents.len();
            let solver = if is_smooth { LocalSolver::for_strictly_convex } else { LocalSolver::new };
            let agents = primal.agents.par_iter().enumerate().with_min_len(WORTH_A_THREAD / 10 / work_per_agent);
            let solvers = agents.map(|(index, agent)| solver(agent, &first[primal.span(index)])).collect();
            Solvers::Each { solvers, work_per_agent }
        };
        let bank = if is_smooth && primal.agents.iter().all(|agent| agent.centre.is_none()) {
            Bank::new(&primal.agents, first)
        } else {
            None
        };
        Self {
            primal: Arc::clone(primal),
            solvers: bank.map(Solvers::Abreast).or_else(|| Ends::of(primal).map(Solvers::Ends)).unwrap_or_else(each),
            corners: InexactCorners::default(),
        }
    }

    /// Without a ray, the corner is only a place to start from.
    pub fn at_corner(primal: &Arc<Primal>, dual_kind: DualKind, corner: &[f64], has_ray: bool) -> Self {
        let corners = if has_ray { InexactCorners::of(primal, corner) } else { InexactCorners::default() };
        Self { corners, ..Self::new(primal, dual_kind, corner) }
    }

    /// By how much the last answers together may be dearer than the best.
    pub fn inexactness(&self) -> f64 {
        match &self.solvers {
            Solvers::Each { solvers, .. } => solvers.iter().fold(0.0, |sum, solver| sum + solver.inexactness()),
            Solvers::Abreast(_) | Solvers::Ends(_) => 0.0,
        }
    }

    /// Writes each agent's minimiser at its price to `answers`, and its cost there to `values`.
    #[inline]
    pub fn respond(
        &mut self,
        prices: &[f64],
        answers: &mut [f64],
        values: &mut [f64],
        budget: &Budget,
    ) -> Result<(), Unfinished> {
        match &mut self.solvers {
            Solvers::Abreast(bank) => bank.respond(&self.primal.agents, prices, answers, values),
            Solvers::Ends(ends) => ends.respond(prices, answers, values),
            Solvers::Each { solvers, work_per_agent } => {
                let agents = 0..solvers.len();
                Share { primal: &self.primal, agents, solvers, prices, answers, values, budget }
                    .solve(*work_per_agent)?;
            }
        }
        self.corners.snap(&self.primal, prices, answers, values);
        Ok(())
    }
}

/// Consecutive agents with their parts of the round's vectors. Each writes only its own, so threads change nothing.
struct Share<'a> {
    primal: &'a Primal,
    agents: Range<usize>,
    solvers: &'a mut [LocalSolver],
    prices: &'a [f64],
    answers: &'a mut [f64],
    values: &'a mut [f64],
    budget: &'a Budget,
}

impl Share<'_> {
    fn solve(self, work_per_agent: usize) -> Result<(), Unfinished> {
        let half = self.agents.len() / 2;
        if half * work_per_agent < WORTH_A_THREAD {
            return pulp::Arch::new().dispatch(self);
        }
        let Self { primal, agents, solvers, prices, answers, values, budget } = self;
        if let Some(ending) = budget.ending().filter(|_| !primal.agents[agents.start].is_quadratic_on_a_box()) {
            return Err(Unfinished::Ended(ending));
        }
        let middle = agents.start + half;
        let cut = primal.offsets[middle] - primal.offsets[agents.start];
        let solvers = solvers.split_at_mut(half);
        let values = values.split_at_mut(half);
        let prices = prices.split_at(cut);
        let answers = answers.split_at_mut(cut);
        let share = |agents, solvers, prices, answers, values| Share {
            primal,
            agents,
            solvers,
            prices,
            answers,
            values,
            budget,
        };
        let first = share(agents.start..middle, solvers.0, prices.0, answers.0, values.0);
        let second = share(middle..agents.end, solvers.1, prices.1, answers.1, values.1);
        let (first, second) = rayon::join(|| first.solve(work_per_agent), || second.solve(work_per_agent));
        first.and(second)
    }
}

impl pulp::WithSimd for Share<'_> {
    type Output = Result<(), Unfinished>;

    /// Compiled once for each level of processor; the best is chosen at run time.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _simd: S) -> Self::Output {
        let mut start = 0;
        for ((agent, solver), value) in self.primal.agents[self.agents].iter().zip(self.solvers).zip(self.values) {
            let span = start..start + agent.size();
            start = span.end;
            *value = solver.solve(agent, &self.prices[span.clone()], &mut self.answers[span], self.budget)?;
        }
        Ok(())
    }
}
