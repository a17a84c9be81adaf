//! The statements of a MATLAB file, as far as it takes to tell data from code.

pub struct Statement<'a> {
    pub offset: usize,
    pub text: &'a str,
}

/// Blanks the comments, what stands in quotes and the marks of a continued line, so that every offset stays.
pub fn code_of(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut depth = 0usize;
    for line in text.split_inclusive('\n') {
        depth += usize::from(line.trim() == "%{");
        let end = code.len() + line.len();
        let is_continued = depth == 0 && copy_code(line, &mut code);
        code.extend(std::iter::repeat_n(' ', end - code.len()));
        if line.ends_with('\n') && !is_continued {
            code.pop();
            code.push('\n');
        }
        depth -= usize::from(line.trim() == "%}" && depth > 0);
    }
    code
}

/// Copies a line up to its comment, and returns whether the next line continues it.
fn copy_code(line: &str, code: &mut String) -> bool {
    let mut quote = None;
    for (place, character) in line.char_indices() {
        let transposes = code.ends_with(|last: char| last.is_alphanumeric() || ")]}._".contains(last));
        match (quote, character) {
            (Some(open), _) if open == character => {
                quote = None;
                code.push(character);
            }
            (Some(_), _) | (None, '\u{feff}') => code.extend(std::iter::repeat_n(' ', character.len_utf8())),
            (None, '%' | '#' | '\n') => break,
            (None, '.') if line[place..].starts_with("...") => return true,
            (None, '\'' | '"') if !transposes => {
                quote = Some(character);
                code.push(character);
            }
            (None, _) => code.push(character),
        }
    }
    false
}

/// A statement ends at a `;`, a `,` or a line's end that is in no bracket.
pub fn of(code: &str) -> Vec<Statement<'_>> {
    let (mut statements, mut start, mut depth) = (Vec::new(), 0, 0usize);
    for (place, character) in code.char_indices().chain([(code.len(), '\n')]) {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            ';' | ',' | '\n' if depth == 0 || place == code.len() => {
                let text = code[start..place].trim_start();
                statements.extend(
                    (!text.is_empty()).then(|| Statement { offset: place - text.len(), text: text.trim_end() }),
                );
                start = code.len().min(place + 1);
            }
            _ => {}
        }
    }
    statements
}

/// The name that the text begins with, and the rest.
pub fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(text.len()))
}
