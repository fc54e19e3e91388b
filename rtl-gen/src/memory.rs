//! Shares one AXI4 manager port among the clients of memory.
//!
//! Readers take turns, and so do writers; reads and writes do not wait for each other. A burst that
//! crosses a page becomes two. Each direction moves a word a clock, with up to [`IN_FLIGHT`] bursts
//! under way. No path leads from one AXI signal to another within a clock.

use isa::format::Address;
use isa::memory::WORD_BYTES;
use isa::register::PAGE_BYTES;
use isa::stream::{Burst, ReadWord, WriteWord};

use crate::axi::{self, ReadData, Request, Response, WriteData, Written};
use crate::builder::*;

/// The most bursts of one direction that await their answer.
pub const IN_FLIGHT: usize = 16;

const WORD_LOG2: u32 = WORD_BYTES.ilog2();
const PAGE_LOG2: u32 = PAGE_BYTES.ilog2();

/// Who waits for an AXI burst.
#[derive(Clone, Copy, Bundle)]
struct Ticket {
    client: Value,
    /// Whether it is the last piece of what the client asked for.
    ends: Value,
}

/// The part of a client's burst that lies in one page.
#[derive(Clone, Copy, Bundle)]
struct Piece {
    ticket: Ticket,
    burst: Wires<Burst>,
}

/// The unit for clients of these names. `base` is the AXI address of device memory.
#[named]
pub fn unit(readers: &[String], writers: &[String]) -> Result<Unit> {
    Unit::build("memory", || {
        let base = input::<Address>("base");
        let read_failed = read(readers, base);
        let write_failed = write(writers, base);
        output::<bool>("failed", (read_failed | write_failed).register());
    })
}

/// Returns the pulse of an error.
#[named]
fn read(clients: &[String], base: Value) -> Value {
    let [to_request, to_await] = pieces(clients).fork();
    stream_out::<Request>("ar", request(to_request, base));
    let read_tickets = to_await.map(|piece| piece.ticket).fifo(IN_FLIGHT);

    let answers = stream_in::<ReadData>("r").gate(read_tickets.valid);
    let (arrives, answer, ticket) = (answers.fires(), answers.payload, read_tickets.payload);
    read_tickets.ready.set(arrives & answer.last);
    let word = Wires::<ReadWord> { data: answer.data, last: answer.last & ticket.ends };
    let read_words = answers.map(|_| (ticket.client, word)).buffer();
    for (name, words) in clients.iter().zip(read_words.route_among(clients.len(), |it| it.0)) {
        stream_out::<ReadWord>(&format!("{name}_words"), words.map(|(_, word)| word));
    }
    output::<bool>("word_read", arrives.register());
    arrives & is_error(answer.resp)
}

/// Returns the pulse of an error.
#[named]
fn write(clients: &[String], base: Value) -> Value {
    let [to_request, to_fill, to_await] = pieces(clients).fork();
    stream_out::<Request>("aw", request(to_request, base));

    let unfilled = to_fill.map(|piece| (piece.ticket.client, piece.burst.words)).register();
    let slots = unfilled.repeat(|(_, words)| words).map(|((client, _), turn)| (client, turn.last));
    let slots = slots.buffer();
    let offers = clients.iter().map(|name| stream_in::<WriteWord>(&format!("{name}_words")));
    let filled = Stream::pick(slots.payload.0, offers).join(slots);
    let beats = filled.map(|(word, (_, last))| Wires::<WriteData> {
        data: word.data,
        strb: word.strobes,
        last,
    });
    output::<bool>("word_written", beats.fires().register());
    stream_out::<WriteData>("w", beats.buffer());

    let write_tickets = to_await.map(|piece| piece.ticket).fifo(IN_FLIGHT);
    let written = stream_in::<Written>("b").join(write_tickets);
    let (arrives, (answer, ticket)) = (written.valid, written.payload);
    written.discard();
    for (client, name) in clients.iter().enumerate() {
        let done = reg(BIT);
        done.set(arrives & ticket.ends & ticket.client.eq(client));
        output::<bool>(&format!("{name}_done"), done);
    }
    arrives & is_error(answer.resp)
}

/// The clients' bursts in turn, cut where they cross a page.
#[named]
fn pieces(clients: &[String]) -> Stream<Piece> {
    let requests = clients.iter().map(|it| stream_in::<Burst>(&format!("{it}_requests")).mailbox());
    let granted = Stream::arbitrate(requests).buffer().map(|(client, burst)| {
        let room = PAGE_BYTES / WORD_BYTES;
        let room = lit(room) - burst.address.bits(WORD_LOG2..PAGE_LOG2);
        (client, burst, room)
    });
    let cut = granted.repeat(|(_, burst, room)| burst.words.gt(room).select(2, 1));
    let pieces = cut.map(|((client, burst, room), turn)| {
        let [room, rest] = [room, burst.words - room].map(|it| it.wrap(burst.words.format()));
        let next_page = burst.address.bits(PAGE_LOG2..).wrapping_add(1) << PAGE_LOG2;
        let first = Wires::<Burst> { words: turn.last.select(burst.words, room), ..burst };
        let second = Wires::<Burst> { address: next_page, words: rest };
        let ticket = Ticket { client, ends: turn.last };
        Piece { ticket, burst: turn.index.bit(0).select(second, first) }
    });
    pieces.register()
}

fn request(pieces: Stream<Piece>, base: Value) -> Stream<Wires<Request>> {
    let requests = pieces.map(|Piece { burst, .. }| {
        let page = burst.address.bits(PAGE_LOG2..).wrapping_add(base.bits(PAGE_LOG2..));
        Wires::<Request> {
            id: lit(false),
            addr: concat([burst.address.bits(WORD_LOG2..PAGE_LOG2), page]) << WORD_LOG2,
            len: burst.words.wrapping_sub(1),
            size: lit(WORD_LOG2),
            burst: lit(axi::INCREMENTING),
            cache: lit(axi::BUFFERABLE),
            prot: lit(axi::NON_SECURE),
        }
    });
    requests.register()
}

fn is_error(response: Value) -> Value {
    response.is_any([Response::SubordinateError, Response::DecodeError])
}
