//! Why an agent of one variable answers as it does: its cost tilted by the price, with a dot at the best point.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};

use super::Sources;
use crate::base::number::short;
use crate::lab::geometry::plane::Spot;
use crate::model::agent::Agent;
use crate::model::names;
use crate::model::sense::Sense;
use crate::report::axis::Axis;
use crate::tui::draw::painter::{Painter, padded, plain, scrolled_to, styled, take_bottom, take_left, take_top};
use crate::tui::draw::plot::Plot;

const SAMPLES: u32 = 48;
const LEAST_WIDTH: u16 = 24;

/// The agent, if it has one variable between finite bounds, and its cost is in this process.
pub fn drawable(sources: Sources<'_>, index: usize) -> Option<&Agent> {
    let agent = sources.problem.agent(index)?;
    let is_an_interval = agent.size() == 1 && !agent.is_open(0) && agent.lower[0] < agent.upper[0];
    is_an_interval.then_some(agent)
}

/// As many agents as fit, round the chosen one.
pub fn side_by_side(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>) {
    let agents = sources.problem.agent_count();
    let count = usize::from(area.width / LEAST_WIDTH).clamp(1, agents);
    let width = usize::from(area.width) / count;
    for index in (scrolled_to(sources.dashboard.studies.agent, agents, count)..).take(count) {
        draw(painter, padded(take_left(&mut area, width), 1), sources, index);
    }
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, index: usize) {
    let (outline, run, theme) = (&sources.problem.outline, sources.focused, painter.theme);
    let Some(agent) = drawable(sources, index) else {
        return painter.paragraph(&mut area, "Only a cost of one bounded variable is drawn.", theme.faint);
    };
    let variable = outline.offsets[index];
    let (price, answer) = (run.prices[variable], run.answers[variable]);
    let (lower, upper) = (agent.lower[0], agent.upper[0]);
    let tilted = |x: f64| Spot { x, y: outline.sense.apply(agent.value(&[x]) - price * x) };
    let curve: Vec<Spot> =
        (0..=SAMPLES).map(|sample| tilted(lower + (upper - lower) * f64::from(sample) / f64::from(SAMPLES))).collect();

    let is_a_cost = outline.sense == Sense::Minimize;
    let sign = if (price >= 0.0) == is_a_cost { "−" } else { "+" };
    let noun = if is_a_cost { "cost" } else { "gain" };
    let formula = format!(" {noun} {sign} {}·{}", short(price.abs(), 3), outline.variable_name(variable));
    let name = names::given(&outline.names.agents, index).map_or_else(|| format!("agent {}", index + 1), String::from);
    painter.write(take_top(&mut area, 1), &[plain(name).bold(), styled(formula, theme.faint)]);
    let foot = take_bottom(&mut area, 1);
    for x in foot.x..foot.right() {
        painter.put(x, foot.y, "─", theme.rule);
    }
    painter.write(foot, &[styled("├", theme.rule), styled(short(lower, 3), theme.faint)]);
    painter.write_right(foot, &[styled(short(upper, 3), theme.faint), styled("┤", theme.rule)]);

    let mut plot = Plot::bare(area, Axis::linear(lower, upper), Axis::holding(curve.iter().map(|spot| spot.y)));
    plot.path(curve, Style::new());
    plot.flush(painter);
    let best = tilted(answer);
    plot.mark(
        painter,
        Spot { y: best.y.clamp(plot.up.low, plot.up.high), ..best },
        &styled("●", theme.run(run.slot).bold()),
    );
}
