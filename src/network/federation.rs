//! Hosts that hold their own rows: what they have agreed on, and which of them may take an empty seat.

use super::hub::Hub;
use super::protocol::{HostMessage, ServerMessage, Token};
use super::summary::CostSummary;
use crate::base::error::{Error, Result};
use crate::input::table::regression::apart::{Standardisation, TableSummary};

pub struct Federation {
    pub options: String,
    /// One for each seat.
    pub surveys: Vec<TableSummary>,
    pub standardisation: Standardisation,
}

pub fn survey(hub: &Hub, token: Token, options: &str) -> Result<TableSummary> {
    hub.ask_one(token, &ServerMessage::TableSummary(options.into()), |word| match word {
        HostMessage::TableSummary(survey) if survey.is_sound() => Some(survey),
        _ => None,
    })
}

impl Federation {
    pub fn adopt(&self, hub: &Hub, token: Token, place: usize) -> Result<CostSummary> {
        hub.ask_one(token, &ServerMessage::Adopt { standardisation: self.standardisation.clone(), place }, |word| {
            match word {
                HostMessage::CostSummary(outline) if outline.is_sound() => Some(outline),
                _ => None,
            }
        })
    }

    /// The empty seat whose rows this host holds.
    pub fn readmit(&self, hub: &Hub, token: Token, empty: &[usize]) -> Result<usize> {
        let own = survey(hub, token, &self.options)?;
        let Some(&place) = empty.iter().find(|&&place| self.surveys[place] == own) else {
            hub.roster().expel(token, "does not hold the rows of a host that is missing");
            return Err(Error::Cancelled);
        };
        self.adopt(hub, token, place).map(|_| place)
    }
}
