//! Sinopia's golden model: the definition of every bit that the hardware computes.
//!
//! There is a module for each pipeline stage, named as the hardware's unit is. In order:
//! [`command`], [`vertex_fetch`], [`vertex_engine`], [`assemble`], [`clip`], [`project`], [`cull`],
//! [`setup`], [`bin`], [`rasterize`], [`interpolate`], [`texture`], [`combine`], [`fog`],
//! [`fragment`] and [`tile`]. Everything is integer arithmetic, and a fragment's value depends on
//! its primitive, its state and its position alone, so tiles render in any order.
//!
//! For hardware without a vertex stage, [`HostVertices`] runs the stages up to [`project`] on the
//! host, and [`projected`] stands in their place on the device.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

pub mod arithmetic;
pub mod assemble;
pub mod bin;
pub mod clip;
pub mod combine;
pub mod command;
pub mod cull;
pub mod draw;
pub mod fog;
pub mod fragment;
pub mod geometry;
pub mod history;
mod host;
pub mod interpolate;
pub mod memory;
mod model;
pub mod multisample;
mod occlusion;
mod pass;
pub mod project;
pub mod projected;
pub mod rasterize;
mod sampled_tile;
pub mod scaled;
pub mod setup;
pub mod shade;
mod simd;
pub mod state;
pub mod texture;
pub mod texture_shader;
pub mod tile;
pub mod vertex_engine;
pub mod vertex_fetch;

pub use host::HostVertices;
pub use model::{Counts, Model, Stages, Watched};
pub use simd::Instructions;
