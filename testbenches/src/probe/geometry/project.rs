//! Checks projection, and the reader of projected draws that stands in its place.

use isa::format::{Scaled, Window};
use isa::state::GeometryState;
use isa::stream::{Primitive, ProjectedJob};
use isa::vertex::Output;
use refmodel::project::project;
use refmodel::projected::Drawing;
use refmodel::scaled::nearest;
use refmodel::vertex_engine::Vertex;
use rtl_gen::geometry::records::{Lane, Parcel, W};

use super::meaning;
use crate::probe::{Checker, Origin, Place, Site};
use crate::stages::geometry::{projected_lane, words};

/// What a lane of a vertex with this w becomes. One behind the eye has no place in the window.
fn value_of(state: &GeometryState, Lane { name, value, .. }: Lane, w: Scaled) -> Option<u32> {
    if (name.output, name.index as usize) == Output::POINT_SIZE {
        return Some(nearest::<Window>(Scaled(value)) as u32);
    }
    let mut vertex = Vertex::default();
    if name.output == Output::Position {
        vertex[Output::Position][W] = w;
    }
    vertex[name.output][name.index as usize] = Scaled(value);
    Some(projected_lane(&project(&state.viewport, &vertex)?, name))
}

pub fn check(site: &mut Site) -> Checker {
    site.has_idle();
    let state = site.level::<GeometryState>("state");
    let clipped = site.input_from::<Parcel>("clipped", "clip.clipped");
    let (projected, mut w) = (site.watched::<Parcel>("projected"), Scaled::ONE);
    Box::new(move |now| {
        if let Some(found) = now.pop(projected) {
            let Some((mut wanted, origin)) = now.take(clipped) else {
                return now.surplus(projected);
            };
            let lane = wanted.lane;
            if !wanted.is_primitive {
                if (lane.name.output, lane.name.index as usize) == (Output::Position, W) {
                    w = Scaled(lane.value);
                }
                wanted.lane.value = value_of(&now.get(&state), lane, w).unwrap_or(found.lane.value);
            }
            now.compare::<Parcel>("projected", origin, meaning(wanted), meaning(found))?;
            now.note(projected, origin);
        }
        now.owes(projected, (now.queued(clipped) > 0).then(|| now.next_origin(clipped)));
        Ok(())
    })
}

/// Gives the parcels of projected draws their origins. A job is taken only when all is done for it.
pub fn number_projected(site: &mut Site) -> Checker {
    let jobs = site.input_from::<ProjectedJob>("jobs", "command.jobs");
    let (projected, mut origin) = (site.watched::<Parcel>("projected"), Origin::default());
    Box::new(move |now| {
        origin = now.take(jobs).map_or(origin, |(_, it)| Origin { primitive: Some(0), ..it });
        if let Some(parcel) = now.pop(projected) {
            now.note(projected, origin);
            origin.primitive = origin.primitive.map(|it| it + u32::from(parcel.is_primitive));
        }
        Ok(())
    })
}

/// The model has no stage that ends in parcels. But the units after the reader have been checked, so
/// the reader answers for what comes out of them.
pub fn check_projected(site: &mut Site, setup: &Place, pack: &Place) -> Checker {
    site.waits_for_others();
    let jobs = site.input_from::<ProjectedJob>("jobs", "command.jobs");
    let primitives = site.at(setup, |it| it.output::<Primitive>("primitives"));
    let varyings = site.at(pack, |it| it.output::<u64>("varyings"));
    Box::new(move |now| {
        let Some((job, origin)) = now.take(jobs) else { return Ok(()) };
        let Ok(state) = now.memory.load::<GeometryState>(job.geometry) else { return Ok(()) };
        let (mut drawing, mut all) = (Drawing::new(&job, &state), Vec::new());
        while drawing.advance(now.memory, &mut |ready| all.push(ready)) == Ok(true) {}
        for ready in all {
            now.expect(primitives, origin, ready.primitive);
            words(&ready).into_iter().for_each(|word| now.expect(varyings, origin, word));
        }
        Ok(())
    })
}
