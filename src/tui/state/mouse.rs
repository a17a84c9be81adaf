//! What the mouse does. Each of these has a key too.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::overlay::Overlay;
use super::{App, Mode};
use crate::lab::viewpoint::View;
use crate::tui::keymap::{Action, Scope};
use crate::tui::pointer::{Click, Target, target_at};

impl App {
    pub fn point(&mut self, mouse: MouseEvent) {
        let target = target_at(&self.targets, Position::new(mouse.column, mouse.row));
        match (mouse.kind, target) {
            (MouseEventKind::Down(MouseButton::Left), Some(target)) => {
                self.notice = None;
                self.click(target, mouse.column);
            }
            (MouseEventKind::ScrollUp, _) => self.turn_wheel(1, target),
            (MouseEventKind::ScrollDown, _) => self.turn_wheel(-1, target),
            _ => {}
        }
        self.ask_for_what_is_missing();
    }

    fn turn_wheel(&mut self, up: i32, target: Option<Target>) {
        let scopes = self.scopes();
        let is_on_a_plot =
            matches!(target, Some(Target { click: Click::Plot { .. }, .. })) && scopes.contains(&Scope::Dashboard);
        let zooms = is_on_a_plot || scopes.iter().any(|scope| matches!(scope, Scope::In(View::Live | View::Geometry)));
        self.act(if zooms { Action::Zoom(up) } else { Action::Vertical(-up as isize) });
    }

    fn click(&mut self, Target { area, click }: Target, column: u16) {
        let is_on_the_dashboard = self.scopes().contains(&Scope::Dashboard);
        match (click, self.dashboard.as_mut().filter(|_| is_on_the_dashboard)) {
            (Click::Act(Action::Show(_) | Action::About), None) => {}
            (Click::Act(action), _) => self.act(action),
            (Click::Item(index), _) => self.choose_item(index),
            (Click::Run(index), Some(dashboard)) => {
                dashboard.scene.viewpoint.focus = index.min(dashboard.scene.entries.len() - 1);
            }
            (Click::Plot { across, measure }, Some(dashboard)) => {
                let share = (f64::from(column - area.x) + 0.5) / f64::from(area.width);
                dashboard.go_to_spent(across.value_at(share), measure);
            }
            (Click::Run(_) | Click::Plot { .. }, None) => {}
        }
    }

    /// A first click chooses, and a second accepts. A menu needs only one.
    fn choose_item(&mut self, index: usize) {
        let accepts = match (self.overlays.last_mut(), &mut self.mode, &mut self.dashboard) {
            (Some(Overlay::Menu(menu)), ..) => {
                menu.cursor = index.min(menu.items.len() - 1);
                true
            }
            (None, Mode::Picking(picker), _) => std::mem::replace(&mut picker.cursor, index) == index,
            (None, Mode::Editing(editor), _) => {
                editor.move_cursor(index as isize - editor.cursor as isize);
                false
            }
            (None, Mode::Watching, Some(dashboard)) => {
                dashboard.studies.choose(index, &mut dashboard.scene) && self.lesson.is_none()
            }
            _ => false,
        };
        if accepts {
            self.act(Action::Accept);
        }
    }
}
