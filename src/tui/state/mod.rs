//! Everything that the dashboard knows, and how keys and finished work change it.

mod actions;
pub mod answer;
pub mod class;
pub mod dashboard;
pub mod editor;
mod history;
mod launch;
mod list;
mod mouse;
pub mod overlay;
pub mod picker;
pub mod preview;
mod reload;
pub mod selection;
mod session;
mod steering;
pub mod studies;
pub mod tuner;
mod typical;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use answer::{Answer, Jobs};
use class::Class;
use crossterm::event::{KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use dashboard::Dashboard;
use editor::Editor;
use history::History;
use overlay::{Overlay, Page};
use picker::Picker;
use ratatui::layout::Size;
use reload::Watch;
use tuner::Tuner;

use super::jobs::{Lane, Report};
use super::keymap::{self, Action, Scope};
use super::pointer::Target;
use crate::base::error::Error;
use crate::base::text::printable;
use crate::input::options::Overrides;
use crate::lab::facts::Fact;
use crate::lab::scene::Scene;
use crate::report::{labels, notes};

pub use launch::{Farewell, Launch, Opener};

/// Stands in the place of the sentence until the next key.
pub struct Notice {
    pub text: String,
    pub is_trouble: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Request {
    Quit,
    Suspend,
    /// To the clipboard of the machine that the terminal runs on.
    Copy(String),
    Fail(Error),
}

/// What the keys act on. All but the first lie over the dashboard.
#[allow(clippy::large_enum_variant, reason = "there is only ever one")]
pub enum Mode {
    Watching,
    Picking(Picker),
    Editing(Editor),
    Tuning(Tuner),
}

pub struct App {
    pub dashboard: Option<Dashboard>,
    pub mode: Mode,
    /// These lie over everything else, the last on top.
    pub overlays: Vec<Overlay>,
    pub lesson: Option<Class>,
    pub notice: Option<Notice>,
    pub jobs: Jobs,
    pub request: Option<Request>,
    /// The screen's width and height, which decide how far a page can scroll and how many plots there are.
    pub size: Size,
    /// What can be clicked in the frame on the screen.
    pub targets: Vec<Target>,
    pub uses_mouse: bool,
    pub watch: Option<Watch>,
    /// Why the problem's file, as it was last saved, cannot be used.
    pub broken_file: Option<Notice>,
    history: History,
    opener: Opener,
    paused: bool,
    resumable: Option<PathBuf>,
    quits_after_writing: bool,
}

impl App {
    pub fn new(Launch { problem, lesson, overrides, opener, paused, uses_mouse, resumable }: Launch) -> Self {
        let mut app = Self {
            dashboard: None,
            mode: Mode::Watching,
            overlays: Vec::new(),
            lesson: None,
            notice: None,
            jobs: Jobs::idle(),
            request: None,
            size: Size::ZERO,
            targets: Vec::new(),
            uses_mouse,
            watch: None,
            broken_file: None,
            history: History::default(),
            opener,
            paused,
            resumable,
            quits_after_writing: false,
        };
        match (lesson, problem) {
            (Some(lesson), _) => app.teach(lesson, 0),
            (None, Some(problem)) => app.open(problem, overrides, |scene| scene),
            (None, None) if app.resumable.is_some() => app.mode = Mode::Picking(Picker::on("").offering_to_resume()),
            (None, None) => app.mode = Mode::Picking(Picker::on("")),
        }
        app.ask_for_what_is_missing();
        app
    }

    pub fn resize(&mut self, size: Size) {
        self.size = size;
        self.ask_for_what_is_missing();
    }

    /// Makes a change that `u` can take back.
    fn undoably(&mut self, change: impl FnOnce(&mut Self)) {
        let before = self.dashboard.as_ref().map(|dashboard| dashboard.scene.clone());
        change(self);
        if let (Some(before), Some(dashboard), None) = (before, &self.dashboard, &self.lesson) {
            self.history.note(before, &dashboard.scene);
        }
    }

    pub fn scopes(&self) -> Vec<Scope> {
        let view = self.dashboard.as_ref().map(|dashboard| Scope::In(dashboard.scene.viewpoint.view));
        let mut scopes = match (self.overlays.last(), view) {
            (Some(Overlay::Prompt(prompt)), _) if prompt.names_a_file() => return vec![Scope::Prompt, Scope::FileName],
            (Some(Overlay::Prompt(_)), _) => return vec![Scope::Prompt],
            (Some(Overlay::Menu(_)), _) => vec![Scope::Menu],
            (Some(Overlay::Page(_)), _) => vec![Scope::Page],
            _ if matches!(&self.mode, Mode::Picking(picker) if picker.filter.is_some()) => return vec![Scope::Filter],
            _ if matches!(self.mode, Mode::Picking(_)) => vec![Scope::Picker],
            _ if matches!(self.mode, Mode::Tuning(_)) => vec![Scope::Tuner],
            _ if matches!(self.mode, Mode::Editing(_)) => vec![Scope::Editor],
            _ if self.lesson.as_ref().is_some_and(|class| class.open_question().is_some()) => vec![Scope::Question],
            (None, Some(view)) => {
                self.lesson.as_ref().map(|_| Scope::Lesson).into_iter().chain([view, Scope::Dashboard]).collect()
            }
            (None, None) => Vec::new(),
        };
        scopes.push(Scope::Anywhere);
        scopes
    }

    pub fn press(&mut self, key: KeyEvent) {
        // Windows also reports each key's release.
        if key.kind == KeyEventKind::Release {
            return;
        }
        self.notice = None;
        // Control with Alt is how Windows reports AltGr.
        match (key.modifiers - KeyModifiers::SHIFT, key.code) {
            (KeyModifiers::CONTROL, KeyCode::Char('c')) => self.act(Action::Quit),
            (KeyModifiers::CONTROL, KeyCode::Char('z')) => self.request = Some(Request::Suspend),
            (KeyModifiers::CONTROL, KeyCode::Char('u')) => self.clear_prompt(),
            (KeyModifiers::CONTROL, KeyCode::Char('h')) => self.dispatch(KeyCode::Backspace),
            (KeyModifiers::CONTROL, KeyCode::Char('j')) => self.dispatch(KeyCode::Enter),
            (KeyModifiers::CONTROL, _) => {}
            // A slow link can deliver Esc and the next key together, which reads as Alt.
            (KeyModifiers::ALT, code @ KeyCode::Char(_)) => {
                for code in [KeyCode::Esc, code] {
                    self.dispatch(code);
                }
            }
            (_, code) => self.dispatch(code),
        }
        self.ask_for_what_is_missing();
    }

    /// Pasted text is never run as keys.
    pub fn paste(&mut self, text: &str) {
        let line = printable(text.trim().lines().next().unwrap_or_default());
        match (self.overlays.last_mut(), &mut self.mode) {
            (Some(Overlay::Prompt(prompt)), _) => prompt.edit(|text| text.push_str(&line)),
            (None, Mode::Picking(picker)) => picker.edit_filter(|text| text.push_str(&line)),
            (None, Mode::Editing(editor)) => {
                for character in line.chars() {
                    editor.type_in(Some(character));
                }
            }
            _ => self.inform("Pasted text goes only into a prompt or a field.".into()),
        }
        self.ask_for_what_is_missing();
    }

    fn dispatch(&mut self, code: KeyCode) {
        let scopes = self.scopes();
        let action = keymap::action(&scopes, code);
        match (code, self.overlays.last_mut(), &mut self.mode) {
            (KeyCode::Char(typed), Some(Overlay::Prompt(prompt)), _) => prompt.edit(|text| text.push(typed)),
            (KeyCode::Char(typed), None, Mode::Editing(editor)) if action.is_none() || editor.takes_every_letter() => {
                editor.type_in(Some(typed));
            }
            (KeyCode::Char(typed), None, Mode::Picking(picker)) if picker.filter.is_some() => {
                picker.edit_filter(|text| text.push(typed));
            }
            (KeyCode::Char(typed), None, _) if action.is_none() && scopes.contains(&Scope::Question) => {
                self.lesson.iter_mut().for_each(|class| class.type_in(typed));
            }
            _ => self.act(action.unwrap_or(Action::Nothing)),
        }
    }

    pub fn receive(&mut self, report: Report<Answer>) {
        let lane = report.lane;
        match self.jobs.receive(report) {
            Some(Ok(answer @ (Answer::Opened(_) | Answer::Rebuilt(_) | Answer::Remedied(_)))) => {
                self.undoably(|app| app.take(answer));
            }
            Some(Ok(answer)) => self.take(answer),
            Some(Err(error)) => self.fail(lane, error),
            None => return,
        }
        self.ask_for_what_is_missing();
    }

    /// When the runs should next move on, if they are running.
    pub fn next_tick(&self) -> Option<Instant> {
        let is_watched = matches!(self.mode, Mode::Watching) && self.overlays.is_empty();
        self.dashboard.as_ref().filter(|_| is_watched && !self.jobs.is_busy(Lane::Live))?.next_tick()
    }

    pub fn tick(&mut self, now: Instant) {
        if let (Some(due), Some(dashboard)) = (self.next_tick(), &mut self.dashboard)
            && due <= now
        {
            dashboard.tick(now);
            self.ask_for_what_is_missing();
        }
    }

    pub fn scene_to_resume(&self) -> Option<Scene> {
        let dashboard = self.dashboard.as_ref()?;
        let mut scene = dashboard.scene.clone();
        scene.viewpoint.position = dashboard.settled_position();
        scene.viewpoint.tuning = if let Mode::Tuning(tuner) = &self.mode { Some(tuner.scope) } else { None };
        Some(scene)
    }

    pub fn farewell(&self) -> Option<Farewell> {
        let (scene, runs) = self.dashboard.as_ref()?.as_shown()?;
        Some(Farewell { scene: scene.so_far(), runs })
    }

    fn open(&mut self, problem: PathBuf, overrides: Overrides, adjust: impl FnOnce(Scene) -> Scene + Send + 'static) {
        let opener = Arc::clone(&self.opener);
        self.lesson = None;
        self.jobs.start(Lane::Load, move |reporter| {
            let scene = adjust(opener(&problem, &overrides, &reporter.budget)?);
            scene.check_fits_a_screen()?;
            Ok(Answer::Opened(Box::new(scene)))
        });
    }

    fn take(&mut self, answer: Answer) {
        match (answer, &mut self.dashboard) {
            (Answer::Opened(scene), _) => self.show_scene(*scene),
            (Answer::Taught(scene, quiz), _) => {
                self.show_scene(*scene);
                if let Some(class) = &mut self.lesson {
                    class.quiz = quiz;
                }
                self.begin_the_step();
            }
            (Answer::Previewed(preview), _) => match &mut self.mode {
                Mode::Picking(picker) => picker.preview = Some(Ok(*preview)),
                Mode::Editing(editor) => editor.take_preview(*preview),
                _ => {}
            },
            (Answer::Rebuilt(loaded), _) => {
                if let Mode::Editing(editor) = &mut self.mode {
                    editor.loaded = *loaded;
                    if editor.accepts_when_built {
                        self.accept_edit();
                    }
                }
            }
            (Answer::Reloaded(loaded), _) => self.take_reloaded(&loaded),
            (Answer::Learned(fact), _) => self.learn(*fact),
            (Answer::Remedied(remedy), _) => self.take_remedy(remedy),
            (Answer::Written(path), _) => {
                self.inform(format!("Wrote {}.", path.display()));
                self.request = self.quits_after_writing.then_some(Request::Quit);
            }
            (Answer::Tuned(tuning), _) => {
                if let Mode::Tuning(tuner) = &mut self.mode {
                    tuner.tuning = Some(*tuning);
                }
            }
            (Answer::Typical(bits), Some(dashboard)) => {
                if let Some(typical) = &mut dashboard.typical {
                    typical.bits = bits;
                }
            }
            (Answer::Found(position), Some(dashboard)) => dashboard.arrive_at_event(position),
            (Answer::Shown(shown), Some(dashboard)) => dashboard.take(shown),
            (Answer::Pictured(picture), Some(dashboard)) => dashboard.studies.picture = Some(*picture),
            (Answer::Cell(index, outcome), Some(dashboard)) => dashboard.studies.fill(index, *outcome),
            (Answer::Done, _) | (_, None) => {}
        }
    }

    fn learn(&mut self, fact: Fact) {
        let Some(Dashboard { scene, .. }) = &mut self.dashboard else { return };
        let is_news = matches!(fact, Fact::Optimum(_) | Fact::NoOptimum(_));
        scene.loaded.learn(fact);
        if !is_news {
            return;
        }
        scene.follow_a_priced_row();
        let problem = &scene.loaded.problem;
        let news = match problem.criterion.absence() {
            None => format!(
                "The referee has found {} = {}, so the gaps are now known.",
                problem.criterion.symbol(),
                labels::constants(problem)[0]
            ),
            Some(_) => "The referee has stood down, and the runs go on. Press i for the reason.".into(),
        };
        self.inform(news);
    }

    fn show_scene(&mut self, scene: Scene) {
        let notes = &notes::of(&scene.loaded);
        self.notice = notes.first().map(|first| {
            let more = if notes.len() > 1 { format!(" Press i for {} more.", notes.len() - 1) } else { String::new() };
            Notice { text: format!("Note: {first}.{more}"), is_trouble: false }
        });
        self.watch = Watch::of(&scene.loaded.recipe).filter(|_| self.lesson.is_none() && scene.transport.is_none());
        self.broken_file = None;
        let mut dashboard = Dashboard::new(scene, &mut self.jobs);
        // A saved scene opens as it was left.
        dashboard.playing = !self.paused && !dashboard.scene.is_saved;
        for lane in [Lane::Preview, Lane::Geometry, Lane::Grid, Lane::Tune, Lane::Reload] {
            self.jobs.cancel(lane);
        }
        // A search repeats, so it soon stands where it stood.
        let tuner = dashboard
            .scene
            .viewpoint
            .tuning
            .take()
            .and_then(|scope| Tuner::start(&dashboard.scene, scope, &mut self.jobs).ok());
        self.mode = tuner.map_or(Mode::Watching, Mode::Tuning);
        self.dashboard = Some(dashboard);
        self.overlays.clear();
    }

    fn fail(&mut self, lane: Lane, error: Error) {
        if let Some(dashboard) = &mut self.dashboard {
            dashboard.session.failed.push(lane);
        }
        match (lane, &mut self.mode) {
            (Lane::Load, Mode::Watching) if self.dashboard.is_none() => self.request = Some(Request::Fail(error)),
            (Lane::Load, ..) => match self.overlays.last_mut() {
                Some(Overlay::Prompt(prompt)) => prompt.complaint = Some(error.to_string()),
                _ => self.overlays.push(Overlay::Page(Page::trouble("Cannot open it", &error))),
            },
            (Lane::Reload, ..) => {
                let cause = error.to_string();
                let text = format!("The last good problem stays. {}", cause.lines().next().unwrap_or_default());
                (self.notice, self.broken_file) = (None, Some(Notice { text, is_trouble: true }));
            }
            (Lane::Referee, ..) => {
                self.overlays.push(Overlay::Page(Page::trouble("There is no optimum", &error)));
                self.learn(Fact::NoOptimum(error.to_string()));
            }
            (Lane::Preview, Mode::Picking(picker)) => picker.preview = Some(Err(error)),
            (Lane::Preview, Mode::Editing(editor)) => editor.refuse(&error),
            _ => {
                self.quits_after_writing = false;
                self.complain(error.to_string());
            }
        }
    }

    /// Compares what the screen needs with what was last asked for, and starts jobs for the difference.
    fn ask_for_what_is_missing(&mut self) {
        if let Mode::Picking(picker) = &mut self.mode {
            picker.ask(&mut self.jobs, &self.opener);
        } else if let Mode::Editing(editor) = &mut self.mode {
            editor.ask(&mut self.jobs);
        }
        if let Some(dashboard) = &mut self.dashboard {
            dashboard.ask(&mut self.jobs, self.size);
        }
    }

    fn inform(&mut self, text: String) {
        self.notice = Some(Notice { text, is_trouble: false });
    }

    fn complain(&mut self, text: String) {
        self.notice = Some(Notice { text, is_trouble: true });
    }
}
