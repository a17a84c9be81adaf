//! The dashboard's real screens as SVG: one view for a slide, a picture that moves, or a page that replays a lesson.

mod layer;
pub mod page;

use std::collections::BTreeMap;
use std::ops::Range;

use layer::Layer;
pub use layer::Paper;
use ratatui::buffer::{Buffer, Cell};
use svg::Node;
use svg::node::element::{Animate, Group};

const FRAME_SECONDS: f64 = 0.3;

/// The last frame stays for this many frames more.
const PAUSE: usize = 10;

/// One frame stands still, and several play in a loop. A cell is drawn once for all the frames in a row that leave it as it is.
pub fn of(frames: &[Buffer], paper: Paper) -> String {
    let area = frames.first().map(|frame| frame.area).unwrap_or_default();
    let mut layers: BTreeMap<[usize; 2], Layer> = BTreeMap::new();
    for place in area.positions() {
        let history: Vec<&Cell> = frames.iter().filter_map(|frame| frame.cell(place)).collect();
        let mut first = 0;
        for alike in history.chunk_by(|one, next| one == next) {
            layers.entry([first, first + alike.len()]).or_default().add(alike[0], place, paper);
            first += alike.len();
        }
    }
    let mut document = paper.sheet(area.as_size());
    for ([first, end], layer) in layers.into_iter().filter(|(_, layer)| !layer.is_empty()) {
        document.append(shown_during(layer.into_group(), first..end, frames.len()));
    }
    document.to_string()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_word_has_one_position_and_stays_text() {
        let picture = of(&[Buffer::with_lines(["gap <b>&  λ=1"])], Paper::LIGHT);
        let document = roxmltree::Document::parse(&picture).unwrap();
        let words: Vec<(&str, &str)> = document
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .map(|node| (node.text().unwrap().trim(), node.attribute("x").unwrap()))
            .collect();
        assert_eq!(words, [("gap", "25.5"), ("<b>&", "66"), ("λ", "106.5"), ("=1", "120")]);
    }
}
