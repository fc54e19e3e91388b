//! The memory unit: every client gets its own words, over well-formed AXI bursts.

use isa::format::Address;
use isa::register::PAGE_BYTES;
use isa::stream::{Burst, MAX_BURST_WORDS, ReadWord, WriteWord};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rtl_gen::axi::{ReadData, Request, Response, WriteData, Written};
use rtl_gen::memory::Page;
use sinopia_testbenches::bench::{Bench, Stalls};

const BASE: u32 = 0x4000_3000;
const READERS: [&str; 3] = ["a", "b", "c"];
const WRITERS: [&str; 2] = ["x", "y"];

fn bench(stalls: Stalls) -> Bench {
    let unit = rtl_gen::memory::unit(&READERS.map(Into::into), &WRITERS.map(Into::into));
    let mut bench = Bench::new(unit, stalls);
    bench.set::<Address>("base", &BASE);
    bench.set::<Page>("last_page", &(BASE / PAGE_BYTES));
    // Each word holds its own address.
    bench.serve::<Request, ReadData>("ar", "r", |request| {
        let word = |(data, last)| ReadData { data, last, ..ReadData::default() };
        beats(request).map(word).collect()
    });
    bench
}

/// Each word's address in device memory, and whether it is the last.
fn beats(request: Request) -> impl Iterator<Item = (u64, bool)> {
    let Request { addr, len, size, burst, .. } = request;
    assert_eq!((size, burst, addr / PAGE_BYTES), (3, 1, (addr + u32::from(len) * 8) / PAGE_BYTES));
    (0..=len).map(move |at| (u64::from(addr - BASE) + u64::from(at) * 8, at == len))
}

fn words(burst: Burst) -> impl Iterator<Item = (u64, bool)> {
    (0..burst.words).map(move |at| (u64::from(burst.address + at * 8), at + 1 == burst.words))
}

/// Bursts near the ends of pages, in a region of the client's own.
fn bursts(client: usize) -> Vec<Burst> {
    let mut random = SmallRng::seed_from_u64(client as u64);
    let burst = |page| Burst {
        address: ((client as u32) << 24) + page * PAGE_BYTES - 8 * random.gen_range(0..48),
        words: random.gen_range(1..=MAX_BURST_WORDS),
    };
    (1..=100).map(burst).collect()
}

#[test]
fn readers_get_their_words_in_order_at_a_word_a_clock() {
    for stalls in [Stalls::None, Stalls::Random(1)] {
        let (mut bench, mut total) = (bench(stalls), 0);
        for (client, name) in READERS.iter().enumerate() {
            bench.feed::<Burst>(&format!("{name}_requests"), bursts(client));
        }
        for (client, name) in READERS.iter().enumerate() {
            let expected = bursts(client).into_iter().flat_map(words);
            let expected: Vec<_> = expected.map(|(data, last)| ReadWord { data, last }).collect();
            assert_eq!(
                bench.collect::<ReadWord>(&format!("{name}_words"), expected.len()),
                expected
            );
            total += expected.len() as u64;
        }
        assert!(stalls != Stalls::None || bench.cycles() <= total + 10, "{}", bench.cycles());
        assert!(!bench.get::<bool>("failed"));
    }
}

#[test]
fn writers_reach_their_addresses_and_hear_of_each_burst_once() {
    let mut bench = bench(Stalls::Random(2));
    for (client, name) in WRITERS.iter().enumerate() {
        bench.feed::<Burst>(&format!("{name}_requests"), bursts(client));
        let word = |(data, _)| WriteWord { data, strobes: data as u32 / 8 % 256 };
        let all = bursts(client).into_iter().flat_map(words);
        bench.feed::<WriteWord>(&format!("{name}_words"), all.map(word));
    }
    let (mut expected, mut written, mut confirmed) = (Vec::new(), Vec::new(), 0);
    let (mut done, mut errors) = ([0; 2], 0);
    bench.run_until(|bench| {
        expected.extend(bench.take::<Request>("aw").into_iter().flat_map(beats));
        written.extend(bench.take::<WriteData>("w"));
        while confirmed < expected.len().min(written.len()) {
            bench.feed::<Written>("b", expected[confirmed].1.then(Written::default));
            confirmed += 1;
        }
        for (count, name) in done.iter_mut().zip(WRITERS) {
            *count += u32::from(bench.get::<bool>(&format!("{name}_done")));
        }
        errors += u32::from(bench.get::<bool>("failed"));
        done == [100; 2]
    });
    let beat = |(data, last)| WriteData { data, strb: data as u32 / 8 % 256, last };
    assert_eq!(written, expected.into_iter().map(beat).collect::<Vec<_>>());
    assert_eq!(written.len(), (0..2).flat_map(bursts).flat_map(words).count());
    assert_eq!(errors, 0);

    bench.feed::<Burst>("x_requests", [Burst { address: 0, words: 1 }]);
    bench.feed::<WriteWord>("x_words", [WriteWord::default()]);
    bench.feed::<Written>("b", [Written { id: false, resp: Response::DecodeError }]);
    bench.run_until(|bench| bench.get::<bool>("failed"));
}
