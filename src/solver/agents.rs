//! The agents of this process. Each knows its own cost and box, and answers what the server broadcasts.

use std::sync::Arc;

use super::message::{Agents, Reply, Request};
use crate::base::vector::{add_scaled, assign};
use crate::problem::brief::Brief;
use crate::problem::primal::Primal;
use crate::problem::response::team::Team;

#[derive(Debug, Clone)]
pub struct LocalAgents {
    brief: Arc<Brief>,
    team: Team,
    /// λ while it is on the ray, where the server does not send it.
    on_ray: Vec<f64>,
    prices: Vec<f64>,
}

impl LocalAgents {
    pub fn new(primal: &Arc<Primal>, brief: &Arc<Brief>) -> Self {
        Self {
            brief: Arc::clone(brief),
            team: Team::new(primal, &brief.corner),
            on_ray: Vec::new(),
            prices: vec![0.0; primal.variable_count()],
        }
    }
}

impl Agents for LocalAgents {
    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply) {
        let Brief { coupling, ray, corner, offsets, .. } = &*self.brief;
        match (request, ray) {
            (Request::Start { multipliers }, _) => assign(&mut self.on_ray, multipliers),
            (Request::Walk { step }, Some(ray)) => add_scaled(&mut self.on_ray, -step, &ray.slope),
            (Request::Jump { entry }, Some(ray)) => self.on_ray = ray.point(*entry),
            _ => {}
        }
        let multipliers = match request {
            Request::Price { multipliers } => multipliers,
            _ => &self.on_ray[..],
        };
        coupling.prices(multipliers, &mut self.prices);
        reply.answers.resize(self.prices.len(), 0.0);
        reply.values.resize(offsets.len() - 1, 0.0);
        self.team.respond(&self.prices, &mut reply.answers, &mut reply.values);
        reply.all_at_corner = reply.answers == *corner;
    }
}
