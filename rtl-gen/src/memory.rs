//! Shares one AXI4 manager port among the clients of memory.
//!
//! Readers take turns, and so do writers; reads and writes do not wait for each other. A burst that
//! crosses a page becomes two. Each direction moves a word a clock and starts a burst every other
//! clock, with up to [`IN_FLIGHT`] under way. No path leads from one AXI signal to another within
//! a clock.
//!
//! A burst past the `last_page` never starts. While the unit is `stopping` no other does either, and
//! those under way run out: what is read is dropped, and what is left to write has no strobes.

use isa::field::U;
use isa::format::Address;
use isa::memory::WORD_BYTES;
use isa::records;
use isa::register::PAGE_BYTES;
use isa::stream::{Burst, MAX_BURST_WORDS, ReadWord, WriteWord};

use crate::axi::{self, ReadData, Request, Response, WriteData, Written};
use crate::builder::*;

/// The most bursts of one direction that await their answer.
pub const IN_FLIGHT: usize = 16;
/// So many reads under way are more than it takes to hide memory's latency.
const CROWD: usize = 10;

const WORD_LOG2: u32 = WORD_BYTES.ilog2();
const PAGE_LOG2: u32 = PAGE_BYTES.ilog2();
const BURST_LOG2: u32 = MAX_BURST_WORDS.ilog2();

/// The number of a page of device memory.
pub type Page = U<{ Address::BITS - PAGE_LOG2 }>;

records! {
    /// What the [guard](crate::guard) needs to know.
    pub struct Standing {
        /// Whether a burst has been refused. It stays so until the reset.
        strays: bool,
        /// Where that burst starts.
        address: Address,
        /// Whether the unit is stopping, and nothing is under way any more.
        is_quiet: bool,
    }

    /// How much is being read, for writers that can wait.
    pub struct Load {
        /// Whether anything is.
        is_reading: bool,
        /// Whether reads are queueing up.
        is_crowded: bool,
    }
}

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
    /// The page in which the client's burst starts.
    page: Value,
    /// Whether this piece lies in the next.
    overflows: Value,
    /// Its first word in its page.
    offset: Value,
    /// Its words, less one.
    length: Value,
}

/// What may be reached, and when.
#[derive(Clone, Copy, Bundle)]
struct Grant {
    base: Value,
    last_page: Value,
    stopping: Value,
}

/// The unit for clients of these names. `base` is the AXI address of device memory.
#[named]
pub fn unit(readers: &[String], writers: &[String]) -> Result<Unit> {
    Unit::build("memory", || {
        let grant = Grant {
            base: input::<Address>("base"),
            last_page: input::<Page>("last_page"),
            stopping: input::<bool>("stopping"),
        };
        let (read_failed, reading) = read(readers, grant);
        let (write_failed, writing) = write(writers, grant);
        let [failed, is_quiet] = reg([lit(false); 2]);
        failed.set(read_failed | write_failed);
        is_quiet.set(grant.stopping & reading.is_quiet & writing.is_quiet);
        output::<bool>("failed", failed);
        let strays = reading.strays | writing.strays;
        let address = writing.strays.select(writing.address, reading.address);
        output::<Standing>("standing", Wires::<Standing> { strays, address, is_quiet });
    })
}

/// Returns the pulse of an error, and how the reads stand.
#[named]
fn read(clients: &[String], grant: Grant) -> (Value, Wires<Standing>) {
    let (pieces, standing) = pieces(clients, grant);
    let [to_request, to_await] = pieces.fork();
    let is_asked = to_await.fires();
    stream_out::<Request>("ar", request(to_request, grant.base));
    let read_tickets = to_await.map(|piece| piece.ticket).fifo(IN_FLIGHT).register();

    let answers = stream_in::<ReadData>("r").gate(read_tickets.valid);
    let (arrives, answer, ticket) = (answers.fires(), answers.payload, read_tickets.payload);
    read_tickets.ready.set(arrives & answer.last);
    let word = Wires::<ReadWord> { data: answer.data, last: answer.last & ticket.ends };
    deliver(clients, answers.map(|_| (ticket.client, word)), grant.stopping);
    let under_way = reg(up_to(2 * IN_FLIGHT));
    under_way.count(is_asked, read_tickets.fires());
    let load = Wires::<Load> { is_reading: under_way.ne(0), is_crowded: under_way.ge(CROWD) };
    output::<Load>("load", load.register());
    output::<bool>("word_read", arrives.register());
    let is_quiet = standing.is_quiet & !load.is_reading;
    (arrives & is_error(answer.resp), Wires::<Standing> { is_quiet, ..standing })
}

/// Offers each word to its client. They lie far apart, so a refusal stops the words only a clock
/// later, and the client's skid holds the one that it refused.
#[named]
fn deliver(clients: &[String], words: Stream<(Value, Wires<ReadWord>)>, stopping: Value) {
    let (client, word) = words.payload;
    let read_word = reg(word).no_reset();
    let stalled = reg(BIT);
    let refusals = clients.iter().enumerate().map(|(at, name)| {
        let offered = reg(BIT);
        let offer = Stream::new(offered, read_word);
        let is_next = words.valid & client.eq(at) & !stopping;
        offered.set(stalled.select(offered & !offer.ready, is_next));
        let kept = offer.skid();
        let is_refused = kept.valid & !kept.ready;
        stream_out::<ReadWord>(&format!("{name}_words"), kept);
        is_refused
    });
    stalled.set(any(refusals) & !stopping);
    when(!stalled, || {
        words.accept();
        read_word.set(word);
    });
}

/// Returns the pulse of an error, and how the writes stand.
#[named]
fn write(clients: &[String], grant: Grant) -> (Value, Wires<Standing>) {
    let (pieces, standing) = pieces(clients, grant);
    let [to_request, to_fill, to_await] = pieces.fork();
    stream_out::<Request>("aw", request(to_request, grant.base));

    let unfilled = to_fill.map(|piece| (piece.ticket.client, piece.length)).skid();
    let unfilled = unfilled.map(|(client, length)| (client, length + 1)).register();
    let slots = unfilled.repeat(|(_, words)| words).map(|((client, _), turn)| (client, turn.last));
    let slots = slots.buffer();
    let offers = clients.iter().map(|name| stream_in::<WriteWord>(&format!("{name}_words")));
    let blanks = Stream::new(true, zero::<WriteWord>());
    let source = grant.stopping.select(lit(clients.len()), slots.payload.0);
    let filled = Stream::pick(source, offers.chain([blanks])).join(slots);
    let beats = filled.map(|(word, (_, last))| Wires::<WriteData> {
        data: word.data,
        strb: word.strobes,
        last,
    });
    output::<bool>("word_written", beats.fires().register());
    stream_out::<WriteData>("w", beats.skid().zeroed_register());

    let write_tickets = to_await.map(|piece| piece.ticket).fifo(IN_FLIGHT);
    let is_quiet = standing.is_quiet & !write_tickets.valid;
    let written = stream_in::<Written>("b").join(write_tickets);
    let (arrives, (answer, ticket)) = (written.valid, written.payload);
    written.discard();
    for (client, name) in clients.iter().enumerate() {
        let done = reg(BIT);
        done.set(arrives & ticket.ends & ticket.client.eq(client) & !grant.stopping);
        output::<bool>(&format!("{name}_done"), done);
    }
    (arrives & is_error(answer.resp), Wires::<Standing> { is_quiet, ..standing })
}

/// The clients' bursts in turn, cut where they cross a page. They end at one that strays.
#[named]
fn pieces(clients: &[String], grant: Grant) -> (Stream<Piece>, Wires<Standing>) {
    let (has_room, strays) = (wire(BIT), reg(BIT));
    let (comes, next) = take_turns(clients, has_room);
    let (client, burst) = reg(next).no_reset();
    when(comes & !strays, || (client, burst).set(next));

    let offset = burst.address.bits(WORD_LOG2..PAGE_LOG2);
    let (start, is_near_end) = (offset.low(BURST_LOG2), all(offset.bits(BURST_LOG2..).flags()));
    let length = burst.words.low(BURST_LOG2).wrapping_sub(1);
    let end = start + length;
    let [held, overflows] = reg(zero::<[bool; 2]>());
    let is_cut = is_near_end & end.top(1) & !overflows;
    let piece = Piece {
        ticket: Ticket { client, ends: !is_cut },
        page: burst.address.bits(PAGE_LOG2..),
        overflows,
        offset: overflows.select(0, offset),
        length: first_of([(overflows, end.low(BURST_LOG2)), (is_cut, !start)], length),
    };
    // The flag is the comparison's borrow in.
    let is_inside = (overflows, piece.page).pack().le(grant.last_page << 1);
    when(held & !is_inside, || strays.set(true));
    let pieces = Stream::new(held & is_inside, piece);
    when(pieces.fires(), || (held, overflows).set((is_cut, is_cut)));
    when(comes, || held.set(true));
    // Whether a burst near a page's end is cut is known too late to choose the next by.
    has_room.set(!comes & !grant.stopping & (!held | pieces.ready & !is_near_end));
    let is_quiet = !comes & (!held | strays);
    (pieces, Wires::<Standing> { strays, address: burst.address, is_quiet })
}

/// While `has_room`, chooses the next client that waits. A clock on, pulses with it and its burst.
#[named]
fn take_turns(clients: &[String], has_room: Value) -> (Value, (Value, Wires<Burst>)) {
    let inbox = |name: &String| stream_in::<Burst>(&format!("{name}_requests")).mailbox();
    let requests: Vec<_> = clients.iter().map(inbox).collect();
    let waiting: Vec<_> = requests.iter().map(|request| request.valid).collect();
    let [chosen, follows] = [(); 2].map(|()| reg(waiting.clone()));
    let later = waiting.zip_with(follows.clone(), |waits, follows| waits & follows);
    let comes = reg(BIT);
    comes.set(has_room & any(waiting.clone()));
    for (at, request) in requests.iter().enumerate() {
        let leads = |flags: &[Value]| flags[at] & !any(flags[..at].to_vec());
        request.ready.set(has_room & any(later.clone()).select(leads(&later), leads(&waiting)));
        chosen[at].set(request.ready);
        when(comes, || follows[at].set(any(chosen[..at].to_vec())));
    }

    // A mailbox keeps its item for a clock after it has been emptied.
    let offers = requests.iter().zip(chosen).enumerate().map(|(at, (request, is_chosen))| {
        let offer = (Value::constant(up_to(clients.len() - 1), at), request.payload);
        is_chosen.select(offer, offer.zeros())
    });
    let next = reduce(&offers.collect::<Vec<_>>(), &mut |a, b| a.zip_with(b, |a, b| a | b));
    (comes, next.expect("there is a client"))
}

fn request(pieces: Stream<Piece>, base: Value) -> Stream<Wires<Request>> {
    let requests = pieces.map(|piece| {
        // The flag is the sum's carry in.
        let [page, base] = [(piece.overflows, piece.page), (lit(true), base.bits(PAGE_LOG2..))]
            .map(|it| it.pack());
        Wires::<Request> {
            id: lit(false),
            addr: concat([piece.offset, page.wrapping_add(base).bits(1..)]) << WORD_LOG2,
            len: piece.length,
            size: lit(WORD_LOG2),
            burst: lit(axi::INCREMENTING),
            cache: lit(axi::BUFFERABLE),
            prot: lit(axi::NON_SECURE),
        }
    });
    requests.zeroed_mailbox()
}

fn is_error(response: Value) -> Value {
    response.is_any([Response::SubordinateError, Response::DecodeError])
}
