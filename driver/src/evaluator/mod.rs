//! Evaluators (GL 1.2.1, 5.1). The host evaluates the maps, and sends ordinary vertices on.

mod general;
mod grid;
mod map;
mod patch;
mod tessellation;

pub use general::PatchLayout;
pub(crate) use general::VARIABLES as PATCH_VARIABLES;
pub use map::MapAxis;

use alloc::{sync::Arc, vec::Vec};
use core::array::from_fn;

use crate::state::{Instances, Variable};
use crate::vertex::Attribute;
use crate::vertex_program::PROGRAMS;
use crate::{Context, Enum, Error, Result, gl};
use grid::Grid;
use map::{Map, PADDING, Point};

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

/// How many maps there are of one variable: one of each [`Kind`], and then one for each of a vertex
/// program's attributes.
const MAPS: usize = Kind::ALL.len() + Attribute::NUMBERED;

/// One of the maps.
#[derive(Clone, Copy)]
struct Target {
    variables: usize,
    place: usize,
}

impl Target {
    fn coordinates(self) -> usize {
        Kind::ALL.get(self.place).map_or(4, |kind| kind.coordinates())
    }
}

/// The maps of one variable, or those of two.
struct Maps {
    enabled: [bool; MAPS],
    maps: [Arc<Map>; MAPS],
}

impl Default for Maps {
    fn default() -> Self {
        let value =
            |place: usize| Kind::ALL.get(place).map_or(PADDING, |kind| kind.initial_value());
        Self {
            enabled: [false; MAPS],
            maps: from_fn(|place| Arc::new(Map::constant(value(place)))),
        }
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
    general: general::General,
}

const EACH_MAP: Instances = Instances::Named(Kind::ALL.len());
const EACH_ATTRIBUTE: Instances = Instances::Named(Attribute::NUMBERED);

pub(crate) const VARIABLES: &[Variable] = &[
    switch!(gl::MAP1_COLOR_4, gl::EVAL_BIT, |kind| evaluators.maps[0].enabled[kind]).each(EACH_MAP),
    switch!(gl::MAP2_COLOR_4, gl::EVAL_BIT, |kind| evaluators.maps[1].enabled[kind]).each(EACH_MAP),
    switch!(gl::MAP1_VERTEX_ATTRIB0_4_NV, gl::EVAL_BIT, |it| evaluators.maps[0].enabled
        [Kind::ALL.len() + it])
    .each(EACH_ATTRIBUTE)
    .needs(PROGRAMS),
    switch!(gl::MAP2_VERTEX_ATTRIB0_4_NV, gl::EVAL_BIT, |it| evaluators.maps[1].enabled
        [Kind::ALL.len() + it])
    .each(EACH_ATTRIBUTE)
    .needs(PROGRAMS),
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
    fn map_target(&self, name: Enum) -> Result<Target> {
        let (variables, first, start) = match name {
            gl::MAP1_COLOR_4..=gl::MAP1_VERTEX_4 => (1, gl::MAP1_COLOR_4, 0),
            gl::MAP2_COLOR_4..=gl::MAP2_VERTEX_4 => (2, gl::MAP2_COLOR_4, 0),
            _ if !self.has(PROGRAMS) => return Err(Error::InvalidEnum),
            gl::MAP1_VERTEX_ATTRIB0_4_NV..=gl::MAP1_VERTEX_ATTRIB15_4_NV => {
                (1, gl::MAP1_VERTEX_ATTRIB0_4_NV, Kind::ALL.len())
            }
            gl::MAP2_VERTEX_ATTRIB0_4_NV..=gl::MAP2_VERTEX_ATTRIB15_4_NV => {
                (2, gl::MAP2_VERTEX_ATTRIB0_4_NV, Kind::ALL.len())
            }
            _ => return Err(Error::InvalidEnum),
        };
        Ok(Target { variables, place: start + (name - first) as usize })
    }

    /// The enabled map of so many variables that gives an attribute.
    fn map_of(&self, variables: usize, attribute: Attribute) -> Option<&Map> {
        use Kind::*;
        let kinds: &[Kind] = match attribute {
            Attribute::POSITION => &[Vertex4, Vertex3],
            Attribute::NORMAL => &[Normal],
            Attribute::COLOUR => &[Colour],
            _ if attribute == Attribute::coordinates(0) => {
                &[Texture4, Texture3, Texture2, Texture1]
            }
            _ => &[],
        };
        let numbered = self.vertex_program.enabled.then_some(Kind::ALL.len() + attribute.number());
        let mut places = numbered.into_iter().chain(kinds.iter().map(|&kind| kind as usize));
        let Maps { enabled, maps } = &self.evaluators.maps[variables - 1];
        places.find(|&place| enabled[place]).map(|place| &*maps[place])
    }

    /// Issues the vertex that the enabled maps of so many variables give at a place.
    fn evaluate(&mut self, variables: usize, at: [f64; 2]) -> Result {
        let Some(surface) = self.map_of(variables, Attribute::POSITION) else { return Ok(()) };
        let values = from_fn(|number| match Attribute::numbered(number) {
            Attribute::NORMAL if variables == 2 && self.evaluators.auto_normal => {
                Some(surface.normal(at, !self.vertex_program.enabled))
            }
            attribute => Some(self.map_of(variables, attribute)?.value(at)),
        });
        self.issue(&values);
        Ok(())
    }

    /// Adds a vertex with these values by number, and leaves the current ones as they were.
    fn issue(&mut self, values: &[Option<Point>; Attribute::NUMBERED]) {
        let attributes: [Attribute; Attribute::NUMBERED] = from_fn(Attribute::numbered);
        let before = attributes.map(|attribute| self.current[attribute]);
        let given = || (0..values.len()).filter_map(|at| Some((at, values[at]?)));
        for (at, value) in given().rev() {
            self.set_current(attributes[at], value.map(|coordinate| coordinate as f32));
        }
        given().skip(1).for_each(|(at, _)| self.set_current(attributes[at], before[at]));
    }
}

commands!(
    /// Defines a map with a variable for each of its one or two `axes`. `number` gives the
    /// client's numbers by their place, and is called only if the axes are valid.
    #[client]
    pub fn map(&mut self, target: Enum, axes: &[MapAxis], number: &dyn Fn(usize) -> f64) -> Result {
        let map = self.map_target(target).and_then(|target| {
            Error::InvalidEnum.unless(target.variables == axes.len())?;
            let axes = [axes[0], axes.get(1).copied().unwrap_or(MapAxis::CONSTANT)];
            Map::new(axes, target.coordinates(), number).map(Arc::new)
        });
        self.define_map(target, map)
    }

    #[listed]
    fn define_map(&mut self, target: Enum, map: Result<Arc<Map>>) -> Result {
        let (Target { variables, place }, map) = (self.map_target(target)?, map?);
        Error::InvalidOperation.unless(self.active_unit == 0)?;
        self.evaluators.maps[variables - 1].maps[place] = map;
        Ok(())
    }

    /// A map's `ORDER`, `DOMAIN` or control points (`COEFF`).
    #[immediate]
    pub fn get_map(&mut self, target: Enum, name: Enum) -> Result<Vec<f64>> {
        let target @ Target { variables, place } = self.map_target(target)?;
        let map = &self.evaluators.maps[variables - 1].maps[place];
        Ok(match name {
            gl::ORDER => map.orders[..variables].iter().map(|&order| order as f64).collect(),
            gl::DOMAIN => map.domains[..variables].concat(),
            gl::COEFF => map
                .points
                .iter()
                .flat_map(|point| &point[..target.coordinates()])
                .copied()
                .collect(),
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
