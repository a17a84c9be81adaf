//! The causes, and the evidence for each. Where the evidence fits two of them, none is named.

use super::symptoms::Window;
use crate::run::problem::Problem;
use crate::run::record::Settings;
use crate::server::bad_link::Faults;
use crate::server::method::Method;
use crate::server::rule::{Build, GAMMA, safe_step};
use crate::server::rules::admm::{ADMM, RHO};

/// A run is slow if its residual would shrink by less than this factor within the usual limit on rounds.
const WANTED_SHRINKAGE: f64 = 30.0;

/// As shares of the safe step 1/L: below the first a step is short, and from the second on it is as long as it may be.
const SHORT: f64 = 0.1;
const FULL: f64 = 0.3;

/// A run that gains this share of what its steps promise is still on its way, whatever ridges it crosses.
const STEADY: f64 = 0.02;

/// ADMM's two residuals are out of balance past this ratio.
const IMBALANCE: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    TooLong,
    TooShort,
    DiedOut,
    Ridges,
    IllConditioned,
    BadLink,
    RhoTooSmall,
    RhoTooLarge,
    Infeasible,
    Unbounded,
    PassedTarget,
}

impl Cause {
    pub fn name(self) -> &'static str {
        match self {
            Self::TooLong => "too-long",
            Self::TooShort => "too-short",
            Self::DiedOut => "died-out",
            Self::Ridges => "ridges",
            Self::IllConditioned => "ill-conditioned",
            Self::BadLink => "bad-link",
            Self::RhoTooSmall | Self::RhoTooLarge => "rho",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::PassedTarget => "passed-target",
        }
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::TooLong => "The step is too long: the prices jump across their best values, and do not settle.",
            Self::TooShort => "The step is too short: the prices creep the same way, and the residual hardly changes.",
            Self::DiedOut => "The steps have shrunk to almost nothing before the prices have arrived.",
            Self::Ridges => "The dual has ridges: the prices zigzag across them, and the bound hovers below the top.",
            Self::IllConditioned => {
                "The dual is ill-conditioned: a step that is safe in its steep directions crawls in its flat ones."
            }
            Self::BadLink => "Late or lost messages make the server act on old answers, so the prices swing.",
            Self::RhoTooSmall => "ρ is too small: the answers have settled, but they are slow to meet the rows.",
            Self::Infeasible => {
                "The problem may be infeasible: weighted by these prices, the rows add up to one that no answers meet."
            }
            Self::Unbounded => "The problem may be unbounded: the answers run off, and the cost improves without end.",
            Self::PassedTarget => "g has passed the target, so the steps are 0. The target must be a solution's cost.",
            Self::RhoTooLarge => {
                "ρ is too large: the answers meet the rows, but are held back on their way to the optimum."
            }
        }
    }
}

/// Two windows of one run, the second about twice as late as the first.
pub struct Evidence<'a> {
    pub problem: &'a Problem,
    pub method: &'a Method,
    pub first_step: f64,
    /// g before the rule's first step.
    pub first_bound: f64,
    pub is_known_feasible: bool,
    pub before: &'a Window,
    pub now: &'a Window,
}

/// The link is to blame only if the step would be safe on a good one, and the step only if it would not.
fn of_swinging(problem: &Problem, method: &Method, step: f64) -> Option<Cause> {
    let safe_step = safe_step(&problem.priors, &method.values);
    let is_safe = step <= method.rule.stable_below.unwrap_or(2.0) * safe_step;
    if Faults::of(&method.values).is_some() && (is_safe || !method.rule.is_schedule) {
        Some(Cause::BadLink)
    } else {
        (method.rule.is_schedule && step > safe_step).then_some(Cause::TooLong)
    }
}

pub fn of_divergence(problem: &Problem, method: &Method) -> Option<Cause> {
    of_swinging(problem, method, method.values.of(&GAMMA))
}

impl Evidence<'_> {
    pub fn is_slow(&self) -> bool {
        let (before, now) = (self.before, self.now);
        // On the flat flank nothing changes until λ has crossed it, and other rules find their own step in time.
        let is_patient =
            now.in_region && now.step >= SHORT * self.safe_step() || !self.method.rule.is_schedule && now.age < 1_000;
        let rate = (before.residual / now.residual).ln() / (now.age - before.age) as f64;
        !is_patient && rate * (Settings::ITERATION_LIMIT as f64) < WANTED_SHRINKAGE.ln()
            || self.is_rho_given_and_stuck(rate)
    }

    fn is_rho_given_and_stuck(&self, rate: f64) -> bool {
        *self.method.rule == ADMM && self.method.values.real(&RHO).is_some() && self.now.age >= 100 && rate < 0.005
    }

    fn safe_step(&self) -> f64 {
        safe_step(&self.problem.priors, &self.method.values)
    }

    pub fn cause(&self) -> Option<Cause> {
        let (now, problem, method) = (self.now, self.problem, self.method);
        if *method.rule == ADMM {
            return self.of_admm();
        } else if matches!(method.rule.build, Build::Update(_)) || now.residual == 0.0 {
            return None;
        }
        let (share, has_ridges) = (now.step / self.safe_step(), problem.has_ridges);
        let is_scheduled = method.rule.is_schedule;
        let swings = now.falls >= 0.2 || now.cosine < -0.2;
        let has_shrunk = is_scheduled && now.step < 0.75 * self.before.step && now.step < 0.2 * self.first_step;
        let of_a_short_step =
            if has_shrunk && self.first_step >= SHORT * self.safe_step() { Cause::DiedOut } else { Cause::TooShort };
        // Along a straight slope, a round would gain step·‖s‖².
        let gain = (now.bound - self.before.bound) / (now.age - self.before.age) as f64;
        let keeps_climbing = gain > STEADY * self.before.step.max(now.step) * now.residual.powi(2);
        let has_died = now.longest_step < 1e-4 * self.first_step.min(self.safe_step()) && is_scheduled;
        let was_short = is_scheduled && self.first_step < SHORT * self.safe_step();
        if keeps_climbing && !was_short && !has_died && self.may_be_infeasible() {
            return None;
        }
        if has_died {
            Some(Cause::DiedOut)
        } else if has_ridges && is_scheduled && keeps_climbing {
            Some(if has_shrunk { Cause::DiedOut } else { Cause::TooShort })
        } else if swings && has_ridges {
            let is_wild = now.bound <= self.first_bound || share > 30.0 && now.cosine < -0.2;
            Some(if is_wild && is_scheduled && share > 1.0 { Cause::TooLong } else { Cause::Ridges })
        } else if swings && (Faults::of(&method.values).is_some() || is_scheduled && now.cosine < 0.5) {
            of_swinging(problem, method, now.step)
        } else if has_ridges && now.cosine < 0.9 {
            Some(Cause::Ridges)
        } else if is_scheduled && share < SHORT {
            Some(of_a_short_step)
        } else {
            let is_climbing = now.bound > self.before.bound && !now.in_region;
            let has_directions = problem.multiplier_count() > 1 && now.movement > 0.0;
            (share >= FULL && is_climbing && !has_ridges && has_directions).then_some(Cause::IllConditioned)
        }
    }

    /// Where the rows cannot be met, the residual settles above 0 and g climbs for ever, just as on a long slope.
    fn may_be_infeasible(&self) -> bool {
        !self.is_known_feasible && self.now.residual > 0.9 * self.before.residual
    }

    /// Both residuals are distances between answers, so their ratio has no unit.
    fn of_admm(&self) -> Option<Cause> {
        if Faults::of(&self.method.values).is_some() {
            return Some(Cause::BadLink);
        }
        // The residuals alone mislead where an own bound holds the answers, so ρ must also be far from 1/L.
        let share = self.method.values.real(&RHO)? / self.problem.priors.step;
        match self.now.residual / self.now.movement {
            ratio if ratio > IMBALANCE && share < 1.0 => Some(Cause::RhoTooSmall),
            ratio if ratio < 1.0 / IMBALANCE && share > IMBALANCE => Some(Cause::RhoTooLarge),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::plan::Plan;

    fn blamed_for_diverging(method: &str) -> Option<Cause> {
        let problem = crate::load("quad-4x3").unwrap();
        of_divergence(&problem, &method.parse::<Plan>().unwrap().first)
    }

    /// The cause for a constant step, given as a share of the safe one, whose latest rounds look like `now`.
    fn blamed_on(preset: &str, share: f64, now: Window) -> Option<Cause> {
        let problem = crate::load(preset).unwrap();
        let method = "zero+const".parse::<Plan>().unwrap().first;
        let step = share * problem.priors.step;
        let now = Window { age: 200, residual: 1.0, movement: 1.0, step, longest_step: step, ..now };
        let evidence = Evidence {
            problem: &problem,
            method: &method,
            first_step: step,
            first_bound: -1.0,
            is_known_feasible: true,
            before: &Window { age: 100, bound: 0.0, ..now },
            now: &now,
        };
        evidence.cause()
    }

    #[test]
    fn a_steady_crawl_is_a_short_step_or_else_a_flat_direction() {
        let crawl = Window { cosine: 1.0, bound: 1e-3, ..Window::default() };
        assert_eq!(blamed_on("quad-4x3", 0.01, crawl), Some(Cause::TooShort));
        assert_eq!(blamed_on("quad-4x3", 1.0, crawl), Some(Cause::IllConditioned));
        // A step between the two fits both causes.
        assert_eq!(blamed_on("quad-4x3", 0.2, crawl), None);
    }

    #[test]
    fn a_zigzag_is_a_long_step_on_a_smooth_dual_and_ridges_on_linear_costs() {
        let zigzag = Window { cosine: -0.9, falls: 0.5, ..Window::default() };
        assert_eq!(blamed_on("quad-4x3", 3.0, zigzag), Some(Cause::TooLong));
        assert_eq!(blamed_on("linear-plants", 3.0, zigzag), Some(Cause::Ridges));
    }

    #[test]
    fn the_link_is_blamed_only_if_the_step_would_be_safe_on_a_good_one() {
        assert_eq!(blamed_for_diverging("zero+const:gamma=0.9,delay=5"), Some(Cause::BadLink));
        assert_eq!(blamed_for_diverging("zero+const:gamma=50,delay=5"), Some(Cause::TooLong));
    }

    #[test]
    fn a_safe_step_on_a_good_link_is_not_blamed() {
        assert_eq!(blamed_for_diverging("zero+const:gamma=0.9"), None);
        assert_eq!(blamed_for_diverging("zero+const:gamma=50"), Some(Cause::TooLong));
    }
}
