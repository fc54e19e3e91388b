//! Drawing from vertex arrays (GL 1.2.1, 2.8).

use super::array::{Array, Meaning};
use super::mesh::{WORD, counted, put_floats};
use super::{Attribute, Attributes, Layout, Mesh, primitive_mode};
use crate::buffer::{IndexRun, bounds};
use crate::draw::Place;
use crate::{Context, Enum, Error, Result, gl};
use alloc::vec::Vec;
use core::ops::RangeInclusive;
use isa::command::{Draw, Indices, Mode};
use isa::vertex::Component;

/// Indices that span this many times more vertices than they name are followed on the host.
const SPARSE: usize = 4;

/// Whether so many indices are too few for the distance from their least to their greatest.
pub(super) fn is_sparse(span: usize, count: usize) -> bool {
    span / SPARSE > count
}

/// Appends indices that reach up to `span` in the shortest type, and gives that.
fn put_indices(
    bytes: &mut Vec<u8>,
    indices: impl ExactSizeIterator<Item = u32>,
    span: usize,
) -> Indices {
    if span > usize::from(u16::MAX) {
        bytes.extend(indices.flat_map(u32::to_le_bytes));
        return Indices::Long;
    }
    let start = bytes.len();
    bytes.resize(start + indices.len() * size_of::<u16>(), 0);
    let slots = bytes[start..].as_chunks_mut().0.iter_mut();
    slots.zip(indices).for_each(|(slot, index)| *slot = (index as u16).to_le_bytes());
    Indices::Short
}

impl Array {
    pub(super) fn component(&self) -> Component {
        let is_bytes = self.meaning == Meaning::Normalized && self.kind == gl::UNSIGNED_BYTE;
        if is_bytes { Component::UnitByte } else { Component::Float }
    }

    /// Whether the device reads its elements as they are.
    pub(super) fn is_native(&self) -> bool {
        self.component() == Component::UnitByte
            || self.kind == gl::FLOAT && cfg!(target_endian = "little")
    }

    /// Converts `elements`, which count from the start of `from`, into one column of a mesh.
    pub(super) fn transfer<'a>(
        &self,
        from: &[u8],
        elements: impl Iterator<Item = usize>,
        column: impl Iterator<Item = &'a mut [u8]>,
    ) {
        let pitch = self.pitch();
        let pairs = column.zip(elements.map(|element| &from[element * pitch..]));
        // A copy of a known length is a few moves, and one of an unknown length is a call.
        match (self.is_native(), self.element_bytes()) {
            (true, 4) => pairs.for_each(|(to, from)| to[..4].copy_from_slice(&from[..4])),
            (true, 8) => pairs.for_each(|(to, from)| to[..8].copy_from_slice(&from[..8])),
            (true, 12) => pairs.for_each(|(to, from)| to[..12].copy_from_slice(&from[..12])),
            (true, n) => pairs.for_each(|(to, from)| to[..n].copy_from_slice(&from[..n])),
            (false, _) => {
                pairs.for_each(|(to, from)| put_floats(to, &self.decode(from)[..self.size]))
            }
        }
    }
}

impl Context {
    pub(super) fn enabled_arrays(&self) -> Attributes {
        Attributes::ARRAYS.iter().filter(|&each| self.array(each).enabled).collect()
    }

    /// Adds the arrays that a draw reads to a layout, and gives each with its offset in a vertex.
    #[inline]
    pub(super) fn columns(&self, layout: &mut Layout) -> Vec<(&Array, usize)> {
        (self.needed_attributes().iter().map(|attribute| (attribute, self.array(attribute))))
            .filter(|(_, array)| array.enabled)
            .filter_map(|(attribute, array)| {
                let offset = layout.add(attribute, array.component(), array.size)?;
                Some((array, offset))
            })
            .collect()
    }

    /// Packs the vertices `elements`, which count from the start of `range` and lie within it.
    fn gather(
        &mut self,
        range: RangeInclusive<u32>,
        elements: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> Result<Mesh> {
        let (mut layout, mut bytes) = (Layout::default(), core::mem::take(&mut self.gathered));
        let columns = self.columns(&mut layout);
        let length = layout.stride.saturating_mul(elements.len());
        Error::OutOfMemory.unless(length < self.gpu.config().memory_bytes() as usize)?;
        bytes.clear();
        bytes.resize(length, 0);
        for (array, offset) in columns {
            let column = bytes.chunks_exact_mut(layout.stride).map(|vertex| &mut vertex[offset..]);
            array.read(range.clone(), |from| array.transfer(from, elements.clone(), column))?;
        }
        Ok(Mesh { layout, bytes, draws: Vec::new() })
    }

    /// Draws, and keeps the bytes' memory: fresh pages would slow every large draw.
    fn draw_gathered(&mut self, mesh: Mesh) -> Result {
        let drawn = self.draw_mesh(&mesh);
        self.gathered = mesh.bytes;
        drawn
    }

    fn draws_arrays_whole(&self) -> bool {
        !self.lists.is_recording() && self.draws_to_device()
    }

    /// Checks a draw's arguments. Gives its mode if it can go straight to the device, and otherwise
    /// carries it out vertex by vertex, as a list or the feedback buffer needs it.
    pub(super) fn route(
        &mut self,
        mode: Enum,
        checked: Result,
        mut elements: impl ExactSizeIterator<Item = u32>,
    ) -> Result<Option<Mode>> {
        let known = match checked.and(primitive_mode(mode)) {
            Ok(known) => known,
            Err(error) => return self.raise(error).map(|()| None),
        };
        let has_vertices = self.array(Attribute::POSITION).enabled && elements.len() > 0;
        if self.draws_arrays_whole() {
            return self.between_primitives().map(|()| has_vertices.then_some(known));
        }
        let most = self.gpu.config().memory_bytes() as usize / WORD;
        Error::OutOfMemory.unless(elements.len() < most)?;
        self.one_command(known, |gl| elements.try_for_each(|element| gl.fetch(element)))
            .map(|()| None)
    }

    fn fetch(&mut self, element: u32) -> Result {
        let enabled = self.enabled_arrays();
        let others = enabled.iter().filter(|&each| each != Attribute::POSITION);
        for attribute in others.chain(enabled.iter().find(|&each| each == Attribute::POSITION)) {
            let array = self.array(attribute);
            let value = array.read(element..=element, |bytes| array.decode(bytes))?;
            self.attribute(attribute, value);
        }
        Ok(())
    }

    fn draw_indexed(
        &mut self,
        mode: Enum,
        checked: Result,
        indices: impl ExactSizeIterator<Item = u32> + Clone,
    ) -> Result {
        let Some(mode) = self.route(mode, checked, indices.clone())? else { return Ok(()) };
        let (least, most) = bounds(indices.clone()).into_inner();
        let (span, count) = ((most - least) as usize, indices.len());
        let indices = indices.map(|index| index - least);
        let draw = counted(mode, 0..u32::try_from(count).map_err(|_| Error::OutOfMemory)?);
        let is_drawn = self.draw_resident(draw, least..=most, |_, feed| {
            feed.indices = Place::Sent(feed.sent.len() as u32);
            feed.draw.indices = put_indices(&mut feed.sent, indices.clone(), span);
            Ok(())
        })?;
        if is_drawn {
            return Ok(());
        }
        if is_sparse(span, count) {
            let mesh = self.gather(least..=most, indices.map(|index| index as usize))?;
            return self.draw_gathered(Mesh { draws: [draw].into(), ..mesh });
        }
        let mut mesh = self.gather(least..=most, 0..span + 1)?;
        let start = mesh.bytes.len();
        let kind = put_indices(&mut mesh.bytes, indices, span);
        mesh.draws.push(Draw { indices: kind, index_address: start as u32, ..draw });
        self.draw_gathered(mesh)
    }

    /// Draws the array elements that `indices` name.
    pub fn draw_elements<I: Copy + Into<u32>>(&mut self, mode: Enum, indices: &[I]) -> Result {
        self.draw_range_elements(mode, 0, u32::MAX, indices)
    }

    /// Likewise, with a range that is said to hold the indices. It is not relied on.
    pub fn draw_range_elements<I: Copy + Into<u32>>(
        &mut self,
        mode: Enum,
        start: u32,
        end: u32,
        indices: &[I],
    ) -> Result {
        let checked = Error::InvalidValue.unless(start <= end);
        let drawn = self.draw_indexed(mode, checked, indices.iter().map(|&index| index.into()));
        self.note(drawn)
    }
}

commands!(
    /// Takes one element from each enabled array, as the commands for a vertex would.
    #[client]
    pub fn array_element(&mut self, element: i32) -> Result {
        self.fetch(u32::try_from(element).map_err(|_| Error::InvalidValue)?)
    }

    /// Draws the array elements that `count` indices name, which lie at `offset` in the buffer that
    /// is bound to `ELEMENT_ARRAY_BUFFER`. The range that is said to hold them is not relied on.
    #[client]
    pub fn draw_buffer_elements(
        &mut self,
        mode: Enum,
        start: u32,
        end: u32,
        count: i32,
        kind: Enum,
        offset: usize,
    ) -> Result {
        let checked = Error::InvalidValue.unless(start <= end).and_then(|()| {
            let run = primitive_mode(mode).and(IndexRun::new(count, kind, offset))?;
            Ok((run, self.arrays.buffers.elements.clone().ok_or(Error::InvalidOperation)?))
        });
        let (run, buffer) = match checked {
            Ok(found) => found,
            Err(error) => return self.raise(error),
        };
        if self.draws_arrays_whole() {
            let Some(mode) = self.route(mode, Ok(()), 0..run.count)? else { return Ok(()) };
            let range = buffer.with_store(|store| store.bounds(run))?;
            let (indices, base) = (run.device_kind(), range.start().wrapping_neg());
            let draw = Draw { indices, base, ..counted(mode, 0..run.count) };
            let is_drawn = self.draw_resident(draw, range, |gpu, feed| {
                feed.indices = feed.hold(buffer.with_store(|store| run.on_device(gpu, store))?);
                Ok(())
            })?;
            if is_drawn {
                return Ok(());
            }
        }
        let indices: Vec<u32> =
            buffer.with_store(|store| Ok(run.decode(store.get(run.span()?)?).collect()))?;
        self.draw_indexed(mode, Ok(()), indices.iter().copied())
    }

    /// Draws consecutive array elements.
    #[client]
    pub fn draw_arrays(&mut self, mode: Enum, first: i32, count: i32) -> Result {
        let checked = Error::InvalidValue.unless(first >= 0 && count >= 0);
        let (first, count) = (first.max(0) as u32, count.max(0) as u32);
        let Some(mode) = self.route(mode, checked, first..first + count)? else { return Ok(()) };
        let (draw, range) = (counted(mode, 0..count), first..=first + count - 1);
        if self.draw_resident(draw, range.clone(), |_, _| Ok(()))? {
            return Ok(());
        }
        let mesh = self.gather(range, 0..count as usize)?;
        self.draw_gathered(Mesh { draws: [draw].into(), ..mesh })
    }
);
