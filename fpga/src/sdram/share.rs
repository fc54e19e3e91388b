//! Shares the SDRAM among the core's AXI4 port and the board's own clients, on the core's clock.
//!
//! Clients take turns, and so do reads and writes. A read goes on only when its words are sure of
//! room, and a write only after all its words, so the controller never waits for a client. All go
//! through one queue in order, so a write is confirmed as it enters: any later read is behind it.
//!
//! The core may be reset in the middle of a burst. While `reset_core` is high, its writes are filled
//! up with words that change nothing, and its answers are thrown away, until all is `drained`.

use isa::stream::{Burst, MAX_BURST_WORDS, ReadWord, WriteWord};
use rtl_gen::axi::{ReadData, Request, Response, WriteData, Written};
use rtl_gen::builder::*;

use super::{Access, READ_ROOM, word_of};

/// The most reads that await their words.
const READS_IN_FLIGHT: usize = 16;
const MORE_BITS: u32 = MAX_BURST_WORDS.ilog2();

/// The unit for the core and these `clients`. Each has a reader `NAME_read` and a writer
/// `NAME_write`, whose bursts may cross any boundary.
#[named]
pub fn unit(clients: &[&str]) -> Result<Unit> {
    Unit::build("sdram_share", || {
        let is_abandoned = input::<bool>("reset_core").register();
        let (reads, is_reading) = read(clients, is_abandoned);
        let (writes, is_writing) = write(clients, is_abandoned);
        output::<bool>("drained", (!is_reading & !is_writing).register());
        let accesses = Stream::arbitrate([reads, writes]);
        stream_out::<Access>("accesses", accesses.map(|(_, access)| access));
    })
}

/// The bursts of one direction in turn, each with the number of its client. The core's is 0.
#[named]
fn bursts(clients: &[&str], is_write: bool) -> Stream<(Value, Wires<Access>)> {
    let (channel, role) = if is_write { ("aw", "write") } else { ("ar", "read") };
    let from_core = stream_in::<Request>(channel);
    check(!from_core.valid | from_core.payload.len.lt(MAX_BURST_WORDS), "a burst is too long");
    let from_core = from_core.map(|request| (request.addr, request.len.low(MORE_BITS)));
    let from_clients = clients.iter().map(|name| {
        let bursts = stream_in::<Burst>(&format!("{name}_{role}_requests"));
        bursts.map(|burst| (burst.address, (burst.words - 1).low(MORE_BITS)))
    });
    let granted = Stream::arbitrate([from_core].into_iter().chain(from_clients));
    let granted = granted.map(|(client, (address, more))| (client, word_of(address), more));
    granted.mailbox().map(|(client, address, more)| {
        (client, Wires::<Access> { address, more, is_write: lit(is_write) })
    })
}

/// Returns the reads, and whether any is under way.
#[named]
fn read(clients: &[&str], is_abandoned: Value) -> (Stream<Wires<Access>>, Value) {
    // Below half the room, the longest burst still fits.
    let awaited = reg(up_to(READ_ROOM - 1));
    let wanted = bursts(clients, false);
    let is_wanted = wanted.valid;
    let allowed = wanted.gate(!awaited.top(1));
    let asked = allowed.fires().select(allowed.payload.1.more + 1, 0);
    let [to_ask, to_await] = allowed.fork();

    let tickets = to_await.map(|(client, access)| (client, access.more)).fifo(READS_IN_FLIGHT);
    let tickets = tickets.mailbox();
    let (client, more) = tickets.payload;
    let arrivals = stream_in::<u64>("reads").gate(tickets.valid);
    let last = counts_to(more, arrivals.fires());
    tickets.ready.set(arrivals.fires() & last);
    awaited.set((awaited + asked - arrivals.fires()).wrap(awaited.format()));

    let answers = arrivals.map(|data| (client, Wires::<ReadWord> { data, last })).mailbox();
    let is_under_way = is_wanted | awaited.ne(0) | answers.valid;
    let mut answers = answers.route_among(1 + clients.len(), |(client, _)| client);
    let to_core = answers.remove(0).filter(|_| !is_abandoned).map(|(_, word)| Wires::<ReadData> {
        id: lit(false),
        data: word.data,
        resp: Value::choice(Response::Okay),
        last: word.last,
    });
    stream_out::<ReadData>("r", to_core);
    for (name, words) in clients.iter().zip(answers) {
        stream_out::<ReadWord>(&format!("{name}_read_words"), words.map(|(_, word)| word));
    }
    (to_ask.map(|(_, access)| access), is_under_way)
}

/// Returns the writes, and whether any is under way.
#[named]
fn write(clients: &[&str], is_abandoned: Value) -> (Stream<Wires<Access>>, Value) {
    let burst = bursts(clients, true);
    let (client, access) = burst.payload;
    let (is_filled, owes_response) = (reg(BIT), reg(BIT));

    let beats = stream_in::<WriteData>("w");
    let strobes = is_abandoned.select(0, beats.payload.strb);
    let word = Wires::<WriteWord> { data: beats.payload.data, strobes };
    let from_core = Stream::new(beats.valid | is_abandoned, word);
    beats.ready.set(from_core.ready);
    let from_clients =
        clients.iter().map(|it| stream_in::<WriteWord>(&format!("{it}_write_words")));
    let offered = Stream::pick(client, [from_core].into_iter().chain(from_clients));
    let words = offered.gate(burst.valid & !is_filled);
    when(counts_to(access.more, words.fires()) & words.fires(), || is_filled.set(true));
    stream_out::<WriteWord>("writes", words.mailbox());

    let filled = Stream::new(is_filled & !owes_response, access);
    burst.ready.set(filled.fires());
    when(filled.fires(), || is_filled.set(false));

    let okay = Wires::<Written> { id: lit(false), resp: Value::choice(Response::Okay) };
    let responses = Stream::new(owes_response, okay);
    let still_owes = owes_response & !responses.ready & !is_abandoned;
    owes_response.set(filled.fires() & client.eq(0) | still_owes);
    stream_out::<Written>("b", responses);
    for (name, number) in clients.iter().zip(1_u32..) {
        let done = reg(BIT);
        done.set(filled.fires() & client.eq(number));
        output::<bool>(&format!("{name}_write_done"), done);
    }
    (filled, burst.valid | owes_response)
}

/// Whether the next word is its burst's last, where `more` follow the first.
#[named]
fn counts_to(more: Value, moves: Value) -> Value {
    let moved = reg(more);
    let last = moved.eq(more);
    when(moves, || moved.set(last.select(0, moved.wrapping_add(1))));
    last
}
