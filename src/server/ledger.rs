//! What a round of messages costs.

use crate::messages::exchange::Encoding;
use crate::messages::setup::Setup;
use crate::messages::wire::Wire;

/// The messages of one round, in bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Round {
    pub kind: RoundKind,
    /// Whether a round of flags came first, and found the exit.
    pub is_exit: bool,
    /// What each agent sends, and what it sends more for each of its variables.
    pub per_agent: u64,
    pub per_variable: u64,
    /// What the server sends, counted once for all agents.
    pub broadcast: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RoundKind {
    /// Each agent sends its flag, and the server answers with one bit.
    Walk,
    /// Each agent sends its own α*, and the server answers with the largest.
    Jump,
    /// Agents send y, and the server sends the λ of a stepsize rule.
    Step,
    /// A method's preparation, with the sentence that tells of it. `{rule}` and `{step}` are filled in.
    SetUp(&'static str),
    /// Agents send y, and the server does what this says.
    Update(&'static str),
}

impl Round {
    pub const WALK: Self = Self { per_agent: 1, broadcast: 1, ..Self::silent(RoundKind::Walk) };

    pub const fn silent(kind: RoundKind) -> Self {
        Self { kind, is_exit: false, per_agent: 0, per_variable: 0, broadcast: 0 }
    }

    pub fn jump(wire: Wire) -> Self {
        Self { per_agent: wire.bits(), broadcast: wire.bits(), ..Self::silent(RoundKind::Jump) }
    }

    /// Agents send what the encoding asks for, and the server so many numbers.
    pub fn exchange(kind: RoundKind, Encoding { format, values, .. }: Encoding, numbers: usize) -> Self {
        Self {
            per_agent: format.message_bits(0) + u64::from(values) * format.message_bits(1),
            per_variable: format.number_bits(),
            broadcast: format.message_bits(numbers),
            ..Self::silent(kind)
        }
    }

    /// The same round, after the flags that found the exit.
    pub fn after_exit(self) -> Self {
        Self { is_exit: true, per_agent: self.per_agent + 1, broadcast: self.broadcast + 1, ..self }
    }

    pub fn is_on_the_ray(&self) -> bool {
        matches!(self.kind, RoundKind::Walk | RoundKind::Jump)
    }

    /// `binaries` are among the `variables`.
    #[inline]
    pub fn sent_by_agents(&self, agents: usize, variables: usize, binaries: usize) -> u64 {
        self.per_agent * agents as u64
            + self.per_variable * (variables - binaries) as u64
            + self.per_variable.min(1) * binaries as u64
    }

    #[inline]
    pub fn bits(&self, setup: &Setup) -> u64 {
        self.sent_by_agents(setup.agent_count(), setup.corner.len() - setup.unsent, setup.binaries.unwrap_or(0))
            + self.broadcast
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lab::paper::PUBLISHED;
    use crate::messages::exchange::Format;

    #[test]
    fn gives_table_one_less_the_exit_round() {
        let mut finished = 0;
        for (row, wire) in PUBLISHED.iter().flat_map(|row| [(row, Wire::F64), (row, Wire::F16)]) {
            let Some(iterations) = row.iterations else { continue };
            let (agents, size) = if row.preset == "quad-4x10" { (4, 10) } else { (6, 7) };
            let encoding = Encoding { answers: true, format: Format { wire, bits: None }, ..Encoding::default() };
            let step = Round::exchange(RoundKind::Step, encoding, (agents - 1) * size);
            let round = |k: u64| match row.walked {
                Some(walked) if k < walked => Round::WALK,
                Some(walked) if k == walked => step.after_exit(),
                _ => step,
            };
            let total: u64 = (0..iterations)
                .map(round)
                .map(|round| round.sent_by_agents(agents, agents * size, 0) + round.broadcast)
                .sum();
            let exit_round = row.walked.map_or(0, |_| agents as u64 + 1);
            assert_eq!(total - exit_round, row.flag_bits + row.reals * wire.bits(), "{row:?}");
            finished += 1;
        }
        assert_eq!(finished, 12);
    }

    #[test]
    fn the_two_directions_add_up() {
        let setup = &crate::parse("[random]\nagents = 3\nvariables = 4").unwrap().setup;
        let step = Round::exchange(RoundKind::Step, Encoding { values: true, ..Encoding::default() }, 8);
        for round in [Round::WALK, Round::jump(Wire::F32), step.after_exit()] {
            assert_eq!(3 * round.sent_by_agents(1, 4, 0) + round.broadcast, round.bits(setup));
        }
    }
}
