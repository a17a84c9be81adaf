//! What a click does. The views say where, as they draw.

use ratatui::layout::{Position, Rect};

use super::keymap::Action;
use crate::report::axis::Axis;
use crate::run::record::Measure;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Click {
    Act(Action),
    /// Goes to the k under the pointer.
    Plot {
        across: Axis,
        measure: Measure,
    },
    Run(usize),
    /// An entry of whichever list or grid is on top.
    Item(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Target {
    pub area: Rect,
    pub click: Click,
}

/// What was drawn last lies on top.
pub fn target_at(targets: &[Target], place: Position) -> Option<Target> {
    targets.iter().rfind(|target| target.area.contains(place)).copied()
}
