//! What is found out about a problem after it has opened: its optimum, its ray, and solutions in whole numbers.
//!
//! Each search takes a budget and returns a [`Fact`]. A command waits for it, and the dashboard has a job do so.

use std::sync::Arc;
use std::time::Duration;

use super::recipe::Loaded;
use crate::base::budget::{Budget, Ending};
use crate::base::error::{Error, Result};
use crate::base::number::counted;
use crate::probing::ray::{Found, NoRay};
use crate::referee::integer::Best;
use crate::referee::judge::Referee;
use crate::run::criterion::Absence;
use crate::run::problem::Problem;
use crate::run::snapshot::Snapshot;
use crate::solutions::{self, Solution};

/// The referee of a small problem comes within this, so the dashboard's first frame already shows the gap.
const BRIEF_WAIT: Duration = Duration::from_millis(400);

pub enum Fact {
    Optimum(Referee),
    /// Why the referee has stood down.
    NoOptimum(String),
    /// With the calls to a program that it took.
    Ray(Found, usize),
    Solution(Solution),
    /// The end of the referee's search for the best solution.
    Best(Best),
    Nothing,
}

/// The best solution in whole numbers that the user, a run or the referee has given. No rule hears of it.
#[derive(Debug, Clone, Default)]
pub struct Incumbent {
    pub solution: Option<Arc<Solution>>,
    /// Whether the referee's search has ended, and whether it was complete.
    pub is_searched: bool,
    pub is_proved: bool,
}

/// It is an error if the referee proves that there is no optimum, or if the budget ends.
pub fn optimum(problem: &Problem, budget: &Budget) -> Result<Fact> {
    match problem.find_optimum(budget) {
        None => Ok(Fact::Nothing),
        Some(Ok(referee)) => Ok(Fact::Optimum(referee)),
        Some(Err(_)) if budget.has_ended() => Err(Error::Cancelled),
        Some(Err(proof @ Error::Input(_))) => Err(proof),
        Some(Err(failure)) => Ok(Fact::NoOptimum(failure.to_string())),
    }
}

pub fn ray(problem: &Problem, budget: &Budget) -> Fact {
    match problem.find_ray(budget) {
        Ok((found, calls)) => Fact::Ray(found, calls),
        Err(_) => Fact::Ray((problem.setup.corner.clone(), Err(NoRay::CutShort)), 0),
    }
}

pub fn solution_near(run: &Snapshot, problem: &Problem, budget: &Budget) -> Option<Solution> {
    let mixture = run.answer.as_ref()?.mixture.as_ref()?;
    solutions::near(problem.primal()?, mixture, run.sense.apply(run.believed_bound()?), budget)
}

pub fn best_solution(problem: &Problem, budget: &Budget) -> Fact {
    problem.integers().map_or(Fact::Nothing, |integers| Fact::Best(integers.search(budget)))
}

impl Loaded {
    pub fn learn(&mut self, fact: Fact) {
        let problem = Problem::clone(&self.problem);
        match fact {
            Fact::Optimum(referee) => self.problem = problem.with_referee(referee).into(),
            Fact::NoOptimum(reason) => self.problem = problem.without_referee(Absence::StoodDown(reason)).into(),
            Fact::Ray(found, calls) => {
                if problem.program().is_some() {
                    let calls = counted(calls, "call");
                    self.notes.push(match &found.1 {
                        Ok(_) => format!("finding the corner and the ray took {calls} to the program"),
                        Err(cause) => format!(
                            "{calls} to the program found no FGOR ray, so those starts begin at λ = 0 ({cause})"
                        ),
                    });
                }
                self.problem = problem.with_ray(found).into();
            }
            Fact::Solution(found) => {
                if self.incumbent.solution.as_ref().is_none_or(|known| found.cost < known.cost) {
                    self.incumbent.solution = Some(Arc::new(found));
                }
            }
            Fact::Best(best) => {
                self.incumbent.is_searched = true;
                self.incumbent.is_proved = best.is_proved;
                self.learn(best.solution.map_or(Fact::Nothing, Fact::Solution));
            }
            Fact::Nothing => {}
        }
    }

    /// Waits for the ray if that is wanted, and then for the referee, which stands down when the budget ends.
    pub fn complete(&mut self, wants_the_ray: bool, budget: &Budget) -> Result<()> {
        if wants_the_ray && self.problem.awaits_its_ray() {
            self.learn(ray(&self.problem, budget));
        }
        let fact = match (optimum(&self.problem, budget), budget.ending()) {
            (Err(Error::Cancelled), Some(Ending::Stopped)) => Fact::NoOptimum("it was interrupted".into()),
            (Err(Error::Cancelled), _) => Fact::NoOptimum("it had not finished within the time limit".into()),
            (found, _) => found.map_err(|error| error.at(&self.recipe.argument))?,
        };
        self.learn(fact);
        Ok(())
    }

    /// For the dashboard, which asks again in a job if the referee takes longer.
    pub fn wait_briefly_for_the_referee(&mut self, budget: &Budget) -> Result<()> {
        match optimum(&self.problem, &budget.within(Some(BRIEF_WAIT))) {
            Err(Error::Cancelled) => {}
            found => self.learn(found.map_err(|error| error.at(&self.recipe.argument))?),
        }
        Ok(())
    }
}
