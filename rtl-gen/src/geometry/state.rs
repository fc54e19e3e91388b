//! Keeps the state of the draw at hand, and loads another when a draw asks for it.

use isa::Config;
use isa::config::Feature;
use isa::memory::{BLOCK_BYTES, WORD_BYTES};
use isa::state::{ExtendedGeometryState, GeometryState, PolygonMode};
use isa::stream::Burst;

use crate::builder::*;
use crate::bus;
use crate::vertex::token::{Start, Token, TokenKind};

/// The name of its client of memory.
pub const READER: &str = "state";
/// The words of a geometry state.
pub const WORDS: usize = ExtendedGeometryState::BYTES.div_ceil(WORD_BYTES as usize);
/// The input of the units that follow the state's `point_sizes`, where the device has them.
pub const POINT_SIZES: &str = "point_sizes";

/// What the units work with. It is steady for a clock before a draw's first token.
#[derive(Clone, Copy, Bundle)]
pub struct Bound {
    /// The geometry state.
    pub geometry: Wires<GeometryState>,
    /// Whether points have sizes of their own.
    pub point_sizes: Value,
    /// The address of the fragment state.
    pub fragment: Value,
}

/// Takes the starts of draws out of `tokens`. One that changes anything waits for `drained`.
#[named]
pub fn follow(tokens: Stream<Wires<Token>>, drained: Value) -> (Stream<Wires<Token>>, Bound) {
    let (starts, others) = tokens.split(|token| token.kind.is(TokenKind::Start));
    let start = starts.payload.start;
    let current = reg(zero::<Start>());
    let moved = (start.fresh | start.geometry.ne(current.geometry)).register();
    let changed = moved | start.fragment.ne(current.fragment).register();
    let was_drained = drained.register();

    let (asker, bursts) = channel(zero::<Burst>());
    let words = bus::reader(READER, bursts.register());
    let [running, draining, asking, loading, starting] = states();
    running.during(|| {
        when(starts.valid, || draining.enter());
    });
    draining.during(|| {
        when(!changed, || starting.enter()).or_when(was_drained, || {
            current.set(start);
            when(moved, || asking.enter()).otherwise(|| starting.enter());
        });
    });
    asking.during(|| {
        let alignment = BLOCK_BYTES.ilog2();
        let address = current.geometry >> alignment << alignment;
        asker.send(Wires::<Burst> { address, words: lit(WORDS) }, || loading.enter());
    });
    words.receive(|word| {
        when(word.last, || starting.enter());
    });
    starting.during(|| {
        starts.accept();
        running.enter();
    });
    let state = collect(words.valid, words.payload.data);
    let point_sizes = state.extension.point_sizes;
    (others, Bound { geometry: state.base, point_sizes, fragment: current.fragment })
}

/// The state in the latest words to have `arrived`.
#[named]
pub fn collect(arrived: Value, word: Value) -> Wires<ExtendedGeometryState> {
    let block = reg([word; WORDS]).no_reset();
    when(arrived, || {
        block.set(std::array::from_fn(|at| block.get(at + 1).copied().unwrap_or(word)))
    });
    unpack::<ExtendedGeometryState>(block.pack())
}

/// Declares the input [`POINT_SIZES`], if the device has them.
pub fn point_sizes(config: &Config) -> Option<Value> {
    config.has(Feature::PointSizes).then(|| input::<bool>(POINT_SIZES))
}

/// Whether a polygon in this mode is drawn as its edges or its vertices.
pub fn outlines(mode: Value) -> Value {
    mode.is_any([PolygonMode::Line, PolygonMode::Point])
}

/// Whether either face is drawn as its edges or its vertices, one clock after the state.
pub fn outlines_either(state: &Wires<GeometryState>) -> Value {
    (outlines(state.front_mode) | outlines(state.back_mode)).register()
}

/// How a face is drawn.
pub fn mode_of(state: &Wires<GeometryState>, back: Value) -> Value {
    back.select(state.back_mode, state.front_mode)
}
