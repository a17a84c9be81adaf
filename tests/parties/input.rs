//! Compiles only if the readers and the model know nothing of the three parties.
#![allow(dead_code, unused_imports, unused_macros, missing_docs)]

#[path = "../../src/base/mod.rs"]
mod base;
#[path = "../../src/formula/mod.rs"]
mod formula;
#[path = "../../src/input/mod.rs"]
mod input;
#[path = "../../src/model/mod.rs"]
mod model;
