//! The Agents view: this round's messages, every agent, and one agent's variables.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::{Sources, answers, costs, flags, jobs, own_rows, working};
use crate::base::number::{bits, counted, grouped, short};
use crate::base::vector::{norm, squared_distance, without_noise};
use crate::lab::viewpoint::Panel;
use crate::model::agent::Agent;
use crate::probing::entry::corner_margin;
use crate::server::bad_link::{DELAY, Delivery};
use crate::server::update::Messages;
use crate::tui::draw::columns::{Columns, number, words};
use crate::tui::draw::painter::{
    Painter, line_of, padded, plain, scrolled_to, styled, take_bottom, take_right, take_top,
};
use crate::tui::draw::theme::Theme;
use crate::tui::pointer::Click;

/// One variable of one agent.
#[derive(Clone, Copy)]
struct Variable {
    value: f64,
    /// What the agent gets for each unit of it. It is negative if the agent pays.
    income: f64,
    corner: f64,
    optimum: Option<f64>,
    lower: f64,
    upper: f64,
}

impl Variable {
    fn of(sources: Sources<'_>, agent: usize, own: usize) -> Self {
        let (problem, run) = (sources.problem, sources.focused);
        let index = problem.outline.offsets[agent] + own;
        Self {
            value: run.answers[index],
            income: run.prices[index],
            corner: problem.setup.corner[index],
            optimum: sources.optimum.map(|optimum| without_noise(&optimum.point[problem.outline.span(agent)], own)),
            lower: problem.outline.lower[index],
            upper: problem.outline.upper[index],
        }
    }

    /// In words, since its sign would otherwise differ from that of the row's price.
    fn price(self) -> String {
        match self.income {
            0.0 => "0".into(),
            income => format!("{} {}", if income > 0.0 { "gets" } else { "pays" }, short(income.abs(), 4)),
        }
    }

    /// The bound that holds it, and a symbol for that.
    fn held(self) -> (&'static str, &'static str) {
        match self.value {
            value if value == self.upper => ("upper", "▲"),
            value if value == self.lower => ("lower", "▼"),
            _ => ("", "·"),
        }
    }

    /// Its interval, with ȳ at one end.
    fn gauge(self, width: usize, theme: &Theme, own: Style) -> Vec<Span<'static>> {
        let last = width.max(2) - 1;
        // An open side is drawn as far out as there is anything to show.
        let best = self.optimum.unwrap_or(self.value);
        let reach = 0.3 * (self.value - best).abs().max(best.abs()).max(1.0);
        let lower = if self.lower.is_finite() { self.lower } else { self.value.min(best).min(self.corner) - reach };
        let upper = if self.upper.is_finite() { self.upper } else { self.value.max(best).max(self.corner) + reach };
        let place = |value: f64| (((value - lower) / (upper - lower)).clamp(0.0, 1.0) * last as f64).round() as usize;
        let mut cells = vec![styled("─", theme.rule); last + 1];
        cells[0] = styled(if self.lower.is_finite() { "├" } else { "‹" }, theme.rule);
        cells[last] = styled(if self.upper.is_finite() { "┤" } else { "›" }, theme.rule);
        if self.lower.is_finite() && self.upper.is_finite() && self.corner.is_finite() {
            cells[place(self.corner)] = styled("■", theme.good);
        }
        if let Some(optimum) = self.optimum {
            cells[place(optimum)] = plain("◆");
        }
        cells[place(self.value)] = styled("●", own.bold());
        cells
    }
}

pub fn draw(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    if sources.viewpoint().shows(Panel::Agents) {
        in_detail(painter, area, sources);
    } else {
        chosen_panels(painter, area, sources);
    }
}

fn chosen_panels(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    let viewpoint = sources.viewpoint();
    let (has_costs, has_working) = (viewpoint.shows(Panel::Costs), viewpoint.shows(Panel::Working));
    let mut inside = painter.panel(area, &counted(sources.problem.agent_count(), "agent"));
    if viewpoint.shows(Panel::Answers) {
        let is_alone = !has_costs && !has_working;
        let rows =
            if is_alone { inside.height.into() } else { answers::height(sources).min((inside.height / 2).into()) };
        answers::draw(painter, padded(take_top(&mut inside, rows), 1), sources);
        if has_costs {
            painter.divider(&mut inside, "");
        }
    }
    if has_costs {
        let rows = if has_working { inside.height / 2 } else { inside.height };
        costs::side_by_side(painter, take_top(&mut inside, rows.into()), sources);
    }
    if has_working {
        working::draw(painter, inside, sources);
    }
}

fn in_detail(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    let (theme, agents) = (painter.theme, sources.problem.agent_count());
    let mut inside = painter.panel(area, &format!("This round of {}", sources.focused.method.name()));
    painter.write_right(
        padded(area, 1),
        &[plain(format!(" {} ", bits(sources.focused.next_round.bits(&sources.problem.setup)))).bold()],
    );
    if inside.height >= 9 {
        messages(painter, padded(take_top(&mut inside, 2), 1), sources);
        painter.divider(&mut inside, &counted(agents, "agent"));
    }
    let chosen = sources.dashboard.studies.agent;
    let has_a_cost =
        area.width >= 70 && sources.viewpoint().shows(Panel::Costs) && costs::drawable(sources, chosen).is_some();
    let cost_rows = if has_a_cost { usize::from(inside.height * 2 / 5).max(6) } else { 0 };
    let spare = usize::from(inside.height).saturating_sub(rows_needed(sources, chosen).max(cost_rows));
    if spare >= 2 && sources.viewpoint().shows(Panel::Working) {
        working::draw(painter, take_bottom(&mut inside, spare), sources);
    }
    let room = usize::from(inside.height);
    if let Some(jobs) = jobs::rows_of(sources.problem) {
        let height = (agents + 4).min(if spare >= 2 { room } else { room.saturating_sub(3).max(room * 2 / 3) });
        jobs::draw(painter, padded(take_top(&mut inside, height), 1), sources, &jobs);
        own_rows::draw(painter, inside, sources, chosen);
        return jobs::legend(painter, area);
    }

    let own_rows =
        sources.problem.agent(chosen).map_or(0, Agent::own_row_count).min(if spare >= 2 { room } else { room / 4 });
    if own_rows > 0 {
        own_rows::draw(painter, take_bottom(&mut inside, own_rows + 1), sources, chosen);
    }
    let room = usize::from(inside.height);
    if sources.problem.outline.variable_count() == agents {
        if has_a_cost {
            let width = usize::from(inside.width / 3);
            costs::draw(painter, padded(take_right(&mut inside, width), 1), sources, chosen);
        }
        scalar_agents(painter, padded(inside, 1), sources);
    } else {
        let rows =
            (agents + 1).min(room.saturating_sub(sources.problem.outline.span(chosen).len() + 2).max(room.div_ceil(2)));
        vector_agents(painter, padded(take_top(&mut inside, rows), 1), sources);
        variables(painter, inside, sources, chosen);
    }
    let answer = styled("●", theme.run(sources.focused.slot).bold());
    painter.legend(
        area,
        &[
            (answer, "answer y"),
            (styled("■", theme.good), "corner ȳ"),
            (plain("◆"), "optimum y*"),
            (plain("▲▼"), "at a bound"),
            (plain("·"), "free"),
        ],
    );
}

/// What the agents and the chosen one's details take. The working gets the rest.
fn rows_needed(sources: Sources<'_>, chosen: usize) -> usize {
    let (outline, agents) = (&sources.problem.outline, sources.problem.agent_count());
    let own_rows = sources.problem.agent(chosen).map_or(0, Agent::own_row_count);
    let details = match jobs::rows_of(sources.problem) {
        Some(_) => 3,
        None if outline.variable_count() == agents => 0,
        None => outline.span(chosen).len() + 2,
    };
    agents + 1 + details + if own_rows > 0 { own_rows + 1 } else { 0 }
}

fn messages(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    let (round, Messages { from_agents, from_server }) = (sources.focused.next_round, &sources.focused.next_messages);
    let sent_up = round.bits(&sources.problem.setup) - round.broadcast;
    for (row, (way, what, cost)) in
        [("agents → server  ", from_agents, sent_up), ("server → agents  ", from_server, round.broadcast)]
            .into_iter()
            .enumerate()
    {
        let rest = painter.write_right(line_of(area, row), &[plain(bits(cost))]);
        painter.write(rest, &[styled(way, painter.theme.faint), plain(what)]);
    }
}

/// The agents that fit, each with its row.
fn listed(area: Rect, sources: Sources<'_>) -> impl Iterator<Item = (usize, Rect)> {
    let (count, room) = (sources.problem.agent_count(), usize::from(area.height).saturating_sub(1));
    (scrolled_to(sources.dashboard.studies.agent, count, room)..count)
        .take(room)
        .zip((1..).map(move |row| line_of(area, row)))
}

/// Its name, flag and margin, and the bits that it sends and receives.
fn facts(sources: Sources<'_>, agent: usize, theme: &Theme) -> [Vec<Span<'static>>; 5] {
    let (problem, run, span) = (sources.problem, sources.focused, sources.problem.outline.span(agent));
    let (corner, prices) = (&problem.setup.corner[span.clone()], &run.prices[span.clone()]);
    let margin = problem.agent(agent).map_or(f64::NAN, |own| corner_margin(own, corner, prices));
    let binaries = problem.outline.binaries.as_ref().map_or(0, |counts| counts[agent]);
    let name = problem.outline.names.agent(agent);
    [
        if agent == sources.dashboard.studies.agent { plain(format!("▸ {name}")).bold() } else { plain(name) },
        match (run.deliveries[agent], run.flags[agent]) {
            (Delivery::Lost, _) => styled("lost", theme.bad.bold().reversed()),
            (Delivery::Late(_), flag) => styled(
                format!("{} late", u8::from(flag)),
                if flag { theme.warning } else { theme.good }.bold().reversed(),
            ),
            (Delivery::OnTime, flag) => flags::badge(flag, theme),
        },
        plain(if margin.is_finite() { short(margin, 3) } else { "–".into() }),
        plain(bits(run.next_round.sent_by_agents(1, problem.outline.sent_count(agent), binaries))),
        plain(bits(run.next_round.broadcast)),
    ]
    .map(|cell| vec![cell])
}

fn flag_width(sources: Sources<'_>) -> usize {
    if !sources.has_flags() {
        0
    } else if sources.focused.method.values.of(&DELAY) > 0.0 {
        "0 late".len()
    } else {
        "flag".len()
    }
}

fn name_width(sources: Sources<'_>) -> usize {
    let longest =
        sources.problem.outline.names.agents.iter().take(1_000).map(|name| name.chars().count().min(18)).max();
    grouped(sources.problem.agent_count() as u64).len().max(longest.unwrap_or(0)).max(3) + 2
}

fn scalar_agents(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    let theme = painter.theme;
    let columns = [
        number("agent", name_width(sources), 0),
        number("flag", flag_width(sources), 0),
        words("its box", 12, 50),
        number("y", 7, 1),
        number("held", 5, 6),
        number("price", 11, 2),
        number("margin", if sources.problem.primal().is_some() { 7 } else { 0 }, 3),
        number("sends", 8, 4),
        number("receives", 9, 5),
    ];
    let columns = Columns::fit(columns, area.width);
    columns.header(painter, area);
    for (agent, row) in listed(area, sources) {
        let ([name, flag, margin, sends, receives], variable) =
            (facts(sources, agent, theme), Variable::of(sources, agent, 0));
        let gauge = variable.gauge(columns.width(2), theme, theme.run(sources.focused.slot));
        let [value, held, price] =
            [short(variable.value, 4), variable.held().0.into(), variable.price()].map(|text| vec![plain(text)]);
        painter.on_click(row, Click::Item(agent));
        columns.row(painter, row, [name, flag, gauge, value, held, price, margin, sends, receives]);
    }
}

fn vector_agents(painter: &mut Painter<'_>, area: Rect, sources: Sources<'_>) {
    let theme = painter.theme;
    let columns = [
        number("agent", name_width(sources), 0),
        number("flag", flag_width(sources), 0),
        words("held", 12, 28),
        number("‖y − y*‖", 9, 4),
        number("‖price‖", 8, 5),
        number("margin", if sources.problem.primal().is_some() { 8 } else { 0 }, 1),
        number("sends", 9, 2),
        number("receives", 10, 3),
    ];
    let columns = Columns::fit(columns, area.width);
    columns.header(painter, area);
    for (agent, row) in listed(area, sources) {
        let ([name, flag, margin, sends, receives], span) =
            (facts(sources, agent, theme), sources.problem.outline.span(agent));
        let symbol = |variable: Variable| {
            styled(variable.held().1, if variable.value == variable.corner { theme.good } else { Style::new() })
        };
        let answer = &sources.focused.answers[span.clone()];
        let mut held = sources.problem.agent(agent).map_or(Vec::new(), |own| own_rows::symbols(own, answer, theme));
        held.extend((0..span.len().min(columns.width(2))).map(|own| symbol(Variable::of(sources, agent, own))));
        let distance = sources.optimum.map_or(f64::NAN, |optimum| {
            squared_distance(&sources.focused.answers[span.clone()], &optimum.point[span.clone()]).sqrt()
        });
        let [distance, price] =
            [distance, norm(&sources.focused.prices[span])].map(|value| vec![plain(short(value, 3))]);
        painter.on_click(row, Click::Item(agent));
        columns.row(painter, row, [name, flag, held, distance, price, margin, sends, receives]);
    }
}

fn variables(painter: &mut Painter<'_>, mut inside: Rect, sources: Sources<'_>, agent: usize) {
    let (theme, size) = (painter.theme, sources.problem.outline.span(agent).len());
    let rule = painter.divider(&mut inside, &format!("Agent {}", sources.problem.outline.names.agent(agent)));
    let (area, room) = (padded(inside, 1), usize::from(inside.height).saturating_sub(1));
    let first = sources.dashboard.studies.first_variable.min(size.saturating_sub(room));
    if room < size {
        painter.aside(rule, &[&format!("{} to {} of {size} · pgup/dn", first + 1, first + room)]);
    }
    let name = |own: usize| sources.problem.outline.variable_name(sources.problem.outline.offsets[agent] + own);
    let longest = (0..size).map(|own| name(own).chars().count()).fold(5, usize::max);
    let columns = [
        number("var", longest.min(usize::from(area.width / 5)), 0),
        words("its box", 12, 60),
        number("y", 9, 0),
        number("ȳ", if sources.has_flags() { 7 } else { 0 }, 3),
        number("y*", 9, 2),
        number("held", 5, 4),
        number("price", 13, 1),
    ];
    let columns = Columns::fit(columns, area.width);
    columns.header(painter, area);
    for (row, own) in (first..size).take(room).enumerate() {
        let variable = Variable::of(sources, agent, own);
        let price = vec![plain(variable.price())];
        let [value, corner, optimum] = [variable.value, variable.corner, variable.optimum.unwrap_or(f64::NAN)]
            .map(|value| vec![plain(short(value, 4))]);
        let gauge = variable.gauge(columns.width(1), theme, theme.run(sources.focused.slot));
        columns.row(
            painter,
            line_of(area, row + 1),
            [vec![plain(name(own))], gauge, value, corner, optimum, vec![plain(variable.held().0)], price],
        );
    }
}
