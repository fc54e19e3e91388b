//! `glXUseXFont` (GLX 1.3, 3.3.11), which is defined as a run of GL commands.

use std::ffi::c_int;

use driver::gl::*;
use x11_dl::xlib::XID;

use super::present::{check_window, with_current};
use super::{Error, Request};
use crate::x11::Glyph;

// This library's own exports.
unsafe extern "C" {
    safe fn glGetIntegerv(name: u32, value: &mut i32);
    safe fn glPixelStorei(name: u32, value: i32);
    safe fn glNewList(list: u32, mode: u32);
    safe fn glEndList();
    fn glBitmap(width: i32, height: i32, x: f32, y: f32, dx: f32, dy: f32, bits: *const u8);
}

/// The pixel storage modes that describe [`Glyph::bits`].
const STORAGE: [(u32, i32); 5] = [
    (UNPACK_LSB_FIRST, 0),
    (UNPACK_ROW_LENGTH, 0),
    (UNPACK_SKIP_ROWS, 0),
    (UNPACK_SKIP_PIXELS, 0),
    (UNPACK_ALIGNMENT, 1),
];

/// The value of a state variable that is one integer.
fn integer(name: u32) -> i32 {
    let mut value = 0;
    glGetIntegerv(name, &mut value);
    value
}

/// Sets pixel storage modes, and gives what they were.
fn store(modes: [(u32, i32); 5]) -> [(u32, i32); 5] {
    modes.map(|(name, value)| {
        let before = integer(name);
        glPixelStorei(name, value);
        (name, before)
    })
}

#[unsafe(no_mangle)]
pub(super) extern "C" fn glXUseXFont(font: XID, first: c_int, count: c_int, first_list: c_int) {
    with_current(Request::UseXFont, |_, display, drawable| {
        check_window(display, drawable)?;
        if integer(LIST_INDEX) != 0 {
            return Err(Error::GlxContextState);
        }
        let characters = first..first.saturating_add(count);
        let glyphs = display.glyphs(font, characters).ok_or(Error::Font(font))?;
        let before = store(STORAGE);
        for (index, glyph) in (0..).zip(glyphs) {
            glNewList(first_list.wrapping_add(index) as u32, COMPILE);
            if let Some(Glyph { width, height, origin: [x, y], advance, bits }) = glyph {
                // SAFETY: under `STORAGE`, `bits` holds exactly this many rows and columns.
                unsafe { glBitmap(width, height, x, y, advance, 0.0, bits.as_ptr()) };
            }
            glEndList();
        }
        store(before);
        Ok(())
    });
}
