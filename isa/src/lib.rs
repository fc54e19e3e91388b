//! The contract between Sinopia's driver, golden model and hardware.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod batch;
pub mod bin;
#[cfg(feature = "std")]
pub mod capture;
pub mod command;
pub mod config;
pub mod counter;
pub mod device;
pub mod field;
pub mod format;
pub mod mapped;
pub mod memory;
pub mod multisample;
pub mod occlusion;
pub mod package;
pub mod projected;
pub mod reference;
pub mod register;
pub mod shader;
pub mod shading;
pub mod state;
pub mod stream;
pub mod table;
pub mod texture;
pub mod vertex;

pub use batch::Batch;
pub use config::Config;
pub use device::{Device, DeviceError, Fence};
pub mod tree;
