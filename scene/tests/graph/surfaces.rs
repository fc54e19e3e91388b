//! Appearances: sides, textures, emission and opacity.

use sinopia_scene::glam::{Affine2, DQuat, Vec2, Vec3, Vec4};
use sinopia_scene::graph::*;

use crate::rig::*;

fn textured(edit: impl FnOnce(&mut Texture)) -> Picture {
    let mut shape = card(WHITE);
    edit(shape.appearance.texture.insert(Texture::new(flag_image())));
    Picture::of(&alone(shape))
}

#[test]
fn a_texture_stands_upright_and_is_moved_and_wrapped() {
    assert_eq!(textured(|_| {}).quarters(), FLAG);
    for (wrap, expected) in [
        (Wrap::Repeat, FLAG),
        (Wrap::Mirror, [GREEN, RED, WHITE, BLUE]),
        (Wrap::Clamp, [GREEN, GREEN, WHITE, WHITE]),
    ] {
        let beyond =
            textured(|it| (it.wrap[0], it.transform) = (wrap, Affine2::from_translation(Vec2::X)));
        assert_eq!(beyond.quarters(), expected, "{wrap:?}");
    }
}

#[test]
fn a_texture_is_magnified_smoothly_or_in_squares() {
    let near_the_seam = |filter| {
        let middle =
            Affine2::from_scale_angle_translation(Vec2::splat(1.0 / 16.0), 0.0, [0.47, 0.7].into());
        textured(|it| (it.filter, it.transform) = (filter, middle)).at(-0.3, 0.0)
    };
    assert_eq!(near_the_seam(Filter::Nearest), RED);
    assert!((60..120).contains(&near_the_seam(Filter::Linear)[1]));
}

#[test]
fn the_back_is_drawn_and_lit_only_if_two_sided() {
    for (two_sided, colour) in [(false, NOTHING), (true, RED)] {
        let (mut graph, mut appearance) = (Graph::new(), Appearance::coloured(Vec3::X));
        appearance.two_sided = two_sided;
        let turned =
            graph.add(graph.root(), Transform::default().turned(DQuat::from_rotation_y(3.1)));
        graph.add(turned, Shape::new(square(), appearance));
        assert_near(Picture::of(&graph).at(0.0, 0.0), colour);
    }
}

#[test]
fn emission_is_added_after_the_texture_and_follows_its_own() {
    for lit in [false, true] {
        let mut shape = card(WHITE);
        shape.appearance.lit = lit;
        shape.appearance.material.emissive = Vec3::Z;
        shape.appearance.texture = Some(Texture::new(flag_image()));
        assert_eq!(
            Picture::of(&alone(shape)).quarters(),
            [[255, 0, 255], [0, 255, 255], BLUE, WHITE]
        );

        let mut shape = card(RED);
        shape.appearance.lit = lit;
        shape.appearance.material.emissive = Vec3::Y;
        shape.appearance.glow = Some(Texture::new(flag_image()));
        assert_eq!(Picture::of(&alone(shape)).quarters(), [RED, [255, 255, 0], RED, [255, 255, 0]]);
    }
}

#[test]
fn vertex_colours_replace_the_diffuse_colour_and_take_the_opacity() {
    for lit in [false, true] {
        let mut shape = card(RED);
        shape.mesh.set_colours([Vec4::new(0.0, 1.0, 0.0, 0.5); 4]).unwrap();
        (shape.appearance.lit, shape.appearance.material.opacity) = (lit, 0.5);
        let mut graph = alone(Background::plain([0.0; 3]));
        graph.add(graph.root(), shape);
        assert_near(Picture::of(&graph).at(0.0, 0.0), [0, 64, 0]);
    }
}

#[test]
fn transparent_shapes_are_blended_from_the_back_in_any_order() {
    for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
        let mut graph = Graph::new();
        for (z, colour, opacity) in
            order.map(|it| [(2.0, RED, 0.5), (1.0, GREEN, 0.5), (0.0, BLUE, 1.0)][it])
        {
            let mut shape = card(colour);
            shape.appearance.material.opacity = opacity;
            put(&mut graph, [0.0, 0.0, z], shape);
        }
        assert_near(Picture::of(&graph).at(0.0, 0.0), [128, 64, 64]);
    }
}

#[test]
fn a_textures_alpha_cuts_or_blends_as_the_appearance_says() {
    let over_blue = |texel_alpha, alpha| {
        let mut shape = card(WHITE);
        shape.appearance.texture =
            Some(Texture::new(Image::from_fn(1, 1, |_, _| [255, 0, 0, texel_alpha])));
        shape.appearance.alpha = alpha;
        let mut graph = alone(shape);
        put(&mut graph, [0.0, 0.0, -1.0], card(BLUE));
        Picture::of(&graph).at(0.0, 0.0)
    };
    assert_eq!(over_blue(0, Alpha::Automatic), BLUE);
    assert_near(over_blue(64, Alpha::Automatic), [64, 0, 191]);
    assert_eq!(over_blue(64, Alpha::Opaque), RED);
    assert_eq!([0.2, 0.3].map(|least| over_blue(64, Alpha::Mask(least))), [RED, BLUE]);
}

#[test]
fn points_and_lines_have_their_width() {
    let covered = |primitive, width| {
        let ends = [-2.0, 2.0].map(|x| Vec3::new(x, 0.05, 0.0));
        let mut shape =
            Shape::new(Mesh::new(primitive, ends, [0, 1]).unwrap(), Appearance::default());
        shape.appearance.width = width;
        Picture::of(&alone(shape)).covered()
    };
    assert_eq!([1.0, 3.0].map(|width| covered(Primitive::Points, width)), [2, 18]);
    assert_eq!([1.0, 3.0].map(|width| covered(Primitive::Lines, width)), [32, 96]);
}
