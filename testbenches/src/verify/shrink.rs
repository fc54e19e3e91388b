//! Makes a failing stream as small as it can be and still fail.
//!
//! No edit may make the stream name scratch memory, whose contents the model does not know. So a
//! binding goes only when no draw uses it, and bytes only when the mismatch stays the very same.

use std::mem::discriminant;
use std::ops::Range;

use isa::command::{Command, Draw, Indices};
use isa::memory::BLOCK_BYTES;

use super::stream::{self, Submission};
use super::{Error, Stream, Trial, Verifier};
use crate::hardware::Memory;
use crate::lockstep::Mismatch;

/// The clocks that shrinking may take. Each try of a stream that hangs is long.
const BUDGET: u64 = 5_000_000;
/// What a try costs beside its own clocks.
const START: u64 = 2_000;
/// Shorter runs of bytes are not worth a try.
const FEWEST_BYTES: usize = 16 * BLOCK_BYTES as usize;

struct Shrinker<'a> {
    verifier: &'a Verifier,
    memory: Memory,
    /// The smallest so far, and how it fails.
    stream: Stream,
    mismatch: Mismatch,
    spent: u64,
}

impl Verifier {
    /// Given a stream and its mismatch, finds a smaller one that fails on the same memory.
    pub fn shrink(
        &self,
        stream: Stream,
        mismatch: Mismatch,
        memory: Memory,
    ) -> Result<(Stream, Mismatch), Error> {
        let mut shrinker = Shrinker { verifier: self, memory, stream, mismatch, spent: 0 };
        for at in (0..shrinker.stream.submissions.len()).rev() {
            if shrinker.stream.submissions.len() > 1 {
                shrinker.attempt(|it| drop(it.submissions.remove(at)))?;
            }
        }
        for at in 0..shrinker.stream.submissions.len() {
            shrinker.drop_draws(at)?;
            shrinker.attempt(|it| it.submissions[at].straighten())?;
            shrinker.trim_draws(at)?;
            shrinker.blank(at, 0..shrinker.stream.submissions[at].blocks.len())?;
        }
        Ok((shrinker.stream, shrinker.mismatch))
    }
}

impl Shrinker<'_> {
    /// Keeps an edit if the stream still fails, and says whether it did.
    fn attempt(&mut self, edit: impl FnOnce(&mut Stream)) -> Result<bool, Error> {
        self.attempt_if(edit, |_, _| true)
    }

    /// The same, if `is_fit` also says so of the old mismatch and the new.
    fn attempt_if(
        &mut self,
        edit: impl FnOnce(&mut Stream),
        is_fit: impl FnOnce(&Mismatch, &Mismatch) -> bool,
    ) -> Result<bool, Error> {
        if self.spent > BUDGET {
            return Ok(false);
        }
        let mut stream = self.stream.clone();
        edit(&mut stream);
        let Trial { totals, mismatch, .. } = match self.verifier.run(&stream, self.memory) {
            Err(Error::Refused(_)) => return Ok(false),
            trial => trial?,
        };
        self.spent += START + totals.cycles;
        let Some(mismatch) = mismatch.filter(|new| is_fit(&self.mismatch, new)) else {
            return Ok(false);
        };
        (self.stream, self.mismatch) = (stream, mismatch);
        Ok(true)
    }

    /// Drops draws and clears, in ever shorter runs.
    fn drop_draws(&mut self, at: usize) -> Result<(), Error> {
        let count = |it: &Self| it.stream.submissions[at].draws().count();
        let mut length = count(self);
        while length > 1 {
            length = length.div_ceil(2);
            let mut first = 0;
            while first < count(self) {
                if !self.attempt(|it| it.submissions[at].remove_draws(first..first + length))? {
                    first += length;
                }
            }
        }
        Ok(())
    }

    /// Drops vertices from both ends of each draw.
    fn trim_draws(&mut self, at: usize) -> Result<(), Error> {
        for place in 0..self.stream.submissions[at].commands.len() {
            let Command::Draw(mut draw) = self.stream.submissions[at].commands[place] else {
                continue;
            };
            let mut cut = draw.count / 2;
            while cut > 0 {
                let before = draw;
                for shorter in [Draw { count: draw.count - cut, ..draw }, without_first(draw, cut)]
                {
                    let edit = |it: &mut Stream| {
                        it.submissions[at].commands[place] = Command::Draw(shorter)
                    };
                    if self.attempt(edit)? {
                        draw = shorter;
                        break;
                    }
                }
                // Cuts of 4, 3 and 2 keep quads, triangles and lines whole.
                let next = if cut > 4 { (cut / 2).max(4) } else { cut - 1 };
                cut = if draw == before { next } else { cut.min(draw.count / 2) };
            }
        }
        Ok(())
    }

    /// Zeroes the bytes that have no part in the mismatch, which a capture then compresses away.
    fn blank(&mut self, at: usize, bytes: Range<usize>) -> Result<(), Error> {
        let edit = |it: &mut Stream| it.submissions[at].blocks[bytes.clone()].fill(0);
        let is_same = |old: &Mismatch, new: &Mismatch| old.difference == new.difference;
        if bytes.len() < FEWEST_BYTES || self.attempt_if(edit, is_same)? {
            return Ok(());
        }
        let middle = bytes.start + (bytes.len() / 2).next_multiple_of(BLOCK_BYTES as usize);
        self.blank(at, bytes.start..middle)?;
        self.blank(at, middle..bytes.end)
    }
}

fn without_first(mut draw: Draw, vertices: u32) -> Draw {
    draw.count -= vertices;
    match draw.indices {
        Indices::Counted => draw.base += vertices,
        Indices::Short => draw.index_address += vertices * size_of::<u16>() as u32,
        Indices::Long => draw.index_address += vertices * size_of::<u32>() as u32,
    }
    draw
}

impl Submission {
    /// The places of its draws and clears among its commands.
    fn draws(&self) -> impl Iterator<Item = usize> {
        (0..self.commands.len()).filter(|&place| stream::draws(&self.commands[place]))
    }

    fn remove_draws(&mut self, which: Range<usize>) {
        let places: Vec<_> = self.draws().skip(which.start).take(which.len()).collect();
        for &place in places.iter().rev() {
            self.commands.remove(place);
        }
    }

    /// Puts each draw in the place of the call that leads to it, and drops bindings that none uses.
    fn straighten(&mut self) {
        let (mut straight, mut bindings) = (Vec::new(), Vec::<Command>::new());
        for &(mut command) in &self.commands {
            while let Command::Call(list) = command
                && let Some(first) = self.command_at(list.address)
            {
                command = first;
            }
            bindings.retain(|earlier| discriminant(earlier) != discriminant(&command));
            bindings.push(command);
            if stream::draws(&command) {
                straight.append(&mut bindings);
            }
        }
        self.commands = straight;
    }
}
