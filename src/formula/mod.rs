//! Formulas: how they are read, evaluated and differentiated, and how their convexity is proved.
//!
//! A text goes through these steps. `parser` makes it `Syntax`, and `expand` looks up its names and writes out its
//! generators, which gives an `Expression`. `recognise` rewrites that into functions whose curvature is known, and
//! `convexity` proves it convex by the rules of composition (Grant, Boyd and Ye, 2006).

pub mod arithmetic;
pub mod atoms;
pub mod composition;
pub mod convexity;
pub mod evaluate;
pub mod expand;
pub mod expression;
pub mod interval;
pub mod parser;
pub mod quadratic;
pub mod recognise;
pub mod scope;
pub mod spelling;
pub mod syntax;
#[cfg(test)]
mod tests;
pub mod univariate;
