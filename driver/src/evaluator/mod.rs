//! Evaluators (GL 1.2.1, 5.1). The host evaluates the maps, and sends ordinary vertices on.

mod grid;
mod map;

pub use map::MapAxis;

use alloc::{sync::Arc, vec::Vec};

use crate::state::{Instances, Variable};
use crate::vertex::Attribute;
use crate::{Context, Enum, Error, Result, gl};
use grid::Grid;
use map::{Map, Point};

/// What a map gives, in the order of the targets' names from `MAP1_COLOR_4` or `MAP2_COLOR_4` on.
#[derive(Clone, Copy)]
enum Kind {
    Colour,
    Index,
    Normal,
    Texture1,
    Texture2,
    Texture3,
    Texture4,
    Vertex3,
    Vertex4,
}

impl Kind {
    const ALL: [Self; 9] = {
        use Kind::*;
        [Colour, Index, Normal, Texture1, Texture2, Texture3, Texture4, Vertex3, Vertex4]
    };

    /// A target's kind, and how many variables its map has.
    fn of(target: Enum) -> Result<(Self, usize)> {
        let (first, variables) = match target {
            gl::MAP1_COLOR_4..=gl::MAP1_VERTEX_4 => (gl::MAP1_COLOR_4, 1),
            gl::MAP2_COLOR_4..=gl::MAP2_VERTEX_4 => (gl::MAP2_COLOR_4, 2),
            _ => return Err(Error::InvalidEnum),
        };
        Ok((Self::ALL[(target - first) as usize], variables))
    }

    /// How many coordinates a value has (table 5.1).
    fn coordinates(self) -> usize {
        match self {
            Self::Index | Self::Texture1 => 1,
            Self::Texture2 => 2,
            Self::Normal | Self::Texture3 | Self::Vertex3 => 3,
            Self::Colour | Self::Texture4 | Self::Vertex4 => 4,
        }
    }

    fn initial_value(self) -> Point {
        match self {
            Self::Colour | Self::Index => [1.0; 4],
            Self::Normal => [0.0, 0.0, 1.0, 1.0],
            _ => [0.0, 0.0, 0.0, 1.0],
        }
    }
}

/// The maps of one variable, or those of two.
struct Maps {
    enabled: [bool; Kind::ALL.len()],
    maps: [Arc<Map>; Kind::ALL.len()],
}

impl Default for Maps {
    fn default() -> Self {
        let maps = Kind::ALL.map(|kind| Arc::new(Map::constant(kind.initial_value())));
        Self { enabled: Default::default(), maps }
    }
}

impl Maps {
    /// The first of these maps that is enabled.
    fn first(&self, kinds: &[Kind]) -> Option<&Map> {
        let kind = kinds.iter().find(|&&kind| self.enabled[kind as usize])?;
        Some(&self.maps[*kind as usize])
    }

    fn vertex_map(&self) -> Option<&Map> {
        self.first(&[Kind::Vertex4, Kind::Vertex3])
    }
}

/// The evaluators' state.
#[derive(Default)]
pub(crate) struct Evaluators {
    /// By the number of variables, less one.
    maps: [Maps; 2],
    auto_normal: bool,
    line: Grid,
    plane: [Grid; 2],
}

const EACH_MAP: Instances = Instances::Named(Kind::ALL.len());

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::MAP1_COLOR_4, gl::EVAL_BIT, |kind| evaluators.maps[0].enabled[kind]).each(EACH_MAP),
    switch!(gl::MAP2_COLOR_4, gl::EVAL_BIT, |kind| evaluators.maps[1].enabled[kind]).each(EACH_MAP),
    switch!(gl::AUTO_NORMAL, gl::EVAL_BIT, evaluators.auto_normal),
    value!(gl::MAP1_GRID_DOMAIN, gl::EVAL_BIT, evaluators.line.domain),
    value!(gl::MAP1_GRID_SEGMENTS, gl::EVAL_BIT, evaluators.line.segments),
    saved!(gl::EVAL_BIT, evaluators.plane),
    derived!(gl::MAP2_GRID_DOMAIN, |gl| {
        let [[u1, u2], [v1, v2]] = gl.evaluators.plane.map(|grid| grid.domain);
        [u1, u2, v1, v2]
    }),
    derived!(gl::MAP2_GRID_SEGMENTS, |gl| gl.evaluators.plane.map(|grid| grid.segments)),
    derived!(gl::MAX_EVAL_ORDER, |_| map::MAX_ORDER),
];

impl Context {
    /// Issues the vertex that the enabled maps of so many variables give at a place.
    fn evaluate(&mut self, variables: usize, at: [f64; 2]) -> Result {
        use Kind::{Colour, Normal, Texture1, Texture2, Texture3, Texture4};
        let maps = &self.evaluators.maps[variables - 1];
        let Some(vertex_map) = maps.vertex_map() else { return Ok(()) };
        let value = |kinds: &[Kind]| Some(maps.first(kinds)?.value(at));
        let normal = if variables == 2 && self.evaluators.auto_normal {
            let [x, y, z] = vertex_map.normal(at);
            Some([x, y, z, 1.0])
        } else {
            value(&[Normal])
        };
        let values = [
            (Attribute::COLOUR, value(&[Colour])),
            (Attribute::NORMAL, normal),
            (Attribute::coordinates(0), value(&[Texture4, Texture3, Texture2, Texture1])),
            (Attribute::POSITION, Some(vertex_map.value(at))),
        ];
        let current = values.map(|(attribute, _)| (attribute, self.current[attribute]));
        for (attribute, value) in values {
            if let Some(value) = value {
                self.set_current(attribute, value.map(|coordinate| coordinate as f32));
            }
        }
        for (attribute, value) in current.into_iter().filter(|it| it.0 != Attribute::POSITION) {
            self.set_current(attribute, value);
        }
        Ok(())
    }
}

commands!(
    /// Defines a map with a variable for each of its one or two `axes`. `number` gives the
    /// client's numbers by their place, and is called only if the axes are valid.
    #[client]
    pub fn map(&mut self, target: Enum, axes: &[MapAxis], number: &dyn Fn(usize) -> f64) -> Result {
        let map = Kind::of(target).and_then(|(kind, variables)| {
            Error::InvalidEnum.unless(variables == axes.len())?;
            let axes = [axes[0], axes.get(1).copied().unwrap_or(MapAxis::CONSTANT)];
            Map::new(axes, kind.coordinates(), number).map(Arc::new)
        });
        self.define_map(target, map)
    }

    #[listed]
    fn define_map(&mut self, target: Enum, map: Result<Arc<Map>>) -> Result {
        let ((kind, variables), map) = (Kind::of(target)?, map?);
        Error::InvalidOperation.unless(self.active_unit == 0)?;
        self.evaluators.maps[variables - 1].maps[kind as usize] = map;
        Ok(())
    }

    /// A map's `ORDER`, `DOMAIN` or control points (`COEFF`).
    #[immediate]
    pub fn get_map(&mut self, target: Enum, name: Enum) -> Result<Vec<f64>> {
        let (kind, variables) = Kind::of(target)?;
        let map = &self.evaluators.maps[variables - 1].maps[kind as usize];
        Ok(match name {
            gl::ORDER => map.orders[..variables].iter().map(|&order| order as f64).collect(),
            gl::DOMAIN => map.domains[..variables].concat(),
            gl::COEFF => {
                map.points.iter().flat_map(|point| &point[..kind.coordinates()]).copied().collect()
            }
            _ => return Err(Error::InvalidEnum),
        })
    }

    /// Evaluates the maps of one variable.
    #[vertex]
    pub fn eval_coord1(&mut self, u: f64) -> Result {
        self.evaluate(1, [u, 0.0])
    }

    /// Evaluates the maps of two variables.
    #[vertex]
    pub fn eval_coord2(&mut self, u: f64, v: f64) -> Result {
        self.evaluate(2, [u, v])
    }
);
