//! One HTML page that replays a lesson or a scene, and needs no network.

use std::collections::HashMap;

use ratatui::buffer::Buffer;
use ratatui::layout::Size;
use serde::Serialize;

use super::Paper;
use super::layer::Layer;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::text::printable;
use crate::lab::lesson::Lesson;
use crate::lab::scene::Scene;
use crate::report::quiz::Quiz;
use crate::tui::draw::theme::{Palette, Theme};
use crate::tui::headless::Headless;
use crate::tui::views;

const TEMPLATE: &str = include_str!("page.html");
const SCREEN: Size = Size::new(100, 30);

/// A longer stretch of rounds is shown in this many frames, of which the first half are one round apart.
const MOST_FRAMES: u64 = 60;

/// Runs that never end are shown as far as this.
const MOST_ROUNDS: u64 = 2_000;

#[derive(Default, Serialize)]
struct Recording {
    title: String,
    /// An empty screen.
    sheet: String,
    /// Each line of a screen that occurs, once.
    lines: Vec<String>,
    chapters: Vec<Chapter>,
    #[serde(skip)]
    places: HashMap<String, usize>,
}

#[derive(Serialize)]
struct Chapter {
    title: String,
    text: String,
    question: Option<Quiz>,
    frames: Vec<Frame>,
}

#[derive(Serialize)]
struct Frame {
    k: u64,
    /// Places among the recording's lines.
    lines: Vec<usize>,
}

pub fn of_lesson(lesson: &Lesson, budget: &Budget) -> Result<String> {
    let mut recording = Recording::new(&lesson.title);
    for (index, step) in lesson.steps.iter().enumerate() {
        budget.reached("drawing the lesson", index as u64, lesson.steps.len() as u64)?;
        let (scene, quiz) = Quiz::with_scene(step, budget).map_err(|error| error.at(format!("step {}", index + 1)))?;
        recording.add(&step.title, &step.text, quiz, scene, step.stop)?;
    }
    recording.into_page()
}

/// From k = 0 to where a saved scene was left, or else to the end of its runs.
pub fn of_scene(mut scene: Scene) -> Result<String> {
    let (mut recording, text) = (Recording::new(scene.loaded.title()), scene.loaded.heading.description.clone());
    let stop = Some(std::mem::take(&mut scene.viewpoint.position)).filter(|position| *position > 0);
    recording.add("", &text, None, scene, stop)?;
    recording.into_page()
}

fn rounds_shown(first: u64, last: u64) -> Vec<u64> {
    let (length, half) = (last.saturating_sub(first), MOST_FRAMES / 2);
    let later = (1..=half)
        .map(|frame| half + (length.saturating_sub(half) as f64 * (frame as f64 / half as f64).powi(2)).ceil() as u64);
    let mut rounds: Vec<u64> =
        if length <= MOST_FRAMES { (0..=length).collect() } else { (0..=half).chain(later).collect() };
    rounds.dedup();
    rounds.into_iter().map(|round| first + round).collect()
}

impl Recording {
    fn new(title: &str) -> Self {
        Self { title: printable(title).into(), sheet: Paper::DARK.sheet(SCREEN).to_string(), ..Self::default() }
    }

    fn add(
        &mut self,
        title: &str,
        text: &str,
        question: Option<Quiz>,
        mut scene: Scene,
        stop: Option<u64>,
    ) -> Result<()> {
        scene.check_fits_a_screen()?;
        scene.entries.iter_mut().for_each(|entry| entry.reached = 0);
        let first = scene.viewpoint.position;
        let last = Headless::showing(scene.clone(), SCREEN).go_to(stop.unwrap_or(first + MOST_ROUNDS));
        let (mut dashboard, mut frames) = (Headless::showing(scene, SCREEN), Vec::new());
        for round in rounds_shown(first, last) {
            let k = dashboard.go_to(round);
            let screen = views::view_alone(&dashboard.app, &Theme::of(Palette::Dark, false), SCREEN);
            frames.push(Frame { k, lines: (0..SCREEN.height).map(|row| self.line(&screen, row)).collect() });
        }
        let text = Vec::from_iter(text.lines().map(printable)).join("\n");
        self.chapters.push(Chapter { title: printable(title).into(), text, question, frames });
        Ok(())
    }

    fn line(&mut self, screen: &Buffer, row: u16) -> usize {
        let mut layer = Layer::default();
        for place in screen.area.positions().filter(|place| place.y == row) {
            layer.add(&screen[place], place, Paper::DARK);
        }
        *self.places.entry(layer.into_group().to_string()).or_insert_with_key(|line| {
            self.lines.push(line.clone());
            self.lines.len() - 1
        })
    }

    fn into_page(self) -> Result<String> {
        let data = serde_json::to_string(&self).map_err(|error| Error::Failure(error.to_string()))?;
        // Only these two can end a script element early, and in JSON both stand inside strings.
        Ok(TEMPLATE.replace("RECORDING", &data.replace("</", "<\\/").replace("<!", "\\u003c!")))
    }
}
