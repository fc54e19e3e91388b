//! An octopus on the sea floor. Its eight arms are one straight mesh in a display list, which a
//! vertex program bends by bones that it finds with the address register.

use crate::mesh::{self, Sample, snap, strips};
use crate::stage::{lens, scoped};
use crate::texture::{clouds, ease, mix, paint};
use crate::{Scene, View, play};
use driver::{Context, Enum, Result, gl};
use isa::config::Feature;
use std::array::from_fn;
use std::f64::consts::TAU;

pub const SCENE: Scene = Scene {
    needs: &[Feature::PointSizes],
    ..Scene::new("skin", "an octopus whose arms are skinned by a vertex program", draw)
};

/// `v[1]` holds where two bones' rows start, and their shares.
const PROGRAM: &str = "!!VP1.0
    ARL A0.x, v[1].x;
    MUL R0, c[A0.x + 20], v[1].z;
    MUL R1, c[A0.x + 21], v[1].z;
    MUL R2, c[A0.x + 22], v[1].z;
    ARL A0.x, v[1].y;
    MAD R0, c[A0.x + 20], v[1].w, R0;
    MAD R1, c[A0.x + 21], v[1].w, R1;
    MAD R2, c[A0.x + 22], v[1].w, R2;

    # The position and the normal in the world.
    DP4 R3.x, R0, v[OPOS];  DP4 R3.y, R1, v[OPOS];  DP4 R3.z, R2, v[OPOS];  MOV R3.w, v[OPOS];
    DP3 R4.x, R0, v[NRML];  DP3 R4.y, R1, v[NRML];  DP3 R4.z, R2, v[NRML];
    DP4 o[HPOS].x, c[0], R3;  DP4 o[HPOS].y, c[1], R3;
    DP4 o[HPOS].z, c[2], R3;  DP4 o[HPOS].w, c[3], R3;
    DP3 R4.w, R4, R4;  RSQ R4.w, R4.w;  MUL R4, R4, R4.w;

    # Light from the surface above, and the water's glow on whatever turns from the eye.
    DP3 R5.x, R4, c[4];  DP3 R5.y, R4, c[5];  MOV R5.w, c[5];  LIT R5, R5;
    MUL R6, R5.y, c[7];  ADD R6, R6, c[8];  MUL o[COL0], R6, v[COL0];
    DP3 R7.x, R4, c[6];  ADD R7.x, c[6].w, -R7.x;  MUL R7.y, R7.x, R7.x;  MUL R7.x, R7.y, R7.x;
    MUL R7, R7.x, c[9];  MAD o[COL1], R5.z, c[10], R7;
    MOV o[TEX0], v[TEX0];
    END";
/// From `c[4]` on: the directions of the light, of the half vector with the shininess, and of the eye
/// with 1; and the colours of direct light, of scattered light, of the glow and of highlights.
const LIGHTING: [[f32; 4]; 7] = [
    SUN,
    [-0.23, 0.62, 0.75, 28.0],
    [0.0, 0.28, 0.96, 1.0],
    [0.85, 0.82, 0.7, 0.0],
    [0.27, 0.33, 0.42, 1.0],
    [0.1, 0.42, 0.5, 0.0],
    [0.42, 0.45, 0.4, 0.0],
];
const FIRST_BONE: u32 = 20;
const SUN: [f32; 4] = [-0.4, 0.85, 0.34, 0.0];
const DEEP: [f32; 4] = [0.02, 0.2, 0.3, 1.0];
const SHALLOW: [f32; 4] = [0.16, 0.55, 0.62, 1.0];

const BONES: u32 = 24;
const ARM_LENGTH: f64 = 5.4;
const BONE_LENGTH: f64 = ARM_LENGTH / BONES as f64;

const TARGET: Enum = gl::VERTEX_PROGRAM_NV;
const SKINNING: u32 = 1;
const SAND: u32 = 1;
const MOTTLED: u32 = 2;
const SUCKERS: u32 = 3;
const ARM: u32 = 1;

fn draw(gl: &mut Context, view: View) -> Result {
    play(gl, &paint(SAND, 128, gl::LINEAR_MIPMAP_LINEAR, sand))?;
    play(gl, &paint(MOTTLED, 64, gl::LINEAR_MIPMAP_NEAREST, mottled))?;
    play(gl, &paint(SUCKERS, 64, gl::LINEAR_MIPMAP_NEAREST, suckers))?;
    gl.new_list(ARM, gl::COMPILE)?;
    strips(gl, [12, 2 * BONES], arm_vertex)?;
    gl.end_list()?;
    gl.load_program(TARGET, SKINNING, PROGRAM.as_bytes())?;
    gl.bind_program(TARGET, SKINNING)?;
    gl.track_matrix(TARGET, 0, gl::MODELVIEW_PROJECTION_NV, gl::IDENTITY_NV)?;

    gl.clear(gl::DEPTH_BUFFER_BIT | gl::STENCIL_BUFFER_BIT)?;
    water(gl)?;
    lens(gl, view)?;
    gl.translate(0.0, -0.35, -9.4)?;
    gl.rotate(16.0, 1.0, 0.0, 0.0)?;
    gl.translate(0.0, -0.85, 0.0)?;
    gl.enable(gl::TEXTURE_2D)?;
    scoped(gl, floor)?;

    let time = TAU * f64::from(view.frame % 120) / 120.0;
    gl.enable(TARGET)?;
    gl.enable(gl::CULL_FACE)?;
    scoped(gl, |gl| shadow(gl, time))?;
    gl.enable(gl::DEPTH_TEST)?;
    gl.program_parameters(TARGET, 4, &LIGHTING)?;
    octopus(gl, time)
}

/// Fills the picture, and grows lighter from the horizon up.
fn water(gl: &mut Context) -> Result {
    gl.begin(gl::QUAD_STRIP)?;
    for (y, colour) in [(-1.0, DEEP), (0.55, DEEP), (1.6, SHALLOW)] {
        gl.color(colour);
        gl.vertex([-1.0, y]);
        gl.vertex([1.0, y]);
    }
    gl.end()
}

fn floor(gl: &mut Context) -> Result {
    gl.fog(gl::FOG_MODE, &[gl::EXP2 as f32])?;
    gl.fog(gl::FOG_DENSITY, &[0.075])?;
    gl.fog(gl::FOG_COLOR, &DEEP)?;
    gl.enable(gl::FOG)?;
    gl.bind_texture(gl::TEXTURE_2D, SAND)?;
    gl.color([1.0; 4]);
    gl.begin(gl::QUADS)?;
    for [x, z] in [[-40.0, 10.0], [40.0, 10.0], [40.0, -28.0], [-40.0, -28.0]] {
        gl.tex_coord([x / 6.0, z / 6.0]);
        gl.vertex([x, 0.0, z]);
    }
    gl.end()
}

/// The octopus flattened along the light, by the tracked matrix. The stencil darkens each pixel once.
fn shadow(gl: &mut Context, time: f64) -> Result {
    let [x, z] = [SUN[0], SUN[2]].map(|part| f64::from(-part / SUN[1]));
    gl.mult_matrix([1.0, 0.0, 0.0, 0.0, x, 0.0, z, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0])?;
    gl.program_parameter(TARGET, 8, [0.0, 0.04, 0.1, 0.5])?;
    gl.blend_func(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA)?;
    gl.enable(gl::BLEND)?;
    gl.enable(gl::STENCIL_TEST)?;
    gl.stencil_func(gl::EQUAL, 0, u32::MAX)?;
    gl.stencil_op(gl::KEEP, gl::KEEP, gl::INCR)?;
    octopus(gl, time)
}

/// The bones are posed on a matrix stack of their own.
fn octopus(gl: &mut Context, time: f64) -> Result {
    gl.push_attrib(gl::TRANSFORM_BIT | gl::TEXTURE_BIT)?;
    gl.matrix_mode(gl::MATRIX0_NV)?;
    gl.color([1.0; 4]);
    gl.bind_texture(gl::TEXTURE_2D, SUCKERS)?;
    for arm in (0..8).map(f64::from) {
        pose_arm(gl, arm, time)?;
        gl.call_list(ARM)?;
    }
    head(gl, time)?;
    gl.pop_attrib()
}

/// Makes the current matrix a bone.
fn keep_bone(gl: &mut Context, bone: u32) -> Result {
    let matrix = gl.get(gl::CURRENT_MATRIX_NV)?;
    let rows: [[f32; 4]; 3] =
        from_fn(|row| from_fn(|column| snap(matrix.doubles()[4 * column + row])));
    gl.program_parameters(TARGET, FIRST_BONE + 3 * bone, &rows)
}

/// An arm comes down to the floor, winds along it and curls up.
fn pose_arm(gl: &mut Context, arm: f64, time: f64) -> Result {
    let phase = time + 2.4 * arm;
    let heading = |along: f64| {
        let curl = ((along - 0.42 - 0.1 * phase.cos()) / 0.6).max(0.0).powi(2);
        mix(150.0, 92.0, ease(along / 0.32)) - (400.0 + 90.0 * phase.sin()) * curl
    };
    gl.load_identity()?;
    gl.rotate(45.0 * arm + 26.0, 0.0, 1.0, 0.0)?;
    gl.translate(0.0, 1.3, 0.42)?;
    gl.rotate(heading(0.0), 1.0, 0.0, 0.0)?;
    (0..BONES).try_for_each(|bone| {
        keep_bone(gl, bone)?;
        let [from, to] = [bone, bone + 1].map(|at| f64::from(at) / f64::from(BONES));
        gl.translate(0.0, to * ARM_LENGTH, 0.0)?;
        gl.rotate(heading(to) - heading(from), 1.0, 0.0, 0.0)?;
        gl.rotate(9.0 * ease(3.0 * to) * (phase + 9.0 * to).sin(), 0.0, 0.0, 1.0)?;
        gl.translate(0.0, -to * ARM_LENGTH, 0.0)
    })
}

/// A vertex of the arm at rest, which tapers along y. It belongs to the two nearest bones.
fn arm_vertex(gl: &mut Context, u: f64, v: f64) -> Result {
    let ((sin, cos), radius) = ((TAU * u).sin_cos(), 0.42 * (1.0 - v).powf(0.8));
    let place = (v * ARM_LENGTH / BONE_LENGTH - 0.5).clamp(0.0, f64::from(BONES - 1));
    let bone = place.floor().min(f64::from(BONES - 2));
    let share = place - bone;
    gl.vertex_attrib(1, [3.0 * bone, 3.0 * bone + 3.0, 1.0 - share, share].map(snap))?;
    gl.tex_coord([u, 2.0 * v + 2.5 * v * v].map(snap));
    gl.normal([-sin, 0.08, -cos].map(snap));
    gl.vertex([-radius * sin, v * ARM_LENGTH, -radius * cos].map(snap));
    Ok(())
}

/// The mantle and the eyes are rigid: balls that one bone stretches and places.
fn head(gl: &mut Context, time: f64) -> Result {
    let ball = |gl: &mut Context, cells: u32, [x, y, z]: [f64; 3], tilt: f64, size: [f64; 3]| {
        gl.load_identity()?;
        gl.rotate(-14.0, 0.0, 1.0, 0.0)?;
        gl.translate(x, y, z)?;
        gl.rotate(tilt, 1.0, 0.0, 0.3)?;
        gl.scale(size[0], size[1], size[2])?;
        keep_bone(gl, 0)?;
        strips(gl, [2 * cells, cells], |gl, u, v| {
            let Sample { position, normal } = mesh::sphere([0.0; 3], 1.0)(u, v);
            gl.tex_coord([2.0 * u, v].map(snap));
            gl.normal(normal.map(snap));
            gl.vertex(position.map(snap));
            Ok(())
        })
    };
    gl.vertex_attrib(1, [0.0, 0.0, 1.0, 0.0])?;
    gl.bind_texture(gl::TEXTURE_2D, MOTTLED)?;
    let breath = 1.15 + 0.04 * time.sin();
    ball(gl, 14, [0.0, 2.65, -0.45], -24.0, [breath, 1.45, breath])?;
    ball(gl, 10, [0.0, 1.5, 0.0], 0.0, [0.92, 0.85, 0.9])?;
    [-1.0, 1.0].into_iter().try_for_each(|side| {
        gl.enable(gl::TEXTURE_2D)?;
        gl.color([1.0; 4]);
        ball(gl, 6, [0.5 * side, 1.88, 0.58], 0.0, [0.36; 3])?;
        gl.disable(gl::TEXTURE_2D)?;
        gl.color([1.0, 0.92, 0.6]);
        ball(gl, 6, [0.53 * side, 1.86, 0.72], 0.0, [0.28; 3])?;
        gl.color([0.02; 3]);
        ball(gl, 6, [0.56 * side, 1.88, 0.92], 0.0, [0.17, 0.1, 0.1])
    })
}

/// Ripples, under a net of light from the waves.
fn sand(s: f64, t: f64) -> [f64; 4] {
    let ripple = (TAU * (9.0 * t + s + 2.0 * clouds(s, t))).sin();
    let net = 1.0 - ease(2.2 * (2.5 * TAU * clouds(t, s)).sin().abs());
    let [red, green, blue] = [0.62, 0.66, 0.55].map(|it| it * (0.94 + 0.07 * ripple) + 0.14 * net);
    [red, green, blue, 1.0]
}

fn mottled(s: f64, t: f64) -> [f64; 4] {
    let share = ease(3.0 * clouds(s, t) - 1.0);
    from_fn(|lane| mix([0.78, 0.2, 0.09, 1.0][lane], [1.0, 0.43, 0.17, 1.0][lane], share))
}

/// The same with a pale underside around s = 1/2, and two rows of suckers on that.
fn suckers(s: f64, t: f64) -> [f64; 4] {
    let (aside, stagger) = ((s - 0.5).abs(), if s < 0.5 { 0.0 } else { 0.5 });
    let from_centre = ((aside - 0.1) / 0.09).hypot(((4.0 * t + stagger).fract() - 0.5) / 0.42);
    let rim = ease(4.0 * (1.1 - from_centre)) * mix(0.1, 1.0, ease(3.0 * from_centre - 0.6));
    let underside =
        |lane: usize| mix([0.9, 0.45, 0.36, 1.0][lane], [1.0, 0.95, 0.82, 1.0][lane], rim);
    let skin = mottled(s, t);
    from_fn(|lane| mix(underside(lane), skin[lane], ease((aside - 0.2) / 0.07)))
}
