//! A formula as text again, for a note that names a term.

use super::atoms::Atom;
use super::atoms::powers::Powers;
use super::expression::{Expression, Term};
use crate::base::number::short;

impl Expression {
    pub fn spelled(&self, names: &[String]) -> String {
        let slopes = self.slopes.iter().map(|entry| (entry.value, names[entry.column].clone()));
        let terms = self.terms.iter().map(|term| (term.weight, spell(term, names)));
        let constant = (self.constant != 0.0 || self.as_number().is_some()).then(|| (self.constant, String::new()));
        let mut text = String::new();
        for (weight, what) in slopes.chain(terms).chain(constant) {
            text += match (text.is_empty(), weight < 0.0) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &match (weight.abs(), what.is_empty()) {
                (size, true) => short(size, 6),
                (1.0, false) => what,
                (size, false) => format!("{}*{what}", short(size, 6)),
            };
        }
        text
    }
}

/// Without its weight.
fn spell(term: &Term, names: &[String]) -> String {
    let arguments: Vec<String> = term.arguments.iter().map(|argument| argument.spelled(names)).collect();
    let bracketed = |index: usize| {
        if arguments[index].contains([' ', '-', '*', '^'])
            && term.arguments[index].as_term().is_none_or(|inner| inner.factors().is_some() || inner.weight != 1.0)
        {
            format!("({})", arguments[index])
        } else {
            arguments[index].clone()
        }
    };
    let name = match &term.atom {
        Atom::Exp => "exp",
        Atom::Log => "log",
        Atom::Abs => "abs",
        Atom::Max => "max",
        Atom::Huber => "huber",
        Atom::Norm => "norm",
        Atom::LogSumExp => return format!("log(exp({}))", arguments.join(") + exp(")),
        Atom::RelativeEntropy if arguments[1] == "1" => return format!("{}*log({})", bracketed(0), arguments[0]),
        Atom::RelativeEntropy => return format!("{0}*log({0}/{1})", bracketed(0), bracketed(1)),
        Atom::Powers(Powers(exponents)) => {
            let factor = |(index, &exponent): (usize, &f64)| {
                if exponent == 1.0 { bracketed(index) } else { format!("{}^{}", bracketed(index), short(exponent, 6)) }
            };
            return exponents.iter().enumerate().map(factor).collect::<Vec<_>>().join("*");
        }
    };
    format!("{name}({})", arguments.join(", "))
}
