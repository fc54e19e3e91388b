//! VRML97 (ISO/IEC 14772-1), in three steps.
//!
//! 1. [`syntax`] reads one file's text into a document.
//! 2. [`expand`] instantiates prototypes and inlines files. That leaves a [`world`] of standard nodes,
//!    in which [`animation`] follows the routes and [`census`] holds the whole to the limits.
//! 3. [`build`] makes the graph. [`geometry`], [`appearance`] and [`environment`] each convert a node
//!    as it is at some moment, so the code that loads a node also animates it.

mod animation;
mod appearance;
mod binding;
mod build;
mod census;
mod environment;
mod expand;
mod geometry;
mod library;
mod role;
mod syntax;
mod world;

use std::path::Path;

use super::{Result, Session};
use crate::graph::Graph;

pub(super) fn load(session: &mut Session, path: &Path, content: Vec<u8>) -> Result<Graph> {
    let (mut world, wires) = expand::expand(session, path, content)?;
    world.signals = animation::follow(session, &world, wires)?;
    census::check(&world, &session.limits)?;
    build::graph(session, path, world)
}
