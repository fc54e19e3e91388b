//! Materials and textures.

use sinopia_scene::graph::Wrap;

use super::*;

#[test]
fn a_material_becomes_the_terms_of_lighting() {
    let look = look(
        "material Material { diffuseColor 1 0.5 0 ambientIntensity 0.5 specularColor 0 1 0
           emissiveColor 0 0 2 shininess 0.5 transparency 0.25 }",
    );
    let it = look.material;
    assert!(look.lit);
    assert_eq!([it.diffuse, it.ambient], [Vec3::new(1.0, 0.5, 0.0), Vec3::new(0.5, 0.25, 0.0)]);
    assert_eq!(
        (it.specular, it.emissive, it.shininess, it.opacity),
        (Vec3::Y, Vec3::Z, 64.0, 0.75)
    );
}

#[test]
fn without_a_material_a_shape_is_white_and_unlit() {
    for look in [look(""), only_shape(&graph(BOX)).appearance] {
        assert_eq!((look.lit, look.material.diffuse), (false, Vec3::ONE));
    }
}

#[test]
fn a_texture_s_colour_and_alpha_replace_the_material_s() {
    for (pixel, texel, diffuse, opacity) in [
        ("1 0x11", [0x11, 0x11, 0x11, 0xff], Vec3::X, 0.5),
        ("2 0x1122", [0x11, 0x11, 0x11, 0x22], Vec3::X, 1.0),
        ("3 0x112233", [0x11, 0x22, 0x33, 0xff], Vec3::ONE, 0.5),
        ("4 0xFF223344", [0xff, 0x22, 0x33, 0x44], Vec3::ONE, 1.0),
    ] {
        let look = look(&format!(
            "material Material {{ diffuseColor 1 0 0 transparency 0.5 }} texture PixelTexture {{ image 1 1 {pixel} }}"
        ));
        assert_eq!(look.texture.unwrap().image.pixels()[(0, 0)].0, texel);
        assert_eq!((look.material.diffuse, look.material.opacity), (diffuse, opacity));
    }
}

#[test]
fn a_coloured_texture_replaces_the_colours_of_vertices() {
    let has_colours = |pixel| {
        let graph = graph(&format!(
            "Shape {{ appearance Appearance {{ texture PixelTexture {{ image 1 1 {pixel} }} }}
               geometry ElevationGrid {{ xDimension 2 zDimension 2 height [0 0 0 0]
                 colorPerVertex FALSE color Color {{ color 1 0 0 }} }} }}"
        ));
        only_shape(&graph).mesh.colours().is_some()
    };
    assert_eq!(["1 0xff", "3 0xff"].map(has_colours), [true, false]);
}

#[test]
fn pixels_start_at_the_bottom_left() {
    let texture =
        look("texture PixelTexture { image 2 2 1 1 2 3 4 repeatT FALSE }").texture.unwrap();
    assert_eq!(texture.image.pixels().pixels().map(|it| it[0]).collect::<Vec<_>>(), [3, 4, 1, 2]);
    assert_eq!(texture.wrap, [Wrap::Repeat, Wrap::Clamp]);
    assert_eq!(look("texture PixelTexture {}").texture, None);
}

#[test]
fn texture_coordinates_are_moved_then_turned_then_scaled() {
    let look = look(
        "texture PixelTexture { image 1 1 1 0 }
         textureTransform TextureTransform { translation 1 0 center 0 1 rotation 1.5707963 scale 2 3 }",
    );
    let moved = look.texture.unwrap().transform.transform_point2(Vec2::new(1.0, 0.0));
    assert!(moved.abs_diff_eq(Vec2::new(-2.0, 5.0), 1e-5), "{moved}");
}

#[test]
fn lines_have_the_emissive_colour_alone() {
    let graph = graph(
        "Shape { appearance Appearance { material Material { emissiveColor 0 1 0 } texture PixelTexture { image 1 1 1 0 } }
           geometry IndexedLineSet { coord Coordinate { point [0 0 0, 1 0 0] } coordIndex [0 1] } }",
    );
    let look = only_shape(&graph).appearance;
    assert_eq!((look.material.diffuse, look.material.emissive), (Vec3::Y, Vec3::ZERO));
    assert!(!look.lit && look.texture.is_none());
}
