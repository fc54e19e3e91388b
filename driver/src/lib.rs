//! Sinopia's OpenGL state machine: it turns GL commands into a device's commands.
//!
//! A [`Gpu`] owns a device. A [`Context`] draws to a [`Surface`] on it, and has a method for each
//! GL command, named in snake case without the type suffix. A command that fails changes nothing,
//! returns its [`Error`] and also keeps it for [`Context::get_error`].

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[macro_use]
mod command;
#[macro_use]
mod state;

mod accumulation;
mod buffer;
mod combiners;
mod context;
mod device;
mod draw;
mod error;
mod evaluator;
mod extension;
mod feedback;
mod fence;
mod fog;
mod fragment;
mod framebuffer;
mod hint;
mod lighting;
mod list;
mod multisample;
mod names;
mod occlusion;
mod pixel;
mod point;
mod program;
mod rasterization;
mod surface;
mod sync;
mod texture;
mod transform;
mod vertex;
mod vertex_program;

/// OpenGL's enumerants, without the `GL_` prefix. Those that start with a digit gain an underscore.
pub mod gl {
    include!(concat!(env!("OUT_DIR"), "/enumerants.rs"));
}

pub use context::{Context, ShareGroup};
pub use device::Gpu;
pub use error::{Error, Result};
pub use evaluator::{MapAxis, PatchLayout};
pub use feedback::Report;
pub use pixel::{Destination, MAX_PIXEL_MAP_TABLE, Pixels, Source, maps_to_components};
pub use state::{Parameter, Values};
pub use surface::{Buffer, Surface, Visual};
pub use texture::{Region, TexImage};
pub use vertex::{ClientMemory, Offset};

/// One of the constants in [`gl`].
pub type Enum = u32;
