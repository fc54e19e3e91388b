//! Versions, strings and the addresses of functions (GLX 1.3, 3.3.1 and 3.3.2).

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

use isa::config::Feature;
use x11_dl::glx::{GLX_EXTENSIONS, GLX_VENDOR, GLX_VERSION};
use x11_dl::xlib::{Bool, False, True};

use super::{choose, config, connection, context, current, drawable, font, memory, pace, present};
use crate::session;
use crate::x11::Display;

/// The first needs the hardware, and the others are its tail.
const EXTENSIONS: &CStr = c"GLX_ARB_multisample GLX_ARB_get_proc_address GLX_SGI_swap_control \
    GLX_MESA_swap_control GLX_EXT_swap_control GLX_NV_vertex_array_range";

fn extensions() -> &'static CStr {
    match session::has(Feature::Multisampling) {
        true => EXTENSIONS,
        false => &EXTENSIONS["GLX_ARB_multisample ".len()..],
    }
}

fn set_pair(places: [Option<&mut c_int>; 2], values: [c_int; 2]) -> Bool {
    for (place, value) in places.into_iter().zip(values) {
        if let Some(place) = place {
            *place = value;
        }
    }
    True
}

#[unsafe(no_mangle)]
extern "C" fn glXQueryExtension(
    display: Option<Display>,
    first_error: Option<&mut c_int>,
    first_event: Option<&mut c_int>,
) -> Bool {
    let Some(codes) = display.map(connection::glx_codes) else { return False };
    set_pair([first_error, first_event], [codes.first_error, codes.first_event])
}

#[unsafe(no_mangle)]
extern "C" fn glXQueryVersion(
    _: Option<Display>,
    major: Option<&mut c_int>,
    minor: Option<&mut c_int>,
) -> Bool {
    set_pair([major, minor], [1, 4])
}

#[unsafe(no_mangle)]
extern "C" fn glXGetClientString(_: Option<Display>, name: c_int) -> *const c_char {
    match name {
        GLX_VENDOR => c"Sinopia".as_ptr(),
        GLX_VERSION => c"1.4".as_ptr(),
        GLX_EXTENSIONS => extensions().as_ptr(),
        _ => ptr::null(),
    }
}

/// This library is the server's side of GLX too.
#[unsafe(no_mangle)]
extern "C" fn glXQueryServerString(
    display: Option<Display>,
    _: c_int,
    name: c_int,
) -> *const c_char {
    glXGetClientString(display, name)
}

#[unsafe(no_mangle)]
extern "C" fn glXQueryExtensionsString(display: Option<Display>, _: c_int) -> *const c_char {
    glXGetClientString(display, GLX_EXTENSIONS)
}

/// Null, or a C string. Only the program makes these.
#[repr(transparent)]
struct Name(*const c_char);

#[unsafe(no_mangle)]
extern "C" fn glXGetProcAddressARB(name: Name) -> *const c_void {
    // SAFETY: a name that is not null is a C string.
    let name = (!name.0.is_null()).then(|| unsafe { CStr::from_ptr(name.0) }.to_string_lossy());
    name.and_then(|name| lookup(&name).or_else(|| crate::gl::lookup(&name))).unwrap_or_default()
}

#[unsafe(no_mangle)]
extern "C" fn glXGetProcAddress(name: Name) -> *const c_void {
    glXGetProcAddressARB(name)
}

fn lookup(name: &str) -> Option<*const c_void> {
    macro_rules! find {
        ($($module:ident: $($function:ident)*;)*) => {
            match name {
                $($(stringify!($function) => Some($module::$function as *const c_void),)*)*
                _ => None,
            }
        };
    }
    find! {
        self: glXQueryExtension glXQueryVersion glXGetClientString glXQueryServerString
            glXQueryExtensionsString glXGetProcAddress glXGetProcAddressARB;
        config: glXGetFBConfigs glXGetFBConfigAttrib glXGetVisualFromFBConfig glXGetConfig;
        choose: glXChooseFBConfig glXChooseVisual;
        drawable: glXCreateWindow glXDestroyWindow glXCreatePixmap glXDestroyPixmap
            glXCreateGLXPixmap glXDestroyGLXPixmap glXCreatePbuffer glXDestroyPbuffer
            glXQueryDrawable glXSelectEvent glXGetSelectedEvent;
        context: glXCreateContext glXCreateNewContext glXDestroyContext glXCopyContext
            glXIsDirect glXQueryContext;
        current: glXMakeCurrent glXMakeContextCurrent glXGetCurrentContext glXGetCurrentDrawable
            glXGetCurrentReadDrawable glXGetCurrentDisplay;
        present: glXSwapBuffers glXWaitGL glXWaitX;
        pace: glXSwapIntervalSGI glXSwapIntervalMESA glXGetSwapIntervalMESA glXSwapIntervalEXT;
        memory: glXAllocateMemoryNV glXFreeMemoryNV;
        font: glXUseXFont;
    }
}
