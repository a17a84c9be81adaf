//! Races candidates over the instances, as irace does (López-Ibáñez and others, 2016).
//!
//! Each heat draws new candidates near the best so far, and tries them on one instance. The better half go on to twice
//! as many, unless they are clearly behind the leader. Only one that has been tried on all can take the lead.

use std::collections::HashSet;

use super::Search;
use super::score::{Goal, Outcome, Yardstick};
use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::lab::batch;
use crate::run::Run;
use crate::run::drive::drive;
use crate::run::plan::Plan;
use crate::run::record::Status;
use crate::server::method::Method;

const HEAT: usize = 8;
const PARENTS: usize = 5;
/// After one instance, a candidate whose cost is over the leader's by this logarithm is clearly behind.
const CLEARLY_BEHIND: f64 = 0.5;
/// A run is given up once it costs this many times the leader's. With one instance, it need only fall behind.
const PATIENCE: f64 = 2.0;
const PATIENCE_ON_ONE: f64 = 1.1;

#[derive(Debug, Clone)]
pub struct Candidate {
    pub method: Method,
    space: usize,
    places: Vec<f64>,
    /// For each instance that it has been tried on.
    pub outcomes: Vec<Option<Outcome>>,
}

/// One run to make.
#[derive(Clone, Copy)]
pub struct Entry {
    pub candidate: usize,
    pub instance: usize,
}

pub struct Race<'a> {
    search: &'a Search,
    budget: &'a Budget,
    random: Seeded,
    /// The given method is the first.
    pub candidates: Vec<Candidate>,
    tried: HashSet<String>,
    pub leader: usize,
    pub goal: Goal,
    /// The best bound that is known of each instance.
    tops: Vec<f64>,
    /// The calls that it has made, and those that it may still make.
    pub calls: u64,
    pub calls_left: u64,
    heats: usize,
}

impl<'a> Race<'a> {
    pub fn new(search: &'a Search, budget: &'a Budget) -> Self {
        let optimum = |instance: &crate::lab::family::Instance| {
            instance.loaded.problem.known_optimum().map_or(f64::NEG_INFINITY, |optimum| optimum.value)
        };
        let mut race = Self {
            search,
            budget,
            random: Seeded::new(search.seed, 0),
            candidates: Vec::new(),
            tried: HashSet::new(),
            leader: 0,
            goal: Goal::Converge(search.ranking.measure),
            tops: search.instances.iter().map(optimum).collect(),
            calls: 0,
            calls_left: search.calls.unwrap_or(u64::MAX),
            heats: 0,
        };
        race.enter(0, search.spaces[0].method.clone());
        race
    }

    /// `None` if the same has been entered before.
    fn enter(&mut self, space: usize, method: Method) -> Option<usize> {
        let problem = &self.search.instances[0].loaded.problem;
        let places = self.search.spaces[space].places_of(&method, problem);
        self.enter_at(space, method, places)
    }

    fn enter_at(&mut self, space: usize, method: Method, places: Vec<f64>) -> Option<usize> {
        let is_new = self.tried.insert(method.resolved(&self.search.instances[0].loaded.problem.priors).to_string());
        is_new.then(|| {
            self.candidates.push(Candidate {
                method,
                space,
                places,
                outcomes: vec![None; self.search.instances.len()],
            });
            self.candidates.len() - 1
        })
    }

    pub fn yardstick(&self, instance: usize) -> Option<Yardstick> {
        Some(Yardstick { given: self.candidates[0].outcomes[instance]?, top: self.tops[instance] })
    }

    fn loss(&self, candidate: usize, instance: usize) -> Option<f64> {
        Some(self.yardstick(instance)?.loss(self.candidates[candidate].outcomes[instance].as_ref()?, self.goal))
    }

    /// By how much one's loss is above the other's, on each of these instances that both have been tried on.
    pub fn differences(&self, one: usize, other: usize, instances: &[usize]) -> Vec<f64> {
        instances.iter().filter_map(|&instance| Some(self.loss(one, instance)? - self.loss(other, instance)?)).collect()
    }

    /// The mean of those against the leader, plus so many times the doubt that few instances leave.
    fn lag(&self, candidate: usize, doubts: f64) -> f64 {
        let differences = self.differences(candidate, self.leader, &self.search.fitted);
        let count = differences.len() as f64;
        let untried = 1.0 - count / self.search.fitted.len() as f64;
        if differences.is_empty() {
            f64::INFINITY
        } else {
            differences.iter().sum::<f64>() / count + doubts * CLEARLY_BEHIND * (untried / count).sqrt()
        }
    }

    /// The best first. One that has been tried on few instances must be further ahead.
    pub fn ranked(&self, count: usize) -> Vec<usize> {
        let mut lags: Vec<(f64, usize)> =
            (0..self.candidates.len()).map(|candidate| (self.lag(candidate, 1.0), candidate)).collect();
        lags.retain(|(lag, candidate)| lag.is_finite() && *candidate != self.leader);
        lags.sort_by(|(one, _), (other, _)| one.total_cmp(other));
        [self.leader].into_iter().chain(lags.into_iter().map(|(_, candidate)| candidate)).take(count).collect()
    }

    /// The calls that a run on this instance is likely to take.
    pub fn usual_calls(&self, instance: usize) -> u64 {
        let known = self.candidates[self.leader].outcomes[instance].or(self.candidates[0].outcomes[instance]);
        1 + known.filter(|_| self.goal != Goal::Bound).map_or(self.search.most_rounds(), |outcome| outcome.rounds)
    }

    /// Each run has its own share of the calls, so the result is the same with any number of workers.
    pub fn play(&mut self, entries: &[Entry]) {
        let share = self.calls_left / entries.len().max(1) as u64;
        let played = batch::each(entries.len(), self.search.workers, &self.budget.quiet(), |index, budget| {
            let Entry { candidate, instance } = entries[index];
            Ok(self.try_out(&self.candidates[candidate].method, instance, self.cost_limit(instance), share, budget))
        });
        for (entry, outcome) in entries.iter().zip(played) {
            let Some(outcome) = outcome.flatten() else { continue };
            self.charge(entry.instance, &outcome);
            // Of the given method, even a part of a run is something to report.
            if !outcome.is_cut_short || entry.candidate == 0 {
                self.candidates[entry.candidate].outcomes[entry.instance] = Some(outcome);
            }
        }
    }

    /// A run that only makes the best known bound better.
    pub fn play_for_its_bound(&mut self, method: &Method, instance: usize, calls: u64) {
        if let Some(outcome) = self.try_out(method, instance, f64::INFINITY, calls.min(self.calls_left), self.budget) {
            self.charge(instance, &outcome);
        }
    }

    fn charge(&mut self, instance: usize, outcome: &Outcome) {
        self.calls += outcome.rounds + 1;
        self.calls_left = self.calls_left.saturating_sub(outcome.rounds + 1);
        self.tops[instance] = self.tops[instance].max(outcome.bound);
    }

    fn cost_limit(&self, instance: usize) -> f64 {
        let patience = if self.search.fitted.len() == 1 { PATIENCE_ON_ONE } else { PATIENCE };
        match self.candidates[self.leader].outcomes[instance] {
            Some(leader) if leader.has_converged && self.goal != Goal::Bound => {
                patience * leader.cost * (1.0 + 2.0 / (leader.rounds + 1) as f64)
            }
            _ => f64::INFINITY,
        }
    }

    fn try_out(
        &self,
        method: &Method,
        instance: usize,
        cost_limit: f64,
        calls: u64,
        budget: &Budget,
    ) -> Option<Outcome> {
        let budget = budget.quiet().with_calls(calls);
        if budget.has_ended() || !budget.spend_a_call() {
            return None;
        }
        let (plan, measure) = (Plan::from(method.clone()), self.search.ranking.measure);
        let mut run = plan.begin(&self.search.instances[instance].loaded.problem, self.search.settings, None, &budget);
        let mut keeps_up =
            |run: &Run| if measure.of(run.record()) > cost_limit { Err(crate::Error::Cancelled) } else { Ok(()) };
        let ended = drive(&mut run, &plan, u64::MAX, &budget, &mut keeps_up);
        let is_cut_short = matches!(ended, Ok(Some(_)))
            || matches!(run.status(), Some(Status::Stopped | Status::TimeLimit | Status::ProgramFailed));
        Some(Outcome::of(&run, measure, self.search.settings.tolerance > 0.0, is_cut_short))
    }

    /// `progress` is the share of the search that is done. Returns false once the calls cannot pay for another heat.
    pub fn run_a_heat(&mut self, progress: f64) -> bool {
        let mut order = self.search.fitted.clone();
        let first = self.heats % order.len();
        order.rotate_left(first);
        let usual = order.iter().map(|&instance| self.usual_calls(instance)).sum::<u64>().div_ceil(order.len() as u64);
        // One candidate must get to the end, and each other takes about two runs.
        let Some(spare_runs) = (self.calls_left / usual).checked_sub(order.len() as u64) else { return false };
        let mut alive = self.draw((1 + spare_runs / 2).min(HEAT as u64) as usize, progress);
        self.heats += 1;
        let mut done = 0;
        while !alive.is_empty() && done < order.len() && !self.budget.has_ended() {
            let next = if 3 * done >= order.len() { order.len() } else { (2 * done).max(1) };
            let affordable = self.calls_left / (usual * (next - done) as u64);
            alive.truncate(affordable.clamp(1, HEAT as u64) as usize);
            let entries = alive
                .iter()
                .flat_map(|&candidate| order[done..next].iter().map(move |&instance| Entry { candidate, instance }));
            self.play(&Vec::from_iter(entries));
            done = next;
            let half = alive.len().div_ceil(2);
            alive.retain(|&candidate| {
                self.differences(candidate, self.leader, &order).len() == done && self.lag(candidate, -1.0) < 0.0
            });
            alive.sort_by(|&one, &other| self.lag(one, 0.0).total_cmp(&self.lag(other, 0.0)));
            alive.truncate(half);
        }
        if let Some(&winner) = alive.first().filter(|_| done == order.len()) {
            self.leader = winner;
        }
        true
    }

    fn draw(&mut self, count: usize, progress: f64) -> Vec<usize> {
        let spaces = &self.search.spaces;
        let mut drawn = Vec::new();
        // The other methods as they were given, and all on their defaults, go first.
        for (place, space) in spaces.iter().enumerate() {
            for method in [space.method.clone(), space.with_defaults()] {
                if drawn.len() < count {
                    drawn.extend(self.enter(place, method));
                }
            }
        }
        let parents = self.ranked(PARENTS);
        for attempt in 0..4 * count {
            if drawn.len() < count {
                let (space, mut places) = if attempt == 0 && parents.len() > 2 {
                    self.between(&parents)
                } else {
                    self.near(&parents, progress)
                };
                spaces[space].confine(&mut places);
                drawn.extend(self.enter_at(space, spaces[space].method_at(&places), places));
            }
        }
        drawn
    }

    /// The mean of the best, in which each one's luck cancels.
    fn between(&self, parents: &[usize]) -> (usize, Vec<f64>) {
        let leader = &self.candidates[self.leader];
        let kin: Vec<&Candidate> = parents
            .iter()
            .map(|&parent| &self.candidates[parent])
            .filter(|parent| parent.space == leader.space)
            .collect();
        let mean = |index: usize| kin.iter().map(|parent| parent.places[index]).sum::<f64>() / kin.len() as f64;
        (leader.space, (0..leader.places.len()).map(mean).collect())
    }

    /// Draws from afar grow rarer as the search goes on, and fine changes come only once there have been many trials.
    fn near(&mut self, parents: &[usize], progress: f64) -> (usize, Vec<f64>) {
        let random = &mut self.random;
        let pick = |share: f64| &self.candidates[parents[(share * parents.len() as f64) as usize]];
        let (parent, other) = (pick(random.between(0.0, 1.0).powi(2)), pick(random.between(0.0, 1.0)));
        if self.heats == 0 || random.between(0.0, 1.0) < 0.25 * (1.0 - progress) {
            let space = random.between(0.0, self.search.spaces.len() as f64) as usize;
            let place = |parameter: &&crate::server::parameter::Parameter| {
                if parameter.has_units() && self.heats < 3 {
                    random.between(0.3, 0.7)
                } else {
                    random.between(0.0, 1.0)
                }
            };
            return (space, self.search.spaces[space].parameters.iter().map(place).collect());
        }
        let finest = (-1.0 - libm::log10(1.0 + self.candidates.len() as f64 / 40.0)).max(-2.7);
        let reach = libm::pow(10.0, random.between(finest, -0.5));
        // The difference of two good candidates points along the valley that they lie in.
        let along =
            if other.space == parent.space && random.between(0.0, 1.0) < 0.3 { random.between(-0.5, 1.0) } else { 0.0 };
        let moved = |(index, place): (usize, &f64)| {
            let valley = along * (place - other.places.get(index).unwrap_or(place));
            place + valley + reach * random.between(-1.0, 1.0)
        };
        (parent.space, parent.places.iter().enumerate().map(moved).collect())
    }
}
