//! ADMM against the textbook, and coded messages against the ledger.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::problems::{Sample, sample};
use super::{assert_near, begin, finish};
use crate::agents::local::LocalAgents;
use crate::messages::exchange::{Numbers, Reply, Request};
use crate::messages::transport::Agents;
use crate::run::Run;
use crate::run::record::{Settings, Status};
use crate::server::rules::for_any_problem;
use crate::server::start::Start;

/// Section 7.1 of Boyd and others, in scaled form, on agents with the cost hᵢy²/2 + cᵢy on [−1, 1].
#[test]
fn consensus_follows_the_textbook() {
    let (curvatures, slopes, rho) = ([2.0, 0.5, 6.0], [-3.0, 1.0, 0.7], 0.8);
    let agent =
        |index: usize| format!("[[agent]]\nquadratic = {}\nlinear = {}\n", curvatures[index] / 2.0, slopes[index]);
    let problem = crate::parse(&format!("bound = 1\n{}", [0, 1, 2].map(agent).concat())).unwrap();
    let mut run = begin(&problem, "zero+admm:rho=0.8,relaxation=1,memory=0", 0.0);
    let (mut z, mut u) = (0.0f64, [0.0; 3]);
    for _ in 0..40 {
        let x = [0, 1, 2]
            .map(|index| ((rho * (z - u[index]) - slopes[index]) / (curvatures[index] + rho)).clamp(-1.0, 1.0));
        run.step();

        z = (0..3).map(|index| x[index] + u[index]).sum::<f64>() / 3.0;
        for index in 0..3 {
            u[index] += x[index] - z;
        }
        for (ours, theirs) in run.solution().zip(x) {
            assert_near(ours[0], theirs, 1e-13);
        }
    }
}

/// Section 7.3.2: agents share a demand.
#[test]
fn exchange_follows_the_textbook() {
    let problem = crate::load("dispatch-30").unwrap();
    let (agents, rho, share) = (&problem.primal().unwrap().agents, 0.05, 283.4 / 6.0);
    let mut run = begin(&problem, "zero+admm:rho=0.05,relaxation=1,memory=0", 0.0);
    // The textbook's z meets the demand from the start. Ours begins at v = z − u = 0.
    let (mut z, mut u) = ([share; 6], share);
    for _ in 0..40 {
        let answer = |index: usize| {
            let agent = &agents[index];
            ((rho * (z[index] - u) - agent.linear[0]) / (agent.curvatures()[0] + rho))
                .clamp(agent.lower[0], agent.upper[0])
        };
        let x: [f64; 6] = std::array::from_fn(answer);
        let surplus = x.iter().sum::<f64>() / 6.0 - share;
        z = x.map(|own| own - surplus);
        u += surplus;
        run.step();
        for (ours, theirs) in run.solution().zip(x) {
            assert_near(ours[0], theirs, 1e-7);
        }
    }
}

#[test]
fn admm_converges_from_every_start_at_every_scale_coded_or_not() {
    (0..120).into_par_iter().for_each(|seed| {
        let Sample { problem, scale } = sample(seed);
        for (start, options) in
            Start::ALL.iter().flat_map(|start| ["", ":bits=3"].map(|options| (start.name(), options)))
        {
            let run = finish(begin(&problem, &format!("{start}+admm{options}"), 1e-7 * scale));
            assert_eq!(run.status(), Some(Status::Converged), "seed {seed}, {start}{options}: {run:?}");
            assert_near(run.record().dual_value, problem.dual().unwrap().at(run.multipliers()), 1e-9 * scale);
        }
    });
}

#[test]
fn a_switch_to_or_from_admm_or_coding_keeps_the_multipliers_and_the_progress() {
    let problem = crate::load("quad-4x10").unwrap();
    let mut run = begin(&problem, "zero+adgd", 0.0);
    for method in ["zero+admm", "zero+const", "zero+const:bits=4", "zero+admm:bits=3", "zero+admm", "zero+bb:bits=8"] {
        let first = run.record().gap;
        for _ in 0..5 {
            run.step();
        }
        let (before, gap) = (run.multipliers().to_vec(), run.record().gap);
        assert!(gap < first, "before {method}");
        run.switch(&method.parse().unwrap());
        assert_eq!((run.multipliers(), run.record().gap), (&before[..], gap));
    }
}

/// Counts what is packed, and hands the server nothing else of a coded round's answers.
#[derive(Clone)]
struct Tapped {
    agents: LocalAgents,
    unsent: u64,
    bits: Arc<AtomicU64>,
}

impl Agents for Tapped {
    fn ask(&mut self, request: &Request<'_>, reply: &mut Reply) {
        if let Request::Price { multipliers: Numbers::Coded(packet) }
        | Request::Pull { guide: Numbers::Coded(packet), .. } = request
        {
            assert_eq!(packet.bytes.len() as u64, packet.bits.div_ceil(8));
            self.bits.fetch_add(self.unsent + packet.bits, Ordering::SeqCst);
        }
        self.agents.ask(request, reply);
        if !matches!(request, Request::Probe { .. }) {
            self.unsent = reply.coded_answers.iter().chain(&reply.coded_values).map(|packet| packet.bits).sum();
        }
    }
}

#[test]
fn the_ledger_is_the_packed_length() {
    for (preset, rule, bits) in ["quad-4x3", "rate-control"]
        .into_iter()
        .flat_map(|preset| for_any_problem().zip((1..=16).cycle()).map(move |(rule, bits)| (preset, rule, bits)))
    {
        let problem = crate::load(preset).unwrap();
        let packed = Arc::new(AtomicU64::new(0));
        let agents = Tapped {
            agents: LocalAgents::new(problem.primal().unwrap(), 0, &problem.setup),
            unsent: 0,
            bits: Arc::clone(&packed),
        };
        let method = format!(
            "zero+{}:bits={bits}{}",
            rule.name,
            if rule.name == "admm" { ",rho=1,precondition=false" } else { "" }
        );
        let mut run = Run::with_agents(
            &problem,
            &method.parse().unwrap(),
            Settings { tolerance: 0.0, ..Settings::default() },
            Box::new(agents),
        );
        for _ in 0..30 {
            run.step();
        }
        assert_eq!(run.record().bits, packed.load(Ordering::SeqCst), "{preset} {method}");
        assert!(run.record().bits > 0);
    }
}

#[test]
fn three_bits_gain_sixty_times_on_small_random_quadratics() {
    let gain = |seed: u64| {
        let text = format!("[random]\nseed = {seed}\nagents = {}\nvariables = {}", 3 + seed % 4, 2 + seed % 9);
        let problem = crate::parse(&text).unwrap();
        let [paper, coded] = ["fgor+adgd", "zero+admm:bits=3"].map(|method| finish(begin(&problem, method, 1e-5)));
        assert_eq!(coded.status(), Some(Status::Converged));
        (paper.record().bits as f64 / coded.record().bits as f64).ln()
    };
    let mean = ((1..=40).map(gain).sum::<f64>() / 40.0).exp();
    assert!(mean >= 60.0, "{mean}");
}
