//! One `[[agent]]`.

use ndarray::{Array1, Array2};

use super::cost;
use super::node::Node;
use crate::base::cholesky::{is_positive_definite, is_positive_semidefinite};
use crate::base::error::Result;
use crate::base::limits::{SMALLEST, TERMS};
use crate::base::number::exact;
use crate::base::sparse::nonzeros;
use crate::base::text::quoted;
use crate::formula::atoms::Atom;
use crate::formula::expression::Expression;
use crate::formula::parser::{Parser, check_name, parse};
use crate::formula::scope::{Data, Scope, Variables};
use crate::model::agent::Agent;

const KEYS: &[&str] =
    &["name", "variables", "cost", "quadratic", "kink", "quartic", "linear", "constant", "lower", "upper"];
const NUMBER_KEYS: [&str; 5] = ["quadratic", "quartic", "linear", "kink", "constant"];

pub struct Stated {
    pub agent: Agent,
    pub name: String,
    /// Empty if they have no names.
    pub variables: Vec<String>,
    pub uses_bound: bool,
    /// The term whose convexity is only assumed.
    pub assumed: Option<String>,
}

/// Known before anything large is allocated.
pub fn size_of(agent: Node<'_>) -> Result<usize> {
    let agent = agent.with_keys(KEYS)?;
    if let (Some(_), Some(other)) = (agent.get("cost"), NUMBER_KEYS.into_iter().find_map(|key| agent.get(key))) {
        return Err(other.error("`cost` is the whole objective, so put this into its formula"));
    }
    if let (Some(quartic), Some(_)) = (agent.get("quartic"), agent.get("quadratic").or(agent.get("kink"))) {
        return Err(quartic.error("`quartic` cannot be mixed with `quadratic` or `kink`; write a `cost` instead"));
    }
    let first = match agent.get("cost") {
        Some(cost) => agent
            .get("variables")
            .ok_or_else(|| cost.error("`cost` needs the agent's `variables`, as in variables = [\"x\"]"))?,
        None => ["quadratic", "quartic", "variables", "linear", "kink"]
            .into_iter()
            .find_map(|key| agent.get(key))
            .ok_or_else(|| agent.error("an agent needs a `cost`, or else `quadratic`, `quartic` or `linear`"))?,
    };
    match if first.is_list() { first.items("a list")?.len() } else { 1 } {
        0 => Err(first.error("an agent needs at least one variable")),
        size => Ok(size),
    }
}

pub fn read(node: Node<'_>, size: usize, bound: Option<f64>) -> Result<Stated> {
    let variables = node.optional("variables", |list| read_names(list, size))?.unwrap_or_default();
    let [lower, upper] = read_box(node, size, bound)?;
    let bare = Agent::on_box(lower, upper);
    let (agent, assumed) = match node.get("cost") {
        Some(cost) => cost.formula(|text| {
            let (data, names, syntax) = (Data::new(), Variables::new(&variables), parse(text, Parser::sum)?);
            let mut scope = Scope::new(&data, &names);
            scope.check_size(&[], &[&syntax], TERMS)?;
            cost::agent(&scope.expression(&syntax)?, &variables, bare)
        })?,
        None => (from_numbers(node, bare)?, None),
    };
    let uses_bound = node.get("lower").and(node.get("upper")).is_none();
    Ok(Stated { agent, name: node.optional("name", Node::text)?.unwrap_or_default(), variables, uses_bound, assumed })
}

fn from_numbers(node: Node<'_>, mut agent: Agent) -> Result<Agent> {
    let size = agent.size();
    let vector = |key| node.optional(key, |node| node.vector(size, "variable"));
    let mut terms = Vec::new();
    if let Some(matrix) = node.get("quadratic") {
        agent.hessian = read_hessian(matrix, size)?;
    }
    if let Some(weights) = node.get("quartic") {
        let fourth = |(index, weight): (usize, f64)| {
            Expression::product([Expression::variable(index).raised(4.0)]).times(weight)
        };
        terms.extend(read_weights(weights, size)?.into_iter().enumerate().map(fourth));
    }
    terms.extend(
        vector("kink")?.map(|normal| Expression::call(Atom::Abs, vec![Expression::linear(nonzeros(&normal), 0.0)])),
    );
    agent.linear = vector("linear")?.map_or(agent.linear, Array1::from);
    agent.constant = node.optional("constant", Node::number)?.unwrap_or(0.0);
    Ok(agent.with_terms(Expression::sum(terms)))
}

fn read_names(list: Node<'_>, size: usize) -> Result<Vec<String>> {
    let mut names: Vec<String> = Vec::new();
    for node in list.one_or_many() {
        let name = node.text()?;
        check_name(&name).map_err(|cause| node.error(cause))?;
        if names.contains(&name) {
            return Err(node.error(format!("{} is named twice", quoted(&name))));
        }
        names.push(name);
    }
    if names.len() == size {
        Ok(names)
    } else {
        Err(list.error(format!("expected {size} names, one for each variable")))
    }
}

fn read_box(agent: Node<'_>, size: usize, bound: Option<f64>) -> Result<[Array1<f64>; 2]> {
    let side = |key, sign: f64| {
        let open = if sign > 0.0 { "inf" } else { "-inf" };
        let missing = || {
            agent
                .error(format!("this agent has no `{key}` and the file has no `bound`; for none, write {key} = {open}"))
        };
        agent
            .optional(key, |node| node.bounds(size, "variable"))?
            .or(bound.map(|bound| vec![sign * bound; size]))
            .ok_or_else(missing)
    };
    let (lower, upper) = (side("lower", -1.0)?, side("upper", 1.0)?);
    check_ends(agent, &lower, &upper, "the bounds of variable")?;
    Ok([lower.into(), upper.into()])
}

pub fn check_ends(table: Node<'_>, lower: &[f64], upper: &[f64], what: &str) -> Result<()> {
    let is_empty = |&index: &usize| {
        lower[index] > upper[index] || lower[index] == f64::INFINITY || upper[index] == f64::NEG_INFINITY
    };
    let Some(index) = (0..lower.len()).find(is_empty) else { return Ok(()) };
    let (low, high) = (exact(lower[index]), exact(upper[index]));
    let cause = format!("{what} {} are crossed: no number lies from {low} to {high}", index + 1);
    Err(table.get("lower").or(table.get("upper")).unwrap_or(table).error(cause))
}

/// H = Q + Qᵀ, which is 2Q for a symmetric Q and the same objective for any other.
fn read_hessian(matrix: Node<'_>, size: usize) -> Result<Array2<f64>> {
    let row = |row: Node<'_>| row.row(size, "row, since the matrix is square");
    let rows: Vec<Vec<f64>> = if matrix.is_list() {
        matrix.items("rows")?.into_iter().map(row).collect::<Result<_>>()?
    } else {
        vec![vec![matrix.number()?]]
    };
    let hessian = Array2::from_shape_fn((size, size), |(row, column)| rows[row][column] + rows[column][row]);
    if hessian.diag().iter().any(|&entry| entry > 0.0 && entry < SMALLEST) {
        return Err(matrix.error("expected each entry of the diagonal to be 0, or at least 1e-30"));
    }
    if !is_positive_definite(&hessian) && !is_positive_semidefinite(&hessian, 1e-11) {
        return Err(matrix.error("this objective is not convex: expected a positive semidefinite `quadratic`"));
    }
    Ok(hessian)
}

fn read_weights(node: Node<'_>, size: usize) -> Result<Array1<f64>> {
    let weights = node.vector(size, "variable")?;
    if weights.iter().any(|&weight| weight < SMALLEST) {
        return Err(node.error("expected every `quartic` weight to be positive; for other shapes, write a `cost`"));
    }
    Ok(weights.into())
}
