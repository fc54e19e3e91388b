//! `KHR_lights_punctual`. Its units are physical, so the scene is exposed for its brightest light.

use glam::DVec3;
use gltf::json::extensions::scene::khr_lights_punctual::{self as punctual, Type};

use super::Checked;
use super::document::known;
use super::material::encode;
use crate::graph::{Graph, Kind, Light, Source};

/// Stands for the light that surfaces would cast on each other.
const AMBIENT: f32 = 0.2;

/// A light with the file's own intensity.
pub(super) fn light(light: &punctual::Light) -> Checked<Light> {
    let (position, direction) = (DVec3::ZERO, DVec3::NEG_Z);
    let source = match (known(&light.type_, "type of light")?, &light.spot) {
        (Type::Directional, _) => Source::Directional { direction },
        (Type::Spot, Some(spot)) => {
            let [inner, outer] = [spot.inner_cone_angle, spot.outer_cone_angle].map(f64::from);
            Source::Spot { position, direction, inner, outer }
        }
        _ => Source::Point { position },
    };
    let radius = light.range.map_or(f64::INFINITY, f64::from);
    Ok(Light {
        colour: encode(light.color.into()),
        intensity: light.intensity,
        radius,
        ..Light::new(source)
    })
}

/// Scales the lights so that the brightest is 1 at the scene's middle.
pub(super) fn expose(graph: &mut Graph) {
    let (bounds, mut lights) = (graph.bounds(graph.root()), Vec::new());
    graph.walk(None, |visit| {
        if let Kind::Light(light) = visit.kind {
            let distance = match light.source {
                Source::Directional { .. } => 1.0,
                _ => visit
                    .world
                    .translation
                    .distance(bounds.centre())
                    .max(bounds.reach().length() / 2.0),
            };
            let unit = visit.world.matrix3.determinant().abs().cbrt();
            lights.push((
                visit.id,
                f64::from(light.intensity) / distance / distance,
                distance,
                unit,
            ));
        }
        true
    });
    let brightest = lights.iter().map(|it| it.1).fold(0.0, f64::max);
    for &(id, illuminance, distance, unit) in &lights {
        if let Some(light) = graph.edit::<Light>(id) {
            // A display squares what it is given, so the inverse square becomes the inverse.
            light.intensity =
                if illuminance > 0.0 { (illuminance / brightest).sqrt() as f32 } else { 0.0 };
            light.attenuation = DVec3::Y * unit / distance;
            light.radius /= unit;
        }
    }
    if !lights.is_empty() {
        let source = Source::Directional { direction: DVec3::NEG_Y };
        graph.add(graph.root(), Light { intensity: 0.0, ambient: AMBIENT, ..Light::new(source) });
    }
}
