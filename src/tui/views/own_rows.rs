//! Which of an agent's own rows hold it.

use ratatui::layout::Rect;
use ratatui::text::Span;

use super::Sources;
use crate::base::number::short;
use crate::base::sparse::magnitude;
use crate::model::agent::Agent;
use crate::model::names;
use crate::tui::draw::painter::{Painter, line_of, padded, plain, styled};
use crate::tui::draw::theme::Theme;

/// A row with less slack than this share of its terms holds.
const TIGHT: f64 = 1e-7;

/// How far each row is from holding the agent, which is 0 if it does.
fn slacks(agent: &Agent, answer: &[f64]) -> Vec<f64> {
    let beyond_noise = |slack: f64, size: f64| if slack <= TIGHT * size { 0.0 } else { slack };
    let linear = agent.rows().iter().map(|row| {
        beyond_noise((row.upper - row.dot(answer)).min(row.dot(answer) - row.lower), magnitude(&row.entries, answer))
    });
    linear
        .chain(agent.convex_rows().iter().map(|row| beyond_noise(-row.value(answer), row.magnitude(answer))))
        .collect()
}

/// A symbol for each row.
pub fn symbols(agent: &Agent, answer: &[f64], theme: &Theme) -> Vec<Span<'static>> {
    slacks(agent, answer)
        .into_iter()
        .map(|slack| if slack == 0.0 { styled("┃", theme.accent.bold()) } else { styled("╌", theme.rule) })
        .collect()
}

/// Of more rows than fit, those that hold come first.
pub fn draw(painter: &mut Painter<'_>, mut inside: Rect, sources: Sources<'_>, agent: usize) {
    let (theme, outline) = (painter.theme, &sources.problem.outline);
    let Some(own) = sources.problem.agent(agent) else { return };
    let mut slacks: Vec<(usize, f64)> =
        slacks(own, &sources.focused.answers[outline.span(agent)]).into_iter().enumerate().collect();
    let rule = painter.divider(&mut inside, "Its own rows");
    let mut summary =
        format!("held by {} of {}", slacks.iter().filter(|(_, slack)| *slack == 0.0).count(), slacks.len());
    let room = usize::from(inside.height);
    let first = sources.dashboard.studies.first_own_row.min(slacks.len().saturating_sub(room));
    if slacks.len() > room {
        slacks.sort_by_key(|(_, slack)| *slack != 0.0);
        summary += &format!(" · showing {} to {} · pgup/dn", first + 1, first + room);
    }
    painter.aside(rule, &[&summary]);
    for (line, (row, slack)) in slacks.into_iter().skip(first).take(room).enumerate() {
        let name = outline
            .names
            .own_rows
            .get(agent)
            .and_then(|names| names::given(names, row))
            .map_or_else(|| format!("row {}", row + 1), str::to_owned);
        let state = if slack == 0.0 {
            styled(format!("{:16}", "┃ holds it"), theme.accent.bold())
        } else {
            styled(format!("╌ slack {:8}", short(slack, 3)), theme.faint)
        };
        painter.write(line_of(padded(inside, 1), line), &[state, plain(name)]);
    }
}
