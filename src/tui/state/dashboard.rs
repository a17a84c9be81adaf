//! The runs of one problem, and the position and pace at which they are shown.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::editor::Editor;
use super::studies::Studies;
use super::{Answer, moved};
use crate::base::error::{Result, bad_input, require};
use crate::lab::live::shown::ShownRun;
use crate::lab::live::{Request, Theatre};
use crate::lab::scene::{Entry, MOST_RUNS, Scene, View};
use crate::report::labels;
use crate::solver::method::Method;
use crate::solver::plan::Plan;
use crate::solver::record::{Phase, Status};
use crate::solver::rules::RuleInfo;
use crate::tui::jobs::{Jobs, Lane};

pub const UNLIMITED: u32 = 0;
const SPEEDS: [u32; 10] = [1, 2, 5, 10, 20, 50, 100, 1_000, 10_000, UNLIMITED];
const DEFAULT_SPEED: u32 = 10;
/// Faster speeds take several steps to a tick.
const SHORTEST_TICK: Duration = Duration::from_millis(20);

/// The runs as the worker last showed them.
pub struct Shown {
    pub position: u64,
    pub runs: Vec<ShownRun>,
    pub labels: Vec<String>,
    took: Duration,
}

pub struct Dashboard {
    pub scene: Scene,
    pub shown: Option<Shown>,
    /// What the user wants. Runs that have all ended stand still all the same.
    pub playing: bool,
    /// Where to pause by itself.
    pub stop_at: Option<u64>,
    pub studies: Studies,
    theatre: Arc<Mutex<Theatre>>,
    asked: Option<Request>,
    last_tick: Instant,
    /// Steps to a tick at unlimited speed.
    stride: u64,
    /// The position before a tick that the screen has not caught up with.
    before_tick: Option<u64>,
}

impl Dashboard {
    pub fn new(scene: Scene) -> Self {
        let (shown, playing, stop_at, studies, theatre, asked, before_tick) = Default::default();
        Self {
            scene,
            shown,
            playing,
            stop_at,
            studies,
            theatre,
            asked,
            last_tick: Instant::now(),
            stride: 1,
            before_tick,
        }
    }

    pub fn position(&self) -> u64 {
        self.scene.viewpoint.position
    }

    pub fn speed(&self) -> u32 {
        self.scene.viewpoint.speed.unwrap_or(DEFAULT_SPEED)
    }

    pub fn focused(&self) -> &Entry {
        &self.scene.entries[self.scene.viewpoint.focus]
    }

    pub fn focused_method(&self) -> &Method {
        self.focused().plan.method_at(self.position())
    }

    pub fn focused_run(&self) -> Option<&ShownRun> {
        let runs = &self.shown.as_ref()?.runs;
        runs.get(self.scene.viewpoint.focus).or(runs.last())
    }

    /// Whether every run has ended by the position shown.
    pub fn has_ended(&self) -> bool {
        let is_over = |entry: &Entry| self.end_of(&entry.plan).is_some_and(|(end, _)| end <= self.position());
        self.scene.entries.iter().all(is_over)
    }

    /// Where and why a plan ends, if the screen has seen it end.
    pub fn end_of(&self, plan: &Plan) -> Option<(u64, Status)> {
        let run = self.shown.as_ref()?.runs.iter().find(|run| run.plan == *plan)?;
        Some((run.record.iteration, run.status?)).filter(|(end, _)| *end <= self.position())
    }

    pub fn is_rewound(&self) -> bool {
        self.position() < self.focused().reached
    }

    pub(super) fn ask(&mut self, jobs: &mut Jobs) {
        let position = self.position();
        let ahead = |entry: &Entry| Entry {
            reached: if entry.reached > position { entry.reached } else { 0 },
            ..entry.clone()
        };
        let (problem, entries) =
            (Arc::clone(&self.scene.loaded.problem), self.scene.entries.iter().map(ahead).collect());
        let request = Request { problem, settings: self.scene.settings, entries, position };
        if self.asked.as_ref() != Some(&request) {
            self.asked = Some(request.clone());
            let theatre = Arc::clone(&self.theatre);
            jobs.start(Lane::Live, move |reporter| {
                let runs = theatre.lock().unwrap_or_else(PoisonError::into_inner).show(&request, reporter)?;
                let labels = labels::runs(runs.iter().map(|run| &run.plan), &request.problem);
                Ok(Answer::Shown(Shown { position, runs, labels, took: reporter.elapsed() }))
            });
        }
        let varied = if self.scene.viewpoint.view == View::Sweep { self.varied() } else { Vec::new() };
        self.studies.ask(&self.scene, &varied, jobs);
    }

    pub(super) fn take(&mut self, mut shown: Shown) {
        for (entry, run) in self.scene.entries.iter_mut().zip(&shown.runs) {
            let furthest = run.future.last().map_or(0, |point| point.iteration);
            entry.reached = run.record.iteration.max(furthest);
        }
        shown.position = shown.runs.iter().map(|run| run.record.iteration).max().unwrap_or(0);
        self.scene.viewpoint.position = shown.position;
        if self.before_tick.take().is_some() && self.speed() == UNLIMITED {
            self.stride =
                if shown.took < SHORTEST_TICK { self.stride.saturating_mul(2) } else { (self.stride * 3 / 4).max(1) };
        }
        if self.stop_at.take_if(|stop| *stop <= shown.position).is_some() {
            self.playing = false;
        }
        self.shown = Some(shown);
    }

    fn tick_length(&self) -> Duration {
        Duration::from_secs(1).checked_div(self.speed()).map_or(Duration::ZERO, |length| length.max(SHORTEST_TICK))
    }

    pub(super) fn next_tick(&self) -> Option<Instant> {
        (self.playing && !self.has_ended()).then(|| self.last_tick + self.tick_length())
    }

    pub(super) fn tick(&mut self, now: Instant) {
        let length = self.tick_length();
        let steps = if self.speed() == UNLIMITED {
            self.stride
        } else {
            (f64::from(self.speed()) * length.as_secs_f64()).round() as u64
        };
        // A late tick does not shift the beat, and missed ones are not made up.
        self.last_tick = Some(self.last_tick + length).filter(|due| now < *due + length).unwrap_or(now);
        self.before_tick = Some(self.position());
        self.scene.viewpoint.position = self.position().saturating_add(steps).min(self.stop_at.unwrap_or(u64::MAX));
    }

    /// Calls back a tick that is not on the screen yet, so that a key acts on what the user sees.
    pub(super) fn settle(&mut self) {
        self.scene.viewpoint.position = self.before_tick.take().unwrap_or(self.position());
    }

    pub(super) fn run_or_pause(&mut self) -> Result<()> {
        self.settle();
        require!(!self.has_ended(), "Every run has ended. 0 restarts them, and ← steps back.");
        (self.playing, self.last_tick) = (!self.playing, Instant::now());
        Ok(())
    }

    pub(super) fn step(&mut self, by: i64) {
        self.settle();
        (self.playing, self.stop_at) = (false, None);
        if by < 0 || !self.has_ended() {
            let position = self.position().saturating_add_signed(by);
            self.scene.viewpoint.position = position;
            if by > 0 {
                // Keys can outrun the worker, which then cuts this back to where each run ends.
                self.scene.entries.iter_mut().for_each(|entry| entry.reached = entry.reached.max(position));
            }
        }
    }

    pub(super) fn change_speed(&mut self, by: isize) {
        let place = SPEEDS.iter().position(|speed| *speed == self.speed()).unwrap_or(3);
        (self.scene.viewpoint.speed, self.stride) = (Some(SPEEDS[moved(place, by, SPEEDS.len())]), 1);
    }

    pub(super) fn restart(&mut self) {
        (self.scene.viewpoint.position, self.before_tick, self.last_tick, self.stride) = (0, None, Instant::now(), 1);
        self.scene.entries.iter_mut().for_each(|entry| entry.reached = 0);
    }

    pub(super) fn move_focus(&mut self, by: isize) {
        let focus = &mut self.scene.viewpoint.focus;
        *focus = (*focus as isize + by).rem_euclid(self.scene.entries.len() as isize) as usize;
    }

    pub(super) fn add_run(&mut self, plan: Plan) -> Result<()> {
        let entries = &mut self.scene.entries;
        let slot = (0..MOST_RUNS)
            .find(|slot| entries.iter().all(|entry| entry.slot != *slot))
            .filter(|_| entries.len() < MOST_RUNS);
        let slot = slot.ok_or_else(|| bad_input!("The dashboard shows at most {MOST_RUNS} runs. d deletes one."))?;
        self.scene.viewpoint.focus = entries.len();
        entries.push(Entry { plan, reached: 0, slot });
        Ok(())
    }

    pub(super) fn delete_run(&mut self) -> Result<Plan> {
        require!(self.scene.entries.len() > 1, "This is the only run. s and r change it, and a adds another.");
        let deleted = self.scene.entries.remove(self.scene.viewpoint.focus);
        self.scene.viewpoint.focus = self.scene.viewpoint.focus.min(self.scene.entries.len() - 1);
        Ok(deleted.plan)
    }

    /// Gives the focused run a new plan. If that would erase a curve ahead of the position, it branches instead.
    fn replan(&mut self, plan: Plan) -> Result<()> {
        if self.is_rewound() && plan != self.focused().plan {
            return self.add_run(plan);
        }
        self.scene.entries[self.scene.viewpoint.focus].plan = plan;
        Ok(())
    }

    /// Returns a sentence on what was done.
    pub(super) fn switch_rule(&mut self, rule: &'static RuleInfo) -> Result<String> {
        self.settle();
        let (method, name) = (self.focused_method().with_rule(rule), rule.name);
        let at = match self.end_of(&self.focused().plan) {
            None => self.position(),
            Some((end, Status::Stalled)) => end,
            Some(_) => {
                return self.add_run(method.into()).map(|()| {
                    format!("That run had ended, so {name} runs beside it from the start. ← goes back to branch.")
                });
            }
        };
        let kept = if self.is_rewound() { ", and the old curve stays to compare with" } else { "" };
        let is_walking = self.focused_run().is_some_and(|run| run.record.phase == Phase::Fgor);
        let when = if is_walking { "Once λ has left the ray".into() } else { format!("From k = {at}") };
        self.replan(self.focused().plan.switched(at, method))?;
        Ok(format!("{when}, {name} picks the step. λ is kept{kept}."))
    }

    pub(super) fn rerun(&mut self, method: Method) {
        self.scene.entries[self.scene.viewpoint.focus].plan = method.into();
        self.restart();
    }

    pub(super) fn apply(&mut self, editor: &Editor) -> Result<()> {
        self.replan(editor.plan())?;
        if !Arc::ptr_eq(&editor.loaded.problem, &self.scene.loaded.problem) || editor.settings != self.scene.settings {
            (self.scene.loaded, self.scene.settings, self.shown) = (editor.loaded.clone(), editor.settings, None);
        }
        Ok(())
    }

    /// Takes the chosen cell of Compare or Sweep to Live, and plays it from the start.
    pub(super) fn watch_chosen_cell(&mut self) -> Result<()> {
        let Some(plan) = self.studies.grid.as_ref().map(|grid| grid.plans[grid.cursor].clone()) else { return Ok(()) };
        match self.scene.entries.iter().position(|entry| entry.plan == plan) {
            Some(index) => self.scene.viewpoint.focus = index,
            None => self.add_run(plan)?,
        }
        (self.scene.viewpoint.view, self.playing) = (View::Live, true);
        self.restart();
        Ok(())
    }
}
