//! The dashboard without a terminal or threads: keys go in, and frames come out.

mod keys;
#[cfg(unix)]
mod panic;
mod random;
mod screens;

use std::sync::{Arc, Mutex};

use crossterm::event::KeyCode;
use ratatui::layout::Size;

use super::draw::theme::{Palette, Theme};
use super::state::{App, Launch, Opener};
use super::views;
use crate::lab::scene::Scene;

struct Driver {
    app: App,
}

impl Driver {
    fn new(problem: Option<&str>, max_iterations: Option<u64>) -> Self {
        let opener: Opener = Arc::new(move |problem, overrides, watcher| {
            let mut scene = Scene::open(problem, overrides, watcher)?;
            scene.settings.max_iterations = max_iterations;
            Ok(scene)
        });
        let launch = Launch { problem: problem.map(Into::into), overrides: Default::default(), opener, paused: true };
        let mut driver = Self { app: App::new(launch) };
        driver.resize(80, 24).settle();
        driver
    }

    fn on(problem: &str) -> Self {
        Self::new(Some(problem), None)
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.app.size = Size::new(width, height);
        self
    }

    fn do_one_job(&mut self) {
        let reports = Mutex::new(Vec::new());
        self.app.jobs.outbox.remove(0).perform(&|report| reports.lock().unwrap().push(report));
        reports.into_inner().unwrap().into_iter().for_each(|report| self.app.receive(report));
    }

    fn settle(&mut self) {
        while !self.app.jobs.outbox.is_empty() {
            self.do_one_job();
        }
    }

    /// Arrows stand for their keys, and `⎋` for Esc.
    fn press(&mut self, keys: &str) -> &mut Self {
        for key in keys.chars() {
            self.app.press(code_of(key).into());
            self.settle();
        }
        self
    }

    fn step(&mut self, count: usize) -> &mut Self {
        self.press(&"n".repeat(count))
    }

    /// Lets time pass until the runs pause or end.
    fn play(&mut self) -> &mut Self {
        while let Some(due) = self.app.next_tick() {
            self.app.tick(due);
            self.settle();
        }
        self
    }

    fn text_in(&self, theme: &Theme) -> String {
        let frame = views::frame(&self.app, theme);
        let line = |cells: &[ratatui::buffer::Cell]| cells.iter().map(|cell| cell.symbol()).collect::<String>();
        let lines = frame.content.chunks(frame.area.width.max(1).into()).map(line);
        lines.map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    fn text(&self) -> String {
        self.text_in(&Theme::of(Palette::Auto, false))
    }

    #[track_caller]
    fn shows(&mut self, phrase: &str) -> &mut Self {
        let text = self.text();
        assert!(text.contains(phrase), "expected `{phrase}` in:\n{text}");
        self
    }
}

fn code_of(key: char) -> KeyCode {
    match key {
        '←' => KeyCode::Left,
        '→' => KeyCode::Right,
        '↑' => KeyCode::Up,
        '↓' => KeyCode::Down,
        '⎋' => KeyCode::Esc,
        '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        other => KeyCode::Char(other),
    }
}
