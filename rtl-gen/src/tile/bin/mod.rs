//! Sorts primitives and clears into a list for each tile, in scratch memory.
//!
//! A primitive is written once, in a clock for each of its words and two more, while the tiles that
//! it may touch are found and given its entry, at one in four clocks. The [`sieve`] drops the
//! smallest that have no fragment, and [`runs`] of them share an entry. A clear is binned as a box,
//! except that those which open a pass become the backdrop of the tiles that they cover. When
//! scratch memory might not hold another primitive, the pass is rendered first.

mod handover;
mod lists;
mod pass;
mod runs;
mod setting;
mod sieve;
mod tiles;

use isa::Config;
use isa::bin::{
    CHUNK_WORDS, CountedSetting, Entry, FIGURE_START, Figure, MAX_PRIMITIVE_WORDS, Order,
    OrderKind, Remainder, ScratchWord, Setting, Sketch, Trim, VARYINGS_START, max_tiles,
};
use isa::counter::Event;
use isa::state::{Coordinates, Rectangle, Varyings};
use isa::stream::{Burst, DepthPlane, Primitive, Shape};

use super::flow::{CHUNK_LOG2, Grid, block_of, block_start, scratch_burst, to_words};
use super::flow::{whole_word, write_bursts};
use super::record::{Pass, Visit};
use super::samples::{Samples, samples};
use super::sketch::{self, figure_words, is_thrifty};
use crate::builder::*;
use crate::bus::reader;
use crate::tally::Tally;
use handover::Handover;
use pass::Bindings;
use setting::StateBlock;
use tiles::Binned;

/// Its client that reads memory.
pub const READER: &str = "bin_state";
/// Its clients that write primitives, and entries.
pub const WRITERS: [&str; 2] = ["bin_primitives", "bin_entries"];
/// Its output of the [`Samples`] that go with the pass.
pub(super) const PASS_SAMPLES: &str = "pass_samples";
/// How many chunks of primitives may wait to be written.
const CHUNKS_QUEUED: usize = 4;

/// A primitive or a clear, with its bounds cut to the target.
#[derive(Clone, Copy, Bundle)]
struct Item {
    primitive: Wires<Primitive>,
    clears: Value,
    is_empty: Value,
    is_tiny: Value,
    is_sketch: Value,
    has_trim: Value,
    varying_words: Value,
}

/// The binner. Unless it is `held`, it sends `visits` to render a pass, which is `rendering` until
/// they are `rendered`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("bin", || {
        let (grid, bound) = (Grid::new(config), Bindings::new(config));
        let (clears, orders) =
            stream_in::<Order>("orders").split(|it| it.kind.is(OrderKind::Clear));
        let items = items(stream_in::<Primitive>("primitives"), clears, bound.pass.size);
        let samples = samples(config);
        let varyings = stream_in::<u64>("varyings");
        let (item, primitive) = (items.payload, items.payload.primitive);
        let [
            deciding,
            sifting,
            sifted,
            asking,
            reading,
            placing,
            writing,
            copying,
            padding,
            draining,
        ] = states();
        let (hands_over, is_rendered) = (pulse(), wire(BIT));
        let handover = Handover::new(&bound, hands_over, is_rendered, config);

        let first_free = max_tiles(config) * CHUNK_WORDS;
        let (words, scratch_words) = channel(u64::FORMAT);
        let heap = Heap::new(scratch_words, bound.pass.scratch, first_free, hands_over);
        let (requests, bursts) = channel(zero::<Burst>());
        let state_words = reader(READER, bursts);
        let block = StateBlock::receive(&state_words, config);
        let multisampling = block.multisampling(item.clears, bound.samples);
        let setting = Wires::<Setting> {
            treatment: block.treatment(item.clears, multisampling),
            state: block_of(primitive.state),
            varyings: primitive.varyings,
        };

        // Whether the last setting in scratch memory is a primitive's, and what it was made from.
        let has_setting = reg(BIT);
        let written_for = reg((setting.state, setting.varyings)).no_reset();
        let setting_at = reg(ScratchWord::FORMAT).no_reset();
        let is_set =
            has_setting & !item.clears & written_for.equals((setting.state, setting.varyings));
        let writes_setting = reg(BIT).no_reset();
        let is_backdrop =
            (item.clears & bound.admits_backdrop(block.clear(), primitive.bounds)).register();

        let figure = item_figure(item, block.clear().depth);
        let entry = Wires::<Entry> {
            setting: setting_at,
            figure: heap.next.wrapping_add(writes_setting.select(lit(FIGURE_START), 0)),
            has_trim: item.has_trim,
            varying_words: item.varying_words,
            is_sketch: item.is_sketch & is_thrifty(config),
            more: zero::<Entry>().more,
        };
        let (binned, to_place) = channel(Binned { figure, entry, is_backdrop });
        let (mut touches, mut all_found) = tiles::touches(to_place, bound.pass.size, grid);
        if is_thrifty(config) {
            let (runs, is_held) = runs::runs(touches, draining.active() & all_found);
            touches = runs.mailbox();
            all_found = all_found & !is_held & !touches.valid;
        }
        let lists = lists::lists(touches, &bound, hands_over, config);
        stream_out::<Visit>("visits", lists.visits);

        // Fewer primitives are under way than a chunk holds, so each list may need one more chunk.
        let reserve = first_free + 2 * MAX_PRIMITIVE_WORDS + CHUNK_WORDS;
        let is_full = (heap.next + reserve).gt(lists.lowest_chunk).register() & !bound.is_blank;

        let index = reg(item.varying_words.format());
        let is_dropped = reg(BIT).no_reset();
        let take_item = || {
            items.accept();
            index.set(item.varying_words);
            when(item.clears, || deciding.enter()).otherwise(|| copying.enter());
        };
        let place = || when(is_set, || placing.enter()).otherwise(|| asking.enter());
        deciding.during(|| {
            is_dropped.set(item.is_empty);
            writes_setting.set(!is_set);
            when(items.valid, || {
                when(handover.may_bin, || {
                    when(item.is_empty, take_item)
                        .or_when(is_full, || padding.enter())
                        .or_when(item.is_tiny & is_thrifty(config), || sifting.enter())
                        .otherwise(place);
                });
            })
            .or_when(handover.may_bind & bound.is_blank, || {
                orders.receive(|order| bound.obey(order, samples));
            })
            .or_when(handover.may_bind & orders.valid, || padding.enter());
        });
        if is_thrifty(config) {
            let starts = Stream::new(sifting.active(), ());
            when(starts.fires(), || sifted.enter());
            let (is_answered, is_void) = sieve::sift(starts, primitive);
            when(is_answered, || {
                is_dropped.set(is_void);
                when(is_void, take_item).otherwise(place);
            });
        }
        asking.during(|| {
            let address = block_start(setting.state);
            requests
                .send(Wires::<Burst> { address, words: lit(setting::WORDS) }, || reading.enter());
        });
        when(reading.active() & block.is_complete, || {
            has_setting.set(!item.clears);
            written_for.set((setting.state, setting.varyings));
            setting_at.set(heap.next);
            placing.enter();
        });
        placing.during(|| {
            binned.send(Binned { figure, entry, is_backdrop }, || {
                bound.admit(
                    setting.treatment.operations,
                    is_backdrop,
                    block.clear(),
                    figure.bounds,
                );
                index.set(writes_setting.select(0, lit(FIGURE_START)));
                writing.enter();
            });
        });
        writing.during(|| {
            let trim = Wires::<Trim> { radius: primitive.radius, dashes: primitive.dashes };
            let (sketch, remainder) = sketch::divide(figure);
            let counting = block.counting(item.clears, config);
            let head = [
                to_words::<CountedSetting>(Wires::<CountedSetting> {
                    base: setting,
                    counting,
                    multisampling,
                }),
                to_words::<Sketch>(sketch),
                to_words::<Remainder>(remainder),
                to_words::<Trim>(trim),
            ];
            let end = figure_words(entry) + (FIGURE_START - 1);
            words.send(index.wrap(up_to(VARYINGS_START as usize)).pick(&head.concat()), || {
                index.increment();
                when(index.eq(end), take_item);
            });
        });
        when(copying.active() & varyings.valid, || {
            let take_word = || {
                varyings.accept();
                index.decrement();
                when(index.eq(1), || deciding.enter());
            };
            when(is_dropped, take_word).otherwise(|| words.send(varyings.payload, take_word));
        });
        padding.during(|| {
            let is_whole = heap.next.low(CHUNK_LOG2).eq(0);
            when(is_whole, || draining.enter()).otherwise(|| words.send(0, || ()));
        });
        let is_written = (all_found & lists.is_written & heap.is_written).register();
        let may_render = !handover.is_rendering & !input::<bool>("held");
        when(draining.active() & is_written & may_render, || {
            hands_over.set(true);
            has_setting.set(false);
            deciding.enter();
        });
        when(handover.frees_bindings, || bound.start_pass());
        is_rendered.set(lists.is_visited & input::<bool>("rendered"));

        let is_waiting = deciding.active() & !items.valid;
        output::<Pass>("pass", handover.pass);
        handover.samples.inspect(|&samples| output::<Samples>(PASS_SAMPLES, samples));
        output::<bool>("rendering", handover.is_rendering);
        output::<bool>("idle", is_waiting & bound.is_blank & !handover.is_rendering);
        let is_blocked = deciding.active() & items.valid & !handover.may_bin;
        output::<[bool; 2]>(
            "activity",
            [!is_waiting, is_blocked | draining.active() & !may_render],
        );
        let mut tally = Tally::new(config);
        tally.event(Event::PrimitiveBinned, placing.active() & binned.ready);
        tally.export();
    })
}

/// Puts primitives and clears in one stream. A primitive is too wide to copy, so most of it is read
/// where it is, and it is taken in the clock after its item.
#[named]
fn items(
    primitives: Stream<Wires<Primitive>>,
    orders: Stream<Wires<Order>>,
    size: [Value; 2],
) -> Stream<Item> {
    // A clear has no use for the other members, so they need no multiplexer.
    let (whole, clear, clears) = (primitives.payload, orders.payload.clear, !primitives.valid);
    let (state, shape, smooth, Wires::<Rectangle> { start, end }) = clears.select(
        (clear.state, Value::choice(Shape::Box), lit(false), clear.area),
        (whole.state, whole.shape, whole.smooth, whole.bounds),
    );
    let varyings = clears.select(zero::<Varyings>(), whole.varyings);
    let bounds = Wires::<Rectangle> { start, end: end.zip_with(size, Value::min) };
    let measured = Item {
        primitive: Wires::<Primitive> { state, varyings, shape, smooth, bounds, ..whole },
        clears,
        is_empty: any([0, 1].map(|axis| start[axis].ge(end[axis]) | start[axis].ge(size[axis]))),
        is_tiny: !clears & sieve::is_tiny(whole),
        is_sketch: !clears & sketch::suffices(figure(whole)),
        has_trim: !clears & (whole.shape.is(Shape::Disc) | whole.dashes.gaps.ne(0)),
        varying_words: clears.select(0, varying_words(whole.varyings)),
    };

    let item = reg(measured).no_reset();
    let Wires::<Primitive> { state, varyings, shape, smooth, bounds, .. } = item.primitive;
    let primitive = Wires::<Primitive> { state, varyings, shape, smooth, bounds, ..whole };
    let [is_offered, takes_primitive, takes_clear] = reg([lit(false); 3]);
    let items = Stream::new(is_offered, Item { primitive, ..item });
    when(is_offered, || is_offered.set(!items.ready)).otherwise(|| {
        item.set(measured);
        is_offered.set((primitives.valid | orders.valid) & !takes_primitive & !takes_clear);
    });
    takes_primitive.set(items.fires() & !item.clears);
    takes_clear.set(items.fires() & item.clears);
    primitives.ready.set(takes_primitive);
    orders.ready.set(takes_clear);
    items
}

/// How many varying words a primitive's corners have in all.
fn varying_words(varyings: Wires<Varyings>) -> Value {
    let coordinates =
        varyings.coordinates.map(|it| it.switch(|used: Coordinates| lit(used.words())));
    let each = sum([lit(1), varyings.secondary_and_fog].into_iter().chain(coordinates));
    (each * 3).wrap(zero::<Entry>().varying_words.format())
}

fn figure(primitive: Wires<Primitive>) -> Wires<Figure> {
    let Wires::<Primitive> { shape, smooth, bounds, corners, area, depth, .. } = primitive;
    Wires::<Figure> { shape, smooth, bounds, corners, area, depth }
}

/// An item's figure. A clear's depth is held to one value, whatever its plane.
fn item_figure(item: Item, cleared_depth: Value) -> Wires<Figure> {
    let (whole, depth) = (figure(item.primitive), item.primitive.depth);
    let [least, greatest] = item.clears.select([cleared_depth; 2], [depth.least, depth.greatest]);
    Wires::<Figure> { depth: Wires::<DepthPlane> { least, greatest, ..depth }, ..whole }
}

/// The part of scratch memory that holds the primitives. It is written in bursts of a chunk's size.
struct Heap {
    /// Where the next word goes.
    next: Value,
    /// Whether every whole burst is in memory.
    is_written: Value,
}

impl Heap {
    #[named]
    fn new(words: Stream<Value>, scratch: Value, start: u32, empties: Value) -> Self {
        let next = reg(ScratchWord::FORMAT).reset_to(lit(start));
        let unasked = reg(uint(ScratchWord::BITS - CHUNK_LOG2)).reset_to(lit(start >> CHUNK_LOG2));
        let burst = scratch_burst(scratch, unasked << CHUNK_LOG2, lit(CHUNK_WORDS));
        // The two are never further apart than the queue is long.
        let [asked, filled] = [unasked, next >> CHUNK_LOG2].map(|it| it.wrap(up_to(CHUNKS_QUEUED)));
        let bursts = Stream::new(asked.ne(filled), burst);
        when(words.fires(), || next.increment());
        when(bursts.fires(), || unasked.increment());
        when(empties, || [next, unasked].set([lit(start), lit(start >> CHUNK_LOG2)]));
        let words =
            words.register().block_fifo(CHUNKS_QUEUED * CHUNK_WORDS as usize).map(whole_word);
        Self { next, is_written: write_bursts(WRITERS[0], bursts, words) }
    }
}
