//! The Live view: the gap beside the region, the flags and the communication.

use ratatui::layout::Rect;

use super::curves::{self, Trace};
use super::{Sources, bounds, communication, flags, prices, region, strands};
use crate::lab::live::flags::lane_count;
use crate::lab::observable::{Observable, Quantity};
use crate::lab::viewpoint::Panel;
use crate::tui::draw::painter::{Painter, padded, styled, take_bottom, take_right, take_top};

/// A narrower screen has no panels beside the plot.
const TWO_COLUMNS: u16 = 68;

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, quantities: &[Quantity]) {
    let viewpoint = sources.viewpoint();
    let side_panels =
        Vec::from_iter([Panel::Ray, Panel::Flags, Panel::Bits].into_iter().filter(|panel| viewpoint.shows(*panel)));
    let side_width = usize::from(area.width * 2 / 5).clamp(36, 70);
    let has_room = area.width >= TWO_COLUMNS && area.height >= 9;
    if !viewpoint.shows(Panel::Plot) {
        return side(painter, area, sources, &side_panels);
    } else if viewpoint.has_chosen_panels() {
        if has_room && !side_panels.is_empty() {
            side(painter, take_right(&mut area, side_width), sources, &side_panels);
        }
    } else if sources.problem.no_ray.is_some() {
        without_a_ray(painter, &mut area, sources);
    } else if has_room && sources.uses_the_ray() {
        side(painter, take_right(&mut area, side_width), sources, &side_panels);
    } else if sources.has_flags() {
        region::in_brief(painter, padded(take_bottom(&mut area, 1), 1), sources);
    }
    plots(painter, area, sources, quantities);
}

/// One line says why there is no ray, and the prices take the place of its panels.
fn without_a_ray(painter: &mut Painter<'_>, area: &mut Rect, sources: Sources<'_>) {
    if sources.has_flags()
        && let Some(cause) = &sources.problem.no_ray
    {
        let words = if sources.problem.awaits_its_ray() {
            "The FGOR ray is not known yet"
        } else {
            "There is no FGOR ray here"
        };
        painter.write(padded(take_bottom(area, 1), 1), &[styled(format!("{words}: {cause}."), painter.theme.faint)]);
    }
    let rows = sources.problem.outline.coupling.general_rows();
    if area.width >= TWO_COLUMNS && !rows.is_empty() {
        let width = usize::from(area.width / 3).clamp(30, 56);
        prices::table_of_rows(painter, take_right(area, width), sources, rows, sources.viewpoint().subject);
    }
}

fn plots(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, mut quantities: &[Quantity]) {
    if quantities[0] == Quantity::Gap
        && let Some(integers) = sources.problem.integers()
    {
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
        if quantity.has_several_lines() {
            strands::draw(painter, take_top(&mut area, rows.into()), sources, quantity);
            continue;
        }
        let mut traces: Vec<Trace<'_>> = Vec::new();
        if quantity == Quantity::Gap && sources.shown.selection.window.is_none() {
            let earlier = sources.dashboard.earlier.iter();
            traces.extend(earlier.map(|points| Trace { points: points.clone(), ..Trace::default() }));
        }
        traces.extend(sources.layered().map(|run| sources.trace(painter, run, Observable::Of(quantity))));
        let goal = quantity.goal(sources.dashboard.scene.settings);
        let plotted = quantity.plotted(sources.problem);
        curves::panel(painter, take_top(&mut area, rows.into()), plotted, &traces, goal, &sources.timeline());
    }
}

fn title(panel: Panel) -> &'static str {
    match panel {
        Panel::Ray => "FGOR region",
        Panel::Flags => "Flags",
        _ => "Communication",
    }
}

/// Those of the region, the flags and the communication that are among `panels`, one below the other.
fn side(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, panels: &[Panel]) {
    let Some(&first) = panels.first() else { return };
    let mut inside = painter.panel(area, title(first));
    let room = usize::from(inside.height).saturating_sub(panels.len() - 1);
    let is_tall = room >= 18;
    let mut bit_rows = 0;
    if panels.contains(&Panel::Bits) {
        let bars = sources.shown.runs.len().min(room / 4) + usize::from(is_tall);
        bit_rows = 1 + bars;
    }
    let least_ray_rows = if panels.contains(&Panel::Ray) { (room / 3).max(2) - usize::from(room < 12) } else { 0 };
    let mut flag_rows = 0;
    if panels.contains(&Panel::Flags) {
        let wanted = lane_count(sources.problem.agent_count()) + usize::from(is_tall);
        flag_rows = wanted.min(room.saturating_sub(bit_rows + least_ray_rows).max(1));
    }
    for &panel in panels {
        let rule = if panel == first {
            painter.beside_title(area, title(panel))
        } else {
            painter.divider(&mut inside, title(panel))
        };
        match panel {
            Panel::Ray => {
                painter.byline(area, title(panel), sources.focused.slot, &sources.focused.method.name());
                region::draw(
                    painter,
                    padded(take_top(&mut inside, room.saturating_sub(flag_rows + bit_rows)), 1),
                    sources,
                );
            }
            Panel::Flags => {
                flags::legend(painter, rule, sources.focused);
                flags::draw(painter, padded(take_top(&mut inside, flag_rows), 1), sources, is_tall);
            }
            _ => {
                painter.aside(rule, &["bars: all sent so far", "bars: so far"]);
                communication::draw(painter, padded(inside, 1), sources);
            }
        }
    }
}
