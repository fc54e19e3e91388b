//! Interpolators: a clock turns time into a fraction, a track turns that into a value, and a setter
//! puts the value in the graph.

use std::fmt;
use std::sync::Arc;

use glam::{DQuat, DVec3, Vec2, Vec3, Vec4};

use super::{Graph, NodeId, Shape, Transform};

/// Turns time into a fraction from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clock {
    /// When it starts. Before then it gives nothing.
    pub start: f64,
    /// How long a cycle lasts.
    pub period: f64,
    /// When it stops. From then on it holds its fraction.
    pub stop: f64,
}

impl Clock {
    /// One that starts at time 0 and never stops.
    pub fn repeating(period: f64) -> Self {
        Self { start: 0.0, period, stop: f64::INFINITY }
    }

    /// One that runs for one cycle.
    pub fn once(start: f64, period: f64) -> Self {
        Self { start, period, stop: start + period }
    }

    /// How far through its cycle it is. The moment between two cycles belongs to the first.
    pub fn fraction(&self, seconds: f64) -> Option<f64> {
        // Rounding must not carry a clock that has stopped into its next cycle.
        const SLACK: f64 = 1e-9;
        let cycles = (seconds.min(self.stop) - self.start) / self.period;
        let whole = ((cycles - SLACK).ceil() - 1.0).max(0.0);
        (seconds >= self.start)
            .then(|| if self.period > 0.0 { (cycles - whole).min(1.0) } else { 1.0 })
    }
}

/// A value that can be interpolated.
pub trait Blend: Clone {
    /// The value `share` of the way from this to `to`.
    fn blend(&self, to: &Self, share: f64) -> Self;
}

macro_rules! blend_linearly {
    ($($type:ty: $scalar:ty),*) => {$(
        impl Blend for $type {
            fn blend(&self, to: &Self, share: f64) -> Self {
                *self + (*to - *self) * share as $scalar
            }
        }
    )*};
}

blend_linearly!(f32: f32, f64: f64, Vec2: f32, Vec3: f32, Vec4: f32, DVec3: f64);

/// Along the shorter arc.
impl Blend for DQuat {
    fn blend(&self, to: &Self, share: f64) -> Self {
        self.slerp(*to, share).normalize()
    }
}

/// Element by element.
impl<T: Blend> Blend for Arc<[T]> {
    fn blend(&self, to: &Self, share: f64) -> Self {
        self.iter().zip(to.iter()).map(|(from, to)| from.blend(to, share)).collect()
    }
}

/// Values at some fractions, blended between them and held beyond them.
#[derive(Clone, Debug, PartialEq)]
pub struct Track<T> {
    keys: Vec<(f64, T)>,
}

impl<T: Blend> Track<T> {
    /// From fractions that rise, each with its value. Two at one fraction make a jump.
    pub fn new(keys: impl IntoIterator<Item = (f64, T)>) -> Self {
        Self { keys: keys.into_iter().collect() }
    }

    /// From values that are spread evenly from 0 to 1.
    pub fn even(values: impl IntoIterator<Item = T>) -> Self {
        let values: Vec<T> = values.into_iter().collect();
        let last = values.len().max(2) as f64 - 1.0;
        Self::new(values.into_iter().enumerate().map(|(at, value)| (at as f64 / last, value)))
    }

    /// Its value at a fraction, unless it is empty.
    pub fn at(&self, fraction: f64) -> Option<T> {
        let (before, after) = self.keys.split_at(self.keys.partition_point(|it| it.0 <= fraction));
        match (before.last(), after.first()) {
            (Some((start, from)), Some((end, to))) if *start < fraction => {
                Some(from.blend(to, (fraction - start) / (end - start)))
            }
            (before, after) => before.or(after).map(|(_, value)| value.clone()),
        }
    }
}

type Action = dyn Fn(&mut Graph, f64) + Send + Sync;

/// Changes a graph as time passes. Push it on [`Graph::interpolators`].
///
/// ```
/// use sinopia_scene::glam::DVec3;
/// use sinopia_scene::graph::{Clock, Graph, Interpolator, Track, Transform};
///
/// let mut graph = Graph::new();
/// let lift = graph.add(graph.root(), Transform::default());
/// let floors = Track::even([DVec3::ZERO, DVec3::new(0.0, 8.0, 0.0)]);
/// graph.interpolators.push(Interpolator::position(Clock::repeating(4.0), floors, lift));
/// graph.set_time(5.0);
/// assert_eq!(graph.edit::<Transform>(lift).unwrap().translation.y, 2.0);
/// ```
#[derive(Clone)]
pub struct Interpolator {
    /// What drives it.
    pub clock: Clock,
    action: Arc<Action>,
}

impl Interpolator {
    /// One that does anything with the clock's fraction.
    pub fn from_fn(clock: Clock, action: impl Fn(&mut Graph, f64) + Send + Sync + 'static) -> Self {
        Self { clock, action: Arc::new(action) }
    }

    /// One that gives a track's value to `set`, with what a node holds. It does nothing once the
    /// node is removed, or if that is not an `N`.
    pub fn new<T, N>(
        clock: Clock,
        track: impl Into<Arc<Track<T>>>,
        node: NodeId,
        set: impl Fn(&mut N, T) + Send + Sync + 'static,
    ) -> Self
    where
        T: Blend + Send + Sync + 'static,
        for<'a> &'a mut N: TryFrom<&'a mut super::Kind>,
    {
        let track = track.into();
        Self::from_fn(clock, move |graph, fraction| {
            if let (Some(target), Some(value)) = (graph.edit(node), track.at(fraction)) {
                set(target, value);
            }
        })
    }

    /// Sets a [`Transform`]'s translation.
    pub fn position(clock: Clock, track: Track<DVec3>, node: NodeId) -> Self {
        Self::new(clock, track, node, |it: &mut Transform, value| it.translation = value)
    }

    /// Sets a [`Transform`]'s rotation.
    pub fn orientation(clock: Clock, track: Track<DQuat>, node: NodeId) -> Self {
        Self::new(clock, track, node, |it: &mut Transform, value| it.rotation = value)
    }

    /// Turns a [`Transform`] once about an axis in each cycle.
    pub fn spin(clock: Clock, axis: DVec3, node: NodeId) -> Self {
        let (turn, axis) = (Track::even([0.0, std::f64::consts::TAU]), axis.normalize_or_zero());
        Self::new(clock, turn, node, move |it: &mut Transform, angle: f64| {
            it.rotation = DQuat::from_scaled_axis(axis * angle);
        })
    }

    /// Sets a [`Transform`]'s scale.
    pub fn scale(clock: Clock, track: Track<DVec3>, node: NodeId) -> Self {
        Self::new(clock, track, node, |it: &mut Transform, value| it.scale = value)
    }

    /// Sets a [`Shape`]'s diffuse and ambient colours.
    pub fn colour(clock: Clock, track: Track<Vec3>, node: NodeId) -> Self {
        Self::new(clock, track, node, |it: &mut Shape, value| {
            (it.appearance.material.diffuse, it.appearance.material.ambient) = (value, value);
        })
    }

    /// Sets a [`Shape`]'s opacity.
    pub fn opacity(clock: Clock, track: Track<f32>, node: NodeId) -> Self {
        Self::new(clock, track, node, |it: &mut Shape, value| {
            it.appearance.material.opacity = value
        })
    }

    /// Sets the positions of a [`Shape`]'s vertices, unless its mesh refuses them.
    pub fn positions(clock: Clock, track: Track<Arc<[Vec3]>>, node: NodeId) -> Self {
        Self::new(clock, track, node, |it: &mut Shape, all| _ = it.mesh.set_positions(all))
    }

    /// Sets the normals of a [`Shape`]'s vertices, unless its mesh refuses them.
    pub fn normals(clock: Clock, track: Track<Arc<[Vec3]>>, node: NodeId) -> Self {
        Self::new(clock, track, node, |it: &mut Shape, all| _ = it.mesh.set_normals(all))
    }

    pub(super) fn run(&self, graph: &mut Graph, seconds: f64) {
        if let Some(fraction) = self.clock.fraction(seconds) {
            (self.action)(graph, fraction);
        }
    }
}

impl fmt::Debug for Interpolator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interpolator").field("clock", &self.clock).finish_non_exhaustive()
    }
}
