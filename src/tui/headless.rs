//! The dashboard with no terminal and no threads. Each job is done at once, so every frame is whole.

use std::sync::{Arc, mpsc};

use crossterm::event::KeyCode;
use ratatui::layout::Size;

use super::draw::theme::{Palette, Theme};
use super::picture::{self, Paper};
use super::state::{App, Launch};
use super::views;
use crate::base::budget::Budget;
use crate::lab::scene::Scene;

pub struct Headless {
    pub app: App,
}

impl App {
    pub(super) fn do_one_job(&mut self) {
        let (sender, reports) = mpsc::channel();
        self.jobs.outbox.remove(0).perform(move |report| _ = sender.send(report));
        for report in reports.try_iter() {
            self.receive(report);
        }
    }

    pub(super) fn do_every_job(&mut self) {
        while !self.jobs.outbox.is_empty() {
            self.do_one_job();
        }
    }
}

impl Headless {
    pub fn showing(scene: Scene, size: Size) -> Self {
        let problem = Some(scene.loaded.recipe.argument.clone().into());
        let opener = Arc::new(move |_: &_, _: &_, _: &Budget| Ok(scene.clone()));
        let mut app = App::new(Launch { paused: true, uses_mouse: false, ..Launch::new(problem, opener) });
        app.resize(size);
        app.do_every_job();
        app.notice = None;
        Self { app }
    }

    /// Returns the k that it has come to, which is less if every run ends before.
    pub fn go_to(&mut self, position: u64) -> u64 {
        if let Some(dashboard) = &mut self.app.dashboard {
            dashboard.scene.viewpoint.position = position;
        }
        self.app.resize(self.app.size);
        self.app.do_every_job();
        self.app.dashboard.as_ref().map_or(0, |dashboard| dashboard.position())
    }

    /// A picture that moves, with a frame after each of these strings of keys.
    pub fn film<'a>(mut self, script: impl IntoIterator<Item = &'a str>) -> String {
        let frame = |keys: &str| {
            for key in keys.chars() {
                self.app.press(if key == '\n' { KeyCode::Enter } else { KeyCode::Char(key) }.into());
                self.app.do_every_job();
            }
            views::frame(&self.app, &Theme::of(Palette::Dark, false)).buffer
        };
        picture::of(&Vec::from_iter(script.into_iter().map(frame)), Paper::DARK)
    }
}
