//! The tolerances that a verdict rests on. Each is a share of something in the same units, so that neither a change of
//! units nor a constant in the cost changes a verdict.

/// A sum of many terms is off by up to this share of their total size.
pub const SUM_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A row of whole numbers is met exactly, but for this share of its terms, which allows for decimal coefficients.
pub const EXACT_ROW: f64 = 1e-12;
/// The referee's own points meet a row to this share of its continuous terms.
pub const REFEREE_MEETS: f64 = 1e-9;
/// The same for the simplex method inside branch and bound.
pub const SEARCH_MEETS: f64 = 1e-7;
/// Other solvers meet bounds, rows and whole numbers to about this, so a user's solution may be off by as much.
pub const SOLVERS_MEET: f64 = 1e-6;
/// A row's price may be far too low, so a small estimated gap counts only if no row is missed by more than this.
pub const NEARLY_MET: f64 = 1e-4;

/// A convex quadratic that is multiplied out may curve downwards by this share of its diagonal.
pub const MULTIPLIED_OUT: f64 = 1e-9;

/// An estimated gap below this share of the cost's scale is the rounding of the agents' solves.
pub const GAP_ROUNDING: f64 = 1e-10;
/// A gap that is negative by this share of the cost's scale shows that the bound is wrong.
pub const CONTRADICTION: f64 = 1e-7;
/// A solution that only nearly meets its rows may be cheaper than the optimum by this share of the cost's scale.
pub const SOLUTION_SLACK: f64 = 10.0 * SOLVERS_MEET;
/// A doubt below this share of the optimum's scale is not worth a user's attention.
pub const TRUSTED: f64 = 1e-7;

/// Where the optimum is 0, an error is a share of this much of the costs' variation, or of 1 if that is less.
pub const SCALE_AT_ZERO: f64 = 1e-3;
/// A cost's scale is at most this many times its part that can change, so a large constant hides no error.
pub const MOST_SCALE: f64 = 10.0;

/// An answer this far out on an open bound has run into whatever stands in for that bound, and proves nothing.
pub const RUNAWAY: f64 = 1e12;
