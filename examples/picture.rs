//! Remakes the pictures in `assets/`: `cargo run --release --example picture`.
//!
//! It starts itself as the dashboard in a pseudo-terminal, presses keys, and draws the screens as an SVG that moves.

use std::collections::BTreeMap;
use std::error::Error;
use std::ops::Range;
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use svg::node::element::{Animate, Group, Path, Rectangle, Text};
use svg::{Document, Node};
use vt100::{Cell, Color, Screen};

const CELL_WIDTH: u16 = 9;
const CELL_HEIGHT: u16 = 18;
const MARGIN: u16 = 12;
const INK: &str = "#dcdfe4";
const PAPER: &str = "#14161a";
const FRAME_SECONDS: f64 = 0.3;

/// The last frame stays for this many frames more.
const PAUSE: usize = 10;

/// A screen is whole once the program has written nothing for this long.
const QUIET: Duration = Duration::from_millis(500);

struct Picture {
    name: &'static str,
    arguments: &'static str,
    /// What is pressed before each frame, and for how many frames.
    script: &'static [(&'static str, usize)],
    columns: u16,
    rows: u16,
}

const PICTURES: [Picture; 2] = [
    Picture {
        name: "live",
        arguments: "quad-4x10 -m fgor+harmonic -m sphere+adgd",
        // The walk, a pause at its exit, a rule that crawls, and the menu that switches it.
        script: &[("nnn", 7), ("", 3), ("nnn", 6), ("r", 2), ("jj", 2), ("", 1), ("\r", 3), ("nnnn", 14)],
        columns: 112,
        rows: 28,
    },
    Picture { name: "geometry", arguments: "kink", script: &[("nn3", 1)], columns: 112, rows: 30 },
];

fn main() -> Result<ExitCode, Box<dyn Error>> {
    if std::env::args().len() > 1 {
        return Ok(fgor::program());
    }
    for picture in PICTURES {
        let path = format!("{}/assets/{}.svg", env!("CARGO_MANIFEST_DIR"), picture.name);
        svg::save(path, &draw(&picture, &capture(&picture)?))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn capture(picture: &Picture) -> Result<Vec<Screen>, Box<dyn Error>> {
    let pair =
        native_pty_system().openpty(PtySize { rows: picture.rows, cols: picture.columns, ..PtySize::default() })?;
    let mut command = CommandBuilder::new(std::env::current_exe()?);
    command.args(picture.arguments.split(' ').chain(["--paused", "--theme", "dark"]));
    command.env("TERM", "xterm-256color");
    command.env("LC_ALL", "C.UTF-8");
    let mut child = pair.slave.spawn_command(command)?;
    let mut source = pair.master.try_clone_reader()?;
    let (sender, output) = mpsc::channel();
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = source.read(&mut buffer) {
            _ = sender.send(buffer[..count].to_vec());
        }
    });
    let mut emulator = vt100::Parser::new(picture.rows.try_into()?, picture.columns.try_into()?, 0);
    let mut settle = || {
        while let Ok(bytes) = output.recv_timeout(QUIET) {
            emulator.process(&bytes);
        }
        emulator.screen().clone()
    };
    settle();
    let mut keyboard = pair.master.take_writer()?;
    let mut frames = Vec::new();
    for keys in picture.script.iter().flat_map(|(keys, frames)| std::iter::repeat_n(keys, *frames)) {
        keyboard.write_all(keys.as_bytes())?;
        frames.push(settle());
    }
    child.kill()?;
    Ok(frames)
}

/// A cell is drawn once for all the frames in a row that leave it as it is.
fn draw(picture: &Picture, frames: &[Screen]) -> Document {
    let mut layers: BTreeMap<[usize; 2], Layer> = BTreeMap::new();
    for row in 0..picture.rows {
        for column in 0..picture.columns {
            let history: Vec<&Cell> = frames.iter().filter_map(|frame| frame.cell(row, column)).collect();
            let mut first = 0;
            for alike in history.chunk_by(|one, next| one == next) {
                let layer = layers.entry([first, first + alike.len()]).or_default();
                layer.add(alike[0], MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT);
                first += alike.len();
            }
        }
    }
    let width = picture.columns * CELL_WIDTH + 2 * MARGIN;
    let height = picture.rows * CELL_HEIGHT + 2 * MARGIN;
    let mut document = Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("font-family", "'DejaVu Sans Mono', Menlo, Consolas, monospace")
        .set("font-size", 15)
        .set("text-anchor", "middle")
        .add(Rectangle::new().set("width", width).set("height", height).set("rx", 8).set("fill", PAPER));
    for ([first, end], layer) in layers {
        if !layer.shapes.is_empty() || !layer.letters.is_empty() {
            document.append(shown_during(layer.into_group(), first..end, frames.len()));
        }
    }
    document
}

/// A viewer that cannot animate shows the last frame.
fn shown_during(group: Group, shown: Range<usize>, count: usize) -> Group {
    if shown.len() == count {
        return group;
    }
    let length = (count + PAUSE) as f64;
    let at_last = if shown.end == count { "visible" } else { "hidden" };
    let change = Animate::new()
        .set("attributeName", "visibility")
        .set("calcMode", "discrete")
        .set("values", format!("hidden;visible;{at_last}"))
        .set("keyTimes", format!("0;{:.3};{:.3}", shown.start as f64 / length, shown.end as f64 / length))
        .set("dur", format!("{:.1}s", length * FRAME_SECONDS))
        .set("repeatCount", "indefinite");
    group.set("visibility", at_last).add(change)
}

/// Cells that come and go together. What looks alike shares one element, which keeps the file small.
#[derive(Default)]
struct Layer {
    shapes: BTreeMap<Pen, String>,
    letters: BTreeMap<Lettering, Vec<Letter>>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pen {
    nib: Nib,
    ink: String,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Nib {
    Fill,
    Thin,
    Thick,
    Dots,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Lettering {
    top: u16,
    ink: String,
    is_bold: bool,
}

struct Letter {
    left: u16,
    symbol: char,
}

impl Layer {
    /// Lines and braille are drawn as shapes, since they only join up in a font of just the cell's size.
    fn add(&mut self, cell: &Cell, left: u16, top: u16) {
        let mut ink = colour(cell.fgcolor());
        if cell.inverse() {
            let block = format!("M{left} {top}h{CELL_WIDTH}v{CELL_HEIGHT}h-{CELL_WIDTH}z");
            self.trace(Nib::Fill, std::mem::replace(&mut ink, PAPER.into()), &block);
        }
        let Some(symbol) = cell.contents().chars().next().filter(|symbol| *symbol != ' ') else { return };
        if let Some(dots) = u32::from(symbol).checked_sub(0x2800).filter(|dots| *dots < 256) {
            for (bit, [across, down]) in DOTS.into_iter().enumerate() {
                if dots >> bit & 1 == 1 {
                    let dot = format!("M{} {}h0", f64::from(left + 2) + across, f64::from(top + 2) + down);
                    self.trace(Nib::Dots, ink.clone(), &dot);
                }
            }
        } else if let Some((_, line)) = LINES.iter().find(|(own, _)| *own == symbol) {
            let nib = if "━┫".contains(symbol) { Nib::Thick } else { Nib::Thin };
            self.trace(nib, ink, &format!("M{left} {top}{line}"));
        } else {
            let lettering = Lettering { top, ink, is_bold: cell.bold() };
            self.letters.entry(lettering).or_default().push(Letter { left, symbol });
        }
    }

    fn trace(&mut self, nib: Nib, ink: String, path: &str) {
        self.shapes.entry(Pen { nib, ink }).or_default().push_str(path);
    }

    fn into_group(self) -> Group {
        let mut group = Group::new().set("fill", "none");
        for (Pen { nib, ink }, path) in self.shapes {
            let path = Path::new().set("d", path);
            group.append(match nib {
                Nib::Fill => path.set("fill", ink),
                Nib::Thin => path.set("stroke", ink),
                Nib::Thick => path.set("stroke", ink).set("stroke-width", 2.5),
                Nib::Dots => path.set("stroke", ink).set("stroke-width", 3).set("stroke-linecap", "round"),
            });
        }
        for (Lettering { top, ink, is_bold }, letters) in self.letters {
            let middles: Vec<f64> =
                letters.iter().map(|letter| f64::from(letter.left) + f64::from(CELL_WIDTH) / 2.0).collect();
            let symbols: String = letters.iter().map(|letter| letter.symbol).collect();
            let text = Text::new(symbols).set("x", middles).set("y", top + 14).set("fill", ink);
            group.append(if is_bold { text.set("font-weight", "bold") } else { text });
        }
        group
    }
}

/// The places of a braille cell's dots, in the order of its bits.
const DOTS: [[f64; 2]; 8] =
    [[0.0, 0.0], [0.0, 4.5], [0.0, 9.0], [4.5, 0.0], [4.5, 4.5], [4.5, 9.0], [0.0, 13.5], [4.5, 13.5]];

#[rustfmt::skip]
const LINES: [(char, &str); 14] = [
    ('─', "m0 9h9"), ('━', "m0 9h9"), ('╌', "m2 9h5"), ('│', "m4.5 0v18"), ('┆', "m4.5 2v5m0 4v5"),
    ('├', "m4.5 0v18m0-9h4.5"), ('┤', "m4.5 0v18m0-9h-4.5"), ('┫', "m4.5 2v14m0-7h-4.5"), ('┬', "m0 9h9m-4.5 0v6"),
    ('└', "m4.5 0v9h4.5"), ('╭', "m9 9q-4.5 0-4.5 9"), ('╮', "m0 9q4.5 0 4.5 9"), ('╰', "m9 9q-4.5 0-4.5-9"),
    ('╯', "m0 9q4.5 0 4.5-9"),
];

/// xterm's colour cube and greys, which are all that the dark theme uses.
fn colour(colour: Color) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        Color::Idx(grey @ 232..) => [8 + 10 * (grey - 232); 3],
        Color::Idx(index @ 16..) => [36, 6, 1].map(|unit| level((index - 16) / unit % 6)),
        _ => return INK.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}
