//! Makes a projected draw short: it leaves out figures that draw nothing, and shares vertices.

use crate::cull::{self, Figure, Provoking};
use crate::geometry::Sink;
use crate::project::Projected;
use crate::projected::{Items, MAX_ITEM_BYTES};
use crate::setup::Setup;
use alloc::{collections::VecDeque, vec::Vec};
use core::mem::{replace, take};
use isa::projected::{Join, SLOTS, Tag};
use isa::state::GeometryState;

/// The most vertices that one primitive adds: its corners, or one for its colours.
const NEW_VERTICES: usize = 3;

/// A figure that draws something, or moves the line stipple on.
pub struct Survivor {
    tag: Tag,
    /// Those that it lacks repeat the first.
    corners: [Projected; 3],
    boundaries: [bool; 3],
    provoking: Provoking,
    /// The stipple's phase before it and after it.
    phases: [u32; 2],
}

/// Collects the figures that the device's setup will make something of.
#[derive(Default)]
pub struct Survivors(Vec<Survivor>);

impl Survivors {
    pub fn take(&mut self) -> Vec<Survivor> {
        take(&mut self.0)
    }
}

impl Sink for Survivors {
    fn accept(
        &mut self,
        setup: &mut Setup,
        figure: Figure,
        sizes: [u32; 3],
        provoking: &Provoking,
    ) {
        let (before, mut is_drawn) = (setup.dash_phase, false);
        cull::figure(setup, figure, sizes, provoking, &mut |_| is_drawn = true);
        if is_drawn || setup.dash_phase != before {
            let (tag, corners, boundaries) = match figure {
                Figure::Point(a) => (Tag::Point, [*a; 3], [false; 3]),
                Figure::Line([a, b]) => (Tag::Line, [*a, *b, *a], [false; 3]),
                Figure::Triangle(corners, edges) => (Tag::Triangle, corners.map(|it| *it), edges),
            };
            let phases = [before, setup.dash_phase];
            self.0.push(Survivor { tag, corners, boundaries, provoking: *provoking, phases });
        }
    }
}

/// A projected draw under construction.
pub struct Sharing<'a> {
    state: &'a GeometryState,
    items: Items,
    /// The vertices that will still be on chip when the next primitive comes, the latest first.
    held: VecDeque<Projected>,
    vertices: usize,
    /// The stipple's phase at the start, and as the device has it now.
    phases: [u32; 2],
}

impl<'a> Sharing<'a> {
    pub fn new(state: &'a GeometryState) -> Self {
        Self { state, items: Items::default(), held: VecDeque::new(), vertices: 0, phases: [0; 2] }
    }

    /// The most bytes that its items can take after one more survivor.
    pub fn bytes_after_next(&self) -> usize {
        self.items.bytes.len() + (NEW_VERTICES + 1) * MAX_ITEM_BYTES
    }

    /// Its items, and the phase at which its stipple starts. Another draw then begins.
    pub fn finish(&mut self) -> (Items, u32) {
        let Self { items, phases: [first, _], .. } = replace(self, Self::new(self.state));
        (items, first)
    }

    pub fn push(&mut self, survivor: &Survivor) {
        let Survivor { tag, corners, boundaries, provoking: colours, phases } = *survivor;
        if self.items.count == 0 {
            self.phases = [phases[0]; 2];
        }
        // What was left out did not move the phase, so only a restart can have changed it.
        let restart = replace(&mut self.phases[1], phases[1]) != phases[0];
        self.held.truncate(SLOTS - NEW_VERTICES);

        // A flat primitive's corners may have any colours, so those that are new bring its own.
        let (corners, provoking) = if self.state.flat {
            let corners = corners.map(|corner| painted(corner, colours));
            let slots = corners.map(|new| self.slot(new, |old| painted(*old, colours) == new));
            (slots, self.slot(corners[0], |old| cull::faces(old) == colours))
        } else {
            let slots = corners.map(|new| self.slot(new, |old| *old == new));
            (slots, slots[0])
        };
        self.items.push_primitive(tag, &Join { corners, provoking, boundaries, restart });
    }

    /// The slot of a vertex that `serves`. If there is none, `vertex` is sent.
    fn slot(&mut self, vertex: Projected, serves: impl Fn(&Projected) -> bool) -> u32 {
        let age = self.held.iter().position(serves).unwrap_or_else(|| {
            self.items.push_vertex(self.state, vertex);
            self.held.push_front(vertex);
            self.vertices += 1;
            0
        });
        ((self.vertices - 1 - age) % SLOTS) as u32
    }
}

fn painted(mut vertex: Projected, [front, back]: Provoking) -> Projected {
    (vertex.attributes.colours, vertex.back) = (front, back);
    vertex
}
