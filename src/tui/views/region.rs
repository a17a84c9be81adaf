//! Whether λ is in the FGOR region, and where it is along the ray.

use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::Span;

use super::Sources;
use crate::base::number::{bits, grouped, short};
use crate::lab::geometry::plane::Spot;
use crate::lab::geometry::profile::Profile;
use crate::messages::setup::Ray;
use crate::model::sense::Sense;
use crate::report::axis::Axis;
use crate::server::start::{BETA, Start};
use crate::tui::draw::painter::{Painter, line_of, plain, styled, take_right, take_top};
use crate::tui::draw::plot::Plot;

fn verdict(painter: &Painter<'_>, sources: Sources<'_>) -> Vec<Span<'static>> {
    let (word, style) = if sources.focused.record.in_region {
        (" INSIDE ", painter.theme.good)
    } else {
        (" OUTSIDE ", painter.theme.warning)
    };
    vec![plain(if painter.theme.ascii { "" } else { "λ " }), styled(word, style.bold().reversed()), plain(" ")]
}

/// One line, for a small screen or for runs that do not use the ray.
pub fn in_brief(painter: &mut Painter<'_>, row: Rect, sources: Sources<'_>) {
    let run = sources.focused;
    let faint = painter.theme.faint;
    let rest = painter.write(row, &verdict(painter, sources));
    let sent = plain(format!(" {}", bits(run.record.bits))).bold();
    let round = styled(format!(" {} a round ·", bits(run.next_round.bits(&sources.problem.setup))), faint);
    let wordings = [vec![round, sent.clone(), styled(" sent", faint)], vec![sent]];
    let rest = painter.write_what_fits(rest, &wordings[usize::from(row.width < 68)..]);
    let flags: String = run.flags.iter().take(row.width.into()).map(|&flag| if flag { '1' } else { '0' }).collect();
    let lead = if row.width < 68 { "flags " } else { "the FGOR region · flags " };
    painter.write(rest, &[styled(lead, faint), plain(flags).bold()]);
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>) {
    let Some(ray) = &sources.problem.setup.ray else {
        return painter.paragraph(&mut area, "There is no FGOR ray here.", painter.theme.faint);
    };
    let run = sources.focused;
    let alpha = ray.position(&run.multipliers);
    let place = match run.history.exit {
        Some(exit) if !run.record.in_region => {
            format!("left at {} = {}", if run.record.fgor_iterations == exit { "k₀" } else { "k" }, grouped(exit))
        }
        _ => format!("α = {} · α* = {}", short(alpha, 3), short(ray.entry, 3)),
    };
    match &sources.shown.profile {
        Some(profile) if area.height >= 4 => along_the_ray(painter, area, sources, profile, alpha, place),
        _ => {
            let rest = painter.write(take_top(&mut area, 1), &verdict(painter, sources));
            painter.write_what_fits(rest, &[vec![plain(place)]]);
            track(painter, area, sources, ray, alpha);
        }
    }
}

/// g from the ray's start on the left, with the run on it. The words stand in the two corners that the curve leaves free.
fn along_the_ray(
    painter: &mut Painter<'_>,
    area: Rect,
    sources: Sources<'_>,
    profile: &Profile,
    alpha: f64,
    place: String,
) {
    let theme = painter.theme;
    let run = sources.focused;
    let (Some(&exit), Some(&end)) = (profile.bend.first(), profile.bend.last()) else { return };
    let heights = profile.bend.iter().map(|spot| spot.y).chain([profile.start.y]);
    let mut plot = Plot::bare(area, Axis::linear(-profile.start.x, -end.x), Axis::holding(heights));
    plot.path(profile.bend.iter().copied().map(mirrored), theme.faint);
    plot.flush(painter);
    plot.line(mirrored(profile.start), mirrored(exit), theme.good.bold());
    plot.flush(painter);

    let mut rows: Vec<Rect> = (0..area.height.into()).map(|row| line_of(area, row)).collect();
    if sources.problem.outline.sense == Sense::Maximize {
        rows.reverse();
    }
    painter.write(rows[0], &verdict(painter, sources));
    let story = if run.record.in_region { "g is straight up to ○" } else { "past ○, the slope changes" };
    let has_room = area.height >= 8 && !sources.viewpoint().has_chosen_panels() || !run.record.in_region;
    for (words, row) in [story.into()].into_iter().chain(has_room.then_some(place)).zip(rows.iter().rev()) {
        let words = [styled(words, theme.faint)];
        let mut row = *row;
        let corner = take_right(&mut row, painter.width(&words));
        if painter.shows_only(corner, &[" "]) {
            painter.write(corner, &words);
        }
    }
    plot.mark(painter, mirrored(exit), &plain("○").bold());
    let height = sources.problem.outline.sense.apply(run.record.dual_value);
    let here =
        Spot { x: (-alpha).clamp(plot.across.low, plot.across.high), y: height.clamp(plot.up.low, plot.up.high) };
    plot.mark(painter, here, &painter.tag(run.slot));
}

/// α falls along the walk, and the picture reads from left to right.
fn mirrored(spot: Spot) -> Spot {
    Spot { x: -spot.x, ..spot }
}

/// The ray's line, from its start on the left to λ* on the right. The part in the region is heavy.
fn track(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, ray: &Ray, alpha: f64) {
    let theme = painter.theme;
    let row = line_of(area, 0);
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
