//! The state and the commands of NV_evaluators.

use super::map::{MAX_ORDER, Point, normal};
use super::patch::Patch;
use super::tessellation::{Place, Tessellation};
use crate::state::{Variable, numbered};
use crate::vertex::Attribute;
use crate::{Context, Destination, Enum, Error, Parameter, Result, Source, Values, gl};
use alloc::{sync::Arc, vec::Vec};
use core::array::from_fn;

/// The most segments along an edge.
const MAX_TESSELLATION: f32 = 256.0;

pub(super) struct General {
    is_fractional: bool,
    enabled: [bool; Attribute::NUMBERED],
    /// Of square patches, and of triangular ones.
    levels: [[f32; 4]; 2],
    patches: [[Arc<Patch>; Attribute::NUMBERED]; 2],
}

impl Default for General {
    fn default() -> Self {
        let (enabled, levels) = (from_fn(|number| number == 0), [[1.0; 4]; 2]);
        Self { is_fractional: false, enabled, levels, patches: Default::default() }
    }
}

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::EVAL_FRACTIONAL_TESSELLATION_NV, gl::EVAL_BIT, evaluators.general.is_fractional),
    switch!(gl::EVAL_VERTEX_ATTRIB0_NV, gl::EVAL_BIT, |number| evaluators.general.enabled[number])
        .each(super::EACH_ATTRIBUTE),
    saved!(gl::EVAL_BIT, evaluators.general.levels),
    derived!(gl::MAX_MAP_TESSELLATION_NV, |_| MAX_TESSELLATION),
    derived!(gl::MAX_RATIONAL_EVAL_ORDER_NV, |_| MAX_ORDER),
];

/// How a patch's control points, of four numbers each, lie in client memory.
#[derive(Clone, Copy, Debug)]
pub struct PatchLayout {
    /// `FLOAT` or `DOUBLE`.
    pub kind: Enum,
    /// The bytes from one point to the next along u, and along v.
    pub strides: [i32; 2],
    /// Whether each row follows the one before, so that the second stride does not count.
    pub is_packed: bool,
}

impl PatchLayout {
    /// The offset of each point of a patch by row, a number's length, and the whole length.
    fn offsets(
        self,
        is_triangle: bool,
        orders: [usize; 2],
    ) -> Result<(Vec<Vec<usize>>, usize, usize)> {
        Error::InvalidEnum.unless(matches!(self.kind, gl::FLOAT | gl::DOUBLE))?;
        Error::InvalidValue.unless(self.strides.iter().all(|&stride| stride >= 0))?;
        let size = if self.kind == gl::FLOAT { size_of::<f32>() } else { size_of::<f64>() };
        let ([across, up], mut before) = (self.strides.map(|stride| stride as usize), 0);
        let row = |j: usize| {
            let length = if is_triangle { orders[0] - j } else { orders[0] };
            let start = if self.is_packed { before * across } else { j * up };
            before += length;
            (0..length).map(|i| start + i * across).collect()
        };
        let rows: Vec<Vec<usize>> = (0..orders[1]).map(row).collect();
        let end = rows.iter().flatten().max().map_or(0, |last| last + 4 * size);
        Ok((rows, size, end))
    }

    fn read(self, is_triangle: bool, orders: [i32; 2], data: &dyn Source) -> Result<Patch> {
        Error::InvalidValue.unless(orders.iter().all(|it| (1..=MAX_ORDER as i32).contains(it)))?;
        Error::InvalidOperation.unless(!is_triangle || orders[0] == orders[1])?;
        let orders = orders.map(|order| order as usize);
        let (offsets, size, end) = self.offsets(is_triangle, orders)?;
        let bytes = data.bytes(end).ok_or(Error::InvalidOperation)?;
        let number = |at: usize| match self.kind {
            gl::FLOAT => f32::from_ne_bytes(from_fn(|byte| bytes[at + byte])).into(),
            _ => f64::from_ne_bytes(from_fn(|byte| bytes[at + byte])),
        };
        let row =
            |row: Vec<usize>| row.iter().map(|at| from_fn(|k| number(at + k * size))).collect();
        Ok(Patch { orders, rows: offsets.into_iter().map(row).collect() })
    }
}

/// 0 for square patches and 1 for triangular ones.
fn shape(target: Enum) -> Result<usize> {
    numbered(target, gl::EVAL_2D_NV, 2)
}

impl Context {
    fn patch(&self, target: Enum, index: u32) -> Result<&Patch> {
        Ok(&self.evaluators.general.patches[shape(target)?][Attribute::indexed(index)?.number()])
    }

    /// What the enabled patches of a shape give at a place.
    fn patch_values(&self, shape: usize, place: Place) -> [Option<Point>; Attribute::NUMBERED] {
        let General { enabled, patches, .. } = &self.evaluators.general;
        let found: [_; Attribute::NUMBERED] =
            from_fn(|it| enabled[it].then(|| patches[shape][it].evaluate(shape == 1, place)));
        let mut values = found.map(|it| Some(it?.0));
        if self.evaluators.auto_normal {
            values[Attribute::NORMAL.number()] =
                found[0].map(|(at, slopes)| normal(at, slopes, true));
        }
        values
    }
}

commands!(
    /// Gives the control points of the attribute of this number, with `orders` along u and v.
    #[client]
    pub fn map_control_points(
        &mut self,
        target: Enum,
        index: u32,
        layout: PatchLayout,
        orders: [i32; 2],
        data: &dyn Source,
    ) -> Result {
        let is_triangle = target == gl::EVAL_TRIANGULAR_2D_NV;
        let patch = self.patch(target, index).and_then(|_| layout.read(is_triangle, orders, data));
        self.define_patch(target, index, patch.map(Arc::new))
    }

    #[listed]
    fn define_patch(&mut self, target: Enum, index: u32, patch: Result<Arc<Patch>>) -> Result {
        let patch = patch?;
        self.evaluators.general.patches[shape(target)?][index as usize] = patch;
        Ok(())
    }

    /// Returns them.
    #[immediate]
    pub fn get_map_control_points(
        &mut self,
        target: Enum,
        index: u32,
        layout: PatchLayout,
        data: &mut dyn Destination,
    ) -> Result {
        let patch = self.patch(target, index)?;
        let (offsets, size, end) = layout.offsets(shape(target)? == 1, patch.orders)?;
        let bytes = data.bytes_mut(end).ok_or(Error::InvalidOperation)?;
        for (&offset, point) in offsets.iter().flatten().zip(patch.rows.iter().flatten()) {
            for (slot, &number) in bytes[offset..].chunks_exact_mut(size).zip(point) {
                match layout.kind {
                    gl::FLOAT => slot.copy_from_slice(&(number as f32).to_ne_bytes()),
                    _ => slot.copy_from_slice(&number.to_ne_bytes()),
                }
            }
        }
        Ok(())
    }

    /// Says how many segments each of a patch's four or three edges has.
    #[listed]
    pub fn map_parameter(&mut self, target: Enum, name: Enum, numbers: &[f32]) -> Result {
        let shape = shape(target)?;
        Error::InvalidEnum.unless(name == gl::MAP_TESSELLATION_NV)?;
        let levels = match shape {
            0 => Parameter::take(numbers)?,
            _ => Parameter::take(numbers).map(|[a, b, c]| [a, b, c, 1.0])?,
        };
        let held = |level: f32| if level >= 1.0 { level.min(MAX_TESSELLATION) } else { 1.0 };
        self.evaluators.general.levels[shape] = levels.map(held);
        Ok(())
    }

    /// Returns those numbers.
    #[immediate]
    pub fn get_map_parameter(&mut self, target: Enum, name: Enum) -> Result<Values> {
        let levels @ [a, b, c, _] = self.evaluators.general.levels[shape(target)?];
        Error::InvalidEnum.unless(name == gl::MAP_TESSELLATION_NV)?;
        Ok(if target == gl::EVAL_2D_NV { levels.into() } else { [a, b, c].into() })
    }

    /// The order along u or v of an attribute's patch.
    #[immediate]
    pub fn get_map_attrib_parameter(
        &mut self,
        target: Enum,
        index: u32,
        name: Enum,
    ) -> Result<Values> {
        Ok(self.patch(target, index)?.orders[numbered(name, gl::MAP_ATTRIB_U_ORDER_NV, 2)?].into())
    }

    /// Draws the square patch or the triangular one.
    #[listed]
    pub fn eval_maps(&mut self, target: Enum, mode: Enum) -> Result {
        let (shape, general) = (shape(target)?, &self.evaluators.general);
        Error::InvalidEnum.unless(mode == gl::FILL)?;
        Error::InvalidOperation.unless(general.enabled[0])?;
        let levels @ [a, b, c, _] = general.levels[shape].map(f64::from);
        let mesh = match shape {
            0 => Tessellation::of_square(levels, general.is_fractional),
            _ => Tessellation::of_triangle([a, b, c], general.is_fractional),
        };
        let vertices: Vec<_> = mesh.places.iter().map(|&it| self.patch_values(shape, it)).collect();
        self.begin(gl::TRIANGLES)?;
        mesh.triangles.as_flattened().iter().for_each(|&corner| self.issue(&vertices[corner]));
        self.end()
    }
);
