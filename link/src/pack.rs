//! Turns a write into few bytes of requests. What the board has already is skipped, a long stretch
//! of one word is a fill, and a quad that was written lately is repeated: vertices share normals
//! and coordinates, and state blocks are mostly zeros.

use crate::protocol::{
    CHECK_BYTES, HISTORY_QUADS, Head, MAX_FRAME_BYTES, MAX_REPEAT_QUADS, MAX_RUN_BYTES, QUAD_BYTES,
    Repeat, Run,
};
use alloc::{collections::VecDeque, vec::Vec};
use isa::field::Field;
use isa::format::Address;
use isa::memory::WORD_BYTES;

const WORD: usize = WORD_BYTES as usize;
/// The room for a write's address and steps.
const ROOM: usize = MAX_FRAME_BYTES - CHECK_BYTES - Head::BYTES;
/// From this length on, a fill or a skip pays for the frames and statuses that it adds.
const LONG_BYTES: usize = 1 << 10;

/// One request's worth of a write.
#[derive(Debug, PartialEq, Eq)]
pub enum Part {
    /// The operands of a write.
    Write(Vec<u8>),
    /// So many bytes of one word.
    Fill { address: u32, bytes: u32, word: u64 },
}

/// What the board remembers of the writes so far, as far as it is known: the latest quad first.
#[derive(Default)]
pub struct Packer(VecDeque<[u8; QUAD_BYTES]>);

impl Packer {
    /// The first request that writing `bytes` needs, if any, and how many of them it deals with.
    /// `is_there` tells by its offset whether the board has a quad already.
    pub fn next(
        &mut self,
        address: u32,
        bytes: &[u8],
        is_there: impl Fn(usize) -> bool,
    ) -> (Option<Part>, usize) {
        let lead = (address as usize).wrapping_neg() % QUAD_BYTES;
        let mut steps = Steps { operands: Address::pack(&address), open_run: None };
        if lead > 0 || bytes.len() < QUAD_BYTES {
            let odd = if lead > 0 { &bytes[..lead.min(bytes.len())] } else { bytes };
            self.0.clear();
            steps.literal(odd);
            return (Some(Part::Write(steps.operands)), odd.len());
        }

        let (quads, tail) = bytes.as_chunks::<QUAD_BYTES>();
        let mut at = 0;
        while at < quads.len() && steps.operands.len() + Run::BYTES + QUAD_BYTES <= ROOM {
            let offset = at * QUAD_BYTES;
            let there = (at..quads.len()).take_while(|at| is_there(at * QUAD_BYTES)).count();
            let skip = there * QUAD_BYTES;
            let is_aligned = (address as usize + offset).is_multiple_of(WORD);
            let fill = if is_aligned && there == 0 { long_fill(&bytes[offset..]) } else { None };
            match fill {
                _ if at == 0 && there > 0 => return (None, skip),
                Some((word, length)) if at == 0 => {
                    return (Some(Part::Fill { address, bytes: length as u32, word }), length);
                }
                Some(_) => break,
                None if skip >= LONG_BYTES || at + there == quads.len() => break,
                None if there > 0 => at += steps.skip(skip) / QUAD_BYTES,
                None => at += self.write_some(&quads[at..], &mut steps),
            }
        }
        let mut done = at * QUAD_BYTES;
        let has_room = steps.operands.len() + Run::BYTES + tail.len() <= ROOM;
        if at == quads.len() && !tail.is_empty() && has_room {
            self.0.clear();
            steps.literal(tail);
            done += tail.len();
        }
        (Some(Part::Write(steps.operands)), done)
    }

    /// Writes the first of `quads` or more, and says how many.
    fn write_some(&mut self, quads: &[[u8; QUAD_BYTES]], steps: &mut Steps) -> usize {
        let length = |later: usize| {
            let source = |at: usize| match later.checked_sub(at) {
                Some(age) => self.0[age],
                None => quads[at - later - 1],
            };
            (0..quads.len().min(MAX_REPEAT_QUADS)).take_while(|&at| quads[at] == source(at)).count()
        };
        let best = (0..self.0.len()).map(|later| (length(later), later)).max().unwrap_or_default();
        match best {
            (0, _) => steps.literal(&quads[0]),
            (length, later) => steps.repeat(later, length),
        }
        let count = best.0.max(1);
        quads[..count].iter().for_each(|&quad| self.0.push_front(quad));
        self.0.truncate(HISTORY_QUADS);
        count
    }
}

/// The word that `bytes` start with and for how many bytes it goes on, if that is long.
fn long_fill(bytes: &[u8]) -> Option<(u64, usize)> {
    let words = bytes.as_chunks::<WORD>().0;
    let length = words.iter().take_while(|&word| *word == words[0]).count() * WORD;
    (length >= LONG_BYTES).then(|| (u64::from_le_bytes(words[0]), length))
}

/// A write's operands so far.
struct Steps {
    operands: Vec<u8>,
    /// Where the last step is, if it is a run of bytes that may grow.
    open_run: Option<usize>,
}

impl Steps {
    fn literal(&mut self, bytes: &[u8]) {
        let end = self.operands.len();
        let open = self.open_run.filter(|at| end - at - Run::BYTES + bytes.len() <= MAX_RUN_BYTES);
        let at = open.unwrap_or_else(|| {
            self.operands.push(0);
            end
        });
        self.operands.extend(bytes);
        let more_bytes = (self.operands.len() - at - Run::BYTES - 1) as u32;
        self.operands[at] = Run::pack(&Run { more_bytes, skips: false, is_repeat: false })[0];
        self.open_run = Some(at);
    }

    /// Skips up to `bytes`, and says how many.
    fn skip(&mut self, bytes: usize) -> usize {
        let bytes = bytes.min(MAX_RUN_BYTES);
        let run = Run { more_bytes: bytes as u32 - 1, skips: true, is_repeat: false };
        self.operands.extend(Run::pack(&run));
        self.open_run = None;
        bytes
    }

    fn repeat(&mut self, later: usize, quads: usize) {
        let (later_quads, more_quads) = (later as u32, quads as u32 - 1);
        self.operands.extend(Repeat::pack(&Repeat { later_quads, more_quads, is_repeat: true }));
        self.open_run = None;
    }
}
