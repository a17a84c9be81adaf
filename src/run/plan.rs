//! A method and the switches of rule made along the way: all that is needed to repeat a run.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::Run;
use super::drive::{Observer, drive, unobserved};
use super::problem::Problem;
use super::record::Settings;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::text::quoted;
use crate::messages::exchange::Format;
use crate::messages::transport::Transport;
use crate::server::method::Method;
use crate::server::priors::Priors;
use crate::server::rule::PRECONDITION;
use crate::server::start::{BETA, SEED, WALK};

/// `METHOD[@K+RULE[:name=value,…]]…`, such as `fgor+const@25+adgd`.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Plan {
    pub first: Method,
    /// In order of `at`, which is never 0.
    pub switches: Vec<Switch>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Switch {
    /// The record whose step is the method's first.
    pub at: u64,
    pub method: Method,
}

impl From<Method> for Plan {
    fn from(first: Method) -> Self {
        Self { first, switches: Vec::new() }
    }
}

impl Plan {
    pub fn resolved(&self, priors: &Priors) -> Self {
        self.map(|method| method.resolved(priors))
    }

    pub fn simplified(&self, priors: &Priors) -> Self {
        self.map(|method| method.simplified(priors))
    }

    pub fn map(&self, change: impl Fn(&Method) -> Method) -> Self {
        let switches = self.switches.iter().map(|switch| Switch { at: switch.at, method: change(&switch.method) });
        Self { switches: switches.collect(), first: change(&self.first) }
    }

    pub fn methods(&self) -> impl Iterator<Item = &Method> {
        self.switches.iter().map(|switch| &switch.method).chain([&self.first])
    }

    /// Whether its agents ever send something other than their exact answers to λ.
    fn says_less(&self, settings: Settings) -> bool {
        self.methods()
            .any(|method| method.rule.needs.has_a_square() || method.format(settings.wire) != Format::default())
    }

    /// Whether its agents only ever answer a point, as in ADMM.
    pub fn is_proximal(&self) -> bool {
        self.methods().all(|method| method.rule.needs.has_a_square())
    }

    /// The method that takes the step from this record.
    pub fn method_at(&self, iteration: u64) -> &Method {
        self.switches.iter().rfind(|switch| switch.at <= iteration).map_or(&self.first, |switch| &switch.method)
    }

    /// The same up to this record, and `method` from there on.
    pub fn switched(&self, at: u64, method: Method) -> Self {
        if at == 0 {
            return method.into();
        }
        let earlier = self.switches.iter().filter(|switch| switch.at < at).cloned();
        Self { first: self.first.clone(), switches: earlier.chain([Switch { at, method }]).collect() }
    }

    /// The first record at which the two plans do different things, or `None` if they are the same.
    pub fn parts_from(&self, other: &Self) -> Option<u64> {
        if self.first != other.first {
            return Some(0);
        }
        let shared = self.switches.iter().zip(&other.switches).take_while(|(mine, theirs)| mine == theirs).count();
        [self, other].iter().filter_map(|plan| plan.switches.get(shared)).map(|switch| switch.at).min()
    }

    /// `START+RULE@K+RULE`, without the parameters.
    pub fn name(&self) -> String {
        let mut name = self.first.name();
        for switch in &self.switches {
            name += &format!("@{}+{}", switch.at, switch.method.rule.name);
        }
        name
    }

    pub fn begin(
        &self,
        problem: &Arc<Problem>,
        settings: Settings,
        transport: Option<&Arc<dyn Transport>>,
        budget: &Budget,
    ) -> Run {
        let agents = match transport {
            Some(transport) => transport.agents(self.says_less(settings)),
            None => problem.agents(budget),
        };
        Run::with_agents(problem, &self.first, settings, agents)
    }

    /// Plays it from k = 0 to its end, or to the budget's.
    pub fn play(
        &self,
        problem: &Arc<Problem>,
        settings: Settings,
        transport: Option<&Arc<dyn Transport>>,
        budget: &Budget,
        observer: &mut impl Observer,
    ) -> Result<Run> {
        let mut run = self.begin(problem, settings.limited(), transport, budget);
        // A host may have been lost before round 0.
        drive(&mut run, self, 0, budget, &mut unobserved)?;
        observer.arrive(&run)?;
        if let Some(status) = drive(&mut run, self, u64::MAX, budget, observer)? {
            run.end(status);
        }
        Ok(run)
    }

    /// Makes the switch at the run's record, and says whether there was one.
    #[inline]
    pub fn switch_if_due(&self, run: &mut Run) -> bool {
        match self.switch_at(run.record().iteration) {
            Some(switch) if run.agents.failure().is_none() => {
                run.switch(&switch.method);
                true
            }
            _ => false,
        }
    }

    pub fn switch_at(&self, iteration: u64) -> Option<&Switch> {
        self.switches.iter().find(|switch| switch.at == iteration)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", self.first)?;
        let mut before = &self.first;
        for Switch { at, method } in &self.switches {
            let mut news = Method { prices: None, ..method.without(&BETA).without(&SEED) };
            if method.values.get(&WALK) == before.values.get(&WALK) {
                news = news.without(&WALK);
            }
            write!(formatter, "@{at}{}", &news.to_string()[method.start.name().len()..])?;
            before = method;
        }
        Ok(())
    }
}

impl FromStr for Plan {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut pieces = text.split('@');
        let mut plan = Self::from(pieces.next().unwrap_or_default().parse::<Method>()?);
        for piece in pieces {
            let switch = parse_switch(piece, &plan).map_err(|error| error.at(format!("switch {}", quoted(piece))))?;
            plan.switches.push(switch);
        }
        Ok(plan)
    }
}

fn parse_switch(text: &str, plan: &Plan) -> Result<Switch> {
    const FORM: &str = "expected @K+RULE[:name=value,...], such as `@25+adgd`";
    let (at, rule) = text.split_once('+').ok_or_else(|| bad_input!("{FORM}"))?;
    let at: u64 = at.trim().parse().map_err(|_| bad_input!("{FORM}"))?;
    let previous = plan.switches.last().map_or(0, |switch| switch.at);
    require!(at > previous, "it must come after k = {previous}");
    let before = plan.method_at(at);
    let given: Method = format!("{}+{rule}", before.start.name()).parse()?;
    require!(
        given.values.get(&BETA).or(given.values.get(&SEED)).is_none(),
        "only `walk`, `{}` and the rule's own parameters can change after the start",
        PRECONDITION.name
    );
    let inherited = before.start.parameters().iter().filter(|parameter| given.values.get(parameter).is_none());
    Ok(Switch { at, method: Method { prices: before.prices.clone(), ..given.clone().taking(inherited, before) } })
}

impl TryFrom<String> for Plan {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Plan> for String {
    fn from(plan: Plan) -> Self {
        plan.to_string()
    }
}
