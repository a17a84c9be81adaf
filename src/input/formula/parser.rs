//! From text to an expression, by recursive descent. As on paper, −x^2 is −(x²) and 2^3^2 is 2⁹.

use std::collections::HashMap;

use crate::base::limits::MAGNITUDE;
use crate::base::number::grouped;
use crate::base::text::{quoted, unknown};
use crate::model::smooth::formula::{Expression, Function};

const LONGEST: usize = 100_000;
const DEEPEST: usize = 50;
const FUNCTIONS: [(&str, Function); 5] = [
    ("log", Function::Log),
    ("ln", Function::Log),
    ("exp", Function::Exp),
    ("sqrt", Function::Power(0.5)),
    ("abs", Function::Abs),
];

/// What is wrong, and at which byte of the formula.
#[derive(Debug, Clone, PartialEq)]
pub struct Mistake {
    pub offset: Option<usize>,
    pub cause: String,
}

/// Each name's place, or `None` if several variables have it.
#[derive(Default)]
pub struct Variables<'a>(HashMap<&'a str, Option<usize>>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

pub struct Parser<'a> {
    text: &'a str,
    pub offset: usize,
    depth: usize,
    variables: &'a Variables<'a>,
}

type Parsed = Result<Expression, Mistake>;

impl<'a> Variables<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let mut places = HashMap::new();
        for (index, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            places.entry(name.as_str()).and_modify(|place| *place = None).or_insert(Some(index));
        }
        Self(places)
    }
}

fn is_in_name(character: char) -> bool {
    (character.is_alphanumeric() || character == '_') && !"²³".contains(character)
}

pub fn check_name(name: &str) -> Result<(), String> {
    if !name.chars().all(is_in_name) || !name.starts_with(|first: char| first.is_alphabetic() || first == '_') {
        return Err(format!(
            "{} cannot name a variable: start with a letter, and use letters, digits and _",
            quoted(name)
        ));
    }
    match FUNCTIONS.iter().any(|(function, _)| *function == name) {
        true => Err(format!("{} is a function, so it cannot name a variable", quoted(name))),
        false => Ok(()),
    }
}

pub fn times(factor: f64, expression: Expression) -> Expression {
    product(vec![Expression::Number(factor), expression])
}

/// The numbers among the factors are multiplied out, and come first.
fn product(factors: Vec<Expression>) -> Expression {
    let (mut constant, mut others) = (1.0, Vec::new());
    for factor in factors {
        match factor {
            Expression::Number(value) => constant *= value,
            other => others.push(other),
        }
    }
    match others.len() {
        0 => Expression::Number(constant),
        1 if constant == 1.0 => others.remove(0),
        _ => Expression::Product([Expression::Number(constant)].into_iter().chain(others).collect()),
    }
}

fn apply(function: Function, argument: Expression) -> Expression {
    match (function, argument) {
        (_, Expression::Number(value)) => Expression::Number(function.at(value)),
        (Function::Power(0.0), _) => Expression::Number(1.0),
        (Function::Power(1.0), argument) => argument,
        (_, argument) => Expression::Apply(function, Box::new(argument)),
    }
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str, variables: &'a Variables<'a>) -> Result<Self, Mistake> {
        if text.len() > LONGEST {
            let cause = format!("it is past the limit of {} bytes for a formula", grouped(LONGEST as u64));
            return Err(Mistake { offset: None, cause });
        }
        Ok(Self { text, offset: 0, depth: 0, variables })
    }

    /// What is left, after any spaces.
    pub fn rest(&mut self) -> &'a str {
        let rest = self.text[self.offset..].trim_start();
        self.offset = self.text.len() - rest.len();
        rest
    }

    fn takes(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        let found = spellings.iter().find(|spelling| rest.starts_with(**spelling));
        self.offset += found.map_or(0, |spelling| spelling.len());
        found.is_some()
    }

    fn expected(&mut self, what: &str) -> Mistake {
        let cause = match self.rest().chars().next() {
            None => format!("expected {what}, but the formula ends"),
            Some(found) => format!("expected {what}, not {}", quoted(&found.to_string())),
        };
        Mistake { offset: Some(self.offset), cause }
    }

    fn expected_operator(&mut self, what: &str) -> Mistake {
        match self.rest().chars().next() {
            Some(next) if is_in_name(next) || next == '(' => self.expected("an operator, as in 2*x"),
            Some('<' | '>') => self.expected("<= or >=, in a constraint"),
            _ => self.expected(what),
        }
    }

    pub fn finish(&mut self) -> Result<(), Mistake> {
        if self.rest().is_empty() { Ok(()) } else { Err(self.expected_operator("an operator")) }
    }

    pub fn relation(&mut self) -> Result<Relation, Mistake> {
        let spellings =
            [(["<=", "≤"], Relation::AtMost), ([">=", "≥"], Relation::AtLeast), (["==", "="], Relation::Equal)];
        let found = spellings.into_iter().find(|(spellings, _)| self.takes(spellings));
        found.map(|(_, relation)| relation).ok_or_else(|| self.expected_operator("<=, >= or ="))
    }

    /// Refuses a part that has been worked out to no usable number.
    fn checked(start: usize, expression: Expression) -> Parsed {
        let leading = if let Expression::Product(factors) = &expression { &factors[0] } else { &expression };
        match leading {
            Expression::Number(value) if value.is_nan() || value.abs() > MAGNITUDE => {
                Err(Mistake { offset: Some(start), cause: "this is not defined, or is past the limit of 1e30".into() })
            }
            _ => Ok(expression),
        }
    }

    pub fn sum(&mut self) -> Parsed {
        let mut terms = vec![self.product()?];
        loop {
            if self.takes(&["+"]) {
                terms.push(self.product()?);
            } else if self.takes(&["-", "−"]) {
                terms.push(times(-1.0, self.product()?));
            } else {
                break;
            }
        }
        let number = |term: &Expression| if let Expression::Number(value) = term { Some(*value) } else { None };
        Ok(match terms.iter().map(number).sum::<Option<f64>>() {
            Some(total) => Expression::Number(total),
            None if terms.len() == 1 => terms.remove(0),
            None => Expression::Sum(terms),
        })
    }

    fn product(&mut self) -> Parsed {
        self.rest();
        let start = self.offset;
        let mut factors = vec![self.signed()?];
        loop {
            if self.takes(&["*", "×", "·"]) {
                factors.push(self.signed()?);
            } else if self.takes(&["/"]) {
                factors.push(apply(Function::Power(-1.0), self.signed()?));
            } else {
                return Self::checked(start, product(factors));
            }
        }
    }

    /// Every kind of nesting passes through here.
    fn signed(&mut self) -> Parsed {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Mistake {
                offset: Some(self.offset),
                cause: format!("this is past the limit of {DEEPEST} levels of nesting"),
            });
        }
        let parsed = if self.takes(&["-", "−"]) {
            times(-1.0, self.signed()?)
        } else if self.takes(&["+"]) {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(parsed)
    }

    fn power(&mut self) -> Parsed {
        let start = self.offset;
        let base = self.atom()?;
        let exponent = if self.takes(&["^", "**"]) {
            self.signed()?
        } else if self.takes(&["²"]) {
            Expression::Number(2.0)
        } else {
            return Self::checked(start, base);
        };
        let power = match exponent {
            Expression::Number(exponent) => apply(Function::Power(exponent), base),
            varying => apply(Function::Exp, Self::checked(start, product(vec![varying, apply(Function::Log, base)]))?),
        };
        Self::checked(start, power)
    }

    fn atom(&mut self) -> Parsed {
        let rest = self.rest();
        match rest.chars().next() {
            Some('(') => self.bracketed(),
            Some('0'..='9' | '.') => {
                let (value, length) = fast_float2::parse_partial(rest).map_err(|_| self.expected("a number"))?;
                self.offset += length;
                Ok(Expression::Number(value))
            }
            Some(first) if is_in_name(first) => self.named(rest.split(|next| !is_in_name(next)).next().unwrap_or(rest)),
            _ => Err(self.expected("a number, a variable or (")),
        }
    }

    fn bracketed(&mut self) -> Parsed {
        if !self.takes(&["("]) {
            return Err(self.expected("( after the function's name"));
        }
        let inside = self.sum()?;
        if self.takes(&[")"]) { Ok(inside) } else { Err(self.expected_operator(")")) }
    }

    fn named(&mut self, name: &str) -> Parsed {
        let offset = Some(self.offset);
        self.offset += name.len();
        if let Some((_, function)) = FUNCTIONS.iter().find(|(own, _)| *own == name) {
            return Ok(apply(*function, self.bracketed()?));
        }
        let cause = match (self.variables.0.get(name), name) {
            (Some(Some(index)), _) => return Ok(Expression::Variable(*index)),
            (Some(None), _) => format!("several agents have a variable {}; give each a name of its own", quoted(name)),
            (None, "e") => return Ok(Expression::Number(std::f64::consts::E)),
            (None, "pi") => return Ok(Expression::Number(std::f64::consts::PI)),
            (None, _) if self.rest().starts_with('(') => unknown("function", name, &FUNCTIONS.map(|(name, _)| name)),
            (None, _) => {
                let mut known: Vec<&str> = self.variables.0.keys().copied().collect();
                known.sort_unstable();
                unknown("variable", name, &known)
            }
        };
        Err(Mistake { offset, cause })
    }
}
