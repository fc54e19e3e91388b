//! The SDRAM's model, and the controller against it.

mod chip;
mod controller;
mod timing;
pub mod traffic;
