//! Problems whose agents and coupling are spelled out.

use ndarray::{Array1, Array2};

use super::Body;
use super::node::Node;
use crate::base::error::Result;
use crate::base::number::{counted, exact, grouped};
use crate::problem::agent::{Agent, Shape};
use crate::problem::cholesky::is_positive_definite;
use crate::problem::coupling::{Coupling, SparseRow};
use crate::problem::limits;
use crate::problem::primal::Primal;

const AGENT_KEYS: &[&str] = &["quadratic", "kink", "quartic", "linear", "constant", "lower", "upper"];
const COUPLING_KEYS: &[&str] = &["matrix", "rhs", "corner"];
const SMALLEST: f64 = 1.0 / limits::MAGNITUDE;

pub fn read(list: Node<'_>, coupling: Option<Node<'_>>, bound: Option<f64>) -> Result<Body> {
    let nodes = list.items("double brackets, as in [[agent]]")?;
    let sizes: Vec<usize> = nodes.iter().map(|node| size_of(node.with_keys(AGENT_KEYS)?)).collect::<Result<_>>()?;
    let Some(&largest) = sizes.iter().max() else { return Err(list.error("there are no agents")) };
    limits::check_counts(sizes.len(), largest)?;
    limits::check_memory(sizes.iter().map(|&size| limits::agent_bytes(size)).sum(), "this problem")?;
    let agents = nodes.iter().zip(&sizes).map(|(node, &size)| read_agent(*node, size, bound)).collect::<Result<_>>()?;
    let uses_bound = nodes.iter().any(|node| node.get("lower").and(node.get("upper")).is_none());
    let Some(coupling) = coupling else {
        check_consensus(&nodes, &sizes)?;
        return Ok(Body::Stated { primal: Primal::consensus(agents), corner: None, uses_bound });
    };
    let coupling = coupling.with_keys(COUPLING_KEYS)?;
    let primal = Primal::new(agents, read_coupling(coupling, sizes.iter().sum())?);
    let corner = coupling.optional("corner", |node| read_corner(node, &primal))?;
    Ok(Body::Stated { primal, corner, uses_bound })
}

fn size_of(agent: Node<'_>) -> Result<usize> {
    let curved = match (agent.get("quadratic"), agent.get("quartic"), agent.get("kink")) {
        (Some(curved), None, _) | (None, Some(curved), None) => curved,
        (None, None, _) => return Err(agent.error("an agent needs `quadratic` or `quartic`, to be strictly convex")),
        (_, Some(quartic), _) => return Err(quartic.error("`quartic` cannot be mixed with `quadratic` or `kink`")),
    };
    match if curved.is_list() { curved.items("a list")?.len() } else { 1 } {
        0 => Err(curved.error("an agent needs at least one variable")),
        size => Ok(size),
    }
}

fn read_agent(agent: Node<'_>, size: usize, bound: Option<f64>) -> Result<Agent> {
    let vector = |key| agent.optional(key, |node| node.vector(size, "variable").map(Array1::from));
    let shape = match (agent.get("quadratic"), vector("kink")?) {
        (Some(matrix), None) => Shape::Quadratic { hessian: read_hessian(matrix, size)? },
        (Some(matrix), Some(kink)) => Shape::Kinked { hessian: read_hessian(matrix, size)?, kink },
        (None, _) => Shape::Quartic { weights: read_weights(agent.required("quartic")?, size)? },
    };
    let side = |key, sign: f64| {
        let missing = || {
            agent.error(format!("this agent has no `{key}` and the file has no `bound`; every bound must be finite"))
        };
        vector(key)?.or(bound.map(|bound| Array1::from_elem(size, sign * bound))).ok_or_else(missing)
    };
    let (lower, upper) = (side("lower", -1.0)?, side("upper", 1.0)?);
    if let Some(index) = (0..size).find(|&index| lower[index] > upper[index]) {
        let (low, high) = (exact(lower[index]), exact(upper[index]));
        let cause =
            format!("the bounds of variable {} are crossed: expected lower ≤ upper, but {low} > {high}", index + 1);
        return Err(agent.get("lower").or(agent.get("upper")).unwrap_or(agent).error(cause));
    }
    let linear = vector("linear")?.unwrap_or_else(|| Array1::zeros(size));
    Ok(Agent { shape, linear, constant: agent.optional("constant", Node::number)?.unwrap_or(0.0), lower, upper })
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
    if !is_positive_definite(&hessian) || hessian.diag().iter().any(|&entry| entry < SMALLEST) {
        return Err(matrix.error("this objective is not strictly convex: expected a positive definite `quadratic`"));
    }
    Ok(hessian)
}

fn read_weights(node: Node<'_>, size: usize) -> Result<Array1<f64>> {
    let weights = node.vector(size, "variable")?;
    if weights.iter().any(|&weight| weight < SMALLEST) {
        return Err(node.error("this objective is not strictly convex: expected every `quartic` weight to be positive"));
    }
    Ok(weights.into())
}

fn check_consensus(nodes: &[Node<'_>], sizes: &[usize]) -> Result<()> {
    if let Some(odd) = sizes.iter().position(|&size| size != sizes[0]) {
        let (own, first) = (counted(sizes[odd], "variable"), sizes[0]);
        let cause =
            format!("agent {} has {own} and agent 1 has {first}; without a [coupling] they must agree", odd + 1);
        return Err(nodes[odd].error(cause));
    }
    if nodes.len() < 2 {
        Err(nodes[0].error("consensus needs two agents; add another, or a [coupling]"))
    } else {
        Ok(())
    }
}

fn read_coupling(coupling: Node<'_>, variables: usize) -> Result<Coupling> {
    let matrix = coupling.required("matrix")?;
    let nodes = matrix.items("a list of rows")?;
    if nodes.len() > limits::COUPLING_ROWS {
        let (rows, most) = (grouped(nodes.len() as u64), grouped(limits::COUPLING_ROWS as u64));
        return Err(matrix.error(format!("{rows} rows of coupling are past the limit of {most}")));
    }
    let mut rows = Vec::new();
    for node in nodes {
        let values = node.row(variables, "variable of all the agents together")?;
        if values.iter().any(|value| *value != 0.0 && value.abs() < SMALLEST) {
            return Err(node.error("expected each entry of `matrix` to be 0, or at least 1e-30 in size"));
        }
        rows.push(SparseRow::from_dense(&values, 0.0));
    }
    let rhs = coupling.optional("rhs", |node| node.vector(rows.len(), "row of `matrix`"))?;
    rows.iter_mut().zip(rhs.unwrap_or_default()).for_each(|(row, rhs)| row.rhs = rhs);
    if rows.iter().all(|row| row.entries.is_empty()) {
        return Err(matrix.error("`matrix` couples nothing: expected an entry that is not 0"));
    }
    Ok(Coupling::General { rows })
}

fn read_corner(node: Node<'_>, primal: &Primal) -> Result<Vec<f64>> {
    let corner = node.vector(primal.variable_count(), "variable")?;
    let (lower, upper) = (primal.lower(), primal.upper());
    match (0..corner.len()).find(|&index| corner[index] != lower[index] && corner[index] != upper[index]) {
        Some(index) => {
            let (low, high) = (exact(lower[index]), exact(upper[index]));
            Err(node
                .error(format!("this is no corner of the box: expected variable {} to be {low} or {high}", index + 1)))
        }
        None => Ok(corner),
    }
}
