//! The Live view: the gap beside the region, the flags and the communication.

use ratatui::layout::Rect;
use ratatui::style::Stylize;

use super::curves::{self, Timeline, Trace};
use super::guides::Level;
use super::{Sources, bounds, flags, prices, region};
use crate::base::number::bits;
use crate::lab::curve::Point;
use crate::lab::live::flags::lane_count;
use crate::lab::live::shown::ShownRun;
use crate::lab::observable::{Observable, Quantity};
use crate::lab::scene::Measure;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, padded, plain, styled, take_bottom, take_right, take_top};

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, mut quantities: &[Quantity]) {
    if let Some(cause) = sources.problem.no_ray.as_ref() {
        let words = if sources.problem.awaits_its_ray() {
            "The FGOR ray is not known yet"
        } else {
            "There is no FGOR ray here"
        };
        painter
            .write(padded(take_bottom(&mut area, 1), 1), &[styled(format!("{words}: {cause}."), painter.theme.faint)]);
        let rows = sources.problem.outline.coupling.general_rows();
        if area.width >= 68 && !rows.is_empty() {
            let width = usize::from(area.width / 3).clamp(30, 56);
            prices::table_of_rows(
                painter,
                take_right(&mut area, width),
                sources,
                rows,
                sources.dashboard.scene.viewpoint.subject,
            );
        }
    } else if area.width >= 68 && area.height >= 9 {
        let width = usize::from(area.width * 2 / 5).clamp(36, 70);
        side(painter, take_right(&mut area, width), sources);
    } else {
        region::in_brief(painter, padded(take_bottom(&mut area, 1), 1), sources);
    }
    if let Some(integers) = sources.problem.integers().filter(|_| quantities[0] == Quantity::Gap) {
        let rows = if area.height >= 22 { area.height * 3 / 5 } else { area.height };
        bounds::draw(painter, take_top(&mut area, rows.into()), sources, integers);
        quantities = &quantities[..usize::from(!area.is_empty())];
    }

    for (index, &quantity) in quantities.iter().enumerate() {
        let rows = if index + 1 < quantities.len() {
            (area.height * 3 / 5).max(area.height.saturating_sub(5).min(12))
        } else {
            area.height
        };
        let earlier = sources
            .dashboard
            .earlier
            .iter()
            .filter(|_| quantity == Quantity::Gap && sources.shown.selection.window.is_none());
        let mut traces: Vec<Trace<'_>> =
            earlier.map(|points| Trace { points: points.clone(), ..Trace::default() }).collect();
        traces.extend(sources.layered().map(|run| sources.trace(painter, run, Observable::Of(quantity))));
        let goal = quantity.goal(sources.dashboard.scene.settings);
        let plotted = quantity.plotted(sources.problem);
        curves::panel(painter, take_top(&mut area, rows.into()), plotted, &traces, goal, &sources.timeline());
    }
}

fn side(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    let mut inside = painter.panel(area, "FGOR region");
    painter.byline(area, "FGOR region", sources.focused.slot, &sources.focused.method.name());
    let region_rows = if inside.height >= 20 { 3 } else { 2 };
    region::draw(painter, padded(take_top(&mut inside, region_rows), 1), sources);

    let room = usize::from(inside.height).saturating_sub(2);
    let has_ruler = room >= 16;
    let flag_rows = (lane_count(sources.problem.agent_count()) + usize::from(has_ruler))
        .min(if room > 12 { room / 2 } else { room * 3 / 5 }.max(1));
    let rule = painter.divider(&mut inside, "Flags");
    flags::legend(painter, rule, sources.focused);
    flags::draw(painter, padded(take_top(&mut inside, flag_rows), 1), sources, has_ruler);

    let rule = painter.divider(&mut inside, "Communication");
    painter.write_what_fits(rule, &[vec![plain(format!(" {} ", bits(sources.focused.record.bits))).bold()]]);
    communication(painter, inside, sources);
}

fn communication(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    let as_bits = |run: &ShownRun| {
        let Trace { style, tag, points, .. } = sources.trace(
            painter,
            run,
            sources
                .shown
                .selection
                .observables
                .first()
                .copied()
                .filter(|_| sources.shown.selection.window.is_some())
                .unwrap_or(Observable::Of(Quantity::Gap)),
        );
        let points = points.into_iter().map(|point| Point { value: point.bits as f64, is_trial: false, ..point });
        Trace { style, tag, points: points.collect(), ..Trace::default() }
    };
    let mut traces: Vec<Trace<'_>> = sources.layered().map(as_bits).collect();
    let furthest = sources.shown.runs.iter().filter_map(|run| run.future.last()).max_by_key(|point| point.iteration);
    // An unseen point keeps the axis as long as the main plot's.
    traces.insert(
        0,
        Trace {
            points: furthest.map(|point| Point { value: f64::NAN, ..*point }).into_iter().collect(),
            ..Trace::default()
        },
    );
    let spent: Vec<u64> = sources.shown.runs.iter().map(|run| run.record.bits).collect();
    let whole = sources.problem.outline.statement_bits.map(|bits| Level::faint(bits as f64, " whole problem"));
    let up = Axis::for_bits(&spent, 100);
    // At the very foot the line would only say that it is small.
    let level = whole.filter(|whole| up.share(whole.value) > 0.1);
    curves::draw(
        painter,
        area,
        &traces,
        up,
        Vec::from_iter(level),
        &Timeline { measure: Measure::Iterations, ..sources.timeline() },
    );
}
