//! The Geometry view: the dual with its region, ray and iterates, and for two variables the conjugate.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};

use super::{Sources, sets};
use crate::base::number::{grouped, short};
use crate::lab::geometry::Picture;
use crate::lab::geometry::conjugate::Conjugate;
use crate::lab::geometry::field::{Field, Sample, Window};
use crate::lab::geometry::landscape::Landscape;
use crate::lab::geometry::plane::{Cut, Spot};
use crate::lab::live::shown::Visit;
use crate::model::sense::Sense;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, padded, plain, styled, take_right};
use crate::tui::draw::plot::Plot;
use crate::tui::draw::theme::Theme;

/// Light enough for the lines that cross it to stay in front.
const SHADE: &str = "·";
const SHADE_KEY: &str = "···";

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, picture: &Picture) {
    let has_room = area.width >= 70 && !sources.viewpoint().has_chosen_panels();
    if has_room && let Some(outlines) = &picture.outlines {
        let width = usize::from(area.width / 2);
        sets::draw(painter, take_right(&mut area, width), sources, outlines);
    } else if has_room && let Some(conjugate) = &picture.conjugate {
        let width = usize::from(area.width * 9 / 20).min(usize::from(area.height) * 2 + 10);
        draw_conjugate(painter, take_right(&mut area, width), sources, conjugate);
    }
    if sources.problem.multiplier_count() == 1 {
        draw_curve(painter, area, sources, &picture.landscape);
    } else {
        draw_plane(painter, area, sources, &picture.landscape);
    }
}

fn draw_curve(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, landscape: &Landscape) {
    let (theme, field, run) = (painter.theme, &landscape.field, sources.focused);
    let inside = painter.panel(area, "The dual g(λ)");
    let sense = sources.problem.outline.sense;
    let here = format!(
        " λ = {}, g = {} ",
        short(sources.problem.outline.price(0, run.multipliers[0]), 4),
        short(sense.apply(run.record.dual_value), 4)
    );
    painter.write_right(padded(area, 1), &[styled(here, theme.run(run.slot).bold())]);
    let (low, high) = field.heights().into_inner();
    let up = if sense == Sense::Maximize {
        Axis::linear(low - 0.1 * (high - low), high)
    } else {
        Axis::linear(low, high + 0.1 * (high - low))
    };
    let mut plot = Plot::new(painter, inside, Axis::linear(field.window.low.x, field.window.high.x), up, 4);
    for cell in plot.area.positions() {
        let (spot, sample) = (plot.spot_at(cell), field.at(plot.spot_at(cell)));
        if sample.inside && spot.y < sample.height {
            painter.put(cell.x, cell.y, SHADE, theme.good);
        }
    }
    for (Cut { height, slope }, style) in cuts(sources, theme) {
        let [from, to] =
            [field.window.low.x, field.window.high.x].map(|x| Spot { x, y: sense.apply(height + slope.x * x) });
        plot.line(from, to, style);
    }
    plot.flush(painter);
    for ((from, before), (to, after)) in field.samples().zip(field.samples().skip(1)) {
        let style = if before.inside && after.inside { theme.good } else { Style::new() };
        plot.line(Spot { y: before.height, ..from }, Spot { y: after.height, ..to }, style);
    }
    plot.flush(painter);
    let top = Spot { x: landscape.optimum.x, y: sense.apply(sources.problem.optimum()) };
    iterates(painter, &plot, sources, top, |visit| Spot { x: visit.spot.x, y: visit.dual_value });
    painter.legend(
        area,
        &[
            (styled(SHADE_KEY, theme.good), "FGOR region"),
            (plain("●"), "iterates"),
            (plain("◆"), "λ*"),
            (styled("──", theme.accent), "cuts"),
        ][..3 + usize::from(cuts(sources, theme).next().is_some())],
    );
}

fn draw_plane(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, landscape: &Landscape) {
    let (theme, count) = (painter.theme, sources.problem.multiplier_count());
    let title = if count == 2 {
        if landscape.has_ridges { "The ridges of g" } else { "Level sets of g" }.into()
    } else {
        format!("A slice of g, of {} multipliers", grouped(count as u64))
    };
    let inside = painter.panel(area, &title);
    let axes: &[&str] = match sources.problem.setup.ray {
        _ if count == 2 => &["λ₁ across, λ₂ up"],
        Some(_) => &["through the ray (across) and λ*; iterates keep their distance from λ*", "through the ray and λ*"],
        None => &["through 0 and λ*; iterates keep their distance from λ*", "through 0 and λ*"],
    };
    painter.caption(area, &title, axes);
    let LevelSets { mut plot, labels } = if landscape.has_ridges {
        ridges(painter, inside, &landscape.field)
    } else {
        let optimum = sources.problem.outline.sense.apply(sources.problem.optimum());
        level_sets(painter, inside, &landscape.field, optimum, Inside::Region)
    };
    // A cut says that λ* lies on one side of the line where it has the optimum's height.
    for (Cut { height, slope }, style) in cuts(sources, theme) {
        let (Window { low, high }, rise, length) =
            (landscape.field.window, sources.problem.optimum() - height, slope.x.hypot(slope.y));
        let reach = (low.x.abs().max(high.x.abs()) + low.y.abs().max(high.y.abs())) / length;
        let [from, to] = [-reach, reach].map(|along| Spot {
            x: rise * slope.x / (length * length) - along * slope.y,
            y: rise * slope.y / (length * length) + along * slope.x,
        });
        plot.line(from, to, style);
    }
    plot.flush(painter);
    if let Some(ray) = &landscape.ray {
        plot.line(ray.from, ray.to, Style::new().bold());
    }
    plot.flush(painter);
    for run in sources.layered() {
        plot.path(run.path.iter().map(|visit| visit.spot), theme.run(run.slot));
    }
    plot.flush(painter);
    write_labels(painter, &plot, labels);
    iterates(painter, &plot, sources, landscape.optimum, |visit| visit.spot);
    let (shade, ray) = (styled(SHADE_KEY, theme.good), plain("──").bold());
    painter.legend(
        area,
        &[
            (shade, "FGOR region"),
            (ray, "the ray"),
            (plain("●"), "iterates"),
            (plain("◆"), "λ*"),
            (styled("──", theme.rule), if landscape.has_ridges { "ridges" } else { "level sets" }),
            (styled("──", theme.accent), "cuts"),
        ][..5 + usize::from(cuts(sources, theme).next().is_some())],
    );
}

/// The focused run's latest cuts, the newest last and brightest.
fn cuts(sources: Sources<'_>, theme: &Theme) -> impl Iterator<Item = (Cut, Style)> {
    const SHOWN: usize = 6;
    let path = &sources.focused.path;
    let latest = path[path.len().saturating_sub(SHOWN)..].iter().rev().enumerate().rev();
    latest.filter_map(|(age, visit)| Some((visit.cut?, if age == 0 { theme.accent.bold() } else { theme.faint })))
}

/// Shades the field's inside, and draws the lines along which its flat pieces meet.
fn ridges(painter: &mut Painter<'_>, area: Rect, field: &Field) -> LevelSets {
    let (mut plot, samples) = sampled(painter, area, field);
    shade(painter, &plot, field);
    draw_borders(&mut plot, &Vec::from_iter(samples.iter().map(|sample| sample.piece)), painter.theme.rule);
    plot.flush(painter);
    LevelSets { plot, labels: Vec::new() }
}

/// An empty plot, and the field at each of its dots.
fn sampled(painter: &mut Painter<'_>, area: Rect, field: &Field) -> (Plot, Vec<Sample>) {
    let Window { low, high } = field.window;
    let plot = Plot::new(painter, area, Axis::linear(low.x, high.x), Axis::linear(low.y, high.y), 3);
    let [width, height] = plot.dot_counts();
    let samples = (0..width * height)
        .map(|index| field.at(plot.spot_at_dot((index % width) as f64, (index / width) as f64)))
        .collect();
    (plot, samples)
}

fn shade(painter: &mut Painter<'_>, plot: &Plot, field: &Field) {
    for cell in plot.area.positions().filter(|cell| field.at(plot.spot_at(*cell)).inside) {
        painter.put(cell.x, cell.y, SHADE, painter.theme.good);
    }
}

fn iterates(
    painter: &mut Painter<'_>,
    plot: &Plot,
    sources: Sources<'_>,
    optimum: Spot,
    place: impl Fn(&Visit) -> Spot,
) {
    for run in sources.layered() {
        let dot = styled(if sources.is_focused(run) { "●" } else { "•" }, painter.theme.run(run.slot));
        for visit in &run.path {
            plot.mark(painter, place(visit), &dot);
        }
    }
    plot.mark(painter, optimum, &plain("◆").bold());
    for run in sources.layered() {
        if let Some(head) = run.path.last() {
            plot.mark(painter, place(head), &painter.tag(run.slot));
        }
    }
}

fn draw_conjugate(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, conjugate: &Conjugate) {
    let (theme, title) = (painter.theme, "Level sets of f*");
    let inside = painter.panel(area, title);
    painter.caption(area, title, &["ν₁ across, ν₂ up"]);
    let LevelSets { mut plot, labels } =
        level_sets(painter, inside, &conjugate.field, *conjugate.field.heights().start(), Inside::Gradients);
    for ray in &conjugate.rays {
        plot.line(ray.from, ray.to, Style::new());
    }
    plot.flush(painter);
    if let Some(range) = &conjugate.range {
        plot.line(range.from, range.to, theme.accent.bold());
    }
    plot.flush(painter);
    write_labels(painter, &plot, labels);
    let Window { low, high } = conjugate.field.window;
    plot.label(
        painter,
        Spot { x: 0.5 * (low.x + high.x), y: low.y + 0.6 * (high.y - low.y) },
        styled("V", theme.warning.bold()),
    );
    for run in sources.layered() {
        // A price beyond the window waits at its edge, in its own direction.
        let (middle, price) = (
            Spot { x: 0.5 * (low.x + high.x), y: 0.5 * (low.y + high.y) },
            Spot { x: run.prices[0], y: run.prices[1] },
        );
        let beyond = ((price.x - middle.x) / (high.x - middle.x))
            .abs()
            .max(((price.y - middle.y) / (high.y - middle.y)).abs())
            .max(1.0);
        let spot = Spot { x: middle.x + (price.x - middle.x) / beyond, y: middle.y + (price.y - middle.y) / beyond };
        plot.mark(
            painter,
            spot,
            &if beyond > 1.0 { styled("+", theme.run(run.slot).bold()) } else { painter.tag(run.slot) },
        );
    }
    let (range, rays) = (styled("─", theme.accent.bold()), plain("─"));
    painter.legend(
        area,
        &[
            (styled("─", theme.warning.bold()), "V"),
            (range, "R(Aᵀ)"),
            (rays, "rays"),
            (plain("+"), "Aᵀλ is further out"),
        ],
    );
}

struct LevelSets {
    plot: Plot,
    /// To be written after every line, which would otherwise cut their digits off.
    labels: Vec<Label>,
}

struct Label {
    spot: Spot,
    height: f64,
}

fn write_labels(painter: &mut Painter<'_>, plot: &Plot, labels: Vec<Label>) {
    for Label { spot, height } in labels {
        plot.label(painter, spot, styled(short(height, 3), painter.theme.faint));
    }
}

/// What a field's inside is. Green dots mean the FGOR region alone.
#[derive(Clone, Copy, PartialEq)]
enum Inside {
    Region,
    /// V
    Gradients,
}

/// Outlines the field's inside, and draws level sets that a round bowl about `extreme` would space evenly.
fn level_sets(painter: &mut Painter<'_>, area: Rect, field: &Field, extreme: f64, inside: Inside) -> LevelSets {
    let theme = painter.theme;
    let (mut plot, samples) = sampled(painter, area, field);
    if inside == Inside::Region {
        shade(painter, &plot, field);
    }
    let [width, height] = plot.dot_counts();
    let (least, most) = field.heights().into_inner();
    let (depth, count) =
        ((least - extreme).abs().max((most - extreme).abs()), (width.max(height) as f64 / 20.0).clamp(3.0, 9.0));

    let level = |sample: &Sample| (((sample.height - extreme).abs() / depth).sqrt() * count.floor() * 0.999) as u8;
    let levels: Vec<u8> = samples.iter().map(level).collect();
    draw_borders(&mut plot, &levels, theme.rule);
    plot.flush(painter);
    let side = if (most - extreme).abs() > (least - extreme).abs() { 1.0 } else { -1.0 };
    let labels = place_labels(&plot, &levels, |level| {
        extreme + side * depth * (f64::from(level) / (count.floor() * 0.999)).powi(2)
    });
    let outline = if inside == Inside::Region { theme.good } else { theme.warning };
    draw_borders(&mut plot, &samples.iter().map(|sample| sample.inside).collect::<Vec<_>>(), outline.bold());
    plot.flush(painter);
    LevelSets { plot, labels }
}

/// Each level set's value stands where it first crosses a row of its own.
fn place_labels(plot: &Plot, levels: &[u8], height: impl Fn(u8) -> f64) -> Vec<Label> {
    let mut labels = Vec::new();
    let ([width, _], rows) = (plot.dot_counts(), usize::from(plot.area.height));
    let mut free_rows: Vec<usize> = (0..rows).collect();
    for level in 1..=levels.iter().copied().max().unwrap_or(0) {
        let crossing = |row: usize| {
            let dots = &levels[(4 * row + 2) * width..][..width];
            dots.windows(2).position(|pair| pair[0].max(pair[1]) == level && pair[0].min(pair[1]) + 1 == level)
        };
        let Some((place, x)) = free_rows.iter().enumerate().find_map(|(place, &row)| Some((place, crossing(row)?)))
        else {
            continue;
        };
        let spot = plot.spot_at_dot(x as f64, (4 * free_rows.remove(place) + 2) as f64);
        labels.push(Label { spot, height: height(level) });
    }
    labels
}

/// Marks each dot whose class differs from that of the next, across or down.
fn draw_borders<Class: PartialEq>(plot: &mut Plot, classes: &[Class], style: Style) {
    let [width, _] = plot.dot_counts();
    for (index, class) in classes.iter().enumerate() {
        let beside = classes.get(index + 1).filter(|_| (index + 1) % width > 0);
        if beside.into_iter().chain(classes.get(index + width)).any(|other| other != class) {
            plot.dot(index % width, index / width, style);
        }
    }
}
