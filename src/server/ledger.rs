//! What a round of messages costs.

use super::splitting::Pull;
use crate::messages::coding::SCALE_BITS;
use crate::messages::exchange::{AdmmUpdate, Format};

/// A curvature, a weight or ρ, as a power of 2^¼.
const POWER_BITS: u64 = 16;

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
    /// The server sends λ again, whole, for a rule that takes over.
    Reprice,
    /// ADMM's set-up.
    Open {
        exit: bool,
        /// Agents send y and the server λ, whole, to go on from.
        warm: bool,
        /// Agents send their curvatures, and the server ρ.
        measures: bool,
        /// The server sends each variable's factor on ρ.
        weighs: bool,
    },
    /// Agents send y, and the server what moves v.
    Pull(Pull),
}

impl Round {
    /// Whether the flags that found the exit came first.
    pub fn is_exit(self) -> bool {
        matches!(self, Self::Rule { exit: true, .. } | Self::Open { exit: true, .. })
    }

    pub fn is_on_the_ray(self) -> bool {
        matches!(self, Self::Walk | Self::Jump)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tariff {
    /// m
    pub agents: u64,
    /// N
    pub variables: u64,
    /// p
    pub multipliers: u64,
    pub is_consensus: bool,
    pub format: Format,
}

impl Tariff {
    #[inline]
    pub fn cost(&self, round: Round) -> u64 {
        self.sent_by_agents(round, self.agents, self.variables) + self.sent_by_server(round)
    }

    /// What one agent with this many variables sends.
    pub fn sent_by_agent(&self, round: Round, variables: u64) -> u64 {
        self.sent_by_agents(round, 1, variables)
    }

    /// So many messages, with so many numbers between them.
    #[inline]
    fn messages(&self, messages: u64, numbers: u64) -> u64 {
        match self.format.bits {
            Some(bits) => messages * u64::from(SCALE_BITS) + numbers * u64::from(bits),
            None => numbers * self.format.wire.bits(),
        }
    }

    #[inline]
    fn sent_by_agents(&self, round: Round, agents: u64, variables: u64) -> u64 {
        let whole = self.format.wire.bits();
        let said = match round {
            Round::Walk => agents,
            Round::Jump => agents * whole,
            Round::Rule { values, .. } => {
                self.messages(agents, variables) + u64::from(values) * self.messages(agents, agents)
            }
            Round::Reprice => 0,
            Round::Open { warm, measures, .. } => {
                let curvatures = if self.is_consensus { agents } else { variables };
                u64::from(warm) * variables * whole + u64::from(measures) * curvatures * POWER_BITS
            }
            Round::Pull(_) => self.messages(agents, variables),
        };
        said + u64::from(round.is_exit()) * agents
    }

    /// What the server broadcasts, counted once for all agents.
    #[inline]
    pub fn sent_by_server(&self, round: Round) -> u64 {
        let whole = self.format.wire.bits();
        let said = match round {
            Round::Walk => 1,
            Round::Jump => whole,
            Round::Rule { .. } => self.messages(1, self.multipliers),
            Round::Reprice => self.multipliers * whole,
            Round::Open { warm, measures, weighs, .. } => {
                let centre = if self.is_consensus && self.format.bits.is_some() {
                    self.guide_length(AdmmUpdate::Mean)
                } else {
                    0
                };
                u64::from(warm) * (self.multipliers + centre) * whole
                    + (u64::from(measures) + u64::from(weighs) * self.variables) * POWER_BITS
            }
            Round::Pull(pull) => {
                self.messages(1, self.guide_length(pull.guide)) + u64::from(pull.reviews_rho) * u64::from(SCALE_BITS)
            }
        };
        said + u64::from(round.is_exit())
    }

    pub fn guide_length(&self, guide: AdmmUpdate) -> u64 {
        match guide {
            AdmmUpdate::Mean => self.variables / self.agents,
            AdmmUpdate::Prices => self.multipliers,
            AdmmUpdate::Point => self.variables,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::paper::PUBLISHED;
    use crate::messages::wire::Wire;

    #[test]
    fn gives_table_one_less_the_exit_round() {
        let mut finished = 0;
        for (row, wire) in PUBLISHED.iter().flat_map(|row| [(row, Wire::F64), (row, Wire::F16)]) {
            let Some(iterations) = row.iterations else { continue };
            let (agents, size) = if row.preset == "quad-4x10" { (4, 10) } else { (6, 7) };
            let tariff = Tariff {
                agents,
                variables: agents * size,
                multipliers: (agents - 1) * size,
                is_consensus: true,
                format: Format { wire, bits: None },
            };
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
        let tariff = Tariff {
            agents: 3,
            variables: 12,
            multipliers: 8,
            is_consensus: true,
            format: Format { wire: Wire::F32, bits: None },
        };
        for round in [Round::Walk, Round::Jump, Round::Rule { exit: true, values: true }] {
            assert_eq!(3 * tariff.sent_by_agent(round, 4) + tariff.sent_by_server(round), tariff.cost(round));
        }
    }
}
