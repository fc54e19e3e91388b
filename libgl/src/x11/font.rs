//! Reads the glyphs of an X font.

use std::ops::Range;
use std::ptr;

use x11_dl::xlib::{self, XChar2b, XCharStruct, XFontStruct, XID};

use super::{Display, XLIB};

/// A character's picture, in the terms of `glBitmap`.
pub struct Glyph {
    pub width: i32,
    pub height: i32,
    pub origin: [f32; 2],
    pub advance: f32,
    /// Rows from the bottom up, each a whole number of bytes, the leftmost pixel in the high bit.
    pub bits: Vec<u8>,
}

impl Display {
    /// The glyph of each character that the font has, or `None` if `font` is no font.
    pub fn glyphs(self, font: XID, characters: Range<i32>) -> Option<Vec<Option<Glyph>>> {
        // SAFETY: the display is open, and the description is freed after its last use.
        unsafe {
            let description = self.trap(|| (XLIB.XQueryFont)(self.raw(), font))?.as_mut()?;
            let glyph = |character: i32| {
                let [byte1, byte2] = u16::try_from(character).ok()?.to_be_bytes();
                let character = XChar2b { byte1, byte2 };
                Some(self.draw_glyph(font, character, metrics(description, character)?))
            };
            let glyphs = characters.map(glyph).collect();
            (XLIB.XFreeFontInfo)(ptr::null_mut(), description, 1);
            Some(glyphs)
        }
    }

    fn draw_glyph(self, font: XID, character: XChar2b, metrics: XCharStruct) -> Glyph {
        let [left, right, ascent, descent] =
            [metrics.lbearing, metrics.rbearing, metrics.ascent, metrics.descent].map(i32::from);
        let (width, height) = ((right - left).max(0), (ascent + descent).max(0));
        let pitch = (width + 7) / 8;
        let mut bits = vec![0; (pitch * height) as usize];
        if !bits.is_empty() {
            let (raw, w, h) = (self.raw(), width as u32, height as u32);
            let pixmap = self.create_bitmap(w, h);
            let gc = self.create_gc(pixmap);
            // SAFETY: the display is open; the image is read inside its bounds; all is freed.
            unsafe {
                (XLIB.XFillRectangle)(raw, pixmap, gc, 0, 0, w, h);
                (XLIB.XSetForeground)(raw, gc, 1);
                (XLIB.XSetFont)(raw, gc, font);
                (XLIB.XDrawString16)(raw, pixmap, gc, -left, ascent, &character, 1);
                let image = (XLIB.XGetImage)(raw, pixmap, 0, 0, w, h, 1, xlib::XYPixmap);
                if !image.is_null() {
                    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
                        let set = (XLIB.XGetPixel)(image, x, height - 1 - y) != 0;
                        bits[(y * pitch + x / 8) as usize] |= u8::from(set) << (7 - x % 8);
                    }
                    (XLIB.XDestroyImage)(image);
                }
                (XLIB.XFreeGC)(raw, gc);
                (XLIB.XFreePixmap)(raw, pixmap);
            }
        }
        let origin = [-left as f32, descent as f32];
        Glyph { width, height, origin, advance: metrics.width.into(), bits }
    }
}

/// The measures of a character, if the font has it.
///
/// # Safety
/// `font` came from `XQueryFont`.
unsafe fn metrics(font: &XFontStruct, character: XChar2b) -> Option<XCharStruct> {
    let (row, column) = (u32::from(character.byte1), u32::from(character.byte2));
    let rows = font.min_byte1..=font.max_byte1;
    let columns = font.min_char_or_byte2..=font.max_char_or_byte2;
    if !rows.contains(&row) || !columns.contains(&column) {
        return None;
    }
    if font.per_char.is_null() {
        return Some(font.max_bounds);
    }
    let row_length = columns.end() - columns.start() + 1;
    let index = (row - rows.start()) * row_length + column - columns.start();
    // SAFETY: Xlib keeps an entry for every row and column of the font's ranges.
    let found = unsafe { *font.per_char.add(index as usize) };
    let measures = [found.lbearing, found.rbearing, found.width, found.ascent, found.descent];
    (measures != [0; 5]).then_some(found)
}
