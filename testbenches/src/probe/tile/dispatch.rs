//! Checks that what survives the early tests reaches shading.

use std::array::from_fn;

use isa::field::Field;
use isa::stream::{Primitive, Quad};
use rtl_gen::shading::{ShadingPrimitive, ShadingQuad};
use rtl_gen::tile::record::{Listed, ListedQuad, Pass, Survivors};

use super::scratch::Scratch;
use crate::probe::{Checker, Site};

pub fn check(site: &mut Site) -> Checker {
    site.has_idle();
    let (pass, rendering) = (site.level::<Pass>("pass"), site.pin("rendering"));
    let listed = site.input_from::<Listed>("listed", "list.listed");
    let (quads, survivors) =
        (site.input::<ListedQuad>("quads"), site.input::<Survivors>("survivors"));
    let primitives = site.output::<ShadingPrimitive>("shading_primitives");
    let (varyings, shaded) =
        (site.output::<u64>("shading_varyings"), site.output::<ShadingQuad>("shading_quads"));
    // A primitive may go on before the rasterizer's quad has left its queue.
    site.may_lead(primitives);
    site.may_lead(varyings);
    let (mut fresh, mut is_open) = (true, false);
    Box::new(move |now| {
        fresh |= !now.is_high(rendering);
        while [now.queued(listed), now.queued(quads), now.queued(survivors)]
            .iter()
            .all(|&it| it > 0)
            && let Some((ListedQuad { quad, .. }, Survivors { pixels, last })) =
                now.pop(quads).zip(now.pop(survivors))
        {
            let origin = now.next_origin(listed);
            if pixels.contains(&true) {
                if let Some(it) = now.peek(listed).filter(|_| !is_open) {
                    let Primitive { state, varyings: used, shape, corners, area, .. } =
                        it.primitive;
                    let primitive = Primitive {
                        state,
                        varyings: used,
                        shape,
                        corners,
                        area,
                        ..Primitive::ZERO
                    };
                    now.expect(
                        primitives,
                        origin,
                        ShadingPrimitive { primitive, fresh: std::mem::take(&mut fresh) },
                    );
                    let scratch = Scratch { memory: now.memory, block: now.get(&pass).scratch };
                    for word in scratch.words(it.varyings_start, it.varying_words) {
                        now.expect(varyings, origin, word);
                    }
                }
                let coverage = from_fn(|at| if pixels[at] { quad.coverage[at] } else { 0 });
                now.expect(
                    shaded,
                    origin,
                    ShadingQuad { quad: Quad { coverage, ..quad }, first: !is_open },
                );
                is_open = true;
            }
            if last {
                now.pop(listed);
                is_open = false;
            }
        }
        Ok(())
    })
}
