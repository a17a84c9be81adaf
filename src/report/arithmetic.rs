//! One round's arithmetic in words and numbers, in the problem's own names.

use super::{labels, working};
use crate::base::number::short;
use crate::base::sparse::{Entry, nonzeros, term};
use crate::base::vector::dot;
use crate::formula::expression::Expression;
use crate::lab::live::shown::ShownRun;
use crate::lab::working::Working;
use crate::model::agent::{Agent, Nonlinear};
use crate::model::names;
use crate::model::outline::Outline;
use crate::model::rows::coupling::SparseRow;
use crate::model::sense::Sense;
use crate::run::problem::Problem;
use crate::server::ledger::RoundKind;
use crate::server::rule::Needs;
use crate::server::rules::block_admm::BLOCK_ADMM;
use crate::server::rules::multipliers::MULTIPLIERS;

/// A sum with more terms than this is not written out.
const MOST_TERMS: usize = 8;

pub struct Line {
    pub label: String,
    pub text: String,
}

pub struct Arithmetic<'a> {
    pub problem: &'a Problem,
    pub run: &'a ShownRun,
    pub round: &'a Working,
}

fn number(value: f64) -> String {
    short(value, 5)
}

/// In brackets if it is negative, for the second factor of a product.
fn factor(value: f64) -> String {
    if value < 0.0 { format!("({})", number(value)) } else { number(value) }
}

fn sum(terms: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(terms).join(" + ").replace("+ -", "- ")
}

/// A formula as it is written on paper.
fn on_paper(formula: &Expression, names: &[String]) -> String {
    let spelled = formula.spelled(names).replace('*', "·") + " ";
    spelled.replace("^2 ", "² ").replace("^2)", "²)").trim_end().into()
}

fn cost_on_paper(agent: &Agent, sense: Sense, names: &[String]) -> String {
    let variable = |index: usize| Expression::variable(index).raised(1.0);
    let curved = agent.hessian.entries().filter(|(row, column, _)| row <= column);
    let products = curved.map(|(row, column, entry)| {
        if row == column {
            Expression::product([Expression::variable(row).raised(2.0)]).times(0.5 * entry)
        } else {
            Expression::product([variable(row), variable(column)]).times(entry)
        }
    });
    let parts = products
        .chain(agent.formula().cloned())
        .chain([Expression::linear(nonzeros(&agent.linear.to_vec()), agent.constant)]);
    let parts =
        parts.filter(|part| part.as_number() != Some(0.0)).map(|part| on_paper(&part.times(sense.apply(1.0)), names));
    let loss = matches!(agent.nonlinear.as_deref(), Some(Nonlinear::Logistic(_))).then(|| "its log-loss".to_owned());
    Some(sum(loss.into_iter().chain(parts))).filter(|text| !text.is_empty()).unwrap_or_else(|| "0".into())
}

impl Arithmetic<'_> {
    fn outline(&self) -> &Outline {
        &self.problem.outline
    }

    fn answers_prices(&self) -> bool {
        !self.run.method.rule.needs.has_a_square() || self.run.next_round.is_on_the_ray()
    }

    /// The agent's objective at its answer, with what it pays or gets.
    fn value(&self, agent: usize) -> Option<f64> {
        let span = self.outline().span(agent);
        let answer = &self.run.answers[span.clone()];
        Some(
            self.outline().sense.apply(self.problem.agent(agent)?.value(answer) - dot(&self.run.prices[span], answer))
                + 0.0,
        )
    }

    /// What a method with a square adds to the agent's objective.
    fn square(&self, agent: usize, names: &[String]) -> Vec<String> {
        let sign = if self.outline().sense == Sense::Maximize { "-" } else { "" };
        let half = format!("{sign}({}/2)", number(self.round.step));
        if self.run.method.rule.needs == Needs::Augmented {
            let price = if let [only] = self.round.prices[..] { factor(only) } else { "price".into() };
            let is_gained = self.outline().sense == Sense::Maximize;
            return vec![format!("{}{price}·excess", if is_gained { "-" } else { "" }), format!("{half}·excess²")];
        }
        match (names, self.round.z.get(agent).zip(self.round.u.get(agent))) {
            ([name], Some((z, u))) => vec![format!("{half}·({name} - {} + {})²", factor(z[0]), factor(u[0]))],
            (_, Some(_)) => vec![format!("{half}·‖y - z + u‖²")],
            (_, None) => vec![format!("{half}·‖y - v‖²")],
        }
    }

    /// What a textbook's method does beside the prices, as far as it concerns these agents.
    pub fn of_the_method(&self, agents: &[usize]) -> Option<Line> {
        let (round, rule) = (self.round, self.run.method.rule);
        let listed = |values: &[Vec<f64>]| {
            let shown = agents.iter().flat_map(|&agent| &values[agent]).take(MOST_TERMS);
            Vec::from_iter(shown.map(|value| number(*value))).join(", ")
        };
        let (label, text) = match round.model {
            Some(model) => (
                "model",
                format!(
                    "the cuts allow {}; the rounds' weights are {}",
                    short(model, 7),
                    working::weights(round, number)
                ),
            ),
            None if !round.z.is_empty() => (
                "z, u",
                format!(
                    "z = ({}), u = ({}); next, z is y + u projected on the rows",
                    listed(&round.z),
                    listed(&round.u)
                ),
            ),
            None if *rule == BLOCK_ADMM => ("order", "in turn, each with the others at their latest answers".into()),
            None if *rule == MULTIPLIERS && !self.outline().coupling.has_inequalities() => {
                ("order", "all together, as one minimisation, since the square ties them".into())
            }
            None if *rule == MULTIPLIERS => (
                "order",
                "all together, since the square ties them; excess stops at -price/ρ on a row with one side".into(),
            ),
            None => return None,
        };
        Some(Line { label: label.into(), text })
    }

    /// What the agent solves, and then its answer.
    pub fn of_agent(&self, index: usize) -> [Line; 2] {
        let (outline, span) = (self.outline(), self.outline().span(index));
        let names: Vec<String> = span.clone().take(MOST_TERMS).map(|own| outline.variable_name(own)).collect();
        let verb = if outline.sense == Sense::Maximize { "maximise" } else { "minimise" };
        let agent = self.problem.agent(index).filter(|agent| agent.size() <= MOST_TERMS);
        let cost = agent.map_or("its objective".into(), |agent| cost_on_paper(agent, outline.sense, &names));
        let priced = if !self.answers_prices() {
            self.square(index, &names)
        } else if agent.is_some() {
            let priced = nonzeros(&self.run.prices[span.clone()]).into_iter();
            priced.map(|own| format!("{}·{}", number(outline.sense.apply(-own.value)), names[own.column])).collect()
        } else {
            vec!["its prices".into()]
        };
        let set = match agent {
            Some(own) if own.size() == 1 && own.constraints.is_none() => match (own.lower[0], own.upper[0]) {
                (lower, upper) if lower.is_finite() && upper.is_finite() => {
                    format!(" over {} ≤ {} ≤ {}", number(lower), names[0], number(upper))
                }
                (lower, _) if lower.is_finite() => format!(" over {} ≥ {}", names[0], number(lower)),
                (_, upper) if upper.is_finite() => format!(" over {} ≤ {}", names[0], number(upper)),
                _ => String::new(),
            },
            _ => " over its own set".into(),
        };
        // Of many variables, only those that are not 0 are listed.
        let has_many = outline.shown_span(index).len() > MOST_TERMS;
        let listed: Vec<usize> =
            outline.shown_span(index).filter(|&own| !has_many || self.run.answers[own] != 0.0).collect();
        let rest = has_many.then(|| if listed.len() > MOST_TERMS { "…" } else { "all else 0" }.to_owned());
        let answer = listed
            .iter()
            .take(MOST_TERMS)
            .map(|&own| format!("{} = {}", outline.variable_name(own), number(self.run.answers[own])))
            .chain(rest);
        let value = self.value(index).filter(|_| self.answers_prices()).map(|value| format!("value {}", number(value)));
        [
            Line {
                label: names::given(&outline.names.agents, index)
                    .map_or_else(|| format!("agent {}", index + 1), Into::into),
                text: format!("{verb} {}{set}", sum([cost].into_iter().chain(priced))),
            },
            Line { label: String::new(), text: Vec::from_iter(answer.chain(value)).join(", ") },
        ]
    }

    /// g: the agents' values, and each price times its row's limit.
    pub fn bound(&self) -> Line {
        let outline = self.outline();
        let paid = outline.coupling.general_rows().iter().zip(&self.run.multipliers).enumerate().filter_map(
            |(index, (row, &own))| {
                let (limit, sign) = (row.target(0.0, own), outline.sense.apply(outline.price_sign(index)));
                (own * limit != 0.0).then(|| format!("{}·{}", number(sign * self.round.prices[index]), factor(limit)))
            },
        );
        let values: Option<Vec<f64>> =
            (0..outline.agent_count().min(MOST_TERMS + 1)).map(|agent| self.value(agent)).collect();
        let terms = values
            .filter(|_| self.answers_prices())
            .map(|values| Vec::from_iter(values.into_iter().map(number).chain(paid.take(MOST_TERMS))));
        let how = match terms {
            Some(terms) if terms.len() <= MOST_TERMS => sum(terms),
            _ => "the agents' values at these prices, with each price times its limit".into(),
        };
        let text = if self.problem.criterion.has_a_bound() || self.answers_prices() {
            format!("g = {how} = {}", short(self.round.bound, 7))
        } else {
            "none, since g is -∞ for most prices".into()
        };
        Line { label: "bound".into(), text }
    }

    fn row(&self, index: usize) -> SparseRow {
        let coupling = &self.outline().coupling;
        coupling.general_rows().get(index).cloned().unwrap_or_else(|| coupling.to_rows().swap_remove(index))
    }

    /// The row as it is stated.
    pub fn limit_of(&self, index: usize) -> Line {
        let row = self.row(index);
        Line {
            label: self.outline().names.row(index),
            text: format!("{} {}", self.left_side(&row), labels::limit(&row)),
        }
    }

    fn left_side(&self, row: &SparseRow) -> String {
        let outline = self.outline();
        if row.entries.len() <= MOST_TERMS && !outline.holds_usages {
            let name = |entry: &Entry| match outline.coupling.general_rows() {
                [] => format!(
                    "{} of {}",
                    outline.variable_name(entry.column),
                    outline.names.agent(outline.owner(entry.column))
                ),
                _ => outline.variable_name(entry.column),
            };
            let slopes = row.entries.iter().enumerate().map(|(place, entry)| term(place, entry.value)).collect();
            on_paper(&Expression::linear(slopes, 0.0), &Vec::from_iter(row.entries.iter().map(name)))
        } else {
            "the total".into()
        }
    }

    /// The row's load against its limit.
    pub fn of_row(&self, index: usize) -> Line {
        let (outline, row) = (self.outline(), self.row(index));
        let (left, load) = (self.left_side(&row), row.dot(&self.run.answers));
        let limit = if row.lower.is_finite() && row.upper.is_finite() {
            row.target(load, self.run.multipliers[index])
        } else {
            row.demand()
        };
        let verdict = match load - limit {
            0.0 => "meets its limit".into(),
            over if over > 0.0 => format!("is over {} by {}", number(limit), number(over)),
            over => format!("is short of {} by {}", number(limit), number(-over)),
        };
        Line { label: outline.names.row(index), text: format!("{left} = {} {verdict}", number(load)) }
    }

    /// The row's next price. A plain step is written out, and any other is named.
    pub fn next(&self, index: usize) -> Line {
        let (Working { prices, excess, step, .. }, run) = (self.round, self.run);
        let next = self.outline().price(index, run.next_multipliers[index]);
        let has_one_side = self
            .outline()
            .coupling
            .general_rows()
            .get(index)
            .is_some_and(|row| row.lower.is_infinite() != row.upper.is_infinite());
        let plain = prices[index] + step * excess[index];
        let is_plain = (next - if has_one_side { plain.max(0.0) } else { plain }).abs()
            <= 1e-9 * (prices[index].abs() + next.abs());
        let formula = format!("{} + {}·{}", number(prices[index]), number(*step), factor(excess[index]));
        let formula = if has_one_side { format!("max(0, {formula})") } else { formula };
        let (rule, next) = (run.method.rule, number(next));
        let text = match run.next_round.kind {
            _ if run.status.is_some() => format!("none; the run has ended at the price {}", number(prices[index])),
            RoundKind::Walk if is_plain => format!("price = {formula} = {next}, known from the flags alone"),
            RoundKind::Step if is_plain => format!("price = {formula} = {next}"),
            RoundKind::Walk | RoundKind::Jump => format!("price = {next}, along the ray"),
            RoundKind::SetUp(_) => format!("price = {next}, while {} sets up", rule.name),
            _ if self.round.model.is_some() => format!("price = {next}, where the lowest cut is highest"),
            _ if !self.round.z.is_empty() => format!("price = {next}, which is what ρ·u stands for"),
            _ => format!("price = {next}, by {} with the step {}: {}", rule.name, number(*step), rule.formula),
        };
        Line { label: "next".into(), text }
    }
}
