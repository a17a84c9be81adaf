//! The lines of a list whose entries stand under headings.

use ratatui::layout::Rect;

use super::painter::{Painter, line_of, scrolled_to, styled};

#[derive(PartialEq)]
enum Line {
    Heading(&'static str),
    Entry(usize),
}

pub struct GroupedList(Vec<Line>);

impl GroupedList {
    /// Takes each entry's heading, which is empty where it has none.
    pub fn new(groups: impl Iterator<Item = &'static str>) -> Self {
        let mut lines = Vec::new();
        let mut last = "";
        for (index, group) in groups.enumerate() {
            if group != last {
                lines.push(Line::Heading(group));
                last = group;
            }
            lines.push(Line::Entry(index));
        }
        Self(lines)
    }

    pub fn height(&self) -> usize {
        self.0.len()
    }

    /// Draws the headings that are in sight, and returns the entries that are, each with its line.
    pub fn lay_out(&self, painter: &mut Painter<'_>, area: Rect, cursor: usize) -> Vec<(usize, Rect)> {
        let room = usize::from(area.height);
        let at_cursor = self.0.iter().position(|line| *line == Line::Entry(cursor)).unwrap_or(0);
        let first = scrolled_to(at_cursor, self.0.len(), room);
        let mut entries = Vec::new();
        for (row, line) in self.0.iter().skip(first).take(room).enumerate() {
            match line {
                Line::Entry(index) => entries.push((*index, line_of(area, row))),
                Line::Heading(group) => {
                    painter.write(line_of(area, row), &[styled(format!(" {group}"), painter.theme.faint.bold())]);
                }
            }
        }
        if first + room < self.0.len() {
            let edge = Rect { y: area.bottom(), height: 1, ..area };
            painter
                .write_right(edge, &[styled(" ↓ ", painter.theme.accent.bold()), styled("more ", painter.theme.faint)]);
        }
        entries
    }
}
