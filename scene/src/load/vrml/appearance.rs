//! Materials and textures, by the standard's lighting model (VRML97, 4.14).

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use glam::{DAffine2, Vec3};

use super::world::Node;
use crate::graph::{Alpha, Appearance, Image, Material, Texture, Wrap};
use crate::load::Session;

/// The exponent of a `shininess` of 1.
const MAX_EXPONENT: f32 = 128.0;

/// A texture's image, and what that takes from the material (tables 4.5 and 4.6).
#[derive(Clone)]
pub struct Picture {
    pub image: Image,
    /// Colours replace the diffuse colour, where intensities multiply it.
    pub has_colour: bool,
    /// Alpha replaces the transparency.
    has_alpha: bool,
}

/// The images made so far. Each is known by the address of the list that it came from, which the
/// instances of a prototype share.
#[derive(Default)]
pub struct Pictures {
    pixels: HashMap<*const Vec<i32>, Option<Picture>>,
    files: HashMap<(*const Vec<String>, Arc<Path>), Option<Picture>>,
}

impl Pictures {
    /// What a texture node shows.
    pub fn of_texture(&mut self, session: &mut Session, texture: Node) -> Option<Picture> {
        match texture.kind() {
            "ImageTexture" => self.of_files(session, texture, "url"),
            "PixelTexture" => {
                let image = texture.integers("image");
                self.pixels.entry(Arc::as_ptr(&image)).or_insert_with(|| pixels(&image)).clone()
            }
            _ => None,
        }
    }

    /// The first image that a field's addresses lead to.
    pub fn of_files(&mut self, session: &mut Session, node: Node, field: &str) -> Option<Picture> {
        let (urls, place, home) = (node.strings(field), node.place(field), &node.record().home);
        let find = || {
            let mut first_cause = None;
            for url in urls.iter().filter(|url| !url.is_empty()) {
                match session
                    .image(&place.file, url)
                    .or_else(|cause| session.image(home, url).or(Err(cause)))
                {
                    Ok(image) => {
                        let (has_colour, has_alpha) =
                            (!image.is_grey(), image.alpha() != Alpha::Opaque);
                        return Some(Picture { image, has_colour, has_alpha });
                    }
                    Err(cause) => first_cause = first_cause.or(Some(cause)),
                }
            }
            place.warn(session, format!("a texture is left out: {}", first_cause?));
            None
        };
        self.files.entry((Arc::as_ptr(&urls), home.clone())).or_insert_with(find).clone()
    }
}

/// An `SFImage`, whose bottom row is first and whose pixels end in their last component (5.5).
fn pixels(image: &[i32]) -> Option<Picture> {
    let &[width @ 1..=i32::MAX, height @ 1..=i32::MAX, components @ 1..=4, ref pixels @ ..] = image
    else {
        return None;
    };
    let [width, height] = [width, height].map(i32::cast_unsigned);
    let image = Image::from_fn(width, height, |x, y| {
        let pixel = pixels[(height - 1 - y) as usize * width as usize + x as usize];
        match (components, pixel.to_be_bytes()) {
            (1, [.., grey]) => [grey, grey, grey, u8::MAX],
            (2, [.., grey, alpha]) => [grey, grey, grey, alpha],
            (3, [_, red, green, blue]) => [red, green, blue, u8::MAX],
            (_, all) => all,
        }
    });
    Some(Picture { image, has_colour: components >= 3, has_alpha: components % 2 == 0 })
}

/// How a surface looks, given its `Appearance` node and its texture's picture.
pub fn of_surface(node: Option<Node>, picture: Option<&Picture>) -> Appearance {
    let material = node.and_then(|node| node.child("material"));
    let mut appearance = Appearance::coloured(Vec3::ONE);
    appearance.lit = material.is_some();
    if let Some(material) = material {
        let is_replaced = picture.is_some_and(|picture| picture.has_colour);
        let diffuse = if is_replaced { Vec3::ONE } else { material.colour("diffuseColor") };
        let has_alpha = picture.is_some_and(|picture| picture.has_alpha);
        appearance.material = Material {
            ambient: diffuse * material.share("ambientIntensity"),
            diffuse,
            specular: material.colour("specularColor"),
            emissive: material.colour("emissiveColor"),
            shininess: material.share("shininess") * MAX_EXPONENT,
            opacity: if has_alpha { 1.0 } else { 1.0 - material.share("transparency") },
        };
    }
    appearance.texture = node.zip(picture).and_then(|(node, picture)| texture(node, picture));
    appearance
}

/// Lines and points are neither lit nor textured, and have their material's emissive colour.
pub fn of_strokes(node: Option<Node>) -> Appearance {
    let material = node.and_then(|node| node.child("material"));
    let mut appearance =
        Appearance::coloured(material.map_or(Vec3::ONE, |it| it.colour("emissiveColor")));
    appearance.material.opacity = material.map_or(1.0, |it| 1.0 - it.share("transparency"));
    appearance.lit = false;
    appearance
}

fn texture(appearance: Node, picture: &Picture) -> Option<Texture> {
    let node = appearance.child("texture")?;
    let mut texture = Texture::new(picture.image.clone());
    texture.wrap =
        ["repeatS", "repeatT"].map(|it| if node.flag(it) { Wrap::Repeat } else { Wrap::Clamp });
    if let Some(transform) = appearance.child("textureTransform") {
        // The reverse of a Transform's order, since it moves the coordinates and not the image (6.49).
        let centre = transform.pair("center");
        let whole = DAffine2::from_translation(-centre)
            * DAffine2::from_scale(transform.pair("scale"))
            * DAffine2::from_angle(transform.number("rotation"))
            * DAffine2::from_translation(centre + transform.pair("translation"));
        texture.transform = whole.as_affine2();
    }
    Some(texture)
}
