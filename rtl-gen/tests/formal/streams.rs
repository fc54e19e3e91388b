//! The builder's stream parts, FIFOs and arbiters.

use sinopia_rtl_gen::builder::*;

use crate::proof::{Proof, prove, refuted};
use crate::watch::{Seen, last};

/// No part treats one bit of a payload differently from another.
fn item() -> Value {
    Value::zero(uint(2))
}

fn sources(proof: &Proof, count: usize) -> (Vec<Stream<Value>>, Vec<Seen<Value>>) {
    (0..count).map(|_| proof.source(item())).unzip()
}

/// Claims that a part stores `room` items and no more, and offers its oldest within `latency`
/// clocks, whether or not `ready` ever comes.
fn store(
    proof: &Proof,
    room: usize,
    latency: usize,
    part: impl FnOnce(Stream<Value>) -> Stream<Value>,
) {
    let (stream, input) = proof.source(item());
    let output = proof.sink("the output", part(stream));
    let inside = proof.in_order("it", input.moves(true), output.moves(true), room);
    proof.sometimes("it fills", inside.eq(room));
    proof.at_most("it offers in time", latency, (inside.ne(0) | input.valid) & !output.valid);
    proof.never("it takes when empty", inside.eq(0) & !input.ready);
}

#[test]
fn register_slices() {
    prove(|proof| store(proof, 1, 1, Stream::register));
    prove(|proof| store(proof, 1, 1, Stream::relay));
    prove(|proof| store(proof, 1, 0, Stream::skid));
    prove(|proof| store(proof, 2, 1, Stream::buffer));
    prove(|proof| store(proof, 1, 1, Stream::mailbox));
}

#[test]
fn fifos() {
    for depth in [2, 4] {
        prove(|proof| store(proof, depth, 1, |stream| stream.fifo(depth)));
        prove(|proof| store(proof, depth + 2, 3, |stream| stream.block_fifo(depth)));
    }
}

#[test]
fn a_pipeline_that_drops_and_holds() {
    prove(|proof| {
        let (stream, input) = proof.source(item());
        let waits = proof.any(BIT);
        let results = stream.pipeline(|item, pipe| {
            pipe.hold(pipe.at(1, item).bit(0) & waits);
            pipe.keep(pipe.at(2, item).ne(2));
            pipe.at(3, item)
        });
        let output = proof.sink("the output", results);
        proof.in_order("it", input.moves(input.payload.ne(2)), output.moves(true), 3);
        proof.at_most("it goes on", 0, !input.ready & output.ready & !waits);
    });
}

#[test]
fn a_fork_gives_each_output_every_item() {
    prove(|proof| {
        let (stream, input) = proof.source(item());
        let is_new = input.valid & !last(input.valid & !input.ready);
        let mut owed = Vec::new();
        for (at, stream) in stream.fork::<3>().into_iter().enumerate() {
            let output = proof.sink(&format!("output {at}"), stream);
            let moves = output.moves(true);
            let inside = proof.in_order(&format!("output {at}"), (is_new, input.payload), moves, 1);
            proof.always(format!("output {at} offers"), output.valid.eq(inside | is_new));
            owed.push(output.valid & !output.ready);
        }
        proof.always("it takes with the last", input.fires().eq(input.valid & !any(owed)));
    });
}

#[test]
fn a_route_gives_each_item_to_its_output_or_drops_it() {
    prove(|proof| {
        let (stream, input) = proof.source(item());
        for (at, stream) in stream.route::<3>(|item| item).into_iter().enumerate() {
            let (name, is_its) = (format!("output {at}"), input.payload.eq(at));
            let output = proof.sink(&name, stream);
            proof.in_order(&name, input.moves(is_its), output.moves(true), 0);
            proof.always(format!("{name} offers"), output.valid.eq(input.valid & is_its));
        }
        proof.never("it drops the rest", input.valid & input.payload.eq(3) & !input.ready);
    });
}

#[test]
fn joins_pair_items_in_order() {
    for is_optional in [false, true] {
        prove(|proof| {
            let [(first, a), (second, b)] = [(); 2].map(|()| proof.source(item()));
            let needs = |item: Value| item.bit(0) | !is_optional;
            let joined =
                if is_optional { first.join_if(second, needs) } else { first.join(second) };
            let output = proof.sink("the output", joined);
            let (left, right) = output.payload;
            proof.in_order("the first", a.moves(true), (output.fires(), left), 0);
            proof.in_order("the second", b.moves(true), (output.fires() & needs(left), right), 0);
            proof.always("it offers", output.valid.eq(a.valid & (b.valid | !needs(a.payload))));
        });
    }
}

#[test]
fn a_repeat_counts_each_items_turns() {
    prove(|proof| {
        let (stream, input) = proof.source(item());
        let output = proof.sink("the output", stream.repeat(|item| item));
        let ((repeated, turn), given) = (output.payload, reg(uint(2)));
        when(output.fires(), || given.increment());
        when(input.fires(), || given.set(0));
        let is_right = repeated.eq(input.payload)
            & turn.index.eq(given)
            & turn.last.eq((given + 1).eq(repeated));
        proof.never("its turns count up", output.valid & !is_right);
        proof.always("it offers", output.valid.eq(input.valid & input.payload.ne(0)));
        proof.always(
            "it takes at the end",
            input.fires().eq(input.valid & (given + output.fires()).eq(input.payload)),
        );
    });
}

/// Claims that the item which leaves is that of the one input which gives one, and that the output
/// never idles while an input waits.
fn merged(proof: &Proof, inputs: &[Seen<Value>], leaves: Seen<Value>) {
    let givers = sum(inputs.iter().map(Seen::fires));
    proof.always("one gives for each that leaves", givers.eq(leaves.fires()));
    let is_changed = |input: &Seen<Value>| input.fires() & input.payload.ne(leaves.payload);
    proof.never("it passes items on", any(inputs.iter().map(is_changed)));
    proof.always("it offers", leaves.valid.eq(any(inputs.iter().map(|input| input.valid))));
}

/// Claims that while an input waits, each other is served at most once.
fn fair(proof: &Proof, inputs: &[Seen<Value>], leaves: Value) {
    for (at, input) in inputs.iter().enumerate() {
        let (passed_over, waits) = (reg(up_to(inputs.len())), input.valid & !input.ready);
        passed_over.set(waits.select(passed_over.wrapping_add(leaves), 0));
        proof.never(format!("input {at} gets its turn"), passed_over.eq(inputs.len()));
    }
}

#[test]
fn an_arbiter_serves_its_inputs_in_turn() {
    for count in [2, 3, 5] {
        prove(|proof| {
            let (streams, inputs) = sources(proof, count);
            let output = proof.sink("the output", Stream::arbitrate(streams));
            let Seen { valid, ready, payload: (index, payload) } = output;
            merged(proof, &inputs, Seen { valid, ready, payload });
            fair(proof, &inputs, output.fires());
            let is_misnamed = inputs.iter().enumerate().map(|(at, it)| it.fires() & index.ne(at));
            proof.never("it names the input", any(is_misnamed));
        });
    }
}

#[test]
fn a_merge_prefers_its_first_input_and_so_is_not_fair() {
    let refuted = refuted(|proof| {
        let (streams, inputs) = sources(proof, 3);
        let output = proof.sink("the output", Stream::merge(streams));
        merged(proof, &inputs, output);
        fair(proof, &inputs, output.fires());
    });
    assert_eq!(refuted, ["input 1 gets its turn", "input 2 gets its turn"]);
}

#[test]
fn a_faulty_slice_is_refuted() {
    // It takes an item while it is full, and writes over the one that it offers.
    let faulty = |stream: Stream<Value>| {
        let output = Stream::new(reg(BIT), reg(stream.payload));
        when(output.ready, || output.valid.set(false));
        stream.receive(|item| (output.valid, output.payload).set((lit(true), item)));
        output
    };
    let refuted = refuted(|proof| store(proof, 1, 1, faulty));
    for claim in ["the output holds", "it has room", "it keeps order"] {
        assert!(refuted.iter().any(|it| it == claim), "{refuted:?}");
    }
}
