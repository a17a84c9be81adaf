//! Keys and resizes at random, with the workers lagging behind by a random amount.

use crossterm::event::{KeyCode, MouseButton, MouseEventKind};

use super::Driver;
use crate::base::budget::Budget;
use crate::base::seeded::Seeded;
use crate::input::options::ProblemOption;
use crate::lab::batch;
use crate::tui::jobs::Lane;
use crate::tui::keymap::BINDINGS;
use crate::tui::state::editor::Field;
use crate::tui::{Palette, Theme, views};

const PROBLEMS: [&str; 7] = ["quad-4x3", "kink", "scalar-3", "dispatch-30", "quartic", "rate-control", "grid-5"];

#[test]
fn a_hundred_thousand_keys_and_resizes_never_panic() {
    let bound = BINDINGS.iter().flat_map(|binding| binding.keys).map(|(key, _)| *key);
    let keys: Vec<KeyCode> = bound.chain("0123456789.e-é価\u{7}".chars().map(KeyCode::Char)).collect();
    // Not on rayon's threads: a job waits for workers that need those.
    batch::each(20, rayon::current_num_threads(), &Budget::unlimited(), |index, _| {
        let seed = index as u64;
        let mut random = Seeded::new(seed, 0);
        let mut below = |count: usize| random.between(0.0, count as f64) as usize;
        let mut driver = Driver::new(Some(PROBLEMS[index % PROBLEMS.len()]), Some(30));
        let theme = Theme::of(Palette::Auto, seed.is_multiple_of(3));
        for _ in 0..5_000 {
            match below(20) {
                0 => driver.app.resize(ratatui::layout::Size::new(below(110) as u16, below(42) as u16)),
                1 => {
                    let kinds =
                        [MouseEventKind::Down(MouseButton::Left), MouseEventKind::ScrollUp, MouseEventKind::ScrollDown];
                    driver.point(kinds[below(5).saturating_sub(2)], below(110) as u16, below(42) as u16);
                }
                _ => driver.app.press(keys[below(keys.len())].into()),
            }
            if let Some(due) = driver.app.next_tick() {
                driver.app.tick(due);
            }
            while !driver.app.jobs.outbox.is_empty() && below(2) > 0 {
                // Most of the slow jobs never finish, which keeps this quick.
                let lane = driver.app.jobs.outbox[0].lane;
                let odds = match lane {
                    Lane::Grid => 12,
                    Lane::Geometry | Lane::Preview => 4,
                    _ => 1,
                };
                if below(odds) > 0 {
                    driver.app.jobs.cancel(lane);
                }
                driver.spare_the_machine();
                driver.app.do_one_job();
            }
            if below(4) == 0 {
                let frame = views::frame(&driver.app, &theme);
                assert!(
                    frame.buffer.content.iter().all(|cell| !cell.symbol().contains(char::is_control)),
                    "seed {seed}"
                );
            }
        }
        Ok(())
    });
}

impl Driver {
    /// Random keys must not write files, or build a problem of a million agents.
    fn spare_the_machine(&mut self) {
        self.app.jobs.cancel(Lane::Write);
        self.app.jobs.cancel(Lane::Tune);
        // A lesson's runs have no limit on k.
        if let Some(dashboard) = &mut self.app.dashboard
            && dashboard.scene.settings.max_iterations.is_none()
        {
            dashboard.scene.settings.max_iterations = Some(30);
        }
        // Each step of a bundle solves a cone programme.
        if let Some(dashboard) = &mut self.app.dashboard
            && dashboard.scene.entries.iter().any(|entry| entry.plan.to_string().contains("bundle"))
        {
            dashboard.scene.settings.max_iterations = Some(4);
        }

        let is_large = matches!(&self.app.mode, crate::tui::state::Mode::Editing(editor) if {
            let is_size = |field: &&Field| {
                matches!(field, Field::ProblemOption(ProblemOption::Agents | ProblemOption::Variables))
            };
            editor.fields.iter().filter(is_size).any(|field| editor.value(*field) > 20.0)
        });
        if is_large {
            self.app.jobs.cancel(Lane::Preview);
        }
    }
}
