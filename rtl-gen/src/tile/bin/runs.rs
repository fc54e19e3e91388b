//! Gives one entry to a run of primitives that follow one another, in memory and in a tile.

use super::tiles::Touch;
use crate::builder::*;
use crate::tile::sketch::figure_words;

/// Holds each touch back until the next is known to start another run, or the pass `is_closing`.
/// The flag says that one is held.
#[named]
pub fn runs(touches: Stream<Touch>, is_closing: Value) -> (Stream<Touch>, Value) {
    let next = touches.payload;
    let (run, end) = reg((next, next.entry.figure)).no_reset();
    // A setting would lie between the two if theirs differed.
    let kind = |Touch { tile, entry, .. }: Touch| {
        (tile, entry.has_trim, entry.is_sketch, entry.varying_words)
    };
    let follows = kind(next).equals(kind(run)) & next.entry.figure.eq(end);
    let extends =
        (follows & !next.is_backdrop & !run.is_backdrop & !all(run.entry.more.flags())).register();
    let take = || {
        touches.accept();
        end.set(
            next.entry.figure.wrapping_add(figure_words(next.entry) + next.entry.varying_words),
        );
    };

    let [empty, holding, comparing, sending] = states();
    when(empty.active() & touches.valid, || {
        run.set(next);
        take();
        holding.enter();
    });
    holding.during(|| {
        when(touches.valid, || comparing.enter()).or_when(is_closing, || sending.enter());
    });
    comparing.during(|| {
        when(extends, || {
            run.entry.more.increment();
            take();
            holding.enter();
        })
        .otherwise(|| sending.enter());
    });
    let runs = Stream::new(sending.active(), run);
    when(runs.fires(), || empty.enter());
    (runs, !empty.active())
}
