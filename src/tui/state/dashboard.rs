//! The runs of one problem, and the position and pace at which they are shown.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use ratatui::layout::Size;

use super::answer::{Answer, Jobs, Shown};
use super::list::moved;
use super::selection;
use super::session::Session;
use super::studies::Studies;
use super::typical::Typical;
use crate::base::error::{Result, bad_input, require};
use crate::lab::curve::Point;
use crate::lab::finished::Finished;
use crate::lab::live::shown::ShownRun;
use crate::lab::live::{Replayer, Request};
use crate::lab::recipe::Loaded;
use crate::lab::scene::{Entry, MOST_RUNS, Scene};
use crate::lab::viewpoint::View;
use crate::program::oracle::Program;
use crate::report::labels;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Measure, Phase, Settings, Status};
use crate::server::ledger::RoundKind;
use crate::server::method::Method;
use crate::server::rule::RuleInfo;
use crate::server::start::BETA;
use crate::tui::jobs::Lane;

pub const UNLIMITED: u32 = 0;
const SPEEDS: [u32; 10] = [1, 2, 5, 10, 20, 50, 100, 1_000, 10_000, UNLIMITED];
const DEFAULT_SPEED: u32 = 10;
/// Unless the user has set a speed, a walk takes about this long, and the runs then rest at its exit.
const WALK_SECONDS: f64 = 5.0;
const REST_AT_THE_EXIT: Duration = Duration::from_secs(2);
/// Faster speeds take several steps to a tick.
const SHORTEST_TICK: Duration = Duration::from_millis(20);

pub struct Dashboard {
    pub scene: Scene,
    pub shown: Option<Shown>,
    /// What the user wants. Runs that have all ended stand still all the same.
    pub playing: bool,
    /// Where to pause by itself.
    pub stop_at: Option<u64>,
    pub studies: Studies,
    pub typical: Option<Typical>,
    /// The main curves as they were before the problem was last reloaded.
    pub earlier: Vec<Vec<Point>>,
    replayer: Arc<Mutex<Replayer>>,
    asked: Option<Request>,
    last_tick: Instant,
    /// Steps to a tick at unlimited speed.
    stride: u64,
    /// The position before a tick that the screen has not caught up with.
    before_tick: Option<u64>,
    /// The events to go forward by, which only a worker can find.
    events_ahead: u32,
    is_looking_ahead: bool,
    pub session: Session,
}

fn next_round_number(position: u64) -> u64 {
    (position / Settings::ITERATION_LIMIT + 1).saturating_mul(Settings::ITERATION_LIMIT)
}

impl Dashboard {
    pub fn new(scene: Scene, jobs: &mut Jobs) -> Self {
        Self {
            session: Session::begin(&scene, jobs),
            scene,
            shown: None,
            playing: false,
            stop_at: None,
            studies: Studies::default(),
            typical: None,
            earlier: Vec::new(),
            replayer: Arc::default(),
            asked: None,
            last_tick: Instant::now(),
            stride: 1,
            before_tick: None,
            events_ahead: 0,
            is_looking_ahead: false,
        }
    }

    pub fn position(&self) -> u64 {
        self.scene.viewpoint.position
    }

    /// Without a tick that is not on the screen yet.
    pub fn settled_position(&self) -> u64 {
        self.before_tick.unwrap_or(self.position())
    }

    pub fn speed(&self) -> u32 {
        self.scene.viewpoint.speed.or_else(|| self.walking_speed()).unwrap_or(DEFAULT_SPEED)
    }

    /// The steps a second that slow rounds allow, if that is clearly below the chosen speed.
    pub fn real_speed(&self) -> Option<f64> {
        let going = self.shown.as_ref()?.runs.iter().filter(|run| run.status.is_none() && run.record.iteration > 0);
        let seconds: f64 = going.map(|run| run.record.seconds.0 / (run.record.iteration + 1) as f64).sum();
        let at_once = self.scene.loaded.problem.program().map_or(1, Program::most_calls_at_once);
        let speed = at_once.min(self.scene.entries.len()) as f64 / seconds;
        let is_slow = seconds > SHORTEST_TICK.as_secs_f64();
        (is_slow && (self.speed() == UNLIMITED || speed < 0.8 * f64::from(self.speed()))).then_some(speed)
    }

    /// `None` unless a run is on its walk.
    fn walking_speed(&self) -> Option<u32> {
        let shown = self.shown.as_ref()?;
        let walker = shown.runs.iter().find(|run| run.status.is_none() && run.next_round.kind == RoundKind::Walk)?;
        let length = 1.0 / walker.method.values.of(&BETA) - shown.problem.priors.ray_entry();
        Some((length / walker.record.step / WALK_SECONDS).round().clamp(1.0, 10_000.0) as u32)
    }

    fn rests_at_an_exit(&self) -> bool {
        let has_just_left = |run: &ShownRun| run.exit.is_some_and(|exit| exit.iteration == self.position());
        self.scene.viewpoint.speed.is_none() && self.focused_run().is_some_and(has_just_left)
    }

    pub fn focused(&self) -> &Entry {
        &self.scene.entries[self.scene.viewpoint.focus]
    }

    pub fn focused_method(&self) -> &Method {
        self.scene.focused_method()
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

    /// The scene and its runs, stopped where the screen shows them.
    pub fn as_shown(&self) -> Option<(Scene, Vec<Finished>)> {
        let shown = self.shown.as_ref()?;
        let mut scene = self.scene.clone();
        scene.viewpoint.position = shown.position;
        scene.loaded.problem = Arc::clone(&shown.problem);
        let finished =
            |run: &ShownRun| Finished { cause: run.cause, ..Finished::new(run.snapshot.clone(), Vec::new()) };
        Some((scene, shown.runs.iter().map(finished).collect()))
    }

    pub(super) fn ask(&mut self, jobs: &mut Jobs, screen: Size) {
        if !self.session.is_of(&self.scene) {
            self.session = Session::begin(&self.scene, jobs);
        }
        let focused = self.shown.as_ref().and_then(|shown| shown.runs.get(self.scene.viewpoint.focus));
        self.session.ask(&self.scene, focused.map(|run| &run.snapshot), jobs);
        let subject = &mut self.scene.viewpoint.subject;
        *subject = (*subject).min(selection::subject_count(&self.scene.loaded.problem) - 1);
        let position = self.position();
        let ahead = |entry: &Entry| Entry {
            reached: if entry.reached > position { entry.reached } else { 0 },
            ..entry.clone()
        };
        let (problem, entries) =
            (Arc::clone(&self.scene.loaded.problem), self.scene.entries.iter().map(ahead).collect());
        let request = Request {
            problem,
            settings: self.scene.settings,
            entries,
            position,
            selection: selection::of(&self.scene, screen),
            transport: self.scene.transport.clone(),
            budget: self.session.budget(),
        };
        let replayer = Arc::clone(&self.replayer);
        if self.events_ahead > 0 {
            if !std::mem::replace(&mut self.is_looking_ahead, true) {
                self.asked = None;
                let limit = next_round_number(position);
                jobs.start(Lane::Live, move |reporter| {
                    replayer
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .next_event(&request, limit, &reporter.budget)
                        .map(Answer::Found)
                });
            }
        } else if self.asked.as_ref() != Some(&request) {
            self.asked = Some(request.clone());
            jobs.start(Lane::Live, move |reporter| {
                let mut replayer = replayer.lock().unwrap_or_else(PoisonError::into_inner);
                let runs = replayer.show(&request, &reporter.budget)?;
                let uses_the_ray = runs.iter().any(|run| run.plan.first.start.is_on_the_ray());
                let profile = if uses_the_ray { replayer.profile() } else { None };
                let labels = labels::of_entries(&request.entries, &request.problem);
                Ok(Answer::Shown(Shown {
                    problem: request.problem,
                    position,
                    runs,
                    labels,
                    profile,
                    selection: request.selection,
                    took: reporter.elapsed(),
                }))
            });
        }
        self.studies.ask(&self.scene, jobs);
        self.ask_what_is_typical(jobs);
    }

    pub(super) fn arrive_at_event(&mut self, position: u64) {
        self.scene.viewpoint.position = position;
        self.events_ahead = self.events_ahead.saturating_sub(1);
        self.is_looking_ahead = false;
    }

    pub(super) fn go_to_next_event(&mut self) -> Result<()> {
        require!(!self.has_ended(), "Every run has ended. [ goes back to the event before.");
        if self.events_ahead == 0 {
            self.pause();
        }
        self.events_ahead += 1;
        Ok(())
    }

    pub(super) fn go_to_previous_event(&mut self) {
        // A step forward that is still on its way is taken back first.
        match self.events_ahead {
            0 => self.go_back_an_event(),
            1 => self.pause(),
            _ => self.events_ahead -= 1,
        }
    }

    fn go_back_an_event(&mut self) {
        self.pause();
        let runs = self.shown.iter().flat_map(|shown| &shown.runs);
        let events = runs.flat_map(|run| {
            let marks = run.exit.iter().chain(&run.switches).map(|point| point.iteration);
            marks.chain(run.status.map(|_| run.record.iteration))
        });
        self.go_to(events.filter(|event| *event < self.position()).max().unwrap_or(0));
    }

    /// A run that never ends is taken to the next round number.
    pub(super) fn go_to_end(&mut self) {
        let reached = self.scene.entries.iter().map(|entry| entry.reached).max().unwrap_or(0);
        self.go_to(next_round_number(self.position()).max(reached));
    }

    pub(super) fn go_to(&mut self, position: u64) {
        self.pause();
        self.scene.viewpoint.position = position;
    }

    /// Goes to where the focused run has spent about this much.
    pub(super) fn go_to_spent(&mut self, amount: f64, measure: Measure) {
        if measure == Measure::Iterations {
            return self.go_to(amount.round() as u64);
        }
        let Some(run) = self.focused_run() else { return };
        let distance = |point: &Point| (point.along(measure) - amount).abs();
        let points = run.curve.iter().chain(&*run.future).chain(run.details.iter().flatten());
        self.go_to(
            points.min_by(|one, other| distance(one).total_cmp(&distance(other))).map_or(0, |point| point.iteration),
        );
    }

    fn pause(&mut self) {
        self.settle();
        self.playing = false;
        self.stop_at = None;
    }

    /// Goes back to a scene as it was.
    pub(super) fn restore(&mut self, mut scene: Scene) {
        if self.session.is_of(&scene) {
            // What has been learned of the problem since then stays known.
            scene.loaded = self.scene.loaded.clone();
        }
        self.pause();
        self.change_problem(&scene.loaded, scene.settings);
        self.scene = scene;
    }

    /// Keeps the runs and the view. Returns a sentence on where it is now.
    pub(super) fn go_to_next_instance(&mut self) -> Result<String> {
        require!(
            !self.scene.family.is_empty(),
            "This is the only instance. Name several, or use --over, for a family."
        );
        self.scene.family = self.scene.instances().into();
        self.scene.instance = (self.scene.instance + 1) % self.scene.family.len();
        let next = self.scene.family[self.scene.instance].clone();
        self.change_problem(&next.loaded, self.scene.settings);
        self.restart();
        Ok(format!("Instance {} of {}: {}.", self.scene.instance + 1, self.scene.family.len(), next.name))
    }

    /// Keeps the runs, the view and k.
    pub(super) fn reload(&mut self, loaded: &Loaded) {
        let plotted = |problem: &Problem| problem.criterion.plotted(problem.outline.sense).title;
        let is_comparable = plotted(&loaded.problem) == plotted(&self.scene.loaded.problem);
        let curves = self
            .shown
            .iter()
            .flat_map(|shown| &shown.runs)
            .filter(|_| is_comparable)
            .map(|run| run.curve.clone())
            .collect();
        let has_own_limits = self.scene.settings
            != Settings { max_iterations: self.scene.settings.max_iterations, ..self.scene.loaded.heading.settings() };
        let settings = if has_own_limits {
            self.scene.settings
        } else {
            Settings { max_iterations: self.scene.settings.max_iterations, ..loaded.heading.settings() }
        };
        self.change_problem(loaded, settings);
        self.earlier = curves;
    }

    fn change_problem(&mut self, loaded: &Loaded, settings: Settings) {
        if !Arc::ptr_eq(&loaded.problem, &self.scene.loaded.problem) || settings != self.scene.settings {
            self.scene.loaded = loaded.clone();
            self.scene.settings = settings;
            self.shown = None;
            self.earlier.clear();
        }
    }

    pub(super) fn take(&mut self, mut shown: Shown) {
        let is_waiting = |run: &ShownRun| shown.problem.keeps_waiting(&run.method);
        for (entry, run) in self.scene.entries.iter_mut().zip(&shown.runs).filter(|(_, run)| !is_waiting(run)) {
            let furthest = run.future.last().map_or(0, |point| point.iteration);
            entry.reached = run.record.iteration.max(furthest);
        }
        let is_any_waiting = shown.runs.iter().any(is_waiting);
        shown.position = shown.runs.iter().map(|run| run.record.iteration).max().unwrap_or(0);
        // A run that waits for the ray or the referee will come to the position once it has begun.
        if !is_any_waiting || self.before_tick.is_some() {
            self.scene.viewpoint.position = shown.position;
        }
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
        let length = if self.rests_at_an_exit() { REST_AT_THE_EXIT } else { self.tick_length() };
        (self.playing && !self.has_ended()).then(|| self.last_tick + length)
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
        self.events_ahead = 0;
        self.is_looking_ahead = false;
        self.scene.viewpoint.position = self.before_tick.take().unwrap_or(self.position());
    }

    pub(super) fn run_or_pause(&mut self) -> Result<()> {
        self.settle();
        require!(!self.has_ended(), "Every run has ended. 0 restarts them, and ← steps back.");
        (self.playing, self.last_tick) = (!self.playing, Instant::now());
        Ok(())
    }

    pub(super) fn step(&mut self, by: i64) {
        self.pause();
        if by < 0 || !self.has_ended() {
            let position = self.position().saturating_add_signed(by);
            self.scene.viewpoint.position = position;
            if by > 0 {
                // Keys can outrun the worker, which then cuts this back to where each run ends.
                for entry in self.scene.entries.iter_mut() {
                    entry.reached = entry.reached.max(position);
                }
            }
        }
    }

    pub(super) fn change_speed(&mut self, by: isize) {
        let is_as_fast = |speed: &u32| *speed == UNLIMITED || self.speed() != UNLIMITED && *speed >= self.speed();
        let place = SPEEDS.iter().position(is_as_fast).unwrap_or(0);
        // A walk's own speed may lie between two of these, and the faster of them is then one step up.
        let by = if by > 0 && SPEEDS[place] != self.speed() { by - 1 } else { by };
        (self.scene.viewpoint.speed, self.stride) = (Some(SPEEDS[moved(place, by, SPEEDS.len())]), 1);
    }

    pub(super) fn restart(&mut self) {
        self.settle();
        self.scene.viewpoint.position = 0;
        self.last_tick = Instant::now();
        self.stride = 1;
        for entry in self.scene.entries.iter_mut() {
            entry.reached = 0;
        }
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
        entries.push(Entry { plan, reached: 0, slot, label: None });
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

    pub(super) fn apply(&mut self, plan: Plan, loaded: &Loaded, settings: Settings) -> Result<()> {
        let is_same = Arc::ptr_eq(&loaded.problem, &self.scene.loaded.problem);
        require!(
            is_same || self.scene.transport.is_none(),
            "the hosts hold this problem, so it cannot change; quit, and start them on another"
        );
        self.replan(plan)?;
        self.change_problem(loaded, settings);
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
