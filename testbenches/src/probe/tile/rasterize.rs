//! Checks the rasterizer. The order of a primitive's quads is its own choice.

use std::collections::{BTreeMap, VecDeque};

use isa::config::Feature;
use isa::field::Field;
use isa::multisample::{Multisampling, SampleCount};
use isa::stream::{Primitive, Quad, Shaded};
use refmodel::multisample::SampleRasterizer;
use refmodel::rasterize::{QUAD_PIXELS, Rasterizer};
use rtl_gen::tile::record::{Fragment, ListedQuad};
use rtl_gen::tile::samples::MULTISAMPLING;

use super::samples;
use crate::probe::{Checker, Origin, Site};

/// Each quad by its position, with the place and the depth of each of its samples.
type Quads = BTreeMap<[u32; 2], (Quad, Vec<([u32; 2], u32)>)>;

fn quads_of(primitive: &Primitive, count: Option<SampleCount>, state: Multisampling) -> Quads {
    let Some(count) = count else {
        let rasterizer = Rasterizer::new(primitive);
        let with_fragments = |quad: Quad| {
            let covered = QUAD_PIXELS.iter().zip(quad.coverage).filter(|it| it.1 != 0);
            let pixels =
                covered.map(|(step, _)| [0, 1].map(|axis| quad.position[axis] + step[axis]));
            (quad.position, (quad, pixels.map(|at| (at, rasterizer.depth(at))).collect()))
        };
        return rasterizer.quads(&primitive.bounds).map(with_fragments).collect();
    };
    let rasterizer = SampleRasterizer::new(primitive, count, state);
    let with_samples = |it| {
        let samples =
            rasterizer.samples(&it, [Shaded::ZERO; 4]).map(|it| (it.place, it.depth)).collect();
        (it.quad.position, (it.quad, samples))
    };
    rasterizer.quads(&primitive.bounds).map(with_samples).collect()
}

/// A placeholder has no place and no depth.
fn meaning(fragment: Fragment) -> Fragment {
    if fragment.live { fragment } else { Fragment { position: [0; 2], depth: 0, ..fragment } }
}

pub fn check(site: &mut Site) -> Checker {
    let (target, has_samples) = (samples(site), site.config.has(Feature::Multisampling));
    let primitives = site.input_from::<Primitive>("primitives", "list.listed");
    let states = site.beside::<Multisampling>("primitives", has_samples, MULTISAMPLING);
    let (quads, fragments) =
        (site.watched::<ListedQuad>("quads"), site.output_as::<Fragment>("fragments", meaning));
    site.may_lead(fragments);
    let mut due = VecDeque::<(Quads, Origin)>::new();
    Box::new(move |now| {
        if let Some(((primitive, origin), state)) = now.take(primitives).zip(now.pop(states)) {
            let count = SampleCount::of(1 << now.get(&target).count_log2);
            due.push_back((quads_of(&primitive, count, state), origin));
        }
        if let Some(found) = now.pop(quads) {
            let Some((left, origin)) = due.front_mut() else { return now.surplus(quads) };
            let (position, origin) = (found.quad.position, *origin);
            let (quad, samples) = left
                .remove(&position)
                .unwrap_or((Quad { coverage: [0; 4], ..found.quad }, Vec::new()));
            let (here, last) = (now.at_pixel(origin, position), found.last || samples.is_empty());
            now.compare::<ListedQuad>("quads", here, ListedQuad { quad, last }, found)?;
            now.note(quads, origin);
            if let Some(position) = left.keys().next().filter(|_| last) {
                return now.missing(now.at_pixel(origin, *position), "the quad of that pixel");
            }
            due.drain(..usize::from(last));
            if samples.is_empty() {
                now.expect(fragments, origin, Fragment { ends_quad: true, last, ..Fragment::ZERO });
            }
            let count_log2 = now.get(&target).count_log2;
            for (at, &(place, depth)) in samples.iter().enumerate() {
                let (position, ends_quad) =
                    (place.map(|it| it % now.config.tile_side), at + 1 == samples.len());
                let fragment =
                    Fragment { position, depth, live: true, ends_quad, last: last && ends_quad };
                now.expect(
                    fragments,
                    now.at_pixel(origin, [place[0], place[1] >> count_log2]),
                    fragment,
                );
            }
        }
        now.owes(quads, due.front().map(|it| it.1));
        Ok(())
    })
}
