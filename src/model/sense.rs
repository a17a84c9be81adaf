//! Whether a problem is stated as a minimum or as a maximum.

/// A maximum is held as the minimum of the negated costs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

impl Sense {
    /// The words for this sense, from those for each.
    pub fn pick<'a>(self, of_a_minimum: &'a str, of_a_maximum: &'a str) -> &'a str {
        if self == Self::Minimize { of_a_minimum } else { of_a_maximum }
    }

    /// Turns a cost into the user's own sign, and back.
    pub fn apply(self, value: f64) -> f64 {
        match self {
            Self::Minimize => value,
            Self::Maximize => 0.0 - value,
        }
    }
}
