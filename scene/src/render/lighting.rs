//! Chooses each shape's lights and fog, and gives them to GL.

use std::f64::consts::FRAC_PI_2;

use driver::{Context, Result, gl};
use glam::{DAffine3, DVec3};

use super::state::switch;
use crate::graph::{Bounds, Fog, FogFalloff, Headlight, Kind, Light, NodeId, Scope, Source, Visit};

/// As many as GL has.
const MAX_LIGHTS: usize = 8;
const MAX_EXPONENT: f64 = 128.0;
/// The share of the headlight that falls on all surfaces, so that none is black.
const HEADLIGHT_AMBIENT: f32 = 0.2;

/// A light or a fog on one path.
struct Placed<T> {
    what: T,
    /// From its space to the eye's.
    place: DAffine3,
    /// It acts on the shapes whose paths start with this.
    scope: Vec<NodeId>,
}

impl<T> Placed<T> {
    fn new(what: T, scope: Scope, visit: &Visit, place: DAffine3) -> Self {
        let length = if scope == Scope::Siblings { visit.path.len() - 1 } else { 0 };
        Self { what, place, scope: visit.path[..length].into() }
    }

    /// The length, in the eye's space, of its own unit.
    fn unit(&self) -> f64 {
        self.place.matrix3.determinant().abs().cbrt()
    }
}

/// The lights and the fog of one shape, by their numbers in the [`Surroundings`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Lighting {
    lights: [Option<u32>; MAX_LIGHTS],
    fog: Option<u32>,
}

/// All the lights and fogs that are shown.
#[derive(Default)]
pub(super) struct Surroundings<'g> {
    lights: Vec<Placed<Light>>,
    fogs: Vec<Placed<&'g Fog>>,
}

impl<'g> Surroundings<'g> {
    pub fn note(&mut self, visit: &Visit<'g, '_>, place: DAffine3) {
        match visit.kind {
            Kind::Light(light) => self.lights.push(Placed::new(*light, light.scope, visit, place)),
            Kind::Fog(fog) => self.fogs.push(Placed::new(fog, fog.scope, visit, place)),
            _ => {}
        }
    }

    pub fn add_headlight(&mut self, headlight: Headlight) {
        let intensity = match headlight {
            Headlight::On => 1.0,
            Headlight::Automatic if self.lights.is_empty() => 1.0 - HEADLIGHT_AMBIENT,
            _ => return,
        };
        let source = Source::Directional { direction: DVec3::NEG_Z };
        let what = Light { intensity, ambient: HEADLIGHT_AMBIENT, ..Light::new(source) };
        self.lights.push(Placed { what, place: DAffine3::IDENTITY, scope: Vec::new() });
    }

    /// What acts on the shape at the end of a path, which fills a box in the eye's space.
    pub fn at(&self, path: &[NodeId], bounds: &Bounds) -> Lighting {
        let in_scope = (0..).zip(&self.lights).filter(|(_, it)| path.starts_with(&it.scope));
        let mut lights: Vec<(u32, f64)> = in_scope
            .map(|(number, it)| (number, it.strength(bounds)))
            .filter(|it| it.1 > 0.0)
            .collect();
        if lights.len() > MAX_LIGHTS {
            lights.sort_by(|a, b| b.1.total_cmp(&a.1));
            lights[..MAX_LIGHTS].sort_by_key(|&(number, _)| number);
        }
        let fogs = (0..).zip(&self.fogs).filter(|(_, it)| path.starts_with(&it.scope));
        let fog = fogs.min_by_key(|(_, it)| path.len() - it.scope.len());
        Lighting {
            lights: std::array::from_fn(|slot| lights.get(slot).map(|&(number, _)| number)),
            fog: fog.filter(|(_, it)| it.what.range > 0.0).map(|(number, _)| number),
        }
    }

    /// Sets GL's lights and fog, for an eye's space whose lengths are multiplied by `scale`.
    pub fn apply(&self, gl: &mut Context, lighting: &Lighting, scale: f64) -> Result {
        gl.load_identity()?;
        for (name, light) in (gl::LIGHT0..).zip(lighting.lights) {
            switch(gl, name, light.is_some())?;
            light.map_or(Ok(()), |it| self.lights[it as usize].apply(gl, name, scale))?;
        }
        switch(gl, gl::FOG, lighting.fog.is_some())?;
        lighting.fog.map_or(Ok(()), |it| self.fogs[it as usize].apply(gl, scale))
    }
}

impl Placed<Light> {
    /// Where it is in the eye's space, unless that is infinitely far.
    fn position(&self) -> Option<DVec3> {
        match self.what.source {
            Source::Directional { .. } => None,
            Source::Point { position } | Source::Spot { position, .. } => {
                Some(self.place.transform_point3(position))
            }
        }
    }

    /// How bright it is at the nearest point of a box.
    fn strength(&self, bounds: &Bounds) -> f64 {
        let Light { colour, intensity, ambient, attenuation, radius, .. } = self.what;
        let full = f64::from(colour.element_sum() * (intensity + ambient));
        let Some(position) = self.position() else { return full };
        let distance = position.distance(position.clamp(bounds.low, bounds.high)) / self.unit();
        let divisor = attenuation.dot(DVec3::new(1.0, distance, distance * distance));
        if distance <= radius { full / divisor.max(f64::MIN_POSITIVE) } else { 0.0 }
    }

    fn apply(&self, gl: &mut Context, name: u32, scale: f64) -> Result {
        let Light { source, colour, intensity, ambient, attenuation, .. } = self.what;
        let turned = |direction| self.place.transform_vector3(direction).normalize_or_zero();
        let (mut axis, mut cutoff, mut exponent) = (DVec3::NEG_Z, 180.0, 0.0);
        match source {
            Source::Directional { direction } => axis = turned(direction),
            Source::Point { .. } => {}
            Source::Spot { direction, inner, outer, .. } => {
                let outer = outer.clamp(0.0, FRAC_PI_2);
                (axis, cutoff) = (turned(direction), outer.to_degrees());
                // GL's falloff is a power of the cosine. This one is a half midway.
                if inner < outer {
                    exponent = 0.5f64.ln() / inner.midpoint(outer).cos().ln();
                }
            }
        }
        let position = self.position().map_or((-axis).extend(0.0), |it| (it * scale).extend(1.0));
        let unit = self.unit() * scale;
        let attenuation = if attenuation.max_element() > 0.0 { attenuation } else { DVec3::X };
        gl.light(name, gl::POSITION, &position.as_vec4().to_array())?;
        gl.light(name, gl::SPOT_DIRECTION, &axis.as_vec3().to_array())?;
        for (term, share) in
            [(gl::AMBIENT, ambient), (gl::DIFFUSE, intensity), (gl::SPECULAR, intensity)]
        {
            gl.light(name, term, &(colour * share).extend(1.0).to_array())?;
        }
        for (parameter, value) in [
            (gl::SPOT_CUTOFF, cutoff),
            (gl::SPOT_EXPONENT, exponent.abs().min(MAX_EXPONENT)),
            (gl::CONSTANT_ATTENUATION, attenuation.x),
            (gl::LINEAR_ATTENUATION, attenuation.y / unit),
            (gl::QUADRATIC_ATTENUATION, attenuation.z / unit / unit),
        ] {
            gl.light(name, parameter, &[(value as f32).max(0.0)])?;
        }
        Ok(())
    }
}

impl Placed<&Fog> {
    fn apply(&self, gl: &mut Context, scale: f64) -> Result {
        /// The density over the range at which GL's squared exponential leaves a 256th.
        const DENSITY: f32 = 2.355;
        let range = ((self.what.range * self.unit() * scale) as f32).max(f32::MIN_POSITIVE);
        let mode = match self.what.falloff {
            FogFalloff::Linear => gl::LINEAR,
            FogFalloff::Exponential => gl::EXP2,
        };
        gl.fog(gl::FOG_MODE, &[mode as f32])?;
        gl.fog(gl::FOG_END, &[range])?;
        gl.fog(gl::FOG_DENSITY, &[DENSITY / range])?;
        gl.fog(gl::FOG_COLOR, &self.what.colour.extend(1.0).to_array())
    }
}
