//! The protocol between a host and a Sinopia board, and the host's half of it.
//!
//! A [`Link`] is a board as an [`isa::Device`], over any [`Transport`] of bytes, and needs little
//! memory. [`Mirrored`] keeps a copy of the board's memory, to send only what has changed.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod device;
mod error;
mod footprint;
mod frame;
mod mirror;
mod pace;
mod pack;
pub mod protocol;
#[cfg(feature = "std")]
pub mod serial;
mod transport;
mod window;

pub use device::Link;
pub use error::Error;
pub use mirror::Mirrored;
pub use transport::{Spi, Transport};
pub use window::Traffic;
