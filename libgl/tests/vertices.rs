//! The entry points of the vertex extensions and the combiners read and write what C gives them.

#![allow(unsafe_code)]

use driver::gl::*;
use sinopia_libgl::gl::current;
use std::ptr::null;

unsafe extern "C" {
    safe fn glGetError() -> u32;
    safe fn glVertexAttrib2sNV(index: u32, x: i16, y: i16);
    safe fn glVertexAttrib4ubNV(index: u32, x: u8, y: u8, z: u8, w: u8);
    safe fn glSecondaryColor3ubEXT(red: u8, green: u8, blue: u8);
    safe fn glFogCoorddEXT(coordinate: f64);
    safe fn glIsProgramNV(name: u32) -> u8;
    fn glGetFloatv(name: u32, to: *mut f32);
    fn glVertexAttribs3dvNV(first: u32, count: i32, values: *const f64);
    fn glGetVertexAttribfvNV(index: u32, name: u32, to: *mut f32);
    fn glLoadProgramNV(target: u32, name: u32, length: i32, text: *const u8);
    fn glGetProgramStringNV(program: u32, name: u32, to: *mut u8);
    fn glAreProgramsResidentNV(count: i32, names: *const u32, to: *mut u8) -> u8;
    fn glRequestResidentProgramsNV(count: i32, names: *const u32);
    fn glDeleteProgramsNV(count: i32, names: *const u32);
    fn glExecuteProgramNV(target: u32, name: u32, input: *const f32);
    fn glProgramParameters4dvNV(target: u32, first: u32, count: i32, values: *const f64);
    fn glGetProgramParameterfvNV(target: u32, index: u32, name: u32, to: *mut f32);
    fn glMapParameterivNV(target: u32, name: u32, levels: *const i32);
    fn glGetMapParameterfvNV(target: u32, name: u32, to: *mut f32);
    fn glPointParameterfvEXT(name: u32, values: *const f32);
    fn glCombinerParameterivNV(name: u32, values: *const i32);
    fn glLoadTransposeMatrixfARB(rows: *const f32);
}

const VP: u32 = VERTEX_PROGRAM_NV;
const UNTOUCHED: f32 = -9.0;

fn make_current() {
    let gpu = driver::Gpu::new(Box::new(refmodel::Model::new(isa::Config::FULL)));
    current::replace(Some(Box::new(driver::Context::new(&gpu, None))));
}

/// The numbers that a query writes.
fn answer(query: impl FnOnce(*mut f32)) -> Vec<f32> {
    let mut numbers = [UNTOUCHED; 17];
    query(numbers.as_mut_ptr());
    numbers.into_iter().take_while(|&it| it != UNTOUCHED).collect()
}

#[test]
fn each_type_and_count_is_converted_as_its_extension_says() {
    make_current();
    glSecondaryColor3ubEXT(255, 51, 0);
    glFogCoorddEXT(5.0);
    glVertexAttrib2sNV(6, -300, 7);
    glVertexAttrib4ubNV(7, 0, 51, 255, 0);
    // SAFETY: each array is as long as its command needs.
    unsafe {
        glVertexAttribs3dvNV(8, 2, [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].as_ptr());
        let found =
            [4, 5, 6, 7, 9].map(|it| answer(|to| glGetVertexAttribfvNV(it, CURRENT_ATTRIB_NV, to)));
        let expected = [
            [1.0, 0.2, 0.0, 1.0],
            [5.0, 0.0, 0.0, 1.0],
            [-300.0, 7.0, 0.0, 1.0],
            [0.0, 0.2, 1.0, 0.0],
            [4.0, 5.0, 6.0, 1.0],
        ];
        assert_eq!(found, expected);
        glMapParameterivNV(EVAL_TRIANGULAR_2D_NV, MAP_TESSELLATION_NV, [2, 3, 4].as_ptr());
        assert_eq!(
            answer(|to| glGetMapParameterfvNV(EVAL_TRIANGULAR_2D_NV, MAP_TESSELLATION_NV, to)),
            [2.0, 3.0, 4.0]
        );
        glPointParameterfvEXT(DISTANCE_ATTENUATION_EXT, [2.0, 3.0, 4.0].as_ptr());
        assert_eq!(answer(|to| glGetFloatv(DISTANCE_ATTENUATION_EXT, to)), [2.0, 3.0, 4.0]);
        glCombinerParameterivNV(CONSTANT_COLOR1_NV, [i32::MAX, -7, 1 << 30, i32::MIN].as_ptr());
        assert_eq!(answer(|to| glGetFloatv(CONSTANT_COLOR1_NV, to)), [1.0, 0.0, 0.5, 0.0]);
        glLoadTransposeMatrixfARB(std::array::from_fn::<_, 16, _>(|at| at as f32).as_ptr());
        assert_eq!(answer(|to| glGetFloatv(MODELVIEW_MATRIX, to))[..5], [0.0, 4.0, 8.0, 12.0, 1.0]);
    }
    assert_eq!(glGetError(), NO_ERROR);
}

#[test]
fn a_program_is_as_long_as_it_is_said_to_be_and_negative_counts_are_refused() {
    make_current();
    let (text, mut copy) = (b"!!VSP1.0 ADD c[0], c[95], v[0]; END and more", [b'?'; 36]);
    // SAFETY: each array is as long as its command needs, or null.
    unsafe {
        glLoadProgramNV(VERTEX_STATE_PROGRAM_NV, 1, 35, text.as_ptr());
        glGetProgramStringNV(1, PROGRAM_STRING_NV, copy.as_mut_ptr());
        assert_eq!(&copy, b"!!VSP1.0 ADD c[0], c[95], v[0]; END?");
        glProgramParameters4dvNV(VP, 94, 2, [0.0, 0.0, 0.0, 0.0, 1.0, 2.0, 3.0, 4.0].as_ptr());
        glExecuteProgramNV(VERTEX_STATE_PROGRAM_NV, 1, [0.5; 4].as_ptr());
        assert_eq!(
            answer(|to| glGetProgramParameterfvNV(VP, 0, PROGRAM_PARAMETER_NV, to)),
            [1.5, 2.5, 3.5, 4.5]
        );
        assert_eq!((glAreProgramsResidentNV(1, &1, copy.as_mut_ptr()), copy[0]), (1, b'!'));
        assert_eq!(glGetError(), NO_ERROR);

        let refused: [&dyn Fn(); 6] = [
            &|| glLoadProgramNV(VP, 2, -1, text.as_ptr()),
            &|| glLoadProgramNV(VP, 2, 9, null()),
            &|| glDeleteProgramsNV(-1, &1),
            &|| glRequestResidentProgramsNV(-1, &1),
            &|| glProgramParameters4dvNV(VP, 0, -1, &0.0),
            &|| glVertexAttribs3dvNV(1, -1, &0.0),
        ];
        let errors = refused.map(|command| {
            command();
            glGetError()
        });
        assert_eq!((errors, glIsProgramNV(1), glIsProgramNV(2)), ([INVALID_VALUE; 6], 1, 0));
    }
}
