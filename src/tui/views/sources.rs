//! What the panels of a dashboard read.

use super::curves::{Timeline, Trace};
use crate::lab::curve::Point;
use crate::lab::live::shown::ShownRun;
use crate::lab::observable::{Observable, Quantity};
use crate::lab::viewpoint::Viewpoint;
use crate::referee::optimum::solution::Optimum;
use crate::run::problem::Problem;
use crate::tui::draw::painter::Painter;
use crate::tui::state::answer::Shown;
use crate::tui::state::dashboard::Dashboard;

#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub dashboard: &'a Dashboard,
    pub problem: &'a Problem,
    pub optimum: Option<&'a Optimum>,
    pub shown: &'a Shown,
    pub focused: &'a ShownRun,
}

impl<'a> Sources<'a> {
    pub fn of(dashboard: &'a Dashboard) -> Option<Self> {
        let shown = dashboard.shown.as_ref()?;
        Some(Self {
            dashboard,
            problem: &shown.problem,
            optimum: shown.problem.known_optimum(),
            shown,
            focused: dashboard.focused_run()?,
        })
    }

    pub fn viewpoint(self) -> &'a Viewpoint {
        &self.dashboard.scene.viewpoint
    }

    /// Whether some run starts on the ray.
    pub fn uses_the_ray(self) -> bool {
        self.shown.runs.iter().any(|run| run.plan.first.start.is_on_the_ray())
    }

    /// A program's corner is only looked for once a run needs it, and until then its flags mean nothing.
    pub fn has_flags(self) -> bool {
        self.problem.program().is_none() || self.uses_the_ray()
    }

    pub fn is_focused(&self, run: &ShownRun) -> bool {
        std::ptr::eq(run, self.focused)
    }

    /// The focused run comes last, so that it is drawn on top.
    pub fn layered(self) -> impl Iterator<Item = &'a ShownRun> {
        self.shown.runs.iter().filter(move |run| !self.is_focused(run)).chain([self.focused])
    }

    pub fn timeline(self) -> Timeline {
        let runs = self.shown.runs.iter();
        let dearest = runs.clone().map(|run| run.record.bits).max();
        // A walk is far cheaper for a while, and the axis should not flip back when it ends.
        let lasting = runs.filter(|run| run.status.is_some() || run.format.bits.is_some());
        let cursor = if self.focused.status.is_some() {
            self.shown.runs.iter().max_by_key(|run| run.record.iteration)
        } else {
            None
        };
        Timeline {
            measure: self.dashboard.scene.viewpoint.measure,
            is_logarithmic: self.viewpoint().log_x,
            window: self.shown.selection.window.clone(),
            cursor: Some(Point::from(&cursor.unwrap_or(self.focused).record)),
            spent: lasting.map(|run| run.record.bits).chain(dearest).collect(),
            statement_bits: self.problem.outline.statement_bits,
            solution: self
                .shown
                .runs
                .iter()
                .filter_map(|run| Some(run.snapshot.sense.apply(run.snapshot.feasible?)))
                .chain(self.dashboard.scene.loaded.incumbent.solution.as_ref().map(|best| best.cost))
                .reduce(f64::min)
                .map(|cost| self.problem.outline.sense.apply(cost)),
        }
    }

    /// Empty while the worker has yet to catch up with a change of view.
    pub fn trace(self, painter: &Painter<'_>, run: &'a ShownRun, observable: Observable) -> Trace<'a> {
        let plain =
            Trace { style: Some(painter.theme.run(run.slot)), tag: Some(painter.tag(run.slot)), ..Trace::default() };
        let place = self.shown.selection.observables.iter().position(|own| *own == observable);
        let Some((whole, &value)) = place.and_then(|place| run.details.get(place).zip(run.readings.get(place))) else {
            if observable == Observable::Of(Quantity::Residual) {
                return Trace { points: run.residuals.clone(), ..plain };
            } else if observable != Observable::Of(Quantity::Gap) {
                return plain;
            }
            return Trace {
                points: run.curve.clone(),
                future: &run.future,
                exit: run.exit,
                switches: run.switches.clone(),
                ..plain
            };
        };
        let here = run.record.iteration;
        let mut points = whole[..whole.partition_point(|point| point.iteration < here)].to_vec();
        let is_in_sight = (self.shown.selection.first()..=self.shown.selection.last()).contains(&here);
        points.extend(is_in_sight.then(|| Point { value, ..Point::from(&run.record) }));
        let mark = |event: &Point| {
            let nearest = points.get(points.partition_point(|point| point.iteration < event.iteration))?;
            (event.iteration >= self.shown.selection.first()).then_some(*nearest)
        };
        let (exit, switches) = (run.exit.as_ref().and_then(mark), run.switches.iter().filter_map(mark).collect());
        let is_rewound = whole.last().is_some_and(|last| last.iteration > here);
        Trace { points, future: if is_rewound { whole } else { &[] }, exit, switches, ..plain }
    }
}
