//! What the runs have sent: the price of a round, each run's total, and what one saves against another.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};

use super::Sources;
use crate::base::number::{bits, bits_in_words, grouped, short};
use crate::lab::saving::{self, SEEDS, SameGap};
use crate::messages::exchange::Encoding;
use crate::server::ledger::{Round, RoundKind};
use crate::server::rule::Needs;
use crate::tui::draw::painter::{Painter, plain, scrolled_to, styled, take_right, take_top};

/// What a round of the focused run would cost if the agents sent their answers.
pub fn full_round(sources: Sources<'_>) -> u64 {
    let run = sources.focused;
    let values = matches!(run.method.rule.needs, Needs::DualValue | Needs::Optimum);
    let encoding = Encoding { answers: true, values, format: run.format, ..Encoding::default() };
    Round::exchange(RoundKind::Step, encoding, sources.problem.multiplier_count()).bits(&sources.problem.setup)
}

/// The first line is this round's price. The others are bars on one linear scale, each with its number.
pub fn draw(painter: &mut Painter<'_>, mut area: Rect, sources: Sources<'_>) {
    price(painter, take_top(&mut area, 1), sources);
    let runs = &sources.shown.runs;
    let room = usize::from(area.height);
    let first = scrolled_to(sources.viewpoint().focus, runs.len(), room);
    let whole = if room > runs.len() { sources.problem.outline.statement_bits } else { None };
    let longest = runs.iter().map(|run| run.record.bits).chain(whole).max().unwrap_or(0);
    for run in runs.iter().skip(first) {
        let rest = painter.write(take_top(&mut area, 1), &[painter.tag(run.slot), plain(" ")]);
        bar(painter, rest, run.record.bits, longest, painter.theme.run(run.slot));
    }
    if let Some(whole) = whole {
        let rest = painter.write(take_top(&mut area, 1), &[plain("  ")]);
        let mut rest = bar(painter, rest, whole, longest, painter.theme.faint);
        painter.write(take_top(&mut rest, 1), &[styled(" the whole problem", painter.theme.faint)]);
    }
}

fn price(painter: &mut Painter<'_>, row: Rect, sources: Sources<'_>) {
    let run = sources.focused;
    let setup = &sources.problem.setup;
    let cost = bits_in_words(run.next_round.bits(setup));
    let words = if run.next_round.kind == RoundKind::Walk {
        [styled(cost, painter.theme.good.bold()), plain(format!(", in place of {}", grouped(full_round(sources))))]
    } else if run.history.exit.is_some() && run.record.fgor_iterations > 1 {
        [plain(cost).bold(), plain(format!(", not {} as before", grouped(Round::WALK.bits(setup))))]
    } else {
        [plain(cost).bold(), plain(" a round")]
    };
    let lead = styled("This round: ", painter.theme.faint);
    let has_room = painter.width(&words) + lead.width() <= row.width.into() && run.status.is_none();
    let rest = if has_room { painter.write(row, &[lead]) } else { row };
    painter.write(rest, &words);
}

/// Returns the room between the bar and its number.
fn bar(painter: &mut Painter<'_>, mut row: Rect, sent: u64, longest: u64, style: Style) -> Rect {
    painter.write_right(take_right(&mut row, 10), &[plain(bits(sent))]);
    let length = (f64::from(row.width) * sent as f64 / longest.max(1) as f64).round() as usize;
    painter.write(row, &[styled(if length > 0 { "█".repeat(length) } else { "▏".into() }, style)])
}

/// Whether [`saving`] has something to say. Bounds, unlike gaps, have no common floor to compare at.
pub fn has_a_saving(sources: Sources<'_>) -> bool {
    sources.shown.runs.len() > 1 && !sources.problem.criterion.is_estimated()
}

/// "To reach a gap of 11, A sent 5.5 kbit and B 40 kbit."
pub fn saving(painter: &mut Painter<'_>, row: Rect, sources: Sources<'_>) {
    let Some(runs) = sources.dashboard.compared_runs() else { return };
    let tolerance = sources.dashboard.scene.settings.tolerance;
    let Some(same) = SameGap::of(runs.map(|run| &run.curve[..]), tolerance) else { return };
    let [first, second] = runs.map(|run| painter.tag(run.slot).content);
    let [first_bits, second_bits] = same.bits.map(bits_in_words);
    let gap = short(same.gap, 2);
    let amounts = match same.bits {
        [0, 0] => return,
        [_, 0] => format!("To reach a gap of {gap}, {first} sent {first_bits}; {second} started below that."),
        [0, _] => format!("To reach a gap of {gap}, {second} sent {second_bits}; {first} started below that."),
        _ => format!("To reach a gap of {gap}, {first} sent {first_bits} and {second} {second_bits}."),
    };
    let mut wordings = Vec::new();
    if runs.iter().all(|run| run.status.is_some()) && !same.bits.contains(&0) {
        let typical = match sources.dashboard.typical.as_ref().map(|typical| typical.bits) {
            Some([Some(first), Some(second)]) => format!(", and {} over {SEEDS} seeds", in_words(first / second)),
            _ if runs.iter().any(|run| saving::is_random(&run.plan)) => ", on this seed".into(),
            _ => String::new(),
        };
        let ratio = in_words(same.bits[0] as f64 / same.bits[1] as f64);
        let verdict = format!("{first} sent {ratio} bits than {second}{typical}.");
        wordings = vec![format!("{amounts} {verdict}"), format!("To a gap of {gap}, {verdict}"), verdict];
    }
    wordings.push(amounts);
    if let Some(words) = wordings.into_iter().map(plain).find(|words| words.width() <= row.width.into()) {
        painter.write(row, &[words]);
    }
}

/// The first run's bits against the second's.
fn in_words(ratio: f64) -> String {
    match ratio {
        ..0.1 => format!("{}× fewer", short(1.0 / ratio, 2)),
        ..=1.0 => format!("{:.0}% fewer", 100.0 * (1.0 - ratio)),
        ..10.0 => format!("{:.0}% more", 100.0 * (ratio - 1.0)),
        _ => format!("{}× more", short(ratio, 2)),
    }
}
