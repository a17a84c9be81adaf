//! The user as the server: a price is set by hand, and a run stands at it, ready to step on.

use super::dashboard::Dashboard;
use crate::base::error::{Result, bad_input, require};
use crate::base::number::round_to_digits;
use crate::run::plan::Plan;

impl Dashboard {
    /// The focused run's prices at the position. A key can come before the screen has caught up with the last.
    fn prices_in_sight(&self) -> Result<Vec<f64>> {
        let outline = &self.scene.loaded.problem.outline;
        require!(
            !outline.coupling.general_rows().is_empty(),
            "These agents must agree, and no row has a price to set."
        );
        let own = self
            .focused()
            .plan
            .first
            .prices
            .as_deref()
            .filter(|own| self.position() == 0 && own.len() == outline.coupling.row_count());
        let shown = || self.focused_run().map(|run| outline.row_prices(&run.multipliers));
        own.map(Vec::from).or_else(shown).ok_or_else(|| bad_input!("The agents have not answered yet."))
    }

    /// By a round amount that is between a hundredth and a tenth of the price's usual size.
    pub(super) fn nudge_price(&mut self, by: i32) -> Result<()> {
        let (problem, row) = (&self.scene.loaded.problem, self.scene.viewpoint.subject);
        let price = self.prices_in_sight()?[row];
        let own = &problem.outline.coupling.general_rows()[row];
        let best = problem.known_optimum().map_or(0.0, |optimum| optimum.multipliers[row].abs());
        let usual =
            [best, problem.priors.step * own.demand().abs(), 1.0].into_iter().find(|size| *size > 1e-9).unwrap_or(1.0);
        let unit = 10f64.powf((usual.max(price.abs() / 3.0) / 10.0).log10().floor());
        let nudged = round_to_digits(((price / unit).round() + f64::from(by)) * unit, 12);
        self.set_price(if own.lower.is_finite() && own.upper.is_finite() { nudged } else { nudged.max(0.0) })
    }

    /// The run that was set by hand moves. Any other stays, and a new run branches from its prices.
    pub(super) fn set_price(&mut self, price: f64) -> Result<()> {
        self.settle();
        let mut prices = self.prices_in_sight()?;
        prices[self.scene.viewpoint.subject] = price + 0.0;
        self.scene.loaded.problem.outline.check_prices(&prices)?;
        let plan = Plan::from(self.focused_method().starting_at(&prices));
        if self.focused().plan.first.prices.is_some() && self.focused().reached == 0 {
            self.scene.entries[self.scene.viewpoint.focus].plan = plan;
        } else {
            self.add_run(plan)?;
        }
        self.go_to(0);
        Ok(())
    }
}
