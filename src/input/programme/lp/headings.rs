//! Which lines of an LP file open a section. A variable or a row may have a heading's name, so the place decides.

use std::collections::HashSet;

use crate::base::error::{Result, bad_input};
use crate::base::text::quoted;
use crate::input::programme::model::ORDERED_SETS;
use crate::model::sense::Sense;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Objective(Sense),
    Rows,
    Cuts,
    Bounds,
    Integers,
    Binaries,
    /// What makes it a problem of another kind, in words.
    Refused(&'static str),
    End,
}

/// Longer spellings come first.
const HEADINGS: [(&[&str], Section); 14] = [
    (&["minimize multi-objectives", "maximize multi-objectives"], Section::Refused("several objectives")),
    (&["minimize", "minimise", "minimum", "min"], Section::Objective(Sense::Minimize)),
    (&["maximize", "maximise", "maximum", "max"], Section::Objective(Sense::Maximize)),
    (&["subject to", "such that", "s.t.", "st.", "st", "lazy constraints"], Section::Rows),
    (&["user cuts"], Section::Cuts),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons"], Section::Refused("general constraints")),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], Section::Refused("semi-continuous variables, which are not convex")),
    (&["sos"], Section::Refused(ORDERED_SETS)),
    (&["pwlobj", "pwl"], Section::Refused("a piecewise linear section")),
    (&["scenario"], Section::Refused("a scenario, which is a further model")),
    (&["end"], Section::End),
];

/// What has been read so far, as far as it tells a heading from a name.
#[derive(Default)]
pub struct Headings<'a> {
    /// The variables so far that could be taken for a heading.
    variables: HashSet<&'a str>,
    last: Option<Opened>,
    /// Whether the file indents what stands under a heading, going by its objective.
    is_indented: Option<bool>,
}

#[derive(Clone, Copy)]
struct Opened {
    section: Section,
    indent: usize,
    is_capitalised: bool,
}

impl<'a> Headings<'a> {
    /// No heading has a digit, and most variables do, so few need to be kept.
    pub fn meet_variable(&mut self, name: &'a str) {
        if !has_a_digit(name) {
            self.variables.insert(name);
        }
    }

    /// The section that this line opens, and the rest of the line. `later` is the text after the line.
    pub fn read(&mut self, line: &'a str, later: &str) -> Result<Option<(Section, &'a str)>> {
        let text = line.trim_start();
        let indent = line.len() - text.len();
        let word = text.split_whitespace().next().unwrap_or_default();
        let is_capitalised = word.starts_with(char::is_uppercase);
        let Some((section, rest)) = spelled(text) else {
            if let Some(last) = self.last.filter(|_| !word.is_empty()) {
                self.is_indented.get_or_insert(indent > last.indent);
            }
            let looks_like_a_heading = self.last.is_some_and(|last| last.is_a_list() && indent <= last.indent)
                && word == text.trim_end()
                && !word.is_empty()
                && word.chars().all(char::is_alphabetic);
            if looks_like_a_heading && !self.variables.contains(word) {
                return Err(bad_input!(
                    "{} is neither a heading that fgor knows nor a variable of the model",
                    quoted(word)
                ));
            }
            return Ok(None);
        };
        if let Some(last) = self.last {
            let follows_the_objective = section == Section::Rows && matches!(last.section, Section::Objective(_));
            let goes_on_as_a_sum = rest.starts_with(['+', '-', '*', '^']) && !follows_the_objective;
            if matches!(section, Section::Objective(_))
                || goes_on_as_a_sum
                || rest.trim_end().eq_ignore_ascii_case("free")
            {
                return Ok(None);
            }
            let is_one_word = text[word.len()..].trim_start().len() == rest.len();
            if is_one_word && self.variables.contains(word) {
                let is_a_name = if section == Section::End {
                    !rest.is_empty()
                        || later.lines().any(|line| matches!(spelled(line.trim_start()), Some((Section::End, _))))
                } else if indent > last.indent || !rest.is_empty() {
                    true
                } else if self.is_indented == Some(true) {
                    false
                } else if last.is_a_list() && is_capitalised == last.is_capitalised {
                    return Err(bad_input!(
                        "{} could be a heading or a variable here; rename the variable",
                        quoted(word)
                    ));
                } else {
                    last.is_a_list()
                };
                if is_a_name {
                    return Ok(None);
                }
            }
        }
        self.last = Some(Opened { section, indent, is_capitalised });
        let is_a_level = word.eq_ignore_ascii_case("lazy") && rest.trim_end().parse::<i32>().is_ok();
        Ok(Some((section, if is_a_level { "" } else { rest })))
    }
}

impl Opened {
    /// Whether its lines are bare names, which look like headings.
    fn is_a_list(self) -> bool {
        matches!(self.section, Section::Integers | Section::Binaries)
    }
}

fn has_a_digit(word: &str) -> bool {
    word.bytes().any(|byte| byte.is_ascii_digit())
}

/// The heading that the text starts with, and what follows it.
fn spelled(text: &str) -> Option<(Section, &str)> {
    let first_word = text.split_whitespace().next()?;
    if !first_word.starts_with(char::is_alphabetic) || has_a_digit(first_word) {
        return None;
    }
    for (spellings, section) in HEADINGS {
        if let Some(rest) = spellings.iter().find_map(|spelling| after(spelling, text)) {
            return Some((section, rest));
        }
    }
    None
}

/// What follows these words at the start of the text, unless that makes them the start of a row or of a bound.
fn after<'a>(spelling: &str, text: &'a str) -> Option<&'a str> {
    let mut rest = text;
    for word in spelling.split(' ') {
        let (first, later) = rest.split_at_checked(word.len())?;
        let is_apart = later.is_empty() || later.starts_with(char::is_whitespace);
        if !is_apart || !first.eq_ignore_ascii_case(word) {
            return None;
        }
        rest = later.trim_start();
    }
    if rest.starts_with([':', '<', '>', '=']) { None } else { Some(rest) }
}
