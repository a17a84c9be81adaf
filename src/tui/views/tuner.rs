//! The race for a run's best setting: every trial as a dot, and the leaders as a table.

use ratatui::layout::Rect;
use ratatui::style::Style;

use crate::base::number::{counted, duration, grouped, short};
use crate::lab::geometry::plane::Spot;
use crate::lab::tune::score::Goal;
use crate::lab::tune::{Search, Trial, Tuning};
use crate::lab::viewpoint::TuningScope;
use crate::report::axis::Axis;
use crate::report::tuning::{cost_name, in_words};
use crate::server::method::Method;
use crate::server::parameter::{Parameter, Value};
use crate::tui::draw::painter::{Painter, line_of, padded, plain, styled, take_bottom, take_left};
use crate::tui::draw::plot::Plot;
use crate::tui::state::tuner::Tuner;

/// Trials that cost more than this many times the run's lie off the plot.
const DEAREST_SHOWN: f64 = 10.0;

pub fn sentence(Tuner { search, tuning, .. }: &Tuner, is_running: bool) -> String {
    let effort = search.calls.zip(search.seconds()).map_or(String::new(), |(calls, seconds)| {
        format!(
            " Up to {} calls in runs of {} rounds: about {}.",
            grouped(calls),
            search.most_rounds(),
            duration(seconds)
        )
    });
    let Some(tuning) = tuning else { return format!("The run itself is being played first.{effort}") };
    let trials = counted(tuning.ratios.len(), "trial");
    match tuning.held_out {
        _ if !tuning.is_better && is_running => format!("After {trials}, nothing has beaten the run yet.{effort}"),
        _ if !tuning.is_better => format!("The run is as good as any of {trials}."),
        Some(check) => format!(
            "The best of {trials} has, where it was not fitted, {}. Enter adds it.",
            in_words(check, tuning.goal)
        ),
        None => {
            let (opening, effort) = if is_running { ("So far the best", effort.as_str()) } else { ("The best", "") };
            format!("{opening} of {trials} has {}. Enter adds it.{effort}", in_words(tuning.best.fitted, tuning.goal))
        }
    }
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, tuner: &Tuner, is_running: bool) {
    let search = &tuner.search;
    let aim = match tuner.tuning.as_ref().map(|tuning| tuning.goal) {
        Some(Goal::Bound) => format!(" for the best bound at k = {}", grouped(search.most_rounds())),
        Some(goal) => format!(" for the fewest {}", cost_name(goal)),
        None => String::new(),
    };
    if let Some(tuning) = &tuner.tuning {
        let rows = usize::from(area.height * 2 / 5).min(12);
        leaders(painter, take_bottom(&mut area, rows), search, tuning);
    }
    let title = format!("Tuning {}{aim}", search.given().name());
    let inside = painter.panel(area, &title);
    let state = if is_running { "searching" } else { "done" };
    let turns_start = tuner.scope == TuningScope::StartAndRule
        && search.given().start.parameters().iter().any(|start| search.parameters().contains(&start));
    let scope = if turns_start { "start and rule" } else { "rule alone" };
    painter.caption(area, &title, &[&format!("{scope} · {state}"), scope, state]);
    if let Some(tuning) = &tuner.tuning {
        trials(painter, inside, tuning);
        let theme = painter.theme;
        let early = search.is_a_family().then(|| (styled("·", theme.faint), "dropped early"));
        let entries = [
            (styled("·", theme.accent), "a trial's cost, as a multiple of the run's"),
            (styled("──", theme.good), "the best so far"),
        ];
        painter.legend(area, &Vec::from_iter(entries.into_iter().chain(early)));
    }
}

fn trials(painter: &mut Painter<'_>, area: Rect, tuning: &Tuning) {
    let theme = painter.theme;
    let (mut finished, mut dropped) = (Vec::new(), Vec::new());
    for (place, trial) in tuning.ratios.iter().enumerate() {
        let Some(trial) = trial.filter(|trial| trial.ratio <= DEAREST_SHOWN) else { continue };
        let spots = if trial.instances >= tuning.best.fitted.instances { &mut finished } else { &mut dropped };
        spots.push(Spot { x: place as f64, y: trial.ratio });
    }
    let heights = || finished.iter().chain(&dropped).map(|spot| spot.y);
    let up = Axis::log(heights().fold(1.0, f64::min) / 1.1, heights().fold(1.0, f64::max) * 1.1);
    let mut plot = Plot::new(painter, area, Axis::counting(tuning.ratios.len().max(20) as f64), up, 5);
    for (spots, style) in [(&dropped, theme.faint), (&finished, theme.accent)] {
        for &spot in spots {
            plot.line(spot, spot, style);
        }
        plot.flush(painter);
    }
    let mut stairs: Vec<Spot> = Vec::new();
    for &spot in &finished {
        if stairs.last().is_none_or(|best| spot.y < best.y) {
            stairs.extend(stairs.last().map(|best| Spot { y: best.y, ..spot }));
            stairs.push(spot);
        }
    }
    let onwards = stairs.last().map(|best| Spot { x: tuning.ratios.len() as f64, ..*best });
    plot.path(stairs.iter().copied().chain(onwards), theme.good);
    plot.flush(painter);
    if let Some(last) = stairs.last() {
        plot.mark(painter, *last, &styled("★", theme.good.bold()));
    }
}

fn value_of(parameter: &Parameter, method: &Method) -> String {
    match method.values.get(parameter) {
        None => "default".into(),
        Some(Value::Real(value)) if parameter.has_units() => short(value, 4),
        Some(value) => parameter.spell(value),
    }
}

fn leaders(painter: &mut Painter<'_>, area: Rect, search: &Search, tuning: &Tuning) {
    let theme = painter.theme;
    let inside = padded(painter.panel(area, "The best trials"), 1);
    let tried = search.is_a_family().then_some("tried on");
    let names: Vec<&str> = [cost_name(tuning.goal)]
        .into_iter()
        .chain(tried)
        .chain(search.parameters().iter().map(|parameter| parameter.name))
        .collect();
    let width = (usize::from(inside.width).saturating_sub(8) / names.len()).min(16);
    let mut write_row = |line: usize, label: &str, cells: Vec<String>, style: Style| {
        let mut row = line_of(inside, line);
        painter.write(take_left(&mut row, 8), &[styled(label, style)]);
        for cell in cells {
            painter.write_right(take_left(&mut row, width), &[plain(cell).style(style)]);
        }
    };
    write_row(0, "", names.iter().map(ToString::to_string).collect(), theme.faint);
    for (place, Trial { method, fitted }) in tuning.leaders.iter().enumerate() {
        let (label, style) = match place {
            _ if method == search.given() => ("the run", theme.faint),
            0 => ("★ best", theme.good.bold()),
            _ => ("", Style::new()),
        };
        let ratio = if fitted.failures > 0 { "fails".into() } else { format!("× {}", short(fitted.ratio, 3)) };
        let values = search.parameters().iter().map(|parameter| value_of(parameter, method));
        write_row(
            place + 1,
            label,
            [ratio].into_iter().chain(tried.map(|_| fitted.instances.to_string())).chain(values).collect(),
            style,
        );
    }
}
