//! One `[[agent]]`.

use ndarray::{Array1, Array2};

use super::generator::{self, Context, Indices, with_indices};
use super::node::Node;
use super::variables::{self, Variable};
use super::{cost, own_rows};
use crate::base::cholesky::{is_positive_definite, is_positive_semidefinite};
use crate::base::error::Result;
use crate::base::limits::{self, DENSE_VARIABLES, SMALLEST};
use crate::base::sparse::nonzeros;
use crate::formula::atoms::Atom;
use crate::formula::expression::Expression;
use crate::formula::parser::{Parser, parse};
use crate::formula::quadratic::Quadratic;
use crate::formula::scope::Variables;
use crate::formula::syntax::{Generated, Mistake, Syntax};
use crate::model::agent::Agent;
use crate::model::sense::Sense;

const KEYS: &[&str] = &[
    "for",
    "name",
    "variables",
    "cost",
    "constraints",
    "integer",
    "binary",
    "quadratic",
    "kink",
    "quartic",
    "linear",
    "constant",
    "lower",
    "upper",
];
const NUMBER_KEYS: [&str; 5] = ["quadratic", "quartic", "linear", "kink", "constant"];

pub struct Stated {
    pub agent: Agent,
    pub name: String,
    /// Empty if they have no names.
    pub variables: Vec<String>,
    pub own_rows: Vec<String>,
    pub uses_bound: bool,
    /// The term whose convexity is only assumed.
    pub assumed: Option<String>,
}

/// The indices of each agent that this table stands for.
pub fn copies(agent: Node<'_>, context: &Context) -> Result<Vec<Indices>> {
    let Some(node) = agent.with_keys(KEYS)?.get("for") else { return Ok(vec![Indices::new()]) };
    let none = Variables::default();
    let mut scope = context.scope(&none, &Indices::new());
    node.formula(|text| {
        let loops = parse(text, Parser::loops)?;
        limits::check_agents(context.check(&mut scope, &loops, &[])? as usize)
            .map_err(|error| Mistake::whole(error.to_string()))?;
        // Counting first spares writing out most of a file that is too long.
        for Generated { body, loops: inner } in generated_parts(agent) {
            let counted = context.check(&mut scope.clone(), &[&loops[..], &inner].concat(), &[&body]);
            if let Err(whole @ Mistake { offset: None, .. }) = counted {
                return Err(whole);
            }
        }
        generator::values(&mut scope, &loops)
    })
}

/// Its cost and each entry of its `variables`. One that does not parse is left out, and is refused later.
fn generated_parts(agent: Node<'_>) -> Vec<Generated<Syntax>> {
    let mut parts = Vec::new();
    if let Some(Ok(text)) = agent.get("cost").map(Node::text) {
        parts.extend(parse(&text, Parser::sum).map(|body| Generated { body, loops: Vec::new() }));
    }
    for text in agent.get("variables").iter().flat_map(|list| list.one_or_many()).flat_map(Node::text) {
        parts.extend(parse(&text, |parser| parser.generated(Parser::named)));
    }
    parts
}

/// Known before anything large is allocated.
pub fn variables_of(agent: Node<'_>, context: &Context, indices: &Indices) -> Result<Vec<Variable>> {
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
    let size = first.one_or_many().len();
    let is_curved_by_numbers = ["quadratic", "quartic", "kink"].into_iter().any(|key| agent.get(key).is_some());
    limits::check_variables(size)?;
    let variables = agent
        .optional("variables", |list| variables::read(list, context, indices))?
        .unwrap_or_else(|| variables::unnamed(size, indices));
    if is_curved_by_numbers && variables.len().max(size) > DENSE_VARIABLES {
        return Err(
            first.error(limits::too_dense(variables.len().max(size), "it has `quadratic`, `quartic` or `kink`"))
        );
    }
    match agent.get("variables") {
        _ if variables.is_empty() => Err(first.error("an agent needs at least one variable")),
        Some(list) if agent.get("quadratic").is_some() && variables.len() != size => {
            Err(list.error(format!("expected {size} names, one for each variable")))
        }
        _ => Ok(variables),
    }
}

/// `bytes_if_dense` must still fit in memory if its cost looks dense. That is checked before it is multiplied out.
pub fn read(
    node: Node<'_>,
    declared: Vec<Variable>,
    context: &Context,
    indices: &Indices,
    bytes_if_dense: f64,
) -> Result<Stated> {
    let [lower, upper] = variables::read_box(node, &declared, context)?;
    let variables: Vec<String> =
        declared.into_iter().map(|variable| variable.name).filter(|name| !name.is_empty()).collect();
    let (mut bare, names) = (Agent::on_box(lower, upper), Variables::new(&variables));
    let mut scope = context.scope(&names, indices);
    let own_rows =
        node.optional("constraints", |list| own_rows::read(list, &mut bare, context, &mut scope))?.unwrap_or_default();
    variables::make_integer(node, &variables, &mut bare)?;
    let (agent, assumed) = match node.get("cost") {
        Some(cost) => cost.formula(|text| {
            let syntax = parse(text, Parser::sum)?;
            context.spend(&mut scope, &[], &[&syntax])?;
            let expression = scope.expression(&syntax).map_err(|mistake| with_indices(mistake, &scope.indices))?;
            if Quadratic::looks_dense(&expression, variables.len()) {
                context.check_room(bytes_if_dense).map_err(|error| Mistake::whole(error.to_string()))?;
            }
            cost::agent(expression, &variables, context.sense, bare).map_err(|mistake| with_indices(mistake, indices))
        })?,
        None => (from_numbers(node, context.sense, bare)?, None),
    };
    let name = node
        .optional("name", |name| name.formula(|template| generator::name(template, &mut scope)))?
        .unwrap_or_default();
    Ok(Stated {
        agent,
        name,
        variables,
        own_rows,
        uses_bound: node.get("lower").and(node.get("upper")).is_none(),
        assumed,
    })
}

fn from_numbers(node: Node<'_>, sense: Sense, mut agent: Agent) -> Result<Agent> {
    if let (Sense::Maximize, Some(convex)) =
        (sense, ["quadratic", "quartic", "kink"].into_iter().find_map(|key| node.get(key)))
    {
        return Err(convex.error("this is convex, and a gain must be concave; write the gain as a `cost`"));
    }
    let size = agent.size();
    let vector = |key| node.optional(key, |node| node.vector(size, "variable"));
    let mut terms = Vec::new();
    if let Some(matrix) = node.get("quadratic") {
        agent.hessian = read_hessian(matrix, size)?.into();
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
    agent.linear = vector("linear")?.map_or(agent.linear, Array1::from).mapv(|slope| sense.apply(slope));
    agent.constant = sense.apply(node.optional("constant", Node::number)?.unwrap_or(0.0));
    Ok(agent.with_terms(Expression::sum(terms)))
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
