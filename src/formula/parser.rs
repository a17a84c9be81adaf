//! From text to syntax, by recursive descent. As on paper, −x^2 is −(x²) and 2^3^2 is 2⁹.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::syntax::{
    BUILTINS, Builtin, Comparison, Condition, Form, Generated, Loop, Mistake, Operand, Relation, Syntax,
};
use crate::base::number::{counted, grouped};
use crate::base::text::{quoted, unknown};

const LONGEST: usize = 100_000;
const DEEPEST: usize = 50;
/// A bracket in a condition may be read twice, so the work doubles with each level.
const DEEPEST_CONDITION: usize = 10;

pub struct Parser<'a> {
    text: &'a str,
    offset: usize,
    depth: usize,
}

type Parsed<T = Syntax> = Result<T, Mistake>;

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
    if BUILTINS.iter().any(|(spelling, builtin)| *spelling == name && builtin.is_reserved()) {
        return Err(format!("{} is a function, so it cannot name a variable", quoted(name)));
    }
    Ok(())
}

/// Reads the whole text with this part of the grammar.
pub fn parse<'a, T>(text: &'a str, read: impl FnOnce(&mut Parser<'a>) -> Parsed<T>) -> Parsed<T> {
    if text.len() > LONGEST {
        return Err(Mistake::whole(format!("it is past the limit of {} bytes for a formula", grouped(LONGEST as u64))));
    }
    let mut parser = Parser { text, offset: 0, depth: 0 };
    let parsed = read(&mut parser)?;
    if parser.rest().is_empty() { Ok(parsed) } else { Err(parser.expected_operator("an operator")) }
}

impl<'a> Parser<'a> {
    /// What is left, after any spaces.
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.offset..].trim_start();
        self.offset = self.text.len() - rest.len();
        rest
    }

    fn place(&mut self) -> usize {
        self.rest();
        self.offset
    }

    fn takes(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        let found = spellings.iter().find(|spelling| rest.starts_with(**spelling));
        self.offset += found.map_or(0, |spelling| spelling.len());
        found.is_some()
    }

    fn next_word(&mut self) -> &'a str {
        self.rest().split(|next| !is_in_name(next)).next().unwrap_or_default()
    }

    fn takes_word(&mut self, word: &str) -> bool {
        self.next_word() == word && self.takes(&[word])
    }

    fn expected(&mut self, what: &str) -> Mistake {
        let cause = match self.rest().chars().next() {
            None => format!("expected {what}, but the formula ends"),
            Some(found) => format!("expected {what}, not {}", quoted(&found.to_string())),
        };
        Mistake::at(self.offset, cause)
    }

    fn expected_operator(&mut self, what: &str) -> Mistake {
        match self.rest().chars().next() {
            _ if self.next_word() == "for" => {
                Mistake::at(self.offset, "`for` goes inside sum(…), max(…), min(…) or norm(…), or at the end of a row")
            }
            Some(next) if is_in_name(next) || next == '(' => self.expected("an operator, as in 2*x"),
            Some('<' | '>') => self.expected("<= or >=, in a constraint"),
            _ => self.expected(what),
        }
    }

    fn relation(&mut self) -> Option<Relation> {
        let spellings =
            [(["<=", "≤"], Relation::AtMost), ([">=", "≥"], Relation::AtLeast), (["==", "="], Relation::Equal)];
        spellings.into_iter().find(|(spellings, _)| self.takes(spellings)).map(|(_, relation)| relation)
    }

    pub fn comparison(&mut self) -> Parsed<Comparison> {
        let left = self.sum()?;
        let relation = self.relation().ok_or_else(|| self.expected_operator("<=, >= or ="))?;
        let mut sides = vec![left, self.sum()?];
        let offset = self.place();
        match self.relation() {
            None => {}
            Some(second) if second == relation && relation != Relation::Equal => sides.push(self.sum()?),
            Some(_) => return Err(Mistake::at(offset, "a row with two ends reads like 0 <= x + y <= 3")),
        }
        Ok(Comparison { sides, relation })
    }

    /// The body, and any `for` after it.
    pub fn generated<T>(&mut self, body: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<Generated<T>> {
        let body = body(self)?;
        let loops = if self.next_word() == "for" { self.loops()? } else { Vec::new() };
        Ok(Generated { body, loops })
    }

    /// `for i in 1..m for j in 1..n`, where the first `for` may be left out, and a comma may stand for a later one.
    pub fn loops(&mut self) -> Parsed<Vec<Loop>> {
        self.takes_word("for");
        let mut loops = Vec::new();
        loop {
            let name = self.next_word();
            if check_name(name).is_err() || loops.len() >= DEEPEST {
                return Err(self.expected("an index's name, as in `for i in 1..n`"));
            }
            self.offset += name.len();
            if !self.takes_word("in") {
                return Err(self.expected("`in`, as in `for i in 1..n`"));
            }
            let first = self.sum()?;
            if !self.takes(&[".."]) {
                return Err(self.expected("a range such as 1..n"));
            }
            let last = self.sum()?;
            let condition = if self.takes_word("if") { Some(self.condition()?) } else { None };
            loops.push(Loop { name: name.into(), first, last, condition });
            let after_comma = self.rest().strip_prefix(',').and_then(|rest| rest.split_whitespace().nth(1));
            if !(self.takes_word("for") || (after_comma == Some("in") && self.takes(&[","]))) {
                return Ok(loops);
            }
        }
    }

    /// `and` binds more tightly than `or`.
    fn condition(&mut self) -> Parsed<Condition> {
        let mut any = Vec::new();
        while any.is_empty() || self.takes_word("or") {
            let mut all = Vec::new();
            while all.is_empty() || self.takes_word("and") {
                all.push(self.test()?);
            }
            any.push(Condition::All(all));
        }
        Ok(Condition::Any(any))
    }

    fn test(&mut self) -> Parsed<Condition> {
        const TESTS: [(&[&str], &[Ordering]); 6] = [
            (&["==", "="], &[Equal]),
            (&["!=", "≠"], &[Less, Greater]),
            (&["<=", "≤"], &[Less, Equal]),
            (&[">=", "≥"], &[Greater, Equal]),
            (&["<"], &[Less]),
            (&[">"], &[Greater]),
        ];
        let offset = self.place();
        let depth = self.depth;
        let left = match self.sum() {
            Ok(left) => left,
            // The bracket holds a condition, and not a sum.
            Err(_) if self.text[offset..].starts_with('(') && depth < DEEPEST_CONDITION => {
                self.offset = offset + 1;
                self.depth = depth + 1;
                let inside = self.condition()?;
                self.depth = depth;
                return if self.takes(&[")"]) { Ok(inside) } else { Err(self.expected("`and`, `or` or )")) };
            }
            Err(mistake) => return Err(mistake),
        };
        let found = TESTS.into_iter().find(|(spellings, _)| self.takes(spellings));
        let (_, orders) = found.ok_or_else(|| self.expected("==, !=, <, <=, > or >="))?;
        Ok(Condition::Compared(Box::new([left, self.sum()?]), orders))
    }

    pub fn sum(&mut self) -> Parsed {
        let offset = self.place();
        let mut terms = vec![self.product()?];
        loop {
            let offset = self.place();
            if self.takes(&["+"]) {
                terms.push(self.product()?);
            } else if self.takes(&["-", "−"]) {
                terms.push(Syntax { offset, form: Form::Negated(Box::new(self.product()?)) });
            } else {
                break;
            }
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { Syntax { offset, form: Form::Sum(terms) } })
    }

    fn product(&mut self) -> Parsed {
        let offset = self.place();
        let mut operands = vec![Operand { divides: false, syntax: self.signed()? }];
        loop {
            let divides = self.takes(&["/"]);
            if !divides && !self.takes(&["*", "×", "·"]) {
                break;
            }
            operands.push(Operand { divides, syntax: self.signed()? });
        }
        Ok(if operands.len() == 1 {
            operands.remove(0).syntax
        } else {
            Syntax { offset, form: Form::Product(operands) }
        })
    }

    /// Every kind of nesting passes through here.
    fn signed(&mut self) -> Parsed {
        let offset = self.place();
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Mistake::at(offset, format!("this is past the limit of {DEEPEST} levels of nesting")));
        }
        let parsed = if self.takes(&["-", "−"]) {
            Syntax { offset, form: Form::Negated(Box::new(self.signed()?)) }
        } else if self.takes(&["+"]) {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(parsed)
    }

    fn power(&mut self) -> Parsed {
        let offset = self.place();
        let base = self.atom()?;
        let exponent = if self.takes(&["^", "**"]) {
            self.signed()?
        } else if self.takes(&["²"]) {
            Syntax { offset, form: Form::Number(2.0) }
        } else {
            return Ok(base);
        };
        Ok(Syntax { offset, form: Form::Power(Box::new([base, exponent])) })
    }

    fn atom(&mut self) -> Parsed {
        let rest = self.rest();
        let offset = self.offset;
        match rest.chars().next() {
            Some('(') => {
                self.offset += 1;
                let inside = self.sum()?;
                if self.takes(&[")"]) { Ok(inside) } else { Err(self.expected_operator(")")) }
            }
            Some('0'..='9' | '.') => {
                let (value, mut length) = fast_float2::parse_partial(rest).map_err(|_| self.expected("a number"))?;
                // In 1..n the first point is the range's.
                length -= usize::from(rest[..length].ends_with('.') && rest[length..].starts_with('.'));
                self.offset += length;
                Ok(Syntax { offset, form: Form::Number(value) })
            }
            Some(first) if is_in_name(first) => self.named(),
            _ => Err(self.expected("a number, a variable or (")),
        }
    }

    fn list<T>(&mut self, end: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.takes(&[","]) {
            items.push(item(self)?);
        }
        if self.takes(&[end]) { Ok(items) } else { Err(self.expected_operator(end)) }
    }

    /// A name with its indices, or a function with its arguments.
    pub fn named(&mut self) -> Parsed {
        let name = self.next_word();
        let offset = self.offset;
        self.offset += name.len();
        let builtin = BUILTINS.iter().find(|(spelling, _)| *spelling == name).map(|(_, builtin)| *builtin);
        if !self.takes(&["("]) {
            if builtin.is_some_and(Builtin::is_reserved) {
                return Err(self.expected("( after the function's name"));
            }
            let indices = if self.takes(&["["]) { self.list("]", Self::sum)? } else { Vec::new() };
            return Ok(Syntax { offset, form: Form::Name(name.into(), indices) });
        }
        let builtin = builtin.ok_or_else(|| {
            Mistake::at(
                offset,
                unknown("function", name, &BUILTINS.map(|(name, _)| name)) + "; a product is written with *",
            )
        })?;
        let arguments = self.list(")", |parser| parser.generated(Self::sum))?;
        match builtin.argument_count() {
            Some(count) if count != arguments.len() || arguments.iter().any(|argument| !argument.loops.is_empty()) => {
                Err(Mistake::at(offset, format!("{} takes {}", quoted(name), counted(count, "argument"))))
            }
            _ => Ok(Syntax { offset, form: Form::Call(builtin, arguments) }),
        }
    }
}
