//! Puts starts, vertices and primitives in one order. A token every other clock, which is twice as
//! fast as the geometry half reads a vector, and keeps its `ready` from reaching into the engine.

use super::cache::Slotted;
use super::token::{Start, Token, TokenKind, Written};
use crate::builder::*;
use isa::config::Config;

/// Sends each primitive after the vertices that it missed, and each draw after its start. The flag
/// is set while a draw has tokens to come.
#[named]
pub fn emit(
    config: &Config,
    starts: Stream<Wires<Start>>,
    primitives: Stream<Wires<Slotted>>,
    outputs: Stream<Wires<Written>>,
) -> (Stream<Wires<Token>>, Value) {
    let primitive = primitives.payload;
    let started = reg(BIT);
    let sent = reg(primitive.missed.format());
    // It rotates as the cache's does.
    let slot = reg(up_to(config.vertex_cache as usize - 1));

    let is_complete = sent.eq(primitive.missed);
    let offer = |kind: TokenKind, valid: Value| (Value::choice(kind), valid);
    let (kind, valid) = first_of(
        [
            (!started, offer(TokenKind::Start, starts.valid)),
            (is_complete, offer(TokenKind::Primitive, primitives.valid)),
        ],
        offer(TokenKind::Output, primitives.valid & outputs.valid),
    );
    let token = Wires::<Token> {
        kind,
        start: starts.payload,
        slot,
        written: outputs.payload,
        outline: primitive.outline,
        corners: primitive.corners,
    };
    // The members that a token does not use must hold still too.
    let tokens = Stream::new(reg(BIT), reg(token).no_reset());
    when(tokens.fires(), || tokens.valid.set(false));
    when(valid & !tokens.valid, || {
        (tokens.valid, tokens.payload).set((lit(true), token));
        when(!started, || {
            starts.accept();
            started.set(true);
        })
        .or_when(is_complete, || {
            primitives.accept();
            sent.set(0);
            started.set(!primitive.last);
        })
        .otherwise(|| {
            outputs.accept();
            when(outputs.payload.last, || [sent, slot].into_iter().for_each(Value::increment));
        });
    });
    let busy = starts.valid | started | tokens.valid;
    (tokens, busy)
}
