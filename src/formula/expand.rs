//! From syntax to an expression: names are looked up, and generators are written out.

use super::atoms::Atom;
use super::expression::Expression;
use super::scope::Scope;
use super::syntax::{Builtin, Condition, Form, Generated, Loop, Mistake, Operand, Syntax};
use crate::base::limits::{MAGNITUDE, TERMS};
use crate::base::number::{exact, grouped};

type Expanded<T = Expression> = Result<T, Mistake>;

/// An index of this size is still exact, and its products do not overflow.
const LARGEST_INDEX: f64 = 1e15;

impl Scope<'_> {
    pub fn expression(&mut self, syntax: &Syntax) -> Expanded {
        let expression = match &syntax.form {
            Form::Number(value) => Expression::number(*value),
            Form::Name(name, indices) => {
                let indices = self.whole_numbers(indices)?;
                return self.look_up(name, &indices).map_err(|cause| Mistake::at(syntax.offset, cause));
            }
            Form::Negated(inner) => self.expression(inner)?.times(-1.0),
            Form::Sum(parts) => {
                Expression::sum(parts.iter().map(|part| self.expression(part)).collect::<Expanded<Vec<_>>>()?)
            }
            Form::Product(operands) => {
                let mut factors = Vec::with_capacity(operands.len());
                for Operand { divides, syntax } in operands {
                    factors.push(self.expression(syntax)?.raised(if *divides { -1.0 } else { 1.0 }));
                }
                Expression::product(factors)
            }
            Form::Power(parts) => raised(self.expression(&parts[0])?, self.expression(&parts[1])?),
            Form::Call(builtin, generated) => {
                let mut arguments = Vec::new();
                for Generated { body, loops } in generated {
                    self.for_each(loops, &mut |scope| {
                        arguments.push(scope.expression(body)?);
                        Ok(())
                    })?;
                }
                call(*builtin, arguments).map_err(|cause| Mistake::at(syntax.offset, cause))?
            }
        };
        let weights =
            expression.slopes.iter().map(|entry| entry.value).chain(expression.terms.iter().map(|term| term.weight));
        if weights.chain([expression.constant]).all(|number| number.abs() <= MAGNITUDE) {
            Ok(expression)
        } else {
            Err(Mistake::at(syntax.offset, "this is not defined, or is past the limit of 1e30"))
        }
    }

    pub fn number(&mut self, syntax: &Syntax) -> Expanded<f64> {
        self.expression(syntax)?
            .as_number()
            .ok_or_else(|| Mistake::at(syntax.offset, "expected a number here, and no variable"))
    }

    pub fn whole_number(&mut self, syntax: &Syntax) -> Expanded<i64> {
        match self.number(syntax)? {
            value if (value - value.round()).abs() <= 1e-9 && value.abs() <= LARGEST_INDEX => Ok(value.round() as i64),
            value => Err(Mistake::at(syntax.offset, format!("expected a whole number here, not {}", exact(value)))),
        }
    }

    pub fn whole_numbers(&mut self, parts: &[Syntax]) -> Expanded<Vec<i64>> {
        parts.iter().map(|part| self.whole_number(part)).collect()
    }

    /// Visits each value of the loops. Their size must have been [checked](Scope::check_size).
    pub fn for_each<E: From<Mistake>>(
        &mut self,
        loops: &[Loop],
        visit: &mut dyn FnMut(&mut Self) -> Result<(), E>,
    ) -> Result<(), E> {
        let Some((outer, inner)) = loops.split_first() else { return visit(self) };
        let values = self.whole_number(&outer.first)?..=self.whole_number(&outer.last)?;
        let place = self.indices.len();
        self.indices.push((outer.name.clone(), 0));
        for value in values {
            self.indices[place].1 = value;
            if outer.condition.as_ref().map_or(Ok(true), |condition| self.holds(condition))? {
                self.for_each(inner, visit)?;
            }
        }
        self.indices.truncate(place);
        Ok(())
    }

    /// It stops at the first part that decides, so an earlier part can guard an index of a later one.
    fn holds(&mut self, condition: &Condition) -> Expanded<bool> {
        let (parts, decisive) = match condition {
            Condition::Compared(sides, orders) => {
                let order = self.number(&sides[0])?.partial_cmp(&self.number(&sides[1])?);
                return Ok(order.is_some_and(|order| orders.contains(&order)));
            }
            Condition::All(parts) => (parts, false),
            Condition::Any(parts) => (parts, true),
        };
        for part in parts {
            if self.holds(part)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    /// How many names and numbers the parts have under these loops, unless that is more than is `left` of the limit.
    pub fn check_size(&mut self, loops: &[Loop], parts: &[&Syntax], left: f64) -> Expanded<f64> {
        match self.count(loops, parts, left)? {
            count if count <= left => Ok(count),
            _ => Err(Mistake::whole(format!(
                "written out, the file's formulas are past the limit of {} terms",
                grouped(TERMS as u64)
            ))),
        }
    }

    /// How many names and numbers the parts have under these loops, without writing them out. It stops counting past `most`.
    fn count(&mut self, loops: &[Loop], parts: &[&Syntax], most: f64) -> Expanded<f64> {
        let Some((outer, inner)) = loops.split_first() else {
            return parts
                .iter()
                .try_fold(f64::from(parts.is_empty()), |sum, part| Ok(sum + self.count_in(part, most - sum)?));
        };
        for end in [&outer.first, &outer.last] {
            if self.count_in(end, most)? > most {
                return Ok(f64::INFINITY);
            }
        }
        let first = self.whole_number(&outer.first)?;
        let last = self.whole_number(&outer.last)?;
        let varies = outer.condition.is_some()
            || inner.iter().flat_map(Loop::deciders).any(|end| end.mentions(&outer.name, true))
            || parts.iter().any(|part| part.mentions(&outer.name, false));
        let length = (last - first + 1).max(0) as f64;
        let mut total = 0.0;
        self.indices.push((outer.name.clone(), first));
        for value in first..=last {
            if let Some(index) = self.indices.last_mut() {
                index.1 = value;
            }
            let mut is_taken = true;
            if let Some(condition) = &outer.condition {
                // A test is no term, but one with a generator in it takes as much work.
                for side in condition.sides().into_iter().filter(|side| side.has_a_call()) {
                    total += self.count_in(side, most - total)?;
                }
                is_taken = total <= most && self.holds(condition)?;
            }
            total += if is_taken { self.count(inner, parts, most - total)?.max(1.0) } else { 1.0 };
            if !varies || total > most || length > most {
                total = if varies { total.max(length) } else { total * length };
                break;
            }
        }
        self.indices.pop();
        Ok(total)
    }

    fn count_in(&mut self, syntax: &Syntax, most: f64) -> Expanded<f64> {
        let mut total = 0.0;
        match &syntax.form {
            Form::Call(_, generated) => {
                for Generated { body, loops } in generated {
                    total += self.count(loops, &[body], most - total)?;
                }
            }
            // An index is no term of its own, unless it holds a generator.
            Form::Name(_, indices) => {
                for index in indices.iter().filter(|index| index.has_a_call()) {
                    total += self.count_in(index, most - total)?;
                }
            }
            _ => {
                for part in syntax.parts() {
                    total += self.count_in(part, most - total)?;
                }
            }
        }
        Ok(total.max(1.0))
    }
}

impl Loop {
    /// All that decides which values it takes.
    fn deciders(&self) -> impl Iterator<Item = &Syntax> {
        [&self.first, &self.last].into_iter().chain(self.condition.iter().flat_map(Condition::sides))
    }
}

impl Syntax {
    fn parts(&self) -> Vec<&Self> {
        match &self.form {
            Form::Number(_) => Vec::new(),
            Form::Name(_, parts) | Form::Sum(parts) => parts.iter().collect(),
            Form::Negated(inner) => vec![inner],
            Form::Product(operands) => operands.iter().map(|operand| &operand.syntax).collect(),
            Form::Power(parts) => parts.iter().collect(),
            Form::Call(_, generated) => generated.iter().map(|argument| &argument.body).collect(),
        }
    }

    fn has_a_call(&self) -> bool {
        matches!(self.form, Form::Call(..)) || self.parts().into_iter().any(Self::has_a_call)
    }

    /// Whether the name stands in the end of a range, or with `anywhere`, at all.
    fn mentions(&self, name: &str, anywhere: bool) -> bool {
        let here = match &self.form {
            Form::Name(found, _) => anywhere && found == name,
            Form::Call(_, generated) => generated
                .iter()
                .flat_map(|argument| &argument.loops)
                .flat_map(Loop::deciders)
                .any(|decider| decider.mentions(name, true)),
            _ => false,
        };
        here || self.parts().into_iter().any(|part| part.mentions(name, anywhere))
    }
}

fn raised(base: Expression, exponent: Expression) -> Expression {
    match exponent.as_number() {
        Some(exponent) => Expression::product([base.raised(exponent)]),
        None => {
            let log = Expression::call(Atom::Log, vec![base]);
            Expression::call(Atom::Exp, vec![Expression::product([exponent.raised(1.0), log.raised(1.0)])])
        }
    }
}

fn call(builtin: Builtin, mut arguments: Vec<Expression>) -> Result<Expression, &'static str> {
    Ok(match builtin {
        Builtin::Sum => Expression::sum(arguments),
        Builtin::Floor => Expression::number(
            arguments[0].as_number().ok_or("`floor` takes only data and indices, since it is not convex")?.floor(),
        ),
        Builtin::Max | Builtin::Min if arguments.is_empty() => {
            return Err("its range is empty, so it has no largest or least");
        }
        Builtin::Max | Builtin::Min if arguments.len() == 1 => arguments.remove(0),
        Builtin::Max => Expression::call(Atom::Max, arguments),
        Builtin::Min => {
            Expression::call(Atom::Max, arguments.into_iter().map(|argument| argument.times(-1.0)).collect())
                .times(-1.0)
        }
        Builtin::Norm if arguments.len() != 1 => Expression::call(Atom::Norm, arguments),
        Builtin::Norm | Builtin::Abs => Expression::call(Atom::Abs, arguments),
        Builtin::Log => Expression::call(Atom::Log, arguments),
        Builtin::Log2 => Expression::call(Atom::Log, arguments).times(std::f64::consts::LOG2_E),
        Builtin::Log10 => Expression::call(Atom::Log, arguments).times(std::f64::consts::LOG10_E),
        Builtin::Exp => Expression::call(Atom::Exp, arguments),
        Builtin::Sqrt => Expression::product([arguments.remove(0).raised(0.5)]),
        Builtin::Huber if arguments[1].as_number().is_some_and(|limit| limit > 0.0) => {
            Expression::call(Atom::Huber, arguments)
        }
        Builtin::Huber => return Err("the second argument of `huber` must be a number above 0"),
    })
}
