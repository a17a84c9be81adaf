//! The problem files that are built into the binary.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Preset {
    pub name: &'static str,
    pub group: &'static str,
    pub text: &'static str,
}

macro_rules! presets {
    ($($group:literal: $($name:literal)*;)*) => {
        &[$($(Preset { name: $name, group: $group, text: include_str!(concat!("../../presets/", $name, ".toml")) },)*)*]
    };
}

pub const PRESETS: &[Preset] = presets![
    "Start here": "wine-interior" "dispatch-30" "charging" "assignment";
    "Why the ray works": "bowl" "kink" "kink-flat" "kink-ray" "quartic" "polygons";
    "Prices": "power-plants" "rate-control" "network-flow" "grid-5" "farmer" "fisher";
    "The textbook's methods": "linear-plants" "three-blocks";
    "Bits and rounds": "wine-bits" "wine-boundary" "wine-logistic" "chain-64";
    "The paper's figures": "quad-4x3" "quad-4x10" "scalar-3" "scalar-5"
        "estate-3-interior" "estate-6-interior" "estate-3-boundary" "estate-6-boundary";
];

/// A program for `--program`, which `fgor show` prints.
#[derive(Debug, Clone, Copy)]
pub struct ExampleProgram {
    pub name: &'static str,
    pub title: &'static str,
    pub text: &'static str,
}

pub const EXAMPLE_PROGRAMS: [ExampleProgram; 2] = [
    ExampleProgram {
        name: "one-tree.py",
        title: "A bound on a tour, by least 1-trees",
        text: include_str!("../../presets/one-tree.py"),
    },
    ExampleProgram {
        name: "commitment.py",
        title: "Unit commitment with quadratic costs, by a recursion",
        text: include_str!("../../presets/commitment.py"),
    },
];

impl Preset {
    pub fn named(name: &str) -> Option<Self> {
        PRESETS.iter().copied().find(|preset| preset.name.eq_ignore_ascii_case(name))
    }

    pub fn names() -> Vec<&'static str> {
        PRESETS.iter().map(|preset| preset.name).collect()
    }
}
