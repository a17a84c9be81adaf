//! A start, a rule and their parameters, and the one spelling of them.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::ascent::Ascent;
use super::bad_link::{self, Faults, LINK_SEED, LOSS};
use super::parameter::{Parameter, Usual, Value, Values};
use super::priors::{Priors, Yardstick};
use super::rule::{BITS, Build, Group, Needs, RuleInfo};
use super::rules::block_admm::BLOCK_ADMM;
use super::rules::{RULES, typed};
use super::start::Start;
use super::update::{Handover, Update};
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::limits::check_magnitude;
use crate::base::number::exact;
use crate::base::text::{quoted, unknown};
use crate::messages::exchange::Format;
use crate::messages::wire::Wire;

const CODED_ON_A_BAD_LINK: &str =
    "`bits` sends only changes, and both ends must add up every one in step; so it cannot go with `loss` or `delay`";
/// `START+RULE[:name=value,…]`, such as `fgor+const:walk=0.13,gamma=1e-2`.
///
/// Parse one with [`str::parse`]; [`Display`](fmt::Display) spells it back.
#[derive(Debug, Clone, PartialEq)]
pub struct Method {
    pub(crate) start: Start,
    pub(crate) rule: &'static RuleInfo,
    pub(crate) values: Values,
    /// Where the start `given` begins, in place of the problem's prices.
    pub(crate) prices: Option<Arc<[f64]>>,
}

impl Method {
    pub(crate) fn new(start: Start, rule: &'static RuleInfo) -> Self {
        Self { start, rule, values: Values::default(), prices: None }
    }

    /// The same method with every default filled in for this problem.
    pub(crate) fn resolved(&self, priors: &Priors) -> Self {
        let mut values = self.values.clone();
        // The metric comes first, since the default step depends on it.
        for parameter in self.rule.shared.iter().chain(self.parameters()) {
            let value = match values.get(parameter) {
                None => parameter.default_value(priors, &values),
                Some(Value::Multiple(multiple)) => parameter.multiple_of_default(multiple, priors, &values),
                Some(value) => value,
            };
            values.0.insert(parameter.name, value);
        }
        Self { values, ..self.clone() }
    }

    /// The same method without the values that are this problem's defaults.
    pub(crate) fn simplified(&self, priors: &Priors) -> Self {
        let resolved = self.resolved(priors);
        let mut method = self.clone();
        for parameter in self.parameters() {
            if method.without(parameter).resolved(priors) == resolved {
                method = method.without(parameter);
            }
        }
        method
    }

    pub(crate) fn parameters(&self) -> impl Iterator<Item = &'static Parameter> + use<> {
        let of_the_link = if self.rule.needs_every_message.is_none() { bad_link::PARAMETERS } else { &[] };
        self.start.parameters().iter().chain(self.rule.parameters).chain(self.rule.shared).chain(of_the_link)
    }

    pub(crate) fn parameter(&self, name: &str) -> Result<&'static Parameter> {
        let exact = self.parameters().find(|parameter| parameter.name == name);
        let in_any_case = self.parameters().find(|parameter| parameter.name.eq_ignore_ascii_case(name));
        if let Some(parameter) = exact.or(in_any_case) {
            return Ok(parameter);
        }
        if let (Some(reason), Some(parameter)) = (self.rule.needs_every_message, link_parameter(name)) {
            return Err(bad_input!("{} takes no {}, since {reason}", self.rule.name, parameter.name));
        }
        let known: Vec<&str> = self.parameters().map(|parameter| parameter.name).collect();
        Err(Error::Input(unknown(&format!("{} parameter", self.name()), name, &known)))
    }

    pub(crate) fn with(&self, parameter: &Parameter, value: f64) -> Self {
        self.with_value(parameter, Value::at(value, parameter.range))
    }

    pub(crate) fn with_value(&self, parameter: &Parameter, value: Value) -> Self {
        let mut method = self.clone();
        method.values.0.insert(parameter.name, value);
        method
    }

    pub(crate) fn without(&self, parameter: &Parameter) -> Self {
        let mut method = self.clone();
        method.values.0.remove(parameter.name);
        method
    }

    /// Keeps the start's parameters, and the link if the new rule can bear it. That rule begins on its defaults.
    pub(crate) fn with_rule(&self, rule: &'static RuleInfo) -> Self {
        let of_the_link = if rule.needs_every_message.is_none() { bad_link::PARAMETERS } else { &[] };
        Self { prices: self.prices.clone(), ..Self::new(self.start, rule) }
            .taking(self.start.parameters().iter().chain(of_the_link), self)
    }
    pub(crate) fn is_typed(&self) -> bool {
        matches!(self.rule.build, Build::Typed(_))
    }

    /// Keeps every parameter that the new start also has.
    pub(crate) fn with_start(&self, start: Start) -> Self {
        let prices = if start == Start::Given { self.prices.clone() } else { None };
        let bare = Self { prices, ..Self::new(start, self.rule) };
        let parameters = bare.parameters();
        bare.taking(parameters, self)
    }

    /// Takes over what `other` says of these parameters, be it a value or none.
    pub(crate) fn taking<'a>(self, parameters: impl IntoIterator<Item = &'a Parameter>, other: &Self) -> Self {
        parameters.into_iter().fold(self, |method, parameter| match other.values.get(parameter) {
            Some(value) => method.with_value(parameter, value),
            None => method.without(parameter),
        })
    }

    /// The same rule, begun afresh at these prices.
    pub(crate) fn starting_at(&self, prices: &[f64]) -> Self {
        Self { prices: Some(prices.into()), ..self.with_start(Start::Given) }
    }

    /// `None` unless there is one for each row.
    fn given_prices<'a>(&'a self, priors: &'a Priors) -> Option<&'a [f64]> {
        let prices = self.prices.as_deref().or(priors.given.prices.as_deref());
        prices.filter(|prices| self.start == Start::Given && prices.len() == priors.given.signs.len())
    }

    /// λ⁽⁰⁾
    pub(crate) fn first_multipliers(&self, priors: &Priors, yardstick: Option<Yardstick<'_>>) -> Vec<f64> {
        let Some(prices) = self.given_prices(priors) else {
            return self.start.first_multipliers(priors, &self.values, yardstick);
        };
        let mut multipliers: Vec<f64> =
            prices.iter().zip(&priors.given.signs).map(|(price, sign)| price * sign + 0.0).collect();
        priors.setup.coupling.confine(&mut multipliers);
        multipliers
    }

    /// Why it cannot take a step on this problem, if it cannot.
    pub(crate) fn obstacle(&self, priors: &Priors) -> Option<&'static str> {
        if priors.setup.binaries.is_some() && self.rule.needs.has_a_square() {
            Some(
                "it adds a square to each cost, and with integers that neither converges nor gives a bound; use bundle or cutting-plane",
            )
        } else if *self.rule == BLOCK_ADMM && priors.setup.has_inequalities {
            Some("it takes equalities only, and this problem has a row with ≤ or ≥; use parallel-admm or multipliers")
        } else if self.start == Start::Given && self.given_prices(priors).is_none() {
            Some("the start `given` needs one price for each priced row; give --prices, as in --prices 1,2")
        } else if self.codes_on_a_bad_link() {
            Some(CODED_ON_A_BAD_LINK)
        } else if priors.setup.binaries.is_some() && self.values.count(&BITS) > 0 {
            Some(
                "coded differences would blur whole numbers, and a binary variable takes one bit already; leave `bits` out",
            )
        } else {
            None
        }
    }

    pub(crate) fn obstacle_with_hosts(&self) -> Option<&'static str> {
        (self.rule.group == Group::Taught && self.rule.needs.has_a_square())
            .then_some("the textbook's methods with a square run only with all the agents in one process; use admm")
    }

    /// Whether it is told p* or λ*, which no real server knows.
    pub(crate) fn needs_the_optimum(&self) -> bool {
        self.rule.needs == Needs::Optimum || self.start == Start::Sphere
    }

    fn codes_on_a_bad_link(&self) -> bool {
        self.values.count(&BITS) > 0 && Faults::of(&self.values).is_some()
    }

    pub(crate) fn format(&self, wire: Wire) -> Format {
        let bits = self.values.count(&BITS) as u32;
        Format { wire, bits: if bits > 0 { Some(bits) } else { None } }
    }

    pub(crate) fn build(&self, handover: Handover, yardstick: Option<Yardstick<'_>>) -> Box<dyn Update> {
        let optimum = yardstick.map_or(f64::NAN, |known| known.value);
        let rule = match &self.rule.build {
            Build::Ascent(build) => build(&self.values, &handover.priors),
            Build::Yardstick(build) => build(optimum),
            Build::Typed(formula) => formula.build(self.rule.parameters, &self.values, &handover.priors, optimum),
            Build::Update(build) => return build(&self.values, handover),
        };
        Box::new(Ascent::new(rule, &self.values, handover))
    }

    /// `START+RULE`
    pub(crate) fn name(&self) -> String {
        format!("{}+{}", self.start.name(), self.rule.name)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name())?;
        let mut separator = ':';
        if let Some(prices) = &self.prices {
            write!(formatter, ":prices={}", Vec::from_iter(prices.iter().map(|price| exact(*price))).join(";"))?;
            separator = ',';
        }
        for parameter in self.parameters() {
            let Some(value) = self.values.get(parameter) else { continue };
            // The paper's rules read as the paper has them unless they are preconditioned or coded.
            let is_off = matches!(parameter.default, Usual::Fixed(usual) if usual == value && value.number() == 0.0);
            let is_idle_seed = *parameter == LINK_SEED && self.values.of(&LOSS) == 0.0;
            if !(is_idle_seed
                || is_off && (self.rule.shared.contains(parameter) || bad_link::PARAMETERS.contains(parameter)))
            {
                write!(formatter, "{separator}{}={}", parameter.name, parameter.spell(value))?;
                separator = ',';
            }
        }
        Ok(())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        parse(text).map_err(|error| error.at(format!("method {}", quoted(text))))
    }
}

fn parse(text: &str) -> Result<Method> {
    let (name, settings) = text.split_once(':').unwrap_or((text, ""));
    let (start, rule) =
        name.split_once('+').ok_or_else(|| bad_input!("expected START+RULE[:name=value,...], such as `fgor+adgd`"))?;
    let start = find("start", start.trim(), &Start::NAMED, |start| start.name())?;
    let mut method = Method::new(start, parse_rule(rule.trim())?);
    for setting in settings.split(',').filter(|setting| !setting.trim().is_empty()) {
        let (name, value) = setting.split_once('=').ok_or_else(|| {
            let advice = if start == Start::Given { " and ; between prices" } else { "" };
            bad_input!("expected name=value, with a point for decimals{advice}, not {}", quoted(setting))
        })?;
        if start == Start::Given && name.trim() == "prices" {
            method.prices = Some(value.split(';').map(parse_price).collect::<Result<_>>()?);
            continue;
        }
        // Every method can bear a good link.
        if method.rule.needs_every_message.is_some()
            && link_parameter(name.trim()).is_some()
            && value.trim().parse() == Ok(0.0)
        {
            continue;
        }

        let parameter = method.parameter(name.trim())?;
        require!(method.values.get(parameter).is_none(), "{} is given twice", parameter.name);
        method = method.with_value(parameter, parameter.parse(value)?);
    }
    require!(!method.codes_on_a_bad_link(), "{CODED_ON_A_BAD_LINK}");
    Ok(method)
}

fn link_parameter(name: &str) -> Option<&'static Parameter> {
    bad_link::PARAMETERS.iter().find(|parameter| parameter.name.eq_ignore_ascii_case(name))
}

fn parse_price(word: &str) -> Result<f64> {
    let price = word.trim().parse().map_err(|_| bad_input!("expected prices=1;2, with a number for each row"))?;
    check_magnitude(price)
}

fn parse_rule(text: &str) -> Result<&'static RuleInfo> {
    let Some(rest) = text
        .get(..4)
        .filter(|word| word.eq_ignore_ascii_case("step"))
        .map(|_| text[4..].trim_start())
        .filter(|rest| !rest.starts_with(['-', '_']))
    else {
        return find("rule", text, RULES, |rule| rule.name);
    };
    let formula = rest
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .ok_or_else(|| bad_input!("expected step(FORMULA), such as step(a/sqrt(k))"))?;
    typed::rule(formula).map_err(|mistake| match mistake.pointer(formula) {
        Some([near, caret]) => bad_input!("{}\n      | {near}\n      | {caret}", mistake.cause),
        None => Error::Input(mistake.cause),
    })
}

fn find<T: Copy>(kind: &str, name: &str, all: &[T], name_of: fn(&T) -> &'static str) -> Result<T> {
    let found = all.iter().find(|item| name_of(item).eq_ignore_ascii_case(name)).copied();
    found.ok_or_else(|| Error::Input(unknown(kind, name, &all.iter().map(name_of).collect::<Vec<_>>())))
}
