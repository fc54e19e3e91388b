//! The control registers and counters behind AXI4-Lite, and the interrupt.
//!
//! An access takes two clocks. One to an unassigned address, a write of less than a whole register
//! and a write that the register does not take just then are refused, and change nothing.

use isa::field::U;
use isa::format::Address;
use isa::register::{Fault, IDENTITY, Outcome, PAGE_BYTES, REGISTER_BYTES, Register, VERSION};
use isa::{Config, records};

use crate::axi::{LiteReadData, LiteRequest, LiteWriteData, LiteWritten, Response};
use crate::builder::*;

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

/// The unit.
#[named]
pub fn unit(config: &Config) -> Result<Unit> {
    Unit::build("registers", || {
        let events = input::<Events>("events").register();
        let outcomes = stream_in::<Outcome>("outcomes");
        let [busy, bus_error, interrupt_enable, interrupt_pending] = reg([lit(false); 4]);
        let base_page = reg(uint(Address::BITS - PAGE_BYTES.ilog2()));
        let base_address = base_page << PAGE_BYTES.ilog2();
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
        let is_taken = (!strb).eq(0)
            & ((is(Register::Base) | is(Register::Submit)) & !busy
                | is(Register::InterruptEnable)
                | is(Register::InterruptPending));
        let (starting, start) = (reg(BIT), reg(Address::FORMAT).no_reset());
        let starts = Stream::new(starting, start);
        when(starts.ready, || starting.set(false));
        when(writes.fires() & is_taken, || {
            when(is(Register::Base), || base_page.set(data.top(base_page.width())));
            when(is(Register::Submit), || {
                [starting, busy, bus_error].set([true, true, false].map(lit));
                start.set(data);
            });
            when(is(Register::InterruptEnable), || interrupt_enable.set(data.bit(0)));
            when(is(Register::InterruptPending) & data.bit(0), || interrupt_pending.set(false));
        });
        let replies = writes.map(|_| Wires::<LiteWritten> { resp: response(is_taken) });
        stream_out::<LiteWritten>("b", replies.mailbox());

        when(busy & events.bus_error, || bus_error.set(true));
        outcomes.receive(|outcome| {
            let fault = bus_error.select(Value::choice(Fault::Bus), outcome.fault);
            latest.set(Wires::<Outcome> { fault, ..outcome });
            busy.set(false);
            interrupt_pending.set(true);
        });

        let value_of = |register: Register| match register {
            Register::Identity => lit(IDENTITY),
            Register::Version => lit(VERSION),
            Register::MemoryBytes => lit(config.memory_bytes()),
            Register::TextureUnits => lit(config.texture_units),
            Register::Base => base_address,
            Register::Submit => lit(0),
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
        };
        let values: Vec<Value> = Register::ALL.iter().copied().map(value_of).collect();
        let reads = stream_in::<LiteRequest>("ar").mailbox().map(|request| {
            let exists = index(request).lt(values.len());
            let value = index(request).wrap(up_to(values.len() - 1)).pick(&values);
            Wires::<LiteReadData> { data: exists.select(value, 0), resp: response(exists) }
        });
        stream_out::<LiteReadData>("r", reads.mailbox());

        let raised = reg(BIT);
        raised.set(interrupt_pending & interrupt_enable);
        stream_out::<Address>("starts", starts);
        output::<Address>("base", base_address);
        output::<bool>("irq", raised);
    })
}

type LiteWrite = Wires<LiteWriteData>;

fn index(request: Wires<LiteRequest>) -> Value {
    request.addr >> REGISTER_BYTES.ilog2()
}

fn response(is_okay: Value) -> Value {
    is_okay.select(Value::choice(Response::Okay), Value::choice(Response::SubordinateError))
}
