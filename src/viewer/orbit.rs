//! An eye that moves around a point.

use std::f64::consts::PI;

use scene::glam::{DQuat, DVec2, DVec3};
use scene::graph::{Graph, Lens, Viewpoint};

/// How near to straight up or down the eye can look, in radians.
const POLE: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
pub struct Orbit {
    pub eye: Viewpoint,
    /// How far before the eye that point lies.
    pub distance: f64,
}

impl Orbit {
    /// Around the point of the line of sight that is nearest to the scene's middle.
    pub fn new(graph: &Graph, eye: Viewpoint) -> Self {
        let bounds = graph.bounds(graph.root());
        let depth = (bounds.centre() - eye.position).dot(eye.orientation * DVec3::NEG_Z);
        let distance = depth.max(bounds.reach().length() / 4.0);
        Self { eye, distance: if distance.is_normal() { distance } else { 1.0 } }
    }

    pub fn target(&self) -> DVec3 {
        self.eye.position + self.eye.orientation * DVec3::NEG_Z * self.distance
    }

    fn look_at(&mut self, target: DVec3) {
        self.eye.position = target + self.eye.orientation * DVec3::Z * self.distance;
    }

    /// Turns the scene as a drag to the right and down does, by these angles. Up stays up.
    pub fn turn(&mut self, angles: DVec2) {
        let (target, orientation) = (self.target(), self.eye.orientation);
        let from_above = (orientation * DVec3::Z).angle_between(DVec3::Y);
        let tilt = (from_above - angles.y).clamp(POLE, PI - POLE) - from_above;
        let turned = DQuat::from_rotation_y(-angles.x) * orientation * DQuat::from_rotation_x(tilt);
        self.eye.orientation = turned.normalize();
        self.look_at(target);
    }

    /// Moves what lies at the point by so many pixels to the right and down.
    pub fn pan(&mut self, pixels: DVec2, size: [u32; 2]) {
        let depth = if self.eye.lens.is_parallel() { 1.0 } else { self.distance };
        let shift = pixels * 2.0 * self.eye.lens.reach(size).y * depth / f64::from(size[1]);
        self.eye.position += self.eye.orientation * DVec3::new(-shift.x, shift.y, 0.0);
    }

    /// Makes what lies at the point look so many times as large.
    pub fn zoom(&mut self, factor: f64) {
        let target = self.target();
        match &mut self.eye.lens {
            Lens::Parallel(height) => *height /= factor,
            _ => self.distance /= factor,
        }
        self.eye.near = self.eye.near.map(|near| near.min(self.distance / 10.0));
        self.look_at(target);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn orbit() -> Orbit {
        Orbit { eye: Viewpoint::looking_at([1.0, 2.0, 13.0], [1.0, 2.0, 3.0]), distance: 10.0 }
    }

    #[test]
    fn turning_and_zooming_keep_the_target() {
        let mut orbit = orbit();
        orbit.turn(DVec2::new(PI / 2.0, 0.0));
        orbit.zoom(2.0);
        assert!(orbit.eye.position.abs_diff_eq(DVec3::new(-4.0, 2.0, 3.0), 1e-9));
        orbit.turn(DVec2::new(0.0, 100.0));
        assert!(orbit.eye.position.y > 6.99 && (orbit.eye.orientation * DVec3::Y).y > 0.0);
        assert!(orbit.target().abs_diff_eq(DVec3::new(1.0, 2.0, 3.0), 1e-9));
    }

    #[test]
    fn panning_keeps_the_target_under_the_pointer() {
        let mut orbit = orbit();
        let target = orbit.target();
        orbit.pan(DVec2::new(30.0, 20.0), [200, 100]);
        let ray = orbit.eye.ray([200, 100], [130.0, 70.0]);
        assert!((target - ray.origin).normalize().abs_diff_eq(ray.direction, 1e-9));
    }
}
