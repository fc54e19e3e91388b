//! Walks the Khronos registry: everything that Sinopia advertises has to be there, and be built.

use sinopia_libgl::gl::{Entry, current};
use std::ffi::{CString, c_char, c_void};

const UNLISTED: [&str; 2] = ["GL_EXT_texture_edge_clamp", "GL_EXT_texture_rectangle"];

/// The functions that the named versions and extensions require. The registry must know each part,
/// but for a few old extensions that have none.
fn functions(xml: &[u8], parts: &[&str]) -> Vec<String> {
    let registry = roxmltree::Document::parse(std::str::from_utf8(xml).unwrap()).unwrap();
    let find = |part| registry.descendants().find(|node| node.attribute("name") == Some(part));
    let unknown: Vec<_> =
        parts.iter().filter(|&&part| find(part).is_none() && !UNLISTED.contains(&part)).collect();
    assert!(unknown.is_empty(), "the registry lacks {unknown:?}");
    (parts.iter().filter_map(|&part| find(part)).flat_map(|part| part.descendants()))
        .filter(|node| node.has_tag_name("command"))
        .map(|node| node.attribute("name").unwrap().to_owned())
        .collect()
}

#[allow(unsafe_code)]
fn is_exported(name: &str) -> bool {
    unsafe extern "C" {
        fn glXGetProcAddress(name: *const c_char) -> *const c_void;
    }
    let name = CString::new(name).unwrap();
    // SAFETY: it is a C string.
    !unsafe { glXGetProcAddress(name.as_ptr()) }.is_null()
}

fn context() -> Box<driver::Context> {
    let gpu = driver::Gpu::new(Box::new(refmodel::Model::new(isa::Config::FULL)));
    Box::new(driver::Context::new(&gpu, None))
}

#[test]
fn every_function_of_gl_1_5_and_of_each_advertised_extension_is_built() {
    let extensions = context().get_string(driver::gl::EXTENSIONS).unwrap().to_str().unwrap();
    let versions = [0, 1, 2, 3, 4, 5].map(|minor| format!("GL_VERSION_1_{minor}"));
    let mut parts: Vec<&str> = versions.iter().map(String::as_str).collect();
    parts.extend(extensions.split(' '));
    assert!(parts.contains(&"GL_ARB_imaging") && parts.contains(&"GL_ARB_multitexture"));
    let mut functions = functions(khronos_api::GL_XML, &parts);
    let samples = ["glGetQueryObjectuiv", "glLoadProgramNV", "glEvalMapsNV", "glSetFenceNV"];
    assert!(samples.iter().all(|sample| functions.iter().any(|name| name == sample)));
    functions.retain(|name| !is_exported(name) || !Entry::named(name).unwrap().is_built);
    assert_eq!(functions, [""; 0]);
}

#[test]
fn every_function_of_glx_1_3_is_there() {
    let versions = ["GLX_VERSION_1_0", "GLX_VERSION_1_1", "GLX_VERSION_1_2", "GLX_VERSION_1_3"];
    let mut functions = functions(khronos_api::GLX_XML, &versions);
    assert_eq!(functions.len(), 38);
    functions.retain(|name| !is_exported(name));
    assert_eq!(functions, [""; 0]);
}

#[test]
#[allow(unsafe_code)]
fn entry_points_convert_their_types_and_later_ones_set_an_error() {
    use driver::gl;
    unsafe extern "C" {
        safe fn glColor3b(red: i8, green: i8, blue: i8);
        safe fn glCreateProgram() -> u32;
        safe fn glGetError() -> u32;
        fn glMultiTexCoord2svARB(unit: u32, coordinates: *const i16);
        fn glLightiv(light: u32, name: u32, numbers: *const i32);
        fn glVertex3fv(position: *const f32);
    }
    glColor3b(0, 0, 0);
    assert_eq!(glGetError(), gl::NO_ERROR, "with no context");
    current::replace(Some(context()));
    glColor3b(127, -128, 25);
    // SAFETY: each array is as long as its command needs, or null.
    unsafe {
        glMultiTexCoord2svARB(gl::TEXTURE0, [3, -4].as_ptr());
        glLightiv(gl::LIGHT1, gl::DIFFUSE, [i32::MAX; 4].as_ptr());
        glLightiv(gl::LIGHT1, gl::POSITION, [7; 4].as_ptr());
        glVertex3fv(std::ptr::null());
    }
    assert_eq!(glGetError(), gl::INVALID_VALUE);
    assert_eq!((glCreateProgram(), glGetError()), (0, gl::INVALID_OPERATION));
    let mut gl = current::replace(None).unwrap();
    let floats =
        |values: driver::Result<driver::Values>| values.unwrap().floats().collect::<Vec<_>>();
    assert_eq!(floats(gl.get(gl::CURRENT_COLOR)), [1.0, -1.0, 0.2, 1.0]);
    assert_eq!(floats(gl.get(gl::CURRENT_TEXTURE_COORDS)), [3.0, -4.0, 0.0, 1.0]);
    assert_eq!(floats(gl.get_light(gl::LIGHT1, gl::DIFFUSE)), [1.0; 4]);
    assert_eq!(floats(gl.get_light(gl::LIGHT1, gl::POSITION)), [7.0; 4]);
}
