//! The entry points for pixel rectangles, pixel maps and the imaging subset.

use super::convert::{Scalar, write_all};
use super::memory::{Memory, forward, numbers};
use driver::{Context, Enum, MAX_PIXEL_MAP_TABLE, Result, maps_to_components};

forward! {
    gl;
    draw_pixels(w: i32, h: i32, format: Enum, kind: Enum, data: in) =>
        gl.draw_pixels([w, h], data.pixels(format, kind));
    copy_pixels(x: i32, y: i32, w: i32, h: i32, buffer: Enum) =>
        gl.copy_pixels([x, y], [w, h], buffer);
    bitmap(w: i32, h: i32, x: f32, y: f32, dx: f32, dy: f32, data: bits) =>
        gl.bitmap([w, h], [x, y], [dx, dy], data.source());
    polygon_stipple(data: bits) => gl.polygon_stipple(&data);
    read_pixels(x: i32, y: i32, w: i32, h: i32, format: Enum, kind: Enum, data: out) =>
        gl.read_pixels([x, y], [w, h], format, kind, data);

    color_table(target: Enum, internal: Enum, w: i32, format: Enum, kind: Enum, data: in) =>
        gl.color_table(target, internal, w, data.pixels(format, kind));
    color_sub_table(target: Enum, start: i32, count: i32, format: Enum, kind: Enum, data: in) =>
        gl.color_sub_table(target, start, count, data.pixels(format, kind));
    get_color_table(target: Enum, format: Enum, kind: Enum, data: out) =>
        gl.get_color_table(target, format, kind, data);

    convolution_filter_1d(target: Enum, internal: Enum, w: i32,
        format: Enum, kind: Enum, data: in) =>
        gl.convolution_filter(target, internal, &[w], data.pixels(format, kind));
    convolution_filter_2d(target: Enum, internal: Enum, w: i32, h: i32,
        format: Enum, kind: Enum, data: in) =>
        gl.convolution_filter(target, internal, &[w, h], data.pixels(format, kind));
    separable_filter_2d(target: Enum, internal: Enum, w: i32, h: i32,
        format: Enum, kind: Enum, row: in, column: in) =>
        gl.separable_filter(target, internal, [w, h],
            [row.pixels(format, kind), column.pixels(format, kind)]);
    copy_convolution_filter_1d(target: Enum, internal: Enum, x: i32, y: i32, w: i32) =>
        gl.copy_convolution_filter(target, internal, [x, y], &[w]);
    copy_convolution_filter_2d(target: Enum, internal: Enum, x: i32, y: i32, w: i32, h: i32) =>
        gl.copy_convolution_filter(target, internal, [x, y], &[w, h]);
    get_convolution_filter(target: Enum, format: Enum, kind: Enum, data: out) =>
        gl.get_convolution_filter(target, format, kind, data);
    get_separable_filter(target: Enum, format: Enum, kind: Enum,
        row: out, column: out, _span: out) =>
        gl.get_separable_filter(target, format, kind, [row, column]);

    get_histogram(target: Enum, reset: u8, format: Enum, kind: Enum, data: out) =>
        gl.get_histogram(target, reset != 0, format, kind, data);
    get_minmax(target: Enum, reset: u8, format: Enum, kind: Enum, data: out) =>
        gl.get_minmax(target, reset != 0, format, kind, data);
}

pub unsafe fn get_polygon_stipple(gl: &mut Context, mask: *mut u8) -> Result {
    // SAFETY: GL's contract.
    gl.get_polygon_stipple(&mut unsafe { Memory::at(mask.cast()) })
}

/// A type in which pixel maps are given and returned.
pub trait MapEntry: Scalar {
    /// The entry that stands for a component of 1.
    const ONE: f64;

    fn nearest(number: f64) -> Self;
}

macro_rules! map_entries {
    ($($kind:ty: $one:expr, $round:expr;)*) => {$(
        impl MapEntry for $kind {
            const ONE: f64 = $one as f64;

            fn nearest(number: f64) -> Self {
                $round(number) as Self
            }
        }
    )*};
}

map_entries! {
    u16: u16::MAX, f64::round;
    u32: u32::MAX, f64::round;
    f32: 1, f64::from;
}

/// What an entry of 1 in this map is given as.
fn unit<T: MapEntry>(map: Enum) -> f64 {
    if maps_to_components(map) { T::ONE } else { 1.0 }
}

pub unsafe fn pixel_map_v<T: MapEntry>(
    gl: &mut Context,
    map: Enum,
    size: i32,
    values: *const T,
) -> Result {
    // The driver refuses an empty map as it would one of this size, which is not read.
    let size = if (0..=MAX_PIXEL_MAP_TABLE as i32).contains(&size) { size } else { 0 };
    // SAFETY: GL's contract.
    let values = unsafe { numbers(values, size) }?;
    let values: Vec<f64> = values.iter().map(|value| value.to_f64() / unit::<T>(map)).collect();
    gl.pixel_map(map, &values)
}

pub unsafe fn get_pixel_map_v<T: MapEntry>(gl: &mut Context, map: Enum, values: *mut T) -> Result {
    let entries = gl.get_pixel_map(map)?;
    // SAFETY: GL's contract.
    unsafe { write_all(values, entries.iter().map(|entry| T::nearest(entry * unit::<T>(map)))) };
    Ok(())
}
