//! p*, y* and λ* from a central solve, which is then held against a feasible point and g(λ*).

pub mod check;
mod consensus;
mod dispatch;
mod general;
pub mod solution;
mod step;
mod units;

use std::sync::Arc;

use crate::base::tolerance::REFEREE_MEETS;
use check::Checker;
use solution::Optimum;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::vector::{add_scaled, sum_pairs};
use crate::model::agreement::Agreement;
use crate::model::primal::Primal;
use crate::model::rows::dual_kind::DualKind;

pub fn find(
    primal: &Arc<Primal>,
    agreement: Option<&Agreement>,
    dual_kind: DualKind,
    budget: &Budget,
) -> Result<Optimum> {
    if let Some(origin) = primal.far_origin() {
        let moved = Arc::new(primal.about(&origin));
        let mut optimum = find(&moved, Agreement::of(&moved)?.as_ref(), dual_kind, budget)?;
        add_scaled(&mut optimum.point, 1.0, &origin);
        // A run rounds its answers where they lie, and the prices turn that into cost.
        optimum.magnitude +=
            sum_pairs(&primal.prices(&optimum.multipliers), &origin, |price, own| (price * own).abs()) / 16.0;
        return Ok(optimum);
    }
    let examine = |found| Checker::new(primal, dual_kind, budget.clone()).examine(found);
    if let Some(agreement) = agreement
        && let Some(found) = consensus::solve(primal, agreement, dual_kind)?
    {
        return Ok(examine(found));
    }
    if let Some(found) =
        dispatch::solve(primal).map(examine).filter(|found| found.violation <= REFEREE_MEETS && found.is_trusted())
    {
        return Ok(found);
    }

    general::solve(primal, dual_kind, budget)
}
