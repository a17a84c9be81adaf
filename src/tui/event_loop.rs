//! Keys, signals and workers feed one channel. The loop sleeps until one of them, or the next step, is due.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{self, Event as Input};

use super::draw::theme::Theme;
use super::event::Event;
use super::jobs::{Job, Lane};
use super::pace::Pace;
use super::saver::Saver;
use super::state::answer::Answer;
use super::state::{App, Farewell, Launch, Request};
use super::terminal::Screen;
use super::views;
use crate::base::error::Result;
use crate::report::file;

const ROLL_CALL: Duration = Duration::from_millis(200);

/// A thread for each lane that has been used.
struct Workers {
    events: Sender<Event>,
    lanes: HashMap<Lane, Sender<Job<Answer>>>,
}

impl Workers {
    fn hand(&mut self, job: Job<Answer>) {
        let lane = self.lanes.entry(job.lane).or_insert_with(|| {
            let ((lane, jobs), events) = (mpsc::channel::<Job<Answer>>(), self.events.clone());
            std::thread::spawn(move || {
                for job in jobs {
                    let events = events.clone();
                    job.perform(move |report| _ = events.send(Event::Report(Box::new(report))));
                }
            });
            lane
        });
        _ = lane.send(job);
    }
}

pub fn run(launch: Launch, theme: Theme, frames_a_second: u32) -> Result<Option<Farewell>> {
    let saver = Saver::start();
    let ended = watch(launch, theme, frames_a_second, &saver);
    saver.save();
    let mut farewell = ended?;
    if let Some(Farewell { scene, .. }) = &mut farewell {
        scene.loaded.notes.extend(saver.trouble());
    }
    Ok(farewell)
}

fn watch(launch: Launch, theme: Theme, frames_a_second: u32, saver: &Arc<Saver>) -> Result<Option<Farewell>> {
    let (sender, events) = mpsc::channel();
    #[cfg(unix)]
    super::signals::watch(sender.clone(), saver)?;
    let mut screen = Screen::open()?;
    let keys = sender.clone();
    std::thread::spawn(move || while keys.send(Event::Input(event::read())).is_ok() {});
    let mut workers = Workers { events: sender, lanes: HashMap::new() };
    let mut app = App::new(launch);
    app.resize(Screen::size());

    let mut pace = Pace::new(frames_a_second, Instant::now());
    loop {
        app.tick(Instant::now());
        app.look_at_the_files(Instant::now());
        for job in app.jobs.outbox.drain(..) {
            workers.hand(job);
        }
        let is_frame_due = pace.due.is_some_and(|due| due <= Instant::now());
        if (is_frame_due || app.request.is_some())
            && let Some(scene) = app.scene_to_resume()
        {
            saver.offer(scene);
        }
        match app.request.take() {
            Some(Request::Copy(text)) => {
                crossterm::execute!(std::io::stdout(), CopyToClipboard::to_clipboard_from(text))?;
            }
            Some(Request::Quit) => {
                if app.jobs.is_busy(Lane::Write) {
                    file::abandon_drafts();
                }
                return Ok(app.farewell());
            }
            Some(Request::Fail(error)) => return Err(error),
            #[cfg(unix)]
            Some(Request::Suspend) => super::signals::suspend(),
            _ => {}
        }
        if is_frame_due {
            pace.drawn(Instant::now());
            let frame = views::frame(&app, &theme);
            app.targets = frame.targets;
            screen.catch_mouse(app.uses_mouse)?;
            screen.show(frame.buffer)?;
        }
        // A host can be lost at any time, and says so to nobody.
        let is_hosted = app.dashboard.as_ref().is_some_and(|dashboard| dashboard.scene.transport.is_some());
        let roll_call = is_hosted.then(|| Instant::now() + ROLL_CALL);
        let deadline = app
            .next_tick()
            .into_iter()
            .chain(pace.due)
            .chain(roll_call)
            .chain(app.watch.as_ref().map(|watch| watch.due))
            .min();
        let Some(event) = wait(&events, deadline) else {
            if deadline == roll_call {
                pace.changed();
            }
            continue;
        };
        match event {
            Event::Report(report) => {
                if app.jobs.is_awaited(&report) {
                    pace.reported(Instant::now());
                }
                app.receive(*report);
            }
            Event::Input(input) => match input? {
                Input::Key(key) => {
                    app.press(key);
                    pace.pressed(Instant::now());
                }
                Input::Resize(..) => {
                    screen.forget();
                    app.resize(Screen::size());
                }
                Input::Mouse(mouse) => {
                    app.point(mouse);
                    pace.pressed(Instant::now());
                }
                Input::Paste(text) => app.paste(&text),
                _ => {}
            },
            #[cfg(unix)]
            Event::Resized => {
                screen.forget();
                app.resize(Screen::size());
            }
            #[cfg(unix)]
            Event::Resumed => {
                screen.take()?;
                app.resize(Screen::size());
            }
        }
        pace.changed();
    }
}

fn wait(events: &Receiver<Event>, deadline: Option<Instant>) -> Option<Event> {
    match deadline {
        Some(deadline) => events.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok(),
        None => events.recv().ok(),
    }
}
