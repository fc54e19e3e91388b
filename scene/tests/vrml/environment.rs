//! Lights, and the nodes of which one is bound.

use sinopia_scene::graph::{FogFalloff, Headlight, Lens, Scope, Source};

use super::*;

#[test]
fn lights_have_their_sources_and_scopes() {
    let graph = graph(&format!(
        "{BOX} DirectionalLight {{ direction 0 -2 0 color 1 0 0 intensity 0.5 ambientIntensity 0.25 }}
         PointLight {{ on FALSE }} PointLight {{ location 1 2 3 attenuation 0 0 0 }}
         SpotLight {{ cutOffAngle 0.5 radius 7 attenuation 0 1 0 }}"
    ));
    let [sun, bulb, spot] = all!(&graph, Light).try_into().unwrap();
    assert_eq!(
        (sun.source, sun.scope),
        (Source::Directional { direction: -DVec3::Y }, Scope::Siblings)
    );
    assert_eq!((sun.colour, sun.intensity, sun.ambient), (Vec3::X, 0.5, 0.25));
    assert_eq!(bulb.source, Source::Point { position: DVec3::new(1.0, 2.0, 3.0) });
    assert_eq!((bulb.scope, bulb.radius, bulb.attenuation), (Scope::Everywhere, 100.0, DVec3::X));
    assert_eq!(
        spot.source,
        Source::Spot { position: DVec3::ZERO, direction: -DVec3::Z, inner: 0.5, outer: 0.5 }
    );
    assert_eq!((spot.radius, spot.attenuation), (7.0, DVec3::Y));
}

#[test]
fn the_headlight_is_on_unless_the_first_navigation_info_says_not() {
    let headlight = |text| graph(&format!("{BOX} PointLight {{}} {text}")).headlight;
    assert_eq!(headlight(""), Headlight::On);
    assert_eq!(headlight("NavigationInfo { headlight FALSE } NavigationInfo {}"), Headlight::Off);
}

#[test]
fn the_first_fog_is_bound() {
    let text =
        format!("{BOX} Fog {{ fogType \"EXPONENTIAL\" visibilityRange 9 color 0 0 1 }}\nFog {{}}");
    let loaded = attempt(&text).unwrap();
    let [fog] = all!(&loaded.graph, Fog).try_into().unwrap();
    assert_eq!((fog.falloff, fog.range, fog.colour), (FogFalloff::Exponential, 9.0, Vec3::Z));
    assert_eq!(warnings(&loaded), ["3: only the main file's first Fog is drawn"]);
}

#[test]
fn a_switch_chooses_what_is_bound() {
    let skies = "Background { skyColor 1 0 0 } Background { skyColor 0 1 0 }";
    let graph = graph(&format!("{BOX} Switch {{ whichChoice 1 choice [{skies}] }}"));
    assert_eq!(all!(&graph, Background)[0].sky, [(0.0, Vec3::Y)]);
}

#[test]
fn a_background_s_first_colours_are_at_the_poles() {
    let folder = Folder::new();
    folder.png("left.png", [1, 2, 3, 255]);
    let text = format!(
        "{BOX} Background {{ skyColor [0 0 1, 0 1 0] skyAngle 1.5 groundColor [1 0 0, 1 1 1] groundAngle 1 leftUrl \"left.png\" }}"
    );
    let [it] =
        all!(&quiet(load::file(folder.vrml("a.wrl", &text))), Background).try_into().unwrap();
    assert_eq!(it.sky, [(0.0, Vec3::Z), (1.5, Vec3::Y)]);
    assert_eq!(it.ground, [(0.0, Vec3::X), (1.0, Vec3::ONE)]);
    assert_eq!(it.panorama.map(|face| face.is_some()), [false, false, true, false, false, false]);
}

#[test]
fn every_viewpoint_is_kept_under_its_name_or_description() {
    let graph = graph(&format!(
        "{BOX} Viewpoint {{ description \"Door\" }}
         DEF Roof Viewpoint {{ position 0 5 0 orientation 1 0 0 -1.5707963 fieldOfView 1 }}"
    ));
    let [door, roof] = all!(&graph, Viewpoint).try_into().unwrap();
    assert_eq!((door.position.z, roof.lens), (10.0, Lens::Angle(1.0)));
    assert_eq!(rounded(roof.orientation * -DVec3::Z), [0.0, -1.0, 0.0]);
    assert!(graph.find("Door").is_some() && graph.find("Roof").is_some());
}
