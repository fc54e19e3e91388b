//! Lighting (2.13), against the specification's equation in double precision.

use crate::rig::*;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use sinopia_driver::{Context, Enum, Result, gl};

const COLOURS: [Enum; 4] = [gl::AMBIENT, gl::DIFFUSE, gl::SPECULAR, gl::EMISSION];
/// Half a step for the last rounding, a quarter for the vertex's, and the rest for the arithmetic.
const STEPS: f64 = 0.8;

#[derive(Debug)]
struct Light {
    colours: [[f32; 4]; 3],
    position: [f32; 4],
    axis: [f32; 3],
    exponent: f32,
    cutoff: f32,
    attenuation: [f32; 3],
}

impl Light {
    fn random(rng: &mut SmallRng, scale: f64, everything: bool) -> Self {
        let [x, y, z] = between(rng, -4.0 * scale, 4.0 * scale);
        let [a, b, c] = between(rng, 0.05, 0.3);
        let mut chance = || everything || rng.gen_bool(0.6);
        let (w, is_spot, fades) = (f32::from(chance()), chance(), chance());
        Self {
            colours: [0.1, 0.5, 0.5].map(|most| between(rng, 0.0, most)),
            position: [x, y, z, w],
            axis: [-x, -y, -z - 3.0 * scale as f32],
            exponent: rng.gen_range(0.0..8.0),
            cutoff: if is_spot { rng.gen_range(10.0..90.0) } else { 180.0 },
            attenuation: match fades {
                true => [a + 0.3, b / scale as f32, c / 8.0 / (scale * scale) as f32],
                false => [1.0, 0.0, 0.0],
            },
        }
    }

    fn set(&self, gl: &mut Context, name: Enum) -> Result {
        gl.enable(name)?;
        COLOURS
            .iter()
            .zip(&self.colours)
            .try_for_each(|(&of, colour)| gl.light(name, of, colour))?;
        gl.light(name, gl::POSITION, &self.position)?;
        gl.light(name, gl::SPOT_DIRECTION, &self.axis)?;
        gl.light(name, gl::SPOT_EXPONENT, &[self.exponent])?;
        gl.light(name, gl::SPOT_CUTOFF, &[self.cutoff])?;
        (0..3).try_for_each(|at| {
            gl.light(name, gl::CONSTANT_ATTENUATION + at, &[self.attenuation[at as usize]])
        })
    }

    /// The weights of its ambient, diffuse and specular colours.
    fn weights(&self, eye: [f64; 3], normal: [f64; 3], viewer: [f64; 3], shine: f64) -> [f64; 3] {
        let w = f64::from(self.position[3]);
        let offset = [0, 1, 2].map(|axis| f64::from(self.position[axis]) - w * eye[axis]);
        let (distance, toward) = (dot(offset, offset).sqrt(), unit(offset));
        let divisor = dot(self.attenuation.map(f64::from), [1.0, distance, distance * distance]);
        let cosine = -dot(toward, unit(self.axis.map(f64::from)));
        let spot = match self.cutoff {
            180.0 => 1.0,
            cutoff if cosine < f64::from(cutoff).to_radians().cos() => 0.0,
            _ => cosine.powf(self.exponent.into()),
        };
        let diffuse = dot(normal, toward).max(0.0);
        let half = unit([0, 1, 2].map(|axis| toward[axis] + viewer[axis]));
        let specular = if diffuse > 0.0 { dot(normal, half).max(0.0).powf(shine) } else { 0.0 };
        [1.0, diffuse, specular].map(|it| it * spot / if w == 0.0 { 1.0 } else { divisor })
    }
}

fn switch(gl: &mut Context, capability: Enum, on: bool) -> Result {
    if on { gl.enable(capability) } else { gl.disable(capability) }
}

/// Lights one vertex of a flat triangle in a random state. With `everything`, the state is the one
/// that makes the longest program.
fn check(gl: &mut Rig, seed: u64, scale: f64, everything: bool) -> Result {
    let rng = &mut seeded(seed);
    let [local, two_sided, separate, normalize, per_vertex] =
        [(); 5].map(|()| everything || rng.r#gen());
    let (rescale, back, tracks): (bool, bool, bool) = rng.r#gen();
    let count = if everything { 8 } else { rng.gen_range(0..4) };
    let lights: Vec<_> = (0..count).map(|_| Light::random(rng, scale, everything)).collect();
    let mut materials =
        [(); 2].map(|()| [1.0, 1.0, 1.0, 0.2].map(|most| between::<4>(rng, 0.0, most)));
    let (shininess, scene) = (between::<2>(rng, 0.0, 128.0), between::<4>(rng, 0.0, 0.2));
    let (pose, point) = (Pose::random(rng, scale), between::<3>(rng, -scale, scale));
    let (colour, tracked) = (between::<4>(rng, 0.0, 1.0), rng.gen_range(0..4));
    let w = *[1.0, 4.0].choose(rng).unwrap();
    let normal = unit(between(rng, -1.0, 1.0).map(f64::from)).map(|lane| lane as f32 / 2.0);
    if rng.gen_bool(0.2) && !everything {
        materials.iter_mut().for_each(|material| material[2] = [0.0; 4]);
    }

    gl.push_attrib(gl::ALL_ATTRIB_BITS)?;
    gl.load_identity()?;
    (gl::LIGHT0..).zip(&lights).try_for_each(|(name, light)| light.set(gl, name))?;
    pose.multiply(gl);
    gl.matrix_mode(gl::PROJECTION)?;
    gl.load_identity()?;
    gl.translate(-1.0, -1.0, 0.0)?;
    gl.scale(4.0 / scale, 4.0 / scale, 1.0 / scale)?;
    gl.translate((-point[0]).into(), (-point[1]).into(), (-point[2]).into())?;
    pose.divide(gl);
    gl.enable(gl::LIGHTING)?;
    gl.shade_model(gl::FLAT)?;
    gl.front_face(if back { gl::CW } else { gl::CCW })?;
    gl.light_model(gl::LIGHT_MODEL_AMBIENT, &scene)?;
    gl.light_model(gl::LIGHT_MODEL_LOCAL_VIEWER, &[local.into()])?;
    gl.light_model(gl::LIGHT_MODEL_TWO_SIDE, &[two_sided.into()])?;
    let control = if separate { gl::SEPARATE_SPECULAR_COLOR } else { gl::SINGLE_COLOR };
    gl.light_model(gl::LIGHT_MODEL_COLOR_CONTROL, &[control as f32])?;
    gl.color_material(gl::FRONT_AND_BACK, COLOURS[tracked])?;
    switch(gl, gl::COLOR_MATERIAL, tracks)?;
    switch(gl, gl::NORMALIZE, normalize)?;
    switch(gl, gl::RESCALE_NORMAL, rescale)?;
    let set_materials = |gl: &mut Context| -> Result {
        for (face, name) in [gl::FRONT, gl::BACK].into_iter().enumerate() {
            gl.material(name, gl::SHININESS, &[shininess[face]])?;
            (0..4).try_for_each(|at| gl.material(name, COLOURS[at], &materials[face][at]))?;
        }
        Ok(())
    };
    let [x, y, z] = point;
    if !per_vertex {
        set_materials(gl)?;
    }
    gl.begin(gl::TRIANGLES)?;
    gl.vertex([x + scale as f32, y, z]);
    gl.vertex([x, y + scale as f32, z]);
    set_materials(gl)?;
    gl.color(colour);
    gl.normal(normal);
    gl.vertex([x * w, y * w, z * w, w]);
    gl.end()?;
    gl.pop_attrib()?;

    let face = usize::from(back && two_sided);
    if tracks {
        materials[face][tracked] = colour;
    }
    let (material, eye) = (materials[face].map(|it| it.map(f64::from)), pose.point(point));
    let factor = if rescale { pose.stretch[2] } else { 1.0 } * [1.0, -1.0][face];
    let normal = pose.normal(normal).map(|lane| lane * factor);
    let normal = if normalize { unit(normal) } else { normal };
    let viewer = if local { unit(eye.map(|lane| -lane)) } else { [0.0, 0.0, 1.0] };
    let [red, green, blue] = [0, 1, 2].map(|lane| {
        let shares = lights.iter().map(|light| {
            let colours =
                [0, 1, 2].map(|of| f64::from(light.colours[of][lane]) * material[of][lane]);
            dot(colours, light.weights(eye, normal, viewer, shininess[face].into()))
        });
        material[3][lane] + material[0][lane] * f64::from(scene[lane]) + shares.sum::<f64>()
    });
    // Two colours are each rounded before they are summed.
    let steps = if separate { 2.0 * STEPS } else { STEPS };
    assert_colour(gl.pixel(0, 0), [red, green, blue, material[1][3]], steps, (seed, scale));
    Ok(())
}

#[test]
fn lighting_follows_the_equation_at_every_scale() -> Result {
    let mut gl = Rig::new(1);
    SCALES.iter().try_for_each(|&it| (0..300).try_for_each(|seed| check(&mut gl, seed, it, false)))
}

#[test]
fn eight_spotlights_on_two_faces_with_materials_at_each_vertex_fit_the_engine() -> Result {
    let mut gl = Rig::new(1);
    SCALES.iter().try_for_each(|&it| (0..20).try_for_each(|seed| check(&mut gl, seed, it, true)))
}

#[test]
fn a_tracked_property_takes_the_current_colour_and_keeps_it_afterwards() -> Result {
    let mut gl = Rig::new(1);
    let diffuse =
        |gl: &mut Rig| gl.get_material(gl::FRONT, gl::DIFFUSE).unwrap().doubles().to_vec();
    gl.color([0.25, 0.5, 0.75]);
    gl.enable(gl::COLOR_MATERIAL)?;
    gl.material(gl::FRONT, gl::DIFFUSE, &[1.0; 4])?;
    assert_eq!(diffuse(&mut gl), [0.25, 0.5, 0.75, 1.0]);
    gl.color([0.5; 4]);
    gl.disable(gl::COLOR_MATERIAL)?;
    gl.color([0.0; 4]);
    assert_eq!(diffuse(&mut gl), [0.5; 4]);
    Ok(())
}

#[test]
fn the_raster_position_is_lit_as_a_point_is() -> Result {
    let mut gl = Rig::new(1);
    gl.enable(gl::LIGHTING)?;
    gl.enable(gl::LIGHT0)?;
    gl.normal([0.0, 0.6, 0.8]);
    gl.raster_pos([0.0, 0.0])?;
    gl.draw(gl::POINTS, &[[0.0, 0.0]]);
    let lit = 0.2 * 0.2 + 0.8 * 0.8;
    assert!((gl.numbers(gl::CURRENT_RASTER_COLOR)[0] - lit).abs() < 1e-6);
    assert_colour(gl.pixel(0, 0), [lit, lit, lit, 1.0], STEPS, "the point");
    Ok(())
}
