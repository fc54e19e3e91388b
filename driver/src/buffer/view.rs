//! A buffer's copy in device memory, in a form that the device can fetch.
//!
//! An element goes to the device when a draw first needs it. One that changes while unfinished work
//! may read it takes the view to a new block, so neither side waits. Elements that no draw has
//! used are written in place, so a program that appends to a buffer sends each byte once.

use crate::device::{Block, Evictable, Queue};
use crate::pixel::image::try_filled;
use crate::vertex::Meaning;
use crate::{Enum, Result, gl};
use core::ops::Range;
use rangemap::RangeSet;

/// How a buffer's bytes divide into elements, and what these become on the device.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Form {
    /// Where element 0 starts. It is less than `pitch`.
    pub phase: usize,
    pub pitch: usize,
    /// An element's length in the buffer.
    pub length: usize,
    /// Its length on the device.
    pub converted: usize,
    /// The type of its numbers.
    pub kind: Enum,
    /// What they stand for, unless they are indices or bytes.
    pub meaning: Option<Meaning>,
}

impl Form {
    /// The bytes as they are.
    pub const BYTES: Self =
        Self { phase: 0, pitch: 1, length: 1, converted: 1, kind: gl::NONE, meaning: None };

    /// How many elements lie wholly within so many bytes.
    fn count(&self, bytes: usize) -> usize {
        bytes.checked_sub(self.phase + self.length).map_or(0, |rest| rest / self.pitch + 1)
    }

    /// How long the view of a buffer of so many bytes is.
    pub fn device_bytes(&self, bytes: usize) -> usize {
        self.count(bytes).saturating_mul(self.converted)
    }

    /// The elements that have any of these bytes.
    fn touching(&self, bytes: &Range<usize>) -> Range<usize> {
        self.count(bytes.start)..bytes.end.saturating_sub(self.phase).div_ceil(self.pitch)
    }

    /// The elements that lie wholly within some bytes, which start with one of them.
    pub fn within(&self, bytes: &Range<usize>) -> Range<usize> {
        bytes.start / self.pitch..self.count(bytes.end)
    }
}

pub(super) struct View {
    pub form: Form,
    place: Evictable,
    /// The elements that the block has as the buffer has them.
    current: RangeSet<usize>,
    /// Those that it has in an older state, which unfinished work may read.
    outdated: RangeSet<usize>,
}

impl View {
    pub fn new(form: Form) -> Self {
        Self {
            form,
            place: Evictable::default(),
            current: RangeSet::new(),
            outdated: RangeSet::new(),
        }
    }

    /// Notes that some of the buffer's bytes have changed.
    pub fn change(&mut self, bytes: &Range<usize>) {
        let changed = self.form.touching(bytes);
        if changed.is_empty() {
            return;
        }
        for part in self.current.overlapping(&changed) {
            self.outdated.insert(part.start.max(changed.start)..part.end.min(changed.end));
        }
        self.current.remove(changed);
    }

    /// Brings the `wanted` elements up to date, and gives the block in which the view lies.
    /// `convert` fills its second argument with the elements that start its first.
    pub fn fill(
        &mut self,
        queue: &mut Queue,
        buffer: &[u8],
        wanted: Range<usize>,
        convert: impl Fn(&[u8], &mut [u8]),
    ) -> Result<Block> {
        let form = self.form;
        let held = self.place.get();
        if held.as_ref().is_none_or(|block| !queue.is_busy(block)) {
            self.outdated.clear();
        }
        let block = match held.filter(|_| !self.outdated.overlaps(&wanted)) {
            Some(block) => block,
            None => {
                *self = Self::new(form);
                queue.allocate_evictable(&mut self.place, form.device_bytes(buffer.len()))?
            }
        };
        while let Some(gap) = self.current.gaps(&wanted).next() {
            let from = &buffer[form.phase + gap.start * form.pitch..];
            let offset = (gap.start * form.converted) as u32;
            if form == Form::BYTES {
                queue.write_unused(&block, offset, &from[..gap.len()])?;
            } else {
                let mut converted = try_filled(gap.len() * form.converted, 0)?;
                convert(from, &mut converted);
                queue.write_unused(&block, offset, &converted)?;
            }
            self.current.insert(gap);
        }
        Ok(block)
    }
}
