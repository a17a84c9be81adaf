//! Columns of a table that give way, least wanted first, as the screen narrows.

use ratatui::layout::Rect;
use ratatui::text::Span;

use super::painter::{Painter, styled, take_left};

#[derive(Clone, Copy)]
pub struct Column {
    pub title: &'static str,
    pub width: usize,
    /// The highest goes first.
    pub expendable: u8,
    /// Set to the left, with whatever room is spare up to this much more.
    pub stretch: Option<usize>,
}

pub const fn number(title: &'static str, width: usize, expendable: u8) -> Column {
    Column { title, width, expendable, stretch: None }
}

pub const fn words(title: &'static str, width: usize, stretch: usize) -> Column {
    Column { title, width, expendable: 0, stretch: Some(stretch) }
}

pub struct Columns<const N: usize>([Column; N]);

impl<const N: usize> Columns<N> {
    pub fn fit(mut columns: [Column; N], room: u16) -> Self {
        let used = |columns: &[Column]| {
            columns.iter().filter(|column| column.width > 0).map(|column| column.width + 1).sum::<usize>()
        };
        while used(&columns) > usize::from(room) + 1 {
            let Some(least) = columns
                .iter_mut()
                .filter(|column| column.width > 0 && column.expendable > 0)
                .max_by_key(|column| column.expendable)
            else {
                break;
            };
            least.width = 0;
        }
        let mut spare = (usize::from(room) + 1).saturating_sub(used(&columns));
        for column in &mut columns {
            let more = column.stretch.unwrap_or(0).min(spare);
            (column.width, spare) = (column.width + more, spare - more);
        }
        let breathing = (spare / N).min(3);
        for column in columns.iter_mut().filter(|column| column.width > 0) {
            column.width += breathing;
        }
        Self(columns)
    }

    pub fn width(&self, column: usize) -> usize {
        self.0[column].width
    }

    pub fn header(&self, painter: &mut Painter<'_>, row: Rect) {
        self.row(painter, row, self.0.map(|column| vec![styled(column.title, painter.theme.faint)]));
    }

    pub fn row(&self, painter: &mut Painter<'_>, mut row: Rect, cells: [Vec<Span<'_>>; N]) {
        for (column, cell) in self.0.iter().zip(cells).filter(|(column, _)| column.width > 0) {
            let place = take_left(&mut row, column.width);
            take_left(&mut row, 1);
            if column.stretch.is_some() {
                painter.write(place, &cell)
            } else {
                painter.write_right(place, &cell)
            };
        }
    }
}
