//! Loads and stores tiles, a word a clock and a row a burst.
//!
//! A layer is loaded only if the tile's list may use a byte of it that the backdrop does not give,
//! and stored only if it was cleared or written. The bytes that are stored are those that are
//! known, so clearing and drawing depth leaves the stencil values in memory without reading them.
//! A load follows the store of its bank row by row.
//!
//! A frame that clears its depths but not its colours, and starts with an opaque primitive, most
//! likely paints over every pixel. Its tiles start bare: no colour is loaded, and only those that
//! are painted are stored. If one is missed after all, the tile is restored: its colours alone are
//! stored, and then loaded.
//!
//! A multisampled tile is never bare. Its store has a further line for each row of pixels, with the
//! means that [`resolve`] gives.

use isa::format::Extent;
use isa::memory::{BLOCK_BYTES, PIXEL_BYTES, WORD_BYTES};
use isa::stream::{Burst, WriteWord};

use super::engine::WRITER;
use super::flow::{Grid, block_start, catch, read_words, turns, unstalled, write_bursts};
use super::record::{COLOUR, DEPTH, Pass, Visit, overlay};
use super::resolve::resolve;
use super::samples::{Samples, are_many, last_sample, sample_in};
use crate::builder::*;
use crate::memory::Load;

/// How many tiles are planned ahead of the one that is being loaded. Their lists are read too.
const TILES_AHEAD: usize = 4;
/// The most tiles that are between their visit and the end of their store.
pub const MOST_TILES: usize = 2 * TILES_AHEAD + 8;
/// How many rows may be asked for at once. More would only delay the other clients.
const LINES_AHEAD: usize = 2;
/// How many words may wait to be stored.
const WORDS_QUEUED: usize = 16;
const PIXELS_A_BLOCK: u32 = BLOCK_BYTES / PIXEL_BYTES;
const PIXELS_A_WORD: u32 = WORD_BYTES / PIXEL_BYTES;

/// What is moved for one tile.
#[derive(Clone, Copy, Bundle)]
pub struct Plan {
    tile: [Value; 2],
    /// How many of its columns and rows are in the target.
    size: [Value; 2],
    has_backdrop: Value,
    pub has_list: Value,
    /// Whether each layer is read from memory.
    loads: [Value; 2],
    pub bank: Value,
    /// Whether its colours are needed, and yet not loaded.
    pub is_bare: Value,
    /// Whether this only restores a bare tile, which keeps its bank meanwhile.
    pub restores: Value,
}

impl Plan {
    /// Plans each visit. The banks take turns.
    #[named]
    pub fn each(
        visits: Stream<Wires<Visit>>,
        pass: Wires<Pass>,
        samples: Option<Wires<Samples>>,
        grid: Grid,
    ) -> Stream<Self> {
        let bank = reg(BIT);
        when(visits.fires(), || bank.set(!bank & (grid.banks > 1)));
        let side = 1_u32 << grid.side_log2;
        let visits = visits.map(|it| (it.tile, it.has_backdrop, it.has_list, bank));
        let plans = visits.fifo(TILES_AHEAD).map(|(tile, has_backdrop, has_list, bank)| {
            let left = pass.size.zip_with(tile, |size, index| size.wrapping_sub(grid.start(index)));
            let size = left.map(|left| left.min(side));
            let (loads, is_bare, restores) = ([has_list; 2], lit(false), lit(false));
            let plan = Self { tile, size, has_backdrop, has_list, loads, bank, is_bare, restores };
            let [colour, depth] = [COLOUR, DEPTH].map(|layer| any(plan.missing(pass, layer)));
            let paints_over = pass.starts_opaque & has_backdrop & !any(pass.layers[COLOUR].cleared);
            let is_bare =
                colour & paints_over & (grid.banks > 1) & !samples.map_or(lit(false), are_many);
            Self { loads: [colour & !is_bare, depth], is_bare, ..plan }
        });
        plans.mailbox()
    }

    /// The plan to store this one's tile for good, or else as it `restores` it.
    pub fn stored(self, restores: Value) -> Self {
        Self { restores, ..self }
    }

    /// The plan to load it as it is restored.
    pub fn restoring(self) -> Self {
        Self { loads: [true, false].map(lit), is_bare: lit(false), restores: lit(true), ..self }
    }

    /// The bytes of a layer that the backdrop gives.
    fn cleared(self, pass: Wires<Pass>, layer: usize) -> [Value; 4] {
        pass.layers[layer].cleared.map(|lane| lane & self.has_backdrop)
    }

    /// The bytes of a layer that must be loaded.
    fn missing(self, pass: Wires<Pass>, layer: usize) -> [Value; 4] {
        let used = pass.layers[layer].used.map(|lane| lane & self.has_list);
        used.zip_with(self.cleared(pass, layer), |used, cleared| used & !cleared)
    }
}

/// A word of a bank.
#[derive(Clone, Copy, Bundle)]
pub struct Place {
    pub column: Value,
    pub row: Value,
    pub bank: Value,
}

/// A write to one layer of a bank that is being loaded.
#[derive(Clone, Copy, Bundle)]
pub struct Fill {
    pub writes: Value,
    pub place: Place,
    pub word: Value,
    /// Whether the word holds the pixels' true values, or else samples that have been cleared.
    pub is_known: Value,
}

/// One row of one layer of a tile.
#[derive(Clone, Copy, Bundle)]
struct Line {
    plan: Plan,
    row: Value,
    is_depth: Value,
    /// Whether it is moved: its layer is, and it lies within the target.
    is_moved: Value,
    /// The index of its last word, or zero if it is not moved.
    last_word: Value,
    ends_tile: Value,
    /// Whether it holds the means of the colours up to its row, where there can be such lines.
    is_mean: Option<Value>,
}

/// Every line of every tile, row by row, with the address that it has in memory. Each tile comes
/// with a flag for each layer that is moved. Any `resolved` samples get a line for their means.
#[named]
fn lines(
    tiles: Stream<(Plan, [Value; 2])>,
    pass: Wires<Pass>,
    resolved: Option<Wires<Samples>>,
    grid: Grid,
) -> Stream<(Line, Wires<Burst>)> {
    let pitch = ((pass.size[0] + (PIXELS_A_BLOCK - 1)) >> PIXELS_A_BLOCK.ilog2()).register();
    let pitch = pitch.wrap(uint(Extent::BITS - PIXELS_A_BLOCK.ilog2()));
    let lines = turns(tiles, |_| lit((2_u32 << grid.side_log2) - 1));
    let addressed = with_means(lines, resolved).pipeline(|(((plan, moves), turn), is_mean), _| {
        let mean = is_mean.zip(resolved);
        let row_in_memory = |row: Value| {
            mean.map_or(row, |(is_mean, it)| is_mean.select(row >> it.count_log2, row))
        };
        let buffer =
            |usual: Value| mean.map_or(usual, |(is_mean, it)| is_mean.select(it.resolved, usual));
        let (is_depth, row) = (turn.index.bit(0), turn.index >> 1);
        let is_moved = is_depth.pick(&moves) & row.lt(plan.size[1]);
        let last_word = (plan.size[0] - 1).low(grid.side_log2) >> PIXELS_A_WORD.ilog2();
        let last_word = is_moved.select(last_word, 0).register();

        let below =
            (row_in_memory(concat([row, plan.tile[1].low(grid.index_bits)])) * pitch).register();
        let left = grid.start(plan.tile[0]) >> PIXELS_A_BLOCK.ilog2();
        let start = buffer(is_depth.pick(&pass.layers).address).wrapping_add(left).register();
        let block = start.wrapping_add(below);
        let line = Line { plan, row, is_depth, is_moved, last_word, ends_tile: turn.last, is_mean };
        (line, Wires::<Burst> { address: block_start(block), words: last_word + 1 })
    });
    addressed.mailbox()
}

/// A tile with a flag for each layer that is moved, and the turn of one of its lines.
type Counted = ((Plan, [Value; 2]), Turn);

/// Repeats the colours' line of each pixel's last sample, with a flag that says so.
fn with_means(
    lines: Stream<Counted>,
    samples: Option<Wires<Samples>>,
) -> Stream<(Counted, Option<Value>)> {
    let Some(samples) = samples else { return lines.map(|it| (it, None)) };
    let doubled = turns(lines, |((_, moves), turn)| {
        let is_last = sample_in(turn.index >> 1, samples).eq(last_sample(samples));
        are_many(samples) & moves[COLOUR] & !turn.index.bit(0) & is_last
    });
    doubled.map(|(line, turn)| (line, Some(turn.index)))
}

/// Each word of each line, and one turn for a line that is not moved.
fn each_word(lines: Stream<Line>) -> Stream<(Line, Turn)> {
    turns(lines.fifo(LINES_AHEAD).register(), |line| line.last_word)
}

impl Line {
    fn place(self, turn: Turn) -> Place {
        Place { column: turn.index, row: self.row, bank: self.plan.bank }
    }
}

/// Loads the tiles. Returns the writes to each layer, and each plan once its tile is complete.
/// `row_is_free` pulses when a store is done with a row.
#[named]
pub fn load(
    plans: Stream<Plan>,
    pass: Wires<Pass>,
    samples: Option<Wires<Samples>>,
    grid: Grid,
    row_is_free: Value,
) -> ([Fill; 2], Stream<Plan>) {
    // A line writes the backdrop to any layer that is not loaded, as well as to its own.
    let tiles = plans.map(|plan| {
        let [colour, depth] = plan.loads;
        (plan, [colour | !depth & plan.has_backdrop, depth])
    });
    let lines = lines(tiles, pass, None, grid);

    let rows = grid.banks << grid.side_log2;
    let free_rows = reg(up_to(rows)).reset_to(lit(rows));
    let is_depth = lines.payload.0.is_depth;
    let takes_row = !is_depth & !lines.payload.0.plan.restores;
    let lines = lines.gate(!takes_row | free_rows.ne(0));
    // A row's second line needs no room, so the count may be a clock late.
    free_rows.count(row_is_free.register(), (lines.fires() & takes_row).register());

    let is_read = |line: Line| line.is_moved & line.is_depth.pick(&line.plan.loads);
    let [asked, lines] = lines.fork();
    let bursts = asked.filter(|(line, _)| is_read(line)).map(|(_, burst)| burst);
    // There is room for every line between here and the bank.
    let words = read_words("tile_load", bursts.mailbox());
    let words = words.block_fifo((LINES_AHEAD + 3) << (grid.side_log2 - PIXELS_A_WORD.ilog2()));
    // What is not read fills bytes that nothing uses. They are still stored, without strobes.
    let words = each_word(lines.map(|(line, _)| line)).join_if(words, |(line, _)| is_read(line));

    let (((line, turn), word), pipe) = Pipeline::start(words);
    let fills = [COLOUR, DEPTH].map(|layer| {
        let is_its_turn = line.is_depth.eq(layer) | !line.plan.loads[layer] & !line.plan.restores;
        let backdrop = pass.layers[layer].backdrop.replicate(PIXELS_A_WORD as usize);
        let word = overlay(&line.plan.cleared(pass, layer), backdrop, word);
        let (writes, is_known) = (line.is_moved & is_its_turn, !line.plan.is_bare);
        let is_cleared = any(line.plan.cleared(pass, layer));
        let is_known = samples.map_or(is_known, |it| are_many(it).select(is_cleared, is_known));
        let fill = Fill { writes, place: line.place(turn), word, is_known };
        let fill = fill.register().now();
        Fill { writes: fill.writes & pipe.valid(1), ..fill }
    });
    pipe.keep(pipe.at(1, line.ends_tile & turn.last));
    (fills, pipe.finish(line.plan))
}

/// How far the stores are.
pub struct Storing {
    /// A pulse when a row of a bank has been read.
    pub frees_row: Value,
    /// A pulse when a whole tile has.
    pub ends_tile: Value,
    /// Likewise, the colours of a tile that is being restored.
    pub ends_colours: Value,
    /// Whether every burst so far is in memory.
    pub is_written: Value,
}

/// Stores the tiles, each of which comes with a flag for each layer that fragments wrote. `fetch`
/// gives both layers' words at a place, a clock later, and whether each of the two colours is known.
///
/// Memory takes reads and writes in turn, and a row is many times as long as a line of texels. So
/// beside `rivals` one row is written at a time, and none while those are queueing up.
#[named]
pub fn store(
    tiles: Stream<(Plan, [Value; 2])>,
    pass: Wires<Pass>,
    samples: Option<Wires<Samples>>,
    grid: Grid,
    rivals: Wires<Load>,
    fetch: impl FnOnce(Place) -> ([Value; 2], [Value; 2]),
) -> Storing {
    let tiles = tiles.map(|(plan, changed)| {
        let stores = [COLOUR, DEPTH].map(|at| changed[at] | any(plan.cleared(pass, at)));
        (plan, [stores[COLOUR], stores[DEPTH] & !plan.restores])
    });
    let [asked, lines] = lines(tiles.mailbox(), pass, samples, grid).fork();
    let bursts = asked.filter(|(line, _)| line.is_moved).map(|(_, burst)| burst);
    let (is_open, is_written, is_waiting) = (reg(BIT), wire(BIT), bursts.valid);
    let bursts = bursts.gate(is_open);
    let may_write = !rivals.is_reading | is_written & !rivals.is_crowded;
    is_open.set(bursts.valid.select(!bursts.ready, may_write));

    let has_room = reg(BIT);
    let ((line, turn), pipe) =
        Pipeline::start(each_word(lines.map(|(line, _)| line)).gate(has_room));
    let (words, are_known) = pipe.at(1, fetch(line.place(turn).now()));
    let mut data = line.is_depth.pick(&words).register();
    let known = line.is_depth.pick(&[COLOUR, DEPTH].map(|layer| {
        let (cleared, loaded) = (line.plan.cleared(pass, layer), line.plan.missing(pass, layer));
        cleared.zip_with(loaded, |cleared, loaded| cleared | loaded)
    }));
    let is_half = turn.last & line.plan.size[0].bit(0);
    let [mut even, mut odd] = are_known.register().map(|is_known| is_known | line.is_depth);
    if let Some((is_mean, samples)) = line.is_mean.zip(samples) {
        let (place, is_sample) =
            pipe.at(data.age(), ([turn.index, line.row], !line.is_depth & !is_mean));
        let means = resolve((data, [even, odd]), place, is_sample, samples);
        (data, [even, odd]) = is_mean.select(means, (data, [even, odd]));
    }
    let strobes =
        concat([even, odd & !is_half].map(|pixel| known.map(|lane| lane & pixel)).values());
    let leaves = |flag: Value| pipe.fires(1) & (flag & turn.last).register().now();
    let restores = line.plan.restores;
    let frees_row = leaves(line.is_depth & !restores);
    let [ends_tile, ends_colours] = [!restores, restores].map(|it| leaves(line.ends_tile & it));
    pipe.keep(pipe.at(data.age(), line.is_moved));
    let (is_fetched, word) = unstalled(pipe.finish(Wires::<WriteWord> { data, strobes }));
    let (words, words_fit) = catch(is_fetched, word, WORDS_QUEUED, Stream::fifo);
    has_room.set(words_fit);
    let words = words.register();
    is_written.set(write_bursts(WRITER, bursts, words));
    Storing { frees_row, ends_tile, ends_colours, is_written: is_written & !is_waiting }
}
