//! A lesson that is being played, and its questions.

use super::answer::Answer;
use super::picker::Picker;
use super::{App, Mode};
use crate::base::error::Result;
use crate::input::presets::PRESETS;
use crate::lab::lesson::Lesson;
use crate::report::quiz::{Quiz, Verdict};
use crate::tui::jobs::Lane;
use crate::tui::keymap::Action;

const LONGEST_ANSWER: usize = 60;

pub struct Class {
    pub lesson: Lesson,
    pub step: usize,
    /// The step's question, once its problem is open.
    pub quiz: Option<Quiz>,
    pub typed: String,
    pub verdict: Option<Verdict>,
}

impl Class {
    pub fn open_question(&self) -> Option<&Quiz> {
        if self.verdict.is_none() { self.quiz.as_ref() } else { None }
    }

    pub fn type_in(&mut self, letter: char) {
        if self.typed.chars().count() < LONGEST_ANSWER {
            self.typed.push(letter);
        }
    }
}

impl App {
    pub(super) fn teach(&mut self, lesson: Lesson, place: usize) {
        let step = lesson.steps[place].clone();
        self.lesson = Some(Class { lesson, step: place, quiz: None, typed: String::new(), verdict: None });
        self.jobs.start(Lane::Load, move |reporter| {
            let (scene, quiz) =
                Quiz::with_scene(&step, &reporter.budget).map_err(|error| error.at(format!("step {}", place + 1)))?;
            Ok(Answer::Taught(Box::new(scene), quiz))
        });
    }

    /// Sets the step's runs going, unless they wait for the student.
    pub(super) fn begin_the_step(&mut self) {
        if let (Some(class), Some(dashboard)) = (&self.lesson, &mut self.dashboard) {
            let step = &class.lesson.steps[class.step];
            dashboard.playing = !step.paused && class.open_question().is_none();
            dashboard.stop_at = step.stop;
            // The notes would cover the step's text.
            self.notice = None;
        }
    }

    pub(super) fn act_in_lesson(&mut self, action: Action) -> Result<()> {
        let Some(class) = &mut self.lesson else { return Ok(()) };
        match (action, class.open_question()) {
            (Action::Accept, Some(quiz)) => class.verdict = Some(quiz.judge(&class.typed)?),
            (Action::Reveal, Some(quiz)) => class.verdict = Some(quiz.reveal()),
            (Action::Back, Some(_)) if !class.typed.is_empty() => {
                class.typed.pop();
                return Ok(());
            }
            _ => {
                self.leave_the_step(action);
                return Ok(());
            }
        }
        self.begin_the_step();
        Ok(())
    }

    fn leave_the_step(&mut self, action: Action) {
        let Some(Class { lesson, step, .. }) = self.lesson.take() else { return };
        match action {
            Action::Accept if step + 1 < lesson.steps.len() => self.teach(lesson, step + 1),
            Action::Accept => self.mode = Mode::Picking(Picker::on(PRESETS[0].name)),
            Action::Back => self.teach(lesson, step.saturating_sub(1)),
            _ => {}
        }
    }
}
