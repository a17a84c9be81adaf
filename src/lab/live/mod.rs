//! Runs that can be shown at any iteration, forward or back, in bounded memory.

pub mod context;
pub mod detail;
pub mod flags;
mod playback;
pub mod shown;
mod track;

use std::sync::Arc;

use context::Context;
use detail::Selection;
use shown::ShownRun;
use track::Track;

use super::geometry::plane::Plane;
use super::geometry::profile::Profile;
use super::scene::Entry;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::messages::transport::Transport;
use crate::run::drive::{drive, unobserved};
use crate::run::problem::Problem;
use crate::run::record::{Phase, Settings};

/// What should be on the screen.
#[derive(Debug, Clone)]
pub struct Request {
    pub problem: Arc<Problem>,
    pub settings: Settings,
    pub entries: Vec<Entry>,
    pub position: u64,
    pub selection: Selection,
    /// For the agents' work.
    pub budget: Budget,
    pub transport: Option<Arc<dyn Transport>>,
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        let is_same_problem = Arc::ptr_eq(&self.problem, &other.problem) && self.settings == other.settings;
        is_same_problem
            && self.entries == other.entries
            && self.position == other.position
            && self.selection == other.selection
    }
}

/// Remembers enough of earlier requests to answer the next one quickly. An answer depends on its request alone.
#[derive(Debug, Default)]
pub struct Replayer {
    context: Option<Arc<Context>>,
    tracks: Vec<Track>,
}

impl Replayer {
    pub fn show(&mut self, request: &Request, budget: &Budget) -> Result<Vec<ShownRun>> {
        self.prepare(request);
        if request.problem.program().is_some_and(|program| program.most_calls_at_once() > 1) {
            // The program's copies work for all the runs at once.
            std::thread::scope(|scope| {
                for track in &mut self.tracks {
                    scope.spawn(|| track.seek(request.position, budget));
                }
            });
        }
        let mut runs = Vec::new();
        for (index, (track, entry)) in self.tracks.iter_mut().zip(&request.entries).enumerate() {
            let mut run = track.show(entry, request.position, budget)?;
            if request.selection.only.is_none_or(|only| only == index) {
                run.readings =
                    request.selection.observables.iter().map(|observable| observable.of(track.run())).collect();
                run.details = track.details(&request.selection, entry.reached.max(request.position), budget)?;
            }
            runs.push(run);
        }
        Ok(runs)
    }

    /// g along the ray of the problem that was last shown.
    pub fn profile(&self) -> Option<Profile> {
        let context = self.context.as_ref()?;
        context.profile.get_or_init(|| Profile::of(&context.problem)).clone()
    }

    /// The first k after the position at which a run leaves the ray, switches or ends. It looks no further than `limit`.
    pub fn next_event(&mut self, request: &Request, limit: u64, budget: &Budget) -> Result<u64> {
        self.prepare(request);
        let mut runs =
            self.tracks.iter_mut().map(|track| track.run_at(request.position, budget)).collect::<Result<Vec<_>>>()?;
        for position in request.position + 1..limit {
            budget.reached("looking ahead", position - request.position, limit - request.position)?;
            for (run, Entry { plan, .. }) in
                runs.iter_mut().zip(&request.entries).filter(|(run, _)| run.status().is_none())
            {
                let was_on_the_ray = run.record().phase == Phase::Fgor;
                drive(run, plan, position, &budget.quiet(), &mut unobserved)?;
                if plan.switch_at(position).is_some()
                    || run.status().is_some()
                    || (was_on_the_ray && run.record().phase == Phase::Rule)
                {
                    return Ok(position);
                }
            }
        }
        Ok(limit)
    }

    fn prepare(&mut self, request: &Request) {
        self.context.take_if(|context| {
            !Arc::ptr_eq(&context.problem, &request.problem) || context.settings != request.settings
        });
        let context = self.context.take().unwrap_or_else(|| {
            self.tracks.clear();
            let problem = Arc::clone(&request.problem);
            Arc::new(Context {
                plane: Plane::new(&problem),
                profile: Default::default(),
                problem,
                settings: request.settings,
                budget: request.budget.clone(),
                transport: request.transport.clone(),
            })
        });
        self.cast(&context, &request.entries);
        self.context = Some(context);
    }

    /// Gives each entry its track. A new plan branches from the track that it has most in common with.
    fn cast(&mut self, context: &Arc<Context>, entries: &[Entry]) {
        for entry in entries {
            let nearest =
                self.tracks.iter().max_by_key(|track| track.plan().parts_from(&entry.plan).unwrap_or(u64::MAX));
            match nearest {
                Some(track) if *track.plan() == entry.plan => {}
                Some(track) => self.tracks.push(track.branch(&entry.plan)),
                None => self.tracks.push(Track::new(context, &entry.plan)),
            }
        }
        let mut cast: Vec<Track> = Vec::new();
        for entry in entries {
            if let Some(place) = self.tracks.iter().position(|track| *track.plan() == entry.plan) {
                cast.push(self.tracks.swap_remove(place));
            } else if let Some(twin) = cast.iter().find(|track| *track.plan() == entry.plan) {
                cast.push(twin.clone());
            }
        }
        self.tracks = cast;
    }
}
