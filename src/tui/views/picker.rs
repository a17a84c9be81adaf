//! The picker: the problems, and what the one under the cursor is about.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::curves::{self, Timeline, Trace};
use super::{bounds, chrome};
use crate::base::number::{bits_in_words, counted};
use crate::lab::observable::Quantity;
use crate::report::labels;
use crate::run::snapshot::Snapshot;
use crate::server::rule::RuleInfo;
use crate::server::rules;
use crate::tui::draw::list::GroupedList;
use crate::tui::draw::painter::{Painter, line_of, padded, plain, styled, take_bottom, take_left, take_top};
use crate::tui::keymap::Action;
use crate::tui::pointer::Click;
use crate::tui::state::picker::{Item, Listed, Picker};
use crate::tui::state::preview::Preview;

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, picker: &Picker) {
    let rest = chrome::brand(painter, take_top(&mut area, 1));
    painter.write(rest, &[plain("Dual decomposition, one step at a time").bold()]);
    let rows = if area.height >= 16 { 4 } else { 1 };
    choice_of_rule(painter, take_bottom(&mut area, rows), picker);
    let width = match area.width {
        ..66 => area.width,
        66..130 => 36,
        _ if picker.is_folded() => 40,
        _ => 72,
    };
    list(painter, take_left(&mut area, width.into()), picker);
    let Listed { title, plain_title, description, .. } = picker.chosen();
    let mut words = padded(painter.panel(area, plain_title.unwrap_or(title)), 1);
    painter.paragraph(&mut words, description, Style::new());
    take_top(&mut words, 1);
    match &picker.preview {
        Some(Ok(preview)) => outlook(painter, words, preview),
        Some(Err(error)) => painter.paragraph(&mut words, &error.to_string(), painter.theme.warning),
        None => {}
    }
}

/// The rules side by side, with the chosen one marked and explained.
fn choice_of_rule(painter: &mut Painter<'_>, mut area: Rect, picker: &Picker) {
    let theme = painter.theme;
    if area.height > 1 {
        let inside = painter.panel(area, "Stepsize rule");
        painter.caption(area, "Stepsize rule", &["← → choose it, and r explains them all"]);
        area = padded(inside, 1);
    }
    let choices: Vec<Option<&RuleInfo>> = [None].into_iter().chain(rules::by_group().into_iter().map(Some)).collect();
    let chosen = choices.iter().position(|choice| *choice == picker.rule).unwrap_or(0);
    let mut row = painter.write(take_top(&mut area, 1), &[styled("‹", theme.accent.bold())]);
    row = painter.write_right(row, &[styled(" ›", theme.accent.bold())]);
    let before = usize::from(row.width / 26);
    for (place, choice) in choices.iter().enumerate().skip(chosen.saturating_sub(before)) {
        let name = choice.map_or("its own", |rule| rule.name);
        let word = if place == chosen {
            styled(format!(" ▸ {name} "), theme.accent.bold().reversed())
        } else {
            plain(format!(" {name} "))
        };
        if word.width() > row.width.into() {
            break;
        }
        row = painter.write_button(row, &[word], Click::Act(Action::Sideways(place as isize - chosen as isize)));
    }
    let gist = match picker.rule {
        _ if matches!(picker.chosen().item, Item::Lesson(_)) => "A lesson chooses its own rules.",
        Some(rule) => rule.gist,
        None => "The rules that the problem comes with.",
    };
    painter.write(area, &[styled(gist, theme.faint)]);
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
    if picker.is_folded() && usize::from(inside.height) >= 2 * listed.len() - 2 {
        for (index, entry) in listed.iter().enumerate() {
            let place = take_top(&mut inside, if entry.plain_title.is_some() { 2 } else { 1 });
            painter.write(place, &[name(entry.plain_title.unwrap_or(entry.label), index == picker.cursor)]);
            painter.write(line_of(place, 1), &[styled(format!("     {}", entry.label), theme.faint)]);
            painter.on_click(place, Click::Item(index));
        }
        return;
    }
    let list = GroupedList::new(listed.iter().map(|entry| if picker.is_folded() { "" } else { entry.group }));
    for (index, place) in list.lay_out(painter, inside, picker.cursor) {
        let entry = listed[index];
        let rest = painter.write(place, &[name(entry.label, index == picker.cursor)]);
        if !matches!(entry.item, Item::More | Item::File) {
            painter.write(rest, &[styled(&entry.title, theme.faint)]);
        }
        painter.on_click(place, Click::Item(index));
    }
}

fn name(words: &str, is_chosen: bool) -> Span<'static> {
    if is_chosen { plain(format!(" ▸ {words} ")).bold().reversed() } else { plain(format!("   {words} ")) }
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
    if area.height >= 7 {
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
        let Snapshot { record, status, .. } = &run.outcome;
        let rounds = counted(record.iteration as usize, "round");
        let words = if run.outcome.converged() {
            format!("{rounds}, {}", bits_in_words(record.bits))
        } else {
            format!("{} after {rounds}", status.name())
        };
        painter.write(rest, &[plain(words)]);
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
