//! What the sections of an MPS file say.

use std::collections::{BTreeMap, HashMap};

use super::lines::{self, Form, Line};
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::limits::{MAGNITUDE, SMALLEST, check_magnitude};
use crate::base::text::{at_line, quoted, unknown};

/// By custom, a bound of this size is no bound.
const ENDLESS: f64 = 1e20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightSides,
    Ranges,
    Bounds,
    /// One triangle of the Hessian.
    Triangle,
    /// All of it.
    Matrix,
    End,
}

const SECTIONS: [(&str, Section); 12] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::RightSides),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("QUADOBJ", Section::Triangle),
    ("QSECTION", Section::Triangle),
    ("QMATRIX", Section::Matrix),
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
    pub maximises: bool,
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
    is_among_integers: bool,
}

pub fn read(text: &str, form: Form) -> Result<Model<'_>> {
    let (mut model, mut section) = (Model::default(), None);
    for line in lines::of(text, form) {
        let first = line.fields.first().copied().unwrap_or_default();
        let named = SECTIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(first)).map(|(_, named)| *named);
        // In the free form an entry may start in the first column too, and its set is often called RHS.
        let opened = named.filter(|&named| line.is_flush && (line.fields.len() <= 2 || named == Section::Name));
        let read = match (opened, section) {
            (Some(Section::End), _) => return Ok(model),
            (Some(opened), _) => model.open(opened, &line.fields[1..]),
            (None, Some(section)) if !line.is_flush || line.fields.len() > 1 || section == Section::Sense => {
                model.take(section, &line)
            }
            _ => Err(Error::Input(unknown("section", first, &SECTIONS.map(|(name, _)| name)))),
        };
        read.map_err(|cause| at_line(text, line.offset, cause))?;
        section = opened.or(section);
    }
    Err(bad_input!("it ends without ENDATA, so it may be cut short"))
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
            (Section::Name, _) => self.title = rest.join(" "),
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
        self.maximises = word.starts_with("MAX");
        Ok(())
    }

    fn row(&mut self, name: &str) -> Result<&mut Row<'a>> {
        let place = self.row_places.get(name).ok_or_else(|| bad_input!("ROWS has no row {}", quoted(name)))?;
        Ok(&mut self.rows[*place])
    }

    fn column(&self, name: &str) -> Result<usize> {
        self.column_places.get(name).copied().ok_or_else(|| bad_input!("COLUMNS has no column {}", quoted(name)))
    }

    fn is_first_set(&mut self, which: usize, name: &'a str) -> bool {
        let first = *self.sets[which].get_or_insert(name);
        if first != name && self.notes.is_empty() {
            self.notes.push(format!(
                "used the set {}, and left out later ones such as {}",
                quoted(first),
                quoted(name)
            ));
        }
        first == name
    }

    fn take(&mut self, section: Section, line: &Line<'a>) -> Result<()> {
        match (section, &line.fields[..]) {
            (Section::Sense, [sense]) => self.set_sense(sense),
            (Section::ObjectiveName, rest @ [_]) => self.open(section, rest),
            (Section::Rows, [kind, name]) => self.add_row(kind, name),
            (Section::Columns, [_, marker, word]) if marker.contains("'MARKER'") => {
                self.is_among_integers = word.contains("INTORG");
                Ok(())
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
        require!(self.row_places.insert(name, self.rows.len()).is_none(), "row {} is named twice", quoted(name));
        self.objective = self.objective.or((kind == Kind::Free).then_some(name));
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
            "SC" => return Err(bad_input!("{} is semi-continuous, which is not convex", quoted(name))),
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
