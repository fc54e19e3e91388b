//! The units behind the core's two AXI ports.

use isa::Config;
use isa::field::U;
use isa::format::Address;
use isa::memory::WORD_BYTES;
use isa::register::{Outcome, PAGE_BYTES};
use isa::stream::{Burst, MAX_BURST_WORDS, ReadWord, WriteWord};
use sinopia_rtl_gen::axi::*;
use sinopia_rtl_gen::builder::*;
use sinopia_rtl_gen::counters::Place;
use sinopia_rtl_gen::registers::Events;
use sinopia_rtl_gen::{memory, registers};

use crate::proof::{Proof, prove};
use crate::watch::Seen;

const READERS: [&str; 2] = ["a", "b"];
/// A window has up to two to this power of pages.
const SMALL_WINDOW_BITS: u32 = 4;
const WRITERS: [&str; 2] = ["c", "d"];

/// Gives a unit's input stream any lawful traffic.
fn feed<F: Field>(proof: &Proof, unit: &Instance, name: &str) -> Seen<Wires<F>>
where
    Wires<F>: Bundle,
{
    let (stream, seen) = proof.source(zero::<F>());
    unit.stream_in::<F>(name, stream);
    seen
}

/// Any page, which stays the same.
fn any_page() -> Value {
    let page = reg(zero::<memory::Page>()).no_reset();
    page.set(page);
    page
}

/// The memory unit, among clients that ask for any burst at any time. It may be stopped at any time.
fn manager(proof: &Proof, base: Value, last_page: Value) -> Instance {
    let unit = instance(memory::unit(&READERS.map(String::from), &WRITERS.map(String::from)));
    unit.input::<Address>("base", base << PAGE_BYTES.ilog2());
    unit.input::<memory::Page>("last_page", last_page);
    let stopping = reg(BIT);
    stopping.set(stopping | proof.any(BIT));
    unit.input::<bool>("stopping", stopping);
    for client in READERS.iter().chain(&WRITERS) {
        let words = proof.any(uint(MAX_BURST_WORDS.ilog2())) + 1;
        let burst = Wires::<Burst> { address: proof.any(Address::FORMAT), words };
        let (bursts, _) = proof.source_when(proof.any(BIT), burst);
        unit.stream_in::<Burst>(&format!("{client}_requests"), bursts);
    }
    for client in READERS {
        proof.sink(client, unit.stream_out::<ReadWord>(&format!("{client}_words")));
    }
    for client in WRITERS {
        feed::<WriteWord>(proof, &unit, &format!("{client}_words"));
    }
    feed::<ReadData>(proof, &unit, "r");
    feed::<Written>(proof, &unit, "b");
    proof.sink("w", unit.stream_out::<WriteData>("w"));
    unit
}

#[test]
fn the_manager_holds_its_offers_and_keeps_its_bursts_in_a_page() {
    prove(|proof| {
        let unit = manager(proof, any_page(), !zero::<memory::Page>());
        for channel in ["ar", "aw"] {
            let Seen { valid, payload, .. } =
                proof.sink(channel, unit.stream_out::<Request>(channel));
            let end = payload.addr.low(PAGE_BYTES.ilog2()) + (payload.len + 1) * WORD_BYTES;
            let is_aligned = payload.addr.low(WORD_BYTES.ilog2()).eq(0);
            let is_plain =
                is_aligned & payload.size.eq(WORD_BYTES.ilog2()) & payload.burst.eq(INCREMENTING);
            proof.never(format!("{channel} is aligned and counts up"), valid & !is_plain);
            proof.never(format!("{channel} is short"), valid & payload.len.ge(MAX_BURST_WORDS));
            proof.never(format!("{channel} stays in its page"), valid & end.gt(PAGE_BYTES));
            proof
                .sometimes(format!("{channel} reaches its page's end"), valid & end.eq(PAGE_BYTES));
        }
    });
}

/// Bursts have any address. The solver is too slow on any base with a window of any size.
#[test]
fn the_manager_stays_in_its_window() {
    prove(|proof| {
        let last_page = any_page().low(SMALL_WINDOW_BITS);
        let unit = manager(proof, lit(0), last_page);
        for channel in ["ar", "aw"] {
            let seen = proof.sink(channel, unit.stream_out::<Request>(channel));
            let page = seen.payload.addr.bits(PAGE_BYTES.ilog2()..);
            proof.never(format!("{channel} stays in the window"), seen.valid & page.gt(last_page));
            proof.sometimes(format!("{channel} reaches its end"), seen.valid & page.eq(last_page));
        }
    });
}

/// Claims that each answer has had its requests. Gives whether an answer is due.
fn answered<T: Bundle>(proof: &Proof, name: &str, requests: &[Value], answers: &Seen<T>) -> Value {
    let is_open = |&request: &Value| {
        let open = reg(uint(2));
        open.count(request, answers.fires());
        proof.never(format!("{name} follows its request"), answers.valid & open.eq(0));
        proof.never(format!("{name} keeps up"), open.eq(3));
        open.ne(0)
    };
    all(requests.iter().map(is_open).collect::<Vec<_>>()) & !answers.valid
}

#[test]
fn the_subordinate_answers_each_access_once_and_in_time() {
    for config in [Config::SMALL, Config::STANDARD] {
        prove(|proof| {
            let unit = instance(registers::unit(&config));
            unit.input::<Events>("events", proof.any_like(zero::<Events>()));
            let outcomes = feed::<Outcome>(proof, &unit, "outcomes");
            let starts = proof.sink("starts", unit.stream_out::<Address>("starts"));
            if config.counters == 1 {
                let places = unit.stream_out::<Place>("places");
                unit.stream_in::<u32>(
                    "counts",
                    places.map(|_| proof.any(U::<32>::FORMAT)).mailbox(),
                );
            }
            let [ar, aw] = ["ar", "aw"].map(|it| feed::<LiteRequest>(proof, &unit, it).fires());
            let w = feed::<LiteWriteData>(proof, &unit, "w").fires();
            let r = proof.sink("r", unit.stream_out::<LiteReadData>("r"));
            let b = proof.sink("b", unit.stream_out::<LiteWritten>("b"));
            proof.at_most("r comes", 3, answered(proof, "r", &[ar], &r));
            // A start waits while the core takes the one before, or ends a submission.
            let is_due = answered(proof, "b", &[aw, w], &b);
            proof.at_most("b comes", 1, is_due & !starts.valid & !outcomes.valid);
        });
    }
}
