//! What the dashboard is looking at: the round, the view, and the panels of that view.

use serde::{Deserialize, Serialize};

use super::observable::Quantity;
use crate::run::record::Measure;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum View {
    #[default]
    Live,
    Agents,
    Geometry,
    Compare,
    Sweep,
    Prices,
}

impl View {
    pub const ALL: [Self; 6] = [Self::Live, Self::Agents, Self::Geometry, Self::Compare, Self::Sweep, Self::Prices];

    pub fn name(self) -> &'static str {
        match self {
            Self::Live => "Live",
            Self::Agents => "Agents",
            Self::Geometry => "Geometry",
            Self::Compare => "Compare",
            Self::Sweep => "Sweep",
            Self::Prices => "Prices",
        }
    }

    /// The panels that can have this view to themselves. `x` gives it to the first.
    fn panels(self) -> &'static [Panel] {
        match self {
            Self::Live => &[Panel::Plot, Panel::Ray, Panel::Flags, Panel::Bits],
            Self::Agents => &[Panel::Working, Panel::Costs, Panel::Answers, Panel::Agents],
            Self::Geometry | Self::Prices => &[Panel::Plot],
            Self::Compare | Self::Sweep => &[],
        }
    }
}

/// A part of a view.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Panel {
    /// The view's main plot.
    Plot,
    /// g along the ray.
    Ray,
    Flags,
    Bits,
    /// The table of runs.
    Runs,
    /// Only the prices, the answers and the rows.
    Answers,
    /// The messages, and every agent in detail.
    Agents,
    /// Each agent's cost, tilted by its price.
    Costs,
    Working,
}

/// Whose parameters the dashboard tunes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TuningScope {
    Rule,
    StartAndRule,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Viewpoint {
    /// k
    pub position: u64,
    pub focus: usize,
    pub view: View,
    pub measure: Measure,
    pub quantity: Quantity,
    /// How many iterations a zoomed plot spans.
    pub span: Option<u64>,
    /// The row or the variable that the Prices view follows.
    pub subject: usize,
    /// Steps a second, where 0 is unlimited.
    pub speed: Option<u32>,
    /// The Sweep view's ranges.
    pub vary: Vec<String>,
    /// A view that has none of its panels here shows its usual ones.
    pub panels: Vec<Panel>,
    /// Whether the table of runs has its other columns.
    pub other_columns: bool,
    /// Whether the plots' horizontal axis is logarithmic.
    pub log_x: bool,
    /// A figure's, in place of the problem's.
    pub title: Option<String>,
    /// If the focused run was being tuned.
    pub tuning: Option<TuningScope>,
    /// How scenes up to format 4 say `panels = ["working"]`.
    #[serde(skip_serializing)]
    pub working: bool,
}

impl Viewpoint {
    /// Brings what an older file has said up to date.
    pub fn migrated(mut self) -> Self {
        if std::mem::take(&mut self.working) {
            self.panels.extend([Panel::Working, Panel::Runs]);
        }
        self
    }

    /// Whether the view shows only the panels that are named.
    pub fn has_chosen_panels(&self) -> bool {
        self.view.panels().iter().any(|panel| self.panels.contains(panel))
    }

    pub fn shows(&self, panel: Panel) -> bool {
        !self.has_chosen_panels() || self.panels.contains(&panel)
    }

    /// Gives the view to its main panel, or back to all.
    pub fn swap_whole_view(&mut self) {
        let main = if self.has_chosen_panels() { None } else { self.view.panels().first() };
        self.give_view_to(main.copied());
    }

    /// Gives the view to each panel in turn, and then back to all.
    pub fn next_whole_view(&mut self) {
        let panels = self.view.panels();
        let next = panels.iter().rposition(|panel| self.panels.contains(panel)).map_or(0, |place| place + 1);
        self.give_view_to(panels.get(next).copied());
    }

    fn give_view_to(&mut self, chosen: Option<Panel>) {
        let of_this_view = self.view.panels();
        self.panels.retain(|panel| !of_this_view.contains(panel) && *panel != Panel::Runs);
        self.panels.extend(chosen);
    }
}
