//! The agents' end of the server's broadcast: it turns each request into the λ that they are to answer.

use crate::base::vector::assign;
use crate::messages::exchange::{Broadcast, Format, Request};
use crate::messages::setup::Setup;

#[derive(Debug, Clone, Default)]
pub struct Receiver {
    /// λ at the start and on the ray, where the server does not send it.
    pub held: Vec<f64>,
    pub broadcast: Broadcast,
}

impl Receiver {
    /// From now on the server's numbers come in this format.
    pub fn listen_for(&mut self, format: Format) {
        self.broadcast = Broadcast::new(format, &self.held);
    }

    /// `None` if the request asks for no answer to a λ.
    #[inline]
    pub fn multipliers<'a>(&'a mut self, request: &'a Request<'_>, setup: &Setup) -> Option<&'a [f64]> {
        match request {
            Request::Price { multipliers } if !setup.has_inequalities => {
                return Some(self.broadcast.receive(multipliers));
            }
            Request::Probe { multipliers } => return Some(multipliers),
            Request::Price { multipliers } => assign(&mut self.held, self.broadcast.receive(multipliers)),
            Request::Start { multipliers } => assign(&mut self.held, multipliers),
            Request::Walk { step } => setup.walk(*step, &mut self.held),
            Request::Jump { entry } => self.held = setup.ray.as_ref()?.point(*entry),
            _ => return None,
        }
        if setup.has_inequalities {
            setup.coupling.confine(&mut self.held);
        }
        Some(&self.held)
    }
}
