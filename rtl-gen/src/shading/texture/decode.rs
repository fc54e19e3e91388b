//! Decodes compressed and indexed blocks on their way into the cache, two texels a clock on eight
//! multipliers (EXT_texture_compression_s3tc, EXT_paletted_texture). So a hit costs the same in
//! every encoding.
//!
//! The latest palettes are kept on chip. One that is missing is read ahead of the line that needs
//! it, and since memory answers in order, no earlier line still needs the one that it replaces.

use super::cache::LINE_WORDS;
use crate::builder::*;
use crate::bus;
use crate::shading::arithmetic::add_rounded;
use isa::format::{Address, BlockAddress, CHANNEL_ONE, Channel, Rgba};
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::shading::MAX_TEXTURE_UNITS;
use isa::stream::{Burst, MAX_BURST_WORDS, ReadWord};
use isa::texture::{Encoding, PALETTE_BYTES};

const PALETTES: usize = MAX_TEXTURE_UNITS;
const PALETTE_WORDS: u32 = PALETTE_BYTES / WORD_BYTES;
/// No burst starts while so many words are under way or waiting.
const WAITING_WORDS: usize = 256;
const WAITING_BURSTS: usize = 64;
/// Names a word of 64 bytes.
pub const WORD: Format = up_to((BLOCK_BYTES / WORD_BYTES) as usize - 1);
/// The second end's share of a texel. It has enough digits to round as the exact fraction does.
const SHARE: Format = Format::unsigned(1, 12);
/// The bits of red, green and blue in an end colour.
const FIELDS: [std::ops::Range<u32>; 3] = [11..16, 5..11, 0..5];

/// How a level's blocks are to be read.
#[derive(Clone, Copy, Bundle)]
pub struct Coding {
    /// An [`Encoding`].
    pub encoding: Value,
    /// The palette's [`BlockAddress`], or 0 if there is none.
    pub palette: Value,
}

/// A line of the cache that is to be filled.
#[derive(Clone, Copy, Bundle)]
pub struct Line {
    /// Whether it is a block's upper half, and above that the block's [`BlockAddress`].
    pub address: Value,
    /// The word there at which an encoded block starts.
    pub word: Value,
    pub coding: Coding,
}

/// What a burst's words are.
#[derive(Clone, Copy, Bundle)]
struct Cargo {
    /// Whether they are a part of a palette, and not texels.
    is_palette: Value,
    /// Where that palette, or that of the texels, is kept.
    slot: Value,
    encoding: Value,
    is_upper: Value,
}

/// The words that the lines would have if they were plain. A pulse on `flush` forgets the palettes.
/// This declares the unit's memory ports.
#[named]
pub fn read(lines: Stream<Line>, flush: Value) -> Stream<Wires<ReadWord>> {
    let (words_due, has_room) = (reg(up_to(2 * WAITING_WORDS - 1)), reg(BIT));
    has_room.set(words_due.lt(WAITING_WORDS));
    let bursts = bursts(lines, flush).gate(has_room);
    let asked = bursts.fires().select(bursts.payload.0.words, 0);
    let [requests, cargoes] = bursts.mailbox().fork();
    let cargoes = cargoes.map(|it| it.1).fifo(WAITING_BURSTS);
    let words = bus::reader(super::READER, requests.map(|it| it.0)).block_fifo(2 * WAITING_WORDS);
    let words = words.register().gate(cargoes.valid);
    words_due.set(words_due.wrapping_add(asked - words.fires()));
    cargoes.ready.set(words.fires() & words.payload.last);

    // Of a block's two words the first has the alphas, and only waits for the second.
    let (cargo, alphas) = (cargoes.payload, reg(u64::FORMAT).no_reset());
    when(words.fires(), || alphas.set(words.payload.data));
    let passes = |cargo: Cargo| cargo.is_palette | is_plain(cargo.encoding);
    let pairs = words
        .map(|word| (cargo, word, alphas))
        .repeat(|(cargo, word, _)| passes(cargo).select(1, word.last.select(lit(LINE_WORDS), 0)));
    pairs.pipeline(|(it, turn), pipe| {
        let ((cargo, word, alphas), turn) = (it, turn).register();
        let pair = turn.index.low(LINE_WORDS.ilog2());
        let indexed = look_up(cargo, word.data, pair);
        let pair = concat([pair, cargo.is_upper]);
        let decoded = [0, 1].map(|odd| {
            pack::<Rgba>(decompress(
                cargo.encoding,
                [alphas, word.data],
                concat([lit(odd == 1), pair]),
            ))
        });
        let decoded = cargo.encoding.is(Encoding::Indexed).select(indexed, concat(decoded));
        pipe.keep(pipe.at(decoded.age(), !cargo.is_palette));
        passes(cargo).select(word, Wires::<ReadWord> { data: decoded, last: turn.last }).register()
    })
}

/// Whether an [`Encoding`] is that of texels as the cache keeps them.
fn is_plain(encoding: Value) -> Value {
    encoding.switch(|it: Encoding| lit(it == Encoding::Plain))
}

/// The bursts that bring each line, after those of its palette if that is missing.
#[named]
fn bursts(lines: Stream<Line>, flush: Value) -> Stream<(Wires<Burst>, Cargo)> {
    let held = reg(zero::<[BlockAddress; PALETTES]>()).no_reset();
    let (known, victim) = (reg(zero::<[bool; PALETTES]>()), reg(up_to(PALETTES - 1)));
    let Coding { encoding, palette } = lines.payload.coding;
    let holds = known.zip_with(held, |known, held| known & held.eq(palette));
    let is_missing = encoding.is(Encoding::Indexed) & !any(holds);
    when(lines.fires() & is_missing, || {
        victim.increment();
        for slot in 0..PALETTES {
            when(victim.eq(slot), || (known[slot], held[slot]).set((lit(true), palette)));
        }
    });
    when(flush, || known.set(zero::<[bool; PALETTES]>()));

    let slot = is_missing.select(victim, first_set(&holds));
    let parts = lit(PALETTE_WORDS / MAX_BURST_WORDS + 1);
    let lines = lines.map(|line| (line, slot, is_missing)).register();
    let bursts = lines.repeat(|(.., is_missing)| is_missing.select(parts, 1));
    let bursts = bursts.map(|((Line { address, word, coding }, slot, _), turn)| {
        let (is_upper, block) = (address.bit(0), address.bits(1..));
        let (start, words) = coding.encoding.switch(|encoding: Encoding| match encoding {
            Encoding::Plain => (is_upper.select(lit(LINE_WORDS), 0), lit(LINE_WORDS)),
            Encoding::Indexed => (concat([is_upper, word.bits(1..)]), lit(1)),
            _ => (word, lit(encoding.block_bytes() / WORD_BYTES)),
        });
        let texels = (concat([start.fit(WORD), block]) * WORD_BYTES, words);
        let part = coding.palette * BLOCK_BYTES + turn.index * (MAX_BURST_WORDS * WORD_BYTES);
        let (address, words) = turn.last.select(texels, (part, lit(MAX_BURST_WORDS)));
        let cargo = Cargo { is_palette: !turn.last, slot, encoding: coding.encoding, is_upper };
        (fit::<Burst>(Wires::<Burst> { address: address.wrap(Address::FORMAT), words }), cargo)
    });
    bursts.register()
}

/// The colours of a pair of a word's indices. A word of a palette is stored instead.
#[named]
fn look_up(cargo: Cargo, word: Value, pair: Value) -> Value {
    let palettes = block_ram(PALETTES * PALETTE_WORDS as usize, u64::FORMAT, Collision::Garbage);
    let filling = reg(up_to(PALETTE_WORDS as usize - 1));
    when(cargo.is_palette, || {
        palettes.write(concat([filling, cargo.slot]), word);
        filling.increment();
    });
    let indices = pair.pick(&word.chunks(u16::BITS)).chunks(u8::BITS);
    concat(indices.into_iter().map(|index| {
        let two = palettes.read(concat([index.bits(1..), cargo.slot])).register();
        index.bit(0).pick(&two.chunks(Rgba::BITS))
    }))
}

/// A texel of an S3TC block.
#[named]
fn decompress(encoding: Value, [alphas, colours]: [Value; 2], texel: Value) -> Wires<Rgba> {
    let ends = [colours.low(u16::BITS), colours.bits(u16::BITS..u32::BITS)];
    let code = texel.pick(&colours.bits(u32::BITS..).chunks(2)).register();
    let is_dxt1 = encoding.is_any([Encoding::Dxt1, Encoding::Dxt1Alpha]);
    let has_three = (is_dxt1 & ends[0].le(ends[1])).register();
    let share = has_three.select(share_of(code, 2), share_of(code, 3)).register();
    let is_black = has_three & code.eq(3);
    let [red, green, blue] = FIELDS.map(|bits| {
        is_black.select(0, between(ends.map(|end| widen(end.bits(bits.clone()))), share))
    });

    let ends = [alphas.low(u8::BITS), alphas.bits(u8::BITS..u16::BITS)];
    let code = texel.pick(&alphas.bits(u16::BITS..).chunks(3)).register();
    let has_six = ends[0].le(ends[1]).register();
    let share = has_six.select(share_of(code, 5), share_of(code, 7)).register();
    let one = lit(u32::from(CHANNEL_ONE));
    let extremes = [(has_six & code.eq(6), lit(0)), (has_six & code.eq(7), one)];
    let cases = [
        (encoding.is(Encoding::Dxt5), first_of(extremes, between(ends, share))),
        (encoding.is(Encoding::Dxt3), widen(texel.pick(&alphas.chunks(4)).register())),
        (encoding.is(Encoding::Dxt1Alpha) & is_black, lit(0)),
    ];
    [red, green, blue, first_of(cases, one)]
}

/// Codes 0 and 1 are the ends. The others count the `steps` from the first to the second.
fn share_of(code: Value, steps: u32) -> Value {
    let taken = [0, steps].into_iter().chain(1..).map(|taken| taken.min(steps));
    let shares =
        taken.map(|it| Value::constant(SHARE, ((it << SHARE.fraction) + steps / 2) / steps));
    code.pick(&shares.take(1 << code.width()).collect::<Vec<Value>>())
}

/// The channel between two ends, two stages after the second's share.
#[named]
fn between([first, second]: [Value; 2], share: Value) -> Value {
    let rise = ((second - first).register() * share).floor(1).register();
    add_rounded(first, rise).wrap(Channel::FORMAT).register()
}

/// Fills a channel by repeating a number of at least four bits.
fn widen(number: Value) -> Value {
    number.replicate(2).top(Channel::BITS)
}
