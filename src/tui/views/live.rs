//! The Live view: the gap beside the region, the flags and the communication.

use ratatui::layout::Rect;
use ratatui::style::Stylize;

use super::gap::{self, Trace};
use super::{Stage, flags, region};
use crate::base::number::bits;
use crate::lab::curve::Point;
use crate::lab::geometry::plane::Spot;
use crate::lab::live::flags::lane_count;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, padded, plain, take_bottom, take_right, take_top};
use crate::tui::draw::plot::Plot;

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, stage: Stage<'_>) {
    if area.width >= 68 && area.height >= 9 {
        let width = usize::from(area.width * 2 / 5).clamp(36, 70);
        side(painter, take_right(&mut area, width), stage);
    } else {
        region::in_brief(painter, padded(take_bottom(&mut area, 1), 1), stage);
    }
    let traces: Vec<Trace<'_>> = stage
        .layered()
        .map(|run| Trace {
            slot: Some(run.slot),
            points: &run.curve,
            future: &run.future,
            exit: run.exit,
            switches: &run.switches,
        })
        .collect();
    let scene = &stage.dashboard.scene;
    gap::draw(painter, area, &traces, scene.settings.tolerance, scene.viewpoint.measure);
}

fn side(painter: &mut Painter<'_>, area: Rect, stage: Stage<'_>) {
    let mut inside = painter.panel(area, "FGOR region");
    painter.write_right(
        padded(area, 1),
        &[plain(" "), painter.tag(stage.focused.slot), plain(format!(" {} ", stage.focused.method.name()))],
    );
    let region_rows = if inside.height >= 20 { 3 } else { 2 };
    region::draw(painter, padded(take_top(&mut inside, region_rows), 1), stage);

    let room = usize::from(inside.height).saturating_sub(2);
    let has_ruler = room >= 16;
    let flag_rows = (lane_count(stage.problem.agent_count()) + usize::from(has_ruler))
        .min(if room > 12 { room / 2 } else { room * 3 / 5 }.max(1));
    let rule = painter.divider(&mut inside, "Flags");
    let unsent = flags::unsent_digits(painter.theme).concat() + " not sent";
    painter.aside(
        rule,
        &[&format!("0 at its corner · 1 left it · {unsent}"), &format!("0 at corner · {unsent}"), "0 at corner"],
    );
    flags::draw(painter, padded(take_top(&mut inside, flag_rows), 1), stage, has_ruler);

    let rule = painter.divider(&mut inside, "Communication");
    painter.write_what_fits(rule, &[vec![plain(format!(" {} ", bits(stage.focused.record.bits))).bold()]]);
    communication(painter, inside, stage);
}

fn communication(painter: &mut Painter<'_>, area: Rect, stage: Stage<'_>) {
    let ends = || stage.shown.runs.iter().filter_map(|run| run.future.last().or(run.curve.last()));
    let across = gap::iteration_axis(ends().map(|point| point.iteration).max().unwrap_or(0));
    let up = Axis::counting(ends().map(|point| point.bits).fold(100, u64::max) as f64);
    let mut plot = Plot::new(painter, area, across, up, 5);
    let spot = |point: &Point| Spot { x: point.iteration as f64, y: point.bits as f64 };
    stage.layered().for_each(|run| plot.path(run.curve.iter().map(spot), painter.theme.run(run.slot)));
    plot.flush(painter);
    for run in stage.layered() {
        plot.mark(painter, spot(&Point::from(&run.record)), &painter.tag(run.slot));
    }
}
