//! What the sections of an MPS file say.

use std::collections::{BTreeMap, HashMap};

use super::lines::{self, Form, Line};
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::limits::{MAGNITUDE, SMALLEST, check_magnitude};
use crate::base::text::{at_line, quoted, unknown};
use crate::model::sense::Sense;

/// By custom, a bound of this size is no bound.
const ENDLESS: f64 = 1e20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    /// Rows that no solution in whole numbers misses, and so are not needed.
    Cuts,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// One triangle of the Hessian.
    Triangle,
    /// All of it.
    Matrix,
    /// What makes it a problem of another kind, in words.
    Refused(&'static str),
    End,
}

const ORDERED_SETS: &str = "special ordered sets (SOS), which are not convex";
const SECTIONS: [(&str, Section); 27] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("DELAYEDROWS", Section::Rows),
    ("USERCUTS", Section::Cuts),
    ("MODELCUTS", Section::Cuts),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::RightSides),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QUADOBJ", Section::Triangle),
    ("QSECTION", Section::Triangle),
    ("QMATRIX", Section::Matrix),
    ("SOS", Section::Refused(ORDERED_SETS)),
    ("SETS", Section::Refused(ORDERED_SETS)),
    ("QCMATRIX", Section::Refused("a quadratic row (QCMATRIX)")),
    ("CSECTION", Section::Refused("a cone (CSECTION)")),
    ("INDICATORS", Section::Refused("rows that a variable switches on (INDICATORS)")),
    ("GENCONS", Section::Refused("general constraints (GENCONS)")),
    ("PWLOBJ", Section::Refused("a piecewise linear objective (PWLOBJ)")),
    ("PWLNAM", Section::Refused("piecewise linear functions (PWLNAM)")),
    ("PWLCON", Section::Refused("piecewise linear rows (PWLCON)")),
    ("SCENARIOS", Section::Refused("several scenarios (SCENARIOS)")),
    ("ENDATA", Section::End),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Free,
    Equal,
    AtMost,
    AtLeast,
}

pub struct Row<'a> {
    pub name: &'a str,
    pub kind: Kind,
    pub entries: BTreeMap<usize, f64>,
    pub rhs: f64,
    pub range: Option<f64>,
}

pub struct Column<'a> {
    pub name: &'a str,
    pub lower: Option<f64>,
    pub upper: f64,
}

#[derive(Default)]
pub struct Model<'a> {
    pub title: String,
    pub sense: Option<Sense>,
    pub objective: Option<&'a str>,
    pub rows: Vec<Row<'a>>,
    pub columns: Vec<Column<'a>>,
    /// By row and column, with the row the greater.
    pub hessian: BTreeMap<[usize; 2], f64>,
    pub notes: Vec<String>,
    row_places: HashMap<&'a str, usize>,
    column_places: HashMap<&'a str, usize>,
    /// The first set that each of RHS, RANGES and BOUNDS names, which is the one that counts.
    sets: [Option<&'a str>; 3],
    /// The set that each last named, to which a line with no name belongs.
    latest_sets: [&'a str; 3],
    is_among_integers: bool,
}

pub fn read(text: &str, form: Form) -> Result<Model<'_>> {
    let (mut model, mut section) = (Model::default(), None);
    for mut line in lines::of(text, form) {
        model.cut_off_comment(&mut line);
        let first = line.fields.first().copied().unwrap_or_default();
        let named = SECTIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(first)).map(|(_, named)| *named);
        // In the free form an entry may start in the first column too, and its set is often called RHS.
        let opened = named.filter(|&named| {
            line.is_flush && (line.fields.len() <= 2 || named == Section::Name || first == "CSECTION")
        });
        let read = match (opened, section) {
            (Some(opened), _) => model.open(opened, &line.fields[1..]),
            // A Hessian may still follow under a heading of its own, but other text there is no part of the problem.
            (None, Some(Section::End)) => Ok(()),
            (None, Some(section))
                if !line.is_flush
                    || line.fields.len() > 1
                    || matches!(section, Section::Sense | Section::ObjectiveName) =>
            {
                model.take(section, &line)
            }
            _ => Err(Error::Input(unknown("section", first, &SECTIONS.map(|(name, _)| name)))),
        };
        read.map_err(|cause| at_line(text, line.offset, cause))?;
        section = opened.or(section);
    }
    require!(section == Some(Section::End), "it ends without ENDATA, so it may be cut short");
    if model.sense.is_none() && maximises_by_comment(text) {
        model.sense = Some(Sense::Maximize);
        model.notes.push("it maximises, as its comment `*SENSE:Maximize` says".into());
    }
    Ok(model)
}

/// PuLP states the sense only there.
fn maximises_by_comment(text: &str) -> bool {
    let mut comments = text.lines().filter_map(|line| line.trim_start_matches('\u{feff}').strip_prefix('*'));
    comments.any(|comment| comment.replace(' ', "").to_uppercase().starts_with("SENSE:MAX"))
}

fn refuse(what: &str) -> Error {
    bad_input!(
        "it has {what}; fgor reads only linear rows and bounds from this format, so state it in a problem file if it is convex"
    )
}

/// Infinite from 1e20 on.
fn bound(text: &str) -> Result<f64> {
    let value = text.replace(['d', 'D'], "e").parse::<f64>().ok().filter(|value| !value.is_nan());
    let value = value.ok_or_else(|| bad_input!("expected a number, not {}", quoted(text)))?;
    Ok(if value.abs() >= ENDLESS { value * f64::INFINITY } else { value })
}

fn coefficient(text: &str) -> Result<f64> {
    let value = check_magnitude(bound(text)?)?;
    require!(
        value == 0.0 || (SMALLEST..=MAGNITUDE).contains(&value.abs()),
        "expected 0, or a number at least 1e-30 in size"
    );
    Ok(value)
}

fn refuse_integer(name: &str) -> Error {
    bad_input!("{} is an integer variable, and fgor solves only continuous problems", quoted(name))
}

impl<'a> Model<'a> {
    fn open(&mut self, section: Section, rest: &[&'a str]) -> Result<()> {
        match (section, rest) {
            (Section::Name, _) if self.title.is_empty() => self.title = rest.join(" "),
            (Section::Sense, [sense]) => self.set_sense(sense)?,
            (Section::ObjectiveName, [name]) => self.objective = Some(name),
            (Section::Triangle, [row]) => {
                require!(
                    self.objective == Some(row),
                    "row {} is quadratic, and only the objective may be",
                    quoted(row)
                );
            }
            _ => {}
        }
        Ok(())
    }

    fn set_sense(&mut self, sense: &str) -> Result<()> {
        let word = sense.to_uppercase();
        require!(word.starts_with("MAX") || word.starts_with("MIN"), "expected MIN or MAX, not {}", quoted(sense));
        self.sense = Some(if word.starts_with("MAX") { Sense::Maximize } else { Sense::Minimize });
        Ok(())
    }

    fn row(&mut self, name: &str) -> Result<&mut Row<'a>> {
        let place = self.row_places.get(name).ok_or_else(|| bad_input!("ROWS has no row {}", quoted(name)))?;
        Ok(&mut self.rows[*place])
    }

    fn column(&self, name: &str) -> Result<usize> {
        self.column_places.get(name).copied().ok_or_else(|| bad_input!("COLUMNS has no column {}", quoted(name)))
    }

    /// A `$` opens a comment where a further name could stand, unless a row or a column has that name.
    fn cut_off_comment(&self, line: &mut Line<'a>) {
        let is_known = |field: &str| self.row_places.contains_key(field) || self.column_places.contains_key(field);
        if let Some(place) = line.fields.iter().skip(2).position(|field| field.starts_with('$') && !is_known(field)) {
            line.fields.truncate(place + 2);
        }
    }

    fn note_once(&mut self, note: String) {
        if self.notes.len() < 10 && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn is_first_set(&mut self, which: usize, name: &'a str) -> bool {
        if !name.is_empty() {
            self.latest_sets[which] = name;
        }
        let name = self.latest_sets[which];
        let first = *self.sets[which].get_or_insert(name);
        if first != name {
            self.note_once(format!("used the set {}, and left out the later set {}", quoted(first), quoted(name)));
        }
        first == name
    }

    fn take_marker(&mut self, kind: &str) -> Result<()> {
        match kind.trim_matches('\'') {
            "INTORG" => self.is_among_integers = true,
            "INTEND" => self.is_among_integers = false,
            "SOSORG" | "SOSEND" | "SETORG" | "SETEND" => return Err(refuse(ORDERED_SETS)),
            other => return Err(Error::Input(unknown("marker", other, &["INTORG", "INTEND"]))),
        }
        Ok(())
    }

    fn take(&mut self, section: Section, line: &Line<'a>) -> Result<()> {
        match (section, &line.fields[..]) {
            (Section::Sense, [sense]) => self.set_sense(sense),
            (Section::ObjectiveName, rest @ [_]) => self.open(section, rest),
            (Section::Rows, [kind, name]) => self.add_row(kind, name),
            (Section::Rows, [kind, _, _, ..])
                if kind.eq_ignore_ascii_case("N") && line.fields[2].parse::<f64>().is_ok() =>
            {
                Err(refuse("several objectives"))
            }
            (Section::Cuts, [_, name]) => {
                self.note_once("left out the user's cuts, which only speed up a search in whole numbers".into());
                self.push_row(Kind::Free, name)
            }
            (Section::Refused(what), _) => Err(refuse(what)),
            (Section::Columns, [.., marker, kind])
                if marker.trim_matches('\'') == "MARKER" && kind.parse::<f64>().is_err() =>
            {
                self.take_marker(kind)
            }
            (Section::Columns, [column, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => self.add_entries(column, pairs),
            (Section::RightSides | Section::Ranges, fields) if (2..=5).contains(&fields.len()) => {
                let (set, pairs) = fields.split_at(fields.len() % 2);
                if self.is_first_set(usize::from(section == Section::Ranges), set.first().copied().unwrap_or_default())
                {
                    for [name, value] in pairs.as_chunks().0 {
                        let row = self.row(name)?;
                        if section == Section::Ranges {
                            row.range = Some(bound(value)?);
                        } else {
                            row.rhs = bound(value)?;
                        }
                    }
                }
                Ok(())
            }
            (Section::Bounds, [kind, rest @ ..]) => self.add_bound(&kind.to_uppercase(), rest),
            (Section::Triangle | Section::Matrix, [first, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                for [second, value] in pairs.as_chunks().0 {
                    self.add_curvature([self.column(first)?, self.column(second)?], coefficient(value)?, section)?;
                }
                Ok(())
            }
            (_, fields) => Err(bad_input!("a line of this section cannot have {} fields", fields.len())),
        }
    }

    fn add_row(&mut self, kind: &str, name: &'a str) -> Result<()> {
        let kind = match kind.to_uppercase().as_str() {
            "N" => Kind::Free,
            "E" => Kind::Equal,
            "L" => Kind::AtMost,
            "G" => Kind::AtLeast,
            _ => return Err(bad_input!("expected a row of type N, E, L or G, not {}", quoted(kind))),
        };
        if kind == Kind::Free && *self.objective.get_or_insert(name) != name {
            self.note_once(format!("left out the free row {}, which is not the objective", quoted(name)));
        }
        self.push_row(kind, name)
    }

    fn push_row(&mut self, kind: Kind, name: &'a str) -> Result<()> {
        require!(self.row_places.insert(name, self.rows.len()).is_none(), "row {} is named twice", quoted(name));
        self.rows.push(Row { name, kind, entries: BTreeMap::new(), rhs: 0.0, range: None });
        Ok(())
    }

    fn add_entries(&mut self, name: &'a str, pairs: &[&str]) -> Result<()> {
        if self.is_among_integers {
            return Err(refuse_integer(name));
        }
        let column = *self.column_places.entry(name).or_insert_with(|| {
            self.columns.push(Column { name, lower: None, upper: f64::INFINITY });
            self.columns.len() - 1
        });
        for [row, value] in pairs.as_chunks().0 {
            let before = self.row(row)?.entries.insert(column, coefficient(value)?);
            require!(before.is_none(), "column {} has two entries in row {}", quoted(name), quoted(row));
        }
        Ok(())
    }

    fn add_bound(&mut self, kind: &str, fields: &[&'a str]) -> Result<()> {
        let has_value = !matches!(kind, "FR" | "MI" | "PL" | "BV");
        let (set, name, value) = match (fields, has_value) {
            ([set, name, value], _) => (*set, *name, bound(value)?),
            ([name, value], true) => ("", *name, bound(value)?),
            ([set, name], false) => (*set, *name, 0.0),
            ([name], false) => ("", *name, 0.0),
            _ => return Err(bad_input!("expected a type, a set, a column and a value")),
        };
        let place = self.column(name)?;
        if !self.is_first_set(2, set) {
            return Ok(());
        }
        let column = &mut self.columns[place];
        match kind {
            "LO" => column.lower = Some(value),
            "UP" => column.upper = value,
            "FX" => (column.lower, column.upper) = (Some(value), value),
            "FR" => (column.lower, column.upper) = (Some(f64::NEG_INFINITY), f64::INFINITY),
            "MI" => column.lower = Some(f64::NEG_INFINITY),
            "PL" => column.upper = f64::INFINITY,
            "BV" | "LI" | "UI" => return Err(refuse_integer(name)),
            "SC" | "SI" => return Err(bad_input!("{} is semi-continuous, which is not convex", quoted(name))),
            _ => return Err(Error::Input(unknown("bound type", kind, &["LO", "UP", "FX", "FR", "MI", "PL"]))),
        }
        Ok(())
    }

    fn add_curvature(&mut self, [first, second]: [usize; 2], value: f64, section: Section) -> Result<()> {
        let place = [first.max(second), first.min(second)];
        if section == Section::Matrix {
            *self.hessian.entry(place).or_default() += if first == second { value } else { 0.5 * value };
        } else {
            require!(
                self.hessian.insert(place, value).is_none(),
                "this pair is given twice; QUADOBJ takes one triangle, and QMATRIX both"
            );
        }
        Ok(())
    }
}
