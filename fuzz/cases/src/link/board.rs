//! The board's half of the protocol, from its description. It draws nothing.

use std::collections::BTreeMap;

use isa::Config;
use isa::field::Field;
use isa::format::Address;
use link::protocol::{
    CHECK_BYTES, HISTORY_QUADS, Head, MAX_FRAME_BYTES, Operands, Operation, QUAD_BYTES, Repeat,
    Run, Status, VERSION, WINDOW, description,
};

/// How much of its memory it keeps. Writes to the rest are lost.
pub const KEPT_BYTES: usize = 80 << 10;
/// What an earlier host has left in memory.
const STALE: u8 = 0xa5;

pub struct Board {
    pub memory: Vec<u8>,
    status: Status,
    /// The requests that wait for an earlier one, by number.
    held: BTreeMap<u8, (Operation, Vec<u8>)>,
    /// All that writes have written.
    history: Vec<u8>,
}

impl Board {
    pub fn new() -> Self {
        let status = Status { version: VERSION, ..Status::default() };
        Self { memory: vec![STALE; KEPT_BYTES], status, held: BTreeMap::new(), history: Vec::new() }
    }

    /// Takes an intact frame, and gives those that answer it.
    pub fn hear(&mut self, frame: &[u8]) -> Vec<Vec<u8>> {
        assert!((Head::BYTES..=MAX_FRAME_BYTES - CHECK_BYTES).contains(&frame.len()), "{frame:?}");
        let Head { sequence, stamp, operation } = Head::unpack(frame);
        match operation {
            Operation::Hello => {
                self.held.clear();
                (self.status.session, self.status.next) = (sequence.into(), 0);
            }
            Operation::Poll => {}
            _ if usize::from(sequence.wrapping_sub(self.status.next)) < WINDOW => {
                self.held.insert(sequence, (operation, frame[Head::BYTES..].to_vec()));
            }
            _ => {}
        }
        self.status.stamp = stamp;
        let mut answers = Vec::new();
        while let Some((operation, operands)) = self.held.get(&self.status.next).cloned() {
            let reply = self.run(operation, &operands);
            answers.extend((!reply.is_empty()).then(|| [self.status(), reply].concat()));
            self.held.remove(&self.status.next);
            self.status.next = self.status.next.wrapping_add(1);
        }
        answers.push(self.status());
        answers
    }

    fn status(&self) -> Vec<u8> {
        let held = self.held.keys().fold(0, |bits, &it| bits | 1 << (usize::from(it) % WINDOW));
        Status::pack(&Status { held, ..self.status })
    }

    /// Gives the reply.
    fn run(&mut self, operation: Operation, operands: &[u8]) -> Vec<u8> {
        let Operands { address, count, value } = Operands::unpack(operands);
        let (address, count) = (address as usize, usize::from(count));
        let part = |all: &[u8]| {
            (address..address + count).map(|at| all.get(at).copied().unwrap_or(0)).collect()
        };
        match operation {
            Operation::Describe => {
                let mut config = Config::STANDARD;
                config.memory_mib = 8;
                return part(description(&config).as_bytes());
            }
            Operation::Read => return part(&self.memory),
            Operation::Wait | Operation::ReadRegister => return vec![0; count],
            Operation::Write => self.write(address, &operands[Address::BYTES..]),
            Operation::Fill => {
                let words = self.memory.get_mut(address..).unwrap_or_default().as_chunks_mut().0;
                let count = count.min(words.len());
                words[..count].fill(value.to_le_bytes());
            }
            _ => {}
        }
        Vec::new()
    }

    fn write(&mut self, mut address: usize, mut steps: &[u8]) {
        while let Some(step) = steps.split_off(..Run::BYTES) {
            let (run, before) = (Run::unpack(step), self.history.len());
            let length = run.more_bytes as usize + 1;
            if run.is_repeat {
                let Repeat { later_quads, more_quads, .. } = Repeat::unpack(step);
                let back = (later_quads as usize % HISTORY_QUADS + 1) * QUAD_BYTES;
                for at in before..before + (more_quads as usize + 1) * QUAD_BYTES {
                    // Only a host that was lied to repeats what was never written.
                    self.history.push(at.checked_sub(back).map_or(STALE, |it| self.history[it]));
                }
            } else if run.skips {
                address += length;
            } else {
                self.history.extend(steps.split_off(..length).expect("a run ends in its frame"));
            }
            let written = &self.history[before..];
            self.memory[address..][..written.len()].copy_from_slice(written);
            address += written.len();
        }
    }
}
