//! A run with what the screen needs of its past. A clone of it is a checkpoint.

use crate::diagnosis::symptoms::Symptoms;
use crate::lab::working::Sample;
use std::collections::VecDeque;

use super::context::Context;
use super::flags::FlagHistory;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::lab::curve::{Curve, Point};
use crate::lab::geometry::plane::{Cut, Spot};
use crate::run::Run;
use crate::run::drive::{Observer, drive, unobserved};
use crate::run::plan::Plan;
use crate::run::record::Record;
use crate::server::ledger::Round;

/// The path keeps every iterate at first, and then this many for each doubling of k.
const PATH_DENSITY: u64 = 128;
const RECENT_ROUNDS: usize = 20;
const MOST_NUMBERS_IN_A_TABLE: usize = 100;

#[derive(Debug, Clone)]
pub struct Playback {
    pub run: Run,
    pub past: Past,
}

#[derive(Debug, Clone, Default)]
pub struct Past {
    /// The record before this one, with the round that led on from it.
    pub previous: Option<(Record, Round)>,
    pub curve: Curve,
    /// It is kept only where it is always on the screen, below the bound.
    pub residuals: Curve,
    pub switches: Vec<Point>,
    pub flags: FlagHistory,
    pub path: Vec<Visit>,
    /// The rounds before this one, if the problem is small enough for a table of them.
    pub recent: VecDeque<Sample>,
    pub symptoms: Symptoms,
}

/// An iterate as the Geometry view sees it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Visit {
    pub spot: Spot,
    pub dual_value: f64,
    /// If its method keeps cuts.
    pub cut: Option<Cut>,
}

impl Visit {
    pub(super) fn of(run: &Run, context: &Context) -> Self {
        let cut = run.latest_cut().map(|slope| context.plane.cut(run.multipliers(), run.record().dual_value, slope));
        Self {
            cut,
            spot: context.plane.project(run.multipliers()),
            dual_value: context.problem.outline.sense.apply(run.record().dual_value),
        }
    }
}

impl Playback {
    pub(super) fn new(context: &Context, plan: &Plan) -> Self {
        let run = plan.begin(&context.problem, context.settings, context.transport.as_ref(), &context.budget);
        let mut playback = Self { run, past: Past::default() };
        // A host may have been lost before round 0.
        _ = drive(&mut playback.run, plan, 0, &context.budget, &mut unobserved);
        playback.past.remember(&playback.run, context);
        playback
    }

    pub fn iteration(&self) -> u64 {
        self.run.record().iteration
    }

    pub(super) fn play_to(&mut self, target: u64, context: &Context, plan: &Plan, budget: &Budget) -> Result<()> {
        drive(&mut self.run, plan, target, budget, &mut Recorder { past: &mut self.past, context, plan }).map(drop)
    }

    /// A switch changes only the step from this record, so it can be made after the record was remembered.
    pub fn switch_if_due(&mut self, plan: &Plan) {
        let here = self.iteration();
        self.past.switches.pop_if(|mark| mark.iteration == here);
        if plan.switch_if_due(&mut self.run) {
            self.past.mark_a_switch(&self.run);
        }
    }
}

struct Recorder<'a> {
    past: &'a mut Past,
    context: &'a Context,
    plan: &'a Plan,
}

impl Observer for Recorder<'_> {
    fn leave(&mut self, run: &Run) {
        self.past.previous = Some((*run.record(), run.next_round()));
        self.past.keep_for_the_table(run);
        self.past.symptoms.observe(run);
    }

    fn arrive(&mut self, run: &Run) -> Result<()> {
        if self.plan.switch_at(run.record().iteration).is_some() {
            self.past.mark_a_switch(run);
        }
        self.past.remember(run, self.context);
        Ok(())
    }
}

impl Past {
    fn mark_a_switch(&mut self, run: &Run) {
        self.switches.push(Point { value: run.height(), ..Point::from(run.record()) });
        self.symptoms = Symptoms::default();
    }

    fn keep_for_the_table(&mut self, run: &Run) {
        if run.latest_answers().len() + run.multipliers().len() <= MOST_NUMBERS_IN_A_TABLE {
            let oldest = if self.recent.len() >= RECENT_ROUNDS { self.recent.pop_front() } else { None };
            let mut sample = oldest.unwrap_or_else(|| Sample::of(run));
            sample.retake(run);
            self.recent.push_back(sample);
        }
    }

    fn remember(&mut self, run: &Run, context: &Context) {
        let record = run.record();
        self.curve.push(record, run.height());
        if context.problem.criterion.goes_by_the_bound() && run.has_answered() {
            self.residuals.push(record, record.residual);
        }
        self.flags.push(run, context.problem.agent_count());
        let stride = (record.iteration / PATH_DENSITY).checked_ilog2().unwrap_or(0);
        if record.iteration.trailing_zeros() >= stride {
            self.path.push(Visit::of(run, context));
        }
    }
}
