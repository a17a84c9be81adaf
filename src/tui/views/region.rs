//! Whether λ is in the FGOR region, and where it is along the ray.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Span;

use super::Sources;
use crate::base::number::{grouped, short};
use crate::messages::setup::Ray;
use crate::server::start::{BETA, Start};
use crate::tui::draw::painter::{Painter, line_of, plain, styled, take_top};

fn verdict(painter: &Painter<'_>, sources: Sources<'_>) -> Vec<Span<'static>> {
    let (word, style) = if sources.focused.record.in_region {
        (" INSIDE ", painter.theme.good)
    } else {
        (" OUTSIDE ", painter.theme.warning)
    };
    vec![plain(if painter.theme.ascii { "" } else { "λ " }), styled(word, style.bold().reversed()), plain(" ")]
}

/// One line, for a small screen.
pub fn in_brief(painter: &mut Painter<'_>, row: Rect, sources: Sources<'_>) {
    let flags: String =
        sources.focused.flags.iter().take(row.width.into()).map(|&flag| if flag { '1' } else { '0' }).collect();
    let rest = painter.write(row, &verdict(painter, sources));
    painter.write(rest, &[styled("flags ", painter.theme.faint), plain(flags).bold()]);
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>) {
    let run = sources.focused;
    let rest = painter.write(take_top(&mut area, 1), &verdict(painter, sources));
    let Some(ray) = &sources.problem.setup.ray else { return };
    let alpha = ray.position(&run.multipliers);
    let place = format!("α = {}", short(alpha, 3));
    let (long, setup) = match run.history.exit.filter(|_| !run.record.in_region) {
        Some(exit) => {
            let left =
                format!("left at {} = {}", if run.record.fgor_iterations == exit { "k₀" } else { "k" }, grouped(exit));
            (format!("{left} · {place}"), left)
        }
        None => (format!("{place} · α* = {}", short(ray.entry, 3)), place),
    };
    painter.write_what_fits(rest, &[vec![plain(long)], vec![plain(setup)]]);
    track(painter, area, sources, ray, alpha);
}

/// The ray's line, from its start on the left to λ* on the right. The part in the region is heavy.
fn track(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, ray: &Ray, alpha: f64) {
    let (theme, row) = (painter.theme, line_of(area, 0));
    if row.is_empty() {
        return;
    }
    let (nearest, mark, name) = match sources.optimum {
        Some(optimum) => (ray.position(&optimum.multipliers), "◆", "λ*"),
        None => (0.0, "┤", "0"),
    };
    let start = 1.0 / sources.focused.method.with_start(Start::Ray).resolved(&sources.problem.priors).values.of(&BETA);
    let (high, low) = (start.max(ray.entry).max(nearest), start.min(ray.entry).min(nearest));
    let column = |alpha: f64| {
        row.x + (((high - alpha) / (high - low)).clamp(0.0, 1.0) * f64::from(row.width - 1)).round() as u16
    };
    let exit = column(ray.entry);
    for x in row.x..row.right() {
        match x.cmp(&exit) {
            std::cmp::Ordering::Less => painter.put(x, row.y, "━", theme.good),
            std::cmp::Ordering::Equal => painter.put(x, row.y, "┫", theme.good),
            std::cmp::Ordering::Greater => painter.put(x, row.y, "╌", theme.rule),
        }
    }
    painter.put(column(nearest), row.y, mark, Default::default());
    painter.put(column(alpha), row.y, "●", theme.run(sources.focused.slot).bold());

    let labels = line_of(area, 1);
    let mut free_from = row.x;
    for (x, words) in [(row.x, "the ray"), (exit, "exit α*"), (column(nearest), name)] {
        let width = painter.width(&[plain(words)]) as u16;
        let x = x.saturating_sub(width / 2).min(row.right().saturating_sub(width)).max(row.x);
        if x >= free_from {
            free_from = painter.write(Rect { x, width, ..labels }, &[styled(words, theme.faint)]).x + 1;
        }
    }
}
