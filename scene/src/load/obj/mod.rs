//! Wavefront OBJ.
//!
//! It is parsed here and not by a crate. `tobj`, the usual one, names no line in its errors, drops
//! points and smoothing groups, fills polylines, and gives a corner without a normal its neighbour's.

mod material;
mod statement;

use std::collections::HashMap;
use std::f64::consts::PI;
use std::path::Path;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec4};

use super::{Error, Limits, POINT_WIDTH, Result, Session, decode_text};
use crate::graph::{Corner, Figure, Graph, Node, Primitive, Shape};
use material::Library;
use statement::{Checked, Statement, quoted};

/// For faces that no `s` statement speaks of. No regular polygon's sides meet at this angle.
const CREASE_ANGLE: f64 = 0.85;

/// What the elements of one shape have in common.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Style {
    group: Arc<str>,
    material: Option<Arc<str>>,
    /// The smoothing group, where 0 is flat.
    smoothing: Option<u64>,
}

struct Part {
    style: Style,
    /// Where its material is named.
    line: usize,
    figure: Figure,
}

#[derive(Default)]
struct Reader {
    points: Vec<DVec3>,
    /// Those of the first points, as far as the last that has one.
    colours: Vec<Option<Vec4>>,
    normals: Vec<Vec3>,
    coordinates: Vec<Vec2>,
    style: Style,
    material_line: usize,
    parts: Vec<Part>,
    /// The part of each style and number of corners.
    part_of: HashMap<(Style, usize), usize>,
    /// The part that the last element went to, if the style is still the same.
    current: Option<usize>,
    corners: Vec<Corner>,
    /// For points, coordinates and normals, the greatest index that came before its element, and
    /// its line.
    ahead: [(usize, usize); 3],
    primitives: u64,
    library: Library,
}

const ARRAYS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

pub(super) fn load(session: &mut Session, path: &Path, content: &[u8]) -> Result<Graph> {
    let mut reader = Reader::default();
    let mut libraries = Vec::new();
    statement::each(path, &decode_text(content), |statement| match statement.keyword {
        "mtllib" => {
            libraries.push((statement.line, statement.name().to_owned()));
            Ok(())
        }
        _ => reader.take(session, path, &statement),
    })?;
    for ((array, count), (index, line)) in ARRAYS.iter().zip(reader.counts()).zip(reader.ahead) {
        if index > count {
            let cause = format!("there is no {array} {index}: the file has {count}");
            return Err(Error::new(path, Some(line), cause));
        }
    }
    for (line, names) in libraries {
        reader.library.read(session, path, line, &names)?;
    }
    reader.finish(session, path)
}

impl Reader {
    fn counts(&self) -> [usize; 3] {
        [self.points.len(), self.coordinates.len(), self.normals.len()]
    }

    fn take(&mut self, session: &mut Session, path: &Path, statement: &Statement) -> Checked {
        let mut skip = |cause: String| session.warn(path, Some(statement.line), cause);
        match statement.keyword {
            "v" => self.vertex(statement)?,
            "vt" => self.coordinates.push(DVec2::from(statement.numbers(1)?.0).as_vec2()),
            // Some exporters write this for a face of no area. A normal of zero is computed anew.
            "vn" if statement.rest.contains(['n', 'N', '#'])
                && statement.numbers::<3>(3).is_err() =>
            {
                self.normals.push(Vec3::ZERO);
            }
            "vn" => self
                .normals
                .push(DVec3::from(statement.numbers(3)?.0).normalize_or_zero().as_vec3()),
            "f" | "fo" => self.element(Primitive::Triangles, statement, &session.limits)?,
            "l" => self.element(Primitive::Lines, statement, &session.limits)?,
            "p" => self.element(Primitive::Points, statement, &session.limits)?,
            "o" | "g" => self.restyle().group = statement.name().into(),
            "usemtl" => {
                self.material_line = statement.line;
                self.restyle().material = Some(statement.name().into());
            }
            "s" => {
                let word = statement.words().next().unwrap_or("off");
                self.restyle().smoothing = Some(word.parse().unwrap_or((word == "on").into()));
            }
            "vp" | "cstype" | "deg" | "bmat" | "step" | "curv" | "curv2" | "surf" | "parm"
            | "trim" | "hole" | "scrv" | "sp" | "end" | "con" | "ctech" | "stech" | "mg" => {
                skip("free-form curves and surfaces are not drawn".into());
            }
            other
                if other.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
                    && other.starts_with(char::is_alphabetic) =>
            {
                skip(format!("the statement {} is ignored", quoted(other)));
            }
            other => return Err(format!("{} is not an OBJ statement", quoted(other))),
        }
        Ok(())
    }

    fn restyle(&mut self) -> &mut Style {
        self.current = None;
        &mut self.style
    }

    /// A position, and after it a weight, which only curves use, or a colour.
    fn vertex(&mut self, statement: &Statement) -> Checked {
        let ([x, y, z, red, green, blue], count) = statement.numbers(3)?;
        if count == 6 {
            self.colours.resize(self.points.len(), None);
            self.colours.push(Some(DVec3::new(red, green, blue).as_vec3().extend(1.0)));
        }
        self.points.push(DVec3::new(x, y, z));
        Ok(())
    }

    fn corner(&mut self, word: &str, line: usize) -> Checked<Corner> {
        let (mut indices, counts) = ([None; 3], self.counts());
        let malformed =
            || format!("{} is not a corner, such as 1, 1/2, 1//3 or 1/2/3", quoted(word));
        for (array, text) in word.split('/').enumerate().filter(|(_, text)| !text.is_empty()) {
            let index: i32 = text.parse().ok().filter(|_| array < 3).ok_or_else(malformed)?;
            let (name, count, size) = (ARRAYS[array], counts[array], index.unsigned_abs() as usize);
            indices[array] = match index {
                1.. => Some(size - 1),
                0 if array > 0 => None,
                0 => return Err("there is no vertex 0: they count from 1".into()),
                _ if size <= count => Some(count - size),
                _ => {
                    return Err(format!(
                        "there is no {name} {index}: {count} come before this line"
                    ));
                }
            };
            if size > count.max(self.ahead[array].0) {
                self.ahead[array] = (size, line);
            }
        }
        let [point, coordinate, normal] = indices.map(|index| index.map(|it| it as u32));
        let point = point.ok_or_else(malformed)?;
        let colour = self.colours.get(point as usize).and_then(|it| it.map(|_| point));
        Ok(Corner { point, normal, colour, coordinate })
    }

    fn element(&mut self, primitive: Primitive, statement: &Statement, limits: &Limits) -> Checked {
        self.corners.clear();
        for word in statement.words() {
            let corner = self.corner(word, statement.line)?;
            self.corners.push(corner);
        }
        let count = (self.corners.len() + 1).saturating_sub(primitive.corners());
        if count == 0 {
            let (keyword, has, needs) =
                (statement.keyword, self.corners.len(), primitive.corners());
            return Err(format!("{keyword} has {has} of the {needs} corners that it needs"));
        }
        self.primitives += count as u64;
        limits.allow_primitives(self.primitives)?;
        let current = self.current.filter(|&it| self.parts[it].figure.primitive == primitive);
        let part = current.unwrap_or_else(|| {
            *self.part_of.entry((self.style.clone(), primitive.corners())).or_insert_with(|| {
                let (style, line) = (self.style.clone(), self.material_line);
                self.parts.push(Part { style, line, figure: Figure::new(primitive) });
                self.parts.len() - 1
            })
        });
        self.current = Some(part);
        self.parts[part].figure.push(self.corners.iter().copied());
        limits.allow_nodes(self.parts.len() as u64)
    }

    fn finish(mut self, session: &mut Session, path: &Path) -> Result<Graph> {
        // Scanners write bare points.
        if self.parts.is_empty() && !self.points.is_empty() {
            let mut figure = Figure::new(Primitive::Points);
            figure.push((0..self.points.len() as u32).map(|point| {
                let colour = self.colours.get(point as usize).and_then(|it| it.map(|_| point));
                Corner { colour, ..Corner::at(point) }
            }));
            self.parts.push(Part { style: Style::default(), line: 0, figure });
        }
        // Some of them also write colours as bytes.
        let is_bytes = self.colours.iter().flatten().any(|colour| colour.max_element() > 2.0);
        let scale = Vec3::splat(if is_bytes { 255.0 } else { 1.0 }).extend(1.0);
        let colours: Arc<[Vec4]> =
            self.colours.iter().map(|it| it.unwrap_or(scale) / scale).collect();
        let (points, normals): (Arc<[_]>, Arc<[_]>) = (self.points.into(), self.normals.into());
        let coordinates: Arc<[_]> = self.coordinates.into();

        let mut graph = Graph::new();
        for Part { style, line, mut figure } in self.parts {
            (figure.points, figure.normals) = (points.clone(), normals.clone());
            (figure.colours, figure.coordinates) = (colours.clone(), coordinates.clone());
            figure.crease_angle = match style.smoothing {
                None => CREASE_ANGLE,
                Some(0) => 0.0,
                Some(_) => PI,
            };
            let mesh = figure.mesh().map_err(|error| Error::new(path, None, error.to_string()))?;
            let mut appearance =
                self.library.appearance(session, path, line, style.material.as_deref());
            if figure.primitive == Primitive::Points {
                appearance.width = POINT_WIDTH;
            }
            graph.add(graph.root(), Node::named(&*style.group, Shape::new(mesh, appearance)));
        }
        Ok(graph)
    }
}
