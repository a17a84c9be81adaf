//! Problems whose agents and coupling are spelled out.

use std::collections::HashSet;

use super::agents::{self, Stated};
use super::generator::{Context, Indices};
use super::node::Node;
use super::variables::{self, Variable, check_ends};
use super::{Body, priced};
use crate::base::error::Result;
use crate::base::limits::{self, DENSE_VARIABLES, SMALLEST};
use crate::base::number::{counted, exact};
use crate::base::text::quoted;
use crate::model::names::Names;
use crate::model::primal::Primal;
use crate::model::rows::coupling::{Coupling, SparseRow};

const COUPLING_KEYS: &[&str] = &["matrix", "rhs", "lower", "upper", "names", "corner"];

/// The agents of a file, which may come in several pieces.
#[derive(Default)]
pub struct AgentList {
    stated: Vec<Stated>,
    /// The first reason why they cannot be a consensus.
    discord: Option<crate::base::error::Error>,
}

/// An agent whose size is known, and that is not built yet.
struct Declared {
    indices: Indices,
    variables: Vec<Variable>,
}

impl AgentList {
    pub fn add(&mut self, list: Node<'_>, context: &Context) -> Result<()> {
        // Every agent's size is added up before the first is built.
        // One list holds them all, since a list for each table leaves gaps that scatter the agents in memory.
        let mut declared = Vec::new();
        let mut tables = Vec::new();
        for node in list.items("double brackets, as in [[agent]]")? {
            let copies = agents::copies(node, context)?;
            tables.push((node, copies.len()));
            for indices in copies {
                let variables = agents::variables_of(node, context, &indices)?;
                limits::check_agents(self.stated.len() + declared.len() + 1)?;
                context.reserve(limits::vectors_bytes(variables.len()))?;
                declared.push(Declared { indices, variables });
            }
        }
        let mut declared = declared.into_iter();
        for (node, count) in tables {
            self.add_copies(node, declared.by_ref().take(count).collect(), context)?;
        }
        Ok(())
    }

    /// Builds the agents of one `[[agent]]`. If one is dense, so are the later ones, and they are counted at once.
    fn add_copies(&mut self, node: Node<'_>, copies: Vec<Declared>, context: &Context) -> Result<()> {
        let dense_sizes = copies.iter().map(|copy| copy.variables.len()).filter(|size| *size <= DENSE_VARIABLES);
        let mut unreserved_if_dense: f64 = dense_sizes.map(limits::dense_bytes).sum();
        for Declared { indices, variables } in copies {
            let stated = agents::read(node, variables, context, &indices, unreserved_if_dense)?;
            if stated.agent.is_dense() {
                context.reserve(std::mem::take(&mut unreserved_if_dense))?;
            } else {
                context.reserve(stated.agent.cost_bytes())?;
            }
            context.reserve(stated.agent.rows_bytes() + limits::names_bytes(1.0, stated.name.len()))?;
            if self.discord.is_none() {
                self.discord = self.discord_with(&stated).map(|cause| node.error(cause));
            }
            self.stated.push(stated);
        }
        Ok(())
    }

    fn discord_with(&self, other: &Stated) -> Option<String> {
        let (first, number) = (self.stated.first()?, self.stated.len() + 1);
        let agree = "without [constraints] or [coupling] they must agree";
        if other.agent.size() != first.agent.size() {
            let own = counted(other.agent.size(), "variable");
            return Some(format!("agent {number} has {own} and agent 1 has {}; {agree}", first.agent.size()));
        }
        if other.variables == first.variables {
            return None;
        }
        let of_the_first: HashSet<&String> = first.variables.iter().collect();
        let mut pairs = other.variables.iter().zip(&first.variables);
        let (moved, _) = pairs.find(|(name, first_name)| name != first_name && of_the_first.contains(name))?;
        Some(format!("agent {number} has {} in another place than agent 1; {agree}", quoted(moved)))
    }

    pub fn into_body(self, root: Node<'_>, list: Node<'_>, context: &Context, notes: &mut Vec<String>) -> Result<Body> {
        let Self { mut stated, discord, .. } = self;
        let sense = context.sense;
        let uses_bound = stated.iter().any(|own| own.uses_bound);
        let (coupling, constraints) = (root.get("coupling"), root.get("constraints"));
        let mut assumed = stated.iter().filter_map(|own| own.assumed.as_ref());
        if let Some(first) = assumed.next() {
            let others = Some(assumed.count())
                .filter(|count| *count > 0)
                .map_or(String::new(), |count| format!(", as is a term of {}", counted(count, "other agent")));
            notes.push(format!(
                "no rule proves {} convex, so that is only assumed{others}; if it is not, p* may be wrong",
                quoted(first)
            ));
        }
        let mut names = Names::default();
        if stated.iter().any(|own| !own.name.is_empty()) {
            names.agents = stated.iter().map(|own| own.name.clone()).collect();
        }
        if stated.iter().any(|own| !own.own_rows.is_empty()) {
            names.own_rows = stated.iter_mut().map(|own| std::mem::take(&mut own.own_rows)).collect();
        }
        if coupling.or(constraints).or(root.get("shared")).is_none() {
            discord.map_or(Ok(()), Err)?;
            if stated.len() < 2 {
                return Err(list.error("consensus needs two agents; add another, or [constraints] or a [coupling]"));
            }
            names.variables =
                stated.iter().find(|own| !own.variables.is_empty()).map_or(Vec::new(), |own| own.variables.clone());
            notes.extend(merged_names(&stated, &names.variables));
            let primal = Primal::consensus(stated.into_iter().map(|own| own.agent).collect()).named(names);
            return Ok(Body::Stated { primal: Primal { sense, ..primal }, corner: None, uses_bound });
        }
        if stated.is_empty() {
            return Err(list.error("there are no agents"));
        }
        let mut agents = Vec::with_capacity(stated.len());
        for Stated { agent, mut variables, .. } in stated {
            variables.resize(agent.size(), String::new());
            names.variables.extend(variables);
            agents.push(agent);
        }
        let mut rows = Vec::new();
        if let Some(coupling) = coupling {
            rows = read_matrix(coupling.with_keys(COUPLING_KEYS)?, names.variables.len())?;
            names.rows = coupling.optional("names", |list| read_row_names(list, rows.len()))?.unwrap_or_default();
            names.rows.resize(rows.len(), String::new());
        }
        let shared =
            root.optional("shared", |list| variables::read_listed(list, &names.variables))?.unwrap_or_default();
        constraints.map(|table| priced::add_typed(table, context, &shared, &mut rows, &mut names)).transpose()?;
        priced::add_agreements(&shared, &agents, &mut rows, &mut names);
        if rows.iter().all(|row| row.entries.is_empty()) {
            return Err(match (constraints, root.get("shared")) {
                (None, Some(shared)) => {
                    shared.error("no two agents have one of these variables, so nothing ties them together")
                }
                _ => constraints
                    .unwrap_or(list)
                    .error("[constraints] has no rows; add one such as budget = \"x + y <= 1\""),
            });
        }
        let primal = Primal { sense, ..Primal::new(agents, Coupling::general(rows)).named(names) };
        let corner =
            coupling.and_then(|coupling| coupling.get("corner")).map(|node| read_corner(node, &primal)).transpose()?;
        Ok(Body::Stated { primal, corner, uses_bound })
    }
}

/// Different names in a consensus may mean that the constraints were forgotten.
fn merged_names(stated: &[Stated], shared: &[String]) -> Option<String> {
    let mut pairs = stated.iter().flat_map(|own| own.variables.iter().zip(shared));
    let (name, first) = pairs.find(|(name, first)| name != first)?;
    Some(format!(
        "without [constraints] or [coupling] the agents must agree, so {} is taken to be {}",
        quoted(name),
        quoted(first)
    ))
}

fn read_row_names(list: Node<'_>, count: usize) -> Result<Vec<String>> {
    let names: Vec<String> = list.items("a list of names")?.into_iter().map(Node::text).collect::<Result<_>>()?;
    if names.len() == count { Ok(names) } else { Err(list.error(format!("expected {count} names, one for each row"))) }
}

fn read_matrix(coupling: Node<'_>, variables: usize) -> Result<Vec<SparseRow>> {
    let matrix = coupling.required("matrix")?;
    let mut rows = Vec::new();
    for node in matrix.items("a list of rows")? {
        let values = node.row(variables, "variable of all the agents together")?;
        if values.iter().any(|value| *value != 0.0 && value.abs() < SMALLEST) {
            return Err(node.error("expected each entry of `matrix` to be 0, or at least 1e-30 in size"));
        }
        rows.push(SparseRow::from_dense(&values, 0.0));
    }
    let (count, each) = (rows.len(), "row of `matrix`");
    let [lower, upper] = match (coupling.get("rhs"), coupling.get("lower").or(coupling.get("upper"))) {
        (Some(_), Some(end)) => return Err(end.error("give either `rhs`, or `lower` and `upper`")),
        (Some(rhs), None) => [rhs.vector(count, each)?, rhs.vector(count, each)?],
        (None, None) => [vec![0.0; count], vec![0.0; count]],
        (None, Some(_)) => {
            let end = |key, open: f64| coupling.get(key).map_or(Ok(vec![open; count]), |node| node.bounds(count, each));
            [end("lower", f64::NEG_INFINITY)?, end("upper", f64::INFINITY)?]
        }
    };
    check_ends(coupling, &lower, &upper, "the ends of row")?;
    for (index, row) in rows.iter_mut().enumerate() {
        row.lower = lower[index];
        row.upper = upper[index];
    }
    if rows.iter().all(|row| row.entries.is_empty()) {
        return Err(matrix.error("`matrix` couples nothing: expected an entry that is not 0"));
    }
    Ok(rows)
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
