//! Moves pictures to and from X drawables.

use std::ptr;

use x11_dl::xlib::{self, XID, XImage};

use super::shared_memory::Segment;
use super::{Display, Visual, XLIB, pixels};

/// Shows pictures through one connection: in shared memory if that works, else over the wire.
pub struct Presenter {
    display: Display,
    segment: Option<Segment>,
    /// Cleared for good once a segment could not be attached.
    may_share: bool,
}

// SAFETY: the segment's mapping belongs to the process, not to a thread.
unsafe impl Send for Presenter {}

impl Presenter {
    pub fn new(display: Display) -> Self {
        Self { display, segment: None, may_share: true }
    }

    /// Draws the RGBA8 rows that `scan` hands over, top row first, from row `y` of a drawable down.
    /// Returns once the server has drawn them. A drawable that has gone is no error.
    pub fn put<E>(
        &mut self,
        drawable: XID,
        visual: Visual,
        size: (u32, u32),
        y: i32,
        scan: impl FnOnce(&mut dyn FnMut(&[u8])) -> Result<(), E>,
    ) -> Result<(), E> {
        let display = self.display;
        let Some(mut image) = self.describe(visual, size) else { return Ok(()) };
        let (pitch, pixel_size) = (image.bytes_per_line as usize, image.bits_per_pixel / 8);
        let length = pitch * size.1 as usize;
        // Xlib reorders bytes for the wire, but nothing reorders them in shared memory.
        let shareable = image.byte_order == xlib::LSBFirst;
        image.byte_order = xlib::LSBFirst;
        let mut segment = if shareable { self.segment(length) } else { None };
        let mut bytes = vec![0; if segment.is_some() { 0 } else { length }];
        let mut rows = segment.as_mut().map_or(&mut bytes[..], |it| it.bytes()).chunks_mut(pitch);
        scan(&mut |from| {
            if let Some(to) = rows.next() {
                pixels::pack(from, visual.masks, pixel_size as usize, to);
            }
        })?;
        display.trap(|| {
            let gc = display.create_gc(drawable);
            if let Some(segment) = segment {
                segment.put(display, drawable, gc, image, y);
            } else {
                image.data = bytes.as_mut_ptr().cast();
                let (put, raw) = (XLIB.XPutImage, display.raw());
                // SAFETY: the display is open, and `bytes` holds the whole image.
                unsafe { put(raw, drawable, gc, &mut image, 0, 0, 0, y, size.0, size.1) };
            }
            // SAFETY: the display is open, and nothing else has this graphics context.
            unsafe { (XLIB.XFreeGC)(display.raw(), gc) };
            display.sync();
        });
        Ok(())
    }

    /// The reverse of [`Self::put`]. Leaves alpha alone, and all of `rgba` if the server refuses.
    pub fn get(&self, drawable: XID, visual: Visual, size: (u32, u32), y: i32, rgba: &mut [u8]) {
        let (raw, (width, height)) = (self.display.raw(), size);
        // SAFETY: the display is open; the image is read inside its bounds, then freed.
        self.display.trap(|| unsafe {
            let image = (XLIB.XGetImage)(raw, drawable, 0, y, width, height, !0, xlib::ZPixmap);
            if image.is_null() {
                return;
            }
            for (index, colour) in (0..width * height).zip(rgba.chunks_exact_mut(4)) {
                let pixel = (XLIB.XGetPixel)(image, (index % width) as i32, (index / width) as i32);
                colour[..3].copy_from_slice(&pixels::unpack(pixel as u32, visual.masks));
            }
            (XLIB.XDestroyImage)(image);
        });
    }

    /// The server's layout for an image, with no data yet.
    fn describe(&self, visual: Visual, (width, height): (u32, u32)) -> Option<XImage> {
        let (create, raw) = (XLIB.XCreateImage, self.display.raw());
        let (no_visual, no_data) = (ptr::null_mut(), ptr::null_mut());
        // SAFETY: the display is open, and Xlib takes null for both pointers. The copy owns nothing.
        unsafe {
            let made = create(
                raw,
                no_visual,
                visual.depth,
                xlib::ZPixmap,
                0,
                no_data,
                width,
                height,
                32,
                0,
            );
            let image = *made.as_ref()?;
            (XLIB.XDestroyImage)(made);
            (image.bits_per_pixel >= 8).then_some(image)
        }
    }

    /// A shared segment of at least `length` bytes.
    fn segment(&mut self, length: usize) -> Option<&mut Segment> {
        if let Some(small) = self.segment.take_if(|segment| segment.bytes().len() < length) {
            small.detach(self.display);
        }
        if self.segment.is_none() && self.may_share {
            // Room to spare, so that dragging a window's corner does not attach at every step.
            self.segment = Segment::attach(self.display, length.next_power_of_two());
            self.may_share = self.segment.is_some();
        }
        self.segment.as_mut()
    }
}
