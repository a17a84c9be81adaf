//! The picker: the problems, and what the one under the cursor is about.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};

use super::curves::{self, Timeline, Trace};
use super::{bounds, chrome, narrative};
use crate::lab::observable::Quantity;
use crate::report::labels;
use crate::tui::draw::painter::{
    Painter, line_of, padded, plain, scrolled_to, styled, take_bottom, take_left, take_top,
};
use crate::tui::pointer::Click;
use crate::tui::state::picker::{Item, Listed, Picker};
use crate::tui::state::preview::Preview;

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, picker: &Picker) {
    let rest = chrome::brand(painter, take_top(&mut area, 1));
    painter.write(rest, &[plain("Dual decomposition, one step at a time").bold()]);
    let width = match area.width {
        ..56 => area.width,
        56..130 => 24,
        _ => 72,
    };
    list(painter, take_left(&mut area, width.into()), picker);
    let Listed { item, title, description, .. } = picker.chosen();
    let mut inside = painter.panel(area, title);
    if !matches!(item, Item::Lesson(_)) {
        let rule = picker.rule.map_or("its own", |rule| rule.name);
        let row = padded(take_bottom(&mut inside, 1), 1);
        let rest = painter.write(
            row,
            &[
                styled("rule ", painter.theme.faint),
                styled(format!("‹ {rule} ›"), painter.theme.accent.bold()),
                plain("  "),
            ],
        );
        painter.write(rest, &[styled(picker.rule.map_or("", |rule| rule.formula), painter.theme.faint)]);
    }
    let mut words = padded(inside, 1);
    painter.paragraph(&mut words, description, Style::new());
    take_top(&mut words, 1);
    match &picker.preview {
        Some(Ok(preview)) => outlook(painter, words, preview),
        Some(Err(error)) => painter.paragraph(&mut words, &error.to_string(), painter.theme.warning),
        None => {}
    }
}

fn list(painter: &mut Painter<'_>, area: Rect, picker: &Picker) {
    let theme = painter.theme;
    let mut inside = painter.panel(area, "Problems");
    if let Some(filter) = &picker.filter {
        painter.write(
            take_top(&mut inside, 1),
            &[styled(" / ", theme.accent.bold()), plain(filter).bold(), plain(" ").reversed()],
        );
    }
    let listed = picker.listed();
    let is_roomy = usize::from(inside.height) >= listed.len() + 11;
    let mut lines = Vec::new();
    for (index, entry) in listed.iter().enumerate() {
        if index == 0 || listed[index - 1].group != entry.group {
            lines.extend((is_roomy && index > 0).then_some(Line::Heading("")));
            lines.push(Line::Heading(entry.group));
        }
        lines.push(Line::Entry(index));
    }
    let at_cursor = lines.iter().position(|line| *line == Line::Entry(picker.cursor)).unwrap_or(0);
    let first = scrolled_to(at_cursor, lines.len(), inside.height.into());
    for (row, line) in lines.iter().skip(first).take(inside.height.into()).enumerate() {
        let place = line_of(inside, row);
        let index = match line {
            Line::Entry(index) => *index,
            Line::Heading(group) => {
                painter.write(place, &[styled(format!(" {group}"), theme.faint.bold())]);
                continue;
            }
        };
        let Listed { item, label, title, .. } = listed[index];
        let style = if matches!(item, Item::Preset(_)) { Style::new() } else { theme.accent };
        let name = if index == picker.cursor {
            styled(format!(" ▸ {label:18} "), style.bold().reversed())
        } else {
            styled(format!("   {label:18} "), style)
        };
        let rest = painter.write(place, &[name]);
        painter.on_click(place, Click::Item(index));
        if rest.width > 20 && *item != Item::File {
            painter.write(rest, &[styled(format!(" {title}"), theme.faint)]);
        }
    }
    if first + usize::from(inside.height) < lines.len() {
        painter.legend(area, &[(styled("↓", theme.accent.bold()), "more")]);
    }
}

#[derive(PartialEq)]
enum Line {
    Heading(&'static str),
    Entry(usize),
}

/// The whole race, before it is run.
fn outlook(painter: &mut Painter<'_>, mut area: Rect, preview: &Preview) {
    let problem = &preview.loaded.problem;
    painter.write(
        take_top(&mut area, 1),
        &[
            plain(&preview.loaded.recipe.name).bold(),
            styled(format!(" · {}", labels::shape(problem)), painter.theme.faint),
        ],
    );
    if area.height >= 9 {
        let key = "k* rounds in all, k₀ of them along the ray";
        painter.write(take_bottom(&mut area, 1), &[styled(key, painter.theme.faint)]);
        let axes = format!(
            "↑ {}   → {}",
            Quantity::Gap.plotted(problem).title.to_lowercase(),
            preview.loaded.heading.against.name()
        );
        painter.write(take_top(&mut area, 1), &[styled(axes, painter.theme.faint)]);
    }
    let results = take_bottom(&mut area, preview.runs.len());
    let names = labels::runs(preview.runs.iter().map(|run| &run.outcome.plan), problem);
    let width = names.iter().map(String::len).max().unwrap_or(0);
    for (slot, run) in preview.runs.iter().enumerate() {
        let rest = painter.write(
            line_of(results, slot),
            &[painter.tag(slot), styled(format!(" {:width$}  ", names[slot]), painter.theme.run(slot))],
        );
        painter.write(rest, &[plain(narrative::outcome(&run.outcome))]);
    }
    let traces: Vec<Trace<'_>> =
        preview.runs.iter().enumerate().rev().map(|(slot, run)| Trace::whole(painter, run, Some(slot))).collect();
    if area.height >= 4 {
        let spent = preview.runs.iter().map(|run| run.outcome.record.bits).collect();
        let timeline = Timeline { measure: preview.loaded.heading.against, spent, ..Timeline::default() };
        match Quantity::Gap.plotted(problem).bound {
            Some(sense) => bounds::climb(painter, area, &traces, sense, &timeline),
            None => curves::on_a_log_scale(painter, area, &traces, preview.tolerance, &timeline),
        }
    }
}
