//! The per-fragment operations (GL 1.2.1, 4.1), on both sides of shading. A fragment takes
//! `fragment_clocks`, in each of which the blender does its share of the channels.
//!
//! A primitive whose treatment says `tests_early` has its stencil and depth tests before shading,
//! and only what passes is shaded. The others are tested afterwards. Early tests wait until no
//! late ones are under way, so the two are in order, and one tester serves both.
//!
//! On either side a fragment may wait in stage 1, where it reads its pixel, and never after that.

mod blend;
mod ground;
mod samples;
mod settings;
mod test;

use isa::Config;
use isa::config::Feature;
use isa::format::{CHANNEL_ONE, Channel, Rgba};
use isa::multisample::Multisampling;
use isa::occlusion::Counting;
use isa::stream::Shaded;

use super::flow::{catch, cut, is_full_rate, span, turns, unstalled, within};
use super::occlusion::{self, COUNTING};
use super::record::{Access, Fragment, Handling, Lease, Spot, Survivors};
use super::samples::{MULTISAMPLING, Samples, pixel_at};
use crate::builder::*;
use settings::{Settings, Ticket};
use test::{Request, TEST_CLOCKS, passes, test_each};

/// How many fragments may be in shading.
const FRAGMENTS_QUEUED: usize = 512;
/// How many tested quads may wait for the dispatcher.
const SURVIVORS_QUEUED: usize = 16;
/// The index of alpha in a colour.
const ALPHA: usize = 3;
/// The stage in which a fragment waits, and from which it reads its pixel.
const READING: usize = 1;
/// The stage in which it has the outcome of its tests.
const TESTED: usize = READING + TEST_CLOCKS;

/// A fragment, and its primitive's ticket.
type Handled = (Wires<Fragment>, Ticket);

/// What the two sides of shading share.
#[derive(Clone, Copy)]
struct Shared<'a> {
    settings: &'a Settings,
    /// The target's samples, on a device that can have several. Each is then a fragment here.
    samples: Option<Wires<Samples>>,
    /// The tester's outcome.
    passed: Value,
    /// A pulse when a primitive's late tests have ended.
    tested_late: Value,
}

/// What one side asks of the tester.
#[derive(Clone, Copy, Bundle)]
struct Demand {
    /// Whether it makes its request in this clock.
    asks: Value,
    request: Request,
}

/// What comes of the side after shading.
struct Late {
    demand: Demand,
    /// Whether it has a fragment waiting that the tester will be needed for.
    has_tester: Value,
    /// Whether the fragment that the tester is about to finish is discarded.
    is_void: Value,
    colour: Wires<Access>,
    /// Whether it holds any fragment.
    is_busy: Value,
}

/// The fragment unit. It says when it is `lacking` a bare tile's colours, and then leaves those
/// alone until they are `restored`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("fragment", || {
        let [stored_colour, stored_depth] = input::<[u32; 2]>("stored");
        let counting = config.has(Feature::OcclusionCounts).then(|| input::<Counting>(COUNTING));
        let samples = super::samples::samples(config);
        let multisampling = samples.map(|_| input::<Multisampling>(MULTISAMPLING));
        let (settings, tickets) = Settings::new(
            stream_in::<Handling>("handlings"),
            stream_in::<Lease>("leases"),
            counting,
            multisampling,
        );
        let shared =
            Shared { settings: &settings, samples, passed: wire(BIT), tested_late: reg(BIT) };

        let fragments = cut(stream_in::<Fragment>("fragments"), config);
        let has_work = fragments.valid;
        let fragments = within(fragments, tickets, |it| it.last);
        let (mut queued, early, is_blocked) = before_shading(fragments, shared);
        let (restored, mut is_waiting) = (input::<bool>("restored"), lit(false));
        if is_full_rate(config) {
            (queued, is_waiting) = ground::await_ground(queued, restored, config);
        }
        let (queued, shaded) = (span(queued, config), stream_in::<Shaded>("shaded").buffer());
        let is_coming = queued.valid;
        let late = after_shading(each_turn(queued, config), shaded, stored_colour, shared, config);
        let lacking = reg(BIT);
        lacking.set(is_waiting & !is_coming & !late.is_busy & !restored);
        output::<bool>("lacking", lacking);
        output::<[bool; 2]>("activity", [has_work, has_work & is_blocked]);

        check(!(early.asks & late.has_tester), "early and late tests met");
        let request = late.has_tester.select(late.demand.request, early.request);
        let requests = Stream::new(early.asks | late.demand.asks, request);
        let (passed, depth) = test_each(requests, &settings, stored_depth, late.is_void);
        shared.passed.set(passed);
        output::<[Access; 2]>("access", [late.colour, depth]);
    })
}

/// Each fragment for each of its clocks.
fn each_turn(fragments: Stream<Handled>, config: &Config) -> Stream<(Handled, Turn)> {
    match config.fragment_clocks {
        1 => fragments.map(|it| (it, Turn { index: lit(0), last: lit(true) })),
        clocks => turns(fragments, |_| lit(clocks - 1)),
    }
}

/// If a fragment enters while one ahead of it has yet to write the same pixel, keeps it from
/// reading until all have written. That is rare: a primitive covers no pixel twice. An item writes
/// in stage `written`, if it is its fragment's `last`.
#[named]
fn await_pixel(pipe: Pipeline, spot: Wires<Spot>, last: Value, written: usize) {
    let writes = |age: usize| pipe.valid(age) & pipe.at(age, last).now();
    let ahead = (1..=written).map(|age| writes(age) & pipe.at(age, spot).now().equals(spot.now()));
    let collides = pipe.at(READING - 1, any(ahead)).register();
    let is_busy = pipe.fires(READING) | any((READING + 1..written).map(|age| pipe.valid(age)));
    pipe.hold(collides & is_busy.register());
}

/// The pixel of a fragment.
fn spot((fragment, ticket): Handled) -> Wires<Spot> {
    Wires::<Spot> { position: fragment.position, bank: ticket.lease.bank }
}

/// The early tests. Returns the queue of the fragments that are left, and of each primitive's last.
/// The flag says that a queue after them is full.
#[named]
fn before_shading(fragments: Stream<Handled>, shared: Shared) -> (Stream<Handled>, Demand, Value) {
    let (item, pipe) = Pipeline::start(fragments);
    let (fragment, ticket) = pipe.at(READING, item);
    let leaves = |flag: Value| pipe.fires(READING) & flag.now();
    output::<bool>("counted", leaves(fragment.live & !ticket.clears).register());

    let late_primitives = reg(up_to(2 * FRAGMENTS_QUEUED - 1));
    let [has_room, is_late_ahead, was_late] = reg([lit(false); 3]);
    let is_late = leaves(fragment.last & !ticket.tests_early);
    was_late.set(is_late);
    late_primitives.count(was_late, shared.tested_late);
    is_late_ahead.set(is_late | was_late | late_primitives.ne(0));
    pipe.hold(!has_room | ticket.tests_early & is_late_ahead);
    await_pixel(pipe, spot(item), lit(true), TESTED);

    let request = Request {
        spot: spot((fragment, ticket)),
        slot: ticket.slot,
        depth: fragment.depth,
        has_stencil: lit(false),
        stencil: lit(0),
    };
    let demand =
        Demand { asks: leaves(fragment.live & ticket.tests_early), request: request.now() };
    let live = fragment.live & (pipe.at(TESTED, shared.passed) | !ticket.tests_early);
    let (is_tested, tested) =
        unstalled(pipe.finish((Wires::<Fragment> { live: live.register(), ..fragment }, ticket)));

    let (quads, quads_fit) = survivors(is_tested, tested, shared.samples);
    stream_out::<Survivors>("survivors", quads);
    let is_left = is_tested & (tested.0.live | tested.0.last);
    let (queued, fragments_fit) = catch(is_left, tested, FRAGMENTS_QUEUED, Stream::block_fifo);
    has_room.set(quads_fit & fragments_fit);
    (queued, demand, !has_room)
}

/// Gathers the fragments to shade into their quads again, and says whether more may come.
#[named]
fn survivors(
    arrives: Value,
    (fragment, ticket): Handled,
    samples: Option<Wires<Samples>>,
) -> (Stream<Wires<Survivors>>, Value) {
    let is_shaded = fragment.live & !ticket.clears;
    let earlier = reg(zero::<[bool; 4]>());
    let place = concat(pixel_at(fragment.position, samples).map(|at| at.bit(0)));
    let pixels: [Value; 4] = std::array::from_fn(|at| earlier[at] | is_shaded & place.eq(at));
    when(arrives, || earlier.set(pixels.map(|it| it & !fragment.ends_quad)));
    let quad = Wires::<Survivors> { pixels, last: fragment.last };
    catch(arrives & fragment.ends_quad, quad, SURVIVORS_QUEUED, Stream::fifo)
}

/// The alpha test, the late tests, the occlusion count, blending and the colour's write.
#[named]
fn after_shading(
    fragments: Stream<(Handled, Turn)>,
    colours: Stream<Wires<Shaded>>,
    stored: Value,
    shared: Shared,
    config: &Config,
) -> Late {
    let (item, pipe) = Pipeline::start(fragments);
    let ((fragment, ticket), turn) = pipe.at(READING, item);
    let (source, is_late) = (spot((fragment, ticket)), !ticket.tests_early);
    let is_shaded = (item.0.0.live & !item.0.1.clears).register();
    let ends = |flag: Value| pipe.fires(READING) & (turn.last & flag).now();
    let repeats = shared.samples.map(|it| samples::repeats(item.0.0, it));
    let takes_colour = || repeats.map_or(is_shaded, |repeats| is_shaded & !repeats);
    pipe.hold(takes_colour() & !colours.valid);
    colours.ready.set(ends(takes_colour()));
    let shaded = match repeats {
        Some(repeats) => repeats.select(samples::latest(&colours), colours.payload),
        None => pipe.at(READING, colours.payload),
    };

    let request = Request {
        spot: source,
        slot: ticket.slot,
        depth: shaded.has_depth.select(shaded.depth, fragment.depth),
        has_stencil: shaded.has_stencil,
        stencil: shaded.stencil,
    };
    let demand = Demand { asks: ends(fragment.live & is_late), request: request.now() };

    let mut colour = ticket.clears.select([lit(CHANNEL_ONE); 4], shaded.colour);
    let stored = unpack::<Rgba>(pipe.at(READING + 1, stored).register());
    let slot = pipe.at(READING + 1, ticket.slot);
    let operations = shared.settings.read(slot);
    shared.settings.reach(slot);
    let mut is_lost = lit(false);
    if let Some((state, samples)) = shared.settings.multisampling(slot).zip(shared.samples) {
        (colour[ALPHA], is_lost) = samples::mask(state, colour[ALPHA], fragment.position, samples);
    }
    let alpha_passes = passes(operations.alpha_test, colour[ALPHA], operations.alpha_reference);
    let is_kept =
        (fragment.live & !(is_shaded & shaded.discarded) & alpha_passes & !is_lost).register();
    let is_void = pipe.valid(TESTED - 1) & pipe.at(TESTED - 1, is_late & !is_kept).now();

    let lanes = colour.len() / config.fragment_clocks as usize;
    let painted = (0..lanes).map(|lane| {
        let channel = |channels: [Value; 4]| {
            turn.index.pick(&channels.into_iter().skip(lane).step_by(lanes).collect::<Vec<_>>())
        };
        blend::paint(operations, colour, stored, channel)
    });
    let pixel = gather(pipe, painted.collect(), colour.len());
    await_pixel(pipe, spot(item.0), item.1.last, pixel.age());

    let passed = pipe.at(TESTED, shared.passed) | !is_late;
    let writes = turn.last & is_kept & any(operations.mask.colour) & passed;
    let ends = [is_late, ticket.closes_tile].map(|it| it & fragment.last & turn.last);
    let has_tester = pipe.valid(READING) & is_late.now();
    let counted = shared.settings.counting(slot).map(|it| (turn.last & is_kept & passed, it));
    let may_count = counted.map(|_| wire(BIT));
    may_count.inspect(|&it| pipe.hold(pipe.at(READING, !it)));
    let (is_done, ((writes, destination, pixel, [ends_late, closes_tile]), counted)) =
        unstalled(pipe.finish(((writes, source, pixel, ends), counted)));
    if let Some(((has_passed, counting), may_count)) = counted.zip(may_count) {
        may_count.set(occlusion::gather(is_done & has_passed, counting, is_done & closes_tile));
    }

    shared.tested_late.set(is_done & ends_late);
    let finished = reg(zero::<[bool; 2]>());
    finished.set([!destination.bank, destination.bank].map(|it| it & is_done & closes_tile));
    output::<[bool; 2]>("finished", finished);
    let colour =
        Wires::<Access> { source: source.now(), writes: is_done & writes, destination, pixel };
    Late { demand, has_tester, is_void, colour, is_busy: pipe.busy() }
}

/// The last `count` channels that were painted, of which these are the latest.
#[named]
fn gather(pipe: Pipeline, latest: Vec<Value>, count: usize) -> Value {
    let earlier = reg(vec![Value::zero(Channel::FORMAT); count - latest.len()]).no_reset();
    let channels = [pipe.at(latest.age(), earlier.clone()), latest.clone()].concat();
    earlier.set(channels[latest.len()..].to_vec());
    concat(channels)
}
