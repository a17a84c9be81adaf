//! Draws the state. A file for each panel.

mod agents;
mod answers;
mod bounds;
mod chrome;
mod communication;
mod compare;
mod costs;
mod curves;
mod editor;
mod family;
mod flags;
mod geometry;
mod guides;
mod hosts;
mod jobs;
mod lesson;
mod live;
mod narrative;
mod overlays;
mod own_rows;
mod picker;
mod prices;
mod region;
mod runs;
mod sets;
mod sources;
mod strands;
mod sweep;
mod tuner;
mod working;

pub use overlays::page_scroll_limit;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};
use sources::Sources;

use super::draw::painter::{Frame, Painter, line_of, padded, plain, take_bottom, take_top};
use super::draw::theme::Theme;
use super::jobs::Lane;
use super::state::dashboard::Dashboard;
use super::state::{App, selection, studies};
use crate::base::budget::Progress;
use crate::lab::viewpoint::{Panel, View};
use crate::tui::state::Mode;

const LEAST_WIDTH: u16 = 30;
const LEAST_HEIGHT: u16 = 9;

pub fn frame(app: &App, theme: &Theme) -> Frame {
    let mut area = Rect::from((Position::ORIGIN, app.size));
    let mut painter = Painter::new(area, theme);
    if area.width < LEAST_WIDTH || area.height < LEAST_HEIGHT {
        painter.paragraph(
            &mut area,
            &format!("Too small: fgor needs {LEAST_WIDTH}×{LEAST_HEIGHT}. q quits."),
            Default::default(),
        );
        return painter.finish();
    }
    chrome::footer(&mut painter, padded(take_bottom(&mut area, 1), 1), app);
    match (&app.mode, &app.dashboard) {
        (Mode::Picking(picker), _) => picker::draw(&mut painter, area, picker),
        (_, Some(dashboard)) => draw_dashboard(&mut painter, area, app, dashboard),
        (_, None) => waiting(&mut painter, area, app.jobs.progress(Lane::Load), "Opening the problem…"),
    }
    if let Some(overlay) = app.overlays.last() {
        overlays::draw(&mut painter, area, overlay);
    }
    painter.finish()
}

/// The dashboard for a slide or a page: with no line of keys, and nothing lying over it.
pub fn view_alone(app: &App, theme: &Theme, size: Size) -> Buffer {
    let area = Rect::from((Position::ORIGIN, size));
    let mut painter = Painter::new(area, theme);
    if let Some(dashboard) = app.dashboard.as_ref().filter(|_| size.width >= LEAST_WIDTH && size.height >= LEAST_HEIGHT)
    {
        draw_dashboard(&mut painter, area, app, dashboard);
    }
    painter.finish().buffer
}

fn draw_dashboard(painter: &mut Painter<'_>, mut area: Rect, app: &App, dashboard: &Dashboard) {
    let is_roomy = area.height >= 19;
    chrome::header(painter, take_top(&mut area, 1), dashboard);
    if is_roomy {
        chrome::tabs(painter, take_top(&mut area, 1), dashboard);
    }
    if let Some(transport) = &dashboard.scene.transport {
        hosts::draw(painter, padded(take_top(&mut area, 1), 1), &transport.roll(), dashboard.focused_run());
    }
    if let Mode::Editing(editor) = &app.mode {
        return editor::draw(painter, area, editor, dashboard);
    }
    if let Mode::Tuning(tuner) = &app.mode {
        let is_running = app.jobs.is_busy(Lane::Tune);
        chrome::sentence(
            painter,
            padded(take_bottom(&mut area, 2), 1),
            &tuner::sentence(tuner, is_running),
            app.notice.as_ref(),
        );
        return tuner::draw(painter, area, tuner, is_running);
    }
    let Some(sources) = Sources::of(dashboard) else {
        return waiting(painter, area, app.jobs.progress(Lane::Live), "Asking the agents for their first answers…");
    };
    let view = dashboard.scene.viewpoint.view;
    match &app.lesson {
        Some(class) => {
            lesson::draw(painter, &mut area, class, app.notice.as_ref());
            if let Some(quiz) = class.open_question().filter(|quiz| !quiz.given.is_empty()) {
                return lesson::given(painter, area, quiz);
            }
        }
        None => {
            let sentence = match view {
                View::Compare | View::Sweep => narrative::chosen_cell(dashboard),
                View::Prices if let Some(sentence) = narrative::other_prices(sources) => sentence,
                _ => narrative::last_step(sources),
            };
            chrome::sentence(
                painter,
                padded(take_bottom(&mut area, if is_roomy { 2 } else { 1 }), 1),
                &sentence,
                app.notice.as_ref().or(app.broken_file.as_ref()),
            );
        }
    }
    // These need the rows more, and name their run themselves.
    let is_tight = matches!(view, View::Agents | View::Prices) && area.height < 26;
    if !matches!(view, View::Compare | View::Sweep) && !is_tight && sources.viewpoint().shows(Panel::Runs) {
        if view == View::Live && is_roomy && communication::has_a_saving(sources) {
            communication::saving(painter, padded(take_bottom(&mut area, 1), 1), sources);
        }
        let rows = sources.shown.runs.len().min(usize::from(area.height / 4).max(1));
        let has_header = area.height >= 12;
        runs::draw(painter, padded(take_bottom(&mut area, rows + usize::from(has_header)), 1), sources, has_header);
    }
    match (view, &dashboard.studies.grid) {
        (View::Live, _) => live::draw(painter, area, sources, &selection::quantities(&dashboard.scene, app.size)),
        (View::Prices, _) => prices::draw(painter, area, sources),
        (View::Geometry, _) if let Some(reason) = studies::why_there_is_no_picture(sources.problem) => {
            painter.write_centred(line_of(area, usize::from(area.height / 2)), &[plain(reason)]);
        }
        (View::Compare, _) if crate::lab::compare::awaits_the_ray(&dashboard.scene) => {
            waiting(painter, area, app.jobs.progress(Lane::Ray), "Finding the ray…");
        }
        (View::Agents, _) => agents::draw(painter, area, sources),
        (View::Geometry, _) => match &dashboard.studies.picture {
            Some(picture) => geometry::draw(painter, area, sources, picture),
            None => waiting(painter, area, app.jobs.progress(Lane::Geometry), "Sampling the dual…"),
        },
        (View::Compare, Some(grid)) => compare::draw(painter, area, grid, &dashboard.scene),
        (View::Sweep, Some(grid)) => {
            sweep::draw(painter, area, grid, dashboard.scene.viewpoint.measure, app.jobs.is_busy(Lane::Grid));
        }
        (_, None) => {}
    }
}

/// `task` stands until the job has told its progress.
fn waiting(painter: &mut Painter<'_>, area: Rect, progress: Option<Progress>, task: &str) {
    let words = progress.map_or(vec![plain(task)], |progress| painter.progress(progress));
    painter.write_centred(line_of(area, usize::from(area.height / 2)), &words);
}
