//! Copies a presented target to the frame buffer that is not on show, a pixel a clock.
//!
//! The target is centred: cropped where it is larger than the screen, and in a black border where
//! it is smaller. An odd column or row is left over on the right or at the bottom. When the copy
//! is in memory, `wanted` names its buffer. The next copy waits until `shown` does too.

use isa::format::{Extent, Rgba};
use isa::memory::{BLOCK_BYTES, PIXEL_BYTES, WORD_BYTES};
use isa::state::Target;
use isa::stream::{Burst, MAX_BURST_WORDS, WriteWord};
use rtl_gen::builder::*;
use rtl_gen::bus::{reader, writer};

use super::{Mode, PIXELS_A_WORD, to_rgb565};
use crate::sdram::{SCAN_WORDS, WordAddress, word_of};

/// The words of the target that may be asked for and not yet used.
const READ_AHEAD: usize = 4 * MAX_BURST_WORDS as usize;
/// The target's pixels in a word.
const PAIR: u32 = WORD_BYTES / PIXEL_BYTES;

/// How the target lies on the screen along one axis, from the left or from the bottom.
#[derive(Clone, Copy, Bundle)]
struct Overlap {
    /// The target's pixels before the screen's first.
    cropped: Value,
    /// The screen's pixels before the target's first.
    border: Value,
    length: Value,
}

impl Overlap {
    /// It is ready two clocks after `size`. `odd` is 1 to put an odd pixel first.
    #[named]
    fn new(size: Value, screen: u32, odd: u32) -> Self {
        let on_screen = up_to(screen as usize);
        let length = size.min(screen).wrap(on_screen).register();
        let cropped = ((size - length + odd) >> 1).low(Extent::BITS - 1).register();
        let border = ((lit(screen + odd) - length) >> 1).wrap(on_screen).register();
        Self { cropped, border, length }
    }
}

/// The unit for two frame buffers from the byte `frames` on. It is `busy` from the clock after it
/// takes a target until it has copied it.
#[named]
pub fn unit(mode: &Mode, frames: u32) -> Result<Unit> {
    Unit::build("present", || {
        let targets = stream_in::<Target>("targets").mailbox();
        output::<bool>("busy", targets.valid);
        let target = targets.payload;
        let across = Overlap::new(target.width, mode.across.visible, 0);
        let up = Overlap::new(target.height, mode.down.visible, 1);

        let wanted = reg(BIT);
        output::<bool>("wanted", wanted);
        // Three loops run side by side. Each holds its own start until it is through.
        let starts = pulse();
        let [to_read, to_draw, to_write] = [(); 3].map(|()| {
            let is_running = reg(BIT);
            let start = Stream::new(is_running, ());
            is_running.set(starts | is_running & !start.ready);
            start
        });
        let is_reading = to_read.valid;
        let pairs = read(to_read, target, across, up);
        let words = gather(draw(to_draw, pairs, mode, across, up));
        let is_written = writer("present_write", strips(to_write, mode, frames, !wanted), words);
        let unwritten = reg(up_to(mode.strips() as usize)).no_reset();
        when(is_written, || unwritten.decrement());

        // The steps before `copying` give the overlaps their time.
        let [idle, measuring, waiting, copying] = states();
        idle.during(|| {
            when(targets.valid, || measuring.enter());
        });
        measuring.during(|| {
            unwritten.set(mode.strips());
            waiting.enter();
        });
        let shown = input::<bool>("shown");
        waiting.during(|| {
            when(shown.eq(wanted), || {
                starts.set(true);
                copying.enter();
            });
        });
        when(copying.active() & unwritten.eq(0).register() & !is_reading, || {
            wanted.set(!wanted);
            targets.accept();
            idle.enter();
        });
    })
}

/// Reads the words that hold the target's visible pixels, as pairs at the screen's depth.
#[named]
fn read(
    starts: Stream<()>,
    target: Wires<Target>,
    across: Overlap,
    up: Overlap,
) -> Stream<[Value; 2]> {
    let pixels_a_block = BLOCK_BYTES / PIXEL_BYTES;
    let blocks = ((target.width + (pixels_a_block - 1)) >> pixels_a_block.ilog2()).register();
    let row_words = (across.length + across.cropped.bit(0) + (PAIR - 1)) >> PAIR.ilog2();
    let row_words = row_words.register();

    // Cropped rows are stepped over, which spares a multiplier.
    let is_started = starts.valid;
    let row_count = (up.cropped + up.length).low(Extent::BITS).register();
    let rows = starts.repeat(|_| row_count).map(|(_, row)| row.index).mailbox();
    let row_start = reg(WordAddress::FORMAT).no_reset();
    let corner = word_of(target.colour).wrapping_add(across.cropped >> PAIR.ilog2());
    let next_start = row_start.wrapping_add(blocks * (BLOCK_BYTES / WORD_BYTES));
    when(rows.fires(), || row_start.set(next_start));
    when(!is_started & !rows.valid, || row_start.set(corner));
    let rows = rows.map(|row| (row_start, row.ge(up.cropped))).mailbox();

    let burst_count = ((row_words + (MAX_BURST_WORDS - 1)) >> MAX_BURST_WORDS.ilog2()).register();
    let last_words = ((row_words - 1).low(MAX_BURST_WORDS.ilog2()) + 1).register();
    let bursts = rows.filter(|(_, is_visible)| is_visible).repeat(|_| burst_count);
    let bursts = bursts.map(|((start, _), turn)| Wires::<Burst> {
        address: start.wrapping_add(turn.index * MAX_BURST_WORDS) * WORD_BYTES,
        words: turn.last.select(last_words, lit(MAX_BURST_WORDS)),
    });

    let ahead = reg(up_to(READ_AHEAD - 1));
    let bursts = bursts.mailbox().gate(!ahead.top(1));
    let asked = bursts.fires().select(bursts.payload.words, 0).register();
    let pairs = reader("present_read", bursts).map(|word| {
        [word.data.low(Rgba::BITS), word.data.top(Rgba::BITS)].map(|pixel| {
            let channels = pixel.chunks(u8::BITS);
            to_rgb565([channels[0], channels[1], channels[2]])
        })
    });
    let pairs = pairs.block_fifo(READ_AHEAD);
    ahead.set((ahead + asked - pairs.fires()).wrap(ahead.format()));
    pairs
}

/// Every pixel of the screen, in rows from the bottom up.
#[named]
fn draw(
    starts: Stream<()>,
    pairs: Stream<[Value; 2]>,
    mode: &Mode,
    across: Overlap,
    up: Overlap,
) -> Stream<Value> {
    let [right, top] = [across, up].map(|it| (it.border + it.length).register());
    let last_column = right.wrapping_sub(1).register();
    let rows = times(starts, mode.down.visible);
    let rows = rows.map(|(_, row)| row.index.ge(up.border) & row.index.lt(top)).mailbox();
    let places = times(rows, mode.across.visible).map(|(has_target, column)| {
        let x = column.index;
        let is_second = x.bit(0) ^ across.border.bit(0) ^ across.cropped.bit(0);
        let is_target = has_target & x.ge(across.border) & x.lt(right);
        (is_target, is_second, is_second | x.eq(last_column))
    });
    let places = places.buffer();

    let (is_target, is_second, ends_pair) = places.payload;
    let pixel = is_target.select(is_second.pick(&pairs.payload), 0);
    let pixels = Stream::new(places.valid & (pairs.valid | !is_target), pixel);
    places.ready.set(pixels.fires());
    pairs.ready.set(pixels.fires() & is_target & ends_pair);
    pixels
}

/// Makes a word of every four pixels.
#[named]
fn gather(pixels: Stream<Value>) -> Stream<Wires<WriteWord>> {
    let data = reg(u64::FORMAT).no_reset();
    let gathered = reg(up_to(PIXELS_A_WORD as usize));
    let strobes = lit(true).replicate(WORD_BYTES as usize);
    let words = Stream::new(gathered.top(1), Wires::<WriteWord> { data, strobes });
    when(words.fires(), || gathered.set(0));
    when(!words.valid, || {
        pixels.receive(|pixel| {
            data.set(concat([data.bits(u16::BITS..), pixel]));
            gathered.increment();
        });
    });
    words
}

/// The bursts that fill a buffer, in rows from the bottom up. Their words may have to wait for
/// reads, which `share` allows.
#[named]
fn strips(starts: Stream<()>, mode: &Mode, frames: u32, buffer: Value) -> Stream<Wires<Burst>> {
    let (is_started, per_row) = (starts.valid, mode.strips_a_row());
    let strips = times(times(starts, mode.down.visible).map(|_| ()).mailbox(), per_row);
    let strip = reg(up_to(mode.strips() as usize - 1)).no_reset();
    let step = strips.payload.1.last.select(1 - 2 * per_row as i32, 1);
    when(!is_started & !strips.valid, || strip.set(mode.strips() - per_row))
        .or_when(strips.fires(), || strip.set(strip.wrapping_add(step)));
    strips.map(|_| strip).mailbox().map(|strip| Wires::<Burst> {
        address: mode.strip_start(frames, buffer, strip) * WORD_BYTES,
        words: lit(SCAN_WORDS),
    })
}

/// [`Stream::repeat`] for a fixed count above zero, with a flip-flop that marks the last turn.
#[named]
fn times<T: Bundle>(items: Stream<T>, count: u32) -> Stream<(T, Turn)> {
    let (index, last) = (reg(up_to(count as usize - 1)), reg(BIT).reset_to(count == 1));
    let turns = Stream::new(items.valid, (items.payload, Turn { index, last }));
    when(turns.fires(), || {
        index.set(last.select(0, index.wrapping_add(1)));
        last.set(index.eq(count.saturating_sub(2)));
    });
    items.ready.set(turns.ready & last);
    turns
}
