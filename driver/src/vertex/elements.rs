//! Drawing from vertex arrays (GL 1.2.1, 2.8).

use super::arrays::Array;
use super::mesh::{WORD, counted, put_floats};
use super::{Attribute, Attributes, Layout, Mesh, primitive_mode};
use crate::{Context, Enum, Error, Result, gl};
use alloc::vec::Vec;
use core::ops::RangeInclusive;
use isa::command::{Draw, Indices, Mode};
use isa::vertex::Component;

/// Indices that span this many times more vertices than they name are followed on the host.
const SPARSE: usize = 4;

impl Array {
    fn component(&self, attribute: Attribute) -> Component {
        let is_bytes = attribute == Attribute::COLOUR && self.kind == gl::UNSIGNED_BYTE;
        if is_bytes { Component::UnitByte } else { Component::Float }
    }

    /// Converts `elements`, which count from the start of `from`, into one column of a mesh.
    fn transfer<'a>(
        &self,
        attribute: Attribute,
        from: &[u8],
        elements: impl Iterator<Item = usize>,
        column: impl Iterator<Item = &'a mut [u8]>,
    ) {
        let pitch = self.pitch();
        let pairs = column.zip(elements.map(|element| &from[element * pitch..]));
        let is_native = self.component(attribute) == Component::UnitByte
            || self.kind == gl::FLOAT && cfg!(target_endian = "little");
        // A copy of a known length is a few moves, and one of an unknown length is a call.
        match (is_native, self.element_bytes()) {
            (true, 4) => pairs.for_each(|(to, from)| to[..4].copy_from_slice(&from[..4])),
            (true, 8) => pairs.for_each(|(to, from)| to[..8].copy_from_slice(&from[..8])),
            (true, 12) => pairs.for_each(|(to, from)| to[..12].copy_from_slice(&from[..12])),
            (true, n) => pairs.for_each(|(to, from)| to[..n].copy_from_slice(&from[..n])),
            (false, _) => pairs
                .for_each(|(to, from)| put_floats(to, &self.decode(attribute, from)[..self.size])),
        }
    }
}

impl Context {
    fn enabled_arrays(&self) -> Attributes {
        let all = Attributes::DRAWN.iter().chain([Attribute::INDEX]);
        all.filter(|&each| self.arrays.of[each].enabled).collect()
    }

    /// Packs the vertices `elements`, which count from the start of `range` and lie within it.
    fn gather(
        &mut self,
        range: RangeInclusive<u32>,
        elements: impl ExactSizeIterator<Item = usize> + Clone,
    ) -> Result<Mesh> {
        let (mut layout, needed) = (Layout::default(), self.needed_attributes());
        let columns: Vec<_> =
            (needed.iter().map(|attribute| (attribute, &self.arrays.of[attribute])))
                .filter(|(_, array)| array.enabled)
                .filter_map(|(attribute, array)| {
                    let offset = layout.add(attribute, array.component(attribute), array.size)?;
                    Some((attribute, array, offset))
                })
                .collect();
        let length = layout.stride.saturating_mul(elements.len());
        Error::OutOfMemory.unless(length < self.gpu.config().memory_bytes() as usize)?;
        let mut bytes = core::mem::take(&mut self.gathered);
        bytes.clear();
        bytes.resize(length, 0);
        for (attribute, array, offset) in columns {
            let column = bytes.chunks_exact_mut(layout.stride).map(|vertex| &mut vertex[offset..]);
            array.transfer(attribute, array.elements(range.clone())?, elements.clone(), column);
        }
        Ok(Mesh { layout, bytes, draws: Vec::new() })
    }

    /// Draws, and keeps the bytes' memory: fresh pages would slow every large draw.
    fn draw_gathered(&mut self, mesh: Mesh) -> Result {
        let drawn = self.draw_mesh(&mesh);
        self.gathered = mesh.bytes;
        drawn
    }

    /// Checks a draw's arguments. Gives its mode if it can go straight to the device, and otherwise
    /// carries it out vertex by vertex, as a list or the feedback buffer needs it.
    fn route(
        &mut self,
        mode: Enum,
        checked: Result,
        mut elements: impl ExactSizeIterator<Item = u32>,
    ) -> Result<Option<Mode>> {
        let known = match checked.and(primitive_mode(mode)) {
            Ok(known) => known,
            Err(error) => return self.raise(error).map(|()| None),
        };
        let has_vertices = self.arrays.of[Attribute::POSITION].enabled && elements.len() > 0;
        if !self.lists.is_recording() && self.draws_to_device() {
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
            let array = &self.arrays.of[attribute];
            self.attribute(attribute, array.decode(attribute, array.elements(element..=element)?));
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
        let bounds = |(least, most): (u32, u32), index: u32| (least.min(index), most.max(index));
        let (least, most) = indices.clone().fold((u32::MAX, 0), bounds);
        let (span, count) = ((most - least) as usize, indices.len());
        let indices = indices.map(|index| index - least);
        let draw = counted(mode, 0..u32::try_from(count).map_err(|_| Error::OutOfMemory)?);
        if span / SPARSE > count {
            let mesh = self.gather(least..=most, indices.map(|index| index as usize))?;
            return self.draw_gathered(Mesh { draws: [draw].into(), ..mesh });
        }
        let mut mesh = self.gather(least..=most, 0..span + 1)?;
        let start = mesh.bytes.len();
        let kind = if span <= u16::MAX.into() {
            mesh.bytes.resize(start + count * size_of::<u16>(), 0);
            let slots = mesh.bytes[start..].as_chunks_mut().0.iter_mut();
            slots.zip(indices).for_each(|(slot, index)| *slot = (index as u16).to_le_bytes());
            Indices::Short
        } else {
            mesh.bytes.extend(indices.flat_map(u32::to_le_bytes));
            Indices::Long
        };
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

    /// Draws consecutive array elements.
    #[client]
    pub fn draw_arrays(&mut self, mode: Enum, first: i32, count: i32) -> Result {
        let checked = Error::InvalidValue.unless(first >= 0 && count >= 0);
        let (first, count) = (first.max(0) as u32, count.max(0) as u32);
        let Some(mode) = self.route(mode, checked, first..first + count)? else { return Ok(()) };
        let mesh = self.gather(first..=first + count - 1, 0..count as usize)?;
        self.draw_gathered(Mesh { draws: [counted(mode, 0..count)].into(), ..mesh })
    }
);
