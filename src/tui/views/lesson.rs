//! A lesson's box, with its question, and what a student is given to answer it.

use ratatui::layout::Rect;
use ratatui::style::{Style, Stylize};

use super::chrome;
use crate::lab::lesson::Step;
use crate::report::quiz::Quiz;
use crate::tui::draw::painter::{Painter, padded, plain, styled, take_bottom, take_top};
use crate::tui::state::Notice;
use crate::tui::state::class::Class;

/// Cuts its box off the bottom of the area.
pub fn draw(painter: &mut Painter<'_>, area: &mut Rect, class: &Class, notice: Option<&Notice>) {
    let (theme, width) = (painter.theme, area.width.saturating_sub(4));
    let Step { title, text, .. } = &class.lesson.steps[class.step];
    let (below, style) = match (&class.quiz, &class.verdict) {
        (Some(quiz), None) => (quiz.with_its_choices(), theme.accent.bold()),
        (_, Some(verdict)) => (verdict.text.clone(), if verdict.is_right { theme.good } else { theme.warning }),
        (None, None) => (String::new(), Style::new()),
    };
    let is_asking = class.open_question().is_some();
    let below_rows = painter.lines(&below, width).len() + usize::from(is_asking);
    let rows = painter.lines(text, width).len().max(1) + below_rows;
    let panel = take_bottom(area, (rows + 2).min(usize::from(area.height * 2 / 3)));
    let mut inside =
        padded(painter.panel(panel, &format!("{} of {}: {title}", class.step + 1, class.lesson.steps.len())), 1);
    let mut foot = take_bottom(&mut inside, below_rows);
    if is_asking {
        let line = take_bottom(&mut foot, 1);
        let complaint = notice.map_or("", |notice| &notice.text);
        painter.write(
            line,
            &[
                styled("› ", theme.accent.bold()),
                plain(&class.typed).bold(),
                plain(" ").reversed(),
                styled(format!("  {complaint}"), theme.bad),
            ],
        );
    }
    painter.paragraph(&mut foot, &below, style);
    chrome::sentence(painter, inside, text, if is_asking { None } else { notice });
}

/// It takes the place of the view, which would give the answer away.
pub fn given(painter: &mut Painter<'_>, area: Rect, quiz: &Quiz) {
    let mut inside = padded(painter.panel(area, "What you know"), 1);
    take_top(&mut inside, usize::from(area.height > 12));
    for line in &quiz.given {
        painter.paragraph(&mut inside, line, Style::new());
    }
}
