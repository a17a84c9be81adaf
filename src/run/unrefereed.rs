//! The work of the server and the agents alone, for timing beside other solvers.

use super::problem::Problem;
use super::{Run, engine_for, first_stage};
use crate::agents::local::LocalAgents;
use crate::base::error::Result;
use crate::messages::exchange::{Agents, Format, Reply, Request};
use crate::model::rows::tally::Tally;
use crate::server::Server;
use crate::server::method::Method;

impl Run {
    /// Sets the problem up afresh, all but p*, and gives the answers after these rounds, with nothing measured on the
    /// way. No promise is made about this item.
    #[doc(hidden)]
    pub fn without_referee(problem: &Problem, method: &Method, rounds: u64) -> Result<Vec<f64>> {
        let problem = problem.set_up_again()?;
        let (method, setup) = (method.resolved(&problem), &problem.setup);
        let multipliers = method.start.first_multipliers(&problem, &method.values);
        let mut agents = LocalAgents::new(&problem.primal, 0, setup);
        let (mut reply, mut tally) = (Reply::default(), Tally::default());
        agents.ask(&Request::Start { multipliers: (&multipliers).into() }, &mut reply);
        let (stage, engine) = (first_stage(&problem, &method), engine_for(&problem, &method));
        let mut server = Server::new(setup, multipliers, stage, engine, Format::default());
        for _ in 0..rounds {
            tally.add_up(&setup.coupling, &server.multipliers, &reply.answers, &reply.values);
            if let Some(request) = server.prompt(&reply) {
                agents.ask(&request, &mut reply);
            }
            server.choose(&reply, &tally);
            agents.ask(&server.advance(), &mut reply);
        }
        Ok(reply.answers)
    }
}
