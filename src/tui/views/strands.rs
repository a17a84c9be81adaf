//! A quantity that has several lines, such as the prices. It is drawn for the focused run alone.

use ratatui::layout::Rect;

use super::Sources;
use super::curves::{self, Trace};
use super::guides::Level;
use crate::base::number::{scientific, short};
use crate::base::text::truncated;
use crate::lab::observable::{Quantity, Strand};
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, styled};

/// With no colours, these tell the lines apart.
const MARKS: [&str; 8] = ["1", "2", "3", "4", "5", "6", "7", "8"];

pub fn draw(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, quantity: Quantity) {
    let (run, theme, timeline) = (sources.focused, painter.theme, sources.timeline());
    let plotted = quantity.plotted(sources.problem);
    let title = format!("{} of {}", plotted.title, painter.tag(run.slot).content);
    let inside = painter.panel(area, &title);
    painter.caption(
        area,
        &title,
        &[format!("{} {}", plotted.formula, timeline.caption()).trim_start(), &timeline.caption()],
    );
    let (mut traces, mut entries) = (Vec::new(), Vec::new());
    for (place, Strand { observable, name }) in quantity.strands(sources.problem).into_iter().enumerate() {
        let mut points =
            observable.as_drawn(sources.trace(painter, run, observable).points, sources.problem.outline.sense);
        points.iter_mut().for_each(|point| point.is_trial = false);
        let reading = match points.last().map(|point| point.value).filter(|value| value.is_finite()) {
            None => "none".into(),
            Some(value) if quantity.is_signed() => short(value, if quantity == Quantity::Bounds { 7 } else { 4 }),
            Some(value) => scientific(value),
        };
        let tag = styled(MARKS[place], theme.run(place).bold());
        entries.push((tag.clone(), format!("{}: {reading}", truncated(&name, 14, "…"))));
        traces.push(Trace { style: Some(theme.run(place)), tag: Some(tag), points, ..Trace::default() });
    }
    if quantity.is_signed() {
        let solution = timeline.solution.filter(|_| quantity == Quantity::Bounds);
        let up = Axis::around(traces.iter().flat_map(Trace::all_points).map(|point| point.value).chain(solution));
        let level = solution.map(|value| Level {
            value,
            label: format!(" best solution {}", short(value, 7)),
            style: Some(theme.warning),
        });
        curves::draw(painter, inside, &traces, up, Vec::from_iter(level), &timeline);
    } else {
        curves::on_a_log_scale(painter, inside, &traces, 0.0, &timeline);
    }
    // Every line must be named, so the readings give way first.
    let width: usize = entries.iter().map(|(_, words)| words.chars().count() + 4).sum();
    if width + 2 > usize::from(area.width) {
        for (_, words) in &mut entries {
            words.truncate(words.rfind(": ").unwrap_or(words.len()));
        }
    }
    painter.legend(area, &Vec::from_iter(entries.iter().map(|(tag, words)| (tag.clone(), words.as_str()))));
}
