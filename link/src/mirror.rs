//! A copy of a board's memory, so that the line carries only what is news to the other end.

use crate::footprint::Footprint;
use crate::protocol::QUAD_BYTES;
use crate::{Error, Link, Traffic, Transport};
use alloc::{vec, vec::Vec};
use core::ops::Range;
use isa::memory::surface_bytes;
use isa::state::Target;
use isa::{Config, Device, DeviceError, Fence};
use rangemap::RangeSet;

/// Memory is zeroed in pieces of this size, which take about as long as their request.
const ZEROED_BYTES: u32 = 16 << 10;

/// A [`Link`] that sends only bytes that differ from what the board has, and reads only what the
/// board has drawn. It zeroes memory just before its first use, because a simulated board takes
/// minutes to zero it all.
pub struct Mirrored<T> {
    link: Link<T>,
    /// What device memory holds, outside `drawn`.
    copy: Vec<u8>,
    /// Where a submission may have written since the host did.
    drawn: RangeSet<u32>,
    /// Where the board still has what an earlier host left. Its ends are aligned to words.
    stale: RangeSet<u32>,
}

fn indices(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// The parts of `range` that lie in `set`.
fn within(set: &RangeSet<u32>, range: &Range<u32>) -> Vec<Range<u32>> {
    let cut = |part: &Range<u32>| part.start.max(range.start)..part.end.min(range.end);
    set.overlapping(range).map(cut).filter(|part| !part.is_empty()).collect()
}

impl<T: Transport> Mirrored<T> {
    /// As [`Link::connect`].
    pub fn connect(transport: T) -> Result<Self, Error> {
        let link = Link::connect_without_zeros(transport)?;
        let all = 0..link.config().memory_bytes();
        let copy = vec![0; all.len()];
        Ok(Self { link, copy, drawn: RangeSet::new(), stale: RangeSet::from_iter([all]) })
    }

    /// As [`Link::traffic`].
    pub fn traffic(&self) -> Traffic {
        self.link.traffic()
    }

    /// As [`Link::finish`].
    pub fn finish(&mut self) -> Result<(), DeviceError> {
        self.link.finish()
    }

    /// Zeroes what is stale in and around `range`.
    fn freshen(&mut self, range: &Range<u32>) -> Result<(), Error> {
        let start = range.start - range.start % ZEROED_BYTES;
        for part in within(&self.stale, &(start..range.end.next_multiple_of(ZEROED_BYTES))) {
            self.link.fill_words(part.clone(), 0)?;
            self.stale.remove(part);
        }
        Ok(())
    }
}

impl<T: Transport> Device for Mirrored<T> {
    fn config(&self) -> &Config {
        self.link.config()
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), DeviceError> {
        let range = self.link.span(address, bytes.len())?;
        if range.is_empty() {
            return Ok(());
        }
        self.freshen(&range)?;
        let (copy, drawn) = (&mut self.copy[indices(&range)], &self.drawn);
        let is_all_known = !drawn.overlaps(&range);
        self.link.write_changes(address, bytes, |offset| {
            let quad = offset as u32..(offset + QUAD_BYTES) as u32;
            copy[indices(&quad)] == bytes[indices(&quad)]
                && (is_all_known || !drawn.overlaps(&(address + quad.start..address + quad.end)))
        })?;
        copy.copy_from_slice(bytes);
        self.drawn.remove(range);
        Ok(())
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), DeviceError> {
        let range = self.link.span(address, bytes.len())?;
        bytes.copy_from_slice(&self.copy[indices(&range)]);
        within(&self.drawn, &range).into_iter().try_for_each(|part| {
            let offsets = part.start - address..part.end - address;
            self.link.read(part.start, &mut bytes[indices(&offsets)])
        })
    }

    fn submit(&mut self, address: u32) -> Result<Fence, DeviceError> {
        let footprint = Footprint::of(address, &self.copy, &self.drawn, !self.stale.is_empty())?;
        for range in footprint.scratch.iter() {
            // A device may leave anything there, so what an earlier host left will do.
            self.freshen(&(range.end..range.end))?;
            self.stale.remove(range.clone());
        }
        for range in footprint.used.iter().chain(footprint.targets.iter()) {
            self.freshen(range)?;
        }
        self.drawn.extend(footprint.targets.into_iter().chain(footprint.scratch));
        self.link.submit(address)
    }

    fn wait(&mut self, fence: Fence) -> Result<(), DeviceError> {
        self.link.wait(fence)
    }

    fn present(&mut self, target: &Target) -> Result<(), DeviceError> {
        let bytes = surface_bytes(target.width, target.height);
        self.freshen(&self.link.span(target.colour, bytes as usize)?)?;
        self.link.present(target)
    }
}
