//! The Sweep view: cost against one parameter as a curve, or against two as a heat map.

use ratatui::layout::{Rect, Size};
use ratatui::style::Stylize;
use ratatui::text::Span;

use crate::lab::geometry::plane::Spot;
use crate::lab::scene::Measure;
use crate::lab::sweep::{Spacing, Sweep, SweptAxis};
use crate::report::axis::Axis;
use crate::run::record::Status;
use crate::run::snapshot::Snapshot;
use crate::tui::draw::painter::{Painter, padded, plain, styled, take_bottom};
use crate::tui::draw::plot::Plot;
use crate::tui::draw::theme::Theme;
use crate::tui::pointer::Click;
use crate::tui::state::studies::Grid;

/// A sweep with its costs on a log scale.
struct Costs<'a> {
    sweep: &'a Sweep,
    outcomes: &'a [Option<Snapshot>],
    measure: Measure,
    /// While no run has converged and bounds count, a run costs what its bound is short of this.
    top: Option<f64>,
    least: f64,
    most: f64,
}

impl Costs<'_> {
    fn of(&self, index: usize) -> Option<f64> {
        if let Some(top) = self.top {
            return Some(top - height(self.outcomes[index].as_ref()?)?);
        }
        let record = self.outcomes[index].as_ref().filter(|outcome| outcome.converged())?.record;
        Some(self.measure.cost(&record))
    }

    fn failure(&self, index: usize, theme: &Theme) -> Option<Span<'static>> {
        match self.outcomes[index].as_ref()?.status {
            _ if self.of(index).is_some() => None,
            Status::Diverged => Some(styled("×", theme.bad)),
            _ => Some(styled("·", theme.warning)),
        }
    }
}

/// Its best g, which is to be as high as it can be.
fn height(run: &Snapshot) -> Option<f64> {
    run.believed_bound().map(|bound| run.sense.apply(bound))
}

/// A little above the best bound of these runs, so that its shortfall has a place on a log scale.
fn top_of(outcomes: &[Option<Snapshot>], best: &Snapshot) -> f64 {
    let best = height(best).unwrap_or(0.0);
    let shortfalls = outcomes.iter().flatten().filter_map(height).map(|lower| best - lower);
    let nearest = shortfalls.filter(|own| own.is_normal() && *own > 0.0).reduce(f64::min);
    best + nearest.unwrap_or(1.0) / 2.0
}

/// The values' range with half a step to spare at each end.
fn axis(swept: &SweptAxis) -> Axis {
    let make = if swept.vary.spacing == Spacing::Log { Axis::log } else { Axis::linear };
    let (tight, spare) = (make(swept.vary.low, swept.vary.high), 0.5 / (swept.values.len().max(2) - 1) as f64);
    make(tight.value_at(-spare), tight.value_at(1.0 + spare))
}

pub fn draw(painter: &mut Painter<'_>, area: Rect, grid: &Grid, measure: Measure, is_running: bool) {
    let Some(sweep) = &grid.sweep else { return };
    let theme = painter.theme;
    let names: Vec<&str> = sweep.axes.iter().map(|axis| axis.vary.parameter.name).collect();
    let against =
        if let [across, up] = names[..] { format!("{across} (across) and {up} (up)") } else { names.concat() };
    let leader = grid.ranking(measure).winner(&grid.outcomes).and_then(|index| grid.outcomes[index].as_ref());
    let top = leader.filter(|best| !best.converged()).map(|best| top_of(&grid.outcomes, best));
    let unit = if top.is_some() { "the bound's shortfall" } else { measure.name() };
    let title = format!("{}: {unit} against {against}", sweep.method.name());
    let inside = painter.panel(area, &title);
    let done = grid.outcomes.iter().flatten().count();
    if done < grid.plans.len() {
        painter.write_right(
            padded(area, 1),
            &[styled(
                format!(" {}{done} of {} ", if is_running { "" } else { "stopped at " }, grid.plans.len()),
                theme.warning,
            )],
        );
    }
    let mut costs = Costs {
        sweep,
        outcomes: &grid.outcomes,
        measure,
        top,
        least: f64::INFINITY,
        most: if top.is_some() || measure == Measure::Seconds { f64::MIN_POSITIVE } else { 1.0 },
    };
    for cost in (0..grid.plans.len()).filter_map(|index| costs.of(index)).collect::<Vec<_>>() {
        (costs.least, costs.most) = (costs.least.min(cost), costs.most.max(cost));
    }
    costs.least = costs.least.min(costs.most);
    let plot = if sweep.axes.len() == 1 { curve(painter, inside, &costs) } else { map(painter, inside, &costs) };
    if let Some((multiple, limit)) = grid.stable_limit().filter(|_| sweep.axes.len() == 1)
        && let Some(top) = plot.cell(Spot { x: limit, y: plot.up.high })
    {
        for y in (top.y..plot.area.bottom()).filter(|&y| painter.is_blank(top.x, y)).collect::<Vec<_>>() {
            painter.put(top.x, y, "┆", theme.rule);
        }
        plot.label(painter, Spot { x: limit, y: plot.up.value_at(0.5) }, styled(format!("{multiple}/L"), theme.faint));
    }
    for cell in plot.area.positions() {
        let spot = plot.spot_at(cell);
        let row = sweep.axes.get(1).map_or(0, |up| nearest(up, plot.up, spot.y));
        painter.on_click(
            Rect::from((cell, Size::new(1, 1))),
            Click::Item(row * sweep.axes[0].values.len() + nearest(&sweep.axes[0], plot.across, spot.x)),
        );
    }
    let star = styled("★", theme.good.bold());
    if let Some(best) = grid.ranking(measure).winner(&grid.outcomes) {
        plot.mark(painter, place(&costs, &plot, best), &star);
    }
    let is_on_best = grid.ranking(measure).winner(&grid.outcomes) == Some(grid.cursor);
    let under = costs.failure(grid.cursor, theme).unwrap_or(if is_on_best { star.clone() } else { plain("●") });
    plot.mark(painter, place(&costs, &plot, grid.cursor), &under.bold().reversed());
    painter.legend(
        area,
        &[
            (star, "best"),
            (plain("●").reversed(), "chosen"),
            (styled("×", theme.bad), "diverged"),
            (styled("·", theme.warning), "did not finish"),
        ],
    );
}

fn nearest(swept: &SweptAxis, axis: Axis, value: f64) -> usize {
    let after = swept.values.partition_point(|own| *own < value).min(swept.values.len() - 1);
    let distance = |index: usize| (axis.share(swept.values[index]) - axis.share(value)).abs();
    if after > 0 && distance(after - 1) < distance(after) { after - 1 } else { after }
}

/// On a curve, a run with no cost lies along the top.
fn place(costs: &Costs<'_>, plot: &Plot, index: usize) -> Spot {
    let mut values = costs.sweep.values_at(index).map(|(_, value)| value);
    Spot { x: values.next().unwrap_or_default(), y: values.next().or(costs.of(index)).unwrap_or(plot.up.high) }
}

fn curve(painter: &mut Painter<'_>, area: Rect, costs: &Costs<'_>) -> Plot {
    // The margins go by the costs' own range, so that a shallow valley still fills the height.
    let spare = (costs.most / costs.least).powf(0.06).max(1.005);
    let (theme, up) = (painter.theme, Axis::log(costs.least / spare, costs.most * spare * spare));
    let mut plot = Plot::new(painter, area, axis(&costs.sweep.axes[0]), up, 5);
    for index in (1..costs.outcomes.len()).filter(|&index| costs.of(index - 1).and(costs.of(index)).is_some()) {
        plot.line(place(costs, &plot, index - 1), place(costs, &plot, index), theme.accent);
    }
    plot.flush(painter);
    for index in (0..costs.outcomes.len()).filter(|&index| costs.outcomes[index].is_some()) {
        plot.mark(
            painter,
            place(costs, &plot, index),
            &costs.failure(index, theme).map_or(styled("•", theme.accent), Stylize::bold),
        );
    }
    plot
}

fn map(painter: &mut Painter<'_>, mut area: Rect, costs: &Costs<'_>) -> Plot {
    let (theme, [across, up]) = (painter.theme, [0, 1].map(|index| &costs.sweep.axes[index]));
    let (key, scale) = (take_bottom(&mut area, 1), Axis::log(costs.least, costs.most));
    let ramp = (0..16).map(|step| Some(f64::from(step) / 16.0)).filter_map(|share| theme.heat(share, share));
    let (least, most) = (
        plain(format!("{} ", costs.measure.spell(costs.least))),
        plain(format!(
            " {} {}",
            costs.measure.spell(costs.most),
            if costs.top.is_some() { "short" } else { costs.measure.name() }
        )),
    );
    painter.write_centred(key, &[least].into_iter().chain(ramp).chain([most]).collect::<Vec<_>>());

    let plot = Plot::new(painter, area, axis(across), axis(up), 5);

    let columns: Vec<usize> =
        plot.area.columns().map(|column| nearest(across, plot.across, plot.spot_at(column.as_position()).x)).collect();
    for row in plot.area.rows() {
        let firsts = plot.halves_at(row.as_position()).map(|spot| nearest(up, plot.up, spot.y) * across.values.len());
        for (x, column) in (row.x..).zip(&columns) {
            let [upper, lower] = firsts.map(|first| costs.of(first + column).map(|cost| scale.share(cost)));
            let failure = || firsts.iter().find_map(|first| costs.failure(first + column, theme));
            if let Some(cell) = theme.heat(upper, lower).or_else(failure) {
                painter.put(x, row.y, &cell.content, cell.style);
            }
        }
    }
    plot
}
