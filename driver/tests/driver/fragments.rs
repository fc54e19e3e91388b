//! Per-fragment operations and whole buffers (4.1 and 4.2).

use crate::rig::*;
use sinopia_driver::{Buffer, Enum, Error, Result, Visual, gl};

const SOURCE: [u8; 4] = [200, 90, 30, 150];
const STORED: [u8; 4] = [60, 170, 240, 180];
const CONSTANT: [u8; 4] = [20, 130, 220, 70];

fn fractions(colour: [u8; 4]) -> [f32; 4] {
    colour.map(|channel| f32::from(channel) / 255.0)
}

/// Draws [`SOURCE`] over [`STORED`].
fn meet(gl: &mut Rig) -> [u8; 4] {
    gl.surface.write(Buffer::Back, &STORED).unwrap();
    gl.color(fractions(SOURCE));
    gl.cover(0.0);
    gl.pixel(0, 0)
}

#[test]
fn every_blend_is_within_a_step_of_its_equation() -> Result {
    let [s, d, c] = [SOURCE, STORED, CONSTANT].map(|colour| fractions(colour).map(f64::from));
    let plain = [
        (gl::ZERO, [0.0; 4]),
        (gl::SRC_COLOR, s),
        (gl::SRC_ALPHA, [s[3]; 4]),
        (gl::DST_COLOR, d),
        (gl::DST_ALPHA, [d[3]; 4]),
        (gl::CONSTANT_COLOR, c),
        (gl::CONSTANT_ALPHA, [c[3]; 4]),
    ];
    let factors =
        plain.map(|(name, it)| [(name, it), (name + 1, it.map(|lane| 1.0 - lane))]).concat();
    let saturate = (gl::SRC_ALPHA_SATURATE, [1.0 - d[3], 1.0 - d[3], 1.0 - d[3], 1.0]);
    let mut gl = Rig::new(1);
    let [red, green, blue, alpha] = fractions(CONSTANT);
    gl.blend_color(red, green, blue, alpha)?;
    gl.enable(gl::BLEND)?;
    for &(source, sf) in factors.iter().chain([&saturate]) {
        for &(destination, df) in &factors {
            gl.blend_func(source, destination)?;
            for mode in
                [gl::FUNC_ADD, gl::FUNC_SUBTRACT, gl::FUNC_REVERSE_SUBTRACT, gl::MIN, gl::MAX]
            {
                gl.blend_equation(mode)?;
                let expected = [0, 1, 2, 3].map(|i| match mode {
                    gl::FUNC_ADD => s[i] * sf[i] + d[i] * df[i],
                    gl::FUNC_SUBTRACT => s[i] * sf[i] - d[i] * df[i],
                    gl::FUNC_REVERSE_SUBTRACT => d[i] * df[i] - s[i] * sf[i],
                    gl::MIN => s[i].min(d[i]),
                    _ => s[i].max(d[i]),
                });
                assert_colour(meet(&mut gl), expected, 1.0, (source, destination, mode));
            }
        }
    }
    Ok(())
}

#[test]
fn alpha_can_have_blend_factors_of_its_own() -> Result {
    let [s, d] = [SOURCE, STORED].map(|colour| fractions(colour).map(f64::from));
    let names = [gl::SRC_ALPHA, gl::ONE_MINUS_SRC_COLOR, gl::ONE_MINUS_DST_ALPHA, gl::DST_COLOR];
    let mut gl = Rig::new(1);
    gl.enable(gl::BLEND)?;
    gl.blend_func_separate(names[0], names[1], names[2], names[3])?;
    gl.push_attrib(gl::COLOR_BUFFER_BIT)
        .and(gl.blend_func(gl::ONE, gl::ONE))
        .and(gl.pop_attrib())?;
    let refused = gl.blend_func_separate(gl::ONE, gl::ONE, gl::ONE, gl::SRC_ALPHA_SATURATE);
    assert_eq!(refused, Err(Error::InvalidEnum));
    let queries = [gl::BLEND_SRC_RGB, gl::BLEND_DST_RGB, gl::BLEND_SRC_ALPHA, gl::BLEND_DST_ALPHA];
    assert_eq!(queries.map(|name| gl.numbers(name)[0] as Enum), names);
    let [red, green, blue] = [0, 1, 2].map(|i| s[i] * s[3] + d[i] * (1.0 - s[i]));
    assert_colour(meet(&mut gl), [red, green, blue, s[3] * (1.0 - d[3]) + d[3] * d[3]], 1.0, names);
    Ok(())
}

#[test]
fn logic_operations_follow_table_4_3_and_override_blending() -> Result {
    let mut gl = Rig::new(1);
    gl.enable(gl::BLEND)?;
    gl.enable(gl::COLOR_LOGIC_OP)?;
    let [s, d] = [SOURCE, STORED].map(u32::from_le_bytes);
    for (operation, expected) in [
        (gl::CLEAR, 0),
        (gl::AND, s & d),
        (gl::AND_REVERSE, s & !d),
        (gl::COPY, s),
        (gl::AND_INVERTED, !s & d),
        (gl::NOOP, d),
        (gl::XOR, s ^ d),
        (gl::OR, s | d),
        (gl::NOR, !(s | d)),
        (gl::EQUIV, !(s ^ d)),
        (gl::INVERT, !d),
        (gl::OR_REVERSE, s | !d),
        (gl::COPY_INVERTED, !s),
        (gl::OR_INVERTED, !s | d),
        (gl::NAND, !(s & d)),
        (gl::SET, !0),
    ] {
        gl.logic_op(operation)?;
        assert_eq!(meet(&mut gl), expected.to_le_bytes());
    }
    Ok(())
}

#[test]
fn the_alpha_stencil_and_depth_tests_compare_the_right_way_round() -> Result {
    // Whether an incoming value that is less, equal or greater passes.
    let functions = [
        (gl::NEVER, "..."),
        (gl::LESS, "#.."),
        (gl::EQUAL, ".#."),
        (gl::LEQUAL, "##."),
        (gl::GREATER, "..#"),
        (gl::NOTEQUAL, "#.#"),
        (gl::GEQUAL, ".##"),
        (gl::ALWAYS, "###"),
    ];
    let mut gl = Rig::new(1);
    gl.clear_stencil(1)?;
    gl.clear_depth(0.25)?;
    for test in [gl::ALPHA_TEST, gl::STENCIL_TEST, gl::DEPTH_TEST] {
        gl.enable(test)?;
        for (function, expected) in functions {
            let passes = [0_u8, 1, 2].map(|incoming| {
                gl.wipe();
                gl.alpha_func(function, 0.25).unwrap();
                gl.stencil_func(function, incoming.into(), !0).unwrap();
                gl.depth_func(function).unwrap();
                gl.color([1.0, 1.0, 1.0, f32::from(incoming) / 4.0]);
                gl.cover(f32::from(incoming) / 4.0 - 0.75);
                gl.sketch().concat()
            });
            assert_eq!(passes.concat(), expected, "{test:#x} {function:#x}");
        }
        gl.disable(test)?;
    }
    Ok(())
}

#[test]
fn stencil_actions_apply_in_their_case_and_through_the_write_mask_alone() -> Result {
    let mut gl = Rig::new(1);
    gl.enable(gl::STENCIL_TEST)?;
    gl.enable(gl::DEPTH_TEST)?;
    gl.clear_stencil(0xff)?;
    let cases = [(gl::NEVER, gl::ALWAYS), (gl::EQUAL, gl::NEVER), (gl::EQUAL, gl::ALWAYS)];
    for (case, (stencil, depth)) in cases.into_iter().enumerate() {
        for (action, expected) in [
            (gl::KEEP, 0xff),
            (gl::ZERO, 0xc0),
            (gl::REPLACE, 0xc5),
            (gl::INCR, 0xff),
            (gl::DECR, 0xfe),
            (gl::INVERT, 0xc0),
            (gl::INCR_WRAP, 0xc0),
        ] {
            gl.stencil_mask(!0)?;
            gl.wipe();
            gl.stencil_mask(0x3f)?;
            gl.stencil_func(stencil, 0x85, 0x81)?;
            gl.depth_func(depth)?;
            let [a, b, c]: [Enum; 3] =
                [0, 1, 2].map(|at| if at == case { action } else { gl::KEEP });
            gl.stencil_op(a, b, c)?;
            gl.cover(0.0);
            assert_eq!(gl.stencils(), [expected]);
        }
    }
    Ok(())
}

#[test]
fn a_clear_obeys_the_scissor_box_and_the_masks_but_not_the_viewport() -> Result {
    let mut gl = Rig::new(3);
    gl.viewport(0, 0, 1, 1)?;
    gl.scissor(1, -5, i32::MAX, 7)?;
    gl.enable(gl::SCISSOR_TEST)?;
    gl.color_mask(true, false, false, true)?;
    gl.depth_mask(false)?;
    gl.clear_color(1.0, 1.0, 1.0, 7.0)?;
    gl.clear_depth(0.0)?;
    gl.wipe();
    assert_eq!(gl.sketch(), ["...", ".##", ".##"]);
    assert_eq!((gl.pixel(1, 1), gl.depths()), (RED, vec![u32::MAX; 9]));
    Ok(())
}

#[test]
fn both_buffers_get_one_picture_and_stencil_is_updated_once() -> Result {
    let mut gl = Rig::new(1);
    gl.enable(gl::DEPTH_TEST)?;
    gl.enable(gl::STENCIL_TEST)?;
    gl.stencil_op(gl::KEEP, gl::KEEP, gl::INCR)?;
    gl.draw_buffer(gl::FRONT_AND_BACK)?;
    gl.cover(0.0);
    gl.color([1.0, 0.0, 0.0]);
    gl.cover(0.5);
    assert_eq!([gl.colours(Buffer::Front), gl.colours(Buffer::Back)], [[WHITE]; 2]);
    assert_eq!(gl.stencils(), [1]);
    gl.draw_buffer(gl::NONE)?;
    gl.cover(-0.5);
    assert_eq!((gl.picture(), gl.stencils()), (vec![WHITE], vec![2]));
    Ok(())
}

#[test]
fn a_swap_shows_the_back_buffer_and_only_the_front_is_damaged() -> Result {
    let mut gl = Rig::new(1);
    gl.cover(0.0);
    gl.swap_buffers()?;
    assert_eq!(gl.colours(Buffer::Front), [WHITE]);
    assert!(!gl.surface.take_front_damage());
    gl.draw_buffer(gl::FRONT)?;
    gl.color([0.0, 1.0, 0.0]);
    gl.cover(0.0);
    assert_eq!(gl.colours(Buffer::Front), [GREEN]);
    assert!(gl.surface.take_front_damage() && !gl.surface.take_front_damage());
    Ok(())
}

#[test]
fn buffers_that_a_visual_lacks_cannot_be_chosen_and_their_tests_pass() -> Result {
    let mut gl = Rig::on(&Rig::new(1).gpu, 1, Visual::default(), None);
    assert_eq!(gl.draw_buffer(gl::BACK), Err(Error::InvalidOperation));
    assert_eq!(gl.read_buffer(gl::AUX0), Err(Error::InvalidOperation));
    gl.enable(gl::DEPTH_TEST)?;
    gl.enable(gl::STENCIL_TEST)?;
    gl.depth_func(gl::NEVER)?;
    gl.stencil_func(gl::NEVER, 0, 0)?;
    gl.cover(0.0);
    assert_eq!(gl.colours(Buffer::Front), [WHITE]);
    Ok(())
}
