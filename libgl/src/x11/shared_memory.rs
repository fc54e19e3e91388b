//! Memory that the X server reads in place (MIT-SHM).

use std::ptr;
use std::sync::LazyLock;

use x11_dl::xlib::{self, GC, XID, XImage};
use x11_dl::xshm::{XShmSegmentInfo, Xext};

use super::Display;

static XEXT: LazyLock<Option<Xext>> = LazyLock::new(|| Xext::open().ok());

/// A segment that both this process and the server have attached.
pub struct Segment {
    xext: &'static Xext,
    info: XShmSegmentInfo,
    length: usize,
}

impl Segment {
    /// Makes a segment, unless the server lacks the extension or cannot reach our memory.
    pub fn attach(display: Display, length: usize) -> Option<Self> {
        let xext = XEXT.as_ref()?;
        // A forwarded server could hold an unrelated segment of the same number.
        let server = display.server();
        if !server.starts_with(':') && !server.starts_with("unix:") {
            return None;
        }
        display.extension(c"MIT-SHM")?;
        // SAFETY: the segment is new and ours. Marking it for removal only once the server has
        // had its chance to attach frees it with its last user, however this process ends.
        unsafe {
            let shmid = libc::shmget(libc::IPC_PRIVATE, length, libc::IPC_CREAT | 0o600);
            if shmid < 0 {
                return None;
            }
            let shmaddr = libc::shmat(shmid, ptr::null(), 0).cast();
            let info = XShmSegmentInfo { shmseg: 0, shmid, shmaddr, readOnly: xlib::True };
            let segment = (shmaddr as isize != -1).then(|| Self { xext, info, length });
            let attached = segment.and_then(|mut segment| {
                display.trap(|| {
                    (xext.XShmAttach)(display.raw(), &mut segment.info);
                    display.sync();
                })?;
                Some(segment)
            });
            libc::shmctl(shmid, libc::IPC_RMID, ptr::null_mut());
            attached
        }
    }

    /// Has the server let go of the segment.
    pub fn detach(mut self, display: Display) {
        // SAFETY: the display is open and has this segment attached.
        unsafe { (self.xext.XShmDetach)(display.raw(), &mut self.info) };
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: the mapping is this long, lives as long as `self`, and only we write it.
        unsafe { std::slice::from_raw_parts_mut(self.info.shmaddr.cast(), self.length) }
    }

    /// Draws the image that starts at the segment's first byte, with its top row at `y`.
    pub fn put(&mut self, display: Display, drawable: XID, gc: GC, mut image: XImage, y: i32) {
        image.data = self.info.shmaddr;
        image.obdata = (&raw mut self.info).cast();
        let (width, height) = (image.width as u32, image.height as u32);
        let put = self.xext.XShmPutImage;
        // SAFETY: the display is open, and the server checks the image against the segment.
        unsafe { put(display.raw(), drawable, gc, &mut image, 0, 0, 0, y, width, height, 0) };
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: the address came from `shmat`, and nothing borrows the bytes any more.
        unsafe { libc::shmdt(self.info.shmaddr.cast()) };
    }
}
