//! Runs that can be shown at any iteration, forward or back, in bounded memory.

pub mod flags;
mod playback;
pub mod shown;
mod track;

use std::sync::Arc;

use super::geometry::plane::Plane;
use super::scene::Entry;
use crate::base::error::Result;
use crate::base::progress::Watcher;
use crate::problem::Problem;
use crate::solver::record::Settings;
use shown::ShownRun;
use track::Track;

/// What should be on the screen.
#[derive(Debug, Clone)]
pub struct Request {
    pub problem: Arc<Problem>,
    pub settings: Settings,
    pub entries: Vec<Entry>,
    pub position: u64,
}

impl PartialEq for Request {
    fn eq(&self, other: &Self) -> bool {
        let is_same_problem = Arc::ptr_eq(&self.problem, &other.problem) && self.settings == other.settings;
        is_same_problem && self.entries == other.entries && self.position == other.position
    }
}

/// What every track of one problem shares.
#[derive(Debug)]
struct Setting {
    problem: Arc<Problem>,
    settings: Settings,
    plane: Plane,
}

/// Remembers enough of earlier requests to answer the next one quickly. An answer depends on its request alone.
#[derive(Debug, Default)]
pub struct Theatre {
    setting: Option<Arc<Setting>>,
    tracks: Vec<Track>,
}

impl Theatre {
    pub fn show(&mut self, request: &Request, watcher: &dyn Watcher) -> Result<Vec<ShownRun>> {
        let fits = |setting: &Arc<Setting>| {
            Arc::ptr_eq(&setting.problem, &request.problem) && setting.settings == request.settings
        };
        let setting = self.setting.take().filter(fits).unwrap_or_else(|| {
            self.tracks.clear();
            let problem = Arc::clone(&request.problem);
            Arc::new(Setting { plane: Plane::new(&problem), problem, settings: request.settings })
        });
        self.cast(&setting, &request.entries);
        self.setting = Some(setting);
        self.tracks
            .iter_mut()
            .zip(&request.entries)
            .map(|(track, entry)| track.show(entry, request.position, watcher))
            .collect()
    }

    /// Gives each entry its track. A new plan branches from the track that it has most in common with.
    fn cast(&mut self, setting: &Arc<Setting>, entries: &[Entry]) {
        for entry in entries {
            let nearest =
                self.tracks.iter().max_by_key(|track| track.plan().parts_from(&entry.plan).unwrap_or(u64::MAX));
            match nearest {
                Some(track) if *track.plan() == entry.plan => {}
                Some(track) => self.tracks.push(track.branch(&entry.plan)),
                None => self.tracks.push(Track::new(setting, &entry.plan)),
            }
        }
        let mut cast: Vec<Track> = Vec::new();
        for entry in entries {
            let own = self.tracks.iter().position(|track| *track.plan() == entry.plan);
            let twin = || cast.iter().find(|track| *track.plan() == entry.plan).cloned();
            let track = own.map(|index| self.tracks.swap_remove(index)).or_else(twin);
            cast.extend(track);
        }
        self.tracks = cast;
    }
}
