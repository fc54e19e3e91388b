//! The entry points for texture images and objects.

use super::memory::{Memory, forward, names, numbers, residency};
use driver::{Context, Enum, Region, Result, TexImage};
use std::ffi::c_void;

fn image(target: Enum, level: i32, internal_format: Enum, border: i32) -> TexImage {
    TexImage { target, level, internal_format, border }
}

fn region(target: Enum, level: i32, offset: [i32; 3]) -> Region {
    Region { target, level, offset }
}

forward! {
    gl;
    tex_image_1d(target: Enum, level: i32, internal: i32, w: i32, border: i32,
        format: Enum, kind: Enum, data: in) =>
        gl.tex_image(image(target, level, internal as Enum, border), &[w],
            data.pixels(format, kind));
    tex_image_2d(target: Enum, level: i32, internal: i32, w: i32, h: i32, border: i32,
        format: Enum, kind: Enum, data: in) =>
        gl.tex_image(image(target, level, internal as Enum, border), &[w, h],
            data.pixels(format, kind));

    tex_sub_image_1d(target: Enum, level: i32, i: i32, w: i32,
        format: Enum, kind: Enum, data: in) =>
        gl.tex_sub_image(region(target, level, [i, 0, 0]), &[w], data.pixels(format, kind));
    tex_sub_image_2d(target: Enum, level: i32, i: i32, j: i32, w: i32, h: i32,
        format: Enum, kind: Enum, data: in) =>
        gl.tex_sub_image(region(target, level, [i, j, 0]), &[w, h], data.pixels(format, kind));
    tex_sub_image_3d(target: Enum, level: i32, i: i32, j: i32, k: i32, w: i32, h: i32, d: i32,
        format: Enum, kind: Enum, data: in) =>
        gl.tex_sub_image(region(target, level, [i, j, k]), &[w, h, d], data.pixels(format, kind));

    copy_tex_image_1d(target: Enum, level: i32, internal: Enum, x: i32, y: i32, w: i32,
        border: i32) =>
        gl.copy_tex_image(image(target, level, internal, border), [x, y], &[w]);
    copy_tex_image_2d(target: Enum, level: i32, internal: Enum, x: i32, y: i32, w: i32, h: i32,
        border: i32) =>
        gl.copy_tex_image(image(target, level, internal, border), [x, y], &[w, h]);

    copy_tex_sub_image_1d(target: Enum, level: i32, i: i32, x: i32, y: i32, w: i32) =>
        gl.copy_tex_sub_image(region(target, level, [i, 0, 0]), [x, y], &[w]);
    copy_tex_sub_image_2d(target: Enum, level: i32, i: i32, j: i32,
        x: i32, y: i32, w: i32, h: i32) =>
        gl.copy_tex_sub_image(region(target, level, [i, j, 0]), [x, y], &[w, h]);
    copy_tex_sub_image_3d(target: Enum, level: i32, i: i32, j: i32, k: i32,
        x: i32, y: i32, w: i32, h: i32) =>
        gl.copy_tex_sub_image(region(target, level, [i, j, k]), [x, y], &[w, h, 1]);

    get_tex_image(target: Enum, level: i32, format: Enum, kind: Enum, data: out) =>
        gl.get_tex_image(target, level, format, kind, data);

    compressed_tex_image_1d(target: Enum, level: i32, internal: Enum, w: i32, border: i32,
        length: i32, data: in) =>
        gl.compressed_tex_image(image(target, level, internal, border), &[w],
            length, data.source());
    compressed_tex_image_2d(target: Enum, level: i32, internal: Enum, w: i32, h: i32, border: i32,
        length: i32, data: in) =>
        gl.compressed_tex_image(image(target, level, internal, border), &[w, h],
            length, data.source());
    compressed_tex_image_3d(target: Enum, level: i32, internal: Enum, w: i32, h: i32, d: i32,
        border: i32, length: i32, data: in) =>
        gl.compressed_tex_image(image(target, level, internal, border), &[w, h, d],
            length, data.source());

    compressed_tex_sub_image_1d(target: Enum, level: i32, i: i32, w: i32,
        format: Enum, length: i32, data: in) =>
        gl.compressed_tex_sub_image(region(target, level, [i, 0, 0]), &[w],
            format, length, data.source());
    compressed_tex_sub_image_2d(target: Enum, level: i32, i: i32, j: i32, w: i32, h: i32,
        format: Enum, length: i32, data: in) =>
        gl.compressed_tex_sub_image(region(target, level, [i, j, 0]), &[w, h],
            format, length, data.source());
    compressed_tex_sub_image_3d(target: Enum, level: i32, i: i32, j: i32, k: i32,
        w: i32, h: i32, d: i32, format: Enum, length: i32, data: in) =>
        gl.compressed_tex_sub_image(region(target, level, [i, j, k]), &[w, h, d],
            format, length, data.source());

    get_compressed_tex_image(target: Enum, level: i32, data: out) =>
        gl.get_compressed_tex_image(target, level, data);
}

// The argument list is GL's, in which the core and the extension give `internal` different types.
#[allow(clippy::too_many_arguments)]
pub unsafe fn tex_image_3d(
    gl: &mut Context,
    target: Enum,
    level: i32,
    internal: impl Into<i64>,
    w: i32,
    h: i32,
    d: i32,
    border: i32,
    format: Enum,
    kind: Enum,
    data: *const c_void,
) -> Result {
    // SAFETY: GL's contract.
    let data = unsafe { Memory::at(data) };
    let image = image(target, level, internal.into() as Enum, border);
    gl.tex_image(image, &[w, h, d], data.pixels(format, kind))
}

names!(gen_textures, delete_textures);

pub unsafe fn prioritize_textures(
    gl: &mut Context,
    count: i32,
    names: *const u32,
    priorities: *const f32,
) -> Result {
    // SAFETY: GL's contract.
    let (names, priorities) = unsafe { (numbers(names, count)?, numbers(priorities, count)?) };
    gl.prioritize_textures(&names, &priorities)
}

pub unsafe fn are_textures_resident(
    gl: &mut Context,
    count: i32,
    names: *const u32,
    residences: *mut u8,
) -> Result<bool> {
    // SAFETY: GL's contract.
    unsafe { Ok(residency(gl.are_textures_resident(&numbers(names, count)?)?, residences)) }
}
