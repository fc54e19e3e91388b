//! The counters that tell where the clocks and the bytes go.
//!
//! They are read as the [registers](crate::register) are, where the configuration has `counters`.
//! They start at the reset, count only while the core is busy, and wrap.

use crate::field::{Field, Shape};
use crate::register::REGISTER_BYTES;
use crate::{Config, choices};
use alloc::{format, string::String};

/// The byte address of the first counter.
pub const FIRST_ADDRESS: u32 = 0x400;
/// How many places for counters follow it. Those that are not assigned yet read as 0.
pub const PLACES: u32 = FIRST_EVENT + (1 << Event::BITS);
/// The clocks within which a read is answered: it waits for its counter's turn to be added up.
pub const MOST_READ_CLOCKS: u32 = PLACES + 16;
/// The place of the first [`Counter::Words`]. Before it, each unit has one for each activity.
pub const FIRST_CLIENT: u32 = 1 << (Unit::BITS + Activity::BITS);
/// The place of the first [`Counter::Events`].
pub const FIRST_EVENT: u32 = FIRST_CLIENT + (1 << Client::BITS);

choices! {
    /// The units whose clocks are counted. Where there are several of one, their clocks add up.
    pub enum Unit: 5 {
        /// Follows the commands.
        Command,
        /// Loads each draw's arrays, constants and program.
        VertexLoad,
        /// Reads indices.
        VertexIndex,
        /// Joins vertices into primitives.
        Assemble,
        /// Finds the vertices that were transformed already.
        VertexCache,
        /// Reads the others.
        VertexFetch,
        /// Transforms and lights them. Several engines count as one unit.
        VertexEngine,
        /// Clips primitives.
        Clip,
        /// Maps vertices to the window.
        Project,
        /// Gathers each primitive's corners.
        Cull,
        /// Finds its area and its depth plane.
        Setup,
        /// Packs what its corners carry.
        Pack,
        /// Writes it to the lists of its tiles.
        Bin,
        /// Reads a tile's list.
        List,
        /// Loads and stores tiles.
        Tile,
        /// Finds the pixels that a primitive covers.
        Rasterize,
        /// Tests and blends fragments.
        Fragment,
        /// Passes on what is to be shaded.
        Dispatch,
        /// Loads fragment states.
        ShadingState,
        /// Interpolates colours and coordinates.
        Interpolate,
        /// Samples textures.
        Texture,
        /// Finds fog factors.
        Fog,
        /// Runs the register combiners.
        Combine,
    }

    /// What a unit does in a clock.
    pub enum Activity: 2 {
        /// It has work at its input, or hands a result on.
        Busy,
        /// It has neither.
        Starved,
        /// The next unit keeps a result of it waiting.
        Blocked,
    }

    /// The clients of memory.
    pub enum Client: 5 {
        /// Reads commands.
        Commands,
        /// Reads the arrays' descriptions, constants and programs.
        Bindings,
        /// Reads indices.
        Indices,
        /// Reads vertices.
        Attributes,
        /// Reads geometry states, and projected draws.
        GeometryState,
        /// Reads fragment operations and clears, for the binner.
        BinState,
        /// Writes primitives to scratch memory.
        BinPrimitives,
        /// Writes the tiles' lists.
        BinEntries,
        /// Reads those.
        ListEntries,
        /// Reads the primitives that they name.
        ListPrimitives,
        /// Reads what the corners of those that are shaded carry.
        Varyings,
        /// Reads fragment states.
        ShadingState,
        /// Reads textures.
        Texels,
        /// Reads the target, and occlusion counts.
        TileLoad,
        /// Writes them.
        TileStore,
    }

    /// The other things that are counted.
    pub enum Event: 5 {
        /// A clock in which tiles are being rendered.
        RenderingClock,
        /// A corner whose vertex was transformed already.
        VertexHit,
        /// A vertex that is fetched and transformed.
        VertexMiss,
        /// A primitive to shade whose fragment state is on chip.
        StateHit,
        /// One whose state is not.
        StateMiss,
        /// Two by two texels that are all in the texture cache.
        TexelHit,
        /// Two by two texels that are not.
        TexelMiss,
        /// A primitive or a clear that is written to scratch memory.
        PrimitiveBinned,
        /// One that is read back for a tile.
        PrimitiveListed,
        /// A fragment that is shaded.
        FragmentShaded,
        /// A tile that is rendered.
        TileRendered,
        /// A tile whose colours were not loaded, and turned out to be needed.
        TileRestored,
    }
}

/// One of the counters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Counter {
    /// The clocks that a unit spends so. A unit's three add up to `Cycles` for each of its kind.
    Clocks(Unit, Activity),
    /// The 8-byte words that a client moves.
    Words(Client),
    /// How often something happens.
    Events(Event),
}

impl Counter {
    /// Every counter, in the order of their addresses.
    pub fn all() -> impl Iterator<Item = Self> {
        let clocks = |&unit| Activity::ALL.iter().map(move |&it| Self::Clocks(unit, it));
        let words = Client::ALL.iter().copied().map(Self::Words);
        let events = Event::ALL.iter().copied().map(Self::Events);
        Unit::ALL.iter().flat_map(clocks).chain(words).chain(events)
    }

    /// Its place, below [`PLACES`].
    pub const fn place(self) -> u32 {
        match self {
            Self::Clocks(unit, activity) => (unit as u32) << Activity::BITS | activity as u32,
            Self::Words(client) => FIRST_CLIENT + client as u32,
            Self::Events(event) => FIRST_EVENT + event as u32,
        }
    }

    /// Its byte address.
    pub const fn address(self) -> u32 {
        FIRST_ADDRESS + self.place() * REGISTER_BYTES
    }

    /// Its name in snake case, such as `texture_blocked`, `texels_words` or `vertex_hit`.
    pub fn name(self) -> String {
        match self {
            Self::Clocks(unit, activity) => format!("{}_{}", unit.name(), activity.name()),
            Self::Words(client) => format!("{}_words", client.name()),
            Self::Events(event) => event.name(),
        }
    }
}

impl Unit {
    /// How many of it the hardware has.
    pub fn instances(self, config: &Config) -> u32 {
        match self {
            _ if (Self::VertexLoad..=Self::Project).contains(&self) => 1 - config.host_vertices,
            _ if (Self::List..=Self::Combine).contains(&self) => config.tile_engines,
            _ => 1,
        }
    }
}

macro_rules! named {
    ($($choice:ty),*) => {$(
        impl $choice {
            /// Its name in snake case.
            pub fn name(self) -> String {
                snake_case(Self::SHAPE, self as usize)
            }
        }
    )*};
}
named!(Unit, Activity, Client, Event);

fn snake_case(choice: Shape, code: usize) -> String {
    let Shape::Choice(_, variants) = choice else { unreachable!("it is an enumeration") };
    let mut name = String::new();
    for letter in variants[code].0.chars() {
        name.extend((letter.is_uppercase() && !name.is_empty()).then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;
    use std::vec::Vec;

    #[test]
    fn each_counter_has_a_place_and_a_name_of_its_own() {
        let places: Vec<u32> = Counter::all().map(Counter::place).collect();
        assert!(places.is_sorted_by(|a, b| a < b) && places.iter().all(|&it| it < PLACES));
        assert_eq!(Counter::all().map(Counter::name).collect::<BTreeSet<_>>().len(), places.len());
        let counter = Counter::Clocks(Unit::VertexLoad, Activity::Blocked);
        assert_eq!((counter.address(), &counter.name()[..]), (0x418, "vertex_load_blocked"));
    }
}
