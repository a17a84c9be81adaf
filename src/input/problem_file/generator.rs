//! Writes generators out, within the file's limit on terms.

use std::cell::Cell;

use crate::base::error::Result;
use crate::base::limits::{self, TERMS};
use crate::base::number::exact;
use crate::formula::parser::{Parser, parse};
use crate::formula::scope::{Data, Scope, Variables, indexed};
use crate::formula::syntax::{Loop, Mistake, Syntax};
use crate::model::sense::Sense;

/// The values of some indices, the innermost last.
pub type Indices = Vec<(String, i64)>;

/// What all the formulas of a file share.
pub struct Context {
    pub data: Data,
    pub sense: Sense,
    /// The file's `bound`.
    pub bound: Option<f64>,
    terms_left: Cell<f64>,
    bytes: Cell<f64>,
}

impl Context {
    pub fn new(data: Data, sense: Sense, bound: Option<f64>) -> Self {
        Self { data, sense, bound, terms_left: Cell::new(TERMS), bytes: Cell::default() }
    }

    /// Counts what is about to be built against the memory limit.
    pub fn reserve(&self, bytes: f64) -> Result<()> {
        self.check_room(bytes)?;
        self.bytes.set(self.bytes.get() + bytes);
        Ok(())
    }

    /// Only checks that it would fit.
    pub fn check_room(&self, bytes: f64) -> Result<()> {
        limits::check_memory(self.bytes.get() + bytes, "this problem")
    }

    /// The same for so many names of this length.
    pub fn reserve_names(&self, count: f64, length: usize) -> Result<(), Mistake> {
        self.reserve(limits::names_bytes(count, length)).map_err(|error| Mistake::whole(error.to_string()))
    }

    pub fn scope<'a>(&'a self, variables: &'a Variables, indices: &Indices) -> Scope<'a> {
        Scope { indices: indices.clone(), ..Scope::new(&self.data, variables) }
    }

    /// Takes the terms that the parts have under these loops off what is left, and returns their number.
    pub fn spend(&self, scope: &mut Scope<'_>, loops: &[Loop], parts: &[&Syntax]) -> Result<f64, Mistake> {
        let terms = scope.check_size(loops, parts, self.terms_left.get())?;
        self.terms_left.set(self.terms_left.get() - terms);
        Ok(terms)
    }

    /// Only checks that they would fit.
    pub fn check(&self, scope: &mut Scope<'_>, loops: &[Loop], parts: &[&Syntax]) -> Result<f64, Mistake> {
        scope.check_size(loops, parts, self.terms_left.get())
    }

    pub fn number(&self, scope: &mut Scope<'_>, syntax: &Syntax) -> Result<f64, Mistake> {
        self.spend(scope, &[], &[syntax])?;
        scope.number(syntax)
    }
}

/// Each value of the loops, with the indices that the scope has already. Their size must have been checked.
pub fn values(scope: &mut Scope<'_>, loops: &[Loop]) -> Result<Vec<Indices>, Mistake> {
    let mut all = Vec::new();
    scope.for_each::<Mistake>(loops, &mut |scope| {
        all.push(scope.indices.clone());
        Ok(())
    })?;
    Ok(all)
}

/// How many values pass the loops' conditions. Their size must have been checked.
pub fn count(scope: &mut Scope<'_>, loops: &[Loop]) -> Result<usize, Mistake> {
    let mut count = 0;
    scope.for_each::<Mistake>(loops, &mut |_| {
        count += 1;
        Ok(())
    })?;
    Ok(count)
}

/// Says for which values of the indices a mistake was met.
pub fn with_indices(mistake: Mistake, indices: &[(String, i64)]) -> Mistake {
    if indices.is_empty() {
        mistake
    } else {
        Mistake { cause: format!("{} ({})", mistake.cause, spelled(indices)), ..mistake }
    }
}

/// i = 2, j = 3
pub fn spelled(indices: &[(String, i64)]) -> String {
    indices.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
}

/// A name with each `{i}` replaced. One that has none gets the indices after it.
pub fn name(template: &str, scope: &mut Scope<'_>) -> Result<String, Mistake> {
    if scope.indices.is_empty() || template.is_empty() {
        return Ok(template.into());
    }
    if !template.contains('{') {
        return Ok(indexed(template, &Vec::from_iter(scope.indices.iter().map(|(_, value)| *value))));
    }
    let (mut name, mut rest) = (String::new(), template);
    while let Some((before, inside)) = rest.split_once('{') {
        let (formula, after) =
            inside.split_once('}').ok_or_else(|| Mistake::whole("a { in its name is never closed"))?;
        let in_name = |mistake: Mistake| Mistake::whole(format!("in its name, {}", mistake.cause));
        let syntax = parse(formula, Parser::sum).map_err(in_name)?;
        let value = scope.check_size(&[], &[&syntax], 100.0).and_then(|_| scope.number(&syntax)).map_err(in_name)?;
        name += &format!("{before}{}", exact(value));
        rest = after;
    }
    Ok(name + rest)
}
