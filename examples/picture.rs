//! Remakes the pictures in `assets/`: `cargo run --release --example picture`.
//!
//! It starts itself as the dashboard in a pseudo-terminal, presses keys, and draws the screen as SVG.

use std::error::Error;
use std::process::ExitCode;
use std::sync::mpsc;
use std::time::Duration;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use svg::node::element::{Group, Path, Rectangle, Text};
use svg::{Document, Node};
use vt100::{Cell, Color, Screen};

const CELL_WIDTH: f64 = 9.0;
const CELL_HEIGHT: f64 = 18.0;
const MARGIN: f64 = 12.0;
const INK: &str = "#dcdfe4";
const PAPER: &str = "#14161a";

struct Picture {
    name: &'static str,
    arguments: &'static str,
    steps: usize,
    view: char,
    columns: u16,
    rows: u16,
}

const PICTURES: [Picture; 2] = [
    Picture {
        name: "live",
        arguments: "quad-4x10 -m fgor+adgd -m sphere+adgd",
        steps: 58,
        view: '1',
        columns: 112,
        rows: 28,
    },
    Picture { name: "geometry", arguments: "kink", steps: 2, view: '3', columns: 112, rows: 30 },
];

fn main() -> Result<ExitCode, Box<dyn Error>> {
    if std::env::args().len() > 1 {
        return Ok(fgor::program());
    }
    for picture in PICTURES {
        svg::save(format!("{}/assets/{}.svg", env!("CARGO_MANIFEST_DIR"), picture.name), &draw(&capture(&picture)?))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn capture(picture: &Picture) -> Result<Screen, Box<dyn Error>> {
    let pair =
        native_pty_system().openpty(PtySize { rows: picture.rows, cols: picture.columns, ..PtySize::default() })?;
    let mut command = CommandBuilder::new(std::env::current_exe()?);
    command.args(picture.arguments.split(' ').chain(["--paused", "--theme", "dark"]));
    command.env("TERM", "xterm-256color");
    command.env("LC_ALL", "C.UTF-8");
    let mut child = pair.slave.spawn_command(command)?;
    let (mut source, mut keys, (sender, output)) =
        (pair.master.try_clone_reader()?, pair.master.take_writer()?, mpsc::channel());
    std::thread::spawn(move || {
        let mut buffer = [0; 4096];
        while let Ok(count @ 1..) = source.read(&mut buffer) {
            _ = sender.send(buffer[..count].to_vec());
        }
    });
    let mut emulator = vt100::Parser::new(picture.rows.try_into()?, picture.columns.try_into()?, 0);
    for typed in [String::new(), format!("{}{}", "n".repeat(picture.steps), picture.view)] {
        keys.write_all(typed.as_bytes())?;
        while let Ok(bytes) = output.recv_timeout(Duration::from_secs(1)) {
            emulator.process(&bytes);
        }
    }
    child.kill()?;
    Ok(emulator.screen().clone())
}

fn draw(screen: &Screen) -> Document {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) =
        (f64::from(columns) * CELL_WIDTH + 2.0 * MARGIN, f64::from(rows) * CELL_HEIGHT + 2.0 * MARGIN);
    let mut cells = Group::new().set("text-anchor", "middle").set("font-size", 15);
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        let (x, y) = (MARGIN + f64::from(column) * CELL_WIDTH, MARGIN + f64::from(row) * CELL_HEIGHT);
        screen.cell(row, column).into_iter().for_each(|cell| draw_cell(&mut cells, cell, x, y));
    }
    Document::new()
        .set("viewBox", (0, 0, width, height))
        .set("width", width)
        .set("font-family", "'DejaVu Sans Mono', Menlo, Consolas, monospace")
        .add(Rectangle::new().set("width", width).set("height", height).set("rx", 8).set("fill", PAPER))
        .add(cells)
}

/// Lines and braille are drawn as shapes, since they only join up in a font of just the cell's size.
fn draw_cell(cells: &mut Group, cell: &Cell, x: f64, y: f64) {
    let mut ink = colour(cell.fgcolor());
    if cell.inverse() {
        let block = Rectangle::new().set("x", x).set("y", y).set("width", CELL_WIDTH + 0.5).set("height", CELL_HEIGHT);
        cells.append(block.set("fill", std::mem::replace(&mut ink, PAPER.into())));
    }
    let Some(symbol) = cell.contents().chars().next().filter(|symbol| *symbol != ' ') else { return };
    let stroke = |path: String| Path::new().set("d", path).set("fill", "none").set("stroke", ink.as_str());
    if let Some(dots) = u32::from(symbol).checked_sub(0x2800).filter(|dots| *dots < 256) {
        let places = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)].into_iter().enumerate();
        let path = places.filter(|(bit, _)| dots >> bit & 1 == 1).map(|(_, (across, down))| {
            format!("M{} {}h0", x + 2.25 + 4.5 * f64::from(across), y + 2.25 + 4.5 * f64::from(down))
        });
        cells.append(stroke(path.collect()).set("stroke-width", 3).set("stroke-linecap", "round"));
    } else if let Some((_, line)) = LINES.iter().find(|(own, _)| *own == symbol) {
        let width = if "━┫".contains(symbol) { 2.5 } else { 1.0 };
        cells.append(stroke(format!("M{x} {y}{line}")).set("stroke-width", width));
    } else {
        let text = Text::new(cell.contents()).set("x", x + CELL_WIDTH / 2.0).set("y", y + 14.0).set("fill", ink);
        cells.append(if cell.bold() { text.set("font-weight", "bold") } else { text });
    }
}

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
