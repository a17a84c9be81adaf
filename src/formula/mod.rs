//! Formulas: how they are read, evaluated and differentiated, and how their convexity is proved.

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
pub mod univariate;
