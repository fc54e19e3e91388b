//! The little of Xlib that GLX needs, loaded at run time and wrapped safely.
//!
//! Only the core protocol and, where it works, MIT-SHM are used, so the server needs no GLX.

mod font;
mod pixels;
mod presenter;
mod shared_memory;

use std::cell::Cell;
use std::ffi::{CStr, c_int, c_uint};
use std::ptr::{self, NonNull};
use std::sync::LazyLock;
use std::{mem, slice};

use x11_dl::xlib::{self, XID, XVisualInfo, Xlib};

pub use font::Glyph;
pub use presenter::Presenter;

static XLIB: LazyLock<Xlib> =
    LazyLock::new(|| Xlib::open().expect("a program that holds a Display has loaded libX11"));

thread_local! {
    /// While [`Display::trap`] runs: whether the server has refused a request.
    static REFUSED: Cell<Option<bool>> = const { Cell::new(None) };
}

/// An open connection to an X server. Only the program makes these, by passing one to GLX.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Display(NonNull<xlib::Display>);

// SAFETY: a program that uses a display on several threads has turned Xlib's locking on.
unsafe impl Send for Display {}

/// What Xlib calls as it closes a display.
pub type CloseHook = extern "C" fn(Display, *mut xlib::XExtCodes) -> c_int;

/// The size and depth of a window or pixmap.
#[derive(Clone, Copy)]
pub struct Geometry {
    pub root: XID,
    pub width: u32,
    pub height: u32,
    pub depth: u32,
}

/// A TrueColor visual.
#[derive(Clone, Copy)]
pub struct Visual {
    pub id: XID,
    pub screen: c_int,
    pub depth: u32,
    /// The bits of a pixel that hold red, green and blue.
    pub masks: [u32; 3],
}

/// Where an extension's numbers start.
#[derive(Clone, Copy)]
pub struct ExtensionCodes {
    pub opcode: c_int,
    pub first_event: c_int,
    pub first_error: c_int,
}

impl Display {
    fn raw(self) -> *mut xlib::Display {
        self.0.as_ptr()
    }

    /// Readies a display for [`Self::trap`], and has `closing` called before it closes.
    pub fn watch(self, closing: CloseHook) {
        type RawHook = unsafe extern "C" fn(*mut xlib::Display, *mut xlib::XExtCodes) -> c_int;
        // SAFETY: the display is open, and `Display` is a transparent pointer to it.
        unsafe {
            if let Some(codes) = (XLIB.XAddExtension)(self.raw()).as_ref() {
                let closing = mem::transmute::<CloseHook, RawHook>(closing);
                (XLIB.XESetCloseDisplay)(self.raw(), codes.extension, Some(closing));
                (XLIB.XESetError)(self.raw(), codes.extension, Some(swallow_trapped_error));
            }
        }
    }

    /// Keeps other threads off the display until the guard is dropped.
    pub fn lock(self) -> DisplayLock {
        // SAFETY: the display is open.
        unsafe { (XLIB.XLockDisplay)(self.raw()) };
        DisplayLock(self)
    }

    /// Waits until the server has handled every request.
    pub fn sync(self) {
        // SAFETY: the display is open.
        unsafe { (XLIB.XSync)(self.raw(), xlib::False) };
    }

    /// Makes requests that may fail, without the program's error handler hearing of it.
    ///
    /// The last request must be one that waits for a reply, so that every error has arrived.
    fn trap<T>(self, requests: impl FnOnce() -> T) -> Option<T> {
        // SAFETY: the display is open.
        let unanswered = unsafe {
            (XLIB.XNextRequest)(self.raw()) - 1 != (XLIB.XLastKnownRequestProcessed)(self.raw())
        };
        if unanswered {
            // The program's own errors still go to its handler.
            self.sync();
        }
        let outer = REFUSED.replace(Some(false));
        let result = requests();
        (REFUSED.replace(outer) == Some(false)).then_some(result)
    }

    /// The server's name without a screen number. Two connections to one server share their XIDs.
    pub fn server(self) -> String {
        // SAFETY: the display is open, and its name lives as long as it does.
        let name = unsafe { CStr::from_ptr((XLIB.XDisplayString)(self.raw())) }.to_string_lossy();
        let (host, number) = name.rsplit_once(':').unwrap_or(("", &name));
        format!("{host}:{}", number.split('.').next().unwrap_or(number))
    }

    /// The numbers of an extension, if the server has it.
    pub fn extension(self, name: &CStr) -> Option<ExtensionCodes> {
        let [mut opcode, mut event, mut error] = [0; 3];
        // SAFETY: the display is open, and the results go to locals.
        let present = unsafe {
            (XLIB.XQueryExtension)(self.raw(), name.as_ptr(), &mut opcode, &mut event, &mut error)
        };
        (present != 0).then_some(ExtensionCodes { opcode, first_event: event, first_error: error })
    }

    /// Calls the program's error handler, as if the server had refused a request.
    pub fn raise(self, error_code: u8, request_code: u8, minor_code: u8, resourceid: XID) {
        // SAFETY: the display is open, and the handler is put back before it is called.
        unsafe {
            let handler = (XLIB.XSetErrorHandler)(None);
            (XLIB.XSetErrorHandler)(handler);
            let mut event = xlib::XErrorEvent {
                type_: 0,
                display: self.raw(),
                resourceid,
                serial: (XLIB.XNextRequest)(self.raw()),
                error_code,
                request_code,
                minor_code,
            };
            if let Some(handler) = handler {
                handler(self.raw(), &mut event);
            }
        }
    }

    pub fn screens(self) -> std::ops::Range<c_int> {
        // SAFETY: the display is open.
        0..unsafe { (XLIB.XScreenCount)(self.raw()) }
    }

    /// A screen's TrueColor visuals: the default first, then the others of its depth.
    pub fn visuals(self, screen: c_int) -> Vec<Visual> {
        if !self.screens().contains(&screen) {
            return Vec::new();
        }
        // SAFETY: the display is open and has this screen. Xlib's list is copied, then freed.
        unsafe {
            let default = (XLIB.XVisualIDFromVisual)((XLIB.XDefaultVisual)(self.raw(), screen));
            let depth = (XLIB.XDefaultDepth)(self.raw(), screen) as u32;
            let mut wanted = XVisualInfo { screen, class: xlib::TrueColor, ..mem::zeroed() };
            let mask = xlib::VisualScreenMask | xlib::VisualClassMask;
            let mut count = 0;
            let list = (XLIB.XGetVisualInfo)(self.raw(), mask, &mut wanted, &mut count);
            if list.is_null() {
                return Vec::new();
            }
            let mut visuals: Vec<Visual> = slice::from_raw_parts(list, count as usize)
                .iter()
                .map(|info| Visual {
                    id: info.visualid,
                    screen,
                    depth: info.depth as u32,
                    masks: [info.red_mask, info.green_mask, info.blue_mask].map(|mask| mask as u32),
                })
                .collect();
            (XLIB.XFree)(list.cast());
            visuals.sort_by_key(|visual| (visual.id != default, visual.depth != depth));
            let best = visuals[0].depth;
            visuals.retain(|visual| visual.depth == best);
            visuals
        }
    }

    /// Describes a visual in memory that the program frees with `XFree`.
    pub fn visual_info(self, visual: Visual) -> *mut XVisualInfo {
        // SAFETY: the display is open, and all zeros is a valid template.
        unsafe {
            let mut wanted =
                XVisualInfo { visualid: visual.id, screen: visual.screen, ..mem::zeroed() };
            let mask = xlib::VisualIDMask | xlib::VisualScreenMask;
            (XLIB.XGetVisualInfo)(self.raw(), mask, &mut wanted, &mut 0)
        }
    }

    /// The geometry of a window or pixmap, if it exists.
    pub fn geometry(self, drawable: XID) -> Option<Geometry> {
        let mut found = Geometry { root: 0, width: 0, height: 0, depth: 0 };
        let Geometry { root, width, height, depth } = &mut found;
        // SAFETY: the display is open, and the results go to locals.
        let status = self.trap(|| unsafe {
            let (x, y, border) = (&mut 0, &mut 0, &mut 0);
            (XLIB.XGetGeometry)(self.raw(), drawable, root, x, y, width, height, border, depth)
        })?;
        (status != 0).then_some(found)
    }

    /// The screen and visual of a window, if it exists.
    pub fn window_visual(self, window: XID) -> Option<(c_int, XID)> {
        // SAFETY: the display is open, and the attributes are read only once Xlib has set them.
        self.trap(|| unsafe {
            let mut found: xlib::XWindowAttributes = mem::zeroed();
            let status = (XLIB.XGetWindowAttributes)(self.raw(), window, &mut found);
            (status != 0 && found.class == xlib::InputOutput).then(|| {
                let screen = (XLIB.XScreenNumberOfScreen)(found.screen);
                (screen, (XLIB.XVisualIDFromVisual)(found.visual))
            })
        })?
    }

    /// Asks whoever draws a window to draw all of it again.
    pub fn expose(self, window: XID, (width, height): (u32, u32)) {
        let (width, height) = (width as c_int, height as c_int);
        // SAFETY: the display is open, and all zeros is a valid event.
        self.trap(|| unsafe {
            let expose =
                xlib::XExposeEvent { type_: xlib::Expose, window, width, height, ..mem::zeroed() };
            let mut event = xlib::XEvent { expose };
            (XLIB.XSendEvent)(self.raw(), window, xlib::False, xlib::ExposureMask, &mut event);
            self.sync();
        });
    }

    /// Makes a pixmap one bit deep.
    pub fn create_bitmap(self, width: c_uint, height: c_uint) -> XID {
        // SAFETY: the display is open.
        unsafe {
            let root = (XLIB.XDefaultRootWindow)(self.raw());
            (XLIB.XCreatePixmap)(self.raw(), root, width, height, 1)
        }
    }

    /// Frees a pixmap that may have gone already.
    pub fn free_pixmap(self, pixmap: XID) {
        self.trap(|| {
            // SAFETY: the display is open.
            unsafe { (XLIB.XFreePixmap)(self.raw(), pixmap) };
            self.sync();
        });
    }

    fn create_gc(self, drawable: XID) -> xlib::GC {
        // SAFETY: the display is open, and no values are read with an empty mask.
        unsafe { (XLIB.XCreateGC)(self.raw(), drawable, 0, ptr::null_mut()) }
    }
}

/// See [`Display::lock`].
pub struct DisplayLock(Display);

impl Drop for DisplayLock {
    fn drop(&mut self) {
        // SAFETY: the display is open, and this thread locked it.
        unsafe { (XLIB.XUnlockDisplay)(self.0.raw()) };
    }
}

/// Xlib offers each error to this hook before it calls the program's handler.
unsafe extern "C" fn swallow_trapped_error(
    _: *mut xlib::Display,
    _: *mut xlib::xError,
    _: *mut xlib::XExtCodes,
    status: *mut c_int,
) -> c_int {
    if REFUSED.get().is_none() {
        return xlib::False;
    }
    REFUSED.set(Some(true));
    // SAFETY: Xlib passes the place for the status that the failed call returns.
    unsafe { *status = 0 };
    xlib::True
}
