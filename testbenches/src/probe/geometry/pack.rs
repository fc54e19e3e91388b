//! Checks the varying words.

use isa::field::Number;
use isa::format::{Scaled, VertexChannel};
use isa::state::GeometryState;
use isa::stream::Primitive;
use isa::vertex::Output;
use refmodel::cull::attributes;
use refmodel::project::Projected;
use refmodel::setup::Ready;
use rtl_gen::geometry::records::{Lane, Parcel, SLOTS, Verdict};

use crate::probe::{Checker, Site};
use crate::stages::geometry::words;

fn store(Projected { attributes, back, .. }: &mut Projected, Lane { name, value, .. }: Lane) {
    let (index, channel) = (name.index as usize, VertexChannel::FORMAT.wrap(value.into()) as u16);
    match name.output {
        Output::Position => attributes.inverse_w = Scaled(value),
        Output::Primary => attributes.colours.primary[index] = channel,
        Output::Secondary => attributes.colours.secondary[index] = channel,
        Output::BackPrimary => back.primary[index] = channel,
        Output::BackSecondary => back.secondary[index] = channel,
        Output::Fog if index == 0 => attributes.fog = Scaled(value),
        Output::Fog => {}
        output => {
            attributes.coordinates[output as usize - Output::Coordinates0 as usize][index] =
                Scaled(value)
        }
    }
}

pub fn check(site: &mut Site) -> Checker {
    site.has_idle();
    let (state, verdicts) =
        (site.level::<GeometryState>("state"), site.input::<Verdict>("verdicts"));
    let (carried, varyings) =
        (site.input_from::<Parcel>("carried", "cull.carried"), site.output::<u64>("varyings"));
    site.may_wait(verdicts);
    let mut vertices = vec![Projected::default(); SLOTS];
    Box::new(move |now| {
        while now.peek(carried).is_some_and(|it| !it.is_primitive || now.queued(verdicts) > 0)
            && let Some((Parcel { is_primitive, lane, primitive: joined }, origin)) =
                now.take(carried)
        {
            if !is_primitive {
                store(&mut vertices[lane.slot as usize], lane);
            } else if let Some(verdict) = now.pop(verdicts).filter(|it| it.drawn) {
                let (state, provoking) = (now.get(&state), &vertices[joined.provoking as usize]);
                let ([a, b, c], faces) =
                    (joined.corners, [provoking.attributes.colours, provoking.back]);
                let attributes = if verdict.turned { [a, c, b] } else { [a, b, c] }
                    .map(|slot| attributes(&state, &vertices[slot as usize], &faces, verdict.back));
                let primitive = Primitive { varyings: state.varyings, ..Primitive::default() };
                for word in words(&Ready { primitive, attributes }) {
                    now.expect(varyings, origin, word);
                }
            }
        }
        Ok(())
    })
}
