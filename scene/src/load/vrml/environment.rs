//! Lights, fog, backgrounds and viewpoints.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use glam::{DVec3, Vec3};

use super::world::Node;
use crate::graph::{Background, Fog, FogFalloff, Image, Lens, Light, Scope, Source, Viewpoint};

/// Any of the three kinds of light.
pub fn light(node: Node) -> Light {
    let direction = || node.vector("direction").normalize_or(DVec3::NEG_Z);
    let mut light = Light::new(match node.kind() {
        "DirectionalLight" => Source::Directional { direction: direction() },
        "PointLight" => Source::Point { position: node.vector("location") },
        _ => {
            let outer = node.number("cutOffAngle").clamp(0.0, FRAC_PI_2);
            let inner = node.number("beamWidth").clamp(0.0, outer);
            Source::Spot { position: node.vector("location"), direction: direction(), inner, outer }
        }
    });
    light.colour = node.colour("color");
    light.intensity = node.number("intensity").max(0.0) as f32;
    light.ambient = node.share("ambientIntensity");
    if let Source::Directional { .. } = light.source {
        light.scope = Scope::Siblings;
    } else {
        light.radius = node.number("radius");
        // The standard takes an attenuation of three zeros for none.
        let attenuation = node.vector("attenuation").max(DVec3::ZERO);
        light.attenuation = if attenuation == DVec3::ZERO { DVec3::X } else { attenuation };
    }
    light
}

pub fn fog(node: Node) -> Fog {
    let mut fog = Fog::new(node.colour("color"), node.number("visibilityRange").max(0.0));
    if node.strings("fogType")[0].eq_ignore_ascii_case("EXPONENTIAL") {
        fog.falloff = FogFalloff::Exponential;
    }
    fog
}

/// A background, with the image that `picture` finds for each of its fields of addresses.
pub fn background(node: Node, picture: impl FnMut(&str) -> Option<Image>) -> Background {
    // The first colour is at the pole, and has no angle in the file.
    let bands = |angles: &str, colours: &str| -> Vec<(f64, Vec3)> {
        let (angles, colours) = (node.numbers(angles), node.numbers(colours).colours());
        let rising = [0.0].iter().chain(angles.all()).scan(0.0, |last: &mut f64, angle| {
            *last = angle.clamp(*last, PI);
            Some(*last)
        });
        rising.zip(colours.iter().map(|colour| colour.truncate())).collect()
    };
    Background {
        sky: bands("skyAngle", "skyColor"),
        ground: bands("groundAngle", "groundColor"),
        panorama: ["frontUrl", "backUrl", "leftUrl", "rightUrl", "topUrl", "bottomUrl"]
            .map(picture),
    }
}

pub fn viewpoint(node: Node) -> Viewpoint {
    let angle = Some(node.number("fieldOfView")).filter(|&angle| 0.0 < angle && angle < PI);
    Viewpoint {
        position: node.vector("position"),
        orientation: node.rotation("orientation"),
        lens: Lens::Angle(angle.unwrap_or(FRAC_PI_4)),
        ..Viewpoint::default()
    }
}
