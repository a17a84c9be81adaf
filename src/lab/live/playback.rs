//! A run with what the screen needs of its past. A clone of it is a checkpoint.

use crate::diagnosis::symptoms::Symptoms;
use crate::lab::working::Sample;
use std::collections::VecDeque;

use super::context::Context;
use super::flags::FlagHistory;
use crate::base::budget::Interrupt;
use crate::lab::curve::{Curve, Point};
use crate::lab::geometry::plane::{Cut, Spot};
use crate::run::Run;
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
        let mut playback = Self {
            run: plan.begin(&context.problem, context.settings, context.transport.as_ref(), Interrupt::default()),
            previous: None,
            curve: Curve::default(),
            residuals: Curve::default(),
            switches: Vec::new(),
            flags: FlagHistory::default(),
            path: Vec::new(),
            recent: VecDeque::new(),
            symptoms: Symptoms::default(),
        };
        playback.remember(context);
        playback
    }

    pub fn iteration(&self) -> u64 {
        self.run.record().iteration
    }

    fn here(&self) -> Point {
        Point { value: self.run.height(), ..Point::from(self.run.record()) }
    }

    pub(super) fn step(&mut self, context: &Context, plan: &Plan) {
        self.previous = Some((*self.run.record(), self.run.next_round()));
        self.keep_for_the_table();
        // A switch can still be made at this record, so it is looked at only once the run leaves it.
        self.symptoms.observe(&self.run);
        plan.advance(&mut self.run);
        self.switches.extend(plan.switch_at(self.iteration()).map(|_| self.here()));
        if plan.switch_at(self.iteration()).is_some() {
            self.symptoms = Symptoms::default();
        }
        self.remember(context);
    }

    /// A switch changes only the step from this record, so it can be made after the record was remembered.
    pub fn switch_if_due(&mut self, plan: &Plan) {
        let here = self.here();
        self.switches.pop_if(|mark| *mark == here);
        if plan.switch_if_due(&mut self.run) {
            self.switches.push(here);
            self.symptoms = Symptoms::default();
        }
    }

    fn keep_for_the_table(&mut self) {
        if self.run.latest_answers().len() + self.run.multipliers().len() <= MOST_NUMBERS_IN_A_TABLE {
            let oldest = if self.recent.len() >= RECENT_ROUNDS { self.recent.pop_front() } else { None };
            let mut sample = oldest.unwrap_or_else(|| Sample::of(&self.run));
            sample.retake(&self.run);
            self.recent.push_back(sample);
        }
    }

    fn remember(&mut self, context: &Context) {
        self.curve.push(self.run.record(), self.run.height());
        if context.problem.criterion.goes_by_the_bound() {
            self.residuals.push(self.run.record(), self.run.record().residual);
        }
        self.flags.push(&self.run, context.problem.agent_count());
        let stride = (self.iteration() / PATH_DENSITY).checked_ilog2().unwrap_or(0);
        if self.iteration().trailing_zeros() >= stride {
            self.path.push(Visit::of(&self.run, context));
        }
    }
}
