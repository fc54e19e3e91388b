//! A byte array behind a unit's memory clients.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use isa::memory::WORD_BYTES;
use isa::stream::{Burst, MAX_BURST_WORDS, ReadWord, WriteWord};
use rtl_gen::builder::Direction;

use super::Bench;

/// Memory that a test and its benches share. It starts as zeros, and an access outside it panics.
#[derive(Clone)]
pub struct Memory(Rc<RefCell<Vec<u8>>>);

impl Memory {
    /// A memory of this length.
    pub fn new(bytes: usize) -> Self {
        vec![0; bytes].into()
    }

    /// Stores bytes.
    pub fn write(&self, address: u32, bytes: &[u8]) {
        let span = self.span(address, bytes.len());
        self.0.borrow_mut()[span].copy_from_slice(bytes);
    }

    /// Loads bytes.
    pub fn read(&self, address: u32, length: usize) -> Vec<u8> {
        self.0.borrow()[self.span(address, length)].to_vec()
    }

    fn span(&self, address: u32, length: usize) -> Range<usize> {
        let span = address as usize..address as usize + length;
        assert!(span.end <= self.0.borrow().len(), "{span:#x?} lies outside the bench's memory");
        span
    }
}

impl From<Vec<u8>> for Memory {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Rc::new(RefCell::new(bytes)))
    }
}

/// The address of each word of a burst, which must be well formed.
fn addresses(burst: Burst) -> impl Iterator<Item = u32> {
    let is_whole = burst.address.is_multiple_of(WORD_BYTES);
    assert!(is_whole && (1..=MAX_BURST_WORDS).contains(&burst.words), "{burst:x?} is malformed");
    (0..burst.words).map(move |word| burst.address + word * WORD_BYTES)
}

impl Bench {
    /// Answers the reader `name` from `memory`.
    #[track_caller]
    pub fn reader(&mut self, name: &str, memory: &Memory) {
        let memory = memory.clone();
        let (requests, words) = (format!("{name}_requests"), format!("{name}_words"));
        self.serve::<Burst, ReadWord>(&requests, &words, move |burst| {
            let word = |(address, number)| {
                let bytes = memory.read(address, WORD_BYTES as usize).try_into();
                let data = u64::from_le_bytes(bytes.expect("a word was read"));
                ReadWord { data, last: number == burst.words }
            };
            addresses(burst).zip(1..).map(word).collect()
        });
    }

    /// Lets the writer `name` write to `memory`. A burst gets there only with its `done` pulse.
    #[track_caller]
    pub fn writer(&mut self, name: &str, memory: &Memory) {
        let memory = memory.clone();
        let [requests, words, done] =
            ["requests", "words", "done"].map(|it| format!("{name}_{it}"));
        let data = self.find::<WriteWord>(&words, Direction::Out, true);
        let mut bursts = VecDeque::new();
        let mut due = None;
        self.agents.push(Box::new(move |bench| {
            bursts.extend(bench.take::<Burst>(&requests));
            let arrived = bench.ends[data].queue.len();
            if due.is_none() && bursts.front().is_some_and(|it| it.words as usize <= arrived) {
                due = Some(bench.cycles + bench.latency());
            }
            let burst = due.take_if(|due| *due <= bench.cycles).and_then(|_| bursts.pop_front());
            bench.set::<bool>(&done, &burst.is_some());
            for address in burst.into_iter().flat_map(addresses) {
                let word = bench.collect::<WriteWord>(&words, 1)[0];
                for (lane, byte) in (0..).zip(word.data.to_le_bytes()) {
                    if word.strobes >> lane & 1 == 1 {
                        memory.write(address + lane, &[byte]);
                    }
                }
                bench.last_movement = bench.cycles;
            }
        }));
    }
}
