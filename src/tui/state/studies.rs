//! What the Agents, Geometry, Compare and Sweep views look at, and the work behind them.

use std::sync::Arc;

use super::answer::{Answer, Jobs};
use super::list::moved;
use super::selection;
use crate::base::error::Result;
use crate::lab::geometry::Picture;
use crate::lab::geometry::conjugate::Conjugate;
use crate::lab::geometry::landscape::Landscape;
use crate::lab::geometry::outlines::Outlines;
use crate::lab::ranking::Ranking;
use crate::lab::scene::Scene;
use crate::lab::sweep::{DEFAULT_POINTS, Sweep, Vary};
use crate::lab::viewpoint::View;
use crate::lab::{batch, compare, contest, finished};
use crate::model::agent::Agent;
use crate::run::plan::Plan;
use crate::run::problem::Problem;
use crate::run::record::{Measure, Settings};
use crate::run::snapshot::Snapshot;
use crate::server::method::Method;
use crate::server::parameter::Parameter;
use crate::server::rule::{GAMMA, PRECONDITION, safe_step};
use crate::tui::jobs::Lane;
use crate::tui::keymap::Action;

const MOST_ZOOM: i32 = 16;
pub const VARIABLES_TO_A_PAGE: usize = 4;
const OWN_ROWS_TO_A_PAGE: isize = 2;

struct PictureQuestion {
    problem: Arc<Problem>,
    methods: Vec<Method>,
    zoom: i32,
}

/// The runs of Compare or of a sweep, which fill in as they finish.
pub struct Grid {
    problem: Arc<Problem>,
    settings: Settings,
    /// `None` for Compare.
    pub sweep: Option<Sweep>,
    pub plans: Arc<[Plan]>,
    pub outcomes: Vec<Option<Snapshot>>,
    pub cursor: usize,
}

#[derive(Default)]
pub struct Studies {
    pub agent: usize,
    pub first_variable: usize,
    pub first_own_row: usize,
    pub zoom: i32,
    pub picture: Option<Picture>,
    pictured: Option<PictureQuestion>,
    pub grid: Option<Grid>,
}

impl Grid {
    pub fn ranking(&self, measure: Measure) -> Ranking {
        Ranking::new(&self.problem, measure, None)
    }

    /// For a sweep of γ: the multiple of 1/L below which the rule is sure to settle, and that step.
    pub fn stable_limit(&self) -> Option<(f64, f64)> {
        let sweep = self.sweep.as_ref().filter(|sweep| *sweep.axes[0].vary.parameter == GAMMA)?;
        let multiple = self.problem.lipschitz().and(sweep.method.rule.stable_below)?;
        Some((
            multiple,
            multiple * safe_step(&self.problem.priors, &sweep.method.resolved(&self.problem.priors).values),
        ))
    }

    pub fn columns(&self) -> usize {
        match &self.sweep {
            Some(sweep) => sweep.axes[0].values.len(),
            None => 1 + self.plans[1..].iter().take_while(|plan| plan.first.start != self.plans[0].first.start).count(),
        }
    }
}

impl Studies {
    pub(super) fn ask(&mut self, scene: &Scene, jobs: &mut Jobs) {
        let problem = &scene.loaded.problem;
        if self.pictured.take_if(|asked| !Arc::ptr_eq(&asked.problem, problem)).is_some() {
            self.picture = None;
            jobs.cancel(Lane::Geometry);
        }
        if self.grid.take_if(|grid| !Arc::ptr_eq(&grid.problem, problem) || grid.settings != scene.settings).is_some() {
            jobs.cancel(Lane::Grid);
        }

        self.agent = self.agent.min(problem.agent_count() - 1);
        let method = scene.focused_method();
        match scene.viewpoint.view {
            View::Geometry if why_there_is_no_picture(problem).is_some() => {}
            View::Compare if compare::awaits_the_ray(scene) => {}
            View::Geometry => self.ask_for_picture(scene, jobs),
            View::Compare => self.ask_for_grid(scene, compare::plans(scene), None, jobs),
            View::Sweep => {
                let varied = &varied(scene);
                let unvaried = varied.iter().fold(method.clone(), |method, vary| method.without(vary.parameter));
                if let Ok(sweep) = Sweep::new(unvaried, varied, DEFAULT_POINTS)
                    && self.grid.as_ref().is_none_or(|grid| grid.sweep.as_ref() != Some(&sweep))
                {
                    self.ask_for_grid(scene, sweep.plans(), Some(sweep), jobs);
                }
            }
            View::Live | View::Agents | View::Prices => {}
        }
    }

    fn ask_for_picture(&mut self, scene: &Scene, jobs: &mut Jobs) {
        let (problem, zoom) = (Arc::clone(&scene.loaded.problem), self.zoom);
        let methods: Vec<Method> = scene.entries.iter().map(|entry| entry.plan.first.clone()).collect();
        if self.pictured.as_ref().is_none_or(|asked| asked.methods != methods || asked.zoom != zoom) {
            self.pictured = Some(PictureQuestion { problem: Arc::clone(&problem), methods: methods.clone(), zoom });
            jobs.start(Lane::Geometry, move |reporter| {
                let landscape = Landscape::new(&problem, &methods, 2f64.powi(zoom), &reporter.budget)?;
                let (conjugate, outlines) =
                    (Conjugate::new(&problem, &reporter.budget)?, Outlines::new(&problem, &reporter.budget)?);
                Ok(Answer::Pictured(Box::new(Picture { landscape, conjugate, outlines })))
            });
        }
    }

    fn ask_for_grid(&mut self, scene: &Scene, plans: Vec<Plan>, sweep: Option<Sweep>, jobs: &mut Jobs) {
        if self.grid.as_ref().is_some_and(|grid| grid.sweep == sweep && *grid.plans == *plans) {
            return;
        }
        let (problem, settings, plans) =
            (Arc::clone(&scene.loaded.problem), scene.settings, Arc::<[Plan]>::from(plans));
        let own = &scene.entries[scene.viewpoint.focus].plan.first;
        let cursor = if sweep.is_some() {
            plans.len() / 2
        } else {
            let namesake = plans.iter().position(|plan| plan.name() == own.name());
            plans.iter().position(|plan| plan.first == *own).or(namesake).unwrap_or(0)
        };
        self.grid = Some(Grid {
            problem: Arc::clone(&problem),
            settings,
            sweep,
            plans: Arc::clone(&plans),
            outcomes: vec![None; plans.len()],
            cursor,
        });
        // Compare shows each method's median over a family.
        let mut instances = scene.instances();
        if scene.viewpoint.view == View::Sweep {
            instances = vec![instances.swap_remove(scene.instance)];
        }
        let measure = scene.viewpoint.measure;
        jobs.start(Lane::Grid, move |reporter| {
            batch::each(plans.len(), batch::workers_for(&problem), &reporter.budget, |index, budget| {
                let runs = instances
                    .iter()
                    .map(|instance| finished::outcome(&instance.loaded, &plans[index], settings, budget));
                if let Some(median) = contest::median_run(runs.collect::<Result<_>>()?, measure) {
                    reporter.share(Answer::Cell(index, Box::new(median)));
                }
                Ok(())
            });
            Ok(Answer::Done)
        });
    }

    pub(super) fn fill(&mut self, index: usize, outcome: Snapshot) {
        if let Some(cell) = self.grid.as_mut().and_then(|grid| grid.outcomes.get_mut(index)) {
            *cell = Some(outcome);
        }
    }

    /// Chooses an entry of the view's list or grid. Returns whether a cell was chosen already.
    pub(super) fn choose(&mut self, index: usize, scene: &mut Scene) -> bool {
        match (scene.viewpoint.view, &mut self.grid) {
            (View::Agents, _) => self.agent = index,
            (View::Prices, _) => scene.viewpoint.subject = index,
            (_, Some(grid)) if index < grid.plans.len() => return std::mem::replace(&mut grid.cursor, index) == index,
            _ => {}
        }
        false
    }

    pub(super) fn navigate(&mut self, action: Action, scene: &mut Scene) {
        let problem = Arc::clone(&scene.loaded.problem);
        match (action, scene.viewpoint.view, &mut self.grid) {
            (Action::Vertical(by), View::Prices, _) => {
                scene.viewpoint.subject =
                    moved(scene.viewpoint.subject, by, selection::subject_count(&scene.loaded.problem));
            }
            (Action::Zoom(by), View::Live | View::Prices, _) => {
                let furthest = scene.entries.iter().map(|entry| entry.reached).max().unwrap_or(0);
                scene.viewpoint.span = selection::zoomed(scene.viewpoint.span, by, furthest);
            }
            (Action::Zoom(by), View::Geometry, _) => self.zoom = (self.zoom + by).clamp(-2, MOST_ZOOM),
            (Action::Vertical(by), View::Agents, _) => self.agent = moved(self.agent, by, problem.agent_count()),
            (Action::Page(by), ..) => {
                let own_rows = problem.agent(self.agent).map_or(0, Agent::own_row_count);
                self.first_own_row = moved(self.first_own_row, by * OWN_ROWS_TO_A_PAGE, own_rows.max(1));
                self.first_variable = moved(
                    self.first_variable,
                    by * VARIABLES_TO_A_PAGE as isize,
                    problem.outline.span(self.agent).len(),
                );
            }
            (Action::Vertical(_) | Action::Sideways(_), view, Some(grid)) => {
                let (columns, rows) = (grid.columns(), grid.plans.len() / grid.columns());
                let (column, row) = (grid.cursor % columns, grid.cursor / columns);
                grid.cursor = match action {
                    Action::Sideways(by) => row * columns + moved(column, by, columns),
                    // A map's rows count from the bottom.
                    Action::Vertical(by) => {
                        moved(row, if view == View::Sweep { -by } else { by }, rows) * columns + column
                    }
                    _ => grid.cursor,
                };
            }
            _ => {}
        }
    }
}

pub fn why_there_is_no_picture(problem: &Problem) -> Option<String> {
    if !problem.criterion.has_a_bound() {
        return Some("g is −∞ for most λ here, so there is nothing to draw.".into());
    }
    problem.criterion.lack_of_optimum().map(|lack| format!("There is no picture: {lack}."))
}

/// The user's ranges that the focused method has, or else a range round its main parameter.
pub fn varied(scene: &Scene) -> Vec<Vary> {
    let method = scene.focused_method();
    let chosen: Vec<Vary> = scene.viewpoint.vary.iter().filter_map(|text| Vary::parse(text, method).ok()).collect();
    let main = method.rule.parameters.first().or(method.start.parameters().first()).unwrap_or(&PRECONDITION);
    if Sweep::new(method.clone(), &chosen, 2).is_ok() {
        chosen
    } else {
        vec![Vary::around(main, method, &scene.loaded.problem)]
    }
}

pub fn range_for(scene: &Scene, parameter: &'static Parameter) -> Vary {
    let chosen = varied(scene).into_iter().find(|vary| vary.parameter.name == parameter.name);
    chosen.unwrap_or_else(|| Vary::around(parameter, scene.focused_method(), &scene.loaded.problem))
}

impl Studies {
    /// Sets one axis' range, and starts the sweep afresh even if it had been stopped.
    pub(super) fn vary(&mut self, scene: &mut Scene, axis: usize, range: &str) -> Result<()> {
        let mut varied = varied(scene);
        let vary = Vary::parse(range, scene.focused_method())?;
        match varied.get_mut(axis) {
            Some(place) => *place = vary,
            None => varied.push(vary),
        }
        Sweep::new(scene.focused_method().clone(), &varied, DEFAULT_POINTS)?;
        scene.viewpoint.vary = varied.iter().map(Vary::to_string).collect();
        self.grid = None;
        Ok(())
    }
}

/// How long the view's runs may take, if they make many slow calls.
pub fn time_needed(scene: &Scene) -> Option<String> {
    let runs = match scene.viewpoint.view {
        View::Compare => compare::plans(scene).len() * scene.family.len().max(1),
        View::Sweep => DEFAULT_POINTS.pow(varied(scene).len() as u32),
        _ => return None,
    };
    batch::time_needed(&scene.loaded.problem, runs, scene.settings)
}
