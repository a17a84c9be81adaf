//! From a typed comparison to a row.

use super::generator::with_indices;
use crate::base::limits::{MAGNITUDE, SMALLEST};
use crate::formula::expression::Expression;
use crate::formula::scope::Scope;
use crate::formula::syntax::{Comparison, Mistake, Relation};
use crate::model::rows::coupling::SparseRow;

pub struct Constraint {
    pub row: SparseRow,
    /// What stood beside the variables between two ends.
    pub constant: f64,
}

type Stated<T> = Result<T, Mistake>;

pub fn sides(comparison: &Comparison, scope: &mut Scope<'_>) -> Stated<Vec<Expression>> {
    comparison
        .sides
        .iter()
        .map(|side| scope.expression(side).map_err(|mistake| with_indices(mistake, &scope.indices)))
        .collect()
}

/// A row that carries a price.
pub fn priced(comparison: &Comparison, scope: &mut Scope<'_>) -> Stated<Constraint> {
    let sides = sides(comparison, scope)?;
    if let Some(curved) = sides.iter().position(|side| !side.is_affine()) {
        let cause = "this side is not linear, as a priced row must be; give the agent a variable such as z, put `CURVED PART <= z` among its own `constraints`, and use z here";
        return Err(Mistake::at(comparison.sides[curved].offset, cause));
    }
    from_sides(comparison, &sides).map_err(|mistake| with_indices(mistake, &scope.indices))
}

/// `LEFT <= RIGHT`, likewise with `>=` or `=`, or `NUMBER <= MIDDLE <= NUMBER`.
/// Data may leave a row with no variable, which does no harm if it holds.
pub fn from_sides(comparison: &Comparison, sides: &[Expression]) -> Stated<Constraint> {
    let (mut row, mut constant) = (compare(&sides[0], comparison.relation, &sides[1]), 0.0);
    if let [first, middle, last] = sides {
        if first.as_number().and(last.as_number()).is_none() {
            return Err(Mistake::at(comparison.sides[2].offset, "a row with two ends reads like 0 <= x + y <= 3"));
        }
        let other = compare(middle, comparison.relation, last);
        constant = middle.constant;
        row = SparseRow { lower: row.lower.max(other.lower), upper: row.upper.min(other.upper), ..other };
    }
    if row.entries.is_empty() && row.target(0.0, 0.0) != 0.0 {
        return Err(Mistake::whole("it has no variable left in it and does not hold, so the problem is infeasible"));
    } else if row.lower > row.upper {
        return Err(Mistake::whole("its two ends are crossed"));
    } else if !row.entries.iter().all(|entry| (SMALLEST..=MAGNITUDE).contains(&entry.value.abs())) {
        return Err(Mistake::whole("expected each coefficient to be from 1e-30 to 1e30 in size"));
    }
    Ok(Constraint { row, constant })
}

/// The variables go to the left, unless there are none there.
fn compare(left: &Expression, relation: Relation, right: &Expression) -> SparseRow {
    let is_mirrored = left.slopes.is_empty() && !right.slopes.is_empty();
    let (left, right) = if is_mirrored { (right, left) } else { (left, right) };
    let row = SparseRow::equal(left.clone().plus(right.clone().times(-1.0)).slopes, right.constant - left.constant);
    match (relation, is_mirrored) {
        (Relation::AtMost, false) | (Relation::AtLeast, true) => SparseRow { lower: f64::NEG_INFINITY, ..row },
        (Relation::AtLeast, false) | (Relation::AtMost, true) => SparseRow { upper: f64::INFINITY, ..row },
        (Relation::Equal, _) => row,
    }
}
