//! Images between unpacking and packing: tight arrays of groups, bottom row first.

use alloc::vec::Vec;

use crate::{Error, Result};

/// Red, green, blue and alpha as the pixel transfer operations see them.
pub(crate) type Rgba = [f32; 4];
/// Red, green, blue and alpha as the device stores them.
pub(crate) type Rgba8 = [u8; 4];
/// A width, a height and a depth.
pub(crate) type Size = [usize; 3];

/// The most groups of an image. A host may promise more memory than it has, and end the program
/// when that is touched, so a failed allocation cannot be the only limit.
const MAX_GROUPS: usize = 1 << 26;

/// Checks the dimensions that a command was given.
pub(crate) fn size(dimensions: [i32; 3]) -> Result<Size> {
    if dimensions.iter().any(|&length| length < 0) {
        return Err(Error::InvalidValue);
    }
    Ok(dimensions.map(|length| length as usize))
}

/// Clamps a component to [0, 1] and rounds it to the nearest of `0..=largest`. NaN gives 0.
#[inline]
pub(crate) fn quantize(component: f32, largest: usize) -> usize {
    (component.clamp(0.0, 1.0) * largest as f32 + 0.5) as usize
}

/// Final conversion of a colour (2.13.9).
#[inline]
pub(crate) fn narrow(colour: Rgba) -> Rgba8 {
    let [red, green, blue, alpha] = colour;
    [to_byte(red), to_byte(green), to_byte(blue), to_byte(alpha)]
}

/// [`quantize`] to a byte with no cast, since one that saturates is not vectorised.
#[inline]
fn to_byte(component: f32) -> u8 {
    // Added to this, a number is rounded to a whole one, which stands in the low bits.
    const WHOLE: f32 = 1.0 / f32::EPSILON;
    let held = if component > 0.0 { component.min(1.0) } else { 0.0 };
    let raised = held * f32::from(u8::MAX) + 0.5;
    let rounded = raised + WHOLE;
    (rounded.to_bits() - u32::from(rounded - WHOLE > raised)) as u8
}

/// The colour that stored components stand for.
#[inline]
pub(crate) fn widen(colour: Rgba8) -> Rgba {
    colour.map(|component| f32::from(component) / f32::from(u8::MAX))
}

/// `length` copies of `value`, or the error that a length past the host's memory calls for.
pub(crate) fn try_filled<T: Clone>(length: usize, value: T) -> Result<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(length).map_err(|_| Error::OutOfMemory)?;
    values.resize(length, value);
    Ok(values)
}

/// A box of groups. Rows follow each other without padding, and so do layers.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Image<T> {
    pub size: Size,
    pub groups: Vec<T>,
}

impl<T: Copy + Default> Image<T> {
    /// An image of zeros.
    pub fn new(size: Size) -> Result<Self> {
        let count = size.iter().try_fold(1_usize, |count, &length| count.checked_mul(length));
        let count = count.filter(|&count| count <= MAX_GROUPS).ok_or(Error::OutOfMemory)?;
        Ok(Self { size, groups: try_filled(count, T::default())? })
    }

    /// An image of one row.
    pub fn from_row(groups: Vec<T>) -> Self {
        Self { size: [groups.len(), 1, 1], groups }
    }

    /// The rows of every layer, in order. An empty image has none.
    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.groups.chunks_exact(self.size[0].max(1))
    }

    /// [`Self::rows`], for writing.
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        self.groups.chunks_exact_mut(self.size[0].max(1))
    }

    /// Row `y` of layer `z`.
    #[inline]
    pub fn row(&self, y: usize, z: usize) -> &[T] {
        &self.groups[(z * self.size[1] + y) * self.size[0]..][..self.size[0]]
    }

    /// [`Self::row`], for writing.
    #[inline]
    pub fn row_mut(&mut self, y: usize, z: usize) -> &mut [T] {
        &mut self.groups[(z * self.size[1] + y) * self.size[0]..][..self.size[0]]
    }

    /// The image of each group's `conversion`.
    pub fn map<U>(&self, conversion: impl FnMut(T) -> U) -> Image<U> {
        Image { size: self.size, groups: self.groups.iter().copied().map(conversion).collect() }
    }

    /// Replaces each group by its `conversion`.
    pub fn update(&mut self, mut conversion: impl FnMut(T) -> T) {
        self.groups.iter_mut().for_each(|group| *group = conversion(*group));
    }

    /// Puts the `conversion` of `part` in, with its first group at `corner`. It must fit.
    pub fn paste(&mut self, part: &Self, [x, y, z]: Size, conversion: impl Fn(T) -> T) {
        let height = part.size[1];
        for (index, row) in part.rows().enumerate() {
            let groups = &mut self.row_mut(y + index % height, z + index / height)[x..];
            groups.iter_mut().zip(row).for_each(|(group, &new)| *group = conversion(new));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_round_as_other_integers_do() {
        let ties = (0..=512).map(|halves| (halves as f32 / 510.0).to_bits());
        let near_ties = ties.flat_map(|bits| bits.saturating_sub(3)..bits + 4);
        for component in near_ties.chain((0..=u32::MAX).step_by(1 << 14)).map(f32::from_bits) {
            assert_eq!(usize::from(to_byte(component)), quantize(component, 255), "{component}");
        }
    }
}
