//! The Compare view: every rule against every start.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use super::runs::status_word;
use crate::base::number::{compact, grouped, short};
use crate::base::text::truncated;
use crate::lab::compare::shared_parameters;
use crate::lab::scene::{Measure, Scene};
use crate::report::axis::Axis;
use crate::run::record::Status;
use crate::run::snapshot::Snapshot;
use crate::server::rule::RuleInfo;
use crate::tui::draw::painter::{Painter, line_of, padded, plain, scrolled_to, styled, take_left, take_top};
use crate::tui::draw::theme::Theme;
use crate::tui::pointer::Click;
use crate::tui::state::studies::Grid;

const TITLE: &str = "Every rule from every start";
const LEAST_CELL: usize = 12;

fn marked(name: &str, from_paper: bool) -> String {
    format!("{name}{}", if from_paper { "" } else { " †" })
}

pub fn draw(painter: &mut Painter<'_>, area: Rect, grid: &Grid, scene: &Scene) {
    let measure = scene.viewpoint.measure;
    let (theme, ranking) = (painter.theme, grid.ranking(measure));
    let mut inside = padded(painter.panel(area, TITLE), 1);
    let done = grid.outcomes.iter().flatten().count();
    let shared: Vec<&str> = shared_parameters(scene.focused_method()).iter().map(|parameter| parameter.name).collect();
    let letter = painter.tag(scene.entries[scene.viewpoint.focus].slot).content;
    let captions = if done < grid.plans.len() {
        vec![format!("{done} of {} done", grid.plans.len())]
    } else if !scene.family.is_empty() {
        vec![format!("median {} of {} instances", measure.name(), scene.family.len()), "medians".into()]
    } else if ranking.by_bound {
        vec![format!("{} to converge, or else the best bound", measure.name()), "or the best bound".into()]
    } else if shared.is_empty() {
        vec![format!("{}, on each rule's defaults", measure.name()), measure.name().into()]
    } else {
        vec![format!("{}, all with {letter}'s {}", measure.name(), shared.join(", ")), format!("all like {letter}")]
    };
    painter.caption(area, TITLE, &Vec::from_iter(captions.iter().map(String::as_str)));
    let rules: Vec<&RuleInfo> = grid.plans.iter().step_by(grid.columns()).map(|plan| plan.first.rule).collect();

    let longest = rules.iter().map(|rule| rule.name.chars().count() + 3).max().unwrap_or(0);
    let name_width = longest.min(usize::from(inside.width / 2)).max(11);
    let mut names = take_left(&mut inside, name_width);
    let (header_rows, starts) = (if inside.height > 12 { 2 } else { 1 }, grid.columns());
    let header = take_top(&mut inside, header_rows);
    take_top(&mut names, header_rows);
    let shown = (usize::from(inside.width) / LEAST_CELL).clamp(1, starts);
    let (width, pitch) = (
        (usize::from(inside.width) / shown).min(24),
        if usize::from(inside.height) >= 2 * rules.len() { 2 } else { 1 },
    );
    let first_rule = scrolled_to(grid.cursor / starts, rules.len(), usize::from(inside.height) / pitch);
    let row_of = |area: Rect, rule: usize| line_of(area, (rule - first_rule) * pitch + pitch - 1);
    for (rule, info) in rules.iter().enumerate().skip(first_rule) {
        painter.write(row_of(names, rule), &[plain(marked(info.name, info.is_from_paper())).bold()]);
    }
    let overall = ranking.winner(&grid.outcomes);
    let costs = || {
        grid.outcomes
            .iter()
            .flatten()
            .filter(|outcome| outcome.converged())
            .map(|outcome| measure.cost(&outcome.record))
    };
    let scale =
        Axis::log(costs().fold(f64::INFINITY, f64::min).min(f64::MAX) / 1.5, costs().reduce(f64::max).unwrap_or(1.0));
    for start in (scrolled_to(grid.cursor % starts, starts, shown)..starts).take(shown) {
        let column = take_left(&mut inside, width);
        let heading = Rect { y: header.y, height: header.height, ..column };
        painter.write(
            heading,
            &[
                plain(" "),
                plain(marked(grid.plans[start].first.start.name(), grid.plans[start].first.start.is_from_paper()))
                    .bold(),
            ],
        );
        if starts > 1
            && let Some(outcome) = grid.outcomes.iter().skip(start).step_by(starts).flatten().next()
        {
            painter.write(
                line_of(heading, 1),
                &[styled(format!(" k₀ = {}", grouped(outcome.record.fgor_iterations)), theme.faint)],
            );
        }
        for rule in first_rule..rules.len() {
            let index = rule * starts + start;
            let leads_row = ranking.winner(&grid.outcomes[rule * starts..][..starts]) == Some(start);
            let style = if leads_row { theme.good.bold() } else { Style::new() };
            let mut place = row_of(column, rule);
            painter.on_click(place, Click::Item(index));
            let mut words = words(grid.outcomes[index].as_ref(), measure, width >= 22, style, theme);
            words.push(if overall == Some(index) { styled("★", theme.good.bold()) } else { plain(" ") });
            let words: Vec<_> =
                words.into_iter().map(|span| if index == grid.cursor { span.reversed() } else { span }).collect();
            place = painter.write(place, &words);
            if let Some(outcome) = grid.outcomes[index].as_ref().filter(|outcome| outcome.converged()) {
                let bar =
                    bar(scale.share(measure.cost(&outcome.record)), usize::from(place.width).saturating_sub(1), theme);
                painter.write(place, &[bar]);
            }
        }
    }
    // The winner is named, since its row may be out of sight.
    let winner = overall.map_or(String::new(), |index| format!(": {}", truncated(&grid.plans[index].name(), 18, "…")));
    let has_converged = overall.and_then(|index| grid.outcomes[index].as_ref()).is_none_or(Snapshot::converged);
    let merit = if has_converged { format!("fewest {}", measure.name()) } else { "best bound".into() };
    let (fewest, in_row) = (merit + &winner, styled("bold", theme.good.bold()));
    let is_cut = (usize::from(names.height) / pitch) + first_rule < rules.len();
    let more = is_cut.then(|| (styled("↓", theme.warning.bold()), "more"));
    let entries = [
        (styled("★", theme.good.bold()), fewest.as_str()),
        (plain("†"), "not the paper's"),
        (in_row, "row's best"),
        (styled("■■■", theme.warning), "dearer, by log"),
    ];
    painter.legend(area, &Vec::from_iter(more.into_iter().chain(entries)));
}

/// Its colour and its length both go from the cheapest to the dearest.
fn bar(share: f64, room: usize, theme: &Theme) -> Span<'static> {
    let length = ((share * room as f64).ceil() as usize).min(room);
    let style = match share {
        ..0.33 => theme.good,
        0.33..0.66 => theme.accent,
        _ => theme.warning,
    };
    styled(format!("{}{}", "■".repeat(length), " ".repeat(room - length)), style)
}

fn words(
    outcome: Option<&Snapshot>,
    measure: Measure,
    is_wide: bool,
    style: Style,
    theme: &Theme,
) -> Vec<Span<'static>> {
    let Some(Snapshot { record, status, .. }) = outcome else { return vec![styled("·", theme.faint)] };
    match status {
        Status::Converged => {
            let (beside, unit) =
                if measure == Measure::Iterations { (Measure::Bits, "b") } else { (Measure::Iterations, " it") };
            let [first, second] = [measure, beside].map(|measure| measure.spell(measure.of(record)));
            let other = is_wide.then(|| styled(format!(" {:>8}", second + unit), theme.faint));
            [styled(format!("{first:>5}"), style)].into_iter().chain(other).collect()
        }
        Status::IterationLimit | Status::Stalled
            if let Some(bound) = outcome.filter(|run| run.is_estimated).and_then(Snapshot::believed_bound) =>
        {
            vec![styled(short(bound, 7), style)]
        }
        Status::IterationLimit => vec![styled(format!("k* > {}", compact(record.iteration as f64)), theme.faint)],
        status => vec![status_word(*status, theme)],
    }
}
