//! The per-fragment operations (GL 1.2.1, 4.1), on both sides of shading. One fragment a clock.
//!
//! A primitive whose treatment says `tests_early` has its stencil and depth tests before shading,
//! and only what passes is shaded. The others are tested afterwards. Early tests wait until no
//! late ones are under way, so the two are in order and never need the depths at once.

mod blend;
mod test;

use isa::Config;
use isa::format::Rgba;
use isa::stream::Shaded;

use super::flow::{PRIMITIVES_QUEUED, within};
use super::record::{Access, Fragment, Handling, Spot, Survivors};
use crate::builder::*;
use test::{passes, test};

/// How many fragments may be in shading.
const FRAGMENTS_QUEUED: usize = 512;
/// The index of alpha in a colour.
const ALPHA: usize = 3;

/// A primitive's handling, and the bank that holds its tile.
type Placed = (Wires<Handling>, Value);

/// A fragment, and that of its primitive.
type Handled = (Wires<Fragment>, Placed);

/// What a pipeline does to one layer. Values in different stages belong to different fragments.
#[derive(Clone, Copy)]
struct Update {
    reads: Value,
    source: Wires<Spot>,
    writes: Value,
    pixel: Value,
}

impl Update {
    /// The access as it is in this clock.
    fn access(self, pipe: Pipeline) -> Wires<Access> {
        let (writes, pixel) = (self.writes, self.pixel).aligned();
        Wires::<Access> {
            reads: self.reads.now() & pipe.fires(self.source.age()),
            source: self.source.now(),
            writes: writes.now() & pipe.valid(pixel.age()),
            destination: pipe.at(pixel.age(), self.source).now(),
            pixel: pixel.now(),
        }
    }
}

/// The fragment unit.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("fragment", || {
        let [stored_colour, stored_depth] = input::<[u32; 2]>("stored");
        let handlings = stream_in::<Handling>("handlings").fifo(PRIMITIVES_QUEUED).register();
        let placed = within(handlings, stream_in::<bool>("banks"), |it| it.closes_tile);
        let [for_early, for_late] = placed.fork();
        let tested_late = pulse();

        let fragments = stream_in::<Fragment>("fragments").skid();
        let fragments = within(fragments, for_early, |it| it.last);
        let (tested, early) = before_shading(fragments, stored_depth, tested_late);
        let [quads, queued] = tested.skid().fork();
        stream_out::<Survivors>("survivors", survivors(quads));

        let queued = queued.map(|(fragment, _)| fragment).filter(|it| it.live | it.last);
        let queued = queued.block_fifo(FRAGMENTS_QUEUED);
        let shaded = within(queued, for_late.fifo(PRIMITIVES_QUEUED).register(), |it| it.last)
            .join_if(stream_in::<Shaded>("shaded").skid(), |(fragment, (handling, _))| {
                fragment.live & !handling.treatment.clears
            });
        let [colour, late] = after_shading(shaded, [stored_colour, stored_depth], tested_late);

        let depth = Wires::<Access> {
            reads: early.reads | late.reads,
            source: late.reads.select(late.source, early.source),
            writes: early.writes | late.writes,
            ..late.writes.select(late, early)
        };
        check(!(early.reads & late.reads | early.writes & late.writes), "early and late tests met");
        output::<[Access; 2]>("access", [colour, depth]);
    })
}

/// If a fragment enters while one ahead of it has yet to write the same pixel, in stage `written`,
/// keeps it in stage 1 until all have written. That is rare: a primitive covers no pixel twice.
#[named]
fn await_pixel(pipe: Pipeline, spot: Wires<Spot>, written: usize) {
    let ahead =
        (1..=written).map(|age| pipe.valid(age) & pipe.at(age, spot).now().equals(spot.now()));
    let collides = pipe.at(0, any(ahead)).register();
    pipe.hold(collides & any((2..=written).map(|age| pipe.valid(age))));
}

/// The pixel of a fragment.
fn spot((fragment, (_, bank)): Handled) -> Wires<Spot> {
    Wires::<Spot> { position: fragment.position, bank }
}

/// The early tests. A fragment that fails them leaves as no longer live, and each comes with
/// whether it is to be shaded. `tested_late` says when a primitive's late tests have ended.
#[named]
fn before_shading(
    fragments: Stream<Handled>,
    stored: Value,
    tested_late: Value,
) -> (Stream<(Wires<Fragment>, Value)>, Wires<Access>) {
    let (item, pipe) = Pipeline::start(fragments);
    let (fragment, (Wires::<Handling> { treatment, .. }, _)) = item.register();
    let (age, operations) = (fragment.age(), treatment.operations);
    let counted = pipe.fires(age) & (fragment.live & !treatment.clears).now();
    output::<bool>("counted", counted.register());

    let late_primitives = reg(up_to(2 * PRIMITIVES_QUEUED));
    let is_late = pipe.fires(age) & (fragment.last & !treatment.tests_early).now();
    late_primitives.count(is_late, tested_late);
    pipe.hold(treatment.tests_early & late_primitives.ne(0));

    let source = spot(item).register();
    let reads = fragment.live & treatment.tests_early;
    let stored = pipe.at(age + 1, stored).register();
    let outcome = test(operations, fragment.depth, operations.stencil.reference, stored);
    let update = Update { reads, source, writes: reads & outcome.writes, pixel: outcome.pixel };
    await_pixel(pipe, spot(item), outcome.pixel.age());
    let access = update.access(pipe);

    let live = fragment.live & (outcome.passed | !treatment.tests_early);
    let tested = (Wires::<Fragment> { live, ..fragment }, live & !treatment.clears);
    (pipe.finish(pipe.at(outcome.pixel.age() + 1, tested)), access)
}

/// Gathers the fragments to shade into their quads again.
#[named]
fn survivors(fragments: Stream<(Wires<Fragment>, Value)>) -> Stream<Wires<Survivors>> {
    let (fragment, is_shaded) = fragments.payload;
    let earlier = reg(zero::<[bool; 4]>());
    let place = concat(fragment.position.map(|at| at.bit(0)));
    let pixels: [Value; 4] = std::array::from_fn(|at| earlier[at] | is_shaded & place.eq(at));
    when(fragments.fires(), || earlier.set(pixels.map(|it| it & !fragment.ends_quad)));
    let ends = fragments.filter(|(fragment, _)| fragment.ends_quad);
    ends.map(|_| Wires::<Survivors> { pixels, last: fragment.last })
}

/// The alpha test, the late tests, blending and the colour's write.
#[named]
fn after_shading(
    fragments: Stream<(Handled, Wires<Shaded>)>,
    stored: [Value; 2],
    tested_late: Value,
) -> [Wires<Access>; 2] {
    let (item, pipe) = Pipeline::start(fragments);
    let ((fragment, (handling, bank)), shaded) = item.register();
    let (treatment, operations) = (handling.treatment, handling.treatment.operations);
    let source = spot(item.0).register();
    let [stored_colour, stored_depth] = pipe.at(source.age() + 1, stored).register();

    let alpha_passes =
        passes(operations.alpha_test, shaded.colour[ALPHA], operations.alpha_reference);
    let is_kept = (fragment.live & !shaded.discarded & alpha_passes).register();
    let depth = shaded.has_depth.select(shaded.depth, fragment.depth);
    let reference = shaded.has_stencil.select(shaded.stencil, operations.stencil.reference);
    let outcome = test(operations, depth, reference, stored_depth);
    let is_late = !treatment.tests_early;
    let writes = is_kept & is_late & outcome.writes;
    let tests = Update { reads: fragment.live & is_late, source, writes, pixel: outcome.pixel };

    let colour = treatment.clears.select(operations.blend.constant, shaded.colour);
    let pixel = blend::paint(operations, colour, unpack::<Rgba>(stored_colour)).pack();
    let writes = is_kept & (outcome.passed | !is_late) & any(operations.mask.colour);
    let paints = Update { reads: fragment.live, source, writes, pixel };
    await_pixel(pipe, spot(item.0), pixel.age());
    let access = [paints, tests].map(|update| update.access(pipe));

    let ends = (fragment.last & is_late, fragment.last & handling.closes_tile, bank);
    let ends = pipe.finish(pipe.at(pixel.age() + 1, ends));
    let (ends_late, closes_tile, bank) = ends.payload;
    tested_late.set(ends.valid & ends_late);
    output::<[bool; 2]>("finished", [!bank, bank].map(|it| it & ends.valid & closes_tile));
    ends.discard();
    access
}
