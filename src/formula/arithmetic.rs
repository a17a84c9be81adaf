//! A formula that is worked out just as it was typed, so that `a/k` rounds as a division does.

use super::atoms::Atom;
use super::syntax::{Builtin, Form, Mistake, Operand, Syntax, constant_named};

#[derive(Debug, Clone, PartialEq)]
pub enum Arithmetic {
    Number(f64),
    /// The input at this place.
    Input(usize),
    Negated(Box<Self>),
    Sum(Box<[Self; 2]>),
    Product(Box<[Self; 2]>),
    Quotient(Box<[Self; 2]>),
    Square(Box<Self>),
    Power(Box<[Self; 2]>),
    Call(Builtin, Vec<Self>),
}

type Compiled = Result<Arithmetic, Mistake>;

impl Arithmetic {
    /// `place` says which input a name stands for, or why it cannot be used.
    pub fn of(syntax: &Syntax, place: &mut dyn FnMut(&str) -> Result<usize, String>) -> Compiled {
        Ok(match &syntax.form {
            Form::Number(value) => Self::Number(*value),
            Form::Name(_, indices) if !indices.is_empty() => {
                return Err(Mistake::at(indices[0].offset, "a name has no index here"));
            }
            Form::Name(name, _) => match constant_named(name) {
                Some(value) => Self::Number(value),
                None => Self::Input(place(name).map_err(|cause| Mistake::at(syntax.offset, cause))?),
            },
            Form::Negated(inner) => Self::Negated(Box::new(Self::of(inner, place)?)),
            Form::Sum(parts) => {
                let first = Self::of(&parts[0], place)?;
                parts[1..].iter().try_fold(first, |sum, part| Ok(Self::Sum(Box::new([sum, Self::of(part, place)?]))))?
            }
            Form::Product(operands) => {
                let mut product = Self::of(&operands[0].syntax, place)?;
                for Operand { divides, syntax } in &operands[1..] {
                    let pair = Box::new([product, Self::of(syntax, place)?]);
                    product = if *divides { Self::Quotient(pair) } else { Self::Product(pair) };
                }
                product
            }
            Form::Power(parts) if parts[1].form == Form::Number(2.0) => {
                Self::Square(Box::new(Self::of(&parts[0], place)?))
            }
            Form::Power(parts) => Self::Power(Box::new([Self::of(&parts[0], place)?, Self::of(&parts[1], place)?])),
            Form::Call(_, arguments) if arguments.iter().any(|argument| !argument.loops.is_empty()) => {
                return Err(Mistake::at(syntax.offset, "there is no `for` here"));
            }
            Form::Call(builtin, arguments) => Self::Call(
                *builtin,
                arguments.iter().map(|argument| Self::of(&argument.body, place)).collect::<Result<_, _>>()?,
            ),
        })
    }

    pub fn value(&self, inputs: &[f64]) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Input(place) => inputs[*place],
            Self::Negated(inner) => -inner.value(inputs),
            Self::Sum(pair) => pair[0].value(inputs) + pair[1].value(inputs),
            Self::Product(pair) => pair[0].value(inputs) * pair[1].value(inputs),
            Self::Quotient(pair) => pair[0].value(inputs) / pair[1].value(inputs),
            Self::Square(base) => {
                let base = base.value(inputs);
                base * base
            }
            Self::Power(pair) => libm::pow(pair[0].value(inputs), pair[1].value(inputs)),
            Self::Call(builtin, arguments) => {
                call(*builtin, arguments[0].value(inputs), arguments[1..].iter().map(|argument| argument.value(inputs)))
            }
        }
    }
}

/// What is not a number stays so, also through `max` and `min`.
fn call(builtin: Builtin, first: f64, mut others: impl Iterator<Item = f64>) -> f64 {
    match builtin {
        Builtin::Log => libm::log(first),
        Builtin::Log2 => libm::log2(first),
        Builtin::Log10 => libm::log10(first),
        Builtin::Exp => libm::exp(first),
        Builtin::Sqrt => first.sqrt(),
        Builtin::Abs => first.abs(),
        Builtin::Floor => first.floor(),
        Builtin::Huber => Atom::Huber.function().value(&[first, others.next().unwrap_or(f64::NAN)]),
        Builtin::Max => others.fold(first, |most, next| if next > most || next.is_nan() { next } else { most }),
        Builtin::Min => others.fold(first, |least, next| if next < least || next.is_nan() { next } else { least }),
        Builtin::Norm => others.fold(first * first, |sum, next| sum + next * next).sqrt(),
        Builtin::Sum => others.fold(first, |sum, next| sum + next),
    }
}
