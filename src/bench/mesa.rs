//! Mesa's llvmpipe, reached through EGL so that it needs no display.

#![allow(unsafe_code)] // It calls a C ABI.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use driver::{Enum, gl};
use libloading::Library;
use scene::Call;

use crate::failure::{Failure, Result};

type Handle = *mut c_void;

/// The constants of EGL that are needed.
mod egl {
    pub const ALPHA_SIZE: i32 = 0x3021;
    pub const DEPTH_SIZE: i32 = 0x3025;
    pub const EXTENSIONS: i32 = 0x3055;
    pub const HEIGHT: i32 = 0x3056;
    pub const NONE: i32 = 0x3038;
    pub const OPENGL_API: u32 = 0x30a2;
    pub const OPENGL_BIT: i32 = 8;
    pub const PBUFFER_BIT: i32 = 1;
    pub const PLATFORM_DEVICE: u32 = 0x313f;
    pub const RED_SIZE: i32 = 0x3024;
    pub const RENDERABLE_TYPE: i32 = 0x3040;
    pub const STENCIL_SIZE: i32 = 0x3026;
    pub const SURFACE_TYPE: i32 = 0x3033;
    pub const WIDTH: i32 = 0x3057;
}

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case)]
        struct Functions {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Functions {
            /// Asks EGL for each.
            fn find(library: &Library) -> Option<Self> {
                type Find = unsafe extern "C" fn(*const u8) -> *const c_void;
                // SAFETY: the signatures are those of the Khronos headers, and each name ends in 0.
                unsafe {
                    let find = library.get::<Find>(b"eglGetProcAddress\0").ok()?;
                    Some(Self {$($name: {
                        let address = find(concat!(stringify!($name), "\0").as_ptr());
                        std::mem::transmute::<*const c_void, Option<unsafe extern "C" fn($($argument),*) $(-> $result)?>>(address)?
                    },)*})
                }
            }
        }
    };
}

functions! {
    eglBindAPI(u32) -> u32;
    eglChooseConfig(Handle, *const i32, *mut Handle, i32, *mut i32) -> u32;
    eglCreateContext(Handle, Handle, Handle, *const i32) -> Handle;
    eglCreatePbufferSurface(Handle, Handle, *const i32) -> Handle;
    eglDestroyContext(Handle, Handle) -> u32;
    eglDestroySurface(Handle, Handle) -> u32;
    eglGetPlatformDisplayEXT(u32, Handle, *const i32) -> Handle;
    eglInitialize(Handle, *mut i32, *mut i32) -> u32;
    eglMakeCurrent(Handle, Handle, Handle, Handle) -> u32;
    eglQueryDeviceStringEXT(Handle, i32) -> *const c_char;
    eglQueryDevicesEXT(i32, *mut Handle, *mut i32) -> u32;
    glActiveTexture(Enum);
    glBegin(Enum);
    glBindTexture(Enum, u32);
    glBlendFunc(Enum, Enum);
    glCallList(u32);
    glClear(u32);
    glColor4fv(&[f32; 4]);
    glDisable(Enum);
    glEnable(Enum);
    glEnd();
    glEndList();
    glFinish();
    glGetError() -> Enum;
    glGetString(Enum) -> *const c_char;
    glLightfv(Enum, Enum, &[f32; 4]);
    glLoadMatrixd(&[f64; 16]);
    glMaterialfv(Enum, Enum, &[f32; 4]);
    glMultiTexCoord2fv(Enum, &[f32; 2]);
    glNewList(u32, Enum);
    glNormal3fv(&[f32; 3]);
    glReadPixels(i32, i32, u32, u32, Enum, Enum, *mut u8);
    glTexImage2D(Enum, i32, Enum, i32, i32, i32, Enum, Enum, *const u8);
    glTexParameteri(Enum, Enum, Enum);
    glVertex3fv(&[f32; 3]);
}

/// Mesa's software device.
pub struct Mesa {
    c: Functions,
    display: Handle,
    config: Handle,
    /// Its `GL_RENDERER` and its `GL_VERSION`.
    pub renderer: String,
}

/// A context of llvmpipe's, which is current with its surface.
pub struct Canvas<'a> {
    mesa: &'a Mesa,
    context: Handle,
    surface: Handle,
    size: [u32; 2],
}

impl Mesa {
    pub fn load() -> Result<Self> {
        let missing = || {
            Failure::new(
                "llvmpipe was not found; install libegl1, libegl-mesa0 and libgl1-mesa-dri",
            )
        };
        let mesa = Self::find().ok_or_else(missing)?;
        let renderer = mesa.open([1, 1])?.renderer();
        renderer.contains("llvmpipe").then_some(Self { renderer, ..mesa }).ok_or_else(missing)
    }

    fn find() -> Option<Self> {
        #[rustfmt::skip]
        const WANTED: [i32; 13] = [
            egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_BIT,
            egl::RED_SIZE, 8, egl::ALPHA_SIZE, 8, egl::DEPTH_SIZE, 24, egl::STENCIL_SIZE, 8,
            egl::NONE,
        ];
        let (mut devices, mut config, mut count) = ([null_mut(); 32], null_mut(), 0);
        // SAFETY: the library is never unloaded, lists end in NONE, and results have room.
        unsafe {
            let c = Functions::find(Box::leak(Box::new(Library::new("libEGL.so.1").ok()?)))?;
            (c.eglQueryDevicesEXT)(devices.len() as i32, devices.as_mut_ptr(), &mut count);
            let device = devices.into_iter().take(count as usize).find(|&device| {
                text((c.eglQueryDeviceStringEXT)(device, egl::EXTENSIONS))
                    .contains("MESA_device_software")
            })?;
            let display = (c.eglGetPlatformDisplayEXT)(egl::PLATFORM_DEVICE, device, null());
            (c.eglInitialize)(display, null_mut(), null_mut());
            (c.eglBindAPI)(egl::OPENGL_API);
            (c.eglChooseConfig)(display, WANTED.as_ptr(), &mut config, 1, &mut count);
            (!config.is_null()).then_some(Self { c, display, config, renderer: String::new() })
        }
    }

    /// Makes a context and a surface, and makes them current.
    pub fn open(&self, size: [u32; 2]) -> Result<Canvas<'_>> {
        let Self { c, display, config, .. } = self;
        let sides = [egl::WIDTH, size[0] as i32, egl::HEIGHT, size[1] as i32, egl::NONE];
        // SAFETY: the handles are EGL's own, which checks them, and the list ends in NONE.
        unsafe {
            let surface = (c.eglCreatePbufferSurface)(*display, *config, sides.as_ptr());
            let context = (c.eglCreateContext)(*display, *config, null_mut(), null());
            let canvas = Canvas { mesa: self, context, surface, size };
            let is_current =
                !context.is_null() && (c.eglMakeCurrent)(*display, surface, surface, context) != 0;
            is_current
                .then_some(canvas)
                .ok_or_else(|| Failure::new("llvmpipe gives no context; leave it out of --on"))
        }
    }
}

impl Canvas<'_> {
    fn renderer(&self) -> String {
        // SAFETY: GL gives strings that end in 0.
        [gl::RENDERER, gl::VERSION]
            .map(|name| unsafe { text((self.mesa.c.glGetString)(name)) })
            .join(", ")
    }

    /// Makes the calls, and waits for their end.
    pub fn play(&self, calls: &[Call]) -> Result {
        calls.iter().for_each(|call| self.make(call));
        // SAFETY: neither takes an argument.
        match unsafe { ((self.mesa.c.glFinish)(), (self.mesa.c.glGetError)()) } {
            ((), gl::NO_ERROR) => Ok(()),
            ((), error) => Err(Failure::new(format!(
                "llvmpipe gives GL error {error:#x}; leave it out of --on"
            ))),
        }
    }

    fn make(&self, call: &Call) {
        let c = &self.mesa.c;
        // SAFETY: each pointer is to as many values as GL reads for any argument beside it.
        unsafe {
            match *call {
                Call::ActiveTexture(unit) => (c.glActiveTexture)(unit),
                Call::Begin(mode) => (c.glBegin)(mode),
                Call::BindTexture(name) => (c.glBindTexture)(gl::TEXTURE_2D, name),
                Call::BlendFunc(source, destination) => (c.glBlendFunc)(source, destination),
                Call::CallList(name) => (c.glCallList)(name),
                Call::Clear(buffers) => (c.glClear)(buffers),
                Call::Color(colour) => (c.glColor4fv)(&colour),
                Call::Disable(capability) => (c.glDisable)(capability),
                Call::Enable(capability) => (c.glEnable)(capability),
                Call::End => (c.glEnd)(),
                Call::EndList => (c.glEndList)(),
                Call::Light(light, name, values) => (c.glLightfv)(light, name, &values),
                Call::LoadMatrix(matrix) => (c.glLoadMatrixd)(&matrix),
                Call::Material(name, values) => (c.glMaterialfv)(gl::FRONT, name, &values),
                Call::MultiTexCoord(unit, place) => (c.glMultiTexCoord2fv)(unit, &place),
                Call::NewList(name) => (c.glNewList)(name, gl::COMPILE),
                Call::Normal(normal) => (c.glNormal3fv)(&normal),
                Call::TexImage { level, side, ref bytes } => {
                    assert_eq!(bytes.len(), 4 * (side as usize).pow(2));
                    let (target, format, kind) = (gl::TEXTURE_2D, gl::RGBA, gl::UNSIGNED_BYTE);
                    (c.glTexImage2D)(
                        target,
                        level,
                        format,
                        side,
                        side,
                        0,
                        format,
                        kind,
                        bytes.as_ptr(),
                    );
                }
                Call::TexParameter(name, value) => (c.glTexParameteri)(gl::TEXTURE_2D, name, value),
                Call::Vertex(position) => (c.glVertex3fv)(&position),
            }
        }
    }

    /// Its RGBA bytes, top row first.
    pub fn picture(&self) -> Vec<u8> {
        let [width, height] = self.size;
        let row = 4 * width as usize;
        let mut bytes = vec![0; row * height as usize];
        // SAFETY: there is room for every pixel.
        unsafe {
            (self.mesa.c.glReadPixels)(
                0,
                0,
                width,
                height,
                gl::RGBA,
                gl::UNSIGNED_BYTE,
                bytes.as_mut_ptr(),
            );
        }
        bytes.chunks(row).rev().flatten().copied().collect()
    }
}

impl Drop for Canvas<'_> {
    fn drop(&mut self) {
        let Mesa { c, display, .. } = self.mesa;
        // SAFETY: the handles are EGL's own, and are not used again.
        unsafe {
            (c.eglMakeCurrent)(*display, null_mut(), null_mut(), null_mut());
            (c.eglDestroyContext)(*display, self.context);
            (c.eglDestroySurface)(*display, self.surface);
        }
    }
}

/// # Safety
///
/// The string is null, or ends in 0.
unsafe fn text(string: *const c_char) -> String {
    // SAFETY: as the caller promises.
    let string = (!string.is_null()).then(|| unsafe { CStr::from_ptr(string) });
    string.map(|it| it.to_string_lossy().into_owned()).unwrap_or_default()
}
