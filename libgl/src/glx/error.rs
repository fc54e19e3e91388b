//! The X errors that GLX raises.

use x11_dl::xlib::{self, XID};

use super::connection;
use crate::x11::Display;

pub type Result<T = ()> = std::result::Result<T, Error>;

/// An error of the core protocol or of GLX, with the resource or value at fault.
#[derive(Clone, Copy)]
pub enum Error {
    Value(i32),
    Window(XID),
    Pixmap(XID),
    Font(XID),
    Match,
    Access,
    Alloc,
    Implementation,
    GlxContext,
    GlxContextState,
    GlxDrawable(XID),
    GlxPixmap(XID),
    GlxCurrentWindow(XID),
    GlxFbConfig,
    GlxPbuffer(XID),
    GlxWindow(XID),
}

/// The GLX protocol's request for an entry point. An error carries its number.
#[derive(Clone, Copy)]
pub enum Request {
    CreateContext = 3,
    DestroyContext = 4,
    MakeCurrent = 5,
    IsDirect = 6,
    WaitGl = 8,
    WaitX = 9,
    CopyContext = 10,
    SwapBuffers = 11,
    UseXFont = 12,
    CreateGlxPixmap = 13,
    GetVisualConfigs = 14,
    DestroyGlxPixmap = 15,
    VendorPrivate = 16,
    GetFbConfigs = 21,
    CreatePixmap = 22,
    DestroyPixmap = 23,
    CreateNewContext = 24,
    QueryContext = 25,
    MakeContextCurrent = 26,
    CreatePbuffer = 27,
    DestroyPbuffer = 28,
    GetDrawableAttributes = 29,
    ChangeDrawableAttributes = 30,
    CreateWindow = 31,
    DestroyWindow = 32,
}

impl Error {
    /// Hands the error to the program's X error handler.
    pub fn raise(self, display: Display, request: Request) {
        let codes = connection::glx_codes(display);
        let glx = |number: u8| codes.first_error as u8 + number;
        let (code, resource) = match self {
            Self::Value(value) => (xlib::BadValue, value as XID),
            Self::Window(id) => (xlib::BadWindow, id),
            Self::Pixmap(id) => (xlib::BadPixmap, id),
            Self::Font(id) => (xlib::BadFont, id),
            Self::Match => (xlib::BadMatch, 0),
            Self::Access => (xlib::BadAccess, 0),
            Self::Alloc => (xlib::BadAlloc, 0),
            Self::Implementation => (xlib::BadImplementation, 0),
            Self::GlxContext => (glx(0), 0),
            Self::GlxContextState => (glx(1), 0),
            Self::GlxDrawable(id) => (glx(2), id),
            Self::GlxPixmap(id) => (glx(3), id),
            Self::GlxCurrentWindow(id) => (glx(5), id),
            Self::GlxFbConfig => (glx(9), 0),
            Self::GlxPbuffer(id) => (glx(10), id),
            Self::GlxWindow(id) => (glx(12), id),
        };
        display.raise(code, codes.opcode as u8, request as u8, resource);
    }
}

impl From<driver::Error> for Error {
    /// The driver refuses a GLX request only for want of memory, or inside `glBegin`.
    fn from(error: driver::Error) -> Self {
        match error {
            driver::Error::InvalidOperation => Self::GlxContextState,
            _ => Self::Alloc,
        }
    }
}
