//! Compiles only if the referee knows nothing of the server.
#![allow(dead_code, unused_imports, unused_macros, missing_docs)]

#[path = "../../src/agents/mod.rs"]
mod agents;
#[path = "../../src/base/mod.rs"]
mod base;
#[path = "../../src/formula/mod.rs"]
mod formula;
#[path = "../../src/messages/mod.rs"]
mod messages;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/referee/mod.rs"]
mod referee;
#[path = "../../src/solutions/mod.rs"]
mod solutions;
