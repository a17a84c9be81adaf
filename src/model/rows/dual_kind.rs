//! What kind of function the dual is, which decides what a rule can do on it.

/// From the kindest to the harshest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "network", derive(serde::Serialize, serde::Deserialize))]
pub enum DualKind {
    /// Every cost is strictly convex, so g has a gradient everywhere.
    Smooth,
    /// Some answer jumps from bound to bound, and g has a ridge there.
    Nonsmooth,
    /// Some price sends an answer off to infinity, and g is −∞ there.
    Unbounded,
}
