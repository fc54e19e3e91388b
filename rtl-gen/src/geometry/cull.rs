//! Keeps the vertices' places, and decides what is drawn of a triangle: nothing, its inside, its
//! edges or its vertices (GL 1.2.1, 2.13.1, 3.5.1 and 3.5.4).
//!
//! Facing needs the area, which setup finds anyway. So every triangle goes to setup, which drops
//! it unless its face is filled. Only if a face is outlined does this unit wait to hear which it
//! was, and then sends the edges or vertices. A lane takes a clock, and a primitive three.

use isa::Config;
use isa::format::{Depth, Width, Window};
use isa::state::{GeometryState, PolygonMode};
use isa::vertex::Output;

use super::records::{
    Joined, Parcel, Place, Placed, SLOTS, Verdict, W, is_position, is_size, padded,
};
use super::sequence::{Pace, gather};
use super::state::{mode_of, outlines, outlines_either, point_sizes};
use crate::builder::*;
use crate::vertex::token::Figure;

/// Takes `projected` parcels. Each primitive goes out `placed` and comes back among the
/// `verdicts`; it is also `carried` on, with every lane but x, y and z. While points have `sizes` of
/// their own, one of those goes out with each.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("cull", || {
        let state = input::<GeometryState>("state");
        let projected = stream_in::<Parcel>("projected");
        let verdicts = stream_in::<Verdict>("verdicts");
        let parts = Pace::of(config).buffer(apply_polygon_modes(&state, projected, verdicts));
        let holding = parts.valid;

        let [to_place, to_carry] = parts.fork();
        let carried = to_carry.map(|(parcel, _)| parcel).filter(|parcel| !is_place(parcel));
        let (placed, placing) = place(to_place, point_sizes(config));
        stream_out::<Parcel>("carried", carried);
        stream_out::<Placed>("placed", placed);
        output::<bool>("idle", !(holding | placing));
    })
}

/// Whether a triangle is a back face. One without area is.
pub(super) fn is_back(state: &Wires<GeometryState>, is_clockwise: Value, is_flat: Value) -> Value {
    is_flat | is_clockwise.ne(state.front_is_clockwise)
}

fn is_place(parcel: Wires<Parcel>) -> Value {
    let name = parcel.lane.name;
    !parcel.is_primitive & name.output.is(Output::Position) & name.index.ne(W)
}

/// Follows each outlined triangle with its edges or its vertices, which are flagged.
#[named]
fn apply_polygon_modes(
    state: &Wires<GeometryState>,
    parcels: Stream<Wires<Parcel>>,
    verdicts: Stream<Wires<Verdict>>,
) -> Stream<(Wires<Parcel>, Value)> {
    let (parcel, triangle) = (parcels.payload, parcels.payload.primitive);
    let may_outline = outlines_either(state);
    let (sender, parts) = channel((parcel, lit(false)));
    let figure = reg(triangle.figure);
    let starts = reg(triangle.boundaries);

    let [passing, facing, outlining] = states();
    when(passing.active() & parcels.valid, || {
        let waits = may_outline & parcel.is_primitive & triangle.figure.is(Figure::Triangle);
        sender.send((parcel, lit(false)), || {
            when(waits, || facing.enter()).otherwise(|| parcels.accept());
        });
    });
    verdicts.receive(|verdict| {
        when(facing.active() & verdict.is_triangle, || {
            let mode = mode_of(state, verdict.back);
            let [line, point] = [Figure::Line, Figure::Point].map(Value::choice);
            figure.set(mode.is(PolygonMode::Line).select(line, point));
            starts.set(triangle.boundaries.map(|boundary| boundary & outlines(mode)));
            outlining.enter();
        });
    });
    let corner = first_set(&starts);
    let [a, b, c] = triangle.corners;
    let [start, end] = corner.pick(&[[a, b], [b, c], [c, a]]);
    let corners = padded(figure, [start, end, start]);
    let primitive = Wires::<Joined> { figure, corners, restart: lit(false), ..triangle };
    let part = Wires::<Parcel> { primitive, ..parcel };
    outlining.during(|| {
        when(any(starts), || {
            sender.send((part, lit(true)), || {
                starts.set(std::array::from_fn(|at| starts[at] & corner.ne(at)));
            });
        })
        .otherwise(|| {
            parcels.accept();
            passing.enter();
        });
    });
    parts
}

/// Stores places and sizes, and looks up those of each primitive. The flag says whether it is at work.
#[named]
fn place(
    parts: Stream<(Wires<Parcel>, Value)>,
    point_sizes: Option<Value>,
) -> (Stream<Wires<Placed>>, Value) {
    let places = block_ram(SLOTS, zero::<Place>(), Collision::Garbage);
    let turns = parts.repeat(|(parcel, _)| parcel.is_primitive.select(3, 1));
    let (((parcel, outlines), turn), pipe) = Pipeline::start(turns);

    let (y, depth) = (reg(Window::FORMAT).no_reset(), reg(Depth::FORMAT).no_reset());
    let lane = parcel.lane;
    let coordinate = lane.value.low(Window::BITS).reinterpret(Window::FORMAT);
    when(!parcel.is_primitive, || {
        when(is_position(lane.name, 2), || depth.set(lane.value.low(Depth::BITS)));
        when(is_position(lane.name, 1), || y.set(coordinate));
        when(is_position(lane.name, 0), || {
            places.write(lane.slot, Wires::<Place> { position: [coordinate, y], depth });
        });
    });
    pipe.keep(pipe.at(1, parcel.is_primitive));

    let primitive = parcel.primitive;
    let corner = places.read(turn.index.pick(&primitive.corners)).register();
    let is_first = turn.index.eq(0);
    let extreme = |beats: fn(Value, Value) -> Value| {
        corner.map_values(|coordinate| {
            let best = reg(coordinate).no_reset();
            when(is_first | beats(coordinate, best), || best.set(coordinate));
            best
        })
    };
    let (least, greatest) = (extreme(Value::lt), extreme(Value::gt));
    let corners = gather(pipe, corner, turn.last);
    let (figure, restart) = (primitive.figure, primitive.restart);
    let placed = Wires::<Placed> { figure, corners, least, greatest, outlines, restart };
    let Some(is_sized) = point_sizes else { return (pipe.finish(placed), pipe.busy()) };

    let sizes = lut_ram(SLOTS, Width::FORMAT);
    when(!parcel.is_primitive & is_size(lane.name), || {
        sizes.write(lane.slot, coordinate.saturate(Width::FORMAT));
    });
    let [figures, points] = pipe.finish((placed, sizes.read(primitive.corners[0]))).fork();
    let points = points.filter(|(it, _)| is_sized & it.figure.is(Figure::Point));
    stream_out::<Width>("sizes", points.map(|(_, size)| size));
    (figures.map(|(placed, _)| placed), pipe.busy())
}
