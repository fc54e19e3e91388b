//! The control registers and counters behind AXI4-Lite, and the interrupt.
//!
//! An access takes two clocks, or longer if it goes on to the [counters](crate::counters). One to
//! an unassigned address, a write of less than a whole register and a write that the register does
//! not take just then are refused, and change nothing.

use isa::counter::{FIRST_ADDRESS, PLACES};
use isa::field::U;
use isa::format::Address;
use isa::register::{Fault, IDENTITY, Outcome, PAGE_BYTES, REGISTER_BYTES, Register, VERSION};
use isa::{Config, records};

use crate::axi::{LiteReadData, LiteRequest, LiteWriteData, LiteWritten, Response};
use crate::builder::*;
use crate::counters::Place;
use crate::memory::Page;

records! {
    /// What happens in one clock, for the counters.
    pub struct Events {
        /// A triangle is assembled.
        triangle: bool,
        /// So many fragments are rasterized.
        fragments: U<3>,
        /// A word comes from memory.
        word_read: bool,
        /// A word goes to memory.
        word_written: bool,
        /// Memory answers with an error.
        bus_error: bool,
    }
}

/// The unit. The core `must_stop` from a soft reset or an error of memory until it is idle.
///
/// With `counters` in the configuration, it sends `places` and gets their `counts`.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("registers", || {
        let events = input::<Events>("events").register();
        let outcomes = stream_in::<Outcome>("outcomes");
        let [busy, bus_error, interrupt_enable, interrupt_pending] = reg([lit(false); 4]);
        // The same two flags for the submission that follows the oldest, and the outcome before.
        let overlaps = config.overlap == 1;
        let [is_followed, next_bus_error] = reg([lit(false); 2]);
        let (has_next, earlier) = (is_followed & overlaps, reg(zero::<Outcome>()));
        let base_page = reg(uint(Address::BITS - PAGE_BYTES.ilog2()));
        let base_address = base_page << PAGE_BYTES.ilog2();
        let last_page = reg(base_page).reset_to(lit(config.memory_bytes() / PAGE_BYTES - 1));
        let must_stop = reg(BIT);
        let latest = reg(zero::<Outcome>());
        // Nothing happens while the device is idle, and `events` has no reset.
        let counter = |step: Value| {
            let count = reg(u32::FORMAT);
            when(busy, || count.set(count.wrapping_add(step)));
            count
        };
        let submissions = counter(outcomes.valid);
        let cycles = counter(lit(1));
        let triangles = counter(events.triangle);
        let fragments = counter(events.fragments);
        let words_read = counter(events.word_read);
        let words_written = counter(events.word_written);

        let writes = stream_in::<LiteRequest>("aw").mailbox();
        let writes = writes.join(stream_in::<LiteWriteData>("w").mailbox());
        let (written, LiteWrite { data, strb }) = (index(writes.payload.0), writes.payload.1);
        let is = |register: Register| written.eq(Value::choice(register));
        let is_start = is(Register::Submit) | is(Register::Enqueue);
        let pages = data.top(base_page.width());
        let is_taken = (!strb).eq(0)
            & ((is(Register::Base) | is(Register::Window) & pages.ne(0) | is_start) & !busy
                | is(Register::Reset)
                | is(Register::Enqueue) & overlaps & !has_next
                | is(Register::InterruptEnable)
                | is(Register::InterruptPending));
        let (starting, start) = (reg(BIT), reg(Address::FORMAT).no_reset());
        let starts = Stream::new(starting, start);
        when(starts.ready, || starting.set(false));
        // A start waits for the one before to be taken, and never meets an ending.
        let writes = writes.gate(!(is_start & is_taken & (starting | outcomes.valid)));
        when(writes.fires() & is_taken, || {
            when(is(Register::Base), || base_page.set(pages));
            when(is(Register::Window), || last_page.set(pages.wrapping_sub(1)));
            when(is(Register::Reset) & data.bit(0), || must_stop.set(true));
            when(is_start, || {
                [starting, busy, is_followed].set([lit(true), lit(true), busy]);
                start.set(data);
            });
            when(is(Register::InterruptEnable), || interrupt_enable.set(data.bit(0)));
            when(is(Register::InterruptPending) & data.bit(0), || interrupt_pending.set(false));
        });
        let replies = writes.map(|_| Wires::<LiteWritten> { resp: response(is_taken) });
        stream_out::<LiteWritten>("b", replies.zeroed_mailbox());

        when(events.bus_error, || {
            [bus_error, next_bus_error, must_stop].set([busy, has_next, lit(true)]);
        });
        when(!busy, || must_stop.set(false));
        outcomes.receive(|outcome| {
            let fault = bus_error.select(Value::choice(Fault::Bus), outcome.fault);
            (latest, earlier).set((Wires::<Outcome> { fault, ..outcome }, latest));
            [busy, bus_error].set([has_next, has_next & (next_bus_error | events.bus_error)]);
            [is_followed, next_bus_error, interrupt_pending].set([false, false, true].map(lit));
        });
        let earlier = lit(overlaps).select(earlier, zero::<Outcome>());

        let value_of = |register: Register| match register {
            Register::Identity => lit(IDENTITY),
            Register::Version => lit(VERSION),
            Register::MemoryBytes => lit(config.memory_bytes()),
            Register::TextureUnits => lit(config.texture_units),
            Register::Base => base_address,
            Register::Window => last_page.wrapping_add(1) << PAGE_BYTES.ilog2(),
            Register::Submit | Register::Enqueue | Register::Reset => lit(0),
            Register::Busy => busy,
            Register::Fault => latest.fault,
            Register::FaultAddress => latest.address,
            Register::InterruptEnable => interrupt_enable,
            Register::InterruptPending => interrupt_pending,
            Register::Submissions => submissions,
            Register::Cycles => cycles,
            Register::Triangles => triangles,
            Register::Fragments => fragments,
            Register::WordsRead => words_read,
            Register::WordsWritten => words_written,
            Register::HostVertices => lit(config.host_vertices),
            Register::QueueDepth => lit(1 + config.overlap),
            Register::Unfinished => busy + has_next,
            Register::EarlierFault => earlier.fault,
            Register::EarlierFaultAddress => earlier.address,
            Register::Counters => lit(config.counters),
        };
        let values: Vec<Value> = Register::ALL.iter().copied().map(value_of).collect();
        answer_reads(&values, config);

        let raised = reg(BIT);
        raised.set(interrupt_pending & interrupt_enable);
        stream_out::<Address>("starts", starts);
        output::<Address>("base", base_address);
        output::<Page>("last_page", last_page);
        output::<bool>("must_stop", must_stop & busy);
        output::<bool>("busy", busy);
        output::<bool>("irq", raised);
    })
}

/// Answers each read with one of the registers' `values`, or with a counter.
#[named]
fn answer_reads(values: &[Value], config: &Config) {
    let requests = stream_in::<LiteRequest>("ar").mailbox().map(index);
    let index = requests.payload;
    let is_register = index.lt(values.len());
    let value = is_register.select(index.wrap(up_to(values.len() - 1)).pick(values), 0);
    let replies = if config.counters == 1 {
        let place = index.wrapping_sub(FIRST_ADDRESS / REGISTER_BYTES);
        let is_counter = place.lt(PLACES);
        let [asked, waiting] = requests.fork();
        let places = asked.filter(|_| is_counter).map(|_| place.low(Place::BITS));
        stream_out::<Place>("places", places.mailbox());
        let answered = waiting.join_if(stream_in::<u32>("counts"), |_| is_counter);
        answered.map(|(_, count)| (value | count, is_register | is_counter))
    } else {
        requests.map(|_| (value, is_register))
    };
    let replies =
        replies.map(|(data, exists)| Wires::<LiteReadData> { data, resp: response(exists) });
    stream_out::<LiteReadData>("r", replies.zeroed_mailbox());
}

type LiteWrite = Wires<LiteWriteData>;

fn index(request: Wires<LiteRequest>) -> Value {
    request.addr >> REGISTER_BYTES.ilog2()
}

fn response(is_okay: Value) -> Value {
    is_okay.select(Value::choice(Response::Okay), Value::choice(Response::SubordinateError))
}
