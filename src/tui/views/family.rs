//! A family of rows, such as `hour {t}`, as one chart over its index.

use ratatui::layout::Rect;
use ratatui::prelude::Stylize;
use ratatui::style::Style;

use super::Sources;
use crate::base::number::short;
use crate::base::vector::largest_magnitude;
use crate::lab::geometry::plane::Spot;
use crate::model::names::Family;
use crate::model::rows::coupling::SparseRow;
use crate::report::axis::Axis;
use crate::report::labels;
use crate::tui::draw::painter::{Painter, plain, styled, take_top};
use crate::tui::draw::plot::Plot;
use crate::tui::pointer::Click;

const EIGHTHS: [&str; 8] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"];

pub fn draw(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, family: &Family, chosen: usize) {
    let (theme, run, outline) = (painter.theme, sources.focused, &sources.problem.outline);

    let title = format!("The load of {}", family.name.replace(['{', '}'], ""));
    let mut inside = painter.panel(area, &title);
    let (row, load) = outline.stated_row(chosen, &run.answers);
    let reading = format!(
        "{}: {} {}, price {}",
        outline.names.row(chosen),
        short(load, 4),
        labels::limit(&row),
        short(outline.price(chosen, run.multipliers[chosen]), 3)
    );
    painter.byline(area, &title, run.slot, &reading);

    let stated: Vec<(SparseRow, f64)> =
        family.rows.clone().map(|index| outline.stated_row(index, &run.answers)).collect();
    let ends = || stated.iter().flat_map(|(row, _)| [row.lower, row.upper]).filter(|end| end.is_finite());
    let across = Axis::indices(family.first, stated.len());
    let height = usize::from(inside.height * 11 / 20);
    // The limits fix the scale for as long as the loads stay near them.
    let loads = ends().map(|end| 1.5 * end).chain(stated.iter().map(|(_, load)| *load));
    let plot = Plot::new(painter, take_top(&mut inside, height), across, from_zero(loads), 6);
    let reach = largest_magnitude(ends()).max(1e-9);
    for (offset, (row, load)) in stated.iter().enumerate() {
        let is_met = (load - row.target(*load, 0.0)).abs() <= 1e-3 * reach;
        let columns = columns_of(&plot, offset, stated.len());
        bar(painter, &plot, columns, *load, if is_met { theme.good } else { theme.bad });
        for end in [row.lower, row.upper] {
            mark(painter, &plot, columns, end, "━");
        }
        painter.on_click(columns, Click::Item(family.rows.start + offset));
    }

    painter.divider(&mut inside, "Its price");
    let prices =
        |multipliers: &[f64]| Vec::from_iter(family.rows.clone().map(|row| outline.price(row, multipliers[row])));
    let now = prices(&run.multipliers);
    let best = sources.optimum.map_or(vec![f64::NAN; now.len()], |optimum| prices(&optimum.multipliers));
    let plot =
        Plot::new(painter, inside, across, from_zero(now.iter().copied().chain(best.iter().map(|own| 1.2 * own))), 6);
    for (offset, (now, best)) in now.into_iter().zip(best).enumerate() {
        let columns = columns_of(&plot, offset, stated.len());
        bar(painter, &plot, columns, now, theme.run(run.slot));
        mark(
            painter,
            &plot,
            Rect { x: columns.x + columns.width / 2, width: columns.width.min(1), ..columns },
            best,
            "◆",
        );
    }
    painter.legend(
        area,
        &[
            (plain("━").bold(), "limit"),
            (styled("█", theme.good), "within it"),
            (styled("█", theme.bad), "breaks it"),
            (plain("◆"), "price at λ*"),
        ][..3 + usize::from(sources.optimum.is_some())],
    );
}

fn from_zero(values: impl Iterator<Item = f64>) -> Axis {
    let (low, high) = values.fold((0.0f64, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
    Axis::linear(low, if high > low { high } else { low + 1.0 })
}

/// One row's share of the plot, less a gap where there is room for one.
fn columns_of(plot: &Plot, offset: usize, count: usize) -> Rect {
    let edge = |offset: usize| plot.area.x + (offset * usize::from(plot.area.width) / count) as u16;
    let width = edge(offset + 1) - edge(offset);
    Rect { x: edge(offset), width: width - u16::from(width >= 3), ..plot.area }
}

fn bar(painter: &mut Painter<'_>, plot: &Plot, columns: Rect, value: f64, style: Style) {
    for cell in columns.positions() {
        let [upper, lower] = plot.halves_at(cell).map(|spot| spot.y);
        let (height, middle) = (2.0 * (upper - lower), 0.5 * (upper + lower));
        let filled = if value < 0.0 {
            f64::from(u8::from((value..=0.0).contains(&middle)))
        } else if middle > -0.5 * height && value > 0.0 {
            (value - middle) / height + 0.5
        } else {
            0.0
        };
        if let Some(eighths) = ((8.0 * filled).round() as usize).min(8).checked_sub(1) {
            painter.put(cell.x, cell.y, if painter.theme.ascii { "#" } else { EIGHTHS[eighths] }, style);
        }
    }
}

fn mark(painter: &mut Painter<'_>, plot: &Plot, columns: Rect, value: f64, symbol: &str) {
    let Some(cell) = plot.cell(Spot { x: plot.across.low, y: value }) else { return };
    for x in columns.x..columns.right() {
        painter.put(x, cell.y, symbol, Style::new().bold());
    }
}
