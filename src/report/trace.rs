//! Every iteration as CSV, written as it is computed.

use std::io::Write;

use crate::base::error::{Error, Result};
use crate::base::number::exact;
use crate::base::progress::Watcher;
use crate::lab::outcome::Finished;
use crate::lab::scene::Scene;

const COLUMNS: [&str; 11] =
    ["method", "k", "phase", "in_region", "flags", "step", "dual_value", "gap", "residual", "bits", "answer_error"];

/// Plays the scene's runs, and returns them.
pub fn write(out: impl Write, scene: &Scene, watcher: &dyn Watcher) -> Result<Vec<Finished>> {
    let failed = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(error) => Error::from(error),
        other => Error::Failure(format!("{other:?}")),
    };
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(COLUMNS).map_err(failed)?;
    let problem = &scene.loaded.problem;
    let methods: Vec<String> = scene.plans().iter().map(|plan| plan.resolved(&problem.priors).to_string()).collect();
    let runs = Finished::all_visiting(scene, watcher, |index, run| {
        let record = run.record();
        let flags: String = run.flags().map(|flag| if flag { '1' } else { '0' }).collect();
        let [step, value, gap, residual] = [record.step, record.dual_value, record.gap, record.residual].map(exact);
        let (iteration, inside, bits) =
            (record.iteration.to_string(), record.in_region.to_string(), record.bits.to_string());
        writer
            .write_record([
                &methods[index],
                &iteration,
                record.phase.name(),
                &inside,
                &flags,
                &step,
                &value,
                &gap,
                &residual,
                &bits,
                &exact(run.answer_error()),
            ])
            .map_err(failed)
    })?;
    writer.flush()?;
    Ok(runs)
}
