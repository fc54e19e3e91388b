//! Checks the store of places, and the polygon modes.

use isa::config::Feature;
use isa::field::Number;
use isa::format::{Depth, Width, Window};
use isa::state::GeometryState;
use isa::vertex::Output;
use refmodel::project::Place;
use rtl_gen::geometry::records::{Joined, Parcel, Placed, SLOTS, W};
use rtl_gen::vertex::token::Figure;

use super::{meaning, point_sizes};
use crate::probe::{Checker, Site};
use crate::stages::geometry::{outline_parts, placed};

/// Its parcels come from the output `source`.
pub fn check(site: &mut Site, source: &str) -> Checker {
    site.has_idle();
    let (state, is_sized) = (site.level::<GeometryState>("state"), point_sizes(site));
    let projected = site.input_from::<Parcel>("projected", source);
    let (figures, carried) =
        (site.output::<Placed>("placed"), site.output_as::<Parcel>("carried", meaning));
    let sizes = site.config.has(Feature::PointSizes).then(|| site.output::<Width>("sizes"));
    let mut stored = [(Place::default(), 0); SLOTS];
    Box::new(move |now| {
        let Some((parcel, origin)) = now.take(projected) else { return Ok(()) };
        if !parcel.is_primitive {
            let ((place, size), name) = (&mut stored[parcel.lane.slot as usize], parcel.lane.name);
            let value = i64::from(parcel.lane.value);
            match (name.output, name.index as usize) {
                (Output::Position, axis @ (0 | 1)) => {
                    place.position[axis] = Window::FORMAT.wrap(value) as i32
                }
                (Output::Position, ..W) => place.depth = Depth::FORMAT.wrap(value) as u32,
                lane => {
                    if lane == Output::POINT_SIZE {
                        *size = Window::FORMAT.wrap(value).clamp(0, Width::FORMAT.max()) as u32;
                    }
                    now.expect(carried, origin, parcel);
                }
            }
            return Ok(());
        }
        let whole = parcel.primitive;
        let mut parts = vec![whole];
        if whole.figure == Figure::Triangle {
            let places = whole.corners.map(|slot| stored[slot as usize].0);
            for (figure, part) in outline_parts(&now.get(&state), &places, whole.boundaries) {
                parts.push(Joined {
                    figure,
                    corners: part.map(|at| whole.corners[at]),
                    restart: false,
                    ..whole
                });
            }
        }
        for (at, primitive) in parts.into_iter().enumerate() {
            let corners = primitive.corners.map(|slot| stored[slot as usize]);
            let figure =
                placed(primitive.figure, corners.map(|it| it.0), at > 0, primitive.restart);
            now.expect(figures, origin, figure);
            now.expect(carried, origin, Parcel { primitive, ..parcel });
            if let Some(sizes) =
                sizes.filter(|_| primitive.figure == Figure::Point && now.get(&is_sized))
            {
                now.expect(sizes, origin, corners[0].1);
            }
        }
        Ok(())
    })
}
