//! Vertices as the device reads them: interleaved, in object space.

use super::{Attribute, Attributes, ORIGIN, Vertices};
use alloc::{vec, vec::Vec};
use core::ops::Range;
use isa::command::{Draw, Indices, Mode};
use isa::vertex::{Array, Component, INPUTS};

/// The size of a float, and of four bytes that stand for a colour.
pub(super) const WORD: usize = 4;

/// Where each varying attribute lies in a vertex. The nth of them feeds input register n.
#[derive(Clone, Default)]
pub(crate) struct Layout {
    pub varying: Attributes,
    /// Those of them whose fourth lane may differ from 1.
    pub homogeneous: Attributes,
    /// With addresses that count from the vertex's start, and no strides yet.
    arrays: Vec<Array>,
    pub stride: usize,
}

impl Layout {
    /// Adds the next attribute in order, and gives its offset, unless the registers are used up.
    pub fn add(
        &mut self,
        attribute: Attribute,
        component: Component,
        lanes: usize,
    ) -> Option<usize> {
        let (offset, input) = (self.stride, self.arrays.len());
        if input == INPUTS {
            return None;
        }
        self.varying.insert(attribute);
        if lanes == 4 {
            self.homogeneous.insert(attribute);
        }
        let (address, input, last_lane) = (offset as u32, input as u32, lanes as u32 - 1);
        self.arrays.push(Array { address, stride: 0, input, component, last_lane });
        self.stride += if component == Component::Float { lanes * WORD } else { WORD };
        Some(offset)
    }

    /// The arrays of vertices that start at `address`.
    pub fn arrays(&self, address: u32) -> Vec<Array> {
        let stride = self.stride as u16;
        self.arrays
            .iter()
            .map(|it| Array { address: address + it.address, stride, ..*it })
            .collect()
    }
}

/// Vertices, perhaps followed by indices, and the draws that use them.
#[derive(Default)]
pub(crate) struct Mesh {
    pub layout: Layout,
    pub bytes: Vec<u8>,
    /// With index addresses that count from the start of `bytes`.
    pub draws: Vec<Draw>,
}

impl Mesh {
    /// Packs the `wanted` attributes of some primitives, each with as few lanes as it needs.
    pub fn new(vertices: &Vertices, wanted: Attributes) -> Self {
        let mut layout = Layout::default();
        let columns: Vec<_> = (vertices.varying.iter().filter(|&each| wanted.contains(each)))
            .filter_map(|attribute| {
                let column = &vertices.columns[attribute];
                let differs = |&lane: &usize| column.iter().any(|it| it[lane] != ORIGIN[lane]);
                let lanes = (1..4).rfind(differs).unwrap_or(0) + 1;
                Some((column, lanes, layout.add(attribute, Component::Float, lanes)?))
            })
            .collect();
        let mut bytes = vec![0; layout.stride * vertices.count() as usize];
        for (column, lanes, offset) in columns {
            for (vertex, value) in bytes.chunks_exact_mut(layout.stride).zip(column) {
                put_floats(&mut vertex[offset..], &value[..lanes]);
            }
        }
        let draws = vertices.primitives.iter().map(|(mode, range)| counted(*mode, range.clone()));
        Self { layout, bytes, draws: draws.collect() }
    }

    /// Its draws, when its bytes lie at `address`.
    pub fn draws_at(&self, address: u32) -> impl Iterator<Item = Draw> {
        self.draws.iter().map(move |it| Draw { index_address: address + it.index_address, ..*it })
    }
}

/// A draw of consecutive vertices.
pub(super) fn counted(mode: Mode, vertices: Range<u32>) -> Draw {
    let count = vertices.len() as u32;
    Draw { mode, indices: Indices::Counted, index_address: 0, base: vertices.start, count }
}

#[inline]
pub(super) fn put_floats(to: &mut [u8], floats: &[f32]) {
    for (word, float) in to.as_chunks_mut::<WORD>().0.iter_mut().zip(floats) {
        *word = float.to_le_bytes();
    }
}
