//! Stops the core when it strays from its window, when memory fails, or when the host says so.
//!
//! AXI has no way to abandon a burst, so the [memory](crate::memory) unit first lets those under way
//! run out. Then every unit but the registers and the counters is reset, and each unfinished
//! submission ends with the fault. Otherwise starts and outcomes pass within the clock.

use isa::Config;
use isa::format::Address;
use isa::register::{Fault, Outcome};

use crate::builder::*;
use crate::memory::Standing;

/// The unit, between the registers and the command processor, which is `at` a command.
#[named]
pub fn unit(_: &Config) -> Result<Unit> {
    Unit::build("guard", || {
        let (memory, must_stop) = (input::<Standing>("memory"), input::<bool>("must_stop"));
        let (busy, at) = (input::<bool>("busy"), input::<Address>("at"));
        let (starts, endings) = (stream_in::<Address>("asked"), stream_in::<Outcome>("endings"));
        // A reset lasts two clocks.
        let [running, draining, resetting, still_resetting, reporting] = states();
        let stop = reg(zero::<Outcome>()).no_reset();

        running.during(|| {
            let stopped = Wires::<Outcome> { fault: Value::choice(Fault::Stopped), address: at };
            let outside =
                Wires::<Outcome> { fault: Value::choice(Fault::Outside), address: memory.address };
            stop.set(memory.strays.select(outside, stopped));
            when((memory.strays | must_stop) & !endings.valid, || draining.enter());
        });
        when(draining.active() & memory.is_quiet, || resetting.enter());
        resetting.during(|| still_resetting.enter());
        still_resetting.during(|| reporting.enter());
        when(reporting.active() & !busy, || running.enter());

        let is_running = running.active();
        let [started, dropped] = starts.route(|_| !is_running);
        dropped.discard();
        stream_out::<Address>("starts", started);
        let stops = Stream::new(reporting.active() & busy, stop);
        stream_out::<Outcome>("outcomes", Stream::pick(is_running, [stops, endings]));
        output::<bool>("stopping", !is_running);
        output::<bool>("resets", resetting.active() | still_resetting.active());
    })
}
