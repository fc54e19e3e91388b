//! A suspension bridge at dusk. Multisampling keeps its cables and rails whole, and anisotropic
//! filtering keeps the road's markings sharp into the distance.

use crate::stage::{lens, scoped};
use crate::texture::{clouds, ease, mix, paint};
use crate::{Scene, View, play};
use driver::{Context, Result, gl};
use isa::config::Feature;
use std::array::from_fn;

const HAZE: [f32; 4] = [0.99, 0.76, 0.52, 1.0];
/// The sky's colour at heights on the far wall.
const SKY: [(f32, [f32; 4]); 5] = [
    (-20.0, HAZE),
    (4.0, HAZE),
    (22.0, [0.88, 0.60, 0.52, 1.0]),
    (55.0, [0.42, 0.45, 0.64, 1.0]),
    (130.0, [0.12, 0.22, 0.48, 1.0]),
];
const STEEL: [f32; 3] = [0.72, 0.20, 0.08];

const FAR: f32 = -180.0;
const SEA_LEVEL: f32 = -7.0;
/// From the middle of the road to its rails, towers and cables.
const HALF_WIDTH: f32 = 4.2;
const TOWERS: [f32; 2] = [-42.0, -122.0];
const TOWER_HEIGHT: f32 = 21.0;
/// The length after which the road's markings, and the hangers, repeat.
const PERIOD: f32 = 5.0;

const ROAD: u32 = 1;
const SEA: u32 = 2;

pub const SCENE: Scene = Scene {
    needs: &[Feature::Multisampling, Feature::TextureExtensions],
    ..Scene::new(
        "bridge",
        "cables and a long road, multisampled and anisotropically filtered",
        draw,
    )
};

fn draw(gl: &mut Context, view: View) -> Result {
    for (name, colour) in [(ROAD, road as fn(f64, f64) -> [f64; 4]), (SEA, sea)] {
        play(gl, &paint(name, 256, gl::LINEAR_MIPMAP_LINEAR, colour))?;
        gl.tex_parameter(gl::TEXTURE_2D, gl::TEXTURE_MAX_ANISOTROPY_EXT, &[8.0])?;
    }
    gl.clear(gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT)?;
    lens(gl, view)?;
    gl.rotate(-7.0, 1.0, 0.0, 0.0)?;
    gl.rotate(-9.0, 0.0, 1.0, 0.0)?;
    // The eye drives on, and starts over.
    gl.translate(-1.9, -1.9, f64::from(view.frame % 100) / 10.0)?;
    backdrop(gl, view)?;

    gl.fog(gl::FOG_MODE, &[gl::EXP2 as f32])?;
    gl.fog(gl::FOG_DENSITY, &[0.0075])?;
    gl.fog(gl::FOG_COLOR, &HAZE)?;
    gl.enable(gl::FOG).and(gl.enable(gl::DEPTH_TEST))?;
    scoped(gl, |gl| sheet(gl, SEA, [260.0, SEA_LEVEL], [14.0, 14.0]))?;
    scoped(gl, |gl| sheet(gl, ROAD, [HALF_WIDTH, 0.0], [2.0 * HALF_WIDTH, PERIOD]))?;
    gl.enable(gl::CULL_FACE)?;
    TOWERS.into_iter().try_for_each(|z| tower(gl, z))?;
    [-HALF_WIDTH, HALF_WIDTH].into_iter().try_for_each(|x| rail(gl, x).and(cables(gl, x, view)))
}

/// The sky, the sun and two ranges of hills.
fn backdrop(gl: &mut Context, view: View) -> Result {
    let depth = FAR + 20.0;
    gl.begin(gl::QUAD_STRIP)?;
    for (height, colour) in SKY {
        gl.color(colour);
        [-220.0, 200.0].into_iter().for_each(|x| gl.vertex([x, height, depth]));
    }
    gl.end()?;
    gl.color([1.0, 0.96, 0.80]);
    gl.point_size(view.size[1] as f32 / 13.0)?;
    gl.begin(gl::POINTS)?;
    gl.vertex([-72.0, 17.0, depth]);
    gl.end()?;
    for (range, rise, colour) in [(0.2, 34.0, [0.80, 0.56, 0.50]), (0.7, 20.0, [0.62, 0.44, 0.46])]
    {
        gl.begin(gl::QUAD_STRIP)?;
        for share in (0..=120).map(|step| f64::from(step) / 120.0) {
            let (x, top) = (mix(-220.0, 200.0, share), rise * (clouds(share, range) - 0.2));
            gl.color(colour);
            gl.vertex([x as f32, top as f32, depth]);
            gl.color(HAZE);
            gl.vertex([x as f32, SEA_LEVEL - 2.0, depth]);
        }
        gl.end()?;
    }
    Ok(())
}

/// A level sheet from behind the eye into the haze, whose texture repeats after `repeat` in x and z.
fn sheet(gl: &mut Context, texture: u32, [reach, height]: [f32; 2], repeat: [f32; 2]) -> Result {
    gl.bind_texture(gl::TEXTURE_2D, texture).and(gl.enable(gl::TEXTURE_2D))?;
    gl.color([1.0; 4]);
    gl.begin(gl::QUADS)?;
    for [x, z] in [[-reach, 2.0], [reach, 2.0], [reach, FAR], [-reach, FAR]] {
        gl.tex_coord([x / repeat[0] + 0.5, z / repeat[1]]);
        gl.vertex([x, height, z]);
    }
    gl.end()
}

/// A steel box between two corners, with each face as bright as the low sun leaves it.
fn beam(gl: &mut Context, low: [f32; 3], high: [f32; 3]) -> Result {
    const LIGHT: [[f32; 2]; 3] = [[1.25, 0.55], [0.4, 1.1], [1.0, 0.8]];
    gl.begin(gl::QUADS)?;
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 0), (axis, 1)]) {
        gl.color(STEEL.map(|it| it * LIGHT[axis][side]));
        for [u, v] in [[0, 0], [side, 1 - side], [1, 1], [1 - side, side]] {
            let ends = [side, u, v];
            gl.vertex::<3>(from_fn(|lane| [low, high][ends[(lane + 3 - axis) % 3]][lane]));
        }
    }
    gl.end()
}

fn tower(gl: &mut Context, z: f32) -> Result {
    for x in [-HALF_WIDTH - 0.3, HALF_WIDTH + 0.3] {
        beam(gl, [x - 0.5, SEA_LEVEL, z - 0.7], [x + 0.5, TOWER_HEIGHT + 0.6, z + 0.7])?;
    }
    [8.0, 14.0, TOWER_HEIGHT - 1.4]
        .into_iter()
        .try_for_each(|y| beam(gl, [-HALF_WIDTH, y, z - 0.4], [HALF_WIDTH, y + 1.2, z + 0.4]))
}

fn rail(gl: &mut Context, x: f32) -> Result {
    for (y, thickness) in [(0.0, 0.14), (0.55, 0.025), (1.05, 0.06)] {
        beam(gl, [x - 0.04, y, FAR], [x + 0.04, y + thickness, 2.0])?;
    }
    (0..70)
        .map(|post| -(post as f32))
        .try_for_each(|z| beam(gl, [x - 0.02, 0.0, z - 0.02], [x + 0.02, 1.05, z + 0.02]))
}

/// The main cable, which hangs in parabolas from the towers, and the hangers below it.
fn cables(gl: &mut Context, x: f32, view: View) -> Result {
    let span = TOWERS[0] - TOWERS[1];
    let height = |z: f32| {
        let from_middle = ((z - TOWERS[0]) / span).rem_euclid(1.0) * 2.0 - 1.0;
        1.2 + (TOWER_HEIGHT - 1.2) * from_middle * from_middle
    };
    let places = || (0..68).map(|step| TOWERS[0] + (16 - step) as f32 * PERIOD / 2.0);
    for z in places() {
        beam(gl, [x - 0.02, 1.05, z - 0.02], [x + 0.02, height(z), z + 0.02])?;
    }
    gl.color(STEEL.map(|it| it * 0.7));
    gl.line_width(view.size[1] as f32 / 160.0)?;
    gl.begin(gl::LINE_STRIP)?;
    places().for_each(|z| gl.vertex([x, height(z), z]));
    gl.end()
}

/// Asphalt with two yellow lines in the middle, dashes between the lanes, and ribbed edges.
fn road(s: f64, t: f64) -> [f64; 4] {
    let aside = (s - 0.5).abs();
    let stripe = |middle: f64, half: f64| ease(0.5 + (half - (aside - middle).abs()) * 256.0);
    let is_on = |repeats: f64, share: f64| f64::from((t * repeats).fract() < share);
    let white = stripe(0.22, 0.007) * is_on(1.0, 0.5)
        + stripe(0.42, 0.007)
        + stripe(0.47, 0.022) * is_on(4.0, 0.5);
    let (grey, yellow) = (0.17 + 0.13 * clouds(s, t), stripe(0.016, 0.007));
    let lane = |lane: usize| {
        let asphalt = grey * [1.05, 0.98, 1.1][lane];
        mix(mix(asphalt, [0.96, 0.90, 0.82][lane], white), [0.98, 0.74, 0.16][lane], yellow)
    };
    [lane(0), lane(1), lane(2), 1.0]
}

fn sea(s: f64, t: f64) -> [f64; 4] {
    let glint = ease(clouds(s, t) * 2.6 - 0.9);
    [mix(0.10, 0.62, glint), mix(0.24, 0.48, glint), mix(0.40, 0.50, glint), 1.0]
}
