//! The agents' flags over time, for any number of agents.

use std::collections::VecDeque;
use std::ops::Range;

use crate::run::Run;
use crate::server::bad_link::Delivery;
use crate::server::ledger::RoundKind;

/// More agents than this share a lane with their neighbours.
const MOST_LANES: usize = 64;
const COLUMNS: usize = 200;

/// The records after the first change that are kept with it.
const AFTERMATH: u64 = 8;

/// All flags at one record.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FlagColumn {
    pub iteration: u64,
    /// Whether the agents really sent them.
    pub sent: bool,
    /// A bit for each lane with an agent whose flag is 1, and for each with one whose flag is 0.
    ones: u64,
    zeros: u64,
    /// A bit for each lane with an agent whose message was lost.
    lost: u64,
    pub is_late: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LaneFlags {
    AllZero,
    Mixed,
    AllOne,
    /// Some message did not arrive.
    Lost,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FlagHistory {
    pub recent: VecDeque<FlagColumn>,
    /// The records that lead up to the first exit from the region, which would otherwise scroll away.
    pub round_the_exit: Vec<FlagColumn>,
    /// The first k outside the region, for a run that began inside.
    pub exit: Option<u64>,
}

pub fn lane_count(agents: usize) -> usize {
    agents.min(MOST_LANES)
}

pub fn agents_in(lanes: Range<usize>, agents: usize) -> Range<usize> {
    let count = lane_count(agents);
    (lanes.start * agents).div_ceil(count)..(lanes.end * agents).div_ceil(count)
}

impl FlagColumn {
    pub fn in_lanes(&self, lanes: Range<usize>) -> LaneFlags {
        let mask = (u64::MAX >> (MOST_LANES - lanes.len().max(1))) << lanes.start;
        match (self.ones & mask != 0, self.zeros & mask != 0) {
            _ if self.lost & mask != 0 => LaneFlags::Lost,
            (true, true) => LaneFlags::Mixed,
            (true, false) => LaneFlags::AllOne,
            (false, _) => LaneFlags::AllZero,
        }
    }
}

impl FlagHistory {
    pub fn push(&mut self, run: &Run, agents: usize) {
        let iteration = run.record().iteration;
        let sent = run.next_round().kind == RoundKind::Walk || run.next_round().is_exit;
        let mut column = FlagColumn { iteration, sent, ones: 0, zeros: 0, lost: 0, is_late: false };
        for (agent, flag) in run.flags().enumerate() {
            let lane = if agents > MOST_LANES { agent * MOST_LANES / agents } else { agent };
            *if flag { &mut column.ones } else { &mut column.zeros } |= 1 << lane;
            column.lost |= u64::from(run.delivery(agent) == Delivery::Lost) << lane;
            column.is_late |= matches!(run.delivery(agent), Delivery::Late(_));
        }
        if self.exit.is_none() && column.ones != 0 && self.recent.back().is_some_and(|last| last.ones == 0) {
            self.exit = Some(iteration);
        }
        if self.recent.len() == COLUMNS {
            self.recent.pop_front();
        }
        self.recent.push_back(column);
        if self.exit.is_some_and(|exit| iteration == exit + AFTERMATH) {
            self.round_the_exit = self.recent.iter().copied().collect();
        }
    }
}
