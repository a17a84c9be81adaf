//! An agent's own `constraints`, which carry no price.

use std::sync::Arc;

use super::generator::{self, Context, with_indices};
use super::node::Node;
use super::rows;
use crate::base::error::Result;
use crate::base::limits::{self, DENSE_VARIABLES};
use crate::formula::expression::Expression;
use crate::formula::interval::Interval;
use crate::formula::parser::{Parser, parse};
use crate::formula::recognise::{recognise, with_squares};
use crate::formula::scope::Scope;
use crate::formula::syntax::{Generated, Mistake, Relation};
use crate::model::agent::{Agent, Constraints};

/// Gives the agent its rows, and returns their names, the linear ones first.
pub fn read(list: Node<'_>, agent: &mut Agent, context: &Context, scope: &mut Scope<'_>) -> Result<Vec<String>> {
    let (mut own, mut names, mut curved) = (Constraints::default(), Vec::new(), Vec::new());
    for node in list.one_or_many() {
        node.formula(|text| {
            let Generated { body, loops } = parse(text, |parser| parser.generated(Parser::comparison))?;
            context.spend(scope, &loops, &Vec::from_iter(&body.sides))?;
            let stem = if loops.is_empty() {
                text
            } else {
                text[..loops[0].first.offset].rsplit_once(" for ").map_or(text, |(stem, _)| stem)
            };
            scope.for_each(&loops, &mut |scope| {
                let name = if scope.indices.is_empty() {
                    stem.into()
                } else {
                    format!("{}: {stem}", generator::spelled(&scope.indices))
                };
                let sides = rows::sides(&body, scope)?;
                if sides.iter().all(Expression::is_affine) {
                    let row =
                        rows::from_sides(&body, &sides).map_err(|mistake| with_indices(mistake, &scope.indices))?.row;
                    names.extend((!row.entries.is_empty()).then_some(name));
                    own.rows.extend((!row.entries.is_empty()).then_some(row));
                } else {
                    curved.push((node, name, body.relation, sides));
                }
                Ok::<(), Mistake>(())
            })
        })?;
    }
    agent.constraints = Some(Arc::new(own.clone()));
    let ranges = agent.implied_ranges();
    for (node, name, relation, sides) in curved {
        if agent.size() > DENSE_VARIABLES {
            return Err(node.error(limits::too_dense(agent.size(), "one of its own rows is not linear")));
        }
        for pair in sides.windows(2) {
            let row =
                convex(relation, &pair[0], &pair[1], &ranges).map_err(|cause| node.mistake(&Mistake::at(0, cause)))?;
            own.convex.push(row);
            names.push(name.clone());
        }
    }
    agent.constraints = (own != Constraints::default()).then(|| Arc::new(own));
    Ok(names)
}

/// What must be at most 0.
fn convex(
    relation: Relation,
    left: &Expression,
    right: &Expression,
    ranges: &[Interval],
) -> Result<Expression, &'static str> {
    let [lesser, greater] = match relation {
        Relation::AtMost => [left, right],
        Relation::AtLeast => [right, left],
        Relation::Equal => return Err("an equality must be linear, or its set is not convex; <= or >= may serve"),
    };
    let excess = with_squares(recognise(lesser.clone().plus(greater.clone().times(-1.0)), ranges), ranges);
    if excess.shape(ranges).curvature.is_convex() {
        Ok(excess)
    } else {
        Err("no rule proves this row convex; it must read convex <= concave, as norm(x, y) <= 2 does")
    }
}
