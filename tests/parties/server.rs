//! Compiles only if the server knows nothing but the priced rows and the messages.
#![allow(dead_code, unused_imports, unused_macros, missing_docs)]

#[path = "../../src/base/mod.rs"]
mod base;
#[path = "../../src/formula/mod.rs"]
mod formula;
#[path = "../../src/messages/mod.rs"]
mod messages;
#[path = "../../src/model"]
mod model {
    pub mod rows;
    pub mod sense;
}
#[path = "../../src/server/mod.rs"]
mod server;
