//! Gathers what each clock found into lookups and fragments.

use super::attributes::Found;
use super::steps::{Purpose, Task};
use crate::builder::*;
use crate::shading::stream::{Fragment, Interpolated, Lookup};
use isa::format::{Channel, Coordinate};
use isa::shading::STIPPLE_LOG2;
use isa::state::Coordinates;

/// A lookup and, for the texture shader, its q and whether it ends its quad.
pub type Gathered = (Wires<Lookup>, Option<(Value, Value)>);

/// The lookups of each pixel, and the fragments, both from registers.
#[named]
pub fn gather(
    results: Stream<(Purpose, Found)>,
) -> (Stream<Gathered>, Stream<Wires<Interpolated>>) {
    let [has_lookup, has_fragment] = [reg(BIT), reg(BIT)];
    let extension = results.payload.0.ends_quad.map(|flag| (zero::<Coordinate>(), flag));
    let lookups = Stream::new(has_lookup, reg((zero::<Lookup>(), extension)).no_reset());
    let fragments = Stream::new(has_fragment, reg(zero::<Interpolated>()).no_reset());
    when(lookups.ready, || has_lookup.set(false));
    when(fragments.ready, || has_fragment.set(false));
    when((!has_lookup | lookups.ready) & (!has_fragment | fragments.ready), || {
        results.receive(|(purpose, found)| {
            has_lookup.set(purpose.task.is(Task::Rest) & purpose.demand.present);
            has_fragment.set(purpose.ends);
            add_to_lookup(lookups.payload, &purpose, &found.coordinates);
            add_to_fragment(fragments.payload, &purpose, &found);
        });
    });
    (lookups, fragments)
}

#[named]
fn add_to_lookup((lookup, extension): Gathered, purpose: &Purpose, coordinates: &[Value]) {
    let &Purpose { task, slot, sampler, used, demand, half, position, covered, leads, .. } =
        purpose;
    let (first, last) = (coordinates[0], coordinates[coordinates.len() - 1]);
    let [stipple_s, stipple_t] = stipple_coordinates(position);
    let is_unused = used.is(Coordinates::Unused) & !demand.stipple;
    let lacks_r = used.is_any([Coordinates::Unused, Coordinates::Planar]) | demand.stipple;
    let at = [
        is_unused.select(0, demand.stipple.select(stipple_s, first)),
        is_unused.select(0, demand.stipple.select(stipple_t, half.select(first, last))),
        lacks_r.select(0, first),
    ];
    let at = fit::<[Coordinate; 3]>(at);
    // Whatever comes before s is overwritten, and t comes last.
    when(!half, || lookup.at[0].set(at[0]));
    when(task.is(Task::Third) | lacks_r, || lookup.at[2].set(at[2]));
    lookup.at[1].set(at[1]);

    let pixel = concat(position.map(|it| it.bit(0)));
    let told = [lookup.slot, lookup.sampler, lookup.pixel, lookup.covered, lookup.leads];
    told.set([slot, sampler, pixel, covered, leads]);
    lookup.detailed.set(demand.detailed);
    if let Some(((q, ends_quad), is_last)) = extension.zip(purpose.ends_quad) {
        let has_q = used.is(Coordinates::Volume) & !demand.stipple;
        when(task.is(Task::Third) | !has_q, || q.set(has_q.select(last, 0)));
        ends_quad.set(is_last);
    }
}

#[named]
fn add_to_fragment(interpolated: Wires<Interpolated>, purpose: &Purpose, found: &Found) {
    let Wires::<Fragment> { slot, filled, coverage, primary, secondary } = interpolated.fragment;
    [slot, filled, coverage].set([purpose.slot, purpose.filled, purpose.coverage]);
    let lanes = found.channels.len();
    let add_colour = |channels: &[Value]| {
        for (index, channel) in channels.iter().enumerate() {
            let is_found = purpose.turn.eq(index / lanes);
            when(is_found, || channel.set(found.channels[index % lanes]));
        }
    };
    when(purpose.task.is(Task::Fog), || {
        add_colour(&secondary);
        interpolated.fog.set(found.coordinates[0]);
    })
    .otherwise(|| add_colour(&primary));
    when(!purpose.has_fog, || {
        (secondary, interpolated.fog).set((zero::<[Channel; 3]>(), zero::<Coordinate>()));
    });
}

/// A pixel's centre, in sides of the polygon stipple.
fn stipple_coordinates(position: [Value; 2]) -> [Value; 2] {
    position.map(|pixel| concat([lit(true), pixel]).with_fraction(STIPPLE_LOG2 + 1))
}
