//! MTL, the material libraries of OBJ.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use glam::{Affine2, DVec3, Vec2, Vec3};
use image::imageops::{self, FilterType};

use super::statement::{self, Checked, Statement, number, quoted};
use crate::graph::{Alpha, Appearance, Image, Texture, Wrap};
use crate::load::{Result, Session, decode_text, reference};

/// A statement that names an image. The image is read only if a face uses it.
struct Map {
    line: usize,
    name: String,
    transform: Affine2,
    wrap: Wrap,
}

#[derive(Default)]
struct Definition {
    file: PathBuf,
    diffuse: Option<Vec3>,
    specular: Vec3,
    emissive: Option<Vec3>,
    shininess: Option<f32>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    model: Option<f32>,
    diffuse_map: Option<Map>,
    emissive_map: Option<Map>,
    dissolve_map: Option<Map>,
    /// What it has that is not drawn, with its line.
    skipped: Vec<(usize, String)>,
    made: Option<Appearance>,
}

#[derive(Default)]
pub(super) struct Library {
    definitions: HashMap<String, Definition>,
    files: HashSet<PathBuf>,
    /// Whether a file was not found, so that its materials need no warnings of their own.
    is_incomplete: bool,
}

impl Library {
    /// Reads the files that a line of `from` names: one whose name has spaces, or several.
    pub fn read(
        &mut self,
        session: &mut Session,
        from: &Path,
        line: usize,
        names: &str,
    ) -> Result<()> {
        let find = |name: &str| reference::find(from, name);
        let is_list = names.split_whitespace().all(|it| it.to_lowercase().ends_with(".mtl"));
        let found = match find(names) {
            Err(_) if is_list => names.split_whitespace().map(find).collect(),
            whole => vec![whole],
        };
        for path in found {
            match path {
                Ok(path) if self.files.insert(path.clone()) => self.parse(session, &path)?,
                Ok(_) => {}
                Err(cause) => {
                    self.is_incomplete = true;
                    session.warn(from, Some(line), format!("{cause}, so its materials are grey"));
                }
            }
        }
        Ok(())
    }

    fn parse(&mut self, session: &mut Session, path: &Path) -> Result<()> {
        let mut found: Vec<(String, Definition)> = Vec::new();
        statement::each(path, &decode_text(&session.read(path)?), |statement| {
            match (statement.keyword.to_lowercase().as_str(), found.last_mut()) {
                ("newmtl", _) => {
                    let definition = Definition { file: path.into(), ..Definition::default() };
                    found.push((statement.name().into(), definition));
                }
                (keyword, Some((_, definition))) => definition.take(keyword, &statement)?,
                (_, None) => {
                    return Err(format!("{} comes before any newmtl", quoted(statement.keyword)));
                }
            }
            Ok(())
        })?;
        self.definitions.extend(found);
        Ok(())
    }

    /// The appearance of the material that a line of `from` names.
    pub fn appearance(
        &mut self,
        session: &mut Session,
        from: &Path,
        line: usize,
        name: Option<&str>,
    ) -> Appearance {
        if let Some(definition) = name.and_then(|name| self.definitions.get_mut(name)) {
            let made = definition.made.take().unwrap_or_else(|| definition.appearance(session));
            return definition.made.insert(made).clone();
        }
        if let Some(name) =
            name.filter(|name| !self.is_incomplete && !["", "(null)"].contains(name))
        {
            session.warn(
                from,
                Some(line),
                format!("there is no material {}, so it is grey", quoted(name)),
            );
        }
        Definition::default().appearance(session)
    }
}

impl Definition {
    fn take(&mut self, keyword: &str, statement: &Statement) -> Checked {
        let colour = || {
            let (numbers, count) = statement.numbers::<3>(1)?;
            Checked::Ok(if count < 3 { DVec3::splat(numbers[0]) } else { numbers.into() }.as_vec3())
        };
        let scalar =
            || Checked::Ok(Some(number(statement.words().last().unwrap_or_default())? as f32));
        let mut skip =
            |what: &str| self.skipped.push((statement.line, format!("{what} are not drawn")));
        match keyword {
            _ if matches!(statement.words().next(), Some("spectral" | "xyz")) => {
                skip("spectral and XYZ colours")
            }
            "kd" => self.diffuse = Some(colour()?),
            "ks" => self.specular = colour()?,
            "ke" => self.emissive = Some(colour()?),
            "ns" => self.shininess = scalar()?,
            "d" => self.dissolve = scalar()?,
            "tr" => self.transparency = scalar()?,
            "illum" => self.model = scalar()?,
            "map_kd" => self.diffuse_map = Map::parse(statement),
            "map_ke" => self.emissive_map = Map::parse(statement),
            "map_d" => self.dissolve_map = Map::parse(statement),
            // Exporters write these whether or not they mean anything.
            "ka" | "map_ka" | "ni" | "tf" | "sharpness" => {}
            "bump" | "map_bump" | "norm" | "map_kn" => skip("bump and normal maps"),
            "map_ks" | "map_ns" => skip("specular maps"),
            "disp" | "map_disp" => skip("displacement maps"),
            "refl" | "map_refl" => skip("reflection maps"),
            "pr" | "pm" | "ps" | "pc" | "pcr" | "aniso" | "anisor" | "map_pr" | "map_pm"
            | "map_ps" => {
                skip("physically based parameters");
            }
            _ => {
                let cause = format!("the statement {} is ignored", quoted(statement.keyword));
                self.skipped.push((statement.line, cause));
            }
        }
        Ok(())
    }

    fn appearance(&self, session: &mut Session) -> Appearance {
        for (line, cause) in &self.skipped {
            session.warn(&self.file, Some(*line), cause);
        }
        let [texture, glow, mask] = [&self.diffuse_map, &self.emissive_map, &self.dissolve_map]
            .map(|map| map.as_ref()?.texture(session, &self.file));
        // A black factor beside a map is a placeholder.
        let factor = |given: Option<Vec3>, is_mapped: bool, default: Vec3| match is_mapped {
            true => given.filter(|&it| it != Vec3::ZERO).unwrap_or(Vec3::ONE),
            false => given.unwrap_or(default),
        };
        let mut appearance =
            Appearance::coloured(factor(self.diffuse, texture.is_some(), Vec3::splat(0.8)));
        let material = &mut appearance.material;
        if self.emissive_map.is_none() || glow.is_some() {
            material.emissive = factor(self.emissive, glow.is_some(), Vec3::ZERO);
        }
        material.shininess = self.shininess.unwrap_or(material.shininess).min(128.0);
        if material.shininess >= 1.0 && self.model.is_none_or(|model| model >= 2.0) {
            material.specular = self.specular;
        }
        // Exporters disagree on which way `Tr` goes, but none means a surface to be unseen.
        let clear = self.transparency.filter(|&it| it < 1.0);
        material.opacity = self.dissolve.or(clear.map(|it| 1.0 - it)).unwrap_or(1.0);
        let texture = match mask {
            Some(mask) => Some(masked(texture, mask)),
            None => texture,
        };
        // OBJ promises no winding.
        Appearance { texture, glow, two_sided: true, ..appearance }
    }
}

/// A texture whose alpha is a mask's alpha, or if that has none its brightness.
fn masked(texture: Option<Texture>, mask: Texture) -> Texture {
    let lane = if mask.image.alpha() == Alpha::Opaque { 1 } else { 3 };
    let (width, height) = texture.as_ref().unwrap_or(&mask).image.pixels().dimensions();
    let opacity = imageops::resize(mask.image.pixels(), width, height, FilterType::Triangle);
    let image = Image::from_fn(width, height, |x, y| {
        let [red, green, blue, _] =
            texture.as_ref().map_or([u8::MAX; 4], |it| it.image.pixels()[(x, y)].0);
        [red, green, blue, opacity[(x, y)][lane]]
    });
    Texture { image, ..texture.unwrap_or(mask) }
}

impl Map {
    /// Options and then a name, unless there is no name.
    fn parse(statement: &Statement) -> Option<Self> {
        let (mut offset, mut scale, mut wrap) = (Vec2::ZERO, Vec2::ONE, Wrap::Repeat);
        let mut rest = statement.name();
        let split =
            |text| str::split_once(text, char::is_whitespace).map(|(a, b)| (a, b.trim_start()));
        while let Some((option, after)) = split(rest).filter(|(word, _)| word.starts_with('-')) {
            let (first, mut after) = split(after)?;
            let mut values = vec![first];
            while let Some((value, next)) = split(after).filter(|(word, _)| number(word).is_ok()) {
                if values.len()
                    == match option {
                        "-o" | "-s" | "-t" => 3,
                        "-mm" => 2,
                        _ => 1,
                    }
                {
                    break;
                }
                values.push(value);
                after = next;
            }
            let pair = |default: f32| {
                Vec2::from(
                    [0, 1]
                        .map(|at| values.get(at).and_then(|it| it.parse().ok()).unwrap_or(default)),
                )
            };
            match option {
                "-o" => offset = pair(0.0),
                "-s" => scale = pair(1.0),
                "-clamp" if first == "on" => wrap = Wrap::Clamp,
                _ => {}
            }
            rest = after;
        }
        let transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
        let name = rest.trim_matches('"').to_owned();
        (!name.is_empty()).then_some(Self { line: statement.line, name, transform, wrap })
    }

    fn texture(&self, session: &mut Session, file: &Path) -> Option<Texture> {
        let image = session.image(file, &self.name);
        let image = image.map_err(|cause| session.warn(file, Some(self.line), cause)).ok()?;
        Some(Texture { wrap: [self.wrap; 2], transform: self.transform, ..Texture::new(image) })
    }
}
