//! `[data]`: names for numbers, lists and tables.

use super::node::Node;
use crate::base::error::Result;
use crate::formula::parser::check_name;
use crate::formula::scope::{Array, Data};
use crate::input::attachments::Attachments;
use crate::input::table::matrix;

pub fn read(table: Node<'_>, attachments: &mut Attachments, notes: &mut Vec<String>) -> Result<Data> {
    let mut data = Data::new();
    for (name, node) in table.entries()? {
        check_name(name).map_err(|cause| node.error(cause))?;
        let array = if node.is_text() { from_file(node, attachments, notes)? } else { typed(node)? };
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

fn from_file(node: Node<'_>, attachments: &mut Attachments, notes: &mut Vec<String>) -> Result<Array> {
    let (name, mut remarks) = (node.text()?, Vec::new());
    let text = node.locate(attachments.read(&name))?;
    let rows = node.locate(matrix::read(&text, &mut remarks).map_err(|error| error.at(&name)))?;
    notes.extend(remarks.iter().map(|remark| format!("{name}: {remark}")));
    let lengths = match [rows.len(), rows[0].len()] {
        [1, length] | [length, 1] => vec![length],
        both => both.into(),
    };
    Ok(Array { lengths, values: rows.concat() })
}
