//! Who holds which job, where rows such as Σᵢ x[i,j] = 1 hand out jobs.

use ratatui::layout::Rect;
use ratatui::prelude::Stylize;
use std::collections::HashSet;

use super::Sources;
use crate::base::number::{counted, short};
use crate::model::rows::coupling::SparseRow;
use crate::run::problem::Problem;
use crate::tui::draw::painter::{Painter, line_of, plain, scrolled_to, styled, take_bottom, take_top};
use crate::tui::pointer::Click;

/// The priced rows that ask for exactly, at least or at most one of some variables. `None` if it is no such problem.
pub fn rows_of(problem: &Problem) -> Option<Vec<usize>> {
    let is_a_job = |(_, row): &(usize, &SparseRow)| {
        (row.lower == 1.0 || row.upper == 1.0) && row.entries.iter().all(|entry| entry.value == 1.0)
    };
    let rows = problem.outline.coupling.general_rows().iter().enumerate().filter(is_a_job).map(|(index, _)| index);
    problem.outline.has_integers().then(|| Vec::from_iter(rows)).filter(|rows| rows.len() > 1)
}

/// What tells the names apart, such as the 7 of `job_7`. Where that is long, they go by their places.
fn short_labels(names: &[String]) -> Vec<String> {
    const LONGEST: usize = 3;
    let last_word = |name: &String| {
        let word = name.rsplit(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty())?;
        let number = &word[word.trim_end_matches(|letter: char| letter.is_ascii_digit()).len()..];
        let label = if number.is_empty() { word } else { number };
        (label.chars().count() <= LONGEST).then(|| label.to_owned())
    };
    let labels: Option<Vec<String>> = names.iter().map(last_word).collect();
    let are_distinct = |labels: &Vec<String>| labels.iter().collect::<HashSet<_>>().len() == labels.len();
    labels.filter(are_distinct).unwrap_or_else(|| (1..=names.len()).map(|place| place.to_string()).collect())
}

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>, jobs: &[usize]) {
    let (theme, outline, run, chosen) =
        (painter.theme, &sources.problem.outline, sources.focused, sources.dashboard.studies.agent);
    let row_of = |job: usize| &outline.coupling.general_rows()[job];
    // Above 0 if it is taken too often, and below if too seldom.
    let surplus = |job: usize| {
        let load = row_of(job).dot(&run.answers);
        load - row_of(job).target(load, 0.0)
    };
    let style_of = |job: usize| {
        if surplus(job) > 1e-6 {
            theme.bad.bold()
        } else if surplus(job) < -1e-6 {
            theme.warning.bold()
        } else {
            theme.good
        }
    };
    let [twice, never] = [1.0, -1.0].map(|side| jobs.iter().filter(|&&job| side * surplus(job) > 1e-6).count());
    let (header, summary) = (take_top(&mut area, 1), take_bottom(&mut area, 1));
    let (prices, foot) = (take_bottom(&mut area, 1), take_bottom(&mut area, 1));
    let name_width = (0..outline.agent_count().min(1_000))
        .map(|agent| outline.names.agent(agent).chars().count())
        .max()
        .unwrap_or(0)
        .clamp(7, 18)
        + 3;
    let room = usize::from(area.width).saturating_sub(name_width);
    let pitch = (room / jobs.len()).clamp(1, 4);
    let shown = &jobs[..jobs.len().min(room)];
    let x_of = |place: usize| area.x + (name_width + place * pitch) as u16;

    painter.write(header, &[styled("  job", theme.faint)]);
    let names: Vec<String> = shown.iter().map(|&job| outline.names.row(job)).collect();
    let labels = short_labels(&names);
    let has_room = labels.iter().all(|label| label.chars().count() < pitch);
    for (place, label) in labels.into_iter().enumerate() {
        if has_room || place == 0 || (place + 1) % 5 == 0 {
            painter
                .write(Rect { x: x_of(place), width: 4, ..header }.intersection(header), &[styled(label, theme.faint)]);
        }
    }
    let first = scrolled_to(chosen, outline.agent_count(), area.height.into());
    for (line, agent) in (first..outline.agent_count()).take(area.height.into()).enumerate() {
        let (line, span, name) = (line_of(area, line), outline.span(agent), outline.names.agent(agent));
        painter.write(
            Rect { width: (name_width as u16 - 1).min(line.width), ..line },
            &[if agent == chosen { plain(format!("▸ {name}")).bold() } else { plain(format!("  {name}")) }],
        );
        painter.on_click(line, Click::Item(agent));
        for (place, &job) in shown.iter().enumerate() {
            let holds =
                row_of(job).entries.iter().any(|entry| span.contains(&entry.column) && run.answers[entry.column] > 0.5);
            painter.put(
                x_of(place),
                line.y,
                if holds { "●" } else { "·" },
                if holds { style_of(job) } else { theme.rule },
            );
        }
    }
    painter.write(foot, &[styled("  holders", theme.faint)]);
    for (place, &job) in shown.iter().enumerate().filter(|_| !foot.is_empty()) {
        let count = row_of(job).dot(&run.answers).round().clamp(0.0, 9.0);
        painter.put(
            x_of(place),
            foot.y,
            &count.to_string(),
            if surplus(job).abs() > 1e-6 { style_of(job).reversed() } else { theme.faint },
        );
    }
    painter.write(prices, &[styled("  price", theme.faint)]);
    for (place, &job) in shown.iter().enumerate() {
        let price = short(outline.price(job, run.multipliers[job]), 2);
        if price.len() < pitch {
            painter.write(Rect { x: x_of(place), width: pitch as u16, ..prices }.intersection(prices), &[plain(price)]);
        }
    }
    let hidden = if shown.len() < jobs.len() {
        format!(" A wider screen shows the last {}.", jobs.len() - shown.len())
    } else {
        String::new()
    };
    painter.write(
        summary,
        &[plain(format!(
            "  Of {}, {twice} taken twice or more, and {never} not at all, at these prices.{hidden}",
            counted(jobs.len(), "job")
        ))],
    );
}

pub fn legend(painter: &mut Painter<'_>, panel: Rect) {
    let theme = painter.theme;
    painter.legend(
        panel,
        &[
            (styled("●", theme.good), "holds it"),
            (styled("2", theme.bad.bold().reversed()), "taken twice"),
            (styled("0", theme.warning.bold().reversed()), "not taken"),
        ],
    );
}

#[cfg(test)]
mod tests {
    use super::short_labels;

    #[test]
    fn jobs_go_by_the_ends_of_their_names() {
        let labels = |names: [&str; 2]| short_labels(&names.map(String::from));
        assert_eq!(labels(["job_0", "job_1"]), ["0", "1"]);
        assert_eq!(labels(["assign(B)", "R0017"]), ["1", "2"]);
        assert_eq!(labels(["assign(B)", "c17"]), ["B", "17"]);
        assert_eq!(labels(["seat[1,2]", "seat[2,2]"]), ["1", "2"]);
    }
}
