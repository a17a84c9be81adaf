//! The picker: the problems, and what the one under the cursor is about.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};

use super::gap::{self, Trace};
use super::{chrome, narrative};
use crate::lab::scene::Measure;
use crate::report::labels;
use crate::tui::draw::painter::{
    Painter, line_of, padded, plain, scrolled_to, styled, take_bottom, take_left, take_top,
};
use crate::tui::state::picker::{Item, Picker};
use crate::tui::state::preview::Preview;

const TOUR: &str = "Eight short steps on live runs, for someone who knows gradient descent and nothing else: prices and \
                    agents, the flat flank of the dual, the flags, the exit and the bits saved.";
const FILE: &str = "A table of your own (CSV, text or a workbook), whose rows are dealt out among agents that fit one linear \
                    model.\n\nOr a problem file: `fgor show PRESET` prints one to edit. Or a scene that you wrote with w.";

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, picker: &Picker) {
    let rest = chrome::brand(painter, take_top(&mut area, 1));
    painter.write(rest, &[plain("Dual decomposition, one step at a time").bold()]);
    let width = match area.width {
        ..56 => area.width,
        56..130 => 24,
        _ => 72,
    };
    list(painter, take_left(&mut area, width.into()), picker);
    let (title, description) = match picker.item() {
        Item::Tour => ("New here? Take the tour".into(), TOUR.into()),
        Item::File => ("Open a file".into(), FILE.into()),
        Item::Preset(preset) => (preset.heading().title, preset.heading().description),
    };
    let mut inside = painter.panel(area, &title);
    if picker.item() != Item::Tour {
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
    painter.paragraph(&mut words, &description, Style::new());
    take_top(&mut words, 1);
    match &picker.preview {
        Some(Ok(preview)) => outlook(painter, words, preview),
        Some(Err(error)) => painter.paragraph(&mut words, &error.to_string(), painter.theme.warning),
        None => {}
    }
}

fn list(painter: &mut Painter<'_>, area: Rect, picker: &Picker) {
    let (inside, items) = (painter.panel(area, "Problems"), Picker::items());
    let first = scrolled_to(picker.cursor, items.len(), inside.height.into());
    for (index, item) in items.iter().enumerate().skip(first).take(inside.height.into()) {
        let (name, style) = match item {
            Item::Tour => ("Take the tour", painter.theme.accent.bold()),
            Item::File => ("Open a file…", painter.theme.accent),
            Item::Preset(preset) => (preset.name, Style::new()),
        };
        let name = if index == picker.cursor {
            styled(format!(" ▸ {name:18} "), style.bold().reversed())
        } else {
            styled(format!("   {name:18} "), style)
        };
        let rest = painter.write(line_of(inside, index - first), &[name]);
        if let (Item::Preset(preset), true) = (item, rest.width > 20) {
            painter.write(rest, &[styled(format!(" {}", preset.heading().title), painter.theme.faint)]);
        }
    }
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
    let results = take_bottom(&mut area, preview.runs.len());
    for (slot, run) in preview.runs.iter().enumerate() {
        let rest = painter.write(
            line_of(results, slot),
            &[painter.tag(slot), styled(format!(" {:12} ", run.outcome.plan.name()), painter.theme.run(slot))],
        );
        painter.write(rest, &[plain(narrative::outcome(&run.outcome))]);
    }
    let traces: Vec<Trace<'_>> =
        preview.runs.iter().enumerate().rev().map(|(slot, run)| Trace::whole(run, Some(slot))).collect();
    if area.height >= 4 {
        gap::curves(painter, area, &traces, preview.tolerance, Measure::Iterations);
    }
}
