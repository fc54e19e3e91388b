//! Turns animations into interpolators.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{DQuat, DVec3, DVec4};
use gltf::json::animation::{Animation, Interpolation, Property, Sampler};

use super::Checked;
use super::document::{Document, get, known};
use crate::graph::{Blend, Clock, Graph, Interpolator, NodeId, Track};
use crate::load::Session;

/// The straight pieces that stand for a cubic spline between two keys.
const SPLINE_STEPS: usize = 16;

/// The weights of a node's morph targets over time.
pub(super) type Weights = (Clock, Arc<Track<Arc<[f64]>>>);

/// Loops each animation that moves no node which an earlier one moves. `placed` gives the transform
/// of each node that is shown. It gives the weights, by the node's number.
pub(super) fn play(
    session: &mut Session,
    document: &Document,
    placed: &[Option<NodeId>],
    graph: &mut Graph,
) -> Checked<HashMap<usize, Weights>> {
    let (mut moved, mut weights, mut left_out) = (HashSet::new(), HashMap::new(), Vec::new());
    for (number, animation) in document.root.animations.iter().enumerate() {
        let nodes = animation.channels.iter().map(|channel| channel.target.node.value());
        if nodes.clone().any(|node| moved.contains(&node)) {
            left_out.push(animation.name.clone().unwrap_or_else(|| number.to_string()));
            continue;
        }
        moved.extend(nodes);
        let added = add(document, animation, placed, graph, &mut weights);
        added.map_err(|cause| format!("animation {number}: {cause}"))?;
    }
    if !left_out.is_empty() {
        let names = left_out.join(", ");
        session.warn(
            document.path,
            None,
            format!("further animations of the same nodes are not played: {names}"),
        );
    }
    Ok(weights)
}

fn add(
    document: &Document,
    animation: &Animation,
    placed: &[Option<NodeId>],
    graph: &mut Graph,
    weights: &mut HashMap<usize, Weights>,
) -> Checked {
    let times =
        animation.samplers.iter().map(|it| Ok(document.read::<1>(it.input)?.into_flattened()));
    let times: Vec<Vec<f64>> = times.collect::<Checked<_>>()?;
    let period = times.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
    let clock = Clock::repeating(period);
    for channel in &animation.channels {
        let sampler = get(&animation.samplers, channel.sampler, "sampler")?;
        get(&document.root.nodes, channel.target.node, "node")?;
        let number = channel.target.node.value();
        let Some(node) = placed[number] else { continue };
        let curve = Curve { document, sampler, times: &times[channel.sampler.value()], period };
        let rotation = |it: &[f64]| DQuat::from_vec4(DVec4::from_slice(it).normalize_or(DVec4::W));
        graph.interpolators.push(match known(&channel.target.path, "path")? {
            Property::Translation => {
                Interpolator::position(clock, curve.track::<3, _>(DVec3::from_slice)?, node)
            }
            Property::Scale => {
                Interpolator::scale(clock, curve.track::<3, _>(DVec3::from_slice)?, node)
            }
            Property::Rotation => {
                Interpolator::orientation(clock, curve.track::<4, _>(rotation)?, node)
            }
            Property::MorphTargetWeights => {
                weights.insert(number, (clock, curve.track::<1, _>(|it| it.into())?.into()));
                continue;
            }
        });
    }
    Ok(())
}

struct Curve<'a> {
    document: &'a Document<'a>,
    sampler: &'a Sampler,
    times: &'a [f64],
    period: f64,
}

impl Curve<'_> {
    /// Its output's elements have `N` components, and `make` gets all those of one key.
    fn track<const N: usize, T: Blend>(&self, make: impl Fn(&[f64]) -> T) -> Checked<Track<T>> {
        let (times, output) = (self.times, self.document.read::<N>(self.sampler.output)?);
        let interpolation = known(&self.sampler.interpolation, "interpolation")?;
        // A spline's key has a tangent on each side of its value.
        let slots = times.len() * if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        if output.is_empty() || !output.len().is_multiple_of(slots) {
            return Err(format!("a sampler has {} values for {} times", output.len(), times.len()));
        }
        let values: Vec<&[f64]> = output.as_flattened().chunks(N * output.len() / slots).collect();
        let mut keys = Vec::new();
        for (key, &time) in times.iter().enumerate() {
            let next = times.get(key + 1).copied();
            match (interpolation, next) {
                (Interpolation::Step, Some(next)) => {
                    keys.extend([time, next].map(|at| (at, make(values[key]))))
                }
                (Interpolation::CubicSpline, Some(next)) => {
                    let (span, around) = (next - time, &values[3 * key + 1..][..4]);
                    self.document.charge(SPLINE_STEPS * around[0].len())?;
                    for t in (0..SPLINE_STEPS).map(|step| step as f64 / SPLINE_STEPS as f64) {
                        keys.push((time + t * span, make(&hermite(around, span, t))));
                    }
                }
                (Interpolation::CubicSpline, None) => keys.push((time, make(values[3 * key + 1]))),
                _ => keys.push((time, make(values[key]))),
            }
        }
        Ok(Track::new(keys.into_iter().map(|(time, value)| (time / self.period, value))))
    }
}

/// The point `t` of the way along a spline. `around` is the value that it leaves, its tangents there
/// and at its end, and the value that it reaches.
fn hermite(around: &[&[f64]], span: f64, t: f64) -> Vec<f64> {
    let (rest, rise) = (1.0 - t, t * t * (3.0 - 2.0 * t));
    let basis = [1.0 - rise, span * t * rest * rest, -span * t * t * rest, rise];
    (0..around[0].len())
        .map(|lane| around.iter().zip(basis).map(|(it, by)| it[lane] * by).sum())
        .collect()
}
