//! What a vertex gives its fragments, in as few words as its draw allows.
//!
//! A record is 1/w, the fog coordinate, each sampler's coordinates, and then the colours of one
//! face or of both, two channels to a word. What is not carried takes no word.

use super::lanes::pair;
use crate::project::{Attributes, Colours};
use crate::scaled::canonical;
use alloc::vec::Vec;
use isa::state::{Coordinates, Varyings};

pub const INVERSE_W: usize = 0;
pub const FOG: usize = 1;
/// Where the secondary colour lies in a face's words, after the primary.
pub const SECONDARY: usize = 2;

/// How many of a sampler's coordinates are carried.
#[inline(always)]
pub fn lanes(used: Coordinates) -> usize {
    match used {
        Coordinates::Unused => 0,
        Coordinates::Planar => 2,
        Coordinates::Volume => 3,
        Coordinates::Projective => 4,
    }
}

/// Where a sampler's coordinates lie. After those of the last come the colours.
#[inline(always)]
pub fn coordinates(varyings: &Varyings, sampler: usize) -> usize {
    let before: usize = varyings.coordinates[..sampler].iter().map(|&used| lanes(used)).sum();
    FOG + usize::from(varyings.secondary_and_fog) + before
}

/// Where the first face's colours lie.
pub fn colours(varyings: &Varyings) -> usize {
    coordinates(varyings, varyings.coordinates.len())
}

pub fn face_words(varyings: &Varyings) -> usize {
    SECONDARY * (1 + usize::from(varyings.secondary_and_fog))
}

/// Adds a record with one face.
pub fn write(varyings: &Varyings, attributes: &Attributes, to: &mut Vec<i32>) {
    let fog = varyings.secondary_and_fog.then_some(&attributes.fog);
    let samplers = attributes.coordinates.iter().zip(varyings.coordinates);
    let coordinates = samplers.flat_map(|(all, used)| &all[..lanes(used)]);
    let scalars = [&attributes.inverse_w].into_iter().chain(fog).chain(coordinates);
    to.extend(scalars.map(|&scalar| canonical(scalar).0 as i32));
    let Colours { primary: [r, g, b, a], secondary: [red, green, blue] } = attributes.colours;
    let pairs = [[r, g], [b, a], [red, green], [blue, 0]].map(|[a, b]| pair(a.into(), b.into()));
    to.extend(&pairs[..face_words(varyings)]);
}
