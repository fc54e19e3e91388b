//! Turns items into GL state and draws, and sets only what differs from the item before.

use driver::{Context, Enum, Result, gl};
use glam::{Affine2, DAffine3, DMat4, DVec3, Vec3};

use super::Statistics;
use super::lighting::Lighting;
use super::plan::{Item, Plan, Volume};
use super::residence::{Residence, Wanted};
use crate::graph::{Alpha, Appearance, Filter, Primitive, Texture, Wrap};

/// The unit that multiplies the lit colour, and the one that adds the emission.
pub(super) const UNITS: [Enum; 2] = [gl::TEXTURE0, gl::TEXTURE1];
/// The far plane's depth as the device sees it, whatever the scene's unit is.
const FAR: f64 = 16.0;

pub(super) fn switch(gl: &mut Context, capability: Enum, on: bool) -> Result {
    if on { gl.enable(capability) } else { gl.disable(capability) }
}

/// Sets the state that never changes.
pub(super) fn prepare(gl: &mut Context) -> Result {
    gl.depth_func(gl::LEQUAL)?;
    gl.blend_func(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA)?;
    gl.enable(gl::NORMALIZE)?;
    gl.light_model(gl::LIGHT_MODEL_AMBIENT, &[0.0, 0.0, 0.0, 1.0])?;
    gl.color_material(gl::FRONT_AND_BACK, gl::AMBIENT_AND_DIFFUSE)?;
    // The second unit gives texture x constant + previous x 1, and passes alpha on.
    gl.active_texture(UNITS[1])?;
    for (name, value) in [
        (gl::TEXTURE_ENV_MODE, gl::COMBINE4_NV),
        (gl::COMBINE_RGB, gl::ADD),
        (gl::SOURCE1_RGB, gl::CONSTANT),
        (gl::SOURCE2_RGB, gl::PREVIOUS),
        (gl::OPERAND2_RGB, gl::SRC_COLOR),
        (gl::COMBINE_ALPHA, gl::ADD),
        (gl::SOURCE0_ALPHA, gl::ZERO),
        (gl::SOURCE2_ALPHA, gl::PREVIOUS),
    ] {
        gl.tex_env(gl::TEXTURE_ENV, name, &[value as f32])?;
    }
    Ok(())
}

/// All of an item that decides the state, but for its place and its lighting.
#[derive(Clone, Copy, PartialEq)]
struct Look<'g> {
    appearance: &'g Appearance,
    alpha: Alpha,
    wanted: Wanted,
}

/// The drawing of one frame.
pub(super) struct State<'a, 'g> {
    gl: &'a mut Context,
    residence: &'a mut Residence,
    /// From the eye's lengths to the device's.
    scale: f64,
    look: Option<Look<'g>>,
    lighting: Option<Lighting>,
    statistics: Statistics,
}

impl<'a, 'g> State<'a, 'g> {
    pub fn new(gl: &'a mut Context, residence: &'a mut Residence) -> Self {
        Self {
            gl,
            residence,
            scale: 1.0,
            look: None,
            lighting: None,
            statistics: Statistics::default(),
        }
    }

    pub fn finish(self) -> Statistics {
        Statistics { new_bytes: self.residence.new_bytes, ..self.statistics }
    }

    /// Sets the projection for the items that follow.
    pub fn start_layer(&mut self, volume: Volume, tests_depth: bool) -> Result {
        (self.scale, self.lighting) = (FAR / volume.far, None);
        let (gl, near) = (&mut *self.gl, volume.near * self.scale);
        let [x, y] = (volume.reach * if volume.is_parallel { self.scale } else { near }).into();
        gl.matrix_mode(gl::PROJECTION)?;
        gl.load_identity()?;
        match volume.is_parallel {
            true => gl.ortho(-x, x, -y, y, near, FAR)?,
            false => gl.frustum(-x, x, -y, y, near, FAR)?,
        }
        gl.matrix_mode(gl::MODELVIEW)?;
        switch(gl, gl::DEPTH_TEST, tests_depth)
    }

    pub fn draw(&mut self, item: &Item<'g>, plan: &Plan) -> Result {
        let (mesh, appearance) = (&item.shape.mesh, &item.shape.appearance);
        let look = Look { appearance, alpha: item.alpha, wanted: Wanted::of(item.shape) };
        let is_new_look = self.look.replace(look) != Some(look);
        let is_new_lighting = self.lighting.replace(item.lighting) != Some(item.lighting);
        self.statistics.state_changes += u64::from(is_new_look || is_new_lighting);
        if is_new_look {
            self.set_look(&look)?;
        }
        if is_new_lighting {
            plan.surroundings.apply(self.gl, &item.lighting, self.scale)?;
        }
        let scale = DAffine3::from_scale(DVec3::splat(self.scale));
        let place = scale * item.place * DAffine3::from_translation(mesh.origin());
        self.gl.load_matrix(DMat4::from(place).to_cols_array())?;
        self.gl.front_face(if place.matrix3.determinant() < 0.0 { gl::CW } else { gl::CCW })?;

        // Glass shows its far side first.
        let culled: &[Enum] = match (appearance.two_sided, item.alpha, mesh.primitive()) {
            (true, Alpha::Blend, Primitive::Triangles) => &[gl::FRONT, gl::BACK],
            _ => &[gl::BACK],
        };
        switch(self.gl, gl::CULL_FACE, !appearance.two_sided || culled.len() > 1)?;
        for &face in culled {
            self.gl.cull_face(face)?;
            self.statistics.draws += self.residence.draw(self.gl, mesh, look.wanted)?;
        }
        Ok(())
    }

    fn set_look(&mut self, &Look { appearance, alpha, wanted }: &Look) -> Result {
        let material = &appearance.material;
        let [texture, glow] = [&appearance.texture, &appearance.glow]
            .map(|it| it.as_ref().filter(|_| wanted.coordinates));
        // Lighting can add the emission only if no texture would multiply it afterwards.
        let adds_emission = material.emissive != Vec3::ZERO
            && (!wanted.normals || texture.is_some() || glow.is_some());
        let white = Texture::new(self.residence.white.clone());
        self.set_texture(UNITS[0], texture)?;
        self.set_texture(UNITS[1], adds_emission.then_some(glow.unwrap_or(&white)))?;
        let gl = &mut *self.gl;
        let opaque = |colour: Vec3| colour.extend(1.0).to_array();
        gl.tex_env(gl::TEXTURE_ENV, gl::TEXTURE_ENV_COLOR, &opaque(material.emissive))?;

        let diffuse = material.diffuse.extend(material.opacity).to_array();
        gl.disable(gl::COLOR_MATERIAL)?;
        gl.color(diffuse);
        switch(gl, gl::LIGHTING, wanted.normals)?;
        if wanted.normals {
            let emission = if adds_emission { Vec3::ZERO } else { material.emissive };
            gl.material(gl::FRONT_AND_BACK, gl::DIFFUSE, &diffuse)?;
            gl.material(gl::FRONT_AND_BACK, gl::AMBIENT, &opaque(material.ambient))?;
            gl.material(gl::FRONT_AND_BACK, gl::SPECULAR, &opaque(material.specular))?;
            gl.material(gl::FRONT_AND_BACK, gl::EMISSION, &opaque(emission))?;
            gl.material(gl::FRONT_AND_BACK, gl::SHININESS, &[held(material.shininess, 128.0)])?;
            switch(gl, gl::COLOR_MATERIAL, wanted.opacity.is_some())?;
            let shines = material.specular != Vec3::ZERO;
            let sum = match shines && texture.is_some() {
                true => gl::SEPARATE_SPECULAR_COLOR,
                false => gl::SINGLE_COLOR,
            };
            gl.light_model(gl::LIGHT_MODEL_COLOR_CONTROL, &[sum as f32])?;
            gl.light_model(gl::LIGHT_MODEL_LOCAL_VIEWER, &[shines.into()])?;
            gl.light_model(gl::LIGHT_MODEL_TWO_SIDE, &[appearance.two_sided.into()])?;
        }

        let width = held(appearance.width, f32::MAX).max(1.0);
        gl.line_width(width)?;
        gl.point_size(width)?;
        switch(gl, gl::BLEND, alpha == Alpha::Blend)?;
        gl.depth_mask(alpha != Alpha::Blend)?;
        switch(gl, gl::ALPHA_TEST, matches!(alpha, Alpha::Mask(_)))?;
        if let Alpha::Mask(least) = alpha { gl.alpha_func(gl::GEQUAL, least) } else { Ok(()) }
    }

    fn set_texture(&mut self, unit: Enum, texture: Option<&Texture>) -> Result {
        let gl = &mut *self.gl;
        gl.active_texture(unit)?;
        switch(gl, gl::TEXTURE_2D, texture.is_some())?;
        let Some(Texture { image, wrap, filter, transform }) = texture else { return Ok(()) };
        self.residence.bind(gl, image)?;
        let [s, t] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => gl::REPEAT,
            Wrap::Mirror => gl::MIRRORED_REPEAT,
            Wrap::Clamp => gl::CLAMP_TO_EDGE,
        });
        let filter = if *filter == Filter::Nearest { gl::NEAREST } else { gl::LINEAR };
        for (name, value) in
            [(gl::TEXTURE_WRAP_S, s), (gl::TEXTURE_WRAP_T, t), (gl::TEXTURE_MAG_FILTER, filter)]
        {
            gl.tex_parameter(gl::TEXTURE_2D, name, &[value as f32])?;
        }
        gl.matrix_mode(gl::TEXTURE)?;
        gl.load_matrix(texture_matrix(transform))?;
        gl.matrix_mode(gl::MODELVIEW)
    }
}

/// A value held between 0 and `most`, even if it is not a number.
fn held(value: f32, most: f32) -> f32 {
    if value > 0.0 { value.min(most) } else { 0.0 }
}

fn texture_matrix(transform: &Affine2) -> [f64; 16] {
    let [a, b, c, d, s, t] = transform.to_cols_array().map(f64::from);
    [a, b, 0.0, 0.0, c, d, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, s, t, 0.0, 1.0]
}
