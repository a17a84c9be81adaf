//! The experiments of the paper's Figures 5 to 8, run afresh.

use std::path::Path;

use super::batch;
use super::curve::Curve;
use super::finished::{self, Finished};
use super::recipe::{Loaded, Recipe};
use crate::base::budget::Budget;
use crate::base::error::{Result, bad_input};
use crate::input::options::Overrides;
use crate::input::presets::Preset;
use crate::run::Run;
use crate::run::plan::Plan;
use crate::run::record::Settings;
use crate::run::snapshot::Snapshot;
use crate::server::method::Method;
use crate::server::rule::RuleInfo;
use crate::server::rules::RULES;
use crate::server::start::{SEED, Start};

/// `sphere` runs on the seeds from 1 to this, for every rule and problem alike.
pub const SEEDS: u64 = super::saving::SEEDS;

struct Design {
    figure: u8,
    preset: &'static str,
    /// The preset, and its number of agents, that stands in without the real estate file.
    stand_in: Option<(&'static str, usize)>,
}

const DESIGNS: [Design; 8] = [
    Design { figure: 5, preset: "quad-4x3", stand_in: None },
    Design { figure: 5, preset: "quad-4x10", stand_in: None },
    Design { figure: 6, preset: "scalar-3", stand_in: None },
    Design { figure: 6, preset: "scalar-5", stand_in: None },
    Design { figure: 7, preset: "estate-3-interior", stand_in: Some(("wine-interior", 3)) },
    Design { figure: 7, preset: "estate-6-interior", stand_in: Some(("wine-interior", 6)) },
    Design { figure: 8, preset: "estate-3-boundary", stand_in: Some(("wine-boundary", 3)) },
    Design { figure: 8, preset: "estate-6-boundary", stand_in: Some(("wine-boundary", 6)) },
];

/// A row of Table I, where b* = flag_bits + reals·b.
#[derive(Debug, Clone, Copy)]
pub struct Published {
    pub preset: &'static str,
    pub method: &'static str,
    /// `None` for a run that had not finished at k = 1000, whose bits are those of 1000 rounds.
    pub iterations: Option<u64>,
    pub walked: Option<u64>,
    pub flag_bits: u64,
    pub reals: u64,
}

const fn row(
    preset: &'static str,
    method: &'static str,
    iterations: Option<u64>,
    walked: Option<u64>,
    flag_bits: u64,
    reals: u64,
) -> Published {
    Published { preset, method, iterations, walked, flag_bits, reals }
}

pub const PUBLISHED: [Published; 8] = [
    row("quad-4x10", "fgor+step-decay", Some(115), Some(21), 105, 6_580),
    row("quad-4x10", "sphere+step-decay", Some(421), None, 0, 29_470),
    row("quad-4x10", "fgor+adgd", Some(61), Some(5), 25, 3_920),
    row("quad-4x10", "sphere+adgd", Some(183), None, 0, 12_810),
    row("estate-6-boundary", "fgor+step-decay", Some(451), Some(49), 343, 30_954),
    row("estate-6-boundary", "sphere+step-decay", None, None, 0, 77_000),
    row("estate-6-boundary", "fgor+adgd", Some(57), Some(25), 175, 2_464),
    row("estate-6-boundary", "sphere+adgd", None, None, 0, 77_000),
];

pub struct Paper {
    pub experiments: Vec<Experiment>,
    pub settings: Settings,
    pub notes: Vec<String>,
}

pub struct Experiment {
    pub figure: u8,
    pub loaded: Loaded,
    pub trials: Vec<Trial>,
}

/// One start with one rule: a single run, or one for each seed.
pub struct Trial {
    pub method: Method,
    pub runs: Vec<Snapshot>,
    pub published: Option<Published>,
}

#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub struct Spread {
    pub mean: f64,
    pub least: f64,
    pub most: f64,
}

/// How two starts fare over the pairs of problem and rule in which both always converge.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub struct Duel {
    pub pairs: usize,
    pub wins: usize,
    /// The geometric mean of the first's bits over the second's.
    pub bits_ratio: f64,
    pub iterations_ratio: f64,
}

impl Trial {
    pub fn is_from_paper(&self) -> bool {
        self.method.start.is_from_paper() && self.method.rule.is_from_paper()
    }

    pub fn converged(&self) -> usize {
        self.runs.iter().filter(|run| run.converged()).count()
    }

    /// A run that did not converge counts where it stopped.
    pub fn spread(&self, of: impl Fn(&Snapshot) -> u64) -> Spread {
        let values = || self.runs.iter().map(|run| of(run) as f64);
        Spread {
            mean: values().sum::<f64>() / self.runs.len() as f64,
            least: values().fold(f64::INFINITY, f64::min),
            most: values().fold(0.0, f64::max),
        }
    }
}

impl Paper {
    pub fn run(data: Option<&Path>, settings: Settings, budget: &Budget) -> Result<Self> {
        let mut notes = Vec::new();
        let mut experiments: Vec<Experiment> = DESIGNS
            .iter()
            .map(|design| design.set_up(data, &mut notes, &Budget::unlimited()))
            .collect::<Result<_>>()?;
        notes.dedup();
        let seeds = |method: &Method| if method.start == Start::Sphere { SEEDS } else { 1 };
        let seeded = |method: &Method, seed: u64| {
            if method.start == Start::Sphere { method.with(&SEED, seed as f64) } else { method.clone() }
        };
        let mut work = Vec::new();
        for Experiment { loaded, trials, .. } in &experiments {
            for Trial { method, .. } in trials {
                work.extend((1..=seeds(method)).map(|seed| (loaded, Plan::from(seeded(method, seed)))));
            }
        }
        let run = |index: usize, budget: &Budget| finished::outcome(work[index].0, &work[index].1, settings, budget);
        let begun = batch::each(work.len(), rayon::current_num_threads(), budget, run);
        // The tables need every run, so one that the budget has left out is reported at k = 0.
        let all = begun.into_iter().enumerate().map(|(index, done)| done.map_or_else(|| run(index, budget), Ok));
        let mut outcomes = all.collect::<Result<Vec<_>>>()?.into_iter();
        for trial in experiments.iter_mut().flat_map(|experiment| &mut experiment.trials) {
            trial.runs = outcomes.by_ref().take(seeds(&trial.method) as usize).collect();
        }
        Ok(Self { experiments, settings, notes })
    }

    /// Over the paper's six rules.
    pub fn duel(&self, first: Start, second: Start) -> Duel {
        let rules = || RULES.iter().filter(|rule| rule.is_from_paper());
        let pairs = self.experiments.iter().flat_map(|experiment| {
            rules().filter_map(|rule| experiment.finished(first, rule).zip(experiment.finished(second, rule)))
        });
        let ratios = |of: fn(&Snapshot) -> u64| {
            pairs.clone().map(move |(first, second)| first.spread(of).mean.max(1.0) / second.spread(of).mean.max(1.0))
        };
        let count = pairs.clone().count();
        let mean = |of| (ratios(of).map(f64::ln).sum::<f64>() / count as f64).exp();
        let wins = ratios(|run| run.record.bits).filter(|ratio| *ratio < 1.0).count();
        Duel {
            pairs: count,
            wins,
            bits_ratio: mean(|run| run.record.bits),
            iterations_ratio: mean(|run| run.record.iteration),
        }
    }
}

fn median(mut runs: Vec<&Snapshot>) -> &Snapshot {
    runs.sort_by_key(|run| run.record.iteration);
    runs[runs.len() / 2]
}

impl Experiment {
    /// Each rule from `fgor`, and from `sphere` with its median seed. `reach` rounds a number of iterations up.
    pub fn curves(&self, settings: Settings, reach: impl Fn(f64) -> u64) -> Result<Vec<Finished>> {
        let is_shown =
            |trial: &&Trial| trial.is_from_paper() && matches!(trial.method.start, Start::Fgor | Start::Sphere);
        let outcomes: Vec<&Snapshot> =
            self.trials.iter().filter(is_shown).map(|trial| median(trial.runs.iter().collect())).collect();
        // The slowest runs leave at the right, or they would squeeze the rest against the axis.
        let reach = reach(2.5 * median(outcomes.clone()).record.iteration as f64);
        let mut curves = Vec::new();
        for outcome in outcomes {
            let max_iterations = Some(reach.min(outcome.record.iteration));
            let mut curve = Curve::default();
            let mut draw = |run: &Run| {
                curve.push(run.record(), run.height());
                Ok(())
            };
            outcome.plan.play(
                &self.loaded.problem,
                Settings { max_iterations, ..settings },
                None,
                &Budget::unlimited(),
                &mut draw,
            )?;
            curves.push(Finished::new(outcome.clone(), vec![curve]));
        }
        Ok(curves)
    }

    /// The preset, and the option that a stand-in needs.
    pub fn name(&self) -> String {
        let recipe = &self.loaded.recipe;
        recipe.overrides.agents.map_or(recipe.name.clone(), |agents| format!("{} --agents {agents}", recipe.name))
    }

    fn finished(&self, start: Start, rule: &RuleInfo) -> Option<&Trial> {
        self.trials.iter().find(|trial| {
            trial.method.start == start && trial.method.rule == rule && trial.converged() == trial.runs.len()
        })
    }
}

impl Design {
    fn set_up(&self, data: Option<&Path>, notes: &mut Vec<String>, budget: &Budget) -> Result<Experiment> {
        let (name, overrides) = match self.stand_in {
            Some((wine, agents)) if data.is_none() && !crate::input::has_estate_data() => {
                notes.push("the real estate file was not found, so Figures 7 and 8 run on the wine data; `fgor run estate-6-interior` says how to get it".into());
                (wine, Overrides { agents: Some(agents), ..Overrides::default() })
            }
            Some(_) => (self.preset, Overrides { data: data.map(Path::to_owned), ..Overrides::default() }),
            None => (self.preset, Overrides::default()),
        };
        let preset = Preset::named(name).ok_or_else(|| bad_input!("there is no preset {name}"))?;
        let trial = |method: Method| {
            let published = PUBLISHED.iter().find(|row| row.preset == name && row.method == method.name()).copied();
            Trial { method, runs: Vec::new(), published }
        };
        let starts = |rule: &RuleInfo| -> &[Start] {
            if rule.is_from_paper() {
                &[Start::Fgor, Start::Ray, Start::Sphere, Start::Zero, Start::Jump]
            } else {
                &[Start::Fgor, Start::Zero, Start::Jump]
            }
        };
        let trials = RULES
            .iter()
            .flat_map(|rule| starts(rule).iter().map(|&start| Method::new(start, rule)))
            .map(trial)
            .collect();
        Ok(Experiment { figure: self.figure, loaded: Recipe::from(preset).with(&overrides).build(budget)?, trials })
    }
}
