//! Evenly spaced evaluations (5.1).

use core::ops::RangeInclusive;

use crate::vertex::Attribute;
use crate::{Context, Enum, Error, Result, gl};

/// The grid along one variable.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub segments: i32,
    pub domain: [f64; 2],
}

impl Default for Grid {
    fn default() -> Self {
        Self { segments: 1, domain: [0.0, 1.0] }
    }
}

impl Grid {
    fn new(segments: i32, domain: [f64; 2]) -> Result<Self> {
        Error::InvalidValue.unless(segments > 0).map(|()| Self { segments, domain })
    }

    /// The variable at a grid point. It is exact at both ends.
    fn at(&self, point: i32) -> f64 {
        let share = f64::from(point) / f64::from(self.segments);
        (1.0 - share) * self.domain[0] + share * self.domain[1]
    }
}

impl Context {
    /// Draws grid points of the maps of two variables between a Begin and an End.
    fn mesh_strip(&mut self, mode: Enum, mut points: impl Iterator<Item = [i32; 2]>) -> Result {
        self.begin(mode)?;
        points.try_for_each(|[i, j]| self.eval_point2(i, j)).and(self.end())
    }

    fn mesh(
        &mut self,
        mode: Enum,
        columns: RangeInclusive<i32>,
        rows: RangeInclusive<i32>,
    ) -> Result {
        let row = |j: i32| columns.clone().map(move |i| [i, j]);
        let column = |i: i32| rows.clone().map(move |j| [i, j]);
        match mode {
            gl::POINT => self.mesh_strip(gl::POINTS, rows.clone().flat_map(row)),
            gl::LINE => {
                rows.clone().try_for_each(|j| self.mesh_strip(gl::LINE_STRIP, row(j)))?;
                columns.clone().try_for_each(|i| self.mesh_strip(gl::LINE_STRIP, column(i)))
            }
            _ => (*rows.start()..*rows.end()).try_for_each(|j| {
                self.mesh_strip(gl::QUAD_STRIP, row(j).flat_map(|[i, j]| [[i, j], [i, j + 1]]))
            }),
        }
    }
}

commands!(
    /// Sets the grid for maps of one variable.
    #[listed]
    pub fn map_grid1(&mut self, segments: i32, u1: f64, u2: f64) -> Result {
        self.evaluators.line = Grid::new(segments, [u1, u2])?;
        Ok(())
    }

    /// Sets the grid for maps of two variables.
    #[listed]
    pub fn map_grid2(
        &mut self,
        u_segments: i32,
        u1: f64,
        u2: f64,
        v_segments: i32,
        v1: f64,
        v2: f64,
    ) -> Result {
        self.evaluators.plane =
            [Grid::new(u_segments, [u1, u2])?, Grid::new(v_segments, [v1, v2])?];
        Ok(())
    }

    /// Evaluates the maps of one variable at a grid point.
    #[vertex]
    pub fn eval_point1(&mut self, i: i32) -> Result {
        self.evaluate(1, [self.evaluators.line.at(i), 0.0])
    }

    /// Evaluates the maps of two variables at a grid point.
    #[vertex]
    pub fn eval_point2(&mut self, i: i32, j: i32) -> Result {
        let [u, v] = &self.evaluators.plane;
        self.evaluate(2, [u.at(i), v.at(j)])
    }

    /// Draws the grid points from `first` to `last` as points or as a line.
    #[listed]
    pub fn eval_mesh1(&mut self, mode: Enum, first: i32, last: i32) -> Result {
        Error::InvalidEnum.unless(matches!(mode, gl::POINT | gl::LINE))?;
        if self.map_of(1, Attribute::POSITION).is_none() {
            return Ok(());
        }
        self.begin(if mode == gl::POINT { gl::POINTS } else { gl::LINE_STRIP })?;
        (first..=last).try_for_each(|i| self.eval_point1(i)).and(self.end())
    }

    /// Draws a rectangle of grid points as points, as lines or as a surface.
    #[listed]
    pub fn eval_mesh2(&mut self, mode: Enum, i1: i32, i2: i32, j1: i32, j2: i32) -> Result {
        Error::InvalidEnum.unless(matches!(mode, gl::POINT | gl::LINE | gl::FILL))?;
        if self.map_of(2, Attribute::POSITION).is_none() || i1 > i2 || j1 > j2 {
            return Ok(());
        }
        self.mesh(mode, i1..=i2, j1..=j2)
    }
);
