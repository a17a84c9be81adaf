//! What surrounds a view: the header, the tabs, the sentence, a lesson's box and the footer.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use crate::base::number::{counted, grouped, short};
use crate::lab::viewpoint::View;
use crate::messages::wire::Wire;
use crate::report::{labels, notes};
use crate::tui::draw::painter::{Painter, plain, styled, take_right};
use crate::tui::jobs::Lane;
use crate::tui::keymap::{self, Action, Binding, Scope};
use crate::tui::pointer::Click;
use crate::tui::state::dashboard::{Dashboard, UNLIMITED};
use crate::tui::state::{App, Mode, Notice};

pub fn brand(painter: &mut Painter<'_>, row: Rect) -> Rect {
    painter.write(row, &[styled(" fgor ", painter.theme.accent.bold().reversed()), plain(" ")])
}

pub fn header(painter: &mut Painter<'_>, row: Rect, dashboard: &Dashboard) {
    let (theme, scene) = (painter.theme, &dashboard.scene);
    let state = match () {
        () if dashboard.has_ended()
            && scene.entries.iter().any(|entry| scene.loaded.problem.keeps_waiting(&entry.plan.first)) =>
        {
            styled(" waiting", theme.warning.bold())
        }
        () if dashboard.has_ended() => plain("finished").bold(),
        () if dashboard.playing => styled(" running", theme.good.bold()),
        () => styled("  paused", theme.warning.bold()),
    };
    let speed = if let Some(real) = dashboard.real_speed() {
        format!("only {} steps/s", short(real, 2))
    } else if dashboard.speed() == UNLIMITED {
        "unlimited".into()
    } else {
        format!("{}/s", counted(dashboard.speed() as usize, "step"))
    };
    let position = dashboard.shown.as_ref().map_or(0, |shown| shown.position);
    let status = [
        styled("  k ", theme.faint),
        plain(grouped(position)).bold(),
        plain("  "),
        state,
        styled(format!("  {speed} "), theme.faint),
    ];
    let rest = painter.write_right(row, &status[..if row.width < 60 { 4 } else { 5 }]);
    let rest = brand(painter, rest);
    let mut rest = painter.write(rest, &[plain(&scene.loaded.recipe.name).bold()]);
    let wire = (scene.settings.wire != Wire::F64).then(|| scene.settings.wire.to_string());
    let instance = scene
        .family
        .get(scene.instance)
        .map(|shown| format!("{} of {} (N): {}", scene.instance + 1, scene.family.len(), shown.name));
    for fact in
        instance.iter().chain(&wire).map(String::as_str).chain(labels::shape(&scene.loaded.problem).split(" · "))
    {
        let words = [styled(format!(" · {fact}"), theme.faint)];
        if painter.width(&words) <= rest.width.into() {
            rest = painter.write(rest, &words);
        }
    }
}

pub fn tabs(painter: &mut Painter<'_>, mut row: Rect, dashboard: &Dashboard) {
    let (theme, scene) = (painter.theme, &dashboard.scene);
    for (index, view) in View::ALL.into_iter().enumerate() {
        let tab = format!(" {} {} ", index + 1, view.name());
        let style = if view == scene.viewpoint.view { Style::new().bold().reversed() } else { theme.faint };
        row = painter.write_button(row, &[styled(tab, style), plain(" ")], Click::Act(Action::Show(view)));
    }
    let notes = notes::of(&scene.loaded).len();
    let about = [
        styled("i ", theme.accent.bold()),
        if notes > 0 { styled(counted(notes, "note"), theme.warning) } else { styled("about", theme.faint) },
        plain(" "),
    ];

    let titled =
        [styled(format!("{}   ", scene.loaded.heading.title), theme.faint)].into_iter().chain(about.clone()).collect();
    painter.write_what_fits(row, &[titled, about.into()]);
    painter.on_click(take_right(&mut row, 9), Click::Act(Action::About));
}

fn notice_style(painter: &Painter<'_>, notice: &Notice) -> Style {
    if notice.is_trouble { painter.theme.bad.bold() } else { painter.theme.accent }
}

pub fn sentence(painter: &mut Painter<'_>, mut area: Rect, sentence: &str, notice: Option<&Notice>) {
    match notice {
        Some(notice) => painter.paragraph(&mut area, &notice.text, notice_style(painter, notice)),
        None => painter.paragraph(&mut area, sentence, Style::new()),
    }
}

pub fn footer(painter: &mut Painter<'_>, row: Rect, app: &App) {
    let theme = painter.theme;
    let hint = |binding: &Binding| -> [Span<'static>; 2] {
        let pauses = binding.keys[0].1 == Action::RunOrPause
            && app.dashboard.as_ref().is_some_and(|own| own.playing && !own.has_ended());
        [
            styled(binding.label, theme.accent.bold()),
            styled(format!(" {}", if pauses { "pause" } else { binding.hint }), theme.faint),
        ]
    };
    let (mut row, scopes) = (row, app.scopes());
    let (anywhere, own): (Vec<_>, Vec<_>) =
        keymap::hints(&scopes).partition(|binding| binding.scope == Scope::Anywhere);
    for binding in anywhere.iter().rev() {
        let place = take_right(&mut row, painter.width(&hint(binding)));
        painter.write_button(place, &hint(binding), Click::Act(binding.keys[0].1));
        take_right(&mut row, 2);
    }
    let lanes = [Lane::Write, Lane::Load, Lane::Live, Lane::Tune, Lane::Preview, Lane::Geometry, Lane::Ray];
    let is_shown_in_the_body = app.dashboard.is_none() && matches!(app.mode, Mode::Watching);
    if let Some(progress) = lanes.into_iter().find_map(|lane| app.jobs.progress(lane)).filter(|_| !is_shown_in_the_body)
    {
        row = painter.write_right(row, &painter.progress(progress));
    }
    for binding in own {
        if painter.width(&hint(binding)) > row.width.into() {
            break;
        }
        row = painter.write_button(row, &hint(binding), Click::Act(binding.keys[0].1));
        crate::tui::draw::painter::take_left(&mut row, 2);
    }
}
