//! The six interpolators (VRML97, 4.6.8).

use std::sync::Arc;

use glam::{DQuat, DVec3};

use crate::graph::Blend;
use crate::load::Session;
use crate::load::vrml::syntax::{Numbers, Value};
use crate::load::vrml::world::{Node, rotation};

/// Gives the element that lies a share of the way between two.
type Mix = fn(&[f64], &[f64], f64) -> [f64; 4];

/// An interpolator's keys, and a value for each. There is at least one.
pub struct Keyframes {
    keys: Arc<Numbers>,
    values: Arc<Numbers>,
    /// How many keys have a value.
    count: usize,
    /// The components of an element.
    width: usize,
    /// The elements of a value, if that is a list.
    list: Option<usize>,
    mix: Mix,
}

impl Keyframes {
    pub fn of(node: Node, session: &mut Session) -> Option<Self> {
        let (width, is_list, mix): (_, _, Mix) = match node.kind() {
            "ColorInterpolator" => (3, false, through_hues),
            "CoordinateInterpolator" => (3, true, straight),
            "NormalInterpolator" => (3, true, over_the_sphere),
            "OrientationInterpolator" => (4, false, by_the_shorter_turn),
            "PositionInterpolator" => (3, false, straight),
            _ => (1, false, straight),
        };
        let (keys, values) = (node.numbers("key"), node.numbers("keyValue"));
        let (key_count, elements) = (keys.all().len(), values.all().len() / width);
        let list = is_list.then(|| (elements / key_count.max(1)).max(1));
        if key_count * list.unwrap_or(1) != elements {
            let cause = format!("{} has {key_count} keys for {elements} values", node.kind());
            node.place("keyValue").warn(session, cause + ", and those left over are left out");
        }
        let count = key_count.min(elements);
        (count > 0).then_some(Self { keys, values, count, width, list, mix })
    }

    /// How many elements a value has.
    pub fn elements(&self) -> usize {
        self.list.unwrap_or(1)
    }

    pub fn at(&self, fraction: f64) -> Value {
        let keys = &self.keys.all()[..self.count];
        let next = keys.partition_point(|&key| key <= fraction);
        let (before, after) = (next.saturating_sub(1), next.min(self.count - 1));
        let span = keys[after] - keys[before];
        let share =
            if span > 0.0 { ((fraction - keys[before]) / span).clamp(0.0, 1.0) } else { 0.0 };
        let element = |index: usize| {
            let of = |key: usize| {
                &self.values.all()[(key * self.elements() + index) * self.width..][..self.width]
            };
            (self.mix)(of(before), of(after), share)
        };
        match self.list {
            None => Value::Tuple(element(0)),
            Some(length) => {
                let components = |index| element(index).into_iter().take(self.width);
                (0..length).flat_map(components).collect::<Vec<_>>().into()
            }
        }
    }
}

fn straight(from: &[f64], to: &[f64], share: f64) -> [f64; 4] {
    std::array::from_fn(|at| from.get(at).map_or(0.0, |from| from.blend(&to[at], share)))
}

fn by_the_shorter_turn(from: &[f64], to: &[f64], share: f64) -> [f64; 4] {
    let (axis, angle) = rotation(from).blend(&rotation(to), share).to_axis_angle();
    axis.extend(angle).into()
}

fn over_the_sphere(from: &[f64], to: &[f64], share: f64) -> [f64; 4] {
    let [from, to] = [from, to].map(|it| DVec3::from_slice(it).normalize_or(DVec3::Z));
    let turn = DQuat::IDENTITY.blend(&DQuat::from_rotation_arc(from, to), share);
    (turn * from).extend(0.0).into()
}

/// In hue, saturation and value, the shorter way round. A grey takes the other colour's hue.
fn through_hues(from: &[f64], to: &[f64], share: f64) -> [f64; 4] {
    let [from, to] =
        [from, to].map(|it| Hsv::of(DVec3::from_slice(it).clamp(DVec3::ZERO, DVec3::ONE)));
    let start = from.hue.or(to.hue).unwrap_or(0.0);
    let turn =
        (to.hue.unwrap_or(start) - start + SEXTANTS / 2.0).rem_euclid(SEXTANTS) - SEXTANTS / 2.0;
    let hue = start + turn * share;
    let saturation = from.saturation.blend(&to.saturation, share);
    let value = from.value.blend(&to.value, share);
    // A primary is full within a sextant of its own hue, and gone beyond two.
    let [red, green, blue] = [0.0, 2.0, 4.0].map(|own: f64| {
        let away = (hue - own).rem_euclid(SEXTANTS);
        value * (1.0 - saturation * (away.min(SEXTANTS - away) - 1.0).clamp(0.0, 1.0))
    });
    [red, green, blue, 0.0]
}

/// Hues count sixths of a turn from red.
const SEXTANTS: f64 = 6.0;

struct Hsv {
    hue: Option<f64>,
    saturation: f64,
    value: f64,
}

impl Hsv {
    fn of(colour: DVec3) -> Self {
        let (strongest, value) = (colour.max_position(), colour.max_element());
        let chroma = value - colour.min_element();
        let lean = colour[(strongest + 1) % 3] - colour[(strongest + 2) % 3];
        let hue = (chroma > 0.0).then(|| 2.0 * strongest as f64 + lean / chroma);
        Self { hue, saturation: hue.map_or(0.0, |_| chroma / value), value }
    }
}
