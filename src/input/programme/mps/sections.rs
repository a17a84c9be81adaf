//! What the sections of an MPS file say.

use super::lines::{self, Form, Line};
use crate::base::error::{Error, Result, bad_input, require};
use crate::base::text::{at_line, quoted, unknown};
use crate::input::programme::model::{
    Kind, LEFT_OUT_CUTS, Model, ORDERED_SETS, Row, check_coefficient, opened, refuse,
};
use crate::model::sense::Sense;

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

#[derive(Default)]
struct Reader<'a> {
    model: Model<'a>,
    objective: Option<&'a str>,
    /// The first set that each of RHS, RANGES and BOUNDS names, which is the one that counts.
    sets: [Option<&'a str>; 3],
    /// The set that each last named, to which a line with no name belongs.
    latest_sets: [&'a str; 3],
    is_among_integers: bool,
}

pub fn read(text: &str, form: Form) -> Result<Model<'_>> {
    let (mut reader, mut section) = (Reader::default(), None);
    for mut line in lines::of(text, form) {
        reader.cut_off_comment(&mut line);
        let first = line.fields.first().copied().unwrap_or_default();
        let named = SECTIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(first)).map(|(_, named)| *named);
        // In the free form an entry may start in the first column too, and its set is often called RHS.
        let opened = named.filter(|&named| {
            line.is_flush && (line.fields.len() <= 2 || named == Section::Name || first == "CSECTION")
        });
        let read = match (opened, section) {
            (Some(opened), _) => reader.open(opened, &line.fields[1..]),
            // A Hessian may still follow under a heading of its own, but other text there is no part of the problem.
            (None, Some(Section::End)) => Ok(()),
            (None, Some(section))
                if !line.is_flush
                    || line.fields.len() > 1
                    || matches!(section, Section::Sense | Section::ObjectiveName) =>
            {
                reader.take(section, &line)
            }
            _ => Err(Error::Input(unknown("section", first, &SECTIONS.map(|(name, _)| name)))),
        };
        read.map_err(|cause| at_line(text, line.offset, cause))?;
        section = opened.or(section);
    }
    require!(section == Some(Section::End), "it ends without ENDATA, so it may be cut short");
    let Reader { mut model, objective, .. } = reader;
    model.objective = objective.and_then(|name| model.row_places.get(name).copied());
    require!(model.objective.is_some() || objective.is_none(), "ROWS has no row of the name that OBJNAME gives");
    let mut unbounded_integers = model
        .columns
        .iter_mut()
        .filter(|column| column.is_integer && column.lower.or(column.upper).is_none())
        .peekable();
    if let Some(first) = unbounded_integers.peek() {
        model.notes.push(format!(
            "took integers with no bounds, such as {}, to be 0 or 1, as other solvers do",
            quoted(first.name)
        ));
    }
    for column in unbounded_integers {
        column.upper = Some(1.0);
    }

    if text.lines().any(|line| line.starts_with("*<meta creator='lp_solve")) {
        undo_the_signs_of_lp_solve(&mut model, text);
    }
    if model.sense.is_none() && maximises_by_comment(text) {
        model.sense = Some(Sense::Maximize);
        model.notes.push("it maximises, as its comment `*SENSE:Maximize` says".into());
    }
    Ok(model)
}

/// lp_solve writes the objective's constant with its own sign, and a maximum as the minimum of the negated objective.
fn undo_the_signs_of_lp_solve(model: &mut Model<'_>, text: &str) {
    let Some(objective) = model.objective.map(|place| &mut model.rows[place]) else { return };
    objective.rhs = -objective.rhs;
    if model.sense.is_none() && text.contains("*<meta origsense='MAX'>") {
        objective.rhs = -objective.rhs;
        objective.entries.values_mut().for_each(|cost| *cost = -*cost);
        model.sense = Some(Sense::Maximize);
        model.notes.push("lp_solve wrote it with its maximum negated, so it maximises again".into());
    }
    if objective.rhs != 0.0 {
        model.notes.push("lp_solve wrote it, so the objective's constant is read with lp_solve's sign".into());
    }
}

/// PuLP states the sense only there.
fn maximises_by_comment(text: &str) -> bool {
    let mut comments = text.lines().filter_map(|line| line.trim_start_matches('\u{feff}').strip_prefix('*'));
    comments.any(|comment| comment.replace(' ', "").to_uppercase().starts_with("SENSE:MAX"))
}

fn bound(text: &str) -> Result<f64> {
    let value = text.replace(['d', 'D'], "e").parse::<f64>().ok().filter(|value| !value.is_nan());
    let value = value.ok_or_else(|| bad_input!("expected a number, not {}", quoted(text)))?;
    Ok(opened(value))
}

fn coefficient(text: &str) -> Result<f64> {
    check_coefficient(bound(text)?)
}

impl<'a> Reader<'a> {
    fn open(&mut self, section: Section, rest: &[&'a str]) -> Result<()> {
        match (section, rest) {
            (Section::Name, _) if self.model.title.is_empty() => self.model.title = rest.join(" "),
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
        self.model.sense = Some(if word.starts_with("MAX") { Sense::Maximize } else { Sense::Minimize });
        Ok(())
    }

    fn row(&mut self, name: &str) -> Result<&mut Row<'a>> {
        let place = self.model.row_places.get(name).ok_or_else(|| bad_input!("ROWS has no row {}", quoted(name)))?;
        Ok(&mut self.model.rows[*place])
    }

    fn column(&self, name: &str) -> Result<usize> {
        self.model.column_places.get(name).copied().ok_or_else(|| bad_input!("COLUMNS has no column {}", quoted(name)))
    }

    /// A `$` opens a comment where a further name could stand, unless a row or a column has that name.
    fn cut_off_comment(&self, line: &mut Line<'a>) {
        let is_known =
            |field: &str| self.model.row_places.contains_key(field) || self.model.column_places.contains_key(field);
        if let Some(place) = line.fields.iter().skip(2).position(|field| field.starts_with('$') && !is_known(field)) {
            line.fields.truncate(place + 2);
        }
    }

    fn is_first_set(&mut self, which: usize, name: &'a str) -> bool {
        if !name.is_empty() {
            self.latest_sets[which] = name;
        }
        let name = self.latest_sets[which];
        let first = *self.sets[which].get_or_insert(name);
        if first != name {
            self.model.note_once(format!(
                "used the set {}, and left out the later set {}",
                quoted(first),
                quoted(name)
            ));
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
                self.model.note_once(LEFT_OUT_CUTS.into());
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
            self.model.note_once(format!("left out the free row {}, which is not the objective", quoted(name)));
        }
        self.push_row(kind, name)
    }

    /// Entries find their row by its name, so no two may share one.
    fn push_row(&mut self, kind: Kind, name: &'a str) -> Result<()> {
        require!(!self.model.row_places.contains_key(name), "row {} is named twice", quoted(name));
        self.model.push_row(kind, name);
        Ok(())
    }

    fn add_entries(&mut self, name: &'a str, pairs: &[&str]) -> Result<()> {
        let column = self.model.meet_column(name);
        self.model.columns[column].is_integer |= self.is_among_integers;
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
        let column = &mut self.model.columns[place];
        match kind {
            "LO" => column.lower = Some(value),
            "UP" => column.upper = Some(value),
            "FX" => (column.lower, column.upper) = (Some(value), Some(value)),
            "FR" => (column.lower, column.upper) = (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            "MI" => column.lower = Some(f64::NEG_INFINITY),
            "PL" => column.upper = Some(f64::INFINITY),
            "BV" => (column.lower, column.upper, column.is_integer) = (Some(0.0), Some(1.0), true),
            "LI" => (column.lower, column.is_integer) = (Some(value), true),
            "UI" => (column.upper, column.is_integer) = (Some(value), true),
            "SC" | "SI" => return Err(bad_input!("{} is semi-continuous, which is not convex", quoted(name))),
            _ => {
                return Err(Error::Input(unknown(
                    "bound type",
                    kind,
                    &["LO", "UP", "FX", "FR", "MI", "PL", "BV", "LI", "UI"],
                )));
            }
        }
        Ok(())
    }

    fn add_curvature(&mut self, [first, second]: [usize; 2], value: f64, section: Section) -> Result<()> {
        let place = [first.max(second), first.min(second)];
        if section == Section::Matrix {
            *self.model.hessian.entry(place).or_default() += if first == second { value } else { 0.5 * value };
        } else {
            require!(
                self.model.hessian.insert(place, value).is_none(),
                "this pair is given twice; QUADOBJ takes one triangle, and QMATRIX both"
            );
        }
        Ok(())
    }
}
