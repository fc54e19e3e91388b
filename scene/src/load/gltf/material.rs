//! Maps physically based materials to fixed-function ones.

use std::collections::HashMap;
use std::path::Path;

use glam::{Affine2, Vec2, Vec3, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::Checked;
use super::document::{Document, get};
use crate::graph::{Alpha, Appearance, Filter, Image, Texture, Wrap};
use crate::load::Session;

/// The highlight of a smooth surface that is not metal, as the display shows it.
const DIELECTRIC: Vec3 = Vec3::splat(0.4);
/// The opacity of what transmits all light. It must still be seen.
const GLASS: f32 = 0.3;

/// An appearance, with what a mesh needs to know of its material.
pub(super) struct Surface {
    pub appearance: Appearance,
    /// The linear colour that multiplies those of the vertices.
    pub base: Vec3,
    /// The set of texture coordinates that its textures use.
    pub set: u32,
}

/// From linear light to what a display takes (IEC 61966-2-1). Images are in that form already.
pub(super) fn encode(linear: Vec3) -> Vec3 {
    linear.map(|it| match it {
        ..0.003_130_8 => 12.92 * it,
        1.0.. => 1.0,
        _ => 1.055 * it.powf(1.0 / 2.4) - 0.055,
    })
}

#[derive(Default)]
pub(super) struct Materials {
    images: HashMap<usize, Option<Image>>,
}

impl Materials {
    pub fn surface(
        &mut self,
        session: &mut Session,
        document: &Document,
        index: Option<Index<json::Material>>,
    ) -> Checked<Surface> {
        let default = json::Material::default();
        let material =
            index.map_or(Ok(&default), |it| get(&document.root.materials, it, "material"))?;
        let (metal, extensions) = (&material.pbr_metallic_roughness, material.extensions.as_ref());
        let glossy = extensions.and_then(|it| it.pbr_specular_glossiness.as_ref());
        for (is_present, what) in [
            (material.normal_texture.is_some(), "normal"),
            (material.occlusion_texture.is_some(), "occlusion"),
            (metal.metallic_roughness_texture.is_some(), "metallic-roughness"),
            (
                glossy.is_some_and(|it| it.specular_glossiness_texture.is_some()),
                "specular-glossiness",
            ),
        ] {
            if is_present {
                session.warn(document.path, None, format!("{what} maps are not drawn"));
            }
        }

        let (base, map) = match glossy {
            Some(glossy) => (Vec4::from(glossy.diffuse_factor.0), &glossy.diffuse_texture),
            None => (Vec4::from(metal.base_color_factor.0), &metal.base_color_texture),
        };
        let diffuse = encode(base.truncate());
        let (specular, roughness) = match glossy {
            // These factors are usually 1, and mean nothing without their map.
            Some(glossy) if glossy.specular_glossiness_texture.is_some() => (DIELECTRIC, 0.6),
            None if metal.metallic_roughness_texture.is_some() => (DIELECTRIC, 0.6),
            Some(glossy) => {
                (encode(glossy.specular_factor.0.into()), 1.0 - glossy.glossiness_factor.0)
            }
            None => (DIELECTRIC.lerp(diffuse, metal.metallic_factor.0), metal.roughness_factor.0),
        };
        let mut appearance = Appearance::coloured(diffuse);
        appearance.two_sided = material.double_sided;
        appearance.lit = extensions.is_none_or(|it| it.unlit.is_none());
        appearance.material.specular = specular * (1.0 - roughness).max(0.0);
        // The exponent whose lobe is as wide as that of the microfacets.
        appearance.material.shininess = (2.0 / roughness.powi(4) - 2.0).clamp(8.0, 128.0);
        appearance.material.opacity = base.w;
        appearance.alpha = match material.alpha_mode {
            Valid(AlphaMode::Mask) => Alpha::Mask(material.alpha_cutoff.unwrap_or_default().0),
            Valid(AlphaMode::Blend) => Alpha::Automatic,
            _ => Alpha::Opaque,
        };
        let transmission = extensions.and_then(|it| it.transmission.as_ref());
        if let Some(share) = transmission.map(|it| it.transmission_factor.0).filter(|&it| it > 0.0)
        {
            appearance.material.opacity *= 1.0 - share * (1.0 - GLASS);
            appearance.alpha = Alpha::Blend;
        }

        let set = map.iter().chain(&material.emissive_texture).next().map_or(0, set_of);
        appearance.texture = self.texture(session, document, map.as_ref())?;
        if material.emissive_texture.as_ref().is_some_and(|it| set_of(it) != set) {
            let cause = "an emissive map with texture coordinates of its own is not drawn";
            session.warn(document.path, None, cause);
        } else if appearance.lit {
            appearance.glow =
                self.texture(session, document, material.emissive_texture.as_ref())?;
            let strength = extensions.and_then(|it| it.emissive_strength.as_ref());
            let strength = strength.map_or(1.0, |it| it.emissive_strength.0);
            if appearance.glow.is_some() == material.emissive_texture.is_some() {
                appearance.material.emissive =
                    encode(Vec3::from(material.emissive_factor.0) * strength);
            }
        }
        Ok(Surface { appearance, base: base.truncate(), set })
    }

    fn texture(
        &mut self,
        session: &mut Session,
        document: &Document,
        info: Option<&Info>,
    ) -> Checked<Option<Texture>> {
        let Some(info) = info else { return Ok(None) };
        let texture = get(&document.root.textures, info.index, "texture")?;
        let webp = texture.extensions.as_ref().and_then(|it| it.others.get("EXT_texture_webp"));
        let source = webp
            .and_then(|it| it["source"].as_u64())
            .map_or(texture.source, |it| Index::new(it as u32));
        let image = self.images.entry(source.value()).or_insert_with(|| {
            image(session, document, source)
                .map_err(|cause| session.warn(document.path, None, cause))
                .ok()
        });
        let Some(mut made) = image.clone().map(Texture::new) else { return Ok(None) };
        if let Some(index) = texture.sampler {
            let sampler = get(&document.root.samplers, index, "sampler")?;
            made.wrap = [sampler.wrap_s, sampler.wrap_t].map(|wrap| match wrap {
                Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
            if sampler.mag_filter == Some(Valid(MagFilter::Nearest)) {
                made.filter = Filter::Nearest;
            }
        }
        // glTF's coordinates start at the top of an image.
        made.transform = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        if let Some(it) = info.extensions.as_ref().and_then(|it| it.texture_transform.as_ref()) {
            let (scale, offset) = (it.scale.0.into(), it.offset.0.into());
            made.transform *= Affine2::from_scale_angle_translation(scale, -it.rotation.0, offset);
        }
        Ok(Some(made))
    }
}

fn set_of(info: &Info) -> u32 {
    let transform = info.extensions.as_ref().and_then(|it| it.texture_transform.as_ref());
    transform.and_then(|it| it.tex_coord).unwrap_or(info.tex_coord)
}

fn image(session: &mut Session, document: &Document, index: Index<json::Image>) -> Checked<Image> {
    let image = document.root.images.get(index.value());
    match image.map(|it| (&it.uri, it.buffer_view)) {
        Some((Some(uri), _)) => session.image(document.path, uri),
        Some((_, Some(view))) => {
            session.decode_image(Path::new(&format!("image {index}")), document.view(view)?.0)
        }
        _ => Err("a texture that has no image in a common format is not drawn".into()),
    }
}
