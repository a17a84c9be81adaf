//! Colours. The foreground and background stay the terminal's own, and no meaning rests on colour alone.

use ratatui::style::{Color, Style};
use ratatui::text::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Palette {
    /// Middle tones that read on any background
    Auto,
    /// Brighter, for a dark background
    Dark,
    /// Deeper, for a light background or a projector
    Light,
    /// The terminal's own 16 colours
    Basic,
    /// No colours
    Mono,
}

/// Viridis, from cheap to dear. It darkens steadily, so it also reads without colour vision.
const HEAT: [u8; 8] = [226, 184, 113, 72, 30, 24, 60, 54];

#[derive(Debug, Clone, Copy)]
pub struct Theme {
    pub ascii: bool,
    palette: Palette,
    pub faint: Style,
    /// Frames and level sets, which should recede further than faint text.
    pub rule: Style,
    pub accent: Style,
    /// The FGOR region, and whatever went well.
    pub good: Style,
    pub warning: Style,
    pub bad: Style,
    runs: [Style; 8],
}

impl Theme {
    /// Goes by the environment where the user has not chosen.
    pub fn new(chosen: Option<Palette>, ascii: bool) -> Self {
        let variable = |name: &str| std::env::var(name).unwrap_or_default();
        let has_many_colours = cfg!(windows)
            || !variable("COLORTERM").is_empty()
            || ["256", "direct", "kitty", "alacritty"].iter().any(|hint| variable("TERM").contains(hint));
        let palette = match chosen {
            None if !variable("NO_COLOR").is_empty() => Palette::Mono,
            None | Some(Palette::Auto) if !has_many_colours => Palette::Basic,
            chosen => chosen.unwrap_or(Palette::Auto),
        };
        Self::of(palette, ascii)
    }

    pub fn of(palette: Palette, ascii: bool) -> Self {
        let style =
            |index: u8| if palette == Palette::Mono { Style::new() } else { Style::new().fg(Color::Indexed(index)) };
        // Blue and orange come first: every kind of colour blindness tells them apart.
        let ([faint, rule, accent, good, warning, bad], runs) = match palette {
            Palette::Auto | Palette::Mono => ([244, 243, 32, 35, 172, 167], [32, 166, 134, 37, 136, 168, 64, 103]),
            Palette::Dark => ([247, 240, 75, 78, 221, 203], [75, 215, 177, 80, 185, 211, 149, 146]),
            Palette::Light => ([241, 248, 25, 28, 130, 160], [25, 166, 91, 30, 94, 162, 64, 60]),
            Palette::Basic => ([8, 8, 6, 2, 5, 1], [6, 5, 1, 4, 3, 2, 13, 12]),
        };
        let [faint, rule, accent, good, warning, bad] = [faint, rule, accent, good, warning, bad].map(style);
        Self { ascii, palette, faint, rule, accent, good, warning, bad, runs: runs.map(style) }
    }

    pub fn has_colours(&self) -> bool {
        self.palette != Palette::Mono
    }

    pub fn run(&self, slot: usize) -> Style {
        self.runs[slot % self.runs.len()]
    }

    /// The cell of a heat map with these two halves, each from 0 for the cheapest to 1 for the dearest.
    pub fn heat(&self, upper: Option<f64>, lower: Option<f64>) -> Option<Span<'static>> {
        let step = |share: f64, count: usize| ((share * count as f64) as usize).min(count - 1);
        if self.ascii || matches!(self.palette, Palette::Basic | Palette::Mono) {
            return Some(Span::styled(["█", "▓", "▒", "░"][step(upper.or(lower)?, 4)], self.accent));
        }
        let ink = |colour| Style::new().fg(colour);
        Some(match [upper, lower].map(|half| half.map(|share| Color::Indexed(HEAT[step(share, HEAT.len())]))) {
            [Some(upper), Some(lower)] => Span::styled("▀", ink(upper).bg(lower)),
            [Some(upper), None] => Span::styled("▀", ink(upper)),
            [None, lower] => Span::styled("▄", ink(lower?)),
        })
    }
}
