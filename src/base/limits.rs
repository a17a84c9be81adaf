//! The largest problems that are accepted. Sizes are checked before anything is allocated for them.

use super::error::{Result, require};
use super::number::{exact, grouped};

pub const AGENTS: usize = 1_000_000;
pub const VARIABLES: usize = 100_000;
/// The most variables of an agent whose solver keeps a dense matrix.
pub const DENSE_VARIABLES: usize = 4_000;
/// A sparse factor may have as many entries as the largest dense one.
pub const FACTOR_ENTRIES: usize = DENSE_VARIABLES * DENSE_VARIABLES / 2;

/// The names and numbers in all of a file's formulas, once its generators are written out.
pub const TERMS: f64 = 2e7;
/// No product of a few numbers of this size overflows.
pub const MAGNITUDE: f64 = 1e30;
pub const SMALLEST: f64 = 1.0 / MAGNITUDE;
/// What the problem and one run may take, and what a table's numbers may take.
pub const MEMORY_BYTES: f64 = 8.0 * GIB;

const GIB: f64 = (1u64 << 30) as f64;

/// Refuses `agents` dense agents of `variables` variables each if they are past a limit.
pub fn check_uniform(agents: usize, variables: usize) -> Result<()> {
    check_agents(agents)?;
    check_dense_variables(variables)?;
    check_memory(agents as f64 * (vectors_bytes(variables) + dense_bytes(variables)), "this problem")
}

pub fn check_agents(agents: usize) -> Result<()> {
    check_count(agents, "agents", AGENTS)
}

pub fn check_variables(variables: usize) -> Result<()> {
    check_count(variables, "variables for an agent", VARIABLES)
}

pub fn check_dense_variables(variables: usize) -> Result<()> {
    check_count(variables, "variables for an agent", DENSE_VARIABLES)
}

fn check_count(count: usize, what: &str, limit: usize) -> Result<()> {
    require!(count <= limit, "{} {what} are past the limit of {}", grouped(count as u64), grouped(limit as u64));
    Ok(())
}

/// The refusal of an agent that is too large to be dense. `cause` says why it would have to be.
pub fn too_dense(variables: usize, cause: &str) -> String {
    let limit = grouped(DENSE_VARIABLES as u64);
    format!(
        "{} variables for an agent are past the limit of {limit} that holds when {cause}",
        grouped(variables as u64)
    )
}

/// An agent has some fifty vectors, between the problem, a run and its rule.
pub fn vectors_bytes(variables: usize) -> f64 {
    8.0 * 50.0 * variables as f64 + 600.0
}

/// A dense Hessian and its tableau.
pub fn dense_bytes(variables: usize) -> f64 {
    8.0 * 2.0 * (variables as f64).powi(2)
}

/// An entry of a sparse matrix is kept with its place, in the problem, in the solver and in its factor.
pub fn sparse_bytes(entries: usize) -> f64 {
    100.0 * entries as f64
}

/// An active set keeps an agent's own rows as a dense tableau.
pub fn tableau_bytes(variables: usize, rows: usize) -> f64 {
    8.0 * variables as f64 * rows as f64
}

/// A name is kept in several places at once while a file is read.
pub fn names_bytes(count: f64, length: usize) -> f64 {
    8.0 * count * length as f64
}

pub fn check_memory(bytes: f64, what: &str) -> Result<()> {
    require!(
        bytes <= MEMORY_BYTES,
        "{what} needs about {:.1} GiB, which is past the memory limit of {} GiB",
        bytes / GIB,
        MEMORY_BYTES / GIB
    );
    Ok(())
}

pub fn check_magnitude(value: f64) -> Result<f64> {
    require!(value.is_finite(), "expected a finite number, not {value}");
    require!(value.abs() <= MAGNITUDE, "{value:e} is past the limit of {MAGNITUDE:e} on the size of a number");
    Ok(value)
}

pub fn check_bound(bound: f64) -> Result<f64> {
    let least = 1.0 / MAGNITUDE;
    require!((least..=MAGNITUDE).contains(&bound), "bound must be a number from 1e-30 to 1e30, not {}", exact(bound));
    Ok(bound)
}
