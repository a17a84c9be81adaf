//! The dashboard without a terminal or threads: keys go in, and frames come out.

mod classroom;
mod instrument;
mod keys;
mod lessons;
mod own_rule;
#[cfg(unix)]
mod panic;
mod random;
mod referee;
mod screens;
mod story;

use std::sync::Arc;

use crossterm::event::{KeyCode, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Size;

use super::draw::theme::{Palette, Theme};
use super::state::{App, Launch, Opener};
use super::views;
use crate::lab::lesson::Lesson;
use crate::lab::live::shown::ShownRun;
use crate::lab::scene::Scene;

struct Driver {
    app: App,
}

impl Driver {
    fn new(problem: Option<&str>, max_iterations: Option<u64>) -> Self {
        let opener: Opener = Arc::new(move |problem, overrides, budget| {
            let mut scene = Scene::open(problem, overrides, budget)?;
            scene.settings.max_iterations = max_iterations;
            Ok(scene)
        });
        let launch = Launch {
            lesson: problem.and_then(|name| Lesson::find(name.as_ref()).unwrap()),
            paused: true,
            ..Launch::new(problem.map(Into::into), opener)
        };
        let mut driver = Self { app: App::new(launch) };
        driver.resize(80, 24).settle();
        driver
    }

    fn on(problem: &str) -> Self {
        Self::new(Some(problem), None)
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.app.resize(Size::new(width, height));
        self.settle();
        self
    }

    fn point(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.app.targets = views::frame(&self.app, &Theme::of(Palette::Auto, false)).targets;
        self.app.point(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE });
        self
    }

    /// Clicks on the first place that shows these words.
    #[track_caller]
    fn click(&mut self, phrase: &str) -> &mut Self {
        let text = self.shows(phrase).text();
        let (row, before) =
            text.lines().enumerate().find_map(|(row, line)| Some((row, line.split_once(phrase)?.0))).unwrap();
        self.point(MouseEventKind::Down(MouseButton::Left), before.chars().count() as u16, row as u16).settle();
        self
    }

    fn runs(&self) -> &[ShownRun] {
        &self.app.dashboard.as_ref().unwrap().shown.as_ref().unwrap().runs
    }

    fn methods(&self) -> Vec<String> {
        self.runs().iter().map(|run| run.plan.to_string()).collect()
    }

    fn settle(&mut self) {
        self.app.do_every_job();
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
            assert!(self.runs()[0].record.iteration < 20_000, "{}", self.text());
        }
        self
    }

    fn text_in(&self, theme: &Theme) -> String {
        let frame = views::frame(&self.app, theme).buffer;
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
        '⇱' => KeyCode::Home,
        '⇲' => KeyCode::End,
        '\n' => KeyCode::Enter,
        '\t' => KeyCode::Tab,
        other => KeyCode::Char(other),
    }
}
