//! A seeded search of a method's parameters for the cheapest run that converges.
//!
//! Most trials are small changes to one of the best so far, and some are drawn afresh. The effort is counted in work,
//! not in time, so the result is the same on every machine and with any number of cores.

use std::sync::Arc;

use super::batch;
use super::ranking::Ranking;
use crate::base::budget::Budget;
use crate::base::domain::Domain;
use crate::base::error::{Result, require};
use crate::base::number::round_to_digits;
use crate::base::seeded::Seeded;
use crate::model::sense::Sense;
use crate::run::Run;
use crate::run::drive::drive;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Settings, Status};
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::start::SEED;

const BATCH: usize = 32;
const LEAST_TRIALS: usize = 10 * BATCH;
const MOST_TRIALS: usize = 256 * BATCH;

/// In multiply-adds.
const BUDGET: f64 = 1.2e9;

/// What a step and a start cost beside the agents' work: the first in multiply-adds, the second in steps.
const STEP_OVERHEAD: f64 = 150.0;
const START_OVERHEAD: f64 = 30.0;
const ELITE: usize = 12;

/// How often the range may move to a best trial at its edge.
const MOST_MOVES: usize = 6;

/// A trial is given up once it costs this many times the best.
const PATIENCE: f64 = 1.25;

/// If the given method costs this share of the budget, there are fewer trials, and those that fall behind are given up.
const DEAR: f64 = 0.1;
const LEAST_DEAR_TRIALS: usize = 2 * BATCH;

/// A trial is not compared with the best before it has cost this share of it.
const GRACE: f64 = 1.0 / 24.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Trial {
    pub method: Method,
    /// `None` if it did not converge, or was given up.
    pub cost: Option<u64>,
    /// Its best g, in the user's own sign.
    pub bound: f64,
    iterations: u64,
    /// How far it was from its goal at the end, which ranks trials of the same cost.
    distance: f64,
    /// The least distance so far, each time that its cost first had one more binary digit.
    progress: Vec<f64>,
    /// Each parameter's place in its range, from 0 to 1.
    places: Vec<f64>,
}

/// When a trial is given up.
#[derive(Clone, Copy)]
struct Patience<'a> {
    limit: u64,
    /// A trial that it must keep up with.
    leader: Option<&'a Trial>,
}

#[derive(Debug, Clone)]
pub struct Search {
    problem: Arc<Problem>,
    settings: Settings,
    pub ranking: Ranking,
    /// With every default filled in.
    pub given: Method,
    pub parameters: Vec<&'static Parameter>,
}

impl Trial {
    /// Whether it converged, and was nearer its goal than another trial is that has now cost `spent`.
    fn is_ahead_of(&self, progress: &[f64], spent: u64) -> bool {
        let own = self.progress.get(progress.len().saturating_sub(1));
        self.cost.is_some_and(|cost| spent as f64 >= GRACE * cost as f64)
            && own.is_some_and(|own| Some(own) < progress.last())
    }

    pub fn rank(&self, other: &Self) -> std::cmp::Ordering {
        self.cost
            .unwrap_or(u64::MAX)
            .cmp(&other.cost.unwrap_or(u64::MAX))
            .then(self.distance.total_cmp(&other.distance))
    }
}

impl Search {
    /// It turns the parameters of the start and the rule, but for the seed, a target and those that are `held`.
    pub fn new(
        problem: &Arc<Problem>,
        method: &Method,
        settings: Settings,
        ranking: Ranking,
        held: &[String],
    ) -> Result<Self> {
        let held: Vec<&Parameter> = held.iter().map(|name| method.parameter(name)).collect::<Result<_>>()?;
        let of_start = if problem.setup.ray.is_some() { method.start.parameters() } else { &[] };
        let parameters: Vec<&Parameter> = of_start
            .iter()
            .chain(method.rule.parameters)
            .filter(|own| **own != SEED && own.range != Domain::LevelOrAuto && !held.contains(own))
            .collect();
        require!(!parameters.is_empty(), "{} has nothing to tune", method.name());
        require!(
            settings.has_a_goal() || ranking.by_bound,
            "with no tolerance and no accuracy no run converges, so there is nothing to tune for"
        );
        Ok(Self {
            problem: Arc::clone(problem),
            settings: settings.limited(),
            ranking,
            given: method.resolved(&problem.priors),
            parameters,
        })
    }

    /// Shows `report` each batch of trials, the method as it was given first. A cancellation just ends the search.
    pub fn run(&self, seed: u64, budget: &Budget, mut report: impl FnMut(&[Trial])) -> Vec<Trial> {
        let (mut search, mut elite) = (self.clone(), self.run_within_the_range(seed, budget, &mut report));
        let defaults = self
            .parameters
            .iter()
            .fold(self.given.clone(), |method, own| method.without(own))
            .resolved(&self.problem.priors);
        for moves in 0..MOST_MOVES {
            let Some(best) = elite.first().filter(|_| !budget.has_ended()) else { break };
            search.given = match best.cost {
                None if moves == 0 && !self.ranking.by_bound && defaults != self.given => defaults.clone(),
                _ if search.is_at_an_edge(best) => best.method.clone(),
                _ => break,
            };
            let further = search.run_within_the_range(seed, budget, &mut report);
            let gains = |new: &Trial| new.rank(best).is_lt() && (new.cost != best.cost || new.cost.is_none());
            if !further.first().is_some_and(gains) {
                break;
            }
            elite = further;
        }
        elite
    }

    fn run_within_the_range(&self, seed: u64, budget: &Budget, report: &mut impl FnMut(&[Trial])) -> Vec<Trial> {
        let mut random = Seeded::new(seed, 0);
        let middle = self.parameters.iter().map(|parameter| self.place_of_given(parameter)).collect();
        let mut elite: Vec<Trial> = self
            .try_out(self.given.clone(), middle, Patience { limit: u64::MAX, leader: None }, budget)
            .into_iter()
            .collect();
        report(&elite);
        let step_work = self.problem.outline.work as f64 + STEP_OVERHEAD;
        let is_dear = elite.iter().any(|given| given.iterations as f64 * step_work > DEAR * BUDGET);
        let least_trials = if is_dear { LEAST_DEAR_TRIALS } else { LEAST_TRIALS };
        let (mut count, mut work) = (0, 0.0);
        while !elite.is_empty() && count < MOST_TRIALS && (count < least_trials || work < BUDGET) {
            let share =
                (count as f64 / MOST_TRIALS as f64).max((work / BUDGET).min(count as f64 / least_trials as f64));
            if budget.reached("tuning", (1e3 * share) as u64, 1_000).is_err() {
                break;
            }
            let limit = elite[0].cost.map_or(u64::MAX, |best| (PATIENCE * best as f64) as u64 + 2);
            let patience = Patience { limit, leader: elite.first().filter(|_| is_dear) };
            let proposals: Vec<Vec<f64>> = (0..BATCH).map(|_| propose(&elite, share, &mut random)).collect();
            let try_one = |index: usize, budget: &Budget| {
                self.try_out(self.method_at(&proposals[index]), proposals[index].clone(), patience, budget)
            };
            let trials: Vec<Trial> = batch::each(BATCH, batch::workers_for(&self.problem), &budget.quiet(), try_one)
                .into_iter()
                .flatten()
                .collect();
            report(&trials);
            count += BATCH;
            work += trials.iter().map(|trial| (trial.iterations as f64 + START_OVERHEAD) * step_work).sum::<f64>();
            elite.extend(trials);
            elite.sort_by(Trial::rank);
            elite.dedup_by(|later, earlier| later.distance == earlier.distance && later.cost == earlier.cost);
            elite.truncate(ELITE);
        }
        elite
    }

    pub fn sense(&self) -> Sense {
        self.problem.outline.sense
    }

    /// Whether this trial has a scale near an end of the range that is searched.
    fn is_at_an_edge(&self, trial: &Trial) -> bool {
        self.parameters.iter().zip(&trial.places).any(|(parameter, place)| {
            matches!(parameter.range, Domain::Scale | Domain::ScaleOrZero | Domain::ScaleOrAuto)
                && !(0.03..=0.97).contains(place)
        })
    }

    fn try_out(&self, method: Method, places: Vec<f64>, patience: Patience<'_>, budget: &Budget) -> Result<Trial> {
        let plan = Plan::from(method.clone());
        let mut run = plan.begin(&self.problem, self.settings, None, budget);
        let cost = |run: &Run| self.ranking.measure.of(run.record()) as u64;
        let distance = |run: &Run| match () {
            () if self.ranking.by_bound => -run.bound(),
            () if self.settings.tolerance > 0.0 => run.record().gap,
            () => run.answer_error(),
        };
        let (mut progress, mut least) = (Vec::new(), f64::INFINITY);
        let mut keeps_up = |run: &Run| {
            let digits = (u64::BITS - cost(run).leading_zeros()) as usize;
            let mut is_behind = cost(run) >= patience.limit;
            if digits > progress.len() {
                least = least.min(distance(run));
                progress.resize(digits, least);
                is_behind |= patience.leader.is_some_and(|leader| leader.is_ahead_of(&progress, cost(run)));
            }
            if is_behind { Err(crate::Error::Cancelled) } else { Ok(()) }
        };
        _ = drive(&mut run, &plan, u64::MAX, &budget.quiet(), &mut keeps_up);
        budget.quiet().reached("tuning", 0, 1)?;

        let cost = (run.status() == Some(Status::Converged)).then(|| cost(&run));
        let bound = self.problem.outline.sense.apply(run.bound());
        Ok(Trial {
            method,
            cost,
            bound,
            iterations: run.record().iteration,
            distance: distance(&run),
            progress,
            places,
        })
    }

    fn method_at(&self, places: &[f64]) -> Method {
        self.parameters.iter().zip(places).fold(self.given.clone(), |method, (parameter, &place)| {
            let value = self.value_at(parameter, place);
            if parameter.range.contains(value) { method.with(parameter, value) } else { method }
        })
    }

    /// A scale goes a hundred times each way from the value that was given.
    fn value_at(&self, parameter: &Parameter, place: f64) -> f64 {
        let between = |low: f64, high: f64| low * libm::pow(high / low, place);
        let given = self.given.values.of(parameter);
        match parameter.range {
            Domain::ScaleOrAuto if given == 0.0 => round_to_digits(self.problem.priors.step * between(0.1, 1e3), 4),
            Domain::Scale | Domain::ScaleOrZero | Domain::ScaleOrAuto => {
                round_to_digits(given * between(0.01, 100.0), 4)
            }
            Domain::LevelOrAuto => given,
            Domain::Fraction | Domain::Chance => round_to_digits(0.01 + 0.98 * place, 3),
            Domain::Relaxation => round_to_digits(0.2 + 1.79 * place, 3),
            Domain::Decay => round_to_digits(1.0 - round_to_digits(0.99 * (1.0 - place).powi(3), 3), 12),
            Domain::Count { least, most } => {
                (between(1.0, (10.0 * given).max(50.0).min((most - least + 1) as f64)) - 1.0).round() + least as f64
            }
            Domain::Switch => place.round(),
        }
    }

    fn place_of_given(&self, parameter: &Parameter) -> f64 {
        let distance = |place: &f64| (self.value_at(parameter, *place) - self.given.values.of(parameter)).abs();
        (0..=100)
            .map(|hundredths| f64::from(hundredths) / 100.0)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(0.5)
    }
}

/// Fresh draws grow rarer as the `share` of the search that is done grows.
fn propose(elite: &[Trial], share: f64, random: &mut Seeded) -> Vec<f64> {
    let is_fresh = random.between(0.0, 1.0) < 0.3 * (1.0 - share);
    let parent = &elite[(random.between(0.0, 1.0).powi(2) * elite.len() as f64) as usize];
    let other = &elite[random.between(0.0, elite.len() as f64) as usize];
    let reach = libm::pow(10.0, random.between(-2.7, -0.3));
    // The difference of two good trials points along the valley that they lie in.
    let along = if random.between(0.0, 1.0) < 0.4 { random.between(-0.5, 1.5) } else { 0.0 };
    let coordinate = |(&own, &others): (&f64, &f64)| match random.between(0.0, 1.0) {
        draw if is_fresh => draw,
        draw if draw < 0.35 => own + along * (own - others),
        _ => own + along * (own - others) + reach * random.between(-1.0, 1.0),
    };
    parent.places.iter().zip(&other.places).map(coordinate).map(|place| place.clamp(0.0, 1.0)).collect()
}
