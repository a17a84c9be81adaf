//! Compiles only if the agents, and the default steps that their answers give, know nothing of the server or the referee.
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
#[path = "../../src/probing/mod.rs"]
mod probing;
