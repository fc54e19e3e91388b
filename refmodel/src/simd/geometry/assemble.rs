//! Gathers primitives into batches, in which each vertex appears once.

use super::vertex_engine::{BATCH, Numbers};
use crate::assemble::{self, Assembled, Boundary};
use crate::memory::Memory;
use crate::simd::Irregular;
use alloc::vec::Vec;
use core::ops::Range;
use isa::command::{Draw, Indices, Mode};

/// How many vertex numbers are remembered, by their low bits.
const TAGS: usize = 1024;

/// An [`Assembled`] primitive, by the places of its vertices in a batch.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub struct Joined {
    /// The last is repeated for those that it lacks.
    pub places: [u8; 3],
    pub corners: u8,
    pub edges: [Boundary; 3],
    pub restart: bool,
}

impl Joined {
    /// The same again, with its vertices at positions 0, 1 and 2.
    pub fn assembled(&self) -> Assembled {
        let Self { edges, restart, .. } = *self;
        match self.corners {
            1 => Assembled::Point(0),
            2 => Assembled::Line { ends: [0, 1], restart },
            _ => Assembled::Triangle { corners: [0, 1, 2], edges, restart },
        }
    }
}

pub struct Batch {
    pub numbers: Numbers,
    pub primitives: Vec<Joined>,
    /// Where each number was last put. A stale tag finds another number there.
    tags: [u8; TAGS],
}

impl Default for Batch {
    fn default() -> Self {
        Self { numbers: Numbers::default(), primitives: Vec::new(), tags: [0; TAGS] }
    }
}

impl Batch {
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.primitives.clear();
    }

    /// Takes primitives of a draw from the start of `wanted`, until it is empty or this is full.
    pub fn fill(
        &mut self,
        memory: &Memory,
        draw: &Draw,
        wanted: &mut Range<u32>,
    ) -> Result<(), Irregular> {
        let indices = |size: u32| {
            let length = (draw.count as usize).checked_mul(size as usize).ok_or(Irregular)?;
            Ok::<_, Irregular>(memory.get(draw.index_address / size * size, length)?)
        };
        match draw.indices {
            Indices::Counted => self.fill_by(draw, wanted, |position| position),
            Indices::Short => {
                let indices = indices(u16::BITS / u8::BITS)?.as_chunks().0;
                self.fill_by(draw, wanted, |at| u16::from_le_bytes(indices[at as usize]).into());
            }
            Indices::Long => {
                let indices = indices(u32::BITS / u8::BITS)?.as_chunks().0;
                self.fill_by(draw, wanted, |at| u32::from_le_bytes(indices[at as usize]));
            }
        }
        Ok(())
    }

    /// Gives the modes of large meshes a loop each.
    fn fill_by(&mut self, draw: &Draw, wanted: &mut Range<u32>, index: impl Fn(u32) -> u32) {
        let number = |position| index(position).wrapping_add(draw.base);
        match draw.mode {
            Mode::Triangles => self.join(Mode::Triangles, draw.count, wanted, number),
            Mode::TriangleStrip => self.join(Mode::TriangleStrip, draw.count, wanted, number),
            mode => self.join(mode, draw.count, wanted, number),
        }
    }

    #[inline(always)]
    fn join(
        &mut self,
        mode: Mode,
        count: u32,
        wanted: &mut Range<u32>,
        number: impl Fn(u32) -> u32,
    ) {
        while self.numbers.count() + 3 <= BATCH
            && let Some(index) = wanted.next()
        {
            let edges = [Boundary::Never; 3];
            let joined = match assemble::primitive(mode, count, index) {
                Assembled::Point(at) => Joined {
                    places: [self.place(number(at)); 3],
                    corners: 1,
                    edges,
                    restart: false,
                },
                Assembled::Line { ends: [start, end], restart } => {
                    let [start, end] = [self.place(number(start)), self.place(number(end))];
                    Joined { places: [start, end, end], corners: 2, edges, restart }
                }
                Assembled::Triangle { corners: [a, b, c], edges, restart } => {
                    let places =
                        [self.place(number(a)), self.place(number(b)), self.place(number(c))];
                    Joined { places, corners: 3, edges, restart }
                }
            };
            self.primitives.push(joined);
        }
    }

    #[inline(always)]
    fn place(&mut self, number: u32) -> u8 {
        let tag = &mut self.tags[number as usize % TAGS];
        let is_new =
            (usize::from(*tag) >= self.numbers.count()) | (self.numbers.get(*tag) != number);
        *tag = core::hint::select_unpredictable(is_new, self.numbers.offer(number, is_new), *tag);
        *tag
    }
}
