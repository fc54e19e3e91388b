//! Reaches the core's registers, for the host and to learn how a submission has ended.

use isa::register::{Fault, Outcome, Register};
use rtl_gen::axi::{LiteReadData, LiteRequest, LiteWriteData, LiteWritten, NON_SECURE, Response};
use rtl_gen::builder::*;

use super::request::Request;

/// Pulses that start something. Only `forget` has no `done`.
#[derive(Clone, Copy, Bundle)]
pub struct Orders {
    /// Waits until the core is idle, and notes its fault unless one is noted.
    pub settle: Value,
    /// Forgets the noted fault.
    pub forget: Value,
    pub submit: Value,
    pub read: Value,
    pub write: Value,
}

/// What comes of them.
#[derive(Clone, Copy, Bundle)]
pub struct Control {
    pub done: Value,
    /// What was read last.
    pub register: Value,
    pub refused: Value,
    /// Whether a submission is not yet known to have ended.
    pub is_running: Value,
    pub faulted: Value,
    pub outcome: Wires<Outcome>,
}

/// While `opening`, settling ends at once and leaves no fault.
#[named]
pub fn run(request: &Request, orders: Orders, opening: Value) -> Control {
    let [free, reading, awaiting_data, judging, writing, awaiting_answer] = states();
    // What a read is for, if not for the host.
    let purposes = reg([lit(false); 3]);
    let [for_busy, for_fault, for_address] = purposes;
    let read_for = |purpose: usize| {
        purposes.set(std::array::from_fn(|at| lit(at == purpose)));
        reading.enter();
    };
    let [is_submit, is_running, refused, faulted, control_done] = reg([lit(false); 5]);
    let (register, outcome) = (reg(u32::FORMAT).no_reset(), reg(zero::<Outcome>()));
    let own = [
        (for_busy, Register::Busy),
        (for_fault, Register::Fault),
        (for_address, Register::FaultAddress),
        (is_submit, Register::Submit),
    ];
    let hosts = request.address.wrap(zero::<LiteRequest>().addr.format());
    let addr = first_of(own.map(|(flag, register)| (flag, lit(register.address()))), hosts);
    let access = Wires::<LiteRequest> { addr, prot: lit(NON_SECURE) };
    let (reader, reads) = channel(zero::<LiteRequest>());
    let (writer, writes) = channel(zero::<LiteRequest>());
    let (data, answers) = (stream_in::<LiteReadData>("r"), stream_in::<LiteWritten>("b"));
    let end = || {
        control_done.set(true);
        free.enter();
    };

    control_done.set(false);
    free.during(|| {
        purposes.set([orders.settle, lit(false), lit(false)]);
        is_submit.set(orders.submit);
        when(orders.settle | orders.read, || reading.enter());
        when(orders.submit | orders.write, || writing.enter());
    });
    reading.during(|| reader.send(access, || awaiting_data.enter()));
    awaiting_data.during(|| {
        data.receive(|answer| {
            (register, refused).set((answer.data, !answer.resp.is(Response::Okay)));
            judging.enter();
        });
    });
    judging.during(|| {
        when(for_busy & register.bit(0) & !opening, || reading.enter())
            .or_when(for_busy & is_running & !faulted, || read_for(1))
            .or_when(for_fault, || {
                outcome.fault.set(register.low(Fault::BITS));
                read_for(2);
            })
            .otherwise(end);
        when(for_busy & !register.bit(0), || is_running.set(false));
        when(for_address, || {
            outcome.address.set(register);
            faulted.set(outcome.fault.ne(Value::choice(Fault::None)));
        });
    });
    writing.during(|| writer.send(access, || awaiting_answer.enter()));
    awaiting_answer.during(|| {
        answers.receive(|answer| {
            refused.set(!answer.resp.is(Response::Okay));
            when(is_submit, || is_running.set(true));
            end();
        });
    });
    when(orders.forget | opening, || faulted.set(false));
    when(opening, || is_running.set(false));

    let [addresses, values] = writes.fork();
    let strb = !zero::<LiteWriteData>().strb;
    let value = Wires::<LiteWriteData> { data: request.value.low(u32::BITS), strb };
    stream_out::<LiteRequest>("aw", addresses);
    stream_out::<LiteWriteData>("w", values.map(|_| value));
    stream_out::<LiteRequest>("ar", reads);
    Control { done: control_done, register, refused, is_running, faulted, outcome }
}
