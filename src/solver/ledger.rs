//! What a round of messages costs.

use super::wire::Wire;

/// The messages of one round.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Round {
    /// Each agent sends its flag, and the server answers with one bit.
    Walk,
    /// Each agent sends its own α*, and the server answers with the largest.
    Jump,
    /// Agents send y, and the server sends λ.
    Rule {
        /// A round of flags came first, and found the exit.
        exit: bool,
        /// Agents also send fᵢ(yᵢ), from which the server gets g.
        values: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tariff {
    /// m
    pub agents: u64,
    /// N
    pub variables: u64,
    /// p
    pub multipliers: u64,
    pub wire: Wire,
}

impl Tariff {
    pub fn cost(&self, round: Round) -> u64 {
        let flags = self.agents + 1;
        match round {
            Round::Walk => flags,
            Round::Jump => flags * self.wire.bits(),
            Round::Rule { exit, values } => {
                let reals = self.variables + self.multipliers + if values { self.agents } else { 0 };
                reals * self.wire.bits() + if exit { flags } else { 0 }
            }
        }
    }

    /// What one agent with this many variables sends.
    pub fn sent_by_agent(&self, round: Round, variables: u64) -> u64 {
        match round {
            Round::Walk => 1,
            Round::Jump => self.wire.bits(),
            Round::Rule { exit, values } => (variables + u64::from(values)) * self.wire.bits() + u64::from(exit),
        }
    }

    /// What the server broadcasts, counted once for all agents.
    pub fn sent_by_server(&self, round: Round) -> u64 {
        match round {
            Round::Walk => 1,
            Round::Jump => self.wire.bits(),
            Round::Rule { exit, .. } => self.multipliers * self.wire.bits() + u64::from(exit),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::paper::PUBLISHED;

    #[test]
    fn gives_table_one_less_the_exit_round() {
        let mut finished = 0;
        for (row, wire) in PUBLISHED.iter().flat_map(|row| [(row, Wire::F64), (row, Wire::F16)]) {
            let Some(iterations) = row.iterations else { continue };
            let (agents, size) = if row.preset == "quad-4x10" { (4, 10) } else { (6, 7) };
            let tariff = Tariff { agents, variables: agents * size, multipliers: (agents - 1) * size, wire };
            let round = |k: u64| match row.walked {
                Some(walked) if k < walked => Round::Walk,
                walked => Round::Rule { exit: walked == Some(k), values: false },
            };
            let total: u64 = (0..iterations).map(|k| tariff.cost(round(k))).sum();
            let exit_round = row.walked.map_or(0, |_| agents + 1);
            assert_eq!(total - exit_round, row.flag_bits + row.reals * wire.bits(), "{row:?}");
            finished += 1;
        }
        assert_eq!(finished, 12);
    }

    #[test]
    fn the_two_directions_add_up() {
        let tariff = Tariff { agents: 3, variables: 12, multipliers: 8, wire: Wire::F32 };
        for round in [Round::Walk, Round::Jump, Round::Rule { exit: true, values: true }] {
            assert_eq!(3 * tariff.sent_by_agent(round, 4) + tariff.sent_by_server(round), tariff.cost(round));
        }
    }
}
