//! Each agent's own set, with its corner and its answer.

use ratatui::layout::Rect;
use ratatui::prelude::Stylize;

use super::Sources;
use crate::lab::geometry::outlines::Outlines;
use crate::lab::geometry::plane::Spot;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, plain, styled};
use crate::tui::draw::plot::Plot;

pub fn draw(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>, Outlines { window, lines }: &Outlines) {
    let (theme, problem, title) = (painter.theme, sources.problem, "The agents' sets");
    let inside = painter.panel(area, title);
    let [across, up] = [0, 1].map(|index| problem.outline.variable_name(index));
    painter.caption(area, title, &[&format!("{across} across, {up} up")]);
    let mut plot = Plot::new(
        painter,
        inside,
        Axis::linear(window.low.x, window.high.x),
        Axis::linear(window.low.y, window.high.y),
        3,
    );
    for (agent, line) in lines.iter().enumerate() {
        plot.path(line.iter().copied(), theme.run(agent));
    }
    plot.flush(painter);
    let spot = |point: &[f64], agent: usize| Spot { x: point[2 * agent], y: point[2 * agent + 1] };
    for agent in 0..lines.len() {
        if problem.setup.ray.is_some() {
            plot.mark(painter, spot(&problem.setup.corner, agent), &styled("■", theme.run(agent)));
        }
        if let Some(optimum) = sources.optimum {
            plot.mark(painter, spot(&optimum.point, agent), &plain("◆").bold());
        }
    }
    let tag = |agent: usize| styled((agent + 1).to_string(), theme.run(agent).bold().reversed());
    for agent in 0..lines.len() {
        plot.mark(painter, spot(&sources.focused.answers, agent), &tag(agent));
    }
    let corner = problem.setup.ray.as_ref().map(|_| (plain("■"), "corner ȳ"));
    painter.legend(area, &Vec::from_iter([(tag(0), "answer"), (plain("◆"), "y*")].into_iter().chain(corner)));
}
