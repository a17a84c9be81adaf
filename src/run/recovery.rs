//! Takes a run up again after one of its hosts has been lost.

use super::Run;
use super::plan::Plan;
use super::record::Status;

/// A host that is lost this often at the same round would be lost there for ever.
const MOST_FRUITLESS_REPLAYS: u32 = 3;

impl Plan {
    /// If a host is lost and another comes, the run is played again from its start, which leads to the very same point.
    #[inline]
    pub(super) fn recover(&self, run: &mut Run, target: u64) {
        let (mut furthest, mut fruitless) = (0, 0);
        while run.status() == Some(Status::HostLost) && fruitless < MOST_FRUITLESS_REPLAYS {
            let Some(transport) = run.agents.transport().filter(|transport| transport.gather()) else { return };
            let mut again = Run::with_agents(
                &run.problem,
                &self.first,
                run.settings,
                transport.agents(self.says_less(run.settings)),
            );
            while again.record().iteration < target && again.status().is_none() {
                again.step();
                if let Some(switch) = self.switch_at(again.record().iteration) {
                    again.switch(&switch.method);
                }
            }
            fruitless = if again.record().iteration > furthest { 0 } else { fruitless + 1 };
            furthest = furthest.max(again.record().iteration);
            if again.status() != Some(Status::HostLost) {
                *run = again;
            }
        }
    }
}
