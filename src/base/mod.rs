//! What every layer uses: errors, progress, vectors, seeded numbers and text.

pub mod allocator;
pub mod budget;
pub mod cholesky;
pub mod conic;
pub mod domain;
pub mod error;
pub mod factor;
pub mod four;
pub mod hessian;
pub mod limits;
pub mod number;
pub mod pass;
pub mod qr;
pub mod seeded;
pub mod sparse;
pub mod symmetric;
pub mod text;
pub mod tolerance;
pub mod vector;
