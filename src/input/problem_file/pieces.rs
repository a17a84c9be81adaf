//! Cuts a problem file up, since TOML's parser takes some sixty times the memory of what it is given.
//!
//! It gets the agents a few at a time, and a matrix a row at a time. Whatever is put off is replaced by spaces, so that
//! every value keeps its place in the file.

use std::ops::Range;

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

const PIECE_BYTES: usize = 1 << 15;

pub struct Pieces {
    /// The file with the rows of its matrices left empty.
    hollow: String,
    /// Runs of `[[agent]]` tables. The first agent is in none, so that the rest of the file shows that there are some.
    later_agents: Vec<Range<usize>>,
}

#[derive(Default)]
struct Scan {
    /// The brackets and braces that are open.
    open: Vec<TokenKind>,
    /// Where the content begins of a list in a list, so long as it has held only bare values.
    row: Option<usize>,
    is_within_line: bool,
    /// Where this line's `[heading]` begins.
    heading: Option<usize>,
    /// Where the present `[[agent]]` begins.
    agent: Option<usize>,
    has_seen_an_agent: bool,
    /// A `[[heading]]` that is not plainly an agent's might be one in disguise.
    has_strangers: bool,
    later_agents: Vec<Range<usize>>,
}

impl Pieces {
    pub fn of(text: &str) -> Self {
        let (mut scan, mut hollow) = (Scan::default(), text.as_bytes().to_vec());
        for token in Source::new(text).lex() {
            let place = token.span().start();
            match token.kind() {
                TokenKind::Newline | TokenKind::Comment | TokenKind::Eof => {
                    if let Some(start) = scan.heading.take() {
                        scan.meet_heading(start, &text[start..place]);
                    }
                    scan.is_within_line = !scan.open.is_empty();
                }
                TokenKind::Whitespace => {}
                _ if scan.heading.is_some() => {}
                TokenKind::LeftSquareBracket if !scan.is_within_line => scan.heading = Some(place),
                kind => {
                    if let Some(row) = scan.meet_value(kind, place) {
                        hollow[row].fill(b' ');
                    }
                }
            }
        }
        scan.end_agent(text.len());
        let later_agents = if scan.has_strangers { Vec::new() } else { scan.later_agents };
        Self { hollow: String::from_utf8(hollow).unwrap_or_else(|_| text.into()), later_agents }
    }

    /// All but the later agents.
    pub fn frame(&self) -> String {
        let (mut frame, mut done) = (String::new(), 0);
        for agents in &self.later_agents {
            if agents.start > done {
                frame.extend(std::iter::repeat_n(' ', done - frame.len()));
                frame += &self.hollow[done..agents.start];
            }
            done = agents.end;
        }
        if self.hollow.len() > done {
            frame.extend(std::iter::repeat_n(' ', done - frame.len()));
            frame += &self.hollow[done..];
        }
        frame
    }

    /// Each piece, with its place in the file.
    pub fn later_agents(&self) -> impl Iterator<Item = (&str, usize)> {
        self.later_agents.iter().map(|agents| (&self.hollow[agents.clone()], agents.start))
    }
}

impl Scan {
    /// Returns the content of a row that ends here.
    fn meet_value(&mut self, kind: TokenKind, place: usize) -> Option<Range<usize>> {
        self.is_within_line = true;
        match kind {
            TokenKind::Atom | TokenKind::Dot | TokenKind::Comma => {}
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => {
                self.row =
                    (kind == TokenKind::LeftSquareBracket && self.open.last() == Some(&kind)).then_some(place + 1);
                self.open.push(kind);
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                self.open.pop();
                return self.row.take().map(|start| start..place);
            }
            _ => self.row = None,
        }
        None
    }

    fn meet_heading(&mut self, start: usize, heading: &str) {
        self.end_agent(start);
        if heading.trim_end() == "[[agent]]" {
            self.agent = self.has_seen_an_agent.then_some(start);
            self.has_seen_an_agent = true;
        } else {
            self.has_strangers |= heading.starts_with("[[") || heading.contains('.');
        }
    }

    fn end_agent(&mut self, end: usize) {
        let Some(start) = self.agent.take() else { return };
        match self.later_agents.last_mut() {
            Some(last) if last.end == start && last.len() < PIECE_BYTES => last.end = end,
            _ => self.later_agents.push(start..end),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::parse;

    fn agents(count: usize) -> String {
        (1..=count).map(|index| format!("[[agent]] # {index}\nquadratic = [[1]]\nlinear = -{}\n", 2 * index)).collect()
    }

    /// Σ (y² − 2iy) is least at y = (m + 1)/2.
    fn optimum(count: usize) -> f64 {
        -(count as f64) * ((count + 1) as f64 / 2.0).powi(2)
    }

    #[test]
    fn a_file_means_the_same_however_it_is_cut() {
        let decoy = "description = '''\n[[agent]]\nquadratic = [[7]]\n'''\nbound = 1e4\n";
        for text in [agents(3_000), agents(3_000).replace("[[agent]] # 2000\n", "[[ \"agent\" ]]\n")] {
            let problem = parse(&format!("{decoy}{text}")).unwrap();
            assert_eq!(problem.agent_count(), 3_000);
            assert!((problem.optimum() / optimum(3_000) - 1.0).abs() < 1e-12);
        }
        let coupling = "[coupling]\nmatrix = [\n[1, # ü\n 0, 0],\n[0, 0, 1]]\nrhs = [5, 6]\n[[agent]] # 3";
        let problem = parse(&format!("bound = 9\n{}", agents(3).replace("[[agent]] # 3", coupling))).unwrap();
        assert!((problem.optimum() - (15.0 - 4.0 + 0.0)).abs() < 1e-9);
    }

    #[test]
    fn a_mistake_in_a_late_piece_has_its_own_line() {
        for (wrong, cause) in [("[[.5]]", "a digit before its point"), ("[[1, 2]]", "expected 1"), ("1 1", "1 1")] {
            let text = agents(3_000).replace("# 2500\nquadratic = [[1]]", &format!("\nquadratic = {wrong}"));
            let error = parse(&format!("bound = 1\n{text}")).unwrap_err().to_string();
            assert!(error.contains("line 7500:") && error.contains(cause), "{error}");
        }
    }
}
