//! Draws the state. A file for each panel.

mod agents;
mod chrome;
mod compare;
mod editor;
mod flags;
mod gap;
mod geometry;
mod live;
mod narrative;
mod overlays;
mod picker;
mod region;
mod runs;
mod sweep;

pub use overlays::page_scroll_limit;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::draw::painter::{Painter, line_of, padded, plain, take_bottom, take_top};
use super::draw::theme::Theme;
use super::jobs::Lane;
use super::state::App;
use super::state::dashboard::{Dashboard, Shown};
use crate::lab::live::shown::ShownRun;
use crate::lab::scene::View;
use crate::problem::Problem;

const LEAST_WIDTH: u16 = 30;
const LEAST_HEIGHT: u16 = 9;

/// What the panels of a dashboard read.
#[derive(Clone, Copy)]
struct Stage<'a> {
    dashboard: &'a Dashboard,
    problem: &'a Problem,
    shown: &'a Shown,
    focused: &'a ShownRun,
}

impl<'a> Stage<'a> {
    fn of(dashboard: &'a Dashboard) -> Option<Self> {
        Some(Self {
            dashboard,
            problem: &dashboard.scene.loaded.problem,
            shown: dashboard.shown.as_ref()?,
            focused: dashboard.focused_run()?,
        })
    }

    fn is_focused(&self, run: &ShownRun) -> bool {
        std::ptr::eq(run, self.focused)
    }

    /// The focused run comes last, so that it is drawn on top.
    fn layered(self) -> impl Iterator<Item = &'a ShownRun> {
        self.shown.runs.iter().filter(move |run| !self.is_focused(run)).chain([self.focused])
    }
}

pub fn frame(app: &App, theme: &Theme) -> Buffer {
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
    match (&app.picker, &app.dashboard) {
        (Some(picker), _) => picker::draw(&mut painter, area, picker),
        (None, Some(dashboard)) => draw_dashboard(&mut painter, area, app, dashboard),
        (None, None) => waiting(&mut painter, area, app, Lane::Load),
    }
    if let Some(overlay) = app.overlays.last() {
        overlays::draw(&mut painter, area, overlay);
    }
    painter.finish()
}

fn draw_dashboard(painter: &mut Painter<'_>, mut area: Rect, app: &App, dashboard: &Dashboard) {
    let is_roomy = area.height >= 19;
    chrome::header(painter, take_top(&mut area, 1), dashboard);
    if is_roomy {
        chrome::tabs(painter, take_top(&mut area, 1), dashboard);
    }
    if let Some(editor) = &app.editor {
        return editor::draw(painter, area, editor, dashboard);
    }
    let Some(stage) = Stage::of(dashboard) else { return waiting(painter, area, app, Lane::Live) };
    let view = dashboard.scene.viewpoint.view;
    match app.tour_step {
        Some(step) => chrome::tour(painter, &mut area, step, app.notice.as_ref()),
        None => {
            let sentence = match view {
                View::Compare | View::Sweep => narrative::chosen_cell(dashboard),
                _ => narrative::last_step(stage),
            };
            chrome::sentence(
                painter,
                padded(take_bottom(&mut area, if is_roomy { 2 } else { 1 }), 1),
                &sentence,
                app.notice.as_ref(),
            );
        }
    }
    if !matches!(view, View::Compare | View::Sweep) {
        // The list of agents needs the rows more, except on the tour, where the columns are new.
        let is_tight = view == View::Agents && area.height < 26;
        let rows = if is_tight { 1 } else { stage.shown.runs.len().min(usize::from(area.height / 5).max(1)) };
        let has_header = area.height >= 14 && (!is_tight || app.tour_step.is_some());
        runs::draw(painter, padded(take_bottom(&mut area, rows + usize::from(has_header)), 1), stage, has_header);
    }
    match (view, &dashboard.studies.grid) {
        (View::Live, _) => live::draw(painter, area, stage),
        (View::Agents, _) => agents::draw(painter, area, stage),
        (View::Geometry, _) => match &dashboard.studies.picture {
            Some(picture) => geometry::draw(painter, area, stage, picture),
            None => waiting(painter, area, app, Lane::Geometry),
        },
        (View::Compare, Some(grid)) => compare::draw(painter, area, grid, dashboard.scene.viewpoint.measure),
        (View::Sweep, Some(grid)) => {
            sweep::draw(painter, area, grid, dashboard.scene.viewpoint.measure, app.jobs.is_busy(Lane::Grid));
        }
        (_, None) => {}
    }
}

fn waiting(painter: &mut Painter<'_>, area: Rect, app: &App, lane: Lane) {
    let words = app.jobs.progress(lane).map_or(vec![plain("Working…")], |progress| painter.progress(progress));
    painter.write_centred(line_of(area, usize::from(area.height / 2)), &words);
}
