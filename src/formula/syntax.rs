//! A formula as it was typed, with the place of each part.

use unicode_width::UnicodeWidthStr;

use crate::base::text::{printable, truncated};
use std::cmp::Ordering;

/// What is wrong, and at which byte of the formula.
#[derive(Debug, Clone, PartialEq)]
pub struct Mistake {
    pub offset: Option<usize>,
    pub cause: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Syntax {
    pub offset: usize,
    pub form: Form,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Form {
    Number(f64),
    /// With its indices, as in x[i,j].
    Name(String, Vec<Syntax>),
    Negated(Box<Syntax>),
    Sum(Vec<Syntax>),
    Product(Vec<Operand>),
    Power(Box<[Syntax; 2]>),
    Call(Builtin, Vec<Generated<Syntax>>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Operand {
    pub divides: bool,
    pub syntax: Syntax,
}

/// Something that stands once for each value of its loops, the last of which runs fastest.
#[derive(Debug, Clone, PartialEq)]
pub struct Generated<T> {
    pub body: T,
    pub loops: Vec<Loop>,
}

/// `for name in first..last`, with both ends.
#[derive(Debug, Clone, PartialEq)]
pub struct Loop {
    pub name: String,
    pub first: Syntax,
    pub last: Syntax,
    /// What follows `if`.
    pub condition: Option<Condition>,
}

/// A test of data and indices.
#[derive(Debug, Clone, PartialEq)]
pub enum Condition {
    /// With the orders of the two sides for which it holds.
    Compared(Box<[Syntax; 2]>, &'static [Ordering]),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub fn sides(&self) -> Vec<&Syntax> {
        match self {
            Self::Compared(sides, _) => sides.iter().collect(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::sides).collect(),
        }
    }
}

/// `LEFT <= RIGHT`, or with two relations `LEFT <= MIDDLE <= RIGHT`.
#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    pub sides: Vec<Syntax>,
    pub relation: Relation,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Log,
    Log2,
    Log10,
    Exp,
    Sqrt,
    Abs,
    Huber,
    Max,
    Min,
    Norm,
    Sum,
    Floor,
}

pub const BUILTINS: [(&str, Builtin); 13] = [
    ("log", Builtin::Log),
    ("ln", Builtin::Log),
    ("exp", Builtin::Exp),
    ("sqrt", Builtin::Sqrt),
    ("abs", Builtin::Abs),
    ("log2", Builtin::Log2),
    ("log10", Builtin::Log10),
    ("huber", Builtin::Huber),
    ("max", Builtin::Max),
    ("min", Builtin::Min),
    ("norm", Builtin::Norm),
    ("sum", Builtin::Sum),
    ("floor", Builtin::Floor),
];

impl Builtin {
    /// `None` if it takes any number.
    pub fn argument_count(self) -> Option<usize> {
        match self {
            Self::Max | Self::Min | Self::Norm | Self::Sum => None,
            Self::Huber => Some(2),
            _ => Some(1),
        }
    }

    /// The other functions' names are free for variables too.
    pub fn is_reserved(self) -> bool {
        matches!(self, Self::Log | Self::Exp | Self::Sqrt | Self::Abs)
    }
}

pub fn constant_named(name: &str) -> Option<f64> {
    match name {
        "e" => Some(std::f64::consts::E),
        "pi" => Some(std::f64::consts::PI),
        _ => None,
    }
}

impl Mistake {
    pub fn at(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset: Some(offset), cause: cause.into() }
    }

    pub fn whole(cause: impl Into<String>) -> Self {
        Self { offset: None, cause: cause.into() }
    }

    /// The formula near the mistake, and on a second line a caret under it.
    pub fn pointer(&self, formula: &str) -> Option<[String; 2]> {
        let (before, after) = formula.split_at_checked(self.offset?)?;
        let lead = printable(&before[before.floor_char_boundary(before.len().saturating_sub(50))..]);
        Some([format!("{lead}{}", truncated(&printable(after), 20, "...")), " ".repeat(lead.width()) + "^"])
    }
}
