//! Tests that go through every layer below the screen.

mod damage;
