//! What each fuzz target does with an input. `docs/fuzzing.md` gives the method.
//!
//! Each `run` panics on a fault, and otherwise says whether the product accepted the input.

mod bounded;
pub mod capture;
pub mod config;
mod input;
pub mod link;
pub mod program;
#[cfg(feature = "seeds")]
pub mod seeds;
pub mod stream;
pub mod vrml;

/// Every refusal is one line of plain text, whatever the input that it quotes.
fn assert_one_line(error: &impl std::fmt::Display) {
    let message = error.to_string();
    assert!(!message.is_empty() && !message.contains(char::is_control), "{message:?}");
}
