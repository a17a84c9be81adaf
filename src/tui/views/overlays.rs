//! Menus, prompts and pages, in a box over the view.

use ratatui::layout::{Position, Rect, Size};
use ratatui::style::{Style, Stylize};
use ratatui::text::Span;

use crate::tui::draw::list::GroupedList;
use crate::tui::draw::painter::{Painter, line_of, padded, plain, styled, take_bottom, take_top};
use crate::tui::draw::theme::{Palette, Theme};
use crate::tui::pointer::Click;
use crate::tui::state::overlay::{Block, Menu, Overlay, Page, Prompt, Term};

const MENU_WIDTH: u16 = 76;
const PAGE_WIDTH: u16 = 100;

fn centred(area: Rect, width: u16, rows: usize) -> Rect {
    let (width, height) = (width.min(area.width), (rows + 2).min(area.height.into()) as u16);
    Rect { x: area.x + (area.width - width) / 2, y: area.y + (area.height - height) / 2, width, height }
}

pub fn draw(painter: &mut Painter<'_>, area: Rect, overlay: &Overlay) {
    painter.fade(area);
    match overlay {
        Overlay::Menu(menu) => draw_menu(painter, area, menu),
        Overlay::Prompt(prompt) => draw_prompt(painter, area, prompt),
        Overlay::Page(page) => draw_page(painter, area, page),
    }
}

fn draw_menu(painter: &mut Painter<'_>, area: Rect, menu: &Menu) {
    let theme = painter.theme;
    let list = GroupedList::new(menu.items.iter().map(|item| item.group));
    let width = menu.items.iter().map(|item| item.label.len()).max().unwrap_or(0);
    let widest_aside = menu.items.iter().map(|item| painter.width(&[plain(&item.aside)])).max().unwrap_or(0);
    let panel = centred(area, MENU_WIDTH.max((width + widest_aside + 8) as u16), list.height() + 5);
    let mut inside = painter.panel(panel, &menu.title);
    let mut foot = take_bottom(&mut inside, 5);
    painter.divider(&mut foot, "");
    let (mut foot, chosen) = (padded(foot, 1), &menu.items[menu.cursor]);
    // What its line has no room for, as a formula spelled in ASCII, stands here whole.
    if painter.width(&[plain(&chosen.aside)]) + width + 5 > inside.width.into() {
        painter.paragraph(&mut foot, &chosen.aside, theme.accent);
    }
    painter.paragraph(&mut foot, chosen.formula, theme.accent);
    painter.paragraph(&mut foot, &chosen.detail, Style::new());
    for (index, line) in list.lay_out(painter, inside, menu.cursor) {
        let item = &menu.items[index];
        let label = if index == menu.cursor {
            styled(format!(" ▸ {:width$} ", item.label), theme.accent.bold().reversed())
        } else {
            plain(format!("   {:width$} ", item.label))
        };
        painter.on_click(line, Click::Item(index));
        painter.write(line, &[label, styled(format!(" {}", item.aside), theme.faint)]);
    }
}

fn draw_prompt(painter: &mut Painter<'_>, area: Rect, prompt: &Prompt) {
    let theme = painter.theme;
    let mut inside =
        padded(painter.panel(centred(area, MENU_WIDTH, if prompt.names_a_file() { 7 } else { 4 }), &prompt.title()), 1);
    let hidden = prompt.text.chars().count().saturating_sub(usize::from(inside.width).saturating_sub(4));
    let shown: String = prompt.text.chars().skip(hidden).collect();
    painter.write(
        take_top(&mut inside, 2),
        &[
            styled(if hidden > 0 { "… " } else { "› " }, theme.accent.bold()),
            plain(shown).bold(),
            plain(" ").reversed(),
        ],
    );
    match &prompt.complaint {
        Some(complaint) => painter.paragraph(&mut inside, complaint, theme.bad.bold()),
        None => painter.paragraph(&mut inside, prompt.advice(), theme.faint),
    }
    painter.paragraph(&mut inside, &prompt.matches[..prompt.matches.len().min(100)].join("   "), theme.accent);
}

fn draw_page(painter: &mut Painter<'_>, area: Rect, page: &Page) {
    let lines = page_lines(painter, page, area.width);
    let panel = centred(area, PAGE_WIDTH, lines.len());
    let inside = padded(painter.panel(panel, &page.title), 1);
    let hidden = lines.len().saturating_sub(inside.height.into());
    for (row, line) in lines.iter().skip(page.scroll.min(hidden)).take(inside.height.into()).enumerate() {
        painter.write(line_of(inside, row), line);
    }
    if page.scroll < hidden {
        painter.legend(panel, &[(styled("↓", painter.theme.accent.bold()), "more")]);
    }
}

/// ASCII spells symbols out, so its pages are the longer ones.
pub fn page_scroll_limit(page: &Page, screen: Size) -> usize {
    let theme = Theme::of(Palette::Mono, true);
    let painter = Painter::new(Rect::from((Position::ORIGIN, Size::ZERO)), &theme);
    page_lines(&painter, page, screen.width).len().saturating_sub(usize::from(screen.height).saturating_sub(3))
}

fn page_lines(painter: &Painter<'_>, page: &Page, screen_width: u16) -> Vec<Vec<Span<'static>>> {
    let width = PAGE_WIDTH.min(screen_width).saturating_sub(4);
    let mut lines = Vec::new();
    for block in &page.blocks {
        match block {
            Block::Heading(heading) => {
                lines.extend((!lines.is_empty()).then(Vec::new));
                lines.push(vec![plain(heading).bold()]);
            }
            Block::Text(text) => lines.extend(painter.lines(text, width).into_iter().map(|line| vec![plain(line)])),
            Block::Terms(terms) => lines.extend(term_lines(painter, terms, width)),
        }
    }
    lines
}

fn term_lines(painter: &Painter<'_>, terms: &[Term], width: u16) -> Vec<Vec<Span<'static>>> {
    let widest =
        |of: fn(&Term) -> &String| terms.iter().map(|term| painter.width(&[plain(of(term))])).max().unwrap_or(0);
    let (names, meanings) = (widest(|term| &term.name) + 1, widest(|term| &term.meaning) + 2);
    let filled =
        |text: &str, width: usize| format!("{text}{}", " ".repeat(width.saturating_sub(painter.width(&[plain(text)]))));
    let name = |name: &str| styled(filled(name, names), painter.theme.accent.bold());
    if 2 * (names + meanings) <= usize::from(width) + 1 {
        let half = terms.len().div_ceil(2);
        let pair = |row: usize| {
            terms
                .iter()
                .skip(row)
                .step_by(half)
                .flat_map(|term| [name(&term.name), plain(filled(&term.meaning, meanings))])
                .collect()
        };
        return (0..half).map(pair).collect();
    }
    let wrapped = |term: &Term| {
        let lines = painter.lines(&term.meaning, width.saturating_sub(names as u16)).into_iter().enumerate();
        lines.map(|(index, line)| vec![name(if index == 0 { &term.name } else { "" }), plain(line)]).collect::<Vec<_>>()
    };
    terms.iter().flat_map(wrapped).collect()
}
