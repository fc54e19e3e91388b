//! Sorts primitives and clears into a list for each tile, in scratch memory.
//!
//! A primitive is written once, in a clock for each of its words and two more, while the tiles that
//! it may touch are found and given its entry, at one in four clocks. A clear is binned as a box,
//! except that those which open a pass become the backdrop of the tiles that they cover. When
//! scratch memory might not hold another primitive, the pass is rendered first.

mod lists;
mod pass;
mod setting;
mod tiles;

use isa::Config;
use isa::bin::{
    CHUNK_WORDS, Entry, FIGURE_START, Figure, MAX_PRIMITIVE_WORDS, Order, OrderKind, ScratchWord,
    Setting, TRIM_START, Trim, VARYINGS_START, max_tiles,
};
use isa::state::{Coordinates, Rectangle, Varyings};
use isa::stream::{Burst, DepthPlane, Primitive, Shape};

use super::flow::{CHUNK_LOG2, Grid, block_of, block_start, scratch_burst, to_words};
use super::flow::{whole_word, write_bursts};
use super::record::{Pass, Visit};
use crate::builder::*;
use crate::bus::reader;
use pass::Bindings;
use setting::StateBlock;
use tiles::Binned;

/// How many chunks of primitives may wait to be written.
const CHUNKS_QUEUED: usize = 4;

/// A primitive or a clear, with its bounds cut to the target.
#[derive(Clone, Copy, Bundle)]
struct Item {
    primitive: Wires<Primitive>,
    clears: Value,
    is_empty: Value,
    has_trim: Value,
    varying_words: Value,
}

/// The binner. It sends `visits` to render a pass, and bins again once they are `rendered`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("bin", || {
        let (grid, bound) = (Grid::new(config), Bindings::new(config));
        let (clears, orders) =
            stream_in::<Order>("orders").split(|it| it.kind.is(OrderKind::Clear));
        let items = items(stream_in::<Primitive>("primitives"), clears, bound.pass.size);
        let varyings = stream_in::<u64>("varyings");
        let (item, primitive) = (items.payload, items.payload.primitive);
        let [deciding, asking, reading, placing, writing, copying, padding, draining, rendering] =
            states();

        let first_free = max_tiles(config) * CHUNK_WORDS;
        let (words, scratch_words) = channel(u64::FORMAT);
        let heap = Heap::new(scratch_words, bound.pass.scratch, first_free, rendering.active());
        let (requests, bursts) = channel(zero::<Burst>());
        let state_words = reader("bin_state", bursts);
        let block = StateBlock::receive(&state_words, config);
        let setting = Wires::<Setting> {
            treatment: block.treatment(item.clears),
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

        let figure = figure(item, block.clear().depth);
        let entry = Wires::<Entry> {
            setting: setting_at,
            figure: heap.next.wrapping_add(writes_setting.select(lit(FIGURE_START), 0)),
            has_trim: item.has_trim,
            varying_words: item.varying_words,
        };
        let (binned, to_place) = channel(Binned { figure, entry, is_backdrop });
        let (touches, all_found) = tiles::touches(to_place, bound.pass.size, grid);
        let lists = lists::lists(touches, &bound, grid, rendering.active());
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
        deciding.during(|| {
            is_dropped.set(item.is_empty);
            writes_setting.set(!is_set);
            when(items.valid, || {
                when(item.is_empty, take_item)
                    .or_when(is_full, || padding.enter())
                    .or_when(is_set, || placing.enter())
                    .otherwise(|| asking.enter());
            })
            .or_when(bound.is_blank, || {
                orders.receive(|order| bound.obey(order));
            })
            .or_when(orders.valid, || padding.enter());
        });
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
            let head =
                [to_words::<Setting>(setting), to_words::<Figure>(figure), to_words::<Trim>(trim)];
            let end = item.has_trim.select(lit(VARYINGS_START - 1), lit(TRIM_START - 1));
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
        when(draining.active() & is_written, || rendering.enter());
        let is_rendered =
            (rendering.active() & lists.is_empty & input::<bool>("rendered")).register();
        when(rendering.active() & is_rendered, || {
            bound.start_pass();
            has_setting.set(false);
            deciding.enter();
        });

        output::<Pass>("pass", bound.pass);
        output::<bool>("binning", !rendering.active());
        output::<bool>("idle", deciding.active() & !items.valid & bound.is_blank);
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
    let bounds = Wires::<Rectangle> { start, end: end.zip_with(size, Value::min) };
    let measured = Item {
        primitive: Wires::<Primitive> { state, shape, smooth, bounds, ..whole },
        clears,
        is_empty: any([0, 1].map(|axis| start[axis].ge(end[axis]) | start[axis].ge(size[axis]))),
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

/// An item's figure. A clear's depth is held to one value, whatever its plane.
fn figure(item: Item, cleared_depth: Value) -> Wires<Figure> {
    let Wires::<Primitive> { shape, smooth, bounds, corners, area, depth, .. } = item.primitive;
    let [least, greatest] = item.clears.select([cleared_depth; 2], [depth.least, depth.greatest]);
    let depth = Wires::<DepthPlane> { least, greatest, ..depth };
    Wires::<Figure> { shape, smooth, bounds, corners, area, depth }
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
        Self { next, is_written: write_bursts("bin_primitives", bursts, words) }
    }
}
