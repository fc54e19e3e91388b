//! The contract between Sinopia's driver, golden model and hardware.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

pub mod field;
