//! The editor: the fields beside the whole curve that they give.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};

use super::curves::{self, Timeline, Trace};
use super::narrative;
use crate::base::domain::Domain;
use crate::base::number::{grouped, short};
use crate::base::text::truncated;
use crate::diagnosis::advice;
use crate::lab::observable::Quantity;
use crate::server::bad_link;
use crate::server::rules::typed;
use crate::tui::draw::painter::{
    Painter, line_of, padded, plain, scrolled_to, styled, take_bottom, take_left, take_right, take_top,
};
use crate::tui::pointer::Click;
use crate::tui::state::dashboard::Dashboard;
use crate::tui::state::editor::{Editor, Field};
use crate::tui::state::preview::WholeRun;

pub fn draw(painter: &mut Painter<'_>, mut area: Rect, editor: &Editor, dashboard: &Dashboard) {
    let rows = usize::from(area.height / 4).clamp(1, 5);
    let foot = padded(take_bottom(&mut area, rows), 1);
    if editor.is_on_the_formula() {
        formula(painter, foot, editor);
    } else {
        remarks(painter, foot, editor);
    }
    let width = if area.width >= 60 { usize::from(area.width / 3).clamp(34, 44) } else { area.width.into() };
    fields(painter, take_right(&mut area, width), editor, dashboard);
    if !editor.loaded.problem.answers_here() {
        painter.paragraph(
            &mut padded(area, 1),
            "There is no preview, since the rows stay with the hosts.",
            painter.theme.faint,
        );
    }
    let Some(preview) = &editor.after else { return };
    let (before, slot) = (editor.before.as_ref().filter(|_| !editor.is_new_run), dashboard.focused().slot);
    let mut results = padded(take_bottom(&mut area, 2), 1);
    // A far longer old curve is cut short, or it would squeeze the new one against the axis.
    let reach = preview
        .runs
        .iter()
        .filter(|run| !run.is_growing)
        .map(|run| 3 * run.outcome.record.iteration.max(10))
        .max()
        .unwrap_or(u64::MAX);
    let cut = |run: &WholeRun, slot: Option<usize>| {
        let mut trace = Trace::whole(painter, run, slot);
        trace.points.retain(|point| point.iteration <= reach);
        trace
    };
    let others = editor.others.iter().zip(&editor.other_entries).map(|(run, entry)| cut(run, Some(entry.slot)));
    let traces: Vec<Trace<'_>> = before
        .map(|before| cut(before, None))
        .into_iter()
        .chain(others)
        .chain(preview.runs.iter().map(|run| cut(run, Some(slot))))
        .collect();
    let timeline = Timeline { measure: dashboard.scene.viewpoint.measure, ..Timeline::default() };
    curves::panel(painter, area, Quantity::Gap.plotted(&preview.loaded.problem), &traces, preview.tolerance, &timeline);
    for after in &preview.runs {
        let outcome = if after.is_growing {
            format!("so far k = {}…", grouped(after.outcome.record.iteration))
        } else {
            format!("now  {}", narrative::outcome(&after.outcome))
        };
        painter.write(take_top(&mut results, 1), &[styled(outcome, painter.theme.run(slot).bold())]);
    }
    if let Some(before) = before {
        painter.write(results, &[styled(format!("was  {}", narrative::outcome(&before.outcome)), painter.theme.faint)]);
    }
}

fn fields(painter: &mut Painter<'_>, area: Rect, editor: &Editor, dashboard: &Dashboard) {
    let theme = painter.theme;
    let mut inside = padded(painter.panel(area, &format!("Edit {}", editor.method.name())), 1);
    let scope = match editor.takes_over_here() {
        true if dashboard.is_rewound() => format!("branches at k = {}", grouped(editor.position)),
        true => format!("from k = {} on", grouped(editor.position)),
        false => "for the whole run".into(),
    };
    painter.legend(area, &[(plain(scope).bold(), ""), (styled("tab", theme.accent.bold()), "swaps")]);
    let starts = editor.method.start.parameters().len();
    let method = editor.fields.iter().filter(|field| matches!(field, Field::Formula | Field::Parameter(_))).count();
    let group = |index: usize| {
        if matches!(editor.fields[index], Field::Parameter(own) if bad_link::PARAMETERS.contains(own)) {
            "link"
        } else if index < starts {
            "start"
        } else if index < method {
            "rule"
        } else {
            "problem"
        }
    };
    let first = scrolled_to(editor.cursor, editor.fields.len(), inside.height.into());
    let has_gaps = usize::from(inside.height) >= editor.fields.len() + 3;
    for (index, &field) in editor.fields.iter().enumerate().skip(first) {
        let opens_group = index == first || group(index) != group(index - 1);
        take_top(&mut inside, usize::from(has_gaps && opens_group && index > 0));
        let mut row = take_top(&mut inside, 1);
        painter.on_click(row, Click::Item(index));
        painter.write(take_left(&mut row, 8), &[styled(if opens_group { group(index) } else { "" }, theme.faint)]);
        let style = if editor.is_changed(field) { theme.accent.bold() } else { Style::new() };
        let value = match (&editor.typed, index == editor.cursor) {
            _ if field == Field::Formula => {
                let short = truncated(editor.formula(), usize::from(row.width).saturating_sub(10), "…");
                styled(format!(" {short} "), if index == editor.cursor { style.reversed() } else { style })
            }

            (Some(typed), true) => {
                styled(format!(" {typed}▏"), if editor.complaint.is_some() { theme.bad } else { style }).reversed()
            }
            (None, true) => styled(format!("‹{}›", spelled(editor, field)), style).reversed(),
            _ => styled(format!("{} ", spelled(editor, field)), style),
        };
        let rest = painter.write_right(row, &[plain(" "), value]);
        painter.write(rest, &[styled(field.name(), if index == editor.cursor { style.bold() } else { style })]);
    }
}

fn spelled(editor: &Editor, field: Field) -> String {
    match field.range() {
        Domain::ScaleOrAuto if editor.value(field) == 0.0 => "auto".into(),
        Domain::Scale | Domain::ScaleOrZero | Domain::ScaleOrAuto => short(editor.value(field), 4),
        range => range.spell(editor.value(field)),
    }
}

/// What is wrong comes first, since it must never be cut off.
fn remarks(painter: &mut Painter<'_>, mut area: Rect, editor: &Editor) {
    let (theme, field, rule) = (painter.theme, editor.fields[editor.cursor], editor.method.rule);
    if let Some(complaint) = &editor.complaint {
        painter.paragraph(&mut area, &format!("× {complaint}"), theme.bad.bold());
    }
    for warning in advice::warnings(&editor.loaded.problem, &editor.method) {
        painter.paragraph(&mut area, &format!("! {warning}"), theme.warning);
    }
    painter.write(line_of(area, 0), &[plain(format!("{}: ", field.name())).bold(), plain(field.meaning())]);
    take_top(&mut area, 1);
    painter.paragraph(&mut area, &format!("{}: {}", rule.name, rule.formula), theme.faint);
}

/// The formula in full, a caret under any slip, and the names that it may use.
fn formula(painter: &mut Painter<'_>, mut area: Rect, editor: &Editor) {
    let (theme, text) = (painter.theme, editor.formula());
    let lead = styled("γ = ", theme.accent.bold());
    let room = usize::from(area.width).saturating_sub(painter.width(std::slice::from_ref(&lead)) + 2);
    let first = text.ceil_char_boundary(text.len().saturating_sub(room));
    let example = typed::formula_of(editor.method.rule)
        .filter(|_| text.is_empty())
        .map_or(String::new(), |example| format!(" type a formula, such as {example}"));
    painter.write(
        take_top(&mut area, 1),
        &[lead.clone(), plain(&text[first..]).bold(), plain(" ").reversed(), styled(example, theme.faint)],
    );
    let line = take_top(&mut area, 1);
    if let Some(complaint) = &editor.complaint {
        let before = editor.caret.and_then(|caret| text.get(first..caret)).unwrap_or_default();
        let indent = " ".repeat(painter.width(&[lead, plain(before)]));
        let mut rest = painter.write(line, &[styled(format!("{indent}^ "), theme.bad.bold())]);
        if painter.width(&[plain(complaint)]) > rest.width.into() {
            rest = take_top(&mut area, 1);
        }
        painter.write(rest, &[styled(complaint, theme.bad.bold())]);
    } else if let Some(warning) = advice::warnings(&editor.loaded.problem, &editor.method).first() {
        painter.write(line, &[styled(format!("! {warning}"), theme.warning)]);
    }
    painter.paragraph(&mut area, &Field::Formula.meaning(), theme.faint);
}
