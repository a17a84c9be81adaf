//! `[data]`: names for numbers, lists and tables.

use super::node::Node;
use crate::base::error::{Result, require};
use crate::base::limits::check_magnitude;
use crate::formula::parser::check_name;
use crate::formula::scope::{Array, Data};
use crate::input::attachments::Attachments;
use crate::input::options::Assignment;
use crate::input::table::matrix;

/// An entry that is `set` has that value in place of its own.
pub fn read(
    table: Node<'_>,
    set: &[Assignment],
    attachments: &mut Attachments,
    notes: &mut Vec<String>,
) -> Result<Data> {
    let mut data = Data::new();
    for (name, node) in table.entries()? {
        check_name(name).map_err(|cause| node.error(cause))?;
        let array = match set.iter().rfind(|assignment| assignment.name == name) {
            Some(Assignment { value, .. }) => {
                assigned(value, node, attachments, notes).map_err(|error| error.at(format!("{name}={value}")))?
            }
            None if node.is_text() => {
                let name = node.text()?;
                let text = node.locate(attachments.read(&name))?;
                node.locate(from_text(&name, &text, notes))?
            }
            None => typed(node)?,
        };
        data.insert(name.into(), array);
    }
    Ok(data)
}

fn typed(node: Node<'_>) -> Result<Array> {
    if !node.is_list() {
        return Ok(Array { lengths: Vec::new(), values: vec![node.number()?] });
    }
    let items = node.items("a list")?;
    let (mut shape, mut values) = (None, Vec::new());
    for item in &items {
        let own = if item.is_list() { item.filled(typed)? } else { typed(*item)? };
        let first: &Vec<usize> = shape.get_or_insert_with(|| own.lengths.clone());
        if *first != own.lengths {
            return Err(item.error_with_caret(format!(
                "the data is ragged: this is {}, and the first entry is {}",
                spelled(&own.lengths),
                spelled(first)
            )));
        }
        values.extend(own.values);
    }
    Ok(Array { lengths: [vec![items.len()], shape.unwrap_or_default()].concat(), values })
}

fn spelled(lengths: &[usize]) -> String {
    let lengths: Vec<String> = lengths.iter().map(usize::to_string).collect();
    if lengths.is_empty() { "one number".into() } else { format!("a list of {}", lengths.join(" × ")) }
}

/// A number, a list such as `1,2` or `[1, 2]`, or a file where the entry `replaced` is a list or a file.
fn assigned(value: &str, replaced: Node<'_>, attachments: &mut Attachments, notes: &mut Vec<String>) -> Result<Array> {
    let is_one_number = !replaced.is_list() && !replaced.is_text();
    let list = value.trim().trim_start_matches('[').trim_end_matches(']');
    let numbers: Option<Vec<f64>> = list.split(',').map(|word| word.trim().parse().ok()).collect();
    require!(
        !is_one_number || numbers.as_ref().is_some_and(|numbers| numbers.len() == 1),
        "expected one number, with a point for decimals"
    );
    if let Some(values) = numbers {
        values.iter().try_for_each(|number| check_magnitude(*number).map(drop))?;
        return Ok(Array { lengths: if is_one_number { Vec::new() } else { vec![values.len()] }, values });
    }
    let key = format!("set {value}");
    let text = match attachments.texts.get(&key) {
        Some(text) => text.clone(),
        None => attachments.keep(&key, value.as_ref())?,
    };
    from_text(value, &text, notes)
}

fn from_text(name: &str, text: &str, notes: &mut Vec<String>) -> Result<Array> {
    let mut remarks = Vec::new();
    let rows = matrix::read(text, &mut remarks).map_err(|error| error.at(name))?;
    notes.extend(remarks.iter().map(|remark| format!("{name}: {remark}")));
    let lengths = match [rows.len(), rows[0].len()] {
        [1, length] | [length, 1] => vec![length],
        both => both.into(),
    };
    Ok(Array { lengths, values: rows.concat() })
}
