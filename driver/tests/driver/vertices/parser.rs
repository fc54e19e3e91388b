//! The text of vertex programs (NV_vertex_program, 2.14.1.7 and 2.14.4).

use super::*;

/// Uses every form of the grammar.
const EVERYTHING: &str = "!!VP1.0 # a comment; END
    ARL A0.x, -c[A0.x].w;\tMOV R11.xw, v[15].wzyx;\r
    LIT R0.yz,-R10.x;RCP R1,v[WGHT].y; RSQ o[TEX7].w, c[95].z; EXP o[PSIZ], c[A0.x + 63].x;
    LOG o[FOGC].x, c [ A0 . x - 64 ] . x ; MUL o[BFC0], v[3], v[COL0]; ADD o[BFC1], c[7], -c[7].y;
    DP3 o[COL0].xyz, v[NRML], c[0]; DP4 o[HPOS], v[OPOS], R1; DST o[COL1], v[FOGC], R2;
    MIN R3, v[TEX0], R0; MAX R4, v[TEX7], R0; SLT R5, v[COL1], R0; SGE R6, R7, R8;
    MAD R9.xyzw, c[A0.x + 1], v[6], c[A0.x + 1].xxyy;
    END";

/// Loads a text, and gives the position of its error.
fn position(gl: &mut Rig, target: Enum, text: &[u8]) -> Option<usize> {
    let loaded = gl.load_program(target, target, text);
    let position = usize::try_from(gl.numbers(PROGRAM_ERROR_POSITION_NV)[0] as i64).ok();
    assert_eq!(loaded.err(), position.map(|_| InvalidOperation));
    assert_eq!(gl.get_error(), Ok(position.map_or(NO_ERROR, |_| INVALID_OPERATION)));
    position
}

/// Each text has its first error at the `@`.
fn assert_positions(target: Enum, texts: impl IntoIterator<Item = String>) {
    let gl = &mut full(1);
    for text in texts {
        assert_eq!(
            position(gl, target, text.replace('@', "").as_bytes()),
            text.find('@'),
            "{text}"
        );
    }
}

#[test]
fn a_wrong_instruction_is_refused_at_its_first_wrong_token() {
    let instructions = [
        "@mov R0, R1;",
        "@SUB R0, R1, R2;",
        "@;",
        "MOV @R12, R1;",
        "MOV @R01, R1;",
        "MOV @R, R1;",
        "MOV @v[0], R1;",
        "MOV @c[0], R1;",
        "MOV @-R0, R1;",
        "MOV @A0.x, R1;",
        "MOV o[@TEX8], R1;",
        "MOV o[@0], R1;",
        "MOV R0.@, R1;",
        "MOV R0.y@x, R1;",
        "MOV R0.x@x, R1;",
        "MOV R0 @R1;",
        "MOV R0, @o[COL0];",
        "MOV R0, @+R1;",
        "MOV R0, -@-R1;",
        "MOV R0, R1.xy@;",
        "MOV R0, R1.xyz@;",
        "MOV R0, R1.xyzw@x;",
        "MOV R0, R1.@r;",
        "MOV R0, R1@, R2;",
        "MOV R0, R1 @MOV R0, R1;",
        "MOV R0, v[@16];",
        "MOV R0, v[@HPOS];",
        "MOV R0, v[@A0.x];",
        "MOV R0, c[@96];",
        "MOV R0, c[@-1];",
        "MOV R0, c[@99999999999999999999];",
        "MOV R0, c[1@.0];",
        "MOV R0, c[A0.@y];",
        "MOV R0, c[A0.x + @64];",
        "MOV R0, c[A0.x - @65];",
        "MOV R0, c[1 @+ A0.x];",
        "RCP R0, R1@;",
        "RSQ R0, R1.x@yzw;",
        "ARL @R0, R1.x;",
        "ARL A0@, R1.x;",
        "ARL A0.x, R1@;",
        "ADD R0, R1@;",
        "MAD R0, R1, R2@;",
        "ADD R0, c[0], @c[1];",
        "ADD R0, c[0], -@c[A0.x];",
        "MAD R0, c[A0.x + 1], R1, @c[A0.x + 2];",
        "ADD R0, v[0], @v[NRML];",
        "MAD R0, v[1], c[0], @v[0];",
        "MOV R0, R1; @\u{e9}",
        "MOV R0, R1; @\0",
    ];
    assert_positions(VP, instructions.map(|it| String::from_utf8(program(it)).unwrap()));
}

#[test]
fn a_whole_program_is_checked_for_its_frame_its_length_and_its_result() {
    let long = |count| format!("!!VP1.0 {}", "MOV o[HPOS].w, R0;".repeat(count));
    let texts = [
        EVERYTHING,
        "!!VP1.0MOVo[HPOS],R0;END#",
        "@",
        "@!!VP1.1 MOV o[HPOS], R0; END",
        "@!!VSP1.0 MOV c[0], R0; END",
        "!!VP1.0 @END",
        "!!VP1.0 MOV o[HPOS], R0; # END@",
        "!!VP1.0 MOV o[HPOS], R0; END @END",
        "!!VP1.0 MOV o[COL0], R0; END # and no position\n@",
    ];
    assert_positions(VP, texts.map(String::from));
    assert_positions(VP, [long(128) + "END", long(128) + "@MOV R0, R0; END"]);
}

#[test]
fn a_state_program_has_a_grammar_of_its_own() {
    let texts = [
        "!!VSP1.0 ARL A0.x, v[0].x; MOV R0, c[A0.x]; ADD c[95].yw, c[3], v[0]; END",
        "@!!VP1.0 MOV o[HPOS], R0; END",
        "!!VSP1.0 MOV @o[HPOS], R0; END",
        "!!VSP1.0 MOV c[@96], R0; END",
        "!!VSP1.0 MOV c[@A0.x], R0; END",
        "!!VSP1.0 MOV c[0], v[@1]; END",
        "!!VSP1.0 MOV c[0], v[@OPOS]; END",
        "!!VSP1.0 ADD c[0], c[0], @c[1]; END",
        "!!VSP1.0 MOV R0, v[0]; END@",
    ];
    assert_positions(VSP, texts.map(String::from));
}

#[test]
fn every_truncation_is_refused_near_its_end_and_the_old_program_stays() -> Result {
    let gl = &mut full(1);
    run(gl, "MOV o[COL0], v[COL0];")?;
    gl.load_program(VP, VP, &program(""))?;
    for length in 0..EVERYTHING.len() {
        let at = position(gl, VP, &EVERYTHING.as_bytes()[..length]).unwrap();
        assert!(at <= length && length - at < "!!VP1.0".len(), "{at} of {length}");
    }
    assert_eq!(gl.get_program_string(VP, PROGRAM_STRING_NV)?, program(""));
    assert_eq!(gl.load_program(VP, 1, b"!!VP1.0"), Err(InvalidOperation));
    gl.cover(0.0);
    assert_eq!(gl.picture(), [WHITE]);
    Ok(())
}

#[test]
fn a_text_with_a_typing_mistake_is_refused_or_else_draws() -> Result {
    let (gl, rng, mut accepted) = (&mut full(2), &mut seeded(1), 0);
    gl.bind_program(VP, VP)?;
    gl.enable(VP)?;
    for _ in 0..4000 {
        let (mut text, at) = (EVERYTHING.as_bytes().to_vec(), rng.gen_range(0..EVERYTHING.len()));
        let other = text[rng.gen_range(0..text.len())];
        match rng.gen_range(0..3) {
            0 => text[at] = other,
            1 => text.insert(at, other),
            _ => drop(text.remove(at)),
        }
        if let Some(position) = position(gl, VP, &text) {
            assert!(position <= text.len());
        } else {
            accepted += 1;
            gl.cover(0.0);
            gl.finish()?;
        }
    }
    assert!((100..2000).contains(&accepted), "{accepted}");
    assert_eq!((gl.get_error()?, gl.gpu.fault()), (NO_ERROR, None));
    Ok(())
}
