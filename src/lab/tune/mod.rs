//! Searches for a setting that also holds on the next instance.
//!
//! A quarter of a family is held out, the candidates race on the rest, and the winner is recommended only if it also
//! beats the given method where it was not fitted. The effort is counted in calls, so the result repeats.

mod race;
pub mod score;
mod space;

use race::{Entry, Race};
use score::Goal;
use space::Space;

use super::contest;
use super::family::Instance;
use super::ranking::Ranking;
use super::scene::Scene;
use crate::base::budget::Budget;
use crate::base::error::{Result, require};
use crate::base::number::round_to_digits;
use crate::base::vector::geometric_mean;
use crate::input::options::{Overrides, ProblemOption};
use crate::run::record::Settings;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rules::bundle::BUNDLE;
use crate::server::start::Start;

/// Without `--calls`: the multiply-adds of a search, and what a round costs beside the agents' work.
const WORK: f64 = 1.2e9;
const ROUND_OVERHEAD: f64 = 150.0;
/// However dear the runs are, there are calls for this many. However cheap, there are no more trials than the second.
const LEAST_RUNS: u64 = 60;
const MOST_TRIALS: usize = 3_000;
/// The other seeds on which a setting for one generated problem is checked.
const OTHER_SEEDS: u64 = 3;
const LEADERS: usize = 8;

#[derive(Debug, Clone)]
pub struct Search {
    instances: Vec<Instance>,
    /// The places of the instances that the race is run on. The others are held out.
    fitted: Vec<usize>,
    spaces: Vec<Space>,
    pub settings: Settings,
    pub ranking: Ranking,
    pub seed: u64,
    /// The most that it may make. With `None`, it goes by what the given method's runs take.
    pub calls: Option<u64>,
    workers: usize,
    is_a_family: bool,
}

/// A setting against the given method, on some instances.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Comparison {
    pub instances: usize,
    /// The geometric mean of its cost over the given method's.
    pub ratio: f64,
    /// The instances on which it is worse, and those on which it and the given method fail.
    pub worse: usize,
    pub failures: usize,
    pub given_failures: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Trial {
    pub method: Method,
    pub fitted: Comparison,
}

/// How a search stands.
#[derive(Debug, Clone)]
pub struct Tuning {
    pub goal: Goal,
    /// The best first.
    pub leaders: Vec<Trial>,
    /// Every trial's ratio, unless it has failed.
    pub ratios: Vec<Option<Comparison>>,
    pub calls: u64,
    /// The recommendation. It is the given method if nothing has been shown to be better.
    pub best: Trial,
    pub is_better: bool,
    /// Of the recommendation, and of a winner that it has turned down.
    pub held_out: Option<Comparison>,
    pub turned_down: Option<Trial>,
    /// On the first instance: the steps of the ray that the recommendation and the given method walk, and the rounds
    /// that the given method's run was cut short at.
    pub walks: [u64; 2],
    pub cut_short_at: Option<u64>,
}

/// A program's rounds and calls, where the user has given none: about a minute's worth, or a few runs if they are slow.
pub fn limits_for(seconds_a_call: f64, workers: usize, instances: usize) -> (u64, u64) {
    let rounds = match seconds_a_call {
        ..0.01 => 100,
        0.01..1.0 => 50,
        _ => 20,
    };
    // The measured time varies a little, and the search should not vary with it.
    let of_a_minute = 10f64.powf((60.0 * workers as f64 / seconds_a_call.max(1e-3)).log10().floor()) as u64;
    (rounds, of_a_minute.min(10_000).max(round_to_digits((rounds * (20 + 4 * instances as u64)) as f64, 1) as u64))
}

impl Search {
    /// The first method is the one to beat.
    pub fn new(scene: &Scene, methods: &[Method], ranking: Ranking, held: &[String]) -> Result<Self> {
        let instances = scene.instances();
        let (problem, is_a_family) = (&instances[0].loaded.problem, instances.len() > 1);
        for name in held.iter().filter(|name| methods.iter().all(|method| method.parameter(name).is_err())) {
            methods[0].parameter(name)?;
        }
        let spaces: Vec<Space> =
            methods.iter().map(|method| Space::new(method, problem, held, is_a_family)).collect::<Result<_>>()?;
        require!(methods.len() > 1 || !spaces[0].parameters.is_empty(), "{} has nothing to tune", methods[0].name());
        require!(
            scene.settings.has_a_goal() || ranking.by_bound,
            "with no tolerance and no accuracy no run converges, so there is nothing to tune for"
        );
        let workers = contest::workers_for(&instances);
        let (mut settings, mut calls) = (scene.settings, None);
        if problem.program().is_some() {
            let (rounds, usual_calls) = limits_for(seconds_a_call(&instances), workers, instances.len());
            let rounds = *settings.max_iterations.get_or_insert(rounds);
            calls = Some(usual_calls.max(rounds.min(200) * (20 + 4 * instances.len() as u64)));
        }
        // Every fourth is held out, since a family is often in order of size.
        let fitted = (0..instances.len()).filter(|place| place % 4 != 3).collect();
        Ok(Self {
            instances,
            fitted,
            spaces,
            settings: settings.limited(),
            ranking,
            seed: 1,
            calls,
            workers,
            is_a_family,
        })
    }

    /// A setting for one generated problem is checked on other seeds of it, which decide nothing.
    pub fn add_other_seeds(&mut self, budget: &Budget) {
        let loaded = self.instances[0].loaded.clone();
        let seed = loaded.options.iter().find(|option| option.option == ProblemOption::Seed);
        let Some(first) = seed.filter(|_| !self.is_a_family).map(|seed| seed.value as u64) else { return };
        for seed in first + 1..=first + OTHER_SEEDS {
            let recipe = loaded.recipe.clone().with(&Overrides { seed: Some(seed), ..Overrides::default() });
            self.instances
                .extend(recipe.build(&budget.quiet()).map(|loaded| Instance { name: format!("seed={seed}"), loaded }));
        }
    }

    pub fn given(&self) -> &Method {
        &self.spaces[0].method
    }

    /// Those that are turned in the given method.
    pub fn parameters(&self) -> &[&'static Parameter] {
        &self.spaces[0].parameters
    }

    pub fn is_a_family(&self) -> bool {
        self.is_a_family
    }

    pub fn most_rounds(&self) -> u64 {
        self.settings.max_iterations.unwrap_or(Settings::ITERATION_LIMIT)
    }

    /// About how long a program's calls will take.
    pub fn seconds(&self) -> Option<f64> {
        self.instances[0].loaded.problem.program()?;
        Some(self.calls? as f64 * seconds_a_call(&self.instances) / self.workers as f64)
    }

    fn held_out(&self) -> Vec<usize> {
        (0..self.instances.len()).filter(|place| !self.fitted.contains(place)).collect()
    }

    /// Shows `report` how it stands after each heat. If the budget ends, that is the result. `None` if it ends before
    /// the given method has had one round.
    pub fn run(&self, budget: &Budget, mut report: impl FnMut(Tuning)) -> Option<Tuning> {
        let mut race = Race::new(self, budget);
        let is_local = self.instances[0].loaded.problem.program().is_none();
        // Only a program's replies are remembered, so elsewhere the two runs that are printed must be paid for again.
        let printed_runs = if is_local { 2 } else { 0 };
        let mut reserve = race.calls_left / (1 + printed_runs) * printed_runs;
        race.calls_left -= reserve;
        race.play(&[Entry { candidate: 0, instance: 0 }]);
        let first = race.yardstick(0)?.given;
        race.calls_left += std::mem::take(&mut reserve);
        race.calls_left = race.calls_left.saturating_sub((printed_runs + u64::from(is_local)) * (first.rounds + 1));
        self.play_on(&mut race, 0, &self.fitted[1..]);
        let given =
            || self.fitted.iter().filter_map(|&instance| race.yardstick(instance)).map(|yardstick| yardstick.given);
        let is_whole = given().filter(|outcome| !outcome.is_cut_short).count() == self.fitted.len();
        let all_converge = given().all(|outcome| outcome.has_converged);
        if self.ranking.insists_on_bounds || self.ranking.by_bound && !all_converge && !self.ranking.insists_on_costs {
            race.goal = Goal::Bound;
        }
        if is_whole {
            self.run_heats(&mut race, budget, &mut report);
        }
        Some(self.conclude(&mut race))
    }

    fn play_on(&self, race: &mut Race<'_>, candidate: usize, instances: &[usize]) {
        race.play(&Vec::from_iter(instances.iter().map(|&instance| Entry { candidate, instance })));
    }

    fn run_heats(&self, race: &mut Race<'_>, budget: &Budget, report: &mut impl FnMut(Tuning)) {
        let usual =
            self.fitted.iter().map(|&instance| race.usual_calls(instance)).sum::<u64>() / self.fitted.len() as u64;
        // The held-out runs are those of the given method and of the winner, and for a bound one more.
        let of_the_check = (3 * usual).saturating_mul(self.held_out().len() as u64).min(race.calls_left / 3);
        race.calls_left -= of_the_check;
        if self.calls.is_none() {
            let work = self.instances[0].loaded.problem.outline.work as f64 + ROUND_OVERHEAD;
            let by_work = (WORK / work) as u64 * if self.is_a_family { 2 } else { 1 };
            race.calls_left = by_work.max(usual.saturating_mul(LEAST_RUNS + 8 * self.fitted.len() as u64));
        }
        let whole = race.calls_left as f64;
        for heat in 0..MOST_TRIALS / 4 {
            let progress =
                (1.0 - race.calls_left as f64 / whole).max(race.candidates.len() as f64 / MOST_TRIALS as f64);
            if heat < 50 || heat.is_multiple_of(10) {
                report(self.standing(race));
            }
            let has_failed = self
                .instances
                .iter()
                .any(|instance| instance.loaded.problem.program().is_some_and(|program| program.failure().is_some()));
            if progress >= 1.0
                || has_failed
                || budget.reached("tuning", (1e3 * progress) as u64, 1_000).is_err()
                || !race.run_a_heat(progress)
            {
                break;
            }
        }
        race.calls_left = if self.calls.is_some() { race.calls_left + of_the_check } else { u64::MAX };
    }

    fn compare(&self, race: &Race<'_>, candidate: usize, instances: &[usize]) -> Option<Comparison> {
        let pair =
            |&instance: &usize| Some((race.yardstick(instance)?, race.candidates[candidate].outcomes[instance]?));
        let pairs: Vec<_> = instances.iter().filter_map(pair).collect();
        Some(Comparison {
            instances: pairs.len(),
            ratio: geometric_mean(pairs.iter().map(|(yardstick, outcome)| yardstick.ratio(outcome, race.goal)))?,
            worse: race.differences(candidate, 0, instances).iter().filter(|difference| **difference > 0.0).count(),
            failures: pairs.iter().filter(|(yardstick, outcome)| yardstick.has_failed(outcome, race.goal)).count(),
            given_failures: pairs
                .iter()
                .filter(|(yardstick, _)| yardstick.has_failed(&yardstick.given, race.goal))
                .count(),
        })
    }

    /// On one instance the values are spelled out. Over a family, those with units stay multiples of their defaults.
    fn trial(&self, race: &Race<'_>, candidate: usize) -> Trial {
        let (method, priors) = (&race.candidates[candidate].method, &self.instances[0].loaded.problem.priors);
        let method = if self.is_a_family || candidate == 0 {
            method.clone()
        } else {
            method.resolved(priors).simplified(priors)
        };
        let unknown = Comparison { instances: 0, ratio: 1.0, worse: 0, failures: 0, given_failures: 0 };
        Trial { method, fitted: self.compare(race, candidate, &self.fitted).unwrap_or(unknown) }
    }

    fn standing(&self, race: &Race<'_>) -> Tuning {
        self.recommending(race, race.leader)
    }

    fn recommending(&self, race: &Race<'_>, best: usize) -> Tuning {
        let tried = (0..race.candidates.len()).filter_map(|candidate| self.compare(race, candidate, &self.fitted));
        let on_the_first = [best, 0].map(|candidate| race.candidates[candidate].outcomes[0]);
        Tuning {
            goal: race.goal,
            leaders: race.ranked(LEADERS).into_iter().map(|candidate| self.trial(race, candidate)).collect(),
            ratios: tried.map(|comparison| (comparison.failures == 0).then_some(comparison)).collect(),
            calls: race.calls,
            best: self.trial(race, best),
            is_better: best != 0,
            held_out: self.compare(race, best, &self.held_out()),
            turned_down: None,
            walks: on_the_first.map(|outcome| outcome.map_or(0, |outcome| outcome.walk)),
            cut_short_at: on_the_first[1].filter(|given| given.is_cut_short).map(|given| given.rounds),
        }
    }

    fn conclude(&self, race: &mut Race<'_>) -> Tuning {
        let (winner, held_out) = (race.leader, self.held_out());
        race.leader = 0;
        self.play_on(race, 0, &held_out);
        if winner != 0 {
            self.play_on(race, winner, &held_out);
        }
        race.leader = winner;
        // The gap is measured to the best bound that is known, which should not be just the winner's own.
        let unrefereed = |&&instance: &&usize| self.instances[instance].loaded.problem.known_optimum().is_none();
        for &instance in held_out.iter().chain(&self.fitted).filter(unrefereed) {
            if race.goal == Goal::Bound && winner != 0 {
                race.play_for_its_bound(&Method::new(Start::Zero, &BUNDLE), instance, 1 + self.most_rounds().min(100));
            }
        }
        let on_fitted = race.differences(winner, 0, &self.fitted);
        let on_held_out = race.differences(winner, 0, &held_out);
        let holds = on_held_out.is_empty() || on_held_out.iter().sum::<f64>() < 0.0;
        let is_no_better = winner == 0 || on_fitted.iter().sum::<f64>() >= 0.0;
        if is_no_better || self.is_a_family && !(holds && is_clearly_negative(&[on_fitted, on_held_out].concat())) {
            let turned_down = self.compare(race, winner, &held_out).filter(|_| !is_no_better);
            let turned_down = turned_down.map(|fitted| Trial { fitted, ..self.trial(race, winner) });
            return Tuning { turned_down, ..self.recommending(race, 0) };
        }
        self.recommending(race, winner)
    }
}

fn seconds_a_call(instances: &[Instance]) -> f64 {
    let programs = instances.iter().filter_map(|instance| instance.loaded.problem.program());
    programs.map(|program| program.usual_seconds()).sum::<f64>() / instances.len() as f64
}

/// Whether the mean is below 0 by two standard errors. A few differences say too little for that, and need only be below.
fn is_clearly_negative(differences: &[f64]) -> bool {
    // A failure that is mended or caused would drown all the others.
    let limited: Vec<f64> = differences.iter().map(|difference| difference.clamp(-3.0, 3.0)).collect();
    let count = limited.len() as f64;
    let mean = limited.iter().sum::<f64>() / count;
    let variance = limited.iter().map(|difference| (difference - mean).powi(2)).sum::<f64>() / (count - 1.0);
    if limited.len() < 8 { differences.iter().sum::<f64>() < 0.0 } else { mean + 2.0 * (variance / count).sqrt() < 0.0 }
}
