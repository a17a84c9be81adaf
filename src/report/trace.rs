//! Every iteration as CSV, written as it comes.

use std::io::Write;

use crate::base::error::{Error, Result};
use crate::base::number::exact;
use crate::lab::scene::Scene;
use crate::run::Run;
use crate::run::record::Measure;

const COLUMNS: [&str; 11] =
    ["method", "k", "phase", "in_region", "flags", "step", "dual_value", "gap", "residual", "bits", "answer_error"];

pub struct Trace<W: Write> {
    writer: csv::Writer<W>,
    methods: Vec<String>,
    /// With no referee the gap and the error are blank, and the estimated gap has a column of its own.
    is_estimated: bool,
    has_seconds: bool,
    has_a_row: bool,
}

pub fn failed(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => Error::from(error),
        other => Error::Failure(format!("{other:?}")),
    }
}

impl<W: Write> Trace<W> {
    pub fn begin(out: W, scene: &Scene) -> Result<Self> {
        let mut writer = csv::Writer::from_writer(out);
        let is_estimated = scene.loaded.problem.criterion.is_estimated();
        let has_seconds = scene.viewpoint.measure == Measure::Seconds;
        let columns = COLUMNS.into_iter().chain(is_estimated.then_some("estimated_gap")).chain(["bound", "feasible"]);
        writer.write_record(columns.chain(has_seconds.then_some("seconds"))).map_err(failed)?;
        let methods =
            scene.plans().iter().map(|plan| plan.resolved(&scene.loaded.problem.priors).to_string()).collect();
        Ok(Self { writer, methods, is_estimated, has_seconds, has_a_row: false })
    }

    /// The record of the scene's run at this place.
    pub fn add(&mut self, place: usize, run: &Run) -> Result<()> {
        if !run.has_answered() {
            return Ok(());
        }
        self.has_a_row = true;
        let record = run.record();
        let flags: String = run.flags().map(|flag| if flag { '1' } else { '0' }).collect();
        let [step, value, mut gap, residual, mut error] =
            [record.step, record.dual_value, record.gap, record.residual, run.answer_error()].map(exact);
        let estimated_gap = self.is_estimated.then(|| {
            error.clear();
            std::mem::take(&mut gap)
        });
        let (iteration, inside, bits) =
            (record.iteration.to_string(), record.in_region.to_string(), record.bits.to_string());
        let (method, phase) = (&self.methods[place], record.phase.name());
        let cells = [method, &iteration, phase, &inside, &flags, &step, &value, &gap, &residual, &bits, &error];
        let sense = run.problem().outline.sense;
        let [bound, feasible] =
            [run.known_bound(), run.feasible()].map(|cost| cost.map_or(String::new(), |cost| exact(sense.apply(cost))));
        let seconds = self.has_seconds.then(|| exact(record.seconds.0));
        let cells = cells.into_iter().chain(estimated_gap.as_deref()).chain([bound.as_str(), &feasible]);
        self.writer.write_record(cells.chain(seconds.as_deref())).map_err(failed)
    }

    /// It fails if no run has had an answer, so that a good file is not replaced.
    pub fn finish(mut self) -> Result<()> {
        self.writer.flush()?;
        if self.has_a_row { Ok(()) } else { Err(super::handover::no_answer()) }
    }
}
