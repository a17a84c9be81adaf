//! A run at one iteration, with all that any view draws of it.

use std::sync::Arc;

use super::flags::FlagHistory;
use super::playback::Playback;
use crate::diagnosis::cause::Cause;
use crate::lab::curve::Point;
use crate::lab::scene::Entry;
use crate::lab::working::Sample;
use crate::messages::exchange::Format;
use crate::run::plan::Plan;
use crate::run::record::{Record, Status};
use crate::run::snapshot::Snapshot;
use crate::server::bad_link::Delivery;
use crate::server::ledger::Round;
use crate::server::method::Method;
use crate::server::update::Messages;

pub use super::playback::Visit;

#[derive(Debug, Clone, PartialEq)]
pub struct ShownRun {
    pub plan: Plan,
    pub slot: usize,
    /// The method in force, with every default filled in.
    pub method: Method,
    pub record: Record,
    pub previous: Option<(Record, Round)>,
    pub status: Option<Status>,

    pub next_round: Round,
    pub next_messages: Messages,
    pub format: Format,
    /// The main plot's.
    pub curve: Vec<Point>,
    /// Empty unless the main plot shows the bound.
    pub residuals: Vec<Point>,
    /// The whole curve, if the run has been further than this.
    pub future: Arc<[Point]>,
    /// A curve for each observable of the selection, as far as the run has been.
    pub details: Vec<Vec<Point>>,
    /// Each one's value at this iteration.
    pub readings: Vec<f64>,
    pub exit: Option<Point>,
    pub switches: Vec<Point>,
    pub flags: Vec<bool>,
    pub deliveries: Vec<Delivery>,
    pub lost_messages: u64,
    pub history: FlagHistory,
    /// Ends at this iterate.
    pub path: Vec<Visit>,
    pub multipliers: Vec<f64>,
    pub next_multipliers: Vec<f64>,
    pub sample: Sample,
    pub recent: Vec<Sample>,
    pub prices: Vec<f64>,
    pub answers: Vec<f64>,
    pub snapshot: Snapshot,
    /// Why it is slow, where that is clear.
    pub cause: Option<Cause>,
}

impl ShownRun {
    pub(super) fn new(entry: &Entry, playback: &Playback, future: Arc<[Point]>, here: Visit) -> Self {
        let Playback { run, past } = playback;
        let mut path = past.path.clone();
        if path.last() != Some(&here) {
            path.push(here);
        }
        Self {
            plan: entry.plan.clone(),
            slot: entry.slot,
            method: run.method().clone(),
            record: *run.record(),
            previous: past.previous,
            status: run.status(),

            next_round: run.next_round(),
            next_messages: run.next_messages(),
            format: run.format(),
            curve: past.curve.points(),
            residuals: past.residuals.points(),
            future,
            details: Vec::new(),
            readings: Vec::new(),
            exit: past.curve.exit,
            switches: past.switches.clone(),
            flags: run.flags().collect(),
            deliveries: (0..run.solution().count()).map(|agent| run.delivery(agent)).collect(),
            lost_messages: run.lost_messages(),
            history: past.flags.clone(),
            path,
            multipliers: run.multipliers().to_vec(),
            next_multipliers: run.next_multipliers().to_vec(),
            sample: Sample::of(run),
            recent: past.recent.iter().cloned().collect(),
            prices: run.prices(),
            answers: run.latest_answers().to_vec(),
            snapshot: Snapshot::of(run, &entry.plan),
            cause: past.symptoms.cause(run),
        }
    }
}
